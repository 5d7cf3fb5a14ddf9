// Fits the parameters of Rezaeian and Der Kiureghian's model to a recorded ground acceleration.
//
// The envelope takes the record's Arias intensity, significant duration and time of 45% of the intensity. The
// frequency and its rate come from a parabola through the running count of zero up-crossings, at nine times
// between 1% and 99% of the intensity. The bandwidth and a shaping filter are fitted to the record's response
// spectrum (detail/record_spectrum_fit.hpp).
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/linear/detail/record_spectrum_fit.hpp"
#include "telm/linear/sampled_motions.hpp"

namespace telm {

/// The options of fit_rezaeian_der_kiureghian. A parameter that is given is used in place of the fitted or
/// the default one, and the load still gets the record's spectrum.
struct RezaeianFitOptions {
  double gravity = 9.80665;         ///< The acceleration of gravity, in the unit of the record.
  std::optional<double> zeta = {};  ///< The filter's damping ratio.
  std::optional<double> significant_duration = {};  ///< The time from 5% of the Arias intensity to 95%.
  std::optional<double> mid_time = {};         ///< The time at which 45% of the Arias intensity is reached.
  std::optional<double> omega_rate = {};       ///< The rate of change of the filter's frequency, in rad/s^2.
  std::optional<double> omega_least = {};      ///< The filter's lowest frequency, in rad/s.
  std::optional<double> omega_high_pass = {};  ///< The corner frequency of the high pass, in rad/s.
};

/// The result of fit_rezaeian_der_kiureghian.
struct RezaeianFit {
  RezaeianDerKiureghian::Parameters parameters = {};  ///< The fitted parameters, with their shaping filter.
  /// A sentence for each way in which the model cannot follow the record.
  std::vector<std::string> notes = {};
  Vector periods = {};  ///< The periods that were fitted, in seconds.
  Vector target = {};   ///< The record's spectral acceleration at each, smoothed over half an octave.
  /// The model's median spectral acceleration at each, from samples that the fit did not use. Each is good to
  /// about 2%.
  Vector median = {};

