// The first-order reliability method, on any limit state.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/reliability/detail/search.hpp"
#include "telm/reliability/detail/wide_probe.hpp"
#include "telm/reliability/hlrf.hpp"
#include "telm/reliability/limit_state.hpp"
#include "telm/reliability/quasi_newton.hpp"

namespace telm {

/// A start at this distance from the origin, in a seeded direction.
inline Vector random_start(Index dimension, double distance, std::uint64_t seed, std::uint64_t number = 0) {
  const Vector u =
      RandomStream(seed).normals(number, detail::check_count("random_start", "dimension", dimension));
  return detail::check_non_negative("random_start", "distance", distance) / u.norm() * u;
}

namespace detail {
template <LimitState G>
Search search_of(G& limit, const SearchOptions& options) {
  check_search(options.tolerance, options.max_iterations);
  check_count("design_point", "the limit state's dimension", limit.dimension());
  return {
      [&limit](const Vector& u, Vector& gradient) { return telm::value_and_gradient(limit, u, gradient); },
      std::numeric_limits<double>::quiet_NaN()};
}
}  // namespace detail

/// One descent from one start. It may end on a design point that is only local, or on a saddle.
template <LimitState G, DesignPointSolver Solver = QuasiNewton>
DesignPoint local_design_point(G limit, const Vector& start, const SearchOptions& options = {},
                               const Solver& solver = Solver()) {
  detail::Search search = detail::search_of(limit, options);
  detail::check_size("local_design_point", "start", start.size(), limit.dimension());
  detail::check_all_finite("local_design_point", "start", start);
  if (start.squaredNorm() > 0) search.evaluate(Vector::Zero(start.size()));  // For the sign of beta.
  detail::Descent descent = search.start(solver, start);
  search.converge(descent, solver, detail::Goal::of(options.tolerance, options.max_iterations));
  descent.point.evaluations = search.evaluations();
  return descent.point;
}

namespace detail {

/// The descents of one search on a limit state, and the distinct points that they have converged to.
class NearestPointSearch {
 public:
  NearestPointSearch(Search search, WideProbe probe, const SearchOptions& options, const AnySolver& solver)
      : search_(std::move(search)), probe_(std::move(probe)), options_(options), solver_(solver) {}

  DesignPoint run() {
    enter(Vector::Zero(probe_.dimension()));
    for (int restart = 0; restart < 6 && !best_.converged(); ++restart)
      enter(random(0.5 * (1 << restart / 2)));
    // A search that the caller's limit on iterations has cut short is not carried on by other means.
    if (best_.status == SearchStatus::iteration_limit && best_.iterations < goal().patience)
      return search_.finish(best_);
    if (!best_.converged() || best_.u.norm() > options_.tolerance) follow_probe();
    for (int restart = 0; restart < 3; ++restart) {
      if (const std::optional<Vector> nearer = search_.nearer_than(best_)) enter(*nearer / (1 + restart));
    }
    DesignPoint nearest = search_.finish(best_);
    if (!nearest.converged()) return nearest;
    for (const DesignPoint& point : points_) {
      if (!is_same_point(point, best_) && is_rival(point.u.norm(), best_.u.norm()))
        nearest.rivals.push_back(point);
    }
    std::stable_sort(nearest.rivals.begin(), nearest.rivals.end(),
                     [](const DesignPoint& a, const DesignPoint& b) { return a.u.norm() < b.u.norm(); });
    return nearest;
  }

 private:
  static constexpr int most_fruitless_starts = 6;
  /// A sphere has no end of design points.
  static constexpr std::size_t most_points = 16;

  [[nodiscard]] Goal goal() const { return Goal::of(options_.tolerance, options_.max_iterations); }
  Vector random(double distance) {
    return random_start(probe_.dimension(), distance, options_.seed, draws_++);
  }

  DesignPoint descend(const Vector& start) {
    const Index before = search_.evaluations();
    Descent descent = search_.start(solver_, start);
    search_.converge(descent, solver_, goal());
    descent.point.evaluations = search_.evaluations() - before;
    return descent.point;
  }

  [[nodiscard]] bool is_new(const DesignPoint& point) const {
    return point.converged() && !is_among(point, points_);
  }

  /// Whether the start led to a new point. That is pushed aside, which a saddle does not survive.
  bool enter(const Vector& start) {
    DesignPoint point = descend(start);
    if (is_new(point) && start.size() > 1 && point.u.norm() > options_.tolerance) {
      DesignPoint pushed = descend(point.u + random(0.1 * point.u.norm()));
      if (is_better(pushed, point)) point = std::move(pushed);
    }
    if (best_.u.size() == 0 || is_better(point, best_)) best_ = point;
    if (!is_new(point)) return false;
    points_.push_back(std::move(point));
    return true;
  }

  /// Descends from the failures that the known points do not explain. If nothing is known, the probe widens
  /// until something fails.
  void follow_probe() {
    const bool known = best_.converged();
    std::vector<Vector> failures =
        probe_.failures(known ? best_.u.norm() / probe_depth : 1, search_.origin_value());
    for (double scale = 2; !known && failures.empty() && scale <= 64; scale *= 2)
      failures = probe_.failures(scale, search_.origin_value());
    int fruitless = 0;
    for (const Vector& failure : failures) {
      if (fruitless == most_fruitless_starts || points_.size() >= most_points) return;
      if (is_explained(failure, points_)) continue;
      const std::optional<Iterate> edge =
          search_.evaluate(probe_.onto_limit(failure, search_.origin_value()));
      if (edge && faces_known_point(*edge, points_)) continue;
      fruitless = edge && enter(edge->u) ? 0 : fruitless + 1;
    }
  }

  Search search_;
  WideProbe probe_;
  SearchOptions options_;
  AnySolver solver_;
  std::uint64_t draws_ = 0;
  DesignPoint best_;
  std::vector<DesignPoint> points_;
};

}  // namespace detail

/// The nearest design point, with its rivals: from the origin or else from random starts, and from the
/// failures among widely spread draws. Those take values of g alone, which are not counted as evaluations.
template <LimitState G, DesignPointSolver Solver = QuasiNewton>
DesignPoint design_point(G limit, const SearchOptions& options = {}, const Solver& solver = Solver()) {
  detail::Search search = detail::search_of(limit, options);
  detail::WideProbe probe([&limit](const Vector& u) -> double { return limit.value(u); }, limit.dimension(),
                          options.seed);
  return detail::NearestPointSearch(std::move(search), std::move(probe), options, solver).run();
}

}  // namespace telm
