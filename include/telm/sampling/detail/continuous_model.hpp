// Takes a probability from the discrete model to the continuous one. A run at one time step also finds the
// half-step ratio: the probability at half the step divided by that at the step. A ratio near 1 is
// extrapolated to a step of 0 (half_step_ratio.hpp). While it is too far from 1, the step is halved and the
// run is repeated.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "telm/core/inverse_normal.hpp"
#include "telm/sampling/detail/numerics/barrier_overshoot.hpp"
#include "telm/sampling/detail/passage.hpp"
#include "telm/sampling/detail/strategy.hpp"
#include "telm/sampling/sampled_response.hpp"

namespace telm::detail {

/// Runs a sampler at shorter and shorter steps, and remembers the step that was needed for later calls.
class ContinuousModel {
 public:
  /// A function that samples the passage at the response's own step.
  using Attempt = std::function<Answers(const SampledResponse&, const Passage&, const SamplingOptions&)>;

  /// Returns the halvings of the step that the calls so far have needed. The next call starts from there.
  [[nodiscard]] int halvings() const { return halvings_; }

  /// Returns the answers of `attempt` for the continuous model. `scale` is the factor by which the random
  /// load is stronger than the one that the response's numerics were chosen for.
  [[nodiscard]] Answers sample(SampledResponse response, Passage passage, const SamplingOptions& options,
                               double scale, const Attempt& attempt) {
    const Stepping stepping = response.family.median().stepping();
    if (!stepping.numerics) return attempt(response, passage, options);
    Numerics numerics = *stepping.numerics;
    passage.begin = passage.first < passage.last ? passage.first : first_counted(response.family.median());
    numerics.overshoot *= std::sqrt(response.family.time().step() / numerics.step);
    if (passage.first < passage.last) passage.overshoot = scale * numerics.overshoot;
    if (system_of(response.family.median()) != nullptr)
      passage.barrier_overshoot =
          barrier_overshoot(response.family.median(), response.family.origin(), passage);
    SamplingOptions at_step = options;
    const bool corrects = numerics.refined && options.check_step && numerics.doubt.empty();
    if (numerics.refined) at_step.check_step = corrects;
    if (corrects) {
      at_step.cov *= share_for_sampling;
      const bool is_first_order = numerics.overshoot.size() > 0 || stepping.scheme == Scheme::backward_euler;
      passage.extrapolation = is_first_order ? first_order_power : second_order_power;
    }
    const auto halve = [&] {
      response = response.finer();
      passage = passage.at_half_step();
      numerics.error /= 4;
      numerics.overshoot /= std::numbers::sqrt2;
    };
    for (int k = 0; k < halvings_; ++k) halve();

    for (Index spent = 0;;) {
      Answers answers = attempt(response, passage, at_step);
      const Index cost = answers.back().cost;
      const bool can_repeat =
          halvings_ < most_halvings && can_halve(response, 2) && 2 * cost < options.max_samples - spent;
      if (!corrects || !is_far(answers.back()) || !can_repeat) {
        numerics.step = response.family.time().step();
        for (SampledProbability& answer : answers)
          finish(answer, numerics, options.cov, spent, &answer == &answers.back());
        count_survivors(response.source, passage, options, answers);
        return answers;
      }
      spent += cost;
      if (options.max_samples != default_max_samples) at_step.max_samples = options.max_samples - spent;
      const bool is_very_far = std::abs(std::log(answers.back().half_step_ratio.value_or(1))) > very_far;
      for (int k = 0; k < (is_very_far && can_halve(response, 4) ? 2 : 1); ++k, ++halvings_) halve();
    }
  }

 private:
  /// The powers of the half-step ratio that extrapolate to a step of 0. An error of first order is twice the
  /// change that one halving makes, and one of second order 4/3 of it. The kinks of yielding make the second
  /// a little more.
  static constexpr double first_order_power = 2;
  static constexpr double second_order_power = 1.35;
  /// Where |ln ratio| is beyond this, one halving will not be enough, so the step is halved twice.
  static constexpr double very_far = 1;
  /// Six halvings make a history 64 times as costly, beyond which a repeat is not worth its time.
  static constexpr int most_halvings = 6;
  static constexpr Index most_steps = 2'000'000;  ///< The steps in a history, as in NumericsOptions.
  /// The values in a history. A block of such histories takes 2 GB.
  static constexpr Index most_values = Index{1} << 23;

