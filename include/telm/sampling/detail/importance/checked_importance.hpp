// Importance sampling with checks on its weights. Weights cannot show a part of the failure domain that is
// never sampled, so a small subset simulation (the pilot) gives an independent check. Its latest failed
// samples had no part in the fit of the mixture, so they show how much of the failure domain the mixture
// hardly reaches.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/half_step_ratio.hpp"
#include "telm/sampling/detail/importance/learning.hpp"
#include "telm/sampling/detail/subset/subset_simulation.hpp"

namespace telm::detail {

class CheckedImportance {
 public:
  CheckedImportance(SamplingRun& run, Mixture mixture, SubsetSimulation& pilot)
      : run_(&run),
        pilot_(&pilot),
        sampling_(run, std::move(mixture)),
        failed_samples_(pilot.take_failed()),
        failed_weights_(log_weights_at(run, sampling_.mixture(), failed_samples_)) {}

  [[nodiscard]] const ImportanceSampling& sampling() const { return sampling_; }

  /// Draws until the target c.o.v. is reached and the checks pass, or the budget is spent, and then returns
  /// true. It gives up and returns false if another method, which needs `other_cost` histories, would be much
  /// cheaper, or if a check still fails after `patience` samples.
  bool run(double other_cost, Index patience) {
    sampling_.draw(first_round);
    while (true) {
      const double n = static_cast<double>(sampling_.samples());
      const double ratio = sampling_.estimate().cov / run_->options().cov;
      const bool sound = doubt().empty();
      run_->trust(sound);
      if ((sound && ratio <= 1) || run_->remaining() == 0) return true;
      if ((!sound && sampling_.samples() >= patience) ||
          (sampling_.failures() == 0 && n >= most_without_failure))
        return false;
      if (n >= other_cost / 8 && n * ratio * ratio - n > 2 * other_cost) return false;
      sampling_.draw(next_round(sampling_.samples(), ratio <= 1 ? growth_in_doubt * n : n * ratio * ratio));
    }
  }

  /// Returns why the estimate cannot be trusted, or an empty string if it can.
  [[nodiscard]] std::string doubt() const {
    const WeightSums& weights = sampling_.weights();
    const Estimate estimate = sampling_.estimate();
    if (weights.effective() < least_effective)
      return "its weights are worth only " + to_text(weights.effective(), 2) + " failures";
    if (weights.largest_share() > heaviest_share) {
      return "one sample carries " + percent(weights.largest_share()) + " of the sum";
    }
    if (sampling_.pareto_shape() > heaviest_tail &&
        weights.largest_share() > harmless_share * run_->options().cov) {
      return "its weights have a heavy tail, of Pareto shape " + to_text(sampling_.pareto_shape(), 2);
    }
    if (unreached() > 2 * std::max({estimate.cov, run_->options().cov, finest_check})) {
      return "it hardly reaches " + percent(unreached()) + " of the failures that subset simulation found";
    }
    if (pilot_->failures() > 0 && pilot_->estimate().interval[0] > 2 * estimate.interval[1]) {
      return "subset simulation gives " + to_text(pilot_->estimate().probability / estimate.probability, 2) +
             " times as much";
    }
    return {};
  }

  /// Returns the result. The upper end of its interval allows for the share of the failures that is hardly
  /// reached.
  [[nodiscard]] SampledProbability result() const {
    std::vector<Estimate> curve = sampling_.curve();
    Estimate& estimate = curve.back();
    estimate.interval[1] = std::min(1.0, estimate.interval[1] / std::max(1 - unreached(), 1e-3));
    std::string reason = doubt();
    if (!reason.empty()) run_->note("Importance sampling cannot be trusted: " + reason + ".");
    if (estimate.probability < std::numeric_limits<double>::min()) {
      reason = "The probability is too small for a double: its logarithm is " +
               to_text(sampling_.log_probability(), 5) + ".";
      run_->note(reason);
      estimate.interval = {0, estimate.probability = std::numeric_limits<double>::min()};
    }
    const WeightSums& weights = sampling_.weights();
    SamplingDiagnostics diagnostics{.failures = sampling_.failures(),
                                    .centres = sampling_.mixture().centres(),
                                    .effective_failures = weights.effective(),
                                    .largest_weight_share = weights.largest_share(),
                                    .pareto_shape = sampling_.pareto_shape(),
                                    .unreached_share = unreached()};
    if (pilot_->failures() > 0) diagnostics.cross_check = pilot_->estimate();
    const double factor =
        sampling_.samples() > first_round ? weights.stopping_factor(sampling_.samples()) : 1;
    std::vector<SampledProbability> results{run_->result(SamplingMethod::importance, curve, diagnostics,
                                                         reason.empty(), factor, sampling_.losses())};
    sampling_.attach_paths(results);
    if (run_->event().at_half_step && reason.empty()) add_half_step(results);
    return results.front();
  }

 private:
  /// The weights must be worth this many equal ones, or their variance is too uncertain for an interval.
  static constexpr double least_effective = 50;
  /// One weight above this share of the sum is a sign of heavier ones that have not been drawn.
  static constexpr double heaviest_share = 0.1;
  /// The Pareto shape beyond which a weighted mean converges too slowly to be of use.
  static constexpr double heaviest_tail = 0.7;
  /// The first round has enough samples for the checks to pass if a few per cent of them fail.
  static constexpr Index first_round = 2048;

  /// A mixture that gives no failure in this many samples is far from the failure domain.
  static constexpr double most_without_failure = 3e4;

  /// The samples grow by this factor while the target is reached but a check fails, which a few more may
  /// mend.
  static constexpr double growth_in_doubt = 1.25;

  /// A heavy tail is tolerated while the largest weight's share is below this fraction of the target c.o.v.
  static constexpr double harmless_share = 0.1;

  /// The pilot's few hundred correlated samples cannot measure a smaller share of the failure domain.
  static constexpr double finest_check = 0.02;

  /// A round of the half-step check takes a tenth of the samples so far, but at least this many, so that it
  /// holds some failures.
  static constexpr Index fewest_pairs = 512;

  void add_half_step(std::vector<SampledProbability>& results) const {
    const FailureEvent finer = run_->event().at_half_step();
    const Mixture& mixture = sampling_.mixture();
    compare_half_step(*run_, results, [&](std::vector<PairedSums>& sums) {
      return paired_samples(
          *run_, finer, std::max<Index>(sampling_.samples() / 10, fewest_pairs),
          [&](const RandomStream& stream, Index first, Matrix& u) { mixture.draw(stream, first, u); },
          [&](const Matrix& u) { return mixture.log_weights(u); }, results, sums);
    });
  }

  /// Returns the share of the pilot's failures that lie where one sample would weigh more than heaviest_share
  /// of the sum so far.
  [[nodiscard]] double unreached() const {
    const double limit = sampling_.weights().log_sum() + std::log(heaviest_share);
    double beyond = 0;
    double total = 0;
    for (std::size_t k = 0; k < failed_weights_.size(); ++k) {
      total += failed_samples_[k].mass;
      if (failed_weights_[k] > limit) beyond += failed_samples_[k].mass;
    }
    return total > 0 ? beyond / total : 0;
  }

  SamplingRun* run_;
  const SubsetSimulation* pilot_;
  ImportanceSampling sampling_;
  std::vector<FailedSample> failed_samples_;
  std::vector<double> failed_weights_;
};

}  // namespace telm::detail
