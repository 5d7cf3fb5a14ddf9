// The error of the time step. Samples are run at the step and at half of it, under the same load refined, so
// most that fail at one fail at both, and few of them give the ratio of the two probabilities.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "telm/sampling/detail/run.hpp"

namespace telm::detail {

/// Sums over pairs of estimates, at the whole step (x) and at half of it (y), in units of the probability.
class PairedSums {
 public:
  void add(double x, double y) {
    x_ += x;
    y_ += y;
    xx_ += x * x;
    xy_ += x * y;
    yy_ += y * y;
  }
  void count(Index pairs) { n_ += static_cast<double>(pairs); }

  /// The sum of y over that of x; or, where the two have little in common, the mean of y. The probability
  /// itself has the given c.o.v.
  void write(SampledProbability& result) const {
    if (n_ < 2 || x_ + y_ == 0) return;
    double ratio = y_ / n_;
    double variance = y_ > 0 ? (yy_ / (y_ * y_) - 1 / n_) * n_ / (n_ - 1) + result.cov * result.cov : 1;
    if (x_ > 0 && y_ > 0) {
      const double paired = (yy_ / (y_ * y_) - 2 * xy_ / (x_ * y_) + xx_ / (x_ * x_)) * n_ / (n_ - 1);
      if (paired < variance) ratio = y_ / x_;
      variance = std::min(paired, variance);
    }
    result.half_step_ratio = ratio;
    result.diagnostics.half_step_cov = std::sqrt(std::max(variance, 0.0));
  }

 private:
  double n_ = 0;
  double x_ = 0;
  double y_ = 0;
  double xx_ = 0;
  double xy_ = 0;
  double yy_ = 0;
};

/// Adds a round of pairs to the sums of each level. Returns false if the budget does not allow one.
using PairedRound = std::function<bool(std::vector<PairedSums>&)>;

/// Draws rounds until the last level's ratio is as good as its probability, or is plainly far from 1, or the
/// check has cost as much as all before it.
inline void compare_half_step(SamplingRun& run, std::vector<SampledProbability>& results,
                              const PairedRound& round) {
  std::vector<PairedSums> sums(results.size());
  const Index limit = 2 * run.cost();
  const SampledProbability& last = results.back();
  while (round(sums)) {
    for (std::size_t k = 0; k < results.size(); ++k) sums[k].write(results[k]);
    const double cov = last.diagnostics.half_step_cov;
    const double distance = last.half_step_ratio ? std::abs(std::log(*last.half_step_ratio)) : -1;
    if ((distance >= 0 && cov <= std::max(run.options().cov, distance / 8)) || run.cost() >= limit) break;
  }
  for (SampledProbability& result : results) {
    result.cost = run.cost();
    if (!result.step_is_too_coarse()) continue;
    result.diagnostics.notes.push_back("The time step is too coarse: at half of it the probability is " +
                                       to_text(*result.half_step_ratio, 2) + " times this one.");
  }
}

/// A round of `count` independent samples. draw(stream, first, u) makes them, and log_weights(u) gives
/// theirs.
inline bool paired_samples(SamplingRun& run, const FailureEvent& finer, Index count,
                           const std::function<void(const RandomStream&, Index, Matrix&)>& draw,
                           const std::function<Vector(const Matrix&)>& log_weights,
                           const std::vector<SampledProbability>& results, std::vector<PairedSums>& sums) {
  const Index blocks = std::min(parts_of(count, block_rows), run.remaining() / (3 * block_rows));
  if (blocks == 0) return false;
  const Index dimension = run.event().dimension;
  const Index skipped = run.event().levels - std::ssize(sums);
  const RandomStream stream = run.new_stream();
  const RandomStream detail = run.new_stream();
  // Each block gives the weight of each row, and how many levels it passes at each of the two steps.
  for (const auto& [logarithms, whole, half] : run.map(blocks, [&](Index block) {
         Matrix u(block_rows, dimension);
         Matrix refined(block_rows, finer.dimension);
         draw(stream, block * block_rows, u);
         refined.leftCols(dimension) = u;
         detail.fill_normals(static_cast<std::uint64_t>(block * block_rows),
                             refined.rightCols(finer.dimension - dimension));
         const auto passed = [](const FailureEvent& event, const Matrix& samples) {
           std::vector<Index> levels(block_rows);
           event.outcomes()(samples, [&](Index row, Index, Index) { ++levels[row]; });
           return levels;
         };
         return std::tuple(log_weights(u), passed(run.event(), u), passed(finer, refined));
       })) {
    for (Index k = 0; k < std::ssize(sums); ++k) {
      for (Index row = 0; row < block_rows; ++row) {
        const double weight = std::exp(logarithms[row] - std::log(results[k].probability));
        sums[k].add(whole[row] > skipped + k ? weight : 0, half[row] > skipped + k ? weight : 0);
      }
      sums[k].count(block_rows);
    }
  }
  run.spend(static_cast<double>(3 * blocks * block_rows), 0);
  return true;
}

}  // namespace telm::detail
