// The bodies of tail_analysis, critical_point and critical_analysis. They see the response only as a
// ResponseFamily, so they are no templates and can be compiled once (see telm/compiled.hpp).
#pragma once

#include <sstream>
#include <utility>
#include <vector>

#include "telm/tels/detail/instant/instant_statistics.hpp"

namespace telm::detail {

/// Adds notes if a rival did not converge, the sampling of first passage stopped early, or the probe's
/// instant is far from the critical one.
inline void note_first_passage(ThresholdAnalysis& entry, const CriticalAnalysis& critical) {
  // With a beta so many times the critical one, the exceedance is smaller by orders of magnitude.
  constexpr double far_beta_ratio = 1.5;
  if (!critical.first_passage) return;
  for (const UnconvergedRival& rival : critical.point.unconverged)
    entry.notes.push_back((std::ostringstream() << rival).str());
  if (!critical.first_passage->reached_cov)
    entry.notes.push_back("first passage stopped at a c.o.v. of " + to_text(critical.first_passage->cov, 2));
  if (entry.statistics && critical.point.beta() > 0 &&
      entry.statistics->beta > far_beta_ratio * critical.point.beta()) {
    entry.notes.push_back(
        "beta and exceedance are of an instant far from the strongest response; first passage "
        "is from the critical point, at t = " +
        to_text(critical.point.time, 4));
  }
}

/// Turns the points that were found at one threshold into its systems, statistics and first passage.
inline ThresholdAnalysis analyse_threshold(const ResponseFamily& family, InstantPoints found,
                                           const TailAnalysisOptions& options, const AnySolver& solver) {
  ThresholdAnalysis entry{.threshold = found.failure_modes.front().level};
  if (add_points(found, entry)) {
    if (family.parameters() > 0) {
      add_random_statistics(family, entry);
    } else {
      const bool never_safe = options.barrier == Barrier::two_sided && entry.threshold == 0;
      add_fixed_statistics(family.median(), entry, never_safe, options.sampling);
    }
  }
  if (!options.first_passage || !found.critical) return entry;
  // A point at the probe's instant competes for the critical point too. It has converged more tightly, so it
  // wins even if it is further by this share, which is the error of the critical search.
  constexpr double slack = 1e-4;
  for (const ResponseDesignPoint& point : entry.points) {
    if (found.has_critical_point() && point.converged() && point.probe.point > 0)
      adopt(*found.critical, family, point, slack);
  }
  const CriticalAnalysis& critical =
      entry.critical.emplace(analyse_critical(family, std::move(*found.critical), options, solver));
  if (entry.statistics) entry.statistics->first_passage = critical.first_passage;
  note_first_passage(entry, critical);
  return entry;
}

/// Does the work of tail_analysis. The critical searches come first, since they shorten those at the instant.
TELM_COMPILED TailAnalysis analyse_tail(const ResponseFamily& family, const Sweep& sweep,
                                        const std::vector<double>& thresholds,
                                        const TailAnalysisOptions& options, const AnySolver& solver) {
  constexpr std::string_view name = "tail_analysis";
  check_count(name, "the number of thresholds", std::ssize(thresholds));
  check_au_beck_options(name, options.sampling, family.time());
  check_critical(name, family, options);
  const InstantSearch search(family, sweep, options.search, solver, options.every_point);
  std::vector<InstantPoints> found;
  found.reserve(thresholds.size());
  for (const double threshold : thresholds)
    found.push_back(
        {failure_modes_at(family.quantities(), check_finite(name, "a threshold", threshold), options.barrier),
         {}});
  const int threads = Threads(options.search.threads).count();
  if (options.first_passage || family.quantities() > 1) {
    for_each_search(threads, std::ssize(found), [&](Index k) {
      found[k].critical = CriticalFinder(family, options, solver).run(found[k].failure_modes);
    });
  }
  search.run(found);
  TailAnalysis analysis{std::vector<ThresholdAnalysis>(thresholds.size())};
  parallel_for(threads, std::ssize(found), [&](Index k) {
    analysis.thresholds[k] = analyse_threshold(family, std::move(found[k]), options, solver);
  });
  return analysis;
}

/// Does the work of critical_point.
TELM_COMPILED CriticalPoint search_critical_point(const ResponseFamily& family, double threshold,
                                                  const TailAnalysisOptions& options,
                                                  const AnySolver& solver) {
  check_critical("critical_point", family, options);
  check_finite("critical_point", "threshold", threshold);
  return critical_point_of(family,
                           CriticalFinder(family, options, solver)
                               .run(failure_modes_at(family.quantities(), threshold, options.barrier)));
}

/// Does the work of critical_analysis, for failure modes that have been checked.
TELM_COMPILED CriticalAnalysis run_critical_analysis(const ResponseFamily& family,
                                                     const std::vector<FailureMode>& failure_modes,
                                                     const TailAnalysisOptions& options,
                                                     const AnySolver& solver) {
  constexpr std::string_view name = "critical_analysis";
  check_critical(name, family, options);
  check_au_beck_options(name, options.sampling, family.time());
  return analyse_critical(family, CriticalFinder(family, options, solver).run(failure_modes), options,
                          solver);
}

}  // namespace telm::detail
