#include "problem/file/design_parameters.hpp"

#include <algorithm>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// These place an element, bound a distribution, or say how finely something is resolved.
const Names fixed_keys{"deformation", "truncate", "reduction", "field"};

void collect(const Value& value, bool in_list, std::vector<DesignParameter>& found) {
  if (value.is_number() && value.number() != 0)
    found.push_back({value.path(), value.number(), value.offset()});
  if (value.is_list() && !in_list && value.size() > 0) {
    for (const Value& item : value.list(value.size())) collect(item, true, found);
  }
  if (!value.is_object()) return;
  for (const std::string_view key : value.keys()) {
    if (std::find(fixed_keys.begin(), fixed_keys.end(), key) == fixed_keys.end())
      collect(value[key], false, found);
  }
}

}  // namespace

std::vector<DesignParameter> design_parameters(const Problem& problem) {
  const Value root(*problem.document);
  std::vector<DesignParameter> all;
  collect(root["structure"], false, all);
  if (root.has("random")) collect(root["random"], false, all);
  if (!root.has("sensitivity")) {
    if (std::ssize(all) <= limits::design_parameters) return all;
    problem.place_of("sensitivity")
        .refuse("the structure has " + grouped(std::ssize(all)) + " parameters, beyond the limit of " +
                grouped(limits::design_parameters) +
                R"(: name some in "sensitivity": {"parameters": [...]})");
  }
  root["sensitivity"].allow({"parameters"});
  Names paths;
  for (const DesignParameter& parameter : all) paths.push_back(parameter.path);
  std::vector<DesignParameter> listed;
  for (const Value& path : root["sensitivity"]["parameters"].one_or_list(limits::design_parameters))
    listed.push_back(all[path.choice(paths)]);
  return listed;
}

Problem with_parameter(const Problem& problem, const DesignParameter& parameter, double value) {
  Problem changed = problem;
  changed.document = std::make_shared<const Document>(problem.document->with_number(parameter.offset, value));
  const Value root(*changed.document);
  try {
    changed.random = read_random(root);
    Draw means = changed.random.draw(changed.random.mean);
    changed.structure = read_structure(root.under(&means), changed.random, changed.sources);
    finish_structure(root, problem.loading.actions, changed.random.factors(changed.random.mean),
                     changed.structure);
  } catch (const BadInput& error) {
    throw telm::InvalidArgument(error.what());
  }
  return changed;
}

}  // namespace analyze
