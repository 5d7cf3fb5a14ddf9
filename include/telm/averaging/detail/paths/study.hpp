// Splits a call of path_integration into questions, and answers each on ever finer grids until its figures
// meet the tolerance or the work reaches its limit.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/averaging/detail/paths/figures.hpp"

namespace telm::detail {

/// One question on its family of grids.
class PathRefinement {
 public:
  PathRefinement(const EnergyScale& scale, PathQuestion question, double tolerance)
      : question_(std::move(question)), tolerance_(tolerance), plan_(scale, question_, first_depth(scale)) {}

  /// Returns the work of the three grids that any answer needs. It grows as the cube of the fineness.
  [[nodiscard]] double least_work() const {
    double cubes = 0;
    for (std::size_t i = 0; i < 3; ++i)
      cubes += std::pow(static_cast<double>(finenesses[i]) / finenesses[0], 3);
    return cubes * PathMarch(plan_, question_, finenesses[0], 0).expected_work();
  }

  /// Refines while the work stays within `allowed`, and returns whether the figures meet the tolerance. It is
  /// refused if one of the first three grids alone takes `limit`.
  bool refine(double allowed, double limit) {
    constexpr double negligible_work = 2e7;
    while (runs_.size() < finenesses.size()) {
      const int fineness = finenesses[runs_.size()];
      const bool has_answer = runs_.size() >= 3;
      if (has_answer) {
        const double ratio = static_cast<double>(fineness) / runs_.back().fineness;
        const double work = runs_.back().work * std::pow(ratio, 3);
        if (work_ + work > allowed || static_cast<double>(runs_.back().cells) * ratio * ratio > most_cells)
          break;
        // The tolerance does not cover the shape of the densities, so they take any grid that costs next to
        // nothing.
        if ((question_.safe || work > negligible_work) && is_accurate()) break;
      }
      runs_.push_back(
          PathMarch(plan_, question_, fineness, has_answer ? std::numeric_limits<double>::infinity() : limit)
              .run());
      work_ += runs_.back().work;
      if (runs_.size() <= 3 && deepen()) runs_.clear();
    }
    return is_accurate();
  }

  [[nodiscard]] const PathQuestion& question() const { return question_; }
  [[nodiscard]] PathFigures figures() const { return {plan_, runs_}; }
  [[nodiscard]] const PathRun& finest() const { return runs_.back(); }
  [[nodiscard]] double work() const { return work_; }

 private:
  static constexpr std::array finenesses{2, 3, 4, 6, 8, 12, 16, 24};
  static constexpr double most_cells = 1e6;  ///< About 300 MB.
  /// The grid reaches this much deeper than the rarest event, so that what it cuts off is a negligible share.
  static constexpr double margin = 8;
  /// An event of this depth at one time is below least_path_probability.
  static constexpr double unseen_depth = 38;

  /// Returns the depth of the potential at x, or infinity if the noise has died away too far to leave
  /// anything there.
  static double depth_of_exceedance(const EnergyScale& scale, double x) {
    const double potential = scale.potential(x);
    const bool has_faded = !scale.noise.is_steady() && scale.potential.turns().size() <= 3 &&
                           potential - scale.start_energy() > 4 * unseen_depth * scale.last_energy();
    return has_faded ? std::numeric_limits<double>::infinity()
                     : scale.look_up(&EnergyScale::Row::depth, potential);
  }

  [[nodiscard]] double first_depth(const EnergyScale& scale) const {
    constexpr double of_density = 18;
    if (!question_.safe) {
      double depth = of_density;
      for (const double x : question_.thresholds) {
        const double own = depth_of_exceedance(scale, x);
        if (own < unseen_depth + margin) depth = std::max(depth, std::min(own, unseen_depth) + margin);
      }
      return depth;
    }
    const SafeInterval& standing = scale.potential.standing();
    const double nearest =
        std::min({scale.depth_of(question_.safe->lower), scale.depth_of(question_.safe->upper),
                  scale.depth_of(standing.lower), scale.depth_of(standing.upper)});
    // A barrier at the end of the table is out of reach, and a shallow grid shows as much.
    return nearest < EnergyScale::deepest - margin ? std::max(nearest, 3.0) + margin : margin;
  }

