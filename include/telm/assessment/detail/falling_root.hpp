// Bisection. It takes a function that is flat or infinite in places, and gives the nearer end if there is no
// root.
#pragma once

#include <concepts>

namespace telm::detail {

/// The x in a range at which a falling function passes 0.
template <std::invocable<double> F>
double falling_root(const F& function, double low, double high) {
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (function(middle) > 0 ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace telm::detail
