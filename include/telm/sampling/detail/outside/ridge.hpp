// Ridge regression, with the penalty chosen by leave-one-out cross-validation. No refit is needed for that:
// with the hat matrix H, the error at a point that is left out is its residual divided by 1 - H_ii.
#pragma once

#include <Eigen/Cholesky>
#include <cmath>

#include "telm/core/types.hpp"

namespace telm::detail {

struct RidgeFit {
  double intercept = 0;
  Vector slopes = {};
  double error = 0;      ///< The root mean square of the leave-one-out errors.
  Vector held_out = {};  ///< Each point's y, as the fit to the other points gives it.
};

/// Fits y = intercept + x slopes. x has a row for each of at least two points.
inline RidgeFit fit_ridge(const Matrix& x, const Vector& y) {
  const auto count = static_cast<double>(y.size());
  const Vector means = x.colwise().mean().transpose();
  const Matrix centred = (x.rowwise() - means.transpose()).transpose();
  const Vector target = y.array() - y.mean();
  const Matrix gram = centred * centred.transpose();
  RidgeFit best{y.mean(), Vector::Zero(x.cols()), target.norm() * std::sqrt(count) / (count - 1),
                y - target * count / (count - 1)};
  if (gram.trace() == 0) return best;
  // The penalties run from the trace, which leaves little of any slope, down to 1e-5 of it, which is nearly
  // least squares.
  constexpr int most_half_decades = 10;
  for (int half_decades = 0; half_decades <= most_half_decades; ++half_decades) {
    Matrix penalised = gram;
    penalised.diagonal().array() += gram.trace() * std::pow(10.0, -0.5 * half_decades);
    const Matrix solved = penalised.llt().solve(centred);
    const Vector slopes = solved * target;
    double squares = 0;
    Vector errors(y.size());
    for (Index i = 0; i < y.size(); ++i) {
      const double leverage = 1 / count + centred.col(i).dot(solved.col(i));
      errors[i] = (target[i] - centred.col(i).dot(slopes)) / (1 - leverage);
      squares += errors[i] * errors[i];
    }
    if (std::sqrt(squares / count) < best.error)
      best = {y.mean() - means.dot(slopes), slopes, std::sqrt(squares / count), y - errors};
  }
  return best;
}

}  // namespace telm::detail
