// The greatest value of each response within the duration.
#include "problem/analyses/maximum.hpp"

#include <map>
#include <telm/assessment/storm_maximum.hpp>

#include "problem/analyses/fatigue_spec.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

void write_maximum_value(const Json& entry, const telm::MaximumValue& one) {
  if (one.probability > 0) entry.set("probability", one.probability);
  entry.set("value", one.value);
  entry.set_interval("interval", one.interval);
  entry.set("rice", one.rice);
}

std::string fractile_name(const telm::MaximumValue& one) { return general(100 * one.probability, 10) + '%'; }

struct MaximumSpec : Part {
  FractileKeys shared{.tolerance = telm::MaximumOptions().tolerance};
  bool minimum = false;

  [[nodiscard]] About about() const override {
    return {"", "MaximumOptions",
            "The options of `maximum`. It is that of the absolute value under a `double` barrier, unless "
            "`minimum` is true."};
  }
  void describe(Keys& keys) override {
    shared.describe(keys, "0.01");
    keys.optional("minimum", minimum, "", "Whether the least value is wanted instead.")
        .by_default("true if every threshold is negative and the barrier is `single`");
  }
  void check() const override { shared.check(*this); }
};

struct MaximumFindings : Findings {
  telm::StormMaximum found;
  std::string noun;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (const auto& [q, entry] : response_entries(result["maximum"], found.quantities.size()))
      write_maximum(entry, found.quantities[q]);
    write_effort(result["maximum"], found);
  }

  void report(Report& report) const override {
    Table table{"maximum", "The " + noun + " in " + time_in_words(report.problem.duration()),
                Chapter::results};
    for (std::size_t q = 0; q < found.quantities.size(); ++q) {
      const telm::QuantityMaximum& own = found.quantities[q];
      const auto add = [&](const std::string& label, const telm::MaximumValue& one) {
        table.add({report.response_column(q),
                   {"figure", {label}},
                   {"value", cell::number(one.value)},
                   {"95% from", cell::number(one.interval[0])},
                   {"to", cell::number(one.interval[1])},
                   {"by Rice", cell::number(one.rice)}});
      };
      add("most probable", own.most_probable);
      if (own.mean) add("mean", *own.mean);
      for (const telm::MaximumValue& one : own.fractiles) add(fractile_name(one), one);
      if (q >= most_plotted) continue;
      const MaximumWords words{"maximum", noun, response_unit(report.problem, q)};
      answer_maximum(report, found, q, words);
      report.plots.push_back(maximum_plot(report.problem, found, q, words));
    }
    report.add(table);
  }
};

class MaximumAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"maximum", "",
            "[The greatest value within the duration](storms.md): its distribution, its most probable value "
            "and its fractiles."};
  }
  [[nodiscard]] Traits traits() const override { return {.turn = 68, .needs = Needs::randomness}; }
  void describe(Keys& keys) override {
    keys.optional("maximum", options_, "", "The options of the analysis `maximum`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override { return file.has("maximum"); }
  void check_needs(const Outline& problem) const override { check_size_of_maximum(problem, *this); }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    const bool is_absolute = problem.settings.barrier == telm::Barrier::two_sided && !options_.minimum;
    const bool is_below = !problem.thresholds.empty() && std::ranges::max(problem.thresholds) < 0;
    telm::MaximumOptions options{options_.shared.fractiles, options_.shared.tolerance,
                                 !is_absolute && (options_.has("minimum") ? options_.minimum : is_below),
                                 sampling_options(job)};
    if (!is_absolute) options.sampling.barrier = telm::Barrier::one_sided;
    options.sampling.executor = grouped_sampling_threads(job);
    const telm::StormMaximum found =
        on_structure(problem, [&](const auto& any) { return telm::storm_maximum(any, options); });
    MaximumFindings& findings = job.results.add<MaximumFindings>();
    findings.found = found;
    findings.noun = is_absolute ? "absolute maximum" : options.lower_side ? "minimum" : "maximum";
    judge_maximum(job, name(), found);
    if (!problem.site->states.empty())
      job.results.note(
          R"(The analysis "maximum" is of the load as "excitation" gives it, and not of the "states".)");
  }

 private:
  MaximumSpec options_;
};

const Registered<Analysis, MaximumAnalysis> maximum_analysis;

}  // namespace

void FractileKeys::describe(Keys& keys, std::string_view default_tolerance) {
  constexpr Index most_fractiles = 100;
  keys.optional("fractiles", fractiles, "", "The probabilities of not passing the values that are wanted.")
      .positive()
      .at_most(most_fractiles)
      .by_default("0.9");
  keys.optional("tolerance", tolerance, "",
                "How far each value's 95% interval may reach from it, as a share of it.")
      .positive()
      .by_default(default_tolerance);
}

void FractileKeys::check(const Part& owner) const {
  if (std::ranges::any_of(fractiles, [](double p) { return p >= 1; }))
    owner.at("fractiles").refuse("must be below 1: 90% is written 0.9");
  if (tolerance >= 1) owner.at("tolerance").refuse("must be below 1: 2% is written 0.02");
}

