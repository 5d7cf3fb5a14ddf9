// What the probability density evolution method is asked for, and what it returns. A vector over time has one
// entry for each time point.
#pragma once

#include <array>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/executor.hpp"

namespace telm {

/// The barriers, the points and the grid of density_evolution.
struct DensityOptions {
  std::vector<double> thresholds = {};  ///< Each gets a reliability; any quantity may fail.
  Barrier barrier = Barrier::one_sided;
  std::vector<SafeInterval> intervals = {};  ///< Further pairs of barriers, reported after the thresholds.
  Index points = 0;  ///< Where they are not given. 0 takes 200 for one parameter and 1024 for more.
  Index cells = 0;   ///< Across the density's range. 0 takes as many as the points can fill smoothly.
  /// The density's range. By default it is that of the histories, with a margin.
  std::optional<std::array<double, 2>> range = {};
  /// The density is kept at every so many time points. 0 takes the least that keeps it within 32 MB.
  Index stride = 0;
  Index barrier_cells = 2000;  ///< Between the start and the nearer barrier.
  AnyExecutor executor = {};
};

/// The distribution of one quantity over time, without barriers.
struct EvolvingDensity {
  Vector mean = {};  ///< Over time, as is the deviation. Both describe the points that were completed.
  Vector deviation = {};
  Vector times = {};    ///< At which the density was kept.
  Vector centres = {};  ///< Of the cells.
  double cell_width = 0;
  Matrix density = {};  ///< A row for each of `times` and a column for each cell.
  Vector outside = {};  ///< At each of `times`, the probability that is off the grid or has diverged.
};

/// Survival within one safe interval.
struct ReliabilityHistory {
  SafeInterval safe = {};
  Vector reliability = {};  ///< Over time: the probability of having stayed safe throughout.
  /// About how far the last reliability may be off for want of points. Failures rarer than this go unseen.
  double error = 0;

  [[nodiscard]] double last() const { return reliability[reliability.size() - 1]; }
};

/// The result of density_evolution.
struct DensityEvolution {
  Vector times = {};
  Index points = 0;  ///< The cost in time histories.
  /// The probability of the points whose history ran away. From then on they count as failed.
  double diverged = 0;
  std::vector<EvolvingDensity> quantities = {};
  std::vector<ReliabilityHistory> thresholds = {};

  friend std::ostream& operator<<(std::ostream& out, const DensityEvolution& result) {
    using detail::to_text;
    out << "Density evolution, " << std::to_string(result.points) << " points\n";
    if (result.diverged > 0) {
      out << "  a probability of " << to_text(result.diverged, 3)
          << " diverged: it counts as failed, and the moments describe only the rest\n";
    }
    const Index last = result.times.size() - 1;
    Index number = 0;
    for (const EvolvingDensity& quantity : result.quantities) {
      out << "  quantity " << std::to_string(number++) << ": final mean " << to_text(quantity.mean[last], 4)
          << " and deviation " << to_text(quantity.deviation[last], 4);
      double outside = 0;
      for (Index i = 0; i < quantity.outside.size(); ++i) outside = std::max(outside, quantity.outside[i]);
      if (outside > 1e-6) out << "; a probability of up to " << to_text(outside, 3) << " is off the grid";
      out << '\n';
    }
    for (const ReliabilityHistory& level : result.thresholds) {
      out << "  reliability between " << to_text(level.safe.lower) << " and " << to_text(level.safe.upper)
          << ": " << to_text(level.last(), 4) << " +- " << to_text(level.error, 2) << '\n';
    }
    return out;
  }
};

}  // namespace telm
