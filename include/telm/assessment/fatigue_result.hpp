// What sampled fatigue is asked, and what it gives.
#pragma once

#include <array>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/assessment/annual_rate.hpp"

namespace telm {

/// The options of sampled_fatigue.
struct FatigueOptions {
  double stress = 1;  ///< The stress for each unit of a quantity.
  /// Cycles count from here on. By default 0, but a fifth of the duration where a steady load starts from
  /// rest.
  std::optional<double> settling_time = {};
  SamplingOptions sampling = {};  ///< Its c.o.v., seed, budget, executor and progress are used.
};

/// The mean damage of one quantity in a second.
struct FatigueDamage {
  double rate = 0;
  double cov = 0;
  std::array<double, 2> interval = {};     ///< 95%
  std::optional<double> narrow_band = {};  ///< The same by the two formulas, under steady loads.
  std::optional<double> dirlik = {};
  Vector shares = {};  ///< Of the damage, by state.

  /// The years until Miner's sum is 1.
  [[nodiscard]] double life() const { return 1 / (rate * seconds_a_year); }
};

/// The result of sampled_fatigue.
struct SampledFatigue {
  std::vector<FatigueDamage> quantities = {};
  bool steady = true;  ///< Whether the load was, after the settling time. Otherwise it is an event.
  SamplingStatus status = SamplingStatus::converged;
  Index cost = 0;      ///< In histories.
  Index diverged = 0;  ///< They have no count, so any makes the result `unreliable`.
  std::vector<std::string> notes = {};
  Numerics numerics = {};  ///< The step, the harmonics and the start that were used.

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
