// The failing paths of a sampled first passage (failing_paths.hpp) as time histories: typical ones, their
// mean load, and any figure of each. A path is made again from its random numbers when it is asked for, so no
// load is stored meanwhile.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "telm/core/executor.hpp"
#include "telm/sampling/failing_history.hpp"

namespace telm {

/// The paths of one first passage, and what is wanted of them.
struct FailingHistoriesRequest {
  std::reference_wrapper<const FailingPaths> failing;  ///< The paths.
  FailingHistoriesOptions options = {};                ///< What is wanted.
};

/// Returns the failing histories of several first passages, such as those of first_passage_tail. Splitting
/// makes a path again by repeating its run, and thresholds that shared a run share its repeat here.
TELM_COMPILED std::vector<FailingHistories> failing_histories(
    const std::vector<FailingHistoriesRequest>& requests, const AnyExecutor& executor = {});

/// Returns typical failing histories and the mean load of failure. They do not depend on the executor. It
/// throws InvalidArgument if an option is out of range.
///
///     const auto found = telm::first_passage(drift, 1.5);
///     for (const auto& one : telm::failing_histories(*found.failing).typical) std::cout << one.time << '\n';
inline FailingHistories failing_histories(const FailingPaths& failing,
                                          const FailingHistoriesOptions& options = {},
                                          const AnyExecutor& executor = {}) {
  return std::move(failing_histories({FailingHistoriesRequest{failing, options}}, executor).front());
}

/// A function of a failing path, of its normals, and of the structure under its load; FailingHistory
/// describes the last two. It is called from several threads at once.
using PathFunction =
    std::function<Vector(const FailingPath& path, const Vector& u, const AnyResponse& response)>;

/// Makes every path again, and returns what `function` gives for each, in the order of the paths. A thread
/// holds only a few loads at a time. failure_mean turns such figures into a mean given failure.
TELM_COMPILED std::vector<Vector> map_failing_paths(const FailingPaths& failing, const PathFunction& function,
                                                    const AnyExecutor& executor = {});

}  // namespace telm

#ifndef TELM_SEPARATE_COMPILATION
#include "telm/sampling/detail/failing/histories.hpp"
#endif
