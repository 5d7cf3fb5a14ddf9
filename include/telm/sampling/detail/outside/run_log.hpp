// The runs of an outside model that one analysis has made, each with the sample that gave its load and the
// cheap model's demand under that load.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/outside/cheap_fit.hpp"
#include "telm/sampling/detail/outside/demand_link.hpp"
#include "telm/sampling/detail/outside/tail_pool.hpp"
#include "telm/sampling/outside_loads.hpp"

namespace telm::detail {

class RunLog {
 public:
  /// Finished runs, with the sample and the two models' demands of each.
  struct Selection {
    std::vector<PoolSample> samples;
    std::vector<DemandPair> demands;
  };

  explicit RunLog(const Demand& demand) : demand_(demand) {}

  [[nodiscard]] const std::vector<OutsideRun>& runs() const { return runs_; }
  /// Returns the sample that gave each run's load.
  [[nodiscard]] const std::vector<PoolSample>& samples() const { return samples_; }
  /// Returns the cheap model's demand in each run.
  [[nodiscard]] Vector cheap_demands() const {
    return Eigen::Map<const Vector>(cheap_demands_.data(), std::ssize(cheap_demands_));
  }
  /// Returns the outside model's demand in each run. It is infinite for a lost run.
  [[nodiscard]] Vector outside_demands() const {
    Vector demands(std::ssize(runs_));
    for (Index k = 0; k < demands.size(); ++k)
      demands[k] = runs_[k].lost() ? std::numeric_limits<double>::infinity() : demand_.of(runs_[k].history);
    return demands;
  }
  /// Returns the number of all runs, including those that were set aside.
  [[nodiscard]] Index spent() const { return std::ssize(runs_) + set_aside_; }

  /// Runs the outside model on the response's loads under the samples, and returns the position of each one's
  /// run. A load is never run twice.
  std::vector<std::size_t> run(OutsideRunner& runner, const AnyResponse& response,
                               const std::vector<const PoolSample*>& samples,
                               const OutsideRunner::Watch& watch) {
    std::vector<OutsideRun> all = runs_;
    std::vector<std::size_t> places;
    for (const PoolSample* sample : samples) {
      const Vector u = sample->u.cast<double>();
      Matrix load = acting_load(response, u);
      const auto same = [&](const OutsideRun& run) { return run.load == load; };
      places.push_back(static_cast<std::size_t>(std::find_if(all.begin(), all.end(), same) - all.begin()));
      if (places.back() < all.size()) continue;
      all.push_back({std::move(load), load_history(response.excitation(), u)});
      samples_.push_back(*sample);
    }
    runner.run(all, runs_.size(), watch);
    runs_ = std::move(all);
    return places;
  }

  /// Forgets the runs so far, which still count as spent.
  void set_aside() {
    set_aside_ += std::ssize(runs_);
    reused_aside_ +=
        std::count_if(runs_.begin(), runs_.end(), [](const OutsideRun& run) { return run.reused; });
    runs_.clear();
    samples_.clear();
    cheap_demands_.clear();
  }

  /// Finds the cheap demands of the runs that have none yet.
  void compare_new(const AnyResponse& response) {
    while (cheap_demands_.size() < runs_.size()) {
      const std::optional<Matrix> history = cheap_history(response, runs_[cheap_demands_.size()]);
      cheap_demands_.push_back(history ? demand_.of(*history) : std::numeric_limits<double>::infinity());
    }
  }
  /// Finds the cheap demands of all runs anew, after a fit.
  void compare_all(const AnyResponse& response) {
    cheap_demands_.clear();
    compare_new(response);
  }

  /// Returns the finished runs from `first` on whose cheap demand is from `least` up to `most`.
  [[nodiscard]] Selection within(std::size_t first, double least, double most) const {
    Selection found;
    for (std::size_t k = first; k < runs_.size(); ++k) {
      if (runs_[k].lost() || cheap_demands_[k] < least || !(cheap_demands_[k] < most)) continue;
      found.samples.push_back(samples_[k]);
      found.demands.push_back({cheap_demands_[k], demand_.compared(runs_[k].history)});
    }
    return found;
  }

