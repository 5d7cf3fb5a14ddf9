// TELM: the critical design point of each threshold with its first passage, and the design point at one
// instant with the first-order answers of its tail-equivalent system.
#include <telm/reliability/any_solver.hpp>
#include <telm/reliability/hlrf.hpp>
#include <telm/tels/analysis.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/tail.hpp"

namespace analyze {
namespace {

/// For each response and barrier, where the analysis "design_points" is asked for.
constexpr int listed_points = 4;

telm::AnySolver solver_of(SearchSettings::Solver solver) {
  if (solver == SearchSettings::Solver::hl_rf) return telm::HlRf();
  if (solver == SearchSettings::Solver::improved_hl_rf) return telm::ImprovedHlRf();
  return telm::QuasiNewton();
}

telm::TailAnalysis tail_analysis_of(const Problem& problem, int threads) {
  const SearchSettings& given = problem.settings.search;
  telm::ResponseSearchOptions search{
      .seed = given.seed, .probe = {.point = problem.instant()}, .threads = threads};
  search.tolerance = given.tolerance.value_or(search.tolerance);
  search.max_iterations = given.max_iterations.value_or(search.max_iterations);
  const telm::TailAnalysisOptions options{
      .barrier = problem.settings.barrier,
      .search = search,
      .sampling = half_space_options(problem),
      .every_point = false,
      .points_per_mode = problem.asks_for("design_points") ? listed_points : 1};
  const telm::AnySolver solver = solver_of(given.solver);
  return on_structure(problem, [&](const auto& any) {
    return telm::tail_analysis(any, problem.thresholds, options, solver);
  });
}

void write_parameters(const Problem& problem, const Section& entry, const telm::RandomDesignPoint& point) {
  for (Index j = 0; j < point.parameters.size(); ++j) {
    const Section parameter = entry["parameters"].at(j);
    parameter.set_text("name", problem.random.names[j]);
    parameter.set("value", point.parameters[j]);
    parameter.set("importance", point.importance[j]);
  }
  if (point.parameters.size() > 0) entry.set("excitation_importance", point.excitation_importance);
}

void write_point(const Problem& problem, const Section& entry, const telm::RandomDesignPoint& point) {
  entry.set("time", problem.time_at(point.probe.point));
  entry.set("beta", point.beta());
  entry.set_count("response", point.probe.quantity);
  entry.set_text("side", point.threshold < 0 ? "lower" : "upper");
  entry.set(point.bundle.empty() ? "residual" : "gap", point.residual);
  write_parameters(problem, entry, point);
}

void write_critical(const Job& job, std::size_t k, const telm::CriticalAnalysis& critical) {
  const std::string where = at_threshold(job.problem.thresholds[k]);
  const Section entry = job.result.threshold(k);
  const telm::CriticalPoint& point = critical.point;
  entry["critical"].set_flag("converged", point.converged());
  entry["critical"].set_count("evaluations", point.evaluations);
  if (!critical.first_passage) {
    entry["critical"].set_text("message", point.message);
    return job.result.fall_short(where + "no design point: " + point.message);
  }
  write_point(job.problem, entry["critical"], point);
  for (std::size_t i = 0; i < point.others.size(); ++i)
    write_point(job.problem, entry["critical"]["rivals"].at(i), point.others[i]);
  entry["telm"].set("first_passage", critical.first_passage->probability);
  entry["telm"].set("first_passage_cov", critical.first_passage->cov);
  if (!critical.first_passage->reached_cov)
    job.result.fall_short(where + "TELM's first passage stopped at a c.o.v. of " +
                          general(critical.first_passage->cov, 2));
}

void write_statistics(const Job& job, const Section& entry, const telm::TailStatistics& tail) {
  const Section answers = entry["telm"];
  entry.set("beta", tail.beta);
  answers.set("exceedance", tail.exceedance);
  answers.set("cdf", tail.cdf);
  answers.set("pdf", tail.pdf);
  if (tail.random) write_parameters(job.problem, entry, tail.random->point);
  if (tail.random && tail.random->crossing_rate) answers.set("crossing_rate", *tail.random->crossing_rate);
  if (!tail.stationary) return;
  answers.set("crossing_rate", tail.stationary->crossing_rate);
  answers.set("deviation", tail.stationary->moments.deviation());
  answers.set("bandwidth", tail.stationary->moments.bandwidth());
  answers.set("vanmarcke", tail.stationary->first_passage.vanmarcke);
  answers.set("poisson", tail.stationary->first_passage.poisson);
  answers.set("bolotin", tail.stationary->first_passage.bolotin);
}

/// Beside a critical point, to find none at the end of the duration is no shortfall, unless that is what the
/// file asks for.
void write_instant(const Job& job, std::size_t k, const telm::ThresholdAnalysis& found) {
  const Problem& problem = job.problem;
  const Section entry = job.result.threshold(k);
  entry.set_flag("converged", found.statistics.has_value());
  entry.set_count("evaluations", found.evaluations);
  if (!found.statistics) {
    entry.set_text("message", found.message);
    if (!found.critical || !found.critical->converged()) return;
    const std::string text = at_threshold(found.threshold) + "no design point " +
                             instant_text(problem, job.result) + ": " + found.message;
    if (problem.settings.instant || problem.asks_for("sorm")) return job.result.fall_short(text);
    return job.result.note(text + ". First passage does not need one.");
  }
  write_statistics(job, entry, *found.statistics);
  if (problem.responses.size() > 1) entry.set_count("response", found.points.front().probe.quantity);
  if (problem.asks_for("sorm")) add_sorm(job, k, found.points.front());
}

}  // namespace

telm::AuBeckOptions half_space_options(const Problem& problem) {
  telm::AuBeckOptions options{.seed = problem.settings.sampling.seed};
  options.cov = std::min(options.cov, problem.settings.sampling.cov);
  options.max_samples *= 10;
  return options;
}

void run_telm(const Job& job) {
  const Problem& problem = job.problem;
  telm::TailAnalysis analysis;
  beside_first_passage(job, [&](int threads) { analysis = tail_analysis_of(problem, threads); });
  for (std::size_t k = 0; k < analysis.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = analysis.thresholds[k];
    write_instant(job, k, found);
    if (found.critical) write_critical(job, k, *found.critical);
    for (const std::string& note : found.notes) job.result.note(at_threshold(found.threshold) + note + '.');
  }
  if (problem.asks_for("fragility")) add_fragility(job, analysis);
  if (problem.asks_for("sensitivity")) add_sensitivity(job, analysis);
  if (!problem.asks_for("exceedance") && !problem.asks_for("first_passage") &&
      !problem.asks_for("fragility")) {
    job.result.note(
        "TELM's answers are of first order, and can be tens of times too high or too low. "
        R"(The analyses "exceedance" and "first_passage" check them by sampling.)");
  }
  if (job.options.plots) add_design_plots(job, analysis);
}

}  // namespace analyze
