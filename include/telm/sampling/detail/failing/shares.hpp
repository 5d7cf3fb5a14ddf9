// The definitions of the functions in failing_paths.hpp. A mean given failure is a ratio of two weighted
// sums, m = sum w f / sum w. Paths of one run are correlated, so its variance comes from the runs' own sums:
// sum_runs (sum w (f - m))^2 / (sum w)^2.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "telm/core/detail/intervals.hpp"
#include "telm/sampling/failing_paths.hpp"

namespace telm {
namespace detail {

/// Returns the factor on a variance between runs that makes up for its being taken about their own mean.
inline double few_runs_factor(double effective_runs) {
  return effective_runs / std::max(effective_runs - 1, 0.5);
}

/// Returns the time by which each of some shares of the paths' weight has failed.
inline std::vector<double> failure_times(const std::vector<const FailingPath*>& paths,
                                         const std::vector<double>& shares) {
  std::map<double, double> weight_at;
  double total = 0;
  for (const FailingPath* const path : paths) {
    weight_at[path->time] += path->weight;
    total += path->weight;
  }
  std::vector<double> times(shares.size());
  double before = 0;
  for (const auto& [time, weight] : weight_at) {
    for (std::size_t k = 0; k < shares.size(); ++k) times[k] = before < shares[k] * total ? time : times[k];
    before += weight;
  }
  return times;
}

/// Takes means over failing paths, with errors from the scatter between their runs.
class PathStatistics {
 public:
  using Figure = std::function<double(const FailingPath&)>;

  explicit PathStatistics(const FailingPaths& failing) : paths_(&failing.paths) {
    check_count("FailingPaths", "the number of paths", std::ssize(failing.paths));
    std::map<Index, std::size_t> positions;
    std::vector<double> run_weights;
    double squares = 0;
    for (const FailingPath& path : failing.paths) {
      runs_.push_back(positions.try_emplace(path.run, positions.size()).first->second);
      run_weights.resize(positions.size());
      run_weights[runs_.back()] += path.weight;
      squares += path.weight * path.weight;
      total_ += path.weight;
    }
    run_count_ = positions.size();
    effective_paths_ = total_ * total_ / squares;
    effective_runs_ = total_ * total_ / sum_of_squares(run_weights);
    quantile_ = student_975(effective_runs_ - 1);
  }

  [[nodiscard]] double effective_runs() const { return effective_runs_; }

  [[nodiscard]] FailureMean mean(const Figure& figure) const {
    double sum = 0;
    for (const FailingPath& path : *paths_) sum += path.weight * figure(path);
    const double mean = sum / total_;
    std::vector<double> of_runs(run_count_);
    double variance = 0;
    for (std::size_t k = 0; k < runs_.size(); ++k) {
      const double weight = (*paths_)[k].weight / total_;
      const double off = figure((*paths_)[k]) - mean;
      of_runs[runs_[k]] += weight * off;
      variance += weight * off * off;
    }
    return {mean, std::sqrt(sum_of_squares(of_runs) * few_runs_factor(effective_runs_)), std::sqrt(variance)};
  }

  /// The interval is Wilson's, for the number of independent paths that would give the same error. A share
  /// of 0 or 1 shows no error, and then only the runs count as independent.
  [[nodiscard]] FailureShare share(const std::function<bool(const FailingPath&)>& counts) const {
    const FailureMean found = mean([&](const FailingPath& path) { return counts(path) ? 1.0 : 0.0; });
    const double share = found.mean;
    const double spread = share * (1 - share);
    const double paths = spread > 0 && found.error > 0
                             ? std::min(spread / (found.error * found.error), effective_paths_)
                             : effective_runs_;
    const double z2 = quantile_ * quantile_ / paths;
    const double middle = (share + z2 / 2) / (1 + z2);
    const double reach = std::sqrt(z2 * (spread + z2 / 4)) / (1 + z2);
    return {share,
            found.error,
            {share > 0 ? std::clamp(middle - reach, 0.0, share) : 0, std::clamp(middle + reach, share, 1.0)}};
  }

 private:
  static double sum_of_squares(const std::vector<double>& values) {
    double sum = 0;
    for (const double value : values) sum += value * value;
    return sum;
  }

  const std::vector<FailingPath>* paths_;
  std::vector<std::size_t> runs_;  ///< For each path, the position of its run among those that have a path.
  std::size_t run_count_ = 0;
  double total_ = 0;
  double effective_paths_ = 0;
  double effective_runs_ = 0;
  double quantile_ = 0;
};

}  // namespace detail

TELM_COMPILED FailureShare failure_share(const FailingPaths& failing,
                                         const std::function<bool(const FailingPath&)>& counts) {
  return detail::PathStatistics(failing).share(counts);
}

TELM_COMPILED FailureMean failure_mean(const FailingPaths& failing, const Vector& values) {
  detail::check_size("failure_mean", "values (one for each path)", values.size(), std::ssize(failing.paths));
  return detail::PathStatistics(failing).mean(
      [&](const FailingPath& path) { return values[&path - failing.paths.data()]; });
}

TELM_COMPILED FailureShares failure_shares(const FailingPaths& failing) {
  constexpr Index stretches = 20;
  const detail::PathStatistics statistics(failing);
  FailureShares shares;
  for (Index q = 0; q < failing.quantities; ++q)
    shares.by_quantity.push_back(
        statistics.share([&](const FailingPath& path) { return path.quantity == q; }));
  if (failing.quantities == 1) shares.by_quantity.front().interval = {1, 1};
  shares.upper = statistics.share([](const FailingPath& path) { return path.side > 0; });
  shares.lower = statistics.share([](const FailingPath& path) { return path.side < 0; });
  shares.collapsed = statistics.share([](const FailingPath& path) { return path.collapsed; });

  // A stretch includes its end, and the first also its start.
  const Index steps = std::max<Index>(failing.time.steps() - failing.lead, 1);
  for (Index j = 0; j < stretches; ++j) {
    shares.by_time.push_back(statistics.share([&](const FailingPath& path) {
      return std::max<Index>((path.point - failing.lead) * stretches - 1, 0) / steps == j;
    }));
  }
  std::vector<const FailingPath*> all;
  all.reserve(failing.paths.size());
  for (const FailingPath& path : failing.paths) all.push_back(&path);
  std::ranges::copy(detail::failure_times(all, {0.05, 0.5, 0.95}), shares.time_quantiles.begin());

  for (Index j = 0; j < failing.paths.front().parameters.size(); ++j)
    shares.parameters.push_back(statistics.mean([&](const FailingPath& path) { return path.parameters[j]; }));
  shares.effective_runs = statistics.effective_runs();
  return shares;
}

}  // namespace telm
