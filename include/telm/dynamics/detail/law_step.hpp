// One law over one time step, in which the rate of deformation runs linearly from v0 to v1:
//   z1 = z0 + dt rate(means over the step).
// The speed is the mean of |v|, which is what splitting the step at its reversal would give, and has no kink.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "telm/structure/law.hpp"

namespace telm::detail {

/// The part of a time step, or all of it, that one update of z spans.
template <Scalar T, class Duration = double>
struct Leg {
  T deformation;  ///< At its start.
  T start_velocity;
  T end_velocity;
  Duration duration;

  [[nodiscard]] TELM_INLINE T change() const { return (0.5 * duration) * (start_velocity + end_velocity); }
};

template <Scalar T, Law L>
using Internal = std::array<T, internal_variables_of<L>>;

/// z1 - z0 - dt rate. The rate is taken at the fraction `theta` of the leg: 1/2, or 1 for backward Euler.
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

/// Gauss-Jordan elimination of the last Z directions, which are those of z1. Row i then holds minus Newton's
/// correction of z1[i], and minus its derivatives in the other directions.
template <Scalar T, std::size_t N, std::size_t Z>
TELM_INLINE void eliminate(std::array<Dual<T, N>, Z>& rows) {
  TELM_UNROLL for (std::size_t i = 0; i < Z; ++i) {
    const T inverse = rough_reciprocal(rows[i].slope[N - Z + i]);
    rows[i] = rows[i].chain(rows[i].value * inverse, inverse);
    TELM_UNROLL for (std::size_t j = 0; j < Z; ++j) {
      if (j == i) continue;
      const T factor = -rows[j].slope[N - Z + i];
      rows[j].value += factor * rows[i].value;
      rows[j].add_slopes(factor, rows[i]);
    }
  }
}

/// z1 of a law that advances exactly: out to the reversal, if there is one, and then back.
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

/// A smooth measure of how fast a step moves: its square root is at least 0.866 max(|v0|, |v1|).
template <Scalar T>
TELM_INLINE T squared_pace(const T& v0, const T& v1) {
  return v0 * (v0 - v1) + v1 * v1;
}

/// A step is taken whole up to this share of the law's longest leg.
inline constexpr double whole_step_share = 0.76;

inline constexpr double usual_piece = 0.86;

/// The length of the next piece of a step, where `left` of it remains; both are in longest legs. A new piece
/// grows from nothing along a parabola, so that z1 stays continuously differentiable as their number changes.
template <Scalar T>
TELM_INLINE T next_piece(const T& left) {
  const T excess = telm::max(left - whole_step_share, 0.0);
  return telm::select(excess < 0.2, left - excess * excess / 0.4, usual_piece);
}

/// The longest leg of a law that does not state it: 2 / max |d(dz/dd)/dz|, met on loading from rest.
template <Law L>
double probe_longest_leg(const L& law) {
  constexpr std::size_t count = internal_variables_of<L>;
  using D = Dual<double, count>;
  // The part of the rate that the deformation drives.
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
    double increment = 1e-15;
    double relaxation = 0;
    for (int trial = 0; trial < 2000 && relaxation < 10 && increment < 1e15; ++trial) {
      const Internal<D, L> rate = driven(deformation, direction, z);
      Internal<double, L> next = z;
      for (std::size_t i = 0; i < count; ++i) next[i] += increment * rate[i].value;
      double slope = 0;
      for (const double onward : {1.0, -1.0}) {
        const Internal<D, L> there = driven(deformation + direction * increment, onward, next);
        for (std::size_t i = 0; i < count; ++i) slope = std::max(std::abs(there[i].slope[i]), slope);
      }
      if (slope * increment <= 0.2) {
        z = next;
        deformation += direction * increment;
        relaxation += slope * increment;
        steepest = std::max(steepest, slope);
        increment *= 1.3;
      } else {
        increment /= 2;
      }
    }
  }
  return steepest > 0 ? 2 / steepest : std::numeric_limits<double>::infinity();
}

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
