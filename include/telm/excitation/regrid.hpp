// What an analysis needs in order to choose its own numerics for a load. LoadOutline tells it what the load
// is made of. With Regrid it asks for the same load on another time grid, with other harmonics or with a
// lead-in: extra time before the load's own time 0, in which the response can become stationary.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <vector>

#include "telm/excitation/excitation.hpp"

namespace telm {

class Spectrum;

/// Describes the harmonics of one part of a load.
struct HarmonicsOutline {
  std::shared_ptr<const Spectrum> spectrum;  ///< The spectrum that they stand for.
  Index count = 0;                           ///< The number of harmonics.
  double cutoff = 0;                         ///< The upper end of their bands, in rad/s.
  /// Whether the user gave the bands. An analysis may then raise their cut-off, but not lower it.
  bool given = true;

  /// Returns the time after which the harmonics repeat.
  [[nodiscard]] double period() const { return 2 * detail::pi * static_cast<double>(count) / cutoff; }
};

/// Describes what a load is made of, as far as that bears on the choice of time step, harmonics and lead-in.
struct LoadOutline {
  Vector steady = {};        ///< For each component, the mean load that was already acting before time 0.
  bool sea_or_wind = false;  ///< Whether some part has the spectrum of a sea or a wind.
  /// Whether some random part is neither a sea nor a wind, or has an envelope. By default a response starts
  /// stationary if `sea_or_wind` is set and this is not.
  bool transient = false;
  /// The shortest time step of the load's records and tables. It is infinite if there are none.
  double sample_step = std::numeric_limits<double>::infinity();
  std::vector<Matrix> filters = {};              ///< The state matrix `a` of each of the load's filters.
  std::vector<HarmonicsOutline> harmonics = {};  ///< An entry for each spectrum that is made from harmonics.

  /// Merges the outline of another part into this one, except for `steady`, which is left to the caller.
  void include(const LoadOutline& part) {
    sea_or_wind = sea_or_wind || part.sea_or_wind;
    transient = transient || part.transient;
    sample_step = std::min(sample_step, part.sample_step);
    filters.insert(filters.end(), part.filters.begin(), part.filters.end());
    harmonics.insert(harmonics.end(), part.harmonics.begin(), part.harmonics.end());
  }
};

/// A request for another discretisation of the same continuous load.
struct Regrid {
  TimeGrid time;  ///< The new grid, which includes the lead-in.
  /// The number of steps in the lead-in: the load's own time 0 is at this point. Before it, envelopes and
  /// means keep their first values, and other known loads are 0.
  Index lead = 0;
  /// The frequency in rad/s that harmonics are to reach, unless their spectrum ends sooner. With 0 they keep
  /// their cut-off.
  double cutoff = 0;
  /// The time after which harmonics are to repeat. With 0 they keep their period. Either is raised to the
  /// grid's duration if it is shorter.
  double period = 0;
  /// Whether the result is to stand for the continuous load, so that a band's variance is the spectrum's
  /// integral over it. If not, bands that the user gave keep using the density at their middle.
  bool integrates = true;
  /// Harmonics that the request adds above this frequency, in rad/s, have variables but no amplitude.
  double silent_above = std::numeric_limits<double>::infinity();
  /// Whether the response is known to feel nothing above the cut-off. The load's step form may then include
  /// more of the spectrum.
  bool open_ended = false;
  /// The factor by which envelopes are stretched in time. Frequencies and known histories stay as they are.
  double stretch = 1;

  /// Returns the length of the lead-in, as a time.
  [[nodiscard]] double lead_in() const { return time.at(lead); }
  friend bool operator==(const Regrid&, const Regrid&) = default;
};

/// Returns what the excitation's optional member `outline()` gives. Without that member, a random load counts
/// as transient, and its mean counts as steady if it is constant.
template <Excitation E>
LoadOutline load_outline(const E& excitation) {
  if constexpr (requires { excitation.outline(); }) {
    return excitation.outline();
  } else {
    LoadOutline outline{.steady = Vector::Zero(excitation.components()),
                        .transient = excitation.variables() > 0};
    if constexpr (requires { excitation.mean(); }) {
      const Matrix mean = excitation.mean();
      if (outline.transient && detail::is_constant(mean)) outline.steady = mean.row(0);
    }
    return outline;
  }
}

}  // namespace telm
