// The power that the noise puts into an oscillator over time, and the mean energy that results from it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "telm/averaging/detail/unit_oscillator.hpp"
#include "telm/core/detail/bisection.hpp"

namespace telm::detail {

class NoisePower {
 public:
  /// Follows the noise up to `horizon`, at least as finely as `step`. A stationary start has no beginning.
  NoisePower(const UnitOscillator& oscillator, double horizon, double step, bool stationary)
      : horizon_(horizon), stationary_(stationary) {
    constexpr double fewest = 4096;
    constexpr double most = 262'144;
    const double count = oscillator.has_envelope() ? std::clamp(std::ceil(horizon / step), fewest, most) : 1;
    interval_ = horizon / count;
    for (int i = 0; i < static_cast<int>(count); ++i) {
      powers_.push_back(
          check_finite(oscillator.function(), "the envelope", oscillator.power_at((i + 0.5) * interval_)));
      sums_.push_back(sums_.back() + powers_.back() * interval_);
    }
    peak_ = *std::max_element(powers_.begin(), powers_.end());
    is_steady_ = *std::min_element(powers_.begin(), powers_.end()) == peak_;
    const auto differs = [&](double power) { return std::abs(power - powers_.back()) > 1e-7 * peak_; };
    steady_from_ = interval_ * static_cast<double>(powers_.rend() -
                                                   std::find_if(powers_.rbegin(), powers_.rend(), differs));
    if (!(peak_ > 0))
      refuse(oscillator.function(),
             "there is no noise up to t = " + to_text(horizon) + ", so nothing is random");
  }

  [[nodiscard]] double horizon() const { return horizon_; }
  [[nodiscard]] bool starts_stationary() const { return stationary_; }
  [[nodiscard]] bool is_steady() const { return is_steady_; }
  /// Returns the time from which the noise holds its level, or has died away.
  [[nodiscard]] double steady_from() const { return steady_from_; }
  [[nodiscard]] double peak() const { return peak_; }
  /// Returns how long the noise would need at its peak to put in all its energy.
  [[nodiscard]] double strong_time() const { return sums_.back() / peak_; }

  /// Returns when the noise has put in a share of its energy.
  [[nodiscard]] double time_of(double share) const {
    return bisect(0, horizon_, [&](double time) { return sum_until(time) < share * sums_.back(); });
  }

  /// Returns the mean power between two times.
  [[nodiscard]] double mean(double from, double to) const {
    return is_steady_ ? peak_ : std::max(sum_until(to) - sum_until(from), 0.0) / (to - from);
  }

  /// The mean energy of a linear oscillator from rest, which is also the scale of its energy's tail.
  struct Temperature {
    double highest = 0;
    double last = 0;
  };

  /// Solves e' = power - damping e. The energy is infinite if it has no bound.
  [[nodiscard]] Temperature temperature(double damping) const {
    if (stationary_) {
      const double energy = damping > 0 ? peak_ / damping : std::numeric_limits<double>::infinity();
      return {energy, energy};
    }
    constexpr double largest_exponent = 600;
    const double exponent = std::min(-damping * interval_, largest_exponent);
    const double kept = std::exp(exponent);
    const double gained = exponent == 0 ? interval_ : interval_ * std::expm1(exponent) / exponent;
    Temperature found;
    for (const double power : powers_) {
      found.last = kept * found.last + gained * power;
      found.highest = std::max(found.highest, found.last);
    }
    return found;
  }

 private:
  [[nodiscard]] double sum_until(double time) const {
    const std::size_t i = std::min(static_cast<std::size_t>(time / interval_), powers_.size() - 1);
    return sums_[i] + powers_[i] * (time - static_cast<double>(i) * interval_);
  }

  double horizon_;
  bool stationary_;
  double interval_ = 0;
  double peak_ = 0;
  double steady_from_ = 0;
  bool is_steady_ = true;
  std::vector<double> powers_;     ///< At the middle of each interval.
  std::vector<double> sums_{0.0};  ///< The energy put in by the start of each.
};

}  // namespace telm::detail
