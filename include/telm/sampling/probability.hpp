// The probability that a fixed or a random structure fails, found by sampling the nonlinear system, with a
// 95% interval. A response with several quantities fails if any of them does.
//
// The answer is that of the continuous model: the time step and the harmonics are refined as needed (see
// numerics.hpp), unless Stepping::refine is false. Each function throws InvalidArgument if a threshold or an
// option is out of range. A run that does not converge says so in its status.
#pragma once

#include <cmath>
#include <vector>

#include "telm/sampling/failing_paths.hpp"
#include "telm/sampling/numerics.hpp"
#include "telm/sampling/samplers.hpp"

namespace telm {

namespace detail {

inline NumericsOptions numerics_for(const SafeInterval& safe) {
  NumericsOptions options;
  for (const double barrier : {safe.lower, safe.upper}) {
    if (std::isfinite(barrier)) options.thresholds.push_back(barrier);
  }
  return options;
}

inline NumericsOptions numerics_for(const Vector& thresholds) {
  return {.thresholds = {thresholds.begin(), thresholds.end()}};
}

}  // namespace detail

/// Returns the same structure under the same load at half the time step; see at_half_step of an excitation.
/// The result is an AnyResponse, or a RandomResponse of one.
template <FixedOrRandomResponse R>
auto at_half_step(const R& response) {
  return telm::halved(response);
}

/// Samples the probability that the response is outside the safe interval at one time point. `point` is an
/// index into the response's time grid, and by default the last.
template <FixedOrRandomResponse R>
SampledProbability exceedance(const R& response, const SafeInterval& safe,
                              const SamplingOptions& options = {}, Index point = last_point) {
  point = detail::resolve_probe(detail::median_of(response), {.point = point}).point;
  detail::check_options("exceedance", options);
  detail::check_interval("exceedance", safe);
  const auto model = resolved(response, detail::numerics_for(safe));
  // The finer grid may begin with a lead-in, but both grids end together, so count from the end.
  point = model.time().steps() -
          std::llround(response.time().at(response.time().steps() - point) / model.time().step());
  return detail::sample_levels("exceedance", telm::sampled(model), {{safe}, point, point}, options).front();
}

/// Samples the probability that the response is beyond a threshold at one time point, by default the last. A
/// positive threshold x means X >= x, and a negative one X <= x; `options.barrier` can make it two-sided.
template <FixedOrRandomResponse R>
SampledProbability exceedance(const R& response, double threshold, const SamplingOptions& options = {},
                              Index point = last_point) {
  detail::check_finite("exceedance", "threshold", threshold);
  return exceedance(response, safe_interval(threshold, options.barrier), options, point);
}

/// Samples the probability that the response leaves the safe interval at any time within its duration.
template <FixedOrRandomResponse R>
SampledProbability first_passage(const R& response, const SafeInterval& safe,
                                 const SamplingOptions& options = {}) {
  detail::check_options("first_passage", options);
  detail::check_interval("first_passage", safe);
  const auto model = resolved(response, detail::numerics_for(safe));
  detail::Passage passage{{safe}, detail::first_counted(detail::median_of(model)), model.time().steps()};
  passage.keeps_failing = options.keep_failing;
  return detail::sample_levels("first_passage", telm::sampled(model), passage, options).front();
}

/// Samples the probability that the response passes a threshold at any time within its duration. A positive
/// threshold x means X >= x, and a negative one X <= x; `options.barrier` can make it two-sided.
///
///     const auto result = telm::first_passage(drift, 1.5, {.cov = 0.05});
///     if (result.converged()) std::cout << result.probability;
template <FixedOrRandomResponse R>
SampledProbability first_passage(const R& response, double threshold, const SamplingOptions& options = {}) {
  detail::check_finite("first_passage", "threshold", threshold);
  return first_passage(response, safe_interval(threshold, options.barrier), options);
}

/// Samples the first-passage probability at each of several thresholds, and returns the results in their
/// order. One run aims at the rarest threshold of a side and counts the lower ones on the way, so those
/// report the cost that they share. A threshold that is left short of the target c.o.v. gets a further run,
/// with a new budget.
///
///     for (const auto& one : telm::first_passage_tail(drift, {0.9, 1.2, 1.5})) std::cout << one;
template <FixedOrRandomResponse R>
std::vector<SampledProbability> first_passage_tail(const R& response, const VectorInput& thresholds,
                                                   const SamplingOptions& options = {}) {
  detail::check_options("first_passage_tail", options);
  detail::check_all_finite("first_passage_tail", "thresholds", thresholds.values);
  const auto model = resolved(response, detail::numerics_for(thresholds.values));
  return detail::sample_tail("first_passage_tail", telm::sampled(model), thresholds.values, options);
}

}  // namespace telm
