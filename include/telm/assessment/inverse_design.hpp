// Inverse design: finds the threshold, or the value of one parameter, at which a sampled probability of
// failure equals a target. The search is the secant method on the reliability index against the logarithm of
// the value (see detail/target_search.hpp).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <functional>
#include <optional>
#include <ostream>
#include <string>

#include "telm/assessment/detail/maximum_study.hpp"
#include "telm/assessment/detail/rough_tail.hpp"
#include "telm/assessment/detail/target_search.hpp"
#include "telm/core/detail/bisection.hpp"
#include "telm/sampling/counted_histories.hpp"
#include "telm/sampling/probability.hpp"

namespace telm {

/// The options of a search for a design value. The value keeps the sign of its first guess.
struct DesignOptions {
  /// The first guess, which must not be 0. threshold_for and threshold_for_rate make their own guess: they
  /// take only the sign, of `range` if it is given, and find a lower threshold if that is negative.
  double start = 0;
  /// The least and the greatest value to try. By default a factor of 100 to either side of the start.
  std::optional<std::array<double, 2>> range = {};
  SamplingOptions sampling = {};  ///< How the final check is sampled. Earlier trials are rougher.
};

/// The result of a search for the value that gives a target probability.
struct DesignValue {
  double value = 0;  ///< The design value or, if none was found, the trial that came nearest.
  std::array<double, 2> interval = {};  ///< The 95% confidence interval of the value.
  /// The status of `check`. If no value was found it is `unreliable`, unless the search was cancelled.
  SamplingStatus status = SamplingStatus::unreliable;
  double checked_value = 0;  ///< The value at which `check` was sampled. `value` is a short step from it.
  SampledProbability check = {};  ///< The probability at `checked_value`.
  Index cost = 0;                 ///< The number of histories in all trials.
  std::string message = {};       ///< Why no value was found. It is empty if one was.
  /// True if an annual rate depends on events outside the hazard table. The notes of `check` say at which
  /// end.
  bool table_is_too_short = false;

  /// Returns whether a value was found, and its check reached the target coefficient of variation.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  friend std::ostream& operator<<(std::ostream& out, const DesignValue& design) {
    using detail::to_text;
    const char* const caveat = design.table_is_too_short ? "; the hazard table is too short\n" : "\n";
    if (!design.message.empty()) return out << "No design value: " << design.message << caveat;
    return out << "Design value " << to_text(design.value, 4) << " (95% interval "
               << to_text(design.interval[0], 4) << " to " << to_text(design.interval[1], 4) << "), from "
               << std::to_string(design.cost) << " histories: " << name(design.status) << caveat;
  }
};

/// A function that samples the probability at a design value, with the sampling options that it is given.
using ProbabilityAt = std::function<SampledProbability(double value, const SamplingOptions&)>;

