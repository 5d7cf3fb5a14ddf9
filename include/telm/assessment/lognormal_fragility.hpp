// The lognormal fragility curve P(s) = Phi(ln(s / median) / dispersion), which is the usual summary of the
// probability of failure at an intensity s, and its fit to given points.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <ostream>

#include "telm/core/inverse_normal.hpp"

namespace telm {

/// A lognormal fragility curve.
struct LognormalFragility {
  double median = 1;      ///< The intensity at which the probability is 0.5.
  double dispersion = 1;  ///< The standard deviation of ln s.

  /// Returns the probability of failure at an intensity.
  [[nodiscard]] double operator()(double intensity) const {
    return normal_cdf(std::log(intensity / median) / dispersion);
  }
};

/// A fitted lognormal curve, with its distance from the given points. A true fragility curve is seldom
/// lognormal far into its tail.
struct LognormalFit : LognormalFragility {
  double misfit = 0;           ///< The largest difference between a fitted and a given probability.
  double worst_ratio = 1;      ///< The ratio of fitted to given probability that is the farthest from 1.
  double worst_intensity = 0;  ///< The intensity at which that ratio occurs.
  /// The 95% confidence intervals of a fit to a suite of motions. Other fits have none.
  std::optional<std::array<double, 2>> median_interval = {};
  std::optional<std::array<double, 2>> dispersion_interval = {};

  friend std::ostream& operator<<(std::ostream& out, const LognormalFit& fit) {
    using detail::to_text;
    return out << "lognormal fit: median " << to_text(fit.median, 4) << ", dispersion "
               << to_text(fit.dispersion, 3) << "; off by at most " << to_text(fit.misfit, 2)
               << ", and a factor of " << to_text(fit.worst_ratio, 2) << " at "
               << to_text(fit.worst_intensity, 3);
  }
};

namespace detail {

/// Returns a curve with its distance from the probabilities at the given intensities.
inline LognormalFit with_misfit(const LognormalFragility& curve, const Vector& intensities,
                                const Vector& probabilities) {
  LognormalFit fit{curve};
  for (Index i = 0; i < intensities.size(); ++i) {
    const double fitted = fit(intensities[i]);
    const double p = probabilities[i];
    fit.misfit = std::max(fit.misfit, std::abs(fitted - p));
    if (p == 0 || std::abs(std::log(fitted / p)) < std::abs(std::log(fit.worst_ratio))) continue;
    fit.worst_ratio = fitted / p;
    fit.worst_intensity = intensities[i];
  }
  return fit;
}

}  // namespace detail

/// Fits a lognormal curve to probabilities at given intensities, by weighted least squares in Phi^-1(p). A
/// point's weight is its Fisher information in an experiment with equally many trials at every intensity. The
/// fit is thus close to the usual maximum likelihood one, and follows the middle of the curve. Returns
/// nothing unless at least two probabilities are strictly between 0 and 1 and the fitted curve rises. Throws
/// InvalidArgument if the sizes differ, an intensity is not positive, or a probability is outside [0, 1].
inline std::optional<LognormalFit> fit_lognormal(const VectorInput& intensities,
                                                 const VectorInput& probabilities) {
  constexpr std::string_view name = "fit_lognormal";
  const Index size = intensities.values.size();
  detail::check_size(name, "probabilities", probabilities.values.size(), size);
  Vector x(size);
  Vector z = Vector::Zero(size);
  Vector weights = z;
  for (Index i = 0; i < size; ++i) {
    const double p = detail::check_between(name, "a probability", probabilities.values[i], 0, 1);
    x[i] = std::log(detail::check_positive(name, "an intensity", intensities.values[i]));
    if (p == 0 || p == 1) continue;
    z[i] = -inverse_normal_tail(p);
    weights[i] = normal_pdf(z[i]) / p * normal_pdf(z[i]) / (1 - p);
  }
  if ((weights.array() > 0).count() < 2) return std::nullopt;
  weights /= weights.sum();
  const double centre = weights.dot(x);
  const double level = weights.dot(z);
  const Vector offsets = x.array() - centre;
  const double slope =
      (weights.array() * offsets.array() * (z.array() - level)).sum() / weights.dot(offsets.cwiseAbs2());
  if (!(slope > 0 && std::isfinite(slope))) return std::nullopt;
  return detail::with_misfit({std::exp(centre - level / slope), 1 / slope}, intensities.values,
                             probabilities.values);
}

}  // namespace telm
