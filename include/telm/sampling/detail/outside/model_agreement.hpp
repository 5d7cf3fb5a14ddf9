// Measures of how well a cheap model follows an outside model, and the verdict on whether that is well enough
// to trust the estimate.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "telm/sampling/detail/outside/cheap_fit.hpp"
#include "telm/sampling/detail/outside/demand_link.hpp"
#include "telm/sampling/detail/outside/tail_pool.hpp"

namespace telm::detail {

/// Returns for each quantity the correlation between the two models' histories in the given runs. Each
/// history is taken about its own mean. A quantity that never reaches half the threshold is left out, unless
/// it has the highest peak of all.
inline std::vector<double> correlations(const AnyResponse& response, std::span<const OutsideRun> runs,
                                        const Demand& demand, Compared compared) {
  const Index quantities = std::ssize(response.quantities());
  Vector both = Vector::Zero(quantities);
  Vector outside = both;
  Vector cheap = both;
  Vector peak = both;
  for (const OutsideRun& run : runs) {
    const std::optional<Matrix> history = run.lost() ? std::nullopt : cheap_history(response, run);
    if (!history) continue;
    // One collapse of either model, if it were followed to the end, would outweigh all other runs.
    const Index rows = std::min(demand.compared_rows(run.history), demand.compared_rows(*history));
    for (Index q = 0; rows > 1 && q < quantities; ++q) {
      const auto centred = [&](const Matrix& x) -> Vector {
        const Vector own = as_compared(x.col(q).head(rows), compared);
        return (own.array() - own.mean()) / demand.threshold;
      };
      const Vector y = centred(run.history);
      const Vector s = centred(*history);
      both[q] += y.dot(s);
      outside[q] += y.dot(y);
      cheap[q] += s.dot(s);
      peak[q] = std::max(peak[q], demand.of(run.history.col(q)));
    }
  }
  // A quantity that stays below this demand, even in runs that aim at failure, does not decide it.
  constexpr double relevant_demand = 0.5;
  std::vector<double> found;
  for (Index q = 0; q < quantities; ++q) {
    if (peak[q] < std::min(relevant_demand, peak.maxCoeff())) continue;
    found.push_back(both[q] == 0 ? 0 : both[q] / std::sqrt(outside[q] * cheap[q]));
  }
  return found;
}

/// Returns the lowest correlation of the histories, among the quantities that matter.
inline double history_correlation(const AnyResponse& response, std::span<const OutsideRun> runs,
                                  const Demand& demand) {
  return std::ranges::min(correlations(response, runs, demand, Compared::histories));
}

/// Returns the probability of failure that the link forecasts from the samples whose cheap demand is below
/// `demand`.
inline double foretold_below(const TailPool& pool, const DemandLink& link, double demand) {
  double failures = 0;
  for (const PoolSample& sample : pool) {
    if (sample.demand < demand)
      failures += sample.weight * normal_cdf((link.outside_demand(sample.demand) - 1) / link.scatter);
  }
  return failures;
}

/// Returns whether the two models vibrate alike, although they may drift apart as they yield. If they do not,
/// the cheap one is of another structure, as after a slip in its units or its responses.
inline bool vibrate_alike(const AnyResponse& response, std::span<const OutsideRun> runs,
                          const Demand& demand) {
  // A bilinear frame has about 0.5 with one that collapses. An oscillator of twice the frequency has under
  // 0.1.
  constexpr double least_correlation = 0.25;
  const std::vector<double> each = correlations(response, runs, demand, Compared::increments);
  return std::accumulate(each.begin(), each.end(), 0.0) >=
         least_correlation * static_cast<double>(each.size());
}

/// Returns why the cheap model's demand cannot be trusted to rank the loads, or an empty string if it can.
inline std::string doubt_about(const ModelAgreement& agreement) {
  // Below this, over a third of the outside model's variance is motion that the cheap one knows nothing of.
  constexpr double least_correlation = 0.8;
  // Below this, most failures lie where fewer than one run in five fails, and the weights are heavy-tailed.
  constexpr double least_overlap = 0.2;
  if (agreement.history_correlation < least_correlation) {
    return "its histories have a correlation of only " + to_text(agreement.history_correlation, 2) +
           " with the outside model's";
  }
  if (agreement.overlap < least_overlap)
    return "its peaks scatter too widely to foretell the outside model's failures";
  return {};
}

}  // namespace telm::detail
