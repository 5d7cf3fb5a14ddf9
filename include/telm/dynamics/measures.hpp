// Response quantities that go beyond a weighted sum of the structure's state: lengths in a plane, dissipated
// energy, residual deformation and indices of damage and collapse. They can be added and scaled like any
// other Quantity. d and R are an element's deformation and force, and k is its initial stiffness.
#pragma once

#include <memory>
#include <utility>

#include "telm/dynamics/quantity.hpp"

namespace telm {

/// Returns the quantity sqrt(x^2 + y^2), such as the distance that a bearing has slid in its plane. Throws
/// InvalidArgument if `x` or `y` itself contains a quantity from this header.
inline Quantity planar_length(Quantity x, Quantity y) {
  detail::check(x.measures.empty() && y.measures.empty(), "planar_length",
                "each component must be made of displacements, velocities, accelerations and forces");
  return {.measures = {{.kind = detail::Measure::Kind::length,
                        .x = std::make_shared<const Quantity>(std::move(x)),
                        .y = std::make_shared<const Quantity>(std::move(y))}}};
}

/// Returns the energy that an element has dissipated so far. That is the work done on it, less, for a
/// yielding element, the elastic energy R^2 / (2 k). A Response refuses it for an element that neither yields
/// nor damps.
inline Quantity dissipated_energy(Index element) {
  return {.measures = {{.kind = detail::Measure::Kind::dissipated_energy, .element = element}}};
}

/// Returns the deformation d - R / k that an element would keep if it were unloaded now. A Response refuses
/// it for an element that does not yield or is self-centring.
inline Quantity residual_deformation(Index element) {
  return {.measures = {{.kind = detail::Measure::Kind::residual_deformation, .element = element}}};
}

/// The capacities in Park and Ang's damage index.
struct ParkAng {
  double ultimate_deformation = 0;  ///< The deformation at failure under monotonic loading.
  double yield_force = 0;           ///< The element's force at yield.
  double beta = 0;                  ///< The weight of the energy: about 0.05 to 0.15 for concrete.
};

/// Returns Park and Ang's damage index of an element, for which 1 means collapse:
///   (largest |d| so far + beta * dissipated energy / yield force) / ultimate deformation.
/// Throws InvalidArgument if a capacity is not positive or beta is negative.
inline Quantity park_ang(Index element, const ParkAng& capacity) {
  const double ultimate =
      detail::check_positive("park_ang", "ultimate_deformation", capacity.ultimate_deformation);
  const double per_energy = detail::check_non_negative("park_ang", "beta", capacity.beta) /
                            detail::check_positive("park_ang", "yield_force", capacity.yield_force);
  const Quantity peak{.measures = {{.kind = detail::Measure::Kind::peak_deformation, .element = element}}};
  return 1 / ultimate * (peak + per_energy * dissipated_energy(element));
}

/// Returns how near an element has come to collapse so far. It is 0 at rest, never falls, and reaches 1 when
/// the element can no longer carry load. An Imk element does so at its ultimate deformation, at the end of
/// its backbone, or when it has used up its energy capacity. A Response refuses it for an element whose law
/// is no CollapsingLaw; see can_collapse.
inline Quantity collapse_index(Index element) {
  return {.measures = {{.kind = detail::Measure::Kind::collapse_index, .element = element}}};
}

}  // namespace telm
