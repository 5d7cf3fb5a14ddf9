// Path integration on one grid: kicks and swings in turn, from the start to the end of a question. Once the
// shape of the density has stopped changing, the rest of the time needs no steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/averaging/detail/paths/kick.hpp"
#include "telm/averaging/detail/paths/swing.hpp"

namespace telm::detail {

/// The number of equal intervals at whose ends first passage is given.
inline constexpr Index path_intervals = 200;

/// What one grid gives. A hazard H stands for the probability 1 - exp(-H) of having left the grid.
struct PathRun {
  int fineness = 0;
  Index cells = 0;
  double step = 0;
  double work = 0;
  std::vector<double> edges = {};
  std::vector<std::vector<double>> shares = {};  ///< At each stop, the share of what remains in each slab.
  std::vector<double> stop_hazards = {};         ///< At each stop.
  std::vector<double> hazards = {};              ///< At time 0 and at the end of each interval.
};

class PathMarch {
 public:
  /// A march that has not ended within `most_work` is refused.
  PathMarch(const PathPlan& plan, const PathQuestion& question, int fineness, double most_work)
      : plan_(plan),
        question_(question),
        noise_(plan.scale().noise),
        most_work_(most_work),
        grid_(plan, fineness),
        kick_(grid_, plan.is_drift_dominated()),
        exits_(plan.exits()),
        run_{.fineness = fineness, .cells = grid_.cells(), .step = plan.step() / fineness} {
    for (const PathEdge& edge : grid_.edges) run_.edges.push_back(edge.x);
  }

  /// Returns the work that a march on this grid is likely to take.
  [[nodiscard]] double expected_work() const {
    constexpr double memories = 25;
    const double settling = memories * plan_.memory();
    const bool settles = noise_.is_steady() && plan_.settles_soon();
    const double time = settles ? std::min(noise_.horizon(), settling) : noise_.horizon();
    return static_cast<double>(grid_.cells()) * (time / run_.step + static_cast<double>(question_.stops.size()));
  }

  [[nodiscard]] PathRun run() && {
    if (noise_.starts_stationary()) {
      start_stationary();
    } else {
      density_ = grid_.concentrated_at(plan_.scale().start(), plan_.scale().oscillator.initial_velocity());
    }
    run_.hazards.push_back(hazard_);
    for (const double stop : question_.stops) {
      march_to(stop);
      run_.shares.push_back(shares());
      run_.stop_hazards.push_back(hazard_);
    }
    run_.hazards.resize(path_intervals + 1, hazard_);
    return std::move(run_);
  }

 private:
  static constexpr Index window = 32;     ///< The steps between two looks at the shape of the density.
  static constexpr double certain = 40;   ///< At this hazard nothing remains.
  static constexpr double drift = 5e-4;  ///< The relative change that may still be to come in a settled shape.

  [[nodiscard]] std::vector<double> shares() const {
    std::vector<double> found = grid_.masses(density_);
    double sum = 0;
    for (const double mass : found) sum += mass;
    for (double& mass : found) mass = sum > 0 ? mass / sum : 0;
    return found;
  }

  /// Returns the largest relative change in any slab since the last call.
  double change_of_shape() {
    const double negligible = 1e-3 * std::exp(-plan_.depth());
    const std::vector<double> earlier = std::exchange(shape_, shares());
    double change = earlier.empty() ? 1 : 0;
    for (std::size_t i = 0; i < earlier.size(); ++i)
      change = std::max(change, std::abs(shape_[i] - earlier[i]) / (std::abs(shape_[i]) + negligible));
    return change;
  }

  /// Takes a step, and returns the hazard in it.
  double advance(Swing& swing, double power, double kick_time) {
    interruption_point();
    run_.work += static_cast<double>(grid_.cells());
    check(run_.work <= most_work_, plan_.scale().oscillator.function(),
          "the density does not settle within the limit on work; shorten the duration, or use sampling");
    kick_.apply(power, kick_time, density_);
    const double before = grid_.area.dot(density_);
    const double left = swing.apply(density_);
    return left < before ? -std::log1p(-left / before) : certain;
  }

