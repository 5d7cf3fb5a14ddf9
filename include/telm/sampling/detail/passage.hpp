// The question that sampling answers for a response: when does a history first leave each of some nested safe
// intervals, called levels? The answer for a level is a curve of the probability of having left it against
// time. Exceedance at one instant is the case in which only one time point is watched.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/detail/lanes.hpp"
#include "telm/sampling/detail/failing/failure_sample.hpp"
#include "telm/sampling/detail/losses.hpp"

namespace telm::detail {

/// The levels, and the time points at which they are watched.
struct Passage {
  std::vector<SafeInterval> levels;  ///< Each interval contains those before it.
  Index first = 0;                   ///< The first time point that is watched.
  Index last = 0;                    ///< The last time point that is watched.
  /// The time point at which the lead-in ends. A history that collapses before it passes no level.
  Index begin = 0;
  /// For each quantity, the mean amount by which a rough history exceeds its values at the time points. The
  /// barriers are moved inwards by it.
  Vector overshoot = {};
  double extrapolation = 0;    ///< See FailureEvent::extrapolation.
  bool keeps_failing = false;  ///< Whether the results get their FailingPaths.
  /// If it is not empty, the overshoot at the barriers themselves. It has a row for each level, and for each
  /// quantity a column for the lower barrier and one for the upper.
  Matrix barrier_overshoot = {};

  /// The curve against time has at most this many points after its first, which is enough for a plot.
  static constexpr Index most_stretches = 100;

  [[nodiscard]] Index size() const { return std::ssize(levels); }
  [[nodiscard]] Index stretches() const { return std::min(last - first, most_stretches); }
  /// Returns the time point of entry j of the curve.
  [[nodiscard]] Index curve_point(Index j) const {
    return j == 0 ? first : first + j * (last - first) / stretches();
  }
  /// Returns the first entry of the curve that counts a passage at this time point.
  [[nodiscard]] Index curve_entry(Index point) const {
    return point <= first ? 0 : ((point - first) * stretches() + last - first - 1) / (last - first);
  }

  /// Returns how far x is on the way from `origin` to the outermost barrier on its side: 0 at the origin, and
  /// 1 at the barrier.
  [[nodiscard]] double nearness(double x, double origin) const {
    return std::abs(x - origin) * nearness_of_unit(x - origin, origin);
  }
  /// Returns the nearness of a value that lies one unit from `origin`, in the direction of the sign of
  /// `side`.
  [[nodiscard]] double nearness_of_unit(double side, double origin) const {
    const double way = side > 0 ? levels.back().upper - origin : origin - levels.back().lower;
    return way > 0 ? 1 / way : 0;
  }

  /// Returns the barriers of a level for a quantity's values at the time points.
  [[nodiscard]] SafeInterval barriers(Index level, Index quantity) const {
    const SafeInterval& safe = levels[level];
    if (barrier_overshoot.size() > 0)
      return {safe.lower + barrier_overshoot(level, 2 * quantity),
              safe.upper - barrier_overshoot(level, 2 * quantity + 1)};
    return overshoot.size() > 0
               ? SafeInterval{safe.lower + overshoot[quantity], safe.upper - overshoot[quantity]}
               : safe;
  }

  [[nodiscard]] bool is_safe(Index level, Index quantity, double x) const {
    const SafeInterval safe = barriers(level, quantity);
    return x > safe.lower && x < safe.upper;
  }

  [[nodiscard]] double most_overshoot(Index quantity) const {
    if (barrier_overshoot.size() > 0) return barrier_overshoot.middleCols(2 * quantity, 2).maxCoeff();
    return overshoot.size() > 0 ? overshoot[quantity] : 0;
  }

  [[nodiscard]] Passage at_half_step() const {
    const double root = std::sqrt(0.5);
    return {levels,           2 * first,     2 * last,      2 * begin,
            root * overshoot, extrapolation, keeps_failing, root * barrier_overshoot};
  }

