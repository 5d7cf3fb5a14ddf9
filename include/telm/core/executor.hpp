// Where independent tasks run. A task is a function of its number alone and returns numbers; an executor
// returns all the results in the tasks' order. What is computed from them is therefore the same on any
// executor.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <exception>
#include <functional>
#include <vector>

#include "telm/core/error.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace telm {

/// A piece of work: from its number to its result.
using Task = std::function<Vector(Index)>;

/// map(count, task) returns task(0), ..., task(count - 1), or throws what the first failing task threw.
/// An executor that spans processes also has any(flag), which is true on all of them if it is on one. One
/// that has size(), the number of its workers, is given rounds that are large enough for them.
template <class E>
concept Executor = std::copy_constructible<E> && requires(const E& executor, Index count, const Task& task) {
  { executor.map(count, task) } -> std::same_as<std::vector<Vector>>;
};

namespace detail {

/// 0 stands for OpenMP's default. Without OpenMP there is one.
inline int usable_threads([[maybe_unused]] int threads) {
#ifdef _OPENMP
  return threads > 0 ? threads : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Runs body(0), ..., body(count - 1) on threads.
inline void parallel_for([[maybe_unused]] int threads, Index count, const std::function<void(Index)>& body) {
  std::vector<std::exception_ptr> errors(static_cast<std::size_t>(count));
#ifdef _OPENMP
  const int team = static_cast<int>(std::clamp<Index>(count, 1, usable_threads(threads)));
#pragma omp parallel for schedule(dynamic) num_threads(team)
#endif
  for (Index i = 0; i < count; ++i) {
#ifdef _OPENMP
    // Eigen would start threads of its own inside a team of one, and its sums would then round differently.
    omp_set_num_threads(1);
#endif
    try {
      body(i);
    } catch (...) {
      errors[static_cast<std::size_t>(i)] = std::current_exception();
    }
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace detail

/// The threads of this process, through OpenMP.
class Threads {
 public:
  /// 0 takes OpenMP's default: every core, or OMP_NUM_THREADS.
  explicit Threads(int count = 0) : count_(count) {
    detail::check_between("Threads", "count", count, 0, 4096);
  }

  [[nodiscard]] int count() const { return count_; }
  /// How many will run.
  [[nodiscard]] int size() const { return detail::usable_threads(count_); }

  [[nodiscard]] std::vector<Vector> map(Index count, const Task& task) const {
    std::vector<Vector> results(static_cast<std::size_t>(count));
    detail::parallel_for(count_, count, [&](Index i) { results[static_cast<std::size_t>(i)] = task(i); });
    return results;
  }

 private:
  int count_;
};

/// Holds any executor, so that options can carry one. The default is Threads().
class AnyExecutor {
 public:
  AnyExecutor() : AnyExecutor(Threads()) {}

  template <class E>
  requires(!std::same_as<E, AnyExecutor> && Executor<E>) AnyExecutor(const E& executor)
      : map_([executor](Index count, const Task& task) { return executor.map(count, task); }) {
    if constexpr (requires { executor.any(true); }) {
      any_ = [executor](bool flag) { return executor.any(flag); };
    }
    if constexpr (requires { static_cast<Index>(executor.size()); })
      size_ = std::max<Index>(static_cast<Index>(executor.size()), 1);
  }

  [[nodiscard]] std::vector<Vector> map(Index count, const Task& task) const { return map_(count, task); }
  [[nodiscard]] bool any(bool flag) const { return any_ ? any_(flag) : flag; }
  /// 1 if the executor does not say.
  [[nodiscard]] Index size() const { return size_; }

 private:
  std::function<std::vector<Vector>(Index, const Task&)> map_;
  std::function<bool(bool)> any_;
  Index size_ = 1;
};

}  // namespace telm
