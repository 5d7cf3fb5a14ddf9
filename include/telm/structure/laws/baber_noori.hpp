// The Bouc-Wen-Baber-Noori law, which degrades and pinches with the energy e that it has dissipated:
//   R = alpha k d + (1 - alpha) k z,
//   dz/dd = h (A - nu |z|^n (gamma s sgn z + eta)) / kappa,  s = sgn v,
//   de/dd = (1 - alpha) k z,
//   A = A0 - amplitude_loss e,  nu = 1 + strength_loss e,  kappa = 1 + stiffness_loss e,
//   h = 1 - z1 exp(-(s z - level zu)^2 / z2^2),  zu = (nu (gamma + eta))^(-1/n),
//   z1 = slip (1 - exp(-rate e)),  z2 = (spread + spread_rate e) (coupling + z1).
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "telm/structure/laws/bouc_wen.hpp"

namespace telm {

/// A hysteretic spring for concrete and timber. Its internal variables are z and the dissipated energy.
class BaberNoori {
 public:
  static constexpr std::size_t internal_variables = 2;
  static constexpr std::string_view refuses_linearization = "a degrading law";

  struct Pinching {
    double slip = 0;         ///< The share of the stiffness that is lost in the end; 0 for no pinching.
    double level = 0;        ///< Where it is lost, as a share of the ultimate z.
    double rate = 0;         ///< Per unit of energy.
    double spread = 0;       ///< A deformation.
    double spread_rate = 0;  ///< The same per unit of energy.
    double coupling = 0;
  };

  /// The losses are per unit of energy.
  struct Parameters {
    double amplitude_loss = 0;
    double strength_loss = 0;
    double stiffness_loss = 0;
    Pinching pinching = {};
  };

  /// `intact` is the law before any energy is dissipated.
  BaberNoori(const BoucWen& intact, const Parameters& parameters) : intact_(intact), parameters_(parameters) {
    detail::check_non_negative(name, "amplitude_loss", parameters.amplitude_loss);
    detail::check_non_negative(name, "strength_loss", parameters.strength_loss);
    detail::check_non_negative(name, "stiffness_loss", parameters.stiffness_loss);
    const double at_yield =
        intact.spring_stiffness()->hysteretic * std::pow(intact.yield_deformation(), 2) / 2;
    if (const std::string cause = worn_out({0, at_yield}); !cause.empty())
      detail::refuse(name,
                     "the law degrades to nothing before it yields: " + cause + ". Check the loss's units");
    const Pinching& p = parameters.pinching;
    if (detail::check(p.slip >= 0 && p.slip < 1, name, "slip", p.slip,
                      "at least 0 and below 1, or no stiffness is left") == 0)
      return;
    detail::check_between(name, "level", p.level, 0, 1);
    detail::check_positive(name, "rate", p.rate);
    detail::check_positive(name, "spread", p.spread);
    detail::check_non_negative(name, "spread_rate", p.spread_rate);
    detail::check_positive(name, "coupling", p.coupling);
    pinched_at_ = p.level * std::pow(intact.parameters().gamma + intact.parameters().eta,
                                     -1 / intact.parameters().exponent);
  }

  [[nodiscard]] const BoucWen& intact() const { return intact_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  /// As that of Bouc-Wen, with the steepest slope of h added.
  [[nodiscard]] double longest_leg() const {
    const Pinching& p = parameters_.pinching;
    const double slope = p.slip > 0 ? 0.86 * p.slip / (p.spread * (p.coupling + p.slip)) : 0;
    return 2 / (2 / intact_.longest_leg() + intact_.parameters().amplitude * slope);
  }

  /// Which loss has left under a twentieth of the hysteretic strength or stiffness, if one has.
  [[nodiscard]] std::string worn_out(const std::array<double, 2>& internal) const {
    const Parameters& p = parameters_;
    const double energy = internal[1];
    const std::string cause =
        p.amplitude_loss * energy > 0.95 * intact_.parameters().amplitude            ? "amplitude_loss"
        : p.stiffness_loss * energy > 19                                             ? "stiffness_loss"
        : 1 + p.strength_loss * energy > std::pow(20, intact_.parameters().exponent) ? "strength_loss"
                                                                                     : "";
    if (cause.empty()) return {};
    return "at an energy of " + detail::to_text(energy, 3) + ", its " + cause +
           " leaves under 5% of its hysteretic strength or stiffness";
  }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T, 2>& state) const {
    const BoucWen::Parameters& b = intact_.parameters();
    return b.alpha * b.stiffness * state.deformation + (1 - b.alpha) * b.stiffness * state.internal[0];
  }

  /// The step's motion is split into its parts forwards and back, so that s causes no kink.
  template <Scalar T>
  [[nodiscard]] std::array<T, 2> rate(const LawState<T, 2>& state) const {
    const BoucWen::Parameters& b = intact_.parameters();
    const Parameters& p = parameters_;
    const T& z = state.internal[0];
    const T energy = telm::max(state.internal[1], 0.0);
    const T size = b.exponent < 2
                       ? detail::mean_abs(z, (2 - b.exponent) * (2 - b.exponent) * state.half_change[0])
                       : telm::abs(z);
    const T nu = 1.0 + p.strength_loss * energy;
    const T weight = nu * telm::pow(size, b.exponent - 1);
    const T even = telm::max(b.amplitude - p.amplitude_loss * energy, 0.0) - b.eta * (weight * size);
    const T odd = b.gamma * (weight * z);
    T forwards = (0.5 * (state.velocity + state.speed)) * (even - odd);
    T back = (0.5 * (state.velocity - state.speed)) * (even + odd);
    if (p.pinching.slip > 0) {
      const T z1 = p.pinching.slip * (1.0 - telm::exp(-p.pinching.rate * energy));
      const T inverse =
          1.0 / ((p.pinching.spread + p.pinching.spread_rate * energy) * (p.pinching.coupling + z1));
      const T centre = p.strength_loss > 0 ? pinched_at_ * telm::pow(nu, -1 / b.exponent) : T(pinched_at_);
      forwards = forwards * (1.0 - z1 * telm::exp(-telm::pow((z - centre) * inverse, 2)));
      back = back * (1.0 - z1 * telm::exp(-telm::pow((z + centre) * inverse, 2)));
    }
    const T change = forwards + back;
    return {p.stiffness_loss > 0 ? change / (1.0 + p.stiffness_loss * energy) : change,
            (1 - b.alpha) * b.stiffness * (z * state.velocity)};
  }

 private:
  static constexpr std::string_view name = "BaberNoori";

  BoucWen intact_;
  Parameters parameters_;
  double pinched_at_ = 0;  ///< level zu, before any strength is lost.
};

}  // namespace telm
