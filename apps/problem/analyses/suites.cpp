#include "problem/analyses/suites.hpp"

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"

namespace analyze {

telm::Suite simulated_suite(const ProblemFile& file) {
  for (const ComponentSpec& entry : file.excitation) {
    if (entry.variability) return telm::Suite::simulated(entry.variability->deviations);
  }
  return uses_suite(file) ? telm::Suite::simulated() : telm::Suite::simulated({0, 0});
}

telm::Suite main_suite(const Problem& problem) {
  return problem.suite ? *problem.suite : simulated_suite(*problem.file);
}

telm::SuiteOptions suite_options(const Job& job, const Problem& problem) {
  return {.measure = intensity_in(problem).measure,
          .hazard = problem.site->hazard,
          .modelling_dispersion = problem.file->analysis<FragilityKeys>().options().modelling_dispersion,
          .barrier = problem.settings.barrier,
          .sampling = sampling_options(job)};
}

std::vector<Index> response_parts(const Problem& problem) {
  if (problem.levels == Outline::Levels::amounts || problem.file->responses.size() == 1) return {};
  std::vector<Index> parts(problem.file->responses.size());
  for (const Watched& response : problem.responses) ++parts[response.entry];
  return parts;
}

telm::SuiteAnalysis incremental_analysis(const Problem& problem, const telm::Suite& suite,
                                         const Numbers& thresholds, const telm::SuiteOptions& options) {
  return on_structure(problem, [&](const auto& any) {
    return telm::incremental_dynamic_analysis(any, suite, to_vector(thresholds), options);
  });
}

telm::SuiteAnalysis stripe_analysis(const Problem& problem, const telm::Suite& suite,
                                    const Numbers& thresholds, const telm::SuiteOptions& options) {
  return on_structure(problem, [&](const auto& any) {
    return telm::multiple_stripe_analysis(any, suite, to_vector(thresholds), options);
  });
}

std::string basis_of(const telm::Suite& suite, const telm::SuiteAnalysis& found) {
  const Index count = suite.is_recorded() ? std::ssize(suite.records()) : std::ssize(found.motions);
  return "under " + grouped(count) + (suite.is_recorded() ? " record" : " simulated motion") +
         (count == 1 ? "" : "s");
}

void judge_suite(const Job& job, std::string_view analysis, const telm::SuiteAnalysis& found) {
  const Problem& problem = job.problem;
  job.results.state(analysis, found.numerics);
  for (const std::string& note : found.notes) job.results.note(note);
  if (!found.numerics.doubt.empty()) {
    job.results.fall_short(telm::dependence_on_numerics(found.numerics.doubt));
  } else if (!found.converged()) {
    job.results.fall_short(std::string(analysis) + ": " + std::string(name(found.status)));
  }
  if (problem.file->sampling.method != telm::SamplingMethod::automatic)
    job.results.note(R"(The "method" of "sampling" does not apply to a suite of motions.)");
  const IntensitySpec& spec = intensity_spec(*problem.file);
  const std::vector<Index> measured = spec.measured_components(problem.actions);
  if (measured.size() != 1 || spec.has("component")) return;
  const auto is_other = [&](const telm::Action& action) {
    return action.kind == telm::Action::Kind::ground &&
           moves_otherwise(action, problem.actions[measured.front()]);
  };
  if (std::ranges::any_of(problem.actions, is_other))
    job.results.note(
        "The intensity is that of component " + std::to_string(measured.front()) +
        R"( alone. If the hazard is of two horizontal components, as most are, list both as its "component".)");
}

}  // namespace analyze
