// A probability by plain Monte Carlo: the share of independent standard normal samples that fail. It cannot
// miss a region of failure, but needs (1 - p) / (p cov^2) samples.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <tuple>
#include <vector>

#include "telm/sampling/detail/half_step_ratio.hpp"

namespace telm::detail {

/// Counts the samples that pass each level of an event. A member that takes no level refers to the last.
class PlainSampling {
 public:
  /// Sampling does not stop at fewer failures than this. They could reach the target only if p is near 1 or
  /// the target is very rough.
  static constexpr Index least_failures = 10;

  explicit PlainSampling(SamplingRun& run)
      : run_(&run),
        stream_(run.new_stream()),
        counts_(Counts::none(run.event())),
        kept_(run.new_failure_sample()) {}

  [[nodiscard]] Index samples() const { return samples_; }
  /// Returns the number of samples that failed or are unsolved.
  [[nodiscard]] Index failures() const {
    return std::llround(counts_.passed.rightCols(1).sum() + counts_.unsolved.rightCols(1).sum());
  }
  [[nodiscard]] Estimate estimate() const { return binomial_estimate(failures(), samples_); }

  [[nodiscard]] bool reached() const {
    return failures() >= least_failures && estimate().cov <= run_->options().cov;
  }

  /// Draws `count` more samples, or what the budget allows.
  void draw(Index count) {
    const Index end = samples_ + std::min(count, run_->remaining());
    if (end == samples_) return;
    // Counts add up exactly, so the tasks may be cut to fit the executor.
    const Index share = parts_of(end - samples_, block_rows * run_->options().executor.size());
    const Index rows = std::min(task_rows(end - samples_), block_rows * share);
    for (const Counts& counts : run_->map(parts_of(end - samples_, rows), [&](Index task) {
           const Index first = samples_ + task * rows;
           return count_failures(first, std::min(first + rows, end));
         })) {
      counts_.passed += counts.passed;
      counts_.unsolved += counts.unsolved;
      counts_.collapsed += counts.collapsed;
      kept_.add(counts.failures);
      run_->spend(0, counts.diverged, counts.unsolved.rightCols(1).sum());
    }
    run_->spend(static_cast<double>(end - samples_), 0);
    samples_ = end;
    run_->report(SamplingMethod::monte_carlo, estimate());
  }

  /// Draws until the target c.o.v. or the budget is reached, and returns a result for each level. Until a
  /// failure is seen it gets only the reduced budget of SamplingRun::remaining, unless the user chose this
  /// method or another method has shown that failure is `in_reach`.
  std::vector<SampledProbability> finish(bool in_reach = false) {
    const bool chosen = in_reach || run_->options().method == SamplingMethod::monte_carlo;
    const Index at_first = samples_;
    for (run_->trust(chosen || failures() > 0); !reached() && run_->remaining() > 0;) {
      const double ratio = estimate().cov / run_->options().cov;
      draw(next_round(samples_, static_cast<double>(samples_) * ratio * ratio));
      run_->trust(chosen || failures() > 0);
    }
    // An estimate that stops at its k-th failure is too high by a factor of k / (k - 1).
    const bool stopped = reached() && samples_ > std::max(at_first, next_round(0, 0));
    std::vector<SampledProbability> results;
    for (Index level = 0; level < levels(); ++level) {
      const double factor = stopped && level + 1 == levels() ? 1 - 1 / static_cast<double>(failures()) : 1;
      results.push_back(
          result(level, factor, [&](Index failed) { return binomial_estimate(failed, samples_); }));
    }
    attach_paths(results);
    if (run_->event().at_half_step && failures() > 0) add_half_step(results);
    return results;
  }

  /// Returns the exact results of an event with no random variable, from one history.
  std::vector<SampledProbability> certain() {
    draw(1);
    std::vector<SampledProbability> results;
    for (Index level = 0; level < levels(); ++level) {
      results.push_back(result(level, 1, [](Index failed) {
        const auto outcome = static_cast<double>(failed);
        return Estimate{outcome, 0, {outcome, outcome}, 1};
      }));
      const bool is_open = results.back().unsolved_share > 0;
      results.back().status = is_open ? SamplingStatus::unreliable : SamplingStatus::converged;
    }
    attach_paths(results);
    return results;
  }

