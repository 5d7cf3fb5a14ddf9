// The design point of a response at a threshold: the most likely load that brings it there.
#pragma once

#include <cstdint>
#include <ostream>
#include <string_view>
#include <vector>

#include "telm/dynamics/response.hpp"
#include "telm/reliability/design_point.hpp"

namespace telm {

/// Where and how a response's design point is sought.
struct ResponseSearchOptions {
  double tolerance = SearchOptions().tolerance;  ///< These three are as in SearchOptions.
  int max_iterations = SearchOptions().max_iterations;
  std::uint64_t seed = 0;
  Probe probe = {};                 ///< By default the first quantity, at the end of the duration.
  int threads = 0;                  ///< For the two signs of a sweep; 0 takes OpenMP's default.
  std::vector<Vector> starts = {};  ///< Further starts, tried at every threshold.
};

/// g is sgn(x) (x - X), so the gradient of X is -sgn(x) times `gradient`.
struct ResponseDesignPoint : DesignPoint {
  double threshold = 0;
  Probe probe = {};
  double origin_value = 0;  ///< X at u = 0.

  friend std::ostream& operator<<(std::ostream& out, const ResponseDesignPoint& point) {
    return out << "threshold " << detail::to_text(point.threshold) << ": "
               << static_cast<const DesignPoint&>(point);
  }
};

namespace detail {
inline void check_starts(std::string_view function, const std::vector<Vector>& starts, Index variables) {
  for (const Vector& start : starts) {
    check_size(function, "a start", start.size(), variables);
    check_all_finite(function, "a start", start);
  }
}

/// The threshold's distance from X(0), in units of the point's.
inline double share_of(const ResponseDesignPoint& point, double threshold) {
  const double span = point.threshold - point.origin_value;
  return span != 0 ? (check_finite("a start", "threshold", threshold) - point.origin_value) / span : 1;
}
}  // namespace detail

/// Another threshold's point, scaled to this one. Across signs it is mirrored.
inline Vector scaled_start(const ResponseDesignPoint& point, double threshold) {
  return detail::share_of(point, threshold) * point.u;
}

/// The straight line through the points of two other thresholds.
inline Vector extrapolated_start(const ResponseDesignPoint& before, const ResponseDesignPoint& last,
                                 double threshold) {
  detail::check_size("extrapolated_start", "a point", before.u.size(), last.u.size());
  detail::check_finite("extrapolated_start", "threshold", threshold);
  detail::check(before.threshold != last.threshold, "extrapolated_start", "the two thresholds must differ");
  return last.u + (threshold - last.threshold) / (last.threshold - before.threshold) * (last.u - before.u);
}

}  // namespace telm
