// Path integration of one degree of freedom under white noise.
#include <telm/averaging/path_integration.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct PathFindings : Findings {
  /// A figure with a smaller relative error is given without it.
  static constexpr double close = 0.02;

  telm::PathIntegration found;

  static void write_figure(const Json& owner, const std::string& key, const telm::PathFigure& figure) {
    owner.set(key, figure.value);
    owner.set(key + "_error", figure.error);
  }

  void write(const Problem& /*problem*/, const Json& result) const override {
    const Json section = result["path_integration"];
    section.set_flag("converged", found.converged());
    section.set_text("start", found.start == telm::Start::stationary ? "stationary" : "rest");
    write_figure(section, "mean", found.densities.back().mean);
    write_figure(section, "deviation", found.densities.back().deviation);
    section.set("runaway", found.densities.back().runaway.value);
    section.set_count("cells", found.cells);
    section.set("step", found.step);
    for (std::size_t k = 0; k < found.thresholds.size(); ++k) {
      const Json entry = threshold_entry(result, k)["path_integration"];
      write_figure(entry, "exceedance", found.thresholds[k].exceedance);
      write_figure(entry, "first_passage", found.thresholds[k].first_passage);
    }
  }

  void report(Report& report) const override {
    const std::string how = "by path integration";
    Table moments{"path-integration", "Path integration"};
    for (const telm::PathDensity& one : found.densities) {
      // A mean that is within its error of 0 is only rounding, and would print as noise.
      const bool is_centred = std::abs(one.mean.value) <= one.mean.error + 1e-9 * one.deviation.value;
      Cell runaway = cell::probability(one.runaway.value);
      runaway.is_usual = one.runaway.value == 0;
      moments.add({{"time", cell::given(one.time)},
                   {"mean", cell::number(is_centred ? 0 : one.mean.value)},
                   {"deviation", cell::number(one.deviation.value)},
                   {"its error", cell::rough(one.deviation.error)},
                   {"run away", runaway}});
    }
    report.add(moments);
    if (const telm::PathFigure& last = found.densities.back().deviation; last.error < close * last.value)
      report.answer_deviation("path_integration", last.value, how);

    Table table{"path-integration-thresholds", "Path integration, by threshold" + report.barrier_text()};
    for (std::size_t k = 0; k < found.thresholds.size(); ++k) {
      const telm::PathThreshold& one = found.thresholds[k];
      table.add({report.threshold_column(k),
                 {"exceedance", cell::probability(one.exceedance.value)},
                 {"exceedance error", cell::rough(one.exceedance.error)},
                 {"first passage", cell::probability(one.first_passage.value)},
                 {"first passage error", cell::rough(one.first_passage.error)}});
      offer(report, Question::first_passage, k, one.first_passage, how);
      offer(report, Question::exceedance, k, one.exceedance, how);
    }
    report.add(table);
    report.tail_marks.push_back(marks(report, &telm::PathThreshold::exceedance));
    report.passage_marks.push_back(marks(report, &telm::PathThreshold::first_passage));
  }

  /// The figure is of the nonlinear system, so it ranks above the approximations, and below a converged
  /// sample.
  static void offer(Report& report, Question question, std::size_t k, const telm::PathFigure& figure,
                    const std::string& how) {
    Answer given = report.asking(question, k);
    const bool is_close = figure.error <= close * figure.value;
    given.figure = figure.value > 0 ? chance(figure.value) : "below " + chance(figure.error);
    given.method =
        is_close || figure.value == 0 ? how : how + ", with an error of about " + chance(figure.error);
    given.after = ", " + given.method;
    report.offer(question, k, Trust::roughly_sampled, "path_integration", given);
  }

  [[nodiscard]] Series marks(const Report& report, telm::PathFigure telm::PathThreshold::*member) const {
    const Style style{.colour = "#56b4e9", .line = Line::none, .marker = Marker::square, .hollow = true};
    return report.by_threshold("Path integration", style, [&](std::size_t k) {
      const auto [value, error] = found.thresholds[k].*member;
      if (value == 0) return std::array{no_value, no_value, no_value};
      return std::array{value, std::max(value - error, 0.0), value + error};
    });
  }
};

void add_path_densities(const Job& job, const telm::PathIntegration& found) {
  Plot plain{"path-density",
             "Density over time",
             "By path integration, without barriers.",
             response_axis(job.problem, 0),
             {axis_label("Probability density", "p")}};
  plain.x.tight = true;
  double lowest_peak = std::numeric_limits<double>::infinity();
  for (const telm::PathDensity& one : found.densities) {
    plain.series.push_back({symbol("t") + " = " + general(one.time) + " s", to_numbers(one.values),
                            to_numbers(one.density), styles::numbered(plain.series.size())});
    if (one.density.size() > 0) lowest_peak = std::min(lowest_peak, one.density.maxCoeff());
  }
  Plot tails = plain;
  tails.name = "path-density-tails";
  tails.title = "Tails of the density over time";
  tails.y.logarithmic = true;
  // The earlier densities are narrower than the grid was made for, so their farthest tails are left out.
  for (Series& series : tails.series) {
    for (double& density : series.y) density = density > 1e-9 * lowest_peak ? density : no_value;
  }
  job.results.plots.insert(job.results.plots.end(), {plain, tails});
}

void add_path_passage(const Job& job, const telm::PathIntegration& found) {
  constexpr double roughest = 0.25;
  Plot plot{"path-first-passage",
            "First passage over time, by path integration",
            "The probability of having reached each threshold, where its error is under a quarter of it.",
            time_axis(),
            {"Probability of first passage", true}};
  for (std::size_t k = 0; k < std::min(found.thresholds.size(), most_plotted); ++k) {
    Series series{threshold_label(job.problem, job.problem.thresholds[k]),
                  to_numbers(found.times),
                  {},
                  styles::numbered(k)};
    for (const auto& [value, error] : found.thresholds[k].by_time)
      series.y.push_back(error < roughest * value ? value : no_value);
    plot.series.push_back(series);
  }
  job.results.plots.push_back(plot);
}

class PathAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"path_integration", "",
            "The density over time, exceedance and first passage [with no sampling "
            "noise](classical.md#path-integration), for one degree of freedom without hysteresis under white "
            "noise."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 15,
            .needs = Needs::random_load,
            .fixes_parameters = true,
            .needs_structure = true,
            .draws_tail = true};
  }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    telm::PathIntegration found =
        telm::path_integration(job.response, problem.thresholds,
                               {.barrier = problem.settings.barrier, .instant = problem.settings.instant});
    if (!found.converged())
      job.results.fall_short("path_integration did not converge: " + found.message + ".");
    if (!problem.settings.stepping.refine)
      job.results.note(R"(path_integration answers for continuous time, even though "refine" is false.)");
    if (const double runaway = found.densities.back().runaway.value; runaway > 0)
      job.results.note("path_integration: a probability of " + general(runaway, 3) +
                       " runs away. It counts as failed, and the moments describe the rest.");
    if (job.options.plots) {
      add_path_densities(job, found);
      add_path_passage(job, found);
    }
    job.results.add<PathFindings>().found = std::move(found);
  }
};

const Registered<Analysis, PathAnalysis> path_analysis;

}  // namespace
}  // namespace analyze
