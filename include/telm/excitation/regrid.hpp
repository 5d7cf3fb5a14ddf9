// What lets the analyses put a load on another time grid, with other harmonics and a lead-in.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <vector>

#include "telm/excitation/excitation.hpp"

namespace telm {

class Spectrum;

/// The harmonics of one part of a load.
struct HarmonicsOutline {
  std::shared_ptr<const Spectrum> spectrum;
  Index count = 0;
  double cutoff = 0;
  bool given = true;  ///< Given bands are the least that may be used; others may be replaced freely.

  /// The time after which they repeat.
  [[nodiscard]] double period() const { return 2 * detail::pi * static_cast<double>(count) / cutoff; }
};

/// What the choice of numerics needs to know of a load, beyond its samples.
struct LoadOutline {
  Vector steady = {};        ///< By component: the mean that was acting before the duration began.
  bool sea_or_wind = false;  ///< Some part is a sea or a wind,
  bool transient = false;    ///< and some part is random but neither, or has an envelope.
  double sample_step = std::numeric_limits<double>::infinity();  ///< The shortest of its records and tables.
  std::vector<Matrix> filters = {};                              ///< The matrix a of each.
  std::vector<HarmonicsOutline> harmonics = {};

  /// Adds all of another part but its `steady`.
  void include(const LoadOutline& part) {
    sea_or_wind = sea_or_wind || part.sea_or_wind;
    transient = transient || part.transient;
    sample_step = std::min(sample_step, part.sample_step);
    filters.insert(filters.end(), part.filters.begin(), part.filters.end());
    harmonics.insert(harmonics.end(), part.harmonics.begin(), part.harmonics.end());
  }
};

/// Another discrete form of the same continuous load. The load's own time 0 is at point `lead`. Before that,
/// envelopes and means hold their first values, and known loads are 0.
struct Regrid {
  TimeGrid time;
  Index lead = 0;
  double cutoff = 0;  ///< Harmonics reach at least so high, unless their spectrum ends sooner.
  double period = 0;  ///< Of the harmonics. With 0 they keep their own, or else just span the grid.
  /// Whether it stands for the continuous load, so that a band has the spectrum's integral over it. Otherwise
  /// a band has the value at its middle.
  bool integrates = true;
  /// Harmonics that were added above this frequency keep their variables, but have no amplitude.
  double silent_above = std::numeric_limits<double>::infinity();
  /// The response feels nothing above the cut-off, so a form of the load may hold more of the spectrum.
  bool open_ended = false;

  [[nodiscard]] double lead_in() const { return time.at(lead); }
  friend bool operator==(const Regrid&, const Regrid&) = default;
};

/// What the excitation's optional member `outline()` gives. Without one, a random load's constant mean counts
/// as steady.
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
