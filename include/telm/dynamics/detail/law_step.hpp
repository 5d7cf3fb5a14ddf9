// Updates the internal variables z of one law over one time step. The suffixes 0 and 1 mark the start and the
// end of the step, and the rate of deformation runs linearly from v0 to v1. The implicit midpoint rule gives
//   z1 = z0 + dt rate(means over the step).
// The law's speed is the mean of |v|. That equals what splitting the step at a reversal would give, and has
// no kink.
//
// A leg is the stretch of motion that one such update spans. Each law has a longest leg, a change of
// deformation beyond which the rule lets z overshoot its bound. A longer step is cut into pieces.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "telm/structure/law.hpp"

namespace telm::detail {

/// A trial value beyond this has diverged. It is far above any real motion, and its square is still finite.
inline constexpr double diverged_size = 1e60;

/// The most iterations of Newton's method in an ordinary step. A smooth step needs a few; one that needs more
/// than this goes to HardStep.
inline constexpr int most_newton_passes = 16;

/// A damper's slope is capped at this many times its impedance (see ElementConstants). It is then as good as
/// locked, and the step's matrix keeps about ten digits.
inline constexpr double steepest_damper = 1e6;

/// The motion of an element over a time step, or over one piece of it.
template <Scalar T, class Duration = double>
struct Leg {
  T deformation;  ///< The deformation at the start.
  T start_velocity;
  T end_velocity;
  Duration duration;

