#include "problem/file/system.hpp"

#include <telm/dynamics/formula_system.hpp>

#include "problem/file/problem.hpp"

namespace analyze {
namespace {

std::vector<telm::NamedValue> values_by_name(const Named<Placed<Number>>& numbers, const Draw& at) {
  std::vector<telm::NamedValue> values;
  for (const auto& [name, number] : numbers) values.push_back({name, at(number.value)});
  return values;
}

/// The place of the formula or the name that a FormulaError's label stands for. Of a name that is used twice
/// it is the later one.
Place place_of_label(const ProblemFile& file, std::string_view label) {
  const SystemSpec& system = file.system.value();
  Place place = system.place;
  const auto look_in = [&](const auto& named, const std::string& prefix) {
    for (const auto& [name, value] : named) {
      if (label == prefix + name) place = value.place;
    }
  };
  look_in(system.rates, "rates.");
  look_in(system.initial, "initial.");
  look_in(system.rates, "");
  for (const ComponentSpec& entry : file.excitation) {
    if (entry.has("input") && label == entry.input) place = entry.at("input");
  }
  look_in(system.parameters, "");
  look_in(system.definitions, "");
  for (std::size_t q = 0; q < file.responses.size(); ++q) {
    if (label == "responses[" + std::to_string(q) + ']') place = file.responses[q].at("formula");
  }
  return place;
}

std::string advice_on_start(const std::string& formula, double start, double level) {
  const std::string distance = general(std::abs(start), 10);
  const std::string other = level < 0 ? '(' + formula + ") + " + distance : distance + " - (" + formula + ')';
  return "stands for the event X " + std::string(level < 0 ? "<= " : ">= ") + general(level, 6) +
         ", which holds from the start, where X is " + general(start, 6) + ". To ask for a " +
         (level < 0 ? "rise" : "fall") + " to that level, watch the formula " + in_quotes(other) +
         " with the threshold " + general(std::abs(start - level), 10);
}

/// Why a threshold fails at the start, and what to write for a passage the other way. It is empty if none
/// does.
std::pair<Index, std::string> threshold_passed_at_start(const Outline& problem) {
  if (problem.settings.stepping.start == telm::Start::stationary ||
      problem.settings.barrier != telm::Barrier::one_sided)
    return {};
  const Vector starts = problem.system->initial_responses();
  for (Index k = 0; k < std::ssize(problem.thresholds); ++k) {
    const double level = problem.thresholds[k];
    for (Index q = 0; q < starts.size(); ++q) {
      if (level < 0 ? starts[q] >= level : starts[q] <= level) continue;
      return {k, advice_on_start(problem.file->responses[q].formula, starts[q], level)};
    }
  }
  return {};
}

}  // namespace

About SystemSpec::about() const {
  return {"", "System",
          "A [first-order system](systems.md) x' = f(x, t, load). Its formulas may use the states, the time "
          "`t`, the `input` of each load, the parameters and the definitions. Noise is physical, that is "
          "Stratonovich's.",
          3};
}

void SystemSpec::describe(Keys& keys) {
  keys.required("rates", rates, "", "From the name of each state to the formula of its rate of change.");
  keys.optional("initial", initial, "", "From the names of states to their values at the start.")
      .by_default("0 for each");
  keys.optional("parameters", parameters, "", "From names to numbers.");
  keys.optional("definitions", definitions, "", "From names to formulas, which other formulas may use.");
}

void SystemSpec::check() const {
  if (rates.empty()) at("rates").refuse("must name at least one state");
  if (std::ssize(rates) > telm::most_system_states)
    at("rates").refuse("has " + grouped(std::ssize(rates)) + " states, beyond the limit of " +
                       grouped(telm::most_system_states));
}

std::string SystemSpec::rate_text(std::size_t state) const {
  const std::variant<std::string, double>& rate = rates[state].second.value;
  return std::holds_alternative<double>(rate) ? exact(std::get<double>(rate)) : std::get<std::string>(rate);
}

void check_system_keys(const ProblemFile& file) {
  if (file.system) {
    file.forbid({"structure"}, R"(cannot be given together with "system")");
  } else {
    file.require({"structure", "excitation"});
  }
  for (const ComponentSpec& entry : file.excitation) {
    if (!file.system) {
      entry.forbid({"input"},
                   R"(goes with a "system"; a structure takes its load through "ground" or "load")");
    } else if (!entry.has("input")) {
      entry.place.refuse(
          R"(a "system" takes its load through "input", the name by which its formulas know it)");
    }
  }
  for (const ResponseSpec& response : file.responses) {
    if (!file.system) {
      response.forbid({"formula"},
                      R"(needs a "system". Of a structure, watch a weighted sum such as "displacement", or )"
                      R"(write its equations of motion as a "system")");
    } else if (!response.has("formula")) {
      response.place.refuse(R"(a "system" is watched through a "formula" of its states)");
    }
  }
}

std::shared_ptr<const telm::FormulaSystem> compile_system(const ProblemFile& file, const Draw& at) {
  const SystemSpec& system = file.system.value();
  telm::SystemFormulas formulas{
      {}, {}, {}, values_by_name(system.parameters, at), values_by_name(system.initial, at)};
  for (std::size_t j = 0; j < system.rates.size(); ++j)
    formulas.rates.push_back({system.rates[j].first, system.rate_text(j)});
  for (const ComponentSpec& entry : file.excitation) formulas.loads.push_back(entry.input);
  for (const ResponseSpec& response : file.responses) formulas.responses.push_back(response.formula);
  for (const auto& [name, text] : system.definitions) formulas.definitions.push_back({name, text.value});
  try {
    return std::make_shared<const telm::FormulaSystem>(formulas);
  } catch (const telm::FormulaError& error) {
    place_of_label(file, error.label()).refuse(printable(error.reason()));
  } catch (const telm::InvalidArgument& error) {
    system.place.refuse(error);
  }
}

void check_start_of_system(const Outline& problem) {
  const auto [k, reason] = threshold_passed_at_start(problem);
  if (!reason.empty() &&
      (problem.asks_for("first_passage") || problem.asks_for("fragility") || problem.asks_for("risk")))
    problem.file->at("thresholds")[k].refuse(reason);
}

std::vector<std::string> system_notes(const Outline& problem) {
  std::vector<std::string> notes;
  for (Index c = 0; c < std::ssize(problem.file->excitation); ++c) {
    const ComponentSpec& entry = problem.file->excitation[c];
    if (entry.has("input") && !problem.system->reads_load(c))
      notes.push_back("No rate uses the input " + in_quotes(entry.input) + ", so that load does not act.");
  }
  if (const std::string reason = threshold_passed_at_start(problem).second; !reason.empty())
    notes.push_back("A threshold " + reason + '.');
  return notes;
}

telm::AnyResponse system_response(const Outline& problem, const Draw& at,
                                  const telm::Loading<telm::AnyExcitation>& loading,
                                  const telm::Stepping& stepping) {
  const SystemSpec& system = problem.file->system.value();
  Numbers parameters;
  for (const auto& [name, number] : system.parameters) parameters.push_back(at(number.value));
  return telm::driven(problem.system->with_values(parameters, values_by_name(system.initial, at)), loading,
                      stepping);
}

}  // namespace analyze
