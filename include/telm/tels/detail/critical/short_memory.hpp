// The inverse Hessian that the last few steps of a climb imply (limited-memory BFGS). Single precision is
// enough for a climb, and lets the memories of all lanes stay in the cache.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "telm/core/types.hpp"

namespace telm::detail {

/// It starts as the identity.
class ShortMemory {
 public:
  /// Adds a step and the change of the gradient over it. A weak or negative curvature is raised, which keeps
  /// the matrix positive definite (Powell's damping).
  void add(Eigen::VectorXf step, Eigen::VectorXf change) {
    const float squared = step.squaredNorm();
    const float least = least_curvature * squared;
    const float curvature = step.dot(change);
    if (!(least > 0) || !std::isfinite(curvature)) return;
    if (curvature < least) change += (least - curvature) / squared * step;
    if (pairs_.size() == most_pairs) pairs_.erase(pairs_.begin());
    pairs_.push_back({std::move(step), std::move(change), 1 / std::max(curvature, least)});
  }

  /// Returns the matrix times x, by Nocedal's two-loop recursion.
  [[nodiscard]] Eigen::VectorXf times(Eigen::VectorXf x) const {
    std::array<float, most_pairs> weights{};
    for (std::size_t i = pairs_.size(); i-- > 0;) {
      weights[i] = pairs_[i].per_curvature * pairs_[i].step.dot(x);
      x -= weights[i] * pairs_[i].change;
    }
    for (std::size_t i = 0; i < pairs_.size(); ++i)
      x += (weights[i] - pairs_[i].per_curvature * pairs_[i].change.dot(x)) * pairs_[i].step;
    return x;
  }

 private:
  /// On yielding structures a longer memory saves hardly any trials.
  static constexpr std::size_t most_pairs = 10;
  /// Powell's value.
  static constexpr float least_curvature = 0.2F;

  struct Pair {
    Eigen::VectorXf step;
    Eigen::VectorXf change;
    float per_curvature;
  };

  std::vector<Pair> pairs_;
};

}  // namespace telm::detail
