// The exact probability that a quadratic function of standard normals is at most 0. Its moment generating
// function is known, and is inverted along the vertical line through the saddle point, as Tvedt did.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <vector>

#include "telm/core/detail/bisection.hpp"
#include "telm/core/interruption.hpp"
#include "telm/core/normal.hpp"

namespace telm::detail {

/// The term slope y + curvature y^2 / 2 of a standard normal y, summed over `count` independent normals. An
/// estimated count need not be whole.
struct QuadraticTerm {
  double slope = 0;
  double curvature = 0;
  double count = 1;

  /// Returns the mean of y when its density is weighted by exp(-s g).
  [[nodiscard]] double tilted_normal(double s) const { return -s * slope / (1 + s * curvature); }
};

/// The function g = constant + the terms + an independent normal, whose `variance` must be positive.
struct NormalQuadratic {
  double constant = 0;
  double variance = 1;
  std::vector<QuadraticTerm> terms = {};

  /// Returns the beta for which Phi(-beta) is the probability of g <= 0. It is finite however far out that
  /// is.
  [[nodiscard]] double beta() const { return tilted_mean(0) < 0 ? -negated().tail_beta() : tail_beta(); }

  /// Returns the s for which g has the mean 0 when the density is weighted by exp(-s g).
  [[nodiscard]] double tilt() const { return tilted_mean(0) < 0 ? -negated().saddle(0) : saddle(0); }

 private:
  [[nodiscard]] NormalQuadratic negated() const {
    NormalQuadratic other{-constant, variance, terms};
    for (QuadraticTerm& term : other.terms) term = {-term.slope, -term.curvature, term.count};
    return other;
  }

  /// Returns ln E exp(-s g).
  [[nodiscard]] std::complex<double> cumulant(std::complex<double> s) const {
    std::complex<double> sum = s * (variance / 2 * s - constant);
    for (const auto& [slope, curvature, count] : terms) {
      const std::complex<double> factor = 1.0 + s * curvature;
      sum += count / 2 * (slope * slope * s * s / factor - std::log(factor));
    }
    return sum;
  }

  [[nodiscard]] double tilted_mean(double s) const {
    double sum = constant - variance * s;
    for (const QuadraticTerm& term : terms) {
      const double y = term.tilted_normal(s);
      sum += term.count * (term.slope * y + term.curvature / 2 * (y * y + 1 / (1 + s * term.curvature)));
    }
    return sum;
  }

  [[nodiscard]] double tilted_variance(double s) const {
    double sum = variance;
    for (const auto& [slope, curvature, count] : terms) {
      const double factor = 1 + s * curvature;
      sum += count * (slope * slope / factor + curvature * curvature / 2) / (factor * factor);
    }
    return sum;
  }

  /// Returns the positive s at which the cumulant ends, which is infinite if no curvature is negative.
  [[nodiscard]] double pole() const {
    double sharpest = 0;
    for (const QuadraticTerm& term : terms) sharpest = std::max(sharpest, -term.curvature);
    return sharpest > 0 ? 1 / sharpest : std::numeric_limits<double>::infinity();
  }

  /// Returns the s > 0 at which E exp(-s g) / s^power is least, but keeps clear of the pole.
  [[nodiscard]] double saddle(double power) const {
    constexpr double nearest_share = 0.95;
    const auto is_too_low = [&](double s) { return tilted_mean(s) + power / s > 0; };
    const double farthest = nearest_share * pole();
    double high = 1 / std::sqrt(tilted_variance(0));
    while (high < farthest && is_too_low(high)) high *= 2;
    return bisect(0, std::min(high, farthest), is_too_low);
  }

  /// Returns beta where the mean of g is not negative, from P = int Re (E exp(-s g) / s) dt / pi over t > 0,
  /// with s = saddle + i t.
  [[nodiscard]] double tail_beta() const {
    // With so many steps up to the nearest singularity, the trapezoid rule errs by about exp(-2 pi steps).
    constexpr double steps_per_width = 5;
    constexpr double negligible = 1e-12;
    constexpr double lowest_beta = -10;
    const double start = saddle(1);
    const double width = 1 / std::sqrt(tilted_variance(start) + 1 / (start * start));
    const double step = std::min(width, pole() - start) / steps_per_width;
    const double peak = cumulant(start).real();
    double sum = 0.5;
    std::complex<double> value = 1;
    for (std::complex<double> s(start, step); std::abs(value) > negligible; s.imag(s.imag() + step)) {
      interruption_point();
      value = std::exp(cumulant(s) - peak) * start / s;
      sum += value.real();
    }
    const double log_probability = peak + std::log(sum * step / (pi * start));
    return bisect(lowest_beta, 1 + std::sqrt(2 * std::abs(log_probability)),
                  [&](double beta) { return log_normal_tail(beta) > log_probability; });
  }
};

/// Returns the standard error of an estimate from its values with each group of samples left out in turn.
inline double jackknife_error(const Vector& left_out) {
  const auto groups = static_cast<double>(left_out.size());
  return std::sqrt((groups - 1) / groups * (left_out.array() - left_out.mean()).square().sum());
}

/// Returns phi(beta) / Phi(-beta), which is the share by which Phi(-beta) falls as beta grows by 1.
inline double normal_hazard(double beta) {
  return std::exp(-beta * beta / 2 - log_normal_tail(beta)) / std::sqrt(2 * pi);
}

}  // namespace telm::detail
