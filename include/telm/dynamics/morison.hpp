// Wave loads on slender vertical members, by Morison's equation in linear (Airy) waves. A cylinder of
// diameter D and cross-section B that moves at the velocity v, in water of density rho that moves at V,
// carries per unit of length the force
//   rho B ((1 + Ca) dV/dt - Ca dv/dt) + rho Cd D (V - v) |V - v| / 2.
// The water's motion is taken up to the still water level, or stretched to the surface by Wheeler's method.
#pragma once

#include <cmath>
#include <complex>
#include <map>
#include <utility>
#include <vector>

#include "telm/dynamics/loading.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered_harmonics.hpp"
#include "telm/structure/laws/state_dependent_loads.hpp"
#include "telm/structure/laws/stretched_morison.hpp"

namespace telm {

/// A body of water of constant depth. Its numbers are in the same units as the structure's.
struct Water {
  double depth = 0;    ///< From the still water level to the bed.
  double density = 0;  ///< Mass per volume.
  double gravity = 0;  ///< The acceleration of gravity, g.

  /// Returns the wave number k at a circular frequency. It solves omega^2 = g k tanh(k depth) by Newton's
  /// method, starting from Eckart's approximation.
  [[nodiscard]] double wave_number(double omega) const {
    // Eckart's value is within about 5% and each iteration squares the error, so these reach rounding.
    constexpr int newton_iterations = 6;
    const double deep = omega * omega * depth / gravity;
    if (deep == 0) return 0;
    double x = deep / std::sqrt(std::tanh(deep));
    for (int iteration = 0; iteration < newton_iterations; ++iteration) {
      const double t = std::tanh(x);
      x -= (x * t - deep) / (t + x * (1 - t * t));
    }
    return x / depth;
  }

  /// Returns the amplitude of the water's horizontal velocity under a wave of unit amplitude. `height` runs
  /// from -depth at the bed to 0 at the surface.
  [[nodiscard]] double velocity_ratio(double omega, double height) const {
    const double k = wave_number(omega);
    if (k == 0) return std::sqrt(gravity / depth);
    return omega * (std::exp(k * height) + std::exp(-k * (height + 2 * depth))) / -std::expm1(-2 * k * depth);
  }
};

/// A piece of a pile or a leg. It must be short enough that the water's motion at its middle holds for all of
/// it.
struct PileSegment {
  Weights on;         ///< The weights that give its horizontal displacement, on . y.
  double height = 0;  ///< The height of its middle: 0 at the surface, and negative below.
  double length = 0;
  double diameter = 0;
  double position = 0;  ///< Its horizontal position, in the direction in which the waves travel.
  double current = 0;   ///< The velocity of a steady current there, in the same direction.
  /// The rate at which `on` changes with the height, which stretching needs. If it is empty, it is found from
  /// the segments before and after this one, where they touch it, and is otherwise 0.
  Weights slope = {};
};

/// How far up the waves load a pile: to the still water level, or to the surface by Wheeler's method.
enum class Stretching { none, wheeler };

/// Gives the three things that waves add to a model: added mass, drag elements and a loading.
///
///     const Morison sea(water, {.drag = 1, .added_mass = 1}, segments);
///     const auto tower = structure({.mass = SparseMatrix(mass + sea.added_mass(dofs)), .stiffness = k},
///                                  sea.drag());
///     const Response sway(tower, sea.loading(sea.kinematics(elevation), dofs), displacement(0));
class Morison {
 public:
  /// The dimensionless coefficients of Morison's equation.
  struct Coefficients {
    double drag = 0;        ///< Cd
    double added_mass = 0;  ///< Ca, which is the inertia coefficient Cm less 1.
  };

