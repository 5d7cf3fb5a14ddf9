// The sensitivity of beta to the numbers that define the structure, with no new search.
#include <map>
#include <telm/tels/random_design_point.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/analyses/tail.hpp"
#include "problem/file/design_parameters.hpp"

namespace analyze {
namespace {

/// The derivatives of beta at one design point. What they share is found once.
struct Differenced {
  const telm::ResponseDesignPoint* point;
  std::vector<telm::BundlePoint> sides = {};
  double margin = 0;  ///< With the numbers of the file.
};

telm::ResponseLimitState<telm::AnyResponse> limit_at(const telm::AnyResponse& response,
                                                     const telm::ResponseDesignPoint& point) {
  return {response, point.threshold, point.probe};
}

telm::RandomLimitState<telm::AnyResponse> limit_at(const telm::RandomResponse<telm::AnyResponse>& response,
                                                   const telm::ResponseDesignPoint& point) {
  return {response, point.threshold, point.probe};
}

template <class R>
using LimitOf = decltype(limit_at(std::declval<R>(), std::declval<telm::ResponseDesignPoint>()));

template <class R>
double margin_of(const R& response, const Differenced& at) {
  LimitOf<R> limit = limit_at(response, *at.point);
  double sum = 0;
  for (const auto& [u, weight] : at.sides) sum += weight * limit.value(u);
  return sum;
}

template <class R>
Differenced differenced(const R& response, const telm::ResponseDesignPoint& point) {
  LimitOf<R> limit = limit_at(response, point);
  Differenced at{&point, telm::detail::sides_of(limit, point)};
  at.margin = margin_of(response, at);
  return at;
}

/// A parameter takes two readings of the file, and two histories for each design point.
template <class R>
void write_sensitivities(const Job& job, const telm::TailAnalysis& analysis, R (*build)(const Problem&)) {
  const R given = build(job.problem);
  std::map<std::size_t, Differenced> critical;  // By threshold.
  std::map<std::size_t, Differenced> instants;
  for (std::size_t k = 0; k < analysis.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = analysis.thresholds[k];
    if (!found.critical || !found.critical->converged()) continue;
    critical.emplace(k, differenced(given, found.critical->point));
    if (found.statistics) instants.emplace(k, differenced(given, found.points.front()));
  }
  for (const DesignParameter& parameter : design_parameters(job.problem)) {
    std::map<double, R> moved;
    // Nothing if the number cannot be varied by a little, as an exponent that must be whole cannot.
    const auto slope_at = [&](const Differenced& at) {
      const auto margin = [&](double value) {
        if (value == parameter.value) return at.margin;
        if (!moved.contains(value))
          moved.emplace(value, build(with_parameter(job.problem, parameter, value)));
        return margin_of(moved.at(value), at);
      };
      return where_it_applies(
          [&] { return telm::detail::beta_slope(margin, parameter.value, *at.point, 0); });
    };
    for (const auto& [k, at] : critical) {
      const std::optional<double> slope = slope_at(at);
      if (!slope) {
        job.result.note("There is no sensitivity to " + parameter.path +
                        ", which cannot be varied by a little.");
        continue;
      }
      const Section list = job.result.threshold(k)["sensitivity"];
      const Section entry = list.at(list.size());
      entry.set_text("parameter", parameter.path);
      entry.set("value", parameter.value);
      entry.set("critical_beta", *slope);
      entry.set("critical_beta_per_percent", *slope * parameter.value / 100);
      if (!instants.contains(k)) continue;
      if (const std::optional<double> at_instant = slope_at(instants.at(k))) entry.set("beta", *at_instant);
    }
  }
}

telm::AnyResponse fixed_response(const Problem& problem) { return response_at(problem, {}); }

}  // namespace

void add_sensitivity(const Job& job, const telm::TailAnalysis& analysis) {
  job.progress.begin("sensitivity");
  job.problem.has_random_structure() ? write_sensitivities(job, analysis, random_response)
                                     : write_sensitivities(job, analysis, fixed_response);
}

}  // namespace analyze
