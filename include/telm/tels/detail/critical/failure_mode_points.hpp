// The last stage of the critical search on one time grid. It runs the search of critical_search.hpp, and
// converges the rough candidates of each failure mode that matters to design points.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "telm/tels/critical_result.hpp"
#include "telm/tels/detail/critical/critical_search.hpp"

namespace telm::detail {

/// Returns the quantity and the level of a design point.
inline FailureMode failure_mode_of(const ResponseDesignPoint& point) {
  return {point.probe.quantity, point.threshold};
}

/// Tells whether the load is random and stationary.
inline bool has_stationary_load(const ResponseFamily& family) {
  return family.has_random_load() && family.median().excitation().is_stationary();
}

/// Tells whether the load is stationary and a time point lies in the second half of the duration. Such a
/// point belongs to the steady state and not to a transient, so it is no worse at the very end.
inline bool is_late(const ResponseFamily& family, Index instant) {
  return has_stationary_load(family) && 2 * instant >= family.time().steps();
}

inline bool is_late(const ResponseFamily& family, const ResponseDesignPoint& point) {
  return is_late(family, point.probe.point);
}

/// A beta below which a failure mode is not expected to have a design point at any instant.
struct FailureModeBound {
  FailureMode failure_mode;
  double beta = 0;
};

/// The design points of the failure modes that matter, and the cost of finding them.
struct FailureModePoints {
  /// Converged points, nearest first; or else one point that says why the search failed.
  std::vector<ResponseDesignPoint> points = {};
  std::vector<FailureModeBound> bounds = {};  ///< One for every failure mode, if the search converged.
  /// The failure modes that would be rivals, but whose descents did not converge.
  std::vector<UnconvergedRival> unconverged = {};
  Index evaluations = 0;  ///< The time histories with a gradient.
  Index probes = 0;       ///< The time histories without a gradient.

  [[nodiscard]] bool converged() const { return points.front().converged(); }

  void sort() {
    std::stable_sort(
        points.begin(), points.end(),
        [](const ResponseDesignPoint& a, const ResponseDesignPoint& b) { return a.beta() < b.beta(); });
  }
};

/// Returns dX/df at a design point. On a kink it is the weighted mean over the bundle.
inline Matrix influence_at(const ResponseFamily& family, const ResponseDesignPoint& point) {
  PeakLimitState limit(family);
  const PeakGoal goal(family, failure_mode_of(point), {point.probe.point, point.probe.point});
  Vector gradient(point.u.size());
  Matrix sum = Matrix::Zero(family.time().points(), family.median().excitation().components());
  for (const auto& [u, weight] : bundle_of(point)) {
    limit.evaluate(goal, u, gradient);
    sum += failure_mode_of(point).side() * weight * limit.influence();
  }
  return sum;
}

/// The critical search and the convergence of its candidates. The family and the options must outlive it.
class FailureModePointSearch {
 public:
  FailureModePointSearch(const ResponseFamily& family, const TailAnalysisOptions& options,
                         const AnySolver& solver)
      : family_(&family),
        options_(&options),
        goal_(DescentGoal::loose(options.search.tolerance, options.search.max_iterations)),
        descents_(family, options.search.max_iterations, solver) {}

  /// Returns the design points. If the response is `odd` in the load, each failure mode stands for its
  /// opposite too. `given` holds the user's starts.
  FailureModePoints run(const std::vector<FailureMode>& failure_modes, bool odd,
                        const std::vector<Vector>& given) {
    Starts starts(*family_, descents_, failure_modes, odd, options_->search);
    CriticalSearch(starts, options_->search.seed,
                   hopping_budget * std::max<Index>(goal_.max_iterations, SearchOptions().max_iterations))
        .run(given);
    std::vector<FailureModeRecord>& records = starts.records();
    std::stable_sort(
        records.begin(), records.end(),
        [](const FailureModeRecord& a, const FailureModeRecord& b) { return a.beta() < b.beta(); });
    FailureModePoints found;
    for (const FailureModeRecord& record : records) {
      if (record.candidates.empty() || !matters(rough_accuracy * record.beta(), found)) break;
      converge(record, found);
      if (!found.converged()) break;
    }
    if (found.points.empty()) found.points.push_back(not_reached(records));
    if (found.converged()) {
      found.sort();
      for (const FailureModeRecord& record : records)
        found.bounds.push_back({record.failure_mode, bound(record, records.front())});
    } else {
      found.points.front().message += advice(records, found.points.front().status);
    }
    found.evaluations = descents_.evaluations();
    found.probes = starts.probes();
    return found;
  }

