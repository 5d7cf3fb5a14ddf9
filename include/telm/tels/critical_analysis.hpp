// TELM's first passage in one call: the critical design point, its systems, and the union of their
// half-spaces.
#pragma once

#include <optional>
#include <ostream>
#include <utility>
#include <vector>

#include "telm/reliability/series_system.hpp"
#include "telm/tels/critical_point.hpp"
#include "telm/tels/detail/system_spans.hpp"

namespace telm {

struct CriticalAnalysisOptions {
  Barrier barrier = Barrier::one_sided;  ///< These three are as in CriticalOptions.
  ResponseSearchOptions search = {};
  int points_per_mode = 1;
  AuBeckOptions sampling = {};
};

struct CriticalAnalysis {
  CriticalPoint point = {};
  std::optional<CriticalSystems> systems = {};  ///< If the point converged under a random load.
  /// From rest, over the duration, if the point converged. Under a known load it is the probability of the
  /// half-spaces of the point and its rivals.
  std::optional<AuBeckEstimate> first_passage = {};
  Index cost = 0;  ///< The time histories of its searches, with a gradient or without.

  [[nodiscard]] bool converged() const { return point.converged(); }

  friend std::ostream& operator<<(std::ostream& out, const CriticalAnalysis& analysis) {
    out << analysis.point;
    if (!analysis.first_passage) return out;
    return out << "first-order first passage " << detail::to_text(analysis.first_passage->probability, 3)
               << '\n';
  }
};

namespace detail {

/// A converged point from another search takes the place of its mode's if it is as near, to within `slack`.
inline void adopt(CriticalFindings& found, const ResponseFamily& family, const ResponseDesignPoint& point,
                  double slack) {
  const auto enter = [&](const ResponseDesignPoint& one) {
    const auto own =
        std::find_if(found.points.begin(), found.points.end(),
                     [&](const ResponseDesignPoint& known) { return mode_of(known) == mode_of(one); });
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

inline CriticalAnalysis analyse_critical(const ResponseFamily& family, CriticalFindings found,
                                         const CriticalAnalysisOptions& options, const AnySolver& solver) {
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
          descents.at_instant(mode_of(other), other.u, other.probe.point,
                              Goal::loose(options.search.tolerance, options.search.max_iterations));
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

}  // namespace detail

/// Where the search does not converge there is no first passage, and the point's message says why.
template <FixedOrRandomResponse R, DesignPointSolver Solver = QuasiNewton>
CriticalAnalysis critical_analysis(const R& response, double threshold,
                                   const CriticalAnalysisOptions& options = {},
                                   const Solver& solver = Solver()) {
  constexpr std::string_view name = "critical_analysis";
  const detail::ResponseFamily family(response);
  const CriticalOptions search{options.barrier, options.search, options.points_per_mode};
  detail::check_critical(name, family, search);
  detail::check_finite(name, "threshold", threshold);
  detail::check_au_beck_options(name, options.sampling, family.time());
  return detail::analyse_critical(family, detail::find_critical(family, threshold, search, solver), options,
                                  solver);
}

}  // namespace telm
