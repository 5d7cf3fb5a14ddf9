// TELM: the critical design point of each threshold with its first passage, and the design point at one
// instant with the first-order answers of its tail-equivalent system.
#include "problem/analyses/telm.hpp"

#include <atomic>
#include <telm/reliability/any_solver.hpp>
#include <telm/reliability/hlrf.hpp>
#include <telm/tels/analysis.hpp>

#include "problem/analyses/matched.hpp"
#include "problem/analyses/probability.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// For each response and barrier, where the analysis "design_points" is asked for.
constexpr int listed_points = 4;
/// The sampled check stops at this c.o.v. or this cost, since it only has to show the order of magnitude.
constexpr double check_cov = 0.15;
constexpr Index check_budget = 10'000;
/// With more steps than this, that budget would take many times as long as TELM. The check is then a few
/// plain samples, which often give only a bound.
constexpr Index most_steps_of_full_check = 400'000;
constexpr Index short_check_budget = 128;
/// The check disagrees when TELM is this factor outside its interval.
constexpr double check_disagreement = 2;

telm::TailAnalysisOptions search_options(const Problem& problem, int threads) {
  const SearchSpec& given = problem.file->search;
  return {.barrier = problem.settings.barrier,
          .search = {.tolerance = given.tolerance,
                     .max_iterations = static_cast<int>(given.max_iterations),
                     .seed = static_cast<std::uint64_t>(given.seed),
                     .probe = {.point = problem.instant()},
                     .threads = threads},
          .sampling = half_space_options(problem),
          .every_point = false,
          .points_per_mode = problem.asks_for("design_points") ? listed_points : 1};
}

telm::AnySolver solver_of(SearchSpec::Solver solver) {
  if (solver == SearchSpec::Solver::hl_rf) return telm::HlRf();
  if (solver == SearchSpec::Solver::improved_hl_rf) return telm::ImprovedHlRf();
  return telm::QuasiNewton();
}

std::vector<telm::ThresholdAnalysis> search_thresholds(const Problem& problem, int threads) {
  const telm::TailAnalysisOptions options = search_options(problem, threads);
  const telm::AnySolver solver = solver_of(problem.file->search.solver);
  return on_structure(
             problem,
             [&](const auto& any) { return telm::tail_analysis(any, problem.thresholds, options, solver); })
      .thresholds;
}

/// All the threads, but for one while that is `taken`.
struct OtherThreads {
  int count;
  const std::atomic<bool>* taken;

  [[nodiscard]] std::vector<Vector> map(Index tasks, const telm::Task& task) const {
    return telm::Threads(*taken ? count - 1 : count).map(tasks, task);
  }
};

/// The search for one threshold's design points has little work for a second thread. Where first passage is
/// to be sampled too, the other threads start on that meanwhile.
void search_beside_sampling(const Job& job, TelmFindings& findings) {
  const int threads = telm::Threads(job.options.threads).size();
  if (threads == 1 || sampling_threads(job).size() < threads || job.problem.thresholds.size() > 1 ||
      !job.problem.asks_for("first_passage")) {
    findings.thresholds = search_thresholds(job.problem, threads);
    return;
  }
  std::atomic<bool> searching = true;
  std::atomic<bool> failed = false;
  std::future<void> searched = std::async(std::launch::async, [&, check = telm::thread_stop_check()] {
    const telm::InterruptionScope scope(check);
    try {
      findings.thresholds = search_thresholds(job.problem, 1);
    } catch (...) {
      failed = true;
      throw;
    }
    searching = false;
  });
  job.progress.begin("telm and first_passage");
  telm::SamplingOptions options = sampling_options(job);
  options.executor = OtherThreads{threads, &searching};
  options.progress = [&, show = options.progress](const telm::SamplingProgress& now) {
    return !failed && show(now);
  };
  std::promise<std::vector<telm::SampledProbability>> tail;
  try {
    tail.set_value(sampled_tail(job.problem, options));
  } catch (const std::exception&) {
    tail.set_exception(std::current_exception());
  }
  searched.get();
  findings.sampled_meanwhile = tail.get_future();
}

/// Notes what is missing at one threshold. Beside a critical point, to find no design point at the end of the
/// duration is no shortfall, unless that is what the file asks for.
void judge_threshold(const Job& job, const telm::ThresholdAnalysis& found) {
  const std::string where = at_threshold(found.threshold);
  if (!found.statistics && found.critical && found.critical->converged()) {
    const std::string text =
        where + "no design point " + instant_text(job.results.instant) + ": " + found.message;
    job.problem.settings.instant || job.problem.asks_for("sorm")
        ? job.results.fall_short(text)
        : job.results.note(text + ". First passage does not need one.");
  }
  if (found.critical && !found.critical->first_passage) {
    job.results.fall_short(where + "no design point: " + found.critical->point.message);
  } else if (found.critical && !found.critical->first_passage->reached_cov) {
    job.results.fall_short(where + "TELM's first passage stopped at a c.o.v. of " +
                           general(found.critical->first_passage->cov, 2));
  }
  for (const std::string& note : found.notes) job.results.note(where + note + '.');
}

