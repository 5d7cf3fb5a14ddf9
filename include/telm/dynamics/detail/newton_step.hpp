// The ordinary time step: a few passes (iterations) of Newton's method on the end velocities and the internal
// variables together. The same code serves one sample and SIMD lanes, with dense or sparse algebra.
// step_state.hpp describes the iteration, and law_step.hpp the notation.
#pragma once

#include <concepts>
#include <cstddef>
#include <utility>

#include "telm/dynamics/detail/lane_pieces.hpp"
#include "telm/dynamics/detail/model.hpp"
#include "telm/dynamics/detail/rule_step.hpp"
#include "telm/dynamics/detail/spring_step.hpp"
#include "telm/dynamics/detail/steep_step.hpp"
#include "telm/dynamics/detail/vector_pass.hpp"
#include "telm/structure/hysteretic_spring.hpp"

namespace telm::detail {

/// A pass is the last once every imbalance is within this share of its element's peak force. Its correction
/// is still applied, which squares the error. For one sample that reaches rounding, and in lanes about 1e-6,
/// far below the error of the time scheme. The error of a law with corners is not squared, so in lanes its
/// tolerance is tighter.
template <Scalar T, Law L>
inline constexpr double step_tolerance =
    std::same_as<T, double>
        ? 1e-7
        : (AdvancesExactly<L> || InvertibleDamper<L> || SteepWithoutInverse<L> ? 1e-5 : 5e-3);

/// Sets one element's imbalance and tangent at its trial state, and applies one Newton correction to its
/// trial z1. Returns whether the element has converged.
template <Law L, Scalar T>
Mask<T> linearise(const L& law, const ElementConstants& link, double step, ElementState<T>& element,
                  [[maybe_unused]] InternalState<T>* z) {
  constexpr std::size_t count = internal_variables_of<L>;
  constexpr bool implicit = count > 0 && !AdvancesExactly<L>;
  constexpr double tolerance = step_tolerance<T, L>;
  using D = Dual<T, implicit ? 1 + count : 1>;
  if constexpr (SteepWithoutInverse<L>) {
    if (law.steep_at_rest()) return linearise_steep(law, link, step, tolerance, element);
  }
  T at = element.trial_velocity;
  bool steep = false;
  if constexpr (InvertibleDamper<L>) {
    // Newton's method overshoots on a concave curve when it comes from outside. So linearise at the trial
    // velocity or at the velocity that gives the trial force, whichever is nearer to 0. If the damper is
    // nearly locked, its trial velocity is only rounding, and the force decides.
    steep = law.steep_at_rest();
    if (steep) {
      const T by_force = law.velocity_at(element.trial_force);
      const T locked = telm::abs(element.trial_force) / (steepest_damper * link.impedance);
      at = telm::select(telm::abs(by_force) < telm::max(telm::abs(at), locked), by_force, at);
    }
  }
  const Leg<D> leg{element.deformation, element.velocity, D::variable(at, 0), step};
  Internal<D, L> end;
  if constexpr (count > 0) {
    Internal<D, L> start;
    TELM_UNROLL for (std::size_t i = 0; i < count; ++i) start[i] = z[i].value;
    if constexpr (implicit) {
      TELM_UNROLL for (std::size_t i = 0; i < count; ++i) end[i] = D::variable(z[i].trial, 1 + i);
      Internal<D, L> rows = leg_residual(law, link.rule.theta, leg, start, end);
      eliminate(rows);
      TELM_UNROLL for (std::size_t i = 0; i < count; ++i) {
        end[i] = D(z[i].trial - rows[i].value);
        end[i].slope[0] = -rows[i].slope[0];
      }
    } else {
      end = advance_exactly(law, link.rule.theta, leg, start);
    }
  }
  const D force = law.force(law_state<D, count>(leg.deformation + leg.change(), leg.end_velocity, end));
  T tangent = force.slope[0];
  T imbalance = force.value - element.trial_force;
  if (steep) {
    tangent = telm::min(tangent, steepest_damper * link.impedance);
    imbalance += tangent * (element.trial_velocity - at);
  }
  Mask<T> converged =
      telm::abs(imbalance) <= tolerance * (element.peak_force + telm::abs(force.value)) + tiny;
  if constexpr (count > 0) {
    TELM_UNROLL for (std::size_t i = 0; i < count; ++i) {
      // An error in the z of a HystereticSpring shows in its force. For other laws z is tested too.
      if constexpr (implicit && !std::derived_from<L, HystereticSpring>) {
        const T size = telm::abs(z[i].value) + telm::abs(end[i].value);
        converged = converged && telm::abs(end[i].value - z[i].trial) <= tolerance * size + tiny;
      }
      z[i].trial = end[i].value;
      z[i].slope = end[i].slope[0];
    }
  }
  element.tangent = tangent;
  element.imbalance = imbalance;
  return converged;
}

template <Law L, Scalar T>
requires FollowsRules<L> Mask<T> linearise(const L& law, const ElementConstants& link, double step,
                                           ElementState<T>& element, InternalState<T>* z) {
  return linearise_rules(law, link, step, step_tolerance<T, L>, element, z);
}

/// Returns `within`, made false where the element's trial step is not valid: where z has passed the law's
/// limit, or the step is too long for one midpoint rule and was not taken `in_pieces`.
template <Law L, Scalar T>
TELM_INLINE Mask<T> is_within_law([[maybe_unused]] const L& law,
                                  [[maybe_unused]] const ElementConstants& link,
                                  [[maybe_unused]] const ElementState<T>& element,
                                  [[maybe_unused]] const InternalState<T>* z, Mask<T> within,
                                  [[maybe_unused]] bool in_pieces = false) {
  if constexpr (StepsInPieces<L>) {
    if (!in_pieces) within = within && is_whole_step(link, element);
  }
  if constexpr (requires { law.internal_limit(); })
    within = within && telm::abs(z->trial) <= link.internal_limit;
  return within;
}

/// Applies is_within_law to every element.
template <Oscillator S, class Algebra, Scalar T>
TELM_INLINE Mask<T> within_laws(const Model<S>& model, const StepState<Algebra, T>& state, Mask<T> within,
                                bool in_pieces = false) {
  const typename Discretisation<Algebra>::Link* const links = state.discrete().links.data();
  model.for_each_law([&]<Law L>(const L& law, std::size_t e) TELM_INLINE_LAMBDA {
    within = is_within_law(law, links[e], state.elements[e], state.internal.data() + links[e].first_internal,
                           within, in_pieces);
  });
  return within;
}

/// Runs the Newton passes of one step, and returns where they found a valid solution. `in_pieces` subdivides
/// long steps, and is only for lanes; HardStep does that for one sample.
template <Oscillator S, class Algebra, Scalar T>
Mask<T> newton_passes(const Model<S>& model, StepState<Algebra, T>& state, bool in_pieces = false) {
  const typename Discretisation<Algebra>::Link* const links = state.discrete().links.data();
  const double step = model.discrete().step;
  const Mask<T> always = T(0.0) <= 0.0;
  state.predict();
  Mask<T> done = always;
  for (int pass = 0; pass < most_newton_passes && !state.elements.empty(); ++pass) {
    done = always;
    model.for_each_law([&]<Law L>(const L& law, std::size_t e) TELM_INLINE_LAMBDA {
      InternalState<T>* const z = state.internal.data() + links[e].first_internal;
      if constexpr (StepsInPieces<L> && std::same_as<T, Lanes>) {
        if (in_pieces) {
          done = linearise_in_pieces(law, links[e], step, step_tolerance<T, L>, state.elements[e], z) && done;
          return;
        }
      }
      if constexpr (!IsDirection<L>) {
        done = linearise(law, links[e], step, state.elements[e], z) && done;
      } else if (law.number() == 0) {
        done = linearise_vector(law.whole(), links[e], step, step_tolerance<T, L>, &state.elements[e], z,
                                state.cross.data() + links[e].first_cross) &&
               done;
      }
    });
    state.correct();
    // Without slopes from an earlier step, z was not predicted, and the forces can balance while z is still
    // far off. So the first pass is then never the last.
    if (std::exchange(state.has_slopes, true) && primitive::all(done)) break;
  }
  return within_laws(model, state, primitive::unspoilt(done && state.is_sound()), in_pieces);
}

/// Solves the step and leaves the solution in the state's trial values. Returns where that succeeded;
/// HardStep must solve the rest.
template <Oscillator S, class Algebra, Scalar T>
TELM_INLINE Mask<T> attempt_step(const Model<S>& model, StepState<Algebra, T>& state) {
  if (!state.discrete().lone_spring) return newton_passes(model, state);
  Mask<T> done{};
  model.for_each_law([&]<Law L>([[maybe_unused]] const L& law, std::size_t /*number*/) TELM_INLINE_LAMBDA {
    if constexpr (SmoothSpring<L>) {
      done = primitive::unspoilt(solve_spring_step(law, state.discrete(), state, step_tolerance<T, L>));
      done = is_within_law(law, state.discrete().links[0], state.elements[0], state.internal.data(), done);
    }
  });
  return done;
}

}  // namespace telm::detail
