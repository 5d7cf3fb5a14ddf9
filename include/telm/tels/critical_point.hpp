// The search for the critical design point of a fixed or a random structure.
#pragma once

#include <string_view>
#include <utility>

#include "telm/tels/detail/critical_finder.hpp"

namespace telm {

/// A Response, an AnyResponse, or a RandomResponse of either.
template <class R>
concept FixedOrRandomResponse = ResponseModel<R> || detail::is_random_response<R>;

namespace detail {

inline void check_critical(std::string_view function, const ResponseFamily& family,
                           const CriticalOptions& options) {
  check_search(options.search.tolerance, options.search.max_iterations);
  check_count(function, "points_per_mode", options.points_per_mode);
  check(family.variables() > 0, function, "the excitation is not random, so no load is the most likely");
  check_starts(function, options.search.starts, family.variables());
}

inline CriticalFindings find_critical(const ResponseFamily& family, double threshold,
                                      const CriticalOptions& options, const AnySolver& solver) {
  return CriticalFinder(family, options, solver)
      .run(failure_modes(family.quantities(), threshold, options.barrier));
}

inline RandomDesignPoint with_parameters(const ResponseFamily& family, const ResponseDesignPoint& point) {
  return family.random() ? with_parameters(*family.random(), point) : RandomDesignPoint{point};
}

inline CriticalPoint critical_point_of(const ResponseFamily& family, const ModePoints& found) {
  CriticalPoint point{with_parameters(family, found.points.front())};
  point.time = family.time().at(point.probe.point);
  point.evaluations = found.evaluations;
  for (std::size_t k = 1; k < found.points.size(); ++k) {
    if (!is_rival(found.points[k].beta(), point.beta())) continue;
    point.others.push_back(with_parameters(family, found.points[k]));
    point.rivals.push_back(found.points[k]);
  }
  return point;
}

}  // namespace detail

/// The most likely way for any quantity to pass the threshold at any instant, with its rivals. Throws
/// StepFailure if the response runs away at u = 0 without having passed the threshold.
template <FixedOrRandomResponse R, DesignPointSolver Solver = QuasiNewton>
CriticalPoint critical_point(const R& response, double threshold, const CriticalOptions& options = {},
                             const Solver& solver = Solver()) {
  const detail::ResponseFamily family(response);
  detail::check_critical("critical_point", family, options);
  detail::check_finite("critical_point", "threshold", threshold);
  return detail::critical_point_of(family, detail::find_critical(family, threshold, options, solver));
}

}  // namespace telm
