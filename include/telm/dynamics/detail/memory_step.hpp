// The time step of a structure's memory (see structure/memory.hpp). A term is two equal resonators in a row.
// Each has the states w and p, with w' = 2 zeta omega (input - w) - omega^2 p and p' = w, and the term's
// force is the mean of the two w. They follow the trapezoidal rule, as the structure does, which keeps them
// passive at any step.
//
// The force at the end of a step is linear in the end velocity. That part is in the step's constant matrix,
// and the rest is known when the step begins. Newton's method therefore never sees the memory.
#pragma once

#include <array>

#include "telm/core/scalar.hpp"
#include "telm/structure/memory.hpp"

namespace telm::detail {

/// The states w and p of a term's first resonator, and then those of its second.
template <Scalar T>
using MemoryState = std::array<T, 4>;

/// The constants of one term's step. Its input is the sum of the term's velocities at both ends of the step.
class MemoryStep {
 public:
  /// `half` is half the time step. A negative one steps back in time.
  MemoryStep(double omega, double zeta, double half) : omega_(omega), zeta_(zeta), half_(half) {
    const double inverse = 1 / (1 + half * omega * (2 * zeta + half * omega));
    by_w_ = 2 * inverse;
    by_p_ = -2 * half * omega * omega * inverse;
    by_input_ = 2 * half * zeta * omega * inverse;
    known_ = {((1 + by_input_) * by_w_ - 1) / 2, (1 + by_input_) * by_p_ / 2, (by_w_ - 1) / 2, by_p_ / 2};
    gain_ = by_input_ * (1 + by_input_) / 2;
  }

  /// Returns the step that undoes this one.
  [[nodiscard]] MemoryStep reversed() const { return {omega_, zeta_, -half_}; }

  /// Returns the slope of the force at the end of the step in the input.
  [[nodiscard]] double gain() const { return gain_; }

  /// Returns the force at the end of a step from this state and velocity, if the velocity ends at 0.
  template <Scalar T>
  [[nodiscard]] TELM_INLINE T known_force(const MemoryState<T>& z, const T& velocity) const {
    return (known_[0] * z[0] + known_[1] * z[1]) + (known_[2] * z[2] + known_[3] * z[3]) + gain_ * velocity;
  }

  template <Scalar T>
  TELM_INLINE void advance(MemoryState<T>& z, const T& input) const {
    // These are the sums of each w at both ends of the step.
    const T first = by_w_ * z[0] + by_p_ * z[1] + by_input_ * input;
    const T second = by_w_ * z[2] + by_p_ * z[3] + by_input_ * first;
    z[0] = first - z[0];
    z[1] += half_ * first;
    z[2] = second - z[2];
    z[3] += half_ * second;
  }

  /// Takes the adjoint of the state back through known_force and then through advance. `force` is the adjoint
  /// of that force, and the result is the adjoint of the input.
  template <Scalar T>
  [[nodiscard]] TELM_INLINE T retreat(MemoryState<T>& z, const T& force) const {
    TELM_UNROLL for (std::size_t i = 0; i < z.size(); ++i) z[i] += known_[i] * force;
    const T second = z[2] + half_ * z[3];
    const T first = z[0] + half_ * z[1] + by_input_ * second;
    z[0] = by_w_ * first - z[0];
    z[1] += by_p_ * first;
    z[2] = by_w_ * second - z[2];
    z[3] += by_p_ * second;
    return by_input_ * first;
  }

 private:
  double omega_;
  double zeta_;
  double half_;
  double by_w_;
  double by_p_;
  double by_input_;
  std::array<double, 4> known_;
  double gain_;
};

}  // namespace telm::detail