namespace detail {

/// The usual first step of a search, in the logarithm of the value. A change of about 20% moves a small
/// probability by far more than the error of a rough trial.
inline constexpr double first_design_step = 0.2;

/// Returns how far the root would move, in the logarithm of the value, if the probability were higher by
/// `share` of itself. It uses the slope of the reliability index that led from the last trial to the root.
inline double shift_of_root(const Probit& last, double root, double target, double share) {
  constexpr double most_probability = 0.999;  // Keeps the reliability index finite.
  const double aim = inverse_normal_tail(target);
  if (!(share > 0) || last.beta == aim) return 0;
  const double fall = aim - inverse_normal_tail(std::min(target * (1 + share), most_probability));
  return fall * (root - last.x) / (aim - last.beta);
}

/// Runs the search for the public `function`. `step` is the first step, in the logarithm of the value.
/// `left_out`, if given, returns the share by which the probability sampled at a value may be too low.
inline DesignValue search_design(std::string_view function, const ProbabilityAt& probability_at,
                                 double target, const DesignOptions& options, double step,
                                 const std::function<double(double)>& left_out = {}) {
  constexpr double default_range = 100;  // Wide enough for any reasonable first guess.
  check(target > 0 && target < 0.99, function, "the target probability", target, "above 0 and below 0.99");
  check_options(function, options.sampling);
  const double start = options.start;
  check(std::isfinite(start) && start != 0, function, "start", start, "finite and not 0");
  const std::array<double, 2> range =
      options.range.value_or(std::array{start / default_range, start * default_range});
  check(range[0] / start > 0 && range[1] / start > 0 && range[0] != range[1] &&
            std::isfinite(range[0] + range[1]),
        function, "the range must have two ends of the sign of the start");
  const double low = std::log(std::min(range[0] / start, range[1] / start));
  const double high = std::log(std::max(range[0] / start, range[1] / start));
  const auto value_at = [&](double x) { return start * std::exp(x); };
  const double first = std::clamp(0.0, low, high);
  TargetSearch search(
      [&](double x, const SamplingOptions& sampling) -> std::optional<SampledProbability> {
        try {
          return probability_at(value_at(x), sampling);
        } catch (const InvalidArgument&) {
          if (x == first) throw;
          return std::nullopt;
        }
      },
      target, options.sampling, low, high);
  const std::optional<TargetSearch::Root> root = search.run(first, step);
  const TargetSearch::Trial& best = search.best();
  DesignValue design{.value = value_at(root ? root->x : best.x),
                     .checked_value = value_at(best.x),
                     .check = best.found,
                     .cost = search.cost()};
  const double reach = root ? half_width_95(root->error) : 0;
  const double shift =
      root && left_out ? shift_of_root(best, root->x, target, left_out(design.checked_value)) : 0;
  const auto [least, most] = std::minmax({design.value * std::exp(std::min(shift, 0.0) - reach),
                                          design.value * std::exp(std::max(shift, 0.0) + reach)});
  design.interval = {least, most};
  if (root || best.found.status == SamplingStatus::cancelled) design.status = best.found.status;
  if (root) return design;
  const auto [lowest, highest] = std::ranges::minmax(search.trials(), {}, &Probit::x);
  design.message = "no value from " + to_text(value_at(lowest.x), 3) + " to " +
                   to_text(value_at(highest.x), 3) + " was found to give " + to_text(target, 3) +
                   "; the nearest is " + (saw_failure(best.found) ? "" : "below ") +
                   to_text(best.found.probability, 2) + ", at " + to_text(design.value, 4);
  return design;
}

/// Guesses the threshold that has a given probability of first passage, from a RoughTail of the whole
/// duration and the Poisson formula. The design options give the side, the kind of barrier and the seed.
class RoughThreshold {
 public:
  RoughThreshold(const HistorySource& source, const DesignOptions& options)
      : tail_(RoughTail::of(source, options.sampling.seed, 0)),
        duration_(source.time.duration()),
        side_(side_of(options.range ? (*options.range)[0] : options.start)),
        barrier_(options.sampling.barrier) {}

  [[nodiscard]] double of(double target) const {
    const auto is_too_low = [&](double size) {
      return (tail_.rate(safe_interval(side_ * size, barrier_), 1) - tail_.divergence_rate) * duration_ >
             -std::log1p(-target);
    };
    const double size = bisect(0, tail_.reach(1), is_too_low);
    return side_ * (size > 0 ? size : 1);
  }