  /// Returns the change of deformation.
  [[nodiscard]] TELM_INLINE T change() const { return (0.5 * duration) * (start_velocity + end_velocity); }
};

template <Scalar T, Law L>
using Internal = std::array<T, internal_variables_of<L>>;

/// Returns the residual z1 - z0 - dt rate. The rate is taken at the fraction `theta` of the leg, which is 1/2
/// for the midpoint rule and 1 for backward Euler.
template <Law L, Scalar T, class Duration>
TELM_INLINE Internal<T, L> leg_residual(const L& law, double theta, const Leg<T, Duration>& leg,
                                        const Internal<T, L>& start, const Internal<T, L>& end) {
  constexpr std::size_t count = internal_variables_of<L>;
  LawState<T, count> mean;
  mean.velocity = 0.5 * (leg.start_velocity + leg.end_velocity);
  mean.deformation = leg.deformation + (theta * leg.duration) * mean.velocity;
  mean.speed = mean_abs(mean.velocity, (1 - theta) * (leg.end_velocity - leg.start_velocity));
  Internal<T, L> residual;
  TELM_UNROLL for (std::size_t i = 0; i < count; ++i) {
    residual[i] = end[i] - start[i];
    mean.internal[i] = start[i] + theta * residual[i];
    mean.half_change[i] = (1 - theta) * residual[i];
  }
  const Internal<T, L> rate = law.rate(mean);
  TELM_UNROLL for (std::size_t i = 0; i < count; ++i) residual[i] -= leg.duration * rate[i];
  return residual;
}

/// Solves the Newton equations of Z residuals in place, by Gauss-Jordan elimination. The last Z derivatives
/// of each row must be those in z1. Afterwards, row i holds minus the correction of z1[i], and minus the
/// derivatives of z1[i] in the other variables. It runs inside the time step, on dual numbers and SIMD lanes,
/// so it cannot use Eigen. A Newton step can do with a rough division, while derivatives need an `Exact` one.
template <bool Exact = false, Scalar T, std::size_t N, std::size_t Z>
TELM_INLINE void eliminate(std::array<Dual<T, N>, Z>& rows) {
  TELM_UNROLL for (std::size_t i = 0; i < Z; ++i) {
    const T& pivot = rows[i].slope[N - Z + i];
    const T inverse = Exact ? reciprocal(pivot) : rough_reciprocal(pivot);
    rows[i] = rows[i].chain(rows[i].value * inverse, inverse);
    TELM_UNROLL for (std::size_t j = 0; j < Z; ++j) {
      if (j == i) continue;
      const T factor = -rows[j].slope[N - Z + i];
      rows[j].value += factor * rows[i].value;
      rows[j].add_slopes(factor, rows[i]);
    }
  }
}

/// Returns z1 for a law that has advance(). If the motion reverses within the step, z is advanced to the
/// turning point and then back. Backward Euler takes only the net change.
template <AdvancesExactly L, Scalar T>
TELM_INLINE Internal<T, L> advance_exactly(const L& law, double theta, const Leg<T>& leg,
                                           const Internal<T, L>& start) {
  const auto advance = [&](const Internal<T, L>& from, const T& change, [[maybe_unused]] const T& in_all)
                           TELM_INLINE_LAMBDA {
                             if constexpr (AdvancesByChange<L>) {
                               return law.advance(from, change);
                             } else {
                               return law.advance(from, change, leg.deformation + in_all);
                             }
                           };
  const T change = leg.change();
  if (theta == 1) return advance(start, change, change);
  const T& v0 = leg.start_velocity;
  const Mask<T> reverses = v0 * leg.end_velocity < 0.0;
  const T span = telm::select(reverses, v0 - leg.end_velocity, 1.0);
  const T outward = telm::select(reverses, (0.5 * leg.duration) * v0 * (v0 / span), 0.0);
  return advance(advance(start, outward, outward), change - outward, change);
}

/// Returns the square of the pace, a smooth stand-in for the step's largest speed. The pace is at least 0.866
/// max(|v0|, |v1|).
template <Scalar T>
TELM_INLINE T squared_pace(const T& v0, const T& v1) {
  return v0 * (v0 - v1) + v1 * v1;
}

/// A step is not subdivided while pace times duration is at most this share of the longest leg. It lies below
/// usual_piece to leave room for the smooth transition in next_piece.
inline constexpr double whole_step_share = 0.76;

/// The length of a full piece, in longest legs. It is just below 0.866, so that the true deformation over a
/// piece stays within one longest leg.
inline constexpr double usual_piece = 0.86;

/// Returns the length of the next piece when the length `left` of a step remains; both are in longest legs. A
/// further piece grows from nothing along a parabola, so that z1 stays continuously differentiable when the
/// number of pieces changes.
template <Scalar T>
TELM_INLINE T next_piece(const T& left) {
  // This is 2 (usual_piece - whole_step_share), so that the parabola ends level at usual_piece.
  constexpr double blend = 0.2;
  const T excess = telm::max(left - whole_step_share, 0.0);
  return telm::select(excess < blend, left - excess * excess / (2 * blend), usual_piece);
}

/// Estimates the longest leg of a law that does not state it, as 2 / max |d(dz/dd)/dz|. The maximum is taken
/// while the law is loaded from rest, in each direction, until z saturates.
template <Law L>
double probe_longest_leg(const L& law) {
  // The law's units are unknown, so increments from 1e-15 to 1e15 are tried.
  constexpr double widest_range = 1e15;
  // Slow growth crosses that range in about 260 trials without jumping over the yield point.
  constexpr double growth = 1.3;
  // This leaves several times as many trials for the yielding itself.
  constexpr int most_trials = 2000;
  // Euler's explicit step follows z well enough while slope times increment is below this.
  constexpr double accurate_step = 0.2;
  // Once slope times increment sums to this, z is within about exp(-10) of its bound.
  constexpr double saturated = 10;
  constexpr std::size_t count = internal_variables_of<L>;
  using D = Dual<double, count>;
  // Returns the rate at a velocity of +1 or -1, less the rate at rest, which leaves dz/dd up to its sign.
  const auto driven = [&](double deformation, double direction, const Internal<double, L>& z) {
    Internal<D, L> seeded;
    for (std::size_t i = 0; i < count; ++i) seeded[i] = D::variable(z[i], i);
    Internal<D, L> rate = law.rate(law_state<D, count>(deformation, direction, seeded));
    const Internal<D, L> resting = law.rate(law_state<D, count>(deformation, 0.0, seeded));
    for (std::size_t i = 0; i < count; ++i) rate[i] -= resting[i];
    return rate;
  };
  double steepest = 0;
  for (const double direction : {1.0, -1.0}) {
    Internal<double, L> z{};
    double deformation = 0;
    double increment = 1 / widest_range;
    double relaxation = 0;
    for (int trial = 0; trial < most_trials && relaxation < saturated && increment < widest_range; ++trial) {
      const Internal<D, L> rate = driven(deformation, direction, z);
      Internal<double, L> next = z;
      for (std::size_t i = 0; i < count; ++i) next[i] += increment * rate[i].value;
      double slope = 0;
      for (const double onward : {1.0, -1.0}) {
        const Internal<D, L> there = driven(deformation + direction * increment, onward, next);
        for (std::size_t i = 0; i < count; ++i) slope = std::max(std::abs(there[i].slope[i]), slope);
      }
      if (slope * increment <= accurate_step) {
        z = next;
        deformation += direction * increment;
        relaxation += slope * increment;
        steepest = std::max(steepest, slope);
        increment *= growth;
      } else {
        increment /= 2;
      }
    }
  }
  return steepest > 0 ? 2 / steepest : std::numeric_limits<double>::infinity();
}

/// Returns a law's longest leg, which is infinite if its steps never need subdividing.
template <Law L>
double longest_leg_of(const L& law) {
  if constexpr (internal_variables_of<L> == 0 || AdvancesExactly<L>) {
    return std::numeric_limits<double>::infinity();
  } else if constexpr (requires { law.longest_leg(); }) {
    return law.longest_leg();
  } else {
    return probe_longest_leg(law);
  }
}

}  // namespace telm::detail
