// The intensity of a problem's motions, by the measure that its hazard or its fragility names.
#pragma once

#include <optional>
#include <string>
#include <telm/assessment/load_intensity.hpp>

#include "problem/file/fragility_keys.hpp"
#include "problem/run/report.hpp"
#include "problem/run/run.hpp"

namespace analyze {

struct MeasuredIntensity {
  const IntensitySpec* spec = nullptr;
  std::optional<telm::IntensityMeasure> measure = {};  ///< Nothing for "scale".
  telm::LoadIntensity of_load =
      {};  ///< The median of the motions as they are given, once they have been run.
  ShownUnit unit =
      {};  ///< Of answers, tables and plots: that in which the user gave the intensity or the load.

  [[nodiscard]] bool is_scale() const { return !measure; }
  /// Such as "Sa(0.8 s)", "PGA" or "scale".
  [[nodiscard]] std::string name() const;
  /// The heading of a column of intensities, with their unit if that is not the problem's own.
  [[nodiscard]] std::string heading(const std::string& words) const;
  [[nodiscard]] Cell cell(std::optional<double> intensity) const {
    return intensity ? cell::number(*intensity / unit.size) : Cell();
  }
  [[nodiscard]] Axis axis() const;
  void write(const Json& entry) const;
};

/// `levels` are intensities that the user gave, whose unit is then that of the answers.
MeasuredIntensity intensity_in(const Problem& problem, const std::vector<Amount>& levels = {});
/// The values of intensities that stand beside the hazard's. It refuses those with no unit that may be in g.
Numbers stated_intensities(const Outline& problem, const std::vector<Amount>& levels, const Place& place);

}  // namespace analyze
