// A climb searches a sphere |u| = R for the load whose peak goes furthest. If R is the lowest beta so far, a
// load that passes the level there is a nearer point, and the sphere then shrinks. Unlike a descent, a climb
// has no limit surface to stay on. So it needs half as many trials on a yielding structure, and each trial
// tells how good it is. It asks for one trial at a time and is handed the result, so that many can run side
// by side.
//
// The reach r = 1 - g / g(0) is 1 at the level. The climb raises ln r by quasi-Newton steps in a trust
// region.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/peak_descents.hpp"
#include "telm/tels/detail/critical/peak_trials.hpp"
#include "telm/tels/detail/critical/short_memory.hpp"

namespace telm::detail {

/// How a climb begins.
struct ClimbOptions {
  double radius = 0;
  /// The power of |u| as which the reach grows at the best load so far. Without it the radius is only a
  /// guess, and the sphere may grow too.
  std::optional<double> power = {};
  /// Whether the start is made of known design loads, so that it lies near the top of its hill.
  bool is_near = false;
};

class Climb {
 public:
  /// Only the direction of `start` counts.
  Climb(const PeakGoal& goal, const Vector& start, const ClimbOptions& options)
      : goal_(goal),
        options_(options),
        radius_(options.radius),
        trial_(radius_ * start.normalized()),
        trust_(options.is_near ? first_trust / 2 : first_trust) {}

  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] Index trials() const { return std::ssize(betas_); }
  [[nodiscard]] double radius() const { return radius_; }
  /// Tells whether the best load so far comes within a tenth of the level.
  [[nodiscard]] bool is_near_level() const { return at_ && std::abs(at_->height) < 0.1; }
  void stop() { has_ended_ = true; }
  /// Returns the point to evaluate next.
  [[nodiscard]] PeakRequest request() const { return {&goal_, &trial_}; }
  /// Returns the distance of the nearest trial that has passed the level.
  [[nodiscard]] double proven_beta() const { return proven_; }

  /// Takes the result of the request. `to_beat` is the beta beyond which the climb is of no use.
  void take(PeakTrial trial, double to_beat) {
    const bool was_moving = std::exchange(is_moving_, false);
    if (trial.at) {
      step_to(point_of(std::move(*trial.at), trial.instant, std::move(trial.history)), was_moving);
    } else {
      trust_ = last_step_ / 2;
      if (was_moving) radius_ = at_->u.norm();
    }
    betas_.push_back(at_ ? at_->beta : out_of_reach);
    has_ended_ = !at_ || is_done(to_beat);
    if (has_ended_) return;
    is_moving_ = is_off_level() && trials() - last_move_ >= trials_per_sphere;
    is_moving_ ? move_sphere() : step_uphill();
  }

  /// Returns the best load of a climb that has ended. Its beta is an estimate.
  [[nodiscard]] Candidate end() {
    Candidate found{.failure_mode = goal_.failure_mode(), .watch = goal_.watch(), .settled = settled_};
    if (!at_) return found;
    found.beta = at_->beta;
    found.u = std::move(at_->u);
    found.instant = at_->instant;
    found.power = at_->power;
    found.history = goal_.side() * at_->history.head(at_->instant + 1);
    return found;
  }

 private:
  /// The first step is at most this share of the radius, and half that from a near start.
  static constexpr double first_trust = 0.3;
  /// The trust region grows after a step that gains this share of what the gradient foresaw.
  static constexpr double good_gain = 0.3;
  /// Below this reach ln r goes on along its tangent, since a poor start can have a reach of 0 or less.
  static constexpr double least_logarithm = 0.5;
  /// The bounds on the power by which beta is estimated. The power of a poor start means little.
  static constexpr double least_power = 0.2, most_power = 3;
  /// The sphere moves when the estimate of beta is further from its radius than this share. It does so at
  /// most every few trials, and by no more than these factors, since the load must keep its phase.
  static constexpr double level_tolerance = 0.01, most_shrinking = 0.8, most_growth = 2;
  static constexpr Index trials_per_sphere = 4;
  /// A climb has settled once the part of u across the gradient is below this share, or beta falls by less
  /// than `settled_fall` in `patience` trials. A climb within `leading_excess` of the lead gets twice as
  /// many.
  static constexpr double settled_residual = 0.02, settled_fall = 1e-3, leading_excess = 3e-3;
  static constexpr Index patience = 6, most_trials = 100;
  /// After n trials, a climb's excess over its final beta is mostly below one of these numbers over n^2, and
  /// below so many times its fall in the last `patience` trials.
  static constexpr double far_excess_bound = 10, near_excess_bound = 2, falls_left = 1.5;

  struct Point {
    Vector u;
    double height;           ///< ln r
    Eigen::VectorXf uphill;  ///< The part of its gradient that lies along the sphere.
    double scale;            ///< The factor on ln r that gives it the curvature 1 where the limit is a plane.
    double power;            ///< d ln r / d ln |u|
    double beta;             ///< Where the ray would meet the level, if r went on as a power of |u|.
    Index instant;
    Vector history;
  };

