// The response to the known part of the load alone.
#include <algorithm>
#include <telm/dynamics/runaway.hpp>

#include "analyses/analysis.hpp"
#include "report/drawing.hpp"

namespace analyze {
namespace {

/// A history that runs away ends where it passes the last threshold that it does pass. If it passes none,
/// that is an error.
Matrix known_history(const Job& job) {
  const Vector origin = Vector::Zero(job.response.variables());
  Matrix x = telm::history_until_runaway(job.response, origin);
  if (x.allFinite()) return x;
  Index end = 0;
  for (const double threshold : job.problem.thresholds) {
    const telm::SafeInterval safe = telm::safe_interval(threshold, job.problem.settings.barrier);
    Index i = 1;
    while (i < x.rows() && !(x.row(i).array() >= safe.upper || x.row(i).array() <= safe.lower).any()) ++i;
    if (i < x.rows()) end = std::max(end, i);
  }
  if (end == 0) return job.response.history(origin);
  job.result.note("The history runs away after it has failed. Its figures end at t = " +
                  general(job.problem.time().at(end), 6) + ", where it passes a threshold.");
  return x.topRows(end + 1);
}

}  // namespace

void run_history(const Job& job) {
  const Matrix load = job.response.excitation().mean();
  const Matrix x = known_history(job);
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
  const telm::Motion motion =
      telm::motion_until(job.response, Vector::Zero(job.response.variables()), x.rows() - 1);
  std::vector<Plot> plots =
      motion_plots(job.problem, {{"", load, x.col(0), motion}}, "history", "Time history", "");
  for (Plot& plot : plots) {
    if (plot.name == "history-response" && x.cols() > 1) {
      plot.series.clear();
      for (Index q = 0; q < job.plotted_responses(); ++q)
        plot.series.push_back(
            over_time(job.problem, response_name(job.problem, q), x.col(q), styles::numbered(q)));
    }
    job.result.plots.push_back(std::move(plot));
  }
}

}  // namespace analyze
