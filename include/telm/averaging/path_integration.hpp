// Path integration for one degree of freedom under white noise. The joint density of displacement and
// velocity is carried through short steps of time, which gives the density over time and first passage with
// no sampling noise. docs/theory.md describes the scheme.
#pragma once

#include <vector>

#include "telm/averaging/detail/unit_oscillator.hpp"
#include "telm/averaging/path_result.hpp"

#ifdef TELM_SEPARATE_COMPILATION
namespace telm::detail {
PathIntegration integrate_paths(const UnitOscillator&, const TimeGrid&, Start, const std::vector<double>&,
                                const PathOptions&);
}  // namespace telm::detail
#else
#include "telm/averaging/detail/paths/study.hpp"
#endif

namespace telm {

/// Computes the density of the response over time and, for each threshold, its exceedance and first passage.
/// The answer is that of the continuous-time model. The method refines its own step and grid until the
/// figures meet the tolerance, and takes only the duration and the start from the response's numerics.
///
/// The response must have one degree of freedom, one displacement as its quantity, and laws without internal
/// variables. Its load must be white noise, which may have an envelope and a constant mean. Throws
/// InvalidArgument otherwise, and if even the coarsest grids would take more than `max_work`.
///
///     const double probability = path_integration(drift, {0.5}).thresholds[0].first_passage.value;
template <ResponseModel R>
PathIntegration path_integration(const R& response, const std::vector<double>& thresholds = {},
                                 const PathOptions& options = {}) {
  detail::check(detail::first_counted(response) == 0, "path_integration",
                "the response has a lead-in; pass it as it was before with_numerics or resolved");
  return detail::integrate_paths(
      detail::UnitOscillator("path_integration", response, detail::UnitOscillator::Noise::modulated),
      response.time(), response.stepping().start, thresholds, options);
}

}  // namespace telm
