// The height of a local maximum of a stationary Gaussian response, measured from its mean (Rice; Cartwright
// and Longuet-Higgins). With r the height in deviations, a the regularity and e^2 = 1 - a^2,
//
//   Pr[peak > r] = Phi(-r / e) + a exp(-r^2 / 2) Phi(a r / e).
//
// It is Rayleigh's law for a narrow band, a = 1, and the normal law for a = 0.
#pragma once

#include <cmath>

#include "telm/core/normal.hpp"

namespace telm {

/// The distribution of a local maximum.
class LocalPeaks {
 public:
  struct Parameters {
    double deviation = 0;
    double regularity =
        1;  ///< SpectralMoments::regularity(). 1 counts one peak between crossings of the mean.
  };

  explicit LocalPeaks(const Parameters& parameters)
      : deviation_(detail::check_positive("LocalPeaks", "deviation", parameters.deviation)),
        regularity_(detail::check_between("LocalPeaks", "regularity", parameters.regularity, 0, 1)),
        width_(std::sqrt((1 - regularity_) * (1 + regularity_))) {}

  /// The share of the peaks that are higher.
  [[nodiscard]] double exceedance(double height) const {
    const double r = reduced(height);
    if (width_ == 0) return r > 0 ? std::exp(-r * r / 2) : 1;
    return normal_tail(r / width_) + rayleigh_part(r);
  }

  [[nodiscard]] double cdf(double height) const {
    const double r = reduced(height);
    if (width_ == 0) return r > 0 ? -std::expm1(-r * r / 2) : 0;
    return std::fdim(normal_cdf(r / width_), rayleigh_part(r));
  }

  [[nodiscard]] double pdf(double height) const {
    const double r = reduced(height);
    if (width_ == 0) return r > 0 ? r * std::exp(-r * r / 2) / deviation_ : 0;
    return std::fdim(width_ * normal_pdf(r / width_), -r * rayleigh_part(r)) / deviation_;
  }

  [[nodiscard]] double mean() const { return deviation_ * regularity_ * std::sqrt(detail::pi / 2); }

 private:
  [[nodiscard]] double reduced(double height) const {
    return detail::check_finite("LocalPeaks", "height", height) / deviation_;
  }

  [[nodiscard]] double rayleigh_part(double r) const {
    return regularity_ * std::exp(-r * r / 2) * normal_cdf(regularity_ * r / width_);
  }

  double deviation_;
  double regularity_;
  double width_;
};

}  // namespace telm
