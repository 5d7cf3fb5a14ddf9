// What the Ibarra-Medina-Krawinkler law remembers, and its constants.
//
// Forces are divided by the initial stiffness, so they are lengths, and energies are shares of the capacity.
// An excursion lasts from one crossing of zero force to the next. Its side is called the own side, and is
// mirrored to be positive. Its furthest point is the tip. Short of the tip the spring is elastic. Beyond it,
// the force follows a route: straight to the pinch, to the waypoint and to the target, and then the backbone.
// The blend is the short deformation over which a turn or a crossing takes effect.
#pragma once

#include <array>
#include <cstddef>

namespace telm::detail::imk {

/// The internal variables. All are 0 at rest.
enum Variable : std::size_t {
  force,      ///< In the user's units, with its sign.
  collapse,   ///< How near the present state is to collapse.
  lost,       ///< The share of the force that collapse has taken away.
  side,       ///< 0 in a positive excursion, and 1 in a negative one.
  tip_at,     ///< The tip's deformation.
  tip_force,  ///< The tip's force.
  spent,      ///< The energy dissipated so far.
  charged,    ///< The part of it that belongs to earlier excursions.
  softening,  ///< The unloading compliance before the latest turn, less 1.
  armed,      ///< The slip since the last turn, in blends, up to 1.
  depth,      ///< How far the spring has unloaded from the tip, in blends, up to 1.
  progress,   ///< The length of this excursion, in blends, up to 1.
  beta,       ///< The deterioration of the own side at the last crossing.
  weakening,  ///< The share of its strength that the own side had lost before that.
  overreach,  ///< How far its target then lay beyond first yield.
  pinch_at,
  pinch_force,
  waypoint_at,
  waypoint_force,
  other_weakening,
  other_overreach,
  other_pinch_at,
  other_pinch_force,
  other_turn_at,  ///< With the next, the last turn on the other side.
  other_turn_force,
  variables,

  // The bilinear form has no route, and keeps these in its place.
  broken = overreach,            ///< The share of its strength that the own side has lost by breaking.
  flattening = pinch_at,         ///< The slope that the hardening line has lost.
  lift = pinch_force,            ///< How far a pivot has moved that line at the yield deformation.
  old_flattening = waypoint_at,  ///< The flattening before the last crossing.
  on_residual = waypoint_force,  ///< The slip along the residual strength, in blends, up to 1.
  other_broken = other_overreach,
  other_flattening = other_pinch_at,
  other_lift = other_pinch_force,
  other_next_flattening = other_turn_at  ///< The flattening from which its next crossing starts.
};

/// The undeteriorated backbone of one side.
struct Side {
  double yield;
  double hardening;  ///< The slope of the hardening line.
  double falling;    ///< Minus the slope of the falling line.
  double intercept;  ///< The falling line's force at a deformation of 0.
  double residual;
  double fall_per_strength;  ///< In the bilinear form, `falling` over the yield force above the residual.
  double per_limit;          ///< 1 over the deformation at which the side breaks.
  double per_span;   ///< 1 over the way from yield to zero force, or 0 if there is a residual strength.
  double end_share;  ///< The deformation at zero force, times per_span.
};

/// All that the rules need to know of a law.
struct Constants {
  std::array<Side, 2> sides;  ///< The positive and the negative one.
  double stiffness;
  double per_energy;  ///< 1 over the energy capacity.
  double per_blend;
  bool is_bilinear;
  bool is_pinched;
  bool has_end;  ///< Whether a backbone falls to zero force.
  double pinch_force;
  double pinch_deformation;
};

}  // namespace telm::detail::imk
