// The intensity of a random ground motion is the median of a measure over its samples. Every measure here is
// in proportion to the load, so an intensity s stands for the load times s over its own intensity.
#pragma once

#include "telm/excitation/full_detail.hpp"
#include "telm/excitation/half_step.hpp"
#include "telm/excitation/step_warnings.hpp"
#include "telm/linear/sampled_motions.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace telm {

/// The intensity of a load as it is given. The default makes an intensity the factor on the load.
struct LoadIntensity {
  double value = 1;
  double cov = 0;  ///< Its sampling error, which a risk's interval includes.
};

/// What an intensity measures.
struct IntensityMeasure {
  enum class Kind { peak_acceleration, peak_velocity, spectral_acceleration };

  Kind kind = Kind::peak_acceleration;
  double period = 0;  ///< Of a spectral acceleration.
  double damping = 0.05;
  Index component = 0;
  /// Whether it is that of the continuous load. `false` takes the load as straight between its time points.
  bool refine = true;
};

namespace detail {

/// What a measure of the continuous load is over that on its grid. `measure_of(load)` gives its mean
/// logarithm. The same samples are measured at the step, a quarter and a sixteenth of it, and the two changes
/// are continued as a geometric series.
inline double gain_between_points(AnyExcitation load,
                                  const std::function<double(const AnyExcitation&)>& measure_of) {
  constexpr double negligible = 1e-3;
  constexpr double slowest_fall = 0.6;  // A Brownian peak's changes fall to a half.
  constexpr Index most_steps = 1 << 19;
  const double coarse = measure_of(load);
  load = at_half_step(at_half_step(load));
  const double first = measure_of(load) - coarse;
  if (std::abs(first) < negligible || 4 * load.time().steps() > most_steps) return std::exp(first);
  const double second = measure_of(at_half_step(at_half_step(load))) - coarse - first;
  const double fall = std::clamp(second / first, 0.0, slowest_fall);
  check(second < 0.3, "median_intensity",
        "the peak of white noise grows without bound as the step falls: take a spectral acceleration, or "
        "give the noise a cut-off or a filter");
  return std::exp(first + second / (1 - fall));
}

/// The same for the spectrum above the cut-off of harmonics. Where that matters the load is as rough as a
/// Brownian motion, and the next two octaves give half of what is missing.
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

}  // namespace detail

/// To about 0.3%, with a fixed seed.
inline LoadIntensity median_intensity(AnyExcitation load, const IntensityMeasure& measure,
                                      const AnyExecutor& executor = {}) {
  using Kind = IntensityMeasure::Kind;
  constexpr std::string_view name = "median_intensity";
  constexpr Index samples = 8192;
  constexpr Index coupled_samples = 128;
  constexpr Index most_steps = 1 << 14;
  detail::check_index(name, "component", measure.component, load.components());
  detail::check(load.mean().col(measure.component).isZero(0), name,
                "the component has a known part, so its intensity is not in proportion to the random one");
  const double period = measure.kind == Kind::spectral_acceleration
                            ? detail::check_positive(name, "period", measure.period)
                            : 0;
  // A peak acceleration feels every frequency, and given harmonics may end below the period.
  const bool needs_detail = measure.kind == Kind::peak_acceleration || !load.outline().harmonics.empty();
  if (measure.refine)
    load = needs_detail ? in_full_detail(load) : load.regridded({.time = load.time()}).value_or(load);
  const auto is_too_coarse = [&] {
    return (period > 0 && load.time().step() > period / 10) || detail::filter_warning(load);
  };
  while (measure.refine && load.time().steps() < most_steps && is_too_coarse()) load = at_half_step(load);
  const detail::WantedMeasures wanted = measure.kind == Kind::peak_velocity
                                            ? detail::WantedMeasures::peak_velocity
                                            : detail::WantedMeasures::none;
  const auto motions_of = [&](const AnyExcitation& any, Index count) {
    return detail::motions_with(wanted, any, {period},
                                {.damping = measure.damping,
                                 .samples = count,
                                 .seed = 0x1e7e1,
                                 .component = measure.component,
                                 .executor = executor});
  };
  const SampledMotions motions = motions_of(load, samples);
  const auto fractile = [&](double fraction) {
    return measure.kind == Kind::peak_velocity ? motions.fractile(fraction).peak_velocity
                                               : motions.spectrum(fraction)[0];
  };
  const double median = detail::check_positive(name, "the component's intensity", fractile(0.5));
  const auto mean_logarithm = [&](const AnyExcitation& any) {
    const SampledMotions few = motions_of(any, coupled_samples);
    double sum = 0;
    for (Index s = 0; s < coupled_samples; ++s)
      sum +=
          std::log(measure.kind == Kind::peak_velocity ? few.measures[s].peak_velocity : few.spectra(s, 0));
    return sum / coupled_samples;
  };
  double gain = measure.refine ? detail::gain_between_points(load, mean_logarithm) : 1;
  if (measure.refine && measure.kind == Kind::peak_acceleration)
    gain *= detail::gain_beyond_cutoff(load, mean_logarithm);
  // A median's standard error is 1 / (2 density sqrt(n)). The gain is taken to be good to a tenth.
  const double cov = (fractile(0.55) - fractile(0.45)) / (0.2 * std::sqrt(samples) * median);
  return {gain * median, std::hypot(cov, std::log(gain) / 10)};
}

}  // namespace telm
