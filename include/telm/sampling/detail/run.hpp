// What all sampling methods share: the event whose probability is wanted, the budget, the count of what has
// been spent, and the making of the result.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/detail/blocks.hpp"
#include "telm/core/detail/intervals.hpp"
#include "telm/core/detail/transfer.hpp"
#include "telm/core/random.hpp"
#include "telm/sampling/detail/failing/failure_sample.hpp"
#include "telm/sampling/detail/losses.hpp"
#include "telm/sampling/detail/vectors.hpp"
#include "telm/sampling/result.hpp"

namespace telm::detail {

/// A function that sets the margin g of the sample in each row of u, for at most block_rows rows. Failure is
/// g <= 0, and NaN marks a sample that collapsed or is unsolved. It owns a workspace, so each thread needs
/// its own.
using Margins = std::function<void(const Matrix& u, Vector& g)>;

/// The margin by which subset simulation approaches an event at one instant. All have the same failure
/// domain, but rank the safe samples differently. That matters for a response which fails at the instant
/// because it passed a point of no return long before: its value at the instant gives no warning of that.
enum class Route {
  direct,         ///< By the response at the instant.
  by_passage,     ///< By the peak over time until that reaches the barrier, then by the instant.
  by_either_side  ///< As by_passage, but a peak of either sign will do, as it may start a collapse.
};

/// A function that is told that the sample in a row passes a level. `entry` is the first entry of the curve
/// against time that counts the passage.
using Pass = std::function<void(Index row, Index level, Index entry, const WayOfFailing& way)>;

/// A function that runs the samples in the rows of u, and calls `pass` for each level that a sample passes. A
/// collapse passes all levels, and an unsolved sample no further one; the function returns those lost
/// samples. It owns a workspace, so each thread needs its own.
using Outcomes = std::function<std::vector<Loss>(const Matrix& u, const Pass& pass)>;

/// An event in standard normal space. It may have several nested levels, of which the last is the rarest.
struct FailureEvent {
  Index dimension = 0;                         ///< The number of standard normals.
  std::function<Margins(Route)> margins = {};  ///< Makes the margins of the last level, for one thread.
  std::function<Outcomes()> outcomes = {};     ///< Makes the outcomes of all levels, for one thread.
  bool has_detours = false;  ///< Whether the routes differ, as they do for a response at one instant.
  Index levels = 1;
  std::vector<double> times = {};  ///< The times of the curve against time; only first passage has one.
  /// Makes the event at half the time step, whose first variables are those of this event. It is empty unless
  /// the step is to be checked.
  std::function<FailureEvent()> at_half_step = {};
  /// The power of the half-step ratio that extrapolates the probability to a step of 0. With 0 the ratio is
  /// only reported.
  double extrapolation = 0;
  /// Makes the failing paths of a level from the failures that a method has kept. It is empty if no paths are
  /// wanted.
  std::function<std::shared_ptr<const FailingPaths>(Index level, KeptFailures,
                                                    std::shared_ptr<const PathReplay>)>
      failing_paths = {};
  Index parameters = 0;  ///< The first normals that belong to a random structure, which the paths keep.

