// Rice's rate of crossings for a linear structure under a Gaussian load. The moments come from the model that
// would be sampled, so they hold for every structure and load that can be stepped. If X(t) = m + g(t) . u,
// the history under u = g(T) is the autocovariance g(t) . g(T), which costs one gradient and one history.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "telm/assessment/detail/resolved_states.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/linear/crossings.hpp"

namespace telm::detail {

/// Returns whether an element's force is its tangents at rest times d and v, however large those are.
inline bool is_linear_element(const ElementOutline& element) {
  if (element.internal_variables > 0 || element.load_component || element.directions > 1) return false;
  // Sizes from 1e-9 to 1e15 close any gap and show any curvature, in any units.
  constexpr Index probes = 100;
  Matrix states(probes, 2);
  for (Index k = 0; k < probes; ++k) {
    const double size = std::pow(10.0, static_cast<double>(k) / 4 - 9);
    states.row(k) << (k % 2 == 0 ? size : -size), (k % 4 < 2 ? size : -size);
  }
  Vector forces(probes);
  element.law.evaluate(states, 0, forces.data());
  const Vector linear = element.rest.stiffness * states.col(0) + element.rest.damping * states.col(1);
  const double slopes = std::abs(element.rest.stiffness) + std::abs(element.rest.damping);
  return ((forces - linear).array().abs() <= 1e-9 * slopes * states.col(0).array().abs()).all();
}

/// Returns whether the quantities of a response are linear in its standard normal variables.
inline bool is_gaussian(const AnyResponse& response) {
  if (!has_structure(response) || structure_of({}, response).toppling ||
      !std::ranges::all_of(structure_of({}, response).elements, is_linear_element) ||
      std::ranges::any_of(response.actions(),
                          [](const Action& one) { return one.translation.has_value(); }) ||
      std::ranges::any_of(response.quantities(), [](const Quantity& one) { return !one.measures.empty(); }))
    return false;
  // A load may still act through its square, which superposition shows.
  const Vector u = RandomStream(0).normals(0, response.variables());
  const Matrix one = history_until_runaway(response, u);
  const Matrix twice = history_until_runaway(response, Vector(2 * u));
  const Matrix rest = twice - 2 * one + history_until_runaway(response, Vector(0 * u));
  return rest.allFinite() && (rest.colwise().norm().array() <= 1e-6 * twice.colwise().norm().array()).all();
}

/// The stationary Gaussian quantities of one response.
class RiceTail {
 public:
  /// Returns nothing unless the response, which must have its numerics, is Gaussian, stationary at its end
  /// and smooth enough to have a finite rate of crossings.
  static std::optional<RiceTail> of(const LoadState& model) {
    const Numerics& numerics = *model.response.stepping().numerics;
    if (model.random || !numerics.settles || !numerics.doubt.empty() || numerics.overshoot.size() > 0 ||
        !is_gaussian(model.response))
      return std::nullopt;
    RiceTail tail(model.response);
    if (!numerics.refined) return tail;
    // Richardson's extrapolation of Newmark's scheme to a step of 0.
    const RiceTail finer(halved(model.response));
    for (std::size_t q = 0; q < tail.quantities_.size(); ++q) {
      SpectralMoments& moments = tail.quantities_[q].moments;
      const double bandwidth = finer.quantities_[q].moments.bandwidth();
      for (double SpectralMoments::*const member : {&SpectralMoments::zeroth, &SpectralMoments::second})
        moments.*member = std::max((4 * finer.quantities_[q].moments.*member - moments.*member) / 3, 0.0);
      moments.first = std::sqrt(moments.zeroth * moments.second * (1 - bandwidth * bandwidth));
    }
    return tail;
  }

  [[nodiscard]] Index quantities() const { return std::ssize(quantities_); }
  [[nodiscard]] double mean(Index q) const { return quantities_[q].mean; }
  [[nodiscard]] double deviation(Index q) const { return quantities_[q].moments.deviation(); }

  /// Returns Rice's rate per second at which one quantity leaves the safe interval. A barrier on the wrong
  /// side of the mean counts as if it were at the mean, so that the rate never rises as the interval widens.
  [[nodiscard]] double rate(Index q, const SafeInterval& safe) const {
    double sum = 0;
    for (const StationaryBarrier& barrier : barriers(q, safe))
      sum += crossing_rate(barrier.moments, barrier.distance);
    return sum;
  }

  /// Returns Vanmarcke's estimate of the same rate with each clump of crossings counted once. It is 0 for
  /// barriers so low that crossings are not rare.
  [[nodiscard]] double rate_of_clumps(Index q, const SafeInterval& safe) const {
    constexpr double least_deviations = 2;
    const double all = rate(q, safe);
    const std::vector<StationaryBarrier> both = barriers(q, safe);
    const double nearest = std::ranges::min(both, {}, &StationaryBarrier::distance).distance;
    if (!(all > 0) || nearest < least_deviations * deviation(q)) return 0;
    const SpectralMoments& moments = quantities_[q].moments;
    return all * std::min(vanmarcke_factor(nearest / deviation(q), moments.bandwidth(),
                                           crossing_rate(moments, nearest) / all),
                          1.0);
  }

  /// Returns a magnitude of the threshold beyond which the rate is negligible.
  [[nodiscard]] double reach() const {
    constexpr double deviations = 12;
    double most = 0;
    for (Index q = 0; q < quantities(); ++q)
      most = std::max(most, std::abs(mean(q)) + deviations * deviation(q));
    return most;
  }

 private:
  struct Gaussian {
    double mean;
    SpectralMoments moments;
  };

  explicit RiceTail(const AnyResponse& response) {
    Evaluator evaluator(response);
    const Vector none = Vector::Zero(response.variables());
    Vector gradient = none;
    for (Index q = 0; q < std::ssize(response.quantities()); ++q) {
      const double mean = evaluator.value_and_gradient(none, gradient, {.quantity = q});
      const Vector covariance = evaluator.history_sensitivity(none, gradient, q).reverse();
      Vector earlier = none;
      evaluator.value_and_gradient(none, earlier, {.quantity = q, .point = response.time().steps() - 1});
      quantities_.push_back(
          {mean, moments_of(covariance, (gradient - earlier).squaredNorm(), response.time().step())});
    }
  }

  /// `covariance` is at lags of 0, 1, 2, ... steps, and `change` is the variance of the change in one step.
  /// The first moment is 2 / pi times the integral of (R(0) - R(t)) / t^2, here by the trapezoidal rule.
  static SpectralMoments moments_of(const Vector& covariance, double change, double step) {
    const double variance = covariance[0];
    if (!(variance > 0)) return {};
    const double omega = 2 * std::asin(std::min(std::sqrt(change / variance) / 2, 1.0)) / step;
    const Index lags = covariance.size() / 2;  // Further back, the harmonics may begin to repeat.
    double integral =
        variance * omega * omega * step / 4 + variance / (step * (static_cast<double>(lags) + 0.5));
    for (Index k = 1; k <= lags; ++k)
      integral += (variance - covariance[k]) / (static_cast<double>(k * k) * step);
    return {variance, std::clamp(2 / pi * integral, 0.0, variance * omega), variance * omega * omega};
  }

  [[nodiscard]] std::vector<StationaryBarrier> barriers(Index q, const SafeInterval& safe) const {
    std::vector<StationaryBarrier> both;
    for (const double distance : {safe.upper - mean(q), mean(q) - safe.lower}) {
      if (std::isfinite(distance)) both.push_back({quantities_[q].moments, std::max(distance, 0.0)});
    }
    return both;
  }

  std::vector<Gaussian> quantities_;
};

}  // namespace telm::detail
