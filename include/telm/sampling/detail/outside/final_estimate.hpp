// The last stage of outside_first_passage: the estimate, its interval and its status.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "telm/sampling/detail/outside/pool_correction.hpp"
#include "telm/sampling/outside_result.hpp"

namespace telm::detail {

/// What the runs and the cheap model have shown.
struct OutsideEvidence {
  PoolCorrection::Sum sum;      ///< The weight of the pool that fails outside, with lost runs as failures.
  PoolCorrection::Sum hopeful;  ///< The same, with lost runs as they were forecast.
  /// The cheap model's probability at the demand that has about that weight, over the pool's own estimate of
  /// it.
  double scale = 1;
  double scale_cov = 0;                                     ///< The c.o.v. of that probability.
  SamplingStatus scale_status = SamplingStatus::converged;  ///< How its sampling ended.
  bool lost_runs_resemble_failures = true;                  ///< Whether the lost runs may all be collapses.
  bool has_lost_far_run = false;  ///< Whether a run was lost under a load that is far from failure.
  Index seen_failures = 0;        ///< The runs whose histories pass the threshold.
};

/// Sets the estimate and the status of a result, with a note for each reason to distrust it.
inline void set_estimate(const OutsideEvidence& found, double target_cov, OutsideProbability& result) {
  // Beyond this c.o.v. an estimate is far from lognormal, so its interval does not hold.
  constexpr double widest_cov = 0.5;
  // A pool's own probability has a c.o.v. of 20 to 40%, so it is not off by this factor by chance.
  constexpr double pool_error = 4;
  const double scale = found.scale;
  const auto estimate = [&](const PoolCorrection::Sum& of) -> Estimate {
    const double cov = std::hypot(std::sqrt(of.run_variance + of.pool_variance) / of.weight, found.scale_cov);
    const double p = std::min(scale * of.weight, 1.0);
    return {p, cov, {p * std::exp(-2 * cov), std::min(p * std::exp(2 * cov), 1.0)}, of.draws};
  };
  const Estimate hoped = estimate(found.hopeful);
  static_cast<Estimate&>(result) = estimate(found.sum);
  result.interval[0] = std::min(result.interval[0], hoped.interval[0]);
  result.status = result.cov <= target_cov ? SamplingStatus::converged : SamplingStatus::budget_spent;

  const auto distrust = [&](std::string reason) {
    result.status = SamplingStatus::unreliable;
    result.notes.push_back(std::move(reason));
  };
  const SamplingStatus cheap = found.scale_status;
  if (cheap != SamplingStatus::converged && cheap != SamplingStatus::budget_spent)
    distrust("The cheap model's own probability could not be sampled: " + std::string(name(cheap)) + '.');
  if (scale > pool_error || scale < 1 / pool_error)
    distrust("The loads that were run may miss a way to fail: two samplers differ on the cheap model.");
  const PoolCorrection::Sum& judged = found.lost_runs_resemble_failures ? found.sum : found.hopeful;
  if (estimate(judged).cov > widest_cov)
    distrust("The runs leave the probability too uncertain for an interval.");
  if (judged.largest_term > judged.weight / 3)
    distrust("A single run, which the cheap model did not foretell, decides much of the estimate.");
  if (found.seen_failures < 2 && result.cov < widest_cov) {
    result.interval[0] = 0;
    result.notes.emplace_back(
        "Hardly any run was seen to pass the threshold, so this is the probability that the solver gives "
        "up.");
  }
  const bool lost_runs_matter = found.sum.weight > (1 + target_cov) * found.hopeful.weight;
  if ((lost_runs_matter && !found.lost_runs_resemble_failures) || found.has_lost_far_run) {
    distrust("Runs were lost where the cheap model is safe. If they are no failures, the probability is " +
             to_text(hoped.probability, 3) + '.');
    result.interval[1] = 1;
  }
}

}  // namespace telm::detail
