// From the capacities C of a suite's motions to the fragility P(s) = P(C <= s), its lognormal fit and the
// annual rate, which is the mean of H(C). A dispersion for modelling multiplies each C by a lognormal factor.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/suite_means.hpp"
#include "telm/assessment/suite_result.hpp"
#include "telm/core/detail/bisection.hpp"

namespace telm::detail {

class Capacities {
 public:
  /// Takes the logarithms of the capacities, of which some may be infinite.
  Capacities(Vector logarithms, SuiteMeans means, double modelling_dispersion)
      : x_(std::move(logarithms)), means_(std::move(means)), modelling_(modelling_dispersion) {
    std::vector<Index> order(x_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](Index i) { return x_[i]; });
    for (const Index i : order) {
      if (std::isinf(x_[i])) break;
      if (steps_.empty() || x_[i] - steps_.back().x > modelling_ / 20) steps_.push_back({x_[i], 0});
      Step& step = steps_.back();
      step.weight += means_.weights()[i];
      step.x += (x_[i] - step.x) * means_.weights()[i] / step.weight;
    }
  }

  [[nodiscard]] const Vector& logarithms() const { return x_; }
  [[nodiscard]] const SuiteMeans& means() const { return means_; }

  /// Returns each motion's probability of failure at the intensity exp(x).
  [[nodiscard]] Vector failing(double x) const {
    return x_.unaryExpr([&](double capacity) { return chance(x, capacity); });
  }

  /// Returns for each motion the annual rate of the events in which it fails, if its capacity is exp(shift)
  /// times as high. Events below the hazard table are left out, and those above it have its last intensity.
  [[nodiscard]] Vector rates(const HazardCurve& hazard, double shift = 0) const {
    const auto sharp = [&](double x) {
      return std::exp(x) > hazard.highest() ? 0 : hazard(std::max(std::exp(x), hazard.lowest()));
    };
    if (modelling_ == 0) return x_.unaryExpr([&](double x) { return sharp(x + shift); });
    // A rate comes from the weak side, so the rule reaches farther there.
    constexpr double spacing = 0.2;
    constexpr int below = 40;
    constexpr int above = 20;
    Vector sums = Vector::Zero(x_.size());
    for (int j = -below; j <= above; ++j)
      sums += spacing * normal_pdf(spacing * j) *
              x_.unaryExpr([&](double x) { return sharp(x + shift + modelling_ * spacing * j); });
    return sums;
  }

  /// Returns the fragility at the intensities, or at some across the capacities if there are none.
  /// `capacity_error` is the relative error that all capacities may share.
  [[nodiscard]] SuiteFragility fragility(double threshold, std::vector<double> intensities, double typical,
                                         double capacity_error) const {
    SuiteFragility found{{.threshold = threshold}, x_.array().exp()};
    if (intensities.empty()) intensities = spanning_intensities(typical);
    Vector probabilities(std::ssize(intensities));
    for (const double intensity : intensities) {
      const SampledProbability share = means_.share(failing(std::log(intensity)));
      probabilities[std::ssize(found.points)] = std::isinf(share.cov) ? 0 : share.probability;
      found.points.push_back({intensity, intensity / typical, share});
    }
    found.median = median(capacity_error);
    found.lognormal = x_.allFinite() ? fit(as_vector(intensities), probabilities, capacity_error)
                                     : fit_lognormal(as_vector(intensities), probabilities);
    return found;
  }

  /// Returns the annual rate. `target` is the c.o.v. that was asked for.
  [[nodiscard]] AnnualRisk risk(const HazardCurve& hazard, bool is_recorded, double capacity_error,
                                double target) const {
    const Vector own = rates(hazard);
    const SuiteMeans::Mean mean = means_.of(own);
    AnnualRate rate;
    if (mean.value > 0) {
      const double of_motions = mean.error / mean.value;
      const double of_capacities = std::log(means_.of(rates(hazard, -capacity_error)).value / mean.value);
      const std::array<double, 2> reach =
          is_recorded ? means_.skewed_reach(own) : std::array{half_width_95(1), half_width_95(1)};
      const auto factor = [&](double errors) {
        return std::exp(std::hypot(errors * of_motions, normal_975 * of_capacities));
      };
      rate = {mean.value,
              std::hypot(of_motions, of_capacities),
              {mean.value / factor(reach[0]), mean.value * factor(reach[1])},
              is_recorded || of_motions <= target ? SamplingStatus::converged : SamplingStatus::budget_spent};
    }
    return risk_from(
        rate, [&](double x) { return probability(x); }, hazard, target);
  }

