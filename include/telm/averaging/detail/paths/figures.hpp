// Takes the figures of path integration from three grids to one of infinite fineness, and estimates their
// errors.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "telm/averaging/detail/paths/march.hpp"
#include "telm/averaging/path_result.hpp"

namespace telm::detail {

/// Interpolates positive values in their logarithm by a parabola, which is exact for a normal density. The
/// place is between the points `next - 1` and `next`. Returns nothing if a value is not positive, or if the
/// points are so unevenly spaced that they may lie across a kink.
inline std::optional<double> log_parabola(const std::vector<double>& x, const std::vector<double>& y,
                                          std::size_t next, double place) {
  const double span = x[next] - x[next - 1];
  const auto unevenness = [&](std::size_t i) {
    return i > 0 && i < x.size() ? std::abs(std::log((x[i] - x[i - 1]) / span))
                                 : std::numeric_limits<double>::infinity();
  };
  if (!(std::min(unevenness(next - 1), unevenness(next + 1)) < 1)) return std::nullopt;
  const std::size_t i = unevenness(next - 1) < unevenness(next + 1) ? next - 2 : next - 1;
  if (!(y[i] > 0 && y[i + 1] > 0 && y[i + 2] > 0)) return std::nullopt;
  const auto slope = [&](std::size_t k) { return std::log(y[k + 1] / y[k]) / (x[k + 1] - x[k]); };
  const double bend = (slope(i + 1) - slope(i)) / (x[i + 2] - x[i]);
  return y[i] * std::exp((place - x[i]) * (slope(i) + bend * (place - x[i + 1])));
}

class PathFigures {
 public:
  /// The runs are in rising order of fineness, and the last three count.
  PathFigures(const PathPlan& plan, const std::vector<PathRun>& runs)
      : plan_(plan), runs_{&runs.end()[-3], &runs.end()[-2], &runs.back()} {}

  /// Returns first passage by the end of an interval.
  [[nodiscard]] PathFigure passage(Index interval) const {
    return probability([&](const PathRun& run) { return run.hazards[interval]; });
  }

  /// Returns the exceedance at the last stop.
  [[nodiscard]] PathFigure exceedance(double threshold) const {
    return probability([&](const PathRun& run) { return exceedance_hazard(run, threshold); });
  }

  [[nodiscard]] PathDensity density(std::size_t stop, double time) const {
    PathDensity found{.time = time};
    found.mean = limit([&](const PathRun& run) { return moments(run, stop)[0]; });
    const PathFigure spread = limit([&](const PathRun& run) { return std::log(moments(run, stop)[1]); });
    found.deviation = {std::exp(spread.value), std::exp(spread.value) * std::expm1(spread.error)};
    const SafeInterval& standing = plan_.scale().potential.standing();
    if (std::isfinite(standing.lower) || std::isfinite(standing.upper))
      found.runaway = probability([&](const PathRun& run) { return run.stop_hazards[stop]; });
    const double least = plan_.least_deviation();
    if (found.deviation.value < least && moments(*runs_[2], stop)[1] < least) {
      found.deviation = {0, least};
    } else {
      tabulate(stop, found);
    }
    return found;
  }

  /// Returns -ln(1 - P) for the probability P of being beyond a threshold at the last stop, or of having
  /// left.
  static double exceedance_hazard(const PathRun& run, double threshold) {
    const std::vector<double>& shares = run.shares.back();
    const std::vector<double>& edges = run.edges;
    std::vector<double> tails(edges.size());
    if (threshold < 0) {
      for (std::size_t i = 0; i < shares.size(); ++i) tails[i + 1] = tails[i] + shares[i];
    } else {
      for (std::size_t i = shares.size(); i-- > 0;) tails[i] = tails[i + 1] + shares[i];
    }
    const double x = std::clamp(threshold, edges.front(), edges.back());
    const std::size_t next = std::upper_bound(edges.begin() + 1, edges.end() - 1, x) - edges.begin();
    const double share = (x - edges[next - 1]) / (edges[next] - edges[next - 1]);
    const double beyond = log_parabola(edges, tails, next, x)
                              .value_or(tails[next - 1] + share * (tails[next] - tails[next - 1]));
    return run.stop_hazards.back() - std::log1p(-std::min(beyond, 1 - 1e-16));
  }

 private:
  using Reading = std::function<double(const PathRun&)>;

  /// Returns the share of the change from the i-th run to the next that is still to come after that.
  [[nodiscard]] double still_to_come(std::size_t i) const {
    return 1 / (std::pow(static_cast<double>(runs_[i + 1]->fineness) / runs_[i]->fineness, 2) - 1);
  }

