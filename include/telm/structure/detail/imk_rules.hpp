// The rules by which the Ibarra-Medina-Krawinkler law follows one stroke. docs/imk.md states them in words.
// imk_state.hpp defines the terms.
//
// The literature switches rules at each turn and crossing, however slight. Here each takes effect in
// proportion over a short deformation, the blend, which keeps the force continuous in the load.
#pragma once

#include "telm/structure/detail/imk_state.hpp"
#include "telm/structure/law.hpp"

namespace telm::detail::imk {

/// The force fades to 0 while a measure of collapse rises from 1 by this much.
inline constexpr double fade = 0.002;
/// The unloading stiffness is never less than the initial one over this.
inline constexpr double most_compliance = 1e3;
/// The unloading compliance of the bilinear form once it has reached its residual strength, as in OpenSees.
inline constexpr double residual_compliance = 2;
/// A route is never steeper than this many times the initial stiffness, so that it cannot jump.
inline constexpr double steepest_route = 10;

/// A turn is a waypoint in full once its force is this many blends below the target's. Cycles of equal size
/// bring the two forces close, so a whole blend would depart from OpenSees by up to 4% of the yield force.
inline constexpr double waypoint_blend = 0.1;
/// Two rules compare forces that are often equal: those of a turn and the target on the residual branch, and
/// those of a slipping tip and the backbone. Their corners lie this many blends aside, where they cannot
/// spoil the differences of parameter_sensitivity.
inline constexpr double margin = 0.01;

/// Moves the internal variables `z` through one stroke.
template <Scalar T, class Memory>
class Rules {
 public:
  TELM_INLINE Rules(const Constants& constants, Memory z) : law_(constants), z_(z) {}

  TELM_INLINE Reaction<T> follow(const Stroke<T>& stroke) {
    const T exhaustion = z_[spent] + excursion_energy();
    const T compliance = unloading_compliance();
    const T stiffness = 1.0 / compliance;
    is_negative_ = z_[side] > 0.5;
    T end = mirrored(stroke.end);
    T elastic = z_[tip_force] - stiffness * (z_[tip_at] - end);
    const Mask<T> crosses = elastic < 0.0;
    if (any(crosses)) {
      cross(crosses, compliance);
      end = mirrored(stroke.end);
      elastic = telm::abs(elastic);
    }
    // A crossing ignores a turn in the same stroke, so a turn counts for less as the crossing comes near.
    const T turn = telm::min(mirrored(stroke.turn), end + elastic);
    const T peak = telm::max(end, turn);
    T relief = 0.0;
    if (const Mask<T> advances = peak > z_[tip_at]; any(advances))
      relief = telm::select(advances, advance(advances, peak, compliance, stiffness) - stiffness, 0.0);
    const T unloading = z_[tip_at] - end;
    z_[depth] = telm::max(z_[depth], share(unloading * law_.per_blend));
    judge(stroke, exhaustion, crosses, unloading);
    const T scale = law_.stiffness - law_.stiffness * z_[lost];
    z_[force] = mirrored(scale * (z_[tip_force] - stiffness * unloading));
    const T by_turn = telm::select(turn > end, relief, 0.0);
    return {z_[force], scale * by_turn, scale * (stiffness + relief - by_turn)};
  }

 private:
  struct Line {
    T force;
    T slope;
  };

  TELM_INLINE static bool any(const Mask<T>& holds) { return !primitive::all(!holds); }
  TELM_INLINE static T share(const T& x) { return telm::clamp(x, 0.0, 1.0); }
  TELM_INLINE static T blend(const T& from, const T& to, const T& weight) {
    return from + weight * (to - from);
  }
  TELM_INLINE static T ratio(const T& above, const T& below) { return above / telm::max(below, 1e-100); }

  [[nodiscard]] TELM_INLINE T mirrored(const T& x) const { return telm::select(is_negative_, -x, x); }
  [[nodiscard]] TELM_INLINE T own(double Side::*value) const {
    return telm::select(is_negative_, T(law_.sides[1].*value), law_.sides[0].*value);
  }
  [[nodiscard]] TELM_INLINE T other(double Side::*value) const {
    return telm::select(is_negative_, T(law_.sides[0].*value), law_.sides[1].*value);
  }
  TELM_INLINE void set(const Mask<T>& where, Variable variable, const T& value) {
    z_[variable] = telm::select(where, value, z_[variable]);
  }

