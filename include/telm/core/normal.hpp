// The standard normal law, accurate far into its tails: a tail is never computed as 1 - cdf.
#pragma once

#include <cmath>
#include <numbers>

#include "telm/core/error.hpp"

namespace telm {

/// The standard normal density.
inline double normal_pdf(double x) { return std::exp(-x * x / 2) / std::sqrt(2 * detail::pi); }

/// Phi(-x), the probability beyond x.
inline double normal_tail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

/// Phi(x).
inline double normal_cdf(double x) { return normal_tail(-x); }

/// ln Phi(-x), also beyond x = 38, where Phi(-x) underflows.
inline double log_normal_tail(double x) {
  if (x < 0) return std::log1p(-normal_tail(-x));
  if (x < 30) return std::log(normal_tail(x));
  double fraction = x;  // Laplace's continued fraction for phi(x) / Phi(-x).
  for (int k = 12; k > 0; --k) fraction = x + k / fraction;
  return -x * x / 2 - std::log(fraction * std::sqrt(2 * detail::pi));
}

}  // namespace telm
