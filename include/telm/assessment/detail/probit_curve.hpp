// A sampled probability between the places where it was sampled. Its reliability index beta = -Phi^-1(p) is
// nearly straight in the logarithm x of an intensity, so it is a cubic between them, and straight beyond.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/core/inverse_normal.hpp"
#include "telm/sampling/result.hpp"

namespace telm::detail {

struct Probit {
  double x = 0;
  double beta = 0;
  double error = 0;  ///< The standard error of beta.
};

inline bool saw_failure(const SampledProbability& found) { return std::isfinite(found.cov); }

/// Where every sample failed, half of one counts as safe.
inline Probit probit_of(double x, const Estimate& found) {
  const double half = 0.5 / static_cast<double>(std::max<Index>(found.samples, 2));
  const double p = std::clamp(found.probability, 1e-300, 1 - half);
  const double beta = inverse_normal_tail(p);
  return {x, beta, std::max(found.cov * p, p > 0.5 ? half : 0) / normal_pdf(beta)};
}

class ProbitCurve {
 public:
  /// In ascending x.
  explicit ProbitCurve(std::vector<Probit> nodes) : nodes_(std::move(nodes)) {}

  [[nodiscard]] const std::vector<Probit>& nodes() const { return nodes_; }

  /// How fast beta falls at the lower or the upper end; 0 if no node is clearly different from the end.
  [[nodiscard]] double fall(bool upper) const {
    const Index last = std::ssize(nodes_) - 1;
    const Probit& end = nodes_[upper ? last : 0];
    for (Index k = 1; k <= last; ++k) {
      const Probit& other = nodes_[upper ? last - k : k];
      const double rise = upper ? other.beta - end.beta : end.beta - other.beta;
      if (rise > std::min(4 * std::hypot(end.error, other.error), 0.5))
        return rise / std::abs(other.x - end.x);
    }
    return 0;
  }

  [[nodiscard]] double beta(double x) const {
    const Probit& first = nodes_.front();
    const Probit& last = nodes_.back();
    if (x <= first.x) return first.beta + fall(false) * (first.x - x);
    if (x >= last.x) return last.beta - fall(true) * (x - last.x);
    const Index i = std::ranges::upper_bound(nodes_, x, {}, &Probit::x) - nodes_.begin() - 1;
    const double width = nodes_[i + 1].x - nodes_[i].x;
    const double t = (x - nodes_[i].x) / width;
    const double own = chord(i);
    // Slopes within 0 to 3 times the chord's keep the cubic monotone.
    const auto bend = [&](Index k) {
      return std::clamp(slope(k), std::min(3 * own, 0.0), std::max(3 * own, 0.0)) - own;
    };
    return nodes_[i].beta + width * t * (own + (1 - t) * ((1 - t) * bend(i) - t * bend(i + 1)));
  }

  [[nodiscard]] double probability(double x) const { return normal_tail(beta(x)); }

  [[nodiscard]] ProbitCurve with_beta_moved(std::size_t node, double change) const {
    ProbitCurve moved = *this;
    moved.nodes_[node].beta += change;
    return moved;
  }

 private:
  [[nodiscard]] double chord(Index i) const {
    return (nodes_[i + 1].beta - nodes_[i].beta) / (nodes_[i + 1].x - nodes_[i].x);
  }

  /// Of the parabola through three neighbours.
  [[nodiscard]] double slope(Index k) const {
    if (nodes_.size() == 2) return chord(0);
    const Index i = std::clamp<Index>(k - 1, 0, std::ssize(nodes_) - 3);
    const double curvature = (chord(i + 1) - chord(i)) / (nodes_[i + 2].x - nodes_[i].x);
    return chord(i) + curvature * (2 * nodes_[k].x - nodes_[i].x - nodes_[i + 1].x);
  }

  std::vector<Probit> nodes_;
};

}  // namespace telm::detail
