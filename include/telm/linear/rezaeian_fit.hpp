// The parameters of Rezaeian and Der Kiureghian's model that describe a recorded motion.
//
//   envelope    the record's Arias intensity, significant duration and time of 45% of the intensity
//   frequency   a parabola through its running count of zero up-crossings, at nine times from 1% to 99%
//   bandwidth   the zeta at which the model has as many negative maxima and positive minima, from 5% to 95%
#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/linear/intensity_measures.hpp"

namespace telm {

/// The result of fit_rezaeian_der_kiureghian.
struct RezaeianFit {
  RezaeianDerKiureghian::Parameters parameters = {};
  std::vector<std::string> notes = {};  ///< Where the model cannot follow the record.

  friend std::ostream& operator<<(std::ostream& out, const RezaeianFit& fit) {
    using detail::to_text;
    const RezaeianDerKiureghian::Parameters& p = fit.parameters;
    out << "Arias intensity " << to_text(p.arias_intensity, 4) << ", significant duration "
        << to_text(p.significant_duration, 4) << ", mid time " << to_text(p.mid_time, 4) << ", omega "
        << to_text(p.omega_mid, 4) << " changing by " << to_text(p.omega_rate, 3) << ", zeta "
        << to_text(p.zeta, 2) << '\n';
    for (const std::string& note : fit.notes) out << "  " << note << '\n';
    return out;
  }
};

namespace detail {

/// The zero up-crossings that are complete by a time.
inline double up_crossings(ConstVectorRef a, double step, double time) {
  double count = 0;
  for (Index i = 1; i < a.size() && static_cast<double>(i) * step <= time; ++i)
    count += a[i - 1] < 0 && a[i] >= 0 ? 1 : 0;
  return count;
}

/// Negative maxima and positive minima. The flat top of a coarsely digitised record counts once.
inline double inner_extrema(ConstVectorRef a, double step, double from, double to) {
  double count = 0;
  double slope = 0;
  for (Index i = 0; i + 1 < a.size() && static_cast<double>(i) * step <= to; ++i) {
    const double next = a[i + 1] - a[i];
    if (next == 0) continue;
    if (static_cast<double>(i) * step >= from && slope * next < 0 && next * a[i] > 0) count += 1;
    slope = next;
  }
  return count;
}

/// The filter's frequency at a time and its rate, by least squares in polynomials orthogonal on nine points.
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

/// The model's mean count of inner extrema, with no envelope or high pass. It grows as the step shrinks, so
/// it is taken at the record's own.
inline double mean_inner_extrema(RezaeianDerKiureghian::Parameters p, double step, double from, double to) {
  constexpr Index samples = 32;
  p.omega_high_pass = 0;
  const TimeGrid time = TimeGrid::from_steps(step, static_cast<Index>(to / step) + 2);
  const RezaeianDerKiureghian model(p, time);
  Matrix u(samples, model.variables());
  Matrix f(samples, time.points());
  RandomStream(0x2e2a).fill_normals(0, u);
  model.apply_batch(u, f);
  for (Index i = 1; i < f.cols(); ++i) f.col(i) /= std::max(model.envelope()(time.at(i)), 1e-300);
  double sum = 0;
  for (Index row = 0; row < samples; ++row) sum += inner_extrema(f.row(row).transpose(), step, from, to);
  return sum / samples;
}

}  // namespace detail

/// The default gravity is in metres and seconds. The high pass is not fitted, and keeps its default.
inline RezaeianFit fit_rezaeian_der_kiureghian(ConstVectorRef acceleration, double step,
                                               double gravity = 9.80665) {
  using detail::to_text;
  constexpr std::string_view name = "fit_rezaeian_der_kiureghian";
  constexpr double widest = 4.925;  // Significant duration over mid time, for an envelope that only decays.
  constexpr std::array zetas{0.02, 0.98};
  const IntensityMeasures measures = intensity_measures(acceleration, step, gravity);
  const detail::HusidCurve energy(acceleration, step);
  const double from = energy.time_of(0.05);
  const double to = energy.time_of(0.95);
  detail::check(
      detail::up_crossings(acceleration, step, to) - detail::up_crossings(acceleration, step, from) >= 3,
      name, "the strong part of the record has fewer than three cycles, too few to fit");
  RezaeianFit fit{{measures.arias_intensity, measures.significant_duration, measures.mid_time}};
  RezaeianDerKiureghian::Parameters& p = fit.parameters;
  p.gravity = gravity;
  if (p.significant_duration > widest * p.mid_time) {
    p.mid_time = p.significant_duration / widest;
    fit.notes.push_back("The record reaches 45% of its Arias intensity at " + to_text(measures.mid_time, 3) +
                        " s, sooner than the model's envelope can: it does so at " + to_text(p.mid_time, 3) +
                        " s, and so shakes less at the start.");
  }
  std::tie(p.omega_mid, p.omega_rate) = detail::fitted_frequency(acceleration, step, energy, p.mid_time);
  detail::check(p.omega_mid > 0, name, "the record's rate of zero crossings follows no straight line");
  p.omega_least = std::min(p.omega_least, p.omega_mid / 2);

  const double extrema = detail::inner_extrema(acceleration, step, from, to);
  std::array bracket = zetas;
  for (int halving = 0; halving < 9; ++halving) {
    p.zeta = std::sqrt(bracket[0] * bracket[1]);
    bracket[detail::mean_inner_extrema(p, step, from, to) < extrema ? 0 : 1] = p.zeta;
  }
  if (bracket[0] == zetas[0] || bracket[1] == zetas[1]) {
    fit.notes.push_back(std::string("The record is ") + (p.zeta < 0.5 ? "smoother" : "rougher") +
                        " from sample to sample than the model at any bandwidth, so zeta is " +
                        to_text(p.zeta, 2) + ". Compare the two response spectra.");
  }
  return fit;
}

}  // namespace telm
