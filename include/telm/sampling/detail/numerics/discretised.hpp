// A response on the grid, with the harmonics and after the lead-in that some numerics state.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "telm/dynamics/any_response.hpp"
#include "telm/excitation/detail/eased_in.hpp"
#include "telm/excitation/half_step.hpp"

namespace telm::detail {

/// The share of a lead-in over which the load sets in.
inline constexpr double easing_share = 1.0 / 3;

/// A load that cannot be regridded, as a user's own may not, can still have its step halved.
inline AnyExcitation on_grid(AnyExcitation load, const Regrid& grid) {
  if (const std::optional<AnyExcitation> other = load.regridded(grid)) return *other;
  check(grid.lead == 0, "with_numerics",
        "this load has no form with a lead-in, so it cannot start stationary");
  while (load.time().steps() < grid.time.steps()) load = at_half_step(load);
  check_same_grid("with_numerics", load.time(), grid.time);
  return load;
}

/// Of the whole duration, lead-in included; or without `with_lead_in`, of the counted part alone.
inline Regrid regrid_of(const Numerics& numerics, bool with_lead_in = true) {
  const Index lead = with_lead_in ? std::llround(numerics.lead_in / numerics.step) : 0;
  return {.time = TimeGrid::from_steps(numerics.step, lead + std::llround(numerics.duration / numerics.step)),
          .lead = lead,
          .cutoff = numerics.refined ? numerics.cutoff : 0,
          .period = numerics.period,
          .integrates = numerics.refined};
}

/// A translation reads the Gaussian load in units of its deviation, which the step and the harmonics change.
inline std::vector<Action> retranslated(std::vector<Action> actions, const AnyExcitation& from,
                                        const AnyExcitation& to) {
  for (Index c = 0; c < std::ssize(actions); ++c) {
    std::optional<Translation>& translation = actions[c].translation;
    if (!translation) continue;
    translation = translation->for_deviation_times(Translation::Gaussian::of(to, c).deviation /
                                                   Translation::Gaussian::of(from, c).deviation);
  }
  return actions;
}

inline AnyResponse discretised(const AnyResponse& response, const std::shared_ptr<const Numerics>& numerics) {
  check(response.stepping().numerics == nullptr || response.stepping().numerics->lead_in == 0,
        "with_numerics", "the response has a lead-in already");
  Stepping stepping = response.stepping();
  stepping.numerics = numerics;
  const Regrid grid = regrid_of(*numerics);
  const bool same_harmonics = numerics->harmonics == 0 || !numerics->refined;
  if (grid.time == response.time() && grid.lead == 0 && same_harmonics)
    return response.with_stepping(stepping);

  AnyExcitation load = on_grid(response.excitation(), grid);
  const std::vector<Action> actions = retranslated(response.actions(), response.excitation(), load);
  if (grid.lead > 0) {
    load = numerics->settles ? EasedIn(load, 0, easing_share * grid.lead_in())
                             : EasedIn(load, grid.time.at(grid.lead - 1), grid.lead_in());
  }
  return response.with_loading({load, actions}, stepping);
}

}  // namespace telm::detail
