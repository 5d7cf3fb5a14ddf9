// The definitions of the functions in failing_histories.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/core/detail/transfer.hpp"
#include "telm/dynamics/runaway.hpp"
#include "telm/sampling/detail/failing/mean_load.hpp"
#include "telm/sampling/failing_histories.hpp"

namespace telm {
namespace detail {

/// A path that has been made again and run alone.
struct MadeHistory {
  Index request = 0;
  Index path = 0;
  Vector u = {};
  Matrix load = {};  ///< The Gaussian load.
  Matrix x = {};

  auto fields() { return std::tie(request, path, u, load, x); }
};

/// Draws the typical histories of one first passage. The paths stand in the order of a draw by weight, so it
/// takes them from the front, and passes over those whose run has had its turn.
class TypicalHistories {
 public:
  TypicalHistories(const FailingPaths& failing, Index count)
      : failing_(&failing),
        count_(std::min(count, std::ssize(failing.paths))),
        from_one_run_(static_cast<Index>(
            std::ceil(static_cast<double>(count_) / PathStatistics(failing).effective_runs() - 1e-9))),
        is_tried_(failing.paths.size()) {}

  /// Adds untried paths to a list: `factor` times as many as are still missing.
  void list_paths(Index request, Index factor, std::vector<WantedPath>& wanted) {
    std::map<Index, Index> of_run;
    for (const auto& entry : found_) ++of_run[entry.second.run];
    Index missing = factor * (count_ - std::ssize(found_));
    for (Index k = 0; k < std::ssize(is_tried_) && missing > 0; ++k) {
      if (is_tried_[k] || ++of_run[failing_->paths[k].run] > from_one_run_) continue;
      is_tried_[k] = true;
      wanted.push_back({failing_, k, request});
      --missing;
    }
  }

  /// Keeps a history if it fails when it is run alone. One may not: a rough response can pass the barrier
  /// between two time points, and a chaotic one magnifies the rounding in which the two integrators differ.
  void offer(MadeHistory made) {
    const FailingPath& path = failing_->paths[made.path];
    bool fails = path.collapsed;
    for (Index q = 0; q < made.x.cols(); ++q) {
      for (Index i = failing_->lead; i < made.x.rows(); ++i)
        fails = fails || made.x(i, q) >= failing_->safe.upper || made.x(i, q) <= failing_->safe.lower;
    }
    if (!fails) return;
    const AnyResponse response = under_sample(failing_->source->family->at(made.u), made.load);
    found_.emplace(made.path,
                   FailingHistory{path, std::move(made.u), response,
                                  translated_load(response, std::move(made.load)), std::move(made.x)});
    if (std::ssize(found_) > count_) found_.erase(std::prev(found_.end()));
  }

  [[nodiscard]] std::vector<FailingHistory> take() {
    std::vector<FailingHistory> all;
    all.reserve(found_.size());
    for (auto& entry : found_) all.push_back(std::move(entry.second));
    return all;
  }

 private:
  const FailingPaths* failing_;
  Index count_;
  Index from_one_run_;  ///< The most histories that one run may give.
  std::vector<bool> is_tried_;
  std::map<Index, FailingHistory> found_;  ///< By the position of their paths.
};

/// Makes the typical histories and the mean loads of several requests together.
class HistoryStudy {
 public:
  HistoryStudy(const std::vector<FailingHistoriesRequest>& requests, const AnyExecutor& executor)
      : executor_(&executor), sums_(requests.size()) {
    for (const auto& [failing, options] : requests) {
      check_request(failing, options);
      typical_.emplace_back(failing, options.count);
      means_.emplace_back();
      if (options.mean_paths > 0) means_.back().emplace(failing, options);
    }
  }

  [[nodiscard]] std::vector<FailingHistories> results() {
    // Later rounds only replace the histories that did not fail alone, each with twice as many tries.
    constexpr int rounds = 4;
    for (int round = 0; round < rounds; ++round) {
      std::vector<WantedPath> wanted;
      for (Index k = 0; k < std::ssize(typical_); ++k) {
        typical_[k].list_paths(k, Index{1} << round, wanted);
        if (const std::optional<MeanLoad>& mean = means_[k]; mean && round == 0) mean->list_paths(k, wanted);
      }
      run(replay_tasks(wanted));
    }
    std::vector<FailingHistories> all(typical_.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k].typical = typical_[k].take();
      if (const std::optional<MeanLoad>& mean = means_[k]) all[k].mean = mean->result(sums_[k]);
    }
    return all;
  }

