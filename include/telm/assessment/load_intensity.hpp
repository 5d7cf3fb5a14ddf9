// Relates a random ground motion to the intensity measure of a hazard curve. The intensity of the motion is
// the median of that measure over its samples. Every measure here is proportional to the load, so the load of
// intensity s is the given load times s over the given load's own intensity.
#pragma once

#include "telm/assessment/motion_intensity.hpp"
#include "telm/excitation/full_detail.hpp"
#include "telm/excitation/half_step.hpp"
#include "telm/excitation/step_warnings.hpp"
#include "telm/linear/sampled_motions.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace telm {

/// The intensity of a load as it is given. With the default of 1, an intensity is the factor on the load.
struct LoadIntensity {
  double value = 1;  ///< The intensity, in the unit of the hazard curve.
  double cov = 0;    ///< Its coefficient of variation, which the interval of a risk includes.
};

namespace detail {

/// Returns the intensities of the first samples of a load, from a fixed seed.
inline Vector sampled_intensities(const AnyExcitation& load, const IntensityMeasure& measure, Index count,
                                  const AnyExecutor& executor) {
  constexpr Index width = Lanes::width;
  const Matrix mean = load.mean();
  const std::vector<Vector> blocks = executor.map((count + width - 1) / width, [&](Index block) {
    Matrix u(width, load.variables());
    Matrix f(width, mean.size());
    RandomStream(0x1e7e1).fill_normals(static_cast<std::uint64_t>(block * width), u);
    load.apply_batch(u, f);
    Matrix motion = mean;
    Vector found(width);
    for (Index row = 0; row < width; ++row) {
      for (Index j = 0; j < mean.size(); ++j) motion(j) = mean(j) + f(row, j);
      found[row] = intensity_of(motion, load.time().step(), measure);
    }
    return found;
  });
  Vector all(count);
  for (Index s = 0; s < count; ++s) all[s] = blocks[s / width][s % width];
  return all;
}

/// Returns the ratio of a measure of the continuous load to that of the load on its time grid.
/// measure_of(load) gives the mean logarithm of the measure. The same samples are measured at the step, a
/// quarter and a sixteenth of it, and the two changes are continued as a geometric series.
inline double gain_between_points(AnyExcitation load,
                                  const std::function<double(const AnyExcitation&)>& measure_of) {
  constexpr double negligible = 1e-3;    // Below the sampling error of the median.
  constexpr double slowest_fall = 0.6;   // A Brownian peak's changes fall to a half.
  constexpr Index most_steps = 1 << 19;  // Bounds the memory and time of the finest grid.
  constexpr double unbounded = 0.3;      // A second change this large shows a peak that does not converge.
  const double coarse = measure_of(load);
  load = at_half_step(at_half_step(load));
  const double first = measure_of(load) - coarse;
  if (std::abs(first) < negligible || 4 * load.time().steps() > most_steps) return std::exp(first);
  const double second = measure_of(at_half_step(at_half_step(load))) - coarse - first;
  const double fall = std::clamp(second / first, 0.0, slowest_fall);
  check(second < unbounded, "IntensityMeasure",
        "the peak of white noise grows without bound as the step falls: take a spectral acceleration, or "
        "give the noise a cut-off or a filter");
  return std::exp(first + second / (1 - fall));
}

/// Returns the factor by which a measure grows when the spectrum above the cut-off of a sum of harmonics is
/// included. Where that matters, the load is as rough as a Brownian motion, and the next two octaves give
/// half of what is missing.
inline double gain_beyond_cutoff(const AnyExcitation& load,
                                 const std::function<double(const AnyExcitation&)>& measure_of) {
  if (load.outline().harmonics.empty()) return 1;
  const TimeGrid& time = load.time();
  Regrid grid{.time = TimeGrid::from_steps(time.step() / 8, 8 * time.steps()), .cutoff = 4 * time.nyquist()};
  const std::optional<AnyExcitation> wider = load.regridded(grid);
  if (!wider) return 1;
  grid.silent_above = time.nyquist();
  return std::exp(2 * (measure_of(*wider) - measure_of(load.regridded(grid).value_or(load))));
}

/// Returns the factor by which a measure of the continuous load exceeds that of the load on its time grid.
inline double gain_in_continuous_time(const AnyExcitation& load, const IntensityMeasure& measure,
                                      const AnyExecutor& executor) {
  constexpr Index coupled_samples = 128;  // The same samples on two grids differ little, so few will do.
  const auto mean_logarithm = [&](const AnyExcitation& any) {
    return sampled_intensities(any, measure, coupled_samples, executor).array().log().mean();
  };
  const bool is_peak = measure.kind == IntensityMeasure::Kind::peak_acceleration;
  return gain_between_points(load, mean_logarithm) * (is_peak ? gain_beyond_cutoff(load, mean_logarithm) : 1);
}

}  // namespace detail

/// Estimates the median of an intensity measure over the samples of a ground acceleration, to about 0.3%. The
/// seed is fixed, so every call gives the same result. Throws InvalidArgument if the component has a
/// deterministic part, or if its peak is unbounded, as that of white noise is.
///
///     const LoadIntensity sa =
///         median_intensity(shaking, {.kind = IntensityMeasure::Kind::spectral_acceleration, .period = 1});
inline LoadIntensity median_intensity(AnyExcitation load, const IntensityMeasure& measure,
                                      const AnyExecutor& executor = {}) {
  using Kind = IntensityMeasure::Kind;
  constexpr std::string_view name = "median_intensity";
  constexpr Index samples = 8192;        // Enough for about 0.3% at a usual dispersion.
  constexpr Index most_steps = 1 << 14;  // Bounds the cost of refining the grid of all the samples.
  constexpr double steps_a_period = 10;  // A coarser grid would miss the oscillator's peaks.
  detail::check_index(name, "component", measure.component, load.components());
  detail::check(load.mean().col(measure.component).isZero(0), name,
                "the component has a known part, so its intensity is not in proportion to the random one");
  const double period = measure.spectral_periods().minCoeff();
  // A peak acceleration depends on every frequency, and a given sum of harmonics may end below the
  // oscillator's frequency.
  const bool needs_detail = measure.kind == Kind::peak_acceleration || !load.outline().harmonics.empty();
  if (measure.refine)
    load = needs_detail ? in_full_detail(load) : load.regridded({.time = load.time()}).value_or(load);
  const auto is_too_coarse = [&] {
    return (period > 0 && load.time().step() > period / steps_a_period) || filter_warning(load);
  };
  while (measure.refine && load.time().steps() < most_steps && is_too_coarse()) load = at_half_step(load);
  const Vector intensities = detail::sampled_intensities(load, measure, samples, executor);
  const auto fractile = [&](double fraction) { return detail::fractile_of(intensities, fraction); };
  const double median = detail::check_positive(name, "the component's intensity", fractile(0.5));
  const double gain = measure.refine ? detail::gain_in_continuous_time(load, measure, executor) : 1;
  // The standard error of a median is 1 / (2 density sqrt(n)), and the density is estimated between the 45%
  // and 55% fractiles. The error of the correction `gain` is taken as a tenth of that correction.
  const double cov = (fractile(0.55) - fractile(0.45)) / (0.2 * std::sqrt(samples) * median);
  return {gain * median, std::hypot(cov, std::log(gain) / 10)};
}

}  // namespace telm