  /// An event may be rarer than its energy suggests, as when the time is too short to get there. Makes the
  /// grid deeper if the last run shows that, and returns whether it did.
  bool deepen() {
    const EnergyScale& scale = plan_.scale();
    double needed = 0;
    const auto consider = [&](double hazard, double least_depth) {
      if (least_depth < unseen_depth + margin)
        needed = std::max(needed, std::min(-std::log(std::abs(hazard)), unseen_depth));
    };
    if (question_.safe) {
      consider(finest().hazards.back(),
               std::min(scale.depth_of(question_.safe->lower), scale.depth_of(question_.safe->upper)));
    }
    for (const double x : question_.thresholds) {
      consider(PathFigures::exceedance_hazard(finest(), x), depth_of_exceedance(scale, x));
    }
    // The probability of an event is already a few factors e below the chance of its energy.
    if (needed + margin / 2 <= plan_.depth()) return false;
    plan_ = PathPlan(scale, question_, needed + margin);
    return true;
  }

  [[nodiscard]] bool is_accurate() const {
    constexpr double least_relative = 1e-10;
    const auto meets = [&](const PathFigure& figure) {
      return figure.error <= tolerance_ * std::max(figure.value, least_relative);
    };
    const PathFigures found = figures();
    if (question_.safe) return meets(found.passage(path_intervals));
    const PathDensity last = found.density(question_.stops.size() - 1, 0);
    const bool is_over = last.runaway.value > 1 - tolerance_ || last.deviation.value == 0;
    return (is_over ||
            std::max(last.mean.error, last.deviation.error) <= tolerance_ * last.deviation.value) &&
           std::ranges::all_of(question_.thresholds, [&](double x) { return meets(found.exceedance(x)); });
  }

