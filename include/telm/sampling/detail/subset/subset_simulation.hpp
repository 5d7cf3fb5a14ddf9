// Subset simulation as the mean of independent runs, called replicates, with Student's interval.
//
// The usual formula for the error of one run ignores the correlation between its levels, and comes out too
// small; the scatter of replicates includes it. A run that chooses its own levels is also biased, which no
// mean removes. So a first run only plans the levels and the spreads of the chains, and the replicates keep
// to that plan.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "telm/sampling/detail/half_step_ratio.hpp"
#include "telm/sampling/detail/subset/subset_replicate.hpp"
#include "telm/sampling/detail/weights.hpp"

namespace telm::detail {

/// Draws replicates within the budget of a run, and sums their estimates.
class SubsetSimulation {
 public:
  /// Each replicate has `chains` Markov chains, a multiple of block_rows. The replicates take the two routes
  /// in turn.
  SubsetSimulation(SamplingRun& run, Index chains, std::array<Route, 2> routes)
      : run_(&run), stream_(run.new_stream()), chains_(chains), routes_(routes) {}

  /// Makes the replicates from now on keep failing paths, if they are wanted. The state of a Markov chain
  /// cannot be made again cheaply, so these paths hold their normals, and are fewer where those are many.
  void keep_paths() {
    constexpr Index most_numbers = Index{1} << 22;  // They take 32 MB.
    constexpr Index fewest_paths = 64;
    const Index paths =
        std::clamp<Index>(most_numbers / run_->event().dimension, fewest_paths, FailureSample::usual_size);
    kept_ = run_->new_failure_sample(paths);
    paths_of_replicate_ = kept_.in_use() ? std::min(parts_of(paths, least_replicates), block_rows) : 0;
  }

  /// Returns the number of chains for a run. More chains make a replicate's estimate less skewed, but they
  /// must leave budget for many replicates, and fit in memory.
  [[nodiscard]] static Index chains_for(const SamplingRun& run) {
    // This pays for the least number of replicates, with one block of chains and eight levels each.
    constexpr Index budget_for_a_block = 60'000;
    // The samples of a level then take at most 128 MB on each thread, unless one block takes more.
    constexpr Index blocks_times_variables = 50'000;
    // Over a hundred chains are about the usual size of a subset simulation.
    constexpr Index most_blocks = 4;
    return block_rows * std::clamp<Index>(std::min(run.budget_left() / budget_for_a_block,
                                                   blocks_times_variables / run.event().dimension),
                                          1, most_blocks);
  }

  [[nodiscard]] Index replicates() const { return std::ssize(estimates_); }
  [[nodiscard]] Index failures() const { return failures_; }
  [[nodiscard]] double mean_levels() const {
    return levels_ / std::max(1.0, static_cast<double>(replicates()));
  }
  /// Returns the failed samples that were kept since the last call.
  [[nodiscard]] std::vector<FailedSample> take_failed() { return std::exchange(failed_samples_, {}); }

  /// Runs `count` more replicates, or as many as `budget` is likely to pay for, and returns how many it ran.
  /// It keeps `failed_samples` failed samples of each.
  Index draw(Index count, Index budget, Index failed_samples = 0) {
    budget = std::min(budget, run_->remaining());
    const double levels = replicates() > 0 ? mean_levels() + 1
                          : plan_.complete ? static_cast<double>(plan_.levels.size() + 2)
                                           : guessed_levels;
    count =
        std::min(count, budget / static_cast<Index>(levels * static_cast<double>(level_size() - chains_)));
    if (replicates() == 0 && budget >= level_size()) count = std::max<Index>(count, 1);
    if (count == 0) return 0;
    for (const auto& [result, paths] : run_->map(count, [&](Index i) {
           const std::uint64_t first_sample = static_cast<std::uint64_t>(replicates() + i) << 32U;
           ReplicateResult found =
               SubsetReplicate(run_->event(), routes_[(replicates() + i) % 2], stream_, first_sample, chains_)
                   .run(plan_, budget / count, std::max(failed_samples, paths_of_replicate_));
           ReplicatePaths own = paths_of(found, replicates() + i, budget / count - found.cost);
           if (failed_samples == 0) found.failed_samples.resize(0, 0);
           return std::pair(std::move(found), std::move(own));
         })) {
      kept_.add(paths.second);
      run_->spend(static_cast<double>(paths.first), 0);
      estimates_.push_back(result.probability);
      sums_.add(result.probability);
      failures_ += result.failures;
      levels_ += static_cast<double>(result.levels.size() + 1);
      samples_ += result.cost;
      sure_.add(result.probability_of(result.failures - result.unsolved_failures));
      collapsed_.add(result.probability_of(result.collapsed_failures));
      unsolved_.add(result.probability_of(result.unsolved_failures));
      unsolved_failures_ += result.unsolved_failures;
      run_->spend(static_cast<double>(result.cost), result.diverged, result.unsolved);
      for (Index k = 0; k < result.failed_samples.cols(); ++k)
        failed_samples_.push_back({result.failed_samples.col(k), result.probability});
    }
    run_->report(SamplingMethod::subset, estimate());
    return count;
  }

