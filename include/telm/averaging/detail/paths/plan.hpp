// The extent of the grid for one question, and the spacing of its energy levels, its slabs and its steps. A plan
// gives a family of grids, numbered by their fineness, whose errors fall as its square.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "telm/averaging/detail/paths/energy_scale.hpp"

namespace telm::detail {

/// Either first passage out of a safe interval, or the density and its tails without barriers.
struct PathQuestion {
  std::optional<SafeInterval> safe = {};
  std::vector<double> stops = {};       ///< The rising times at which the density is kept. The last is the end.
  std::vector<double> thresholds = {};  ///< Those whose exceedance is wanted at the end.
};

/// A displacement and its potential.
struct PathEdge {
  double x;
  double potential;
};

class PathPlan {
  using Row = EnergyScale::Row;

 public:
  /// The grid reaches up to the energy whose chance is about exp(-depth).
  PathPlan(const EnergyScale& scale, const PathQuestion& question, double depth)
      : scale_(&scale), depth_(depth), top_(scale.look_up(&Row::energy, depth, &Row::depth)) {
    find_pace();
    find_places(question);
    find_energies(question);
  }

  [[nodiscard]] const EnergyScale& scale() const { return *scale_; }
  [[nodiscard]] double depth() const { return depth_; }
  /// Returns the ends of the grid through which probability leaves. An end that is closed is infinite.
  [[nodiscard]] const SafeInterval& exits() const { return exits_; }
  /// Returns the longest time step at a fineness of 1.
  [[nodiscard]] double step() const { return step_; }
  /// Returns the time in which the damping forgets the energy. It is infinite without damping.
  [[nodiscard]] double memory() const { return 1 / least_damping_; }
  /// Returns whether a steady noise leads to a steady state within a few dozen memories. It does not where the
  /// response wanders freely, or hops between wells.
  [[nodiscard]] bool settles_soon() const { return settles_soon_; }
  /// Returns whether the levels are too far apart for the noise to smooth the density between them.
  [[nodiscard]] bool is_drift_dominated() const { return !scale_->noise.is_steady() || weight_ < 1; }

  /// Returns the energies that part the bands, in rising order.
  [[nodiscard]] std::vector<double> levels(int fineness) const {
    constexpr double spacing = 1.6;
    std::vector<double> found{energies_.front()};
    for (std::size_t i = 1; i < energies_.size(); ++i) {
      const double from = level_measure(energies_[i - 1]);
      const double span = level_measure(energies_[i]) - from;
      const int count = fineness * static_cast<int>(std::ceil(span / spacing));
      for (int k = 1; k < count; ++k) {
        const double level = bisect(found.back(), energies_[i], [&](double e) { return level_measure(e) < from + span * k / count; });
        if (level > found.back() && level < energies_[i]) found.push_back(level);
      }
      found.push_back(energies_[i]);
    }
    return found;
  }

  /// Returns the edges of the slabs: every place where the potential meets a level, and more where it is flat.
  [[nodiscard]] std::vector<PathEdge> edges(const std::vector<double>& levels, int fineness) const {
    std::vector<PathEdge> found{places_.front()};
    for (std::size_t i = 1; i < places_.size(); ++i) {
      const PathEdge& from = places_[i - 1];
      const PathEdge& to = places_[i];
      const bool rises = to.potential > from.potential;
      const PathEdge& low = rises ? from : to;
      const PathEdge& high = rises ? to : from;
      for (std::size_t k = 0; k < levels.size(); ++k) {
        const double level = levels[rises ? k : levels.size() - 1 - k];
        if (level > low.potential && level < high.potential)
          add_edge({scale_->potential.crossing(low.x, high.x, level), level}, fineness, found);
      }
      add_edge(to, fineness, found);
    }
    return found;
  }

 private:
  /// An energy about which the levels crowd, so that their speeds are evenly spaced at its turning point.
  struct Crowding {
    double energy;
    double width;
    double weight;
  };

