// One sentence for each question that the problem asks. A sampled figure comes before any approximate one.
#include <cmath>
#include <functional>

#include "problem/analyses/analysis.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

/// Beyond so many thresholds, a question is answered for an even choice of them.
constexpr std::size_t most_sentences = 8;

double figure_at(const Section& section, std::string_view key) {
  return section.number(key).value_or(no_value);
}

/// To three digits, grouped where that is short.
std::string about(double value) {
  if (!(value >= 1000 && value < 1e9)) return general(value, 3);
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return grouped(std::llround(std::round(value / unit) * unit));
}

std::string percent(double probability) {
  return probability > 0.995  ? "over 99%"
         : probability < 1e-5 ? scientific(probability, 1)
                              : general(100 * probability, 2) + '%';
}

std::string chance(double probability) { return scientific(probability, 2); }

/// " (95% interval a to b)", with the status if that is short of converged.
std::string interval(const Section& found, const std::function<std::string(double)>& format) {
  const std::string status = found.text("status");
  return " (95% interval " + format(figure_at(found, "interval/0")) + " to " +
         format(figure_at(found, "interval/1")) +
         (status == "unreliable"     ? "; unreliable"
          : status == "budget_spent" ? "; wider than asked"
                                     : "") +
         ')';
}

std::string four_digits(double value) { return general(value, 4); }

class Answers {
 public:
  Answers(const Problem& problem, const Result& result) : problem_(&problem), result_(&result) {}

  std::vector<Answer> all() && {
    of("design", [&] {
      design(result_->figures["design"], "");
      for_thresholds("design", [&](const Section& found, const std::string& event) { design(found, event); });
    });
    of("risk", [&] {
      for_thresholds("risk", [&](const Section& found, const std::string& event) { rate(found, event); });
    });
    of("long_term", [&] {
      return_values();
      for_thresholds("long_term",
                     [&](const Section& found, const std::string& event) { rate(found, event); });
    });
    of("fatigue", [&] { fatigue(); });
    if (problem_->asks_for("fragility"))
      of(problem_->asks_for("risk") ? "risk" : "fragility", [&] {
        for_thresholds("", [&](const Section& entry, const std::string& event) { fragility(entry, event); });
      });
    // Beside a fragility, the load as it is given is only one of many.
    if (!problem_->asks_for("fragility") || problem_->asks_for("first_passage"))
      for_thresholds("",
                     [&](const Section& entry, const std::string& event) { first_passage(entry, event); });
    for_thresholds("", [&](const Section& entry, const std::string& event) { exceedance(entry, event); });
    of("density_evolution", [&] {
      for_thresholds("reliability", [&](const Section& /*found*/, const std::string& event) {
        answers_.push_back({"The probability that " + event + " is ",
                            general(1 - figure_at(result_->threshold(k_), "reliability"), 3),
                            ", by density evolution."});
      });
    });
    moments();
    load();
    return std::move(answers_);
  }

 private:
  /// What the figures of an analysis are conditional on, as the end of a sentence.
  [[nodiscard]] std::string conditions_of(const std::string& analysis) const {
    const Section numerics = result_->figures["numerics"][analysis];
    const bool at_means =
        contains({"linear", "linearization", "averaging", "history", "spectra", "motions"}, analysis);
    std::string text =
        at_means && problem_->has_random_structure() ? ", at the means of the random parameters" : "";
    if (!numerics.text("proviso").empty()) text += ", " + numerics.text("proviso");
    if (const double whole = problem_->sources.record_duration;
        whole > problem_->duration() + 1.001 * problem_->sources.record_step)
      text += "; the record is cut short, to the first " + general(problem_->duration(), 6) + " s of " +
              general(whole, 6) + " s";
    if (!numerics.text("doubt").empty())
      text += "; the figure is unreliable, since " + numerics.text("doubt");
    return text;
  }

