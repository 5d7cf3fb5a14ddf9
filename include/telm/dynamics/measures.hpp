// Quantities that are not linear in the state, or that depend on its past. They add and scale like any other.
#pragma once

#include <memory>
#include <utility>

#include "telm/dynamics/quantity.hpp"

namespace telm {

/// sqrt(x^2 + y^2), such as how far a bearing has slid in its plane.
inline Quantity planar_length(Quantity x, Quantity y) {
  detail::check(x.measures.empty() && y.measures.empty(), "planar_length",
                "each component must be made of displacements, velocities, accelerations and forces");
  return {.measures = {{.kind = detail::Measure::Kind::length,
                        .x = std::make_shared<const Quantity>(std::move(x)),
                        .y = std::make_shared<const Quantity>(std::move(y))}}};
}

/// The work done on an element so far. If it yields, less the R^2 / (2 k) that unloading at its initial
/// stiffness k would give back.
inline Quantity dissipated_energy(Index element) {
  return {.measures = {{.kind = detail::Measure::Kind::dissipated_energy, .element = element}}};
}

/// d - R / k: what would be left of an element's deformation if it were unloaded now.
inline Quantity residual_deformation(Index element) {
  return {.measures = {{.kind = detail::Measure::Kind::residual_deformation, .element = element}}};
}

/// The capacities in Park and Ang's damage index.
struct ParkAng {
  double ultimate_deformation = 0;  ///< Under a load that only rises.
  double yield_force = 0;
  double beta = 0;  ///< The weight of the energy: about 0.05 to 0.15 for concrete.
};

/// (the largest |d| so far + beta dissipated energy / yield force) / ultimate deformation. 1 is collapse.
inline Quantity park_ang(Index element, const ParkAng& capacity) {
  const double ultimate =
      detail::check_positive("park_ang", "ultimate_deformation", capacity.ultimate_deformation);
  const double per_energy = detail::check_non_negative("park_ang", "beta", capacity.beta) /
                            detail::check_positive("park_ang", "yield_force", capacity.yield_force);
  const Quantity peak{.measures = {{.kind = detail::Measure::Kind::peak_deformation, .element = element}}};
  return 1 / ultimate * (peak + per_energy * dissipated_energy(element));
}

}  // namespace telm
