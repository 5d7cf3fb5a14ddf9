// Estimates the fatigue damage of a nonlinear structure by rainflow counting on sampled histories. For
// comparison it also applies the narrow-band and Dirlik formulas to the spectrum of the same response. Each
// response quantity, times FatigueOptions::stress, is the stress at one place.
#pragma once

#include <vector>

#include "telm/assessment/detail/fatigue_study.hpp"
#include "telm/assessment/detail/known_fatigue.hpp"
#include "telm/assessment/detail/storm_pieces.hpp"
#include "telm/assessment/load_state.hpp"

namespace telm {

/// Estimates the mean fatigue damage per second of each quantity under one load. If the load is an event such
/// as an earthquake, the damage of the event is that rate times the duration. If nothing is random, the one
/// history is counted. A long steady load is counted in pieces. Throws InvalidArgument for bad options.
///
///     const SnCurve weld({.exponent = 3, .constant = 1e12});
///     const double years = sampled_fatigue(response, weld, {.stress = 210}).quantities[0].life();
template <FixedOrRandomResponse R>
SampledFatigue sampled_fatigue(const R& response, const SnCurve& curve, const FatigueOptions& options = {}) {
  constexpr double most_whole_steps = 100'000;  // Beyond this, pieces save more than it costs to find them.
  const LoadState state = load_state(1, response);
  if (response.variables() == 0) return detail::known_fatigue(state.response, curve, options);
  if (!state.random && !options.settling_time &&
      response.time().duration() > most_whole_steps * detail::step_for_load(state.response)) {
    if (const std::optional<detail::StormPieces> pieces = detail::cut_into_pieces(state.response))
      return detail::FatigueStudy({pieces->model}, curve, options, true).run();
  }
  const bool steady =
      detail::is_steady_from(state.response.excitation(),
                             detail::settled_point("sampled_fatigue", state.response, options.settling_time));
  return detail::FatigueStudy({state}, curve, options, steady).run();
}

/// Estimates the mean fatigue damage per second over a table of sea or wind states. Each state gets samples
/// in proportion to its part of the error. Throws InvalidArgument unless the shares of time sum to 1, every
/// load is stationary after the settling time, and all states have the same number of quantities.
inline SampledFatigue sampled_fatigue(const std::vector<LoadState>& states, const SnCurve& curve,
                                      const FatigueOptions& options = {}) {
  detail::check_states("sampled_fatigue", states, options.settling_time);
  return detail::FatigueStudy(states, curve, options, true).run();
}

}  // namespace telm
