#include "problem/analyses/analysis.hpp"

#include <algorithm>
#include <telm/core/random.hpp>
#include <telm/dynamics/wear.hpp>

#include <telm/structure/modes.hpp>
#include <telm/version.hpp>

#include "problem/analyses/jobs.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

struct Analysis {
  std::string_view name;
  void (*run)(const Job&);
  Grid grid;
  bool fixes_parameters = false;  ///< It takes random parameters at their means.
};

/// Those that are quick, or may refuse the problem, come first. Sampling follows TELM, which it judges,
/// but a fragility is sampled first: that chooses its intensities.
const std::vector<Analysis> all_analyses{{"averaging", run_averaging, Grid::from_rest, true},
                                         {"linearization", run_linearization, Grid::from_rest, true},
                                         {"linear", run_linear, Grid::small_motions, true},
                                         {"history", run_history, Grid::known_load, true},
                                         {"density_evolution", run_density_evolution, Grid::resolved},
                                         {"spectra", run_spectra, Grid::first, true},
                                         {"motions", run_motions, Grid::first, true},
                                         {"fatigue", run_fatigue, Grid::first},
                                         {"risk", run_fragility_and_risk, Grid::resolved},
                                         {"fragility", run_fragility_and_risk, Grid::resolved},
                                         {"telm", run_telm, Grid::resolved},
                                         {"exceedance", run_exceedance, Grid::resolved},
                                         {"first_passage", run_first_passage, Grid::resolved},
                                         {"statistics", run_statistics, Grid::resolved},
                                         {"long_term", run_long_term, Grid::first},
                                         {"design", run_design, Grid::first}};

/// Runs one analysis. A time history that cannot be completed is a shortfall; what the library refuses is
/// bad input.
void attempt(const Analysis& analysis, Jobs& jobs) {
  const std::string name(analysis.name);
  const Job& job = jobs.on(Grid::first);
  job.problem.place_of(name).blame([&] {
    try {
      const Job& own = jobs.on(analysis.grid);
      if (const telm::Numerics* const numerics = own.problem.numerics()) {
        own.state(name, *numerics);
        if (!numerics->doubt.empty())
          job.result.fall_short(telm::detail::dependence_on_numerics(numerics->doubt));
      }
      job.progress.begin(name);
      analysis.run(own);
    } catch (const telm::StepFailure& failure) {
      job.result.fall_short(name + " stopped: " + failure.what());
    }
  });
  if (analysis.fixes_parameters && job.problem.has_random_structure())
    job.result.note("The analysis " + in_quotes(name) + " takes the random parameters at their means.");
}

/// In one ordinary history.
void warn_of_wear(const telm::AnyResponse& response, const Result& result) {
  Matrix u(1, response.variables());
  telm::RandomStream(0).fill_normals(0, u);
  const std::vector<std::string> warnings = telm::wear_warnings(response, u.transpose());
  if (!warnings.empty())
    result.note(warnings.front() +
                " Check that the losses are for a unit of energy in this problem's units.");
}

/// A structure that is free or unstable at rest has none.
void report_modes(const Problem& problem, const Result& result) {
  constexpr Index count = 10;
  try {
    const telm::NaturalModes modes =
        problem.structure.modes(problem.random.factors(problem.random.mean), problem.loading.actions, count);
    for (Index k = 0; k < modes.frequencies.size(); ++k) {
      const Section mode = result.figures["modes"].at(k);
      mode.set("period", modes.periods()[k]);
      mode.set("omega", modes.frequencies[k]);
      mode.set_list("shape", to_numbers(modes.shapes.col(k) / modes.shapes.col(k).maxCoeff()));
    }
  } catch (const telm::Error&) {
  }
}

}  // namespace

void Job::for_each_response(std::string_view key,
                            const std::function<void(Index, const Section&)>& write) const {
  write(0, result.figures[key]);
  const Index count = std::ssize(problem.responses);
  for (Index q = 0; q < count && count > 1; ++q) write(q, result.figures[key]["responses"].at(q));
}

Index Job::plotted_responses() const {
  return options.plots ? static_cast<Index>(std::min(problem.responses.size(), most_plotted)) : 0;
}

void Job::plot(Plot plot, Index quantity) const {
  result.plots.push_back(numbered(std::move(plot), "response", quantity, problem.responses.size()));
}

std::string instant_text(const Problem& problem, const Result& result) {
  const std::optional<double> instant = result.figures.number("instant");
  if (!instant) return "at the end of the duration";
  return "at t = " +
         general(problem.numerics() != nullptr ? problem.time_at(problem.instant()) : *instant, 6);
}

std::string at_threshold(double threshold) { return "At " + general(threshold, 6) + ": "; }

Result run(const Problem& problem, const RunOptions& options, Progress& progress) {
  Result result;
  result.figures.set_count("version", format_version);
  result.figures.set_text("program", "telm-analyze " + std::string(telm::version));
  if (!problem.title.empty()) result.figures.set_text("title", problem.title);
  result.figures.set_flag("complete", false);
  result.figures.set_list("answers", {});
  result.figures.set("time/step", problem.time().step());
  result.figures.set("time/duration", problem.duration());
  if (problem.settings.instant) result.figures.set("instant", *problem.settings.instant);
  result.figures.set_list("thresholds", {});
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
    result.threshold(k).set("threshold", problem.thresholds[k]);
    if (problem.asks_for("telm")) result.threshold(k).set_flag("converged", false);
  }

  Jobs jobs(problem, options, progress, result);
  const Job& job = jobs.on(Grid::first);
  warn_of_wear(job.response, result);
  report_modes(problem, result);
  warn_of_step(job);
  describe_load(job);
  for (const Analysis& analysis : all_analyses) {
    const bool is_done = analysis.name == "fragility" && problem.asks_for("risk");
    if (problem.asks_for(analysis.name) && !is_done) attempt(analysis, jobs);
  }
  // A sampled fragility is a check of TELM already.
  const bool is_checked = problem.asks_for("first_passage") ||
                          (problem.asks_for("fragility") && !problem.place_of("telm").is_text());
  if (result.figures["numerics/telm"].exists() && !is_checked && problem.settings.checks_telm)
    check_telm(jobs.on(Grid::resolved));
  const bool has_tail = std::ranges::any_of(
      Names{"telm", "exceedance", "first_passage", "linearization", "averaging", "statistics"},
      [&](std::string_view name) { return problem.asks_for(name); });
  if (options.plots && has_tail && !problem.asks_for("linear") && !problem.settings.instant)
    add_linear_curves(jobs);
  if (problem.settings.instant &&
      (result.figures["numerics/telm"].exists() || result.figures["numerics/exceedance"].exists())) {
    const Problem& resolved = jobs.on(Grid::resolved).problem;
    result.figures.set("instant", resolved.time_at(resolved.instant()));
  }
  result.figures.set_flag("complete", result.complete());
  result.answers = answers_of(problem, result);
  for (const Answer& answer : result.answers) result.figures.append_text("answers", answer.text());
  return result;
}

}  // namespace analyze
