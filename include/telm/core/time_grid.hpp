// The time points t_i = i dt, i = 0..n.
#pragma once

#include <cmath>

#include "telm/core/error.hpp"

namespace telm {

/// Equal steps from t = 0. It has one more point than steps.
class TimeGrid {
 public:
  struct Parameters {
    double step = 0;
    double duration = 0;  ///< A whole number of steps.
  };

  static constexpr Index max_steps = 100'000'000;

  explicit TimeGrid(const Parameters& parameters)
      : step_(detail::check_positive("TimeGrid", "step", parameters.step)) {
    const double count = detail::check_positive("TimeGrid", "duration", parameters.duration) / step_;
    const double whole =
        detail::check_between("TimeGrid", "duration / step", std::round(count), 1, max_steps);
    detail::check(std::abs(count - whole) <= 1e-3, "TimeGrid", "duration / step", count, "a whole number");
    steps_ = static_cast<Index>(whole);
  }

  [[nodiscard]] static TimeGrid from_steps(double step, Index steps) {
    return TimeGrid({.step = step, .duration = step * static_cast<double>(steps)});
  }

  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] Index steps() const { return steps_; }
  [[nodiscard]] Index points() const { return steps_ + 1; }
  [[nodiscard]] double duration() const { return at(steps_); }
  [[nodiscard]] double at(Index point) const { return step_ * static_cast<double>(point); }
  [[nodiscard]] Vector times() const { return Vector::LinSpaced(points(), 0, duration()); }
  /// The highest frequency that the grid resolves, pi / dt, in rad/s.
  [[nodiscard]] double nyquist() const { return detail::pi / step_; }

  friend bool operator==(const TimeGrid&, const TimeGrid&) = default;

 private:
  double step_;
  Index steps_ = 0;
};

}  // namespace telm
