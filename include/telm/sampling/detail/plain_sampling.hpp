// Plain Monte Carlo: the share of standard normal samples that fail. It cannot miss a way to fail, and needs
// (1 - p) / (p cov^2) samples.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "telm/sampling/detail/half_step_ratio.hpp"

namespace telm::detail {

/// It counts every level of the event. Where no level is named, the last is meant.
class PlainSampling {
 public:
  /// Fewer failures can give a small c.o.v. only when p is near 1, or the target is above 0.2.
  static constexpr Index least_failures = 10;

  explicit PlainSampling(SamplingRun& run)
      : run_(&run),
        stream_(run.new_stream()),
        counts_(Matrix::Zero(run.event().entries(), run.event().levels)) {}

  [[nodiscard]] Index samples() const { return samples_; }
  [[nodiscard]] Index failures() const { return std::llround(counts_.col(counts_.cols() - 1).sum()); }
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
    for (const auto& [counts, diverged] : run_->map(parts_of(end - samples_, rows), [&](Index task) {
           const Index first = samples_ + task * rows;
           return count_failures(first, std::min(first + rows, end));
         })) {
      counts_ += counts;
      run_->spend(0, diverged);
    }
    run_->spend(static_cast<double>(end - samples_), 0);
    samples_ = end;
    run_->report(SamplingMethod::monte_carlo, estimate());
  }

  /// Draws until the target or the budget is reached, and gives a result for each level. It is in doubt until
  /// it sees a failure, unless another method has shown that it is `in_reach`.
  std::vector<SampledProbability> finish(bool in_reach = false) {
    const bool chosen = in_reach || run_->options().method == SamplingMethod::monte_carlo;
    const Index at_first = samples_;
    for (run_->trust(chosen || failures() > 0); !reached() && run_->remaining() > 0;) {
      const double ratio = estimate().cov / run_->options().cov;
      draw(next_round(samples_, static_cast<double>(samples_) * ratio * ratio));
      run_->trust(chosen || failures() > 0);
    }
    // Stopping at the k-th failure is high by a factor k / (k - 1).
    const bool stopped = reached() && samples_ > std::max(at_first, next_round(0, 0));
    std::vector<SampledProbability> results;
    for (Index level = 0; level < counts_.cols(); ++level) {
      std::vector<Estimate> curve;
      Index failed = 0;
      for (Index j = 0; j < counts_.rows(); ++j)
        curve.push_back(binomial_estimate(failed += std::llround(counts_(j, level)), samples_));
      const double factor = stopped && level + 1 == counts_.cols() ? 1 - 1 / static_cast<double>(failed) : 1;
      results.push_back(run_->result(SamplingMethod::monte_carlo, curve, {.failures = failed}, true, factor));
    }
    if (run_->event().at_half_step && failures() > 0) add_half_step(results);
    return results;
  }

  /// Where nothing is random.
  std::vector<SampledProbability> certain() {
    draw(1);
    std::vector<SampledProbability> results;
    for (Index level = 0; level < counts_.cols(); ++level) {
      std::vector<Estimate> curve;
      double outcome = 0;
      for (Index j = 0; j < counts_.rows(); ++j) {
        outcome += counts_(j, level);
        curve.push_back({outcome, 0, {outcome, outcome}, 1});
      }
      results.push_back(
          run_->result(SamplingMethod::monte_carlo, curve, {.failures = std::llround(outcome)}));
      results.back().status = SamplingStatus::converged;
    }
    return results;
  }

 private:
  /// The counts of samples first, ..., end - 1, and then how many diverged.
  [[nodiscard]] std::pair<Matrix, double> count_failures(Index first, Index end) const {
    const Outcomes outcomes = run_->event().outcomes();
    Matrix u;
    Matrix counts = Matrix::Zero(counts_.rows(), counts_.cols());
    double diverged = 0;
    for (; first < end; first += block_rows) {
      u.resize(std::min(block_rows, end - first), run_->event().dimension);
      stream_.fill_normals(static_cast<std::uint64_t>(first), u);
      diverged += outcomes(u, [&](Index /*row*/, Index level, Index entry) { counts(entry, level) += 1; });
    }
    return {counts, diverged};
  }

  void add_half_step(std::vector<SampledProbability>& results) {
    const FailureEvent finer = run_->event().at_half_step();
    compare_half_step(*run_, results, [&](std::vector<PairedSums>& sums) {
      return paired_samples(
          *run_, finer, std::max<Index>(samples_ / 10, 128),
          [](const RandomStream& stream, Index first, Matrix& u) {
            stream.fill_normals(static_cast<std::uint64_t>(first), u);
          },
          [](const Matrix& u) -> Vector { return Vector::Zero(u.rows()); }, results, sums);
    });
  }

  SamplingRun* run_;
  RandomStream stream_;
  Index samples_ = 0;
  Matrix counts_;  ///< Of the samples that pass each level (column) in each stretch of the curve (row).
};

}  // namespace telm::detail
