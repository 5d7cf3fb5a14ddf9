// The sensitivity of beta to the numbers that define the structure, with no new search.
#include <telm/tels/random_design_point.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/tail.hpp"
#include "problem/file/design_parameters.hpp"

namespace analyze {
namespace {

/// Nothing if the number cannot be varied by a little, as an exponent that must be whole cannot.
std::optional<double> slope_of(const Problem& problem, const DesignParameter& parameter,
                               const telm::ResponseDesignPoint& point) {
  const auto fixed = [&](double value) { return response_at(with_parameter(problem, parameter, value), {}); };
  const auto random = [&](double value) {
    return random_response(with_parameter(problem, parameter, value));
  };
  try {
    return problem.has_random_structure() ? telm::beta_sensitivity(random, parameter.value, point)
                                          : telm::beta_sensitivity(fixed, parameter.value, point);
  } catch (const telm::InvalidArgument&) {
    return {};
  }
}

}  // namespace

void add_sensitivity(const Job& job, const telm::TailAnalysis& analysis) {
  job.progress.begin("sensitivity");
  const std::vector<DesignParameter> parameters = design_parameters(job.problem);
  for (std::size_t k = 0; k < analysis.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = analysis.thresholds[k];
    if (!found.critical || !found.critical->converged()) continue;
    const Section list = job.result.threshold(k)["sensitivity"];
    for (const DesignParameter& parameter : parameters) {
      const std::optional<double> slope = slope_of(job.problem, parameter, found.critical->point);
      if (!slope) {
        job.result.note("There is no sensitivity to " + parameter.path +
                        ", which cannot be varied by a little.");
        continue;
      }
      const Section entry = list.at(list.size());
      entry.set_text("parameter", parameter.path);
      entry.set("value", parameter.value);
      entry.set("critical_beta", *slope);
      entry.set("critical_beta_per_percent", *slope * parameter.value / 100);
      if (!found.statistics) continue;
      if (const std::optional<double> at_instant = slope_of(job.problem, parameter, found.points.front()))
        entry.set("beta", *at_instant);
    }
  }
}

}  // namespace analyze
