// Probabilities that are sampled on the nonlinear system: at one instant, and at any time.
#pragma once

#include <optional>
#include <vector>

#include "problem/analyses/failure_shares.hpp"
#include "problem/analyses/sampled.hpp"

namespace analyze {

/// A sampled probability for each threshold.
struct SampledFindings : Findings {
  std::vector<SampledFigure> thresholds;

  /// Keeps the figure of the next threshold, with its numerics, notes and shortfall.
  void add(const Job& job, const std::string& analysis, const SampledFigure& figure);
  void write_under(std::string_view key, const Json& result) const;
};

struct ExceedanceFindings : SampledFindings {
  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;
};

struct FirstPassageFindings : SampledFindings {
  SharesByThreshold shares;

  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;
};

/// First passage of all the problem's thresholds together, each with its failing paths.
std::vector<telm::SampledProbability> sampled_tail(const Problem& problem,
                                                   const telm::SamplingOptions& options);

}  // namespace analyze
