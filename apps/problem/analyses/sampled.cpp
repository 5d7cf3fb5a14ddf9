#include "problem/analyses/sampled.hpp"

#include "problem/file/assessment.hpp"

namespace analyze {

telm::SamplingOptions options_of(const Problem& problem, const RunOptions& run, Progress& progress) {
  telm::SamplingOptions options = problem.settings.sampling;
  options.compare_with_telm = false;
  options.executor = telm::Threads(run.threads);
  options.progress = [&progress](const telm::SamplingProgress& now) {
    progress.update(grouped(now.cost) + " histories" +
                    (std::isfinite(now.estimate.cov) ? ", c.o.v. " + general(now.estimate.cov, 2) : ""));
    return true;
  };
  return options;
}

Vector thresholds_of(const Problem& problem) {
  return Eigen::Map<const Vector>(problem.thresholds.data(), std::ssize(problem.thresholds));
}

void write_status(const Section& section, telm::SamplingStatus status) {
  const Names statuses{"converged", "budget_spent", "no_failure", "unreliable", "cancelled"};
  section.set_flag("converged", status == telm::SamplingStatus::converged);
  section.set_text("status", statuses.at(static_cast<std::size_t>(status)));
}

void write_estimate(const Section& section, const telm::SampledProbability& found) {
  const Names methods{"automatic", "monte_carlo", "importance", "subset", "splitting"};
  section.set("probability", found.probability);
  section.set_list("interval", {found.interval[0], found.interval[1]});
  section.set("cov", found.cov);
  section.set_count("samples", found.samples);
  write_status(section, found.status);
  if (found.cost > 0) section.set_text("method", methods.at(static_cast<std::size_t>(found.method)));
  section.set_count("cost", found.cost);
  section.set_count("diverged", found.diverged);
  section.set("collapsed_share", found.collapsed_share);
  section.set_count("unsolved", found.unsolved);
  section.set("unsolved_share", found.unsolved_share);
  if (found.step_correction) section.set("step_correction", *found.step_correction);
}

void write_rate(const Job& job, const Section& section, const telm::AnnualRate& found) {
  const double years = job.problem.assessment->years;
  section.set("annual_rate", found.annual_rate);
  section.set_list("interval", {found.interval[0], found.interval[1]});
  section.set("cov", found.cov);
  write_status(section, found.status);
  section.set("return_period", found.return_period());
  section.set("years", years);
  section.set("probability", found.probability_in(years));
}

void note_coarse_step(const Job& job, const std::string& where, const telm::SampledProbability& found) {
  if (job.problem.settings.stepping.refine || !found.step_is_too_coarse()) return;
  job.result.note(
      where + (where.empty() ? "The" : "the") + " time step is too coarse: at half of it first passage is " +
      general(found.half_step_ratio.value_or(1), 2) +
      R"( times as likely, which the interval does not cover. Shorten the step, or leave out "refine".)");
}

}  // namespace analyze
