// How a sampled first passage divides by response, side and time, in the result and in the report.
#pragma once

#include <optional>
#include <telm/sampling/failing_paths.hpp>
#include <vector>

#include "problem/run/report.hpp"

namespace analyze {

/// For each threshold; empty where no failing path was kept.
using SharesByThreshold = std::vector<std::optional<telm::FailureShares>>;

void write_shares(const Problem& problem, const Json& entry, const telm::FailureShares& shares);
/// Adds the tables of times and sides, of responses, and of a random structure's parameters.
void report_shares(Report& report, const SharesByThreshold& thresholds);
/// The shares against time and, if there are several responses, by response.
std::vector<Plot> share_plots(const Problem& problem, const SharesByThreshold& thresholds);

/// Positions from 0 to count - 1: all of them, or an even choice of `most` that includes the last.
std::vector<std::size_t> even_choice(std::size_t count, std::size_t most);

}  // namespace analyze