  [[nodiscard]] Index entries() const { return std::max<Index>(std::ssize(times), 1); }
};

/// Returns the event g <= 0, which has one level and no curve against time.
inline FailureEvent event_of(Index dimension, const std::function<Margins(Route)>& margins) {
  const auto outcomes = [margins]() -> Outcomes {
    return [own = margins(Route::direct)](const Matrix& u, const Pass& pass) {
      Vector g(u.rows());
      own(u, g);
      std::vector<Loss> losses;
      for (Index row = 0; row < g.size(); ++row) {
        if (std::isnan(g[row])) losses.push_back({.row = row, .unsolved = is_unsolved(g[row])});
        if (settled_margin(g[row]) <= 0 && !is_unsolved(g[row])) pass(row, 0, 0, {});
      }
      return losses;
    };
  };
  return {dimension, margins, outcomes};
}

/// A failed sample, and the share of the failure probability that it stands for, up to a common factor.
struct FailedSample {
  Vector u;
  double mass = 0;
};

/// Returns one block of the failed samples as rows. The last sample is repeated to fill the last block.
inline Matrix block_of(const std::vector<FailedSample>& failed_samples, Index block) {
  Matrix u(block_rows, failed_samples[0].u.size());
  for (Index row = 0; row < block_rows; ++row) {
    const Vector& sample =
        failed_samples[std::min(block * block_rows + row, std::ssize(failed_samples) - 1)].u;
    for (Index j = 0; j < sample.size(); ++j) u(row, j) = sample[j];
  }
  return u;
}

/// The state that the methods of one run share: the event, the options, the random streams, the cost and the
/// notes.
class SamplingRun {
 public:
  SamplingRun(FailureEvent event, SamplingOptions options)
      : event_(std::move(event)), options_(std::move(options)) {}

  [[nodiscard]] const FailureEvent& event() const { return event_; }
  [[nodiscard]] const SamplingOptions& options() const { return options_; }
  template <std::invocable<Index> F>
  [[nodiscard]] auto map(Index count, const F& task) const {
    return map_results(options_.executor, count, task);
  }

  /// Returns a stream of random numbers that no other stage of the run has used.
  [[nodiscard]] RandomStream new_stream() { return RandomStream(options_.seed, streams_++); }

  /// Returns an empty sample of failures for one method. It is not in use if no failing paths are wanted.
  [[nodiscard]] FailureSample new_failure_sample(Index size = FailureSample::usual_size) const {
    return {event_.failing_paths ? event_.levels : 0, options_.seed, size};
  }

  /// Gives the results their failing paths. The last result is that of the last level.
  void attach_paths(const FailureSample& sample, const std::shared_ptr<const PathReplay>& replay,
                    std::vector<SampledProbability>& results) const {
    for (Index k = 0; k < std::ssize(results); ++k) {
      const Index level = event_.levels - std::ssize(results) + k;
      KeptFailures kept = sample.of_level(level);
      if (!kept.failures.empty()) results[k].failing = event_.failing_paths(level, std::move(kept), replay);
    }
  }

  [[nodiscard]] Index diverged() const { return diverged_; }
  [[nodiscard]] Index unsolved() const { return unsolved_; }
  [[nodiscard]] Index cost() const { return cost_; }
  [[nodiscard]] Index budget_left() const {
    return cancelled_ ? 0 : std::max<Index>(0, options_.max_samples - cost_);
  }
  /// Returns the histories that may be spent now. The default budget is large, so only a method that is
  /// trusted gets all of it.
  [[nodiscard]] Index remaining() const { return trusted_ ? budget_left() : remaining_in_doubt(); }
  /// Returns the histories that a method may spend before it is trusted.
  [[nodiscard]] Index remaining_in_doubt() const {
    if (options_.max_samples != default_max_samples) return budget_left();
    return std::clamp<Index>(budget_in_doubt - cost_, 0, budget_left());
  }
  /// Says whether the checks of the running method pass.
  void trust(bool trusted) { trusted_ = trusted; }

  /// Adds to the cost, in histories, and to the counts of collapsed and unsolved samples.
  void spend(double samples, double diverged, double unsolved = 0) {
    cost_ += static_cast<Index>(std::ceil(samples - 1e-6));
    diverged_ += std::llround(diverged);
    unsolved_ += std::llround(unsolved);
  }
  void spend_on_searches(double histories) {
    spend(histories, 0);
    search_cost_ += std::llround(histories);
  }

  /// Calls the progress callback. If that cancels, no budget remains, so every stage ends by itself.
  void report(SamplingMethod method, const Estimate& estimate) {
    if (cancelled_) return;
    cancelled_ = !report_progress(options_.progress, options_.executor, {method, cost_, estimate});
  }

  void note(std::string text) { notes_.push_back(std::move(text)); }

