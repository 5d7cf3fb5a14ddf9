// The annual rate of first passage at a site. It is the integral int P(s) |dH(s)| of the fragility curve P
// over the hazard curve H, with P sampled at the intensities s that matter to the integral.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "telm/assessment/detail/risk_integral.hpp"
#include "telm/assessment/risk_result.hpp"

namespace telm {
namespace detail {

/// Returns the status of the rate of threshold k. It is `unreliable` if a point that matters is unreliable,
/// or if too much of the rate comes from below the sampled points.
inline SamplingStatus status_of(const FragilityStudy& study, Index k, const RiskIntegral& risk) {
  const double target = study.options().sampling.cov;
  if (study.cancelled()) return SamplingStatus::cancelled;
  const std::vector<Probit>& nodes = risk.curve().nodes();
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double share =
        risk.share(nodes[i == 0 ? 0 : i - 1].x, nodes[std::min(i + 1, nodes.size() - 1)].x + 1e-9);
    if (point_at(study, k, nodes[i]).second.status == SamplingStatus::unreliable &&
        share > negligible_share(target))
      return SamplingStatus::unreliable;
  }
  if (risk.extrapolated() > most_extrapolated * target) return SamplingStatus::unreliable;
  return risk.sampling_cov() <= target ? SamplingStatus::converged : SamplingStatus::budget_spent;
}

/// Samples the risk of threshold k. If no failure is reached, the result is an upper bound.
inline AnnualRisk risk_of(FragilityStudy& study, Index k, const HazardCurve& hazard) {
  const std::vector<HazardBin> bins = hazard_bins(hazard);
  const std::optional<RiskIntegral> integral = sample_risk(study, k, hazard, bins);
  if (!integral) {
    const auto top = study.points(k).lower_bound(hazard.highest());
    const double bound = top == study.points(k).end() ? 1 : top->second.interval[1];
    AnnualRisk bounded = bounded_risk(hazard, bound);
    if (study.cancelled()) bounded = {bounded_rate(bounded.annual_rate, SamplingStatus::cancelled)};
    bounded.fragility = study.result(k);
    return bounded;
  }
  const ProbitCurve& curve = integral->curve();
  AnnualRisk risk = risk_from(
      sampled_rate(integral->rate(), integral->cov(), status_of(study, k, *integral)),
      [&](double x) { return curve.probability(x); }, hazard, study.options().sampling.cov,
      curve.fall(true) > 0);
  risk.fragility = study.result(k);
  return risk;
}

}  // namespace detail

/// Estimates the annual rate of first passage of each threshold at a site, to the c.o.v. in the options. Any
/// options.intensities are sampled first, and serve the integral too. Events below the hazard table are left
/// out, and those above it count as having its last intensity. The interval includes what both could add, and
/// if that matters the status is `unreliable`. Throws InvalidArgument for bad thresholds or options.
///
///     const AnnualRisk risk = annual_risk(drift, {0.5}, hazard, {.load = sa}).front();
///     std::cout << risk.annual_rate << ' ' << risk.probability_in(50);
template <FixedOrRandomResponse R>
std::vector<AnnualRisk> annual_risk(const R& response, const VectorInput& thresholds,
                                    const HazardCurve& hazard, const FragilityOptions& options = {}) {
  detail::FragilityStudy study("annual_risk", response, thresholds.values, options);
  std::vector<AnnualRisk> risks(thresholds.values.size());
  for (const Index k : study.rarest_first()) {
    study.sample_listed(k);
    risks[k] = detail::risk_of(study, k, hazard);
  }
  return risks;
}

}  // namespace telm
