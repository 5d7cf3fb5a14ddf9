// The outer layer of the search for the critical point, which reduces the problem before critical_search.hpp
// works on it. If the response is odd in the load, only one side is searched. A long stationary load is
// searched in a short window, and the point is then moved to the true duration. A response that fails even at
// u = 0 needs just one descent.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/failure_mode_points.hpp"
#include "telm/tels/detail/critical/stationary_window.hpp"

namespace telm::detail {

/// Returns the design point at the opposite threshold, for a response that is odd in the load.
inline ResponseDesignPoint mirrored(const ResponseFamily& family, ResponseDesignPoint point) {
  const auto reverse = [&](Vector& u) {
    if (u.size() > 0) u.tail(family.load_variables()) *= -1;
  };
  reverse(point.u);
  reverse(point.gradient);
  for (BundlePoint& one : point.bundle) reverse(one.u);
  point.threshold = -point.threshold;
  point.evaluations = 0;
  return point;
}

/// Returns a start for the family `to` at `instant`: the load of a design point of `from`, moved in time. The
/// influence function of the gradient is first corrected so that it gives u itself, since a resonant load
/// loses its phase on an error of 1%.
inline Vector moved_start(const ResponseFamily& from, const ResponseDesignPoint& point,
                          const ResponseFamily& to, Index instant) {
  const AnyExcitation excitation = from.at(point.u).excitation();
  const Vector u = from.load_part(point.u);
  Matrix h = influence_at(from, point);
  const Vector along = normals_of(excitation, h);
  const double factor = along.dot(u) / along.squaredNorm();
  h = factor * h + influence_of(excitation, u - factor * along, point.probe.point);
  return to.delayed(point.u, h, instant - point.probe.point);
}

/// The most steps from a point that has only been moved in time. It converges quickly or not at all.
inline constexpr Index steps_after_move = 60;

/// The design points that the critical search has found.
struct CriticalFindings : FailureModePoints {
  /// Whether the response is odd in the load. The points of the second side are then mirror images of the
  /// first's.
  bool odd = false;
};

/// One search for the critical point. The family, the options and the solver must outlive it.
class CriticalFinder {
 public:
  CriticalFinder(const ResponseFamily& family, const TailAnalysisOptions& options, const AnySolver& solver)
      : family_(&family),
        options_(&options),
        solver_(&solver),
        goal_(DescentGoal::loose(options.search.tolerance, options.search.max_iterations)),
        descents_(family, options.search.max_iterations, solver) {}

  /// Returns the design points of the failure modes that matter, nearest first.
  CriticalFindings run(std::vector<FailureMode> failure_modes) {
    if (std::optional<FailureModePoints> failed = from_failed_origin(failure_modes))
      return {std::move(*failed)};
    const bool odd = is_paired(failure_modes) && is_odd(*family_);
    if (odd) failure_modes.resize(failure_modes.size() / 2);
    FailureModePoints found = search(failure_modes, odd, Stretch::all);
    // A transient can be the likeliest way to fail, and yet add little probability beside hours of steady
    // load. So the steady state gets a search of its own.
    if (found.converged() && has_stationary_load(*family_) && !is_late(*family_, found.points.front())) {
      const FailureModePoints steady = search(failure_modes, odd, Stretch::second_half);
      if (steady.converged()) {
        add_steady_points(steady.points, found);
        found.unconverged.insert(found.unconverged.end(), steady.unconverged.begin(),
                                 steady.unconverged.end());
        found.sort();
      } else if (steady.points.front().status != SearchStatus::unreachable) {
        found.points = steady.points;
      }
    }
    found.evaluations = descents_.evaluations();
    found.probes = probes_;
    if (odd && found.converged()) add_mirror_images(found);
    return {std::move(found), odd};
  }

 private:
  /// The part of the duration in which failure counts.
  enum class Stretch { all, second_half };

  /// A window that was too short grows by this factor, so that the failed searches cost a third of the last.
  static constexpr Index window_growth = 4;
  /// A design load has died out if the first fifth of its influence function holds less than this share of
  /// its energy, which changes beta by about 0.1%.
  static constexpr Index early_parts = 5;
  static constexpr double early_energy = 2e-3;
  /// The window's harmonics only approximate the load. If beta rises by more than this factor in the true
  /// duration, the window has misled the search.
  static constexpr double window_error = 1.03;

  [[nodiscard]] Index last() const { return family_->time().steps(); }

