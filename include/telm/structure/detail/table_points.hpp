// Checks the points of a table of forces, and puts them in order.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/core/error.hpp"

namespace telm::detail {

using TablePoints = std::vector<std::pair<double, double>>;

/// Returns the points (x, force) in rising order, without repeats. `name` is that of the list of x.
inline TablePoints ordered_points(std::string_view name, const std::vector<double>& x,
                                  const std::vector<double>& forces, bool symmetric) {
  constexpr std::string_view function = "ForceTable";
  if (forces.size() != x.size()) {
    throw InvalidArgument(function, "forces",
                          "has " + std::to_string(forces.size()) + " entries, but there are " +
                              std::to_string(x.size()) + ' ' + std::string(name));
  }
  TablePoints points;
  for (std::size_t k = 0; k < x.size(); ++k)
    points.emplace_back(check_finite(function, "a point", x[k]),
                        check_finite(function, "a force", forces[k]));
  std::sort(points.begin(), points.end());
  // Sorting would make a zigzag of a hysteresis loop or of a mistyped point, and then the force falls
  // somewhere.
  const auto out_of_order = x.empty() || x.front() <= x.back()
                                ? std::ranges::is_sorted_until(x)
                                : std::ranges::is_sorted_until(x, std::greater());
  if (out_of_order != x.end() && !std::ranges::is_sorted(points, {}, &TablePoints::value_type::second)) {
    throw InvalidArgument(
        function, name,
        "are out of order where " + to_text(*out_of_order) + " follows " + to_text(out_of_order[-1]) +
            ". A table is one curve, for loading and unloading alike; a loop needs a hysteretic law");
  }
  if (symmetric && !points.empty()) {
    if (points.front().first < 0 && points.back().first > 0)
      throw InvalidArgument(function, "symmetric", "is for a table on one side of 0, but this has both");
    for (std::size_t k = 0; k < x.size(); ++k) points.emplace_back(-x[k], -forces[k]);
    std::sort(points.begin(), points.end());
  }
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 2) throw InvalidArgument(function, name, "must have at least two points");
  const auto jump = std::ranges::adjacent_find(points, {}, &TablePoints::value_type::first);
  if (jump != points.end()) {
    throw InvalidArgument(function, name,
                          "have two forces at " + to_text(jump->first + 0.0) + ", " + to_text(jump->second) +
                              " and " + to_text(jump[1].second) + ". Move the two points a little apart");
  }
  return points;
}

}  // namespace telm::detail