  /// Returns the result of a method. `curve` is the probability against time, and ends with the estimate. If
  /// that has converged, the curve is multiplied by `stopping_factor`, which removes the bias of stopping at
  /// a target c.o.v. The curve and the diagnostics must count unsolved samples as failures; `losses` serves
  /// to take them out.
  [[nodiscard]] SampledProbability result(SamplingMethod method, std::vector<Estimate> curve,
                                          SamplingDiagnostics diagnostics, bool trusted = true,
                                          double stopping_factor = 1, const LossShares& losses = {}) const {
    const Estimate& estimate = curve.back();
    SamplingStatus status = SamplingStatus::converged;
    if (!(estimate.cov <= options_.cov)) status = SamplingStatus::budget_spent;
    const bool is_open = losses.unsolved > options_.cov;
    if (!trusted || is_open) status = SamplingStatus::unreliable;
    if (diagnostics.failures == 0) status = SamplingStatus::no_failure;
    if (cancelled_ && status != SamplingStatus::converged) status = SamplingStatus::cancelled;
    diagnostics.search_cost = search_cost_;
    diagnostics.notes = notes_;
    diagnostics.failures -= losses.unsolved_samples;
    if (is_open) diagnostics.notes.push_back(unsolved_note(losses.unsolved));
    if (losses.unsolved_samples > 0) leave_out_unsolved(losses.sure, curve);
    for (Estimate& one : curve) {
      if (status != SamplingStatus::converged || std::isinf(one.cov)) continue;
      one.probability = std::min(one.probability * stopping_factor, 1.0);
      one.interval = {std::min(one.interval[0] * stopping_factor, one.probability),
                      std::clamp(one.interval[1] * stopping_factor, one.probability, 1.0)};
    }
    SampledProbability found{estimate, method, status, cost_, diverged_, std::move(diagnostics)};
    found.collapsed_share = losses.collapsed;
    found.unsolved_share = losses.unsolved;
    found.unsolved = unsolved_;
    if (curve.size() != event_.times.size()) return found;
    found.against_time.resize(curve.size());
    double bound = 1;
    for (std::size_t j = curve.size(); j-- > 0;) {
      // A sample that has failed by one time has failed by any later time, so a later upper end bounds this
      // one.
      bound = curve[j].interval[1] = std::max(std::min(curve[j].interval[1], bound), curve[j].interval[0]);
      if (std::isinf(curve[j].cov)) curve[j].probability = 0;
      found.against_time[j] = {curve[j], event_.times[j]};
    }
    return found;
  }

 private:
  /// The most that a run with the default budget spends while its checks fail. It leaves room for each method
  /// to have its turn, and spares the user a long wait for an unreliable answer.
  static constexpr Index budget_in_doubt = 300'000;

  static std::string unsolved_note(double share) {
    return "Unsolved samples are " + percent(share) +
           " of the interval's upper end, and may be safe or failed: a time step could not be solved, a "
           "user's function gave NaN, or far parameters gave no structure.";
  }

  /// Takes the unsolved samples out of the curve, except from the upper ends of its intervals. Where no
  /// failure is sure, the probability becomes that upper end.
  static void leave_out_unsolved(const std::vector<Estimate>& sure, std::vector<Estimate>& curve) {
    for (std::size_t j = 0; j < curve.size(); ++j) {
      const double upper = std::max(curve[j].interval[1], std::isinf(sure[j].cov) ? 0 : sure[j].probability);
      curve[j] = {.probability = std::isinf(sure[j].cov) ? upper : sure[j].probability,
                  .cov = sure[j].cov,
                  .interval = {sure[j].interval[0], upper},
                  .samples = curve[j].samples};
    }
  }

  FailureEvent event_;
  SamplingOptions options_;
  std::uint64_t streams_ = 0;
  Index cost_ = 0;
  Index search_cost_ = 0;
  Index diverged_ = 0;
  Index unsolved_ = 0;
  bool cancelled_ = false;
  bool trusted_ = false;
  std::vector<std::string> notes_;
};

}  // namespace telm::detail
