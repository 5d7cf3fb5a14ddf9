// Writes the derivatives of a solved time step to the Tape, for one sample or for SIMD lanes.
#pragma once

#include <array>
#include <cstddef>

#include "telm/dynamics/detail/hard_step.hpp"
#include "telm/dynamics/detail/tape.hpp"

namespace telm::detail {

/// Writes the block of one law's step. In lanes the step must need no pieces.
template <Law L, Scalar T>
void record_block(const L& law, const ElementConstants& link, double step, const ElementState<T>& element,
                  const InternalState<T>* z, T* block) {
  LawTangent<L, T> tangent(law, link.rule,
                           {element.deformation, element.velocity, element.trial_velocity, step},
                           internal_field<L>(z, &InternalState<T>::value));
  if constexpr (std::same_as<T, double>) {
    tangent.solve_at(internal_field<L>(z, &InternalState<T>::trial));
  } else {
    tangent.solve_whole_at(internal_field<L>(z, &InternalState<T>::trial));
  }
  tangent.write_block(block);
  if constexpr (InvertibleDamper<L>)
    block[by_end_velocity] = telm::min(block[by_end_velocity], steepest_damper * link.impedance);
  if constexpr (SteepWithoutInverse<L>) {
    if (law.steep_at_rest())
      block[by_end_velocity] = steep_slope(law, link, step, element, block[by_end_velocity]);
  }
}

/// Returns the number of elements that a law moves together.
template <Law L>
constexpr std::size_t directions_of() {
  if constexpr (IsDirection<L>) {
    return L::Whole::deformations;
  } else {
    return 1;
  }
}

/// Writes the blocks of one law for one sample. For a VectorLaw the arguments are those of its first
/// direction.
template <Law L>
TELM_INLINE void record_law(const L& law, const ElementConstants& link, double step,
                            const ElementState<double>* elements, const InternalState<double>* z,
                            double* blocks) {
  if constexpr (IsDirection<L>) {
    auto tangent = vector_tangent(law.whole(), link, step, elements, z);
    AllInternal<double, typename L::Whole> end{};
    for (double& value : end) value = z++->trial;
    tangent.solve_at(end);
    tangent.write_blocks(blocks);
  } else if constexpr (FollowsRules<L>) {
    record_rules(law, link.rule.theta,
                 {elements->deformation, elements->velocity, elements->trial_velocity, step},
                 internal_field<L>(z, &InternalState<double>::value), blocks);
  } else {
    record_block(law, link, step, *elements, z, blocks);
  }
}

/// Does the same in lanes. The scalar code takes over, lane by lane, where a step needs pieces. It also takes
/// the laws with several internal variables or directions, whose derivatives in lanes are slow to compile.
template <Law L>
void record_law(const L& law, const ElementConstants& link, double step, const ElementState<Lanes>* elements,
                const InternalState<Lanes>* z, Lanes* blocks) {
  constexpr bool is_simple = !IsDirection<L> && internal_variables_of<L> <= 1;
  if constexpr (is_simple) record_block(law, link, step, *elements, z, blocks);
  if constexpr (!is_simple || StepsInPieces<L>) {
    const LaneMask recorded = is_simple ? is_whole_step(link, *elements) : Lanes(0.0) < 0.0;
    if (primitive::all(recorded)) return;
    const Lanes skipped = primitive::select(recorded, 1.0, 0.0);
    constexpr std::size_t directions = directions_of<L>();
    std::array<ElementState<double>, directions> one;
    std::array<InternalState<double>, directions * internal_variables_of<L>> own;
    std::array<double, directions * directions * tangent_block_size(internal_variables_of<L>)> entries{};
    for (int lane = 0; lane < Lanes::width; ++lane) {
      if (skipped.get(lane) != 0) continue;
      for (std::size_t j = 0; j < directions; ++j)
        one[j] = {.deformation = elements[j].deformation.get(lane),
                  .velocity = elements[j].velocity.get(lane),
                  .trial_velocity = elements[j].trial_velocity.get(lane)};
      for (std::size_t k = 0; k != own.size(); ++k) own[k] = {z[k].value.get(lane), z[k].trial.get(lane)};
      record_law(law, link, step, one.data(), own.data(), entries.data());
      for (std::size_t k = 0; k < entries.size(); ++k) blocks[k].set(lane, entries[k]);
    }
  }
}

/// Writes the blocks of all elements. The state's trial values must hold the step's solution.
template <Oscillator S, class Algebra, Scalar T>
TELM_INLINE void record_step(const Model<S>& model, const StepState<Algebra, T>& state, T* blocks) {
  const Discretisation<Algebra>& discrete = state.discrete();
  model.for_each_law([&]<Law L>(const L& law, std::size_t e) TELM_INLINE_LAMBDA {
    if constexpr (IsDirection<L>) {
      if (law.number() != 0) return;
    }
    const ElementConstants& link = discrete.links[e];
    record_law(law, link, discrete.step, &state.elements[e], state.internal.data() + link.first_internal,
               blocks + link.first_tangent);
  });
}

}  // namespace telm::detail