  /// Returns the runs that stayed below the threshold; or all runs, if those are too few for a fit.
  [[nodiscard]] std::vector<OutsideRun> standing_runs() const {
    constexpr std::size_t fewest = 3;
    std::vector<OutsideRun> standing = runs_;
    std::erase_if(standing,
                  [&](const OutsideRun& run) { return run.lost() || demand_.of(run.history) >= 1; });
    return standing.size() < fewest ? runs_ : standing;
  }

  [[nodiscard]] bool has_complete_run() const {
    return std::any_of(runs_.begin(), runs_.end(), [](const OutsideRun& run) { return run.fault.empty(); });
  }
  /// Returns whether a run has failed or was lost.
  [[nodiscard]] bool has_failure() const { return (outside_demands().array() >= 1).any(); }

  /// Returns the least of the `values`, one for each run, among the lost runs; or infinity if none was lost.
  [[nodiscard]] double least_of_lost(const Vector& values) const {
    double least = std::numeric_limits<double>::infinity();
    for (Index k = 0; k < values.size(); ++k) least = runs_[k].lost() ? std::min(least, values[k]) : least;
    return least;
  }

  /// Returns the least of the `values`, one for each run, among the runs that were seen to fail.
  [[nodiscard]] double least_of_failed(const Vector& values) const {
    double least = std::numeric_limits<double>::infinity();
    for (Index k = 0; k < values.size(); ++k)
      least = is_seen_failure(runs_[k]) ? std::min(least, values[k]) : least;
    return least;
  }

  /// Returns the number of runs whose histories pass the threshold.
  [[nodiscard]] Index seen_failures() const {
    return std::ranges::count_if(runs_, [&](const OutsideRun& run) { return is_seen_failure(run); });
  }

  /// Returns whether the lost runs may be collapses that the solver could not follow. They are not if their
  /// loads are clearly milder than those of the runs that were seen to fail, by Mann and Whitney's test on
  /// the `severities`, one for each run.
  [[nodiscard]] bool lost_runs_resemble_failures(const Vector& severities) const {
    constexpr double clearly = 2;  // In standard deviations of the test's count.
    const Vector demands = outside_demands();
    std::vector<double> lost;
    std::vector<double> failed;
    for (Index k = 0; k < demands.size(); ++k) {
      if (demands[k] >= 1) (runs_[k].lost() ? lost : failed).push_back(severities[k]);
    }
    double milder = 0;
    for (const double a : lost) {
      for (const double b : failed) milder += (a < b ? 0.5 : 0) - (a > b ? 0.5 : 0);
    }
    const auto variance =
        static_cast<double>(lost.size() * failed.size() * (lost.size() + failed.size() + 1)) / 12;
    return milder <= clearly * std::sqrt(variance);
  }

  /// Writes the counts and the demands of the runs into a result.
  void count(OutsideProbability& result) const {
    std::string first_fault;
    result.runs = spent();
    result.reused = reused_aside_;
    for (std::size_t k = 0; k < runs_.size(); ++k) {
      const OutsideRun& run = runs_[k];
      if (run.reused) ++result.reused;
      if (run.lost()) {
        ++(run.timed_out ? result.timed_out : result.crashed);
        if (first_fault.empty()) first_fault = run.fault;
      } else if (k < cheap_demands_.size()) {
        result.agreement.cheap_demands.push_back(cheap_demands_[k]);
        result.agreement.outside_demands.push_back(demand_.of(run.history));
      }
    }
    if (result.crashed + result.timed_out == 0) return;
    result.notes.push_back(std::to_string(result.crashed) + " runs crashed and " +
                           std::to_string(result.timed_out) +
                           " timed out; they count as failures. The first: " + first_fault);
  }

 private:
  [[nodiscard]] bool is_seen_failure(const OutsideRun& run) const {
    return !run.lost() && demand_.of(run.history) >= 1;
  }

  Demand demand_;
  std::vector<OutsideRun> runs_;
  std::vector<PoolSample> samples_;
  std::vector<double> cheap_demands_;
  Index set_aside_ = 0;
  Index reused_aside_ = 0;
};

}  // namespace telm::detail