  [[nodiscard]] Point point_of(Iterate trial, Index instant, Vector history) const {
    const double reach = 1 - trial.value / goal_.origin_value();
    const double floor = std::max(reach, least_logarithm);
    const double height = std::log(floor) + reach / floor - 1;
    const double per_g = -1 / (goal_.origin_value() * floor);
    const double along = trial.gradient.dot(trial.u);
    const double power = per_g * along;
    const double trusted = std::clamp(
        reach < 1 ? options_.power.value_or(std::max(power, reach < least_logarithm ? 1.0 : 0.0)) : power,
        least_power, most_power);
    Eigen::VectorXf uphill = (per_g * (trial.gradient - along / (radius_ * radius_) * trial.u)).cast<float>();
    const double scale = -radius_ / (per_g * trial.gradient.norm());
    return {std::move(trial.u),
            height,
            std::move(uphill),
            scale,
            power,
            radius_ * std::exp(-height / trusted),
            instant,
            std::move(history)};
  }

  /// Learns from a trial, and moves there if it is higher or on a new sphere.
  void step_to(Point to, bool is_new_sphere) {
    if (to.height >= 0) proven_ = std::min(proven_, radius_);
    if (at_ && !is_new_sphere) {
      memory_.add((to.u - at_->u).cast<float>(), static_cast<float>(at_->scale) * (at_->uphill - to.uphill));
      const double gain = to.height - at_->height;
      if (!(gain > 0)) {
        trust_ = last_step_ / 2;
        return;
      }
      if (gain > good_gain * foreseen_) trust_ = std::max(trust_, 2 * last_step_);
    }
    at_ = std::move(to);
  }

  /// Returns the share by which the estimate has fallen in the last `over` trials, or `unknown` if there have
  /// not been so many.
  [[nodiscard]] double fall(Index over, double unknown) const {
    return trials() > over ? betas_[trials() - 1 - over] / betas_.back() - 1 : unknown;
  }

  /// Tells whether the sphere should move.
  [[nodiscard]] bool is_off_level() const {
    const double excess = at_->beta / radius_ - 1;
    return excess < -level_tolerance || (!options_.power && excess > level_tolerance);
  }

  bool is_done(double to_beat) {
    const double excess = at_->beta / to_beat - 1;
    const bool leads = std::abs(excess) < leading_excess || (options_.power && excess < 0);
    settled_ = !is_off_level() && (std::abs(fall(leads ? 2 * patience : patience, 1)) < settled_fall ||
                                   at_->scale * at_->uphill.norm() < settled_residual * radius_);
    const double bound = options_.is_near ? near_excess_bound : far_excess_bound;
    const bool is_beaten = trials() >= (options_.is_near ? patience / 2 : patience) &&
                           excess * static_cast<double>(trials() * trials()) > bound &&
                           excess > falls_left * fall(patience, 0);
    return settled_ || is_beaten || trials() >= most_trials;
  }

  void move_sphere() {
    // While a start still improves, its estimate is too high. So the sphere grows by only half of what that
    // asks.
    const double wanted =
        at_->beta > radius_ * (1 + 3 * level_tolerance) ? std::sqrt(at_->beta * radius_) : at_->beta;
    radius_ = std::clamp(wanted, most_shrinking * radius_, most_growth * radius_);
    trial_ = radius_ * at_->u.normalized();
    trust_ = std::max(trust_, level_tolerance);
    last_move_ = trials();
  }

  void step_uphill() {
    const Eigen::VectorXf direction = memory_.times(at_->uphill);
    trial_ = at_->scale * direction.cast<double>();
    trial_ -= trial_.dot(at_->u) / (radius_ * radius_) * at_->u;
    const double length = trial_.norm() / radius_;
    last_step_ = std::min(length, trust_);
    const double share = last_step_ / std::max(length, tiny);
    foreseen_ = share * at_->scale * direction.dot(at_->uphill);
    trial_ = (at_->u + share * trial_) / std::hypot(1.0, last_step_);
  }

  PeakGoal goal_;
  ClimbOptions options_;
  double radius_;
  Vector trial_;
  double trust_;             ///< The longest step, as a share of the radius.
  std::optional<Point> at_;  ///< The highest point on the present sphere.
  ShortMemory memory_;
  std::vector<double> betas_;  ///< The estimate after each trial.
  double last_step_ = 0;
  double foreseen_ = 0;  ///< The gain that the gradient foresees for the trial.
  double proven_ = out_of_reach;
  Index last_move_ = 0;     ///< The trial after which the sphere last moved.
  bool is_moving_ = false;  ///< Whether the trial is the best point moved to a new sphere.
  bool settled_ = false;
  bool has_ended_ = false;
};

}  // namespace telm::detail
