// Solves one law over one time step to full precision, with the derivatives of its force and internal
// variables at the end, (R1, z1), with respect to (d0, v0, v1, z0). The tape records these derivatives for
// the sensitivities, and HardStep uses them to solve difficult steps. law_step.hpp defines the notation.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "telm/dynamics/detail/law_step.hpp"

namespace telm::detail {

/// The columns of a block of derivatives. The block has a row for R1 and then one for each z1.
enum TangentColumn : std::size_t { by_deformation, by_start_velocity, by_end_velocity, by_internal };

constexpr std::size_t tangent_block_size(std::size_t internal) {
  return (1 + internal) * (by_internal + internal);
}

/// The settings for updating a law's internal variables.
struct StepRule {
  double theta;  ///< 1/2 for the midpoint rule, and 1 for backward Euler.
  double longest_leg;
};

/// Runs Newton's method from `guess`, and returns whether a correction fell to `tolerance`. If a correction
/// is larger than the one before or not finite, the guess retreats halfway to the last accepted one.
///
/// `correct(z, iteration)` applies one Newton correction to z and returns its relative size. On success
/// `guess` holds the solution.
template <std::size_t N, class Correct>
TELM_INLINE bool damped_newton(std::array<double, N>& guess, double tolerance, const Correct& correct) {
  // This only ends an iteration that cycles. One that converges needs far fewer.
  constexpr int most_iterations = 500;
  // After this many halvings in a row a larger correction is accepted, since the way to the root may lead
  // through larger ones.
  constexpr int most_retreats = 3;
  std::array<double, N> anchor = guess;
  double last_size = std::numeric_limits<double>::infinity();
  for (int iteration = 0, retreats = 0; iteration < most_iterations; ++iteration) {
    std::array<double, N> next = guess;
    const double size = correct(next, iteration);
    if (size <= tolerance) {
      guess = next;
      return true;
    }
    const bool retreat = !std::isfinite(size) || (size > last_size && retreats < most_retreats);
    retreats = retreat ? retreats + 1 : 0;
    if (!retreat) {
      anchor = guess;
      last_size = size;
    }
    for (std::size_t i = 0; i != N; ++i) guess[i] = retreat ? (guess[i] + anchor[i]) / 2 : next[i];
  }
  return false;
}

/// The step of one Law, with derivatives. Call solve(), solve_at() or solve_whole_at() first, and then read
/// the results. Only the last serves SIMD lanes.
template <Law L, Scalar T = double>
class LawTangent {
  static constexpr std::size_t count = internal_variables_of<L>;
  static constexpr std::size_t columns = by_internal + count;
  static constexpr bool implicit = count > 0 && !AdvancesExactly<L>;
  /// A dual number with a derivative for each column, and then one for each z1 while that is being solved
  /// for.
  using D = Dual<T, implicit ? columns + count : columns>;

 public:
  TELM_INLINE LawTangent(const L& law, const StepRule& rule, const Leg<T>& leg, const Internal<T, L>& start)
      : law_(law),
        rule_(rule),
        leg_{D::variable(leg.deformation, by_deformation), D::variable(leg.start_velocity, by_start_velocity),
             D::variable(leg.end_velocity, by_end_velocity), leg.duration} {
    if constexpr (count > 0) {
      TELM_UNROLL for (std::size_t i = 0; i < count; ++i) internal_[i] =
          D::variable(start[i], by_internal + i);
    }
  }

  /// Advances z to the end of the step, and returns whether that succeeded.
  bool solve() {
    if constexpr (implicit) {
      return solve_in_pieces();
    } else {
      if constexpr (count > 0) internal_ = advance_exactly(law_, rule_.theta, leg_, internal_);
      return true;
    }
  }

  /// Computes the derivatives of a step whose z1 is already known to be `end`. A step that needs pieces is
  /// solved again.
  TELM_INLINE void solve_at([[maybe_unused]] const Internal<double, L>& end) {
    if constexpr (implicit) {
      const double whole = whole_step_share * rule_.longest_leg / leg_.duration;
      if (squared_pace(leg_.start_velocity.value, leg_.end_velocity.value) <= whole * whole)
        return solve_whole_at(end);
    }
    solve();
  }

  /// Does the same for a step that needs no pieces.
  TELM_INLINE void solve_whole_at([[maybe_unused]] const Internal<T, L>& end) {
    if constexpr (implicit) {
      internal_ = newton_step(leg_, end);
    } else if constexpr (count > 0) {
      internal_ = advance_exactly(law_, rule_.theta, leg_, internal_);
    }
  }

  [[nodiscard]] const Internal<D, L>& internal() const { return internal_; }

  /// Returns the force at the end of the step.
  [[nodiscard]] TELM_INLINE D force() const { return force_at(leg_.end_velocity); }
  /// Returns the force at the end of the step if the motion were stopped there.
  [[nodiscard]] D held_force() const { return force_at(0.0); }

  /// Writes the block of derivatives, row by row.
  TELM_INLINE void write_block(T* block) const {
    const D end_force = force();
    TELM_UNROLL for (std::size_t j = 0; j < columns; ++j) block[j] = end_force.slope[j];
    if constexpr (count > 0) {
      TELM_UNROLL for (std::size_t i = 0; i < count; ++i) {
        TELM_UNROLL for (std::size_t j = 0; j < columns; ++j) block[(i + 1) * columns + j] =
            internal_[i].slope[j];
      }
    }
  }

