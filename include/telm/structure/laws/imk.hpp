// The modified Ibarra-Medina-Krawinkler law. Its backbone is elastic, hardens up to a cap, falls to a
// residual strength, and ends at an ultimate deformation. Each excursion weakens and softens it by the share
//   beta = the energy of that excursion / the energy capacity that is left.
// docs/imk.md has the rules, and detail/imk_rules.hpp carries them out.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "telm/structure/detail/imk_rules.hpp"

namespace telm {

/// A spring that loses strength and stiffness until it collapses, for hinges and storeys under earthquakes.
/// Its parameters are those of IMKBilin, IMKPeakOriented and IMKPinching in OpenSees.
class Imk {
 public:
  static constexpr std::size_t internal_variables = detail::imk::variables;
  static constexpr std::size_t collapse_variable = detail::imk::collapse;
  static constexpr std::string_view refuses_linearization = "a degrading law";

  /// How the spring reloads once its force has changed sign.
  enum class Hysteresis {
    bilinear,       ///< With the unloading stiffness, up to the backbone. It suits steel.
    peak_oriented,  ///< Towards the largest earlier deformation on that side. It suits concrete.
    pinched         ///< Likewise, but at first with less stiffness. It suits timber, and concrete in shear.
  };

  /// The force under monotonic loading to one side. All its numbers are positive on either side.
  struct Backbone {
    double yield_force = 0;           ///< The force at first yield.
    double cap_ratio = 0;             ///< The largest force over the yield force, at least 1.
    double plastic_deformation = 0;   ///< From yield to the cap.
    double post_cap_deformation = 0;  ///< From the cap to where the falling line reaches zero force.
    double residual_ratio = 0;        ///< The residual strength over the yield force, below 1.
    /// The deformation at which all strength is lost. By default, where the falling line reaches zero force.
    std::optional<double> ultimate_deformation = {};
  };

  struct Parameters {
    Hysteresis hysteresis = Hysteresis::bilinear;
    double stiffness = 0;                   ///< The initial stiffness.
    Backbone backbone = {};                 ///< Of both sides, unless `negative` is given.
    std::optional<Backbone> negative = {};  ///< The backbone of the negative side.
    /// The energy that the spring can dissipate, over the positive yield force. It is a deformation, often
    /// written Lambda. Without it, cycles cause no deterioration.
    std::optional<double> energy_capacity = {};
    /// For the pinched form: the force at the pinch, as a share of that on the direct line to the target.
    double pinch_force = 0;
    /// For the pinched form: how far the pinch lies back from the target's plastic deformation, as a share.
    double pinch_deformation = 0;
  };

  /// Throws InvalidArgument if a parameter is out of range.
  explicit Imk(const Parameters& parameters) : parameters_(parameters) {
    const Parameters& p = parameters;
    const double stiffness = detail::check_positive(name, "stiffness", p.stiffness);
    const std::array sides{side_of(p.backbone, stiffness, ""),
                           side_of(p.negative.value_or(p.backbone), stiffness, "negative.")};
    if (p.energy_capacity)
      detail::check(*p.energy_capacity > sides[0].yield && std::isfinite(*p.energy_capacity), name,
                    "energy_capacity", *p.energy_capacity,
                    "finite and above the yield deformation, " + detail::to_text(sides[0].yield) +
                        ". Leave it out for no deterioration");
    constants_ = {
        .sides = sides,
        .stiffness = stiffness,
        .per_energy = p.energy_capacity ? 1 / (*p.energy_capacity * sides[0].yield) : 0,
        .per_blend = 1 / (blend_share * std::min(sides[0].yield, sides[1].yield)),
        .is_bilinear = p.hysteresis == Hysteresis::bilinear,
        .is_pinched = p.hysteresis == Hysteresis::pinched,
        .has_end = sides[0].residual == 0 || sides[1].residual == 0,
        .pinch_force = detail::check_between(name, "pinch_force", p.pinch_force, 0, 1),
        .pinch_deformation = detail::check_between(name, "pinch_deformation", p.pinch_deformation, 0, 1)};
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <Scalar T>
  [[nodiscard]] T force(const LawState<T, internal_variables>& state) const {
    return state.internal[detail::imk::force];
  }

  /// Moves the internal variables `z` through one stroke, and returns the force at its end.
  template <Scalar T, class Memory>
  Reaction<T> follow(const Stroke<T>& stroke, Memory z) const {
    return detail::imk::Rules<T, Memory>(constants_, z).follow(stroke);
  }

 private:
  static constexpr std::string_view name = "Imk";
  /// A turn or an excursion counts in full once it is this share of the yield deformation long.
  static constexpr double blend_share = 0.005;

  /// Checks a backbone, whose names in a message begin with `prefix`, and divides its forces by the
  /// stiffness.
  static detail::imk::Side side_of(const Backbone& b, double stiffness, const std::string& prefix) {
    const double yield = detail::check_positive(name, prefix + "yield_force", b.yield_force) / stiffness;
    const double plastic =
        detail::check_positive(name, prefix + "plastic_deformation", b.plastic_deformation);
    const double post_cap =
        detail::check_positive(name, prefix + "post_cap_deformation", b.post_cap_deformation);
    detail::check_at_least(name, prefix + "cap_ratio", b.cap_ratio, 1);
    detail::check(b.cap_ratio < 1 + plastic / yield, name, prefix + "cap_ratio", b.cap_ratio,
                  "below " + detail::to_text(1 + plastic / yield) +
                      ", or the spring would be stiffer after yield than before");
    detail::check(b.residual_ratio >= 0 && b.residual_ratio < 1, name, prefix + "residual_ratio",
                  b.residual_ratio, "at least 0 and below 1");
    const double end = yield + plastic + post_cap;
    const double ultimate = b.ultimate_deformation.value_or(end);
    detail::check(ultimate > yield && std::isfinite(ultimate), name, prefix + "ultimate_deformation",
                  ultimate, "finite and above the yield deformation, " + detail::to_text(yield));
    const double falling = b.cap_ratio * yield / post_cap;
    const bool ends = b.residual_ratio == 0;
    const double per_span = ends ? 1 / (end - yield) : 0;
    return {.yield = yield,
            .hardening = (b.cap_ratio - 1) * yield / plastic,
            .falling = falling,
            .intercept = falling * end,
            .residual = b.residual_ratio * yield,
            .fall_per_strength = falling / ((1 - b.residual_ratio) * yield),
            .per_limit = 1 / (ends ? std::min(end, ultimate) : ultimate),
            .per_span = per_span,
            .end_share = end * per_span};
  }

  Parameters parameters_;
  detail::imk::Constants constants_{};
};

}  // namespace telm
