// The options and the results of sampled_fatigue.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/assessment/annual_rate.hpp"
#include "telm/assessment/mean_stress.hpp"

namespace telm {

/// The options of sampled_fatigue.
struct FatigueOptions {
  double stress = 1;  ///< The stress for each unit of a quantity.
  /// The time in seconds from which cycles are counted. By default it is 0, or a fifth of the duration if a
  /// steady load acts on a structure that starts from rest.
  std::optional<double> settling_time = {};
  /// The target c.o.v., seed, budget, executor, progress and check_step are used.
  SamplingOptions sampling = {};
  MeanStress mean_stress = {};  ///< The correction for mean stress; by default there is none.
};

/// The mean fatigue damage of one quantity. The two formulas are given only under a steady load, and with no
/// correction for mean stress.
struct FatigueDamage {
  double rate = 0;  ///< Miner's sum per second, by rainflow counting.
  double cov = 0;   ///< Its coefficient of variation, including the error of the time step.
  std::array<double, 2> interval = {};     ///< Its 95% confidence interval.
  std::optional<double> narrow_band = {};  ///< The rate by the narrow-band formula.
  std::optional<double> dirlik = {};       ///< The rate by Dirlik's formula.
  Vector shares = {};                      ///< Each state's share of the damage.
  double exponent = 1;                     ///< The S-N curve's first exponent m.
  double range_moment = 0;                 ///< The mean sum of range^m over the cycles of one second.
  double greatest_range = 0;               ///< The greatest range of stress that was counted.
  double repetition = 1;                   ///< For a known history, as in HistoryFatigue.

  /// Returns the damage-equivalent range: the constant range of stress that does the same damage at so many
  /// cycles a second, on a curve with the one exponent m. Throws InvalidArgument unless the frequency is
  /// positive.
  [[nodiscard]] double equivalent_range(double frequency = 1) const {
    return std::pow(range_moment / detail::check_positive("equivalent_range", "frequency", frequency),
                    1 / exponent);
  }
  /// Returns the years until Miner's sum reaches 1.
  [[nodiscard]] double life() const { return 1 / (repetition * rate * seconds_a_year); }
};

/// The result of sampled_fatigue.
struct SampledFatigue {
  std::vector<FatigueDamage> quantities = {};  ///< One for each response quantity.
  bool steady = true;  ///< True if the load is stationary after the settling time, false for an event.
  SamplingStatus status = SamplingStatus::converged;  ///< Why the sampling stopped.
  Index cost = 0;  ///< The number of histories, where one at half the step counts as two.
  /// The histories that collapsed or could not be solved. Any makes the status `unreliable`.
  Index diverged = 0;
  std::vector<std::string> notes = {};  ///< Why the result is `unreliable`, if it is.
  Numerics numerics = {};               ///< The step, the harmonics and the start that were used.

  /// Returns whether every quantity reached the target coefficient of variation and can be trusted.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  friend std::ostream& operator<<(std::ostream& out, const SampledFatigue& fatigue) {
    using detail::to_text;
    for (const FatigueDamage& one : fatigue.quantities) {
      out << "Damage " << to_text(one.rate, 3) << " a second (95% interval " << to_text(one.interval[0], 3)
          << " to " << to_text(one.interval[1], 3) << "), a life of " << to_text(one.life(), 3) << " years\n";
      if (one.narrow_band && one.dirlik)
        out << "  narrow band " << to_text(*one.narrow_band, 3) << ", Dirlik " << to_text(*one.dirlik, 3)
            << '\n';
    }
    for (const std::string& note : fatigue.notes) out << "  " << note << '\n';
    return out << "  " << std::to_string(fatigue.cost) << " histories: " << name(fatigue.status) << '\n';
  }
};

}  // namespace telm
