// A faster time step for a shear building (a chain of storeys). It makes the same Newton passes
// as newton_step.hpp, but the matrix is tridiagonal, so the Thomas algorithm applies. One sweep up the
// storeys evaluates the laws, assembles and eliminates, and one sweep down substitutes back. No matrix is
// stored, so a tall building moves less data through the cache.
//
// The force of storey e is linearised as c_e + T_e (v_e - v_(e-1)), where v_e is its floor's velocity. The
// sweep up yields v_(e-1) = offset_e + ratio_e v_e for each storey, and the velocity of the roof.
//
// The general step takes 1.13 times as long at 10 storeys, and 1.25 times at 1,000. The gain comes from
// evaluating the laws inside the elimination, so it cannot be had from another Algebra class.
#pragma once

#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/newton_step.hpp"

namespace telm::detail {

template <Scalar T>
class ChainStep {
 public:
  using State = StepState<SparseAlgebra, T>;

  explicit ChainStep(std::size_t storeys) : free_load_(storeys), rows_(storeys) {}

  /// Solves the step and leaves the solution in the state's trial values. Returns where that succeeded;
  /// HardStep must solve the rest.
  template <Oscillator S>
  Mask<T> attempt(const Model<S>& model, State& state) {
    const Link* const links = model.discrete().links.data();
    state.set_free_load(free_load_);
    sweep_down(links, state, sweep_up<true>(model, state).roof_velocity);
    Mask<T> done{};
    for (int pass = 0; pass < most_newton_passes; ++pass) {
      const Top top = sweep_up<false>(model, state);
      sweep_down(links, state, top.roof_velocity);
      done = top.converged && top.least_pivot > 0.0;
      if (std::exchange(state.has_slopes, true) && primitive::all(top.converged)) break;
    }
    for (const ElementState<T>& element : state.elements)
      done = done && telm::abs(element.trial_velocity) < diverged_size;
    return within_laws(model, state, primitive::unspoilt(done));
  }

 private:
  using Link = Discretisation<SparseAlgebra>::Link;

  struct Row {
    T ratio;
    T offset;
  };

  struct Top {
    T roof_velocity;
    T least_pivot;
    Mask<T> converged;
  };

  /// Eliminates from the ground up. With `Predicts`, as in a step's first sweep, no law is evaluated, and
  /// each storey continues along the tangent of its last step.
  template <bool Predicts, Oscillator S>
  TELM_INLINE Top sweep_up(const Model<S>& model, State& state) {
    const Floor* const floors = model.discrete().chain.data();
    const Link* const links = model.discrete().links.data();
    const double step = model.discrete().step;
    ElementState<T>* const elements = state.elements.data();
    InternalState<T>* const internal = state.internal.data();
    const T* const loads = free_load_.data();
    Row* const rows = rows_.data();
    Mask<T> converged = T(0.0) <= 0.0;
    T pivot = 1.0;
    T least_pivot = 1.0;
    T right = 0.0;
    model.for_each_law([&]<Law L>([[maybe_unused]] const L& law, std::size_t e) TELM_INLINE_LAMBDA {
      ElementState<T>& element = elements[e];
      InternalState<T>* const z = internal + links[e].first_internal;
      T held = 0.0;
      if constexpr (Predicts) {
        element.trial_velocity = 0.0;
        element.trial_force = held = element.force + links[e].carry * element.tangent * element.velocity;
        for (std::size_t i = 0; i != (FollowsRules<L> ? 0 : internal_variables_of<L>); ++i)
          z[i].trial = z[i].value + z[i].slope * element.velocity;
      } else if constexpr (!IsDirection<L>) {  // A chain has no VectorLaw.
        converged = linearise(law, links[e], step, element, z) && converged;
        element.trial_force += element.imbalance;
        held = element.trial_force - element.tangent * element.trial_velocity;
      }
      const T tangent = element.tangent;
      Row row{0.0, 0.0};
      if (e > 0) {
        least_pivot = telm::min(least_pivot, pivot + tangent);
        const T inverse = reciprocal(pivot + tangent);
        row = {(tangent - floors[e].upper) * inverse, (right + held) * inverse};
      }
      rows[e] = row;
      const T coupling = tangent - floors[e].lower;
      pivot = (floors[e].diagonal + tangent) - coupling * row.ratio;
      right = (loads[e] - held) + coupling * row.offset;
    });
    return {right * reciprocal(pivot), telm::min(least_pivot, pivot), converged};
  }

  /// Substitutes back from the roof, and updates the trial values of each storey.
  void sweep_down(const Link* links, State& state, const T& roof_velocity) const {
    ElementState<T>* const elements = state.elements.data();
    InternalState<T>* const internal = state.internal.data();
    T* const velocities = state.trial_velocity.data();
    const Row* const rows = rows_.data();
    T velocity = roof_velocity;
    for (std::size_t e = rows_.size(); e-- > 0;) {
      ElementState<T>& element = elements[e];
      velocities[e] = velocity;
      const T below = rows[e].offset + rows[e].ratio * velocity;
      const T change = (velocity - below) - element.trial_velocity;
      element.trial_velocity = velocity - below;
      element.trial_force += element.tangent * change;
      InternalState<T>* const z = internal + links[e].first_internal;
      for (std::size_t i = 0, count = links[e].sloped_variables; i < count; ++i)
        z[i].trial += z[i].slope * change;
      velocity = below;
    }
  }

  std::vector<T> free_load_;
  std::vector<Row> rows_;
};

/// Solves a step by the chain's sweeps where the structure is one, and otherwise by attempt_step().
template <Oscillator S, class Algebra, Scalar T>
TELM_INLINE Mask<T> attempt_step(const Model<S>& model, StepState<Algebra, T>& state,
                                 [[maybe_unused]] ChainStep<T>& chain) {
  if constexpr (std::same_as<Algebra, SparseAlgebra>) {
    if (!state.discrete().chain.empty()) return chain.attempt(model, state);
  }
  return attempt_step(model, state);
}

}  // namespace telm::detail
