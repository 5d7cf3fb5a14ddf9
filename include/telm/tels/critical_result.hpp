// The results of critical_point and critical_analysis. The critical design point is the nearest over all
// instants, quantities and sides of the barrier, and so the most likely way to fail at all.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/tels/analysis_options.hpp"
#include "telm/tels/critical_systems.hpp"
#include "telm/tels/random_design_point.hpp"

namespace telm {

/// A way to fail that may matter, but for which no design point converged. First passage leaves it out.
struct UnconvergedRival {
  Probe probe = {};          ///< The quantity and the time point.
  double threshold = 0;      ///< The threshold, with the sign of its side.
  double beta = 0;           ///< The distance of a load that reaches it, which is about its beta.
  std::string message = {};  ///< Why the search stopped.

  friend std::ostream& operator<<(std::ostream& out, const UnconvergedRival& rival) {
    return out << "first passage leaves out quantity " << std::to_string(rival.probe.quantity)
               << " at threshold " << detail::to_text(rival.threshold) << ", with beta near "
               << detail::to_text(rival.beta, 3) << ", whose design point did not converge";
  }
};

/// The critical design point. `probe` holds its quantity and its time point, and the sign of `threshold` its
/// side. For a fixed structure `parameters` is empty.
struct CriticalPoint : RandomDesignPoint {
  double time = 0;  ///< The instant at which the threshold is reached.
  /// The same points as `rivals`, each with its quantity, instant, side and parameters.
  std::vector<RandomDesignPoint> others = {};
  /// The ways to fail that would be among them, had their searches converged.
  std::vector<UnconvergedRival> unconverged = {};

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
    for (const UnconvergedRival& rival : point.unconverged) out << "  " << rival << '\n';
    return out;
  }
};

/// The result of critical_analysis.
struct CriticalAnalysis {
  CriticalPoint point = {};  ///< The critical point, or the reason why there is none.
  /// The linear systems that stand for the structure, if the point converged and the load is random.
  std::optional<CriticalSystems> systems = {};
  /// The first-order probability of failure within the duration, if the point converged. Under a load that is
  /// not random it is the probability of the half-spaces of the point and its rivals.
  std::optional<AuBeckEstimate> first_passage = {};
  Index cost = 0;  ///< The time histories that the searches took, with a gradient or without.

  [[nodiscard]] bool converged() const { return point.converged(); }

  friend std::ostream& operator<<(std::ostream& out, const CriticalAnalysis& analysis) {
    out << analysis.point;
    if (!analysis.first_passage) return out;
    return out << "first-order first passage " << detail::to_text(analysis.first_passage->probability, 3)
               << '\n';
  }
};

}  // namespace telm
