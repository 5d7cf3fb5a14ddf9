// Turns the failures that a method has kept into the FailingPaths of its result.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "telm/sampling/detail/failing/failure_sample.hpp"
#include "telm/sampling/detail/passage.hpp"
#include "telm/sampling/failing_paths.hpp"
#include "telm/tels/response_family.hpp"

namespace telm::detail {

/// What makes some FailingPaths again. The levels of one run share the family and the replay.
struct PathSource {
  std::shared_ptr<const ResponseFamily> family;
  std::shared_ptr<const PathReplay> replay;
  KeptFailures kept;  ///< A failure for each path.
};

/// Returns the paths of a level of the passage. There must be at least one failure.
inline std::shared_ptr<const FailingPaths> paths_of(PathSource source, const Passage& passage, Index level) {
  const ResponseFamily& family = *source.family;
  std::vector<const Failure*> failures;
  failures.reserve(source.kept.failures.size());
  for (const Failure& failure : source.kept.failures) failures.push_back(&failure);
  const Vector weights = kept_weights(failures, source.kept.log_cutoff);
  std::vector<FailingPath> paths(failures.size());
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const auto [point, quantity, side, collapsed] = failures[k]->way;
    const double time = family.time().at(point - passage.first);
    paths[k] = {weights[static_cast<Index>(k)], failures[k]->run, quantity, side, collapsed, point, time};
    if (const std::optional<RandomVector>& random = family.random())
      paths[k].parameters = random->from_normal(failures[k]->normals.head(family.parameters()));
  }
  const bool takes_variables = source.replay->takes_variables;
  return std::make_shared<const FailingPaths>(
      FailingPaths{std::move(paths), passage.levels[level], family.quantities(), family.time(), passage.first,
                   takes_variables, std::make_shared<const PathSource>(std::move(source))});
}

}  // namespace telm::detail
