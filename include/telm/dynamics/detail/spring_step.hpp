// The time step of a structure whose only element is a hysteretic spring, R = k_d d + k_z z. All but the law
// of z is then linear: v1 = v_held - w (z1 - z0), where v_held is the velocity if z stays at z0. So Newton's
// method runs on the one number z1, with no matrix to factor.
//
// It stands beside the general step because that takes 1.1 times as long on one degree of freedom in the
// lanes, which is the library's most travelled path. No policy of linear algebra can give the gain: the
// unknown differs.
#pragma once

#include "telm/dynamics/detail/law_step.hpp"
#include "telm/dynamics/detail/step_state.hpp"

namespace telm::detail {

/// Leaves the solution as the trial state, where the result is true.
template <SmoothSpring L, class Algebra, Scalar T>
Mask<T> solve_spring_step(const L& law, const Discretisation<Algebra>& discrete, StepState<Algebra, T>& state,
                          double tolerance) {
  using D = Dual<T, 1>;
  const typename Discretisation<Algebra>::Link& link = discrete.links.front();
  const typename Discretisation<Algebra>::LoneSpring& spring = *discrete.lone_spring;
  ElementState<T>& element = state.elements.front();
  InternalState<T>& z = state.internal.front();
  const double half = discrete.half;
  const double theta = link.rule.theta;
  const T held_force = spring.stiffness.elastic * (element.deformation + half * element.velocity) +
                       spring.stiffness.hysteretic * z.value;
  typename StepState<Algebra, T>::Scratch velocity = state.trial_velocity;
  state.set_free_load(velocity);
  Algebra::add(link.force, -held_force, velocity);
  discrete.algebra.solve(spring.factors, velocity);
  const T held_velocity = Algebra::dot(link.deformation, velocity);
  Algebra::keep(velocity, state.trial_velocity);
  const T held_mean = 0.5 * (element.velocity + held_velocity);
  const T enough = tolerance * spring.per_force * (element.peak_force + telm::abs(held_force)) + tiny;
  // The mean velocity over the step and half its change both fall by `drag` for each unit that z changes.
  const double drag = 0.5 * spring.mobility;
  const T held_swing = (1 - theta) * (held_velocity - element.velocity);
  T change = z.last_change;
  const auto correct = [&]<bool First>(std::bool_constant<First>) TELM_INLINE_LAMBDA {
    const D delta = D::variable(change, 0);
    const D swing = affine(held_swing, (2 * theta - 2) * drag, change);
    LawState<D, 1> mean;
    mean.velocity = affine(held_mean, -drag, change);
    mean.deformation = mean.velocity * (2 * half * theta);
    mean.deformation.value += element.deformation;
    if constexpr (First) {  // Within an eighth of the swing, and with no division to wait for.
      const T speed = telm::abs(mean.velocity.value);
      mean.speed = telm::max(speed, 0.5 * (speed + telm::abs(swing.value)));
    } else {
      mean.speed = mean_abs(mean.velocity, swing);
    }
    mean.internal[0] = affine(z.value, theta, change);
    mean.half_change[0] = (1 - theta) * delta;
    const D residual = delta - (2 * half) * law.rate(mean)[0];
    const T correction = residual.value * rough_reciprocal(residual.slope[0]);
    change -= correction;
    return telm::abs(correction) <= enough;
  };
  correct(std::true_type());
  Mask<T> done;
  for (int pass = 1; pass < 16; ++pass) {
    done = correct(std::false_type());
    if (primitive::all(done)) break;
  }
  Algebra::add(spring.relief, change, state.trial_velocity);
  element.trial_velocity = held_velocity - spring.mobility * change;
  element.trial_force = held_force + spring.stiffness.elastic * half * element.trial_velocity +
                        spring.stiffness.hysteretic * change;
  z.trial = z.value + change;
  z.last_change = change;
  return done && telm::abs(element.trial_velocity) < 1e60;
}

}  // namespace telm::detail
