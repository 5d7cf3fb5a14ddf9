// Design in reverse: the threshold, or for each threshold the value of a parameter, that gives a target.
#include <telm/assessment/design_for_risk.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/file/assessment.hpp"

namespace analyze {
namespace {

void write_design(const Job& job, const Section& section, const std::string& where,
                  const telm::DesignValue& found) {
  const DesignSpec& spec = job.problem.assessment->design.value();
  section.set(spec.is_annual_rate ? "annual_rate" : "probability", spec.target);
  if (spec.parameter) section.set_text("parameter", spec.parameter->path);
  write_status(section, found.status);
  section.set_count("cost", found.cost);
  if (spec.is_annual_rate) section.set_flag("table_is_too_short", found.table_is_too_short);
  std::string short_table = found.table_is_too_short ? "." : "";
  if (found.table_is_too_short) {
    for (const std::string& note : found.check.diagnostics.notes) short_table.append(" ").append(note);
  }
  if (!found.message.empty()) {
    section.set_text("message", found.message);
    return job.result.fall_short(where + "design: " + found.message + short_table);
  }
  if (found.check.numerics) job.state("design", *found.check.numerics);
  section.set("value", found.value);
  section.set_list("interval", {found.interval[0], found.interval[1]});
  section.set("check/value", found.checked_value);
  section.set(spec.is_annual_rate ? "check/annual_rate" : "check/probability", found.check.probability);
  section.set_list("check/interval", {found.check.interval[0], found.check.interval[1]});
  note_coarse_step(job, where, found.check);
  for (const std::string& note : spec.is_annual_rate && !found.table_is_too_short
                                     ? found.check.diagnostics.notes
                                     : std::vector<std::string>())
    job.result.note(std::string(where).append("At the design value: ").append(note));
  if (!found.converged())
    job.result.fall_short(where + "design: " + std::string(name(found.status)) + short_table);
}

telm::DesignValue design_threshold(const Job& job, const DesignSpec& spec, telm::DesignOptions options) {
  const Problem& problem = job.problem;
  options.start = !problem.thresholds.empty() && std::ranges::max(problem.thresholds) < 0 ? -1 : 1;
  return on_structure(problem, [&](const auto& any) {
    return spec.is_annual_rate
               ? telm::threshold_for_rate(any, problem.assessment->hazard.value(), spec.target,
                                          intensity_of(problem, job.options), options)
               : telm::threshold_for(any, spec.target, options);
  });
}

telm::DesignValue design_parameter(const Job& job, const DesignSpec& spec, double threshold,
                                   telm::DesignOptions options) {
  const DesignParameter& parameter = spec.parameter.value();
  options.start = parameter.value;
  const auto probability_at = [&](double value, const telm::SamplingOptions& sampling) {
    job.progress.begin("design, trying " + general(value));
    return on_structure(with_parameter(job.problem, parameter, value),
                        [&](const auto& any) { return telm::first_passage(any, threshold, sampling); });
  };
  const auto risk_at = [&](double value, const telm::SamplingOptions& sampling) {
    job.progress.begin("design, trying " + general(value));
    const Problem changed = with_parameter(job.problem, parameter, value);
    return on_structure(changed, [&](const auto& any) {
      return telm::annual_risk(any, {threshold}, changed.assessment->hazard.value(),
                               {.load = intensity_of(changed, job.options), .sampling = sampling})
          .front();
    });
  };
  return spec.is_annual_rate ? telm::value_for_rate(risk_at, spec.target, options)
                             : telm::value_for(probability_at, spec.target, options);
}

}  // namespace

void run_design(const Job& job) {
  const DesignSpec& spec = job.problem.assessment->design.value();
  const telm::DesignOptions options{.range = spec.range, .sampling = options_of(job)};
  if (!spec.parameter)
    return write_design(job, job.result.figures["design"], "", design_threshold(job, spec, options));
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
    const double threshold = job.problem.thresholds[k];
    write_design(job, job.result.threshold(k)["design"], at_threshold(threshold),
                 design_parameter(job, spec, threshold, options));
  }
}

}  // namespace analyze
