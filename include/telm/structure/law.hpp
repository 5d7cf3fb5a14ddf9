// A law gives an element's force R(d, v, z) from its deformation d, the rate v of that, and its internal
// variables z, which follow dz/dt = rate(d, v, z). It is written once, as a template on its scalar.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include "telm/core/error.hpp"
#include "telm/core/scalar.hpp"

namespace telm {

/// What a law sees. rate() is given the means over a time step, and force() the values at its end.
template <Scalar T, std::size_t Internal = 0>
struct LawState {
  T deformation;
  T velocity;
  /// |velocity|. Write this, not abs(velocity) or sign(velocity): as a mean over the step it has no kink at a
  /// reversal, which keeps the response continuously differentiable in the load.
  T speed;
  std::array<T, Internal> internal;
  /// Half the change of each internal variable over the step; 0 at an instant.
  std::array<T, Internal> half_change;

  /// |internal[i]|, as a mean over the step for the same reason.
  [[nodiscard]] TELM_INLINE T abs_internal(std::size_t i) const {
    return detail::mean_abs(internal[i], half_change[i]);
  }
};

/// The state at an instant.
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

/// L::internal_variables, or 0 if L does not declare it.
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
}  // namespace detail

/// A law has force(state), and rate(state) if it has internal variables. These start at 0.
///
/// Optional members:
///   double longest_leg() const;     The longest change of deformation that one midpoint step may span;
///                                   longer steps are subdivided. By default it is found by loading the law.
///   double internal_limit() const;  An |internal[0]| beyond this is a runaway, and fails the time history.
///   std::array<T, Z> advance(const std::array<T, Z>& z, const T& change) const;
///                                   The exact z after a monotonic change of deformation, in place of rate().
///                                   It may take the deformation after the change as a third argument.
///   bool steep_at_rest() const; T velocity_at(const T& force) const;
///                                   For a damper whose slope is infinite at v = 0: its inverse.
///   static constexpr bool relaxes = true;
///                                   Its force fades when it is held, so it has no stiffness at rest.
///   std::string worn_out(const std::array<double, Z>& z) const;
///                                   Why it has degraded to nothing, or else empty. See wear_warnings.
///   static constexpr bool self_centring = true;
///                                   It has no residual deformation.
///   static constexpr std::string_view refuses_linearization = "a law of this kind";
template <class L>
concept Law = detail::HasForce<L, double> && std::copy_constructible<L> &&
    detail::HasForce<L, detail::Dual<double, 1>> &&
    (internal_variables_of<L> == 0 ||
     (detail::HasRate<L, double> && detail::HasRate<L, detail::Dual<double, 1>>));

namespace detail {

template <class L>
concept AdvancesByChange = requires(const L& law,
                                    const std::array<double, internal_variables_of<L>>& internal) {
  law.advance(internal, 0.0);
};

template <class L>
concept AdvancesExactly = AdvancesByChange<L> ||
    requires(const L& law, const std::array<double, internal_variables_of<L>>& internal) {
  law.advance(internal, 0.0, 0.0);
};

template <class L>
concept Relaxes = requires {
  requires L::relaxes;
};

template <class L>
concept InvertibleDamper = internal_variables_of<L>
== 0 && requires(const L& law) {
  { law.steep_at_rest() } -> std::same_as<bool>;
  { law.velocity_at(0.0) } -> std::same_as<double>;
};

/// R = elastic d + hysteretic z.
struct SpringStiffness {
  double elastic;
  double hysteretic;
};

template <class Owner, class Member>
std::type_identity<Owner> owner_of(Member Owner::*);

/// A law whose z follows rate(), and whose force may be of that form. The class that gives force() must say.
template <class L>
concept SmoothSpring = Law<L> && internal_variables_of<L>
== 1 && !AdvancesExactly<L> && requires {
  { owner_of(&L::spring_stiffness) } -> std::same_as<decltype(owner_of(&L::template force<double>))>;
};

/// The slopes of the force of an unloaded law.
struct RestTangent {
  double stiffness;
  double damping;
};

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

}  // namespace detail
}  // namespace telm
