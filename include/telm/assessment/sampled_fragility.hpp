// Fragility curves sampled on the nonlinear system: first passage against the intensity of the random load.
#pragma once

#include <vector>

#include "telm/assessment/detail/fragility_study.hpp"

namespace telm {

/// A curve for each threshold. The points share one pilot, and the thresholds share their runs.
template <FixedOrRandomResponse R>
std::vector<SampledFragility> sampled_fragility(const R& response, const VectorInput& thresholds,
                                                const FragilityOptions& options = {}) {
  detail::FragilityStudy study("sampled_fragility", response, thresholds.values, options);
  std::vector<SampledFragility> curves(thresholds.values.size());
  for (const Index k : study.rarest_first()) {
    options.intensities.empty() ? study.sample_whole(k) : study.sample_listed(k);
    curves[k] = study.result(k);
  }
  return curves;
}

}  // namespace telm