  /// Extrapolates each pair of neighbouring grids. The finer pair gives the value, and the difference between
  /// the two gives the error. They can agree by chance, so a share of the correction itself is added.
  [[nodiscard]] PathFigure limit(const Reading& reading) const {
    constexpr double doubted_share = 0.1;
    const std::array values{reading(*runs_[0]), reading(*runs_[1]), reading(*runs_[2])};
    const double rough = values[1] + still_to_come(0) * (values[1] - values[0]);
    const double correction = still_to_come(1) * (values[2] - values[1]);
    const double value = values[2] + correction;
    const double gap = std::abs(value - rough);
    // A gap as large as the correction shows that the error does not yet fall as a square, so more is to
    // come.
    const double slowness = gap < std::abs(correction) ? gap / std::abs(correction) : 1;
    return {value, gap * (1 + 3 * slowness) + doubted_share * std::abs(correction)};
  }

  /// Extrapolates the logarithm of a hazard, which keeps the probability between 0 and 1.
  [[nodiscard]] PathFigure probability(const Reading& hazard) const {
    constexpr double cut_off = 1e-3;  // The share that the top of the grid and the end of the march may cost.
    const auto of = [](double log_hazard) { return -std::expm1(-std::exp(log_hazard)); };
    double least = std::numeric_limits<double>::infinity();
    double largest = 0;
    for (const PathRun* const run : runs_) {
      least = std::min(least, hazard(*run));
      largest = std::max(largest, std::abs(hazard(*run)));
    }
    PathFigure found{std::max(-std::expm1(-hazard(*runs_[2])), 0.0), std::min(largest, 1.0)};
    if (least > 0) {
      const PathFigure log = limit([&](const PathRun& run) { return std::log(hazard(run)); });
      const double value = of(log.value);
      const double error = log.error + cut_off;
      const PathFigure extrapolated{value,
                                    std::max(of(log.value + error) - value, value - of(log.value - error))};
      // Where the grids are far apart, their own size is the better bound.
      if (extrapolated.error < found.error) found = extrapolated;
    }
    return found.value < least_path_probability ? PathFigure{0, std::max(found.error, least_path_probability)}
                                                : found;
  }

  /// Returns the mean and the deviation of what has not passed a hump from which it runs away.
  [[nodiscard]] std::array<double, 2> moments(const PathRun& run, std::size_t stop) const {
    SafeInterval counted = plan_.scale().potential.standing();
    const double origin = plan_.scale().start();
    if (origin <= counted.lower || origin >= counted.upper) counted = {};
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i + 1 < run.edges.size(); ++i) {
      const double x = (run.edges[i] + run.edges[i + 1]) / 2;
      if (x <= counted.lower || x >= counted.upper) continue;
      const double share = run.shares[stop][i];
      sums[0] += share;
      sums[1] += share * (x - origin);
      sums[2] += share * (x - origin) * (x - origin);
    }
    const double mean = sums[1] / sums[0];
    return {origin + mean, std::sqrt(std::max(sums[2] / sums[0] - mean * mean, 0.0))};
  }

  static double centre(const PathRun& run, std::size_t slab) {
    return (run.edges[slab] + run.edges[slab + 1]) / 2;
  }

  static double slab_density(const PathRun& run, std::size_t stop, std::size_t slab) {
    return std::exp(-run.stop_hazards[stop]) * run.shares[stop][slab] /
           (run.edges[slab + 1] - run.edges[slab]);
  }

  /// Gives the density at the centres of the finest slabs, except where the top of the grid makes it too low.
  void tabulate(std::size_t stop, PathDensity& found) const {
    constexpr double margin = 4;
    const PathRun& fine = *runs_[2];
    const PathRun& coarse = *runs_[1];
    std::vector<double> coarse_values;
    std::vector<double> coarse_densities;
    for (std::size_t i = 0; i + 1 < coarse.edges.size(); ++i) {
      coarse_values.push_back(centre(coarse, i));
      coarse_densities.push_back(slab_density(coarse, stop, i));
    }
    std::vector<double> values;
    std::vector<double> densities;
    for (std::size_t i = 0, next = 1; i + 1 < fine.edges.size(); ++i) {
      const double x = centre(fine, i);
      if (plan_.scale().look_up(&EnergyScale::Row::depth, plan_.scale().potential(x)) >
          plan_.depth() - margin)
        continue;
      while (next + 1 < coarse_values.size() && coarse_values[next] < x) ++next;
      double density = std::max(slab_density(fine, stop, i), 0.0);
      if (const std::optional<double> rough = log_parabola(coarse_values, coarse_densities, next, x))
        density *= std::pow(std::clamp(density / *rough, 0.5, 2.0), still_to_come(1));
      values.push_back(x);
      densities.push_back(density);
    }
    found.values = Eigen::Map<const Vector>(values.data(), std::ssize(values));
    found.density = Eigen::Map<const Vector>(densities.data(), std::ssize(densities));
  }

  const PathPlan& plan_;
  std::array<const PathRun*, 3> runs_;
};

}  // namespace telm::detail
