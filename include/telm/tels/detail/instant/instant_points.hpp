// The design points that tail_analysis needs at one instant, by default the end: those of every failure mode
// that can matter there. The critical search has bounded each failure mode's beta from below, over all
// instants. That bound screens out the far failure modes. And a point at the instant that is as near as the
// critical point must be the nearest, so it needs no further starts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/critical_answers.hpp"
#include "telm/tels/detail/instant/instant_climbs.hpp"

namespace telm::detail {

/// The failure modes of one threshold, and their design points at the instant. An argument `m` is the index
/// of a failure mode. The threshold's own side is that of its sign, as against the opposite side of a
/// two-sided barrier.
struct InstantPoints {
  /// The failure modes, with those of the threshold's own side first.
  std::vector<FailureMode> failure_modes;
  /// The result of the critical search, if there was one.
  std::optional<CriticalFindings> critical;
  /// The point of each failure mode, or nothing where it has not been searched.
  std::vector<std::optional<ResponseDesignPoint>> points = {};
  /// The evaluations of starts whose points were not kept, for each failure mode.
  std::vector<Index> wasted = {};

  [[nodiscard]] bool has_critical_point() const { return critical && critical->converged(); }
  [[nodiscard]] bool is_own_side(std::size_t m) const {
    return failure_modes[m].level == failure_modes.front().level;
  }
  /// Tells whether a failure mode's point follows from the opposite side's by symmetry.
  [[nodiscard]] bool is_mirror_image(std::size_t m) const {
    return critical && critical->odd && !is_own_side(m);
  }

  /// Returns the lower bound on a failure mode's beta, or -infinity if there is none.
  [[nodiscard]] double bound(std::size_t m) const {
    if (has_critical_point()) {
      for (const FailureModeBound& known : critical->bounds) {
        if (known.failure_mode == failure_modes[m]) return known.beta;
      }
    }
    return -out_of_reach;
  }

  /// Returns the failure mode of the threshold's own side that is expected to be the nearest.
  [[nodiscard]] std::size_t leader() const {
    std::size_t best = 0;
    for (std::size_t m = 1; m < failure_modes.size() && is_own_side(m); ++m)
      best = bound(m) < bound(best) ? m : best;
    return best;
  }

  /// Tells whether the limit surface has kinks, as it has if a yielding structure's critical point lies on
  /// one.
  [[nodiscard]] bool is_on_kinks(const ResponseFamily& family) const {
    return critical && has_critical_point() && !critical->points.front().bundle.empty() &&
           !family.is_elastic();
  }

  /// Returns the lowest beta so far on the threshold's own side.
  [[nodiscard]] double beta() const {
    double least = out_of_reach;
    for (std::size_t m = 0; m < failure_modes.size() && is_own_side(m); ++m) {
      if (const std::optional<ResponseDesignPoint>& point = points[m]; point && point->converged())
        least = std::min(least, point->beta());
    }
    return least;
  }
};

/// Finds the points at the instant for all thresholds. The family, the options and the solver must outlive
/// it.
class InstantSearch {
 public:
  /// With `every_point`, a failure mode is searched even if no figure needs it, unless the nearest point is
  /// on a kink.
  InstantSearch(const ResponseFamily& family, Sweep sweep, const ResponseSearchOptions& options,
                const AnySolver& solver, bool every_point)
      : family_(&family),
        sweep_(std::move(sweep)),
        options_(&options),
        solver_(&solver),
        instant_(resolve_probe(family.median(), {.point = options.probe.point}).point),
        every_point_(every_point) {}

  /// Fills in the points. It first tries the critical points themselves. Then it searches in rounds, with one
  /// sweep over the thresholds for each quantity, until no failure mode is wanted.
  void run(std::vector<InstantPoints>& thresholds) const {
    const int threads = Threads(options_->threads).count();
    parallel_for(threads, std::ssize(thresholds), [&](Index k) { from_critical_points(thresholds[k]); });
    for (bool first = true;; first = false) {
      std::vector<std::vector<Slot>> groups(family_->quantities());
      for (InstantPoints& one : thresholds) {
        for (const std::size_t m : next_failure_modes(one, first))
          groups[one.failure_modes[m].quantity].push_back({&one, m});
      }
      std::erase_if(groups, [](const std::vector<Slot>& group) { return group.empty(); });
      if (groups.empty() && !first) break;
      if (groups.size() == 1) {
        sweep(groups.front(), threads);
      } else {
        parallel_for(threads, std::ssize(groups), [&](Index k) { sweep(groups[k], 1); });
      }
    }
    for (InstantPoints& one : thresholds) {
      for (std::size_t m = 0; m < one.failure_modes.size(); ++m) {
        if (!one.is_mirror_image(m)) continue;
        if (const std::optional<ResponseDesignPoint>& own = one.points[m - one.failure_modes.size() / 2])
          one.points[m] = mirrored(*family_, *own);
      }
    }
  }

