#include "problem/analyses/jobs.hpp"

#include <telm/excitation/step_warnings.hpp>

#include "problem/limits.hpp"

namespace analyze {

namespace {

void write_time(const Section& section, const telm::Numerics& numerics) {
  section.set("step", numerics.step);
  section.set_text("start", numerics.start == telm::Start::stationary ? "stationary" : "rest");
  section.set("lead_in", numerics.lead_in);
  section.set_flag("refined", numerics.refined);
}

void write_harmonics(const Section& section, const telm::Numerics& numerics) {
  if (numerics.harmonics == 0) return;
  section.set_count("count", numerics.harmonics);
  section.set("cutoff", numerics.cutoff);
}

}  // namespace

Jobs::Held::Held(Problem own, const RunOptions& options, Progress& progress, Result& result)
    : problem(std::move(own)),
      response(Value(*problem.document)["structure"].blame(
          [&] { return response_at(problem, problem.random.mean); })),
      job{problem, response, options, progress, result} {}

Jobs::Jobs(const Problem& problem, const RunOptions& options, Progress& progress, Result& result) {
  held_.try_emplace(Grid::first, problem, options, progress, result);
}

const Job& Jobs::on(Grid grid) {
  const Job& first = held_.at(Grid::first).job;
  if (grid == Grid::small_motions && first.problem.structure.elements.empty()) grid = Grid::resolved;
  if (grid == Grid::known_load && !first.problem.has_random_load()) grid = Grid::resolved;
  if (!held_.contains(grid))
    held_.try_emplace(grid, with_numerics(first.problem, numerics_on(grid)), first.options, first.progress,
                      first.result);
  return held_.at(grid).job;
}

telm::Numerics Jobs::numerics_on(Grid grid) {
  const Job& first = held_.at(Grid::first).job;
  first.progress.begin("the step, the harmonics and the start");
  Problem problem = first.problem;
  if (grid == Grid::from_rest) problem.settings.stepping.start = telm::Start::rest;
  return numerics_for(problem, {.thresholds = grid == Grid::small_motions ? Numbers() : problem.thresholds,
                                .small_motions = grid == Grid::small_motions,
                                .known_load_only = grid == Grid::known_load});
}

void Job::state(std::string_view analysis, const telm::Numerics& numerics) const {
  const Section section = result.figures["numerics"][analysis];
  if (section.exists() && section.number("time/step") <= numerics.step) return;
  write_time(section["time"], numerics);
  section.set("time/duration", numerics.duration);
  write_harmonics(section["harmonics"], numerics);
  if (!numerics.proviso.empty()) section.set_text("proviso", numerics.proviso);
  if (!numerics.doubt.empty()) section.set_text("doubt", numerics.doubt);
  if (result.figures["time/start"].exists() && result.figures.number("time/step") <= numerics.step) return;
  write_time(result.figures["time"], numerics);
  write_harmonics(result.figures["harmonics"], numerics);
}

void warn_of_step(const Job& job) {
  const Problem& problem = job.problem;
  if (problem.settings.stepping.refine) return;
  const double step = problem.time().step();
  if (step > 1.001 * problem.sources.record_step) {
    job.result.note("The time step of " + general(step, 6) + " is too coarse for a record whose own is " +
                    general(problem.sources.record_step, 6) +
                    R"(: samples are dropped. Shorten the step, or leave out "refine".)");
  }
  // Any other known load is constant, and to look between its time points would take much memory.
  const bool varies =
      std::ranges::any_of(Value(*problem.document)["excitation"].one_or_list(limits::components),
                          [](const Value& entry) { return entry.has("record") || entry.has("history"); });
  const telm::AnyExcitation& load = problem.loading.excitation;
  for (const std::optional<std::string>& warning :
       {varies ? telm::detail::known_load_warning(load) : std::nullopt, telm::detail::filter_warning(load)}) {
    if (warning) job.result.note(*warning);
  }
}

}  // namespace analyze
