#include "problem/analyses/probability.hpp"

#include <telm/sampling/probability.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/telm.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

void report_sampled(Report& report, Table table, Question question,
                    const std::vector<SampledFigure>& thresholds) {
  const bool is_passage = question == Question::first_passage;
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    std::vector<Column> row{report.threshold_column(k)};
    thresholds[k].extend_row(row, is_passage);
    table.add(row);
    report.offer(question, k, Trust::sampled, is_passage ? "first_passage" : "exceedance",
                 thresholds[k].answering(report.asking(question, k)));
  }
  report.add(table);
  (is_passage ? report.passage_marks : report.tail_marks)
      .push_back(report.by_threshold("Sampled, 95% interval", styles::sampled, [&](std::size_t k) {
        return k < thresholds.size() ? thresholds[k].mark() : std::array{no_value, no_value, no_value};
      }));
}

/// With error bars at every tenth point.
Series against_time(const std::vector<telm::PassageByTime>& points, std::string label, const Style& style) {
  Series series{.label = std::move(label), .style = style};
  for (const telm::PassageByTime& by : points) {
    const bool has_bar = series.x.size() % 10 == 0 && by.probability > 0;
    series.x.push_back(by.time);
    series.y.push_back(by.probability);
    series.low.push_back(has_bar ? by.interval[0] : no_value);
    series.high.push_back(has_bar ? by.interval[1] : no_value);
  }
  return series;
}

Plot passage_by_time_plot(const Problem& problem, const std::vector<SampledFigure>& thresholds) {
  Plot plot{"first-passage-by-time",
            "First passage against time",
            "The sampled probability of having reached each threshold by a time, with 95% intervals.",
            time_axis(),
            {"Probability of first passage", true}};
  double least = 1;
  for (std::size_t k = 0; k < thresholds.size() && plot.series.size() < most_plotted; ++k) {
    const std::vector<telm::PassageByTime>& points = thresholds[k].found.against_time;
    if (points.empty() || points.back().probability == 0) continue;
    plot.series.push_back(
        against_time(points, threshold_label(problem, problem.thresholds[k]), styles::numbered(k)));
    least = std::min(least, points.back().probability);
  }
  plot.y.least = std::pow(10.0, std::floor(std::log10(least)) - 2);
  return plot;
}

class ExceedanceAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"exceedance", "",
            "The probability of the event at the `instant`, sampled on the nonlinear system."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 50,
            .grid = Grid::resolved,
            .needs = Needs::randomness,
            .needs_thresholds = true,
            .draws_tail = true};
  }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    round_instant(job);
    telm::SamplingOptions options = sampling_options(job);
    options.barrier = telm::Barrier::one_sided;
    const TelmFindings* const first_order = job.results.find<TelmFindings>();
    ExceedanceFindings& findings = job.results.add<ExceedanceFindings>();
    for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
      const double x = problem.thresholds[k];
      job.progress.begin("exceedance at " + general(x));
      findings.add(job, "exceedance",
                   {on_structure(problem,
                                 [&](const auto& any) {
                                   return telm::exceedance(any, x, options, problem.instant());
                                 }),
                    first_order != nullptr ? first_order->exceedance(k) : std::nullopt});
    }
  }
};

class FirstPassageAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"first_passage", "",
            "The probability of the event at any time, sampled on the nonlinear system: for all thresholds "
            "together, and against time."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 51,
            .grid = Grid::resolved,
            .needs = Needs::randomness,
            .needs_thresholds = true,
            .draws_tail = true};
  }

  void run(const Job& job) const override {
    TelmFindings* const first_order = job.results.find<TelmFindings>();
    const std::vector<telm::SampledProbability> tail =
        first_order != nullptr && first_order->sampled_meanwhile.valid()
            ? first_order->sampled_meanwhile.get()
            : sampled_tail(job.problem, sampling_options(job));
    FirstPassageFindings& findings = job.results.add<FirstPassageFindings>();
    for (std::size_t k = 0; k < tail.size(); ++k) {
      findings.add(job, "first_passage",
                   {tail[k], first_order != nullptr ? first_order->first_passage(k) : std::nullopt});
      findings.shares.push_back(tail[k].failing ? std::optional(telm::failure_shares(*tail[k].failing))
                                                : std::nullopt);
      note_coarse_step(job, at_threshold(job.problem.thresholds[k]), tail[k]);
    }
    if (job.options.plots)
      job.results.plots.push_back(passage_by_time_plot(job.problem, findings.thresholds));
  }
};

