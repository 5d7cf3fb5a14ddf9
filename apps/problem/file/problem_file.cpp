#include "problem/file/problem_file.hpp"

#include <map>

#include "problem/file/fragility_keys.hpp"

namespace analyze {
namespace {

/// Finds the variable that each random number names.
void resolve_factors(ProblemFile& file) {
  const std::vector<std::string> factors = factor_names(file.random);
  const Names names(factors.begin(), factors.end());
  std::map<std::string_view, Index> positions;
  for (Index k = 0; k < std::ssize(names); ++k) positions.emplace(names[k], k);
  for (NumberEntry& number : file.numbers) {
    if (!number.times) continue;
    if (names.empty()) number.place["times"].refuse(R"(names a random variable, but "random" defines none)");
    const auto found = positions.find(*number.times);
    if (found == positions.end()) choice(number.place["times"], *number.times, names);
    number.factor = found->second;
  }
}

ProblemFile::Randomness randomness_of(const ProblemFile& file) {
  const auto count = [](const Located& part) { return std::ssize(part.random_slots); };
  Index beyond_laws = count(file.structure);
  for (const StoreySpec& storey : file.structure.storeys) beyond_laws -= count(*storey.law.get());
  for (const ElementSpec& element : file.structure.elements) beyond_laws -= count(*element.law.get());
  Index in_load = file.coherence ? count(*file.coherence.get()) : 0;
  for (const ComponentSpec& entry : file.excitation) {
    Index in_elements = entry.stiffness ? count(*entry.stiffness) : 0;
    for (const DragSpec& drag : entry.drag) in_elements += count(drag);
    beyond_laws += in_elements + (entry.morison ? count(*entry.morison) : 0);
    in_load += count(entry) - in_elements;
  }
  return {beyond_laws > 0, in_load > 0};
}

/// A record comes in the problem's units, or else in m/s^2, so a "scale" must not convert it again.
void check_record_units(const ComponentSpec& entry, const ProblemFile& file, const Place& place) {
  const Units& units = file.units;
  const std::string& label = file.labels.length;
  const double metre = units.length ? 1 / units.length->size : 1;
  const std::optional<double> scale = entry.own_factor();
  const bool is_motion = entry.ground || entry.support;
  if (is_motion) units.check_not_converted_again(scale, 1, telm::dimensions::acceleration, place);
  const bool is_scaled = is_motion && units.length ? Units::may_convert(scale, metre) : scale.has_value();
  if (units.converts || is_scaled || (units.length ? metre == 1 : label.empty())) return;
  place.refuse("is read in m/s^2, but lengths are labelled " + in_quotes(label) + ": " +
               units.line_to_add(telm::dimensions::length) + R"(, or give the factor as "scale")");
}

void check_record_units(const ComponentSpec& entry, const ProblemFile& file) {
  const Part& owner = entry.spectrum ? static_cast<const Part&>(*entry.spectrum.get()) : entry;
  if (owner.has("record")) check_record_units(entry, file, owner.at("record"));
  if (entry.records && entry.records->has("files")) check_record_units(entry, file, entry.at("records"));
}

/// An earthquake has no preferred sign, so under a suite a threshold counts on both sides, unless a negative
/// one shows that the sides are meant apart.
bool shakes_both_ways(const ProblemFile& file) {
  const auto is_negative = [](const Amount& threshold) { return threshold.value < 0; };
  const auto has_negative = [&](const ResponseSpec& one) {
    return one.threshold && is_negative(*one.threshold);
  };
  return uses_suite(file) && std::ranges::none_of(file.thresholds, is_negative) &&
         std::ranges::none_of(file.responses, has_negative);
}

/// Refuses a mean or a known history in a unit that the load cannot have.
void check_load_units(const ComponentSpec& entry, const Units& units) {
  const std::optional<LoadQuantity> quantity = entry.quantity();
  if (!quantity) return;
  units.require(entry.mean, quantity->dimension, entry.place["mean"], quantity->name);
  for (const Number& value : entry.history ? entry.history->table.values : NumberList())
    units.require(value, quantity->dimension, entry.history->at("values"), quantity->name);
}

}  // namespace

const Parameter& parameter_named(const Placed<std::string>& name, const std::vector<Parameter>& parameters) {
  Names paths;
  for (const Parameter& parameter : parameters) paths.emplace_back(parameter.path);
  if (paths.empty()) name.place.refuse("the problem has no number that can be changed");
  return parameters[choice(name.place, name.value, paths)];
}

ProblemFile::ProblemFile() {
  for (const Family::Kind& kind : family_of<Analysis>().kinds) {
    const std::shared_ptr<Analysis> one = std::static_pointer_cast<Analysis>(kind.make());
    const auto runs_later = [&](const std::shared_ptr<Analysis>& other) {
      return other->traits().turn > one->traits().turn;
    };
    analyses.insert(std::ranges::find_if(analyses, runs_later), one);
  }
}

About ProblemFile::about() const {
  return {"", "Problem",
          "A structure or a system, its load, the response that is watched, and what is asked of it.", 4};
}

void ProblemFile::describe(Keys& keys) {
  keys.optional("structure", structure, "", "The structure. It is needed unless there is a `system`.")
      .random();
  keys.optional("excitation", excitation, "",
                "The components of the load. They are independent unless there is a `coherence`. Only a "
                "`system` can do without.")
      .random()
      .at_most(limits::components);
  keys.optional("response", responses, "",
                "The quantity that is watched. If there are several, the structure fails when any of them "
                "does. Only a "
                "[given fragility](risk.md#a-given-fragility) needs no response, structure or load.")
      .at_most(limits::responses);
  keys.optional("time", time, "", "The duration and its steps. Under records it may be left out.");
  keys.optional("system", system, "", "First-order equations of your own, in place of `structure`.").random();
  keys.optional(
          "thresholds", thresholds, "that of the response",
          "Levels x of the response X, in any order. A positive x or 0 means the event X >= x, and a "
          "negative one X <= x. Where the responses have their own `threshold`, these are multiples of it.")
      .at_most(limits::thresholds)
      .or_empty();
  keys.optional(
          "barrier", barrier, "",
          "With `double`, first passage and reliability count a crossing on either side: abs(X) >= abs(x).")
      .one_of({"single", "double"})
      .by_default("`double` under a suite of motions if no threshold is negative, and else `single`");
  keys.optional("analyses", listed_analyses, "", "The analyses to run.")
      .one_of(family_of<Analysis>().tags())
      .at_most(limits::thresholds)
      .by_default("those that `hazard`, `states` and their own options call for, or else `telm`");
  keys.optional("instant", instant, "s",
                "The time of `beta` and of the exceedance of `telm`, `sorm` and `exceedance`, rounded to a "
                "step. It does not go with `linear`, `linearization`, `averaging` or `statistics`.")
      .positive()
      .by_default("the duration");
  keys.optional("title", title, "", "The title of the report.");
  keys.optional("units", named_units, "",
                "The units of length and force, into which files and numbers are converted.");
  keys.optional("unit_labels", labels, "",
                "In place of `units`: names for the units, which convert nothing.");
  keys.optional("coherence", coherence, "", "Correlates the components of the load.").random();
  keys.optional("random", random, "", "Random variables, by their names.").variable();
  keys.optional("correlation", correlation, "", "Correlates the random variables.")
      .at_most(limits::random_variables * limits::random_variables)
      .or_empty();
  keys.optional("hazard", hazard, "", "How often the site has events of each intensity.");
  keys.optional(
          "states", states, "that of the number that is set",
          "[Sea or wind states](long-term.md). Each has its `share` of the time, and new values for "
          "numbers of `excitation` and `coherence`. A key such as `mean_speed` sets every number of that "
          "name, and a path such as `excitation[1].mean` sets one.")
      .at_most(limits::states);
  keys.optional("sampling", sampling, "", "The options of sampling.");
  keys.optional("search", search, "", "The options of the search for design points.");
  for (const std::shared_ptr<Analysis>& one : analyses) one->describe(keys);
  keys.optional("version", version, "", "The version of the file's format.")
      .whole(format_version, format_version);
  keys.optional("$schema", schema, "", "Where an editor finds the schema. The program ignores it.");
}

void ProblemFile::check() const {
  if (analysis<FragilityKeys>().is_given()) {
    forbid({"structure", "system", "excitation", "response", "thresholds", "time", "random", "states",
            "coherence"},
           R"(does not go with a "fragility" that is given by its "median")");
    return require({"hazard"});
  }
  require({"response"});
  check_system_keys(*this);
  check_suite_keys(*this);
  for (const ComponentSpec& entry : excitation) {
    check_record_units(entry, *this);
    check_load_units(entry, units);
    if (entry.sea.waves && !structure.hydrodynamics)
      entry.at("waves").refuse(R"(needs "hydrodynamics" in the "structure")");
    if (!coherence) continue;
    entry.forbid({"morison", "transfer", "waves"}, R"(does not go with "coherence")");
    entry.forbid({"record", "history", "terms"}, R"(does not go with "coherence", which needs a "spectrum")");
  }
}

std::vector<Parameter> ProblemFile::parameters_under(const Names& keys, bool with_defaults) const {
  std::vector<Parameter> found;
  for (const std::string_view key : keys) {
    for (int slot = 0; slot < std::ssize(numbers); ++slot) {
      const NumberEntry& number = numbers[slot];
      const std::string& path = number.place.path;
      if (number.can_be_named && (number.is_given || with_defaults) && path.starts_with(key))
        found.push_back({number.path(), path.substr(path.rfind('.') + 1), number.value, slot});
    }
  }
  return found;
}

bool ProblemFile::has_drift() const {
  return std::ranges::any_of(excitation, [](const ComponentSpec& entry) { return !entry.sea.drift.empty(); });
}

bool ProblemFile::has_records() const {
  return std::ranges::any_of(excitation,
                             [](const ComponentSpec& entry) { return entry.records.has_value(); });
}

bool ProblemFile::has_random_ground() const {
  return std::ranges::any_of(excitation,
                             [](const ComponentSpec& entry) { return entry.shakes() && entry.is_random(); });
}

bool ProblemFile::has_thresholds() const {
  return has("thresholds") || std::ranges::any_of(responses, &ResponseSpec::has_threshold);
}

bool ProblemFile::has_spectrum_with(bool SpectrumSpec::Traits::*trait) const {
  for (const ComponentSpec& entry : excitation) {
    for (const SpectrumSpec* const spectrum : entry.spectra()) {
      if (spectrum->traits().*trait) return true;
    }
  }
  return false;
}

std::size_t ProblemFile::entry_of(Index component) const {
  std::size_t entry = 0;
  while (component >= excitation.at(entry).components()) component -= excitation[entry++].components();
  return entry;
}

std::shared_ptr<const ProblemFile> read_problem_file(SourceText text) {
  const auto source = std::make_shared<const SourceText>(std::move(text));
  const Node tree = parse_json(source);
  const Value root(tree, {source});
  // A later version has keys that this one does not know, so the version is the first thing to say.
  if (root.has("version") && root["version"].number() != format_version)
    root["version"].place().refuse("is " + exact(root["version"].number()) +
                                   ", but this program reads version " + std::to_string(format_version));
  const auto file = std::make_shared<ProblemFile>();
  file->units = read_units(root);
  read_part(root, *file, {.numbers = &file->numbers, .units = &file->units});
  if (file->excitation.empty()) file->excitation.emplace_back().place = file->place;
  for (ComponentSpec& entry : file->excitation) {
    if (entry.sea.waves)
      entry.sea.waves->hydrodynamics =
          std::make_shared<const HydrodynamicsSpec>(file->structure.hydrodynamics.value());
  }
  UnitLabels& labels = file->labels;
  labels.length = printable(labels.length.empty() ? file->named_units.length : labels.length);
  labels.force = printable(labels.force.empty() ? file->named_units.force : labels.force);
  if (!file->has("barrier") && shakes_both_ways(*file)) file->barrier = telm::Barrier::two_sided;
  resolve_factors(*file);
  file->randomness = randomness_of(*file);
  return file;
}

std::string problem_schema() {
  ProblemFile file;
  Schema schema;
  write_top(file, schema);
  schema.root["if"].set_texts("required", {"system"});
  schema.root["then"].set_texts("required", {"response"});
  schema.root["else"]["anyOf"].at(0).set_texts("required", {"structure", "excitation", "response"});
  schema.root["else"]["anyOf"].at(1).set_texts("required", {"fragility", "hazard"});
  const Json measurement = schema.root["else"]["anyOf"].at(2);
  measurement.set_texts("required", {"fatigue"});
  measurement["properties"]["fatigue"].set_texts("required", {"measured"});
  const Json analyses = schema.root["x-analyses"];
  for (const std::shared_ptr<Analysis>& one : file.analyses) {
    const Analysis::Traits traits = one->traits();
    const Names randomness{"", "a random load or structure", "a random load",
                           "random parameters and a known load"};
    std::vector<std::string> needs;
    if (traits.needs_thresholds) needs.emplace_back("`thresholds`");
    if (!traits.needs_key.empty()) needs.push_back('`' + std::string(traits.needs_key) + '`');
    if (traits.needs != Needs::nothing)
      needs.emplace_back(randomness.at(static_cast<std::size_t>(traits.needs)));
    analyses[one->name()].set_text("description", one->about().help);
    analyses[one->name()].set_texts("needs", needs);
  }
  return schema.root.text();
}

}  // namespace analyze
