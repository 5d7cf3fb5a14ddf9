// The power spectrum of a stationary motion whose median response spectrum is a given one, in the closed form
// of Cacciola, Colajanni and Muscolino. With G = 2 S one-sided, band by band,
//
//   G_i = 4 zeta (Sa_i^2 / p_i^2 - dw sum_(j<i) G_j) / (pi w_i - 4 zeta w_(i-1)),
//
// where p is Vanmarcke's median peak factor. It knows no envelope: under one, use compatible_load.
#pragma once

#include <algorithm>
#include <cmath>

#include "telm/excitation/harmonic_sum.hpp"
#include "telm/excitation/spectrum.hpp"
#include "telm/linear/design_spectrum.hpp"

namespace telm {
namespace detail {

/// The median peak of an oscillator over its deviation. The formula fails below a few cycles, where it is 1.
inline double median_peak_factor(double omega, double damping, double duration) {
  const double crossings = std::max(duration * omega / (pi * std::log(2.0)), 1.0);
  const double bandwidth = std::sqrt(1 - std::pow(2 * std::acos(damping) / pi, 2) / (1 - damping * damping));
  const double clumps =
      -crossings * std::expm1(-std::pow(bandwidth, 1.2) * std::sqrt(pi * std::log(crossings)));
  return std::sqrt(std::max(2 * std::log(clumps), 1.0));
}

}  // namespace detail

/// For a motion of this duration, straight between the middles of the bands. It is 0 below 1 rad/s, and
/// where the target is not defined.
inline Spectrum compatible_spectrum(const DesignSpectrum& target, double duration,
                                    const FrequencyBands& bands) {
  constexpr std::string_view name = "compatible_spectrum";
  detail::check_positive(name, "duration", duration);
  const double width = detail::check_positive(name, "cutoff", bands.cutoff) /
                       static_cast<double>(detail::check_count(name, "count", bands.count, 2));
  const Vector omega = Vector::LinSpaced(bands.count, width / 2, bands.cutoff - width / 2);
  const double zeta = detail::check_between(name, "the target's damping", target.damping(), 0, 0.5);
  Vector density = Vector::Zero(bands.count);
  double variance = 0;
  for (Index i = 0; i < bands.count; ++i) {
    const double period = 2 * detail::pi / omega[i];
    if (omega[i] < 1 || period < target.shortest_period() || period > target.longest_period()) continue;
    const double deviation = target(period) / detail::median_peak_factor(omega[i], zeta, duration);
    density[i] = std::max(0.0, 4 * zeta * (deviation * deviation - variance) /
                                   (detail::pi * omega[i] - 4 * zeta * (omega[i] - width)));
    variance += width * density[i];
  }
  return Spectrum::tabulated(omega, density, SpectralConvention::one_sided_per_radian);
}

}  // namespace telm