const Registered<Analysis, ExceedanceAnalysis, FirstPassageAnalysis> probability_analyses;

}  // namespace

std::vector<telm::SampledProbability> sampled_tail(const Problem& problem,
                                                   const telm::SamplingOptions& options) {
  telm::SamplingOptions keeping = options;
  keeping.keep_failing = true;
  return on_structure(problem, [&](const auto& any) {
    return telm::first_passage_tail(any, to_vector(problem.thresholds), keeping);
  });
}

void SampledFindings::add(const Job& job, const std::string& analysis, const SampledFigure& figure) {
  const std::string where = at_threshold(job.problem.thresholds[thresholds.size()]) + analysis + ": ";
  const telm::SampledProbability& found = thresholds.emplace_back(figure).found;
  for (const std::string& note : found.diagnostics.notes) {
    if (!found.converged()) job.results.note(where + note);
  }
  if (found.numerics) job.results.state(analysis, *found.numerics);
  if (found.diverged > 0)
    job.results.note(where + grouped(found.diverged) +
                     " samples diverged, and count as failures. Collapse alone is " +
                     general(100 * found.collapsed_share, 3) + "% of the probability.");
  if (!found.converged())
    job.results.fall_short(where + std::string(name(found.status)) + " (" + grouped(found.cost) +
                           " histories)");
}

void SampledFindings::write_under(std::string_view key, const Json& result) const {
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const Json entry = threshold_entry(result, k)[key];
    thresholds[k].write(entry);
    const std::vector<std::string>& notes = thresholds[k].found.diagnostics.notes;
    if (!notes.empty()) entry.set_texts("notes", notes);
  }
}

void ExceedanceFindings::write(const Problem& /*problem*/, const Json& result) const {
  write_under("exceedance", result);
}

void ExceedanceFindings::report(Report& report) const {
  report_sampled(report,
                 {"exceedance", "Exceedance " + report.instant_text() + ", sampled", Chapter::results},
                 Question::exceedance, thresholds);
}

void FirstPassageFindings::write(const Problem& problem, const Json& result) const {
  write_under("first_passage", result);
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const telm::SampledProbability& found = thresholds[k].found;
    const Json entry = threshold_entry(result, k)["first_passage"];
    entry.set("half_step_ratio", found.half_step_ratio);
    if (found.half_step_ratio) entry.set("half_step_cov", found.diagnostics.half_step_cov);
    if (const std::optional<telm::FailureShares>& own = shares[k])
      write_shares(problem, entry["shares"], *own);
    if (found.against_time.empty()) continue;
    Series columns;
    for (const telm::PassageByTime& by : found.against_time) {
      columns.x.push_back(by.time);
      columns.y.push_back(by.probability);
      columns.low.push_back(by.interval[0]);
      columns.high.push_back(by.interval[1]);
    }
    entry["against_time"].set_list("time", columns.x);
    entry["against_time"].set_list("probability", columns.y);
    entry["against_time"].set_list("low", columns.low);
    entry["against_time"].set_list("high", columns.high);
  }
}

void FirstPassageFindings::report(Report& report) const {
  report_sampled(report,
                 {"first-passage", "First passage, sampled" + report.barrier_text(), Chapter::results},
                 Question::first_passage, thresholds);
  report_shares(report, shares);
}

}  // namespace analyze
