#include "problem/run/report.hpp"

#include <algorithm>
#include <map>

#include "problem/run/comparisons.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// Beyond so many thresholds, a question is answered for an even choice of them.
constexpr std::size_t most_answered_thresholds = 8;

}  // namespace

std::string IntervalText::in_sentence() const {
  return ends.empty() ? "" : " (95% interval " + in_table() + ')';
}

std::string chance(double probability) { return scientific(probability, 2); }
std::string three_digits(double value) { return general(value, 3); }
std::string four_digits(double value) { return general(value, 4); }

IntervalText interval_text(const std::array<double, 2>& ends, std::string (*format)(double),
                           telm::SamplingStatus status) {
  return {format(ends[0]) + " to " + format(ends[1]),
          status == telm::SamplingStatus::unreliable     ? "; unreliable"
          : status == telm::SamplingStatus::budget_spent ? "; wider than asked"
                                                         : ""};
}

void Report::add(const Table& table) {
  Table kept = without_empty_columns(table);
  if (!kept.headings.empty()) tables_.push_back(std::move(kept));
}

std::string Report::conditions_of(std::string_view analysis) const {
  std::string text;
  for (const std::shared_ptr<Analysis>& one : problem.file->analyses) {
    if (one->name() == analysis && one->traits().fixes_parameters && problem.has_random_structure())
      text = ", at the means of the random parameters";
  }
  const telm::Numerics* const numerics = results.numerics_of(analysis);
  if (numerics != nullptr && !numerics->proviso.empty()) text += ", " + numerics->proviso;
  if (problem.records.duration > problem.duration() + 1.001 * problem.records.step)
    text += "; the record is cut short, to the first " + general(problem.duration(), 6) + " s of " +
            general(problem.records.duration, 6) + " s";
  if (numerics != nullptr && !numerics->doubt.empty())
    text += "; the figure is unreliable, since " + numerics->doubt;
  return text;
}

void Report::answer(Question question, std::string_view analysis, Answer given) {
  given.conditions = conditions_of(analysis);
  offers_.push_back({question, {}, Trust::sampled, std::move(given)});
}

void Report::offer(Question question, std::size_t k, Trust trust, std::string_view analysis, Answer given) {
  const std::vector<std::size_t> answered = answered_thresholds();
  if (std::find(answered.begin(), answered.end(), k) == answered.end()) return;
  if (question == Question::first_passage && trust != Trust::sampled) {
    // Beside a fragility, the load as it is given is only one of many.
    if (problem.asks_for("fragility") && !problem.asks_for("first_passage")) return;
    const bool asks_about_instant = problem.asks_for("exceedance") || problem.settings.instant;
    if (trust == Trust::approximate && asks_about_instant) return;
  }
  if (question == Question::exceedance && trust != Trust::sampled && !problem.settings.instant) return;

  given.conditions = conditions_of(analysis);
  for (Offer& earlier : offers_) {
    if (earlier.question != question || earlier.threshold != k) continue;
    if (trust < earlier.trust) earlier = {question, k, trust, std::move(given)};
    return;
  }
  offers_.push_back({question, k, trust, std::move(given)});
}

std::vector<std::size_t> Report::answered_thresholds() const {
  const std::size_t count = problem.thresholds.size();
  std::vector<std::size_t> chosen(std::min(count, most_answered_thresholds));
  for (std::size_t i = 1; i < chosen.size(); ++i) chosen[i] = i * (count - 1) / (chosen.size() - 1);
  return chosen;
}

std::string Report::subject() const {
  if (problem.levels == Outline::Levels::collapse || problem.levels == Outline::Levels::damage_states)
    return "the structure";
  if (problem.responses.size() > 1)
    return "any of the " + grouped(std::ssize(problem.file->responses)) + " responses";
  const std::string& name = problem.responses.front().name;
  return name.empty() ? "the response" : '"' + name + '"';
}

std::string Report::level(double x, int digits) const {
  if (problem.levels != Outline::Levels::amounts) return level_name(problem, x, digits);
  const bool both = problem.settings.barrier == telm::Barrier::two_sided;
  return (both ? "±" : "") + in_unit(both ? std::abs(x) : x, response_unit(problem), digits);
}

std::string Report::event(std::size_t k) const {
  return subject() + " reaches " + level(problem.thresholds[k]);
}

std::string Report::instant_text() const { return analyze::instant_text(results.instant); }

std::string Report::barrier_text() const {
  return problem.settings.barrier == telm::Barrier::two_sided ? ", double barrier" : "";
}

Column Report::threshold_column(std::size_t k) const {
  return {"threshold", cell::given(problem.thresholds[k])};
}

Column Report::response_column(std::size_t q) const {
  return {"response",
          {problem.responses.size() > 1 ? response_name(problem, q) : problem.responses.front().name}};
}

