// The design point: the point of g(u) = 0 that is nearest the origin, and so the most likely way to fail.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <ostream>
#include <string>
#include <vector>

#include "telm/core/normal.hpp"

namespace telm {

/// Why a search ended.
enum class SearchStatus {
  converged,
  iteration_limit,
  stalled,      ///< No step made progress, or the point reached is not the nearest.
  unreachable,  ///< g has no slope where it was tried, or is not 0 within a distance of 10,000.
  failed        ///< g or its gradient threw, or was not finite.
};

/// The tolerance, the budget and the starts of a search.
struct SearchOptions {
  /// Converged if |g| / |grad g| and the part of u across grad g are at most tolerance max(|u|, 1). On a
  /// kink: if u is as close to the limit, and the tangent planes around it would let beta fall by a share of
  /// at most sqrt(tolerance). A limit state that is rounded gets the tolerance that its digits allow.
  double tolerance = 1e-6;
  int max_iterations = 500;  ///< From each start.
  std::uint64_t seed = 0;    ///< Of the random starts.
};

/// One of the points around a kink whose gradients combine to that of a design point.
struct BundlePoint {
  Vector u;
  double weight = 0;
};

/// Where a search ended, why, and at what cost.
struct DesignPoint {
  SearchStatus status = SearchStatus::failed;
  std::string message = "no search was made";  ///< Why the search stopped.
  Vector u = {};                               ///< The design point, or else where the search stopped.
  Vector gradient = {};                        ///< Of g, at u; on a kink, the bundle's.
  double residual = std::numeric_limits<double>::infinity();  ///< What the tolerance bounds.
  Index evaluations = 0;                                      ///< Of g with its gradient, from all starts.
  Index iterations = 0;                                       ///< From the start that led to u.
  /// Empty unless the point lies on a kink. The weights sum to 1, and `residual` is then the share by which
  /// beta could still fall.
  std::vector<BundlePoint> bundle = {};
  /// Other local design points with at least 1% of this one's probability, nearest first.
  std::vector<DesignPoint> rivals = {};
  /// 0 unless g was found to be rounded. It is then the standard deviation of the distance by which that
  /// moves the limit, and has set the step of the differences and the least tolerance.
  double noise = 0;

  [[nodiscard]] bool converged() const { return status == SearchStatus::converged; }

  /// The distance to the origin, negative if the origin has failed. Throws unless the search converged.
  [[nodiscard]] double beta() const {
    if (!converged()) detail::refuse("DesignPoint", "the search did not converge: " + message);
    return gradient.dot(u) > 0 ? -u.norm() : u.norm();
  }

  /// The first-order probability Phi(-beta).
  [[nodiscard]] double probability() const { return normal_tail(beta()); }
  [[nodiscard]] double log_probability() const { return log_normal_tail(beta()); }

  friend std::ostream& operator<<(std::ostream& out, const DesignPoint& point) {
    if (point.converged()) {
      out << "beta " << detail::to_text(point.beta(), 5) << ", first-order probability "
          << detail::to_text(point.probability(), 3);
    } else {
      out << "no design point: " << point.message;
    }
    out << " (" << std::to_string(point.evaluations) << " evaluations, "
        << (point.bundle.empty() ? "residual " : "gap ") << detail::to_text(point.residual, 2)
        << (point.noise > 0 ? ", noise " + detail::to_text(point.noise, 2) : "") << ")\n";
    for (const DesignPoint& rival : point.rivals)
      out << "  another way to fail has beta " << detail::to_text(rival.beta(), 5) << '\n';
    return out;
  }
};

namespace detail {
inline void check_search(double tolerance, int max_iterations) {
  check(tolerance > 0 && tolerance < 1, "design_point", "tolerance", tolerance, "above 0 and below 1");
  check_count("design_point", "max_iterations", max_iterations);
}

/// The points whose gradients combine to the design point's: itself alone, unless it is on a kink.
inline std::vector<BundlePoint> bundle_of(const DesignPoint& point) {
  return point.bundle.empty() ? std::vector<BundlePoint>{{point.u, 1}} : point.bundle;
}

/// Whether a way to fail at this beta has at least 1% of the first-order probability of the nearest.
inline bool is_rival(double beta, double nearest) {
  return log_normal_tail(beta) >= log_normal_tail(nearest) + std::log(0.01);
}
}  // namespace detail

}  // namespace telm