  [[nodiscard]] TELM_INLINE T excursion_energy() const { return telm::max(z_[spent] - z_[charged], 0.0); }
  /// Returns the deterioration that this excursion's energy causes.
  [[nodiscard]] TELM_INLINE T deterioration() const {
    const T energy = excursion_energy();
    return ratio(energy, telm::max(1.0 - z_[spent], energy));
  }
  /// Returns the own side's share of its strength, and its target, with `weight` of the last deterioration.
  [[nodiscard]] TELM_INLINE T strength(const T& weight) const {
    return (1.0 - z_[weakening]) * (1.0 - weight * z_[beta]);
  }
  [[nodiscard]] TELM_INLINE T target(const T& weight) const {
    return (own(&Side::yield) + z_[overreach]) * (1.0 + weight * z_[beta]);
  }

  /// Returns the compliance with which the spring unloads from its tip.
  [[nodiscard]] TELM_INLINE T unloading_compliance() const {
    const T before = 1.0 + z_[softening];
    const T energy = excursion_energy();
    T after = telm::min(before + before * ratio(energy, 1.0 - z_[spent] - energy), most_compliance);
    if (law_.is_bilinear) after = blend(after, residual_compliance, z_[on_residual]);
    return blend(before, after, z_[armed]);
  }

  /// Returns the lesser of the own side's hardening and falling lines at a deformation.
  [[nodiscard]] TELM_INLINE Line capped(const T& at, const T& left) const {
    const T yield = left * own(&Side::yield);
    Line rising{yield, own(&Side::hardening)};
    T falling;
    if (law_.is_bilinear) {
      rising = {yield + z_[lift], rising.slope - z_[flattening]};
      falling = own(&Side::fall_per_strength) * telm::max(yield - own(&Side::residual), 0.0);
    } else {
      rising.slope *= left;
      falling = own(&Side::falling);
    }
    rising.force += rising.slope * (at - yield);
    const T past_cap = left * own(&Side::intercept) - falling * at;
    return {telm::min(rising.force, past_cap), telm::select(past_cap < rising.force, -falling, rising.slope)};
  }

  [[nodiscard]] TELM_INLINE Line floored(const Line& line) const {
    const T residual = own(&Side::residual);
    return {telm::max(line.force, residual), telm::select(line.force < residual, T(0.0), line.slope)};
  }

  /// Makes the share `weight` of the latest turn permanent. A softer spring gives more energy back.
  TELM_INLINE void settle_turn(const T& weight, const T& compliance) {
    const T gain = weight * (compliance - 1.0 - z_[softening]);
    z_[softening] += gain;
    z_[spent] -= (0.5 * law_.per_energy) * gain * (z_[tip_force] * z_[tip_force]);
    z_[armed] -= weight * z_[armed];
  }

  /// Moves the tip on to `peak`, and returns the slope of the force there.
  TELM_INLINE T advance(const Mask<T>& advances, const T& peak, const T& compliance, const T& stiffness) {
    const T turned = telm::select(advances, z_[depth], 0.0);
    settle_turn(turned, compliance);
    z_[depth] -= turned;
    const T at = telm::max(z_[tip_at], peak);
    const T way = at - z_[tip_at];
    const T from = z_[tip_force];
    const T goal = telm::max(at, law_.is_bilinear ? at : target(1.0));
    const Line lines = capped(goal, strength(1.0));
    const Line limit = law_.is_bilinear ? breaking(at, lines) : on_route(at, turned, goal, floored(lines));
    const T steepest = law_.is_bilinear ? stiffness : T(steepest_route);
    const T free = from + steepest * way + z_[armed] * (margin / law_.per_blend);
    const T reached = telm::select(advances, telm::min(free, limit.force), from);
    const T slip = way - (reached - from) * (1.0 + z_[softening]);
    z_[spent] += (0.5 * law_.per_energy) * (from + reached) * slip;
    z_[armed] = telm::min(z_[armed] + telm::max(slip, 0.0) * law_.per_blend, 1.0);
    z_[progress] = telm::min(z_[progress] + way * law_.per_blend, 1.0);
    z_[tip_at] = at;
    z_[tip_force] = reached;
    if (law_.is_bilinear) {
      const T beyond = (reached - lines.force) * (law_.per_blend / law_.sides[0].falling);
      set(advances, on_residual, telm::max(z_[on_residual], telm::max(share(beyond), z_[broken])));
    } else {
      set(at >= z_[pinch_at], pinch_force, reached);
      set(at >= z_[waypoint_at], waypoint_force, reached);
      z_[pinch_at] = telm::max(z_[pinch_at], at);
      z_[waypoint_at] = telm::max(z_[waypoint_at], at);
    }
    return telm::select(free < limit.force, steepest, limit.slope);
  }

