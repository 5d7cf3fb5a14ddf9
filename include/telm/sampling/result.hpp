// The result of sampling a probability, and its comparison with a first-order approximation such as TELM's.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/dynamics/stepping.hpp"
#include "telm/sampling/options.hpp"

namespace telm {

struct FailingPaths;

/// The comparison of a first-order probability with a sampled one.
struct FirstOrderComparison {
  /// Where the first-order probability lies: below the sampled 95% interval, which is the unsafe side, inside
  /// it, or above it.
  enum class Side { too_low, consistent, too_high };

  double first_order = 0;  ///< The first-order probability.
  /// The first-order probability divided by the sampled one, or by the sampled upper bound if no failure was
  /// seen.
  double ratio = 1;
  Side side = Side::consistent;  ///< Its place relative to the sampled interval.
  bool against_bound = false;  ///< Whether no failure was seen, so that the sample gives only an upper bound.

  friend std::ostream& operator<<(std::ostream& out, const FirstOrderComparison& comparison) {
    out << "TELM (first order) gives " << detail::to_text(comparison.first_order, 3) << ", ";
    if (comparison.side == Side::consistent) {
      return out << (comparison.against_bound ? "below the sampled bound" : "inside the sampled interval");
    }
    const bool low = comparison.side == Side::too_low;
    const double factor = low ? 1 / comparison.ratio : comparison.ratio;
    out << "which is " << (comparison.against_bound ? "at least " : "");
    if (factor < 1.99) {
      out << detail::to_text(100 * std::abs(comparison.ratio - 1), 2) << "% ";
    } else if (std::isfinite(factor)) {
      out << detail::to_text(factor, factor < 99 ? 2 : 3) << " times ";
    }
    return out << (low ? "too low: on the unsafe side" : "too high: on the safe side");
  }
};

/// Compares any approximate probability with a sampled one. It throws InvalidArgument if `first_order` is
/// negative or NaN.
inline FirstOrderComparison compare_first_order(double first_order, const Estimate& sampled) {
  detail::check_non_negative("compare_first_order", "first_order", first_order);
  FirstOrderComparison comparison{.first_order = first_order, .against_bound = std::isinf(sampled.cov)};
  const double truth = comparison.against_bound ? sampled.interval[1] : sampled.probability;
  comparison.ratio = first_order == truth ? 1 : first_order / truth;
  if (first_order < sampled.interval[0]) comparison.side = FirstOrderComparison::Side::too_low;
  if (first_order > sampled.interval[1]) comparison.side = FirstOrderComparison::Side::too_high;
  return comparison;
}

/// Why sampling ended, and so how far its interval can be trusted.
enum class SamplingStatus {
  converged,     ///< The target c.o.v. was reached.
  budget_spent,  ///< The budget ran out first. The interval holds, but is wider than asked.
  no_failure,    ///< No failure was seen. `probability` is then an upper bound: the interval's upper end.
  unreliable,    ///< The method's own checks failed, or too many samples are unsolved. The notes say why.
  cancelled      ///< The progress callback cancelled the run.
};

/// Returns a status as it is printed, such as "no failure was reached".
constexpr std::string_view name(SamplingStatus status) {
  return std::array{"converged", "budget spent before the target c.o.v.", "no failure was reached",
                    "unreliable", "cancelled"}
      .at(static_cast<std::size_t>(status));
}

/// Returns the word that stands for a status in a result file, such as "budget_spent".
constexpr std::string_view key_of(SamplingStatus status) {
  return std::array{"converged", "budget_spent", "no_failure", "unreliable", "cancelled"}.at(
      static_cast<std::size_t>(status));
}

/// The figures by which a sampling method checks itself. A figure that the method does not have stays 0.
struct SamplingDiagnostics {
  Index failures = 0;     ///< The number of failed samples in the estimate.
  Index search_cost = 0;  ///< The part of the cost that was spent on gradients and design points.
  Index centres = 0;      ///< Importance sampling: the number of normal densities in the mixture.
  /// The number of equal weights that would be as precise: (sum of weights)^2 / (sum of squared weights). In
  /// splitting each independent run is one weight.
  double effective_failures = 0;
  double largest_weight_share = 0;  ///< The largest weight divided by the sum of the weights.
  /// Importance sampling: the shape of a generalised Pareto law fitted to the largest weights. From 0.5 up
  /// their variance is infinite.
  double pareto_shape = 0;
  /// The share of the failures found by an independent check that the method hardly reaches.
  double unreached_share = 0;
  Index replicates = 0;  ///< Subset simulation and splitting: the number of independent runs.
  std::optional<Estimate> cross_check = {};  ///< The estimate of a second method, if one was run as a check.
  std::vector<std::string> notes = {};       ///< Why the method changed, and what to beware of.
  double half_step_cov = 0;                  ///< The c.o.v. of SampledProbability::half_step_ratio.
};

/// The probability of having failed by a given time. If no sample had failed by then, it is 0 and the
/// interval gives an upper bound.
struct PassageByTime : Estimate {
  double time = 0;  ///< The time since the start of the duration.
};

/// A probability sampled on the true system, with its interval, status and cost.
struct SampledProbability : Estimate {
  SamplingMethod method = SamplingMethod::monte_carlo;  ///< The method that gave the estimate.
  SamplingStatus status = SamplingStatus::no_failure;   ///< Why sampling ended.
  Index cost = 0;      ///< The time histories, or values of g, including pilot runs, searches and checks.
  Index diverged = 0;  ///< The number of samples that collapsed. Each counts as a failure.
  SamplingDiagnostics diagnostics = {};    ///< The method's own checks and notes.
  std::optional<double> first_order = {};  ///< TELM's answer to the same question, if it has one.
  /// The probability at half the time step divided by that at the step, if it was asked for and the budget
  /// allowed it.
  std::optional<double> half_step_ratio = {};
  /// First passage: the probability of having failed by each of up to 101 evenly spaced times. Subset
  /// simulation leaves it empty.
  std::vector<PassageByTime> against_time = {};
  /// The factor that extrapolates the probability to a time step of 0, if one was applied. It is already in
  /// `probability`.
  std::optional<double> step_correction = {};
  /// The step, the harmonics and the start that were used. A limit state has none.
  std::optional<Numerics> numerics = {};
  /// The share of `probability` that comes from samples which collapsed before they had passed the barrier.
  double collapsed_share = 0;
  /// The share of unsolved samples in the probability of failing or being unsolved. They are left out of
  /// `probability` and of the interval's lower end, and count in its upper end.
  double unsolved_share = 0;
  /// The number of samples with a step that could not be solved, or with a NaN from a user's function.
  Index unsolved = 0;
  /// First passage: a weighted sample of the histories that failed; see failing_paths.hpp. It is null if none
  /// was kept.
  std::shared_ptr<const FailingPaths> failing = {};

