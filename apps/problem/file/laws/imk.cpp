// The Ibarra-Medina-Krawinkler law, which loses strength until it collapses.
#include "problem/file/law.hpp"

namespace analyze {
namespace {

struct NegativeSideSpec : Part {
  std::optional<Number> yield_force;
  std::optional<Number> cap_ratio;
  std::optional<Number> plastic_deformation;
  std::optional<Number> post_cap_deformation;
  std::optional<Number> residual_ratio;
  std::optional<Number> ultimate_deformation;

  [[nodiscard]] About about() const override {
    return {
        "", "NegativeSide",
        "The backbone of an `imk` law for negative forces, in positive numbers. A key that is left out has "
        "the value of the positive side."};
  }

  void describe(Keys& keys) override {
    keys.optional("yield_force", yield_force, "force", "The force at first yield.");
    keys.optional("cap_ratio", cap_ratio, "", "The largest force over the yield force.");
    keys.optional("plastic_deformation", plastic_deformation, "length", "From yield to the cap.");
    keys.optional("post_cap_deformation", post_cap_deformation, "length", "From the cap to zero force.");
    keys.optional("residual_ratio", residual_ratio, "", "The residual strength over the yield force.");
    keys.optional("ultimate_deformation", ultimate_deformation, "length", "Where all strength is lost.");
  }

  [[nodiscard]] telm::Imk::Backbone backbone(const Draw& at, const telm::Imk::Backbone& positive) const {
    return {at(yield_force).value_or(positive.yield_force),
            at(cap_ratio).value_or(positive.cap_ratio),
            at(plastic_deformation).value_or(positive.plastic_deformation),
            at(post_cap_deformation).value_or(positive.post_cap_deformation),
            at(residual_ratio).value_or(positive.residual_ratio),
            ultimate_deformation ? at(ultimate_deformation) : positive.ultimate_deformation};
  }
};

class ImkSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"imk", "Imk",
            "[Ibarra, Medina and Krawinkler's law](imk.md), which loses strength past a cap and with each "
            "cycle, until it collapses."};
  }

  void describe(Keys& keys) override {
    keys.required("hysteresis", hysteresis_, "",
                  "How it reloads, as IMKBilin, IMKPeakOriented and IMKPinching do in OpenSees.")
        .one_of({"bilinear", "peak_oriented", "pinched"});
    keys.required("stiffness", stiffness_, "force/length", "The initial stiffness k.");
    keys.required("yield_force", yield_force_, "force", "The force at first yield.");
    keys.required("cap_ratio", cap_ratio_, "", "The largest force over the yield force, at least 1.");
    keys.required("plastic_deformation", plastic_deformation_, "length", "From yield to the cap.");
    keys.required("post_cap_deformation", post_cap_deformation_, "length",
                  "From the cap to where the falling line reaches zero force.");
    keys.optional("residual_ratio", residual_ratio_, "",
                  "The residual strength over the yield force, below 1.");
    keys.optional("ultimate_deformation", ultimate_deformation_, "length", "Where all strength is lost.")
        .by_default("where the falling line reaches zero force");
    keys.optional("energy_capacity", energy_capacity_, "length",
                  "The energy that it can dissipate, over the yield force. It is often written Lambda.")
        .by_default("no cyclic deterioration");
    keys.optional(
        "pinch_force", pinch_force_, "",
        "If `pinched`: the force at the pinch, as a share of that on the direct line to the target.");
    keys.optional(
        "pinch_deformation", pinch_deformation_, "",
        "If `pinched`: how far the pinch lies back from the target's plastic deformation, as a share.");
    keys.optional("negative", negative_, "", "Gives the negative side a backbone of its own.");
  }

  void check() const override {
    if (hysteresis_ == telm::Imk::Hysteresis::pinched) return require({"pinch_force", "pinch_deformation"});
    forbid({"pinch_force", "pinch_deformation"}, R"(goes with "hysteresis": "pinched")");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    const telm::Imk::Backbone positive{at(yield_force_),         at(cap_ratio_),
                                       at(plastic_deformation_), at(post_cap_deformation_),
                                       at(residual_ratio_),      at(ultimate_deformation_)};
    return telm::Imk({hysteresis_, at(stiffness_), positive, negative_.backbone(at, positive),
                      at(energy_capacity_), at(pinch_force_).value_or(0),
                      at(pinch_deformation_).value_or(0)});
  }

 private:
  telm::Imk::Hysteresis hysteresis_{};
  Number stiffness_;
  Number yield_force_;
  Number cap_ratio_;
  Number plastic_deformation_;
  Number post_cap_deformation_;
  Number residual_ratio_;
  std::optional<Number> ultimate_deformation_;
  std::optional<Number> energy_capacity_;
  std::optional<Number> pinch_force_;
  std::optional<Number> pinch_deformation_;
  NegativeSideSpec negative_;
};

const Registered<LawSpec, ImkSpec> imk_law;

}  // namespace
}  // namespace analyze
