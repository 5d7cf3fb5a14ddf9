// The probability that a fixed or a random structure fails, sampled on the nonlinear system, with a 95%
// interval. If it has several quantities, any of them may fail.
#pragma once

#include <vector>

#include "telm/sampling/detail/entry_points.hpp"

namespace telm {

/// The same structure under the same load at half the time step; see at_half_step of an excitation.
/// It is an AnyResponse, or a RandomResponse of one.
template <FixedOrRandomResponse R>
auto at_half_step(const R& response) {
  return detail::halved(response);
}

/// The probability of being outside the safe interval at one time point, by default the last.
template <FixedOrRandomResponse R>
SampledProbability exceedance(const R& response, const SafeInterval& safe,
                              const SamplingOptions& options = {}, Index point = last_point) {
  point = detail::resolve_probe(detail::median_of(response), {.point = point}).point;
  return detail::sample_levels("exceedance", detail::sampled(response), {{safe}, point, point}, options)
      .front();
}

template <FixedOrRandomResponse R>
SampledProbability exceedance(const R& response, double threshold, const SamplingOptions& options = {},
                              Index point = last_point) {
  detail::check_finite("exceedance", "threshold", threshold);
  return exceedance(response, safe_interval(threshold, options.barrier), options, point);
}

/// The probability of being outside the safe interval at any time point.
template <FixedOrRandomResponse R>
SampledProbability first_passage(const R& response, const SafeInterval& safe,
                                 const SamplingOptions& options = {}) {
  return detail::sample_levels("first_passage", detail::sampled(response),
                               {{safe}, 0, response.time().steps()}, options)
      .front();
}

template <FixedOrRandomResponse R>
SampledProbability first_passage(const R& response, double threshold, const SamplingOptions& options = {}) {
  detail::check_finite("first_passage", "threshold", threshold);
  return first_passage(response, safe_interval(threshold, options.barrier), options);
}

/// First passage at each threshold. Those of one side share a run, and so its cost and its budget, as far as
/// it serves them all.
template <FixedOrRandomResponse R>
std::vector<SampledProbability> first_passage_tail(const R& response, const VectorInput& thresholds,
                                                   const SamplingOptions& options = {}) {
  return detail::sample_tail("first_passage_tail", detail::sampled(response), thresholds.values, options);
}

}  // namespace telm
