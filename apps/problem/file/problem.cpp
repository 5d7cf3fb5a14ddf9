// From a problem file to a problem: first all the checks that span its parts, and then the load.
#include "problem/file/problem.hpp"

#include <telm/dynamics/reduction.hpp>
#include <telm/sampling/numerics.hpp>

#include "problem/file/fragility_keys.hpp"
#include "problem/file/interpolation.hpp"
#include "problem/file/problem_text.hpp"
#include "problem/file/sizes.hpp"
#include "problem/file/stepping.hpp"

namespace analyze {
namespace {

/// A problem has few fitted loads, but a search for a design may try many.
constexpr std::size_t most_kept_fits = 256;

std::vector<telm::Action> actions_of(const ProblemFile& file, const Evaluation& at, Index dofs) {
  std::vector<telm::Action> all;
  for (const ComponentSpec& entry : file.excitation) {
    for (const telm::Action& action : entry.actions(at, dofs)) all.push_back(action);
  }
  return all;
}

/// What a gradient stores for each time point.
Index values_a_point(const Outline& problem) {
  const StructureModel& structure = problem.structure;
  if (const std::optional<SystemSpec>& system = problem.file->system)
    return std::ssize(problem.file->responses) +
           2 * (std::ssize(problem.actions) + std::ssize(system->rates));
  return std::ssize(problem.file->responses) + std::ssize(problem.actions) + std::ssize(structure.elements) +
         (problem.file->structure.reduction ? std::min(structure.dofs(), limits::reduced_dofs)
                                            : structure.dofs());
}

void check_history_size(const Outline& problem) {
  const Index values = problem.first_grid.points() * values_a_point(problem);
  if (values <= limits::history_values) return;
  problem.file->at_or_top("time").refuse(
      "the steps times the degrees of freedom, elements, components and responses come to " +
      grouped(values) + ", beyond the limit of " + grouped(limits::history_values));
}

Settings settings_of(const ProblemFile& file, bool keeps_grid) {
  Settings settings{.barrier = file.barrier,
                    .stepping = stepping_of(file),
                    .given_step = file.time.given_step(),
                    .instant = file.instant,
                    .sampling = {.cov = file.sampling.cov,
                                 .seed = static_cast<std::uint64_t>(file.sampling.seed),
                                 .max_samples = file.sampling.max_samples,
                                 .method = file.sampling.method,
                                 .barrier = file.barrier}};
  if (keeps_grid && settings.given_step) settings.stepping.refine = false;
  return settings;
}

Site site_of(const Outline& problem, const Evaluation& at) {
  const ProblemFile& file = *problem.file;
  Site site;
  site.states = states_of(file, at, site.notes);
  if (!file.hazard) return site;
  if (file.has_model()) static_cast<void>(file.hazard->measured_components(problem.actions));
  const Hazard hazard = file.hazard->hazard(at);
  site.hazard = hazard.curve;
  site.intensity_unit = hazard.unit;
  site.notes.insert(site.notes.end(), hazard.notes.begin(), hazard.notes.end());
  site.years = file.hazard->years;
  return site;
}

void set_responses(Outline& problem, const Evaluation& at) {
  const ProblemFile& file = *problem.file;
  const auto count = [&](bool (*has)(const ResponseSpec&)) {
    return std::ranges::count_if(file.responses, has);
  };
  const Index collapses = count([](const ResponseSpec& one) { return one.collapse.has_value(); });
  const Index with_own = count([](const ResponseSpec& one) { return one.has_threshold(); });
  if (with_own > 0)
    problem.levels =
        collapses == std::ssize(file.responses) ? Outline::Levels::collapse : Outline::Levels::multiples;
  for (std::size_t entry = 0; entry < file.responses.size(); ++entry) {
    const ResponseSpec& response = file.responses[entry];
    if (with_own > 0 && !response.has_threshold())
      response.place.refuse(collapses > 0 ? R"(needs a "threshold" of its own beside "collapse")"
                                          : R"(needs a "threshold" of its own, as the others have)");
    std::vector<Watched> made;
    if (response.collapse) {
      made = response.collapses(problem.structure);
    } else {
      made = {response.over_threshold(
          file.system ? Watched{.name = printable(response.name), .quantity = telm::displacement(entry)}
                      : response.watched(problem.structure, file.labels, at),
          file.units)};
    }
    for (Watched& one : made) {
      one.entry = entry;
      problem.responses.push_back(std::move(one));
    }
  }
  if (std::ssize(problem.responses) > limits::responses)
    file.at("response")
        .refuse("watches more than the limit of " + grouped(limits::responses) + " quantities");
  const auto is_one = [](const Amount& threshold) { return threshold.value == 1; };
  if (collapses > 0 && !std::ranges::all_of(file.thresholds, is_one))
    file.at("thresholds")
        .refuse(R"(does not go with "collapse", which needs none. For damage states beside it, )"
                R"(give each as a response with its own "threshold")");
}

/// A threshold with a unit must suit every response.
void set_thresholds(Outline& problem) {
  const ProblemFile& file = *problem.file;
  problem.threshold_unit = file.units.shown(file.thresholds);
  for (const Amount& threshold : file.thresholds) {
    const Place place = file.at("thresholds")[std::ssize(problem.thresholds)];
    problem.thresholds.push_back(threshold.value);
    const telm::Unit* const unit = file.units.unit_of(threshold);
    if (unit == nullptr && problem.threshold_unit) place.refuse("has no unit, but others of the list have");
    if (unit == nullptr) continue;
    for (const Watched& response : problem.responses) check_threshold_unit(*unit, response, place);
  }
  if (problem.levels == Outline::Levels::amounts) return;
  if (problem.thresholds.empty()) problem.thresholds = {1};
  if (std::ranges::min(problem.thresholds) <= 0)
    file.at("thresholds")
        .refuse(R"(are multiples of each response's own "threshold", so they must be positive)");
}

void check_traits(const Outline& problem, const Analysis& analysis) {
  const Analysis::Traits traits = analysis.traits();
  const auto require = [&](bool holds, const std::string& needs) {
    if (!holds) problem.refuse_for(analysis, needs);
  };
  require(
      !traits.needs_structure || !problem.system,
      R"(a "structure", with masses and laws; a "system" takes "telm", "statistics" and "first_passage")");
  require(!traits.needs_thresholds || !problem.thresholds.empty(), R"(a list of "thresholds")");
  require(traits.needs_key.empty() || problem.file->has(traits.needs_key),
          "the top-level key " + in_quotes(traits.needs_key));
  if (problem.file->has_only_records()) {
    return require(traits.takes_suite,
                   R"(one "record" or a "spectrum"; a suite of "records" takes "fragility", "risk", )"
                   R"("stripes", "floor_spectra", "spectra" and "design")");
  }
  if (traits.needs == Needs::randomness)
    require(problem.has_random_load() || problem.has_random_structure(),
            R"(an excitation with a "spectrum", or "random" parameters; for a known load ask for "history")");
  if (traits.needs == Needs::random_load)
    require(problem.has_random_load(), R"(an excitation with a "spectrum")");
  if (traits.needs == Needs::random_structure_only) {
    require(problem.has_random_structure(), R"("random" parameters)");
    require(!problem.has_random_load(),
            R"(a known load, a "record" or a "history", in place of a "spectrum")");
  }
  if (traits.ignores_instant && problem.settings.instant)
    problem.file->at("instant").refuse("the analysis " + in_quotes(analysis.name()) +
                                       " gives its exceedance at the end of the duration alone");
}

/// Those that the file lists; or else those that its keys call for; or else TELM.
void choose_analyses(Outline& problem) {
  const ProblemFile& file = *problem.file;
  for (const Placed<std::string>& name : file.listed_analyses) problem.analyses.insert(name.value);
  for (const std::shared_ptr<Analysis>& analysis : file.analyses) {
    analysis->check_options(problem);
    if (file.listed_analyses.empty() && analysis->is_called_for(file))
      problem.analyses.emplace(analysis->name());
  }
  if (problem.analyses.empty()) problem.analyses.emplace("telm");
  Names included;
  for (const std::shared_ptr<Analysis>& analysis : file.analyses) {
    if (!problem.asks_for(analysis->name())) continue;
    check_traits(problem, *analysis);
    analysis->check_needs(problem);
    if (const std::string_view other = analysis->included(file); !other.empty()) included.push_back(other);
  }
  for (const std::string_view name : included) problem.analyses.emplace(name);
}

double first_period_of(const StructureModel& structure) {
  try {
    return structure.modes({}, 1).front().period;
  } catch (const telm::Error&) {
    return 0;  // It is free, or unstable at rest.
  }
}

ProcessSetting process_setting(const Outline& problem, const Evaluation& at) {
  return {at, problem.first_grid, problem.settings.stepping.refine, problem.first_period};
}

/// A problem with no model has one response, whose thresholds are the numbers of the damage states.
void outline_given_fragility(Outline& problem, const Evaluation& at) {
  const ProblemFile& file = *problem.file;
  for (const Placed<std::string>& name : file.listed_analyses) {
    if (name.value != "risk")
      name.place.refuse(R"(a "fragility" that is given takes only the analysis "risk")");
  }
  problem.analyses = {"risk"};
  problem.responses.emplace_back();
  problem.levels = Outline::Levels::damage_states;
  const FragilityKeys& fragility = file.analysis<FragilityKeys>();
  for (std::size_t k = 1; k <= fragility.options().median.size(); ++k)
    problem.thresholds.push_back(static_cast<double>(k));
  problem.site = std::make_shared<const Site>(site_of(problem, at));
  fragility.check_options(problem);
}

Outline outline_of(std::shared_ptr<const ProblemFile> given, std::shared_ptr<const Inputs> inputs,
                   bool keeps_grid) {
  Outline problem{std::move(given), std::move(inputs), telm::TimeGrid::from_steps(1, 1)};
  const ProblemFile& file = *problem.file;
  problem.random = random_model(file, {});
  const Evaluation at = problem.evaluation(problem.random.mean);
  if (!file.has_model()) {
    outline_given_fragility(problem, at);
    return problem;
  }
  if (file.system) {
    problem.system = compile_system(file, at);
  } else {
    problem.structure = assemble_structure(file, at);
  }
  problem.actions = actions_of(file, at, problem.structure.dofs());
  problem.settings = settings_of(file, keeps_grid);
  problem.records = record_span(file, at);
  problem.first_grid = first_grid(file, at, problem.settings.stepping.refine, problem.records);
  if (file.instant > problem.duration() * (1 + 1e-9))
    file.at("instant").refuse("must be at most the duration");
  check_history_size(problem);
  problem.suite = recorded_suite(file, at);
  set_responses(problem, at);
  set_thresholds(problem);
  problem.site = std::make_shared<const Site>(site_of(problem, at));
  choose_analyses(problem);
  check_sizes(problem);
  check_before_fitting(file, process_setting(problem, at));
  if (file.system) {
    check_start_of_system(problem);
    return problem;
  }
  finish_structure(file, *problem.inputs, problem.actions, problem.structure);
  if (problem.settings.stepping.refine && file.has_spectrum_with(&SpectrumSpec::Traits::has_target))
    problem.first_period = first_period_of(problem.structure);
  return problem;
}

Load load_at(const Outline& problem, const Evaluation& at, const std::vector<Source>& earlier) {
  return build_load(*problem.file, problem.structure.dofs(), process_setting(problem, at), earlier,
                    problem.has_gaussian_drift);
}

Problem with_load(const Outline& outline) {
  Problem problem{outline, load_at(outline, outline.evaluation(outline.random.mean), {})};
  for (const std::shared_ptr<Analysis>& analysis : problem.file->analyses) {
    if (problem.asks_for(analysis->name())) analysis->check_load(problem);
  }
  check_interpolation(problem);
  return problem;
}

/// `at` serves a system, and `structure` any other problem.
telm::AnyResponse response_of(const Problem& problem, const StructureModel& structure, const Evaluation& at,
                              telm::Loading<telm::AnyExcitation> loading, const telm::Stepping& stepping) {
  std::vector<telm::Quantity> quantities;
  quantities.reserve(problem.responses.size());
  for (const Watched& response : problem.responses) quantities.push_back(response.quantity);
  if (problem.system)
    return system_response(problem, at, loading, stepping).with_quantities(std::move(quantities));
  if (structure.reduction) {
    for (telm::Quantity& quantity : quantities) quantity = (*structure.reduction)(quantity);
    for (telm::Action& action : loading.actions) action = (*structure.reduction)(action);
  }
  return stepped_response(structure.built(), loading, std::move(quantities), stepping);
}

}  // namespace

Evaluation Outline::evaluation(const Vector& parameters) const {
  return {{file->numbers, file->units, changes, random.factors(parameters)}, inputs.get()};
}

Index Outline::most_steps() const {
  return std::min({std::max(limits::refined_steps, 2 * first_grid.steps()), limits::steps,
                   limits::history_values / values_a_point(*this) - 1});
}

Place Outline::place_of(const Analysis& analysis) const {
  for (const Placed<std::string>& name : file->listed_analyses) {
    if (name.value == analysis.name()) return name.place;
  }
  return file->at_or_top(file->has(analysis.name()) ? analysis.name() : analysis.traits().needs_key);
}

void Outline::refuse_for(const Analysis& analysis, const std::string& needs) const {
  place_of(analysis).refuse("the analysis " + in_quotes(analysis.name()) + " needs " + needs);
}

Problem build_problem(std::shared_ptr<const ProblemFile> file, const std::string& folder,
                      const ReadOptions& options) {
  const std::shared_ptr<Kept> fits = options.fits ? options.fits : std::make_shared<Kept>(most_kept_fits);
  return with_load(outline_of(std::move(file),
                              std::shared_ptr<const Inputs>(new Inputs{folder, options.threads, fits}),
                              options.keeps_grid));
}

Problem on_given_grid(const Problem& problem) {
  return with_load(outline_of(problem.file, problem.inputs, true));
}

Problem read_problem(const std::string& path, const ReadOptions& options) {
  ProblemText given = problem_text(path);
  return build_problem(read_problem_file(std::move(given.source)), given.folder, options);
}

Problem with_changes(const Problem& problem, const Changes& changes) {
  const ProblemFile& file = *problem.file;
  Problem changed = problem;
  const auto changes_under = [&](std::string_view key) {
    return std::ranges::any_of(
        changes, [&](const auto& one) { return file.numbers[one.first].place.path.starts_with(key); });
  };
  for (const auto& [slot, value] : changes) changed.changes[slot] = value;
  if (changes_under("random")) changed.random = random_model(file, changed.changes);
  const Evaluation at = changed.evaluation(changed.random.mean);
  if (!file.system) changed.structure = assemble_structure(file, at);
  if (changes_under("excitation") || changes_under("coherence")) {
    changed.actions = actions_of(file, at, changed.structure.dofs());
    changed.suite = recorded_suite(file, at);
    changed.first_load = load_at(changed, at, problem.first_load.sources);
    changed.loading = changed.first_load.loading;
  }
  if (!file.system) finish_structure(file, *changed.inputs, changed.actions, changed.structure);
  return changed;
}

Problem with_gaussian_drift(Problem problem) {
  // A drift under an envelope has no spectrum, and the other loads here are not linear in the sea.
  const auto has_no_gaussian_form = [](const ComponentSpec& entry) {
    return (entry.envelope && !entry.sea.drift.empty()) || entry.has("drag") || entry.morison ||
           entry.stiffness;
  };
  if (!problem.file->has_drift() || std::ranges::any_of(problem.file->excitation, has_no_gaussian_form))
    return problem;
  problem.has_gaussian_drift = true;
  problem.first_load = load_at(problem, problem.evaluation(problem.random.mean), problem.first_load.sources);
  problem.loading = problem.first_load.loading;
  return problem;
}

telm::AnyResponse response_at(const Problem& problem, const Vector& parameters) {
  telm::Stepping stepping = problem.settings.stepping;
  const Evaluation at = problem.evaluation(problem.has_random_structure() ? parameters : Vector());
  if (!problem.has_random_structure())
    return response_of(problem, problem.structure, at, problem.loading, stepping);
  const StructureModel structure =
      problem.system ? StructureModel() : structure_at(*problem.file, problem.structure, at);
  if (!problem.file->randomness.in_load)
    return response_of(problem, structure, at, problem.loading, stepping);

  const std::shared_ptr<const telm::Numerics> numerics = std::exchange(stepping.numerics, nullptr);
  const telm::AnyResponse response =
      response_of(problem, structure, at, load_at(problem, at, problem.first_load.sources).loading, stepping);
  return numerics ? telm::with_numerics(response, *numerics) : response;
}

telm::Numerics numerics_for(const Problem& problem, telm::NumericsOptions options) {
  options.most_steps = problem.most_steps();
  return telm::choose_numerics(response_at(problem, problem.random.mean), options);
}

Problem with_numerics(Problem problem, const telm::Numerics& numerics) {
  const telm::AnyResponse response = telm::with_numerics(response_at(problem, problem.random.mean), numerics);
  problem.loading.excitation = response.excitation();
  for (std::size_t c = 0; c < problem.loading.actions.size(); ++c)
    problem.loading.actions[c].translation = response.actions()[c].translation;
  problem.settings.stepping = response.stepping();
  return problem;
}

}  // namespace analyze