  /// Calls say(), and ends each sentence that it adds with the conditions of the analysis.
  void of(const std::string& analysis, const std::function<void()>& say) {
    const std::size_t first = answers_.size();
    say();
    for (std::size_t i = first; i < answers_.size(); ++i)
      answers_[i].after.insert(answers_[i].after.size() - 1, conditions_of(analysis));
  }

  [[nodiscard]] std::string subject() const {
    if (problem_->responses.size() > 1)
      return "any of the " + grouped(std::ssize(problem_->responses)) + " responses";
    const std::string& name = problem_->responses.front().name;
    return name.empty() ? "the response" : '"' + name + '"';
  }

  [[nodiscard]] std::string level(double x, int digits = 6) const {
    const bool both = problem_->settings.barrier == telm::Barrier::two_sided;
    return with_unit((both ? "±" : "") + general(both ? std::abs(x) : x, digits), common_unit(*problem_));
  }

  /// Calls say(figures, "the response reaches 0.2 m") for the thresholds that have the key.
  void for_thresholds(const std::string& key,
                      const std::function<void(const Section&, const std::string&)>& say) {
    const std::size_t count = problem_->thresholds.size();
    const std::size_t said = std::min(count, most_sentences);
    for (std::size_t i = 0; i < said; ++i) {
      k_ = said == count ? i : i * (count - 1) / (said - 1);
      const Section found = key.empty() ? result_->threshold(k_) : result_->threshold(k_)[key];
      if (found.exists()) say(found, subject() + " reaches " + level(problem_->thresholds[k_]));
    }
  }

  void design(const Section& found, const std::string& event) {
    if (!found.exists()) return;
    const std::optional<double> rate = found.number("annual_rate");
    const std::string target = rate ? "at a rate of " + general(*rate, 3) + " a year"
                                    : "with a probability of " + general(figure_at(found, "probability"), 3);
    const std::string question =
        event.empty() ? "The threshold that " + subject() + " reaches " + target
                      : "The value of " + found.text("parameter") + " at which " + event + ' ' + target;
    const std::optional<double> value = found.number("value");
    if (!value)
      return answers_.push_back({question + " was ", "not found", ": " + found.text("message") + '.'});
    answers_.push_back({question + " is ", event.empty() ? level(*value, 4) : four_digits(*value),
                        interval(found, four_digits) + '.'});
  }

  void rate(const Section& found, const std::string& event) {
    const std::string question = "The rate at which " + event + " is ";
    const std::string figure = chance(figure_at(found, "annual_rate")) + " a year";
    if (!found.number("cov"))
      return answers_.push_back({question, "below " + figure, ": no failure was reached."});
    const bool is_cut_off =
        found.number("missing_below").value_or(0) + found.number("missing_above").value_or(0) > 0.1;
    const double years = figure_at(found, "return_period");
    const std::string often =
        years < 1 ? about(1 / years) + " times a year" : "once in " + about(years) + " years";
    answers_.push_back({question, (is_cut_off ? "at least " : "") + figure,
                        interval(found, chance) + ": " + often + ", or " +
                            percent(figure_at(found, "probability")) + " in " +
                            general(figure_at(found, "years"), 6) + " years."});
  }

  void return_values() {
    const Section list = result_->figures["long_term/return_values"];
    for (std::size_t r = 0; r < std::min(list.size(), most_sentences); ++r) {
      answers_.push_back({"The " + general(figure_at(list.at(r), "return_period"), 6) + "-year value of " +
                              subject() + " is ",
                          level(figure_at(list.at(r), "value"), 4), interval(list.at(r), four_digits) + '.'});
    }
  }

