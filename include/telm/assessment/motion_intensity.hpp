// The intensity of one ground motion, by the measure that a hazard curve counts.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "telm/linear/intensity_measures.hpp"

namespace telm {
namespace detail {
inline Vector as_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}
}  // namespace detail

/// The measure of a ground motion that serves as its intensity.
struct IntensityMeasure {
  /// PGA, PGV, an ordinate of the response spectrum, the geometric mean of several ordinates, or CAV.
  enum class Kind {
    peak_acceleration,
    peak_velocity,
    spectral_acceleration,
    average_spectral_acceleration,
    cumulative_absolute_velocity
  };

  Kind kind = Kind::peak_acceleration;  ///< Which measure it is.
  double period = 0;                    ///< For a spectral acceleration, the oscillator's period in seconds.
  double damping = 0.05;                ///< For a spectral acceleration, the oscillator's damping ratio.
  Index component = 0;                  ///< The component of the load that is measured.
  /// If true, a random load is measured in continuous time. If false, it is taken as linear between its time
  /// points.
  bool refine = true;
  /// The other horizontal component. With it, a peak or a spectral acceleration is RotD50, the median over
  /// all directions, and CAV is the geometric mean of the two.
  std::optional<Index> second_component = {};
  /// The periods of an average spectral acceleration. By default there are ten from 0.2 to 3 times `period`,
  /// evenly spaced in their logarithm.
  std::vector<double> periods = {};

  /// Returns the periods at which the response spectrum is read. That of a peak or of CAV is 0. Throws
  /// InvalidArgument if a spectral acceleration has no positive period.
  [[nodiscard]] Vector spectral_periods() const {
    constexpr std::string_view name = "IntensityMeasure";
    if (kind == Kind::spectral_acceleration)
      return Vector::Constant(1, detail::check_positive(name, "period", period));
    if (kind != Kind::average_spectral_acceleration) return Vector::Zero(1);
    if (periods.empty())
      return log_spaced_periods(0.2 * detail::check_positive(name, "period", period), 3 * period, 10);
    for (const double one : periods) detail::check_positive(name, "a period", one);
    return detail::as_vector(periods);
  }
};

/// Returns the intensity of one motion. `acceleration` has a column for each component, and rows that are
/// `step` apart. Throws InvalidArgument if the measure names a component that is not there.
inline double intensity_of(ConstMatrixRef acceleration, double step, const IntensityMeasure& measure) {
  using Kind = IntensityMeasure::Kind;
  const auto history = [&](Index component) -> Vector {
    const auto own =
        acceleration.col(detail::check_index("intensity_of", "component", component, acceleration.cols()));
    return measure.kind == Kind::peak_velocity ? running_integral(own, step) : Vector(own);
  };
  const Vector x = history(measure.component);
  const Vector y = measure.second_component ? history(*measure.second_component) : Vector();
  if (measure.kind == Kind::cumulative_absolute_velocity) {
    const double first = cumulative_absolute_velocity(x, step);
    return y.size() > 0 ? std::sqrt(first * cumulative_absolute_velocity(y, step)) : first;
  }
  const Vector periods = measure.spectral_periods();
  const Vector peaks = y.size() > 0 ? rotd50_spectrum(x, y, step, periods, measure.damping)
                                    : spectral_accelerations(x, step, periods, measure.damping);
  return peaks.size() == 1 ? peaks[0] : std::exp(peaks.array().log().mean());
}

}  // namespace telm
