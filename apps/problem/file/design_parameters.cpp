#include "problem/file/design_parameters.hpp"

#include <algorithm>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// These place an element, bound a distribution, or say how finely something is resolved.
const Names fixed_keys{"deformation", "truncate", "reduction", "field"};

void collect(const Value& value, bool in_list, std::vector<DesignParameter>& found) {
  if (value.is_number()) found.push_back({value.path(), value.number(), value.offset()});
  if (value.is_list() && !in_list && value.size() > 0) {
    for (const Value& item : value.list(value.size())) collect(item, true, found);
  }
  if (!value.is_object()) return;
  for (const std::string_view key : value.keys()) {
    if (std::find(fixed_keys.begin(), fixed_keys.end(), key) == fixed_keys.end())
      collect(value[key], false, found);
  }
}

/// Whether it is a fitted load that none of the numbers shapes.
bool fit_outlasts(const std::any& made, const Sources& sources, const std::vector<DesignParameter>& numbers) {
  const std::shared_ptr<const FittedLoad>* const fit =
      std::any_cast<std::shared_ptr<const FittedLoad>>(&made);
  if (fit == nullptr) return false;
  const auto entry =
      std::ranges::find_if(sources.fitted, [&](const auto& one) { return one.second == *fit; });
  return entry != sources.fitted.end() && std::ranges::none_of(numbers, [&](const DesignParameter& number) {
           return std::ranges::any_of(Names{".spectrum", ".envelope", ".harmonics"},
                                      [&](std::string_view key) {
                                        return number.path.starts_with(entry->first + std::string(key));
                                      });
         });
}

/// Of what is kept, only matrices have no steps.
void forget_loads(Sources& sources, const std::vector<DesignParameter>& numbers) {
  std::erase_if(sources.made, [&](const auto& entry) {
    return entry.first.second > 0 && !fit_outlasts(entry.second, sources, numbers);
  });
}

}  // namespace

std::vector<DesignParameter> numbers_under(const Problem& problem, const Names& keys) {
  const Value root(*problem.document);
  std::vector<DesignParameter> all;
  for (const std::string_view key : keys) {
    if (root.has(key)) collect(root[key], false, all);
  }
  return all;
}

DesignParameter parameter_named(const Value& path, const std::vector<DesignParameter>& numbers) {
  Names paths;
  for (const DesignParameter& number : numbers) paths.push_back(number.path);
  return numbers[path.choice(paths)];
}

std::vector<DesignParameter> design_parameters(const Problem& problem) {
  const Value root(*problem.document);
  std::vector<DesignParameter> all = numbers_under(problem, {"structure", "random"});
  std::erase_if(all, [](const DesignParameter& number) { return number.value == 0; });
  if (!root.has("sensitivity")) {
    if (std::ssize(all) <= limits::design_parameters) return all;
    problem.place_of("sensitivity")
        .refuse("the structure has " + grouped(std::ssize(all)) + " parameters, beyond the limit of " +
                grouped(limits::design_parameters) +
                R"(: name some in "sensitivity": {"parameters": [...]})");
  }
  root["sensitivity"].allow({"parameters"});
  std::vector<DesignParameter> listed;
  for (const Value& path : root["sensitivity"]["parameters"].one_or_list(limits::design_parameters))
    listed.push_back(parameter_named(path, all));
  return listed;
}

Problem with_numbers(const Problem& problem, const std::vector<DesignParameter>& numbers) {
  Problem changed = problem;
  bool in_load = false;
  for (const DesignParameter& number : numbers) {
    changed.document =
        std::make_shared<const Document>(changed.document->with_number(number.offset, number.value));
    in_load = in_load || number.path.starts_with("excitation") || number.path.starts_with("coherence");
  }
  const Value root(*changed.document);
  try {
    changed.random = read_random(root);
    Draw means = changed.random.draw(changed.random.mean);
    changed.structure = read_structure(root.under(&means), changed.random, changed.sources);
    if (in_load) {
      forget_loads(changed.sources, numbers);
      changed.loading = read_loading(root.under(&means), changed.structure.dofs(), problem.first_load.time(),
                                     changed.sources);
      changed.first_load = changed.loading.excitation;
    }
    finish_structure(root, changed.loading.actions, changed.random.factors(changed.random.mean),
                     changed.structure);
  } catch (const BadInput& error) {
    throw telm::InvalidArgument(error.what());
  }
  return changed;
}

Problem with_parameter(const Problem& problem, const DesignParameter& parameter, double value) {
  return with_numbers(problem, {{parameter.path, value, parameter.offset}});
}

}  // namespace analyze
