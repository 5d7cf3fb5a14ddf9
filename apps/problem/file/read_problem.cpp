// The top level of a problem file, and the checks that span its parts.
#include <algorithm>
#include <fstream>
#include <iterator>
#include <telm/io/text_file.hpp>

#include "problem/file/assessment.hpp"
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

enum class Needs { nothing, randomness, random_load, random_structure_only };

struct AnalysisKind {
  std::string_view name;
  Needs needs;
  bool needs_thresholds;
  std::string_view needs_key = {};
};

const std::vector<AnalysisKind> analysis_kinds{{"telm", Needs::randomness, true},
                                               {"exceedance", Needs::randomness, true},
                                               {"first_passage", Needs::randomness, true},
                                               {"linearization", Needs::random_load, false},
                                               {"averaging", Needs::random_load, false},
                                               {"density_evolution", Needs::random_structure_only, false},
                                               {"statistics", Needs::randomness, false},
                                               {"linear", Needs::random_load, false},
                                               {"fragility", Needs::random_load, true},
                                               {"sorm", Needs::randomness, true},
                                               {"design_points", Needs::randomness, true},
                                               {"sensitivity", Needs::randomness, true},
                                               {"history", Needs::nothing, false},
                                               {"risk", Needs::random_load, true, "hazard"},
                                               {"long_term", Needs::random_load, false, "states"},
                                               {"fatigue", Needs::randomness, false, "fatigue"},
                                               {"design", Needs::randomness, false, "design"},
                                               {"spectra", Needs::nothing, false},
                                               {"motions", Needs::random_load, false}};

std::vector<Value> listed_analyses(const Value& root) {
  return root.has("analyses") ? root["analyses"].one_or_list(limits::thresholds) : std::vector<Value>();
}

/// Those whose own keys the file has, or else TELM.
std::set<std::string, std::less<>> implied_analyses(const Value& root) {
  std::set<std::string, std::less<>> names;
  for (const std::string_view key : {"long_term", "fatigue", "design", "spectra", "motions"}) {
    if (root.has(key)) names.emplace(key);
  }
  if (root.has("hazard") && root.has("thresholds")) names.emplace("risk");
  if (root.has("hazard") && root.has("fragility")) names.emplace("fragility");
  if (root.has("states") && !root.has("fatigue")) names.emplace("long_term");
  if (names.empty()) names.emplace("telm");
  return names;
}

void check_needs(const Problem& problem, const AnalysisKind& kind) {
  const Value place = problem.place_of(kind.name);
  const std::string needs = "the analysis " + in_quotes(kind.name) + " needs ";
  if (kind.needs_thresholds && problem.thresholds.empty()) place.refuse(needs + "a list of \"thresholds\"");
  if (!kind.needs_key.empty() && !Value(*problem.document).has(kind.needs_key))
    place.refuse(needs + "the top-level key " + in_quotes(kind.needs_key));
  if (kind.needs == Needs::randomness && !problem.has_random_load() && !problem.has_random_structure())
    place.refuse(
        needs +
        R"(an excitation with a "spectrum", or "random" parameters; for a known load ask for "history")");
  if (kind.needs == Needs::random_load && !problem.has_random_load())
    place.refuse(needs + "an excitation with a \"spectrum\"");
  if (kind.needs == Needs::random_structure_only) {
    if (!problem.has_random_structure()) place.refuse(needs + "\"random\" parameters");
    if (problem.has_random_load())
      place.refuse(needs + R"(a known load, a "record" or a "history", in place of a "spectrum")");
  }
  if (kind.name == "spectra" && std::ranges::none_of(problem.loading.actions, moves_ground))
    place.refuse(needs + R"(a "ground" or "support" motion)");
  if (kind.name == "fragility" || kind.name == "risk") {
    for (const telm::Action& action : problem.loading.actions) {
      if (action.translation)
        place.refuse(needs + R"(a load without a "marginal", whose shape a scale would change)");
    }
  }
  if (kind.name == "sorm") {
    const Index variables = problem.loading.excitation.variables();
    if (problem.responses.size() > 1) place.refuse(needs + "a single response");
    if (variables > limits::sorm_variables)
      place.refuse(needs + "at most " + grouped(limits::sorm_variables) +
                   " random variables in the load, which has " + grouped(variables));
  }
}

Index values_a_point(const Value& root, const StructureModel& structure) {
  Index count = root["response"].is_list() ? root["response"].size() : 1;
  for (const Value& entry : root["excitation"].one_or_list(limits::components))
    count += entry.has("morison") ? 2 * entry["morison"]["segments"].size() : 1;
  const std::optional<Value> reduction = root["structure"].find("reduction");
  const Index elements = std::ssize(structure.elements);
  return count + elements + (reduction ? std::min(structure.dofs(), limits::reduced_dofs) : structure.dofs());
}

void check_history_size(const Value& root, const telm::TimeGrid& time, const StructureModel& structure) {
  const Index values = time.points() * values_a_point(root, structure);
  if (values <= limits::history_values) return;
  root.find("time").value_or(root).refuse(
      "the steps times the degrees of freedom, elements, components and responses come to " +
      grouped(values) + ", beyond the limit of " + grouped(limits::history_values));
}

Units read_units(const Value& root) {
  const std::optional<Value> labels = root.find("unit_labels");
  if (!labels) return {};
  labels->allow({"length", "force"});
  const auto label = [&](std::string_view key) {
    return labels->has(key) ? printable((*labels)[key].text()) : "";
  };
  return {label("length"), label("force")};
}

