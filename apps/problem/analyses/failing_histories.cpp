// How the structure really fails: typical failing histories of the sampled first passage, and their mean
// load.
#include "problem/analyses/failing_histories.hpp"

#include <map>
#include <telm/sampling/outside_loads.hpp>

#include "problem/analyses/probability.hpp"
#include "problem/analyses/telm.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"
#include "problem/run/load_samples.hpp"

namespace analyze {
namespace {

/// Of more thresholds than these, an even choice gets histories, and plots.
constexpr std::size_t most_failing_cases = 32;
constexpr std::size_t most_plotted_cases = 3;

struct FailingHistoriesSpec : Part {
  Index count = telm::FailingHistoriesOptions().count;

  [[nodiscard]] About about() const override {
    return {"", "FailingHistoriesOptions", "The options of `failing_histories`."};
  }
  void describe(Keys& keys) override {
    keys.optional("count", count, "", "The number of typical histories at each threshold.")
        .whole(1, limits::motions);
  }
};

std::string typical_name(std::size_t threshold, std::size_t number) {
  return "failing-load-" + std::to_string(threshold) + '-' + std::to_string(number);
}
std::string mean_name(std::size_t threshold) { return "mean-failing-load-" + std::to_string(threshold); }
std::string side_name(int side) { return side > 0 ? "upper" : "lower"; }

/// The figures of the histories, without their loads.
struct FailingHistoriesFindings : Findings {
  struct Typical {
    telm::FailingPath path;
    std::optional<double> peak;  ///< Of the response that fails, unless it runs away.
  };
  struct AtThreshold {
    double step;
    double lead_in;
    std::vector<Typical> typical = {};
    telm::MeanFailingLoad mean = {};
  };
  std::map<std::size_t, AtThreshold> by_threshold;

  void keep(const FailingCase& found) {
    const telm::TimeGrid& time = found.failing->time;
    const Index lead = found.failing->lead;
    AtThreshold kept{time.step(), time.at(lead)};
    for (const telm::FailingHistory& one : found.histories.typical) {
      const Vector x = one.x.col(one.quantity).tail(time.points() - lead);
      kept.typical.push_back(
          {one, x.allFinite() && !one.collapsed ? std::optional(x.cwiseAbs().maxCoeff()) : std::nullopt});
    }
    kept.mean = found.histories.mean.value_or(telm::MeanFailingLoad());
    kept.mean.load = kept.mean.error = Matrix();
    by_threshold.emplace(found.threshold, std::move(kept));
  }

  static void write_typical(const Problem& problem, const Json& entry, const Typical& typical) {
    const telm::FailingPath& path = typical.path;
    entry.set("time", path.time);
    entry.set_count("response", path.quantity);
    entry.set_text("side", side_name(path.side));
    entry.set_flag("collapsed", path.collapsed);
    entry.set("peak", typical.peak);
    for (Index j = 0; j < path.parameters.size(); ++j) {
      entry["parameters"].at(j).set_text("name", problem.random.names[j]);
      entry["parameters"].at(j).set("value", path.parameters[j]);
    }
  }

  void write(const Problem& problem, const Json& result) const override {
    for (const auto& [k, found] : by_threshold) {
      const Json entry = threshold_entry(result, k)["failing_histories"];
      entry.set("step", found.step);
      entry.set("lead_in", found.lead_in);
      entry.set_list("typical", {});
      for (std::size_t n = 0; n < found.typical.size(); ++n) {
        entry["typical"].at(n).set_text("name", typical_name(k, n));
        write_typical(problem, entry["typical"].at(n), found.typical[n]);
      }
      const Json mean = entry["mean_load"];
      mean.set_text("name", mean_name(k));
      mean.set("time", found.mean.place.time);
      mean.set_count("response", found.mean.place.quantity);
      mean.set_text("side", side_name(found.mean.place.side));
      mean.set_flag("mirrored", found.mean.mirrored);
      mean.set("share", found.mean.share);
      mean.set_count("paths", found.mean.paths);
      mean.set("effective_paths", found.mean.effective_paths);
    }
  }

