#include "problem/analyses/incremental.hpp"

#include "problem/analyses/fragility.hpp"
#include "problem/analyses/risk.hpp"
#include "problem/analyses/suites.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// More motions are not listed or drawn one by one, though a file has them all.
constexpr std::size_t most_shown_motions = 50;

/// What an incremental analysis finds beyond the fragility and the risk of each threshold.
struct IncrementalFindings : Findings {
  std::string_view analysis;
  MeasuredIntensity intensity;
  telm::SuiteAnalysis found;
  std::string basis;
  bool is_recorded = false;
  std::optional<telm::SuiteAnalysis> simulated;  ///< Beside records.
  std::string simulated_basis;

  void write(const Problem& problem, const Json& result) const override {
    const auto write_curve = [&](const Json& entry, const telm::SuiteFragility& curve) {
      write_summary(entry, curve);
      if (curve.risk) write_risk(problem, entry["risk"], *curve.risk);
    };
    const Json suite = result["suite"];
    suite.set_text("kind", is_recorded ? "records" : "simulated");
    suite.set_count("motions", std::ssize(found.motions));
    suite.set_count("cost", found.cost);
    std::vector<std::string> names;
    Numbers intensities;
    for (const telm::MotionResponses& motion : found.motions) {
      names.push_back(motion.name);
      intensities.push_back(motion.intensity);
    }
    if (is_recorded) {
      suite.set_texts("names", names);
      suite.set_list("intensities", intensities);
    }
    for (std::size_t k = 0; k < found.fragilities.size(); ++k) {
      const Json entry = threshold_entry(result, k);
      if (is_recorded) entry.set_list("capacities", to_numbers(found.fragilities[k].capacities));
      for (std::size_t p = 0; k < found.by_part.size() && p < found.by_part[k].size(); ++p)
        write_curve(entry["by_response"].at(p), found.by_part[k][p]);
      if (simulated) write_curve(entry["simulated"], simulated->fragilities[k]);
    }
  }

  void report(Report& report) const override {
    add_summaries(report);
    if (is_recorded && found.motions.size() <= most_shown_motions) {
      Table table = capacities(report.problem, false);
      table.name = "records";
      report.add(table);
    }
    report.plots.push_back(curves_plot(report.problem));
    if (simulated) report.plots.push_back(side_by_side_plot(report.problem));
  }

  /// A row for each motion, with its capacity at each threshold.
  [[nodiscard]] Table capacities(const Problem& problem, bool with_weights) const {
    Table table{"capacities",
                "Each motion's own " + intensity.name() + ", and the least at which it fails",
                Chapter::methods,
                {"motion", intensity.heading("its own")}};
    if (with_weights) table.headings.emplace_back("weight");
    for (const double threshold : problem.thresholds) {
      const bool is_amount = problem.levels == Outline::Levels::amounts;
      table.headings.push_back(intensity.heading(
          "reaches " + (is_amount ? general(threshold, 6) : level_name(problem, threshold, 6))));
    }
    for (const telm::MotionResponses& motion : found.motions) {
      const Index i = std::ssize(table.rows);
      std::vector<Cell>& row =
          table.rows.emplace_back(std::vector{Cell{motion.name}, intensity.cell(motion.intensity)});
      if (with_weights) row.push_back(cell::number(motion.weight));
      for (const telm::SuiteFragility& curve : found.fragilities)
        row.push_back(intensity.cell(curve.capacities[i]));
    }
    return table;
  }