  PathQuestion question_;
  double tolerance_;
  PathPlan plan_;
  std::vector<PathRun> runs_;
  double work_ = 0;
};

/// Returns the times of the densities in rising order, the end among them.
inline std::vector<double> density_times(std::string_view function, std::vector<double> times,
                                         const NoisePower& noise) {
  const double duration = noise.horizon();
  if (times.empty()) {
    for (const double share : {0.25, 0.5, 0.75}) {
      const double time = noise.time_of(share);
      const double unit =
          std::pow(10.0, std::floor(std::log10(time)) - 2);  // Three digits make a tidy label.
      times.push_back(std::min(std::round(time / unit) * unit, duration));
    }
  }
  for (const double time : times) {
    check(time > 0 && time <= duration * (1 + 1e-9), function, "a time of the density", time,
          "above 0 and at most the duration");
  }
  std::erase_if(times, [&](double time) { return time >= duration * (1 - 1e-9); });
  times.push_back(duration);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

/// Returns first passage over time, which never falls.
inline std::vector<PathFigure> passage_by_time(const PathFigures& figures) {
  std::vector<PathFigure> found(path_intervals + 1);
  for (Index i = path_intervals; i >= 0; --i) {
    found[i] = figures.passage(i);
    if (i < path_intervals) found[i].value = std::min(found[i].value, found[i + 1].value);
  }
  return found;
}

/// Answers the questions in turn, each with an equal share of the work that is left, and records the outcome.
inline void refine_all(std::string_view function, std::vector<PathRefinement>& questions, double max_work,
                       PathIntegration& result) {
  double least = 0;
  for (const PathRefinement& one : questions) {
    least += one.least_work();
    if (least <= max_work) continue;
    refuse(function, "the coarsest grids need more than the limit of " + to_text(max_work, 2) +
                         " cells times steps; shorten the duration, give fewer thresholds, or use sampling");
  }
  result.step = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < questions.size(); ++i) {
    PathRefinement& one = questions[i];
    if (!one.refine((max_work - result.work) / static_cast<double>(questions.size() - i), max_work)) {
      const PathQuestion& question = one.question();
      result.message +=
          result.converged() ? "the limit on work leaves a larger error than the tolerance in " : ", and in ";
      result.message += question.safe ? "first passage at " + to_text(std::isfinite(question.safe->upper)
                                                                          ? question.safe->upper
                                                                          : question.safe->lower)
                                      : "the density or its tail at t = " + to_text(question.stops.back());
      result.status = PathStatus::work_limit;
    }
    result.work += one.work();
    result.cells = std::max(result.cells, one.finest().cells);
    result.step = std::min(result.step, one.finest().step);
  }
}

TELM_COMPILED PathIntegration integrate_paths(const UnitOscillator& oscillator, const TimeGrid& time,
                                              Start start, const std::vector<double>& thresholds,
                                              const PathOptions& options) {
  const std::string_view function = oscillator.function();
  const double duration = time.duration();
  check_between(function, "tolerance", options.tolerance, 0.002, 0.5);
  check_positive(function, "max_work", options.max_work);
  for (const double x : thresholds) check_finite(function, "a threshold", x);
  const double instant = options.instant.value_or(duration);
  check(instant > 0 && instant <= duration * (1 + 1e-9), function, "instant", instant,
        "above 0 and at most the duration");

  // Noise under an envelope has no past, so the structure waits at rest for it, as it does in the samplers.
  const bool stationary = start == Start::stationary && !oscillator.has_envelope();
  const EnergyScale scale(oscillator, {oscillator, duration, time.step(), stationary});
  const std::vector<double> stops = density_times(function, options.times, scale.noise);
  // An earlier instant gets grids of its own, since the density may be far narrower then.
  std::optional<EnergyScale> early;
  if (!thresholds.empty() && instant < duration * (1 - 1e-9))
    early.emplace(oscillator, NoisePower(oscillator, instant, time.step(), stationary));

  std::vector<PathRefinement> questions;
  questions.emplace_back(
      scale, PathQuestion{.stops = stops, .thresholds = early ? std::vector<double>() : thresholds},
      options.tolerance);
  if (early)
    questions.emplace_back(*early, PathQuestion{.stops = {instant}, .thresholds = thresholds},
                           options.tolerance);
  const std::size_t of_exceedance = questions.size() - 1;
  const auto fails_at_once = [&](const SafeInterval& safe) {
    return safe.lower == safe.upper ||
           (!stationary && (scale.start() <= safe.lower || scale.start() >= safe.upper));
  };
  for (const double x : thresholds) {
    const SafeInterval safe = safe_interval(x, options.barrier);
    if (!fails_at_once(safe))
      questions.emplace_back(scale, PathQuestion{.safe = safe, .stops = {duration}}, options.tolerance);
  }

  PathIntegration result{.start = stationary ? Start::stationary : Start::rest,
                         .instant = instant,
                         .times = Vector::LinSpaced(path_intervals + 1, 0, duration)};
  refine_all(function, questions, options.max_work, result);
  for (std::size_t i = 0; i < stops.size(); ++i)
    result.densities.push_back(questions[0].figures().density(i, stops[i]));
  std::size_t next = of_exceedance + 1;
  for (const double x : thresholds) {
    PathThreshold found{.threshold = x, .exceedance = questions[of_exceedance].figures().exceedance(x)};
    found.by_time = fails_at_once(safe_interval(x, options.barrier))
                        ? std::vector(path_intervals + 1, PathFigure{1, 0})
                        : passage_by_time(questions[next++].figures());
    found.first_passage = found.by_time.back();
    result.thresholds.push_back(std::move(found));
  }
  return result;
}

}  // namespace telm::detail
