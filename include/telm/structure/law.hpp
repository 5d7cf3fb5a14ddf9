// The interface of a force law. A law gives an element's force R(d, v, z) from its deformation d, its rate of
// deformation v, and its internal variables z, which evolve by dz/dt = rate(d, v, z).
//
// A law is written once, as a template on its scalar type. The library instantiates it with dual numbers to
// get derivatives, and with SIMD vectors to run many samples at once.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include "telm/core/error.hpp"
#include "telm/core/scalar.hpp"

namespace telm {

/// The arguments of a law. rate() receives their means over a time step, and force() their values at the end
/// of the step.
template <Scalar T, std::size_t Internal = 0>
struct LawState {
  T deformation;  ///< d
  T velocity;     ///< v, the rate of deformation.
  /// |v|. Use this in place of abs(velocity) or sign(velocity). As a mean over the step it has no kink where
  /// the motion reverses, which keeps the response continuously differentiable in the load.
  T speed;
  std::array<T, Internal> internal;  ///< z
  /// Half the change of each internal variable over the step. It is 0 in a state at a single instant.
  std::array<T, Internal> half_change;

  /// Returns the mean of |internal[i]| over the step, which has no kink where that variable changes sign.
  [[nodiscard]] TELM_INLINE T abs_internal(std::size_t i) const {
    return detail::mean_abs(internal[i], half_change[i]);
  }
};

/// Returns the LawState at a single instant, for evaluating a law outside a time step.
template <Scalar T, std::size_t Internal = 0>
TELM_INLINE LawState<T, Internal> law_state(const T& deformation, const T& velocity,
                                            const std::array<T, Internal>& internal = {}) {
  LawState<T, Internal> state;
  state.deformation = deformation;
  state.velocity = velocity;
  state.speed = telm::abs(velocity);
  if constexpr (Internal > 0) {
    TELM_UNROLL for (std::size_t i = 0; i < Internal; ++i) {
      state.internal[i] = internal[i];
      state.half_change[i] = 0.0;
    }
  }
  return state;
}

/// The path of a deformation over one time step, for a law that has follow().
template <Scalar T>
struct Stroke {
  T turn;  ///< The deformation at which the motion reverses. It equals `end` if the motion does not reverse.
  T end;   ///< The deformation at the end of the step.
};

/// The force at the end of a Stroke, and its slopes. They only steer Newton's method, and may be approximate.
template <Scalar T>
struct Reaction {
  T force;
  T by_turn;  ///< The slope of the force in Stroke::turn.
  T by_end;   ///< The slope of the force in Stroke::end.
};

/// The number of internal variables of a law: `L::internal_variables`, or 0 if L does not declare that.
template <class L>
inline constexpr std::size_t internal_variables_of = 0;

template <class L>
requires requires { L::internal_variables; }
inline constexpr std::size_t internal_variables_of<L> = static_cast<std::size_t>(L::internal_variables);

namespace detail {
template <class L, class T>
concept HasForce = requires(const L& law, const LawState<T, internal_variables_of<L>>& state) {
  { law.force(state) } -> std::same_as<T>;
};

template <class L, class T>
concept HasRate = requires(const L& law, const LawState<T, internal_variables_of<L>>& state) {
  { law.rate(state) } -> std::same_as<std::array<T, internal_variables_of<L>>>;
};

/// A law that updates its internal variables by follow().
template <class L>
concept FollowsRules = requires(const L& law, const Stroke<double>& stroke, double* internal) {
  { law.follow(stroke, internal) } -> std::same_as<Reaction<double>>;
};
}  // namespace detail

/// A force law of one deformation. It has a member template `force(state)`, which takes a LawState. A law
/// with memory also declares the number `internal_variables` and has `rate(state)`, which returns dz/dt.
/// Internal variables are 0 in the unloaded law.
///
///     struct Duffing {
///       template <telm::Scalar T>
///       T force(const telm::LawState<T>& state) const {
///         const T& d = state.deformation;
///         return d + 0.1 * d * d * d;
///       }
///     };
///
/// These members are optional. Z is the number of internal variables.
/// - `double longest_leg() const` returns the longest change of deformation over which one step of the
///   midpoint rule may update z. Longer time steps are subdivided. Without it, the library estimates the
///   length by loading the law from rest.
/// - `double internal_limit() const` returns a bound on |z[0]|. A time history that passes it fails as a
///   runaway.
/// - `std::array<T, Z> advance(const std::array<T, Z>& z, const T& change) const` returns the exact z after a
///   monotonic change of deformation, and time steps then use it in place of rate(). It may take the
///   deformation after the change as a third argument.
/// - `Reaction<T> follow(const Stroke<T>& stroke, Memory z) const` is for a law of rules with many internal
///   variables, and takes the place of rate(). It is a template on Memory too, a view such as `T*`. It
///   updates z in place, and returns the force that force() would then give.
/// - `static constexpr std::size_t collapse_variable` is the number of an internal variable that reaches 1
///   when the element can no longer carry load. See collapse_index.
/// - `bool steep_at_rest() const` and `T velocity_at(const T& force) const` are for a damper whose slope can
///   be infinite at v = 0. The first says whether it is, and the second is the inverse of force(). A law
///   without memory, such as dry friction, may have the first alone.
/// - `static constexpr bool relaxes = true` says that the force fades while the deformation is held, so that
///   the law has no static stiffness.
/// - `std::string worn_out(const std::array<double, Z>& z) const` returns the reason why a degrading law has
///   almost no strength or stiffness left at z, or an empty string. See wear_warnings.
/// - `static constexpr bool self_centring = true` says that the law unloads to a deformation of 0.
/// - `static constexpr std::string_view refuses_linearization` makes the methods that linearize laws refuse
///   this one. Its text, such as "a degrading law", goes into their message.
template <class L>
concept Law = detail::HasForce<L, double> && std::copy_constructible<L> &&
    detail::HasForce<L, detail::Dual<double, 1>> &&
    (internal_variables_of<L> == 0 || detail::FollowsRules<L> ||
     (detail::HasRate<L, double> && detail::HasRate<L, detail::Dual<double, 1>>));

/// A law that can collapse, so that its element has a collapse_index.
template <class L>
concept CollapsingLaw = Law<L> && requires {
  requires L::collapse_variable < internal_variables_of<L>;
};

namespace detail {

/// A law whose advance() takes only z and the change of deformation.
template <class L>
concept AdvancesByChange = requires(const L& law,
                                    const std::array<double, internal_variables_of<L>>& internal) {
  law.advance(internal, 0.0);
};

/// A law that has advance() in either form, or follow().
template <class L>
concept AdvancesExactly = AdvancesByChange<L> || FollowsRules<L> ||
    requires(const L& law, const std::array<double, internal_variables_of<L>>& internal) {
  law.advance(internal, 0.0, 0.0);
};

template <class L>
concept Relaxes = requires {
  requires L::relaxes;
};

/// A law without memory that can give its velocity from its force.
template <class L>
concept InvertibleDamper = internal_variables_of<L>
== 0 && requires(const L& law) {
  { law.steep_at_rest() } -> std::same_as<bool>;
  { law.velocity_at(0.0) } -> std::same_as<double>;
};

/// The coefficients of a force of the form R = elastic d + hysteretic z.
struct SpringStiffness {
  double elastic;
  double hysteretic;
  double internal_scale = 1;  ///< The z that stands for a unit of deformation.
};

/// Names the class that declares a member. It is used only in unevaluated expressions.
template <class Owner, class Member>
std::type_identity<Owner> owner_of(Member Owner::*);

/// A law with one internal variable that follows rate(), and with a spring_stiffness(). That member must come
/// from the same class as force(), so that a derived law with a force of its own does not inherit a wrong
/// one.
template <class L>
concept SmoothSpring = Law<L> && internal_variables_of<L>
== 1 && !AdvancesExactly<L> && requires {
  { owner_of(&L::spring_stiffness) } -> std::same_as<decltype(owner_of(&L::template force<double>))>;
};

/// The slopes dR/dd and dR/dv of an unloaded law.
struct RestTangent {
  double stiffness;
  double damping;
};

/// Returns the slopes of a law at rest. The stiffness includes the change of z with the deformation.
template <Law L>
RestTangent rest_tangent(const L& law) {
  if constexpr (Relaxes<L>) return {0, 0};
  using D = Dual<double, 2>;
  constexpr std::size_t count = internal_variables_of<L>;
  LawState<D, count> state{0.0, D::variable(0, 1), 0.0, {}, {}};
  if constexpr (count > 0) {
    const std::array<D, count> rate = law.rate(state);
    for (std::size_t i = 0; i < count; ++i) state.internal[i] = D::variable(0, 0, rate[i].slope[1]);
  }
  state.deformation = D::variable(0, 0);
  const D force = law.force(state);
  return {force.slope[0], force.slope[1]};
}

template <Law L>
requires FollowsRules<L> RestTangent rest_tangent(const L& law) {
  std::array<double, internal_variables_of<L>> internal{};
  const Reaction<double> reaction = law.follow(Stroke<double>{0, 0}, internal.data());
  return {reaction.by_turn + reaction.by_end, 0};
}

}  // namespace detail
}  // namespace telm