 private:
  /// Basin hopping may take as many evaluations as three descents that run to the limit on iterations.
  static constexpr Index hopping_budget = 3;
  /// A rough candidate is mostly within 2% of its design point.
  static constexpr double rough_accuracy = 0.98;
  /// The shares of an estimated beta that are taken as its lower bound. They fall with the quality of the
  /// estimate: a descent that settled, one that was cut short, and the scale of the samples alone.
  static constexpr double settled_bound = 0.93, unsettled_bound = 0.85, sampled_bound = 0.7;
  /// This stands in for an infinite scale, so that the ratio of two is never NaN.
  static constexpr double largest_scale = 1e300;
  /// Under a known load the points themselves give first passage, so more of them are converged.
  static constexpr int known_load_points = 8;
  /// Points are distinct if they are further apart than this share of beta. Distinct random loads differ by
  /// whole cycles, while under a known load the local points in the parameters lie close together.
  static constexpr double load_separation = 0.3, parameter_separation = 0.05;
  /// Each try adds one or two known places, so this allows two or more tries for each point wanted.
  static constexpr int known_per_point = 4;
  /// If the best candidate does not converge, one of the next four may stand in, if it is within 1% of its
  /// beta.
  static constexpr double as_good = 1.01;
  static constexpr std::size_t tried_candidates = 5;

  /// Tells whether a point at this beta would be a rival of the first one found.
  static bool matters(double beta, const FailureModePoints& found) {
    return found.points.empty() || is_rival(beta, found.points.front().beta());
  }

  /// Returns a beta below which the failure mode is not expected to have a design point.
  static double bound(const FailureModeRecord& record, const FailureModeRecord& leader) {
    if (!record.candidates.empty())
      return (record.candidates.front().settled ? settled_bound : unsettled_bound) * record.beta();
    return leader.beta() *
           std::max(sampled_bound * record.scale / std::min(leader.scale, largest_scale), 1.0);
  }

  /// Converges the best candidate of a failure mode, and further distinct ones up to `points_per_mode`. A
  /// best point that does not converge is listed as such, unless it is the nearest of all, whose failure
  /// fails the search.
  void converge(const FailureModeRecord& record, FailureModePoints& found) {
    ResponseDesignPoint best = converge_best(record);
    if (best.converged() || found.points.empty()) {
      found.points.push_back(best);
    } else {
      found.unconverged.push_back({best.probe, best.threshold, record.beta(), best.message});
    }
    if (!best.converged()) return;
    if (!is_late(*family_, best.probe.point)) converge_steady(record, found);
    const int wanted =
        std::max(options_->points_per_mode, family_->has_random_load() ? 1 : known_load_points);
    std::vector<Vector> known{record.candidates.front().u, best.u};
    const auto is_known = [&](const Vector& u) {
      const double apart = (family_->has_random_load() ? load_separation : parameter_separation) * u.norm();
      return std::any_of(known.begin(), known.end(),
                         [&](const Vector& one) { return (u - one).norm() < apart; });
    };
    int count = 1;
    for (const Candidate& candidate : record.candidates) {
      if (count == wanted || std::ssize(known) > known_per_point * wanted || !matters(candidate.beta, found))
        return;
      if (is_known(candidate.u) || (family_->has_random_load() && is_shifted(candidate, best))) continue;
      ResponseDesignPoint point = descents_.finish(candidate, goal_);
      const bool is_new = point.converged() && !is_known(point.u);
      known.push_back(candidate.u);
      if (!is_new) continue;
      known.push_back(point.u);
      found.points.push_back(std::move(point));
      ++count;
    }
  }

