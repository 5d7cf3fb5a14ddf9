// The options and the results of the analyses of a suite of ground motions.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/assessment/risk_result.hpp"

namespace telm {

/// The fewest records from which a dispersion is estimated.
inline constexpr Index fewest_records = 3;

/// The options of incremental_dynamic_analysis and multiple_stripe_analysis.
struct SuiteOptions {
  /// The measure to which each motion is scaled. Without one, an intensity is the factor on the motions.
  std::optional<IntensityMeasure> measure = {};
  std::optional<HazardCurve> hazard = {};  ///< With it, each fragility gets its annual rate.
  /// The stripes, or the intensities at which the fragility of an incremental analysis is wanted.
  std::vector<double> intensities = {};
  /// In place of `intensities`: multiples of the median intensity of the motions. Stripes do not take them.
  std::vector<double> scales = {};
  /// A further deviation of ln capacity, for the uncertainty of the model. It leaves the median as it is.
  double modelling_dispersion = 0;
  /// Divides the quantities into parts, each of which also gets a fragility of its own. An entry is the
  /// number of quantities in a part.
  std::vector<Index> parts = {};
  /// The number of simulated motions in a stripe.
  Index motions = 400;
  /// Stripes: the periods of the response spectrum of each quantity that is an absolute acceleration.
  std::vector<double> floor_periods = {};
  double floor_damping = 0.05;  ///< The damping ratio of those floor spectra.
  /// Whether a threshold x also fails at -x. An earthquake shakes both ways, so by default it does.
  Barrier barrier = Barrier::two_sided;
  /// The executor, and for simulated motions the seed, the c.o.v. to reach and the budget. Its barrier and
  /// its method are not read.
  SamplingOptions sampling = {};
};

/// One time history: a motion that is scaled to an intensity.
struct MotionRun {
  /// Whether the history reached the end of the motion, ran away or lost an element, or had a step that could
  /// not be solved.
  enum class End { finished, collapsed, unsolved };

  double intensity = 0;
  End end = End::finished;
  Vector highest = {};        ///< The largest value of each quantity, until the history ended.
  Vector lowest = {};         ///< The least.
  Matrix floor_spectra = {};  ///< A row for each period, and a column for each of SuiteAnalysis::floors.

  /// Returns the largest absolute value of each quantity.
  [[nodiscard]] Vector peaks() const { return highest.cwiseMax(-lowest); }
  /// Returns the demand of `count` quantities from number `first` on, as a share of a threshold.
  [[nodiscard]] double share_of(double threshold, Barrier barrier, Index first, Index count) const {
    const double up = highest.segment(first, count).maxCoeff() / std::abs(threshold);
    const double down = -lowest.segment(first, count).minCoeff() / std::abs(threshold);
    if (barrier == Barrier::two_sided) return std::max(up, down);
    return threshold > 0 ? up : down;
  }
};

/// All the time histories under one motion. In an incremental analysis they are its IDA curve.
struct MotionResponses {
  std::string name = {};  ///< That of a record, or the number of a simulated motion.
  double intensity = 0;   ///< Its own intensity, before it is scaled.
  /// Its share of the suite. Simulated motions that matter to a rate are drawn more often, and weigh less.
  double weight = 0;
  Vector peak_accelerations =
      {};  ///< Its PGA in the direction of each component of the load, before it is scaled.
  std::vector<MotionRun> runs = {};  ///< In rising order of intensity.
};

/// The fragility of one threshold under a suite.
struct SuiteFragility : SampledFragility {
  /// For each motion, the least intensity at which it reaches the threshold or collapses. It is infinite if
  /// there is none up to 10,000 times the motion's own. Stripes give the lowest stripe that fails.
  Vector capacities = {};
  std::optional<AnnualRisk> risk =
      {};  ///< It is there if the options have a hazard, and the fragility gives a rate.
};

/// The result of incremental_dynamic_analysis or multiple_stripe_analysis.
struct SuiteAnalysis {
  std::vector<SuiteFragility> fragilities = {};  ///< For each threshold.
  /// For each threshold, the fragility of each of SuiteOptions::parts. Sampling does not aim at these.
  std::vector<std::vector<SuiteFragility>> by_part = {};
  std::vector<MotionResponses> motions = {};  ///< A random structure meets each record several times.
  std::vector<Index> floors = {};             ///< The quantities that have floor spectra.
  LoadIntensity intensity = {};               ///< The median of the motions' own intensities.
  Numerics numerics = {};                     ///< The time step, and the error that it causes in a peak.
  Index cost = 0;                             ///< The number of time histories.
  /// A suite of records has converged when every record has been run, however wide the intervals are.
  SamplingStatus status = SamplingStatus::converged;
  std::vector<std::string> notes = {};  ///< What a reader of the figures should know.

  /// Returns whether the precision that was asked for is reached, and the figures can be trusted.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }

  /// Stripes: returns the peak of a quantity below which this fraction of the motions stays. A history that
  /// was lost counts as an infinite peak.
  [[nodiscard]] double peak_fractile(Index stripe, Index quantity, double fraction = 0.5) const {
    return fractile_of(stripe, fraction, [&](const MotionRun& run) {
      return std::max(run.highest[quantity], -run.lowest[quantity]);
    });
  }

  /// Stripes: returns that fractile of the spectrum of the quantity `floors[floor]`, at each period.
  [[nodiscard]] Vector floor_spectrum(Index stripe, Index floor, double fraction = 0.5) const {
    Vector spectrum(motions.at(0).runs.at(stripe).floor_spectra.rows());
    for (Index j = 0; j < spectrum.size(); ++j)
      spectrum[j] =
          fractile_of(stripe, fraction, [&](const MotionRun& run) { return run.floor_spectra(j, floor); });
    return spectrum;
  }

  friend std::ostream& operator<<(std::ostream& out, const SuiteAnalysis& analysis) {
    out << std::to_string(analysis.motions.size()) << " motions, " << std::to_string(analysis.cost)
        << " histories: " << name(analysis.status) << '\n';
    for (const SuiteFragility& fragility : analysis.fragilities) {
      if (fragility.risk) {
        out << *fragility.risk;
      } else {
        out << "Threshold " << detail::to_text(fragility.threshold) << '\n';
      }
      if (fragility.lognormal) out << "  " << *fragility.lognormal << '\n';
    }
    for (const std::string& note : analysis.notes) out << note << '\n';
    return out;
  }

 private:
  [[nodiscard]] double fractile_of(Index stripe, double fraction,
                                   const std::function<double(const MotionRun&)>& demand) const {
    constexpr double lost = 1e300;  // An interpolation towards it is still far beyond any demand.
    Vector demands(std::ssize(motions));
    for (Index i = 0; i < demands.size(); ++i) {
      const MotionRun& run = motions[i].runs.at(stripe);
      demands[i] = run.end == MotionRun::End::finished ? demand(run) : lost;
    }
    const double found = detail::fractile_of(demands, fraction);
    return found > std::sqrt(lost) ? std::numeric_limits<double>::infinity() : found;
  }
};

}  // namespace telm
