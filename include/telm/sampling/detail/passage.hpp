// The question that sampling answers for a response: when does it first leave each of some nested intervals?
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/detail/lanes.hpp"
#include "telm/sampling/detail/losses.hpp"

namespace telm::detail {

struct Passage {
  std::vector<SafeInterval> levels;  ///< Each holds those before it.
  Index first = 0;                   ///< The first and the last point that are watched.
  Index last = 0;
  /// The end of a lead-in. A history that collapses before it never started, and passes no level.
  Index begin = 0;
  /// By quantity, what a rough history gains between the time points. The barriers are moved in by it.
  Vector overshoot = {};
  double extrapolation = 0;  ///< See FailureEvent.

  /// The curve against time has at most this many points after its first.
  static constexpr Index most_stretches = 100;

  [[nodiscard]] Index size() const { return std::ssize(levels); }
  [[nodiscard]] Index stretches() const { return std::min(last - first, most_stretches); }
  /// The time point of entry j of the curve.
  [[nodiscard]] Index curve_point(Index j) const {
    return j == 0 ? first : first + j * (last - first) / stretches();
  }
  /// The first entry of the curve that counts a passage at this point.
  [[nodiscard]] Index curve_entry(Index point) const {
    return point <= first ? 0 : ((point - first) * stretches() + last - first - 1) / (last - first);
  }

  /// How far x is on the way from `origin` to the outermost barriers: 0 there, and 1 on them.
  [[nodiscard]] double nearness(double x, double origin) const {
    return std::abs(x - origin) * nearness_of_unit(x - origin, origin);
  }
  /// That of a step of size 1 from `origin`, with the sign of `side`.
  [[nodiscard]] double nearness_of_unit(double side, double origin) const {
    const double way = side > 0 ? levels.back().upper - origin : origin - levels.back().lower;
    return way > 0 ? 1 / way : 0;
  }

  [[nodiscard]] double overshoot_of(Index quantity) const {
    return overshoot.size() > 0 ? overshoot[quantity] : 0;
  }

  [[nodiscard]] Passage at_half_step() const {
    return {levels, 2 * first, 2 * last, 2 * begin, std::sqrt(0.5) * overshoot, extrapolation};
  }

  /// Reads `count` points from `start` on, of the first passed.size() rows of x, whose column q * count + i
  /// is quantity q at point start + i. Calls cross(row, level, point) for each level that a row passes now,
  /// and counts it in `passed`. A history that is lost is NaN from there on. If it collapsed it passes them
  /// all, and if it is unsolved it is closed with no further call. Returns those lost. x has whole lanes of
  /// rows.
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
        const Lanes gain = overshoot_of(q);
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
        for (; i < end && std::isfinite(x(row, i)); ++i) {
          for (Index q = 0; q < quantities; ++q) {
            const double value = x(row, q * count + i);
            const double gain = overshoot_of(q);
            while (level < size() &&
                   !(value - gain > levels[level].lower && value + gain < levels[level].upper))
              cross(row, level++, start + i);
          }
        }
        if (i == end) continue;
        const bool unsolved = is_unsolved(x(row, i));
        if (!unsolved || level < size()) losses.push_back({row, level, curve_entry(start + i), unsolved});
        for (; level < size(); ++level) {
          if (!unsolved) cross(row, level, start + i);
        }
      }
    }
    return losses;
  }
};

}  // namespace telm::detail
