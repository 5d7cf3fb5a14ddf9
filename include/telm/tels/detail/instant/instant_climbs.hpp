// The design point of a yielding structure at one instant, found from its critical loads. Such a load reaches
// the level at a later instant in two ways: moved there, or left in place, so that the structure keeps a
// residual drift. Each is a start for a climb (see critical/climb.hpp), and the best end is converged.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/critical_finder.hpp"
#include "telm/tels/detail/instant/effort.hpp"

namespace telm::detail {

/// The search for one failure mode. The family, the options and the solver must outlive it.
class InstantClimbs {
 public:
  InstantClimbs(const ResponseFamily& family, const FailureMode& failure_mode, Index instant,
                const ResponseSearchOptions& options, const AnySolver& solver)
      : family_(&family),
        options_(&options),
        goal_(family, failure_mode, {instant, instant}),
        descents_(family, options.max_iterations, solver) {}

  /// Returns the design point, which has not converged if no climb led to one. `critical` is the failure
  /// mode's critical point, or else that of another on the same side.
  ResponseDesignPoint run(const ResponseDesignPoint& critical, const Effort& effort) {
    const Index instant = goal_.watch().last;
    std::vector<Climb> climbs;
    const ClimbOptions options{.radius = critical.beta()};
    climbs.emplace_back(goal_, moved_start(*family_, critical, *family_, instant), options);
    if (instant > critical.probe.point) climbs.emplace_back(goal_, critical.u, options);
    descents_.charge(std::ssize(bundle_of(critical)));
    const Candidate best = best_of(std::move(climbs), effort.far_beta);
    ResponseDesignPoint point{
        {.status = SearchStatus::unreachable, .message = "no start reached the threshold", .u = critical.u},
        goal_.failure_mode().level,
        {goal_.failure_mode().quantity, instant}};
    is_far_ = best.beta > effort.far_beta;
    if (best.found()) {
      DescentGoal goal =
          is_far_ ? DescentGoal::loose(far_tolerance, options_->max_iterations).within(steps_after_move)
                  : effort.goal(options_->tolerance, options_->max_iterations);
      goal.anchored = is_far_ || effort.on_kinks;
      point = descents_.at_instant(goal_.failure_mode(), best.beta * best.u.normalized(), instant, goal);
    }
    point.evaluations = descents_.evaluations();
    return point;
  }

  /// Tells whether the climbs ended so far out that the point has no probability, whatever other starts might
  /// do.
  [[nodiscard]] bool is_far() const { return is_far_; }

 private:
  /// A far point is converged only to this tolerance, which keeps four digits of beta.
  static constexpr double far_tolerance = 1e-4;
  /// A climb beyond the far beta has to give only a start, and stops near the level after so many trials.
  static constexpr Index far_trials = 24;

  /// Runs the climbs to their ends, and returns the nearest.
  Candidate best_of(std::vector<Climb> climbs, double far_beta) {
    PeakTrials trials(*family_, options_->threads);
    Candidate best;
    while (!climbs.empty()) {
      std::vector<PeakRequest> requests;
      double to_beat = best.beta;
      for (const Climb& climb : climbs) {
        requests.push_back(climb.request());
        to_beat = std::min(to_beat, climb.proven_beta());
      }
      descents_.charge(std::ssize(requests));
      trials.evaluate(requests,
                      [&](std::size_t k, PeakTrial trial) { climbs[k].take(std::move(trial), to_beat); });
      for (Climb& climb : climbs) {
        if (climb.trials() >= far_trials && climb.radius() > far_beta && climb.is_near_level()) climb.stop();
        if (!climb.has_ended()) continue;
        if (Candidate found = climb.end(); found.beta < best.beta) best = std::move(found);
      }
      std::erase_if(climbs, [](const Climb& climb) { return climb.has_ended(); });
    }
    return best;
  }

  const ResponseFamily* family_;
  const ResponseSearchOptions* options_;
  PeakGoal goal_;
  PeakDescents descents_;
  bool is_far_ = false;
};

}  // namespace telm::detail
