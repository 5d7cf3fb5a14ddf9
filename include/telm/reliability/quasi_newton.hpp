// Sequential quadratic programming with a limited-memory BFGS inverse Hessian H of the Lagrangian
// |u|^2 / 2 + lambda g:
//   lambda = (g - grad g . H u) / (grad g . H grad g),   step = -H (u + lambda grad g).
// H starts as the identity, so the first step is that of HL-RF.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "telm/core/error.hpp"
#include "telm/reliability/solver.hpp"

namespace telm {

/// The default solver.
class QuasiNewton {
 public:
  /// `memory` is the number of past steps that H is built from.
  explicit QuasiNewton(int memory = 100)
      : memory_(static_cast<std::size_t>(detail::check_count("QuasiNewton", "memory", memory, 0))) {}

  std::optional<Iterate> next(const Iterate& at, const Evaluate& evaluate) {
    while (pairs_.size() > memory_) pairs_.erase(pairs_.begin());
    std::optional<Iterate> to = search_line(at, evaluate);
    if (to || pairs_.empty()) return to;
    pairs_.clear();
    radius_ = 0;
    return search_line(at, evaluate);
  }

 private:
  /// The share of the foreseen fall that a step must achieve: the usual one.
  static constexpr double armijo = 1e-4;
  /// The Lagrangian of a plane has curvature 1. Pairs far below it would make steps wild.
  static constexpr double least_curvature = 0.05;
  /// A step s, and the change y of the Lagrangian's gradient over it.
  struct Pair {
    Vector s;
    Vector y;
    double curvature;  ///< s . y
  };

  struct Step {
    Vector direction;
    double multiplier;
  };

  /// An Armijo search on the augmented Lagrangian, for which the step is a descent at any penalty.
  std::optional<Iterate> search_line(const Iterate& at, const Evaluate& evaluate) {
    const Step step = step_from(at);
    const double penalty = 20 / at.gradient.squaredNorm();
    const auto merit = [&](const Iterate& of) {
      return of.u.squaredNorm() / 2 + (step.multiplier + penalty * of.value / 2) * of.value;
    };
    const double start = merit(at);
    const double slope = at.u.dot(step.direction) - (step.multiplier + penalty * at.value) * at.value;
    // Near the solution the decrease is of the order of the rounding error in g.
    const double noise = 1e-12 * std::max(at.u.squaredNorm(), 1.0);
    const double length = step.direction.norm();
    // A start that is already on the limit is a good one, and a long first step could leave its valley.
    if (radius_ == 0) radius_ = 0.01 * at.u.norm() + 30 * std::abs(at.value) / at.gradient.norm();
    double share = std::min(detail::first_share(at, step.direction), radius_ / length);
    for (int trial = 0; trial < detail::most_backtracks; ++trial) {
      std::optional<Iterate> to = evaluate(at.u + share * step.direction);
      if (!to) {
        share /= 2;
        continue;
      }
      const double enough = start + armijo * share * slope + noise;
      const double reached = merit(*to);
      if (reached <= enough) {
        remember(at, *to);
        radius_ = trial == 0 ? std::max(radius_, 2 * share * length) : 1.5 * share * length;
        return to;
      }
      // In a curved valley a good step ends on the wall. The second-order correction steps back from there.
      if (trial == 0 && pairs_.size() > 2) {
        const std::size_t kept = pairs_.size();
        remember(at, *to);
        const Vector correction = step_from(*to).direction;
        if (correction.norm() < share * length) {
          std::optional<Iterate> corrected = evaluate(to->u + correction);
          if (corrected && merit(*corrected) <= enough) {
            remember(*to, *corrected);
            return corrected;
          }
        }
        pairs_.resize(kept);
      }
      const double parabola = -slope * share / (2 * (reached - start - share * slope));
      share *= std::isfinite(parabola) ? std::clamp(parabola, 0.1, 0.5) : 0.1;
      if (share * length < 1e-11) break;
    }
    return std::nullopt;
  }

  [[nodiscard]] Step step_from(const Iterate& at) const {
    const auto [h_u, h_gradient] = times_inverse_hessian({at.u, at.gradient});
    const double multiplier = (at.value - at.gradient.dot(h_u)) / at.gradient.dot(h_gradient);
    return {-h_u - multiplier * h_gradient, multiplier};
  }

  /// Nocedal's two loops, on two vectors at once so that each pair is fetched once for both.
  [[nodiscard]] std::array<Vector, 2> times_inverse_hessian(std::array<Vector, 2> x) const {
    std::vector<std::array<double, 2>> weights(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
      for (std::size_t k = 0; k < 2; ++k) {
        weights[i][k] = pairs_[i].s.dot(x[k]) / pairs_[i].curvature;
        x[k] -= weights[i][k] * pairs_[i].y;
      }
    }
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      for (std::size_t k = 0; k < 2; ++k)
        x[k] += (weights[i][k] - pairs_[i].y.dot(x[k]) / pairs_[i].curvature) * pairs_[i].s;
    }
    return x;
  }

  /// Pairs of weak curvature are left out, which keeps H positive definite.
  void remember(const Iterate& from, const Iterate& to) {
    const double multiplier = (to.value - to.gradient.dot(to.u)) / to.gradient.squaredNorm();
    Pair pair{to.u - from.u, {}, 0};
    pair.y = pair.s + multiplier * (to.gradient - from.gradient);
    pair.curvature = pair.s.dot(pair.y);
    if (!(pair.curvature > least_curvature * pair.s.squaredNorm())) return;
    pairs_.push_back(std::move(pair));
  }

  std::size_t memory_;
  std::vector<Pair> pairs_;
  double radius_ = 0;  ///< Of the first trial, from the steps so far.
};

}  // namespace telm