  /// Throws InvalidArgument if there is no segment, a number is out of range, or a segment's middle is not in
  /// the water.
  Morison(const Water& water, const Coefficients& coefficients, std::vector<PileSegment> segments,
          Stretching stretching = Stretching::none)
      : water_(water),
        coefficients_(coefficients),
        segments_(std::move(segments)),
        is_stretched_(stretching == Stretching::wheeler) {
    detail::check_positive(name, "depth", water.depth);
    detail::check_positive(name, "density", water.density);
    detail::check_positive(name, "gravity", water.gravity);
    detail::check_non_negative(name, "drag_coefficient", coefficients.drag);
    detail::check_non_negative(name, "added_mass_coefficient", coefficients.added_mass);
    detail::check_count(name, "the number of segments", std::ssize(segments_));
    for (const PileSegment& segment : segments_) {
      detail::check_between(name, "a segment's height", segment.height, -water.depth, 0);
      detail::check_positive(name, "a segment's length", segment.length);
      detail::check_positive(name, "a segment's diameter", segment.diameter);
      detail::check_finite(name, "a segment's position", segment.position);
      detail::check_finite(name, "a segment's current", segment.current);
    }
  }

  /// Returns the number of components of the sea's excitation. They are the water's velocity at each segment,
  /// followed by its acceleration at each segment and, with stretching, the elevation above each.
  [[nodiscard]] Index components() const { return (is_stretched_ ? 3 : 2) * std::ssize(segments_); }

  /// Returns the matrix to add to the mass of a structure with `dofs` degrees of freedom. Throws
  /// InvalidArgument if a segment refers to one beyond those.
  [[nodiscard]] SparseMatrix added_mass(Index dofs) const {
    detail::Entries entries;
    for (const PileSegment& segment : segments_) {
      for (const Weight& weight : segment.on)
        detail::check_index(name, "a segment's degree of freedom", weight.index, dofs);
      detail::add_outer(segment.on, coefficients_.added_mass * displaced_mass(segment), segment.on, entries);
    }
    return detail::to_sparse(entries, dofs);
  }

  /// Returns the drag elements to add to the structure: one for each segment, or none if Cd is 0. `first` is
  /// the number of the sea's first component, in case other loads come before it in the excitation. Throws
  /// InvalidArgument with stretching, which has stretched_forces() in their place.
  [[nodiscard]] std::vector<Element<Drag>> drag(Index first = 0) const {
    detail::check(!is_stretched_, name,
                  "with stretching, the elements are stretched_forces() and not drag()");
    std::vector<Element<Drag>> elements;
    for (const PileSegment& segment : segments_) {
      const double coefficient = drag_of(segment);
      if (coefficient > 0) elements.push_back({Drag({coefficient, first++}), segment.on});
    }
    return elements;
  }

  /// Returns the elements that take the place of drag() with stretching: one for each segment, and then one
  /// for each whose `on` changes with the height. Throws InvalidArgument without stretching.
  [[nodiscard]] std::vector<Element<StretchedMorison>> stretched_forces(Index first = 0) const {
    detail::check(is_stretched_, name,
                  "without stretching, the elements are drag() and not stretched_forces()");
    const Index count = std::ssize(segments_);
    std::vector<Element<StretchedMorison>> elements;
    const auto add = [&](Index k, double rise, const Weights& weights) {
      const PileSegment& at = segments_[k];
      elements.push_back({StretchedMorison({drag_of(at),
                                            (1 + coefficients_.added_mass) * displaced_mass(at),
                                            water_.depth,
                                            rise,
                                            {first + k, first + count + k, first + 2 * count + k}}),
                          weights});
    };
    for (Index k = 0; k < count; ++k) add(k, 0, segments_[k].on);
    for (Index k = 0; k < count; ++k) {
      const Weights slope = slope_of(k);
      const double rise = 1 + segments_[k].height / water_.depth;
      if (!slope.empty() && rise > 0) add(k, rise, slope);
    }
    return elements;
  }

  /// Returns the water's motion, in the order of components() and without the current.
  /// `elevation` is the height of the sea's surface at position 0.
  [[nodiscard]] FilteredHarmonics kinematics(const Harmonics& elevation) const {
    return {elevation, components(), [water = water_, segments = segments_](Index component, double omega) {
              const PileSegment& at = segments[component % std::ssize(segments)];
              const std::complex<double> wave = std::polar(1.0, -water.wave_number(omega) * at.position);
              if (component >= 2 * std::ssize(segments)) return wave;
              const std::complex<double> velocity = water.velocity_ratio(omega, at.height) * wave;
              return component < std::ssize(segments) ? velocity : std::complex(0.0, omega) * velocity;
            }};
  }

