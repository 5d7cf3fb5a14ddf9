#include "problem/run/run.hpp"

#include <map>
#include <telm/excitation/step_warnings.hpp>

#include "problem/analyses/risk.hpp"
#include "problem/file/sizes.hpp"
#include "problem/memory.hpp"
#include "problem/run/drawing.hpp"
#include "problem/run/floater.hpp"
#include "problem/run/overview.hpp"

namespace analyze {

/// One problem on each of the grids that its analyses have needed so far.
class Jobs {
 public:
  Jobs(const Problem& problem, const RunOptions& options, Progress& progress, Results& results) {
    held_.try_emplace(Grid::first, problem, options, progress, results, *this);
  }

  const Job& on(Grid grid) {
    const Job& first = held_.at(Grid::first).job;
    if (is_resolved_grid(first.problem, grid)) grid = Grid::resolved;
    if (!held_.contains(grid)) {
      const Problem problem =
          grid == Grid::small_motions ? with_gaussian_drift(first.problem) : first.problem;
      held_.try_emplace(grid, with_numerics(problem, numerics_on(grid, problem, first)), first.options,
                        first.progress, first.results, *this);
    }
    return held_.at(grid).job;
  }

 private:
  struct Held {
    Held(Problem own, const RunOptions& options, Progress& progress, Results& results, Jobs& jobs)
        : problem(std::move(own)),
          response(problem.file->model().blame([&] { return response_at(problem, problem.random.mean); })),
          job{problem, response, options, progress, results, jobs} {}

    Problem problem;
    telm::AnyResponse response;
    Job job;
  };

  /// Whether the grid would be the same as the resolved one, so that one choice serves both.
  static bool is_resolved_grid(const Problem& problem, Grid grid) {
    return (grid == Grid::small_motions && problem.structure.elements.empty() &&
            !problem.file->has_drift()) ||
           (grid == Grid::known_load && !problem.has_random_load()) ||
           (grid == Grid::from_rest && problem.settings.stepping.start == telm::Start::rest);
  }

  static telm::Numerics numerics_on(Grid grid, Problem problem, const Job& first) {
    first.progress.begin("the step, the harmonics and the start");
    if (grid == Grid::from_rest) problem.settings.stepping.start = telm::Start::rest;
    return numerics_for(problem, {.thresholds = grid == Grid::small_motions ? Numbers() : problem.thresholds,
                                  .small_motions = grid == Grid::small_motions,
                                  .known_load_only = grid == Grid::known_load});
  }

  std::map<Grid, Held> held_;
};

namespace {

void run_on_its_grid(const Analysis& analysis, const Job& first) {
  const Job& job = first.on(analysis.traits().grid);
  // The chosen grid may be finer than the first, on which these were checked.
  check_sizes(job.problem, analysis, job.problem.time().points());
  analysis.check_load(job.problem);
  job.state_numerics(analysis.name());
  job.progress.begin(std::string(analysis.name()));
  analysis.run(job);
}

void run_follow_up(const Analysis& analysis, const Job& first) { analysis.follow_up(first); }

/// A time history that cannot be completed is a shortfall. What the library refuses is bad input.
void attempt(void (*work)(const Analysis&, const Job&), const Analysis& analysis, const Job& first) {
  first.problem.place_of(analysis).blame([&] {
    try {
      work(analysis, first);
    } catch (const telm::StepFailure& failure) {
      first.results.fall_short(std::string(analysis.name()) + " stopped: " + failure.what());
    }
  });
}

}  // namespace

const Job& Job::on(Grid grid) const { return jobs.on(grid); }

void Job::state_numerics(std::string_view analysis) const {
  const telm::Numerics* const numerics = problem.numerics();
  if (numerics == nullptr) return;
  results.state(analysis, *numerics);
  if (!numerics->doubt.empty()) results.fall_short(telm::dependence_on_numerics(numerics->doubt));
}

telm::Threads Job::threads_for(Index values) const {
  // A block is 32 histories of doubles. The normals, and the same at half the step, make it four times that.
  constexpr double bytes_a_value = 32 * 8 * 4;
  const double fitting = usable_memory() / (bytes_a_value * static_cast<double>(values));
  return telm::Threads(
      static_cast<int>(std::clamp<double>(fitting, 1, telm::Threads(options.threads).size())));
}

Index Job::plotted_responses() const {
  return options.plots ? static_cast<Index>(std::min(problem.responses.size(), most_plotted)) : 0;
}

void Job::plot(Plot plot, Index quantity) const {
  results.plots.push_back(numbered(std::move(plot), "response", quantity, problem.responses.size()));
}

std::string at_threshold(double threshold) { return "At " + general(threshold, 6) + ": "; }

void warn_of_step(const Problem& problem, Results& results) {
  if (problem.settings.stepping.refine) return;
  const double step = problem.time().step();
  if (step > 1.001 * problem.records.step) {
    results.note("The time step of " + general(step, 6) + " is too coarse for a record whose own is " +
                 general(problem.records.step, 6) +
                 R"(: samples are dropped. Shorten the step, or leave out "refine".)");
  }
  // Any other known load is constant, and to look between its time points would take much memory.
  const bool varies = !std::ranges::all_of(problem.file->excitation, &ComponentSpec::is_random);
  const telm::AnyExcitation& load = problem.loading.excitation;
  for (const std::optional<std::string>& warning :
       {varies ? telm::known_load_warning(load) : std::nullopt, telm::filter_warning(load)}) {
    if (warning) results.note(*warning);
  }
}

Results run(const Problem& problem, const RunOptions& options, Progress& progress) {
  Results results;
  results.file = problem.file;
  results.instant = problem.settings.instant;
  if (!problem.file->has_model()) {
    add_given_risk(problem, results);
    return results;
  }
  Jobs jobs(problem, options, progress, results);
  const Job& first = jobs.on(Grid::first);
  add_overview(first);
  add_floater(first);
  for (const std::shared_ptr<Analysis>& analysis : problem.file->analyses) {
    if (!problem.asks_for(analysis->name())) continue;
    attempt(run_on_its_grid, *analysis, first);
    if (analysis->traits().fixes_parameters && problem.has_random_structure())
      results.note("The analysis " + in_quotes(analysis->name()) +
                   " takes the random parameters at their means.");
  }
  for (const std::shared_ptr<Analysis>& analysis : problem.file->analyses)
    attempt(run_follow_up, *analysis, first);
  return results;
}

}  // namespace analyze