 private:
  RoughTail tail_;
  double duration_;
  double side_;
  Barrier barrier_;
};

/// Finds the threshold of a probability by trials of first passage.
template <FixedOrRandomResponse R>
DesignValue search_threshold(const R& response, double target, DesignOptions options) {
  constexpr std::string_view name = "threshold_for";
  const RoughThreshold rough(counted_source_of(resolved(response)), options);
  options.start = rough.of(target);
  // A static part may be most of the threshold, so the first step is scaled to the distance between the
  // guess and the median peak.
  constexpr double steps_to_median = 5;  // Each is then somewhat under 1 in the reliability index.
  constexpr double least_step = 1e-4;    // The guess may be the median itself.
  const double median = rough.of(0.5);
  const double step =
      std::clamp(std::abs(std::log(options.start / median)) / steps_to_median, least_step, first_design_step);
  const auto probability_at = [&](double threshold, const SamplingOptions& sampling) {
    return first_passage(response, threshold, sampling);
  };
  return search_design(name, probability_at, target, options, step);
}

/// Converts a tolerance on a threshold into the c.o.v. of its probability that gives about the same
/// precision: 1% on the threshold needs a c.o.v. of about 5%.
inline constexpr double cov_for_tolerance = 5;

/// Returns the probability in a whole storm, given that in one of its pieces.
inline SampledProbability over_pieces(SampledProbability found, double pieces) {
  const auto whole = [&](double p) { return -std::expm1(pieces * std::log1p(-p)); };
  const double p = found.probability;
  found.cov *= pieces * p * std::pow(1 - p, pieces - 1) / whole(p);
  found.probability = whole(p);
  found.interval = {whole(found.interval[0]), whole(found.interval[1])};
  return found;
}

/// Reads the threshold of a frequent event from the maxima of plain histories. Returns nothing if that is not
/// on the side and in the range that the options ask for.
inline std::optional<DesignValue> frequent_threshold(const LoadState& model, double target,
                                                     const DesignOptions& options) {
  const SamplingOptions& sampling = options.sampling;
  check_options("threshold_for", sampling);
  const double side = side_of(options.range ? (*options.range)[0] : options.start);
  MaximumStudy study(pieces_of(model), sampling, side, true, sampling.cov / cov_for_tolerance);
  const double pieces = study.pieces().count;
  if (study.tail(1 - target) < MaximumStudy::least_tail) {
    const AnyResponse& brief = study.pieces().brief.value().response;
    const double count = model.response.time().duration() / brief.stepping().numerics->duration;
    DesignValue design = search_threshold(brief, -std::expm1(std::log1p(-target) / count), options);
    design.check = over_pieces(design.check, count);
    return design.message.empty() ? std::optional(design) : std::nullopt;
  }
  // With these samples the probability has the target c.o.v., and with a quarter of them twice that.
  const double tail = study.tail(1 - target);
  const double enough = (1 - tail) / (tail * sampling.cov * sampling.cov);
  constexpr double fewest_beyond = 30;
  SamplingStatus status = study.run(std::max(enough / 4, study.samples_for(1 - target, fewest_beyond)), [&] {
    return std::min(study.excess(0, study.fractile(0, 1 - target)),
                    std::sqrt(enough / static_cast<double>(study.samples())));
  });
  if (study.samples() == 0) return std::nullopt;
  const FractileEstimate size = study.fractile(0, 1 - target);
  const double value = side * size.value;
  if (!(size.value > 0 && std::isfinite(size.high)) ||
      (options.range && (value - (*options.range)[0]) * (value - (*options.range)[1]) > 0))
    return std::nullopt;
  SampledProbability check;
  static_cast<Estimate&>(check) = binomial_estimate(study.reaching(0, size.value), study.samples());
  check.diagnostics.notes = study.doubts(1 - target);
  if (!check.diagnostics.notes.empty() && status != SamplingStatus::cancelled)
    status = SamplingStatus::unreliable;
  check.status = status;
  check.cost = study.cost();
  check.diverged = study.diverged();
  check.unsolved = study.unsolved();
  check.numerics = study.numerics();
  const auto [least, most] = std::minmax({side * size.low, side * size.high});
  return DesignValue{value, {least, most}, status, value, over_pieces(check, pieces), study.cost()};
}

}  // namespace detail

/// Finds the value at which `probability_at` gives the probability `target`. If that function throws
/// InvalidArgument at a value other than the first, the search stays short of that value. Where several
/// values give the target, it finds one near the start. If it finds none, the result's message says so.
/// Throws InvalidArgument unless the target is above 0 and below 0.99, and for a bad start or range.
inline DesignValue value_for(const ProbabilityAt& probability_at, double target,
                             const DesignOptions& options) {
  return detail::search_design("value_for", probability_at, target, options, detail::first_design_step);
}

/// Finds the threshold whose probability of first passage is `target`, which must be above 0 and below 0.99.
/// From 0.01 up it is read from the maxima of plain histories. Sampling may then stop at twice the target
/// c.o.v., if the value's 95% interval reaches no further than a fifth of that target, which is 1% by
/// default.
///
///     const DesignValue capacity = threshold_for(drift, 1e-4);
///     if (capacity.converged()) std::cout << capacity.value;
template <FixedOrRandomResponse R>
DesignValue threshold_for(const R& response, double target, const DesignOptions& options = {}) {
  constexpr double least_frequent = 0.01;  // Below this the samplers of rare events are the quicker.
  const SamplingMethod method = options.sampling.method;
  if (target >= least_frequent && target < 0.99 &&
      (method == SamplingMethod::automatic || method == SamplingMethod::monte_carlo)) {
    if (std::optional<DesignValue> found =
            detail::frequent_threshold(load_state(1, response), target, options))
      return *found;
  }
  return detail::search_threshold(response, target, options);
}

/// A function from one number to a fixed or a random structure's response.
template <class F>
concept DesignBuilder = FixedOrRandomResponse<std::invoke_result_t<const F&, double>>;

/// Finds the value of a parameter at which the probability of first passage of `threshold` is `target`.
/// build(value) returns the response for a value, and options.start is the first guess. The search is that of
/// value_for.
///
///     const DesignValue damping = parameter_for(drift_with_damping, 0.5, 1e-4, {.start = 1e5});
template <DesignBuilder F>
DesignValue parameter_for(const F& build, double threshold, double target, const DesignOptions& options) {
  return value_for(
      [&](double value, const SamplingOptions& sampling) {
        return first_passage(build(value), threshold, sampling);
      },
      target, options);
}

}  // namespace telm