 private:
  /// The histories of one task, and its sums for each request.
  using TaskResult = std::pair<std::vector<MadeHistory>, std::vector<LoadSums>>;

  static void check_request(const FailingPaths& failing, const FailingHistoriesOptions& options) {
    constexpr std::string_view name = "failing_histories";
    check_count(name, "count", options.count, 0);
    check_count(name, "mean_paths", options.mean_paths, 0);
    if (!options.beside) return;
    check_index(name, "the quantity of beside", options.beside->quantity, failing.quantities);
    check(std::abs(options.beside->side) == 1, name, "the side of beside must be 1 or -1");
    const double duration = failing.time.at(failing.time.steps() - failing.lead);
    check_between(name, "the time of beside", options.beside->time, 0.0, duration + failing.time.step() / 2);
  }

  [[nodiscard]] TaskResult run_task(const ReplayTask& task) const {
    TaskResult result{{}, std::vector<LoadSums>(sums_.size())};
    replay(task,
           [&](const WantedPath& one, const Vector& u, const AnyResponse& response, const Matrix& load) {
             const FailingPath& path = one.failing->paths[one.path];
             if (const std::optional<MeanLoad>& mean = means_[one.request]; mean && one.weight > 0)
               return result.second[one.request].add(path.run, one.weight, mean->moved(path, response, load));
             result.first.push_back({one.request, one.path, u, load,
                                     history_until_runaway(under_sample(response, load), Vector())});
           });
    for (LoadSums& sums : result.second) sums.end_run();
    return result;
  }

  /// The tasks run a few at a time, since each returns sums that are several times as large as a load.
  void run(const std::vector<ReplayTask>& tasks) {
    const Index batch = 2 * executor_->size();
    for (Index first = 0; first < std::ssize(tasks); first += batch) {
      for (TaskResult& result : map_results(*executor_, std::min(batch, std::ssize(tasks) - first),
                                            [&](Index k) { return run_task(tasks[first + k]); })) {
        for (MadeHistory& made : result.first) {
          TypicalHistories& typical = typical_[made.request];
          typical.offer(std::move(made));
        }
        for (std::size_t k = 0; k < sums_.size(); ++k) sums_[k].add(result.second[k]);
      }
    }
  }

  const AnyExecutor* executor_;
  std::vector<TypicalHistories> typical_;
  std::vector<std::optional<MeanLoad>> means_;
  std::vector<LoadSums> sums_;
};

}  // namespace detail

TELM_COMPILED std::vector<FailingHistories> failing_histories(
    const std::vector<FailingHistoriesRequest>& requests, const AnyExecutor& executor) {
  return detail::HistoryStudy(requests, executor).results();
}

TELM_COMPILED std::vector<Vector> map_failing_paths(const FailingPaths& failing, const PathFunction& function,
                                                    const AnyExecutor& executor) {
  std::vector<detail::WantedPath> wanted(failing.paths.size());
  for (Index k = 0; k < std::ssize(wanted); ++k) wanted[k] = {&failing, k};
  const std::vector<detail::ReplayTask> tasks = detail::replay_tasks(wanted);
  using Figures = std::vector<std::pair<Index, Vector>>;
  std::vector<Vector> all(wanted.size());
  for (Figures& figures : detail::map_results(executor, std::ssize(tasks), [&](Index k) {
         Figures own;
         detail::replay(tasks[k], [&](const detail::WantedPath& one, const Vector& u,
                                      const AnyResponse& response, const Matrix& load) {
           own.emplace_back(one.path,
                            function(failing.paths[one.path], u, detail::under_sample(response, load)));
         });
         return own;
       })) {
    for (auto& [path, values] : figures) all[path] = std::move(values);
  }
  return all;
}

}  // namespace telm
