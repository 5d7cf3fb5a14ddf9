// Finds the known name that a misspelt one most likely stands for, so that a message can suggest it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <ranges>
#include <string_view>
#include <utility>
#include <vector>

namespace telm {
namespace detail {
/// Returns the least number of letters to insert, delete or replace that turns a into b, whatever their case.
inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}
}  // namespace detail

/// Returns the one of `names` that is spelt most like `word`, or an empty view if there are none.
template <std::ranges::input_range Names>
std::string_view nearest_name(std::string_view word, const Names& names) {
  std::string_view nearest;
  std::size_t least = std::string_view::npos;
  for (const std::string_view name : names) {
    // One name that begins with the other, as "disp" and "displacement", is as near as one slip of the
    // finger.
    const bool begins =
        std::min(word.size(), name.size()) >= 3 && (name.starts_with(word) || word.starts_with(name));
    const std::size_t distance =
        std::min(2 * detail::edit_distance(word, name), begins ? 3 : std::string_view::npos);
    if (distance < least) nearest = name;
    least = std::min(least, distance);
  }
  return nearest;
}

}  // namespace telm
