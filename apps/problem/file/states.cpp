#include "problem/file/states.hpp"

#include <algorithm>
#include <map>
#include <telm/assessment/load_state.hpp>
#include <telm/excitation/wave_periods.hpp>

#include "problem/file/problem_file.hpp"
#include "problem/file/table_files.hpp"

namespace analyze {
namespace {

/// The periods that a table may give in place of the peak period.
constexpr std::array<std::pair<std::string_view, double telm::WavePeriods::*>, 3> mean_periods{
    {{"zero_crossing_period", &telm::WavePeriods::zero_crossing},
     {"mean_period", &telm::WavePeriods::mean},
     {"energy_period", &telm::WavePeriods::energy}}};

/// Turns the named values of states into changes to the numbers of the excitation.
class StateMaker {
 public:
  StateMaker(const ProblemFile& file, std::vector<std::string>& notes)
      : file_(file), numbers_(file.parameters_under({"excitation", "coherence"}, true)), notes_(notes) {}

  /// Sets every number that has the name as its path or as its last key. The value is in the stated unit.
  void set(State& state, const std::string& name, double value, const telm::StatedUnit& unit,
           const Place& place) const {
    const bool is_mean_period =
        std::ranges::any_of(mean_periods, [&](const auto& one) { return one.first == name; });
    const std::vector<const Parameter*> named = numbers_named(is_mean_period ? "peak_period" : name);
    if (named.empty()) {
      Names known{"share"};
      for (const Parameter& number : numbers_) {
        if (!number.key.ends_with(']')) known = joined(known, {number.key});
      }
      place.refuse(in_quotes(name) + " names no number of the excitation (known here: " + listed(known) +
                   ")");
    }
    if (value_of(state, name)) place.refuse(in_quotes(name) + " is given twice");
    double converted = value;
    for (const Parameter* const number : named) {
      converted = value * file_.units.factor_for_key(unit, file_.numbers[number->slot].unit, place);
      if (!is_mean_period) state.changes[number->slot] = converted;
    }
    state.values.emplace_back(name, converted);
  }

  /// Completes states whose values have all been set.
  void finish(std::vector<State>& states, const Place& place) {
    for (State& state : states) {
      set_peak_period(state, place);
      check_mean(state, place);
    }
    for (const std::string_view strength :
         {"significant_height", "swell_height", "wind_sea_height", "deviation"})
      settle_calms(states, strength);
  }

 private:
  [[nodiscard]] std::vector<const Parameter*> numbers_named(std::string_view name) const {
    std::vector<const Parameter*> named;
    for (const Parameter& number : numbers_) {
      if (number.path == name || number.key == name) named.push_back(&number);
    }
    return named;
  }

  /// The number with this key in the object that holds another, or that many objects further out; null if
  /// none.
  [[nodiscard]] const Parameter* beside(const Parameter& other, std::string_view key,
                                        int outwards = 0) const {
    std::string path = file_.numbers[other.slot].place.path;
    for (int k = 0; k <= outwards; ++k) path.erase(std::min(path.rfind('.'), path.size()));
    path.append(".").append(key);
    const auto found = std::ranges::find_if(
        numbers_, [&](const Parameter& one) { return file_.numbers[one.slot].place.path == path; });
    return found == numbers_.end() ? nullptr : &*found;
  }

  static std::optional<double> value_of(const State& state, std::string_view name) {
    const auto found = std::ranges::find(state.values, name, &std::pair<std::string, double>::first);
    return found == state.values.end() ? std::nullopt : std::optional(found->second);
  }

  static double value_in(const State& state, const Parameter& number) {
    const auto changed = state.changes.find(number.slot);
    return changed == state.changes.end() ? number.value : changed->second;
  }

  void note(const std::string& text) {
    if (std::ranges::find(notes_, text) == notes_.end()) notes_.push_back(text);
  }

  /// Finds the peak period from a mean period, by the moments of the state's own spectrum.
  void set_peak_period(State& state, const Place& place) {
    for (const auto& [name, share] : mean_periods) {
      const std::optional<double> period = value_of(state, name);
      if (!period) continue;
      if (value_of(state, "peak_period")) {
        note("The states give more than one period, and their " + in_quotes(name) + " is not used.");
        continue;
      }
      if (file_.has_spectrum_with(&SpectrumSpec::Traits::has_two_peaks))
        place.refuse(
            "gives " + in_quotes(name) +
            ", but seas with two peaks can share that and differ in their peak period: give the peak period");
      double peak_period = 0;
      for (const Parameter* const number : numbers_named("peak_period")) {
        const Parameter* const enhancement = beside(*number, "peak_enhancement");
        const double gamma = enhancement != nullptr ? value_in(state, *enhancement) : 1;
        if (!periods_.contains(gamma))
          periods_[gamma] = place.blame([&] { return telm::jonswap_periods(gamma); });
        state.changes[number->slot] = peak_period = *period / periods_[gamma].*share;
      }
      state.values.emplace_back("peak_period", peak_period);
    }
  }

