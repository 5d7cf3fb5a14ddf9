// The extent of the grid for one question, and the spacing of its energy levels, its slabs and its steps. A
// plan gives a family of grids, numbered by their fineness, whose errors fall as its square.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "telm/averaging/detail/paths/energy_scale.hpp"

namespace telm::detail {

/// Either first passage out of a safe interval, or the density and its tails without barriers.
struct PathQuestion {
  std::optional<SafeInterval> safe = {};
  std::vector<double> stops = {};  ///< The rising times at which the density is kept. The last is the end.
  std::vector<double> thresholds = {};  ///< Those whose exceedance is wanted at the end.
};

/// A displacement and its potential.
struct PathEdge {
  double x;
  double potential;
  /// Whether it only splits the slab between two levels. The density is smoother without such edges.
  bool is_minor = false;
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
  /// Returns whether nothing lasts much longer than the memory. Something does where the response creeps,
  /// wanders freely, or hops between wells.
  [[nodiscard]] bool settles_soon() const { return settles_soon_; }
  /// Returns whether the levels are too far apart for the noise to smooth the density between them.
  [[nodiscard]] bool is_drift_dominated() const { return !scale_->noise.is_steady() || weight_ < 1; }

  /// Returns the deviation below which a density that has died away after its noise is no longer followed.
  [[nodiscard]] double least_deviation() const { return scale_->noise.is_steady() ? 0 : width_ / 500; }

  /// Returns the energies that part the bands, in rising order.
  [[nodiscard]] std::vector<double> levels(int fineness) const {
    constexpr double spacing = 1.6;
    std::vector<double> found{energies_.front()};
    for (std::size_t i = 1; i < energies_.size(); ++i) {
      const double from = level_measure(energies_[i - 1]);
      const double span = level_measure(energies_[i]) - from;
      const int count = fineness * static_cast<int>(std::ceil(span / spacing));
      for (int k = 1; k < count; ++k) {
        const double level = bisect(found.back(), energies_[i],
                                    [&](double e) { return level_measure(e) < from + span * k / count; });
        if (level > found.back() && level < energies_[i]) found.push_back(level);
      }
      found.push_back(energies_[i]);
    }
    return found;
  }

  /// Returns the edges of the slabs: every place where the potential meets a level, and more where it is
  /// flat.
  [[nodiscard]] std::vector<PathEdge> edges(const std::vector<double>& own_levels, int fineness) const {
    const std::vector<PathEdge> coarsest = crossings(levels(1));
    const std::vector<PathEdge> own = crossings(own_levels);
    std::vector<PathEdge> found{own.front()};
    for (std::size_t i = 1, k = 1; i < own.size(); ++i) {
      while (k + 1 < coarsest.size() && coarsest[k].x < (own[i - 1].x + own[i].x) / 2) ++k;
      const double usual = slab_measure(coarsest[k].x) - slab_measure(coarsest[k - 1].x);
      const double needed = fineness * (slab_measure(own[i].x) - slab_measure(own[i - 1].x));
      // Where it can, every grid splits its slabs alike, so that the errors change smoothly with the
      // fineness.
      const double parts = needed > usual / 2 && needed < 2 * usual ? usual : needed;
      add_slabs(own[i], static_cast<int>(std::ceil(parts)), found);
    }
    return found;
  }

 private:
  /// Where no well sets the scale of the displacement, the tails need so many slabs for each unit of depth.
  static constexpr double slabs_a_depth = 2.5;

  /// An energy about which the levels crowd, so that their speeds are evenly spaced at its turning point.
  struct Crowding {
    double energy;
    double width;
    double weight;
  };

  void find_pace() {
    constexpr double steps_a_period = 4;
    constexpr double steps_a_memory = 1.5;
    constexpr double fewest_steps = 40;
    step_ = scale_->noise.strong_time() / fewest_steps;
    bool is_self_excited = false;
    for (const Row& row : scale_->rows()) {
      if (row.damping < 0) is_self_excited = true;
      if (row.change < 0.5) continue;
      // On a limit cycle the damping vanishes, but that to either side of it still holds the energy.
      if (!is_self_excited || row.depth > 0.5)
        least_damping_ = std::min(least_damping_, std::abs(row.damping));
      if (row.period > 0) step_ = std::min(step_, row.period / steps_a_period);
      step_ = std::min(step_, 1 / (steps_a_memory * std::abs(row.damping)));
      if (std::abs(row.damping) * row.period > 2 * pi) settles_soon_ = false;
      if (row.energy > top_) break;
    }
    if (is_self_excited) settles_soon_ = false;
  }

