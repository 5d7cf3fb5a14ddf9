// The estimate of splitting along time. After the pilot has fitted the committor, independent weighted
// ensembles (weighted_ensemble.hpp) are run. Their mean is the estimate, and their scatter gives the
// interval. One run gives the probability of every level at every time.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/half_step_ratio.hpp"
#include "telm/sampling/detail/splitting/ensemble_replay.hpp"
#include "telm/sampling/detail/splitting/pilot.hpp"
#include "telm/sampling/detail/weights.hpp"

namespace telm::detail {

class Splitting {
 public:
  /// The paths of an ensemble that are enough for the rarest events.
  static constexpr Index full_size = 128;

  /// The pilot must have learnt before run() is called. `size` is the number of paths in an ensemble of a
  /// fixed structure.
  Splitting(SamplingRun& run, const SteppedFamily& family, const Passage& passage, Pilot& pilot,
            Index size = full_size)
      : run_(&run),
        family_(&family),
        passage_(passage),
        pilot_(pilot),
        size_(size),
        stream_(run.new_stream()),
        curves_(passage.size(), std::vector<WeightSums>(passage.stretches() + 1)),
        sure_(curves_),
        collapsed_(passage.size()),
        unsolved_(passage.size()),
        failures_(Vector::Zero(passage.size())),
        unsolved_paths_(failures_),
        kept_(run.new_failure_sample()) {}

  [[nodiscard]] bool saw_failure() const { return !last().empty(); }
  [[nodiscard]] Estimate estimate() const { return estimate_of(last()); }

  /// Draws ensembles until the last level reaches the target c.o.v. and passes its checks, or the budget is
  /// spent, and then returns true. Once the run has cost `patience` histories, it gives up and returns false
  /// if a check fails, or if finishing would take more than other_cost(probability), the histories of another
  /// method.
  bool run(Index patience, const std::function<double(double probability)>& other_cost) {
    unforeseen_ = pilot_.unforeseen_share();
    draw(ensembles().second);
    for (int refinements = 0; !lost_form_;) {
      const bool sound = doubt().empty();
      run_->trust(sound);
      double needed = needed_for(last());
      if (sound && needed <= 1) {
        if (top_ensembles_ == 0) top_ensembles_ = ensembles_;
        const double most =
            most_for_lower_levels * static_cast<double>(top_ensembles_) / static_cast<double>(ensembles_);
        for (const std::vector<WeightSums>& curve : curves_) {
          if (needed_for(curve.back()) <= most) needed = std::max(needed, needed_for(curve.back()));
        }
        if (needed <= 1) return true;
      }
      const bool slow = (needed - 1) * histories_ > other_cost(estimate().probability);
      // A method that is left less than has been spent could not make up for the estimate that would be lost.
      const bool is_too_late = saw_failure() && run_->remaining_in_doubt() < run_->cost();
      if (run_->cost() >= patience && (!sound || slow) && !is_too_late) return false;
      for (int k = 0; k < 2 && (needed > slow_progress || !sound) && refinements < most_refinements;
           ++k, ++refinements)
        pilot_.refine();
      const double growth = sound ? std::clamp(needed - 1, least_growth, 1.0) : 1;
      // Many ensembles forecast well how many more are needed, and MPI ranks do best with few, large rounds.
      const bool leaps = sound && ensembles_ >= telling_ensembles && needed > leap_from;
      const double more =
          (leaps ? std::min(needed / 2, longest_leap) - 1 : growth) * static_cast<double>(ensembles_);
      if (draw(sound ? std::llround(more) : std::min(ensembles_, telling_ensembles)) == 0) return true;
      prolonged_ = true;
    }
    return false;
  }

  /// Returns why the estimate cannot be trusted, or an empty string if it can.
  [[nodiscard]] std::string doubt() const {
    if (lost_form_) return "at some values of the parameters the load cannot be stepped";
    if (!saw_failure()) return "no path reached failure";
    if (unforeseen_ > most_unforeseen) {
      return "it does not foresee " + percent(unforeseen_) + " of the failures that a wide probe found";
    }
    if (last().effective() < least_effective)
      return "its ensembles are worth only " + to_text(last().effective(), 2) + " equal ones";
    return {};
  }

