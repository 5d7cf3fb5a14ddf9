// The ground acceleration of Rezaeian and Der Kiureghian, whose intensity and frequency both change in time:
//
//   f(t) = q(t) sum_i h_i(t) u_i / sqrt(sum_i h_i(t)^2),
//   h_i(t) = w_i / sqrt(1 - z^2) exp(-z w_i (t - t_i)) sin(w_i sqrt(1 - z^2) (t - t_i)) for t > t_i,
//
// with w_i = omega_mid + omega_rate (t_i - mid_time) and a gamma envelope q. A critically damped high pass
// follows, so that the ground comes to rest, together with any filter that shapes the spectrum. There is one
// variable a step, as for WhiteNoise.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <optional>

#include "telm/excitation/detail/filter_recursion.hpp"
#include "telm/excitation/detail/recombined.hpp"
#include "telm/excitation/detail/swept_sum.hpp"
#include "telm/excitation/envelopes.hpp"

namespace telm {

/// Rezaeian and Der Kiureghian's random ground acceleration, which is defined by its intensity, duration,
/// frequency and bandwidth. fit_rezaeian_der_kiureghian finds the parameters of a record.
class RezaeianDerKiureghian {
 public:
  /// The first six are the model's physical parameters. The defaults of the rest are in metres and seconds.
  struct Parameters {
    double arias_intensity = 0;       ///< pi / (2 gravity) times the integral of q^2, which is a velocity.
    double significant_duration = 0;  ///< The time from 5% of the Arias intensity to 95%.
    double mid_time = 0;              ///< The time at which 45% of the Arias intensity is reached.
    double omega_mid = 0;             ///< The filter's frequency at mid_time, in rad/s.
    double omega_rate = 0;            ///< The rate of change of that frequency, in rad/s^2.
    double zeta = 0;  ///< The filter's damping ratio, between 0 and 1, which sets the bandwidth.
    double omega_least = 2 * detail::pi * 0.3;  ///< The filter's frequency never falls below this, in rad/s.
    /// The corner frequency of the high pass, in rad/s. 0 leaves the high pass out.
    double omega_high_pass = 2 * detail::pi * 0.15;
    double gravity = 9.80665;  ///< The acceleration of gravity, in the unit of the load.
    /// A further filter on the motion. fit_rezaeian_der_kiureghian sets it, so that the motion has the
    /// response spectrum of a record.
    std::optional<Filter> shaping = {};
  };

  /// Throws InvalidArgument if a parameter is out of range, or the filter's frequency reaches pi / dt within
  /// the duration.
  RezaeianDerKiureghian(const Parameters& parameters, const TimeGrid& time)
      : time_(time), shared_(prepare(parameters, time)) {}

  /// Returns the envelope q(t), which is the standard deviation of the acceleration before the filters.
  [[nodiscard]] const GammaEnvelope& envelope() const { return shared_->envelope; }

  [[nodiscard]] const TimeGrid& time() const { return time_; }
  [[nodiscard]] Index variables() const { return time_.steps(); }
  [[nodiscard]] static Index components() { return 1; }

  void apply(ConstVectorRef u, MatrixRef f) const {
    const Vector& scales = shared_->scales;
    f.setZero();
    shared_->pulses.run<double>(
        [&](Index i) { return u[i]; },
        [&](Index j, const detail::Phasor<double>& part) { f(j + 1, 0) += part.im * scales[j]; });
    shared_->filters.apply(f.data(), f.rows());
  }

  void apply_transpose(ConstMatrixRef f, VectorRef u) const {
    Matrix g = f;
    shared_->filters.apply_transpose(g.data(), g.rows());
    for (Index j = 0; j < variables(); ++j) g(j + 1, 0) *= shared_->scales[j];
    shared_->pulses.transpose_imaginary(g.data() + 1, u.data());
  }

  void apply_batch(ConstMatrixRef u, MatrixRef f) const {
    using detail::Register;
    const Vector& scales = shared_->scales;
    f.setZero();
    for (Index row = 0; row < f.rows(); row += Register::width) {
      const detail::RowGroup<Register> group(row, f.rows());
      shared_->pulses.run<Register>([&](Index i) { return group.get(u, i); },
                                    [&](Index j, const detail::Phasor<Register>& part) {
                                      group.set(f, j + 1, group.get(f, j + 1) + part.im * scales[j]);
                                    });
    }
    shared_->filters.apply_rows(f);
  }

