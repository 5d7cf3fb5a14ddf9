// What the analyses find. Each figure is stored once, in the JSON result; the tables and the plots that
// compare methods read it from there.
#pragma once

#include <cstddef>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "problem/report/output.hpp"
#include "problem/report/plot.hpp"

namespace analyze {

/// A place in the result, which comes into being when something is set there. A key may be a path, as "a/b".
class Section {
 public:
  Section();

  [[nodiscard]] Section operator[](std::string_view key) const {
    return {root_, pointer_ + '/' + std::string(key)};
  }
  [[nodiscard]] Section at(std::size_t position) const { return (*this)[std::to_string(position)]; }

  /// A number that is not finite is written as null.
  void set(std::string_view key, double number) const;
  void set_count(std::string_view key, std::ptrdiff_t count) const;
  void set_flag(std::string_view key, bool flag) const;
  void set_text(std::string_view key, std::string_view text) const;
  void set_list(std::string_view key, const Numbers& numbers) const;
  void append_text(std::string_view key, std::string_view text) const;

  [[nodiscard]] bool exists() const;
  /// The length of a list.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::optional<double> number(std::string_view key) const;
  /// Empty where there is none.
  [[nodiscard]] std::string text(std::string_view key) const;
  [[nodiscard]] std::string json() const;

 private:
  Section(std::shared_ptr<nlohmann::ordered_json> root, std::string pointer)
      : root_(std::move(root)), pointer_(std::move(pointer)) {}

  [[nodiscard]] nlohmann::ordered_json& made() const;
  [[nodiscard]] const nlohmann::ordered_json* found() const;

  std::shared_ptr<nlohmann::ordered_json> root_;
  std::string pointer_;
};

/// One sentence, whose figure stands out.
struct Answer {
  std::string before = {};
  std::string figure = {};
  std::string after = {};

  [[nodiscard]] std::string text() const { return before + figure + after; }
};

struct Result {
  Section figures;
  std::vector<Answer> answers;
  std::vector<Plot> plots;
  /// Curves that analyses add to the plots of exceedance and of first passage.
  std::vector<Series> tail_curves;
  std::vector<Series> passage_curves;
  std::vector<File> files;  ///< Load histories for other programs.

  [[nodiscard]] Section threshold(std::size_t k) const { return figures["thresholds"].at(k); }
  /// Something that the reader of the figures should know.
  void note(std::string_view text) const { figures.append_text("notes", text); }
  /// An analysis did not converge or reach its c.o.v.
  void fall_short(std::string_view reason) const { figures.append_text("failures", reason); }
  [[nodiscard]] bool complete() const { return figures["failures"].size() == 0; }
  /// The "notes" or the "failures".
  [[nodiscard]] std::vector<std::string> texts(std::string_view key) const;
};

}  // namespace analyze
