// The findings of TELM, which several other analyses build on.
#pragma once

#include <future>
#include <optional>
#include <string>
#include <telm/tels/analysis_result.hpp>
#include <telm/tels/fragility.hpp>
#include <vector>

#include "problem/analyses/sampled.hpp"

namespace analyze {

struct TelmFindings : Findings {
  /// For each threshold: the critical point with its first passage, and the design point at the instant.
  std::vector<telm::ThresholdAnalysis> thresholds;
  /// The time of each time point of the grid on which they were found is its number times the step, less the
  /// lead-in.
  telm::TimeGrid time = telm::TimeGrid::from_steps(1, 1);
  Index lead = 0;
  /// A rough sampled first passage for each threshold, where nothing else checks TELM.
  std::vector<SampledFigure> checks;
  bool is_check_short = false;  ///< Whether the histories are so long that the check took only a few.
  /// First passage, where the other threads sampled it during the search. That analysis takes it from here.
  std::future<std::vector<telm::SampledProbability>> sampled_meanwhile;

  /// Each is empty where its search did not converge.
  [[nodiscard]] std::optional<double> exceedance(std::size_t k) const;
  [[nodiscard]] std::optional<double> first_passage(std::size_t k) const;
  /// Null where there is none.
  [[nodiscard]] const telm::CriticalPoint* critical_point(std::size_t k) const;
  [[nodiscard]] double time_of(const telm::ResponseDesignPoint& point) const {
    return time.at(point.probe.point - lead);
  }

  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;
};

/// The options of first passage for a tail-equivalent system.
telm::AuBeckOptions half_space_options(const Problem& problem);
/// TELM's fragility of a random structure, with a search at each scale.
telm::FragilityCurve random_fragility(const Job& job, double threshold, const Numbers& scales);
/// Rounds the instant of the results to the job's step.
void round_instant(const Job& job);
/// The plots of the critical points and their systems, and the files of their loads.
void add_design_plots(const Job& job, const TelmFindings& findings);

}  // namespace analyze