  /// Returns the estimate so far. If no sample has failed, the upper bound is that of the independent samples
  /// of the first levels alone, since later levels prove nothing about a failure that g does not lead to.
  [[nodiscard]] Estimate estimate() const { return estimate_of(sums_, failures_); }

  [[nodiscard]] double rough_probability() const { return failures_ > 0 ? estimate().probability : 0; }

  /// Plans the levels by one run, if the budget allows it. Returns false if that run found no level beyond
  /// its first samples, because failure is common or g is flat.
  bool plan() {
    if (run_->remaining() < least_levels_to_plan * level_size()) return true;
    const RandomStream stream = run_->new_stream();
    const ReplicateResult result = run_->map(1, [&](Index) {
      return SubsetReplicate(run_->event(), routes_[0], stream, 0, chains_).run({}, run_->remaining() / 4, 0);
    })[0];
    run_->spend(static_cast<double>(result.cost), result.diverged, result.unsolved);
    plan_ = {result.levels, result.failures > 0};
    return !plan_.levels.empty();
  }

  /// Returns the route that gives the higher estimates, since one that misses a part of the failure domain
  /// gives too little. Pairs of replicates vote, because a poor route now and then gives a very large value
  /// that would decide a mean.
  [[nodiscard]] Route better_route() const {
    Index lead = 0;
    for (Index i = 1; i < replicates(); i += 2) lead += estimates_[i - 1] >= estimates_[i] ? 1 : -1;
    return routes_[lead >= 0 ? 0 : 1];
  }

  /// Draws the fewest replicates that give an interval.
  void start() {
    while (replicates() < least_replicates && draw(least_round, run_->remaining()) > 0)
      run_->trust(failures_ > 0 && sound());
  }

  /// Draws until the target or the budget is reached, unless there is no sign of failure.
  void finish() {
    while (failures_ > 0 && !(estimate().cov <= run_->options().cov && sound())) {
      run_->trust(sound());
      const double n = static_cast<double>(replicates());
      const double ratio = estimate().cov / run_->options().cov;
      const double wanted =
          std::clamp<double>(std::min(n * ratio * ratio - n, n), least_round, largest_round);
      if (draw(static_cast<Index>(wanted), run_->remaining()) == 0) break;
      prolonged_ = true;
    }
  }

  [[nodiscard]] SampledProbability result() const {
    const bool trusted = failures_ == 0 || sound();
    if (!trusted)
      run_->note("Too few replicates of subset simulation carry the sum for its interval to hold.");
    return run_->result(SamplingMethod::subset, {estimate()},
                        {.failures = failures_, .replicates = replicates()}, trusted,
                        prolonged_ ? sums_.stopping_factor(replicates()) : 1,
                        {collapsed_.share_in(sure_),
                         unsolved_.share_in(sums_),
                         unsolved_failures_,
                         {estimate_of(sure_, failures_ - unsolved_failures_)}});
  }

  /// Returns the result, with the time step checked if the event asks for that.
  [[nodiscard]] SampledProbability checked_result() {
    std::vector<SampledProbability> results{result()};
    if (kept_.in_use())
      run_->attach_paths(kept_, replay_by([](const Failure& failure) { return failure.normals; }), results);
    if (!run_->event().at_half_step || !results.front().converged()) return results.front();
    run_->trust(true);
    const FailureEvent finer = run_->event().at_half_step();
    compare_half_step(*run_, results, [&](std::vector<PairedSums>& sums) {
      return draw_pairs(finer, results.front().probability, sums.front());
    });
    return results.front();
  }

 private:
  /// The estimates of replicates are skewed, so Student's interval needs about this many.
  static constexpr Index least_replicates = 24;

  /// The replicates of one round: enough to share among threads, and few enough to report progress.
  static constexpr Index least_round = 8;
  static constexpr Index largest_round = 128;

  /// The levels that a replicate is expected to take before any has run: those of a probability of 1e-8.
  static constexpr double guessed_levels = 8;

  /// The plan may take a quarter of the budget, and is made only if that pays for ten levels.
  static constexpr Index least_levels_to_plan = 40;

  /// A replicate that checks the time step ends after about this many levels, more than any practical
  /// probability needs.
  static constexpr Index most_paired_levels = 20;

  /// The replicates must be worth a third as many equal ones, within these limits: fewer give no variance,
  /// and more give a good interval however many it took.
  static constexpr double least_effective = 4;
  static constexpr double ample_effective = 100;

  [[nodiscard]] Index level_size() const { return chains_ * SubsetReplicate::chain_length; }

