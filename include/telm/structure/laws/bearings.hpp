// Hysteresis in a plane. d, v and z are vectors, |z| <= 1, Y is the yield deformation, and gamma + eta = 1:
//   isotropic:          Y dz/dt = v - z |z|^(n-2) (gamma |v . z| + eta v . z)
//   Park, Wen and Ang:  Y dz/dt = v - z (gamma (|v1 z1| + |v2 z2|) + eta v . z), which depends on the axes.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "telm/structure/vector_law.hpp"

namespace telm {

/// The two published ways to couple the directions.
enum class BiaxialForm { isotropic, park_wen_ang };

namespace detail {

class PlanarHysteresis {
 public:
  static constexpr std::size_t deformations = 2;
  static constexpr std::size_t internal_variables = 2;

  [[nodiscard]] double longest_leg() const {
    return 2 / (per_yield_ * exponent_ * (gamma_ + std::abs(1 - gamma_)));
  }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE std::array<T, 2> rate(const VectorLawState<T, 2, 2>& state) const {
    const std::array<T, 2>& v = state.velocity;
    const std::array<T, 2>& z = state.internal;
    // Each v_i z_i, and half its change over the step, which rounds the kink of its absolute value.
    std::array<T, 2> work;
    std::array<T, 2> swing;
    TELM_UNROLL for (std::size_t i = 0; i < 2; ++i) {
      work[i] = v[i] * z[i];
      swing[i] = state.half_velocity_change[i] * z[i] + v[i] * state.half_change[i];
    }
    const T along = work[0] + work[1];
    const T size = form_ == BiaxialForm::isotropic
                       ? mean_abs(along, swing[0] + swing[1])
                       : mean_abs(work[0], swing[0]) + mean_abs(work[1], swing[1]);
    T yielding = gamma_ * size + (1 - gamma_) * along;
    if (exponent_ != 2) yielding = yielding * telm::pow(squared_size(state), exponent_ / 2 - 1);
    return {per_yield_ * (v[0] - z[0] * yielding), per_yield_ * (v[1] - z[1] * yielding)};
  }

 protected:
  PlanarHysteresis(std::string_view law, double yield, double exponent, double gamma, BiaxialForm form)
      : per_yield_(1 / check_positive(law, "yield_deformation", yield)),
        exponent_(check_at_least(law, "exponent", exponent, 1)),
        gamma_(check_non_negative(law, "gamma_share", gamma)),
        form_(form) {
    check(exponent == 2 || form == BiaxialForm::isotropic, law, "exponent", exponent,
          "2 in the form of Park, Wen and Ang");
  }

 private:
  /// |z|^2. Where its power is negative, the change over the step keeps it from 0.
  template <Scalar T>
  [[nodiscard]] T squared_size(const VectorLawState<T, 2, 2>& state) const {
    const auto squared = [](const std::array<T, 2>& x) { return x[0] * x[0] + x[1] * x[1]; };
    const double rounding = exponent_ < 2 ? (2 - exponent_) * (2 - exponent_) / 4 : 0;
    return squared(state.internal) + rounding * squared(state.half_change) + 1e-60;
  }

  double per_yield_;
  double exponent_;
  double gamma_;
  BiaxialForm form_;
};

}  // namespace detail

/// A lead-rubber bearing, or a column that yields both ways: R = alpha k d + (1 - alpha) k Y z.
class BiaxialBoucWen : public detail::PlanarHysteresis {
 public:
  struct Parameters {
    double stiffness = 0;
    double alpha = 0;
    double yield_deformation = 0;
    double exponent = 2;
    double gamma_share = 0.5;
    BiaxialForm form = BiaxialForm::isotropic;
  };

  explicit BiaxialBoucWen(const Parameters& p)
      : PlanarHysteresis(name, p.yield_deformation, p.exponent, p.gamma_share, p.form),
        elastic_(detail::check_between(name, "alpha", p.alpha, 0, 1) *
                 detail::check_positive(name, "stiffness", p.stiffness)),
        strength_((p.stiffness - elastic_) * p.yield_deformation) {}

  template <Scalar T>
  [[nodiscard]] TELM_INLINE std::array<T, 2> force(const VectorLawState<T, 2, 2>& state) const {
    return {elastic_ * state.deformation[0] + strength_ * state.internal[0],
            elastic_ * state.deformation[1] + strength_ * state.internal[1]};
  }

 private:
  static constexpr std::string_view name = "BiaxialBoucWen";

  double elastic_;
  double strength_;
};

/// A slider in a spherical dish, at small angles and under a constant weight W: R = W d / radius + mu W z.
/// mu = friction - (friction - slow_friction) exp(-friction_rate |v|), after Constantinou.
class FrictionPendulum : public detail::PlanarHysteresis {
 public:
  struct Parameters {
    double weight = 0;
    double radius = 0;             ///< Infinite for a flat slider.
    double yield_deformation = 0;  ///< How far it shears before it slides: about half a millimetre.
    double friction = 0;           ///< When sliding fast.
    std::optional<double> slow_friction = {};
    double friction_rate = 0;  ///< Per unit of speed.
    BiaxialForm form = BiaxialForm::isotropic;
  };

  explicit FrictionPendulum(const Parameters& p)
      : PlanarHysteresis(name, p.yield_deformation, 2, 0.5, p.form),
        restoring_(detail::check_positive(name, "weight", p.weight) /
                   detail::check(p.radius > 0, name, "radius", p.radius, "positive")),
        fast_(detail::check_positive(name, "friction", p.friction) * p.weight) {
    if (!p.slow_friction) {
      detail::check(p.friction_rate == 0, name, "friction_rate needs a slow_friction");
      return;
    }
    drop_ = fast_ - detail::check_positive(name, "slow_friction", *p.slow_friction) * p.weight;
    rate_ = detail::check_positive(name, "friction_rate", p.friction_rate);
  }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE std::array<T, 2> force(const VectorLawState<T, 2, 2>& state) const {
    const std::array<T, 2>& v = state.velocity;
    T friction = fast_;
    if (drop_ != 0) friction = fast_ - drop_ * telm::exp(-rate_ * telm::sqrt(v[0] * v[0] + v[1] * v[1]));
    return {restoring_ * state.deformation[0] + friction * state.internal[0],
            restoring_ * state.deformation[1] + friction * state.internal[1]};
  }

 private:
  static constexpr std::string_view name = "FrictionPendulum";

  double restoring_;
  double fast_;
  double drop_ = 0;
  double rate_ = 0;
};

}  // namespace telm
