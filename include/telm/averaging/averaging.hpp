// Stochastic averaging of one degree of freedom under white noise. With light damping a cycle changes little
// from one to the next, and its size is a Markov process with a known stationary density. The spectrum is the
// mean over that density of the spectra of linear oscillators with each cycle's frequency, damping and
// variance (Muscolino and Palmeri, 2007).
#pragma once

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <memory>
#include <optional>
#include <ostream>
#include <utility>

#include "telm/averaging/stationary_density.hpp"

namespace telm {

/// Which slowly varying quantity is averaged over a cycle.
enum class AveragingForm {
  /// Harmonic cycles, for a symmetric force. It overstates a hardening spring's deviation by 4 to 10%.
  amplitude,
  /// The undamped oscillator's own cycles, for any force. The density is exact under linear damping.
  energy
};

namespace detail {

/// The cycles of an oscillator in one of the two forms.
struct Cycles {
  AveragingForm form;
  std::shared_ptr<const Potential> well;
  std::shared_ptr<const Levels> levels;

  Cycles(const UnitOscillator& oscillator, AveragingForm chosen) : form(chosen) {
    const std::shared_ptr<Potential> growing = std::make_shared<Potential>(oscillator);
    well = growing;
    const auto extend_to = [&](double s) {
      const bool inside = harmonic() ? growing->extend(s, 0) : growing->extend(0, s * s / 2);
      return inside ? orbit(s) : std::nullopt;
    };
    const double small = harmonic() ? well->small_distance() : oscillator.small_speed();
    levels = std::make_shared<const Levels>(oscillator.function(), extend_to, small);
  }

  [[nodiscard]] bool harmonic() const { return form == AveragingForm::amplitude; }
  [[nodiscard]] std::optional<Orbit> orbit(double s) const {
    return harmonic() ? harmonic_orbit(*well, s) : energy_orbit(*well, s);
  }

  /// The density of s is this times exp(-Psi), up to a constant.
  [[nodiscard]] double measure(double s) const {
    const double frequency = levels->frequency(s);
    return frequency > 0 ? (harmonic() ? s * frequency : s / frequency) : 0;
  }

  [[nodiscard]] WeightedNodes nodes() const {
    WeightedNodes weighted(levels->edges(), [&](double s) { return -levels->exponent(s); });
    for (Node& node : weighted.nodes) node.weight *= measure(node.at);
    return weighted;
  }

  [[nodiscard]] PhasePlane plane() const {
    if (!harmonic()) return energy_plane(well, levels);
    const double outer = levels->level_of(followed_rise(*levels));
    const WeightedNodes weighted = nodes();
    return {.levels = levels,
            .squared_level = [bottom = well->bottom()](double x) { return (x - bottom) * (x - bottom); },
            .edges = well->edges({outer, outer}),
            .pace = weighted.sum([&](double s) { return levels->frequency(s); }) / weighted.mass(),
            .weighted = true};
  }
};

/// l1 / sqrt(l0 l2) of a linear oscillator under white noise.
inline double linear_moment_ratio(double zeta) {
  if (std::abs(zeta - 1) < 1e-8) return 2 / pi;
  return 2 / pi * (zeta < 1 ? std::acos(zeta) : std::acosh(zeta)) / std::sqrt(std::abs(1 - zeta * zeta));
}

}  // namespace detail

/// An amplitude is half the range of a cycle.
class AveragedResponse : public StationaryDensity {
 public:
  /// Made by stochastic_averaging.
  explicit AveragedResponse(detail::Cycles cycles)
      : StationaryDensity(cycles.plane()), cycles_(std::move(cycles)) {
    const detail::WeightedNodes nodes = cycles_.nodes();
    const double mass = nodes.mass();
    log_mass_ = nodes.log_scale + std::log(mass);
    double driven = 0;
    for (const auto& [s, weight] : nodes.nodes) {
      const double frequency = levels().frequency(s);
      const double damping = levels().damping(s);
      if (weight == 0) continue;
      const double part = weight / mass * variance(s);
      driven += damping > 0 ? 0 : weight / mass;
      moments_.zeroth += part;
      moments_.first += part * frequency * detail::linear_moment_ratio(std::abs(damping) / (2 * frequency));
      moments_.second += part * frequency * frequency;
    }
    has_spectrum_ = driven < 1e-3 && cycles_.well->single_well();
  }

  [[nodiscard]] AveragingForm form() const { return cycles_.form; }

  [[nodiscard]] double amplitude_density(double amplitude) const {
    if (detail::check_finite("amplitude_density", "amplitude", amplitude) <= 0) return 0;
    const std::optional<double> s = level_of(amplitude);
    const std::optional<detail::Orbit> orbit = s ? cycles_.orbit(*s) : std::nullopt;
    return orbit ? level_density(*s) / orbit->stretch : 0;
  }

