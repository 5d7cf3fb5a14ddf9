// Inverse design for a site: finds the threshold, or the value of a parameter, at which the annual rate of
// failure equals a target. It applies the search of inverse_design.hpp to the results of annual_risk.
#pragma once

#include <cmath>
#include <functional>
#include <map>

#include "telm/assessment/inverse_design.hpp"
#include "telm/assessment/risk.hpp"
#include "telm/assessment/suite_analysis.hpp"

namespace telm {

/// A function that samples the annual risk at a design value, with the sampling options that it is given.
using RiskAt = std::function<AnnualRisk(double value, const SamplingOptions&)>;

/// Finds the value at which `risk_at` gives the target `annual_rate`, by the same search as value_for. In the
/// result, check.probability is an annual rate, and check.diagnostics holds the risk's notes. The interval
/// allows for events outside the hazard table. If those matter, the status is `unreliable` and
/// table_is_too_short is set. Throws InvalidArgument unless the target is above 0 and below 0.99.
inline DesignValue value_for_rate(const RiskAt& risk_at, double annual_rate, const DesignOptions& options) {
  struct LeftOut {
    double share = 0;
    bool matters = false;
  };
  // A rate is flatter in the value than a probability under one load, so this is twice value_for's step.
  constexpr double first_step = 2 * detail::first_design_step;
  std::map<double, LeftOut> left_out;
  const auto as_probability = [&](double value, const SamplingOptions& sampling) {
    const AnnualRisk risk = risk_at(value, sampling);
    left_out[value] = {risk.missing_below + risk.missing_above, risk.table_is_too_short};
    SampledProbability found{{std::min(risk.annual_rate, 1.0), risk.cov, risk.interval, risk.fragility.cost}};
    found.status = risk.status;
    found.cost = risk.fragility.cost;
    found.diagnostics.notes = risk.notes;
    if (!risk.fragility.points.empty()) found.numerics = risk.fragility.points.front().first_passage.numerics;
    if (!risk.fragility.step_check) return found;
    found.step_correction = risk.fragility.step_check->first_passage.step_correction;
    found.half_step_ratio = risk.fragility.step_check->first_passage.half_step_ratio;
    found.diagnostics.half_step_cov = risk.fragility.step_check->first_passage.diagnostics.half_step_cov;
    return found;
  };
  DesignValue design = detail::search_design("value_for_rate", as_probability, annual_rate, options,
                                             first_step, [&](double value) { return left_out[value].share; });
  design.table_is_too_short = left_out[design.checked_value].matters;
  return design;
}

/// Finds the threshold that a response passes at the target `annual_rate`, at a site with this hazard. `load`
/// is the intensity of the response's load as it is given. The search starts from the median peak under the
/// intensity that is exceeded at the target rate, so options.start only chooses the side by its sign.
///
///     const DesignValue capacity = threshold_for_rate(drift, hazard, 1.0 / 2475);
template <FixedOrRandomResponse R>
DesignValue threshold_for_rate(const R& response, const HazardCurve& hazard, double annual_rate,
                               const LoadIntensity& load = {}, DesignOptions options = {}) {
  const double intensity = hazard.level_at(annual_rate);
  const double scale =
      intensity / detail::check_positive("threshold_for_rate", "the load's intensity", load.value);
  options.start =
      detail::RoughThreshold(counted_source_of(detail::intensified(resolved(response), scale)), options)
          .of(0.5);
  const auto risk_at = [&](double threshold, const SamplingOptions& sampling) {
    return annual_risk(response, {threshold}, hazard, {.load = load, .sampling = sampling}).front();
  };
  return value_for_rate(risk_at, annual_rate, options);
}

/// Finds the threshold that a response passes at the target `annual_rate` under a suite of motions. `site`
/// gives the measure, the hazard and the barrier, and `options` the sampling. The search starts from the
/// median peak at the intensity that is exceeded at the target rate. Throws InvalidArgument if `site` has no
/// hazard.
template <FixedOrRandomResponse R>
DesignValue threshold_for_rate(const R& response, const Suite& suite, double annual_rate, SuiteOptions site,
                               DesignOptions options = {}) {
  constexpr Index few_motions = 32;
  detail::check(site.hazard.has_value(), "threshold_for_rate", "the options need a hazard");
  const SuiteAnalysis stripe =
      multiple_stripe_analysis(response, suite, Vector(),
                               {.measure = site.measure,
                                .intensities = {site.hazard.value().level_at(annual_rate)},
                                .motions = few_motions,
                                .sampling = options.sampling});
  const double side = detail::side_of(options.range ? (*options.range)[0] : options.start);
  Vector peaks(std::ssize(stripe.motions));
  for (Index i = 0; i < peaks.size(); ++i) {
    const MotionRun& run = stripe.motions[i].runs.front();
    peaks[i] = run.share_of(side, site.barrier, 0, run.highest.size());
  }
  const double median = detail::fractile_of(peaks, 0.5);
  options.start = side * (median > 0 ? median : 1);
  const auto risk_at = [&](double threshold, const SamplingOptions& sampling) {
    site.sampling = sampling;
    return incremental_dynamic_analysis(response, suite, {threshold}, site).fragilities.front().risk.value();
  };
  return value_for_rate(risk_at, annual_rate, options);
}

}  // namespace telm
