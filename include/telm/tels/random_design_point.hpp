// FORM with random parameters beside the random excitation: the most likely structure and load, together,
// that reach a threshold. Also the sensitivity of any response's beta to a design parameter.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ostream>
#include <string>
#include <type_traits>
#include <utility>

#include "telm/reliability/importance.hpp"
#include "telm/tels/design_point.hpp"
#include "telm/tels/random_limit_state.hpp"

namespace telm {

/// u holds the parameters' normals, and then the excitation's. The members below are set if it converged.
struct RandomDesignPoint : ResponseDesignPoint {
  Vector parameters = {};  ///< Their values at the design point.
  Vector importance = {};  ///< Their importance factors. With the excitation's they sum to 1.
  double excitation_importance = 0;

  friend std::ostream& operator<<(std::ostream& out, const RandomDesignPoint& point) {
    out << static_cast<const ResponseDesignPoint&>(point);
    for (Index j = 0; j < point.parameters.size(); ++j) {
      out << "  parameter " << std::to_string(j) << " is " << detail::to_text(point.parameters[j], 4)
          << ", importance " << detail::to_text(point.importance[j], 3) << '\n';
    }
    if (point.excitation_importance == 0) return out;
    return out << "  excitation: importance " << detail::to_text(point.excitation_importance, 3) << '\n';
  }
};

namespace detail {

inline RandomDesignPoint with_parameters(const RandomVector& parameters, const ResponseDesignPoint& found) {
  RandomDesignPoint point{found};
  if (!point.converged()) return point;
  const Index count = parameters.size();
  const Vector alpha = failure_direction(point);
  point.parameters = parameters.from_normal(point.u.head(count));
  point.importance = decorrelated(parameters, alpha.head(count)).cwiseAbs2();
  point.excitation_importance = alpha.tail(alpha.size() - count).squaredNorm();
  return point;
}

/// The descents of one search, and the best point that they have reached.
template <ResponseModel R, DesignPointSolver Solver>
class RandomSearch {
 public:
  RandomSearch(const RandomResponse<R>& random, double threshold, const ResponseSearchOptions& options,
               const Solver& solver, Effort effort)
      : random_(random),
        limit_(random, threshold, options.probe),
        options_(options),
        solver_(solver),
        effort_(effort),
        origin_value_(
            Evaluator<R>(random.median()).value(Vector::Zero(random.median().variables()), options.probe)),
        search_([limit = limit_](const Vector& u,
                                 Vector& gradient) { return limit.value_and_gradient(u, gradient); },
                side_of(threshold) * (threshold - origin_value_)) {}

  RandomDesignPoint run() {
    const Index count = random_.parameters().size();
    if (random_.median().variables() > 0) {
      // The load is searched on one structure at a time, where the search protects itself against local
      // points.
      descend_from_structure(Vector::Zero(count));
      if (!best_.converged()) descend(Vector::Zero(random_.variables()));
      if (best_.converged()) descend_from_structure(best_.u.head(count));
    } else {
      // A response at one instant swings with the parameters, so it has many local points. Rays find the near
      // ones.
      for (Index ray = 0; ray < std::min<Index>(count, 6); ++ray) {
        const Vector direction = random_start(count, 1, options_.seed, static_cast<std::uint64_t>(ray));
        descend_from_ray(direction);
        descend_from_ray(-direction);
      }
      descend(Vector::Zero(count));
    }
    for (const Vector& start : options_.starts) descend(start);
    for (int restart = 1; restart <= 3 && best_.status != SearchStatus::iteration_limit; ++restart) {
      if (const std::optional<Vector> nearer = search_.nearer_than(best_)) descend(*nearer / restart);
    }
    ResponseDesignPoint point{search_.finish(best_), limit_.threshold(), limit_.probe(), origin_value_};
    point.evaluations += spent_;
    return with_parameters(random_.parameters(), point);
  }

 private:
  void descend(const Vector& start) {
    Descent<Solver> descent = search_.start(solver_, start);
    search_.converge(descent, solver_, effort_.goal(options_.tolerance, options_.max_iterations));
    if (best_.u.size() == 0 || is_better(descent.point, best_)) best_ = std::move(descent.point);
  }

  /// From where a ray first passes the threshold, if that is not far beyond the best point.
  void descend_from_ray(const Vector& direction) {
    const bool origin_is_safe = side_of(limit_.threshold()) * (limit_.threshold() - origin_value_) > 0;
    const auto passes = [&](double distance) {
      ++spent_;
      return (limit_.value(distance * direction) > 0) != origin_is_safe;
    };
    const double reach = best_.converged() ? 1.2 * best_.u.norm() + 0.25 : 8;
    double distance = 0.25;
    try {
      for (; !passes(distance); distance += 0.25) {
        if (distance > reach) return;
      }
      for (const double back : {0.125, 0.0625, 0.03125}) distance -= passes(distance - back) ? back : 0;
    } catch (const Error&) {  // There is no structure further out, or it runs away.
      return;
    }
    descend(distance * direction);
  }

  /// From the design point of the structure at these normals, unless that is no nearer than the best.
  void descend_from_structure(const Vector& normals) {
    ResponseSearchOptions rough = options_;
    rough.tolerance = std::max(options_.tolerance, 1e-3);
    rough.starts.clear();
    const ResponseDesignPoint given = sweep_thresholds(random_.at(random_.parameters().from_normal(normals)),
                                                       {limit_.threshold()}, rough, solver_, effort_)
                                          .front();
    spent_ += given.evaluations;
    Vector start(random_.variables());
    start << normals, given.u;
    if (!best_.converged() || start.norm() < 0.998 * best_.u.norm()) descend(start);
  }

  RandomResponse<R> random_;
  RandomLimitState<R> limit_;
  ResponseSearchOptions options_;
  Solver solver_;
  Effort effort_;
  double origin_value_;
  Search search_;
  DesignPoint best_;
  Index spent_ = 1;  ///< Time histories outside search_.
};

template <class T>
inline constexpr bool is_random_response = false;

template <ResponseModel R>
inline constexpr bool is_random_response<RandomResponse<R>> = true;

}  // namespace detail

/// The design point of a random structure. Its excitation may be random or known.
template <ResponseModel R, DesignPointSolver Solver = QuasiNewton>
RandomDesignPoint design_point(const RandomResponse<R>& random, double threshold,
                               const ResponseSearchOptions& options = {}, const Solver& solver = Solver()) {
  detail::check_search(options.tolerance, options.max_iterations);
  detail::check_starts("design_point", options.starts, random.variables());
  return detail::RandomSearch<R, Solver>(random, threshold, options, solver, detail::Effort()).run();
}

/// A function from a design parameter to a response, random or not.
template <class F>
concept ResponseDesign = ResponseModel<std::invoke_result_t<const F&, double>> ||
    detail::is_random_response<std::invoke_result_t<const F&, double>>;

/// d beta / d design, from a design point of make_response(design) and three histories. The parameter may
/// enter the structure, the excitation or the distributions. `scale` is its typical size; by default that is
/// its value.
template <ResponseDesign F>
double beta_sensitivity(const F& make_response, double design, const ResponseDesignPoint& point,
                        double scale = 0) {
  const auto make_limit = [&](double moved) {
    if constexpr (ResponseModel<std::invoke_result_t<const F&, double>>) {
      return ResponseLimitState(make_response(moved), point.threshold, point.probe);
    } else {
      return RandomLimitState(make_response(moved), point.threshold, point.probe);
    }
  };
  return telm::beta_sensitivity(make_limit, design, static_cast<const DesignPoint&>(point), scale);
}

}  // namespace telm