  /// m w^2, with w the frequency of a cycle of this amplitude.
  [[nodiscard]] double effective_stiffness(double amplitude) const {
    const double frequency = orbit_of("effective_stiffness", amplitude).frequency;
    return cycles_.well->oscillator().mass() * frequency * frequency;
  }

  /// The linear damping that takes the same energy from a cycle of this amplitude.
  [[nodiscard]] double effective_damping(double amplitude) const {
    return cycles_.well->oscillator().mass() * orbit_of("effective_damping", amplitude).damping;
  }

  /// False for several wells, and if cycles that matter have no positive damping, as in a self-excited
  /// oscillator. The three members below then throw.
  [[nodiscard]] bool has_spectrum() const { return has_spectrum_; }

  [[nodiscard]] const SpectralMoments& moments() const {
    detail::check(has_spectrum_, "AveragedResponse",
                  "the spectrum and bandwidth need one well and positive damping");
    return moments_;
  }

  [[nodiscard]] double bandwidth() const { return moments().bandwidth(); }

  /// Two-sided, per rad/s.
  template <std::convertible_to<double> T>
  [[nodiscard]] double spectrum(T at) const {
    const double omega = detail::check_finite("spectrum", "omega", static_cast<double>(at));
    const double scale = moments().zeroth;
    const auto share = [&](double s) {
      const double frequency = levels().frequency(s);
      const double damping = std::abs(levels().damping(s));
      const double detuning = (frequency - omega) * (frequency + omega);
      const double gain =
          damping * frequency * frequency / (detuning * detuning + damping * damping * omega * omega);
      return std::isfinite(gain) ? level_density(s) * variance(s) / scale * gain / detail::pi : 0;
    };
    double sum = 0;
    double top = 0;
    detail::for_each_piece(
        levels().edges(), [&](double s) { return -levels().exponent(s); }, top,
        [&](double from, double to) {
          sum += boost::math::quadrature::gauss_kronrod<double, 15>::integrate(
              [&](double t) { return (to - from) * share(from + (to - from) * t); }, 0.0, 1.0, 12, 1e-5);
        });
    return scale * sum;
  }

  friend std::ostream& operator<<(std::ostream& out, const AveragedResponse& result) {
    out << "Stochastic averaging, " << (result.cycles_.harmonic() ? "amplitude" : "energy")
        << " form: " << static_cast<const StationaryDensity&>(result);
    if (result.has_spectrum_) out << ", bandwidth " << detail::to_text(result.bandwidth(), 3);
    return out << '\n';
  }

 private:
  [[nodiscard]] double level_density(double s) const {
    return cycles_.measure(s) * std::exp(-levels().exponent(s) - log_mass_);
  }

  /// Of one cycle, about the mean of all.
  [[nodiscard]] double variance(double s) const {
    const double shift = mean() - cycles_.well->bottom();
    return levels().mean_square(s) + shift * (shift - 2 * levels().centre(s));
  }

  /// Nothing beyond the table.
  [[nodiscard]] std::optional<double> level_of(double amplitude) const {
    detail::check(cycles_.well->single_well(), "AveragedResponse",
                  "with several wells an amplitude has no meaning");
    if (cycles_.harmonic()) return amplitude <= levels().end() ? std::optional(amplitude) : std::nullopt;
    const auto excess = [&](double s) {
      return (s > 0 ? cycles_.orbit(s).value().amplitude : 0) - amplitude;
    };
    const double least = 1e-8 * levels().typical();
    if (excess(levels().end()) < 0 || excess(least) > 0) return std::nullopt;
    return detail::root_between(excess, least, levels().end());
  }

  [[nodiscard]] detail::Orbit orbit_of(std::string_view function, double amplitude) const {
    detail::check_positive(function, "amplitude", amplitude);
    const std::optional<double> s = cycles_.harmonic() ? amplitude : level_of(amplitude);
    const std::optional<detail::Orbit> orbit = s ? cycles_.orbit(*s) : std::nullopt;
    detail::check(orbit.has_value(), function, "amplitude", amplitude,
                  "one that the oscillator's cycles reach");
    return *orbit;
  }

  detail::Cycles cycles_;
  double log_mass_ = 0;
  SpectralMoments moments_;
  bool has_spectrum_ = true;
};

/// For one degree of freedom, one displacement, laws without internal variables, and white noise. Throws for
/// anything else, and if there is no stationary response.
template <ResponseModel R>
AveragedResponse stochastic_averaging(const R& response, AveragingForm form = AveragingForm::amplitude) {
  return AveragedResponse(detail::Cycles(detail::UnitOscillator("stochastic_averaging", response), form));
}

}  // namespace telm