  /// Returns the bilinear form's limit at a deformation. A broken side has none, and leaves the other its
  /// residual strength.
  TELM_INLINE Line breaking(const T& at, const Line& lines) {
    z_[broken] = telm::max(z_[broken], share((at * own(&Side::per_limit) - 1.0) * (1 / fade)));
    const T spared = 1.0 - z_[other_broken];
    const Line whole = floored({spared * lines.force, spared * lines.slope});
    const T intact = 1.0 - z_[broken];
    return {intact * whole.force, intact * whole.slope};
  }

  /// Returns the route at a deformation. A turn cancels the waypoint, which slides back to the pinch. `goal`
  /// is the target, or `at` if that is further, and `backbone` is taken there.
  TELM_INLINE Line on_route(const T& at, const T& turned, const T& goal, const Line& backbone) {
    z_[waypoint_at] = blend(z_[waypoint_at], z_[pinch_at], turned);
    z_[waypoint_force] = blend(z_[waypoint_force], z_[pinch_force], turned);
    const Mask<T> first = at < z_[pinch_at];
    const Mask<T> second = at < z_[waypoint_at];
    const auto pick = [&](const T& a, const T& b, const T& c)
                          TELM_INLINE_LAMBDA { return telm::select(first, a, telm::select(second, b, c)); };
    const T to_at = pick(z_[pinch_at], z_[waypoint_at], goal);
    const T to_force = pick(z_[pinch_force], z_[waypoint_force], backbone.force);
    const T from_at = pick(z_[tip_at], z_[pinch_at], z_[waypoint_at]);
    const T from_force = pick(z_[tip_force], z_[pinch_force], z_[waypoint_force]);
    const Mask<T> reloads = at < to_at;
    const T slope = ratio(to_force - from_force, to_at - from_at);
    // The force is reckoned from the near end, so that a very small one is not lost in rounding.
    return {telm::select(reloads, from_force + slope * (at - from_at), backbone.force),
            telm::select(reloads, slope, backbone.slope)};
  }

  /// Ends the excursion at zero force, and begins one on the other side. If the one that ends was shorter
  /// than a blend, it is undone in proportion, and the one before it is resumed.
  TELM_INLINE void cross(const Mask<T>& crosses, const T& compliance) {
    settle_turn(telm::select(crosses, T(1.0), 0.0), compliance);
    const T weight = z_[progress];
    const T start = z_[tip_force] * compliance - z_[tip_at];
    const T refund = (1.0 - weight) * z_[beta] * (1.0 - z_[charged]);
    const T weakened = 1.0 - strength(weight);
    const T reached =
        law_.is_bilinear ? z_[broken] : telm::max(target(weight), z_[tip_at]) - own(&Side::yield);
    set(crosses, beta, deterioration());
    set(crosses, charged, z_[spent] - refund);
    set(crosses, weakening, z_[other_weakening]);
    set(crosses, overreach, z_[other_overreach]);
    set(crosses, other_weakening, weakened);
    set(crosses, other_overreach, reached);
    set(crosses, progress, 1.0 - weight);
    set(crosses, depth, 0.0);
    set(crosses, side, 1.0 - z_[side]);
    is_negative_ = z_[side] > 0.5;
    if (law_.is_bilinear) {
      plan_hardening(crosses, weight, start, compliance);
    } else {
      plan_route(crosses, weight, start, compliance);
    }
  }

  /// Sets the hardening line of the side that is entered at `start`. If the spring would meet that line below
  /// the residual strength, it pivots about the cap to meet it there.
  TELM_INLINE void plan_hardening(const Mask<T>& crosses, const T& weight, const T& start,
                                  const T& compliance) {
    const T left = strength(1.0);
    const T yield = left * own(&Side::yield);
    const T residual = own(&Side::residual);
    const T before = z_[other_next_flattening];
    const T hardening = (own(&Side::hardening) - before) * (1.0 - z_[beta]);
    const T falling = own(&Side::fall_per_strength) * telm::max(yield - residual, 0.0);
    const T to_cap = ratio(left * own(&Side::intercept) - yield - falling * yield, hardening + falling);
    const T rise = yield + hardening * to_cap - residual;
    const T run = yield + to_cap - start - residual * compliance;
    const Mask<T> pivots = rise > 0.0 && rise < hardening * run;
    const T slope = telm::select(pivots, rise / telm::select(pivots, run, 1.0), hardening);
    const T flattened = blend(z_[other_flattening], own(&Side::hardening) - slope, weight);
    const T lifted = blend(z_[other_lift], telm::select(pivots, (hardening - slope) * to_cap, 0.0), weight);
    set(crosses, other_next_flattening, blend(z_[old_flattening], z_[flattening], weight));
    set(crosses, other_flattening, z_[flattening]);
    set(crosses, other_lift, z_[lift]);
    set(crosses, old_flattening, before);
    set(crosses, flattening, flattened);
    set(crosses, lift, lifted);
    set(crosses, tip_at, start);
    set(crosses, tip_force, 0.0);
  }