  /// Returns a result for each level, with the time step checked if the event asks for that.
  [[nodiscard]] std::vector<SampledProbability> results() {
    const std::string reason = doubt();
    if (!reason.empty() && saw_failure()) run_->note("Splitting cannot be trusted: " + reason + ".");
    std::vector<SampledProbability> all;
    for (Index k = 0; k < passage_.size(); ++k) {
      const WeightSums& sums = curves_[k].back();
      const bool sound = k + 1 == passage_.size() ? reason.empty() : sums.effective() >= least_effective;
      std::vector<Estimate> curve;
      for (const WeightSums& so_far : curves_[k]) curve.push_back(estimate_of(so_far));
      LossShares losses{collapsed_[k].share_in(sure_[k].back()), unsolved_[k].share_in(sums),
                        std::llround(unsolved_paths_[k])};
      for (const WeightSums& so_far : sure_[k]) losses.sure.push_back(estimate_of(so_far));
      all.push_back(run_->result(SamplingMethod::splitting, curve,
                                 {.failures = std::llround(failures_[k] + unsolved_paths_[k]),
                                  .effective_failures = sums.effective(),
                                  .largest_weight_share = sums.largest_share(),
                                  .unreached_share = unforeseen_,
                                  .replicates = ensembles_},
                                 sound, prolonged_ ? sums.stopping_factor(ensembles_) : 1, losses));
    }
    if (kept_.in_use()) {
      run_->attach_paths(
          kept_,
          replay_of({*family_, passage_, ensembles().first, stream_, run_->options().seed, steerings_}), all);
    }
    if (run_->event().at_half_step && saw_failure())
      compare_half_step(*run_, all, [&](std::vector<PairedSums>& sums) { return draw_twins(all, sums); });
    return all;
  }

 private:
  /// The lower levels may raise the work to this multiple of what the last level took, so that a whole tail
  /// costs less than twice its rarest point.
  static constexpr double most_for_lower_levels = 1.8;
  /// The ensembles must be worth this many equal ones, since fewer give no interval.
  static constexpr double least_effective = 12;
  /// If the committor fails to foresee more than this share of the wide probe's failures, it has missed a
  /// part of the failure domain.
  static constexpr double most_unforeseen = 0.2;
  /// The most further pilot runs, which bounds their cost where they do not help.
  static constexpr int most_refinements = 12;
  /// This many ensembles know their own variance well.
  static constexpr Index telling_ensembles = 512;

  /// While this many times the ensembles so far are needed, a better committor is worth more pilot runs.
  static constexpr double slow_progress = 3;

  /// A round adds at least this share of the ensembles so far, so that the last rounds are few.
  static constexpr double least_growth = 0.125;

  /// A round usually at most doubles the ensembles. If over leap_from times as many are needed, it goes half
  /// way there, by a factor of at most longest_leap.
  static constexpr double leap_from = 4;
  static constexpr double longest_leap = 8;

  /// The estimates of ensembles are skewed, so Student's interval needs about this many.
  static constexpr Index least_ensembles = 24;

  /// A random structure takes many small ensembles, since each has only one draw of the parameters.
  static constexpr Index small_size = 32;
  static constexpr Index least_random_ensembles = 160;

  /// The ensembles between reports of progress, unless the executor needs more to be busy.
  static constexpr Index between_reports = 256;

  /// The ensembles in a round of the half-step check: enough for a variance, and few enough not to overshoot
  /// the need.
  static constexpr Index fewest_twins = 12;
  static constexpr Index most_twins = 256;

  [[nodiscard]] const WeightSums& last() const { return curves_.back().back(); }

  [[nodiscard]] Estimate estimate_of(const WeightSums& sums) const {
    Estimate estimate = sums.mean(ensembles_);
    estimate.samples = std::llround(histories_);
    return estimate;
  }

  /// Returns the number of ensembles that the target c.o.v. needs, divided by the number so far.
  [[nodiscard]] double needed_for(const WeightSums& sums) const {
    return std::pow(sums.mean(ensembles_).cov / run_->options().cov, 2);
  }

  /// Returns the size of an ensemble and the least number of them. An ensemble must hold paths at every stage
  /// of the way to failure at once, or its estimate is heavy-tailed.
  [[nodiscard]] std::pair<Index, Index> ensembles() const {
    return family_->parameters() > 0 ? std::pair<Index, Index>(small_size, least_random_ensembles)
                                     : std::pair<Index, Index>(size_, least_ensembles);
  }

  /// Returns how many ensembles may run together, which changes no result. An ensemble returns all the
  /// failures that could still be kept. With very many levels those take much memory, until earlier ensembles
  /// have filled the sample.
  [[nodiscard]] Index most_at_once() const {
    constexpr Index many_levels = 32;
    if (!kept_.in_use() || passage_.size() <= many_levels) return std::numeric_limits<Index>::max();
    return std::max(run_->options().executor.size(), drawn_);
  }

