// The automatic choice of the sampling method. The cheapest method that may do comes first. Each hands over
// to the next if its checks keep failing, or if it proves slower than the next would be. The order is:
//
//   first passage, under a load with a step form:  Monte Carlo, splitting, importance, subset simulation
//   one instant, under a load with a step form:    Monte Carlo, importance, splitting, subset simulation
//   anything else:                                 Monte Carlo, importance, subset simulation
//
// With very many variables, only Monte Carlo and splitting fit in memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/importance/checked_importance.hpp"
#include "telm/sampling/detail/importance/wide_probe.hpp"
#include "telm/sampling/detail/plain/plain_sampling.hpp"

namespace telm::detail {

/// The results of a run. The last is that of the event's last level, and any before it are those of the next
/// lower levels, which the method found on the way.
using Answers = std::vector<SampledProbability>;

/// A function that tries splitting; Splitting::run explains its arguments. It returns nothing if splitting
/// does not apply, or if it gives up, which a note of the run then explains.
using SplittingAttempt =
    std::function<std::optional<Answers>(Index patience, const std::function<double(double)>& other_cost)>;

/// Runs the methods in turn on one event, until one gives an answer.
class Strategy {
 public:
  /// Preparing splitting or importance sampling takes about as long as this many plain samples.
  static constexpr double usual_setup_cost = 20'000;
  /// Importance sampling and subset simulation keep some hundreds of samples of u. With this many variables
  /// they take several gigabytes.
  static constexpr Index most_kept_variables = 250'000;

  /// Plain Monte Carlo is kept if it needs no more than `setup_cost` samples. With 0 it is not tried first.
  Strategy(SamplingRun& run, const Sensitivities& sensitivities, SplittingAttempt splitting = {},
           double setup_cost = usual_setup_cost)
      : run_(&run),
        sensitivities_(&sensitivities),
        splitting_(std::move(splitting)),
        setup_cost_(setup_cost),
        plain_(run),
        pilot_(run, block_rows,
               {Route::direct, run.event().has_detours ? Route::by_passage : Route::direct}) {}

  [[nodiscard]] Answers answer() {
    const SamplingMethod method = run_->options().method;
    if (method == SamplingMethod::monte_carlo) return plain_.finish();
    if (run_->event().dimension == 0) return certain();
    if (run_->remaining() < least_budget) return plain("The budget is too small for any other method.");
    if (run_->event().dimension > most_kept_variables) return without_kept_samples();
    if (method == SamplingMethod::subset) return subset();
    if (plain_will_do()) return plain_.finish();
    std::optional<Answers> found;
    if (method == SamplingMethod::splitting || (automatic() && !run_->event().has_detours))
      found = splitting();
    if (!found && (!automatic() || sensitivities_->slope_cost <= dearest_slope)) found = importance();
    if (!found && automatic()) found = splitting();
    return found ? *found : subset();
  }

 private:
  /// The histories that splitting needs for a c.o.v. of 1 where it does badly. Importance sampling must beat
  /// that to be kept.
  static constexpr double splitting_cost = 250;
  /// A method hands over to the last resort, which is Monte Carlo or subset simulation, only if that can
  /// reach this c.o.v.
  static constexpr double useful_cov = 0.15;
  /// A short run of importance sampling that reaches this c.o.v. has even weights, and can overrule subset
  /// simulation.
  static constexpr double trusted_cov = 0.1;
  /// A smaller budget does not pay for a few levels of subset simulation, and is spent on plain samples.
  static constexpr Index least_budget = 1000;
  /// The most values of the margin that a gradient may cost for importance sampling to come first, since it
  /// learns from hundreds of gradients.
  static constexpr Index dearest_slope = 128;
  /// The histories that a method may spend while its checks fail, if another method can follow it.
  static constexpr Index patience = 50'000;
  static constexpr Index never = std::numeric_limits<Index>::max();