  /// Returns whether the target c.o.v. was reached and all checks passed.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  /// Returns whether the probability has a large error from the time step that was not corrected:
  /// `half_step_ratio` is off 1 by more than a factor of 2, or by two standard errors more than 12%.
  [[nodiscard]] bool step_is_too_coarse() const {
    // This is a little more than the half-width of the interval at the default c.o.v.
    constexpr double tolerated_ratio = 1.12;
    return half_step_ratio && !step_correction &&
           std::abs(std::log(*half_step_ratio)) >
               std::min(std::log(tolerated_ratio) + 2 * diagnostics.half_step_cov, std::log(2.0));
  }

  friend std::ostream& operator<<(std::ostream& out, const SampledProbability& result) {
    if (std::isinf(result.cov)) {
      out << "Probability below " << detail::to_text(result.interval[1], 3) << " (95% bound, "
          << std::to_string(result.samples) << " samples)\n";
    } else {
      out << "Probability " << static_cast<const Estimate&>(result) << '\n';
    }
    out << "  " << name(result.method) << ", " << std::to_string(result.cost)
        << " evaluations in all: " << name(result.status) << '\n';
    if (result.diverged > 0) {
      out << "  " << std::to_string(result.diverged)
          << " samples diverged and count as failures: collapse alone is "
          << detail::to_text(100 * result.collapsed_share, 3) << "% of the probability\n";
    }
    if (result.unsolved > 0) {
      out << "  " << std::to_string(result.unsolved) << " samples are unsolved, neither safe nor failed: "
          << detail::to_text(100 * result.unsolved_share, 3) << "% of the interval's upper end\n";
    }
    if (result.first_order) out << "  " << compare_first_order(*result.first_order, result) << '\n';
    for (const std::string& note : result.diagnostics.notes) out << "  " << note << '\n';
    return out;
  }
};

}  // namespace telm
