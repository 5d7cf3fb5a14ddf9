// The error that the time step leaves in a probability. Samples are run in pairs: at the step, and at half of
// it under the same load refined. Most that fail at one step fail at both, so few pairs give the ratio r of
// the probability at half the step to that at the step. If r is near 1, Richardson's extrapolation multiplies
// the probability by a power of r, and the error of that factor widens the interval.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <vector>

#include "telm/sampling/detail/run.hpp"

namespace telm::detail {

/// The share of the target c.o.v. that sampling at the step may take. It leaves 0.6 of the target for the
/// correction, since the two add as squares.
inline constexpr double share_for_sampling = 0.8;

/// Multiplies an estimate by a factor, and widens its interval by `error`, the standard error of ln(factor).
inline void multiply_estimate(Estimate& estimate, double factor, double error) {
  constexpr double quantile = 2.1;  // A little above 1.96, since the error is itself estimated.
  const double p = estimate.probability;
  const auto reach = [&](double end) { return p > 0 ? std::hypot(std::log(end / p), quantile * error) : 0; };
  const double below = estimate.interval[0] > 0 ? std::exp(-reach(estimate.interval[0])) : 0;
  estimate.interval = {
      std::min(p * factor * below, 1.0),
      std::min((p > 0 ? p * std::exp(reach(estimate.interval[1])) : estimate.interval[1]) * factor, 1.0)};
  estimate.probability = std::min(p * factor, 1.0);
}

/// Applies multiply_estimate to a result and to its curve against time.
inline void multiply_all(SampledProbability& result, double factor, double error) {
  multiply_estimate(result, factor, error);
  for (PassageByTime& so_far : result.against_time) multiply_estimate(so_far, factor, error);
}

/// The ratio of a probability at half the step to that at the step.
struct HalfStepRatio {
  double ratio = 1;
  double cov = 0;            ///< The c.o.v. of the ratio.
  double corrected_cov = 0;  ///< The c.o.v. of the extrapolated probability.

  /// Returns |ln ratio|, up to a limit that keeps it finite for a ratio of 0.
  [[nodiscard]] double distance() const {
    constexpr double limit = 3;
    return std::min(std::abs(std::log(ratio)), limit);
  }

  /// Returns the standard error of the extrapolation itself. The order of convergence is not known exactly,
  /// so a third of what is extrapolated beyond the half step is counted.
  [[nodiscard]] static double doubt_for(double distance, double power) { return (power - 1) / 3 * distance; }

  /// Returns whether the ratio is, by two standard errors, too far from 1 to be extrapolated to the c.o.v.
  /// `target`.
  [[nodiscard]] bool is_far(double power, double target) const {
    // Beyond a ratio of about 1.4 the error need not yet follow a power of the step.
    constexpr double farthest = 0.35;
    // This share of the target fits, with the noise of the ratio, in what share_for_sampling leaves.
    constexpr double most_doubt = 0.4;
    const double least = distance() - 2 * cov;
    return least > farthest || doubt_for(least, power) > most_doubt * target;
  }
};

/// Sums over pairs of estimates, x at the step and y at half of it, both divided by the probability at the
/// step.
class PairedSums {
 public:
  void add(double x, double y) {
    x_ += x;
    y_ += y;
    xx_ += x * x;
    xy_ += x * y;
    yy_ += y * y;
  }
  /// Counts pairs that are each the estimates of a whole run.
  void count(Index pairs) { n_ += static_cast<double>(pairs); }
  /// Counts pairs that are single histories. Those may all have agreed by luck, which `ratio` allows for.
  void count_histories(Index pairs) {
    count(pairs);
    are_histories_ = true;
  }

  /// Returns whether the pairs hold enough failures for their variance to be believed.
  [[nodiscard]] bool is_telling() const {
    constexpr double least_effective = 5;  // The usual least count for a normal approximation.
    return (x_ + y_) * (x_ + y_) >= least_effective * (xx_ + 2 * xy_ + yy_) && x_ + y_ > 0;
  }

  /// Returns the ratio, or nothing if no pair has failed. It is sum y / sum x, or the mean of y if x and y
  /// have so little in common that this is more precise. `cov` is that of the probability, which is to be
  /// multiplied by the ratio to the given `power`.
  [[nodiscard]] std::optional<HalfStepRatio> ratio(double cov, double power) const {
    if (n_ < 2 || x_ + y_ == 0) return std::nullopt;
    const auto with_variances = [&](double value, double own, double corrected) {
      HalfStepRatio found{value, std::sqrt(own)};
      found.corrected_cov =
          std::hypot(std::sqrt(corrected), HalfStepRatio::doubt_for(found.distance(), power));
      return found;
    };
    const double of_y = y_ > 0 ? std::max(yy_ / (y_ * y_) - 1 / n_, 0.0) * n_ / (n_ - 1) : 1;
    const HalfStepRatio alone =
        with_variances(y_ / n_, of_y + cov * cov, std::pow((power - 1) * cov, 2) + power * power * of_y);
    if (x_ == 0 || y_ == 0) return alone;
    double of_pairs = std::max(yy_ / (y_ * y_) - 2 * xy_ / (x_ * y_) + xx_ / (x_ * x_), 0.0) * n_ / (n_ - 1);
    if (are_histories_) of_pairs += std::pow(xx_ / (x_ * x_), 2);  // As if one more pair had disagreed.
    const HalfStepRatio paired = with_variances(y_ / x_, of_pairs, cov * cov + power * power * of_pairs);
    return paired.corrected_cov <= alone.corrected_cov ? paired : alone;
  }

