// Gives Rezaeian and Der Kiureghian's model the response spectrum of a record.
//
// The model has one resonance, and a real record has several, with a slope of its own at long periods. So the
// bandwidth is first chosen to come as close to the record's spectrum as it can, and an equaliser
// (equaliser.hpp) then removes the gap that is left. As in compatible_load, two steps alternate: the
// equaliser is fitted to the standard deviations of oscillators, and samples show how far the median peaks
// still are from the target.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "telm/core/detail/bisection.hpp"
#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/linear/detail/equaliser.hpp"
#include "telm/linear/sampled_motions.hpp"

namespace telm::detail {

class RecordSpectrumFit {
 public:
  using Parameters = RezaeianDerKiureghian::Parameters;

  /// So many of the fitted periods make an octave.
  static constexpr Index periods_an_octave = 6;
  /// Below this period, in seconds, a spectrum is mostly the peak acceleration, which the longer periods have
  /// already determined. Errors there count for less.
  static constexpr double short_period = 0.1;

  /// `model` has the record's envelope and frequency. Its bandwidth is not read. The model's samples may
  /// last `added_time` longer than the record.
  RecordSpectrumFit(ConstVectorRef record, double step, const Parameters& model, double added_time)
      : time_(grid_for(model, step * static_cast<double>(record.size() - 1) + added_time)),
        periods_(periods_for(model, time_)),
        log_target_(smoothed_log_spectrum(record, step, periods_)),
        importance_((periods_.array() / std::min(short_period, 2 * pi / model.omega_mid)).square().min(1.0)) {
  }

  [[nodiscard]] const Vector& periods() const { return periods_; }
  /// Returns the record's spectrum, smoothed.
  [[nodiscard]] Vector target() const { return log_target_.array().exp(); }
  /// Returns the model's median spectrum, from samples that the fit has not seen.
  [[nodiscard]] Vector median(const Parameters& model) const {
    return log_median(model, samples_by_round.back(), samples_by_round.size() + 1).array().exp();
  }

  /// Returns the median significant duration of the model's motions.
  [[nodiscard]] double duration(const Parameters& model) const {
    constexpr Index samples = 128;  // They give it to about 2%.
    return sample_motions(RezaeianDerKiureghian(model, time_), {0.0},
                          {.samples = samples, .seed = seed, .executor = Threads(1)})
        .fractile()
        .significant_duration;
  }

  /// Returns the zeta at which the model's spectrum, with no shaping, is most like the target in shape. The
  /// resonance is kept at least as wide as it moves, or no fixed filter would suit the motion at all times.
  [[nodiscard]] double best_zeta(Parameters model) const {
    const auto error = [&](double log_zeta) {
      model.zeta = std::exp(log_zeta);
      const Eigen::ArrayXd gap = log_median(model, zeta_samples, 0) - log_target_;
      const Eigen::ArrayXd weights = importance_.array().square();
      return (weights * (gap - (weights * gap).sum() / weights.sum()).square()).sum();
    };
    const auto is_too_low = [&](double at) { return error(at + zeta_change) < error(at - zeta_change); };
    const double sweep = std::abs(model.omega_rate) * model.significant_duration / model.omega_mid;
    const double least = std::clamp(sweep / 2, least_zeta, most_zeta);
    return std::exp(bisect(std::log(least), std::log(most_zeta), is_too_low, zeta_halvings));
  }

  /// Returns the filter under which the model's median spectrum is the target.
  [[nodiscard]] Filter shaping(Parameters model) const {
    model.shaping.reset();
    const Vector omega = 2 * pi * periods_.cwiseInverse();
    const double lowest = omega.minCoeff() / reach_below;
    const Vector frequencies = log_spaced_periods(
        lowest, time_.nyquist(), std::llround(std::log(time_.nyquist() / lowest) / frequency_spacing));
    const Matrix weights = variance_weights(model, omega, frequencies);
    Equaliser equaliser(frequencies, weights, omega, fastest_pole * time_.nyquist(),
                        model.significant_duration);
    Vector log_deviations = weights.rowwise().sum().array().log() / 2;
    for (std::size_t round = 0; round < samples_by_round.size(); ++round) {
      const Vector gap = log_target_ - log_median(model, samples_by_round.at(round), round + 1);
      equaliser.fit(log_deviations + gap, looseness * importance_, round > 0);
      log_deviations = equaliser.log_deviations();
      model.shaping = equaliser.filter().then(Filter({.d = std::sqrt(equaliser.level())}));
    }
    return model.shaping.value();
  }

