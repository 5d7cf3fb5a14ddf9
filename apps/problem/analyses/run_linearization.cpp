// Equivalent linearization: stationary where the load is, and otherwise evolving from the start.
#include <telm/linearization/evolving.hpp>
#include <telm/linearization/stationary.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

bool write_status(const Job& job, bool stationary, bool converged, const std::string& message) {
  job.result.figures["linearization"].set_flag("converged", converged);
  job.result.figures["linearization"].set_flag("stationary", stationary);
  if (!converged) job.result.fall_short("linearization: " + message);
  return converged;
}

void publish(const Job& job, const Approximation::Formula& exceedance,
             const Approximation::Formula& crossing_rate, const Approximation::Formula& first_passage) {
  const Approximation method{"linearization", "Linearized",  styles::linearized,
                             exceedance,      crossing_rate, first_passage};
  write_answers(job, method);
  add_curves(job, method);
}

void linearize_stationary(const Job& job) {
  const Problem& problem = job.problem;
  const telm::Linearization found = telm::equivalent_linearization(job.response);
  if (!write_status(job, true, found.converged(), found.message)) return;
  job.for_each_response("linearization", [&](Index q, const Section& section) {
    section.set("mean", std::abs(found.mean(q)) < 1e-12 * found.deviation(q) ? 0 : found.mean(q));
    section.set("deviation", found.deviation(q));
  });
  publish(
      job, [&](Index q, double x) { return found.exceedance(x, q); },
      [&](Index q, double x) { return found.crossing_rate(x, q); },
      [&](Index q, double x) {
        return found
            .first_passage(telm::safe_interval(x, problem.settings.barrier), problem.time().duration(), q)
            .vanmarcke;
      });
}

void linearize_evolving(const Job& job) {
  const Problem& problem = job.problem;
  const telm::EvolvingLinearization found = telm::evolving_linearization(job.response);
  if (!write_status(job, false, found.converged(), found.message)) return;
  const Index last = problem.time().steps();
  job.for_each_response("linearization", [&](Index q, const Section& section) {
    section.set("mean", found.mean(q)[last]);
    section.set("deviation", found.deviation(q)[last]);
    section.set("largest_deviation", found.deviation(q).maxCoeff());
  });
  for (Index q = 0; q < job.plotted_responses(); ++q)
    job.plot(moments_plot(problem, q, "linearized-moments", "Mean and deviation by equivalent linearization",
                          found.mean(q), found.deviation(q)),
             q);
  // The library's first passage is already that of any response, so it is counted once.
  publish(
      job, [&](Index q, double x) { return found.exceedance(x, q)[last]; }, {},
      [&](Index q, double x) {
        return q == 0 ? found.first_passage(telm::safe_interval(x, problem.settings.barrier)) : 0;
      });
}

}  // namespace

void run_linearization(const Job& job) {
  telm::is_steady(job.response.excitation()) && !job.problem.settings.evolving ? linearize_stationary(job)
                                                                               : linearize_evolving(job);
}

}  // namespace analyze
