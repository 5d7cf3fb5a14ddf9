// Newton's method for a law without memory that is steep at v = 0 and has no known inverse, such as dry
// friction or a power-law damper given as a formula. Linearised at its trial velocity, such a law would throw
// the next trial across 0 and back for ever. So it is linearised nearer to where it has its trial force. If
// that is all but at rest, it is locked: it acts as a damper of the steepest allowed slope.
#pragma once

#include <concepts>

#include "telm/dynamics/detail/step_state.hpp"

namespace telm::detail {

template <class L>
concept SteepWithoutInverse = internal_variables_of<L>
== 0 && !InvertibleDamper<L> && requires(const L& law) {
  { law.steep_at_rest() } -> std::same_as<bool>;
};

/// Returns the deformation at the end of the step, if the velocity is then `velocity`.
template <Scalar T>
TELM_INLINE T end_deformation(const ElementState<T>& element, double step, const T& velocity) {
  return element.deformation + (0.5 * step) * (element.velocity + velocity);
}

/// Sets the element's imbalance and tangent, and returns where the imbalance is within `tolerance`.
template <SteepWithoutInverse L, Scalar T>
[[gnu::noinline]] Mask<T> linearise_steep(const L& law, const ElementConstants& link, double step,
                                          double tolerance, ElementState<T>& element) {
  using D = Dual<T, 1>;
  // The exponent that stands for the 0 of dry friction.
  constexpr double least_exponent = 1e-3;
  const double steepest = steepest_damper * link.impedance;
  const T v = element.trial_velocity;
  const T d = end_deformation(element, step, v);
  const T held = law.force(law_state<T>(d, 0.0));
  const D moving = law.force(law_state<D>(d, D::variable(v, 0)));
  // The force beyond that at rest, in the direction of motion: of the law, and of the trial.
  const T given = times_sign(moving.value - held, v);
  const T wanted = times_sign(element.trial_force - held, v);
  // Only an excess of force that could stop the element's mass can throw the next trial across 0.
  const Mask<T> overshoots = given > 0.0 && 2.0 * (given - wanted) > link.impedance * telm::abs(v);
  T at = v;
  Mask<T> locked = telm::abs(v) <= 0.0;
  if (!primitive::all(!overshoots)) {
    // The law is taken as a power of v, with the exponent that it has at the trial.
    const T exponent = telm::max(telm::abs(v) * moving.slope[0] / given, least_exponent);
    const T ratio = telm::select(overshoots && wanted > 0.0, wanted / given, 1.0);
    at = v * telm::exp(telm::max(telm::log(ratio) / telm::select(overshoots, exponent, 1.0), -200.0));
    locked = locked || (overshoots && (wanted <= 0.0 || steepest * telm::abs(at) < wanted));
  }
  D deformation = end_deformation(element, step, at);
  deformation.slope[0] = 0.5 * step;
  const D there = law.force(law_state<D>(deformation, D::variable(at, 0)));
  element.tangent = telm::select(locked, T(steepest), telm::min(there.slope[0], steepest));
  const T force = telm::select(locked, held + steepest * v, there.value + element.tangent * (v - at));
  element.imbalance = force - element.trial_force;
  return telm::abs(element.imbalance) <= tolerance * (element.peak_force + telm::abs(force)) + tiny;
}

/// Returns dR1/dv1 of a solved step, in which the law itself has the given `slope`.
template <SteepWithoutInverse L, Scalar T>
[[gnu::noinline]] T steep_slope(const L& law, const ElementConstants& link, double step,
                                const ElementState<T>& element, const T& slope) {
  // This velocity stands for 0, at which the law shows no slope.
  constexpr double crawl = 1e-100;
  const double steepest = steepest_damper * link.impedance;
  const T v = times_sign(telm::max(telm::abs(element.trial_velocity), crawl), element.trial_velocity);
  const T d = end_deformation(element, step, v);
  const T given = times_sign(law.force(law_state<T>(d, v)) - law.force(law_state<T>(d, 0.0)), v);
  return telm::select(given >= steepest * telm::abs(v), T(steepest), telm::min(slope, steepest));
}

}  // namespace telm::detail
