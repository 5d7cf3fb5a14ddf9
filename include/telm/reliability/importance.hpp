// What a design point says about its variables and about the design. With alpha = -grad g / |grad g|:
//   importance vector   gamma = L^-T alpha, normalised (Der Kiureghian); alpha itself without correlation
//   sensitivity         d beta / d d = (dg / d d) / |grad g|, at the fixed point u
// gamma_i is positive for a variable that acts as a load and negative for a resistance. The squares, which
// sum to 1, are the importance factors.
#pragma once

#include <cmath>
#include <functional>
#include <type_traits>
#include <vector>

#include "telm/reliability/design_point.hpp"
#include "telm/reliability/limit_state.hpp"
#include "telm/reliability/random_vector.hpp"

namespace telm {

/// A function from a design parameter to a limit state.
template <class F>
concept LimitStateFamily = LimitState<std::invoke_result_t<const F&, double>>;

namespace detail {

/// alpha. Throws unless the search converged.
inline Vector failure_direction(const DesignPoint& point) {
  static_cast<void>(point.beta());
  return point.gradient / -point.gradient.norm();
}

/// Refuses a point at which g is not 0.
inline void check_on_limit(std::string_view function, const DesignPoint& point, double value) {
  const double allowed = (1e-4 + 2 * point.residual) * std::max(std::abs(point.beta()), 1.0);
  check(std::abs(value) <= allowed * point.gradient.norm(), function,
        "the design point is not one of this limit state");
}

/// L^-T along, scaled to the length of `along`.
inline Vector decorrelated(const RandomVector& variables, Vector along) {
  const double length = along.norm();
  const Matrix& factor = variables.normal_factor();
  for (Index i = along.size() - 1; i >= 0; --i) {
    for (Index j = i + 1; j < along.size(); ++j) along[i] -= factor(j, i) * along[j];
    along[i] /= factor(i, i);
  }
  if (length > 0) along *= length / along.norm();
  return along;
}

/// The points at which g is differenced. On a kink each side counts by its weight, which gives the right
/// derivatives. Each trial is first moved well into its own side, along its gradient's difference from the
/// mean.
template <LimitState G>
std::vector<BundlePoint> sides_of(G& limit, const DesignPoint& point) {
  std::vector<BundlePoint> sides = bundle_of(point);
  if (sides.size() == 1) return sides;
  Vector gradient(point.u.size());
  for (BundlePoint& side : sides) {
    telm::value_and_gradient(limit, side.u, gradient);
    side.u += 1e-3 * point.beta() * (gradient - point.gradient).normalized();
  }
  return sides;
}

/// `margin` is the weighted value of g there, as a function of the design parameter.
inline double beta_slope(const std::function<double(double)>& margin, double design, const DesignPoint& point,
                         double scale) {
  constexpr std::string_view name = "beta_sensitivity";
  check(check_non_negative(name, "scale", scale) > 0 || design != 0, name,
        "a design parameter of 0 needs a scale: its typical size");
  const double step = 1e-5 * (scale > 0 ? scale : std::abs(design));
  const double centre = margin(design);
  double change = 0;
  double span = 0;
  for (const double side : {-1.0, 1.0}) {
    try {
      change += side * (margin(design + side * step) - centre);
      span += step;
    } catch (const InvalidArgument&) {  // At the edge of its range a parameter moves one way only.
      if (side > 0 && span == 0) throw;
    }
  }
  return check_finite(name, "the slope of g", change / span) / point.gradient.norm();
}

}  // namespace detail

/// gamma, for a design point of limit_state(variables, g).
inline Vector importance_vector(const RandomVector& variables, const DesignPoint& point) {
  Vector alpha = detail::failure_direction(point);
  detail::check_size("importance_vector", "the design point", alpha.size(), variables.size());
  return detail::decorrelated(variables, std::move(alpha));
}

/// Each variable's share of the variance of the linearised limit state.
inline Vector importance_factors(const RandomVector& variables, const DesignPoint& point) {
  Vector factors = importance_vector(variables, point);
  for (Index i = 0; i < factors.size(); ++i) factors[i] *= factors[i];
  return factors;
}

/// d beta / d design, from the design point of make_limit(design) and three values of g. The parameter may
/// enter g or the variables' distributions. `scale` is its typical size; by default that is its value.
template <LimitStateFamily F>
double beta_sensitivity(const F& make_limit, double design, const DesignPoint& point, double scale = 0) {
  constexpr std::string_view name = "beta_sensitivity";
  static_cast<void>(point.beta());
  std::invoke_result_t<const F&, double> limit = make_limit(detail::check_finite(name, "design", design));
  detail::check_size(name, "the design point", point.u.size(), limit.dimension());
  detail::check_on_limit(name, point, limit.value(point.u));
  const std::vector<BundlePoint> sides = detail::sides_of(limit, point);
  const auto margin = [&](double moved) -> double {
    std::invoke_result_t<const F&, double> changed = make_limit(moved);
    double sum = 0;
    for (const auto& [u, weight] : sides) sum += weight * changed.value(u);
    return sum;
  };
  return detail::beta_slope(margin, design, point, scale);
}

}  // namespace telm
