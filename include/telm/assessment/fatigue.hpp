// Fatigue of a nonlinear structure: rainflow cycles counted on sampled histories, with the spectral formulas
// on the same response beside them. Each quantity is a stress at one place.
#pragma once

#include <vector>

#include "telm/assessment/detail/fatigue_study.hpp"
#include "telm/assessment/load_state.hpp"

namespace telm {

/// Under one load. If that is an event such as an earthquake, its damage is the rate times the duration.
template <FixedOrRandomResponse R>
SampledFatigue sampled_fatigue(const R& response, const SnCurve& curve, const FatigueOptions& options = {}) {
  const LoadState state = load_state(1, response);
  const bool steady =
      detail::is_steady_from(state.response.excitation(),
                             detail::settled_point("sampled_fatigue", state.response, options.settling_time));
  return detail::FatigueStudy({state}, curve, options, steady).run();
}

/// Over a table of states. Each gets samples in proportion to its part of the error.
inline SampledFatigue sampled_fatigue(const std::vector<LoadState>& states, const SnCurve& curve,
                                      const FatigueOptions& options = {}) {
  detail::check_states("sampled_fatigue", states, options.settling_time);
  return detail::FatigueStudy(states, curve, options, true).run();
}

}  // namespace telm
