// What a problem file says of the site, the long term and the design: all that lies around one probability.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <telm/assessment/fatigue_damage.hpp>
#include <telm/assessment/hazard_curve.hpp>
#include <utility>
#include <vector>

#include "problem/file/design_parameters.hpp"

namespace analyze {

struct IntensitySpec {
  enum class Kind { scale, pga, pgv, sa };
  inline static const Names names{"scale", "pga", "pgv", "sa"};

  Kind kind = Kind::scale;
  std::optional<double> period = {};  ///< By default the structure's first.
  double damping = 0.05;
  Index component = 0;
};

/// A sea or wind state: the problem with some numbers of its excitation changed.
struct StateSpec {
  double share = 0;
  std::vector<std::pair<std::string, double>> values = {};  ///< By the names that the file gives them.
  std::vector<DesignParameter> numbers = {};
};

struct FatigueSpec {
  telm::SnCurve curve;
  double stress = 1;
  std::optional<double> settling_time = {};
};

struct DesignSpec {
  double target = 0;
  bool is_annual_rate = false;
  std::optional<DesignParameter> parameter = {};  ///< Without one the threshold is looked for.
  std::optional<std::array<double, 2>> range = {};
};

struct Assessment {
  IntensitySpec intensity = {};
  std::vector<double> levels = {};  ///< Of the fragility curve: intensities, or else factors on the load.
  bool levels_are_scales = false;
  std::optional<telm::HazardCurve> hazard = {};
  double years = 50;

  std::vector<StateSpec> states = {};
  std::vector<double> return_periods = {100};
  std::optional<double> settling_time = {};
  std::optional<FatigueSpec> fatigue = {};
  std::optional<DesignSpec> design = {};

  std::vector<double> periods = {};  ///< Of the analysis "spectra".
  double damping = 0.05;
  Index motions = 7;
};

/// Those at which a response spectrum is usually tabulated.
std::vector<double> usual_periods();

}  // namespace analyze
