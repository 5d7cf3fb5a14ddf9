// The first-passage probability of an outside model, such as a finite-element program, from a few hundred of
// its runs and a cheap telm model of the same structure (after Xian and Wang, arXiv:2310.00261).
//
// The cheap model is fitted to a few runs of the outside one. Then loads are sampled under which the cheap
// model fails or nearly fails, and the outside model is run on a random choice of them. That gives the ratio
// of the two models' probabilities. Errors of the cheap model make more runs necessary, but do not bias the
// answer. If its peaks do not foretell the failures, as when only the outside model can collapse, the loads
// are ranked by a regression on their spectra instead.
#pragma once

#include "telm/sampling/detail/outside/outside_analysis.hpp"

namespace telm {

/// Estimates the probability that any quantity of the outside model passes the threshold at some time point,
/// under the random load of the cheap model. If that starts stationary, each load begins with a lead-in, in
/// which the response does not count. A run that crashes or hangs counts as a failure.
///
///     const auto pier = telm::outside_command({"python3", "pier.py"});
///     std::cout << telm::outside_first_passage(pier, drift, 0.3, {.folder = "runs"});
///
/// It throws InvalidArgument if the threshold is 0, an option is out of range, or the folder holds the runs
/// of another model. It throws Error if none of the first runs is complete, or if the folder cannot be
/// written.
inline OutsideProbability outside_first_passage(const OutsideModel& outside, const CheapModel& cheap,
                                                double threshold, const OutsideOptions& options = {}) {
  constexpr std::string_view function = detail::outside_name;
  detail::check(std::isfinite(threshold) && threshold != 0, function, "threshold", threshold,
                "finite and not 0");
  detail::check_between(function, "cov", options.cov, 0.01, 0.5);
  detail::check_count(function, "max_runs", options.max_runs, 100);
  detail::check_between(function, "workers", options.workers, 0, 4096);
  if (options.timeout) detail::check_positive(function, "timeout", *options.timeout);
  return detail::OutsideAnalysis(outside, cheap, threshold, options).run();
}

}  // namespace telm
