// The way from one start, and what its trials have shown.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "telm/reliability/any_solver.hpp"
#include "telm/reliability/design_point.hpp"
#include "telm/reliability/detail/bundle.hpp"
#include "telm/reliability/detail/ray.hpp"

namespace telm::detail {

/// When a descent is done.
struct Goal {
  double residual;  ///< At a smooth point.
  Index max_iterations;
  /// The solver hands over to bundle steps once beta has fallen by less than this share in `patience` trials.
  double settled;
  Index patience;
  double aimed_gap;       ///< Bundle steps stop here,
  double accepted_gap;    ///< or below this once the gap no longer halves.
  double precision;       ///< Of their points, along the ray.
  bool anchored = false;  ///< The start is known to be good, so a solver that strays from it hands over too.

  /// That of SearchOptions. A smooth problem must have every chance to meet the tolerance itself.
  [[nodiscard]] static Goal of(double tolerance, Index max_iterations) {
    return {tolerance,
            max_iterations,
            10 * tolerance,
            30,
            tolerance,
            std::sqrt(tolerance),
            std::max(tolerance / 10, 1e-11)};
  }

  /// For a start that is already near its point. The error of beta is about the square of the residual, so a
  /// residual of sqrt(tolerance) will do.
  [[nodiscard]] static Goal loose(double tolerance, Index max_iterations) {
    const double root = std::min(std::sqrt(tolerance), 0.01);
    return {.residual = root,
            .max_iterations = max_iterations,
            .settled = root / 5,
            .patience = 10,
            .aimed_gap = root / 10,
            .accepted_gap = root,
            .precision = std::min(root / 100, 1e-5),
            .anchored = true};
  }

  [[nodiscard]] Goal within(Index iterations) const {
    Goal goal = *this;
    goal.max_iterations = std::min(max_iterations, iterations);
    return goal;
  }
};

/// The trial that has shown the lowest beta, and how that has fallen.
class Progress {
 public:
  void add(const Iterate& trial, const Rays& rays) {
    const double estimate = rays.estimate(trial);
    if (estimate < beta()) nearest_ = trial;
    if (rays.is_beyond(trial) && (!beyond_ || trial.u.norm() < beyond_->u.norm())) beyond_ = trial;
    if (estimate <= 1.001 * beta()) last_close_ = trials();
    betas_.push_back(std::min(estimate, beta()));
  }

  void add_residual(double residual) {
    if (residual > halved_residual_ / 2) return;
    halved_residual_ = residual;
    last_halving_ = trials();
  }

  [[nodiscard]] Index trials() const { return std::ssize(betas_); }
  [[nodiscard]] double beta() const { return betas_.empty() ? out_of_reach : betas_.back(); }
  [[nodiscard]] const std::optional<Iterate>& nearest() const { return nearest_; }
  /// The nearest trial that was beyond the limit, which no other branch of g can belie.
  [[nodiscard]] const std::optional<Iterate>& beyond() const { return beyond_; }

  /// The share by which beta has fallen in the last trials; 1 if it was not known before them.
  [[nodiscard]] double fall(Index over) const {
    return trials() > over && beta() < out_of_reach ? 1 - beta() / betas_[trials() - 1 - over] : 1;
  }

  /// Neither beta nor the residual is falling, and the descent has not moved on to elsewhere.
  [[nodiscard]] bool has_settled(const Goal& goal) const {
    return fall(goal.patience) <= goal.settled && trials() - last_halving_ > goal.patience &&
           (goal.anchored || trials() - last_close_ <= goal.patience / 2);
  }

 private:
  std::vector<double> betas_;
  std::optional<Iterate> nearest_;
  std::optional<Iterate> beyond_;
  double halved_residual_ = out_of_reach;
  Index last_halving_ = 0;
  Index last_close_ = 0;
};

/// It can be followed roughly at first, and taken up again.
struct Descent {
  AnySolver solver;
  DesignPoint point = {};
  std::optional<Iterate> at = {};
  Progress progress = {};
  Bundle bundle = {};

  /// The distance of the tangent plane from the origin: beta, to second order in the residual.
  [[nodiscard]] double distance() const {
    return at ? std::abs(at->value - at->gradient.dot(at->u)) / at->gradient.norm() : out_of_reach;
  }
};

}  // namespace telm::detail
