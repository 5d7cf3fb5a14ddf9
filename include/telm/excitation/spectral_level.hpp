// A level of power spectral density. The conventions in use differ by factors up to 4 pi, so a bare number is
// never accepted. Inside the library a spectrum is two-sided and per rad/s: the variance is its integral over
// the whole real line.
#pragma once

#include "telm/core/error.hpp"

namespace telm {

/// Whether a density spans negative frequencies too, and whether it is per rad/s or per Hz.
enum class SpectralConvention {
  two_sided_per_radian,
  one_sided_per_radian,
  two_sided_per_hertz,
  one_sided_per_hertz
};

/// A spectral density that knows its convention.
class SpectralLevel {
 public:
  SpectralLevel(double level, SpectralConvention convention)
      : level_(detail::check_non_negative("SpectralLevel", "level", level) / factor(convention)) {}

  [[nodiscard]] double two_sided_per_radian() const { return level_; }
  [[nodiscard]] double in(SpectralConvention convention) const { return level_ * factor(convention); }

 private:
  static double factor(SpectralConvention convention) {
    if (convention == SpectralConvention::one_sided_per_hertz) return 4 * detail::pi;
    if (convention == SpectralConvention::two_sided_per_hertz) return 2 * detail::pi;
    return convention == SpectralConvention::one_sided_per_radian ? 2 : 1;
  }

  double level_;
};

/// A level whose integral over all frequencies in rad/s is the variance.
inline SpectralLevel two_sided_per_radian(double level) {
  return {level, SpectralConvention::two_sided_per_radian};
}
/// A level whose integral over positive frequencies in rad/s is the variance.
inline SpectralLevel one_sided_per_radian(double level) {
  return {level, SpectralConvention::one_sided_per_radian};
}
/// A level whose integral over all frequencies in Hz is the variance.
inline SpectralLevel two_sided_per_hertz(double level) {
  return {level, SpectralConvention::two_sided_per_hertz};
}
/// A level whose integral over positive frequencies in Hz is the variance.
inline SpectralLevel one_sided_per_hertz(double level) {
  return {level, SpectralConvention::one_sided_per_hertz};
}

}  // namespace telm
