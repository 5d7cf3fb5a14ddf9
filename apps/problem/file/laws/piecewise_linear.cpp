// Hysteresis whose loops have straight sides.
#include "problem/file/law.hpp"

namespace analyze {
namespace {

class BilinearSpec : public YieldingLawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"bilinear", "Bilinear", "Bilinear hysteresis with kinematic hardening."};
  }

  void describe(Keys& keys) override {
    describe_stiffness(keys);
    keys.required("yield_deformation", yield_deformation_, "length", "The deformation at first yield.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::Bilinear({at(stiffness_), at(alpha_), at(yield_deformation_)});
  }

 protected:
  Number yield_deformation_;
};

class FlagShapedSpec : public BilinearSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"flag_shaped", "FlagShaped", "A self-centring spring, whose loops have the shape of a flag."};
  }

  void describe(Keys& keys) override {
    BilinearSpec::describe(keys);
    keys.required("beta", beta_, "", "The height of the flag, as a share of the yield force.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::FlagShaped({at(stiffness_), at(alpha_), at(yield_deformation_), at(beta_)});
  }

 private:
  Number beta_;
};

const Registered<LawSpec, BilinearSpec, FlagShapedSpec> piecewise_linear_laws;

}  // namespace
}  // namespace analyze
