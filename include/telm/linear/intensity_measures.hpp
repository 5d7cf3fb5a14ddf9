// The response spectrum and the intensity measures of one history of ground acceleration, which is taken as
// linear between its samples.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <string_view>
#include <vector>

#include "telm/core/error.hpp"
#include "telm/core/interruption.hpp"
#include "telm/linear/detail/oscillator_peaks.hpp"

namespace telm {

/// Returns the integral from time 0 to each sample, by the trapezoidal rule, for samples `step` apart. It
/// turns an acceleration into a velocity.
inline Vector running_integral(ConstVectorRef values, double step) {
  Vector sums = Vector::Zero(values.size());
  for (Index i = 1; i < values.size(); ++i) sums[i] = sums[i - 1] + step * (values[i - 1] + values[i]) / 2;
  return sums;
}

namespace detail {

inline void check_motion(std::string_view function, ConstVectorRef acceleration, double step) {
  check_count(function, "the number of samples", acceleration.size(), 2);
  check_all_finite(function, "the acceleration", acceleration);
  check_positive(function, "step", step);
}

inline void check_oscillators(std::string_view function, const Vector& periods, double damping) {
  for (const double period : periods) check_non_negative(function, "a period", period);
  check(damping >= 0 && damping < 1, function, "damping", damping,
        "at least 0 and below 1: 5% is written 0.05");
}

/// The running integral of the squared acceleration, known as the Husid plot.
class HusidCurve {
 public:
  HusidCurve(ConstVectorRef a, double step) : step_(step), sums_(running_integral(a.cwiseAbs2(), step)) {}

  [[nodiscard]] double total() const { return sums_[sums_.size() - 1]; }

  /// Returns the time at which a share of the total, above 0, is reached.
  [[nodiscard]] double time_of(double share) const {
    if (total() == 0) return 0;
    const Index i = std::lower_bound(sums_.begin(), sums_.end(), share * total()) - sums_.begin();
    return step_ * (static_cast<double>(i) - (sums_[i] - share * total()) / (sums_[i] - sums_[i - 1]));
  }