 private:
  struct Counts {
    Matrix passed;     ///< The samples that pass each level (column) in each stretch of the curve (row).
    Matrix unsolved;   ///< As `passed`, for the samples that become unsolved before they pass.
    Vector collapsed;  ///< For each level, the samples that pass it only by collapse.
    double diverged = 0;
    std::vector<Failure> failures = {};  ///< Those of one task that may be kept as failing paths.

    auto fields() { return std::tie(passed, unsolved, collapsed, diverged, failures); }

    static Counts none(const FailureEvent& event) {
      const Matrix zeros = Matrix::Zero(event.entries(), event.levels);
      return {zeros, zeros, Vector::Zero(event.levels)};
    }
  };

  [[nodiscard]] Index levels() const { return run_->event().levels; }

  [[nodiscard]] SampledProbability result(Index level, double stopping_factor,
                                          const std::function<Estimate(Index)>& estimate_of) const {
    std::vector<Estimate> curve;
    LossShares losses;
    Index failed = 0;
    for (Index j = 0; j < counts_.passed.rows(); ++j) {
      failed += std::llround(counts_.passed(j, level));
      losses.unsolved_samples += std::llround(counts_.unsolved(j, level));
      losses.sure.push_back(estimate_of(failed));
      curve.push_back(estimate_of(failed + losses.unsolved_samples));
    }
    const Index either = failed + losses.unsolved_samples;
    losses.collapsed = share_of(counts_.collapsed[level], static_cast<double>(failed));
    losses.unsolved = share_of(static_cast<double>(losses.unsolved_samples), static_cast<double>(either));
    return run_->result(SamplingMethod::monte_carlo, curve, {.failures = either}, true, stopping_factor,
                        losses);
  }

  /// Runs the samples from `first` up to `end`, and returns their counts.
  [[nodiscard]] Counts count_failures(Index first, Index end) const {
    const Outcomes outcomes = run_->event().outcomes();
    Matrix u;
    Counts counts = Counts::none(run_->event());
    FailureSample kept = kept_.for_task();
    const Pass pass = [&](Index row, Index level, Index entry, const WayOfFailing& way) {
      counts.passed(entry, level) += 1;
      if (kept.in_use())
        kept.offer({.level = level, .run = first + row, .way = way}, u, row, run_->event().parameters);
    };
    for (; first < end; first += block_rows) {
      u.resize(std::min(block_rows, end - first), run_->event().dimension);
      stream_.fill_normals(static_cast<std::uint64_t>(first), u);
      for (const Loss& loss : outcomes(u, pass)) {
        counts.diverged += loss.unsolved ? 0 : 1;
        for (Index level = loss.level; level < levels(); ++level)
          (loss.unsolved ? counts.unsolved(loss.entry, level) : counts.collapsed[level]) += 1;
      }
    }
    counts.failures = kept.take();
    return counts;
  }

  void attach_paths(std::vector<SampledProbability>& results) const {
    if (!kept_.in_use()) return;
    const auto normals = [stream = stream_, dimension = run_->event().dimension](const Failure& failure) {
      return stream.normals(static_cast<std::uint64_t>(failure.run), dimension);
    };
    run_->attach_paths(kept_, replay_by(normals), results);
  }

  void add_half_step(std::vector<SampledProbability>& results) {
    // A round takes a tenth of the samples so far, but at least a few blocks.
    constexpr Index fewest_pairs = 128;
    const FailureEvent finer = run_->event().at_half_step();
    compare_half_step(*run_, results, [&](std::vector<PairedSums>& sums) {
      return paired_samples(
          *run_, finer, std::max<Index>(samples_ / 10, fewest_pairs),
          [](const RandomStream& stream, Index first, Matrix& u) {
            stream.fill_normals(static_cast<std::uint64_t>(first), u);
          },
          [](const Matrix& u) -> Vector { return Vector::Zero(u.rows()); }, results, sums);
    });
  }

  SamplingRun* run_;
  RandomStream stream_;
  Index samples_ = 0;
  Counts counts_;
  FailureSample kept_;
};

}  // namespace telm::detail
