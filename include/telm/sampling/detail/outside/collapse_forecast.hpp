// Forecasts the outside model's failures where the cheap model collapses. The demands then jump from well
// below the threshold to far above it, so a line through them (demand_link.hpp) would be sure of every
// outcome. The chance of failure is regressed on how rare the cheap demand is instead. It is only as sure as
// the outcomes of the runs allow.
#pragma once

#include <algorithm>
#include <vector>

#include "telm/core/inverse_normal.hpp"
#include "telm/sampling/detail/outside/demand_link.hpp"
#include "telm/sampling/detail/outside/run_log.hpp"
#include "telm/sampling/detail/outside/severity.hpp"

namespace telm::detail {

/// Returns whether many of the pool's samples that pass the threshold go on to collapse.
inline bool collapses_in(const TailPool& pool) {
  constexpr double far = 3;            // Hardly any peak that is not a collapse has this demand.
  constexpr double least_share = 0.3;  // With fewer collapses, most failures still lie on the line.
  return pool.back().demand >= far &&
         sample_at_demand(pool, far).tail >= least_share * sample_at_demand(pool, 1).tail;
}

/// Returns the forecast from the runs from `first` on.
inline Forecast collapse_forecast(const TailPool& pool, const RunLog& log, std::size_t first) {
  constexpr double likeliest = 0.999;  // The tail of the first sample is 1, whose quantile is infinite.
  const auto rarity = [&](double demand) {
    // All collapses are alike, and take the middle of their ranks.
    const double tail =
        sample_at_demand(pool, std::min(demand, compared_demand)).tail / (demand >= compared_demand ? 2 : 1);
    return inverse_normal_tail(std::min(tail, likeliest));
  };
  const auto columns = [&](const Vector& demands) {
    return bent_line(demands.unaryExpr(rarity).array() - rarity(1.0));
  };

  const Vector cheap = log.cheap_demands();
  const bool lost_runs_count = log.lost_runs_resemble_failures(cheap);
  std::vector<Index> used;
  for (std::size_t k = first; k < log.runs().size(); ++k) {
    if (lost_runs_count || !log.runs()[k].lost()) used.push_back(static_cast<Index>(k));
  }
  // A slope of 5 stands for a correlation of 0.98 between the two models' margins against failure.
  const Vector line = fit_probit(columns(cheap(used)), log.outside_demands()(used), Vector{{0.0, 5.0, 5.0}},
                                 Vector{{1.5, 3.0, 4.0}});
  Vector demands(std::ssize(pool));
  for (Index i = 0; i < demands.size(); ++i) demands[i] = pool[i].demand;
  const Vector excess = columns(demands) * line;
  return {.excess = {excess.begin(), excess.end()}, .runs = std::ssize(used)};
}

}  // namespace telm::detail
