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

struct FragilitySpec : IntensitySpec {
  OneOrList<Amount> levels;
  OneOrList<double> scales;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct FragilityFindings : Findings {
  MeasuredIntensity intensity;
  std::vector<telm::SampledFragility> curves;  ///< For each threshold.
  /// TELM's first passage at the same scales, for each threshold; with no points where it has none.
  std::vector<telm::FragilityCurve> by_telm;
  std::map<std::size_t, Numbers> matched;  ///< That of the matched system, for each threshold that has one.

  /// The factors on the load at the points of threshold k.
  [[nodiscard]] Numbers scales_of(std::size_t k) const;
  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;
};

class FragilityAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override;
  [[nodiscard]] Traits traits() const override;
  void describe(Keys& keys) override;
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override;
  void check_options(const Outline& problem) const override;
  void check_needs(const Outline& problem) const override { require_gaussian_load(problem, *this); }
  void run(const Job& job) const override;
  void follow_up(const Job& job) const override;

  /// Refuses a load whose shape a scale would change.
  static void require_gaussian_load(const Outline& problem, const Analysis& analysis);
  /// Measures the load's intensity, adds findings with no curves yet, and returns how to sample them.
  [[nodiscard]] telm::FragilityOptions begin(const Job& job) const;
  /// Adds the curve of the next threshold to those findings. `analysis` is the one that sampled it.
  void add_curve(const Job& job, std::string_view analysis, telm::SampledFragility curve) const;

 private:
  /// That of the hazard, or else the fragility's own.
  [[nodiscard]] const IntensitySpec& intensity_of(const Outline& problem) const;
  [[nodiscard]] Numbers levels_of(const Outline& problem) const;

  FragilitySpec options_;
};

}  // namespace analyze
