// Corrections for mean stress. Each turns a cycle of range S about the mean m into the range about a mean of
// 0 that does the same damage, for an S-N curve that was measured under fully reversed stress.
#pragma once

#include <algorithm>
#include <cmath>

#include "telm/assessment/rainflow.hpp"

namespace telm {

/// A correction for mean stress. Goodman's and Gerber's give no credit for a compressive mean.
struct MeanStress {
  /// The formula for the corrected range.
  enum class Correction {
    none,                ///< S
    goodman,             ///< S / (1 - m / strength). With the yield strength it is Soderberg's.
    gerber,              ///< S / (1 - (m / strength)^2)
    smith_watson_topper  ///< sqrt(S (S + 2 m)), and 0 for a cycle that is compressive throughout.
  };

  Correction correction = Correction::none;  ///< Which formula is used.
  double strength = 0;                       ///< The tensile strength, for Goodman's and Gerber's.
  double static_stress = 0;                  ///< It is added to every mean, as a preload is.

  /// Returns the corrected range of a cycle. Throws InvalidArgument if its mean reaches the strength.
  [[nodiscard]] double range_of(const Cycle& cycle) const {
    if (correction == Correction::none) return cycle.range;
    const double mean = detail::check_finite("MeanStress", "a mean", cycle.mean + static_stress);
    if (correction == Correction::smith_watson_topper)
      return std::sqrt(cycle.range * std::max(cycle.range + 2 * mean, 0.0));
    const double share = std::max(mean, 0.0) / detail::check_positive("MeanStress", "strength", strength);
    if (share >= 1)
      detail::refuse("MeanStress", "a cycle has a mean stress of " + detail::to_text(mean, 4) +
                                       ", which reaches the strength of " + detail::to_text(strength));
    return cycle.range / (1 - (correction == Correction::gerber ? share * share : share));
  }
};

}  // namespace telm
