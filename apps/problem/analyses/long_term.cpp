// The long-term extremes over a table of sea or wind states.
#include <telm/assessment/long_term.hpp>

#include "problem/analyses/sampled.hpp"
#include "problem/analyses/state_findings.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct LongTermSpec : Part {
  OneOrList<double> return_periods = {Numbers{100}};
  std::optional<double> settling_time;
  telm::LongTermMethod method = telm::LongTermMethod::automatic;

  [[nodiscard]] About about() const override {
    return {
        "", "LongTermOptions",
        "The options of `long_term`. With one barrier, return values are of the maximum, or of the minimum "
        "if every threshold is negative."};
  }
  void describe(Keys& keys) override {
    keys.optional("return_periods", return_periods, "years", "The periods whose return values are wanted.")
        .positive()
        .at_most(limits::thresholds)
        .by_default("100");
    keys.optional("settling_time", settling_time, "s",
                  "The time at the start of each history that is not counted.")
        .non_negative()
        .by_default("0, or from rest a fifth of the duration");
    keys.optional("method", method, "",
                  "By default a linear system takes [Rice's formula](long-term.md#linear-systems), and any "
                  "other is sampled.")
        .one_of({"automatic", "rice", "sampling"});
  }
};

/// Rice's formula has no sampling error. In place of an interval, the answer says what clumps would take off.
void say_by_rice(Answer& answer, const std::string& with_clumps) {
  answer.interval.clear();
  answer.method = "by Rice's formula";
  answer.after = ", by Rice's formula; with each clump of crossings counted once it is about " + with_clumps;
}

struct LongTermFindings : Findings {
  telm::LongTermExtremes found;

  void write(const Problem& problem, const Json& result) const override {
    result["long_term"].set_count("cost", found.cost);
    for (std::size_t r = 0; r < found.return_values.size(); ++r) {
      const telm::ReturnValue& one = found.return_values[r];
      const Json entry = result["long_term"]["return_values"].at(r);
      entry.set("return_period", one.return_period);
      entry.set("value", one.value);
      entry.set_interval("interval", one.interval);
      write_status(entry, one.status);
      entry.set_text("method", one.by_rice ? "rice" : "sampling");
      entry.set_list("by_state", to_numbers(one.shares));
    }
    for (std::size_t k = 0; k < found.rates.size(); ++k) {
      const Json entry = threshold_entry(result, k)["long_term"];
      write_rate(problem, entry, found.rates[k]);
      entry.set_text("method", found.rates[k].by_rice ? "rice" : "sampling");
      entry.set_list("by_state", to_numbers(found.rates[k].shares));
    }
  }

  void report(Report& report) const override {
    report_return_values(report);
    const std::string in_years = years_heading(report.problem);
    Table table{"long-term", "Long-term rates", Chapter::results};
    for (std::size_t k = 0; k < found.rates.size(); ++k) {
      std::vector<Column> row = rate_row(report, k, found.rates[k], in_years);
      row.push_back(status_column(found.rates[k].status));
      table.add(row);
    }
    report.add(table);
    for (const std::size_t k : report.answered_thresholds()) {
      Answer answer = rate_answer(report, k, found.rates[k]);
      if (found.rates[k].by_rice) say_by_rice(answer, chance(found.rates[k].interval[0]));
      report.answer(Question::long_term_rate, "long_term", answer);
    }
  }

  void report_return_values(Report& report) const {
    constexpr std::size_t most_answered = 8;
    Table table{"return-values", "Long-term extremes", Chapter::results};
    const bool is_sampled = std::ranges::none_of(found.return_values, &telm::ReturnValue::by_rice);
    Series values{.style = styles::sampled};
    for (const telm::ReturnValue& one : found.return_values) {
      table.add({{"once in years", cell::given(one.return_period)},
                 {"value", cell::number(one.value)},
                 {is_sampled ? "95% from" : "from", cell::number(one.interval[0])},
                 {"to", cell::number(one.interval[1])},
                 status_column(one.status)});
      values.x.push_back(one.return_period);
      values.y.push_back(one.value);
      values.low.push_back(one.interval[0]);
      values.high.push_back(one.interval[1]);
      if (values.x.size() > most_answered) continue;
      const std::string label = general(one.return_period, 6) + "-year value";
      const IntervalText interval = interval_text(one.interval, four_digits, one.status);
      Answer answer{.label = label,
                    .figure = report.level(one.value, 4),
                    .interval = interval.in_table(),
                    .method = "by sampling",
                    .before = "The " + label + " of " + report.subject() + " is ",
                    .after = interval.in_sentence()};
      if (one.by_rice) say_by_rice(answer, report.level(one.interval[one.value < 0 ? 1 : 0], 4));
      report.answer(Question::return_value, "long_term", answer);
    }
    report.add(table);
    if (values.x.size() < 2) return;
    report.plots.push_back(
        {"return-values",
         "Long-term extremes",
         std::string("The response that is passed once in each return period") +
             (is_sampled ? ", with 95% intervals."
                         : ". By Rice's formula, a bar shows what clumps of crossings would take off."),
         {"Return period (years)", true},
         {axis_label("Response", "X", common_unit(report.problem))},
         {values},
         Chapter::results});
  }
};

class LongTermAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"long_term", "",
            "[The response of each return period](long-term.md), and the annual rate of each threshold."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 70, .needs = Needs::random_load, .needs_key = "states"};
  }
  void describe(Keys& keys) override {
    keys.optional("long_term", options_, "", "The options of the analysis `long_term`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override {
    return file.has("long_term") || (file.states && !file.has("fatigue"));
  }
  void check_options(const Outline& problem) const override {
    check_settling_time(options_, options_.settling_time, problem);
  }

  void run(const Job& job) const override {
    const Numbers& thresholds = job.problem.thresholds;
    StateFindings& states = state_findings(job);
    const telm::LongTermExtremes found = telm::long_term_extremes(
        states.states, {.return_periods = options_.return_periods,
                        .thresholds = thresholds,
                        .lower_side = !thresholds.empty() && std::ranges::max(thresholds) < 0,
                        .settling_time = options_.settling_time,
                        .sampling = sampling_options(job),
                        .method = options_.method});
    job.results.add<LongTermFindings>().found = found;
    job.results.state(name(), found.numerics);
    for (std::size_t r = 0; r < found.return_values.size(); ++r) {
      const telm::ReturnValue& one = found.return_values[r];
      const std::string years = general(one.return_period, 6) + "-year";
      states.parts.emplace(states.parts.begin() + static_cast<Index>(r), years, to_numbers(one.shares));
      if (!one.converged())
        job.results.fall_short("The " + years + " response: " + std::string(telm::name(one.status)));
    }
    for (std::size_t k = 0; k < found.rates.size(); ++k) {
      if (k < most_plotted)
        states.parts.emplace_back("rate of " + general(thresholds[k]), to_numbers(found.rates[k].shares));
      if (!found.rates[k].converged())
        job.results.fall_short(at_threshold(thresholds[k]) +
                               "long_term: " + std::string(telm::name(found.rates[k].status)));
    }
    for (const std::string& note : found.notes) job.results.note(note);
  }

 private:
  LongTermSpec options_;
};

const Registered<Analysis, LongTermAnalysis> long_term_analysis;

}  // namespace
}  // namespace analyze
