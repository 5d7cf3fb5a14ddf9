// Fragility: first passage against the intensity of the load, sampled on the nonlinear system. The analysis
// "risk" shares its samples.
#pragma once

#include <map>
#include <telm/assessment/fragility_result.hpp>
#include <telm/tels/fragility.hpp>
#include <vector>

#include "problem/analyses/intensity.hpp"
#include "problem/analyses/sampled.hpp"

namespace analyze {

struct FragilityFindings : Findings {
  MeasuredIntensity intensity;
  std::string basis;  ///< Such as "under 44 records", if the curves are those of a suite. TELM then has none.
  std::vector<telm::SampledFragility> curves;  ///< For each threshold.
  /// TELM's first passage at the same scales, for each threshold; with no points where it has none.
  std::vector<telm::FragilityCurve> by_telm;
  std::map<std::size_t, Numbers> matched;  ///< That of the matched system, for each threshold that has one.

  /// The factors on the load at the points of threshold k.
  [[nodiscard]] Numbers scales_of(std::size_t k) const;
  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;
};

/// `basis` ends the answer.
Answer fragility_answer(const Report& report, const MeasuredIntensity& intensity, std::size_t k,
                        const telm::SampledFragility& curve, const std::string& basis);
/// Writes the median and the lognormal fit of a curve, as far as it has them.
void write_summary(const Json& entry, const telm::SampledFragility& curve);
/// A lognormal curve between two intensities.
Series lognormal_series(std::string label, const telm::LognormalFragility& fit, double from, double to,
                        const Style& style);

class FragilityAnalysis : public FragilityKeys {
 public:
  [[nodiscard]] About about() const override;
  [[nodiscard]] Traits traits() const override;
  [[nodiscard]] std::string_view included(const ProblemFile& file) const override;
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override;
  void check_options(const Outline& problem) const override;
  void check_needs(const Outline& problem) const override { require_scalable_load(problem, *this); }
  void run(const Job& job) const override;
  void follow_up(const Job& job) const override;

  /// Refuses a load whose shape a scale would change, and a suite that is too small.
  static void require_scalable_load(const Outline& problem, const Analysis& analysis);
  /// Adds findings with no curves yet, and returns how to sample them against the factor on the load.
  [[nodiscard]] telm::FragilityOptions begin(const Job& job) const;
  /// Adds the curve of the next threshold to those findings. `analysis` is the one that sampled it.
  void add_curve(const Job& job, std::string_view analysis, telm::SampledFragility curve) const;
  [[nodiscard]] Numbers levels_of(const Outline& problem) const;
};

}  // namespace analyze
