// The "hazard" of a problem file, and the measure of a load's intensity.
#pragma once

#include <optional>
#include <telm/assessment/hazard_curve.hpp>
#include <telm/dynamics/loading.hpp>
#include <vector>

#include "problem/file/arrays.hpp"
#include "problem/file/table_keys.hpp"

namespace analyze {

/// The keys that say how intensity is measured, which a hazard and a fragility share.
struct IntensitySpec : Part {
  enum class Kind { scale, pga, pgv, sa, rotd50, average_sa, cav };

  Kind intensity = Kind::scale;
  std::optional<double> period;
  double damping = 0.05;
  OneOrList<Index> component;
  Numbers periods;

  /// The word of the file.
  [[nodiscard]] std::string_view measure() const;
  /// Nothing for "scale", which is no physical quantity.
  [[nodiscard]] std::optional<telm::Dimension> dimension() const;
  /// The values of levels of this intensity. It refuses one in a unit of something else.
  [[nodiscard]] Numbers values_of(const std::vector<Amount>& levels, const Units& units,
                                  const Place& where) const;
  /// Whether the measure is read from the response spectrum.
  [[nodiscard]] bool is_spectral() const { return intensity >= Kind::sa && intensity != Kind::cav; }
  /// The one or two components that are measured, which must move the ground. The measure "scale" has none.
  [[nodiscard]] std::vector<Index> measured_components(const std::vector<telm::Action>& actions) const;

 protected:
  /// Where the intensity may be left out, so may the period.
  void describe_intensity(Keys& keys, bool is_required);
  void check_intensity() const;
};

/// A hazard curve in the problem's units.
struct Hazard {
  telm::HazardCurve curve;
  std::optional<ShownUnit> unit = {};  ///< In which the user gave the levels.
  std::vector<std::string> notes = {};
};

struct HazardSpec : IntensitySpec {
  static constexpr double usual_years = 50;

  std::vector<Amount> levels;
  Numbers rates;
  Numbers return_periods;
  TableKeys table;
  std::optional<double> investigation_time;
  double years = usual_years;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] Hazard hazard(const Evaluation& draw) const;
};

}  // namespace analyze
