// Where the ray from the origin through a trial meets the limit. That distance bounds beta from above, and
// does not depend on the scale of g.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "telm/reliability/solver.hpp"

namespace telm::detail {

inline constexpr double out_of_reach = std::numeric_limits<double>::infinity();

class Rays {
 public:
  /// `origin_value` is g(0), or NaN if that is not known.
  explicit Rays(double origin_value)
      : sign_(origin_value < 0 ? -1 : 1),
        size_(origin_value > 0 || origin_value < 0 ? std::abs(origin_value) : out_of_reach) {}

  /// Of g at the origin.
  [[nodiscard]] double sign() const { return sign_; }
  [[nodiscard]] bool is_beyond(const Iterate& at) const { return sign_ * at.value <= 0; }

  /// The distance to the limit from one trial, erring on the long side; out_of_reach if the trial cannot
  /// tell. Near an escape g is steep and still far from 0, so the tangent is checked against the secant from
  /// g(0).
  [[nodiscard]] double estimate(const Iterate& at) const {
    constexpr double trusted = 0.02;
    const double tangent = std::abs(newton_share(at));
    const double secant = std::abs(at.value) / size_;
    if (is_beyond(at))
      return at.u.norm() * (1 - (std::max(tangent, secant) < trusted ? 0.8 * std::min(tangent, secant) : 0));
    // A gradient across the ray is mostly a shift of phase, which cannot make up for a lack of amplitude.
    const double cosine = std::abs(at.gradient.dot(at.u)) / (at.gradient.norm() * at.u.norm());
    const double share = std::max(tangent, secant / std::max(cosine, 0.2));
    return share < trusted ? at.u.norm() * (1 + 1.25 * share) : out_of_reach;
  }

  /// The trial on the same ray that is beyond the limit by at most `precision` times its distance. Newton's
  /// method, inside a bracket once there is one; where g cannot be evaluated counts as beyond.
  [[nodiscard]] std::optional<Iterate> onto_limit(Iterate from, double precision,
                                                  const Evaluate& evaluate) const {
    const Vector ray = from.u;
    std::optional<Iterate> at = std::move(from);
    std::optional<Iterate> beyond;
    double near = 0;
    double far = out_of_reach;
    double scale = 1;
    double last_move = out_of_reach;
    for (int trial = 0; trial < 60 && scale < 100; ++trial) {
      const double share = at ? newton_share(*at) : out_of_reach;
      if (at && is_beyond(*at) && std::abs(share) <= precision &&
          std::abs(at->value) <= 100 * precision * size_)
        return at;
      const double aim =
          at ? std::min(precision, 100 * precision * size_ / std::abs(at->gradient.dot(at->u))) : 0;
      if (at && !is_beyond(*at)) {
        near = scale;
      } else {
        far = scale;
        beyond = at;
      }
      if (far - near <= 1e-11 * near) return beyond;  // g jumps here.
      double next = scale * (1 + share + aim / 2);
      const bool bracketed = near > 0 && far < out_of_reach;
      if (!(next > near && next < far) || (bracketed && std::abs(next - scale) > last_move / 2))
        next = bracketed ? (near + far) / 2 : near > 0 ? 1.2 * near : far / 1.2;
      next = std::clamp(next, scale / 2, 2 * scale);
      last_move = std::abs(next - scale);
      scale = next;
      at = evaluate(scale * ray);
    }
    return std::nullopt;
  }

 private:
  /// The share of u to add, by the tangent; out_of_reach if g leads away from the limit along the ray.
  [[nodiscard]] double newton_share(const Iterate& at) const {
    const double rate = at.gradient.dot(at.u);
    return sign_ * rate < 0 ? -at.value / rate : out_of_reach;
  }

  double sign_;
  double size_;
};

}  // namespace telm::detail