  void find_pace() {
    constexpr double steps_a_period = 4;
    constexpr double steps_a_memory = 1.5;
    constexpr double fewest_steps = 12;
    step_ = scale_->noise.strong_time() / fewest_steps;
    for (const Row& row : scale_->rows()) {
      if (row.change < 0.5) continue;
      least_damping_ = std::min(least_damping_, std::abs(row.damping));
      if (row.period > 0) step_ = std::min(step_, row.period / steps_a_period);
      step_ = std::min(step_, 1 / (steps_a_memory * std::abs(row.damping)));
      if (row.energy > top_) break;
    }
  }

  /// Returns how far the response could get within the time if no spring held it back.
  [[nodiscard]] double free_reach() const {
    const NoisePower& noise = scale_->noise;
    const double time = noise.horizon();
    const double variance =
        2 * noise.peak() * noise.strong_time() * std::pow(std::min(time, memory()), 2);
    return std::sqrt(2 * depth_ * variance) + std::sqrt(2 * (scale_->start_energy() - scale_->floor())) * time;
  }

  /// Returns the end of the grid towards `side` without a barrier, and records it if it is an exit.
  double free_end(double side, const PathQuestion& question) {
    const Landscape& potential = scale_->potential;
    const std::vector<double>& turns = potential.turns();
    const double table_end = side > 0 ? turns.back() : turns.front();
    const double hump = side > 0 ? potential.standing().upper : potential.standing().lower;
    const bool stationary = scale_->noise.starts_stationary();
    double from = scale_->start();
    for (std::size_t i = 1; stationary && i + 1 < turns.size(); ++i) {
      if (side * (turns[i] - from) > 0 && potential(turns[i]) < top_) from = turns[i];
    }
    double end = potential.climb(from, side, top_);
    if (std::isfinite(hump) && end == table_end) {
      // The exit is so far down the slope that nothing returns, and the rest of the fall takes little time.
      const double fall = 30 * scale_->typical_energy + 3 * std::abs(potential(hump) - scale_->floor());
      end = potential.crossing(table_end, hump, scale_->floor() - fall);
      for (const double x : question.thresholds) end = side * std::max(side * end, side * x);
      if (question.safe) {
        const double barrier = side > 0 ? question.safe->upper : question.safe->lower;
        if (std::isfinite(barrier)) end = side * std::max(side * end, side * barrier);
      }
      return (side > 0 ? exits_.upper : exits_.lower) = std::clamp(end, turns.front(), turns.back());
    }
    if (stationary) {
      check(end != table_end, scale_->oscillator.function(),
            "no spring holds the mass, so there is no stationary start");
      return end;
    }
    const bool has_one_well = turns.size() <= 3;
    if (!has_one_well || side * (end - from) <= free_reach()) return end;
    settles_soon_ = false;
    return from + side * free_reach();
  }

  void find_places(const PathQuestion& question) {
    double left = free_end(-1, question);
    double right = free_end(1, question);
    std::vector<double> inner{scale_->start()};
    if (question.safe) {
      for (const double x : {question.safe->lower, question.safe->upper}) {
        if (x >= left && x <= right) barriers_.push_back(x);
      }
      inner.insert(inner.end(), barriers_.begin(), barriers_.end());
      // A stationary start needs the density beyond the barriers too.
      if (!scale_->noise.starts_stationary()) {
        if (question.safe->lower >= left) left = exits_.lower = question.safe->lower;
        if (question.safe->upper <= right) right = exits_.upper = question.safe->upper;
      }
    }
    width_ = right - left;
    int wells = 0;
    for (const double x : scale_->potential.turns()) {
      if (x <= left || x >= right) continue;
      inner.push_back(x);
      wells += is_well(x) ? 1 : 0;
    }
    if (wells > 1) settles_soon_ = false;
    std::sort(inner.begin(), inner.end());
    const auto add = [&](double x) { places_.push_back({x, std::min(scale_->potential(x), top_)}); };
    add(left);
    for (const double x : inner) {
      if (x > places_.back().x + 1e-10 * width_ && x < right - 1e-10 * width_) add(x);
    }
    add(right);
  }

  [[nodiscard]] bool is_well(double x) const {
    const double beside = 1e-4 * width_;
    return scale_->potential(x - beside) + scale_->potential(x + beside) >= 2 * scale_->potential(x);
  }

