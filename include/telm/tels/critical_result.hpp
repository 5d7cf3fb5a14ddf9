// The critical design point: the nearest over all instants, quantities and barriers. It is the most likely
// way to fail at all.
#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/tels/random_design_point.hpp"

namespace telm {

struct CriticalOptions {
  Barrier barrier = Barrier::one_sided;
  ResponseSearchOptions search = {};  ///< Its probe is not read.
  /// The most local design points to converge for each quantity and barrier. A known load always gets 8.
  int points_per_mode = 1;
};

/// `probe` holds the quantity and the instant, and the sign of `threshold` the side. For a fixed structure
/// `parameters` is empty.
struct CriticalPoint : RandomDesignPoint {
  double time = 0;
  /// The `rivals`, each with its quantity, instant and side.
  std::vector<RandomDesignPoint> others = {};

  friend std::ostream& operator<<(std::ostream& out, const CriticalPoint& point) {
    if (!point.converged()) return out << static_cast<const ResponseDesignPoint&>(point);
    RandomDesignPoint alone = point;
    alone.rivals.clear();
    out << "quantity " << std::to_string(point.probe.quantity) << " at t = " << detail::to_text(point.time, 4)
        << ", " << alone;
    for (const RandomDesignPoint& other : point.others) {
      out << "  rival: quantity " << std::to_string(other.probe.quantity) << " at threshold "
          << detail::to_text(other.threshold) << ", beta " << detail::to_text(other.beta(), 5) << '\n';
    }
    return out;
  }
};

}  // namespace telm
