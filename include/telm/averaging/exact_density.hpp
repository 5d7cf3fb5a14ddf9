// The exact stationary solution of the Fokker-Planck equation for x'' + c(E) x' + g(x) = W, whose damping is
// constant or depends on the energy E = x'^2 / 2 + V(x) alone (Caughey): p = C exp(-int_0^E c / (pi S)).
// The potential may be asymmetric and have several wells.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "telm/averaging/stationary_density.hpp"

namespace telm {
namespace detail {

/// c(E) v at the bottom of the well, where the speed is sqrt(2 E).
inline double damping_force(const Potential& well, double speed) {
  return (well.oscillator().force(well.bottom(), speed) - well.oscillator().force(well.bottom(), -speed)) / 2;
}

/// Tries points of the curve with this top speed.
inline void check_energy_damping(const Potential& well, double speed) {
  const UnitOscillator& oscillator = well.oscillator();
  const double damping = damping_force(well, speed);
  for (const Potential::Side& side : well.sides()) {
    const double reach = side.crossings(speed * speed / 2).back();
    for (const double share : {0.37, -0.61, 0.83, -0.97}) {
      const double x = well.bottom() + side.sign * std::abs(share) * reach;
      const double v = std::copysign(std::sqrt(std::max(speed * speed - 2 * well(x), 0.0)), share);
      const double rest = oscillator.force(x);
      const double margin = 1e-6 * (std::abs(damping) + oscillator.power() / speed) +
                            1e-13 * (std::abs(rest) + std::abs(oscillator.static_load()));
      check(std::abs(oscillator.force(x, v) - rest - v / speed * damping) <= margin, oscillator.function(),
            "no exact density is known unless the damping is linear or a function of the energy; use "
            "stochastic_averaging");
    }
  }
}

inline PhasePlane exact_plane(const UnitOscillator& oscillator) {
  const std::shared_ptr<Potential> well = std::make_shared<Potential>(oscillator);
  double checked = 0;
  const auto orbit = [&](double s) -> std::optional<Orbit> {
    if (!well->extend(0, s * s / 2)) return std::nullopt;
    if (s > 1.2 * checked) check_energy_damping(*well, checked = s);
    return Orbit{.slope = damping_force(*well, s) / oscillator.power()};
  };
  return energy_plane(well,
                      std::make_shared<const Levels>(oscillator.function(), orbit, oscillator.small_speed()));
}

}  // namespace detail

/// For one degree of freedom, one displacement and white noise. Throws if the oscillator is not of the form
/// above, or has no stationary response.
template <ResponseModel R>
StationaryDensity exact_stationary_density(const R& response) {
  return StationaryDensity(detail::exact_plane(detail::UnitOscillator("exact_stationary_density", response)));
}

}  // namespace telm
