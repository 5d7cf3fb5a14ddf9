// What the first passage of an outside model is asked to reach, and what it reports.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "telm/sampling/result.hpp"

namespace telm {

/// What a progress callback of outside_first_passage is told.
struct OutsideProgress {
  std::string_view stage = {};  ///< In words.
  Index runs = 0;               ///< Of the outside model, so far.
};

/// The precision and the budget of outside_first_passage, and how the outside model is run.
struct OutsideOptions {
  double cov = 0.1;      ///< It stops when standard error <= cov * probability.
  Index max_runs = 500;  ///< Of the outside model, those for the fit included. At least 100.
  std::uint64_t seed = 0;
  Barrier barrier = Barrier::one_sided;
  int workers = 0;  ///< Runs at a time, and threads for the cheap model. 0 takes every core.
  /// Seconds after which a run is ended. By default an hour; once a run has finished, 20 times the longest so
  /// far, and at least a minute.
  std::optional<double> timeout = {};
  std::string folder = {};  ///< Where finished runs are kept and looked for, in UTF-8. Empty keeps none.
  /// Called on the calling thread, also while runs are at work. It returns false to cancel.
  std::function<bool(const OutsideProgress&)> progress = {};
};

/// How well the fitted cheap model follows the outside one, on runs that the fit has not seen. A demand is
/// the peak response over the threshold, and fails from 1 up.
struct ModelAgreement {
  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

  double history_correlation = unknown;  ///< The lowest among the quantities that come near the threshold.
  double bias = unknown;                 ///< The outside demand over the cheap one, near failure.
  double scatter = unknown;              ///< The deviation of the outside demand about its forecast.
  /// The mean chance that the cheap model gives to the outside one's failures: 1 if it foretells them all.
  double overlap = unknown;
  bool too_poor = false;  ///< The outside model may fail in ways to which the cheap one does not lead.
  std::vector<double> cheap_demands = {};    ///< Of each finished run.
  std::vector<double> outside_demands = {};  ///< Of the same runs.
};

/// The first-passage probability of an outside model. `samples` counts the draws in the estimate. Where
/// there is no estimate the probability is NaN, and where none can be trusted the interval is 0 to 1.
struct OutsideProbability : Estimate {
  SamplingStatus status = SamplingStatus::unreliable;
  Index runs = 0;          ///< Of the outside model, in all.
  Index reused = 0;        ///< Those of them that were found in the folder.
  Index crashed = 0;       ///< Each counts as a failure.
  Index timed_out = 0;     ///< Likewise.
  Vector parameters = {};  ///< Of the cheap model, as fitted.
  ModelAgreement agreement = {};
  std::vector<std::string> notes = {};

  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  friend std::ostream& operator<<(std::ostream& out, const OutsideProbability& result) {
    if (std::isnan(result.probability)) {
      out << "No probability was found\n";
    } else {
      out << "Probability " << static_cast<const Estimate&>(result) << '\n';
    }
    out << "  " << std::to_string(result.runs) << " runs of the outside model";
    if (result.reused > 0) out << ", " << std::to_string(result.reused) << " of them from the folder";
    out << ": " << name(result.status) << '\n';
    const ModelAgreement& alike = result.agreement;
    if (!std::isnan(alike.overlap)) {
      out << "  Against the cheap model: history correlation "
          << detail::to_text(alike.history_correlation, 3) << ", bias " << detail::to_text(alike.bias, 3)
          << ", scatter " << detail::to_text(alike.scatter, 2) << ", overlap "
          << detail::to_text(alike.overlap, 2) << '\n';
    }
    for (const std::string& note : result.notes) out << "  " << note << '\n';
    return out;
  }
};

}  // namespace telm
