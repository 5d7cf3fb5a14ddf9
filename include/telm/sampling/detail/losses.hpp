// Histories that were not finished. A collapse is a failure. An unsolved history is neither safe nor failed:
// the methods aim at the event that a sample fails or is unsolved, which gives the upper end of the interval,
// and sum the sure failures beside it for the estimate and the lower end.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "telm/core/detail/lost_value.hpp"
#include "telm/core/estimate.hpp"

namespace telm::detail {

/// One sample that was not finished.
struct Loss {
  Index row = 0;
  Index level = 0;  ///< The first level that its loss decides. It had passed those below.
  Index entry = 0;  ///< The first of the curve against time that counts it.
  bool unsolved = false;
};

/// The part that such samples have in the estimate of one level.
struct LossShares {
  double collapsed = 0;  ///< Of the sure failures.
  double unsolved = 0;   ///< Of the sure failures and the unsolved samples together.
  Index unsolved_samples = 0;
  std::vector<Estimate> sure = {};  ///< The curve without the unsolved samples.
};

/// Margins that stand for the two kinds of NaN where samples are ranked. Both are far beyond failure.
inline constexpr double collapsed_margin = std::numeric_limits<double>::lowest();
inline constexpr double unsolved_margin = collapsed_margin / 2;

inline double settled_margin(double g) {
  if (!std::isnan(g)) return g;
  return is_unsolved(g) ? unsolved_margin : collapsed_margin;
}

inline double share_of(double part, double whole) { return whole > 0 ? part / whole : 0; }

}  // namespace telm::detail
