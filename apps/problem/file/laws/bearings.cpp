// Laws in a plane. Each has two deformations, and counts as two elements.
#include <limits>

#include "problem/file/law.hpp"

namespace analyze {
namespace {

void describe_form(Keys& keys, telm::BiaxialForm& form) {
  keys.optional("form", form, "", "How [the two directions are coupled](structures.md#laws-in-a-plane).")
      .one_of({"isotropic", "park_wen_ang"});
}

class BiaxialBoucWenSpec : public YieldingLawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"biaxial_bouc_wen", "BiaxialBoucWen",
            "Smooth hysteresis in a plane. Its `deformation` is a list of two vectors, and it counts as two "
            "elements."};
  }

  void describe(Keys& keys) override {
    describe_stiffness(keys);
    keys.required("yield_deformation", yield_deformation_, "length", "The deformation at yield.");
    keys.optional("exponent", exponent_, "", "The exponent n. A larger one makes the yield sharper.");
    keys.optional("gamma_share", gamma_share_, "", "gamma / (gamma + eta), as in `bouc_wen`.");
    describe_form(keys, form_);
  }

  [[nodiscard]] int directions() const override { return 2; }
  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int direction) const override {
    return telm::Direction(telm::BiaxialBoucWen({at(stiffness_), at(alpha_), at(yield_deformation_),
                                                 at(exponent_), at(gamma_share_), form_}),
                           direction);
  }

 private:
  Number yield_deformation_;
  Number exponent_ = 2;
  Number gamma_share_ = 0.5;
  telm::BiaxialForm form_ = {};
};

class FrictionPendulumSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"friction_pendulum", "FrictionPendulum",
            "A sliding bearing in a plane. Its `deformation` is a list of two vectors, and it counts as two "
            "elements."};
  }

  void describe(Keys& keys) override {
    keys.required("weight", weight_, "force", "The weight that the bearing carries.");
    keys.required("yield_deformation", yield_deformation_, "length",
                  "The deformation at which it starts to slide.");
    keys.required("friction", friction_, "", "The coefficient of friction in fast sliding.");
    keys.optional("radius", radius_, "length", "The radius of the sliding surface.")
        .by_default("a flat surface");
    keys.optional("slow_friction", slow_friction_, "", "The coefficient of friction in slow sliding.")
        .by_default("`friction`");
    keys.optional("friction_rate", friction_rate_, "s/length",
                  "How quickly the friction changes with speed. `slow_friction` needs it.");
    describe_form(keys, form_);
  }

  void check() const override {
    if (slow_friction_) require({"friction_rate"});
  }

  [[nodiscard]] int directions() const override { return 2; }
  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int direction) const override {
    return telm::Direction(
        telm::FrictionPendulum({at(weight_), at(radius_).value_or(std::numeric_limits<double>::infinity()),
                                at(yield_deformation_), at(friction_), at(slow_friction_),
                                at(friction_rate_).value_or(0), form_}),
        direction);
  }

 private:
  Number weight_;
  Number yield_deformation_;
  Number friction_;
  std::optional<Number> radius_;
  std::optional<Number> slow_friction_;
  std::optional<Number> friction_rate_;
  telm::BiaxialForm form_ = {};
};

const Registered<LawSpec, BiaxialBoucWenSpec, FrictionPendulumSpec> bearing_laws;

}  // namespace
}  // namespace analyze
