// The matched system: TELM's linear systems, calibrated by a first passage that another analysis has sampled.
#pragma once

#include "problem/analyses/telm.hpp"

namespace analyze {

struct MatchedSpec : Part {
  OneOrList<double> scales;
  OneOrList<double> durations;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  /// Refuses a duration that takes too many of the first steps.
  void check_against(const Outline& problem) const;
};

/// Matches the systems of each threshold whose first passage has been sampled, and adds the findings. It also
/// completes those of a fragility. The job must be on the grid of TELM's findings.
void match_systems(const Job& job, const MatchedSpec& options, const TelmFindings& first_order);

}  // namespace analyze
