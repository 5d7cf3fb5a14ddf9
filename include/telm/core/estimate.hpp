// A probability found by sampling.
#pragma once

#include <array>
#include <limits>
#include <ostream>

#include "telm/core/error.hpp"

namespace telm {

/// A sampled probability with its error.
struct Estimate {
  double probability = 0;
  /// Its standard error over itself; infinite where no failure was seen.
  double cov = std::numeric_limits<double>::infinity();
  std::array<double, 2> interval = {0, 1};  ///< 95%
  Index samples = 0;

  friend std::ostream& operator<<(std::ostream& out, const Estimate& estimate) {
    return out << detail::to_text(estimate.probability, 3) << " (95% interval "
               << detail::to_text(estimate.interval[0], 3) << " to "
               << detail::to_text(estimate.interval[1], 3) << ", c.o.v. " << detail::to_text(estimate.cov, 2)
               << ", " << std::to_string(estimate.samples) << " samples)";
  }
};

}  // namespace telm
