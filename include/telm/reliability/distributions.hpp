// The usual random variables, by their mean and coefficient of variation. Each is written directly as a
// function of the standard normal z, which is faster than passing through a probability and does not
// underflow:
//   normal     x = m + s z                   Gumbel    x = mode - scale ln(-ln Phi(z))
//   lognormal  x = exp(lambda + zeta z)      Weibull   x = scale (-ln Phi(-z))^(1 / shape)
//   uniform    x = a + (b - a) Phi(z)
// Any other distribution of Boost.Math converts to a RandomVariable as it is.
#pragma once

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <utility>

#include "telm/reliability/random_variable.hpp"

namespace telm {

/// The mean, and either the c.o.v. (the deviation over |mean|) or the deviation.
struct MeanAndSpread {
  double mean = 0;
  std::optional<double> cov = {};
  std::optional<double> deviation = {};
};

namespace detail {

inline double deviation_of(std::string_view function, const MeanAndSpread& given) {
  check_finite(function, "mean", given.mean);
  check(given.cov.has_value() != given.deviation.has_value(), function, "give either cov or deviation");
  if (given.deviation) return check_positive(function, "deviation", *given.deviation);
  check(given.mean != 0, function, "a variable of mean 0 has no cov: give its deviation");
  return check_positive(function, "cov", given.cov.value_or(0)) * std::abs(given.mean);
}

/// The zero of a function that changes sign between two points of order 1.
inline double bisected_root(const std::function<double(double)>& function, double lower, double upper) {
  const std::pair<double, double> bracket = boost::math::tools::bisect(
      function, lower, upper, [](double a, double b) { return std::abs(b - a) <= 1e-14; });
  return (bracket.first + bracket.second) / 2;
}

/// ln e for the unit exponential variable e = -ln Phi(-z). Far below the median e is Phi(z).
inline double log_exponential(double z) {
  return z < -9 ? log_normal_tail(-z) : std::log(-log_normal_tail(z));
}

inline double log_exponential_slope(double z) {
  return std::exp(-z * z / 2 - log_normal_tail(z) - log_exponential(z)) / std::sqrt(2 * pi);
}

inline double inverse_log_exponential(double logarithm) {
  const double e = std::exp(logarithm);
  return normal_from_tails(-std::expm1(-e), std::exp(-e));
}

}  // namespace detail

/// A normal variable.
inline RandomVariable normal_variable(const MeanAndSpread& given) {
  const double m = given.mean;
  const double s = detail::deviation_of("normal_variable", given);
  return RandomVariable(detail::Marginal{.name = "normal",
                                         .from_normal = [=](double z) { return m + s * z; },
                                         .to_normal = [=](double x) { return (x - m) / s; },
                                         .slope = [=](double) { return s; },
                                         .mean = m,
                                         .deviation = s});
}

/// A normal variable cut at so many deviations from its mean. The spread given is that before the cut.
inline RandomVariable truncated_normal_variable(const MeanAndSpread& given, double deviations) {
  return normal_variable(given).truncated(deviations);
}

/// A variable whose logarithm is normal. The mean and the spread are its own, not the logarithm's.
inline RandomVariable lognormal_variable(const MeanAndSpread& given) {
  const double m = detail::check_positive("lognormal_variable", "mean", given.mean);
  const double s = detail::deviation_of("lognormal_variable", given);
  const double zeta = std::sqrt(std::log1p((s / m) * (s / m)));
  const double median = m * std::exp(-zeta * zeta / 2);
  return RandomVariable(
      detail::Marginal{.name = "lognormal",
                       .lower = 0,
                       .from_normal = [=](double z) { return median * std::exp(zeta * z); },
                       .to_normal = [=](double x) { return std::log(x / median) / zeta; },
                       .slope = [=](double z) { return zeta * median * std::exp(zeta * z); },
                       .mean = m,
                       .deviation = s});
}

/// A uniform variable between two bounds.
inline RandomVariable uniform_variable(double lower, double upper) {
  detail::check_finite("uniform_variable", "lower", lower);
  detail::check_finite("uniform_variable", "upper", upper);
  detail::check(lower < upper, "uniform_variable", "lower", lower, "below upper");
  const double width = upper - lower;
  return RandomVariable(detail::Marginal{
      .name = "uniform",
      .lower = lower,
      .upper = upper,
      .from_normal =
          [=](double z) { return z < 0 ? lower + width * normal_cdf(z) : upper - width * normal_tail(z); },
      .to_normal =
          [=](double x) { return detail::normal_from_tails((x - lower) / width, (upper - x) / width); },
      .slope = [=](double z) { return width * normal_pdf(z); },
      .mean = lower + width / 2,
      .deviation = width / std::sqrt(12.0)});
}

inline RandomVariable uniform_variable(const MeanAndSpread& given) {
  const double half = std::numbers::sqrt3 * detail::deviation_of("uniform_variable", given);
  return uniform_variable(given.mean - half, given.mean + half);
}

/// Gumbel's law of largest values.
inline RandomVariable gumbel_variable(const MeanAndSpread& given) {
  const double s = detail::deviation_of("gumbel_variable", given);
  const double scale = s * std::sqrt(6.0) / detail::pi;
  const double mode = given.mean - std::numbers::egamma * scale;
  return RandomVariable(detail::Marginal{
      .name = "Gumbel",
      .from_normal = [=](double z) { return mode - scale * detail::log_exponential(-z); },
      .to_normal = [=](double x) { return -detail::inverse_log_exponential((mode - x) / scale); },
      .slope = [=](double z) { return scale * detail::log_exponential_slope(-z); },
      .mean = given.mean,
      .deviation = s});
}

/// Weibull's law of two parameters. A c.o.v. of 1 makes it the exponential law.
inline RandomVariable weibull_variable(const MeanAndSpread& given) {
  const double m = detail::check_positive("weibull_variable", "mean", given.mean);
  const double s = detail::deviation_of("weibull_variable", given);
  const double cov = detail::check_between("weibull_variable", "cov", s / m, 1e-4, 100);
  const double power = detail::bisected_root(  // 1 / shape
      [cov](double p) { return std::tgamma(1 + 2 * p) / std::pow(std::tgamma(1 + p), 2) - 1 - cov * cov; }, 0,
      10);
  const double scale = m / std::tgamma(1 + power);
  const auto value = [=](double z) { return scale * std::exp(power * detail::log_exponential(z)); };
  return RandomVariable(detail::Marginal{
      .name = "Weibull",
      .lower = 0,
      .from_normal = value,
      .to_normal = [=](double x) { return detail::inverse_log_exponential(std::log(x / scale) / power); },
      .slope = [=](double z) { return value(z) * power * detail::log_exponential_slope(z); },
      .mean = m,
      .deviation = s});
}

}  // namespace telm
