// The results of a critical search in the form that users see: the critical point with its rivals, the linear
// systems, and first passage.
#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "telm/reliability/series_system.hpp"
#include "telm/tels/critical_result.hpp"
#include "telm/tels/detail/critical/critical_finder.hpp"
#include "telm/tels/detail/critical/system_spans.hpp"

namespace telm::detail {

/// Throws InvalidArgument if the options of the search are bad, or nothing is random.
inline void check_critical(std::string_view function, const ResponseFamily& family,
                           const TailAnalysisOptions& options) {
  check_search(options.search.tolerance, options.search.max_iterations);
  check_count(function, "points_per_mode", options.points_per_mode);
  check(family.variables() > 0, function, "the excitation is not random, so no load is the most likely");
  check_starts(function, options.search.starts, family.variables());
}

/// Returns the point with its parameters filled in, if the structure has any.
inline RandomDesignPoint with_parameters(const ResponseFamily& family, const ResponseDesignPoint& point) {
  return family.random() ? with_parameters(*family.random(), point) : RandomDesignPoint{point};
}

/// Returns the nearest of the points found, with those of the others that are its rivals.
inline CriticalPoint critical_point_of(const ResponseFamily& family, const FailureModePoints& found) {
  CriticalPoint point{with_parameters(family, found.points.front())};
  point.time = family.time().at(point.probe.point);
  point.evaluations = found.evaluations;
  for (std::size_t k = 1; k < found.points.size(); ++k) {
    if (!is_rival(found.points[k].beta(), point.beta())) continue;
    point.others.push_back(with_parameters(family, found.points[k]));
    point.rivals.push_back(found.points[k]);
  }
  for (const UnconvergedRival& rival : found.unconverged) {
    const bool was_found_later = std::ranges::any_of(found.points, [&](const ResponseDesignPoint& one) {
      return failure_mode_of(one) == FailureMode{rival.probe.quantity, rival.threshold} &&
             one.beta() <= (1 + same_beta) * rival.beta;
    });
    if (!was_found_later) point.unconverged.push_back(rival);
  }
  return point;
}

/// Adds a converged point from another search to the findings. It replaces the point of the same failure
/// mode, unless its beta is higher by more than the share `slack`.
inline void adopt(CriticalFindings& found, const ResponseFamily& family, const ResponseDesignPoint& point,
                  double slack) {
  const auto enter = [&](const ResponseDesignPoint& one) {
    const auto own = std::find_if(
        found.points.begin(), found.points.end(),
        [&](const ResponseDesignPoint& known) { return failure_mode_of(known) == failure_mode_of(one); });
    if (own == found.points.end()) {
      found.points.push_back(one);
    } else if (one.beta() <= own->beta() + slack * std::abs(own->beta())) {
      *own = one;
    }
  };
  enter(point);
  if (found.odd) enter(mirrored(family, point));
  found.sort();
}

/// Builds the linear systems of the findings and samples their first passage. Building them takes design
/// points at further instants. If one of those is nearer than the critical point, it is adopted and the
/// systems are built again.
inline CriticalAnalysis analyse_critical(const ResponseFamily& family, CriticalFindings found,
                                         const TailAnalysisOptions& options, const AnySolver& solver) {
  CriticalAnalysis analysis;
  if (found.converged() && family.has_random_load()) {
    SpanBuilder builder(family, found, options.search, solver);
    analysis.systems = builder.build();
    analysis.cost = builder.evaluations();
    if (!builder.nearer().empty()) {
      PeakDescents descents(family, options.search.max_iterations, solver);
      const ResponseDesignPoint& other = *std::min_element(
          builder.nearer().begin(), builder.nearer().end(),
          [](const ResponseDesignPoint& a, const ResponseDesignPoint& b) { return a.beta() < b.beta(); });
      const ResponseDesignPoint point =
          descents.at_instant(failure_mode_of(other), other.u, other.probe.point,
                              DescentGoal::loose(options.search.tolerance, options.search.max_iterations));
      found.evaluations += point.evaluations;
      if (point.converged()) adopt(found, family, point, 0);
      SpanBuilder again(family, found, options.search, solver);
      analysis.systems = again.build();
      analysis.cost += again.evaluations();
    }
  }
  analysis.point = critical_point_of(family, found);
  analysis.cost += found.evaluations + found.probes;
  if (!analysis.converged()) return analysis;
  if (options.barrier == Barrier::two_sided && analysis.point.threshold == 0) {
    analysis.first_passage = exact_estimate(1);
  } else if (analysis.systems) {
    analysis.first_passage = analysis.systems->first_passage(options.sampling);
  } else {
    std::vector<DesignPoint> points = analysis.point.rivals;
    points.push_back(analysis.point);
    analysis.first_passage = exact_estimate(series_system(std::move(points)).probability());
  }
  return analysis;
}

}  // namespace telm::detail
