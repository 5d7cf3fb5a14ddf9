// The end of a descent on a kink, where no single gradient is parallel to u. Proximal bundle steps gather the
// tangent planes around the point, and move it only to nearer points on the limit itself. Signs of g and the
// planes are all that they use, so the scale of a branch of g plays no part.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "telm/reliability/detail/descent.hpp"

namespace telm::detail {

struct KinkResult {
  Iterate centre;  ///< On the limit.
  double gap = out_of_reach;
  Vector gradient = {};
  std::vector<BundlePoint> bundle = {};
};

/// The nearest point on the limit that a descent's trials lead to along their rays.
inline std::optional<Iterate> nearest_on_limit(const Progress& progress, const Rays& rays, double precision,
                                               const Evaluate& evaluate) {
  if (!progress.nearest()) return std::nullopt;
  std::optional<Iterate> found = rays.onto_limit(*progress.nearest(), precision, evaluate);
  if (!progress.beyond() || (found && found->u.norm() <= (1 + 10 * precision) * progress.beyond()->u.norm()))
    return found;
  return rays.onto_limit(*progress.beyond(), precision, evaluate);
}

/// `evaluate` must add its trials to the bundle. Returns early, with no gap, once beta has fallen by the
/// share `enough_to_resume`.
inline KinkResult close_gap(const Iterate& from, Bundle& bundle, const Rays& rays, const Goal& goal,
                            double enough_to_resume, const Evaluate& evaluate) {
  constexpr int most_steps = 200;
  constexpr int steps_to_halve = 12;
  std::optional<Iterate> centre = from;
  bundle.add(*centre);
  KinkResult best{*centre};
  const double entry = centre->u.norm();
  double halved_gap = out_of_reach;
  double halved_beta = entry;
  double t = 1;
  double reach = bundle_radius / 2;  // Of a step, as a share of beta.
  for (int step = 0, last_halving = 0; step < most_steps; ++step) {
    const double beta = centre->u.norm();
    const BundleStep bound = bundle.step(centre->u, rays.sign(), 1, bundle_radius);
    // A gap holds for the nearer points that follow, unless they disprove it.
    if (bound.gap < best.gap || beta < (1 - best.gap) * best.centre.u.norm()) {
      best = {*centre, bound.gap, Vector::Zero(centre->u.size())};
      for (const auto& [trial, weight] : bound.weights) {
        best.gradient += weight * trial->gradient;
        best.bundle.push_back({trial->u, weight});
      }
    }
    if (best.gap < halved_gap / 2 || beta < 0.99 * halved_beta) {
      halved_gap = best.gap;
      halved_beta = beta;
      last_halving = step;
    }
    const bool accepted = best.gap <= goal.accepted_gap;
    if (best.gap <= goal.aimed_gap || step - last_halving > (accepted ? 1 : 4) * steps_to_halve) break;
    if (!accepted && beta < (1 - enough_to_resume) * entry) return KinkResult{*centre};

    BundleStep move = bundle.step(centre->u, rays.sign(), t, 2 * reach);
    const bool held_back = move.direction.norm() > reach * beta;
    while (move.direction.norm() > reach * beta)
      move = bundle.step(centre->u, rays.sign(), t /= 2, 2 * reach);
    std::optional<Iterate> trial = evaluate(centre->u + move.direction);
    const double enough = beta * (1 - 0.1 * move.gap);
    const double excess = trial ? rays.estimate(*trial) / beta - 1 : out_of_reach;
    if (trial && beta * (1 + excess) < enough) trial = rays.onto_limit(*trial, goal.precision, evaluate);
    if (trial && rays.is_beyond(*trial) && excess < 0 && trial->u.norm() < enough) {
      centre = std::move(trial);
      t = std::min(2 * t, 1.0);
      if (held_back) reach = std::min(2 * reach, 0.25);
    } else {
      reach = std::max(reach / 2, bundle_radius / 2);
      t *= excess > 10 * move.gap ? 0.6 : 0.9;
    }
  }
  return best;
}

}  // namespace telm::detail
