#include "problem/analyses/analysis.hpp"

#include <algorithm>
#include <telm/core/random.hpp>
#include <telm/dynamics/wear.hpp>
#include <telm/excitation/step_warnings.hpp>
#include <telm/structure/modes.hpp>
#include <telm/version.hpp>

#include "problem/limits.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

struct Analysis {
  std::string_view name;
  void (*run)(const Job&);
  bool fixes_parameters = false;  ///< It takes random parameters at their means.
};

/// Those that are quick, or may refuse the problem, come first. Sampling follows TELM, which it judges,
/// but a fragility is sampled first: that chooses its intensities.
const std::vector<Analysis> all_analyses{{"averaging", run_averaging, true},
                                         {"linearization", run_linearization, true},
                                         {"linear", run_linear, true},
                                         {"history", run_history, true},
                                         {"density_evolution", run_density_evolution},
                                         {"spectra", run_spectra, true},
                                         {"motions", run_motions, true},
                                         {"fatigue", run_fatigue},
                                         {"risk", run_fragility_and_risk},
                                         {"fragility", run_fragility_and_risk},
                                         {"telm", run_telm},
                                         {"exceedance", run_exceedance},
                                         {"first_passage", run_first_passage},
                                         {"statistics", run_statistics},
                                         {"long_term", run_long_term},
                                         {"design", run_design}};

/// Runs one analysis. A time history that cannot be completed is a shortfall; what the library refuses is
/// bad input.
void attempt(const Analysis& analysis, const Job& job) {
  const std::string name(analysis.name);
  job.progress.begin(name);
  job.problem.place_of(name).blame([&] {
    try {
      analysis.run(job);
    } catch (const telm::StepFailure& failure) {
      job.result.fall_short(name + " stopped: " + failure.what());
    }
  });
  if (analysis.fixes_parameters && job.problem.has_random_structure())
    job.result.note("The analysis " + in_quotes(name) + " takes the random parameters at their means.");
}

void warn_of_step(const Problem& problem, const Result& result) {
  const double step = problem.time().step();
  if (step > 1.001 * problem.sources.sample_steps.of_records) {
    result.note("The time step of " + general(step, 6) + " is too coarse for a record whose own is " +
                general(problem.sources.sample_steps.of_records, 6) +
                R"(: samples are dropped. Shorten the step, or give "step": "automatic".)");
  }
  // Any other known load is constant, and to look between its time points would take much memory.
  const bool varies =
      std::ranges::any_of(Value(*problem.document)["excitation"].one_or_list(limits::components),
                          [](const Value& entry) { return entry.has("record") || entry.has("history"); });
  const telm::AnyExcitation& load = problem.loading.excitation;
  for (const std::optional<std::string>& warning :
       {varies ? telm::detail::known_load_warning(load) : std::nullopt, telm::detail::filter_warning(load)}) {
    if (warning) result.note(*warning);
  }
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

std::string instant_text(const Problem& problem) {
  return problem.settings.instant ? "at t = " + general(problem.time().at(problem.instant()), 6)
                                  : "at the end of the duration";
}

std::string at_threshold(double threshold) { return "At " + general(threshold, 6) + ": "; }

Result run(const Problem& problem, const RunOptions& options, Progress& progress) {
  if (problem.settings.automatic_step)
    return run(with_chosen_step(problem, options, progress), options, progress);
  Result result;
  result.figures.set_count("version", format_version);
  result.figures.set_text("program", "telm-analyze " + std::string(telm::version));
  if (!problem.title.empty()) result.figures.set_text("title", problem.title);
  result.figures.set_flag("complete", false);
  result.figures.set_list("answers", {});
  result.figures.set("time/step", problem.time().step());
  result.figures.set("time/duration", problem.time().duration());
  if (problem.settings.instant) result.figures.set("instant", problem.time().at(problem.instant()));
  result.figures.set_list("thresholds", {});
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
    result.threshold(k).set("threshold", problem.thresholds[k]);
    if (problem.asks_for("telm")) result.threshold(k).set_flag("converged", false);
  }

  const telm::AnyResponse response =
      Value(*problem.document)["structure"].blame([&] { return response_at(problem, problem.random.mean); });
  const Job job{problem, response, options, progress, result};
  warn_of_wear(response, result);
  report_modes(problem, result);
  warn_of_step(problem, result);
  describe_load(job);
  for (const Analysis& analysis : all_analyses) {
    const bool is_done = analysis.name == "fragility" && problem.asks_for("risk");
    if (problem.asks_for(analysis.name) && !is_done) attempt(analysis, job);
  }
  // A sampled fragility is a check of TELM already.
  const bool is_checked = problem.asks_for("first_passage") ||
                          (problem.asks_for("fragility") && !problem.place_of("telm").is_text());
  if (problem.asks_for("telm") && !is_checked && problem.settings.checks_telm) check_telm(job);
  const bool has_tail = std::ranges::any_of(
      Names{"telm", "exceedance", "first_passage", "linearization", "averaging", "statistics"},
      [&](std::string_view name) { return problem.asks_for(name); });
  if (options.plots && has_tail && !problem.asks_for("linear") && !problem.settings.instant)
    add_linear_curves(job);
  result.figures.set_flag("complete", result.complete());
  result.answers = answers_of(problem, result);
  for (const Answer& answer : result.answers) result.figures.append_text("answers", answer.text());
  return result;
}

}  // namespace analyze