 private:
  double step_;
  Vector sums_;
};

}  // namespace detail

/// Returns `count` periods from `shortest` to `longest`, evenly spaced in their logarithm. Throws
/// InvalidArgument unless 0 < shortest <= longest and count >= 2.
inline Vector log_spaced_periods(double shortest, double longest, Index count) {
  constexpr std::string_view name = "log_spaced_periods";
  detail::check_at_least(name, "longest", longest, detail::check_positive(name, "shortest", shortest));
  Vector periods = Vector::LinSpaced(detail::check_count(name, "count", count, 2), 0, 1);
  for (double& period : periods) period = shortest * std::pow(longest / shortest, period);
  periods[count - 1] = longest;
  return periods;
}

/// Returns the pseudo-acceleration response spectrum of a record whose samples are `step` apart. For each
/// period it is omega^2 times the peak displacement, within the record's duration, of a linear oscillator
/// with that period and damping ratio. A period of 0 gives the peak acceleration. Throws InvalidArgument for
/// a negative period, or unless 0 <= damping < 1.
inline Vector spectral_accelerations(ConstVectorRef acceleration, double step, const VectorInput& periods,
                                     double damping = 0.05) {
  using detail::Lanes;
  detail::check_motion("spectral_accelerations", acceleration, step);
  detail::check_oscillators("spectral_accelerations", periods.values, damping);
  Vector peaks(periods.values.size());
  for (int substeps = 1; substeps <= detail::most_substeps; ++substeps) {
    std::vector<Index> alike;
    for (Index j = 0; j < peaks.size(); ++j) {
      if (detail::substeps_for(periods.values[j], step) == substeps) alike.push_back(j);
    }
    for (Index first = 0; first < std::ssize(alike); first += Lanes::width) {
      interruption_point();
      const auto count = static_cast<int>(std::min<Index>(Lanes::width, std::ssize(alike) - first));
      detail::OscillatorLanes factors;
      factors.fill(0.0);
      for (int lane = 0; lane < count; ++lane) {
        const std::array<double, 6> own =
            detail::oscillator_step(periods.values[alike[first + lane]], damping, step / substeps);
        for (std::size_t k = 0; k < own.size(); ++k) factors[k].set(lane, own[k]);
      }
      const Lanes found = detail::oscillator_peaks(factors, substeps, acceleration.size(),
                                                   [&](Index i) { return Lanes(acceleration[i]); });
      for (int lane = 0; lane < count; ++lane) peaks[alike[first + lane]] = found.get(lane);
    }
  }
  return peaks;
}

/// Returns the average spectral acceleration of a record: the geometric mean of its response spectrum over
/// the periods. Throws as spectral_accelerations does, and for an empty list of periods.
inline double average_spectral_acceleration(ConstVectorRef acceleration, double step,
                                            const VectorInput& periods, double damping = 0.05) {
  detail::check_count("average_spectral_acceleration", "the number of periods", periods.values.size());
  return std::exp(spectral_accelerations(acceleration, step, periods, damping).array().log().mean());
}

/// Returns the response spectrum RotD50 of the two horizontal components of a motion. At each period it is
/// the median of the spectral accelerations in all directions, a degree apart, so it does not depend on how
/// the instrument was turned. Throws as spectral_accelerations does, and if the lengths differ.
inline Vector rotd50_spectrum(ConstVectorRef x, ConstVectorRef y, double step, const VectorInput& periods,
                              double damping = 0.05) {
  using detail::Lanes;
  constexpr std::string_view name = "rotd50_spectrum";
  constexpr Index directions = 180;
  detail::check_motion(name, x, step);
  detail::check_motion(name, y, step);
  detail::check_size(name, "the second component", y.size(), x.size());
  detail::check_oscillators(name, periods.values, damping);
  Vector medians(periods.values.size());
  std::vector<double> peaks(directions + Lanes::width);
  for (Index j = 0; j < medians.size(); ++j) {
    const int substeps = detail::substeps_for(periods.values[j], step);
    const std::array<double, 6> c = detail::oscillator_step(periods.values[j], damping, step / substeps);
    for (Index first = 0; first < directions; first += Lanes::width) {
      interruption_point();
      Lanes cosine = 0.0;
      Lanes sine = 0.0;
      for (int lane = 0; lane < Lanes::width; ++lane) {
        const double angle = detail::pi * static_cast<double>(first + lane) / directions;
        cosine.set(lane, std::cos(angle));
        sine.set(lane, std::sin(angle));
      }
      detail::oscillator_peaks({c[0], c[1], c[2], c[3], c[4], c[5]}, substeps, x.size(), [&](Index i) {
        return x[i] * cosine + y[i] * sine;
      }).store(peaks.data() + first);
    }
    std::sort(peaks.begin(), peaks.begin() + directions);
    medians[j] = (peaks[directions / 2 - 1] + peaks[directions / 2]) / 2;
  }
  return medians;
}

/// Returns the cumulative absolute velocity, CAV: the integral of |a| over a record whose samples are `step`
/// apart, by the trapezoidal rule. Throws InvalidArgument for fewer than two samples.
inline double cumulative_absolute_velocity(ConstVectorRef acceleration, double step) {
  detail::check_motion("cumulative_absolute_velocity", acceleration, step);
  const double ends = std::abs(acceleration[0]) + std::abs(acceleration[acceleration.size() - 1]);
  return step * (acceleration.cwiseAbs().sum() - ends / 2);
}

/// The usual measures of how strong and how long a ground motion is, in the units of its acceleration and its
/// time.
struct IntensityMeasures {
  double peak_acceleration = 0;  ///< The peak ground acceleration, PGA.
  /// The peak ground velocity, PGV, integrated from rest with no correction of the baseline.
  double peak_velocity = 0;
  double arias_intensity = 0;       ///< pi / (2 gravity) times the integral of a^2, which is a velocity.
  double significant_duration = 0;  ///< The time from 5% of the Arias intensity to 95%.
  double mid_time = 0;              ///< The time at which 45% of the Arias intensity is reached.
  double cumulative_absolute_velocity = 0;  ///< The integral of |a|, CAV.

  friend std::ostream& operator<<(std::ostream& out, const IntensityMeasures& measures) {
    return out << "PGA " << detail::to_text(measures.peak_acceleration, 4) << ", PGV "
               << detail::to_text(measures.peak_velocity, 4) << ", Arias intensity "
               << detail::to_text(measures.arias_intensity, 4) << ", significant duration "
               << detail::to_text(measures.significant_duration, 4) << '\n';
  }
};

/// Returns the intensity measures of a record whose samples are `step` apart. `gravity` is in the unit of the
/// acceleration, by default m/s^2. Throws InvalidArgument for fewer than two samples.
inline IntensityMeasures intensity_measures(ConstVectorRef acceleration, double step,
                                            double gravity = 9.80665) {
  detail::check_motion("intensity_measures", acceleration, step);
  detail::check_positive("intensity_measures", "gravity", gravity);
  const detail::HusidCurve energy(acceleration, step);
  return {.peak_acceleration = acceleration.cwiseAbs().maxCoeff(),
          .peak_velocity = running_integral(acceleration, step).cwiseAbs().maxCoeff(),
          .arias_intensity = detail::pi / (2 * gravity) * energy.total(),
          .significant_duration = energy.time_of(0.95) - energy.time_of(0.05),
          .mid_time = energy.time_of(0.45),
          .cumulative_absolute_velocity = cumulative_absolute_velocity(acceleration, step)};
}

}  // namespace telm
