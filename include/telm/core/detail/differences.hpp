// Central differences of a function of standard normal variables, whose natural scale is 1.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>

#include "telm/core/types.hpp"

namespace telm::detail {

inline constexpr double difference_step = 1e-5;

/// The values a step above and below u[j], and the step. `moved` is u, before and after.
template <std::invocable<const Vector&> Function>
std::array<double, 3> values_around(Function&& function, Vector& moved, Index j, double relative_step) {
  const double at = moved[j];
  const double step = relative_step * std::max(1.0, std::abs(at));
  moved[j] = at + step;
  const double above = function(moved);
  moved[j] = at - step;
  const double below = function(moved);
  moved[j] = at;
  return {above, below, step};
}

template <std::invocable<const Vector&> Function>
void central_differences(Function&& function, ConstVectorRef u, VectorRef gradient) {
  Vector moved = u;
  for (Index j = 0; j < u.size(); ++j) {
    const auto [above, below, step] = values_around(function, moved, j, difference_step);
    gradient[j] = (above - below) / (2 * step);
  }
}

/// With a step of the caller's, for a function that is noisy.
template <std::invocable<const Vector&> Function>
void wide_differences(Function&& function, ConstVectorRef u, double step, VectorRef gradient) {
  Vector moved = u;
  for (Index j = 0; j < u.size(); ++j) {
    const auto [above, below, taken] =
        values_around(function, moved, j, step / std::max(1.0, std::abs(u[j])));
    gradient[j] = (above - below) / (2 * taken);
  }
}

/// Central differences, given the value at u. A difference across a kink belongs to neither side. So where
/// the slopes before and behind u disagree, a far shorter step is taken, a little aside since u may lie on
/// the kink itself; unless that shows them to be noise.
template <std::invocable<const Vector&> Function>
void differences_beside_kinks(Function&& function, ConstVectorRef u, double value, VectorRef gradient) {
  Vector moved = u;
  Vector jumps(u.size());
  for (Index j = 0; j < u.size(); ++j) {
    const auto [above, below, step] = values_around(function, moved, j, difference_step);
    gradient[j] = (above - below) / (2 * step);
    jumps[j] = std::abs(above - 2 * value + below) / step;
  }
  const double sharp = 1e-3 * gradient.norm();
  for (Index j = 0; j < u.size(); ++j) moved[j] += 2e-7 * std::sin(static_cast<double>(j + 1));
  for (Index j = 0; j < u.size(); ++j) {
    if (!(jumps[j] > sharp)) continue;
    const auto [above, below, step] = values_around(function, moved, j, 2e-9);
    const double slope = (above - below) / (2 * step);
    if (std::abs(slope - gradient[j]) <= jumps[j]) gradient[j] = slope;
  }
}

}  // namespace telm::detail
