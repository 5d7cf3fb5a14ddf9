// The key "fatigue", and how its findings are written and shown. A simulated and a measured history share
// both.
#pragma once

#include <optional>
#include <string>
#include <telm/assessment/dnv_curves.hpp>
#include <telm/assessment/fatigue_result.hpp>
#include <vector>

#include "problem/file/table_keys.hpp"
#include "problem/report/page.hpp"

namespace analyze {

struct MeanStressSpec : Part {
  telm::MeanStress chosen;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct MeasuredSpec : Part {
  std::optional<FileName> file;
  Pick column;
  Numbers values;
  std::optional<double> step;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct FatigueSpec : Part {
  std::optional<double> exponent;
  std::optional<double> constant;
  std::optional<double> knee_cycles;
  std::optional<double> exponent_after_knee;
  double stress = 1;
  std::optional<double> settling_time;
  std::string detail_class;
  std::optional<telm::DnvEnvironment> environment;
  double thickness = 25;
  std::optional<MeanStressSpec> mean_stress;
  std::optional<double> exposure;
  std::optional<double> equivalent_cycles;
  std::optional<MeasuredSpec> measured;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  /// Without a constant there is only a damage-equivalent load.
  [[nodiscard]] bool has_damage() const { return constant || environment; }
  [[nodiscard]] telm::SnCurve curve() const;
  [[nodiscard]] telm::MeanStress correction() const {
    return mean_stress ? mean_stress->chosen : telm::MeanStress();
  }
  /// Refuses ranges that cannot be in the MPa of a named curve.
  void check_ranges(const telm::SampledFatigue& found) const;
};

/// The damage at some places, with all that is needed to show it.
struct FatigueFigures {
  struct Location {
    std::string name;  ///< Empty for the only one, if that has no name.
    std::string unit;  ///< That of its response.
  };

  const FatigueSpec* spec = nullptr;
  telm::SampledFatigue found = {};
  std::vector<Location> locations = {};
  double duration = 0;    ///< The seconds of the event, of the one steady load, or of a year of states.
  double stress = 1;      ///< The stress for each unit of a response.
  bool is_known = false;  ///< Whether one history was counted.
  bool has_states = false;

  void write(const Json& section) const;
  [[nodiscard]] Table table() const;
  /// Those for the place with the most damage.
  [[nodiscard]] std::vector<Answer> answers() const;
};

/// "90 s", "3 h" or "20 years".
std::string time_in_words(double seconds);

}  // namespace analyze
