// The response to the known part of the load alone.
#include <telm/dynamics/runaway.hpp>

#include "problem/analyses/analysis.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {

void run_history(const Job& job) {
  const Matrix load = job.response.excitation().mean();
  const Vector origin = Vector::Zero(job.response.variables());
  const Matrix x =
      telm::history_until_failure(job.response, origin, job.problem.thresholds, job.problem.settings.barrier);
  if (x.rows() < load.rows()) {
    job.result.note("The history runs away after it has failed. Its figures end at t = " +
                    general(job.problem.time().at(x.rows() - 1), 6) + ", where it passes a threshold.");
  }
  job.for_each_response("history", [&](Index q, const Section& section) {
    Index point = 0;
    section.set("peak", x.col(q).cwiseAbs().maxCoeff(&point));
    section.set("peak_time", job.problem.time().at(point));
    section.set("minimum", x.col(q).minCoeff());
    section.set("maximum", x.col(q).maxCoeff());
    section.set("final", x(x.rows() - 1, q));
  });
  if (job.problem.has_random_load())
    job.result.note("The analysis \"history\" leaves out the random part of the load.");
  if (!job.options.plots) return;
  const telm::Motion motion = telm::motion_until(job.response, origin, x.rows() - 1);
  std::vector<Plot> plots =
      motion_plots(job.problem, {{"", load, x.col(0), motion}}, "history", "Time history", "");
  for (Plot& plot : plots) {
    if (plot.name == "history-response" && x.cols() > 1) {
      plot.series.clear();
      for (Index q = 0; q < job.plotted_responses(); ++q)
        plot.series.push_back(
            over_time(job.problem, response_name(job.problem, q), x.col(q), styles::numbered(q)));
    }
    job.result.plots.push_back(at_given_step(job.problem, std::move(plot)));
  }
}

}  // namespace analyze