  /// Lists the energies that must be levels, and sets the potential of each place to its level.
  void find_energies(const PathQuestion& question) {
    constexpr double most_change = 80;
    constexpr double usual_weight = 2;
    constexpr double heavy_weight = 6;
    const double typical = scale_->typical_energy;
    weight_ = std::min(1.0, most_change / scale_->look_up(&Row::change, top_));
    energies_ = {top_};
    const auto level_for = [&](double energy, double weight) {
      const double width = scale_->look_up(&Row::temperature, energy);
      for (const double level : energies_) {
        if (std::abs(level - energy) < 1e-5 * width) return level;
      }
      energies_.push_back(energy);
      if (weight > 0) crowdings_.push_back({energy, width, weight});
      return energy;
    };
    for (PathEdge& place : places_) {
      const bool is_end = &place == &places_.front() || &place == &places_.back();
      const bool is_barrier = std::find(barriers_.begin(), barriers_.end(), place.x) != barriers_.end();
      // A well far below the start's own gets no levels from the table of energies.
      const bool is_deep = !is_end && place.potential < scale_->floor() - typical && is_well(place.x);
      place.potential =
          level_for(place.potential, is_deep ? heavy_weight : is_end && !is_barrier ? 0 : usual_weight);
    }
    level_for(scale_->start_energy(), usual_weight);
    std::sort(energies_.begin(), energies_.end());
    if (question.safe) return;
    // After the noise has died away, the density shrinks towards the bottom.
    const double last = scale_->noise.temperature(scale_->look_up(&Row::damping, scale_->floor() + typical)).last;
    if (last < typical / 2 && !scale_->noise.is_steady())
      crowdings_.push_back({scale_->floor(), std::max(last, 1e-8 * typical), heavy_weight});
  }

  /// Returns a rising function of the energy in which the levels are evenly spaced.
  [[nodiscard]] double level_measure(double energy) const {
    double measure = weight_ * scale_->look_up(&Row::change, energy);
    for (const Crowding& one : crowdings_) {
      const double away = (energy - one.energy) / one.width;
      measure += one.weight * std::copysign(std::asinh(std::sqrt(std::abs(away))), away);
    }
    return measure;
  }

  /// Returns a rising function of x that no slab spans more than 1 of, at a fineness of 1.
  [[nodiscard]] double slab_measure(double x) const {
    constexpr double across = 14;
    constexpr double near_barrier = 5;
    double measure = across * (x - places_.front().x) / width_;
    for (const double barrier : barriers_)
      measure += near_barrier * std::copysign(std::sqrt(std::abs(x - barrier) / width_), x - barrier);
    return measure;
  }

  void add_edge(const PathEdge& edge, int fineness, std::vector<PathEdge>& found) const {
    const PathEdge last = found.back();
    if (!(edge.x > last.x)) {
      // A slab that is too thin for the digits of x still needs a width, or its bands would have no turning cell.
      found.push_back({std::nextafter(last.x, std::numeric_limits<double>::infinity()), edge.potential});
      return;
    }
    const double from = slab_measure(last.x);
    const double span = slab_measure(edge.x) - from;
    const int count = static_cast<int>(std::ceil(span * fineness));
    const double low = std::min(last.potential, edge.potential);
    const double high = std::max(last.potential, edge.potential);
    for (int k = 1; k < count; ++k) {
      const double x =
          bisect(last.x, edge.x, [&](double at) { return slab_measure(at) < from + span * k / count; });
      if (x > found.back().x && x < edge.x) found.push_back({x, std::clamp(scale_->potential(x), low, high)});
    }
    found.push_back(edge);
  }

  const EnergyScale* scale_;
  double depth_;
  double top_;  ///< The highest energy.
  double step_ = 0;
  double least_damping_ = std::numeric_limits<double>::infinity();
  bool settles_soon_ = true;
  double width_ = 0;   ///< From end to end.
  double weight_ = 1;  ///< Below 1, it thins out the levels of a range of energies that is too wide.
  SafeInterval exits_;
  std::vector<double> barriers_;  ///< Those within the grid.
  std::vector<PathEdge> places_;  ///< The edges of every grid. The potential is monotone between them.
  std::vector<double> energies_;  ///< The levels of every grid.
  std::vector<Crowding> crowdings_;
};

}  // namespace telm::detail
