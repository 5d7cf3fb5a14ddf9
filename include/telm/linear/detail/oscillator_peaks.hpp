// The peak of omega^2 x for x'' + 2 zeta omega x' + omega^2 x = a(t), from rest, exact for an a that is
// straight between its samples. With the pole p, z' = p z + a gives x = Im z / Im p, and over a step h
//
//   z_(i+1) = exp(p h) z_i + h (phi1 - phi2) a_i + h phi2 a_(i+1),  phi1 = (exp(p h) - 1) / (p h),
//                                                                   phi2 = (phi1 - 1) / (p h).
//
// The lanes hold many oscillators under one record, or one oscillator under many samples.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <concepts>

#include "telm/core/detail/lanes.hpp"

namespace telm::detail {

/// A peak between two samples would be missed, so a step is cut into parts of at most a tenth of the period.
/// A far stiffer oscillator only follows the ground.
inline constexpr int most_substeps = 10;

inline int substeps_for(double period, double step) {
  return static_cast<int>(std::clamp<double>(std::ceil(10 * step / period - 1e-9), 1, most_substeps));
}

/// The real and imaginary parts of the factors on z_i, a_i and a_(i+1), with z scaled so that Im z is the
/// pseudo-acceleration.
inline std::array<double, 6> oscillator_step(double period, double damping, double step) {
  if (period == 0) return {0, 0, 0, 0, 0, 1};
  const double angle = 2 * pi * step / period;
  const double root = std::sqrt(1 - damping * damping);
  const std::complex<double> pole(-damping * angle, root * angle);
  std::complex<double> phi2 = 0.5;
  if (angle > 0.1) {
    phi2 = (std::exp(pole) - 1.0 - pole) / (pole * pole);
  } else {
    std::complex<double> term = phi2;
    for (int k = 3; k < 12; ++k) phi2 += term *= pole / static_cast<double>(k);
  }
  const std::complex<double> phi1 = 1.0 + pole * phi2;
  const std::complex<double> turn = 1.0 + pole * phi1;
  const std::complex<double> before = angle / root * (phi1 - phi2);
  const std::complex<double> after = angle / root * phi2;
  return {turn.real(), turn.imag(), before.real(), before.imag(), after.real(), after.imag()};
}

using OscillatorLanes = std::array<Lanes, 6>;

/// ground(i) gives sample i as Lanes. The factors are those of one substep.
template <std::invocable<Index> Ground>
Lanes oscillator_peaks(const OscillatorLanes& factors, int substeps, Index samples, const Ground& ground) {
  Lanes re = 0.0;
  Lanes im = 0.0;
  Lanes before = ground(0);
  Lanes peak = primitive::select(primitive::abs(factors[0]) + primitive::abs(factors[2]) > 0.0, Lanes(0.0),
                                 primitive::abs(before));
  const auto advance = [&](const Lanes& after) TELM_INLINE_LAMBDA {
    const Lanes next = (factors[2] * before + factors[4] * after) + factors[0] * re - factors[1] * im;
    im = (factors[3] * before + factors[5] * after) + factors[0] * im + factors[1] * re;
    re = next;
    before = after;
    peak = primitive::max(peak, primitive::abs(im));
  };
  for (Index i = 1; i < samples; ++i) {
    const Lanes after = ground(i);
    for (int left = substeps; left > 1; --left) advance(before + (after - before) / left);
    advance(after);
  }
  return peak;
}

}  // namespace telm::detail