  /// The figures of each response that has its own threshold, and of the simulated motions beside the
  /// records.
  void add_summaries(Report& report) const {
    constexpr std::size_t most_answered_parts = 8;
    const Problem& problem = report.problem;
    const std::string median = intensity.heading("median " + intensity.name());
    const auto add_row = [&](Table& table, std::size_t k, const Column& whose,
                             const telm::SuiteFragility& curve) {
      const telm::AnnualRisk* const risk =
          curve.risk && std::isfinite(curve.risk->cov) ? &*curve.risk : nullptr;
      table.add({problem.thresholds.size() > 1 ? report.threshold_column(k) : Column(),
                 whose,
                 {median, curve.lognormal ? intensity.cell(curve.lognormal->median) : Cell()},
                 {"dispersion", curve.lognormal ? cell::number(curve.lognormal->dispersion) : Cell()},
                 {"rate a year", risk != nullptr ? cell::probability(risk->annual_rate) : Cell()},
                 {"95% from", risk != nullptr ? cell::probability(risk->interval[0]) : Cell()},
                 {"to", risk != nullptr ? cell::probability(risk->interval[1]) : Cell()}});
    };
    Table parts{"by-response", "Each response, against its own threshold", Chapter::results};
    for (std::size_t k = 0; k < found.by_part.size(); ++k) {
      for (std::size_t p = 0; p < found.by_part[k].size(); ++p) {
        const telm::SuiteFragility& curve = found.by_part[k][p];
        add_row(parts, k, {"response", {entry_name(problem, p)}}, curve);
        if (curve.risk && found.by_part.size() * found.by_part[k].size() <= most_answered_parts)
          report.answer(Question::part_of_risk, analysis, part_answer(report, k, p, *curve.risk));
      }
    }
    report.add(parts);
    if (!simulated) return;
    Table both{"side-by-side", "Records and simulated motions", Chapter::results};
    for (std::size_t k = 0; k < found.fragilities.size(); ++k) {
      add_row(both, k, {"motions", {"records"}}, found.fragilities[k]);
      add_row(both, k, {"motions", {"simulated"}}, simulated->fragilities[k]);
    }
    report.add(both);
    for (const std::size_t k : report.answered_thresholds()) {
      if (const std::optional<telm::AnnualRisk>& risk = simulated->fragilities[k].risk)
        report.answer(Question::part_of_risk, analysis, risk_answer(report, k, *risk, simulated_basis));
    }
  }

  [[nodiscard]] static Answer part_answer(const Report& report, std::size_t k, std::size_t part,
                                          const telm::AnnualRisk& risk) {
    const Problem& problem = report.problem;
    const Watched& first = *std::ranges::find(problem.responses, part, &Watched::entry);
    const std::string name = '"' + entry_name(problem, part) + '"';
    Answer answer = risk_answer(report, k, risk, "");
    answer.label =
        first.threshold
            ? name + " reaches " + in_unit(problem.thresholds[k] * *first.threshold, first.threshold_unit, 6)
            : (problem.file->responses[part].name.empty() ? "the structure" : name) + " collapses";
    answer.before = "The rate at which " + answer.label + " is ";
    return answer;
  }

  /// The demand on the horizontal axis, as is the custom. A curve ends level where the structure collapses.
  [[nodiscard]] Plot curves_plot(const Problem& problem) const {
    constexpr double margin = 1.25;
    const double top =
        *std::ranges::max_element(problem.thresholds, {}, [](double x) { return std::abs(x); });
    const double reach = margin * std::abs(top);
    const ShownUnit unit = response_unit(problem);
    const std::string demand = problem.levels == Outline::Levels::collapse ? "Collapse index"
                               : problem.levels == Outline::Levels::multiples
                                   ? "Largest peak over its threshold"
                               : problem.responses.size() > 1 ? "Largest peak"
                                                              : "Peak of " + response_name(problem, 0);
    Plot plot{
        "ida",
        "Incremental dynamic analysis",
        std::string(found.motions.size() > most_shown_motions ? "A line for each of the first motions"
                                                              : "A line for each motion") +
            ". The marks are the median capacities, with the range from 16% to 84% of the lognormal fit.",
        {.label = axis_label(demand, "", unit.name), .least = 0, .most = reach, .unit = unit.size},
        intensity.axis(),
        {},
        Chapter::results};
    plot.y.logarithmic = false;
    plot.y.least = 0;
    for (std::size_t i = 0; i < std::min(found.motions.size(), most_shown_motions); ++i) {
      Series line{"", {0}, {0}, {.colour = "#999999", .width = 0.7}};
      for (const telm::MotionRun& run : found.motions[i].runs) {
        const double peak =
            std::abs(top) * run.share_of(top, problem.settings.barrier, 0, run.highest.size());
        const bool is_lost = run.end != telm::MotionRun::End::finished;
        const double share = is_lost        ? 0
                             : peak > reach ? (reach - line.x.back()) / (peak - line.x.back())
                                            : 1;
        line.y.push_back(std::lerp(line.y.back(), run.intensity, share));
        line.x.push_back(is_lost ? reach : std::min(peak, reach));
        if (is_lost || peak >= std::abs(top)) break;
      }
      plot.series.push_back(line);
    }
    for (std::size_t k = 0; k < std::min(found.fragilities.size(), most_plotted); ++k) {
      const std::optional<telm::LognormalFit>& fit = found.fragilities[k].lognormal;
      if (!fit) continue;
      plot.series.push_back(
          {threshold_label(problem, problem.thresholds[k]),
           {std::abs(problem.thresholds[k])},
           {fit->median},
           {.colour = styles::numbered(k).colour, .line = Line::none, .marker = Marker::diamond},
           {fit->median / std::exp(fit->dispersion)},
           {fit->median * std::exp(fit->dispersion)}});
      plot.y.most = std::max(plot.y.most.value_or(0), margin * fit->median * std::exp(2 * fit->dispersion));
    }
    return plot;
  }