  /// Of the response that is damaged the most.
  void fatigue() {
    const Section all = result_->figures["fatigue"];
    if (!all.exists()) return;
    Section worst = all;
    std::size_t which = 0;
    for (std::size_t q = 0; q < all["responses"].size(); ++q) {
      if (figure_at(all["responses"].at(q), "damage") <= figure_at(worst, "damage")) continue;
      worst = all["responses"].at(q);
      which = q;
    }
    const std::string unit = ' ' + all.text("per") + 's';
    const std::string where = problem_->responses.size() > 1 ? "The shortest fatigue life, of \"" +
                                                                   response_name(*problem_, which) + "\", is "
                                                             : "The fatigue life is ";
    if (!worst.number("life")) return answers_.push_back({where, "unlimited", ": no cycle was counted."});
    const auto life = [&](std::string_view key) { return about(1 / figure_at(worst, key)); };
    answers_.push_back({where, life("damage") + unit,
                        " (95% interval " + life("interval/1") + " to " + life("interval/0") +
                            (all.text("status") == "unreliable" ? "; unreliable" : "") +
                            ") by rainflow counting" +
                            (worst.number("dirlik") ? "; Dirlik's formula gives " + life("dirlik") +
                                                          ", and the narrow band's " + life("narrow_band")
                                                    : "") +
                            '.'});
  }

  void fragility(const Section& entry, const std::string& event) {
    if (!entry["fragility"].exists()) return;
    const std::string unit = intensity_unit(*problem_, *result_);
    const std::string measure = intensity_name(*result_);
    const auto three_digits = [](double value) { return general(value, 3); };
    if (const Section median = entry["median_intensity"]; median.exists()) {
      const std::optional<double> dispersion = entry.number("lognormal/dispersion");
      return answers_.push_back({"The " + measure + " at which " + event + " in half of the events is ",
                                 with_unit(three_digits(figure_at(median, "value")), unit),
                                 interval(median, three_digits) +
                                     (dispersion ? ", with a dispersion of " + general(*dispersion, 2) : "") +
                                     '.'});
    }
    Section strongest = entry["fragility"].at(0);
    for (std::size_t i = 0; i < entry["fragility"].size(); ++i) {
      const Section point = entry["fragility"].at(i);
      if (figure_at(point, "intensity") > figure_at(strongest, "intensity")) strongest = point;
    }
    sampled(strongest["sampled"],
            "At a " + measure + " of " + with_unit(four_digits(figure_at(strongest, "intensity")), unit) +
                ", the strongest sampled, the probability that " + event,
            "");
  }

  void sampled(const Section& found, const std::string& question, const std::string& remark) {
    const std::string figure = chance(figure_at(found, "probability"));
    if (!found.number("cov"))
      return answers_.push_back({question + " is ", "below " + figure, ": no failure was reached."});
    const double collapsed = found.number("collapsed_share").value_or(0);
    answers_.push_back(
        {question + " is ", figure,
         interval(found, chance) +
             (collapsed >= 0.005 ? ", of which " + general(100 * collapsed, 3) + "% is by collapse alone"
                                 : "") +
             remark + '.'});
  }

  /// The best figure that there is for a key: sampled, or else by the first approximate method that gives
  /// one.
  void probability(const Section& entry, const std::string& key, const Section& found,
                   const std::string& question, const std::string& how) {
    const std::optional<double> first_order = entry["telm"].number(key);
    if (found.exists()) {
      const std::string remark =
          how + (first_order ? "; TELM's " + chance(*first_order) + " is " + found.text("telm_is") : "");
      return of(how.empty() ? key : "telm", [&] { sampled(found, question, remark); });
    }
    const std::vector<std::pair<std::string, std::string>> methods{
        {"statistics", "by plain Monte Carlo"},
        {"telm", "by TELM, which is of first order and was not checked by sampling"},
        {"linearization", "by equivalent linearization"},
        {"averaging", "by stochastic averaging"},
        {"linear", "for the linear system"}};
    for (const auto& [method, words] : methods) {
      const std::optional<double> value = entry[method].number(key);
      if (!value) continue;
      if (*value == 0 && entry[method]["interval"].exists())
        return answers_.push_back({question + " is ",
                                   "below " + chance(figure_at(entry[method], "interval/1")),
                                   ": no plain sample failed" + conditions_of(method) + '.'});
      const std::string bounds = entry[method]["interval"].exists() ? interval(entry[method], chance) : "";
      return answers_.push_back(
          {question + " is ", chance(*value),
           std::string(bounds).append(", ").append(words).append(conditions_of(method)).append(".")});
    }
  }

