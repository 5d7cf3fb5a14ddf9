// Nonlinear dampers.
#include "problem/file/law.hpp"

namespace analyze {
namespace {

class PowerLawDamperSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"viscous_damper", "PowerLawDamper", "A fluid damper: R = coefficient sgn(v) abs(v)^exponent."};
  }

  void describe(Keys& keys) override {
    keys.required("coefficient", coefficient_, "force (s/length)^exponent", "The force at a rate of 1.");
    keys.required("exponent", exponent_, "", "The power of the rate.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::PowerLawDamper({at(coefficient_), at(exponent_)});
  }

 private:
  Number coefficient_;
  Number exponent_;
};

class MaxwellDamperSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"maxwell_damper", "MaxwellDamper", "A `viscous_damper` in series with a spring."};
  }

  void describe(Keys& keys) override {
    keys.required("stiffness", stiffness_, "force/length", "That of the spring.");
    keys.required("coefficient", coefficient_, "force (s/length)^exponent",
                  "The damper's force at a rate of 1.");
    keys.optional("exponent", exponent_, "", "The power of the damper's rate.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::MaxwellDamper({at(stiffness_), at(coefficient_), at(exponent_)});
  }

 private:
  Number stiffness_;
  Number coefficient_;
  Number exponent_ = 1;
};

class PolynomialDamperSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"polynomial_damper", "PolynomialDamper",
            "A damper with R = c1 v + c2 v abs(v) + c3 v^3 and so on."};
  }

  void describe(Keys& keys) override {
    keys.required("coefficients", coefficients_, "force (s/length)^i", "c1, c2 and so on.")
        .at_most(limits::coefficients);
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::PolynomialDamper({to_numbers(at(coefficients_))});
  }

 private:
  NumberList coefficients_;
};

const Registered<LawSpec, PowerLawDamperSpec, MaxwellDamperSpec, PolynomialDamperSpec> damper_laws;

}  // namespace
}  // namespace analyze