  [[nodiscard]] Plot side_by_side_plot(const Problem& problem) const {
    constexpr double reach = 3;  // In dispersions.
    Plot plot{"side-by-side",
              "Records and simulated motions",
              "Solid lines are the lognormal fragilities under the records, and dashed ones under the "
              "simulated motions.",
              intensity.axis(),
              {.label = "Probability", .least = 0, .most = 1.02},
              {},
              Chapter::results};
    for (std::size_t k = 0; k < std::min(found.fragilities.size(), most_plotted); ++k) {
      for (const telm::SuiteAnalysis* const one : {&found, &simulated.value()}) {
        const std::optional<telm::LognormalFit>& fit = one->fragilities[k].lognormal;
        if (!fit) continue;
        const double factor = std::exp(reach * fit->dispersion);
        plot.series.push_back(lognormal_series(
            one == &found ? threshold_label(problem, problem.thresholds[k]) : "", *fit, fit->median / factor,
            fit->median * factor,
            {.colour = styles::numbered(k).colour, .line = one == &found ? Line::solid : Line::dashed}));
      }
    }
    return plot;
  }
};

/// Notes what the figures of one threshold lack.
void judge_fragility(const Job& job, const MeasuredIntensity& intensity, const telm::SuiteFragility& curve) {
  const bool is_amount = job.problem.levels == Outline::Levels::amounts || job.problem.thresholds.size() > 1;
  const std::string where = is_amount ? at_threshold(curve.threshold) : "";
  if (curve.risk) judge_risk(job.results, where, *curve.risk);
  if (const Index never = curve.capacities.array().isInf().count(); never > 0) {
    const std::string text = where + grouped(never) + " of the " + grouped(curve.capacities.size()) +
                             " motions do not reach the threshold even at 10,000 times their own " +
                             intensity.name() + '.';
    curve.lognormal || curve.risk ? job.results.note(text) : job.results.fall_short(text);
  }
}

}  // namespace

void run_incremental_analysis(const Job& job, std::string_view analysis) {
  const Problem& problem = job.problem;
  const FragilityAnalysis& keys = problem.file->analysis<FragilityAnalysis>();
  telm::SuiteOptions options = suite_options(job, problem);
  if (analysis != "risk") options.hazard.reset();
  options.parts = response_parts(problem);
  if (problem.asks_for("fragility")) {
    options.intensities = keys.levels_of(problem);
    options.scales = keys.options().scales;
  }
  const telm::Suite suite = main_suite(problem);
  telm::SuiteAnalysis found = incremental_analysis(problem, suite, problem.thresholds, options);
  judge_suite(job, analysis, found);

  IncrementalFindings& findings = job.results.add<IncrementalFindings>();
  findings.analysis = analysis;
  findings.intensity = intensity_in(problem, keys.options().levels);
  findings.intensity.of_load = found.intensity;
  findings.basis = basis_of(suite, found);
  findings.is_recorded = suite.is_recorded();
  findings.found = std::move(found);
  job.results.files.push_back({"capacities.csv", to_csv(findings.capacities(problem, true))});

  FragilityFindings& curves = job.results.add<FragilityFindings>();
  RiskFindings* const rates = options.hazard ? &job.results.add<RiskFindings>() : nullptr;
  curves.intensity = findings.intensity;
  curves.basis = findings.basis;
  for (const telm::SuiteFragility& curve : findings.found.fragilities) {
    judge_fragility(job, findings.intensity, curve);
    curves.curves.push_back(curve);
    if (rates != nullptr) rates->risks.push_back(curve.risk.value());
  }
  if (rates != nullptr) {
    rates->intensity = findings.intensity;
    rates->basis = findings.basis;
  }
  if (!suite.is_recorded() || !problem.file->has_random_ground()) return;
  job.progress.begin("the simulated motions");
  options.parts.clear();
  const telm::Suite simulated = simulated_suite(*problem.file);
  findings.simulated = incremental_analysis(problem, simulated, problem.thresholds, options);
  findings.simulated_basis = basis_of(simulated, *findings.simulated);
  judge_suite(job, analysis, *findings.simulated);
}

}  // namespace analyze