  void first_passage(const Section& entry, const std::string& event) {
    const bool is_rough = !entry["first_passage"].exists();
    if (is_rough && (problem_->asks_for("exceedance") || problem_->settings.instant) &&
        !entry["telm/check"].exists())
      return;
    probability(entry, "first_passage", entry[is_rough ? "telm/check" : "first_passage"],
                "The probability that " + event + " within " + general(problem_->time().duration(), 6) + " s",
                is_rough ? ", by a rough sample" : "");
  }

  void exceedance(const Section& entry, const std::string& /*event*/) {
    if (!entry["exceedance"].exists() && !problem_->settings.instant) return;
    probability(entry, "exceedance", entry["exceedance"],
                "The probability that " + subject() + " is beyond " +
                    with_unit(general(problem_->thresholds[k_], 6), common_unit(*problem_)) + ' ' +
                    instant_text(*problem_, *result_),
                "");
  }

  void moments() {
    const std::string whose = problem_->responses.size() > 1 ? "the first response" : subject();
    const std::string& unit = problem_->responses.front().unit;
    const std::vector<std::pair<std::string, std::string>> methods{
        {"statistics", "by plain Monte Carlo"},
        {"density_evolution", "by density evolution"},
        {"linearization", "by equivalent linearization"},
        {"averaging", "by stochastic averaging"},
        {"linear", "for the linear system"}};
    for (const auto& [method, words] : methods) {
      const Section found = result_->figures[method];
      if (!found.number("deviation")) continue;
      const bool is_pooled = found["intervals"].exists();
      std::string after = is_pooled
                              ? " (95% interval " + four_digits(figure_at(found, "intervals/deviation/0")) +
                                    " to " + four_digits(figure_at(found, "intervals/deviation/1")) + ')'
                              : "";
      answers_.push_back({std::string(is_pooled ? "The stationary deviation of " : "The deviation of ")
                              .append(whose)
                              .append(is_pooled ? " is " : " at the end is "),
                          with_unit(four_digits(figure_at(found, "deviation")), unit),
                          after.append(" ").append(words).append(conditions_of(method)).append(".")});
    }
    if (const Section history = result_->figures["history"]; history.number("peak")) {
      answers_.push_back({"Under the known load, the peak of " + whose + " is ",
                          with_unit(four_digits(figure_at(history, "peak")), unit),
                          ", at t = " + general(figure_at(history, "peak_time"), 6) + " s" +
                              conditions_of("history") + '.'});
    }
  }

  void load() {
    if (const Section first = result_->figures["spectra"].at(0); first.exists()) {
      const auto pga = [&](const std::string& key) { return general(figure_at(first, key + "/pga"), 3); };
      answers_.push_back({problem_->has_random_load() ? "The median PGA is " : "The PGA is ",
                          with_unit(pga("median"), problem_->units.acceleration()),
                          (problem_->has_random_load()
                               ? " (16% to 84% of the motions: " + pga("low") + " to " + pga("high") + ')'
                               : "") +
                              conditions_of("spectra") + '.'});
    }
    if (const std::optional<double> count = result_->figures.number("motions/count");
        count && !result_->files.empty())
      answers_.push_back(
          {"", grouped(std::llround(*count)) + " sample motions",
           " are written as files, which opensees.tcl lists" + conditions_of("motions") + '.'});
  }

  const Problem* problem_;
  const Result* result_;
  std::size_t k_ = 0;  ///< The threshold in hand.
  std::vector<Answer> answers_;
};

}  // namespace

std::vector<Answer> answers_of(const Problem& problem, const Result& result) {
  std::vector<Answer> answers = Answers(problem, result).all();
  if (answers.empty())
    answers.push_back({"There is ", "no answer", result.complete() ? " beyond the tables." : "."});
  return answers;
}

}  // namespace analyze
