// The potential energy V(x) of an oscillator's force at rest, far out to both sides of its start, where V is
// 0. Unlike Potential, which serves stationary motion, it goes on over the humps from which a response runs
// away.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/averaging/detail/unit_oscillator.hpp"
#include "telm/core/barrier.hpp"
#include "telm/core/detail/bisection.hpp"

namespace telm::detail {

class Landscape {
 public:
  /// `energy` is that of a typical motion, and `duration` how long it lasts.
  Landscape(const UnitOscillator& oscillator, double energy, double duration) : energy_(energy) {
    const double start = oscillator.initial_displacement();
    const double length = typical_length(oscillator, std::sqrt(energy) * duration);
    nodes_ = side(oscillator, -length);
    std::reverse(nodes_.begin(), nodes_.end());
    const std::vector<Node> right = side(oscillator, length);
    nodes_.insert(nodes_.end(), right.begin() + 1, right.end());

    turns_.push_back(nodes_.front().x);
    double slope = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      if (nodes_[i].force * slope < 0) turns_.push_back(nodes_[i - 1].x);
      if (nodes_[i].force != 0) slope = std::copysign(1.0, nodes_[i].force);
    }
    turns_.push_back(nodes_.back().x);
    if (runs_away(oscillator, nodes_.front())) standing_.lower = turns_.size() > 2 ? turns_[1] : start;
    if (runs_away(oscillator, nodes_.back())) standing_.upper = turns_.size() > 2 ? turns_.end()[-2] : start;
  }

  [[nodiscard]] double operator()(double x) const {
    const auto next = std::partition_point(nodes_.begin() + 1, nodes_.end() - 1,
                                           [x](const Node& node) { return node.x <= x; });
    const Node& from = next[-1];
    const double run = std::clamp(x, from.x, next->x) - from.x;
    return from.potential + run * (from.force + (next->force - from.force) * run / (next->x - from.x) / 2);
  }

  /// Returns the ends of the table and the wells and humps between them, in rising order of x.
  [[nodiscard]] const std::vector<double>& turns() const { return turns_; }
  /// Returns the humps beyond which the response runs away. A side that has none is infinite.
  [[nodiscard]] const SafeInterval& standing() const { return standing_; }

  /// Returns the highest potential between two places.
  [[nodiscard]] double highest(double from, double to) const {
    double found = std::max((*this)(from), (*this)(to));
    for (const double x : turns_) {
      if (x > std::min(from, to) && x < std::max(from, to)) found = std::max(found, (*this)(x));
    }
    return found;
  }

  /// Returns the first place towards `side`, which is 1 or -1, at which the potential is above `level`, or
  /// else the end of the table.
  [[nodiscard]] double climb(double from, double side, double level) const {
    for (std::size_t i = 0; i < turns_.size(); ++i) {
      const double x = turns_[side > 0 ? i : turns_.size() - 1 - i];
      if (side * (x - from) <= 0) continue;
      if ((*this)(x) > level) return crossing(from, x, level);
      from = x;
    }
    return from;
  }

  /// Returns where the potential passes `level` on its way up from the place `low` to the place `high`.
  [[nodiscard]] double crossing(double low, double high, double level) const {
    return bisect(low, high, [&](double x) { return (*this)(x) < level; });
  }

 private:
  /// The force is straight between two nodes, and keeps its sign.
  struct Node {
    double x;
    double force;
    double potential = 0;
  };

  /// Returns the distance over which the spring stores the typical energy, or `farthest` if that is less.
  [[nodiscard]] double typical_length(const UnitOscillator& oscillator, double farthest) const {
    const double start = oscillator.initial_displacement();
    const auto stored = [&](double run) {
      return std::abs((oscillator.force(start + run) - oscillator.force(start)) * run);
    };
    double length = farthest;
    while (!(stored(length) < energy_ && stored(-length) < energy_) && length > 0) length /= 2;
    check(length > 0, oscillator.function(), "the force is not finite at the start");
    return length;
  }

  /// Returns the nodes from the start outwards, at distances that begin with a small share of `length`.
  [[nodiscard]] std::vector<Node> side(const UnitOscillator& oscillator, double length) const {
    constexpr double growth = 0.01;
    constexpr int count = 1'900;  // The last is 1e8 lengths away.
    const double start = oscillator.initial_displacement();
    std::vector<Node> nodes{{start, oscillator.force(start)}};
    for (int i = 1; i <= count; ++i) {
      const double x = start + length * std::sinh(growth * i);
      const double force = oscillator.force(x);
      if (!std::isfinite(force * x)) break;
      if (x != nodes.back().x) extend(oscillator, {x, force}, nodes);
    }
    check(nodes.size() > 1, oscillator.function(), "the force is not finite beside the start");
    return nodes;
  }

  /// Adds a node, and before it as many as the force needs to be straight between them.
  void extend(const UnitOscillator& oscillator, Node next, std::vector<Node>& nodes) const {
    constexpr double share_of_force = 2e-5;
    constexpr double share_of_energy = 1e-7;
    const Node last = nodes.back();
    const double run = next.x - last.x;
    const Node middle{last.x + run / 2, oscillator.force(last.x + run / 2)};
    const double bend = std::abs(middle.force - (last.force + next.force) / 2);
    if (bend > share_of_force * std::abs(middle.force) + share_of_energy * energy_ / std::abs(run) &&
        middle.x != last.x && middle.x != next.x) {
      extend(oscillator, middle, nodes);
      extend(oscillator, next, nodes);
      return;
    }
    if (last.force * next.force < 0) {
      const double x = last.x + run * last.force / (last.force - next.force);
      if (x != last.x && x != next.x) nodes.push_back({x, 0, last.potential + (x - last.x) * last.force / 2});
    }
    next.potential =
        nodes.back().potential + (next.x - nodes.back().x) * (nodes.back().force + next.force) / 2;
    nodes.push_back(next);
  }

  /// Returns whether the force at an end of the table drives the response further out, ever harder.
  static bool runs_away(const UnitOscillator& oscillator, const Node& end) {
    const double start = oscillator.initial_displacement();
    if (end.force * (end.x - start) >= 0) return false;
    check(std::abs(end.force) > 1.1 * std::abs(oscillator.force((start + end.x) / 2)), oscillator.function(),
          "no spring holds the mass against its static load, so it drifts without end; use sampling");
    return true;
  }

  double energy_;
  std::vector<Node> nodes_;
  std::vector<double> turns_;
  SafeInterval standing_;
};

}  // namespace telm::detail
