// The annual rate of one threshold from its sampled fragility, with its error, and where to sample next.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "telm/assessment/detail/fragility_study.hpp"
#include "telm/assessment/hazard_curve.hpp"

namespace telm::detail {

inline double rate_over(const std::vector<HazardBin>& bins, const ProbitCurve& curve, double shift = 0) {
  double sum = 0;
  for (const HazardBin& bin : bins) sum += bin.rate * curve.probability(bin.x + shift);
  return sum;
}

class RiskIntegral {
 public:
  RiskIntegral(const std::vector<HazardBin>& bins, ProbitCurve curve, double intensity_cov)
      : bins_(&bins), curve_(std::move(curve)), rate_(rate_over(bins, curve_)) {
    // The points are independent, so their errors add in squares.
    for (std::size_t i = 0; i < curve_.nodes().size(); ++i) {
      const double error = curve_.nodes()[i].error;
      errors_.push_back(std::abs(rate_over(bins, curve_.with_beta_moved(i, -error)) -
                                 rate_over(bins, curve_.with_beta_moved(i, error))) /
                        (2 * rate_));
      variance_ += errors_.back() * errors_.back();
    }
    intensity_error_ = rate_over(bins, curve_, intensity_cov) / rate_ - 1;
  }

  [[nodiscard]] const ProbitCurve& curve() const { return curve_; }
  [[nodiscard]] double rate() const { return rate_; }
  /// Of the sampled points alone, which is what more samples can lower.
  [[nodiscard]] double sampling_cov() const { return std::sqrt(variance_); }
  /// Below its points the curve is extrapolated, and half of that part is taken as its error.
  [[nodiscard]] double cov() const {
    return std::hypot(sampling_cov(), intensity_error_, extrapolated() / 2);
  }
  [[nodiscard]] const std::vector<double>& errors() const { return errors_; }

  /// Of the rate, from the events between two values of ln s.
  [[nodiscard]] double share(double from, double to) const {
    double sum = 0;
    for (const HazardBin& bin : *bins_)
      sum += bin.x >= from && bin.x < to ? bin.rate * curve_.probability(bin.x) : 0;
    return sum / rate_;
  }

  [[nodiscard]] double extrapolated() const { return share(bins_->front().x, curve_.nodes().front().x); }

  /// The middle of the gap that is too wide for its share of the rate, if any is.
  [[nodiscard]] std::optional<double> widest_gap(double least_share) const {
    std::optional<double> middle;
    for (std::size_t i = 1; i < curve_.nodes().size(); ++i) {
      const Probit& weak = curve_.nodes()[i - 1];
      const Probit& strong = curve_.nodes()[i];
      // Near 1 a probability hardly moves with beta.
      const double fall = std::max(weak.beta, -2.0) - std::max(strong.beta, -2.0);
      const double width = strong.x - weak.x;
      const bool is_wide = (fall > FragilityStudy::widest_beta && width > 0.02) ||
                           (fall > 0.1 && width > 1.5 * FragilityStudy::widest_step);
      const double own = is_wide ? share(weak.x, strong.x) : 0;
      if (own <= least_share) continue;
      least_share = own;
      middle = std::exp((weak.x + strong.x) / 2);
    }
    return middle;
  }

 private:
  const std::vector<HazardBin>* bins_;
  ProbitCurve curve_;
  double rate_;
  std::vector<double> errors_;
  double variance_ = 0;
  double intensity_error_ = 0;
};

/// The sampled point of node i.
inline std::pair<double, SampledProbability> point_at(const FragilityStudy& study, Index k,
                                                      const Probit& node) {
  return *study.points(k).lower_bound(std::exp(node.x - 1e-12));
}

/// Samples from the top of the table down until the rest is negligible, fills the gaps that matter, and then
/// repeats the points that hold the most of the error. Nothing if no failure is reached.
inline std::optional<RiskIntegral> sample_risk(FragilityStudy& study, Index k, const HazardCurve& hazard,
                                               const std::vector<HazardBin>& bins) {
  constexpr int most_runs = 60;
  constexpr double check_from = 1;  // About where a risk has its largest part.
  const double target = study.options().sampling.cov;
  const double negligible = target / 5;
  const auto sample = [&](double intensity, double cov) { study.sample(k, intensity, cov, check_from); };
  for (int run = 0;; ++run) {
    const bool goes_on = run < most_runs && !study.cancelled();
    const std::optional<ProbitCurve> known = study.curve(k);
    const bool has_top = study.points(k).lower_bound(hazard.highest()) != study.points(k).end();
    if (goes_on && !has_top && !(known && known->nodes().back().beta < -2.5)) {
      sample(hazard.highest(), target);
      continue;
    }
    if (!known) return std::nullopt;
    const RiskIntegral risk(bins, *known, study.options().load.cov);
    if (!goes_on) return risk;
    if (risk.extrapolated() > negligible && saw_failure(study.points(k).begin()->second)) {
      sample(std::max(FragilityStudy::rounded(FragilityStudy::next_beyond(*known, false)), hazard.lowest()),
             target);
    } else if (const std::optional<double> middle = risk.widest_gap(negligible);
               middle && !study.points(k).contains(FragilityStudy::rounded(*middle))) {
      sample(FragilityStudy::rounded(*middle), target);
    } else if (risk.cov() > target && risk.sampling_cov() > target / 2) {
      const Index worst = std::ranges::max_element(risk.errors()) - risk.errors().begin();
      const auto [intensity, found] = point_at(study, k, known->nodes()[worst]);
      if (!found.converged() || found.cov == 0) return risk;
      sample(intensity, found.cov / 2);
    } else {
      return risk;
    }
  }
}

}  // namespace telm::detail