 private:
  /// Beyond this beta, whose probability is 2e-33, the first point found will do.
  static constexpr double least_far_beta = 12;
  /// The steps after which a start that has never come near the limit is given up. First passage does not
  /// depend on it, since the critical point is known.
  static constexpr Index patience = 100;

  /// One failure mode at one threshold.
  struct Slot {
    InstantPoints* threshold;
    std::size_t failure_mode;
  };

  /// Returns the failure modes to search in the next round. The first round takes only the leader's quantity,
  /// since its beta screens out others. On kinks, where a search is costly, every round takes only one
  /// quantity.
  [[nodiscard]] std::vector<std::size_t> next_failure_modes(const InstantPoints& one, bool first) const {
    std::vector<std::size_t> wanted;
    for (std::size_t m = 0; m < one.failure_modes.size(); ++m) {
      if (is_wanted(one, m)) wanted.push_back(m);
    }
    if (wanted.empty() || !one.has_critical_point() || (!first && !one.is_on_kinks(*family_))) return wanted;
    const auto nearer = [&](std::size_t a, std::size_t b) { return one.bound(a) < one.bound(b); };
    const std::size_t next = first ? one.leader() : *std::min_element(wanted.begin(), wanted.end(), nearer);
    std::erase_if(wanted, [&](std::size_t m) {
      return one.failure_modes[m].quantity != one.failure_modes[next].quantity;
    });
    return wanted;
  }

  /// Tells whether a failure mode still has to be searched.
  [[nodiscard]] bool is_wanted(const InstantPoints& one, std::size_t m) const {
    if (one.points[m] || one.is_mirror_image(m)) return false;
    if (!one.has_critical_point()) return true;
    const std::optional<ResponseDesignPoint>& lead = one.points[one.leader()];
    if (lead && !lead->converged()) return false;
    if (every_point_ && (!lead || lead->bundle.empty())) return true;
    // The opposite side adds to the stationary formulas of first passage, and to nothing else.
    const bool counts =
        one.is_own_side(m) || (family_->parameters() == 0 && family_->median().excitation().is_stationary());
    return counts && is_rival(one.bound(m), one.beta()) &&
           !(one.is_on_kinks(*family_) && follows_far_failure_mode(one, m));
  }

  /// Tells whether a failure mode that was expected to be nearer than this one has turned out to be no rival
  /// of the nearest.
  static bool follows_far_failure_mode(const InstantPoints& one, std::size_t m) {
    for (std::size_t other = 0; other < one.failure_modes.size() && one.is_own_side(other); ++other) {
      const std::optional<ResponseDesignPoint>& point = one.points[other];
      if (point && one.bound(other) <= one.bound(m) &&
          !(point->converged() && is_rival(point->beta(), one.beta())))
        return true;
    }
    return false;
  }

  /// Converges each critical point that is at the instant, or that can be moved there because the load is
  /// stationary. The result is kept if it is as near as the critical point.
  void from_critical_points(InstantPoints& one) const {
    one.points.resize(one.failure_modes.size());
    one.wasted.resize(one.failure_modes.size());
    if (!one.critical || !one.has_critical_point()) return;
    PeakDescents descents(*family_, options_->max_iterations, *solver_);
    const DescentGoal goal =
        DescentGoal::of(options_->tolerance, options_->max_iterations).within(2 * steps_after_move);
    for (std::size_t m = 0; m < one.failure_modes.size(); ++m) {
      const std::vector<ResponseDesignPoint>& known = one.critical->points;
      const auto own = std::find_if(known.begin(), known.end(), [&](const ResponseDesignPoint& point) {
        return failure_mode_of(point) == one.failure_modes[m] &&
               (point.probe.point == instant_ || (is_late(*family_, point) && instant_ > point.probe.point));
      });
      if (own == known.end() || one.is_mirror_image(m)) continue;
      const bool is_there = own->probe.point == instant_;
      ResponseDesignPoint point = descents.at_instant(
          one.failure_modes[m], is_there ? own->u : moved_start(*family_, *own, *family_, instant_), instant_,
          goal);
      if (!point.converged() && is_there && !own->bundle.empty()) {
        const Index spent = point.evaluations;
        point = *own;
        point.evaluations = spent;
      }
      if (point.converged() && point.beta() <= own->beta() + same_beta * std::abs(own->beta())) {
        one.points[m] = std::move(point);
      } else {
        one.wasted[m] += point.evaluations;
      }
    }
  }

  /// Returns how much work the search of a threshold's failure mode deserves, given its critical point.
  [[nodiscard]] Effort effort_of(const Slot& slot) const {
    return {.far_beta = std::max(least_far_beta, 2 * slot.threshold->bound(slot.failure_mode)),
            .on_kinks = slot.threshold->is_on_kinks(*family_),
            .patience = patience};
  }