  /// Begins with the density that averaging gives, lets it settle, and then sets up the barriers.
  void start_stationary() {
    using Row = EnergyScale::Row;
    const EnergyScale& scale = plan_.scale();
    double least = 0;
    for (const Row& row : scale.rows()) least = std::min(least, row.stationary);
    density_ = Vector::Zero(grid_.cells());
    for (std::size_t slab = 0; slab < grid_.slabs.size(); ++slab) {
      for (Index band = grid_.slabs[slab].bottom; band < grid_.bands(); ++band) {
        density_[grid_.cell(slab, band, true)] = density_[grid_.cell(slab, band, false)] =
            std::exp(least - scale.look_up(&Row::stationary, grid_.middle_energy(band)));
      }
    }
    keep_within(scale.potential.standing());

    constexpr double longest_memories = 30;
    const double memory = 1 / std::abs(scale.look_up(&Row::damping, 2, &Row::depth));
    const double windows = std::max(memory / (window * run_.step), 1.0);
    Swing swing(grid_, exits_, run_.step);
    for (Index k = 0; static_cast<double>(k) < longest_memories * windows; ++k) {
      if (change_of_shape() * windows < drift) break;
      density_ /= grid_.area.dot(density_);
      for (Index i = 0; i < window; ++i) advance(swing, noise_.peak(), run_.step);
    }
    last_step_ = run_.step;
    if (!question_.safe) return;
    hazard_ = keep_within(*question_.safe);
    if (question_.safe->lower >= run_.edges.front()) exits_.lower = question_.safe->lower;
    if (question_.safe->upper <= run_.edges.back()) exits_.upper = question_.safe->upper;
  }

  /// Removes what is outside an interval, and returns the hazard that this amounts to.
  double keep_within(const SafeInterval& safe) {
    const std::vector<double> before = shares();
    double removed = 0;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (grid_.centre(i) > safe.lower && grid_.centre(i) < safe.upper) continue;
      removed += before[i];
      density_.segment(grid_.slabs[i].first, grid_.slabs[i].cells).setZero();
    }
    return removed < 1 ? -std::log1p(-removed) : certain;
  }

  void march_to(double stop) {
    const double from = time_;
    const double count = run_.fineness * std::ceil((stop - from) / plan_.step());
    const double step = (stop - from) / count;
    if (!steady_rate_) {
      Swing swing(grid_, exits_, step);
      shape_ = {};
      double earlier_hazard = hazard_;
      for (Index i = 1; static_cast<double>(i) <= count && !steady_rate_; ++i) {
        // A kick stands for the time from the middle of the last swing to that of the next.
        const double power = noise_.mean(std::max(time_ - last_step_ / 2, 0.0), time_ + step / 2);
        pass_to(from + static_cast<double>(i) * step, advance(swing, power, (last_step_ + step) / 2));
        last_step_ = step;
        if (hazard_ >= certain) steady_rate_ = 0;
        if (i % window != 0 || !noise_.is_steady()) continue;
        const double gained = hazard_ - std::exchange(earlier_hazard, hazard_);
        if (has_settled(window * step, gained)) steady_rate_ = gained / (window * step);
      }
    }
    pass_to(stop, steady_rate_.value_or(0) * (stop - time_));
  }

  /// Returns whether the shape would hardly change even if it kept its pace for as long as anything remains.
  bool has_settled(double span, double hazard) {
    constexpr double rounding = 1e-12;
    const double windows_left = std::min((noise_.horizon() - time_) / span, certain / std::abs(hazard));
    const double change = change_of_shape();
    return change < rounding || change * std::max(windows_left, 1.0) < drift;
  }

  /// Moves the clock on, and records the hazard at the ends of the intervals on the way.
  void pass_to(double time, double gained) {
    while (time > time_) {
      const double next = noise_.horizon() * static_cast<double>(run_.hazards.size()) / path_intervals;
      if (next > time) break;
      run_.hazards.push_back(hazard_ + gained * (next - time_) / (time - time_));
    }
    hazard_ += gained;
    time_ = time;
  }

  const PathPlan& plan_;
  const PathQuestion& question_;
  const NoisePower& noise_;
  double most_work_;
  PhaseGrid grid_;
  Kick kick_;
  SafeInterval exits_;
  PathRun run_;
  Vector density_;
  std::vector<double> shape_;
  double time_ = 0;
  double last_step_ = 0;
  double hazard_ = 0;
  std::optional<double> steady_rate_;  ///< The hazard in a unit of time, once the shape has settled.
};

}  // namespace telm::detail
