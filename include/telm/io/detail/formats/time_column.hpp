// The step of a column of times, which must be even but for the rounding of their last printed digit.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/io/detail/text/table.hpp"

namespace telm::detail::text {

/// The largest power of ten, up to 1, of which every time is a multiple.
inline double printed_resolution(const std::vector<double>& times) {
  double scale = 1;
  for (const double time : times) {
    while (scale < 1e9 && std::abs(time * scale - std::round(time * scale)) > 1e-4) scale *= 10;
  }
  return 1 / scale;
}

struct Spacing {
  double step = 0;
  std::size_t uneven_at = none;  // the row that is furthest out of step
};

inline Spacing spacing_of(const std::vector<double>& times) {
  if (times.size() < 2) return {0, 0};
  const double mean = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  const double step = to_number(to_text(mean, 10)).value_or(0);
  const double resolution = printed_resolution(times);
  const bool rounded = std::abs(std::remainder(step, resolution)) > 1e-6 * resolution;
  bool even = step > 0;
  std::size_t worst = 1;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double error = std::abs(times[i] - times[i - 1] - step);
    if (error > std::abs(times[worst] - times[worst - 1] - step)) worst = i;
    // Times are also printed to six digits, or summed in single precision.
    const double allowed = 1e-3 * step + 1e-5 * std::abs(times[i]) + (rounded ? resolution : 0);
    const double drift = std::abs(times[i] - times[0] - static_cast<double>(i) * step);
    even = even && error <= std::min(allowed, 0.3 * step) && drift <= 0.3 * step;
  }
  return {step, even ? none : worst};
}

/// A row of the table may hold several of the times.
inline double even_step(const Table& table, const std::vector<double>& times, std::size_t in_a_row = 1) {
  if (times.size() < 2) throw FileError("the file holds fewer than two samples");
  const Spacing spacing = spacing_of(times);
  const std::size_t i = spacing.uneven_at;
  if (i == none) return spacing.step;
  fail(*table.rows[i / in_a_row].line, "the time steps are uneven: " + to_text(times[i], 10) + " follows " +
                                           to_text(times[i - 1], 10) + ", where the mean step is " +
                                           to_text(spacing.step));
}

/// Whether a column without a heading is meant as time, even if it has a gap or a slip.
inline bool rises_like_time(const std::vector<double>& column) {
  std::size_t rises = 0;
  for (std::size_t i = 1; i < column.size(); ++i) rises += column[i] > column[i - 1] ? 1 : 0;
  if (column.size() >= 8) return 10 * rises >= 9 * (column.size() - 1);
  return column.size() >= 3 && spacing_of(column).uneven_at == none;
}

}  // namespace telm::detail::text
