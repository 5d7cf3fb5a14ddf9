// Descents on the limit state of a response's peak over time (peak_limit_state.hpp), one at a time. A rough
// descent only shows where a start leads, and is cut short as soon as that is clear. A final descent holds
// the instant fixed and converges.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "telm/reliability/any_solver.hpp"
#include "telm/reliability/search.hpp"
#include "telm/tels/detail/critical/peak_limit_state.hpp"
#include "telm/tels/detail/critical/splice.hpp"
#include "telm/tels/response_design_point.hpp"

namespace telm::detail {

/// The point at which a rough descent or a climb ended.
struct Candidate {
  FailureMode failure_mode = {};
  double beta = out_of_reach;            ///< The estimate of beta; out_of_reach if the level was not reached.
  Vector u = {};                         ///< The trial that gave that estimate.
  Index instant = 0;                     ///< The time point of its peak.
  Watch watch = {};                      ///< The time points over which the peak was taken.
  double power = 1;                      ///< Near u, the reach 1 - g / g(0) grows as this power of |u|.
  Vector history = {};                   ///< The quantity times the side, up to the instant.
  std::optional<AnySolver> solver = {};  ///< The solver, with what it has learnt of the curvature.
  DescentEnd end = DescentEnd::other;    ///< Why the descent stopped, if it found nothing.
  std::string failure = {};              ///< The message for the user in that case.
  bool settled = false;                  ///< Whether beta had stopped falling when the descent ended.
  std::optional<DesignLoad> load = {};   ///< The load in time, once a variation has needed it.
  int number = 0;  ///< The start that led to it, which tells it from the others of its failure mode.

  [[nodiscard]] bool found() const { return beta < out_of_reach; }
  /// Tells whether the response hardly grows with the load.
  [[nodiscard]] bool levels_off() const {
    constexpr double least_power = 0.3;
    return power < least_power;
  }
};

/// Runs descents on the peaks of one family, and counts their evaluations. It holds a workspace, so it serves
/// one thread.
class PeakDescents {
 public:
  PeakDescents(const ResponseFamily& family, Index max_iterations, AnySolver solver)
      : family_(&family),
        limit_(family),
        max_iterations_(max_iterations),
        solver_(std::move(solver)),
        is_elastic_(family.is_elastic()) {}

  [[nodiscard]] Index evaluations() const { return evaluations_; }
  /// Adds evaluations that were made elsewhere to the count.
  void charge(Index evaluations) { evaluations_ += evaluations; }

  /// Returns the gradient of the quantity times its side at one instant, or nothing if it is 0 or cannot be
  /// evaluated.
  std::optional<Vector> linearise(const FailureMode& failure_mode, const Vector& u, Index instant) {
    ++evaluations_;
    const std::optional<Iterate> at = search_of(failure_mode, {instant, instant}).evaluate(u);
    return at ? std::optional<Vector>(-at->gradient) : std::nullopt;
  }

  /// Returns the gradient of the last evaluation with respect to the load, times the side.
  [[nodiscard]] const Matrix& influence() const { return limit_.influence(); }

  /// Descends roughly on the peak within `watch`. The descent is given up once it is seen to end well above
  /// the beta `to_beat`.
  Candidate rough(const FailureMode& failure_mode, const Vector& start, const Watch& watch, double to_beat) {
    Candidate found{.failure_mode = failure_mode, .watch = watch};
    Search search = search_of(failure_mode, watch);
    Descent descent = search.start(solver_, start);
    search.follow(descent, rough_tolerance, max_iterations_, [&] {
      note_nearest(descent, found);
      const Progress& progress = descent.progress;
      // While the solver is away from the limit, only its tangent plane shows where it is heading.
      const double heading = std::min(progress.beta(), std::max(descent.distance(), descent.point.u.norm()));
      found.settled =
          progress.fall(patience) <= settled_fall && heading >= (1 - 2 * settled_fall) * progress.beta();
      found.settled = found.settled || (!is_elastic_ && has_arrived(descent, heading, to_beat));
      return found.settled || progress.trials() >= most_trials || is_beaten(progress, heading, to_beat);
    });
    note_nearest(descent, found);
    found.settled = found.settled || descent.point.converged();
    if (found.beta < (1 - settled_fall) * to_beat) verify(search, descent, found);
    evaluations_ += search.evaluations();
    found.solver = std::move(descent.solver);
    if (found.found() && found.levels_off() && watch.interpolates)
      return rough(failure_mode, found.u, {watch.first, watch.last, false}, to_beat);
    if (found.found()) return found;
    found.end = descent.end;
    found.failure =
        descent.end == DescentEnd::given_up ? "no step reached the threshold" : descent.point.message;
    return found;
  }