/// A record is converted to m/s^2, which is wrong for a problem that says it is in other units.
void check_record_units(const Value& root, const Units& units) {
  if (units.length.empty() || units.length == "m") return;
  for (const Value& entry : root["excitation"].one_or_list(limits::components)) {
    const Value owner = entry.find("spectrum").value_or(entry);
    if (owner.has("record") && !entry.has("scale"))
      owner["record"].refuse("is read in m/s^2, but lengths are labelled " + in_quotes(units.length) +
                             ": give the factor as \"scale\"");
  }
}

std::shared_ptr<const Document> read_document(const std::string& path) {
  try {
    return std::make_shared<const Document>(printable(path), telm::read_text_file(path, limits::file_bytes));
  } catch (const telm::Error& error) {
    throw BadInput(printable(error.what()));
  }
}

/// Whether the text had to be decoded from a code page, which no file names: it then has more bytes beyond
/// ASCII.
bool is_from_code_page(const std::string& path, std::string_view text) {
  const auto beyond_ascii = [](std::string_view bytes) {
    return std::count_if(bytes.begin(), bytes.end(), [](char byte) { return (byte & 0x80) != 0; });
  };
  std::error_code error;
  if (beyond_ascii(text) == 0 || !std::filesystem::is_regular_file(path, error)) return false;
  std::ifstream file(path, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  return bytes.find('\0') == std::string::npos && beyond_ascii(text) > beyond_ascii(bytes);
}

}  // namespace

Value Problem::place_of(std::string_view analysis) const {
  const Value root(*document);
  for (const Value& name : listed_analyses(root)) {
    if (name.text() == analysis) return name;
  }
  return root.find(analysis == "risk" ? "hazard" : analysis).value_or(root);
}

Index Problem::most_steps() const {
  return std::min(limits::steps, limits::history_values / values_a_point(Value(*document), structure) - 1);
}

Problem read_problem(const std::string& path, int threads, bool keeps_grid) {
  const std::shared_ptr<const Document> document = read_document(path);
  Problem problem = read_problem(document, std::filesystem::path(path).parent_path(), threads, keeps_grid);
  problem.from_code_page = is_from_code_page(path, document->text());
  return problem;
}

Problem read_problem(const std::shared_ptr<const Document>& document, const std::filesystem::path& folder,
                     int threads, bool keeps_grid) {
  const Value root(*document);
  if (const std::optional<Value> version = root.find("version");
      version && version->number() != format_version)
    version->refuse("is " + exact(version->number()) + ", but this program reads version " +
                    std::to_string(format_version));
  root.allow({"version",   "title",    "unit_labels", "structure",  "time",          "excitation",
              "coherence", "random",   "correlation", "response",   "thresholds",    "barrier",
              "analyses",  "sampling", "search",      "statistics", "linearization", "density_evolution",
              "fragility", "instant",  "sensitivity", "hazard",     "states",        "long_term",
              "fatigue",   "design",   "spectra",     "motions"});

  const Units units = read_units(root);
  const RandomModel random = read_random(root);
  Sources sources{folder, threads};
  Draw means = random.draw(random.mean);
  const Value drawn = root.under(&means);
  StructureModel structure = read_structure(drawn, random, sources);
  Settings settings;
  read_stepping(root, settings);
  settings.stepping.refine = sources.refine =
      settings.stepping.refine && !(keeps_grid && settings.given_step);
  sources.first_period = [kept = std::make_shared<const StructureModel>(structure),
                          factors = random.factors(random.mean)] {
    try {
      return kept->modes(factors, {}, 1).periods()[0];
    } catch (const telm::Error&) {
      return 0.0;  // It is free, or unstable at rest.
    }
  };
  const telm::TimeGrid time = read_first_grid(drawn, settings, sources);
  read_settings(root, time.duration(), settings);
  check_history_size(root, time, structure);
  means.uses = 0;
  const telm::Loading<telm::AnyExcitation> loading = read_loading(drawn, structure.dofs(), time, sources);
  finish_structure(root, loading.actions, random.factors(random.mean), structure);
  Problem problem{.document = document,
                  .title = root.has("title") ? root["title"].text() : "",
                  .units = units,
                  .random = random,
                  .structure = structure,
                  .loading = loading,
                  .responses = read_responses(root["response"], structure, units),
                  .thresholds = {},
                  .analyses = {},
                  .settings = settings,
                  .sources = sources,
                  .loading_varies = means.uses > 0};
  check_record_units(root, units);
  for (const Value& threshold : root.list_at("thresholds", limits::thresholds))
    problem.thresholds.push_back(threshold.number());
  for (const Value& name : listed_analyses(root))
    problem.analyses.emplace(entry_named(name, analysis_kinds).name);
  problem.assessment = read_assessment(problem);
  if (problem.analyses.empty()) problem.analyses = implied_analyses(root);
  for (const AnalysisKind& kind : analysis_kinds) {
    if (problem.asks_for(kind.name)) check_needs(problem, kind);
  }
  for (const std::string_view part : {"sorm", "fragility", "design_points", "sensitivity"}) {
    if (problem.asks_for(part)) problem.analyses.emplace("telm");
  }
  if (problem.asks_for("sensitivity") || root.has("sensitivity")) design_parameters(problem);
  for (const std::string_view other : {"linear", "linearization", "averaging", "statistics"}) {
    if (problem.settings.instant && problem.asks_for(other))
      root["instant"].refuse("the analysis " + in_quotes(other) +
                             " gives its exceedance at the end of the duration alone");
  }
  return problem;
}

}  // namespace analyze
