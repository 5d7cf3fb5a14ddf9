// The fatigue of one history of stress, computed or measured: its rainflow cycles, Miner's sum, and the
// damage-equivalent range, which is the constant range that does the same damage in a given number of cycles.
#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>

#include "telm/assessment/fatigue_damage.hpp"
#include "telm/assessment/mean_stress.hpp"
#include "telm/core/scalar.hpp"

namespace telm {

/// The result of history_fatigue.
struct HistoryFatigue {
  double damage = 0;          ///< Miner's sum.
  double cycles = 0;          ///< The number of cycles, with each half cycle as 0.5.
  double greatest_range = 0;  ///< The greatest range, after any correction for mean stress.
  double exponent = 1;        ///< The S-N curve's first exponent m.
  double range_moment = 0;    ///< The sum of range^m over the cycles.
  /// The damage of each further repeat of the history, over that of the first. In a repeat the half cycles
  /// close.
  double repetition = 1;

  /// Returns the range that does the same damage in `count` cycles, on a curve with the one exponent m.
  /// Throws InvalidArgument unless the count is positive.
  [[nodiscard]] double equivalent_range(double count) const {
    return std::pow(range_moment / detail::check_positive("equivalent_range", "count", count), 1 / exponent);
  }

  friend std::ostream& operator<<(std::ostream& out, const HistoryFatigue& fatigue) {
    return out << "Damage " << detail::to_text(fatigue.damage, 4) << " in " << detail::to_text(fatigue.cycles)
               << " cycles, of ranges up to " << detail::to_text(fatigue.greatest_range, 4) << '\n';
  }
};

/// Counts the cycles of a history of stress, and sums their damage. Throws InvalidArgument if the history is
/// not finite, and as MeanStress::range_of does.
///
///     const HistoryFatigue counted = history_fatigue(stress, dnv_curve("D", DnvEnvironment::air));
///     std::cout << counted.damage << ' ' << counted.equivalent_range(1e7);
inline HistoryFatigue history_fatigue(const VectorInput& stress, const SnCurve& curve,
                                      const MeanStress& mean_stress = {}) {
  HistoryFatigue found{.exponent = curve.exponent()};
  for (const Cycle& cycle : rainflow(stress)) {
    const double range = mean_stress.range_of(cycle);
    found.damage += cycle.count * curve.damage(range);
    found.cycles += cycle.count;
    found.greatest_range = std::max(found.greatest_range, range);
    found.range_moment += cycle.count * telm::pow(range, found.exponent);
  }
  if (!(found.damage > 0)) return found;
  // A repeating history is counted from its maximum to the next (ASTM E1049, 5.4.5).
  Index peak = 0;
  const Vector& values = stress.values;
  values.maxCoeff(&peak);
  Vector closed(values.size() + 1);
  closed << values.tail(values.size() - peak), values.head(peak + 1);
  double repeated = 0;
  for (const Cycle& cycle : rainflow(closed))
    repeated += cycle.count * curve.damage(mean_stress.range_of(cycle));
  found.repetition = repeated / found.damage;
  return found;
}

}  // namespace telm
