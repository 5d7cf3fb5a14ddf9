// Applies chosen numerics to a response: its load is put on their time grid, with their harmonics, and is
// switched on smoothly during their lead-in.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "telm/dynamics/any_response.hpp"
#include "telm/excitation/eased_in.hpp"
#include "telm/excitation/half_step.hpp"

namespace telm::detail {

/// The share of a lead-in over which the load is switched on. The rest lets the transient of that die out.
inline constexpr double easing_share = 1.0 / 3;

/// Returns the load on another grid. A load that cannot be regridded, such as a user's own, can still have
/// its step halved, but it throws InvalidArgument if that load would need a lead-in.
inline AnyExcitation on_grid(AnyExcitation load, const Regrid& grid) {
  if (const std::optional<AnyExcitation> other = load.regridded(grid)) return *other;
  check(grid.lead == 0, "with_numerics",
        "this load has no form with a lead-in, so it cannot start stationary");
  while (load.time().steps() < grid.time.steps()) load = at_half_step(load);
  check_same_grid("with_numerics", load.time(), grid.time);
  return load;
}

/// Returns the grid and the harmonics of the numerics. Without `with_lead_in` the grid covers only the
/// counted duration.
inline Regrid regrid_of(const Numerics& numerics, bool with_lead_in = true) {
  const Index lead = with_lead_in ? std::llround(numerics.lead_in / numerics.step) : 0;
  return {.time = TimeGrid::from_steps(numerics.step, lead + std::llround(numerics.duration / numerics.step)),
          .lead = lead,
          .cutoff = numerics.refined ? numerics.cutoff : 0,
          .period = numerics.period,
          .integrates = numerics.refined,
          .open_ended = numerics.open_ended};
}

/// Returns the standard deviation of a component with its whole spectrum, divided by that with its harmonics
/// up to `cutoff`.
inline double deviation_beyond(const AnyExcitation& load, Index component, double cutoff) {
  constexpr double widening = 256;  // Beyond this many cut-offs a wind has about 0.1% of its variance.
  constexpr double bands = 32;      // Few will do, since each band holds the integral of the spectrum.
  const auto deviation = [&](double reach) {
    const Regrid instant{.time = TimeGrid::from_steps(pi / (widening * cutoff), 1),
                         .cutoff = reach,
                         .period = 2 * pi * bands / cutoff};
    return Translation::Gaussian::of(on_grid(load, instant), component).deviation;
  };
  return deviation(widening * cutoff) / deviation(cutoff);
}

/// Returns the actions, adapted from the load `from` to the load `to`. A translation to a non-Gaussian load
/// reads the Gaussian one in units of its standard deviation, which the step and the harmonics change.
inline std::vector<Action> retranslated(std::vector<Action> actions, const AnyExcitation& from,
                                        const AnyExcitation& to, const Numerics& numerics) {
  for (Index c = 0; c < std::ssize(actions); ++c) {
    std::optional<Translation>& translation = actions[c].translation;
    if (!translation || translation->is_square()) continue;
    const double beyond = numerics.open_ended ? deviation_beyond(from, c, numerics.cutoff) : 1;
    translation = translation->for_deviation_times(beyond * Translation::Gaussian::of(to, c).deviation /
                                                   Translation::Gaussian::of(from, c).deviation);
  }
  return actions;
}

/// Returns the response with the numerics. A structure that does not settle stays unloaded until the lead-in
/// ends.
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
  const std::vector<Action> actions =
      retranslated(response.actions(), response.excitation(), load, *numerics);
  if (grid.lead > 0) {
    load = numerics->settles ? EasedIn(load, 0, easing_share * grid.lead_in())
                             : EasedIn(load, grid.time.at(grid.lead - 1), grid.lead_in());
  }
  return response.with_loading({load, actions}, stepping);
}

}  // namespace telm::detail
