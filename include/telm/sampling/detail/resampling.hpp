// Splitting and roulette. Path i of weight w_i is given n_i copies on average, each of weight w_i / n_i, so
// every weighted sum keeps its mean whatever the n_i are.
//
// With the true committor, n_i would go as w_i V_i. A fitted one errs, so paths are binned by ln V and each
// bin gets paths as the root of its sum of w V. That keeps paths at every stage of the way to failure.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/core/detail/lanes.hpp"

namespace telm::detail {

class Resampling {
 public:
  /// `size` is the population while all paths are alike; it grows to at most `capacity` as they spread, and
  /// shrinks as the chance of failure runs out.
  Resampling(double size, Index capacity) : size_(size), capacity_(capacity) {}

  [[nodiscard]] const std::vector<Index>& parents() const { return parents_; }

  /// Replaces the weights by those of the new paths, which fill whole lanes. A path of value 0 is dropped.
  /// None is left if all are.
  void run(std::vector<double>& weights, const std::vector<double>& values, double uniform) {
    sort_into_bins(weights, values);
    parents_.clear();
    if (order_.empty()) return weights.clear();
    const Index count = allot(weights, values);
    leave_settled_alone(count);
    renewed_.clear();
    double position = uniform;
    for (const Index i : order_) {
      if (copies_[i] == 1) {
        parents_.push_back(i);
        renewed_.push_back(weights[i]);
        continue;
      }
      for (position += copies_[i]; position >= 1 && std::ssize(parents_) < count; position -= 1) {
        parents_.push_back(i);
        renewed_.push_back(weights[i] / copies_[i]);
      }
    }
    parents_.resize(count, order_.back());  // Only rounding leaves a gap.
    renewed_.resize(count, 0);
    weights.swap(renewed_);
  }

 private:
  /// A bin spans a factor of 2 in V.
  void sort_into_bins(const std::vector<double>& weights, const std::vector<double>& values) {
    bins_.assign(weights.size(), -1);
    masses_.clear();
    starts_.assign(1, 0);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (!(weights[i] * values[i] > 0)) continue;
      const auto bin = static_cast<std::size_t>(std::max(1 - std::ilogb(values[i]), 0));
      if (bin >= masses_.size()) {
        masses_.resize(bin + 1, 0);
        starts_.resize(bin + 2, 0);
      }
      bins_[i] = static_cast<Index>(bin);
      masses_[bin] += weights[i] * values[i];
      ++starts_[bin + 1];
    }
    for (std::size_t bin = 1; bin < starts_.size(); ++bin) starts_[bin] += starts_[bin - 1];
    order_.resize(starts_.back());
    for (Index i = 0; i < std::ssize(bins_); ++i) {
      if (bins_[i] >= 0) order_[starts_[bins_[i]]++] = i;
    }
  }

  /// Sets the n_i, and returns their sum.
  Index allot(const std::vector<double>& weights, const std::vector<double>& values) {
    double total = 0;
    for (const double mass : masses_) total += mass;
    // The population follows a slow mean of the total, which one heavy path cannot upset.
    recent_total_ =
        recent_total_ > 0 ? 0.95 * recent_total_ + 0.05 * std::min(total, 4 * recent_total_) : total;
    most_total_ = std::max(most_total_, recent_total_);
    double roots = 0;
    for (double& mass : masses_) {
      const double root = std::sqrt(mass / most_total_);
      roots += root;
      mass = root > 0 ? root / mass : 0;
    }
    const Index lanes = std::llround(size_ * std::clamp(roots, 0.125, 8.0) / Lanes::width);
    const Index count = std::clamp<Index>(lanes * Lanes::width, Lanes::width, capacity_);
    copies_.resize(weights.size());
    for (const Index i : order_)
      copies_[i] = static_cast<double>(count) / roots * (masses_[bins_[i]] * (weights[i] * values[i]));
    return count;
  }

  /// A weight window: a path whose weight is nearly right is left alone, if the others can make up the count.
  void leave_settled_alone(Index count) {
    constexpr double window = 1.5;
    const auto is_settled = [&](Index i) { return copies_[i] > 1 / window && copies_[i] < window; };
    double loose = 0;
    double kept = 0;
    for (const Index i : order_) (is_settled(i) ? kept : loose) += is_settled(i) ? 1 : copies_[i];
    const double factor = (static_cast<double>(count) - kept) / loose;
    if (!(factor > 0.5 && factor < 2)) return;
    for (const Index i : order_) copies_[i] = is_settled(i) ? 1 : copies_[i] * factor;
  }

  double size_;
  Index capacity_;
  double recent_total_ = 0;
  double most_total_ = 0;
  std::vector<Index> bins_;
  std::vector<double> masses_;
  std::vector<Index> starts_;
  std::vector<Index> order_;
  std::vector<double> copies_;
  std::vector<Index> parents_;
  std::vector<double> renewed_;
};

}  // namespace telm::detail
