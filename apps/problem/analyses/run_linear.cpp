// Linear random vibration of the structure with every law replaced by its tangent at rest.
#include <telm/linear/au_beck.hpp>
#include <telm/linear/linear_structure.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/analyses/jobs.hpp"
#include "problem/limits.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

using Responses = std::vector<telm::GaussianResponse>;

Approximation approximation_of(const Responses& responses) {
  const auto exceedance = [&](Index q, double x) {
    return responses[q].exceedance(x, responses[q].time().steps());
  };
  return {"linear", "Linear system", styles::linear, exceedance, {}, {}};
}

telm::AuBeckEstimate linear_passage(const Problem& problem, const Responses& responses, double threshold) {
  std::vector<telm::LinearBarrier> barriers;
  barriers.reserve(responses.size());
  const Vector& overshoot = problem.numerics()->overshoot;
  for (const telm::GaussianResponse& response : responses) {
    const double beyond = overshoot.size() > 0 ? overshoot[std::ssize(barriers)] : 0;
    barriers.push_back(
        {response, telm::detail::narrowed(telm::safe_interval(threshold, problem.settings.barrier), beyond)});
  }
  return telm::au_beck_first_passage(barriers,
                                     {.seed = problem.settings.sampling.seed, .first_point = problem.lead()});
}

/// A reduction never leaves more than the limit.
bool fits_linear_analysis(const Problem& problem) {
  static_assert(limits::reduced_dofs <= limits::dense_dofs);
  return problem.structure.reduction || problem.structure.dofs() <= limits::dense_dofs;
}

/// First passage is sampled, so its curve is drawn through a few points.
void draw_linear(const Job& job, const Responses& responses) {
  if (!job.options.plots) return;
  add_curves(job, approximation_of(responses));
  Style style = styles::linear;
  style.smooth = true;
  job.result.passage_curves.push_back(against_threshold(
      job.problem, "Linear system",
      [&](double x) { return linear_passage(job.problem, responses, x).probability; }, style, 10));
}

}  // namespace

void run_linear(const Job& job) {
  if (!fits_linear_analysis(job.problem))
    throw telm::InvalidArgument("the structure is beyond the limit of " + grouped(limits::dense_dofs) +
                                R"( degrees of freedom for this analysis: give it a "reduction")");
  std::string reason;
  const auto at_rest = [&](telm::IdleElements idle) {
    return where_it_applies([&] { return telm::LinearStructure::at_rest(job.response, idle); }, &reason);
  };
  std::optional<telm::LinearStructure> structure = at_rest(telm::IdleElements::refuse);
  if (!structure) {
    structure = at_rest(telm::IdleElements::leave_out);
    if (!structure) return job.result.fall_short("linear: " + reason);
    job.result.note(
        R"(The analysis "linear" leaves out an element that has neither stiffness nor damping at )"
        R"(rest, so it holds only for small motions. "linearization" takes it into account.)");
  }
  const Responses responses = telm::detail::responses_of(*structure, job.response);
  const Index last = job.problem.time().steps();
  job.for_each_response("linear", [&](Index q, const Section& section) {
    section.set("mean", responses[q].mean()[last]);
    section.set("deviation", responses[q].deviation(last));
  });
  write_answers(job, approximation_of(responses));
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
    const telm::AuBeckEstimate passage = linear_passage(job.problem, responses, job.problem.thresholds[k]);
    job.result.threshold(k)["linear"].set("first_passage", passage.probability);
    job.result.threshold(k)["linear"].set("first_passage_cov", passage.cov);
    if (!passage.reached_cov)
      job.result.fall_short(at_threshold(job.problem.thresholds[k]) +
                            "the linear system's first passage did not reach its c.o.v.");
  }
  draw_linear(job, responses);
}

void add_linear_curves(Jobs& jobs) {
  const Problem& problem = jobs.on(Grid::first).problem;
  if (problem.thresholds.empty() || !problem.has_random_load() || !fits_linear_analysis(problem)) return;
  try {
    const Job& job = jobs.on(Grid::small_motions);
    job.progress.begin("linear system");
    draw_linear(job, telm::responses_at_rest(job.response));
  } catch (const telm::Error&) {
    // Nobody asked for it, and not every structure has one: a damper may be rigid at rest.
  }
}

}  // namespace analyze