 private:
  /// The usual time step of an earthquake analysis, and the longest period of a structure, in seconds.
  static constexpr double usual_step = 0.01;
  static constexpr double usual_longest = 10;
  /// A load that is linear between fewer points in a period has lost too much of that frequency.
  static constexpr double least_steps_a_period = 5;
  /// The standard deviation of the Gaussian window that smooths the record's spectrum, in the logarithm of
  /// the period. The window is half an octave wide at half its height. That removes the chance peaks of one
  /// record, and keeps the resonance of a soft site.
  static constexpr double smoothing = 0.15;
  /// The model needs a zeta strictly between 0 and 1. Below the least, one oscillator rings for longer than
  /// the motion lasts.
  static constexpr double least_zeta = 0.04;
  static constexpr double most_zeta = 0.9;
  /// The slope of the error is taken over this change in log zeta either way, with the same few samples.
  static constexpr double zeta_change = 0.1;
  static constexpr Index zeta_samples = 32;
  static constexpr int zeta_halvings = 5;  // They give zeta to 5%, far within the scatter of one record.
  /// The samples that measure the median before each round. The last give it to 2%.
  static constexpr std::array<Index, 5> samples_by_round{64, 64, 128, 256, 512};
  /// The equaliser adds sections until it is within 1.5% of a target. With the errors scaled by this it stops
  /// at 6%, which is well within the scatter of one record, and leaves a cheaper filter.
  static constexpr double looseness = 0.25;
  /// The load's spectrum is read at this spacing in log frequency, about an oscillator's damping ratio, and
  /// down to this factor below the slowest oscillator.
  static constexpr double frequency_spacing = 0.04;
  static constexpr double reach_below = 6;
  /// In units of pi / dt. A faster pole would not be resolved.
  static constexpr double fastest_pole = 0.45;
  static constexpr double damping = 0.05;
  static constexpr std::uint64_t seed = 0x2e2b;

  static double omega_at(const Parameters& p, double t) {
    return std::max(p.omega_mid + p.omega_rate * (t - p.mid_time), p.omega_least);
  }

  /// Returns the grid of the samples. It ends with the record, or once the shaking has long died away. Its
  /// step is the usual one, unless the motion is unusually fast or slow.
  static TimeGrid grid_for(const Parameters& p, double length) {
    constexpr double least_angle = 0.02;  // In radians a step, at the middle frequency.
    constexpr double most_angle = 0.6;
    constexpr double most_angle_ever = 2;  // At the highest frequency, which is aliased at pi.
    const double duration = std::min(length, p.mid_time + 2 * p.significant_duration + usual_longest);
    const double step = std::min(std::clamp(usual_step, least_angle / p.omega_mid, most_angle / p.omega_mid),
                                 most_angle_ever / std::max(omega_at(p, 0), omega_at(p, duration)));
    return TimeGrid::from_steps(step, std::llround(duration / step));
  }

  /// Returns the periods to fit. They reach the usual longest, unless the record is far shorter than that or
  /// its own period is longer.
  static Vector periods_for(const Parameters& p, const TimeGrid& time) {
    const double shortest = least_steps_a_period * time.step();
    const double longest = std::max(std::min(usual_longest, 2 * time.duration()), 4 * pi / p.omega_mid);
    return log_spaced_periods(shortest, longest,
                              1 + std::llround(periods_an_octave * std::log2(longest / shortest)));
  }

  static Vector smoothed_log_spectrum(ConstVectorRef record, double step, const Vector& periods) {
    constexpr Index fineness = 4;  // Enough to see each peak of an oscillator with 5% damping.
    const double margin = std::exp(3 * smoothing);
    const Vector fine = log_spaced_periods(periods.minCoeff() / margin, periods.maxCoeff() * margin,
                                           fineness * periods.size());
    const Vector logarithms = spectral_accelerations(record, step, fine, damping).array().log();
    return periods.unaryExpr([&](double period) {
      const Vector window = (-((fine / period).array().log() / smoothing).square() / 2).exp();
      return window.dot(logarithms) / window.sum();
    });
  }

  [[nodiscard]] Vector log_median(const Parameters& model, Index samples, std::uint64_t round) const {
    return sample_motions(RezaeianDerKiureghian(model, time_), periods_,
                          {.damping = damping,
                           .samples = samples,
                           .seed = seed + round,
                           .executor = Threads(1),
                           .measures = WantedMeasures::none})
        .spectrum()
        .array()
        .log();
  }

  /// Returns |H|^2 of an oscillator's pseudo-acceleration at each frequency.
  static Eigen::ArrayXd oscillator_power(const Vector& frequencies, double omega, double zeta) {
    const Eigen::ArrayXd square = (frequencies / omega).array().square();
    return ((1 - square).square() + 4 * zeta * zeta * square).inverse();
  }

  /// Returns the matrix that turns the power of the shaping filter at the frequencies into the variance of
  /// each oscillator, up to a factor for each. Only its shape matters, since the samples correct the rest.
  static Matrix variance_weights(const Parameters& p, const Vector& omega, const Vector& frequencies) {
    // The model's own spectrum is averaged over its strong part, during which its resonance moves.
    constexpr Index times = 16;
    Eigen::ArrayXd density = Eigen::ArrayXd::Zero(frequencies.size());
    for (const double share : Vector(Vector::LinSpaced(times, -0.3, 0.4))) {
      const double resonance = omega_at(p, p.mid_time + share * p.significant_duration);
      density += oscillator_power(frequencies, resonance, p.zeta) / resonance;
    }
    const Eigen::ArrayXd high_pass = ((p.omega_high_pass / frequencies.array()).square() + 1).inverse();
    density *= high_pass.square() * frequencies.array();
    Matrix weights(omega.size(), frequencies.size());
    for (Index j = 0; j < omega.size(); ++j) {
      // Shaking that lasts only a few periods widens the resonance, as more damping would.
      const double zeta = std::min(damping + 1 / (omega[j] * p.significant_duration), 1.0);
      weights.row(j) = (density * oscillator_power(frequencies, omega[j], zeta)).transpose();
    }
    return weights;
  }

  TimeGrid time_;
  Vector periods_;
  Vector log_target_;
  Vector importance_;
};

}  // namespace telm::detail
