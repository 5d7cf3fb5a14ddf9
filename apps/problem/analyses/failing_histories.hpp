// What the analysis "failing_histories" finds at one threshold, and its plots.
#pragma once

#include <optional>
#include <telm/sampling/failing_histories.hpp>
#include <vector>

#include "problem/run/run.hpp"

namespace analyze {

/// The design load of TELM, on the problem's grid, and where it reaches its threshold.
struct DesignLoad {
  telm::FailurePlace place;
  Matrix load;
};

struct FailingCase {
  std::size_t threshold;              ///< Its position among the problem's.
  const telm::FailingPaths* failing;  ///< Their grid may be finer than the problem's.
  std::optional<DesignLoad> design = {};
  telm::FailingHistories histories = {};
};

/// The loads and responses of the first few typical histories, and the mean load beside the design load.
std::vector<Plot> failing_plots(const Problem& problem, const FailingCase& found);

}  // namespace analyze