Answer Report::asking(Question question, std::size_t k) const {
  const double x = problem.thresholds[k];
  if (question == Question::first_passage) {
    const std::string within = " within " + general(problem.duration(), 6) + " s";
    return {.label = "reaches " + level(x) + within,
            .before = "The probability that " + event(k) + within + " is "};
  }
  const std::string beyond = "is beyond " + in_unit(x, response_unit(problem), 6) + ' ' + instant_text();
  return {.label = beyond, .before = "The probability that " + subject() + ' ' + beyond + " is "};
}

void Report::offer_approximation(Question question, std::size_t k, std::string_view analysis,
                                 double probability, const std::string& how) {
  Answer given = asking(question, k);
  given.figure = chance(probability);
  given.method = how;
  given.after = ", " + how;
  offer(question, k, Trust::approximate, analysis, given);
}

void Report::answer_deviation(std::string_view analysis, double deviation, const std::string& how,
                              const IntervalText& stationary) {
  if (!std::isfinite(deviation)) return;
  const std::string whose = problem.responses.size() > 1 ? "the first response" : subject();
  const std::string of_first = problem.responses.size() > 1 ? " of the first response" : "";
  const bool is_pooled = !stationary.ends.empty();
  answer(Question::deviation, analysis,
         {.label = is_pooled ? "stationary deviation" + of_first : "deviation" + of_first + " at the end",
          .figure = in_unit(deviation, response_unit(problem, 0), 4),
          .interval = stationary.in_table(),
          .method = how,
          .before = is_pooled ? "The stationary deviation of " + whose + " is "
                              : "The deviation of " + whose + " at the end is ",
          .after = stationary.in_sentence() + ' ' + how});
}

Series Report::by_threshold(std::string label, const Style& style,
                            const std::function<std::array<double, 3>(std::size_t)>& point) const {
  std::map<double, std::size_t> order;
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) order.emplace(problem.thresholds[k], k);
  Series series{.label = std::move(label), .style = style};
  const auto add = [&](double x, const std::array<double, 3>& values) {
    series.x.push_back(x);
    series.y.push_back(values[0]);
    if (style.line != Line::none) return;
    series.low.push_back(values[1]);
    series.high.push_back(values[2]);
  };
  for (const auto& [x, k] : order) {
    // The line breaks between the signs, which are two tails.
    if (x >= 0 && !series.x.empty() && series.x.back() < 0) add(no_value, {no_value, no_value, no_value});
    add(x, point(k));
  }
  return series;
}

Page Report::page() && {
  Page page{.title = problem.file->title,
            .subject = subject(),
            .failures = results.failures,
            .warnings = results.notes,
            .problem = std::move(problem_lines),
            .tables = std::move(tables_)};
  std::multimap<std::pair<Question, std::size_t>, const Answer*> sorted;
  for (const Offer& one : offers_)
    sorted.emplace(std::pair(one.question, one.threshold.value_or(0)), &one.answer);
  for (const auto& entry : sorted) page.answers.push_back(*entry.second);
  if (page.answers.empty())
    page.answers.push_back({.figure = "no answer",
                            .before = "There is ",
                            .after = results.complete() ? " beyond the tables" : ""});
  std::vector<std::string> sentences;
  for (const Answer& one : page.answers) sentences.push_back(one.sentence());
  page.json = result_json(problem, results, sentences);
  return page;
}

Page page_of(const Problem& problem, const Results& results, bool plots) {
  Report report(problem, results);
  // The analyses that ran last answer the largest questions. The overview of the problem ran first.
  if (!results.findings.empty()) results.findings.front()->report(report);
  for (std::size_t k = results.findings.size(); k-- > 1;) results.findings[k]->report(report);
  std::vector<Plot> drawn;
  if (plots) {
    const std::vector<Plot> side_by_side = comparison_plots(report);
    for (const Plot& plot : report.plots) {
      if (plot.chapter != Chapter::methods) drawn.push_back(plot);
    }
    drawn.insert(drawn.end(), side_by_side.begin(), side_by_side.end());
    for (const Plot& plot : report.plots) {
      if (plot.chapter == Chapter::methods) drawn.push_back(plot);
    }
  }
  drawn.insert(drawn.end(), results.plots.begin(), results.plots.end());
  std::erase_if(drawn, [](const Plot& plot) { return !has_points(plot); });
  for (Plot& plot : drawn) plot = in_axis_units(std::move(plot));

  Page page = std::move(report).page();
  page.plots = std::move(drawn);
  page.load_files = results.files;
  if (!plots) return page;
  if (problem.file->has("structure")) page.sketch = structure_sketch(problem);
  page.listing = problem.file->place.source->text;
  return page;
}

}  // namespace analyze