  /// Returns how far the response could get within the time if no spring held it back.
  [[nodiscard]] double free_reach() const {
    const NoisePower& noise = scale_->noise;
    const double time = noise.horizon();
    const double variance = 2 * noise.peak() * noise.strong_time() * std::pow(std::min(time, memory()), 2);
    return std::sqrt(2 * depth_ * variance) +
           std::sqrt(2 * (scale_->start_energy() - scale_->floor())) * time;
  }

  /// Finds the energy down to which the slope beyond a hump matters: nothing returns from there, and no
  /// threshold lies further out.
  void find_foot(const PathQuestion& question) {
    const Landscape& potential = scale_->potential;
    const SafeInterval& standing = potential.standing();
    std::vector<double> marks = question.thresholds;
    if (question.safe) marks = {question.safe->lower, question.safe->upper};
    double fall = 0;
    for (const double hump : {standing.lower, standing.upper}) {
      if (std::isfinite(hump) && potential(hump) < top_)
        fall = std::max(fall, 30 * scale_->typical_energy + 3 * (potential(hump) - scale_->floor()));
    }
    if (fall == 0) return;
    foot_ = scale_->floor() - fall;
    for (const double x : marks) {
      if (std::isfinite(x) && (x < standing.lower || x > standing.upper))
        foot_ = std::min(foot_, potential(x));
    }
  }

  /// Returns the end of the grid towards `side` without a barrier, and records it if it is an exit.
  double free_end(double side) {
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
      // The exit is so far down the slope that the rest of the fall takes almost no time.
      constexpr double further = 1e4;
      end = potential.crossing(table_end, hump, scale_->floor() - further * (scale_->floor() - foot_));
      (side > 0 ? exits_.upper : exits_.lower) = end;
      return end;
    }
    if (stationary) {
      check(end != table_end, scale_->oscillator.function(),
            "no spring holds the mass, so there is no stationary start");
      return end;
    }
    const bool has_one_well = turns.size() <= 3;
    if (!has_one_well || side * (end - from) <= free_reach()) return end;
    settles_soon_ = false;
    slabs_across_ = slabs_a_depth * depth_;
    return from + side * free_reach();
  }

  void find_places(const PathQuestion& question) {
    find_foot(question);
    double left = free_end(-1);
    double right = free_end(1);
    // A start at speed is better left between two slabs: out of thin ones, it would fall into a wide one and
    // lose its place.
    std::vector<double> inner;
    if (scale_->start_energy() - scale_->potential(scale_->start()) < scale_->typical_energy / 4)
      inner.push_back(scale_->start());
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
    // The long slope beyond a hump is no part of the range that needs slabs.
    const auto upslope = [&](double end) {
      return scale_->potential(end) < foot_ ? scale_->potential.crossing(end, scale_->start(), foot_) : end;
    };
    main_ = {upslope(left), upslope(right)};
    width_ = main_.upper - main_.lower;
    // A tail cannot be interpolated across a kink, as where the threshold is the start of a contact.
    for (const double x : question.thresholds) {
      if (x > left && x < right && is_near_kink(x)) inner.push_back(x);
    }
    int wells = 0;
    for (const double x : scale_->potential.turns()) {
      if (x <= left || x >= right) continue;
      inner.push_back(x);
      wells += is_well(x) ? 1 : 0;
    }
    if (wells > 1) settles_soon_ = false;
    const SafeInterval& standing = scale_->potential.standing();
    if (standing.lower >= standing.upper) slabs_across_ = slabs_a_depth * depth_;
    std::sort(inner.begin(), inner.end());
    const auto add = [&](double x) { places_.push_back({x, std::min(scale_->potential(x), top_)}); };
    add(left);
    for (const double x : inner) {
      if (x > places_.back().x + 1e-10 * width_ && x < right - 1e-10 * width_) add(x);
    }
    add(right);
  }

