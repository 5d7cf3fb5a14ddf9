// Fragility and risk under a suite of ground motions. A hazard curve counts the intensity of single motions,
// so each motion is scaled to its own measure. Its capacity is the least intensity at which it reaches a
// threshold, and the annual rate of failure is the mean of H(capacity) over the suite.
#pragma once

#include <cstdint>
#include <vector>

#include "telm/assessment/suite.hpp"
#include "telm/assessment/suite_result.hpp"
#include "telm/tels/response_family.hpp"

#ifdef TELM_SEPARATE_COMPILATION
namespace telm::detail {
SuiteAnalysis incremental_analysis_of(const ResponseFamily&, const Suite&, const Vector&,
                                      const SuiteOptions&);
SuiteAnalysis stripe_analysis_of(const ResponseFamily&, const Suite&, const Vector&, const SuiteOptions&);
std::vector<GroundMotion> simulated_motions_of(const AnyExcitation&, Index, const MotionVariability&,
                                               std::uint64_t);
}  // namespace telm::detail
#else
#include "telm/assessment/detail/suite/incremental.hpp"
#include "telm/assessment/detail/suite/stripes.hpp"
#endif

namespace telm {

/// Runs an incremental dynamic analysis: finds each motion's capacity at each threshold, and from those the
/// fragility, its lognormal fit and the annual rate. A simulated suite grows until the c.o.v. of the options
/// is reached. The structure starts at rest, and the time step is chosen unless the response forbids that.
///
/// Throws InvalidArgument if the load moves no ground or support, if a threshold is 0, or if there are fewer
/// than fewest_records records.
///
///     const SuiteAnalysis ida = incremental_dynamic_analysis(
///         drift, Suite::simulated(), {0.2},
///         {.measure = {{IntensityMeasure::Kind::spectral_acceleration, 0.8}}, .hazard = site});
///     std::cout << ida.fragilities[0].risk->annual_rate;
template <FixedOrRandomResponse R>
SuiteAnalysis incremental_dynamic_analysis(const R& response, const Suite& suite,
                                           const VectorInput& thresholds, const SuiteOptions& options = {}) {
  return detail::incremental_analysis_of(ResponseFamily(response), suite, thresholds.values, options);
}

/// Runs every motion at each of options.intensities, the stripes. With no intensities there is one stripe, of
/// the motions as they are. The result has the demands of every history. For each threshold it has the share
/// of the motions that fail in each stripe, the lognormal curve of greatest likelihood, and that curve's
/// annual rate. There may be no thresholds. Throws as incremental_dynamic_analysis does.
template <FixedOrRandomResponse R>
SuiteAnalysis multiple_stripe_analysis(const R& response, const Suite& suite, const VectorInput& thresholds,
                                       const SuiteOptions& options = {}) {
  return detail::stripe_analysis_of(ResponseFamily(response), suite, thresholds.values, options);
}

/// Returns samples of a random ground acceleration that vary in spectral shape and in duration, as those of
/// Suite::simulated do. Their median response spectrum is that of the load. Throws as Suite::simulated does.
inline std::vector<GroundMotion> simulate_motions(const AnyExcitation& load, Index count,
                                                  const MotionVariability& variability = {},
                                                  std::uint64_t seed = 0) {
  return detail::simulated_motions_of(load, detail::check_count("simulate_motions", "count", count),
                                      Suite::simulated(variability).variability(), seed);
}

}  // namespace telm