  void report(Report& report) const override {
    constexpr Index most_listed_parameters = 8;  // The result has them all.
    Table typical{"failing-histories", "Typical failing histories", Chapter::results};
    Table means{"mean-failing-load", "The mean load of the failures", Chapter::results};
    for (const auto& [k, found] : by_threshold) {
      for (std::size_t n = 0; n < found.typical.size(); ++n) {
        const telm::FailingPath& path = found.typical[n].path;
        std::vector<Column> row{
            report.threshold_column(k),
            {"load", {typical_name(k, n)}},
            {"fails at time", cell::given(path.time)},
            report.response_column(path.quantity),
            {"side", {side_name(path.side)}},
            {"peak", cell::number(found.typical[n].peak)},
            {"fails by", {.text = path.collapsed ? "collapse" : "passage", .is_usual = !path.collapsed}}};
        for (Index j = 0; j < std::min(path.parameters.size(), most_listed_parameters); ++j)
          row.push_back({report.problem.random.names[j], cell::number(path.parameters[j])});
        typical.add(row);
      }
      means.add({report.threshold_column(k),
                 {"load", {mean_name(k)}},
                 {"fails at time", cell::given(found.mean.place.time)},
                 report.response_column(found.mean.place.quantity),
                 {"side",
                  {found.mean.mirrored ? "both, as " + side_name(found.mean.place.side)
                                       : side_name(found.mean.place.side)}},
                 {"share of failures", cell::rough(found.mean.share)},
                 {"paths", cell::count(found.mean.paths)},
                 {"effective paths", cell::count(std::llround(found.mean.effective_paths))}});
    }
    report.add(typical);
    report.add(means);
  }
};

std::optional<DesignLoad> design_load_of(const Job& job, std::size_t k) {
  const TelmFindings* const first_order = job.results.find<TelmFindings>();
  const telm::CriticalPoint* const point = first_order != nullptr ? first_order->critical_point(k) : nullptr;
  if (point == nullptr || !point->converged()) return std::nullopt;
  const Vector u = point->u.tail(job.response.variables());
  return DesignLoad{{point->probe.quantity, point->threshold < 0 ? -1 : 1, first_order->time_of(*point)},
                    telm::acting_load(response_at(job.problem, point->parameters), u)};
}

/// The thresholds that have failing paths, from the least in size to the greatest.
std::vector<FailingCase> failing_cases(const Job& job, const FirstPassageFindings& sampled) {
  std::multimap<double, FailingCase> sorted;
  for (std::size_t k = 0; k < sampled.thresholds.size(); ++k) {
    const double x = job.problem.thresholds[k];
    if (const telm::FailingPaths* const failing = sampled.thresholds[k].found.failing.get()) {
      sorted.emplace(std::abs(x), FailingCase{k, failing});
    } else {
      job.results.fall_short(at_threshold(x) + "failing_histories: first passage has found no failing path");
    }
  }
  std::vector<FailingCase> cases;
  cases.reserve(sorted.size());
  for (const auto& entry : sorted) cases.push_back(entry.second);
  return cases;
}

void add_failing_files(const Job& job, const FailingCase& found) {
  const std::string level = general(job.problem.thresholds[found.threshold], 6);
  const auto add = [&](const std::string& name, const std::string& what, const Matrix& load) {
    add_load_files(job.results, name, what, load, found.failing->time, found.failing->lead);
  };
  const std::vector<telm::FailingHistory>& typical = found.histories.typical;
  for (std::size_t n = 0; n < typical.size(); ++n)
    add(typical_name(found.threshold, n), "A typical load that reaches " + level, typical[n].load);
  if (found.histories.mean)
    add(mean_name(found.threshold), "The mean of the loads that reach " + level, found.histories.mean->load);
}

class FailingHistoriesAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {
        "failing_histories", "",
        "[Typical failing histories](failing-histories.md) and their mean load, as plots and load files "
        "under `--out`. It includes `first_passage`. With `telm`, the design load stands beside the mean."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 52,
            .grid = Grid::resolved,
            .needs = Needs::randomness,
            .needs_thresholds = true,
            .includes = "first_passage"};
  }
  void describe(Keys& keys) override {
    keys.optional("failing_histories", options_, "", "The options of the analysis `failing_histories`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override {
    return file.has("failing_histories");
  }

  void check_options(const Outline& problem) const override {
    if (!options_.has("count")) return;
    const Index most =
        std::clamp<Index>(fitting(problem, problem.first_grid.points()) - 1, 1, limits::motions);
    Range{Range::Kind::whole, 1, most}.checked(static_cast<double>(options_.count), options_.at("count"));
  }

  void run(const Job& job) const override {
    const FirstPassageFindings* const sampled = job.results.find<FirstPassageFindings>();
    if (sampled == nullptr) return;
    std::vector<FailingCase> cases = failing_cases(job, *sampled);
    const Index count = fit_to_limits(job, cases);
    std::vector<telm::FailingHistoriesRequest> requests;
    for (FailingCase& one : cases) {
      one.design = design_load_of(job, one.threshold);
      telm::FailingHistoriesOptions options{.count = count};
      if (one.design) options.beside = one.design->place;
      requests.push_back({*one.failing, options});
    }
    std::vector<telm::FailingHistories> found = telm::failing_histories(requests, sampling_threads(job));
    FailingHistoriesFindings& findings = job.results.add<FailingHistoriesFindings>();
    for (std::size_t j = 0; j < cases.size(); ++j) {
      cases[j].histories = std::move(found[j]);
      findings.keep(cases[j]);
      const Index made = std::ssize(cases[j].histories.typical);
      if (made < count)
        job.results.note(
            at_threshold(job.problem.thresholds[cases[j].threshold]) + "only " + grouped(made) + " of the " +
            grouped(count) +
            " failing histories were found: the sample has too few that fail when they are run alone.");
    }
    if (!job.options.plots)
      return job.results.note(R"(The analysis "failing_histories" writes its loads only under --out.)");
    for (const FailingCase& one : cases) add_failing_files(job, one);
    for (Plot& plot : share_plots(job.problem, sampled->shares)) job.results.plots.push_back(std::move(plot));
    for (const std::size_t j : even_choice(cases.size(), most_plotted_cases)) {
      for (Plot& plot : failing_plots(job.problem, cases[j])) job.results.plots.push_back(std::move(plot));
    }
  }

 private:
  /// The number of histories of this length that may be held and written.
  static Index fitting(const Outline& problem, Index points) {
    return limits::written_values / sampled_values(problem, points);
  }

  /// Leaves the thresholds whose histories fit, and returns how many typical ones each gets.
  [[nodiscard]] Index fit_to_limits(const Job& job, std::vector<FailingCase>& cases) const {
    Index points = 1;
    for (const FailingCase& one : cases) points = std::max(points, one.failing->time.points());
    // A threshold needs at least one typical history and the mean.
    const Index histories = std::max<Index>(fitting(job.problem, points), 2);
    std::vector<FailingCase> chosen;
    for (const std::size_t j :
         even_choice(cases.size(), std::min<std::size_t>(most_failing_cases, histories / 2)))
      chosen.push_back(cases[j]);
    const Index count = std::min(options_.count, histories / std::max<Index>(std::ssize(chosen), 1) - 1);
    if (chosen.size() < cases.size() || count < options_.count)
      job.results.note("To limit their size, there are " + grouped(count) + " failing histories at each of " +
                       grouped(std::ssize(chosen)) + " of the " + grouped(std::ssize(cases)) +
                       " thresholds.");
    cases = std::move(chosen);
    return count;
  }

  FailingHistoriesSpec options_;
};

const Registered<Analysis, FailingHistoriesAnalysis> failing_histories_analysis;

}  // namespace
}  // namespace analyze
