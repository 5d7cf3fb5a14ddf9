// Fragility curves by TELM: the probability of first passage against the intensity of the load. A fixed
// structure's tail-equivalent linear system (TELS) does not depend on that intensity, so one search serves
// the whole curve. A random structure needs a search at each intensity.
#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/core/detail/text_table.hpp"
#include "telm/core/executor.hpp"
#include "telm/tels/critical_analysis.hpp"
#include "telm/tels/first_passage.hpp"

namespace telm {

/// TELM's first passage at each of several intensities.
struct FragilityCurve {
  /// The result at one intensity.
  struct Point {
    double intensity = 0;  ///< The factor on the random part of the load; its spectrum grows by the square.
    double beta = 0;       ///< The lowest reliability index among the systems, each at its own instant.
    AuBeckEstimate first_passage = {};  ///< The probability of failure within the duration.
    Vector parameters = {};             ///< The likeliest values of any random parameters, given failure.
    std::optional<CriticalSystems> systems = {};  ///< Those of a random structure at this intensity.
    std::string message = {};  ///< Why there are no figures, if a search at this intensity did not converge.
  };

  std::vector<Point> points;  ///< One for each intensity, in the order given.

  friend std::ostream& operator<<(std::ostream& out, const FragilityCurve& curve) {
    detail::TextRows rows{{"intensity", "beta", "first passage", "c.o.v."}};
    for (const Point& point : curve.points) {
      if (!point.message.empty()) {
        rows.push_back({detail::to_text(point.intensity), "", "no design point", ""});
        continue;
      }
      rows.push_back({detail::to_text(point.intensity), detail::to_text(point.beta, 4),
                      detail::to_text(point.first_passage.probability, 3),
                      detail::to_text(point.first_passage.cov, 2)});
    }
    return detail::print_aligned(out, rows);
  }
};

/// Returns the probability that any of the systems passes its threshold, at each factor on the random part of
/// the load. Every intensity is sampled with the same seed. It throws if there is no system or an intensity
/// is negative.
inline FragilityCurve fragility_curve(const std::vector<TailEquivalentSystem>& systems,
                                      const std::vector<double>& intensities,
                                      const AuBeckOptions& options = {}, const Threads& threads = Threads()) {
  detail::check_count("fragility_curve", "the number of systems", std::ssize(systems));
  FragilityCurve curve{std::vector<FragilityCurve::Point>(intensities.size())};
  detail::parallel_for(threads.count(), std::ssize(intensities), [&](Index k) {
    FragilityCurve::Point& point = curve.points[k];
    point.intensity = intensities[k];
    std::vector<TailEquivalentSystem> shaken;
    for (const TailEquivalentSystem& tels : systems) {
      shaken.push_back(tels.with_intensity(point.intensity));
      if (shaken.size() == 1 || shaken.back().beta() < point.beta) point.beta = shaken.back().beta();
    }
    point.first_passage = au_beck_first_passage(shaken, options);
  });
  return curve;
}

/// Returns the fragility curve of the systems of a critical analysis. It throws if an intensity is negative
/// or the structure is random; the next overload takes that.
///
///   std::cout << telm::fragility_curve(*telm::critical_analysis(drift, 0.04).systems, {0.5, 1, 2});
inline FragilityCurve fragility_curve(const CriticalSystems& systems, const std::vector<double>& intensities,
                                      const AuBeckOptions& options = {}, const Threads& threads = Threads()) {
  FragilityCurve curve{std::vector<FragilityCurve::Point>(intensities.size())};
  detail::parallel_for(threads.count(), std::ssize(intensities), [&](Index k) {
    const CriticalSystems shaken = systems.with_intensity(intensities[k]);
    curve.points[k] = {intensities[k], shaken.beta(), shaken.first_passage(options)};
  });
  return curve;
}

/// Returns the fragility curve of a random structure. A weaker load needs a weaker structure to fail, so each
/// intensity gets its own critical analysis. Those run on the threads of `options.search`. It throws as
/// critical_analysis does, and if an intensity is not positive or the load is not random.
///
///   std::cout << telm::fragility_curve(uncertain_drift, 0.04, {0.5, 1, 2});
template <ResponseModel R, DesignPointSolver Solver = QuasiNewton>
FragilityCurve fragility_curve(const RandomResponse<R>& random, double threshold,
                               const std::vector<double>& intensities,
                               const TailAnalysisOptions& options = {}, const Solver& solver = Solver()) {
  constexpr std::string_view name = "fragility_curve";
  const ResponseFamily family(random);
  detail::check_finite(name, "threshold", threshold);
  detail::check(family.has_random_load(), name, "it needs a random load to scale");
  for (const double intensity : intensities) detail::check_positive(name, "an intensity", intensity);
  FragilityCurve curve{std::vector<FragilityCurve::Point>(intensities.size())};
  detail::parallel_for(Threads(options.search.threads).count(), std::ssize(intensities), [&](Index k) {
    const CriticalAnalysis found = detail::run_critical_analysis(
        family.with_intensity(intensities[k]),
        detail::failure_modes_at(family.quantities(), threshold, options.barrier), options, solver);
    curve.points[k] =
        found.first_passage
            ? FragilityCurve::Point{intensities[k], found.point.beta(), *found.first_passage,
                                    found.point.parameters, found.systems}
            : FragilityCurve::Point{.intensity = intensities[k], .message = found.point.message};
  });
  return curve;
}

/// Returns the fragility curve of one TELS.
inline FragilityCurve fragility_curve(const TailEquivalentSystem& tels,
                                      const std::vector<double>& intensities,
                                      const AuBeckOptions& options = {}, const Threads& threads = Threads()) {
  return fragility_curve(std::vector<TailEquivalentSystem>(1, tels), intensities, options, threads);
}

}  // namespace telm
