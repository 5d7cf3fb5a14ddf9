// A rough picture of how likely each energy is, from the damping averaged over a cycle. It only decides how
// far the grid of path integration reaches and where it is fine. No figure is taken from it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "telm/averaging/detail/paths/landscape.hpp"
#include "telm/averaging/detail/paths/noise_power.hpp"

namespace telm::detail {

class EnergyScale {
 public:
  /// What holds at one energy.
  struct Row {
    double energy = 0;
    double damping = 0;      ///< The coefficient of the dashpot that takes as much energy in a cycle.
    double period = 0;       ///< Of the undamped cycle.
    double temperature = 0;  ///< The energy over which the density changes by a factor e.
    double depth = 0;        ///< Minus the logarithm of the chance of reaching this energy.
    double stationary = 0;   ///< Minus the logarithm of the stationary density.
    double change = 0;       ///< The number of factors e by which the density has changed, up or down.
  };

  /// The table ends at this depth, which is far beyond least_path_probability.
  static constexpr double deepest = 70;

  EnergyScale(const UnitOscillator& given, NoisePower power)
      : oscillator(given),
        noise(std::move(power)),
        typical_energy(find_typical_energy()),
        potential(given, typical_energy, noise.horizon()),
        start_(given.initial_displacement()) {
    start_energy_ = std::pow(oscillator.initial_velocity(), 2) / 2;
    find_bottom();
    tabulate();
  }

  const UnitOscillator& oscillator;
  const NoisePower noise;
  const double typical_energy;
  const Landscape potential;

