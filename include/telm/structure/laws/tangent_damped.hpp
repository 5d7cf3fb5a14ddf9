// Damping in proportion to a law's tangent stiffness k_t, so that it falls when the law yields. The force is
// R + b k_t v, where b is a time and k_t v = (dR/dd) v + (dR/dz) dz/dt is the rate of change of the undamped
// force R.
#pragma once

#include <optional>
#include <utility>

#include "telm/structure/law.hpp"

namespace telm {

/// The law L with tangent-stiffness damping added. It inherits all the optional members of L.
template <Law L>
class TangentDamped : public L {
  static_assert(!detail::FollowsRules<L>, "a law that has follow() cannot be given tangent damping");

 public:
  /// Adds damping of `coefficient`, which is a time, multiplied by the tangent stiffness. Throws
  /// InvalidArgument if it is negative.
  TangentDamped(L law, double coefficient)
      : L(std::move(law)),
        coefficient_(detail::check_non_negative("TangentDamped", "coefficient", coefficient)) {}

  [[nodiscard]] double coefficient() const { return coefficient_; }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T, internal_variables_of<L>>& state) const {
    if (coefficient_ == 0) return L::force(state);
    // The call takes a copy, so that the state itself can stay in registers.
    return damped_force(LawState<T, internal_variables_of<L>>(state));
  }

  /// Returns the coefficients of the force as L does, or nothing if damping makes the force nonlinear in d
  /// and z.
  [[nodiscard]] std::optional<detail::SpringStiffness> spring_stiffness() const {
    if constexpr (detail::SmoothSpring<L>) {
      if (coefficient_ == 0) return L::spring_stiffness();
    }
    return std::nullopt;
  }

 private:
  template <Scalar T>
  [[nodiscard]] T damped_force(const LawState<T, internal_variables_of<L>>& state) const {
    using InTime = detail::Dual<T, 1>;
    constexpr std::size_t count = internal_variables_of<L>;
    LawState<InTime, count> moving{state.deformation, state.velocity, state.speed, {}, {}};
    moving.deformation.slope[0] = state.velocity;
    if constexpr (count > 0) {
      const std::array<T, count> rate = L::rate(state);
      for (std::size_t i = 0; i < count; ++i) {
        moving.internal[i].value = state.internal[i];
        moving.internal[i].slope[0] = rate[i];
      }
    }
    const InTime undamped = L::force(moving);
    return undamped.value + coefficient_ * undamped.slope[0];
  }

  double coefficient_;
};

}  // namespace telm
