// The response spectra and intensity measures of a random ground acceleration, from samples of it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "telm/core/executor.hpp"
#include "telm/core/interruption.hpp"
#include "telm/core/random.hpp"
#include "telm/excitation/any_excitation.hpp"
#include "telm/linear/intensity_measures.hpp"

namespace telm {

/// Which intensity measures sample_motions finds beside the response spectrum. The others are left at 0.
enum class WantedMeasures {
  none,           ///< The spectrum alone, which is the quickest.
  peak_velocity,  ///< The peak ground velocity alone.
  all             ///< Every member of IntensityMeasures.
};

/// The options of sample_motions.
struct MotionOptions {
  double damping = 0.05;   ///< The damping ratio of the response spectrum's oscillators.
  Index samples = 1024;    ///< The number of samples.
  std::uint64_t seed = 0;  ///< Sample s is RandomStream(seed).normals(s, excitation.variables()).
  Index component = 0;     ///< The load component that is measured.
  /// The acceleration of gravity in the unit of the load, for the Arias intensity.
  double gravity = 9.80665;
  AnyExecutor executor = {};                      ///< Where the samples are run.
  WantedMeasures measures = WantedMeasures::all;  ///< Which intensity measures are found.
};

namespace detail {

/// Returns a fractile of the values, interpolated linearly between their order statistics.
inline double fractile_of(Vector values, double fraction) {
  std::sort(values.begin(), values.end());
  const double position = check_between("SampledMotions", "the fraction", fraction, 0, 1) *
                          static_cast<double>(values.size() - 1);
  const auto below = static_cast<Index>(position);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   position - static_cast<double>(below));
}

inline constexpr std::array measure_members{
    &IntensityMeasures::peak_acceleration, &IntensityMeasures::peak_velocity,
    &IntensityMeasures::arias_intensity,   &IntensityMeasures::significant_duration,
    &IntensityMeasures::mid_time,          &IntensityMeasures::cumulative_absolute_velocity};

}  // namespace detail

/// The result of sample_motions: the response spectrum and the intensity measures of each sample.
struct SampledMotions {
  Vector periods = {};  ///< The periods of the spectra.
  Matrix spectra = {};  ///< Spectral accelerations: a row for each sample, and a column for each period.
  std::vector<IntensityMeasures> measures = {};  ///< An entry for each sample.

  /// Returns at each period the spectral acceleration below which this fraction of the samples lies. The
  /// default is the median.
  [[nodiscard]] Vector spectrum(double fraction = 0.5) const {
    Vector found(spectra.cols());
    for (Index j = 0; j < found.size(); ++j) found[j] = detail::fractile_of(spectra.col(j), fraction);
    return found;
  }

  /// Returns for each measure, taken on its own, the value below which this fraction of the samples lies. The
  /// default is the median.
  [[nodiscard]] IntensityMeasures fractile(double fraction = 0.5) const {
    IntensityMeasures found;
    Vector values(std::ssize(measures));
    for (double IntensityMeasures::*const member : detail::measure_members) {
      for (Index s = 0; s < values.size(); ++s) values[s] = measures[s].*member;
      found.*member = detail::fractile_of(values, fraction);
    }
    return found;
  }
};

namespace detail {

inline IntensityMeasures wanted_measures(ConstVectorRef a, double step, double gravity,
                                         WantedMeasures wanted) {
  if (wanted == WantedMeasures::all) return intensity_measures(a, step, gravity);
  return {.peak_velocity = running_integral(a, step).cwiseAbs().maxCoeff()};
}

/// Measures one SIMD batch of samples, from sample `first` on. Each row holds a sample's spectrum and then
/// its measures.
inline Matrix measured_motions(const AnyExcitation& load, const Vector& mean, const Vector& periods,
                               const MotionOptions& options, Index first) {
  const Index points = load.time().points();
  const double step = load.time().step();
  Matrix u(Lanes::width, load.variables());
  Matrix f(Lanes::width, points * load.components());
  RandomStream(options.seed).fill_normals(static_cast<std::uint64_t>(first), u);
  load.apply_batch(u, f);
  MatrixRef own = f.middleCols(options.component * points, points);
  own.rowwise() += mean.transpose();
  check(std::isfinite(own.sum()), "sample_motions", "the acceleration must be finite");
  Matrix found = Matrix::Zero(Lanes::width, periods.size() + std::ssize(measure_members));
  for (Index j = 0; j < periods.size(); ++j) {
    interruption_point();
    const int substeps = substeps_for(periods[j], step);
    const std::array<double, 6> c = oscillator_step(periods[j], options.damping, step / substeps);
    oscillator_peaks({c[0], c[1], c[2], c[3], c[4], c[5]}, substeps, points, [&](Index i) {
      return Lanes::load(own.data() + i * Lanes::width);
    }).store(&found(0, j));
  }
  for (Index row = 0; row < Lanes::width && options.measures != WantedMeasures::none; ++row) {
    const IntensityMeasures measures =
        wanted_measures(own.row(row).transpose(), step, options.gravity, options.measures);
    Index j = periods.size();
    for (double IntensityMeasures::*const member : measure_members) found(row, j++) = measures.*member;
  }
  return found;
}

}  // namespace detail

/// Draws samples of one component of a ground acceleration, mean included, and returns the response spectrum
/// and the intensity measures of each. The load is used on its own time grid: see in_full_detail. Throws
/// InvalidArgument for a negative period or an option out of range.
///
///     const auto motions = telm::sample_motions(shaking, {0.2, 0.5, 1.0}, {.samples = 4000});
///     const telm::Vector median = motions.spectrum();
inline SampledMotions sample_motions(const AnyExcitation& load, const VectorInput& periods,
                                     const MotionOptions& options = {}) {
  constexpr std::string_view name = "sample_motions";
  constexpr Index width = detail::Lanes::width;
  detail::check_oscillators(name, periods.values, options.damping);
  const Index samples = detail::check_count(name, "samples", options.samples);
  const Vector mean =
      load.mean().col(detail::check_index(name, "component", options.component, load.components()));
  const std::vector<Vector> blocks = options.executor.map((samples + width - 1) / width, [&](Index block) {
    return Vector(detail::measured_motions(load, mean, periods.values, options, block * width).reshaped());
  });
  const Index count = periods.values.size();
  SampledMotions found{periods.values, Matrix(samples, count), std::vector<IntensityMeasures>(samples)};
  for (Index s = 0; s < samples; ++s) {
    const auto value = [&](Index j) { return blocks[s / width][j * width + s % width]; };
    for (Index j = 0; j < count; ++j) found.spectra(s, j) = value(j);
    Index j = count;
    for (double IntensityMeasures::*const member : detail::measure_members)
      found.measures[s].*member = value(j++);
  }
  return found;
}

}  // namespace telm