 private:
  /// The weight of the capacities near x. Those that the dispersion for modelling does not tell apart are
  /// joined.
  struct Step {
    double x;
    double weight;
  };

  [[nodiscard]] double chance(double x, double capacity) const {
    if (modelling_ > 0 && std::isfinite(capacity)) return normal_cdf((x - capacity) / modelling_);
    return capacity <= x ? 1 : 0;
  }

  [[nodiscard]] double probability(double x) const {
    double sum = 0;
    for (const Step& step : steps_) sum += step.weight * chance(x, step.x);
    return sum;
  }

  /// Returns the logarithm of the intensity at which the fragility reaches p, or else the end of its range.
  [[nodiscard]] double fractile(double p) const {
    constexpr double reach = 5;  // Dispersions for modelling, beyond which it has no weight.
    return bisect(
        steps_.front().x - reach * modelling_, steps_.back().x + reach * modelling_,
        [&](double x) { return probability(x) < p; }, 30);
  }

  [[nodiscard]] std::vector<double> spanning_intensities(double typical) const {
    constexpr Index count = 9;
    constexpr double margin = 0.02;  // It gives a width to a fragility that is a step.
    if (steps_.empty()) return {typical};
    const Vector all =
        log_spaced_periods(std::exp(fractile(0.01) - margin), std::exp(fractile(0.98) + margin), count);
    return {all.begin(), all.end()};
  }

  [[nodiscard]] std::optional<SampledFragility::Median> median(double capacity_error) const {
    constexpr double rounding = 1e-9;  // With an even number of records, a whole range has exactly one half.
    if (steps_.empty() || probability(std::numeric_limits<double>::max()) < 0.5) return std::nullopt;
    const double x = (fractile(0.5 - rounding) + fractile(0.5 + rounding)) / 2;
    const double reach = means_.quantile() * means_.of(failing(x)).error;
    // Where the interval would reach beyond the capacities, their deviation gives it, as for normal samples.
    const auto count = static_cast<double>(means_.units());
    const bool is_beyond = reach > 0.5 - 1 / count && x_.allFinite();
    const double least = is_beyond ? means_.quantile() * std::sqrt(pi / 2) * means_.of(x_).error : 0;
    const auto distance = [&](double p) {
      return std::hypot(std::max(std::abs(fractile(p) - x), least), normal_975 * capacity_error);
    };
    return {{std::exp(x), {std::exp(x - distance(0.5 - reach)), std::exp(x + distance(0.5 + reach))}}};
  }

  /// Returns the lognormal curve with the mean and the deviation of ln capacity.
  [[nodiscard]] LognormalFit fit(const Vector& intensities, const Vector& probabilities,
                                 double capacity_error) const {
    const auto count = static_cast<double>(means_.units());
    const SuiteMeans::Mean mean = means_.of(x_);
    const SuiteMeans::Mean square = means_.of((x_.array() - mean.value).square());
    const double deviation = std::max(std::sqrt(square.value * count / (count - 1)), 1e-9);
    LognormalFit found =
        with_misfit({std::exp(mean.value), std::hypot(deviation, modelling_)}, intensities, probabilities);
    const double of_median =
        std::exp(std::hypot(means_.quantile() * mean.error, normal_975 * capacity_error));
    // Few motions show too little of their own tails, so the error is at least that of normal samples.
    const double of_deviation =
        std::exp(means_.quantile() *
                 std::max(square.error / (2 * deviation * deviation), 1 / std::sqrt(2 * (count - 1))));
    found.median_interval = {found.median / of_median, found.median * of_median};
    found.dispersion_interval = {std::hypot(deviation / of_deviation, modelling_),
                                 std::hypot(deviation * of_deviation, modelling_)};
    return found;
  }

  Vector x_;
  SuiteMeans means_;
  double modelling_;
  std::vector<Step> steps_;
};

}  // namespace telm::detail
