// The intensity of a random ground motion is the median of a measure over its samples. Every measure here is
// in proportion to the load, so an intensity s stands for the load times s over its own intensity.
#pragma once

#include "telm/linear/sampled_motions.hpp"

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
};

/// To about 0.3%, with a fixed seed.
inline LoadIntensity median_intensity(const AnyExcitation& load, const IntensityMeasure& measure,
                                      const AnyExecutor& executor = {}) {
  using Kind = IntensityMeasure::Kind;
  constexpr std::string_view name = "median_intensity";
  constexpr Index samples = 8192;
  detail::check_index(name, "component", measure.component, load.components());
  detail::check(load.mean().col(measure.component).isZero(0), name,
                "the component has a known part, so its intensity is not in proportion to the random one");
  const double period = measure.kind == Kind::spectral_acceleration
                            ? detail::check_positive(name, "period", measure.period)
                            : 0;
  const detail::WantedMeasures wanted = measure.kind == Kind::peak_velocity
                                            ? detail::WantedMeasures::peak_velocity
                                            : detail::WantedMeasures::none;
  const SampledMotions motions = detail::motions_with(wanted, load, {period},
                                                      {.damping = measure.damping,
                                                       .samples = samples,
                                                       .seed = 0x1e7e1,
                                                       .component = measure.component,
                                                       .executor = executor});
  const auto fractile = [&](double fraction) {
    return measure.kind == Kind::peak_velocity ? motions.fractile(fraction).peak_velocity
                                               : motions.spectrum(fraction)[0];
  };
  const double median = detail::check_positive(name, "the component's intensity", fractile(0.5));
  // A median's standard error is 1 / (2 density sqrt(n)).
  return {median, (fractile(0.55) - fractile(0.45)) / (0.2 * std::sqrt(samples) * median)};
}

}  // namespace telm
