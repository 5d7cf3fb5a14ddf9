// Problems and checks that the sampling tests share.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/estimate.hpp"
#include "telm/core/inverse_normal.hpp"
#include "telm/core/normal.hpp"
#include "telm/core/random.hpp"
#include "telm/excitation/white_noise.hpp"

namespace sampling_fixtures {

using namespace telm;

/// Within 3.5 combined standard errors, and a share that is allowed for the time scheme.
inline void check_agrees(const Estimate& estimate, double truth, double truth_cov = 0, double scheme = 0) {
  INFO(estimate);
  REQUIRE(std::isfinite(estimate.cov));
  const double error = std::hypot(estimate.cov * estimate.probability, truth_cov * truth);
  CHECK_THAT(estimate.probability, support::within_abs(truth, 3.5 * error + scheme * truth));
}

/// omega = 2 pi, 20% damping.
inline AnyResponse spring(const support::Loading& loading,
                          const support::Quantities& quantities = {displacement(0)}) {
  return support::linear_response(
      {.mass = 1.0, .damping = 0.8 * detail::pi, .stiffness = 4 * detail::pi * detail::pi}, loading,
      quantities);
}

inline AnyResponse short_spring(const support::Quantities& quantities = {displacement(0)}) {
  return spring(support::white_ground(1, 0.05, 3), quantities);
}

/// The exact covariance of a linear response's first quantity is A A'.
inline Matrix unit_responses(const AnyResponse& response) {
  const Index n = response.variables();
  Matrix a(response.time().points(), n);
  const Matrix origin = response.history(Vector::Zero(n));
  for (Index j = 0; j < n; ++j) a.col(j) = (response.history(Vector::Unit(n, j)) - origin).col(0);
  return a;
}

/// First passage of a linear response by a point, good to 0.6%: the union of its half-spaces, each sample
/// drawn in one of them and weighed by the number that hold it.
inline double linear_passage(const AnyResponse& response, double threshold, Index last = last_point) {
  constexpr Index samples = 20'000;
  const Index points = last == last_point ? response.time().points() : last + 1;
  const double side = threshold < 0 ? -1 : 1;
  const Matrix a = side * unit_responses(response).topRows(points);
  const Vector gaps =
      side * (threshold - response.history(Vector::Zero(a.cols())).col(0).head(points).array());
  const Matrix covariance = a * a.transpose();
  std::vector<double> tails(points + 1, 0.0);
  for (Index i = 0; i < points; ++i)
    tails[i + 1] = tails[i] + (covariance(i, i) > 0 ? normal_tail(gaps[i] / std::sqrt(covariance(i, i))) : 0);
  const RandomStream random(5);
  double sum = 0;
  for (Index k = 0; k < samples; ++k) {
    const double pick = tails.back() * (static_cast<double>(k) + 0.5) / samples;
    const Index i = std::lower_bound(tails.begin(), tails.end(), pick) - tails.begin() - 1;
    const double beyond =
        std::sqrt(covariance(i, i)) * inverse_normal_tail(random.uniform(k) * (tails[i + 1] - tails[i]));
    Vector x = a * random.normals(k, a.cols());
    x += covariance.col(i) * ((beyond - x[i]) / covariance(i, i));
    sum += 1 / std::max(static_cast<double>((x.array() >= gaps.array()).count()), 1.0);
  }
  return tails.back() * sum / samples;
}

/// White noise that a user's function then tampers with.
struct Tampered {
  WhiteNoise noise;
  std::function<void(ConstVectorRef u, MatrixRef f)> tamper;

  [[nodiscard]] TimeGrid time() const { return noise.time(); }
  [[nodiscard]] Index variables() const { return noise.variables(); }
  [[nodiscard]] static Index components() { return 1; }
  void apply_transpose(ConstMatrixRef f, const VectorRef& u) const { noise.apply_transpose(f, u); }
  void apply(ConstVectorRef u, const MatrixRef& f) const {
    noise.apply(u, f);
    tamper(u, f);
  }
};

inline AnyResponse tampered_spring(decltype(Tampered::tamper) tamper) {
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid({.step = 0.05, .duration = 3}));
  return spring(ground_motion(AnyExcitation(Tampered{noise, std::move(tamper)})));
}

/// It diverges at point 30 if u_0 > limit.
inline AnyResponse fragile_spring(double limit) {
  return tampered_spring([limit](ConstVectorRef u, MatrixRef f) {
    if (u[0] > limit) f(30, 0) = std::numeric_limits<double>::infinity();
  });
}

}  // namespace sampling_fixtures
