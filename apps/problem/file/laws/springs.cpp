// Springs without hysteresis.
#include "problem/file/law.hpp"

namespace analyze {
namespace {

class LinearSpringSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"linear", "LinearSpring", "A spring, a dashpot or both: R = stiffness d + damping v."};
  }

  void describe(Keys& keys) override {
    keys.optional("stiffness", stiffness_, "force/length", "That of the spring.");
    keys.optional("damping", damping_, "force s/length", "That of the dashpot.");
  }

  void check() const override {
    if (!has("damping")) require({"stiffness"});
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::LinearSpring({at(stiffness_), at(damping_)});
  }

 private:
  Number stiffness_;
  Number damping_;
};

class CubicSpringSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"cubic_spring", "CubicSpring", "Duffing's spring: R = stiffness d + cubic d^3."};
  }

  void describe(Keys& keys) override {
    keys.required("stiffness", stiffness_, "force/length", "The stiffness at rest.");
    keys.required("cubic", cubic_, "force/length^3", "Positive for a spring that hardens.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::CubicSpring({at(stiffness_), at(cubic_)});
  }

 private:
  Number stiffness_;
  Number cubic_;
};

class GapSpringSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"gap", "GapSpring",
            "A stop or a snubber, on one side or both: R is the stiffness times the overlap, plus damping v "
            "up to the same size."};
  }

  void describe(Keys& keys) override {
    keys.required("stiffness", stiffness_, "force/length", "The stiffness in contact.");
    keys.optional("lower", lower_, "length", "The deformation below which there is contact.")
        .by_default("none");
    keys.optional("upper", upper_, "length", "The deformation above which there is contact.")
        .by_default("none");
    keys.optional("damping", damping_, "force s/length", "That of a dashpot which acts only in contact.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    const telm::GapSpring::Parameters open;
    return telm::GapSpring(
        {at(stiffness_), at(lower_).value_or(open.lower), at(upper_).value_or(open.upper), at(damping_)});
  }

 private:
  Number stiffness_;
  std::optional<Number> lower_;
  std::optional<Number> upper_;
  Number damping_;
};

const Registered<LawSpec, LinearSpringSpec, CubicSpringSpec, GapSpringSpec> spring_laws;

}  // namespace
}  // namespace analyze