  /// Converges the best candidate of the steady state, if the load has one. It has the most time to fail in,
  /// even where a transient is nearer.
  void converge_steady(const FailureModeRecord& record, FailureModePoints& found) {
    const auto steady = std::ranges::find_if(
        record.candidates, [&](const Candidate& one) { return is_late(*family_, one.instant); });
    if (steady == record.candidates.end() || !steady->settled) return;
    if (ResponseDesignPoint point = descents_.finish(*steady, goal_); point.converged())
      found.points.push_back(std::move(point));
  }

  /// Tells whether a candidate has about the best point's beta. It is then taken for the same load a little
  /// sooner or later, which is no other way to fail.
  static bool is_shifted(const Candidate& candidate, const ResponseDesignPoint& best) {
    return candidate.beta < (1 + 2 * same_beta) * best.beta();
  }

  /// Converges the best candidate. If that fails or strays to a further point, it tries again from where the
  /// descent stopped, and then from other candidates that are as good.
  ResponseDesignPoint converge_best(const FailureModeRecord& record) {
    ResponseDesignPoint point = descents_.finish(record.candidates.front(), goal_);
    const auto is_open = [&] {
      return point.converged() ? point.beta() > as_good * record.beta()
                               : point.status != SearchStatus::iteration_limit;
    };
    const auto attempt = [&](const Candidate& candidate) {
      if (!is_open() || candidate.beta > as_good * record.beta()) return;
      ResponseDesignPoint other = descents_.finish(candidate, goal_);
      if (other.converged() && other.beta() <= as_good * record.beta()) point = std::move(other);
    };
    if (is_open() && !point.converged())
      attempt(descents_.rough(record.failure_mode, point.u, watch_around(*family_, point.probe.point),
                              out_of_reach));
    for (std::size_t k = 1; k < std::min<std::size_t>(record.candidates.size(), tried_candidates); ++k)
      attempt(record.candidates[k]);
    if (!point.converged()) {
      point.message = "a load with beta near " + to_text(record.beta(), 3) +
                      " reaches the threshold, but the search from it did not converge: " + point.message;
    }
    return point;
  }

  /// Returns the result of a search in which no start reached a level.
  [[nodiscard]] ResponseDesignPoint not_reached(const std::vector<FailureModeRecord>& records) const {
    const auto likelier = [](const FailureModeRecord& a, const FailureModeRecord& b) {
      return a.scale < b.scale;
    };
    const FailureModeRecord& record = *std::min_element(records.begin(), records.end(), likelier);
    const bool cut_short = options_->search.max_iterations < goal_.patience;
    DesignPoint point{.status = cut_short ? SearchStatus::iteration_limit : SearchStatus::unreachable,
                      .message = "no start reached the threshold",
                      .u = Vector::Zero(family_->variables())};
    if (!record.failure.empty()) point.message += " (the last: " + record.failure + ")";
    return {
        std::move(point), record.failure_mode.level, {record.failure_mode.quantity, family_->time().steps()}};
  }

  /// Returns the end of a failed search's message: what was tried, and what the user can change.
  [[nodiscard]] std::string advice(const std::vector<FailureModeRecord>& records, SearchStatus status) const {
    int starts = 0;
    for (const FailureModeRecord& record : records) starts += record.starts;
    const std::string tried =
        ". It tried " + std::to_string(starts) + " starts over all instants, from " +
        (family_->has_random_load() ? "samples of a stronger load and from the linear system"
                                    : "widely spread parameters and from their medians");
    if (status == SearchStatus::iteration_limit) return tried + ". Raise max_iterations";
    if (status == SearchStatus::unreachable) {
      return tried +
             ". Check the units of the threshold and of the load, and that the response has no ceiling " +
             "below the threshold, as the force of a yielding element has";
    }
    return tried +
           ". Try another seed or solver, a larger tolerance or a finer time step, or sample first passage";
  }

  const ResponseFamily* family_;
  const TailAnalysisOptions* options_;
  DescentGoal goal_;
  PeakDescents descents_;
};

}  // namespace telm::detail
