// The options and the results of failing_histories (failing_histories.hpp).
#pragma once

#include <optional>
#include <vector>

#include "telm/dynamics/any_response.hpp"
#include "telm/sampling/failing_paths.hpp"

namespace telm {

/// A failing path over the whole of its time grid. After its failure the load goes on at random.
struct FailingHistory : FailingPath {
  /// The standard normals of the parameters, and then those of the load. Unless
  /// FailingPaths::takes_variables, the load's are those of its step form: one for each state, and then noise
  /// k at time point i as number k * points + i.
  Vector u;
  /// The structure at the path's parameters, under the path's load as a known one. It has no variables, so
  /// `response.history(Vector())` is the path.
  AnyResponse response;
  /// The load as it acts, after any translation, with a row for each time point and a column for each
  /// component.
  Matrix load;
  /// The quantities, with a row for each time point. They are NaN from where the history runs away.
  Matrix x;
};

/// Where a load reaches a barrier, as the design load does at the critical point.
struct FailurePlace {
  Index quantity = 0;  ///< The quantity.
  int side = 1;        ///< 1 for the upper barrier, and -1 for the lower.
  double time = 0;     ///< The time since the start of the duration.
};

/// The mean load of the paths that fail in one way. The random part of each load is first moved in time, so
/// that all fail together.
struct MeanFailingLoad {
  Matrix load;   ///< The load that acts, with a row for each time point and a column for each component.
  Matrix error;  ///< The standard error of each entry.
  FailurePlace place;  ///< The quantity and the side of those paths, and the time to which they were moved.
  /// Whether the paths that fail on the other side count too, with their loads reversed. They do if the
  /// barriers are symmetric and the opposite load gives the opposite response.
  bool mirrored = false;
  double share = 0;  ///< The share of the probability that fails in this way.
  Index paths = 0;   ///< The number of paths in the mean.
  /// The number of independent paths of equal weight that would give the same error where the load is strong.
  double effective_paths = 0;
};

/// What failing_histories makes of the paths of one first passage.
struct FailingHistoriesOptions {
  Index count = 7;         ///< The number of typical histories.
  Index mean_paths = 512;  ///< The most paths in the mean load. With 0 there is none.
  /// The place of a design point that the mean load is to be set beside. By default, or if that way to fail
  /// is under a quarter as likely as the likeliest, the mean is of the likeliest way. The default time is the
  /// median of the paths', as it always is under a known load.
  std::optional<FailurePlace> beside = {};
};

/// Typical failing histories, and the mean load of failure.
struct FailingHistories {
  /// Histories that are drawn in proportion to the weights, from different runs as far as there are enough.
  /// Each leaves the safe interval or collapses when it is run alone. There are fewer than were asked for if
  /// too few paths do.
  std::vector<FailingHistory> typical;
  std::optional<MeanFailingLoad> mean;  ///< The mean load, unless `mean_paths` is 0.
};

}  // namespace telm