  /// The plain samples that are always drawn, and those that follow if any fails. Together they show ten
  /// failures at a probability of 1%, about the least at which Monte Carlo is the cheapest method.
  static constexpr Index first_plain_samples = 256;
  static constexpr Index further_plain_samples = 768;

  /// Above this probability subset simulation has no level to gain from, and no method beats Monte Carlo.
  static constexpr double common_probability = 0.1;

  /// Subset simulation takes about this many times log10(p)^2 histories for a c.o.v. of 1, as measured.
  static constexpr double subset_cost_factor = 40;

  /// The small replicates from which importance sampling learns, and the failed samples that each gives.
  /// First passage needs fewer, since it pools failures over time.
  static constexpr Index learning_replicates_in_time = 4;
  static constexpr Index learning_replicates = 10;
  static constexpr Index learning_failures = 48;

  /// The further replicates and failed samples that check importance sampling. There are more where two
  /// routes share them.
  static constexpr Index checking_replicates = 4;
  static constexpr Index checking_replicates_by_routes = 6;
  static constexpr Index checking_failures = 64;

  /// Four pairs of replicates vote on the better route.
  static constexpr Index voting_replicates = 8;

  /// Subset simulation whose first replicates leave this c.o.v. needs 25 times as many for the default
  /// target.
  static constexpr double poor_cov = 0.25;

  /// The samples of the importance sampling that checks subset simulation, which are few beside the cost of
  /// that.
  static constexpr Index probing_samples = 4096;

  /// An estimate with this c.o.v. has no lower end worth comparing.
  static constexpr double useless_cov = 0.5;

  /// The factor by which two intervals must lie apart to disagree. It is larger for a rough estimate, whose
  /// interval is itself uncertain.
  static constexpr double trusted_gap = 1.1;
  static constexpr double rough_gap = 1.5;

  [[nodiscard]] bool automatic() const { return run_->options().method == SamplingMethod::automatic; }

  /// Returns the pilot's estimate, or the lower end of plain sampling's interval if that is higher. The large
  /// errors of subset simulation are on the low side.
  [[nodiscard]] double rough_probability() const {
    return std::max(pilot_.rough_probability(), plain_.failures() > 0 ? plain_.estimate().interval[0] : 0);
  }

  /// Returns the histories that a c.o.v. of 1 takes, as do the next two functions. for_target scales them.
  [[nodiscard]] static double plain_cost(double probability) { return (1 - probability) / probability; }
  [[nodiscard]] static double subset_cost(double probability) {
    return subset_cost_factor * std::pow(std::max(1.0, -std::log10(probability)), 2);
  }
  [[nodiscard]] static double last_resort_cost(double probability) {
    return std::min(plain_cost(probability), subset_cost(probability));
  }
  [[nodiscard]] double for_target(double cost) const {
    return cost / (run_->options().cov * run_->options().cov);
  }

  /// Returns whether half of the remaining budget would give the last resort a useful c.o.v.
  [[nodiscard]] bool can_hand_over(double probability) const {
    return automatic() && probability > 0 &&
           last_resort_cost(probability) <=
               useful_cov * useful_cov * static_cast<double>(run_->budget_left()) / 2;
  }

  [[nodiscard]] bool plain_is_cheap(double probability) const {
    const double cost = for_target(plain_cost(probability));
    return probability > common_probability ||
           (cost <= static_cast<double>(run_->budget_left()) && cost <= setup_cost_);
  }

  /// Draws the first plain samples, and returns whether they show that no other method is needed.
  [[nodiscard]] bool plain_will_do() {
    if (!automatic() || setup_cost_ <= 0) return false;
    plain_.draw(std::min<Index>(first_plain_samples, run_->remaining() / 16));
    if (plain_.failures() > 0 && !plain_.reached())
      plain_.draw(std::min<Index>(further_plain_samples, run_->remaining() / 12));
    return plain_.failures() >= PlainSampling::least_failures &&
           plain_is_cheap(plain_.estimate().probability);
  }