  /// Tells whether the second half of the failure modes are the opposites of the first half.
  static bool is_paired(const std::vector<FailureMode>& failure_modes) {
    const auto opposite = [](const FailureMode& a, const FailureMode& b) {
      return a == FailureMode{b.quantity, -b.level};
    };
    const auto middle = failure_modes.begin() + std::ssize(failure_modes) / 2;
    return std::equal(failure_modes.begin(), middle, middle, failure_modes.end(), opposite);
  }

  /// Returns the design point of a response that fails even at u = 0, or nothing if it does not. Beta is then
  /// negative. It is found at the instant at which the history at u = 0 is furthest beyond a level, or, if
  /// that history runs away, at which it first passes one.
  std::optional<FailureModePoints> from_failed_origin(const std::vector<FailureMode>& failure_modes) {
    const bool runs_away = !family_->origin().allFinite();
    std::optional<std::pair<FailureMode, Index>> worst;
    double least = 0;
    for (const FailureMode& failure_mode : failure_modes) {
      const Vector margins = family_->margins(failure_mode);
      for (Index i = 0; i <= last(); ++i) {
        if (!(margins[i] <= least) || (runs_away && worst && i >= worst->second)) continue;
        worst = {failure_mode, i};
        least = runs_away ? 0 : margins[i];
      }
    }
    // This throws, with the time at which the response runs away.
    if (!worst && runs_away)
      static_cast<void>(family_->median().history(Vector::Zero(family_->load_variables())));
    if (!worst) return {};
    const auto [failure_mode, instant] = *worst;
    FailureModePoints found{{descents_.at_instant(failure_mode, Vector::Zero(family_->variables()),
                                                  std::max<Index>(instant, 1), goal_)}};
    if (!found.converged()) {
      found.points.front().message =
          "the threshold is passed at t = " + to_text(family_->time().at(instant)) +
          " with nothing random at work, so failure is all but certain; " + found.points.front().message;
    }
    found.evaluations = descents_.evaluations();
    return found;
  }

  /// Adds the points of the steady state. They replace the late points of their failure modes, unless those
  /// are nearer.
  void add_steady_points(std::vector<ResponseDesignPoint> steady, FailureModePoints& found) const {
    const auto has_nearer = [&](const std::vector<ResponseDesignPoint>& others,
                                const ResponseDesignPoint& point, double share) {
      return is_late(*family_, point) && std::ranges::any_of(others, [&](const ResponseDesignPoint& other) {
               return is_late(*family_, other) && failure_mode_of(other) == failure_mode_of(point) &&
                      other.beta() <= share * point.beta();
             });
    };
    std::erase_if(found.points,
                  [&](const ResponseDesignPoint& point) { return has_nearer(steady, point, 1 + same_beta); });
    std::erase_if(steady,
                  [&](const ResponseDesignPoint& point) { return has_nearer(found.points, point, 1); });
    found.points.insert(found.points.end(), steady.begin(), steady.end());
  }

  /// Searches in a short window if one will do, and otherwise in the whole duration.
  FailureModePoints search(const std::vector<FailureMode>& failure_modes, bool odd, Stretch stretch) {
    std::optional<FailureModePoints> windowed = in_window(failure_modes, odd, stretch);
    return windowed ? std::move(*windowed) : in_whole_duration(failure_modes, odd, stretch);
  }

  /// Runs the search on `family`, which is the true one or a window of it, and adds up the cost.
  FailureModePoints search_on(const ResponseFamily& family, const std::vector<FailureMode>& failure_modes,
                              bool odd, Stretch stretch) {
    // After a lead-in there is no transient to look for.
    const bool from_start = stretch == Stretch::all && family_->earliest() == 0;
    const ResponseFamily watched = from_start ? family : family.in_second_half();
    FailureModePoints found =
        FailureModePointSearch(watched, *options_, *solver_).run(failure_modes, odd, options_->search.starts);
    descents_.charge(found.evaluations);
    probes_ += found.probes;
    return found;
  }

  /// Searches the true duration. A point of the steady state whose load is cut off by the start is then tried
  /// at the very end, where it has the most time.
  FailureModePoints in_whole_duration(const std::vector<FailureMode>& failure_modes, bool odd,
                                      Stretch stretch) {
    FailureModePoints found = search_on(*family_, failure_modes, odd, stretch);
    if (!found.converged()) return found;
    for (ResponseDesignPoint& point : found.points) {
      if (!is_late(*family_, point) || point.probe.point == last() || has_died_out(*family_, point)) continue;
      descents_.charge(std::ssize(bundle_of(point)));
      ResponseDesignPoint at_end =
          descents_.at_instant(failure_mode_of(point), moved_start(*family_, point, *family_, last()), last(),
                               goal_.within(steps_after_move));
      if (at_end.converged() && at_end.beta() < (1 + goal_.aimed_gap) * point.beta())
        point = std::move(at_end);
    }
    found.sort();
    return found;
  }

