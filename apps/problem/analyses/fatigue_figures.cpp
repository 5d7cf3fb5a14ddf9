// How the damage, the life and the damage-equivalent load are written and shown.
#include "problem/analyses/fatigue_spec.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// The longest unit of which the time is a few.
ShownUnit unit_of_time(double seconds) {
  if (seconds >= telm::seconds_a_year) return {"years", telm::seconds_a_year};
  if (seconds >= 4 * 86'400) return {"days", 86'400};
  if (seconds >= 3600) return {"h", 3600};
  const bool is_minutes = seconds > 600 || (seconds > 60 && std::fmod(seconds, 60) == 0);
  return is_minutes ? ShownUnit{"min", 60} : ShownUnit{"s", 1};
}

/// The figures that follow from the rates of FatigueFigures.
class FatigueView {
 public:
  explicit FatigueView(const FatigueFigures& figures)
      : span(figures.found.steady ? telm::seconds_a_year : figures.duration),
        exposure(figures.spec->exposure.value_or(figures.duration)),
        cycles(figures.spec->equivalent_cycles.value_or(exposure)),
        figures_(&figures) {
    const std::vector<telm::FatigueDamage>& all = figures.found.quantities;
    worst = static_cast<std::size_t>(std::ranges::min_element(all, {}, life_seconds) - all.begin());
    life_unit = figures.found.steady ? unit_of_time(1 / all[worst].rate) : ShownUnit{"events", span};
  }

  double span;  ///< The seconds of `damage` and `life`: a year under a steady load, or else the event.
  double exposure;
  double cycles;  ///< Those of the damage-equivalent load.
  std::size_t worst = 0;
  ShownUnit life_unit;

  [[nodiscard]] std::string per() const { return figures_->found.steady ? "year" : "event"; }
  [[nodiscard]] std::string exposure_in_words() const {
    return figures_->found.steady || figures_->spec->exposure ? time_in_words(exposure) : "one event";
  }
  [[nodiscard]] std::optional<double> damage(std::optional<double> rate, double seconds) const {
    return rate && figures_->spec->has_damage() ? std::optional(seconds * *rate) : std::nullopt;
  }
  /// The exposure, with the time after the first event weighted by the damage of a repeat.
  [[nodiscard]] double damaging_time(const telm::FatigueDamage& one) const {
    return exposure + (one.repetition - 1) * std::max(exposure - figures_->duration, 0.0);
  }
  [[nodiscard]] static double life_seconds(const telm::FatigueDamage& one) {
    return 1 / (one.repetition * one.rate);
  }
  [[nodiscard]] double equivalent_load(std::size_t q) const {
    const telm::FatigueDamage& one = figures_->found.quantities[q];
    return one.equivalent_range(cycles / damaging_time(one)) / figures_->stress;
  }

  [[nodiscard]] Answer life_answer() const {
    const telm::FatigueDamage& one = figures_->found.quantities[worst];
    const std::string label = is_one() ? "fatigue life" : "shortest fatigue life" + whose();
    if (!(one.rate > 0))
      return {.label = label,
              .figure = "unlimited",
              .method = "no cycle was counted",
              .before = opening(label),
              .after = ": no cycle was counted"};
    const auto life = [&](double rate) { return rounded(1 / (life_unit.size * one.repetition * rate)); };
    Answer answer = counted(label, life(one.rate) + ' ' + life_unit.name,
                            life(one.interval[1]) + " to " + life(one.interval[0]));
    if (figures_->is_known) answer.figure += ", or " + time_in_words(life_seconds(one));
    if (one.dirlik && one.narrow_band)
      answer.after += "; Dirlik's formula gives " + life(*one.dirlik) + ", and the narrow band's " +
                      life(*one.narrow_band);
    return answer;
  }

  [[nodiscard]] Answer damage_answer() const {
    const telm::FatigueDamage& one = figures_->found.quantities[worst];
    return counted(
        "fatigue damage in " + exposure_in_words() + whose(), three_digits(damaging_time(one) * one.rate),
        three_digits(exposure * one.interval[0]) + " to " + three_digits(exposure * one.interval[1]));
  }

