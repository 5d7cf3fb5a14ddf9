// A linear force that depends on the past velocities, such as that of the waves which a floating body
// radiates. It is a sum of terms. Each resists the velocity x = on . v with the force on * R, where
//
//   R = psi(s) x,   psi = (phi + phi^2) / 2,   phi = 2 zeta omega s / (s^2 + 2 zeta omega s + omega^2).
//
// At a real frequency the real part of psi is |phi|^4, so a term never feeds energy into the structure. That
// damping is 1 at omega, and falls as the fourth power of the frequency on either side. With phi alone it
// would fall as the square, and would damp a slow roll or drift that radiates next to nothing.
#pragma once

#include <complex>
#include <vector>

#include "telm/structure/element.hpp"

namespace telm {

/// One term of a structure's memory: a damper that acts only in a band of frequencies.
struct MemoryTerm {
  Weights on;        ///< Its weights b. The damping matrix at `omega` is b b'.
  double omega = 0;  ///< The middle of the band, in rad/s.
  double zeta = 0;   ///< The width of the band, as a damping ratio between 0 and 1.

  /// Returns psi at a frequency in rad/s. Its real part is a damping, and its imaginary part is the frequency
  /// times an added mass.
  [[nodiscard]] std::complex<double> gain(double frequency) const {
    const double band = 2 * zeta * omega * frequency;
    const double detuning = frequency * frequency - omega * omega;
    const std::complex<double> phi =
        std::complex(band, -detuning) * (band / (band * band + detuning * detuning));
    return (phi + phi * phi) / 2.0;
  }
};

/// Returns the force of the terms under a unit harmonic velocity of each of `dofs` degrees of freedom, at
/// `frequency` rad/s. Throws InvalidArgument if a term refers to a degree of freedom beyond those.
inline ComplexMatrix memory_impedance(const std::vector<MemoryTerm>& terms, Index dofs, double frequency) {
  ComplexMatrix sum = ComplexMatrix::Zero(dofs, dofs);
  for (const MemoryTerm& term : terms) {
    const std::complex<double> gain = term.gain(frequency);
    for (const Weight& row : term.on)
      detail::check_index("memory_impedance", "a degree of freedom", row.index, dofs);
    for (const Weight& row : term.on) {
      for (const Weight& column : term.on) sum(row.index, column.index) += row.value * column.value * gain;
    }
  }
  return sum;
}

/// Returns the frequency of a vibration mode once the terms' added mass at that frequency is counted, by
/// Rayleigh's quotient. `frequency` is that without them, in rad/s, and `shape` has a modal mass of 1.
inline double frequency_with_memory(const std::vector<MemoryTerm>& terms, const Vector& shape,
                                    double frequency) {
  constexpr int iterations = 40;  // Each goes half way, since the added mass may change quickly.
  double found = frequency;
  for (int iteration = 0; iteration < iterations && !terms.empty() && found > 0; ++iteration) {
    double mass = 1;
    for (const MemoryTerm& term : terms) {
      double share = 0;
      for (const auto& [dof, weight] : term.on)
        share +=
            weight *
            shape[detail::check_index("frequency_with_memory", "a degree of freedom", dof, shape.size())];
      mass += share * share * term.gain(found).imag() / found;
    }
    found = mass > 0 ? (found + frequency / std::sqrt(mass)) / 2 : 2 * found;
  }
  return found;
}

}  // namespace telm