  /// Sets the route of the side that is entered at `start`. Its waypoint is the last turn on that side, if
  /// that lies above the direct line and below the target's force.
  TELM_INLINE void plan_route(const Mask<T>& crosses, const T& weight, const T& start, const T& compliance) {
    const T goal = target(1.0);
    const T goal_force = floored(capped(goal, strength(1.0))).force;
    T pinch = start;
    T pinched = 0.0;
    if (law_.is_pinched) {
      pinch = telm::max(start, (1 - law_.pinch_deformation) * (goal - goal_force * compliance));
      pinched = law_.pinch_force * goal_force * ratio(pinch - start, goal - start);
    }
    const T turn_force = z_[other_turn_force];
    const T waypoint = telm::max(pinch, telm::min(z_[other_turn_at], goal));
    const T direct = blend(pinched, goal_force, ratio(waypoint - pinch, goal - pinch));
    const T through = telm::min(turn_force, pinched + steepest_route * (waypoint - pinch));
    const T below = ((goal_force - turn_force) * law_.per_blend - margin) / waypoint_blend;
    const T raised = direct + telm::max(through - direct, 0.0) * share(below);
    const T resumed = (1.0 - weight) * turn_force;
    const T tip = start + resumed * compliance;
    const T old_at = z_[other_pinch_at];
    const T old_force = z_[other_pinch_force];
    set(crosses, other_turn_at, blend(z_[waypoint_at], z_[tip_at], weight));
    set(crosses, other_turn_force, blend(z_[waypoint_force], z_[tip_force], weight));
    set(crosses, other_pinch_at, blend(z_[waypoint_at], z_[pinch_at], weight));
    set(crosses, other_pinch_force, blend(z_[waypoint_force], z_[pinch_force], weight));
    set(crosses, tip_at, tip);
    set(crosses, tip_force, resumed);
    set(crosses, pinch_at, telm::max(blend(old_at, pinch, weight), tip));
    set(crosses, pinch_force, blend(old_force, pinched, weight));
    set(crosses, waypoint_at, telm::max(blend(old_at, waypoint, weight), tip));
    set(crosses, waypoint_force, blend(old_force, raised, weight));
  }

  /// Sets how near the spring is to collapse, and takes its force away beyond that. A spring that has used up
  /// its energy loses its force as it unloads.
  TELM_INLINE void judge(const Stroke<T>& stroke, const T& exhaustion, const Mask<T>& crossed,
                         const T& unloading) {
    T stretch = telm::max(telm::max(stroke.end, stroke.turn) * law_.sides[0].per_limit,
                          telm::min(stroke.end, stroke.turn) * -law_.sides[1].per_limit);
    T index = z_[spent] + excursion_energy();
    if (law_.has_end && !law_.is_bilinear) {
      // Deterioration moves the end of the backbone in and the target out, until they meet. For the other
      // side the next crossing is anticipated, so that the index does not jump there.
      const T reach = telm::max(target(z_[progress]), z_[tip_at]) - own(&Side::yield);
      stretch = telm::max(
          stretch, reach * own(&Side::per_span) + (1.0 - strength(z_[progress])) * own(&Side::end_share));
      const T next = deterioration();
      const T other_reach = z_[other_overreach] + next * (other(&Side::yield) + z_[other_overreach]);
      index = telm::max(index, other_reach * other(&Side::per_span) +
                                   blend(z_[other_weakening], 1.0, next) * other(&Side::end_share));
    }
    z_[collapse] = telm::max(stretch, index);
    if (!any(telm::max(z_[collapse], exhaustion) > 1.0)) return;
    const T released = telm::select(crossed, T(1.0), share(ratio(unloading, z_[tip_force])));
    T loss = share((exhaustion - 1.0) * (1 / fade)) * released;
    if (!law_.is_bilinear) loss = telm::max(loss, share((stretch - 1.0) * (1 / fade)));
    z_[lost] = telm::max(z_[lost], loss);
  }

  const Constants& law_;
  Memory z_;
  Mask<T> is_negative_{};
};

}  // namespace telm::detail::imk