  /// Answers by Monte Carlo or by splitting, which keep no sample of u.
  [[nodiscard]] Answers without_kept_samples() {
    const std::string reason = "Importance sampling and subset simulation have a limit of " +
                               std::to_string(most_kept_variables) + " random variables, and there are " +
                               std::to_string(run_->event().dimension);
    if (!automatic() && run_->options().method != SamplingMethod::splitting) throw InvalidArgument(reason);
    if (plain_will_do()) return plain_.finish();
    const std::optional<Answers> found = splitting();
    return found ? *found : plain(reason + '.');
  }

  [[nodiscard]] Answers plain(const std::string& reason) {
    run_->note(reason);
    return plain_.finish();
  }

  /// Returns the exact answer for an event with no random variable, from one history.
  [[nodiscard]] Answers certain() {
    run_->note("Nothing is random, so the answer is exact.");
    return plain_.certain();
  }

  /// Returns the best answer at hand, for when nothing more can be spent.
  [[nodiscard]] Answers so_far() {
    return pilot_.failures() > 0 && plain_.failures() < PlainSampling::least_failures
               ? Answers{pilot_.result()}
               : plain_.finish();
  }

  /// Tries splitting, unless it has been tried before.
  [[nodiscard]] std::optional<Answers> splitting() {
    const SplittingAttempt attempt = std::exchange(splitting_, {});
    if (!attempt || run_->remaining() < least_budget / 2) return std::nullopt;
    const bool has_rival = automatic() && run_->budget_left() >= 4 * patience;
    std::optional<Answers> found =
        attempt(has_rival ? run_->cost() + patience : never,
                [&](double probability) { return for_target(last_resort_cost(probability)); });
    run_->trust(false);
    return found;
  }

  /// Learns a mixture from the pilot's failures and from design points, and samples from it. Returns nothing
  /// if it gives up.
  [[nodiscard]] std::optional<Answers> importance() {
    if (run_->remaining() == 0) return so_far();
    pilot_.draw(sensitivities_->map.in_time() ? learning_replicates_in_time : learning_replicates,
                run_->remaining() / 4, learning_failures);
    const double rough = rough_probability();
    if (automatic() && rough > 0 && plain_is_cheap(rough)) return plain_.finish();
    if (run_->remaining() == 0) return so_far();
    std::vector<Tangent> points = design_tangents(*run_, *sensitivities_);
    add_probed_points(*run_, *sensitivities_, std::log(rough), points);
    Mixture mixture =
        MixtureLearning(*run_, *sensitivities_, points).learn(pilot_.take_failed(), std::log(rough));
    if (mixture.empty()) {
      run_->note("Neither samples nor slopes showed importance sampling a way to fail.");
      return std::nullopt;
    }
    if (rough > 0)
      pilot_.draw(run_->event().has_detours ? checking_replicates_by_routes : checking_replicates,
                  run_->remaining() / 3, checking_failures);
    if (run_->remaining() == 0) return so_far();

    CheckedImportance checked(*run_, std::move(mixture), pilot_);
    const bool can_change = can_hand_over(rough_probability()) || (automatic() && splitting_);
    const double other = for_target(last_resort_cost(rough_probability()));
    const bool finished =
        can_change ? checked.run(splitting_ ? std::min(other, for_target(splitting_cost)) : other, patience)
                   : checked.run(std::numeric_limits<double>::infinity(), never);
    if (checked.sampling().failures() == 0) {
      run_->note("Importance sampling reached no failure.");
      return std::nullopt;
    }
    if (finished || !can_change) return Answers{checked.result()};
    const std::string doubt = checked.doubt();
    run_->note("Importance sampling was given up: " + (doubt.empty() ? "it converged too slowly" : doubt) +
               ".");
    run_->trust(false);
    by_importance_ = checked.sampling().estimate();
    return std::nullopt;
  }

