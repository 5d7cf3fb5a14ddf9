// A grid on the plane of displacement and velocity that follows the undamped motion. Levels of energy cut the
// plane into bands, and edges in x cut it into slabs. A cell is the part of one band in one slab with one
// sign of the velocity. The undamped motion then stays within a band, and noise and damping stay within a
// slab, so no interpolation ever smears the density across energies, however light the damping or stiff a
// contact.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/averaging/detail/paths/plan.hpp"

namespace telm::detail {

class PhaseGrid {
 public:
  /// The cells of a slab are numbered in a row, in rising order of their velocity.
  struct Slab {
    Index bottom;  ///< Its lowest band.
    Index first;   ///< Its first cell.
    Index cells;
  };

  PhaseGrid(const PathPlan& plan, int fineness)
      : levels(plan.levels(fineness)), edges(plan.edges(levels, fineness)) {
    Index count = 0;
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      const double lowest = std::min(edges[i].potential, edges[i + 1].potential);
      const Index bottom = std::upper_bound(levels.begin(), levels.end(), lowest) - levels.begin() - 1;
      slabs.push_back({bottom, count, 2 * (bands() - bottom)});
      count += slabs.back().cells;
    }
    area = velocity = conductance = drift = Vector::Zero(count);
    for (std::size_t i = 0; i < slabs.size(); ++i) measure(i, plan.scale().oscillator);
  }

  std::vector<double> levels;
  std::vector<PathEdge> edges;
  std::vector<Slab> slabs;
  Vector area;      ///< Of each cell.
  Vector velocity;  ///< The mean over each cell.
  /// From each cell to the next, the probability flows at drift p - power conductance (p_next - p), for a
  /// density p. Both are 0 for the last cell of a slab.
  Vector conductance;
  Vector drift;

  [[nodiscard]] Index cells() const { return area.size(); }
  [[nodiscard]] Index bands() const { return std::ssize(levels) - 1; }
  [[nodiscard]] double middle_energy(Index band) const { return (levels[band] + levels[band + 1]) / 2; }
  [[nodiscard]] double width(std::size_t slab) const { return edges[slab + 1].x - edges[slab].x; }
  [[nodiscard]] double centre(std::size_t slab) const { return (edges[slab].x + edges[slab + 1].x) / 2; }

  [[nodiscard]] Index cell(std::size_t slab, Index band, bool forwards) const {
    const Slab& own = slabs[slab];
    return own.first + own.cells / 2 + (forwards ? band - own.bottom : own.bottom - band - 1);
  }

  /// Returns the probability in each slab.
  [[nodiscard]] std::vector<double> masses(const Vector& density) const {
    std::vector<double> found;
    found.reserve(slabs.size());
    for (const Slab& slab : slabs)
      found.push_back(area.segment(slab.first, slab.cells).dot(density.segment(slab.first, slab.cells)));
    return found;
  }

  /// Returns the density that has all its probability in the cells about one state, with its mean there.
  [[nodiscard]] Vector concentrated_at(double x, double v) const {
    Vector density = Vector::Zero(cells());
    std::size_t right = 1;
    while (right + 1 < slabs.size() && centre(right) < x) ++right;
    const double share = std::clamp((x - centre(right - 1)) / (centre(right) - centre(right - 1)), 0.0, 1.0);
    place(right - 1, v, 1 - share, density);
    place(right, v, share, density);
    return density;
  }

 private:
  /// Returns the mean speed at a level over a slab, in which the potential is taken to be straight.
  [[nodiscard]] double mean_speed(std::size_t slab, Index level) const {
    const double a = std::sqrt(2 * std::max(levels[level] - edges[slab].potential, 0.0));
    const double b = std::sqrt(2 * std::max(levels[level] - edges[slab + 1].potential, 0.0));
    return a + b > 0 ? 2 * (a * a + a * b + b * b) / (3 * (a + b)) : 0;
  }

  void measure(std::size_t slab, const UnitOscillator& oscillator) {
    const Index bottom = slabs[slab].bottom;
    const Index count = bands() - bottom;
    if (count == 0) return;
    // Row 0 is at rest, and rows 2k - 1 and 2k move either way at the top of the k-th band.
    Matrix states = Matrix::Constant(2 * count + 1, 2, centre(slab));
    states(0, 1) = 0;
    for (Index k = 1; k <= count; ++k) {
      states(2 * k, 1) = mean_speed(slab, bottom + k);
      states(2 * k - 1, 1) = -states(2 * k, 1);
    }
    const std::vector<double> forces = oscillator.forces(states);
    const auto speed = [&](Index k) { return states(2 * k, 1); };
    const double mean_potential = (edges[slab].potential + edges[slab + 1].potential) / 2;
    for (Index k = 0; k < count; ++k) {
      const Index forwards = cell(slab, bottom + k, true);
      const Index backwards = cell(slab, bottom + k, false);
      const double height = std::max(speed(k + 1) - speed(k), 1e-15 * speed(k + 1));
      const double rise = levels[bottom + k + 1] - std::max(levels[bottom + k], mean_potential);
      area[forwards] = area[backwards] = width(slab) * height;
      velocity[forwards] = std::max(rise / height, 1e-15 * speed(k + 1));
      velocity[backwards] = -velocity[forwards];
    }

    // Noise must add the right energy and no momentum. The first holds if differences are taken over the
    // cells' energies, and the second if over their velocities. The two part only beside v = 0, where cells
    // are coarse in v. There the energies are used, and the face at v = 0, which carries no energy, makes up
    // the distance in v.
    constexpr Index coarse_faces = 4;
    const double across_zero = 2 * velocity[cell(slab, bottom, true)];
    double at_zero = across_zero;
    for (Index k = 1; k < count; ++k) {
      const Index forwards = cell(slab, bottom + k - 1, true);
      const Index backwards = cell(slab, bottom + k, false);
      // The bounds only matter where two levels are so close that rounding spoils the difference.
      const double usual = (area[forwards] + area[forwards + 1]) / (2 * width(slab));
      const double apart = std::clamp(velocity[forwards + 1] - velocity[forwards], usual / 2, 2 * usual);
      const double by_energy = (middle_energy(bottom + k) - middle_energy(bottom + k - 1)) / speed(k);
      const double distance = k <= coarse_faces ? by_energy : apart;
      at_zero += 2 * (apart - distance);
      conductance[forwards] = conductance[backwards] = width(slab) / distance;
      // With this weight the drift balances the noise where Caughey's density says that it does.
      const double weight = conductance[forwards] * by_energy;
      drift[forwards] = weight * (forces[0] - forces[2 * k]);
      drift[backwards] = weight * (forces[0] - forces[2 * k - 1]);
    }
    conductance[cell(slab, bottom, false)] = width(slab) / std::max(at_zero, across_zero / 20);
  }

  /// Shares a probability between the two cells of a slab that are nearest to the velocity v.
  void place(std::size_t slab, double v, double probability, Vector& density) const {
    const Slab& own = slabs[slab];
    Index i = own.first;
    while (i + 2 < own.first + own.cells && velocity[i + 1] < v) ++i;
    const double apart = velocity[i + 1] - velocity[i];
    const double share = apart > 0 ? std::clamp((v - velocity[i]) / apart, 0.0, 1.0) : 0;
    density[i] += probability * (1 - share) / area[i];
    density[i + 1] += probability * share / area[i + 1];
  }
};

}  // namespace telm::detail
