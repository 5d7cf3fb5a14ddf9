// How a structure fails: a weighted sample of the histories that failed while a first passage was sampled,
// and the shares of failure by response, side and time that follow from it. A path holds no load, only what
// is needed to make it again; failing_histories.hpp does that.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/time_grid.hpp"

namespace telm {

namespace detail {
struct PathSource;
}  // namespace detail

/// One history that failed.
struct FailingPath {
  double weight = 0;  ///< The share of the probability that it stands for.
  /// The independent run that it comes from. Paths of one run may share their ancestors. In Monte Carlo and
  /// importance sampling every path is a run of its own.
  Index run = 0;
  Index quantity = 0;      ///< The quantity that passed its barrier first, or the largest before a collapse.
  int side = 1;            ///< 1 for the upper barrier or a collapse upwards, and -1 for the other side.
  bool collapsed = false;  ///< Whether it collapsed before it had passed a barrier.
  Index point = 0;         ///< The time point of its failure, on FailingPaths::time.
  double time = 0;         ///< The time of its failure, since the start of the duration.
  Vector parameters = {};  ///< The values of a random structure's parameters.
};

/// A weighted sample of the failing histories of one first passage. The mean of anything given failure is its
/// weighted sum over the paths.
struct FailingPaths {
  /// The paths, whose weights sum to 1. They stand in the order of a random draw in proportion to their part
  /// in the estimate, so the first are typical.
  std::vector<FailingPath> paths;
  SafeInterval safe;  ///< The interval that they leave.
  Index quantities;   ///< The number of response quantities.
  TimeGrid time;      ///< The grid on which they were sampled. It begins with the lead-in.
  Index lead;         ///< The time point at which the duration begins.
  /// Whether the normals u of a path are the variables of the response on that grid. They are not where
  /// splitting has replaced harmonics by their step form; see FailingHistory::u.
  bool takes_variables;
  std::shared_ptr<const detail::PathSource> source;  ///< What makes the paths again.
};

/// A share of the probability of failure, with its sampling error.
struct FailureShare {
  double share = 0;                         ///< The estimate, from 0 to 1.
  double error = 0;                         ///< Its standard error, from the scatter between the runs.
  std::array<double, 2> interval = {0, 1};  ///< Its 95% interval, which also bounds a share of 0.
};

/// The mean and the spread of some figure, given failure.
struct FailureMean {
  double mean = 0;       ///< The weighted mean over the paths.
  double error = 0;      ///< Its standard error, from the scatter between the runs.
  double deviation = 0;  ///< The standard deviation of the figure itself.
};

/// How the probability of failure divides by quantity, side and time.
struct FailureShares {
  std::vector<FailureShare> by_quantity;      ///< The share in which each quantity fails first.
  FailureShare upper;                         ///< The share that fails upwards.
  FailureShare lower;                         ///< The share that fails downwards.
  FailureShare collapsed;                     ///< The part of those two that collapses short of a barrier.
  std::vector<FailureShare> by_time;          ///< The share in each of 20 equal stretches of the duration.
  std::array<double, 3> time_quantiles = {};  ///< The times by which 5%, 50% and 95% have failed.
  std::vector<FailureMean> parameters;        ///< The parameters of a random structure, given failure.
  double effective_runs = 0;  ///< The number of independent runs of equal weight that the paths are worth.
};

/// Returns the shares of failure by quantity, side and time. It runs no history.
///
///     const auto found = telm::first_passage(drifts, 0.1, {.barrier = telm::Barrier::two_sided});
///     if (found.failing) std::cout << telm::failure_shares(*found.failing).by_quantity[0].share;
TELM_COMPILED FailureShares failure_shares(const FailingPaths& failing);

/// Returns the share of the probability that comes from the paths for which `counts` is true.
TELM_COMPILED FailureShare failure_share(const FailingPaths& failing,
                                         const std::function<bool(const FailingPath&)>& counts);

/// Returns the mean given failure of a figure that has one of `values` for each path. It throws
/// InvalidArgument if their number is another.
TELM_COMPILED FailureMean failure_mean(const FailingPaths& failing, const Vector& values);

}  // namespace telm

#ifndef TELM_SEPARATE_COMPILATION
#include "telm/sampling/detail/failing/shares.hpp"
#endif