  /// Returns a candidate whose beta is only an estimate, after moving it along its ray onto the limit. Where
  /// the response levels off, a trial just short of the limit can be far from any that passes it.
  Candidate confirmed(Candidate candidate) {
    // A third of the share by which two points must differ.
    constexpr double precision = 1e-3;
    if (candidate.levels_off()) candidate.watch.interpolates = false;
    Search search = search_of(candidate.failure_mode, candidate.watch);
    const Evaluate evaluate = [&](Vector u) { return search.evaluate(std::move(u)); };
    std::optional<Iterate> passing =
        evaluate((1 + precision / 2) * candidate.beta * candidate.u.normalized());
    if (passing) passing = Rays(search.origin_value()).onto_limit(*passing, precision, evaluate);
    candidate.beta = out_of_reach;
    if (passing) note(*passing, passing->u.norm(), candidate);
    evaluations_ += search.evaluations();
    return candidate;
  }

  /// Converges a candidate to a design point. The peak is first left free to move until its instant settles,
  /// and is then held there.
  ResponseDesignPoint finish(Candidate candidate, const DescentGoal& goal) {
    // While the peak is free only its instant is sought, so a residual of ten times the goal's will do.
    constexpr double free_residuals = 10;
    const Index before = evaluations_;
    AnySolver solver = candidate.solver.value_or(solver_);
    if (!candidate.levels_off() && candidate.instant > candidate.watch.first &&
        candidate.instant < candidate.watch.last) {
      Search search = search_of(candidate.failure_mode, candidate.watch);
      Descent descent = search.start(solver, candidate.u);
      search.follow(descent, free_residuals * goal.residual, goal.max_iterations, [&] {
        note_nearest(descent, candidate);
        return descent.progress.fall(2 * goal.patience) <= 2 * goal.settled ||
               descent.progress.trials() >= most_trials;
      });
      note_nearest(descent, candidate);
      evaluations_ += search.evaluations();
      solver = std::move(descent.solver);
    }
    ResponseDesignPoint point =
        at_instant(candidate.failure_mode, candidate.u, candidate.instant, goal, solver);
    point.evaluations = evaluations_ - before;
    return point;
  }

  /// Descends at a fixed instant. If it converges, its load passes the level by at most the goal's precision.
  /// `learnt` is a solver that already knows the curvature there.
  ResponseDesignPoint at_instant(const FailureMode& failure_mode, const Vector& start, Index instant,
                                 const DescentGoal& goal, const std::optional<AnySolver>& learnt = {}) {
    Search search = search_of(failure_mode, {instant, instant});
    Descent descent = search.start(learnt.value_or(solver_), start);
    search.converge(descent, solver_, goal);
    search.pass_limit(descent, goal.precision);
    evaluations_ += descent.point.evaluations = search.evaluations();
    return {descent.point,
            failure_mode.level,
            {failure_mode.quantity, instant},
            family_->origin()(instant, failure_mode.quantity)};
  }

 private:
  /// The residual at which a rough descent stops. It is enough to tell local points apart.
  static constexpr double rough_tolerance = 3e-3;
  /// A rough descent has settled once beta falls by less than this share in `patience` trials. It is half the
  /// share by which two points must differ.
  static constexpr double settled_fall = 1.5e-3;
  static constexpr Index patience = 8;
  /// No rough descent takes more trials than this, which is a tenth of the usual budget of the search.
  static constexpr Index most_trials = 150;
  /// Below this residual a descent is near a stationary point, where beta has no more than a few times the
  /// square of the residual left to fall.
  static constexpr double near_residual = 0.05, fall_per_squared_residual = 5;
  /// After n trials, a descent's excess over its final beta is mostly below this number over n^2.
  static constexpr double excess_bound = 40;
  /// A descent is expected to fall by no more than so many times its fall in the last `patience` trials.
  static constexpr double falls_left = 3;
  /// After so many trials, a descent that is still 15% above the beta to beat is given up in any case.
  static constexpr double late_trials = 50, late_excess = 1.15;
  /// An estimate of beta is confirmed by a trial that passes the limit at most 0.5% further out.
  static constexpr double verified = 1.005;