  /// Runs subset simulation as the last resort, unless Monte Carlo turns out to be cheaper.
  [[nodiscard]] Answers subset() {
    const double rough = std::max(rough_probability(), by_importance_ ? by_importance_->probability : 0);
    if (automatic() && rough > 0 && plain_cost(rough) < subset_cost(rough)) return plain_.finish(true);
    if (run_->remaining() < least_budget / 2) return so_far();
    if (run_->event().has_detours && pilot_.replicates() == 0)
      pilot_.draw(voting_replicates, run_->remaining() / 8);
    const bool runs_away = run_->event().has_detours && run_->diverged() + run_->unsolved() > 0;
    const Route route = runs_away ? Route::by_either_side : pilot_.better_route();
    SubsetSimulation simulation(*run_, SubsetSimulation::chains_for(*run_), {route, route});
    if (!simulation.plan() && automatic()) return plain_.finish();
    simulation.keep_paths();
    simulation.start();
    const Estimate early = simulation.estimate();
    if (!by_importance_) by_importance_ = probed(simulation.rough_probability());
    // Where gradients are costly, importance sampling was skipped. It gets its turn if its short run did
    // better.
    if (automatic() && pilot_.replicates() == 0 && by_importance_ && by_importance_->cov < trusted_cov &&
        (has_missed_a_way(early) || early.cov > poor_cov)) {
      if (std::optional<Answers> found = importance()) return *found;
    }
    if (automatic() && simulation.failures() > 0 && early.cov > run_->options().cov &&
        plain_cost(early.probability) < early.cov * early.cov * static_cast<double>(early.samples)) {
      return plain_.finish(true);
    }
    simulation.finish();
    return {cross_checked(simulation.failures() == 0 && pilot_.failures() > 0 ? pilot_.result()
                                                                              : simulation.checked_result())};
  }

  [[nodiscard]] SampledProbability cross_checked(SampledProbability subset) const {
    subset.diagnostics.cross_check = by_importance_;
    if (!has_missed_a_way(subset)) return subset;
    subset.status = SamplingStatus::unreliable;
    subset.interval[1] = by_importance_->interval[1];
    subset.diagnostics.notes.push_back("Importance sampling gave " + to_text(by_importance_->probability, 3) +
                                       ", so subset simulation may have missed a way to fail.");
    return subset;
  }

  /// Returns the estimate of a short run of importance sampling about the design points that a wide probe
  /// leads to; see wide_probe.hpp.
  [[nodiscard]] std::optional<Estimate> probed(double rough) {
    std::vector<Tangent> points;
    add_probed_points(*run_, *sensitivities_, std::log(rough), points);
    ImportanceSampling sampling(*run_, MixtureLearning(*run_, *sensitivities_, points).of_design_points());
    if (!sampling.mixture().empty()) sampling.draw(std::min<Index>(probing_samples, run_->remaining() / 8));
    return sampling.failures() > 0 ? std::optional(sampling.estimate()) : std::nullopt;
  }

  /// Returns whether subset simulation is so far below importance sampling that it must have missed a part of
  /// the failure domain. A weighted mean is seldom far too high, however bad its weights: by Markov's
  /// inequality it is 20 times too high at most once in 20.
  [[nodiscard]] bool has_missed_a_way(const Estimate& subset) const {
    if (!by_importance_ || by_importance_->cov >= useless_cov) return false;
    const double margin = by_importance_->cov < trusted_cov ? trusted_gap : rough_gap;
    return by_importance_->interval[0] > margin * subset.interval[1];
  }

  SamplingRun* run_;
  const Sensitivities* sensitivities_;
  SplittingAttempt splitting_;
  double setup_cost_;
  PlainSampling plain_;
  /// A small subset simulation, which finds failed samples for importance sampling.
  SubsetSimulation pilot_;
  std::optional<Estimate> by_importance_;
};

}  // namespace telm::detail
