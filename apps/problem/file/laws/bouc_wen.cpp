// Smooth hysteresis: Bouc and Wen's law, and its degrading and asymmetric forms.
#include <algorithm>
#include <array>

#include "problem/file/law.hpp"

namespace analyze {
namespace {

class BoucWenSpec : public YieldingLawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {
        "bouc_wen", "BoucWen",
        "Smooth hysteresis: R = alpha k d + (1 - alpha) k z, with z' = A v - abs(z)^n (gamma abs(v) sgn(z) "
        "+ eta v). Give `yield_deformation`, or else `gamma` and `eta`."};
  }

  void describe(Keys& keys) override {
    describe_stiffness(keys);
    keys.required("exponent", exponent_, "", "The exponent n. A larger one makes the yield sharper.");
    keys.optional("yield_deformation", yield_deformation_, "length", "The largest value that z can reach.");
    keys.optional("gamma_share", gamma_share_, "", "With `yield_deformation`: gamma / (gamma + eta).");
    keys.optional("gamma", gamma_, "1/length^n",
                  "The coefficient that makes the loop wide. OpenSees calls it beta.");
    keys.optional("eta", eta_, "1/length^n",
                  "The coefficient that makes the spring soften without a loop. OpenSees calls it gamma.");
    keys.optional("amplitude", amplitude_, "", "With `gamma` and `eta`: the factor A.");
  }

  void check() const override {
    if (yield_deformation_)
      return forbid({"gamma", "eta", "amplitude"}, R"(cannot be given together with "yield_deformation")");
    forbid({"gamma_share"}, R"(goes with "yield_deformation")");
    require({"gamma", "eta"});
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return intact(at);
  }

 protected:
  [[nodiscard]] telm::BoucWen intact(const Draw& at) const {
    if (yield_deformation_)
      return telm::BoucWen::from_yield(
          {at(stiffness_), at(alpha_), at(*yield_deformation_), at(exponent_), at(gamma_share_)});
    return telm::BoucWen(
        {at(stiffness_), at(alpha_), at(exponent_), at(gamma_.value()), at(eta_.value()), at(amplitude_)});
  }

 private:
  Number exponent_;
  std::optional<Number> yield_deformation_;
  Number gamma_share_ = 0.5;
  std::optional<Number> gamma_;
  std::optional<Number> eta_;
  Number amplitude_ = 1;
};

struct PinchingSpec : Part {
  Number slip;
  Number level;
  Number rate;
  Number spread;
  Number spread_rate;
  Number coupling;

  [[nodiscard]] About about() const override {
    return {"", "Pinching",
            "[The pinching of a loop](structures.md#laws), which grows with dissipated energy."};
  }
  void describe(Keys& keys) override {
    keys.required("slip", slip, "",
                  "The share of the stiffness that is lost in the pinch once much energy has been "
                  "dissipated. It is below 1.");
    keys.required("level", level, "", "The z at which the pinch is centred, as a share of the largest z.");
    keys.required("rate", rate, "1/energy", "How quickly the loss grows towards `slip`.");
    keys.required("spread", spread, "length",
                  "The scale of the pinch's width, before any energy is dissipated.");
    keys.optional("spread_rate", spread_rate, "length/energy", "How quickly the spread grows.");
    keys.required("coupling", coupling, "",
                  "The width of the pinch is the spread times (`coupling` + the share lost so far).");
  }
};

class BaberNooriSpec : public BoucWenSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"baber_noori", "BaberNoori",
            "The law `bouc_wen`, which [degrades and pinches](structures.md#laws) as it dissipates energy. A "
            "note says if an ordinary history wears it out."};
  }

  void describe(Keys& keys) override {
    BoucWenSpec::describe(keys);
    keys.optional("amplitude_loss", amplitude_loss_, "1/energy", "How quickly the factor A falls.");
    keys.optional("strength_loss", strength_loss_, "1/energy", "How quickly the strength falls.");
    keys.optional("stiffness_loss", stiffness_loss_, "1/energy", "How quickly the stiffness falls.");
    keys.optional("pinching", pinching_, "", "Makes the loops pinch.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    return telm::BaberNoori(
        intact(at), {at(amplitude_loss_),
                     at(strength_loss_),
                     at(stiffness_loss_),
                     {at(pinching_.slip), at(pinching_.level), at(pinching_.rate), at(pinching_.spread),
                      at(pinching_.spread_rate), at(pinching_.coupling)}});
  }

 private:
  Number amplitude_loss_;
  Number strength_loss_;
  Number stiffness_loss_;
  PinchingSpec pinching_;
};

class GeneralizedBoucWenSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"generalized_bouc_wen", "GeneralizedBoucWen",
            "Song and Der Kiureghian's asymmetric form of `bouc_wen`, smoothed. Without a `connector`, the "
            "five keys after it are needed."};
  }

  void describe(Keys& keys) override {
    keys.optional("connector", connector_, "", "A flexible strap connector, which gives defaults in N and m.")
        .one_of({"30-2021", "30-2022", "30-2023"});
    keys.optional("stiffness", stiffness_, "force/length", "The initial stiffness k.");
    keys.optional("alpha", alpha_, "", "The stiffness after yield, as a share of the initial one.");
    keys.optional("exponent", exponent_, "", "The exponent n.");
    keys.optional("beta", beta_, "1/length^n", "The six coefficients b1 to b6 that shape the loop.");
    keys.optional("smoothing_length", smoothing_length_, "length",
                  "The deformation over which the signs of z and d are smoothed.");
    keys.optional("beta0", beta0_, "1/length^n", "A constant term beside b1 to b6.");
    keys.optional("amplitude", amplitude_, "", "The factor A.");
  }

  void check() const override {
    if (!connector_) require({"stiffness", "alpha", "exponent", "beta", "smoothing_length"});
    if (has("beta") && beta_.size() != 6)
      at("beta").refuse("has length " + grouped(std::ssize(beta_)) + ", but must have length 6: b1 to b6");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& at, int /*direction*/) const override {
    telm::GeneralizedBoucWen::Parameters preset;
    if (connector_) preset = telm::GeneralizedBoucWen::connector(*connector_).parameters();
    for (std::size_t i = 0; i < beta_.size(); ++i) preset.beta.at(i) = at(beta_[i]);
    return telm::GeneralizedBoucWen(
        {at(stiffness_).value_or(preset.stiffness), at(alpha_).value_or(preset.alpha),
         at(exponent_).value_or(preset.exponent), preset.beta,
         at(smoothing_length_).value_or(preset.smoothing_length), at(beta0_), at(amplitude_)});
  }

 private:
  std::optional<telm::Connector> connector_;
  std::optional<Number> stiffness_;
  std::optional<Number> alpha_;
  std::optional<Number> exponent_;
  NumberList beta_;
  std::optional<Number> smoothing_length_;
  Number beta0_;
  Number amplitude_ = 1;
};

const Registered<LawSpec, BoucWenSpec, BaberNooriSpec, GeneralizedBoucWenSpec> bouc_wen_laws;

}  // namespace
}  // namespace analyze
