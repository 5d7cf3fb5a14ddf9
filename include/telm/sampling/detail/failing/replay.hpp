// Divides the paths that are to be made again into tasks, and makes those of one task.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "telm/core/detail/blocks.hpp"
#include "telm/sampling/detail/failing/path_source.hpp"

namespace telm::detail {

/// One sample of a load as a known load. It keeps the steady mean of the load that it is a sample of, so a
/// structure starts in the same equilibrium under both.
class SampledLoad {
 public:
  SampledLoad(const AnyExcitation& source, const Matrix& load)
      : time_(source.time()), steady_(source.outline().steady), load_(std::make_shared<const Matrix>(load)) {}

  [[nodiscard]] const TimeGrid& time() const { return time_; }
  [[nodiscard]] static Index variables() { return 0; }
  [[nodiscard]] Index components() const { return load_->cols(); }
  [[nodiscard]] const Matrix& mean() const { return *load_; }
  [[nodiscard]] LoadOutline outline() const { return {.steady = steady_}; }

  static void apply(ConstVectorRef /*u*/, MatrixRef f) { f.setZero(); }
  static void apply_transpose(ConstMatrixRef /*f*/, const VectorRef& /*u*/) {}

 private:
  TimeGrid time_;
  Vector steady_;
  std::shared_ptr<const Matrix> load_;
};

/// Returns the response under one sample of its Gaussian load.
inline AnyResponse under_sample(const AnyResponse& response, const Matrix& load) {
  return response.with_excitation(SampledLoad(response.excitation(), load));
}

/// A path that is to be made again.
struct WantedPath {
  const FailingPaths* failing = nullptr;
  Index path = 0;     ///< Its position among those paths.
  Index request = 0;  ///< The caller's number for them.
  double weight = 0;  ///< Its weight in the mean load, or 0 if it is wanted as a history.

  [[nodiscard]] const PathSource& source() const { return *failing->source; }
  [[nodiscard]] const Failure& failure() const { return source().kept.failures[path]; }
};

/// The paths of some whole runs of one method, sorted as PathReplay takes them.
using ReplayTask = std::vector<WantedPath>;

/// Returns tasks that make all of the paths. They do not depend on the executor.
inline std::vector<ReplayTask> replay_tasks(const std::vector<WantedPath>& wanted) {
  std::vector<const PathReplay*> replays;
  std::vector<std::array<Index, 4>> order;
  for (const WantedPath& one : wanted) {
    const PathReplay* const replay = one.source().replay.get();
    const Index position = std::ranges::find(replays, replay) - replays.begin();
    if (position == std::ssize(replays)) replays.push_back(replay);
    order.push_back({position, one.failure().run, one.failure().number, std::ssize(order)});
  }
  std::sort(order.begin(), order.end());
  std::vector<ReplayTask> tasks;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const auto [replay, run, number, position] = order[k];
    const bool is_new_method = k == 0 || replay != order[k - 1][0];
    if (is_new_method ||
        (run != order[k - 1][1] && (replays[replay]->repeats_runs || std::ssize(tasks.back()) >= block_rows)))
      tasks.emplace_back();
    tasks.back().push_back(wanted[position]);
  }
  return tasks;
}

/// A function that receives a path with its normals, the response at its parameters, and its Gaussian load.
using PathVisitor =
    std::function<void(const WantedPath&, const Vector& u, const AnyResponse& response, const Matrix& load)>;

/// Makes the paths of a task, run by run.
inline void replay(const ReplayTask& task, const PathVisitor& visit) {
  const PathSource& source = task.front().source();
  const ResponseFamily& family = *source.family;
  std::vector<const Failure*> failures;
  failures.reserve(task.size());
  for (const WantedPath& one : task) failures.push_back(&one.failure());
  // The paths of an ensemble share their structure, which may be costly to build.
  AnyResponse response = family.median();
  Vector parameters = Vector::Zero(family.parameters());
  source.replay->make(failures, [&](std::size_t k, const Vector& u, const Matrix* load) {
    interruption_point();
    if (!std::equal(parameters.begin(), parameters.end(), u.begin())) {
      parameters = u.head(parameters.size());
      response = family.at(parameters);
    }
    if (load != nullptr) return visit(task[k], u, response, *load);
    visit(task[k], u, response, load_history(response.excitation(), family.load_part(u)));
  });
}

}  // namespace telm::detail