  friend std::ostream& operator<<(std::ostream& out, const RezaeianFit& fit) {
    using detail::to_text;
    const RezaeianDerKiureghian::Parameters& p = fit.parameters;
    out << "Arias intensity " << to_text(p.arias_intensity, 4) << ", significant duration "
        << to_text(p.significant_duration, 4) << ", mid time " << to_text(p.mid_time, 4) << ", omega "
        << to_text(p.omega_mid, 4) << " changing by " << to_text(p.omega_rate, 3) << ", zeta "
        << to_text(p.zeta, 2);
    if (p.shaping) out << ", shaped by a filter of order " << std::to_string(p.shaping->order());
    out << '\n';
    for (const std::string& note : fit.notes) out << "  " << note << '\n';
    return out;
  }
};

namespace detail {

/// Returns the number of zero up-crossings up to a time.
inline double up_crossings(ConstVectorRef a, double step, double time) {
  double count = 0;
  for (Index i = 1; i < a.size() && static_cast<double>(i) * step <= time; ++i)
    count += a[i - 1] < 0 && a[i] >= 0 ? 1 : 0;
  return count;
}

/// Returns the filter's frequency at a time, and its rate of change. The parabola is fitted by least squares
/// in the polynomials k and k^2 - 20/3, which are orthogonal on k = -4..4 and have the squared norms 60 and
/// 308.
inline std::pair<double, double> fitted_frequency(ConstVectorRef a, double step, const HusidCurve& energy,
                                                  double time) {
  const double middle = (energy.time_of(0.01) + energy.time_of(0.99)) / 2;
  const double spacing = (energy.time_of(0.99) - middle) / 4;
  double linear = 0;
  double quadratic = 0;
  for (int k = -4; k <= 4; ++k) {
    const double count = up_crossings(a, step, middle + k * spacing);
    linear += count * k / 60 / spacing;
    quadratic += count * (k * k - 20.0 / 3) / 308 / (spacing * spacing);
  }
  return {2 * pi * (linear + 2 * quadratic * (time - middle)), 4 * pi * quadratic};
}

/// Shortens the envelope if the shaping filter rings for so long that the motions last clearly longer than
/// it, as under a velocity pulse. The two durations add about as their squares.
inline void allow_for_ringing(const RecordSpectrumFit& spectrum, RezaeianDerKiureghian::Parameters& p) {
  constexpr double clearly_longer = 1.12;  // About the scatter of the duration from one motion to the next.
  constexpr double least_share = 0.5;      // A shorter envelope would only make the filter ring more.
  const double ratio = spectrum.duration(p) / p.significant_duration;
  if (ratio < clearly_longer) return;
  p.significant_duration *= std::sqrt(std::max(2 - ratio * ratio, least_share * least_share));
  p.shaping = spectrum.shaping(p);
}

/// Adds a note if the model's spectrum misses the record's over some octave.
inline void note_spectrum_gap(RezaeianFit& fit) {
  constexpr Index octave = RecordSpectrumFit::periods_an_octave;
  constexpr double notable_factor = 1.25;  // Twice the worst gap of the fit to a usual record.
  const Vector gap = fit.target.cwiseQuotient(fit.median).array().log();
  double worst = 0;
  double period = 0;
  for (Index j = 0; j + octave <= gap.size(); ++j) {
    const double mean = gap.segment(j, octave).mean();
    if (fit.periods[j] < RecordSpectrumFit::short_period || std::abs(mean) <= std::abs(worst)) continue;
    worst = mean;
    period = fit.periods[j + octave / 2];
  }
  if (std::abs(worst) < std::log(notable_factor)) return;
  fit.notes.push_back("Near a period of " + to_text(period, 2) + " s the record's response spectrum is " +
                      to_text(std::exp(worst), 2) + " times the fitted model's median" +
                      (worst > 0 ? ", which is unsafe for a structure of that period." : "."));
}

}  // namespace detail

/// Fits the model to a record whose samples are `step` apart. The fitted load has the record's duration of
/// strong shaking, and its median response spectrum follows the record's from 0.1 to 10 s. The fit has its
/// own fixed seeds, so it depends on the arguments alone.
///
/// Throws InvalidArgument if the strong part of the record has fewer than three cycles, the fitted frequency
/// is not positive, or an option is out of the model's range.
inline RezaeianFit fit_rezaeian_der_kiureghian(ConstVectorRef acceleration, double step,
                                               const RezaeianFitOptions& options = {}) {
  using detail::to_text;
  constexpr std::string_view name = "fit_rezaeian_der_kiureghian";
  constexpr double widest = 4.925;  // The largest significant duration over mid time that the envelope has.
  const IntensityMeasures measures = intensity_measures(acceleration, step, options.gravity);
  const detail::HusidCurve energy(acceleration, step);
  const double from = energy.time_of(0.05);
  const double to = energy.time_of(0.95);
  detail::check(
      detail::up_crossings(acceleration, step, to) - detail::up_crossings(acceleration, step, from) >= 3,
      name, "the strong part of the record has fewer than three cycles, too few to fit");
  RezaeianFit fit{{measures.arias_intensity, measures.significant_duration, measures.mid_time}};
  RezaeianDerKiureghian::Parameters& p = fit.parameters;
  p.gravity = options.gravity;
  p.significant_duration = options.significant_duration.value_or(p.significant_duration);
  if (p.significant_duration > widest * p.mid_time && !options.mid_time) {
    p.mid_time = p.significant_duration / widest;
    fit.notes.push_back("The record reaches 45% of its Arias intensity at " + to_text(measures.mid_time, 3) +
                        " s, sooner than the model's envelope can: it does so at " + to_text(p.mid_time, 3) +
                        " s, and so shakes less at the start.");
  }
  std::tie(p.omega_mid, p.omega_rate) = detail::fitted_frequency(acceleration, step, energy, p.mid_time);
  detail::check(p.omega_mid > 0, name, "the record's rate of zero crossings follows no straight line");
  p.omega_least = options.omega_least.value_or(std::min(p.omega_least, p.omega_mid / 2));
  p.omega_rate = options.omega_rate.value_or(p.omega_rate);
  p.omega_high_pass = options.omega_high_pass.value_or(p.omega_high_pass);
  p.mid_time = options.mid_time.value_or(p.mid_time);
  detail::check_positive(name, "significant_duration", p.significant_duration);
  detail::check_positive(name, "mid_time", p.mid_time);
  detail::check_finite(name, "omega_rate", p.omega_rate);
  detail::check_positive(name, "omega_least", p.omega_least);

  // A motion that is made later or longer than the record needs that much more time.
  const double added = std::max(options.mid_time.value_or(0) - measures.mid_time, 0.0) +
                       std::max(p.significant_duration - measures.significant_duration, 0.0);
  const detail::RecordSpectrumFit spectrum(acceleration, step, p, added);
  p.zeta = options.zeta ? *options.zeta : spectrum.best_zeta(p);
  p.shaping = spectrum.shaping(p);
  if (!options.significant_duration) detail::allow_for_ringing(spectrum, p);
  fit.periods = spectrum.periods();
  fit.target = spectrum.target();
  fit.median = spectrum.median(p);
  detail::note_spectrum_gap(fit);
  return fit;
}

}  // namespace telm