  /// Finds a yielding structure's point from its critical load. It leaves the slot empty if that cannot be
  /// done, or fails where other starts may succeed.
  void climb(const Slot& slot) const {
    InstantPoints& one = *slot.threshold;
    if (!one.critical || !one.has_critical_point() || family_->is_elastic() || !family_->has_random_load() ||
        !options_->starts.empty() || instant_ == 0)
      return;
    const FailureMode& failure_mode = one.failure_modes[slot.failure_mode];
    const std::vector<ResponseDesignPoint>& known = one.critical->points;
    auto from = std::ranges::find(known, failure_mode, failure_mode_of);
    if (from == known.end())
      from = std::ranges::find(known, failure_mode.level, &ResponseDesignPoint::threshold);
    if (from == known.end() || !(from->beta() > 0) || !(family_->margins(failure_mode)[instant_] > 0)) return;
    InstantClimbs climbs(*family_, failure_mode, instant_, *options_, *solver_);
    ResponseDesignPoint point = climbs.run(*from, effort_of(slot));
    if (point.converged() || climbs.is_far()) {
      one.points[slot.failure_mode] = std::move(point);
    } else {
      one.wasted[slot.failure_mode] += point.evaluations;
    }
  }

  /// Searches the slots, which must all be of one quantity. Those that climb() leaves take one sweep over
  /// their levels.
  void sweep(std::vector<Slot> slots, int threads) const {
    for_each_search(threads, std::ssize(slots), [&](Index k) { climb(slots[k]); });
    std::erase_if(slots,
                  [](const Slot& slot) { return slot.threshold->points[slot.failure_mode].has_value(); });
    if (slots.empty()) return;
    std::vector<double> levels;
    bool bounded = true;
    Effort effort{.far_beta = 0, .on_kinks = true, .patience = patience};
    for (const Slot& slot : slots) {
      const double level = slot.threshold->failure_modes[slot.failure_mode].level;
      bounded = bounded && slot.threshold->has_critical_point();
      effort.far_beta = std::max(effort.far_beta, effort_of(slot).far_beta);
      effort.on_kinks = effort.on_kinks && effort_of(slot).on_kinks;
      if (std::find(levels.begin(), levels.end(), level) == levels.end()) levels.push_back(level);
    }
    ResponseSearchOptions options = *options_;
    options.probe = {slots.front().threshold->failure_modes[slots.front().failure_mode].quantity, instant_};
    options.threads = threads;
    std::vector<ResponseDesignPoint> found;
    try {
      found = sweep_(levels, options, bounded ? effort : Effort());
    } catch (const StepFailure& failure) {  // The history at u = 0 passes the level and then runs away.
      if (!bounded) throw;
      for (const double level : levels) found.push_back({{.message = failure.what()}, level, options.probe});
    }
    for (const auto& [one, m] : slots)
      one->points[m] =
          found[std::find(levels.begin(), levels.end(), one->failure_modes[m].level) - levels.begin()];
    if (family_->is_elastic())
      parallel_for(threads, std::ssize(slots), [&](Index k) { challenge(slots[k]); });
  }

  /// Lets the critical load, moved to the instant, compete with the point of the sweep. That is of use where
  /// the load is as strong at the instant as at the critical one, which shows in the reach of the moved load.
  void challenge(const Slot& slot) const {
    constexpr double least_reach = 0.7;
    InstantPoints& one = *slot.threshold;
    std::optional<ResponseDesignPoint>& point = one.points[slot.failure_mode];
    if (!point || !one.critical || !one.has_critical_point() || !family_->has_random_load() || instant_ == 0)
      return;
    const FailureMode& failure_mode = one.failure_modes[slot.failure_mode];
    const auto own = std::ranges::find(one.critical->points, failure_mode, failure_mode_of);
    if (own == one.critical->points.end() ||
        (point->converged() && point->beta() <= (1 + same_beta) * own->beta()))
      return;
    const Vector start = moved_start(*family_, *own, *family_, instant_);
    PeakLimitState limit(*family_);
    const PeakGoal goal(*family_, failure_mode, {instant_, instant_});
    const PeakTrial trial = peak_trial(limit, {&goal, &start});
    one.wasted[slot.failure_mode] += 2;
    if (!trial.at || !(trial.at->value < (1 - least_reach) * goal.origin_value())) return;
    ResponseDesignPoint other =
        PeakDescents(*family_, options_->max_iterations, *solver_)
            .at_instant(failure_mode, start, instant_,
                        DescentGoal::of(options_->tolerance, options_->max_iterations));
    if (other.converged() && is_better(other, *point)) std::swap(other, *point);
    one.wasted[slot.failure_mode] += other.evaluations;
  }

  const ResponseFamily* family_;
  Sweep sweep_;
  const ResponseSearchOptions* options_;
  const AnySolver* solver_;
  Index instant_;
  bool every_point_;
};

}  // namespace telm::detail