 private:
  /// A step that needs more pieces than this has run away. Merged pieces count as one.
  static constexpr int most_pieces = 20'000;
  /// This many longest legs at the end of a step are never merged, so that z and its derivatives can settle
  /// in pieces of the usual length.
  static constexpr double final_legs = 30;
  /// A z that changes by less than this share over a piece is saturated: the change is only rounding.
  static constexpr double same_share = 1e-14;

  [[nodiscard]] TELM_INLINE D force_at(const D& velocity) const {
    return law_.force(law_state<D, count>(leg_.deformation + leg_.change(), velocity, internal_));
  }

  /// Returns the guess of z1 after one Newton correction, with its derivatives by the implicit function
  /// theorem.
  template <class Duration>
  [[nodiscard]] TELM_INLINE Internal<D, L> newton_step(const Leg<D, Duration>& leg,
                                                       const Internal<T, L>& guess) const {
    Internal<D, L> end;
    TELM_UNROLL for (std::size_t i = 0; i < count; ++i) end[i] = D::variable(guess[i], columns + i);
    Internal<D, L> rows = leg_residual(law_, rule_.theta, leg, internal_, end);
    eliminate<true>(rows);
    TELM_UNROLL for (std::size_t i = 0; i < count; ++i) {
      end[i] = rows[i].chain(guess[i] - rows[i].value, -1.0);
      TELM_UNROLL for (std::size_t j = 0; j < count; ++j) end[i].slope[columns + j] = 0.0;
    }
    return end;
  }

  /// Advances z over one piece, and returns whether that succeeded.
  bool solve_piece(const Leg<D, D>& piece) {
    // The derivatives are taken before the last correction, so they are about this accurate.
    constexpr double tolerance = 1e-10;
    Internal<double, L> guess;
    Internal<double, L> scale;
    for (std::size_t i = 0; i < count; ++i) {
      guess[i] = internal_[i].value;
      scale[i] = std::abs(guess[i]) + tiny;
    }
    const auto correct = [&](Internal<double, L>& z, int iteration) TELM_INLINE_LAMBDA {
      const Internal<D, L> end = newton_step(piece, z);
      double size = 0;
      for (std::size_t i = 0; i < count; ++i) {
        // A z that starts at 0 gets its scale from the first correction.
        if (iteration == 1) scale[i] += std::abs(z[i]);
        size += std::abs(end[i].value - z[i]) / std::max(scale[i], std::abs(end[i].value));
        z[i] = end[i].value;
      }
      if (size <= tolerance) internal_ = end;
      return size;
    };
    if (damped_newton(guess, tolerance, correct)) return true;
    if constexpr (requires { law_.program().may_jump(); })
      return law_.program().may_jump() && cross_jump(piece);
    return false;
  }

  /// Advances z by Euler's explicit rule, and returns whether it stays finite. Where a rate jumps, as that of
  /// ideal plasticity does at yield, the midpoint rule can have no solution. It is only of first order there
  /// anyway.
  bool cross_jump(const Leg<D, D>& piece) {
    const Internal<D, L> residual = leg_residual(law_, rule_.theta, piece, internal_, internal_);
    if (!std::ranges::all_of(residual, [](const D& one) { return std::isfinite(one.value); })) return false;
    for (std::size_t i = 0; i < count; ++i) internal_[i] -= residual[i];
    return true;
  }

  bool solve_in_pieces() {
    const D& v0 = leg_.start_velocity;
    const D& v1 = leg_.end_velocity;
    const D legs = telm::sqrt(squared_pace(v0, v1)) * (leg_.duration / rule_.longest_leg);
    // Pieces cannot be merged around a reversal, which takes of the order of sqrt(legs) of them.
    if (!(legs.value < most_pieces * double{most_pieces})) return false;
    D done = 0.0;
    const auto piece = [&](const D& share) {
      const D start = v0 + done * (v1 - v0);
      return Leg<D, D>{leg_.deformation + (0.5 * leg_.duration) * done * (v0 + start), start,
                       start + share * (v1 - v0), share * leg_.duration};
    };
    // While z is saturated, `stride` pieces are merged into one, and that number doubles each time. A stride
    // is a whole number of pieces, so the later pieces start where they would have anyway. If z changes
    // during a stride, it is undone.
    double stride = 0;
    for (int taken = 0; taken < most_pieces; ++taken) {
      const D left = (1.0 - done) * legs;
      const bool last = left.value <= whole_step_share;
      const bool strides = stride >= 2 && left.value > final_legs + stride;
      const D length = strides ? D(stride * usual_piece) : next_piece(left);
      const D share = last ? 1.0 - done : length / legs;
      const Internal<D, L> before = internal_;
      const bool solved = solve_piece(piece(share));
      const bool saturated = solved && is_same(before, internal_);
      stride = !saturated ? 0 : strides ? 2 * stride : 2;
      if (strides && !saturated) {
        internal_ = before;
      } else if (last || !solved) {
        return solved;
      } else {
        done += share;
      }
    }
    return false;
  }

  static bool is_same(const Internal<D, L>& a, const Internal<D, L>& b) {
    return std::equal(a.begin(), a.end(), b.begin(), [](const D& x, const D& y) {
      return std::abs(x.value - y.value) <= same_share * std::abs(x.value);
    });
  }

  const L& law_;
  StepRule rule_;
  Leg<D> leg_;
  Internal<D, L> internal_;
};

}  // namespace telm::detail
