// The x at which a sampled probability meets a target. Its beta is nearly straight in x, so this is the
// secant method: on rough samples while it is far, and then on one to the full precision.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/assessment/annual_rate.hpp"
#include "telm/assessment/detail/probit_curve.hpp"

namespace telm::detail {

class TargetSearch {
 public:
  /// Nothing where x is outside the model's range.
  using Sample = std::function<std::optional<SampledProbability>(double x, const SamplingOptions&)>;

  struct Trial : Probit {
    SampledProbability found;

    /// Its beta is then only a bound.
    [[nodiscard]] bool is_saturated() const { return !saw_failure(found) || found.probability > 0.995; }
  };

  struct Root {
    double x;
    double error;
  };

  TargetSearch(Sample sample, double target, SamplingOptions options, double low, double high)
      : sample_(std::move(sample)),
        target_(inverse_normal_tail(target)),
        options_(std::move(options)),
        low_(low),
        high_(high) {}

  [[nodiscard]] Index cost() const { return cost_; }
  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
  /// The one whose probability is the nearest to the target, of those to the full precision if there are any.
  [[nodiscard]] const Trial& best() const { return precise_ ? trials_[*precise_] : nearest(); }

  /// `step` is the first, and its sign a guess at the direction.
  std::optional<Root> run(double start, double step) {
    std::optional<double> x = start;
    for (int count = 0; x && count < most_trials; ++count) {
      const std::optional<Root> foreseen = trials_.empty() ? std::nullopt : root_from(nearest());
      const bool in_full = foreseen && foreseen->x == *x && std::abs(nearest().beta - target_) < near;
      if (!try_at(*x, in_full)) {
        if (trials_.empty()) return std::nullopt;
        (*x < nearest().x ? refused_below_ : refused_above_) = *x;
      } else if (trials_.back().found.status == SamplingStatus::cancelled) {
        return std::nullopt;
      } else if (in_full && std::abs(trials_.back().beta - target_) < settled + 2 * trials_.back().error) {
        const std::optional<Root> root = root_from(trials_.back());
        if (root && root->x >= low_ && root->x <= high_) return root;
      }
      x = short_of_refusals(next(step));
    }
    return std::nullopt;
  }

 private:
  static constexpr int most_trials = 24;
  static constexpr double rough_cov = 0.15;
  /// In beta. From `near` the next trial is in full, and from `settled` the rest of the way is taken on
  /// trust.
  static constexpr double near = 0.45;
  static constexpr double settled = 0.08;

  [[nodiscard]] const Trial& nearest() const {
    return *std::ranges::min_element(trials_, {}, [&](const Trial& trial) {
      return std::abs(trial.beta - target_) + (trial.is_saturated() ? 10 : 0);
    });
  }

  /// Half the way from the last trial to what the model refused, until no room is left.
  [[nodiscard]] std::optional<double> short_of_refusals(std::optional<double> x) const {
    if (!x || (*x > refused_below_ && *x < refused_above_)) return x;
    const auto [first, last] = std::ranges::minmax(trials_, {}, &Probit::x);
    const double edge = *x >= refused_above_ ? last.x : first.x;
    const double room = (*x >= refused_above_ ? refused_above_ : refused_below_) - edge;
    return std::abs(room) > 0.01 ? std::optional(edge + room / 2) : std::nullopt;
  }

  bool try_at(double x, bool in_full) {
    SamplingOptions options = options_;
    options.seed = seed_of_run(options.seed, std::ssize(trials_));
    options.compare_with_telm = false;
    if (!in_full) {
      options.cov = std::max(options.cov, rough_cov);
      options.max_samples = std::min<Index>(options.max_samples, 60'000);
      options.check_step = false;
    }
    const std::optional<SampledProbability> found = sample_(x, options);
    if (!found) return false;
    cost_ += found->cost;
    if (in_full) precise_ = trials_.size();
    Trial trial{probit_of(x, *found), *found};
    // A bound says only that the probability is too small to find.
    if (!saw_failure(*found)) trial = {{x, std::max(trial.beta, target_ + 3), 0}, *found};
    trials_.push_back(trial);
    return true;
  }

  /// By the chord to the closest trial that clearly differs.
  [[nodiscard]] std::optional<Root> root_from(const Trial& from) const {
    const Trial* other = nullptr;
    for (const Trial& trial : trials_) {
      const bool differs =
          std::abs(trial.beta - from.beta) > std::max(6 * std::hypot(trial.error, from.error), 0.05);
      if (differs && !trial.is_saturated() &&
          (other == nullptr || std::abs(trial.x - from.x) < std::abs(other->x - from.x)))
        other = &trial;
    }
    if (other == nullptr || from.is_saturated() || other->x == from.x) return std::nullopt;
    const double slope = (other->beta - from.beta) / (other->x - from.x);
    // A chord's slope is taken to be good to a quarter.
    return Root{from.x + (target_ - from.beta) / slope,
                std::hypot(from.error, (target_ - from.beta) / 4) / std::abs(slope)};
  }

  /// Between the two neighbours that lie on either side of the target, if any do. Otherwise outwards, by
  /// growing steps: downhill if there is a slope, and to each side in turn if not.
  [[nodiscard]] std::optional<double> next(double step) const {
    std::vector<Trial> sorted = trials_;
    std::ranges::sort(sorted, {}, &Probit::x);
    const Trial& from = nearest();
    const std::optional<Root> root = root_from(from);
    if (root && std::abs(from.beta - target_) < near && root->x >= low_ && root->x <= high_) return root->x;
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      const Trial& a = sorted[i - 1];
      const Trial& b = sorted[i];
      if ((a.beta - target_) * (b.beta - target_) > 0 || (!root && std::abs(from.beta - target_) < near))
        continue;
      const double place =
          a.is_saturated() || b.is_saturated() ? 0.5 : (target_ - a.beta) / (b.beta - a.beta);
      return std::lerp(a.x, b.x, std::clamp(place, 0.15, 0.85));
    }
    const double first = sorted.front().x;
    const double last = sorted.back().x;
    const double reach = std::max(std::abs(step), 2 * (last - first));
    const double rise = std::abs(sorted.back().beta - target_) - std::abs(sorted.front().beta - target_);
    bool upwards = std::abs(rise) > 0.3 ? rise < 0 : (step > 0) == (trials_.size() % 2 == 1);
    if (root && (root->x > last || root->x < first)) {
      const double x = std::clamp(std::clamp(root->x, first - reach, last + reach), low_, high_);
      if (x > last || x < first) return x;
    }
    if (upwards ? last >= high_ : first <= low_) upwards = !upwards;
    if (upwards ? last >= high_ : first <= low_) return std::nullopt;
    return upwards ? std::min(last + reach, high_) : std::max(first - reach, low_);
  }

  Sample sample_;
  double target_;
  SamplingOptions options_;
  double low_;
  double high_;
  double refused_below_ = -std::numeric_limits<double>::infinity();
  double refused_above_ = std::numeric_limits<double>::infinity();
  std::vector<Trial> trials_;
  std::optional<std::size_t> precise_;
  Index cost_ = 0;
};

}  // namespace telm::detail
