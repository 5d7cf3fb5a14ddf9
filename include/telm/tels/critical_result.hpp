// The critical design point: the nearest over all instants, quantities and barriers. It is the most likely
// way to fail at all.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/tels/critical_systems.hpp"
#include "telm/tels/random_design_point.hpp"

namespace telm {

/// The options of critical_point.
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

/// The options of critical_analysis.
struct CriticalAnalysisOptions {
  Barrier barrier = Barrier::one_sided;  ///< These three are as in CriticalOptions.
  ResponseSearchOptions search = {};
  int points_per_mode = 1;
  AuBeckOptions sampling = {};
};

/// The result of critical_analysis.
struct CriticalAnalysis {
  CriticalPoint point = {};
  std::optional<CriticalSystems> systems = {};  ///< If the point converged under a random load.
  /// From rest, over the duration, if the point converged. Under a known load it is the probability of the
  /// half-spaces of the point and its rivals.
  std::optional<AuBeckEstimate> first_passage = {};
  Index cost = 0;  ///< The time histories of its searches, with a gradient or without.

  [[nodiscard]] bool converged() const { return point.converged(); }

  friend std::ostream& operator<<(std::ostream& out, const CriticalAnalysis& analysis) {
    out << analysis.point;
    if (!analysis.first_passage) return out;
    return out << "first-order first passage " << detail::to_text(analysis.first_passage->probability, 3)
               << '\n';
  }
};

}  // namespace telm
