// What stands in a history, or for a margin, that has no number. It is NaN of one of two kinds, which differ
// in their payload. A collapse is a failure of the structure. Any other NaN is unsolved: it says nothing
// about the structure. Copies keep the kind, but arithmetic need not.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "telm/core/error.hpp"

namespace telm::detail {

inline constexpr std::uint64_t collapse_bits = 0x7FF8'0000'0000'C011;

inline double collapsed_value() { return std::bit_cast<double>(collapse_bits); }
inline double unsolved_value() { return std::numeric_limits<double>::quiet_NaN(); }

inline bool is_unsolved(double value) {
  return std::isnan(value) && std::bit_cast<std::uint64_t>(std::abs(value)) != collapse_bits;
}

/// An overflow to infinity is a collapse too.
inline bool is_collapsed(double value) { return !std::isfinite(value) && !is_unsolved(value); }

inline double lost_value(const StepFailure& failure) {
  return dynamic_cast<const UnsolvedStep*>(&failure) != nullptr ? unsolved_value() : collapsed_value();
}

/// No quantity of an ordinary motion is this large, in any units.
inline constexpr double runaway_size = 1e30;

}  // namespace telm::detail