  /// The histories that it took to see how some samples fail, and those that may be kept as failing paths.
  using ReplicatePaths = std::pair<Index, std::vector<Failure>>;

  /// Runs the failed samples of a replicate once more, since its chains know only their margins. It runs no
  /// more of them than the `spare` histories allow.
  [[nodiscard]] ReplicatePaths paths_of(const ReplicateResult& result, Index number, Index spare) const {
    const Index count = std::min({paths_of_replicate_, result.failed_samples.cols(), spare});
    if (count <= 0) return {};
    const Matrix u = result.failed_samples.leftCols(count).transpose();
    const double log_weight = std::log(result.probability / static_cast<double>(count));
    FailureSample kept = kept_.for_task();
    run_->event().outcomes()(u, [&](Index row, Index level, Index /*entry*/, const WayOfFailing& way) {
      if (level + 1 == run_->event().levels)
        kept.offer({level, number, row, log_weight, way}, u, row, u.cols());
    });
    return {count, kept.take()};
  }

  [[nodiscard]] Estimate estimate_of(const WeightSums& sums, Index failures) const {
    if (failures == 0) return binomial_estimate(0, replicates() * level_size());
    if (mean_levels() == 1) return binomial_estimate(failures, samples_);
    // A few replicates can agree by chance. So the c.o.v. is at least that which independent samples at every
    // level would give.
    const double levels = mean_levels();
    const double mean = sums.mean(replicates()).probability;
    const double least = levels * (std::pow(mean, -1 / levels) - 1) / static_cast<double>(level_size());
    Estimate found = sums.mean(replicates(), std::sqrt(least / static_cast<double>(replicates())));
    found.samples = samples_;
    return found;
  }

  /// Returns whether enough replicates carry the sum. Chains that hardly move give estimates that are mostly
  /// far too low, and now and then far too high.
  [[nodiscard]] bool sound() const {
    if (mean_levels() == 1) return true;
    return sums_.effective() >=
           std::clamp(static_cast<double>(replicates()) / 3, least_effective, ample_effective);
  }

  /// Adds a round of pairs for the half-step ratio, or returns false if the budget allows none. Each
  /// replicate aims at failure at either time step, and its failed samples show how that divides between the
  /// two.
  bool draw_pairs(const FailureEvent& finer, double probability, PairedSums& sums) {
    constexpr Index count = least_round;
    const Index dimension = run_->event().dimension;
    const Index allowance =
        std::min(run_->remaining() / (3 * count) - 2 * block_rows, most_paired_levels * level_size());
    if (allowance < 2 * level_size()) return false;
    const FailureEvent either = event_of(finer.dimension, [&](Route route) -> Margins {
      return [whole = run_->event().margins(route), half = finer.margins(route), dimension](const Matrix& u,
                                                                                            Vector& g) {
        Vector other(g.size());
        whole(u.leftCols(dimension), g);
        half(u, other);
        for (Index i = 0; i < g.size(); ++i)
          g[i] = std::isnan(other[i]) ? other[i] : std::min(g[i], other[i]);
      };
    });
    const RandomStream stream = run_->new_stream();
    for (const auto& [cost, whole, half] : run_->map(count, [&](Index i) {
           const ReplicateResult result = SubsetReplicate(either, Route::direct, stream,
                                                          static_cast<std::uint64_t>(i) << 32U, block_rows)
                                              .run({}, allowance, block_rows);
           const Matrix u = result.failed_samples.transpose();
           const auto share = [&](const FailureEvent& event) {
             double sum = 0;
             if (result.failures == 0) return sum;
             event.outcomes()(u.leftCols(event.dimension),
                              [&](Index, Index level, Index, const WayOfFailing&) {
                                if (level + 1 == finer.levels)
                                  sum += result.probability / (block_rows * probability);
                              });
             return sum;
           };
           return std::tuple(result.cost + block_rows, share(run_->event()), share(finer));
         })) {
      run_->spend(static_cast<double>(3 * cost), 0);
      sums.add(whole, half);
    }
    sums.count(count);
    return true;
  }

  SamplingRun* run_;
  RandomStream stream_;
  Index chains_;
  std::array<Route, 2> routes_;
  LevelPlan plan_;
  std::vector<double> estimates_;
  WeightSums sums_;  ///< The replicates' estimates, with unsolved samples counted as failures.
  WeightSums sure_;
  WeightSums collapsed_;
  WeightSums unsolved_;
  Index unsolved_failures_ = 0;
  /// Whether the number of replicates depended on their c.o.v., which biases the mean.
  bool prolonged_ = false;
  std::vector<FailedSample> failed_samples_;
  Index failures_ = 0;
  Index samples_ = 0;
  double levels_ = 0;
  FailureSample kept_{0, 0};
  Index paths_of_replicate_ = 0;  ///< The failed samples that each replicate offers as paths.
};

}  // namespace telm::detail