  /// Returns whether a history still fits if each step is cut into `parts`.
  [[nodiscard]] static bool can_halve(const SampledResponse& response, Index parts) {
    const Index steps = parts * response.family.time().steps();
    return steps <= most_steps && steps * response.source.quantities <= most_values;
  }

  /// Returns whether the half-step ratio was found, but was too far from 1 to be extrapolated.
  [[nodiscard]] static bool is_far(const SampledProbability& answer) {
    return answer.half_step_ratio && !answer.step_correction;
  }

  /// Adds the numerics and the cost `spent` on coarser steps to an answer, and sets its final status.
  /// `is_last` marks the rarest level, at which the run aimed.
  static void finish(SampledProbability& answer, const Numerics& numerics, double target, Index spent,
                     bool is_last) {
    using Status = SamplingStatus;
    answer.cost += spent;
    answer.numerics = numerics;
    const bool has_estimate = answer.status == Status::converged || answer.status == Status::budget_spent;
    const auto distrust = [&](const std::string& reason) {
      if (answer.status != Status::cancelled) answer.status = Status::unreliable;
      answer.diagnostics.notes.push_back(dependence_on_numerics(reason));
    };
    if (!numerics.doubt.empty()) return distrust(numerics.doubt);
    if (!numerics.refined || !has_estimate || answer.cov == 0) return;
    answer.status = answer.cov <= target ? Status::converged : Status::budget_spent;
    if (!answer.half_step_ratio && answer.probability < 0.5) {
      // In a Gaussian tail, a relative error of the peak changes the probability about beta^2 times as much.
      const double beta = inverse_normal_tail(std::max(answer.probability, 1e-300));
      multiply_all(answer, 1, (1 + beta * beta) * numerics.error / 2);
    }
    if (!is_far(answer)) return;
    if (is_last)
      return distrust("at half the step the probability is " +
                      to_text(answer.half_step_ratio.value_or(1), 2) +
                      " times this one, and a shorter step could not be tried");
    answer.status = Status::budget_spent;  // The caller then gives this level its own run.
  }

  /// Conditions the answers on a structure that still stands when the duration begins. Histories that
  /// collapse in the lead-in have not been counted as failures, so each probability is divided by the share
  /// that survive it, which some plain samples estimate.
  static void count_survivors(const HistorySource& source, const Passage& passage,
                              const SamplingOptions& options, Answers& answers) {
    // Where failure is this rare, a collapse in the lead-in is too, and changes nothing.
    constexpr double negligible = 1e-3;
    // About a thousand samples know the share to a few per cent.
    constexpr Index blocks = 32;
    // If fewer survive, the structure has no stationary state worth the name.
    constexpr double fewest = 0.2;
    const SampledProbability& last = answers.back();
    if (passage.begin == 0 || last.diverged == 0 ||
        (last.probability < negligible && std::isfinite(last.cov)))
      return;
    double standing = 0;
    for (const Vector& count : options.executor.map(blocks, [&](Index block) {
           Matrix u(block_rows, source.variables);
           Matrix x(block_rows, source.quantities * source.time.points());
           RandomStream(options.seed, 1U << 21U)
               .fill_normals(static_cast<std::uint64_t>(block * block_rows), u);
           source.histories()(u, x);
           return Vector(
               Vector::Constant(1, static_cast<double>(x.col(passage.begin - 1).array().isFinite().count())));
         }))
      standing += count[0];
    const double share = standing / (blocks * block_rows);
    for (SampledProbability& answer : answers) {
      if (share >= fewest) {
        multiply_all(answer, 1 / share, std::sqrt((1 - share) / standing));
        continue;
      }
      answer.status = SamplingStatus::unreliable;
      answer.interval[1] = 1;
      answer.diagnostics.notes.emplace_back(
          "Most histories collapse before they become stationary: start from rest.");
    }
  }

  int halvings_ = 0;
};

}  // namespace telm::detail