  /// Tells whether a descent is so near a stationary point that it cannot get below `to_beat`. `heading` is
  /// the beta towards which it is moving. The test does not hold in resonance, where beta falls slowly over a
  /// long way, so it is not used on elastic structures.
  static bool has_arrived(const Descent& descent, double heading, double to_beat) {
    const double residual = descent.point.residual;
    const double beta = descent.progress.beta();
    return residual < near_residual && descent.progress.fall(2) <= 2 * settled_fall &&
           heading >= (1 - settled_fall) * beta &&
           beta * (1 - fall_per_squared_residual * residual * residual) > (1 - settled_fall) * to_beat;
  }

  /// Tells whether a descent is too far above `to_beat`, for the trials that it has had, to get below it.
  static bool is_beaten(const Progress& progress, double heading, double to_beat) {
    const double trials = static_cast<double>(progress.trials());
    const double excess = heading / to_beat - 1;
    if (excess > excess_bound / (trials * trials) &&
        (excess > falls_left * progress.fall(patience) || !progress.nearest()))
      return true;
    return trials > late_trials && progress.beta() > late_excess * to_beat;
  }

  /// Returns a search on the peak of a failure mode within a range of time points.
  Search search_of(const FailureMode& failure_mode, const Watch& watch) {
    const PeakGoal goal(*family_, failure_mode, watch);
    return {[this, goal](const Vector& u, Vector& gradient) { return limit_.evaluate(goal, u, gradient); },
            goal.origin_value()};
  }

  /// Confirms a new lowest beta along its ray, and corrects the candidate if it does not hold. Where the
  /// response levels off, a trial just short of the limit can be far from any that passes it.
  void verify(Search& search, const Descent& descent, Candidate& found) const {
    const Rays rays(search.origin_value());
    const std::optional<Iterate>& nearest = descent.progress.nearest();
    const std::optional<Iterate>& beyond = descent.progress.beyond();
    if (is_elastic_ || !nearest || (beyond && beyond->u.norm() <= verified * found.beta)) return;
    const Evaluate evaluate = [&](Vector u) { return search.evaluate(std::move(u)); };
    std::optional<Iterate> passing = evaluate(verified * found.beta / nearest->u.norm() * nearest->u);
    if (passing && rays.is_beyond(*passing)) return;
    passing = rays.onto_limit(*nearest, rough_tolerance, evaluate);
    if (beyond && (!passing || beyond->u.norm() < passing->u.norm())) passing = beyond;
    found.beta = out_of_reach;
    found.settled = false;
    if (passing) passing = evaluate(passing->u);
    if (passing) note(*passing, passing->u.norm(), found);
  }

  /// Updates the candidate if the descent has a lower beta. The instant and the history are those of the last
  /// trial, which is mostly the one that gave that beta.
  void note_nearest(const Descent& descent, Candidate& found) const {
    const std::optional<Iterate>& nearest = descent.progress.nearest();
    if (nearest && descent.progress.beta() < found.beta) note(*nearest, descent.progress.beta(), found);
  }

  void note(const Iterate& trial, double beta, Candidate& found) const {
    found.beta = beta;
    found.u = trial.u;
    found.power =
        -trial.gradient.dot(trial.u) / PeakGoal(*family_, found.failure_mode, found.watch).origin_value();
    found.instant = limit_.instant();
    found.history = found.failure_mode.side() * limit_.history().head(found.instant + 1);
  }

  const ResponseFamily* family_;
  PeakLimitState limit_;
  Index max_iterations_;
  AnySolver solver_;
  bool is_elastic_;
  Index evaluations_ = 0;
};

}  // namespace telm::detail
