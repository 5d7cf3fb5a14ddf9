// Multiple stripe analysis: the demands of every motion of a suite at a few intensities.
#pragma once

#include <telm/assessment/suite_result.hpp>

#include "problem/analyses/intensity.hpp"

namespace analyze {

struct StripesSpec : Part {
  OneOrList<Amount> levels;
  OneOrList<double> return_periods;
  Index count = telm::SuiteOptions().motions;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

class StripesAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override;
  [[nodiscard]] Traits traits() const override {
    return {.turn = 30, .needs_structure = true, .takes_suite = true};
  }
  void describe(Keys& keys) override;
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override;
  void check_options(const Outline& problem) const override { static_cast<void>(levels_of(problem)); }
  void check_needs(const Outline& problem) const override;
  void run(const Job& job) const override;

  [[nodiscard]] const StripesSpec& options() const { return options_; }
  /// The intensities of the stripes, in rising order. There are none if the motions stay as they are.
  [[nodiscard]] Numbers levels_of(const Outline& problem) const;
  /// How the stripes' intensities are named and shown.
  [[nodiscard]] MeasuredIntensity intensity_of(const Problem& problem) const;

 private:
  StripesSpec options_;
};

/// The fractiles of a stripe's demands that are reported: the median, 16% and 84%.
inline constexpr std::array<std::pair<std::string_view, double>, 3> stripe_fractiles{
    {{"median", 0.5}, {"low", 0.16}, {"high", 0.84}}};

}  // namespace analyze