void write_maximum(const Json& entry, const telm::QuantityMaximum& found) {
  write_maximum_value(entry["most_probable"], found.most_probable);
  if (found.mean) write_maximum_value(entry["mean"], *found.mean);
  for (std::size_t k = 0; k < found.fractiles.size(); ++k)
    write_maximum_value(entry["fractiles"].at(k), found.fractiles[k]);
  for (std::size_t k = 0; k < found.distribution.size(); ++k)
    write_maximum_value(entry["distribution"].at(k), found.distribution[k]);
}

void write_effort(const Json& section, const telm::StormMaximum& found) {
  write_status(section, found.status);
  section.set_count("cost", found.cost);
  section.set("pieces", found.pieces);
  section.set_count("diverged", found.diverged);
}

void judge_maximum(const Job& job, std::string_view analysis, const telm::StormMaximum& found) {
  const std::string where = std::string(analysis) + ": ";
  job.results.state(analysis, found.numerics);
  for (const std::string& note : found.notes) job.results.note(where + note);
  if (job.problem.levels == Outline::Levels::multiples)
    job.results.note(where + R"(the figures of each response are multiples of its own "threshold".)");
  if (found.diverged > 0)
    job.results.note(where + grouped(found.diverged) +
                     " histories collapsed, and count as beyond every value.");
  if (!found.converged()) job.results.fall_short(where + std::string(telm::name(found.status)));
}

std::string of_response(const Problem& problem, std::size_t q) {
  return problem.responses.size() > 1 ? " of \"" + response_name(problem, q) + '"' : "";
}

void answer_maximum(Report& report, const telm::StormMaximum& found, std::size_t q,
                    const MaximumWords& words) {
  constexpr std::size_t most_answered = 4;
  const auto answer = [&](const std::string& kind, const telm::MaximumValue& one) {
    const std::string label = kind + ' ' + words.noun + of_response(report.problem, q) + " in " +
                              time_in_words(report.problem.duration());
    if (!std::isfinite(one.value)) {
      const std::string reason =
          std::isnan(one.value) ? "the search found none" : "the structure collapses more often";
      return report.answer(Question::return_value, words.analysis,
                           {.label = label,
                            .figure = "without a value",
                            .method = reason,
                            .before = "The " + label + " is ",
                            .after = ": " + reason});
    }
    const IntervalText interval = interval_text(
        {one.interval[0] / words.unit.size, one.interval[1] / words.unit.size}, four_digits, found.status);
    report.answer(Question::return_value, words.analysis,
                  {.label = label,
                   .figure = in_unit(one.value, words.unit, 4),
                   .interval = interval.in_table(),
                   .method = "by sampling",
                   .before = "The " + label + " is ",
                   .after = interval.in_sentence()});
  };
  const telm::QuantityMaximum& own = found.quantities[q];
  answer("most probable", own.most_probable);
  for (std::size_t k = 0; k < std::min(own.fractiles.size(), most_answered); ++k)
    answer(fractile_name(own.fractiles[k]), own.fractiles[k]);
}

Plot maximum_plot(const Problem& problem, const telm::StormMaximum& found, std::size_t q,
                  const MaximumWords& words) {
  const telm::QuantityMaximum& own = found.quantities[q];
  std::map<double, telm::MaximumValue> points;
  for (const telm::MaximumValue& one : own.distribution) points[one.probability] = one;
  for (const telm::MaximumValue& one : own.fractiles) points[one.probability] = one;
  points[own.most_probable.probability] = own.most_probable;
  Series sampled{.label = "Sampled", .style = styles::sampled};
  Series rice{.label = "Rice's formula", .style = styles::linear};
  for (const auto& [probability, one] : points) {
    if (!std::isfinite(one.interval[0] + one.interval[1])) continue;
    sampled.x.push_back(-std::log(-std::log(probability)));
    sampled.y.push_back(one.value);
    sampled.low.push_back(one.interval[0]);
    sampled.high.push_back(one.interval[1]);
    if (!one.rice) continue;
    rice.x.push_back(sampled.x.back());
    rice.y.push_back(*one.rice);
  }
  Plot plot{std::string(words.analysis) + "-distribution",
            "Distribution of the " + words.noun,
            "The value that is not passed with the probability F, with 95% intervals. The most probable "
            "value is at 0, the 90% value at 2.25 and the 99% value at 4.6.",
            {"Gumbel's variate, −ln(−ln " + symbol("F") + ')'},
            {.label = axis_label(response_name(problem, q), "X", words.unit.name), .unit = words.unit.size},
            {sampled},
            Chapter::results};
  if (!rice.x.empty()) plot.series.push_back(rice);
  return numbered(plot, "response", q, problem.responses.size());
}

void check_size_of_maximum(const Outline& problem, const Analysis& analysis) {
  const Index points = problem.first_grid.points();
  check_product(problem, analysis, "the " + grouped(points) + " time points times the components",
                points * std::ssize(problem.actions), limits::sampled_values);
}

}  // namespace analyze