  /// Returns how a history passes a level at a time point that `scan` has reported. value(q, p) is quantity q
  /// at that point or the one before. Of several quantities the one that is farthest beyond its barrier
  /// counts, and in a collapse the one that was the largest.
  template <std::invocable<Index, Index> Value>
  [[nodiscard]] WayOfFailing way_of(Index level, Index point, Index quantities, const Value& value) const {
    WayOfFailing way{.point = point, .collapsed = !std::isfinite(value(0, point))};
    double farthest = -std::numeric_limits<double>::infinity();
    for (Index q = 0; q < quantities; ++q) {
      const double x = value(q, way.collapsed && point > 0 ? point - 1 : point);
      const SafeInterval safe = way.collapsed ? SafeInterval{0, 0} : barriers(level, q);
      const double beyond = std::max(x - safe.upper, safe.lower - x);
      if (!(beyond > farthest)) continue;
      farthest = beyond;
      way.quantity = q;
      way.side = x - safe.upper >= safe.lower - x ? 1 : -1;
    }
    return way;
  }

  /// Finds the passages in a stretch of histories, and returns the samples that were lost in it.
  ///
  /// Column q * count + i of x is quantity q at time point start + i, and its rows fill whole SIMD lanes.
  /// passed[row] is the number of levels that a row has passed so far. For each further level that it passes,
  /// this calls cross(row, level, point) and counts it there. A lost history is NaN from its loss on. A
  /// collapse passes all remaining levels. An unsolved history passes none, but is marked as done in
  /// `passed`.
  template <std::invocable<Index, Index, Index> Cross>
  std::vector<Loss> scan(const Matrix& x, Index quantities, Index start, Index count,
                         std::vector<Index>& passed, const Cross& cross) const {
    const Index from = std::max<Index>(first - start, 0);
    const Index end = std::min(count, last + 1 - start);
    std::vector<Loss> losses;
    for (Index base = 0; base < std::ssize(passed); base += Lanes::width) {
      Lanes low = std::numeric_limits<double>::infinity();
      Lanes high = -low;
      for (Index q = 0; q < quantities; ++q) {
        const Lanes gain = most_overshoot(q);
        for (Index i = from; i < end; ++i) {
          const Lanes value = Lanes::load(&x(base, q * count + i));
          low = primitive::min(low, value - gain);
          high = primitive::max(high, value + gain);
        }
      }
      for (Index row = base; row < std::min(base + Lanes::width, std::ssize(passed)); ++row) {
        Index& level = passed[row];
        const auto lane = static_cast<int>(row - base);
        const bool lost = !std::isfinite(x(row, end - 1));
        if (level == size() ||
            (!lost && low.get(lane) > levels[level].lower && high.get(lane) < levels[level].upper))
          continue;
        if (lost && start < begin && is_collapsed(x(row, std::min(begin - start, end) - 1))) level = size();
        Index i = std::min(from, end - 1);
        if (level < size()) i = first_unsafe(x, row, quantities, count, level, i, end);
        for (; i < end && std::isfinite(x(row, i)) && (lost || level < size()); ++i) {
          for (Index q = 0; q < quantities; ++q) {
            const double value = x(row, q * count + i);
            while (level < size() && !is_safe(level, q, value)) cross(row, level++, start + i);
          }
        }
        if (i == end || std::isfinite(x(row, i))) continue;
        const bool unsolved = is_unsolved(x(row, i));
        if (!unsolved || level < size()) losses.push_back({row, level, curve_entry(start + i), unsolved});
        for (; level < size(); ++level) {
          if (!unsolved) cross(row, level, start + i);
        }
      }
    }
    return losses;
  }

  /// Returns the first point from `from` on at which a row of `scan` is beyond a level or lost, or else
  /// `end`.
  [[nodiscard]] Index first_unsafe(const Matrix& x, Index row, Index quantities, Index count, Index level,
                                   Index from, Index end) const {
    for (Index q = 0; q < quantities; ++q) {
      const SafeInterval safe = barriers(level, q);
      Index i = from;
      while (i < end && x(row, q * count + i) > safe.lower && x(row, q * count + i) < safe.upper) ++i;
      end = i;
    }
    return end;
  }
};

}  // namespace telm::detail