  /// Returns whether the stiffness differs widely between the two sides of x.
  [[nodiscard]] bool is_near_kink(double x) const {
    const Landscape& potential = scale_->potential;
    const auto bend = [&](double run) {
      return potential(x + 2 * run) - 2 * potential(x + run) + potential(x);
    };
    const double before = bend(-width_ / 100);
    const double after = bend(width_ / 100);
    return std::abs(after - before) >
           (std::abs(after) + std::abs(before)) / 2 + 0.01 * scale_->typical_energy;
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
      const auto same =
          std::ranges::find_if(energies_, [&](double e) { return std::abs(e - energy) < 1e-5 * width; });
      const double level = same != energies_.end() ? *same : energies_.emplace_back(energy);
      if (weight > 0 && std::ranges::count(crowdings_, level, &Crowding::energy) == 0)
        crowdings_.push_back({level, width, weight});
      return level;
    };
    for (PathEdge& place : places_) {
      const bool is_end = &place == &places_.front() || &place == &places_.back();
      const bool is_barrier = std::find(barriers_.begin(), barriers_.end(), place.x) != barriers_.end();
      // A well far below the start's own gets no levels from the table of energies.
      const bool is_deep = !is_end && place.potential < scale_->floor() - typical && is_well(place.x);
      place.potential = level_for(place.potential, is_deep                 ? heavy_weight
                                                   : is_end && !is_barrier ? 0
                                                                           : usual_weight);
    }
    level_for(scale_->start_energy(), usual_weight);
    std::sort(energies_.begin(), energies_.end());
    if (question.safe) return;
    // After the noise has died away, the density shrinks towards the bottom.
    const double last = scale_->last_energy();
    if (last < typical / 2 && !scale_->noise.is_steady())
      crowdings_.push_back({scale_->floor(), std::max(last, 1e-4 * typical), heavy_weight});
  }

  /// Returns a rising function of the energy in which the levels are evenly spaced.
  [[nodiscard]] double level_measure(double energy) const {
    constexpr double on_the_slope = 0.4;
    if (energy < foot_)
      return level_measure(foot_) -
             on_the_slope * std::log((scale_->floor() - energy) / (scale_->floor() - foot_));
    double measure = weight_ * scale_->look_up(&Row::change, energy);
    for (const Crowding& one : crowdings_) {
      const double away = (energy - one.energy) / one.width;
      measure += one.weight * std::copysign(std::asinh(std::sqrt(std::abs(away))), away);
    }
    return measure;
  }

  /// Returns a rising function of x that no slab spans more than 1 of, at a fineness of 1.
  [[nodiscard]] double slab_measure(double x) const {
    constexpr double near_barrier = 5;
    x = std::clamp(x, main_.lower, main_.upper);
    double measure = slabs_across_ * (x - main_.lower) / width_;
    for (const double barrier : barriers_)
      measure += near_barrier * std::copysign(std::sqrt(std::abs(x - barrier) / width_), x - barrier);
    return measure;
  }

  /// Returns the places of every grid, and those where the potential meets one of the levels.
  [[nodiscard]] std::vector<PathEdge> crossings(const std::vector<double>& heights) const {
    std::vector<PathEdge> found{places_.front()};
    const auto add = [&](double x, double potential) {
      // A slab that is too thin for the digits of x still needs a width, or a band would have no turning
      // cell.
      found.push_back(
          {std::max(x, std::nextafter(found.back().x, std::numeric_limits<double>::infinity())), potential});
    };
    for (std::size_t i = 1; i < places_.size(); ++i) {
      const bool rises = places_[i].potential > places_[i - 1].potential;
      const PathEdge& low = places_[rises ? i - 1 : i];
      const PathEdge& high = places_[rises ? i : i - 1];
      for (std::size_t k = 0; k < heights.size(); ++k) {
        const double level = heights[rises ? k : heights.size() - 1 - k];
        if (level > low.potential && level < high.potential)
          add(scale_->potential.crossing(low.x, high.x, level), level);
      }
      add(places_[i].x, places_[i].potential);
    }
    return found;
  }

  /// Adds the edges of `count` slabs, the last of which ends at `edge`.
  void add_slabs(const PathEdge& edge, int count, std::vector<PathEdge>& found) const {
    const PathEdge last = found.back();
    const double from = slab_measure(last.x);
    const double span = slab_measure(edge.x) - from;
    const double low = std::min(last.potential, edge.potential);
    const double high = std::max(last.potential, edge.potential);
    for (int k = 1; k < count; ++k) {
      const double x =
          bisect(last.x, edge.x, [&](double at) { return slab_measure(at) < from + span * k / count; });
      if (x > found.back().x && x < edge.x)
        found.push_back({x, std::clamp(scale_->potential(x), low, high), count <= 3});
    }
    found.push_back(edge);
  }

  const EnergyScale* scale_;
  double depth_;
  double top_;                                              ///< The highest energy.
  double foot_ = -std::numeric_limits<double>::infinity();  ///< Below this energy, few levels are needed.
  double step_ = 0;
  double least_damping_ = std::numeric_limits<double>::infinity();
  bool settles_soon_ = true;
  double slabs_across_ = 14;  ///< The fewest, at a fineness of 1.
  SafeInterval main_;         ///< The grid from end to end, less any slope below the foot.
  double width_ = 0;          ///< Of that range.
  double weight_ = 1;         ///< Below 1, it thins out the levels of a range of energies that is too wide.
  SafeInterval exits_;
  std::vector<double> barriers_;  ///< Those within the grid.
  std::vector<PathEdge> places_;  ///< The edges of every grid. The potential is monotone between them.
  std::vector<double> energies_;  ///< The levels of every grid.
  std::vector<Crowding> crowdings_;
};

}  // namespace telm::detail
