// Linear random vibration of the structure with every law replaced by its tangent at rest.
#include <telm/linear/au_beck.hpp>
#include <telm/linear/linear_structure.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

using GaussianResponses = std::vector<telm::GaussianResponse>;

Approximation approximation_of(const GaussianResponses& responses) {
  const auto exceedance = [&](Index q, double x) {
    return responses[q].exceedance(x, responses[q].time().steps());
  };
  return {"linear", "Linear system", styles::linear, exceedance, {}, {}};
}

telm::AuBeckEstimate linear_passage(const Problem& problem, const GaussianResponses& responses,
                                    double threshold) {
  std::vector<telm::LinearBarrier> barriers;
  barriers.reserve(responses.size());
  const Vector& overshoot = problem.numerics()->overshoot;
  for (const telm::GaussianResponse& response : responses) {
    const double beyond = overshoot.size() > 0 ? overshoot[std::ssize(barriers)] : 0;
    barriers.push_back(
        {response, telm::narrowed(telm::safe_interval(threshold, problem.settings.barrier), beyond)});
  }
  return telm::au_beck_first_passage(barriers,
                                     {.seed = problem.settings.sampling.seed, .first_point = problem.lead()});
}

/// A reduction never leaves more than the limit.
bool fits_linear_analysis(const Outline& problem) {
  static_assert(limits::reduced_dofs <= limits::dense_dofs);
  return problem.file->structure.reduction || problem.structure.dofs() <= limits::dense_dofs;
}

/// A curve of first passage takes a thousand histories of every response, which are not worth minutes.
bool is_quick_to_draw(const Problem& problem) {
  constexpr Index most_values = 500'000;
  return problem.time().points() * std::ssize(problem.responses) <= most_values;
}

void draw_linear(const Job& job, const GaussianResponses& responses) {
  constexpr int intervals = 10;  // First passage is sampled, so its curve is drawn through a few points.
  if (!job.options.plots) return;
  approximation_of(responses).add_curves(job);
  if (!is_quick_to_draw(job.problem)) return;
  Style style = styles::linear;
  style.smooth = true;
  job.results.passage_curves.push_back(against_threshold(
      job.problem, "Linear system",
      [&](double x) { return linear_passage(job.problem, responses, x).probability; }, style, intervals));
}

/// Nothing, and a shortfall, if a tangent at rest is infinite.
std::optional<telm::LinearStructure> structure_at_rest(const Job& job) {
  std::string reason;
  const auto at_rest = [&](telm::IdleElements idle) {
    return where_it_applies([&] { return telm::LinearStructure::at_rest(job.response, idle); }, &reason);
  };
  if (std::optional<telm::LinearStructure> whole = at_rest(telm::IdleElements::refuse)) return whole;
  std::optional<telm::LinearStructure> without_idle = at_rest(telm::IdleElements::leave_out);
  if (without_idle) {
    job.results.note(
        R"(The analysis "linear" leaves out an element that has neither stiffness nor damping at )"
        R"(rest, so it holds only for small motions. "linearization" takes it into account.)");
  } else {
    job.results.fall_short("linear: " + reason);
  }
  return without_idle;
}

class LinearAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"linear", "",
            "The structure with each law replaced by its tangent at rest, about the response to the known "
            "load. It falls short if a tangent is [infinite](linear.md), and has a note if one is 0."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 10,
            .grid = Grid::small_motions,
            .needs = Needs::random_load,
            .fixes_parameters = true,
            .ignores_instant = true,
            .needs_structure = true};
  }

  void check_needs(const Outline& problem) const override {
    for (const ComponentSpec& entry : problem.file->excitation) {
      if (entry.envelope && !entry.sea.drift.empty())
        problem.refuse_for(*this, R"(a steady sea under slow drift: leave out the "envelope")");
    }
    if (!fits_linear_analysis(problem))
      problem.place_of(*this).refuse("the structure is beyond the limit of " + grouped(limits::dense_dofs) +
                                     R"( degrees of freedom for this analysis: give it a "reduction")");
  }

  void run(const Job& job) const override {
    const std::optional<telm::LinearStructure> structure = structure_at_rest(job);
    if (!structure) return;
    if (job.problem.has_gaussian_drift && !job.problem.thresholds.empty())
      job.results.note(
          R"(The analysis "linear" has the true mean and deviation under slow drift, but takes it as Gaussian. )"
          R"(Drift is skewed, so the probabilities of "linear" may be far too low: use "first_passage".)");
    const GaussianResponses responses = telm::responses_of(*structure, job.response);
    const Index last = job.problem.time().steps();
    ApproximateFindings& findings = job.results.add<ApproximateFindings>();
    findings.names = {"linear", "Linear system", "for the linear system"};
    for (const telm::GaussianResponse& one : responses)
      findings.moments.push_back({one.mean()[last], one.deviation(last)});
    findings.thresholds = approximation_of(responses).figures(job);
    for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
      const telm::AuBeckEstimate passage = linear_passage(job.problem, responses, job.problem.thresholds[k]);
      findings.thresholds[k].first_passage = passage.probability;
      findings.thresholds[k].first_passage_cov = passage.cov;
      if (!passage.reached_cov)
        job.results.fall_short(at_threshold(job.problem.thresholds[k]) +
                               "the linear system's first passage did not reach its c.o.v.");
    }
    draw_linear(job, responses);
  }

  /// Draws the linear system beside the other methods, though nobody has asked for it.
  void follow_up(const Job& job) const override {
    const Problem& problem = job.problem;
    const bool has_tail =
        std::ranges::any_of(problem.file->analyses, [&](const std::shared_ptr<Analysis>& other) {
          return other->traits().draws_tail && problem.asks_for(other->name());
        });
    if (!job.options.plots || !has_tail || problem.asks_for(name()) || problem.settings.instant) return;
    if (problem.system || problem.file->has_drift()) return;
    if (problem.thresholds.empty() || !problem.has_random_load() || !fits_linear_analysis(problem)) return;
    if (!is_quick_to_draw(problem)) return;
    try {
      const Job& own = job.on(Grid::small_motions);
      job.progress.begin("linear system");
      draw_linear(own, telm::responses_at_rest(own.response));
    } catch (const telm::Error&) {
      // Not every structure has one: a damper may be rigid at rest.
    }
  }
};

const Registered<Analysis, LinearAnalysis> linear_analysis;

}  // namespace
}  // namespace analyze
