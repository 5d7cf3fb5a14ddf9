// The options and the results of storm_maximum.
#pragma once

#include <array>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/sampling/result.hpp"

namespace telm {

/// The options of storm_maximum.
struct MaximumOptions {
  /// The probabilities, each between 0 and 1, with which the maximum is to stay below a value.
  std::vector<double> fractiles = {0.9};
  /// Sampling stops when each value's 95% interval reaches no further from it than this share of the value.
  double tolerance = 0.01;
  bool lower_side = false;  ///< With a one-sided barrier, true asks for the minimum.
  /// The barrier, seed, budget, executor, progress and check_step are used. A two-sided barrier asks for the
  /// maximum of the absolute value.
  SamplingOptions sampling = {};
};

/// A value of the maximum. It is infinite if the structure collapses too often to have one.
struct MaximumValue {
  /// The probability that the maximum stays below the value, or that the minimum stays above it.
  double probability = 0;
  double value = 0;                     ///< In the unit of the response.
  std::array<double, 2> interval = {};  ///< The 95% confidence interval of the value.
  /// For a linear system in a stationary state, the value by Rice's formula with independent crossings.
  std::optional<double> rice = {};
};

/// The maximum of one quantity.
struct QuantityMaximum {
  /// The value that is passed once in a storm on average, which is the fractile of 1 / e = 37%. It is the
  /// mode of a Gumbel distribution, and the usual definition offshore.
  MaximumValue most_probable = {};
  std::vector<MaximumValue> fractiles = {};  ///< One for each that was asked for.
  /// The mean of the maximum, with a probability of 0. It is absent if few whole storms were sampled.
  std::optional<MaximumValue> mean = {};
  /// The fractiles from 1% to 99.9%, as far as the sample shows them. They are not held to the tolerance.
  std::vector<MaximumValue> distribution = {};
};

/// The result of storm_maximum.
struct StormMaximum {
  std::vector<QuantityMaximum> quantities = {};       ///< One for each response quantity.
  SamplingStatus status = SamplingStatus::converged;  ///< Why the sampling stopped.
  Index cost = 0;  ///< The number of histories, where one at half the step counts as two.
  /// How many histories make one storm. It is above 1 if a steady storm was cut into independent pieces.
  double pieces = 1;
  Index diverged = 0;                   ///< The histories that collapsed. Their maximum is infinite.
  std::vector<std::string> notes = {};  ///< Why the result is `unreliable`, if it is.
  Numerics numerics = {};               ///< The step, the harmonics and the start that were used.

  /// Returns whether every value reached the tolerance and can be trusted.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  friend std::ostream& operator<<(std::ostream& out, const StormMaximum& maximum) {
    using detail::to_text;
    const auto line = [&](const std::string& label, const MaximumValue& one) {
      out << label << ' ' << to_text(one.value, 4) << " (95% interval " << to_text(one.interval[0], 4)
          << " to " << to_text(one.interval[1], 4) << ")\n";
    };
    for (const QuantityMaximum& quantity : maximum.quantities) {
      line("Most probable maximum", quantity.most_probable);
      for (const MaximumValue& one : quantity.fractiles)
        line("  " + to_text(100 * one.probability) + "% value", one);
    }
    for (const std::string& note : maximum.notes) out << "  " << note << '\n';
    return out << "  " << std::to_string(maximum.cost) << " histories: " << name(maximum.status) << '\n';
  }
};

}  // namespace telm
