// Path integration on one grid: kicks and swings in turn, from the start to the end of a question. Under
// steady noise, a forecast takes over as soon as it can.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/averaging/detail/paths/forecast.hpp"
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
    for (const PathEdge& edge : grid_.edges) {
      if (!edge.is_minor) run_.edges.push_back(edge.x);
    }
  }

  /// Returns the work that a march on this grid is likely to take.
  [[nodiscard]] double expected_work() const {
    constexpr double memories = 12;
    const double settling = memories * plan_.memory() + 4 * fewest_in_window * run_.step;
    const double time = std::min(noise_.horizon(), noise_.steady_from() + settling);
    return static_cast<double>(grid_.cells()) *
           (time / run_.step + static_cast<double>(question_.stops.size()));
  }

  [[nodiscard]] PathRun run() && {
    if (noise_.starts_stationary()) {
      start_stationary();
    } else {
      density_ = grid_.concentrated_at(plan_.scale().start(), plan_.scale().oscillator.initial_velocity());
    }
    run_.hazards.push_back(hazard_);
    for (const double stop : question_.stops) {
      if (!forecast_ && hazard_ < certain) march_to(stop);
      run_.shares.push_back(forecast_ ? forecast_->shares(windows_until(stop)) : shares());
      run_.stop_hazards.push_back(hazard_until(stop));
    }
    while (std::ssize(run_.hazards) <= path_intervals) run_.hazards.push_back(hazard_until(next_record()));
    return std::move(run_);
  }

 private:
  static constexpr double fewest_in_window = 32;
  static constexpr double certain = 40;  ///< At this hazard nothing remains.

  /// Returns the number of steps between two looks at the density, in which it should change markedly.
  [[nodiscard]] double window_steps(double step) const {
    return std::max(fewest_in_window, std::ceil(plan_.memory() / (2 * step)));
  }
  [[nodiscard]] double negligible() const { return 1e-3 * std::exp(-plan_.depth()); }
  [[nodiscard]] double windows_until(double time) const { return (time - time_) / window_; }
  [[nodiscard]] double hazard_until(double time) const {
    return forecast_ ? std::min(hazard_ + forecast_->hazard(windows_until(time)), certain) : hazard_;
  }
  [[nodiscard]] double next_record() const {
    return noise_.horizon() * static_cast<double>(run_.hazards.size()) / path_intervals;
  }

  [[nodiscard]] std::vector<double> shares() const {
    const std::vector<double> masses = grid_.masses(density_);
    std::vector<double> found;
    double sum = 0;
    for (std::size_t i = 0; i < masses.size(); ++i) {
      if (!grid_.edges[i].is_minor) found.push_back(0);
      found.back() += masses[i];
      sum += masses[i];
    }
    for (double& mass : found) mass = sum > 0 ? mass / sum : 0;
    return found;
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

    // Only the first look comes early, since the guess is exact for any damping that depends on the energy
    // alone.
    constexpr int most_windows = 60;
    const double memory = 1 / std::abs(scale.look_up(&Row::damping, 2, &Row::depth));
    const double in_memory = std::max(memory / run_.step, fewest_in_window);
    Swing swing(grid_, exits_, run_.step);
    for (int k = 0; k < most_windows; ++k) {
      const double steps = k == 0 ? fewest_in_window : in_memory / 2;
      density_ /= grid_.area.dot(density_);
      const std::vector<double> before = shares();
      for (Index i = 0; static_cast<double>(i) < steps; ++i) advance(swing, noise_.peak(), run_.step);
      if (relative_change(before, shares(), negligible()) * in_memory / steps < DecayForecast::tolerance)
        break;
    }
    last_step_ = run_.step;
    if (!question_.safe) return;
    hazard_ = keep_within(*question_.safe);
    if (question_.safe->lower >= run_.edges.front()) exits_.lower = question_.safe->lower;
    if (question_.safe->upper <= run_.edges.back()) exits_.upper = question_.safe->upper;
  }

  /// Removes what is outside an interval, and returns the hazard that this amounts to.
  double keep_within(const SafeInterval& safe) {
    const std::vector<double> before = grid_.masses(density_ / grid_.area.dot(density_));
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
    const double in_window = window_steps(step);
    window_ = in_window * step;
    const double lasting = plan_.settles_soon() ? std::max(3 * plan_.memory() / window_, 3.0)
                                                : std::numeric_limits<double>::infinity();
    Swing swing(grid_, exits_, step);
    DecayForecast forecast(negligible());
    double gained = 0;
    for (Index i = 1; static_cast<double>(i) <= count && hazard_ < certain; ++i) {
      // A kick stands for the time from the middle of the last swing to that of the next.
      const double power = noise_.mean(std::max(time_ - last_step_ / 2, 0.0), time_ + step / 2);
      const double hazard = advance(swing, power, (last_step_ + step) / 2);
      pass_to(from + static_cast<double>(i) * step, hazard);
      gained += hazard;
      last_step_ = step;
      if (std::fmod(static_cast<double>(i), in_window) != 0) continue;
      const double in_last_window = std::exchange(gained, 0);
      if (time_ - window_ < noise_.steady_from() - step / 2) continue;
      if (forecast.holds_after(shares(), in_last_window, windows_until(noise_.horizon()), lasting)) {
        forecast_ = forecast;
        return;
      }
    }
  }

  /// Moves the clock on, and records the hazard at the ends of the intervals on the way.
  void pass_to(double time, double gained) {
    while (next_record() <= time)
      run_.hazards.push_back(hazard_ + gained * (next_record() - time_) / (time - time_));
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
  double time_ = 0;
  double last_step_ = 0;
  double hazard_ = 0;
  double window_ = 0;                      ///< The time between two looks at the density.
  std::optional<DecayForecast> forecast_;  ///< Once it holds, it takes over from `time_`.
};

}  // namespace telm::detail
