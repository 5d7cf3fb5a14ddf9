// Spectra of a sea in which a swell and a wind sea run together. Each is the sum of two parts of the form
//
//   S(f) = (Hs / 4)^2 Tp A x^-n exp(-(n / 4) x^-4) gamma^exp(-(x - 1)^2 / (2 s^2)),   x = f Tp,
//
// one-sided and per Hz, where A gives the part its significant height Hs, and s is 0.07 below the peak and
// 0.09 above. Ochi and Hubble take gamma = 1 and n = 4 lambda + 1. Torsethaugen takes n = 4.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <unsupported/Eigen/SpecialFunctions>

#include "telm/excitation/spectrum.hpp"

namespace telm {

/// One of the two parts of Ochi and Hubble's sea.
struct WaveSystem {
  double significant_height = 0;  ///< Four standard deviations of its elevation. It may be 0.
  double peak_period = 0;         ///< The period at which its spectrum peaks, in seconds.
  double shape = 1;               ///< Lambda, which sharpens the peak. With 1 it is Pierson and Moskowitz's.
};

/// The six parameters of ochi_hubble.
struct OchiHubbleSea {
  WaveSystem swell = {};     ///< The part with the longer period.
  WaveSystem wind_sea = {};  ///< The part with the shorter period.
};

/// The parameters of torsethaugen.
struct TorsethaugenSea {
  double significant_height = 0;  ///< Four standard deviations of the whole elevation.
  double peak_period = 0;         ///< The period of the higher peak, in seconds.
  double metre = 1;               ///< The length of a metre in the unit of the height.
};

namespace detail {

/// One part of a sea with two peaks.
class SeaPeak {
 public:
  SeaPeak(double height, double period, double tail, double enhancement = 1)
      : period_(period),
        tail_(tail),
        enhancement_(enhancement),
        log_area_(Eigen::numext::lgamma((tail - 1) / 4) - std::log(4.0) -
                  (tail - 1) / 4 * std::log(tail / 4)) {
    // The area that the enhancement adds lies between x = 0 and 2, and vanishes smoothly at both ends.
    constexpr int points = 2000;
    double area = 1;
    for (int i = 1; i < points && enhancement != 1; ++i) {
      const double x = 2.0 * i / points;
      area += 2.0 / points * plain(x) * (sharpening(x) - 1);
    }
    scale_ = height * height / 16 * period / area;
  }

  [[nodiscard]] double operator()(double hertz) const {
    const double x = hertz * period_;
    return x > 0 && scale_ > 0 ? scale_ * plain(x) * sharpening(x) : 0;
  }

 private:
  /// Returns the shape without its enhancement, whose area is 1.
  [[nodiscard]] double plain(double x) const {
    return std::exp(-tail_ * (std::log(x) + 0.25 / (x * x * x * x)) - log_area_);
  }

  [[nodiscard]] double sharpening(double x) const {
    const double distance = (x - 1) / (x < 1 ? 0.07 : 0.09);
    return enhancement_ == 1 ? 1 : std::pow(enhancement_, std::exp(-distance * distance / 2));
  }

  double period_;
  double tail_;
  double enhancement_;
  double log_area_;
  double scale_ = 0;
};

inline Spectrum sea_of(const SeaPeak& first, const SeaPeak& second) {
  return Spectrum([=](double hertz) { return first(hertz) + second(hertz); },
                  SpectralConvention::one_sided_per_hertz)
      .as_sea_or_wind();
}

/// Returns a significant height in metres. Throws if no sea is so high, since the unit must then be wrong.
inline double height_in_metres(std::string_view function, double height, double metre) {
  constexpr double highest = 30;
  const double metres =
      check_non_negative(function, "significant_height", height) / check_positive(function, "metre", metre);
  check(metres <= highest, function, "significant_height", height,
        "at most 30 m: this spectrum depends on the height in metres, so name any other unit");
  return metres;
}

}  // namespace detail

/// Returns Ochi and Hubble's spectrum of six parameters. The squares of the two significant heights add up to
/// that of the whole sea. Throws InvalidArgument for a negative height, and unless each part that has a
/// height has a positive period and shape.
inline Spectrum ochi_hubble(const OchiHubbleSea& sea) {
  const auto peak = [](const WaveSystem& part) {
    constexpr std::string_view name = "ochi_hubble";
    if (detail::check_non_negative(name, "a height", part.significant_height) == 0)
      return detail::SeaPeak(0, 1, 5);
    return detail::SeaPeak(part.significant_height,
                           detail::check_positive(name, "a period", part.peak_period),
                           4 * detail::check_positive(name, "a shape", part.shape) + 1);
  };
  return detail::sea_of(peak(sea.swell), peak(sea.wind_sea));
}

/// Returns the parameters that Ochi and Hubble found most probable for a significant height in the North
/// Atlantic. `metre` is the length of a metre in the unit of the height.
///
///     const telm::Spectrum sea = telm::ochi_hubble(telm::most_probable_ochi_hubble(6));
inline OchiHubbleSea most_probable_ochi_hubble(double significant_height, double metre = 1) {
  const double h = detail::height_in_metres("most_probable_ochi_hubble", significant_height, metre);
  return {{0.84 * significant_height, 2 * detail::pi / (0.70 * std::exp(-0.046 * h)), 3},
          {0.54 * significant_height, 2 * detail::pi / (1.15 * std::exp(-0.039 * h)),
           1.54 * std::exp(-0.062 * h)}};
}

/// Returns Torsethaugen and Haver's simplified spectrum of 2004, which was fitted to Norwegian waters. If the
/// peak period is below that of a fully developed sea, the main peak is a wind sea and the second a swell.
/// Otherwise it is the reverse. Throws InvalidArgument unless the period is positive and the height is from 0
/// to 30 m.
inline Spectrum torsethaugen(const TorsethaugenSea& sea) {
  constexpr double tail = 4;
  constexpr double gravity = 9.80665;
  constexpr double longest_period = 25;
  const double height = detail::height_in_metres("torsethaugen", sea.significant_height, sea.metre);
  const double period = detail::check_positive("torsethaugen", "peak_period", sea.peak_period);
  const auto developed_period = [](double h) { return 6.6 * std::cbrt(h); };
  const auto enhancement_of = [](double h, double t) {
    return h > 0 ? 35 * std::pow(2 * detail::pi * h / (gravity * t * t), 6.0 / 7) : 1;
  };
  const double developed = developed_period(height);
  const bool is_wind_sea = period <= developed;
  // How far the period is on the way from that of a developed sea to the shortest or the longest possible.
  const double way = std::min(
      (period - developed) / ((is_wind_sea ? 2 * std::sqrt(height) : longest_period) - developed), 1.0);
  const double share = is_wind_sea ? 0.7 + 0.3 * std::exp(-std::pow(way / 0.5, 2))
                                   : 0.6 + 0.4 * std::exp(-std::pow(way / 0.3, 2));
  const double second = height * std::sqrt(std::max(1 - share * share, 0.0));
  const double enhancement = is_wind_sea ? enhancement_of(share * height, period)
                                         : enhancement_of(height, developed) * (1 + 6 * way);
  return detail::sea_of({share * height * sea.metre, period, tail, std::max(enhancement, 1.0)},
                        {second * sea.metre, is_wind_sea ? developed + 2 : developed_period(second), tail});
}

}  // namespace telm
