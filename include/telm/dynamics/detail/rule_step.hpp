// The time step of a law that has follow(). Such a law has many internal variables, so Newton's method does
// not carry their derivatives: each pass computes them afresh from the start of the step, and the law gives
// the slopes of its force itself. law_step.hpp defines the notation.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "telm/dynamics/detail/step_state.hpp"

namespace telm::detail {

/// The Stroke of a step, and the slopes of its two deformations in v1.
template <Scalar T>
struct SlopedStroke {
  Stroke<T> stroke;
  T turn_slope;
  double end_slope;
};

/// Returns the stroke of a leg. Backward Euler takes only the net change.
template <Scalar T>
TELM_INLINE SlopedStroke<T> stroke_of(double theta, const Leg<T>& leg) {
  const double half = 0.5 * leg.duration;
  const T end = leg.deformation + leg.change();
  const T& v0 = leg.start_velocity;
  const Mask<T> reverses = v0 * leg.end_velocity < 0.0;
  if (theta == 1 || primitive::all(!reverses)) return {{end, end}, half, half};
  const T share = v0 / telm::select(reverses, v0 - leg.end_velocity, 1.0);
  return {{telm::select(reverses, leg.deformation + half * v0 * share, end), end},
          telm::select(reverses, half * share * share, half),
          half};
}

/// Shows a law the trial values of its internal variables as an array.
template <Scalar T>
struct TrialValues {
  InternalState<T>* z;

  TELM_INLINE T& operator[](std::size_t i) const { return z[i].trial; }
};

/// Sets an element's imbalance, tangent and trial z1 at its trial velocity. Returns whether it has converged.
template <FollowsRules L, Scalar T>
TELM_INLINE Mask<T> linearise_rules(const L& law, const ElementConstants& link, double step, double tolerance,
                                    ElementState<T>& element, InternalState<T>* z) {
  const SlopedStroke<T> path =
      stroke_of(link.rule.theta, Leg<T>{element.deformation, element.velocity, element.trial_velocity, step});
  TELM_UNROLL for (std::size_t i = 0; i < internal_variables_of<L>; ++i) z[i].trial = z[i].value;
  const Reaction<T> reaction = law.follow(path.stroke, TrialValues<T>{z});
  element.tangent = reaction.by_turn * path.turn_slope + reaction.by_end * path.end_slope;
  element.imbalance = reaction.force - element.trial_force;
  return telm::abs(element.imbalance) <= tolerance * (element.peak_force + telm::abs(reaction.force)) + tiny;
}

/// Writes the block of derivatives of one step, as LawTangent does for other laws. It takes a few columns at
/// a time, because a dual number with all of them would be slow to compile.
template <FollowsRules L>
void record_rules(const L& law, double theta, const Leg<double>& leg, const Internal<double, L>& start,
                  double* block) {
  constexpr std::size_t width = 4;
  constexpr std::size_t count = internal_variables_of<L>;
  constexpr std::size_t columns = by_internal + count;
  using D = Dual<double, width>;
  for (std::size_t first = 0; first < columns; first += width) {
    Leg<D> seeded{leg.deformation, leg.start_velocity, leg.end_velocity, leg.duration};
    Internal<D, L> z;
    for (std::size_t i = 0; i < count; ++i) z[i] = start[i];
    const std::array<D*, by_internal> motion{&seeded.deformation, &seeded.start_velocity,
                                             &seeded.end_velocity};
    const std::size_t taken = std::min(width, columns - first);
    for (std::size_t k = 0, j = first; k < taken; ++k, ++j)
      (j < by_internal ? *motion[j] : z[j - by_internal]).slope[k] = 1;
    const D force = law.follow(stroke_of(theta, seeded).stroke, z.data()).force;
    const auto write = [&](const D& result, double* row) TELM_INLINE_LAMBDA {
      if constexpr (columns % width == 0) {
        std::copy_n(result.slope.begin(), width, row + first);
      } else {
        std::copy_n(result.slope.begin(), taken, row + first);
      }
    };
    write(force, block);
    for (std::size_t i = 0; i < count; ++i) write(z[i], block + (1 + i) * columns);
  }
}

}  // namespace telm::detail