  /// Returns the displacement at the start. For a stationary start it is the bottom of the deepest well.
  [[nodiscard]] double start() const { return start_; }
  [[nodiscard]] double start_energy() const { return start_energy_; }
  /// Returns the lowest potential that the oscillator can reach with no noise.
  [[nodiscard]] double floor() const { return rows_.front().energy; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

  /// Returns one column of the table where another, which rises, has the given value.
  [[nodiscard]] double look_up(double Row::*wanted, double value, double Row::*known = &Row::energy) const {
    const auto next = std::partition_point(rows_.begin() + 1, rows_.end() - 1,
                                           [&](const Row& row) { return row.*known <= value; });
    const Row& from = next[-1];
    const double span = (*next).*known - from.*known;
    const double share = span > 0 ? std::clamp((value - from.*known) / span, 0.0, 1.0) : 0;
    return from.*wanted + share * ((*next).*wanted - from.*wanted);
  }

  /// Returns the depth of the highest potential on the way from the start to x, which may be infinite.
  [[nodiscard]] double depth_of(double x) const {
    return std::isfinite(x) ? look_up(&Row::depth, potential.highest(start_, x)) : deepest;
  }

  /// Returns roughly what the typical energy has become by the end, which is less if the noise has died away.
  [[nodiscard]] double last_energy() const {
    double least = std::numeric_limits<double>::infinity();
    for (const Row& row : rows_) {
      if (row.change > 0 && row.change < 3) least = std::min(least, row.damping);
    }
    return noise.temperature(least).last;
  }

 private:
  /// Returns the energy at which the damping at the start balances the noise.
  [[nodiscard]] double find_typical_energy() const {
    constexpr double span = 1e30;
    const double x = oscillator.initial_displacement();
    const double undamped = noise.peak() * noise.strong_time();
    const auto is_too_low = [&](double log_energy) {
      const double speed = std::exp(log_energy / 2);
      const double damping = (oscillator.force(x, speed) - oscillator.force(x, -speed)) / (2 * speed);
      return speed * speed < noise.temperature(std::abs(damping)).highest;
    };
    // The damping may vanish at the start and nowhere else, so a stationary energy is not sought without
    // limit.
    const double most = noise.starts_stationary() ? 1e4 * undamped : undamped;
    return std::exp(bisect(std::log(most / span), std::log(most), is_too_low));
  }

  void find_bottom() {
    const SafeInterval& standing = potential.standing();
    const bool anywhere = noise.starts_stationary();
    check(!anywhere || standing.lower < standing.upper, oscillator.function(),
          "the spring has no well, so there is no stationary start");
    const double level = start_energy_ + 1e-6 * typical_energy;
    const std::vector<double>& turns = potential.turns();
    bottom_ = start_;
    for (std::size_t i = 1; i + 1 < turns.size(); ++i) {
      if (potential(turns[i]) < potential(bottom_) &&
          (anywhere || potential.highest(start_, turns[i]) <= level))
        bottom_ = turns[i];
    }
    if (!anywhere) return;
    start_ = bottom_;
    start_energy_ = potential(bottom_);
  }

  /// Returns the damping and the period of the cycle about the bottom with this energy.
  [[nodiscard]] Row cycle(double energy) const {
    constexpr Index points = 48;
    const double flight = std::sqrt(2 * (energy - potential(bottom_))) * noise.horizon();
    const auto end = [&](double side, double hump) {
      const double run = std::min(side * (potential.climb(bottom_, side, energy) - bottom_), flight);
      // A cycle ends at a hump from which the response would run away.
      return bottom_ + side * (side * (hump - bottom_) > 0 ? std::min(run, side * (hump - bottom_)) : 0);
    };
    const double left = end(-1, potential.standing().lower);
    const double right = end(1, potential.standing().upper);
    Matrix states(2 * points, 2);
    for (Index i = 0; i < points; ++i) {
      const double x = (left + right) / 2 + (right - left) / 2 * std::cos(angle(i, points));
      states(2 * i, 0) = states(2 * i + 1, 0) = x;
      states(2 * i, 1) = std::sqrt(2 * std::max(energy - potential(x), 1e-9 * typical_energy));
      states(2 * i + 1, 1) = -states(2 * i, 1);
    }
    const std::vector<double> forces = oscillator.forces(states);
    double lost = 0;
    double action = 0;
    double time = 0;
    for (Index i = 0; i < points; ++i) {
      const double weight = std::sin(angle(i, points));
      lost += weight * (forces[2 * i] - forces[2 * i + 1]) / 2;
      action += weight * states(2 * i, 1);
      time += weight / states(2 * i, 1);
    }
    return {.energy = energy, .damping = lost / action, .period = time * (right - left) * pi / points};
  }

  static double angle(Index i, Index count) {
    return pi * (static_cast<double>(i) + 0.5) / static_cast<double>(count);
  }

  void tabulate() {
    constexpr double growth = 0.05;
    constexpr double farthest = 1e12;
    const double lowest = potential(bottom_);
    rows_.push_back({.energy = lowest, .temperature = typical_energy});
    while (rows_.back().depth < deepest) {
      interruption_point();
      const Row last = rows_.back();
      check(last.energy - lowest < farthest * typical_energy, oscillator.function(),
            noise.starts_stationary()
                ? "the damping does not hold the energy down, so there is no stationary start"
                : "the energy grows too far beyond that of the noise, from the start or by negative damping; "
                  "use "
                  "sampling");
      const double rise = growth * (last.energy - lowest + 0.1 * typical_energy);
      const double above = last.energy + rise / 2 - lowest;
      Row row = cycle(lowest + above);
      row.energy = last.energy + rise;
      row.temperature = std::min(noise.temperature(std::abs(row.damping)).highest, above + typical_energy);
      row.stationary = last.stationary + rise * row.damping / noise.peak();
      // Noise adds to a swing that is already there, so the energy then rises more easily than from rest.
      const double by_swing = 1 - std::sqrt((start_energy_ - lowest) / above);
      const double slope =
          std::max(by_swing / noise.temperature(row.damping).highest, row.damping / noise.peak());
      row.depth = last.depth + (by_swing > 0 ? rise * std::max(slope, 0.0) : 0);
      // About a limit cycle the density has no slope, and its curvature sets the scale.
      const double bend = rows_.size() > 1 ? std::abs(row.damping - last.damping) / noise.peak() * rise : 0;
      row.change = last.change + std::sqrt(std::pow(rise / row.temperature, 2) + bend);
      rows_.push_back(row);
    }
  }

  double start_;
  double start_energy_ = 0;
  double bottom_ = 0;
  std::vector<Row> rows_;
};

}  // namespace telm::detail
