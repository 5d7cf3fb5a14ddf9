// The moments l_m = 2 int_0^inf w^m S(w) dw of a stationary response with the two-sided spectrum S.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <ostream>

#include "telm/core/error.hpp"

namespace telm {

/// The spectral moments of a response, and the figures that follow from them.
struct SpectralMoments {
  double zeroth = 0;  ///< The variance.
  double first = 0;
  double second = 0;                                        ///< The variance of the rate.
  double fourth = std::numeric_limits<double>::infinity();  ///< Only regularity() needs it.

  [[nodiscard]] double deviation() const { return std::sqrt(zeroth); }

  /// nu0, the up-crossings of the mean in unit time.
  [[nodiscard]] double mean_crossing_rate() const {
    return zeroth == 0 ? 0 : std::sqrt(second / zeroth) / (2 * detail::pi);
  }

  /// Vanmarcke's q = sqrt(1 - l1^2 / (l0 l2)): 0 for a single frequency, and at most 1.
  [[nodiscard]] double bandwidth() const {
    if (zeroth == 0 || second == 0) return 0;
    return std::isinf(second) ? 1 : std::sqrt(std::max(1 - (first / zeroth) * (first / second), 0.0));
  }

  /// l2 / sqrt(l0 l4), the up-crossings of the mean for each local peak: 1 for a single frequency.
  [[nodiscard]] double regularity() const {
    if (zeroth == 0 || fourth == 0) return 1;
    return std::isinf(fourth) ? 0 : std::min(second / std::sqrt(zeroth) / std::sqrt(fourth), 1.0);
  }

  friend std::ostream& operator<<(std::ostream& out, const SpectralMoments& moments) {
    return out << "deviation " << detail::to_text(moments.deviation(), 4) << ", mean crossing rate "
               << detail::to_text(moments.mean_crossing_rate(), 4) << ", bandwidth "
               << detail::to_text(moments.bandwidth(), 3);
  }
};

namespace detail {
inline void check_moments(std::string_view function, const SpectralMoments& moments) {
  check_non_negative(function, "the zeroth moment", moments.zeroth);
  check_non_negative(function, "the first moment", moments.first);
  check_non_negative(function, "the second moment", moments.second);
  check(moments.first <= 1.001 * std::sqrt(moments.zeroth) * std::sqrt(moments.second), function,
        "the first moment", moments.first, "at most sqrt(zeroth * second), as for every spectrum");
}
}  // namespace detail

}  // namespace telm
