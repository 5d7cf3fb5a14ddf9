// The exception for a formula that cannot be read, and the limits on a formula's size.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "telm/core/error.hpp"

namespace telm {

inline constexpr std::size_t longest_formula = 10'000;  ///< The most bytes in the text of one formula.
inline constexpr int deepest_formula = 100;             ///< The most brackets and powers within each other.
/// The most numbers, names and operations in one FormulaGraph, with those of its derivatives.
inline constexpr std::size_t most_formula_terms = 200'000;

/// Thrown when a formula, or a name that it may use, is wrong. The message reads
/// `force: at character 3 of "k*dd": unknown name "dd"; the nearest known one is "d"`, and reason() leaves
/// out the leading label.
class FormulaError : public InvalidArgument {
 public:
  /// `label` says which formula is wrong, and `character` is where.
  FormulaError(std::string_view label, std::size_t character, std::string_view reason)
      : InvalidArgument(label, "", reason), label_size_(label.size()), character_(character) {}

  /// Returns the label that the formula was parsed under, or the name that is wrong.
  [[nodiscard]] std::string_view label() const { return std::string_view(what()).substr(0, label_size_); }
  /// Returns the place in the text, counted from 1. It is 0 if the fault has no one place.
  [[nodiscard]] std::size_t character() const { return character_; }

 private:
  std::size_t label_size_;
  std::size_t character_;
};

}  // namespace telm