  /// Runs `count` ensembles, or as many as the budget is sure to pay for.
  [[nodiscard]] std::vector<EnsembleSums> run_ensembles(const EnsemblePlan& plan, Index count) {
    std::vector<EnsembleSums> all;
    while (std::ssize(all) < count) {
      const Index now =
          std::min({count - std::ssize(all), run_->remaining() / plan.most_histories(), most_at_once()});
      if (now == 0) break;
      for (EnsembleSums& sums : run_->map(now, [&](Index k) {
             return family_->run(pilot_.steering(), passage_, plan, stream_, drawn_ + k);
           })) {
        run_->spend(sums.histories, plan.twins ? 0 : sums.diverged,
                    plan.twins ? 0 : sums.unsolved_paths[passage_.size() - 1]);
        kept_.add(std::exchange(sums.kept, {}));
        all.push_back(std::move(sums));
      }
      drawn_ += now;
    }
    return all;
  }

  /// Adds up to `count` ensembles to the estimate, and returns how many. The result does not depend on how
  /// often it reports progress.
  Index draw(Index count) {
    const Index before = ensembles_;
    const Index batch = std::max<Index>(between_reports, 8 * run_->options().executor.size());
    if (kept_.in_use()) steerings_.emplace_back(drawn_, pilot_.steering());
    for (Index asked = 0; asked < count && asked == ensembles_ - before; asked += batch) {
      add(run_ensembles({.size = ensembles().first, .kept = &kept_}, std::min(batch, count - asked)));
      run_->report(SamplingMethod::splitting, estimate());
    }
    pilot_.steering().parameters.fit(run_->new_stream());
    return ensembles_ - before;
  }

  void add(const std::vector<EnsembleSums>& all) {
    for (const EnsembleSums& sums : all) {
      pilot_.steering().observe(sums);
      lost_form_ = lost_form_ || std::isnan(sums.passed(0, 0));
      for (Index k = 0; k < passage_.size(); ++k) {
        double so_far = 0;
        double unsolved = 0;
        for (Index j = 0; j < sums.passed.rows(); ++j) {
          sure_[k][j].add(so_far += sums.passed(j, k));
          curves_[k][j].add(so_far + (unsolved += sums.unsolved(j, k)));
        }
        collapsed_[k].add(sums.collapsed[k]);
        unsolved_[k].add(unsolved);
      }
      add_scaled(failures_, 1, sums.failures);
      add_scaled(unsolved_paths_, 1, sums.unsolved_paths);
      histories_ += sums.histories;
    }
    ensembles_ += std::ssize(all);
  }

  /// Adds a round of pairs for the half-step ratio, from ensembles in which each path has a twin at half the
  /// step. Returns false if the budget allows none.
  bool draw_twins(const std::vector<SampledProbability>& results, std::vector<PairedSums>& pairs) {
    const std::vector<EnsembleSums> all =
        run_ensembles({.size = small_size, .twins = true},
                      std::clamp<Index>(std::max(ensembles_ / 16, twins_ / 4), fewest_twins, most_twins));
    twins_ += std::ssize(all);
    for (const EnsembleSums& sums : all) {
      for (Index k = 0; k < passage_.size(); ++k) {
        pairs[k].add(sums.passed.col(k).sum() / results[k].probability,
                     sums.by_twins[k] / results[k].probability);
        pairs[k].count(1);
      }
    }
    return !all.empty();
  }

  SamplingRun* run_;
  const SteppedFamily* family_;
  Passage passage_;
  Pilot& pilot_;
  Index size_;
  RandomStream stream_;
  /// For each level and time, the weight that has passed or is unsolved by then.
  std::vector<std::vector<WeightSums>> curves_;
  std::vector<std::vector<WeightSums>> sure_;  ///< As curves_, without the unsolved paths.
  std::vector<WeightSums> collapsed_;          ///< For each level, as are the next three members.
  std::vector<WeightSums> unsolved_;
  Vector failures_;
  Vector unsolved_paths_;
  FailureSample kept_;
  std::vector<std::pair<Index, Steering>> steerings_;  ///< See EnsembleReplay.
  Index drawn_ = 0;
  Index twins_ = 0;          ///< The ensembles that had twins.
  Index ensembles_ = 0;      ///< The ensembles in the estimate.
  Index top_ensembles_ = 0;  ///< Their number when the last level reached the target.
  double histories_ = 0;
  double unforeseen_ = 0;
  bool prolonged_ = false;  ///< Whether their number depended on their c.o.v., which biases the mean.
  bool lost_form_ = false;  ///< Whether some parameters gave a load with no step form.
};

}  // namespace telm::detail
