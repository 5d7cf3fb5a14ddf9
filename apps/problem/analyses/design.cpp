// Design in reverse: the threshold, or for each threshold the value of a parameter, that gives a target.
#include <telm/assessment/design_for_risk.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/analyses/suites.hpp"

namespace analyze {
namespace {

struct DesignSpec : Part {
  std::optional<double> probability;
  std::optional<double> annual_rate;
  std::optional<Placed<std::string>> parameter;
  Numbers range;

  [[nodiscard]] About about() const override {
    return {"", "DesignOptions",
            "The options of `design`. Give `probability` or `annual_rate` as the target."};
  }

  void describe(Keys& keys) override {
    keys.optional("probability", probability, "", "The probability of first passage to design for.")
        .positive();
    keys.optional("annual_rate", annual_rate, "1/year", "The rate under the `hazard` to design for.")
        .positive();
    keys.optional("parameter", parameter, "",
                  "The path of a number in `structure`, `system`, `random` or `excitation`. Its value in the "
                  "file is the "
                  "first guess.")
        .by_default("the threshold is designed");
    keys.optional("range", range, "", "The least and the greatest value to try.");
  }

  void check() const override {
    constexpr double highest_target = 0.99;
    require_one_of({"probability", "annual_rate"});
    if (target() >= highest_target)
      at(target_key()).refuse("is " + exact(target()) + ", but must be below " + exact(highest_target));
  }

  [[nodiscard]] double target() const { return annual_rate ? *annual_rate : probability.value(); }
  [[nodiscard]] std::string_view target_key() const { return annual_rate ? "annual_rate" : "probability"; }
};

struct DesignFindings : Findings {
  const DesignSpec* spec = nullptr;
  /// The one threshold that was designed, or the parameter's value for each threshold.
  std::vector<telm::DesignValue> values;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (std::size_t k = 0; k < values.size(); ++k) {
      const telm::DesignValue& found = values[k];
      const Json entry = (spec->parameter ? threshold_entry(result, k) : result)["design"];
      entry.set(spec->target_key(), spec->target());
      if (spec->parameter) entry.set_text("parameter", spec->parameter->value);
      write_status(entry, found.status);
      entry.set_count("cost", found.cost);
      if (spec->annual_rate) entry.set_flag("table_is_too_short", found.table_is_too_short);
      if (!found.message.empty()) {
        entry.set_text("message", found.message);
        continue;
      }
      entry.set("value", found.value);
      entry.set_interval("interval", found.interval);
      entry["check"].set("value", found.checked_value);
      entry["check"].set(spec->target_key(), found.check.probability);
      entry["check"].set_interval("interval", found.check.interval);
    }
  }

  void report(Report& report) const override {
    Table table{"design", spec->parameter ? "Design values" : "The design threshold", Chapter::results};
    for (std::size_t k = 0; k < values.size(); ++k) {
      const telm::DesignValue& found = values[k];
      const auto if_found = [&](double value) {
        return found.message.empty() ? cell::number(value) : Cell();
      };
      table.add({spec->parameter ? report.threshold_column(k) : Column(),
                 {"parameter", {spec->parameter ? spec->parameter->value : ""}},
                 {"value", if_found(found.value)},
                 {"95% from", if_found(found.interval[0])},
                 {"to", if_found(found.interval[1])},
                 {"for a probability of", cell::probability(spec->probability)},
                 {"for a rate of", cell::probability(spec->annual_rate)},
                 {"histories", cell::count(found.cost)}});
    }
    report.add(table);
    for (const std::size_t k : spec->parameter ? report.answered_thresholds() : std::vector<std::size_t>{0}) {
      if (k < values.size()) report.answer(Question::design, "design", answer_of(report, k));
    }
  }

