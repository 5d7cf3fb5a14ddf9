// A sample of bounded size from all the weighted failures that a method meets. A failure of weight w gets the
// key E / w, where E is a standard exponential number, and those with the lowest keys are kept. In the order
// of their keys they are a draw without replacement in proportion to w. If t is the lowest key that was left
// out, a failure was kept with the chance 1 - exp(-w t), and to divide its weight by that keeps every
// weighted sum unbiased. A key depends only on its failure, so the sample does not depend on the executor.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"

namespace telm::detail {

/// When and how a history passes a level; see FailingPath.
struct WayOfFailing {
  Index point = 0;
  Index quantity = 0;
  int side = 1;
  bool collapsed = false;

  auto fields() { return std::tie(point, quantity, side, collapsed); }
};

/// One passage of one level, with what its method needs to make the history again.
struct Failure {
  Index level = 0;
  Index run = 0;     ///< The number of its sample, ensemble or replicate.
  Index number = 0;  ///< Its number within that run, which levels that are passed together share.
  double log_weight = 0;
  WayOfFailing way = {};
  /// The normals of a random structure's parameters. Subset simulation keeps the whole of u here.
  Vector normals = {};
  double log_key = 0;

  auto fields() { return std::tie(level, run, number, log_weight, way, normals, log_key); }
};

/// Some failures of one level, in the order of their keys.
struct KeptFailures {
  std::vector<Failure> failures = {};
  double log_cutoff = std::numeric_limits<double>::infinity();  ///< The lowest key that was left out.
};

/// Returns the weights of failures that were kept below a cutoff, as shares of their sum.
inline Vector kept_weights(const std::vector<const Failure*>& failures, double log_cutoff) {
  Vector weights(std::ssize(failures));
  for (Index k = 0; k < weights.size(); ++k) {
    const double log_weight = failures[k]->log_weight;
    weights[k] = log_weight - std::log(-std::expm1(-std::exp(log_weight + log_cutoff)));
  }
  const double largest = weights.maxCoeff();
  for (double& weight : weights) weight = std::exp(weight - largest);
  return weights / weights.sum();
}

/// A function that receives failure k of those that were asked for, with its normals. `load` is its Gaussian
/// load, or null if that follows from the normals by the excitation.
using TakePath = std::function<void(std::size_t k, const Vector& u, const Matrix* load)>;

/// How a method makes its failures again.
struct PathReplay {
  /// Gives each of the failures to `take`. They are sorted by run and number, and come run by run.
  std::function<void(const std::vector<const Failure*>&, const TakePath& take)> make;
  bool repeats_runs = false;    ///< Whether it repeats a whole run for any of its failures.
  bool takes_variables = true;  ///< See FailingPaths.
};

/// Returns the replay of a method that can give the normals of any one failure.
inline std::shared_ptr<const PathReplay> replay_by(const std::function<Vector(const Failure&)>& normals_of) {
  return std::make_shared<const PathReplay>(
      PathReplay{[normals_of](const std::vector<const Failure*>& failures, const TakePath& take) {
        for (std::size_t k = 0; k < failures.size(); ++k) take(k, normals_of(*failures[k]), nullptr);
      }});
}

class FailureSample {
 public:
  /// So many failures give a share to about 1%.
  static constexpr Index usual_size = 2048;

  /// Keeps up to `size` failures of each level, or fewer where there are very many levels. With 0 levels it
  /// is not in use.
  FailureSample(Index levels, std::uint64_t seed, Index size = usual_size)
      : stream_(seed, key_stream),
        size_(std::min(size, std::max(most_in_all / std::max<Index>(levels, 1), least_size))),
        levels_(levels) {}

  [[nodiscard]] bool in_use() const { return !levels_.empty(); }

  /// Returns an empty sample for one task, which drops at once what this one would not keep.
  [[nodiscard]] FailureSample for_task() const {
    FailureSample part(std::ssize(levels_), 0, size_);
    part.stream_ = stream_;
    for (std::size_t k = 0; k < levels_.size(); ++k) part.levels_[k].log_cutoff = levels_[k].log_cutoff;
    return part;
  }

  /// Gives a failure its key, and keeps it if that is low enough. It then gets the first `count` normals of
  /// a row of u.
  void offer(Failure failure, const Matrix& u, Index row, Index count) {
    // A history passes its levels one after the other, so its random number is drawn only once.
    if (const std::pair history(failure.run, failure.number); history != last_history_) {
      last_history_ = history;
      log_exponential_ = std::log(-std::log(stream_.uniform(static_cast<std::uint64_t>(failure.run),
                                                            static_cast<std::uint32_t>(failure.number))));
    }
    failure.log_key = log_exponential_ - failure.log_weight;
    if (!(failure.log_key < levels_[failure.level].log_cutoff)) return;
    failure.normals.resize(count);
    for (Index j = 0; j < count; ++j) failure.normals[j] = u(row, j);
    keep(std::move(failure));
  }

  /// Returns all the failures that a task's sample holds, for `add`.
  [[nodiscard]] std::vector<Failure> take() {
    std::vector<Failure> all;
    for (KeptFailures& level : levels_) {
      for (Failure& failure : level.failures) all.push_back(std::move(failure));
      level.failures.clear();
    }
    return all;
  }

  void add(const std::vector<Failure>& failures) {
    for (const Failure& failure : failures) {
      if (failure.log_key < levels_[failure.level].log_cutoff) keep(failure);
    }
  }

  [[nodiscard]] KeptFailures of_level(Index level) const {
    KeptFailures kept{levels_[level].failures};
    std::sort(kept.failures.begin(), kept.failures.end(), by_key);
    if (std::ssize(kept.failures) <= size_) return kept;
    kept.log_cutoff = kept.failures[size_].log_key;
    kept.failures.resize(size_);
    return kept;
  }

 private:
  /// The stream of the keys, which is far from those that SamplingRun hands out.
  static constexpr std::uint64_t key_stream = 1U << 22U;
  /// The failures of all levels together, which take a few megabytes, and the fewest of one level.
  static constexpr Index most_in_all = 32'768;
  static constexpr Index least_size = 128;

  static bool by_key(const Failure& a, const Failure& b) {
    return std::tie(a.log_key, a.run, a.number) < std::tie(b.log_key, b.run, b.number);
  }

  /// One failure more than the size is always held, since its key is the cutoff.
  void keep(Failure failure) {
    KeptFailures& level = levels_[failure.level];
    level.failures.push_back(std::move(failure));
    if (std::ssize(level.failures) <= size_ + size_ / 2 + 1) return;
    std::sort(level.failures.begin(), level.failures.end(), by_key);
    level.failures.resize(size_ + 1);
    level.log_cutoff = level.failures.back().log_key;
  }

  RandomStream stream_;
  Index size_;
  std::vector<KeptFailures> levels_;
  std::pair<Index, Index> last_history_{-1, -1};  ///< The run and the number of the last failure.
  double log_exponential_ = 0;                    ///< Its ln E.
};

}  // namespace telm::detail
