// The severity of a load: a forecast of how hard it is on the outside model, learnt from the runs so far. It
// ranks the loads where the cheap model's demand cannot.
//
// Two yielding structures with different laws drift apart, even if their stiffnesses and strengths agree, and
// one may collapse under a load that the other survives. So the severity is a regression of the outside
// demand on several features of the load (severity_features.hpp), of which the cheap demand is only one. A
// second regression, of the outcomes on that forecast, turns it into a chance of failure.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/core/normal.hpp"
#include "telm/sampling/detail/outside/ridge.hpp"

namespace telm::detail {

/// Returns the columns 1, min(x, 0) and max(x, 0), whose weighted sum is a line with a bend at 0.
inline Matrix bent_line(const Vector& x) {
  Matrix columns(x.size(), 3);
  columns << Vector::Ones(x.size()), x.cwiseMin(0.0), x.cwiseMax(0.0);
  return columns;
}

/// Turns the features of a load into its severity s, at which the outside model fails with the chance Phi(s).
/// It is a bent line in x = intercept + features . slopes. The bend is needed because mild shaking rules out
/// a collapse, while strong shaking does not make one sure.
struct Severity {
  double intercept = 0;
  Vector slopes = {};
  Vector line = {};      ///< The weights of bent_line(x).
  Vector held_out = {};  ///< The severity of each run, as the other runs forecast it.

  [[nodiscard]] Vector of(const Matrix& features) const {
    return bent_line((features * slopes).array() + intercept) * line;
  }
};

/// Returns the mean of a standard normal variable, given that it exceeds z.
inline double mean_beyond(double z) { return std::exp(-z * z / 2 - log_normal_tail(z)) / std::sqrt(2 * pi); }

/// Fits the logarithm of the demands by Tobin's censored regression. A demand near or beyond a collapse says
/// little by its size, so it counts only as being large. Each iteration gives such a run its expected value
/// under the last fit. The fit has no slopes if fewer than three runs stayed below the threshold.
inline RidgeFit fit_log_demands(const Matrix& features, const Vector& demands) {
  constexpr int iterations = 12;
  constexpr double censored_from = 0.9;  // As a fractile of the demands below the threshold.
  constexpr double least_share = 0.01;   // Of that demand. On one side of a barrier, a demand can be 0.
  std::vector<double> standing;
  for (const double demand : demands) {
    if (demand > 0 && demand < 1) standing.push_back(demand);
  }
  if (standing.size() < 3) return {.slopes = Vector::Zero(features.cols())};
  std::ranges::sort(standing);
  const double large =
      standing[static_cast<std::size_t>(censored_from * static_cast<double>(standing.size()))];
  Vector y = (demands / large).cwiseMin(1.0).cwiseMax(least_share).array().log();
  RidgeFit fit = fit_ridge(features, y);
  for (int iteration = 0; iteration < iterations && fit.error > 0; ++iteration) {
    for (Index k = 0; k < y.size(); ++k) {
      if (demands[k] > large) y[k] = fit.held_out[k] + fit.error * mean_beyond(-fit.held_out[k] / fit.error);
    }
    fit = fit_ridge(features, y);
  }
  return fit;
}

/// Returns the weights w of the chance Phi(columns . w) that fits the failures, by Newton's method. The first
/// column is 1. Normal priors keep the weights finite where the outcomes are separated, or all alike.
inline Vector fit_probit(const Matrix& columns, const Vector& demands, const Vector& prior,
                         const Vector& deviations) {
  constexpr double least_slope = 0.4;  // The chance must rise, or a pool could not climb it.
  constexpr int iterations = 30;       // Of half a step each, which does not overshoot.
  const Vector precision = deviations.array().square().inverse();
  Vector found = prior;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Vector gradient = precision.cwiseProduct(prior - found);
    Matrix curvature = precision.asDiagonal();
    for (Index i = 0; i < columns.rows(); ++i) {
      const Vector row = (demands[i] >= 1 ? 1.0 : -1.0) * columns.row(i).transpose();
      const double z = found.dot(row);
      const double pull = mean_beyond(-z);
      gradient += pull * row;
      curvature += pull * (pull + z) * row * row.transpose();
    }
    found += curvature.llt().solve(gradient) / 2;
  }
  for (Index k = 1; k < found.size(); ++k) found[k] = std::max(found[k], least_slope);
  return found;
}

/// Learns the severity from the features and the outside demands of the runs. `ordinary` holds the features
/// of some plain samples of the load.
inline Severity learn_severity(const Matrix& features, const Vector& demands, const Matrix& ordinary) {
  RidgeFit fit = fit_log_demands(features, demands);
  // Runs that show no trend leave all the features to count alike.
  if (fit.slopes.isZero(0))
    fit = {.slopes = Vector::Ones(features.cols()), .held_out = features.rowwise().sum()};
  const Eigen::ArrayXd usual = ordinary * fit.slopes;
  const double deviation = std::sqrt((usual - usual.mean()).square().mean());
  const Vector x = (fit.held_out.array() - fit.held_out.mean()) / deviation;

  // With x in deviations of ordinary loads, a slope of 2 stands for a correlation of 0.9 with the margin
  // against failure. A straight line places the bend, at a chance of a fifth, and the slope is less beyond
  // it.
  constexpr double at_bend = -0.8;
  Matrix straight(x.size(), 2);
  straight << Vector::Ones(x.size()), x;
  const Vector first = fit_probit(straight, demands, Vector{{0.0, 2.0}}, Vector{{5.0, 0.8}});
  const double bend = (at_bend - first[0]) / first[1];
  const Matrix bent = bent_line(x.array() - bend);
  const Vector line = fit_probit(bent, demands, Vector{{at_bend, 2.2, 1.2}}, Vector{{5.0, 0.6, 0.6}});
  return {(fit.intercept - fit.held_out.mean()) / deviation - bend, fit.slopes / deviation, line,
          bent * line};
}

}  // namespace telm::detail
