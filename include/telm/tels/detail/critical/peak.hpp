// The peak of a history over a range of instants, from which the limit state
//   g = min_t side (x - X(t))
// of passing the level x is read. The side is the sign of x.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "telm/tels/response_family.hpp"

namespace telm::detail {

/// The range of time points, both ends included, over which the peak is taken.
struct Watch {
  Index first = 0;
  Index last = 0;
  /// Whether a peak is read between the time points too. That is wrong for a response that levels off, as a
  /// force does at yield: a small overshoot is there worth much beta.
  bool interpolates = true;
};

/// Returns the steps by which a peak may move in one descent.
inline Index peak_slack(const TimeGrid& time) {
  // A twentieth of the duration lets the peak find its phase, but keeps it from jumping to a distant one.
  constexpr Index parts = 20;
  return std::max<Index>(time.steps() / parts, 2);
}

/// Returns the time points within peak_slack() of an instant, as far as failure counts there.
inline Watch watch_around(const ResponseFamily& family, Index instant) {
  const Index first = std::max<Index>(family.earliest(), 1);
  const Index slack = peak_slack(family.time());
  return {std::max(instant - slack, first), std::clamp(instant + slack, first, family.time().steps())};
}

/// The height of a peak, as the sum of shares[k] X(point - k).
struct Peak {
  Index instant;  ///< The highest time point.
  Index point = instant;
  std::vector<double> shares = {1};
  /// For a history that runs away, how much further it would have gone along its tangent by the last instant
  /// watched.
  double beyond = 0;

  [[nodiscard]] double of(const Vector& x) const {
    double sum = 0;
    for (Index k = 0; k < std::ssize(shares); ++k) sum += shares[k] * x[point - k];
    return sum;
  }
};

/// A failure mode with the time points at which it is watched. It reads g from a history.
class PeakGoal {
 public:
  PeakGoal(const ResponseFamily& family, const FailureMode& failure_mode, const Watch& watch)
      : failure_mode_(failure_mode), watch_(watch), step_(family.time().step()) {
    const auto origin =
        family.origin().col(failure_mode.quantity).segment(watch.first, watch.last - watch.first + 1);
    origin_value_ =
        side() > 0 ? failure_mode.level - origin.maxCoeff() : origin.minCoeff() - failure_mode.level;
  }

  [[nodiscard]] const FailureMode& failure_mode() const { return failure_mode_; }
  [[nodiscard]] const Watch& watch() const { return watch_; }
  [[nodiscard]] double side() const { return failure_mode_.side(); }
  /// Returns g at u = 0.
  [[nodiscard]] double origin_value() const { return origin_value_; }

  /// Returns the peak of the history x, which was followed up to the time point `reached`. It returns nothing
  /// if the history runs away without having passed the level.
  [[nodiscard]] std::optional<Peak> peak_of(const Vector& x, Index reached) const {
    return reached >= watch_.last ? highest_peak(x) : crossing_before_runaway(x, reached);
  }

  /// Returns the message for a history that has no peak.
  [[nodiscard]] std::string runaway_text(Index reached) const {
    return "the response runs away, or its step cannot be solved, at t = " +
           to_text(step_ * static_cast<double>(reached + 1)) + " without having passed the threshold";
  }

  /// Returns g, and turns `gradient` from that of the peak's height times the side into that of g.
  double value(const Vector& x, const Peak& peak, Vector& gradient) const {
    const double g = side() * (failure_mode_.level - peak.of(x)) - peak.beyond;
    // Once -g is twice g(0) it goes on as a logarithm, so that a collapse does not swamp a line search.
    const double far = 2 * origin_value_;
    const bool tamed = far > 0 && -g > far;
    gradient *= tamed ? far / g : -1;
    return tamed ? -far * (1 + std::log(-g / far)) : g;
  }

 private:
  /// At a smooth peak three neighbouring second differences are nearly equal. This ratio between them marks a
  /// corner.
  static constexpr double corner_ratio = 3;

  /// Returns the top of the parabola through the highest point and its neighbours. With the highest point
  /// alone, the gradient would jump whenever the peak moved on by a step.
  [[nodiscard]] Peak highest_peak(const Vector& x) const {
    Index top = watch_.last;
    const auto watched = x.segment(watch_.first, watch_.last - watch_.first + 1);
    const double extreme = side() > 0 ? watched.maxCoeff() : watched.minCoeff();
    while (top > watch_.first && x[top] != extreme) --top;
    if (!watch_.interpolates || top == watch_.first || top == watch_.last || is_corner(x, top)) return {top};
    const double rise = x[top] - x[top - 1];
    const double fall = x[top] - x[top + 1];
    const double t = (rise - fall) / (2 * (rise + fall));
    return {top, top + 1, {t * (t + 1) / 2, 1 - t * t, t * (t - 1) / 2}};
  }

  /// Tells whether the history has a corner at point i, which a parabola would overshoot. A force or an
  /// acceleration has one if it peaks at the moment of yield.
  [[nodiscard]] bool is_corner(const Vector& x, Index i) const {
    const auto bend = [&](Index at) {
      const Index middle = at > 0 && at < watch_.last ? at : i;
      return std::abs(x[middle - 1] - 2 * x[middle] + x[middle + 1]);
    };
    const auto [least, most] = std::minmax({bend(i - 1), bend(i), bend(i + 1)});
    return most > corner_ratio * least;
  }

  /// Returns the first crossing of the level by a history that later runs away, continued along its tangent.
  [[nodiscard]] std::optional<Peak> crossing_before_runaway(const Vector& x, Index reached) const {
    for (Index i = 1; i <= reached; ++i) {
      if (side() * (x[i] - failure_mode_.level) < 0) continue;
      const double rate = std::max(side() * (x[i] - x[i - 1]), 0.0);
      return Peak{.instant = i, .beyond = rate * static_cast<double>(watch_.last - i)};
    }
    return std::nullopt;
  }

  FailureMode failure_mode_;
  Watch watch_;
  double step_;
  double origin_value_;
};

}  // namespace telm::detail