/// Samples first passage roughly beside TELM's. It is never a shortfall.
void check_by_sampling(const Job& job, TelmFindings& findings) {
  if (sampled_values(job.problem, job.problem.time().points()) > limits::sampled_values)
    return job.results.note(
        "TELM could not be checked by sampling: the histories are beyond its limit of size.");
  job.progress.begin("a sampled check of TELM");
  telm::SamplingOptions options = sampling_options(job);
  options.cov = check_cov;
  const bool is_short = job.problem.time().steps() > most_steps_of_full_check;
  findings.is_check_short = is_short;
  options.max_samples = is_short ? short_check_budget : check_budget;
  options.method = is_short ? telm::SamplingMethod::monte_carlo : telm::SamplingMethod::automatic;
  options.check_step = false;
  std::vector<telm::SampledProbability> tail;
  try {
    tail = sampled_tail(job.problem, options);
  } catch (const telm::Error& error) {
    return job.results.note("TELM could not be checked by sampling: " + std::string(error.what()));
  }
  for (std::size_t k = 0; k < tail.size(); ++k) {
    const SampledFigure& check =
        findings.checks.emplace_back(SampledFigure{tail[k], findings.first_passage(k)});
    if (!check.by_telm || (*check.by_telm * check_disagreement >= tail[k].interval[0] &&
                           *check.by_telm <= check_disagreement * tail[k].interval[1]))
      continue;
    job.results.note(at_threshold(job.problem.thresholds[k]) +
                     "TELM and its sampled check disagree: TELM's first passage is " + check.verdict() +
                     R"(. The analysis "first_passage" gives the true figure.)");
  }
}

class TelmAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"telm", "",
            "First passage from [the critical point](critical-point.md), and [the answers at one "
            "instant](tels.md). All are of first order, and can be far too high or too low. So unless "
            "`first_passage` is asked for, a rough sampled `check` stands beside it. If it is, there is a "
            "[matched system](matched-system.md)."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 40,
            .grid = Grid::resolved,
            .needs = Needs::randomness,
            .needs_thresholds = true,
            .draws_tail = true};
  }

  void describe(Keys& keys) override {
    keys.optional("matched", matched_, "", "The options of the matched system.");
  }
  void check_options(const Outline& problem) const override { matched_.check_against(problem); }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    round_instant(job);
    TelmFindings& findings = job.results.add<TelmFindings>();
    findings.time = problem.time();
    findings.lead = problem.lead();
    search_beside_sampling(job, findings);
    for (const telm::ThresholdAnalysis& found : findings.thresholds) judge_threshold(job, found);
    if (!problem.asks_for("exceedance") && !problem.asks_for("first_passage") &&
        !problem.asks_for("fragility")) {
      job.results.note(
          "TELM's answers are of first order, and can be tens of times too high or too low. "
          R"(The analyses "exceedance" and "first_passage" check them by sampling.)");
    }
    if (job.options.plots) add_design_plots(job, findings);
  }

  void follow_up(const Job& job) const override {
    const Problem& problem = job.problem;
    TelmFindings* const findings = job.results.find<TelmFindings>();
    if (findings == nullptr) return;
    match_systems(job.on(Grid::resolved), matched_, *findings);
    if (problem.file->sampling.telm_check == SamplingSpec::Check::none) return;
    // A sampled fragility is a check already, unless the file asks for TELM by name.
    const bool is_listed = std::ranges::any_of(
        problem.file->listed_analyses, [&](const Placed<std::string>& one) { return one.value == name(); });
    if (problem.asks_for("first_passage") || (problem.asks_for("fragility") && !is_listed)) return;
    for (std::size_t k = 0; k < findings->thresholds.size(); ++k) {
      if (findings->exceedance(k) || findings->first_passage(k))
        return check_by_sampling(job.on(Grid::resolved), *findings);
    }
  }

 private:
  MatchedSpec matched_;
};

/// It only widens TELM's search, whose findings list the points.
class DesignPointsAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"design_points", "",
            "Up to four local design points of each response and side, among the critical point's rivals. It "
            "includes `telm`."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 41, .needs = Needs::randomness, .needs_thresholds = true, .includes = "telm"};
  }
  void run(const Job& /*job*/) const override {}
};

const Registered<Analysis, TelmAnalysis, DesignPointsAnalysis> telm_analyses;

}  // namespace

telm::AuBeckOptions half_space_options(const Problem& problem) {
  telm::AuBeckOptions options{.seed = problem.settings.sampling.seed};
  options.cov = std::min(options.cov, problem.settings.sampling.cov);
  options.max_samples *= 10;
  return options;
}

telm::FragilityCurve random_fragility(const Job& job, double threshold, const Numbers& scales) {
  return telm::fragility_curve(random_response(job.problem), threshold, scales,
                               search_options(job.problem, job.options.threads),
                               solver_of(job.problem.file->search.solver));
}

void round_instant(const Job& job) {
  if (job.results.instant) job.results.instant = job.problem.time_at(job.problem.instant());
}

}  // namespace analyze
