// How many digits of a matrix a file has kept. A program that prints d digits needs all of them for most of
// its numbers. Numbers that were round to begin with need few, and have lost nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <optional>
#include <string_view>
#include <vector>

#include "telm/io/detail/text/lines.hpp"
#include "telm/structure/matrix_input.hpp"

namespace telm::detail::text {

/// The significant digits of a number without its trailing zeros, up to the 15 that any double keeps.
inline int digits_needed(double value) {
  constexpr int kept = 15;
  char text[32];
  std::snprintf(text, sizeof text, "%.*e", kept - 1, std::abs(value));
  const std::string_view mantissa = std::string_view(text).substr(0, std::string_view(text).find('e'));
  return static_cast<int>(
      std::ranges::count_if(mantissa.substr(0, mantissa.find_last_not_of('0') + 1), is_digit));
}

/// The most significant digits that a number is written with, trailing zeros included.
struct WrittenDigits {
  int of_any = 0;
  int before_exponent = 0;  ///< Here no zero is needed to place the decimal point, so each was measured.

  void add(std::string_view line) {
    int count = 0;
    for (const char c : line) {
      if (is_digit(c)) {
        if (count > 0 || c != '0') of_any = std::max(of_any, ++count);
      } else if (c != '.') {
        if (lower(c) == 'e' || lower(c) == 'd') before_exponent = std::max(before_exponent, count);
        count = 0;
      }
    }
  }
};

/// Nothing if the numbers are round, and so exact.
inline std::optional<int> digits_kept(const SparseMatrix& matrix, Lines lines) {
  constexpr int always_round = 3;
  constexpr int round_if_rare = 5;
  std::vector<double> sizes;
  for (const MatrixEntry& entry : entries_of(matrix)) sizes.push_back(std::abs(entry.value));
  std::ranges::sort(sizes);
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  std::vector<int> digits(sizes.size());
  std::ranges::transform(sizes, digits.begin(), digits_needed);
  const int needed = digits.empty() ? 0 : std::ranges::max(digits);
  const bool is_rare = 2 * std::ranges::count(digits, needed) <= std::ssize(digits);
  if (needed <= (is_rare ? round_if_rare : always_round)) return std::nullopt;
  WrittenDigits written;
  for (const Line& line : lines) {
    if (!trim(line.text).starts_with('%') && !trim(line.text).starts_with('#')) written.add(line.text);
  }
  return std::max(needed, is_rare ? written.of_any : written.before_exponent);
}

}  // namespace telm::detail::text