  /// A gust's spectrum and the mean that it is added to are two numbers of the file.
  void check_mean(const State& state, const Place& place) {
    for (const Parameter* const speed : numbers_named("mean_speed")) {
      const Parameter* const mean = beside(*speed, "mean", 1);
      if (mean == nullptr || mean->value == 0 || state.changes.contains(mean->slot) ||
          value_in(state, *speed) == speed->value)
        continue;
      if (std::abs(mean->value / speed->value - 1) < 1e-3)
        place.refuse(R"(a state sets "mean_speed", which only shapes the gusts, and leaves )" + mean->path +
                     " at the " + general(mean->value, 6) +
                     R"( that both had: give each state a "mean" too)");
      note(R"(The states change "mean_speed", which shapes the gusts, but not the "mean" of the load.)");
    }
  }

  /// A spectrum needs some strength, so a calm gets a millionth of the greatest, and keeps the file's own
  /// shape where it has none.
  void settle_calms(std::vector<State>& states, std::string_view strength) const {
    constexpr double share_of_greatest = 1e-6;
    for (const Parameter* const number : numbers_named(strength)) {
      double greatest = 0;
      for (const State& state : states) greatest = std::max(greatest, value_in(state, *number));
      for (State& state : states) {
        if (value_in(state, *number) != 0) continue;
        state.changes[number->slot] = share_of_greatest * greatest;
        for (const std::string_view key :
             {"peak_period", "peak_enhancement", "swell_period", "wind_sea_period", "mean_speed"}) {
          const Parameter* const shape = beside(*number, key);
          if (shape != nullptr && value_in(state, *shape) == 0) state.changes.erase(shape->slot);
        }
      }
    }
  }

  const ProblemFile& file_;
  std::vector<Parameter> numbers_;
  std::vector<std::string>& notes_;
  std::map<double, telm::WavePeriods> periods_;  ///< By the peak enhancement.
};

std::vector<State> states_in_file(const StatesFileSpec& spec, const Inputs& inputs, const StateMaker& maker,
                                  std::vector<std::string>& notes) {
  const FileName& file = spec.file;
  const std::shared_ptr<const telm::StateTable> table =
      inputs.contents(file, "states", [&](const std::string& path) {
        return read_states_file(path, {spec.period, word_of(spec.column)});
      });
  if (table->shares.size() > limits::states)
    file.place.refuse("has more states than the limit of " + grouped(limits::states));
  for (const std::string& note : notes_of(file, table->notes)) notes.push_back(note);
  std::vector<State> states(table->shares.size());
  for (Index i = 0; i < std::ssize(states); ++i) {
    states[i].share = table->shares[i];
    for (const telm::StateColumn& column : table->columns)
      maker.set(states[i], column.name, column.values[i], column.unit, file.place);
  }
  return states;
}

State state_in_row(const Named<Placed<Amount>>& row, const Place& place, const Units& units,
                   const StateMaker& maker) {
  State state;
  bool has_share = false;
  for (const auto& [key, number] : row) {
    if (key == "share") {
      has_share = true;
      units.require(number.value, {}, number.place, "a share");
      state.share = Range{Range::Kind::non_negative}.checked(number.value.value, number.place);
      continue;
    }
    const telm::Unit* const unit = units.unit_of(number.value);
    if (key.find('(') != std::string::npos)
      number.place.refuse(R"(a key takes no unit: write the number as "2 m")");
    const std::string name = key.find('.') == std::string::npos ? telm::state_variable_name(key) : key;
    if (unit == nullptr) {
      maker.set(state, name, number.value.value, {}, number.place);
    } else {
      maker.set(state, name, number.value.value / units.size_of(*unit).value_or(1), {*unit, "it"},
                number.place);
    }
  }
  if (!has_share) place.refuse(R"(the key "share" is missing)");
  return state;
}

}  // namespace

About StatesFileSpec::about() const {
  return {"", "StatesFile", "A [list of states, or a scatter diagram](tables.md#sea-and-wind-states).", 1};
}

void StatesFileSpec::describe(Keys& keys) {
  keys.required("file", file, "", "The name of the file.");
  keys.optional("period", period, "", "The period that a scatter diagram is by, if it does not say.")
      .one_of({"Tp", "Tz", "Te", "Tm01"});
  keys.optional("column", column, "",
                "The heading of the occurrences, or its number from 0, if a list has several.");
}

std::vector<State> states_of(const ProblemFile& file, const Evaluation& at, std::vector<std::string>& notes) {
  if (!file.states) return {};
  const Place place = file.at("states");
  StateMaker maker(file, notes);
  std::vector<State> states;
  if (const auto* const table = std::get_if<StatesFileSpec>(&*file.states)) {
    states = states_in_file(*table, *at.inputs, maker, notes);
  } else {
    for (const Named<Placed<Amount>>& row : std::get<0>(*file.states))
      states.push_back(state_in_row(row, place[std::ssize(states)], file.units, maker));
  }
  Numbers shares;
  for (const State& state : states) shares.push_back(state.share);
  place.blame([&] { telm::check_shares(to_vector(shares)); });
  maker.finish(states, place);
  return states;
}

}  // namespace analyze