  [[nodiscard]] std::optional<StepForm> step_form() const {
    const Vector angles = angles_per_step(shared_->parameters, time_);
    return shared_->filters.after(
        detail::SweptSum::step_form(pole_of(shared_->parameters), angles, angles, shared_->scales), 1);
  }

  /// Returns the model on another grid, or nothing if the grid has a lead-in: an earthquake has no history
  /// before time 0.
  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    if (grid.lead > 0) return std::nullopt;
    Parameters stretched = shared_->parameters;
    stretched.arias_intensity *= grid.stretch;
    stretched.significant_duration *= grid.stretch;
    stretched.mid_time *= grid.stretch;
    stretched.omega_rate /= grid.stretch;
    return RezaeianDerKiureghian(stretched, grid.time);
  }

  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return detail::with_split_pulses(RezaeianDerKiureghian(shared_->parameters, detail::halved(time_)));
  }

 private:
  static constexpr const char* name = "RezaeianDerKiureghian";

  // Entry j of a vector belongs to time point j + 1.
  struct Shared {
    Parameters parameters;
    GammaEnvelope envelope;
    detail::SweptSum pulses;
    Vector scales;                    // q over the deviation of the pulses' sum.
    detail::FilterRecursion filters;  // The shaping filter and the high pass.
  };

  static std::shared_ptr<const Shared> prepare(const Parameters& p, const TimeGrid& time) {
    const double energy = 2 / detail::pi * detail::check_positive(name, "gravity", p.gravity) *
                          detail::check_positive(name, "arias_intensity", p.arias_intensity);
    const GammaEnvelope envelope = GammaEnvelope::from_energy(
        {.total = energy, .significant_duration = p.significant_duration, .mid_time = p.mid_time});
    detail::check(p.zeta > 0 && p.zeta < 1, name, "zeta", p.zeta, "above 0 and below 1");
    const Filter high_pass = detail::check_non_negative(name, "omega_high_pass", p.omega_high_pass) > 0
                                 ? Filter::high_pass({.omega = p.omega_high_pass, .zeta = 1})
                                 : Filter({.d = 1});
    const Vector angles = angles_per_step(p, time);
    const std::complex<double> c = pole_of(p);
    Vector scales = variances(c, angles);
    for (Index j = 0; j < scales.size(); ++j) {
      scales[j] = scales[j] > 0 ? envelope(time.at(j + 1)) / std::sqrt(scales[j]) : 0;
    }
    // In this order the shaping filter's states stay uncoupled, which keeps a step cheap.
    const Filter filters = p.shaping ? p.shaping->then(high_pass) : high_pass;
    return std::make_shared<const Shared>(
        Shared{p, envelope, {c, angles, angles}, std::move(scales), {filters, time.step()}});
  }

  /// Returns the filter's pole for a frequency of 1.
  static std::complex<double> pole_of(const Parameters& p) {
    return {-p.zeta, std::sqrt(1 - p.zeta * p.zeta)};
  }

  /// Returns w_i dt for each pulse. This also serves as the amplitude of h_i, since a common factor cancels.
  static Vector angles_per_step(const Parameters& p, const TimeGrid& time) {
    detail::check_at_least(name, "omega_mid", p.omega_mid,
                           detail::check_positive(name, "omega_least", p.omega_least));
    detail::check_finite(name, "omega_rate", p.omega_rate);
    const auto omega = [&](Index point) {
      return std::max(p.omega_mid + p.omega_rate * (time.at(point) - p.mid_time), p.omega_least);
    };
    const double highest = std::max(omega(1), omega(time.steps()));
    if (highest >= time.nyquist()) {
      detail::refuse(name, "the filter's highest frequency", highest,
                     "below pi / step = " + detail::to_text(time.nyquist()) + " rad/s, or it is aliased");
    }
    Vector angles(time.steps());
    for (Index i = 0; i < angles.size(); ++i) angles[i] = omega(i + 1) * time.step();
    return angles;
  }

  /// Returns sum_i h_i^2 at each point, by the identity 2 (Im exp(c x))^2 = exp(2 x Re c) - Re exp(2 c x).
  static Vector variances(std::complex<double> c, const Vector& angles) {
    Vector sums = Vector::Zero(angles.size());
    for (const double sign : {1.0, -1.0}) {
      detail::SweptSum(2.0 * (sign > 0 ? c.real() : c), angles, angles)
          .run<double>([&](Index i) { return sign * angles[i] / 2; },
                       [&](Index j, const detail::Phasor<double>& part) { sums[j] += part.re; });
    }
    return sums;
  }

  TimeGrid time_;
  std::shared_ptr<const Shared> shared_;
};

}  // namespace telm
