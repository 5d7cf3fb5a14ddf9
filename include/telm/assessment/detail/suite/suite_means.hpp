// Means over the motions of a suite, with their errors. The independent units are the simulated motions, or
// the records: a record that meets several random structures counts once.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "telm/assessment/load_intensity.hpp"
#include "telm/core/detail/intervals.hpp"
#include "telm/core/random.hpp"
#include "telm/linear/sampled_motions.hpp"
#include "telm/sampling/result.hpp"

namespace telm::detail {

class SuiteMeans {
 public:
  struct Mean {
    double value = 0;
    double error = 0;  ///< The standard error.
  };

  /// The weights add up to 1. Motion i belongs to unit i % units.
  SuiteMeans(Vector weights, Index units) : weights_(std::move(weights)), units_(units) {}

  [[nodiscard]] const Vector& weights() const { return weights_; }
  [[nodiscard]] Index units() const { return units_; }
  /// Returns the factor on a standard error that gives half of a 95% interval.
  [[nodiscard]] double quantile() const { return student_975(static_cast<double>(units_ - 1)); }

  /// Returns the weighted mean of a value for each motion.
  [[nodiscard]] Mean of(const Vector& values) const {
    const double mean = weights_.dot(values);
    Vector parts = Vector::Zero(units_);
    for (Index i = 0; i < values.size(); ++i) parts[i % units_] += weights_[i] * (values[i] - mean);
    const auto count = static_cast<double>(units_);
    return {mean, std::sqrt(parts.squaredNorm() * count / std::max(count - 1, 1.0))};
  }

  /// Returns the mean of each motion's probability of failure. Its interval is Wilson's, for the number of
  /// plain samples that would be as precise.
  [[nodiscard]] SampledProbability share(const Vector& failing) const {
    const Mean mean = of(failing);
    const double p = std::min(mean.value, 1.0);
    const bool varies = mean.error > 1e-12 * p && p < 1;
    const double z2 = normal_975 * normal_975 /
                      (varies ? p * (1 - p) / (mean.error * mean.error) : static_cast<double>(units_));
    const double upper = std::min(1.0, (p + z2 / 2 + std::sqrt(z2 * (p * (1 - p) + z2 / 4))) / (1 + z2));
    SampledProbability found{{.probability = upper, .interval = {0, upper}, .samples = weights_.size()}};
    if (p == 0) return found;
    found.probability = p;
    found.cov = mean.error / p;
    found.interval = {p * p / ((1 + z2) * upper), std::max(p, upper)};
    found.status = SamplingStatus::converged;
    return found;
  }

  /// Draws as many units from the suite with replacement, and returns the numbers of their motions. Each
  /// value of `replicate` gives another.
  [[nodiscard]] std::vector<Index> resampled(Index replicate) const {
    std::vector<Index> drawn;
    for (Index unit = 0; unit < units_; ++unit) {
      const double uniform = RandomStream(0xb007).uniform(static_cast<std::uint64_t>(replicate),
                                                          static_cast<std::uint32_t>(unit));
      drawn.push_back(static_cast<Index>(uniform * static_cast<double>(units_)));
    }
    for (Index i = units_; i < weights_.size(); ++i) drawn.push_back(drawn[i - units_] + units_);
    return drawn;
  }

  /// Returns how far the 95% interval of a positive mean reaches down and up, in standard errors of its
  /// logarithm, for motions of equal weight. A few large terms make such a mean skewed, so this is the
  /// studentised bootstrap, but never narrower than Student's interval.
  [[nodiscard]] std::array<double, 2> skewed_reach(const Vector& values) const {
    constexpr Index replicates = 1000;
    constexpr double farthest = 4;  // In Student's half widths. A tiny suite has resamples that hardly vary.
    const double mean = of(values).value;
    std::vector<double> pivots;
    for (Index replicate = 0; replicate < replicates; ++replicate) {
      const Mean again = of(values(resampled(replicate)));
      if (again.error > 0) pivots.push_back(std::log(mean / again.value) * again.value / again.error);
    }
    if (pivots.empty()) return {quantile(), quantile()};
    const Vector all = as_vector(pivots);
    return {std::clamp(-fractile_of(all, 0.025), quantile(), farthest * quantile()),
            std::clamp(fractile_of(all, 0.975), quantile(), farthest * quantile())};
  }

 private:
  Vector weights_;
  Index units_;
};

/// Returns the median of the motions' own intensities, from those of equal weight.
inline LoadIntensity median_of_suite(const Vector& intensities) {
  const Vector logarithms = intensities.array().log();
  const auto count = static_cast<double>(intensities.size());
  const double variance = (logarithms.array() - logarithms.mean()).square().sum() / std::max(count - 1, 1.0);
  return {fractile_of(intensities, 0.5), std::sqrt(pi / 2 * variance / count)};
}

}  // namespace telm::detail