  /// Returns the loading of a structure with `dofs` degrees of freedom, from the result of kinematics(). It
  /// adds the current to the velocities, which act through the drag elements, and applies the accelerations
  /// as inertia forces. Throws InvalidArgument if the number of components is wrong.
  [[nodiscard]] Loading<AnyExcitation> loading(const AnyExcitation& kinematics, Index dofs) const {
    detail::check_size(name, "the kinematics' components", kinematics.components(), components());
    Matrix current = Matrix::Zero(kinematics.time().points(), components());
    for (Index k = 0; k < std::ssize(segments_); ++k) current.col(k).setConstant(segments_[k].current);
    return {current.isZero(0) ? kinematics : with_mean(kinematics, current), actions(dofs)};
  }

  /// Returns how each component of that loading acts: only the accelerations do so directly.
  [[nodiscard]] std::vector<Action> actions(Index dofs) const {
    std::vector<Action> all(segments_.size(), Action::none());
    for (const PileSegment& segment : segments_) {
      Vector pattern = Vector::Zero(dofs);
      for (const auto& [dof, weight] : segment.on) {
        pattern[detail::check_index(name, "a segment's degree of freedom", dof, dofs)] +=
            weight * (1 + coefficients_.added_mass) * displaced_mass(segment);
      }
      all.push_back(Action::load(pattern));
    }
    all.resize(components(), Action::none());
    return all;
  }

 private:
  static constexpr std::string_view name = "Morison";

  [[nodiscard]] double displaced_mass(const PileSegment& segment) const {
    return water_.density * detail::pi / 4 * segment.diameter * segment.diameter * segment.length;
  }

  [[nodiscard]] double drag_of(const PileSegment& segment) const {
    return water_.density * coefficients_.drag * segment.diameter * segment.length / 2;
  }

  /// Returns the slope of segment k: its own, or the difference between its neighbours on the same pile.
  [[nodiscard]] Weights slope_of(Index k) const {
    constexpr double slack = 0.05;  // Heights and lengths may have been rounded.
    const PileSegment& own = segments_[k];
    if (!own.slope.empty()) return own.slope;
    const auto neighbour = [&](Index j) -> const PileSegment& {
      if (j < 0 || j >= std::ssize(segments_) || segments_[j].position != own.position) return own;
      const double touching = (segments_[j].length + own.length) / 2;
      return std::abs(std::abs(segments_[j].height - own.height) - touching) <= slack * touching
                 ? segments_[j]
                 : own;
    };
    // The segments of one pile may be listed in any order. Several piles at a position are told apart by it.
    std::vector<Index> by_height;
    for (Index j = 0; j < std::ssize(segments_); ++j) {
      if (segments_[j].position == own.position) by_height.push_back(j);
    }
    const auto height_of = [&](Index j) { return segments_[j].height; };
    std::ranges::sort(by_height, {}, height_of);
    const bool is_one_pile = std::ranges::adjacent_find(by_height, {}, height_of) == by_height.end();
    const auto place = std::ranges::find(by_height, k);
    const Index previous = !is_one_pile ? k - 1 : place == by_height.begin() ? -1 : *(place - 1);
    const Index next = !is_one_pile ? k + 1 : place + 1 == by_height.end() ? -1 : *(place + 1);
    const PileSegment& before = neighbour(previous);
    // Two neighbours on one side are of two piles.
    const bool turns = (neighbour(next).height - own.height) * (before.height - own.height) > 0;
    const PileSegment& after = turns ? own : neighbour(next);
    if (&before == &after) return {};
    std::map<Index, double> sums;
    for (const auto& [dof, weight] : after.on) sums[dof] += weight;
    for (const auto& [dof, weight] : before.on) sums[dof] -= weight;
    Weights slope;
    for (const auto& [dof, sum] : sums) {
      if (sum != 0) slope.push_back({dof, sum / (after.height - before.height)});
    }
    return slope;
  }

  Water water_;
  Coefficients coefficients_;
  std::vector<PileSegment> segments_;
  bool is_stretched_;
};

}  // namespace telm
