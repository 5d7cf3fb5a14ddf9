// One half of a step of path integration: the undamped motion, which carries the density along each band.
// That motion keeps areas, so a cell takes its area over the band's height in energy to pass, and a step is a
// shift in that time. The shift is exact for a step of any length, and what passes an exit on the way is
// counted.
#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "telm/averaging/detail/paths/phase_grid.hpp"

namespace telm::detail {

class Swing {
 public:
  /// Only the slabs between the exits take part. An infinite exit is a wall, at which the motion turns back.
  Swing(const PhaseGrid& grid, const SafeInterval& exits, double step)
      : grid_(grid), step_(step), transition_(grid.cells() + 1, grid.cells()), moved_(grid.cells() + 1) {
    std::size_t first = 0;
    std::size_t end = grid.slabs.size();
    while (first < end && grid.centre(first) < exits.lower) ++first;
    while (end > first && grid.centre(end - 1) > exits.upper) --end;
    for (Index band = 0; band < grid.bands(); ++band) {
      interruption_point();
      const auto passes = [&](std::size_t edge) {
        return grid.edges[edge].potential < grid.levels[band + 1];
      };
      for (std::size_t left = first, right = first; left < end; left = right) {
        ++right;
        if (grid.slabs[left].bottom > band) continue;
        while (right < end && passes(right)) ++right;
        add_stretch(band, left, right, left == first && std::isfinite(exits.lower) && passes(left),
                    right == end && std::isfinite(exits.upper) && passes(right));
      }
    }
    transition_.setFromTriplets(entries_.begin(), entries_.end());
    entries_ = {};
  }

  /// Moves the density on by a step, and returns the probability that left.
  double apply(Vector& density) {
    // Eigen's own product would start OpenMP threads at every step, which is very slow on a busy machine.
    for (Index row = 0; row < moved_.size(); ++row) {
      double sum = 0;
      for (Transition::InnerIterator entry(transition_, row); entry; ++entry)
        sum += entry.value() * density[entry.col()];
      moved_[row] = sum;
    }
    density = moved_.head(grid_.cells());
    return moved_[grid_.cells()];
  }

 private:
  using Transition = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  using Track = std::vector<Index>;  ///< Cells in the order in which the motion passes them.

  /// Adds the slabs from `left` up to `right` of a band. Each end is either an exit or a turning point.
  void add_stretch(Index band, std::size_t left, std::size_t right, bool exits_left, bool exits_right) {
    const double height = grid_.levels[band + 1] - grid_.levels[band];
    Track out;
    Track back;
    for (std::size_t slab = left; slab < right; ++slab) {
      out.push_back(grid_.cell(slab, band, true));
      back.push_back(grid_.cell(left + right - 1 - slab, band, false));
    }
    if (exits_left && exits_right) {
      add_track(out, height, false);
      add_track(back, height, false);
      return;
    }
    if (exits_right) std::swap(out, back);
    out.insert(out.end(), back.begin(), back.end());
    add_track(out, height, !exits_left && !exits_right);
  }

  /// Shifts each cell of a track, and shares it among those that it then overlaps. Lengths are in area.
  void add_track(const Track& track, double height, bool closed) {
    const std::size_t count = track.size();
    const auto length = [&](std::size_t i) { return grid_.area[track[i % count]]; };
    double whole = 0;
    for (std::size_t i = 0; i < count; ++i) whole += length(i);
    const auto has_left = [&](std::size_t i) { return !closed && i >= count; };

    std::size_t target = 0;
    double room = length(0) - (closed ? std::fmod(step_ * height, whole) : step_ * height);
    while (room <= 0 && !has_left(++target)) room += length(target);
    for (std::size_t source = 0; source < count; ++source) {
      const std::array<std::size_t, 3> near{source > 0 ? source - 1
                                            : closed   ? count - 1
                                                       : 0,
                                            source,
                                            source + 1 < count ? source + 1
                                            : closed           ? 0
                                                               : source};
      const double own = length(source);
      for (double done = 0; done < own;) {
        const bool is_last = has_left(target) || room >= own - done;
        const double until = is_last ? own : done + room;
        const std::array<double, 3> weights =
            parabola_weights(length(near[0]) / own, length(near[2]) / own, done / own, until / own);
        const Index row = has_left(target) ? grid_.cells() : track[target % count];
        const double factor = has_left(target) ? own : own / length(target);
        for (std::size_t k = 0; k < near.size(); ++k)
          entries_.emplace_back(static_cast<int>(row), static_cast<int>(track[near[k]]), factor * weights[k]);
        room = is_last ? std::max(room - (until - done), 0.0) : length(++target);
        done = until;
      }
    }
  }

  /// The density in a cell from 0 to 1 is the parabola that has the means of that cell and of its neighbours,
  /// whose lengths are `before` and `after`. Returns the weights of the three means in its integral.
  static std::array<double, 3> parabola_weights(double before, double after, double from, double to) {
    const double all = before + 1 + after;
    const auto of_before = [&](double s) { return s * (1 - s) * (1 + after - s) / ((1 + before) * all); };
    const auto of_after = [&](double s) { return -s * (1 - s) * (before + s) / ((1 + after) * all); };
    const double first = of_before(to) - of_before(from);
    const double last = of_after(to) - of_after(from);
    return {first, to - from - first - last, last};
  }

  const PhaseGrid& grid_;
  double step_;
  std::vector<Eigen::Triplet<double>> entries_;
  /// From the density before to that after, with a last row for the probability that leaves.
  Transition transition_;
  Vector moved_;
};

}  // namespace telm::detail