  [[nodiscard]] Answer load_answer() const {
    return counted(
        "damage-equivalent range for " + general(cycles, 6) + " cycles in " + exposure_in_words() + whose(),
        with_unit(four_digits(equivalent_load(worst)), figures_->locations[worst].unit), "");
  }

 private:
  [[nodiscard]] bool is_one() const { return figures_->locations.size() == 1; }
  [[nodiscard]] std::string whose() const {
    return is_one() ? "" : ", of \"" + figures_->locations[worst].name + '"';
  }
  [[nodiscard]] std::string opening(const std::string& label) const {
    return "The " + label + (is_one() ? " is " : ", is ");
  }

  [[nodiscard]] Answer counted(const std::string& label, const std::string& figure,
                               const std::string& ends) const {
    const IntervalText interval{
        figures_->is_known ? "" : ends,
        figures_->found.status == telm::SamplingStatus::unreliable ? "; unreliable" : ""};
    return {.label = label,
            .figure = figure,
            .interval = interval.ends.empty() ? "" : interval.in_table(),
            .method = "by rainflow counting",
            .before = opening(label),
            .after = interval.in_sentence() + " by rainflow counting"};
  }

  const FatigueFigures* figures_;
};

}  // namespace

std::string time_in_words(double seconds) {
  const ShownUnit unit = unit_of_time(seconds);
  const std::string text = rounded(seconds / unit.size) + ' ' + unit.name;
  return text == "1 years" ? "one year" : text;
}

void FatigueFigures::write(const Json& section) const {
  const FatigueView view(*this);
  for (const auto& [q, entry] : response_entries(section, found.quantities.size())) {
    const telm::FatigueDamage& one = found.quantities[q];
    if (spec->has_damage()) {
      entry.set("damage", view.span * one.rate);
      entry.set("cov", one.cov);
      entry.set_interval("interval", {view.span * one.interval[0], view.span * one.interval[1]});
      entry.set("life", FatigueView::life_seconds(one) / view.span);
      if (found.steady || is_known) entry.set("life_seconds", FatigueView::life_seconds(one));
      entry.set("exposure_damage", view.damaging_time(one) * one.rate);
    }
    entry.set("equivalent_load", view.equivalent_load(q));
    entry.set("narrow_band", view.damage(one.narrow_band, view.span));
    entry.set("dirlik", view.damage(one.dirlik, view.span));
    if (has_states) entry.set_list("by_state", to_numbers(one.shares));
  }
  section.set_text("per", view.per());
  section.set("exposure", view.exposure);
  section.set("equivalent_cycles", view.cycles);
  write_status(section, found.status);
  section.set_count("cost", found.cost);
}

Table FatigueFigures::table() const {
  const FatigueView view(*this);
  const std::string life_heading = "life in " + view.life_unit.name;
  const auto damage = [&](std::optional<double> rate) {
    return cell::probability(view.damage(rate, view.exposure));
  };
  Table made{"fatigue", "Fatigue damage in " + view.exposure_in_words(), Chapter::results};
  for (std::size_t q = 0; q < found.quantities.size(); ++q) {
    const telm::FatigueDamage& one = found.quantities[q];
    made.add(
        {{"response", {locations[q].name}},
         {"by rainflow", cell::probability(view.damage(one.rate, view.damaging_time(one)))},
         {"95% from", is_known ? Cell() : damage(one.interval[0])},
         {"to", is_known ? Cell() : damage(one.interval[1])},
         {"Dirlik", damage(one.dirlik)},
         {"narrow band", damage(one.narrow_band)},
         {life_heading,
          spec->has_damage() ? cell::number(FatigueView::life_seconds(one) / view.life_unit.size) : Cell()},
         {spec->equivalent_cycles ? "equivalent range" : "1 Hz equivalent range",
          cell::number(view.equivalent_load(q))}});
  }
  return made;
}

std::vector<Answer> FatigueFigures::answers() const {
  const FatigueView view(*this);
  std::vector<Answer> all;
  if (spec->has_damage()) all.push_back(view.life_answer());
  if (spec->has_damage() && (spec->exposure || !has_states)) all.push_back(view.damage_answer());
  if (spec->equivalent_cycles) all.push_back(view.load_answer());
  return all;
}

}  // namespace analyze