 private:
  double n_ = 0;
  double x_ = 0;
  double y_ = 0;
  double xx_ = 0;
  double xy_ = 0;
  double yy_ = 0;
  bool are_histories_ = false;
};

/// A function that adds a round of pairs to the sums of each level. It returns false if the budget does not
/// allow a round.
using PairedRound = std::function<bool(std::vector<PairedSums>&)>;

/// Finds the half-step ratios without correcting by them, and warns of a step that is too coarse. It draws
/// rounds until the last level's ratio is as precise as the target or is plainly far from 1, or until the
/// check has cost as much as the run before it.
inline void report_half_step(SamplingRun& run, std::vector<SampledProbability>& results,
                             const PairedRound& round) {
  std::vector<PairedSums> sums(results.size());
  // A ratio that is this many standard errors from 1 needs no more precision for a warning.
  constexpr double plain_errors = 8;
  const Index limit = 2 * run.cost();
  while (round(sums)) {
    const std::optional<HalfStepRatio> last = sums.back().ratio(results.back().cov, 1);
    if ((last && last->cov <= std::max(run.options().cov, last->distance() / plain_errors)) ||
        run.cost() >= limit)
      break;
  }
  for (std::size_t k = 0; k < results.size(); ++k) {
    const std::optional<HalfStepRatio> found = sums[k].ratio(results[k].cov, 1);
    if (!found) continue;
    results[k].half_step_ratio = found->ratio;
    results[k].diagnostics.half_step_cov = found->cov;
    if (results[k].step_is_too_coarse())
      results[k].diagnostics.notes.push_back(
          "The time step is too coarse: at half of it the probability is " + to_text(found->ratio, 2) +
          " times this one.");
  }
}

/// Extrapolates the results to a step of 0. It draws rounds until each reaches the target c.o.v. or has a
/// ratio that is plainly too far from 1. A result with such a ratio gets no `step_correction`.
inline void correct_by_half_step(SamplingRun& run, std::vector<SampledProbability>& results,
                                 const PairedRound& round) {
  // The check may raise the cost by this factor. Chaotic histories at the two steps have nothing in common,
  // and need about 8.
  constexpr Index most_growth = 16;
  // A run that was very cheap may still spend this many histories.
  constexpr Index least_limit = 50'000;
  const double power = run.event().extrapolation;
  const double target = run.options().cov / share_for_sampling;
  std::vector<PairedSums> sums(results.size());
  const auto is_open = [&](std::size_t k) {
    const std::optional<HalfStepRatio> found = sums[k].ratio(results[k].cov, power);
    if (!found || !sums[k].is_telling()) return results[k].converged();
    return results[k].converged() && found->corrected_cov > target && !found->is_far(power, target);
  };
  const std::size_t last = results.size() - 1;
  Index limit = std::max(most_growth * run.cost(), least_limit);
  for (bool goes_on = true; goes_on && round(sums);) {
    // Once the last level is done, the lower ones may add half the cost so far, which is less than a run of
    // their own.
    if (!is_open(last)) limit = std::min(limit, run.cost() * 3 / 2);
    goes_on = false;
    for (std::size_t k = 0; k <= last; ++k) goes_on = goes_on || (is_open(k) && run.cost() < limit);
  }
  for (std::size_t k = 0; k <= last; ++k) {
    SampledProbability& result = results[k];
    const std::optional<HalfStepRatio> found = sums[k].ratio(result.cov, power);
    if (!found || !sums[k].is_telling() || std::isinf(result.cov)) continue;
    result.half_step_ratio = found->ratio;
    result.diagnostics.half_step_cov = found->cov;
    if (found->is_far(power, target)) continue;
    result.step_correction = std::pow(found->ratio, power);
    const double added =
        std::sqrt(std::max(std::pow(found->corrected_cov, 2) - result.cov * result.cov, 0.0));
    multiply_all(result, *result.step_correction, added);
    result.cov = std::hypot(result.cov, added);
    for (PassageByTime& so_far : result.against_time) so_far.cov = std::hypot(so_far.cov, added);
  }
}

/// Corrects the results by their half-step ratios if the event asks for that, and otherwise only reports the
/// ratios.
inline void compare_half_step(SamplingRun& run, std::vector<SampledProbability>& results,
                              const PairedRound& round) {
  run.event().extrapolation > 0 ? correct_by_half_step(run, results, round)
                                : report_half_step(run, results, round);
  for (SampledProbability& result : results) result.cost = run.cost();
}

/// Adds a round of about `count` independent pairs to `sums`, or returns false if the budget allows none.
/// `finer` is the event at half the step. draw(stream, first, u) makes a block of samples, and log_weights(u)
/// returns the logarithms of their importance weights. A pair costs three histories.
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
           event.outcomes()(samples, [&](Index row, Index, Index, const WayOfFailing&) { ++levels[row]; });
           return levels;
         };
         return std::tuple(log_weights(u), passed(run.event(), u), passed(finer, refined));
       })) {
    for (Index k = 0; k < std::ssize(sums); ++k) {
      for (Index row = 0; row < block_rows; ++row) {
        const double weight = std::exp(logarithms[row] - std::log(results[k].probability));
        sums[k].add(whole[row] > skipped + k ? weight : 0, half[row] > skipped + k ? weight : 0);
      }
      sums[k].count_histories(block_rows);
    }
  }
  run.spend(static_cast<double>(3 * blocks * block_rows), 0);
  return true;
}

}  // namespace telm::detail
