// The options and the result of path integration.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/detail/text_table.hpp"
#include "telm/dynamics/stepping.hpp"

namespace telm {

/// Path integration gives a probability below this as 0, with this as its error.
inline constexpr double least_path_probability = 1e-16;

/// The options of path_integration.
struct PathOptions {
  Barrier barrier = Barrier::one_sided;  ///< Whether first passage is that of X or of |X|.
  std::optional<double> instant = {};    ///< The time of the exceedance. By default it is the duration.
  /// The times at which to give the density, besides the end. By default they are those by which the noise
  /// has put in each quarter of its energy.
  std::vector<double> times = {};
  /// The relative error to reach in the final deviation and in each probability. A probability below 1e-10
  /// needs only the absolute error of one of 1e-10.
  double tolerance = 0.02;
  /// The limit on the work, which is the number of cells times the number of steps, summed over all grids.
  /// The default takes 10 to 30 seconds.
  double max_work = 2e9;
};

/// How path integration ended.
enum class PathStatus {
  converged,  ///< Every figure meets the tolerance.
  work_limit  ///< A finer grid would have cost too much. The figures have larger errors than were asked for.
};

/// A figure and the estimate of its error, which comes from the step and the grid.
struct PathFigure {
  double value = 0;
  double error = 0;  ///< In the unit of the value.
};

/// The distribution of the response at one time, without barriers.
struct PathDensity {
  double time = 0;
  Vector values = {};   ///< Values of the response, in rising order and unevenly spaced.
  Vector density = {};  ///< The probability density at each of them.
  /// The mean. If the spring softens until it gives way, the moments describe what is still within its reach.
  /// They are NaN if nothing is.
  PathFigure mean = {};
  /// The standard deviation. Before or long after a burst of noise it may be too small to follow, at about 2%
  /// of its largest. It is then 0 with that bound as its error, and the density is empty.
  PathFigure deviation = {};
  PathFigure runaway = {};  ///< The probability of having run away.
};

/// The probabilities of one threshold. A response that has run away, to either side, counts in both.
struct PathThreshold {
  double threshold = 0;
  /// The probability of X >= x at the instant, or of X <= x for a negative x, whatever the barrier.
  PathFigure exceedance = {};
  PathFigure first_passage = {};         ///< The probability of reaching the barrier within the duration.
  std::vector<PathFigure> by_time = {};  ///< That of having reached it by each of PathIntegration::times.
};

/// The result of path_integration.
struct PathIntegration {
  PathStatus status = PathStatus::converged;
  std::string message = {};                    ///< Which figures miss the tolerance, if any do.
  Start start = Start::rest;                   ///< The start that was used; never `automatic`.
  double instant = 0;                          ///< The time of the exceedance.
  Vector times = {};                           ///< 201 evenly spaced times, from 0 to the duration.
  std::vector<PathDensity> densities = {};     ///< In the order of their times. The last is at the end.
  std::vector<PathThreshold> thresholds = {};  ///< In the order in which they were given.
  Index cells = 0;                             ///< The number of cells in the largest grid.
  double step = 0;                             ///< The shortest time step.
  double work = 0;                             ///< Cells times steps, summed over all grids.

  [[nodiscard]] bool converged() const { return status == PathStatus::converged; }

  friend std::ostream& operator<<(std::ostream& out, const PathIntegration& result) {
    using detail::to_text;
    const auto text = [](const PathFigure& figure) {
      return to_text(figure.value, 4) + " +- " + to_text(figure.error, 2);
    };
    out << "Path integration, up to " << std::to_string(result.cells) << " cells at a step of "
        << to_text(result.step, 3) << '\n';
    if (!result.converged()) out << "  not converged: " << result.message << '\n';
    if (!result.densities.empty()) {
      const PathDensity& last = result.densities.back();
      out << "  final mean " << text(last.mean) << " and deviation " << text(last.deviation) << '\n';
      if (last.runaway.value > 0) out << "  a probability of " << text(last.runaway) << " runs away\n";
    }
    if (result.thresholds.empty()) return out;
    detail::TextRows rows{{"  threshold", "exceedance at " + to_text(result.instant), "first passage"}};
    for (const PathThreshold& one : result.thresholds)
      rows.push_back({to_text(one.threshold), text(one.exceedance), text(one.first_passage)});
    return detail::print_aligned(out, rows);
  }
};

}  // namespace telm
