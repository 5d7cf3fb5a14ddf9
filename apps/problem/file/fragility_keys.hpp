// The "fragility" of a problem file. The analyses of fragility, risk, stripes and design all read it.
#pragma once

#include "problem/file/analysis.hpp"
#include "problem/file/hazard.hpp"

namespace analyze {

struct FragilitySpec : IntensitySpec {
  OneOrList<Amount> levels;
  OneOrList<double> scales;
  double modelling_dispersion = 0;
  OneOrList<Amount> median;
  OneOrList<double> dispersion;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

/// The part of the analysis "fragility" that holds those keys.
class FragilityKeys : public Analysis {
 public:
  void describe(Keys& keys) override;
  [[nodiscard]] const FragilitySpec& options() const { return options_; }
  /// Whether the file gives the fragility itself, as lognormal curves.
  [[nodiscard]] bool is_given() const { return options_.has("median"); }

 private:
  FragilitySpec options_;
};

/// That of the hazard, or else the fragility's own.
const IntensitySpec& intensity_spec(const ProblemFile& file);
/// Whether each motion is scaled to its own intensity, as one of a suite.
bool uses_suite(const ProblemFile& file);

}  // namespace analyze