  [[nodiscard]] Answer answer_of(const Report& report, std::size_t k) const {
    const telm::DesignValue& found = values[k];
    const std::string target = spec->annual_rate ? "at a rate of " + three_digits(spec->target()) + " a year"
                                                 : "with a probability of " + three_digits(spec->target());
    const std::string label =
        spec->parameter ? spec->parameter->value + " to reach " + report.level(report.problem.thresholds[k])
                        : "threshold that it reaches";
    const std::string question =
        spec->parameter
            ? "The value of " + spec->parameter->value + " at which " + report.event(k) + ' ' + target
            : "The threshold that " + report.subject() + " reaches " + target;
    if (!found.message.empty())
      return {.label = label,
              .figure = "not found",
              .method = target,
              .before = question + " was ",
              .after = ": " + found.message};
    const IntervalText interval = interval_text(found.interval, four_digits, found.status);
    return {.label = label,
            .figure = spec->parameter ? four_digits(found.value) : report.level(found.value, 4),
            .interval = interval.in_table(),
            .method = target,
            .before = question + " is ",
            .after = interval.in_sentence()};
  }
};

/// Keeps the numerics, the notes and the shortfall of one design. `where` begins each remark.
void judge_design(const Job& job, const std::string& where, const telm::DesignValue& found,
                  bool is_for_rate) {
  const std::vector<std::string>& notes = found.check.diagnostics.notes;
  std::string short_table = found.table_is_too_short ? "." : "";
  for (const std::string& note : notes) {
    if (found.table_is_too_short) short_table.append(" ").append(note);
  }
  if (!found.message.empty()) return job.results.fall_short(where + "design: " + found.message + short_table);
  if (found.check.numerics) job.results.state("design", *found.check.numerics);
  note_coarse_step(job, where, found.check);
  for (const std::string& note : notes) {
    if (is_for_rate && !found.table_is_too_short)
      job.results.note(std::string(where).append("At the design value: ").append(note));
  }
  if (!found.converged())
    job.results.fall_short(where + "design: " + std::string(name(found.status)) + short_table);
}

telm::DesignValue design_threshold(const Job& job, const DesignSpec& spec, telm::DesignOptions options) {
  const Problem& problem = job.problem;
  options.start = !problem.thresholds.empty() && std::ranges::max(problem.thresholds) < 0 ? -1 : 1;
  return on_structure(problem, [&](const auto& any) {
    if (!spec.annual_rate) return telm::threshold_for(any, spec.target(), options);
    return uses_suite(*problem.file)
               ? telm::threshold_for_rate(any, main_suite(problem), spec.target(),
                                          suite_options(job, problem), options)
               : telm::threshold_for_rate(any, problem.site->hazard.value(), spec.target(), {}, options);
  });
}

telm::DesignValue design_parameter(const Job& job, const DesignSpec& spec, const Parameter& parameter,
                                   double threshold, telm::DesignOptions options) {
  options.start = parameter.value;
  const auto problem_at = [&](double value) {
    job.progress.begin("design, trying " + general(value));
    return with_changes(job.problem, {{parameter.slot, value}});
  };
  const auto probability_at = [&](double value, const telm::SamplingOptions& sampling) {
    return on_structure(problem_at(value),
                        [&](const auto& any) { return telm::first_passage(any, threshold, sampling); });
  };
  const auto risk_at = [&](double value, const telm::SamplingOptions& sampling) {
    const Problem changed = problem_at(value);
    if (uses_suite(*changed.file)) {
      telm::SuiteOptions site = suite_options(job, changed);
      site.sampling = sampling;
      return incremental_analysis(changed, main_suite(changed), {threshold}, site)
          .fragilities.front()
          .risk.value();
    }
    return on_structure(changed, [&](const auto& any) {
      return telm::annual_risk(any, {threshold}, changed.site->hazard.value(), {.sampling = sampling})
          .front();
    });
  };
  return spec.annual_rate ? telm::value_for_rate(risk_at, spec.target(), options)
                          : telm::value_for(probability_at, spec.target(), options);
}

class DesignAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {
        "design", "",
        "The threshold that has a target probability or annual rate; or for each threshold, the value of a "
        "parameter that gives it."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 80, .needs = Needs::randomness, .needs_key = "design", .takes_suite = true};
  }
  void describe(Keys& keys) override {
    keys.optional("design", options_, "", "The options of the analysis `design`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override { return file.has("design"); }

  void check_options(const Outline& problem) const override {
    if (!problem.file->hazard) options_.forbid({"annual_rate"}, R"(needs a "hazard")");
    if (problem.file->has_only_records())
      options_.forbid({"probability"}, R"(needs a "spectrum"; under "records" design for an "annual_rate")");
    const std::optional<Parameter> parameter = parameter_of(problem);
    if (parameter && parameter->value == 0)
      options_.at("parameter").refuse("is 0 in the file: give it a first guess there");
    if (parameter && problem.thresholds.empty())
      options_.at("parameter").refuse(R"(needs a list of "thresholds")");
    const Numbers& ends = options_.range;
    if (!ends.empty() && (ends.size() != 2 || ends[0] >= ends[1] || ends[0] * ends[1] <= 0 ||
                          (parameter && ends[0] * parameter->value < 0)))
      options_.at("range").refuse(
          "must be the least and the greatest value to try, both of the sign of the value");
  }

  void run(const Job& job) const override {
    telm::DesignOptions options{.sampling = sampling_options(job)};
    if (!options_.range.empty()) options.range = {options_.range[0], options_.range[1]};
    DesignFindings& findings = job.results.add<DesignFindings>();
    findings.spec = &options_;
    const auto add = [&](const std::string& where, const telm::DesignValue& found) {
      judge_design(job, where, findings.values.emplace_back(found), options_.annual_rate.has_value());
    };
    const std::optional<Parameter> parameter = parameter_of(job.problem);
    if (!parameter) return add("", design_threshold(job, options_, options));
    for (const double threshold : job.problem.thresholds)
      add(at_threshold(threshold), design_parameter(job, options_, *parameter, threshold, options));
  }

 private:
  [[nodiscard]] std::optional<Parameter> parameter_of(const Outline& problem) const {
    if (!options_.parameter) return std::nullopt;
    return parameter_named(*options_.parameter,
                           problem.file->parameters_under({"structure", "system", "random", "excitation"}));
  }

  DesignSpec options_;
};

const Registered<Analysis, DesignAnalysis> design_analysis;

}  // namespace
}  // namespace analyze