  /// Searches a long stationary load in a window, which grows until the design load dies out within it. It
  /// returns nothing if no window up to half the duration will do.
  std::optional<FailureModePoints> in_window(const std::vector<FailureMode>& failure_modes, bool odd,
                                             Stretch stretch) {
    const AnyExcitation& excitation = family_->median().excitation();
    if (last() < 2 * shortest_window || !has_stationary_load(*family_) || !options_->search.starts.empty())
      return {};
    // The first window suits the decay of the structure at rest. Without linear damping that never decays,
    // and says nothing of the structure in motion, so a default is taken.
    Index steps = 2 * shortest_window;
    if (descents_.linearise(failure_modes.front(), Vector::Zero(family_->variables()), last())) {
      const Index linear = window_steps(descents_.influence(), last());
      if (linear < last()) steps = linear;
    }
    for (; 2 * steps <= last(); steps *= window_growth) {
      const std::optional<AnyExcitation> load = stationary_window(excitation, steps);
      if (!load) return {};
      const ResponseFamily window = family_->with_excitation(*load);
      FailureModePoints found = search_on(window, failure_modes, odd, stretch);
      if (found.converged() && has_died_out(window, found.points.front()) && lift(window, found))
        return found;
    }
    return {};
  }

  /// Tells whether the design load is negligible near the start of the duration, so that more time would not
  /// lower beta. That is taken to hold for any point that is not late.
  static bool has_died_out(const ResponseFamily& window, const ResponseDesignPoint& point) {
    if (!is_late(window, point)) return true;
    const Matrix h =
        influence_of(window.at(point.u).excitation(), window.load_part(point.u), point.probe.point);
    return h.topRows(point.probe.point / early_parts).squaredNorm() < early_energy * h.squaredNorm();
  }

  /// Moves the window's points to the true duration and converges them there. It returns false if the nearest
  /// does not converge to about the same beta.
  bool lift(const ResponseFamily& window, FailureModePoints& found) {
    std::vector<ResponseDesignPoint> lifted;
    for (const ResponseDesignPoint& point : found.points) {
      const Index instant = is_late(window, point) ? last() : point.probe.point;
      descents_.charge(std::ssize(bundle_of(point)));
      const Index slack = peak_slack(window.time());
      const Candidate near = descents_.rough(
          failure_mode_of(point), moved_start(window, point, *family_, instant),
          {std::max<Index>(instant - slack, 1), std::min(instant + slack, last())}, out_of_reach);
      ResponseDesignPoint whole = near.found() ? descents_.finish(near, goal_) : ResponseDesignPoint();
      if (lifted.empty() && !(whole.converged() && whole.beta() < window_error * point.beta())) return false;
      if (whole.converged()) {
        lifted.push_back(std::move(whole));
      } else {
        found.unconverged.push_back({{point.probe.quantity, instant},
                                     point.threshold,
                                     point.beta(),
                                     near.found() ? whole.message : near.failure});
      }
    }
    found.points = std::move(lifted);
    found.sort();
    return true;
  }

  /// Adds the points and the bounds of the opposite side of an odd response.
  void add_mirror_images(FailureModePoints& found) const {
    for (std::size_t k = 0, count = found.points.size(); k < count; ++k)
      found.points.push_back(mirrored(*family_, found.points[k]));
    for (std::size_t k = 0, count = found.unconverged.size(); k < count; ++k)
      found.unconverged.emplace_back(UnconvergedRival(found.unconverged[k])).threshold *= -1;
    for (std::size_t k = 0, count = found.bounds.size(); k < count; ++k) {
      const auto [failure_mode, beta] = found.bounds[k];
      found.bounds.push_back({{failure_mode.quantity, -failure_mode.level}, beta});
    }
    found.sort();
  }

  const ResponseFamily* family_;
  const TailAnalysisOptions* options_;
  const AnySolver* solver_;
  DescentGoal goal_;
  PeakDescents descents_;
  Index probes_ = 0;
};

}  // namespace telm::detail
