// The laws of elements. Any of a law's numbers may be a multiple of a random variable.
#include <algorithm>
#include <limits>
#include <map>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

const Names pinching_keys{"slip", "level", "rate", "spread", "spread_rate", "coupling"};

/// A law's numbers by key, at given values of the random variables. A single number is a list of one.
class LawNumbers {
 public:
  LawNumbers(const Value& object, const Names& keys, const RandomModel& random) {
    for (const std::string_view key : keys) {
      const std::optional<Value> given = object.find(key);
      if (!given || key == "connector" || key == "form") continue;
      if (key == "pinching") {
        terms_.merge(LawNumbers(*given, pinching_keys, random).terms_);
        continue;
      }
      const bool several = (key == "beta" && given->is_list()) || key == "coefficients";
      for (const Value& one : several ? given->list(limits::coefficients) : std::vector<Value>{*given})
        terms_[key].push_back(read_term(one, random));
    }
  }

  [[nodiscard]] LawNumbers at(const Vector& variables) const {
    LawNumbers numbers = *this;
    for (auto& [key, terms] : numbers.terms_) {
      for (Term& term : terms)
        term = {term.variable < 0 ? term.value : term.value * variables[term.variable]};
    }
    return numbers;
  }

  [[nodiscard]] bool has(std::string_view key) const { return terms_.contains(key); }

  double operator()(std::string_view key, double fallback = 0) const {
    return has(key) ? terms_.at(key).front().value : fallback;
  }

  [[nodiscard]] std::vector<double> list(std::string_view key) const {
    std::vector<double> values;
    for (const Term& term : terms_.at(key)) values.push_back(term.value);
    return values;
  }

 private:
  struct Term {
    double value;
    Index variable = -1;
  };

  static Term read_term(const Value& number, const RandomModel& random) {
    if (!number.is_object()) return {number.number()};
    const auto [value, factor] = number.multiple_of({random.factor_names.begin(), random.factor_names.end()});
    return {value, static_cast<Index>(factor)};
  }

  std::map<std::string_view, std::vector<Term>> terms_;
};

using LawFormula = std::function<AnyLaw(const LawNumbers&)>;

void require(const Value& object, const Names& keys) {
  for (const std::string_view key : keys) static_cast<void>(object[key]);
}

LawFormula bouc_wen(const Value& object) {
  require(object, {"stiffness", "alpha", "exponent"});
  if (object.has("yield_deformation")) {
    object.forbid({"gamma", "eta", "amplitude"}, "cannot be given together with \"yield_deformation\"");
    return [](const LawNumbers& p) {
      return telm::BoucWen::from_yield(
          {p("stiffness"), p("alpha"), p("yield_deformation"), p("exponent"), p("gamma_share", 0.5)});
    };
  }
  object.forbid({"gamma_share"}, "goes with \"yield_deformation\"");
  require(object, {"gamma", "eta"});
  return [](const LawNumbers& p) {
    return telm::BoucWen(
        {p("stiffness"), p("alpha"), p("exponent"), p("gamma"), p("eta"), p("amplitude", 1)});
  };
}

LawFormula baber_noori(const Value& object) {
  if (const std::optional<Value> pinching = object.find("pinching")) {
    pinching->allow(pinching_keys);
    require(*pinching, {"slip", "level", "rate", "spread", "coupling"});
  }
  return [intact = bouc_wen(object)](const LawNumbers& p) {
    return telm::BaberNoori(
        std::get<telm::BoucWen>(intact(p)),
        {p("amplitude_loss"),
         p("strength_loss"),
         p("stiffness_loss"),
         {p("slip"), p("level"), p("rate"), p("spread"), p("spread_rate"), p("coupling")}});
  };
}

LawFormula flag_shaped(const Value& object) {
  require(object, {"stiffness", "alpha", "yield_deformation"});
  if (object["beta"].is_list()) object["beta"].refuse("must be one number");
  return [](const LawNumbers& p) {
    return telm::FlagShaped({p("stiffness"), p("alpha"), p("yield_deformation"), p("beta")});
  };
}

LawFormula gap(const Value& object) {
  require(object, {"stiffness"});
  return [](const LawNumbers& p) {
    const telm::GapSpring::Parameters open;
    return telm::GapSpring({p("stiffness"), p("lower", open.lower), p("upper", open.upper)});
  };
}

LawFormula maxwell_damper(const Value& object) {
  require(object, {"stiffness", "coefficient"});
  return [](const LawNumbers& p) {
    return telm::MaxwellDamper({p("stiffness"), p("coefficient"), p("exponent", 1)});
  };
}

telm::BiaxialForm biaxial_form(const Value& object) {
  return static_cast<telm::BiaxialForm>(
      object.has("form") ? object["form"].choice({"isotropic", "park_wen_ang"}) : 0);
}

LawFormula biaxial_bouc_wen(const Value& object) {
  require(object, {"stiffness", "alpha", "yield_deformation"});
  return [form = biaxial_form(object)](const LawNumbers& p) {
    return telm::Direction(telm::BiaxialBoucWen({p("stiffness"), p("alpha"), p("yield_deformation"),
                                                 p("exponent", 2), p("gamma_share", 0.5), form}),
                           0);
  };
}

LawFormula friction_pendulum(const Value& object) {
  require(object, {"weight", "yield_deformation", "friction"});
  if (object.has("slow_friction")) require(object, {"friction_rate"});
  return [form = biaxial_form(object)](const LawNumbers& p) {
    const std::optional<double> slow =
        p.has("slow_friction") ? std::optional(p("slow_friction")) : std::nullopt;
    return telm::Direction(
        telm::FrictionPendulum({p("weight"), p("radius", std::numeric_limits<double>::infinity()),
                                p("yield_deformation"), p("friction"), slow, p("friction_rate"), form}),
        0);
  };
}

AnyLaw second_direction(const AnyLaw& first) {
  return std::visit(
      []<telm::Law L>(const L& law) -> AnyLaw {
        if constexpr (requires { law.whole(); }) {
          return L(law.whole(), 1);
        } else {
          return law;
        }
      },
      first);
}

LawFormula generalized_bouc_wen(const Value& object) {
  telm::GeneralizedBoucWen::Parameters preset;
  if (const std::optional<Value> connector = object.find("connector")) {
    const std::size_t type = connector->choice({"30-2021", "30-2022", "30-2023"});
    preset = telm::GeneralizedBoucWen::connector(static_cast<telm::Connector>(type)).parameters();
  } else {
    require(object, {"stiffness", "alpha", "exponent", "beta", "smoothing_length"});
  }
  if (const std::optional<Value> beta = object.find("beta");
      beta && beta->list(limits::coefficients).size() != 6)
    beta->refuse("has length " + grouped(beta->size()) + ", but must have length 6: b1 to b6");
  return [preset](const LawNumbers& p) {
    std::array<double, 6> beta = preset.beta;
    if (p.has("beta")) std::copy_n(p.list("beta").begin(), beta.size(), beta.begin());
    return telm::GeneralizedBoucWen(
        {p("stiffness", preset.stiffness), p("alpha", preset.alpha), p("exponent", preset.exponent), beta,
         p("smoothing_length", preset.smoothing_length), p("beta0"), p("amplitude", 1)});
  };
}

LawFormula bilinear(const Value& object) {
  require(object, {"stiffness", "alpha", "yield_deformation"});
  return [](const LawNumbers& p) {
    return telm::Bilinear({p("stiffness"), p("alpha"), p("yield_deformation")});
  };
}

LawFormula cubic_spring(const Value& object) {
  require(object, {"stiffness", "cubic"});
  return [](const LawNumbers& p) { return telm::CubicSpring({p("stiffness"), p("cubic")}); };
}

LawFormula linear_spring(const Value& object) {
  if (!object.has("damping")) require(object, {"stiffness"});
  return [](const LawNumbers& p) { return telm::LinearSpring({p("stiffness"), p("damping")}); };
}

LawFormula polynomial_damper(const Value& object) {
  require(object, {"coefficients"});
  return [](const LawNumbers& p) { return telm::PolynomialDamper({p.list("coefficients")}); };
}

LawFormula viscous_damper(const Value& object) {
  require(object, {"coefficient", "exponent"});
  return [](const LawNumbers& p) { return telm::PowerLawDamper({p("coefficient"), p("exponent")}); };
}

struct LawKind {
  std::string_view name;
  Names keys;
  LawFormula (*read)(const Value&);
  bool in_plane = false;
};

const Names bouc_wen_keys{"stiffness", "alpha",     "exponent",          "gamma",
                          "eta",       "amplitude", "yield_deformation", "gamma_share"};

const std::vector<LawKind> law_kinds{
    {"bouc_wen", bouc_wen_keys, bouc_wen},
    {"baber_noori", joined(bouc_wen_keys, {"amplitude_loss", "strength_loss", "stiffness_loss", "pinching"}),
     baber_noori},
    {"biaxial_bouc_wen",
     {"stiffness", "alpha", "yield_deformation", "exponent", "gamma_share", "form"},
     biaxial_bouc_wen,
     true},
    {"friction_pendulum",
     {"weight", "radius", "yield_deformation", "friction", "slow_friction", "friction_rate", "form"},
     friction_pendulum,
     true},
    {"flag_shaped", {"stiffness", "alpha", "yield_deformation", "beta"}, flag_shaped},
    {"gap", {"stiffness", "lower", "upper"}, gap},
    {"maxwell_damper", {"stiffness", "coefficient", "exponent"}, maxwell_damper},
    {"generalized_bouc_wen",
     {"stiffness", "alpha", "exponent", "beta", "smoothing_length", "beta0", "amplitude", "connector"},
     generalized_bouc_wen},
    {"bilinear", {"stiffness", "alpha", "yield_deformation"}, bilinear},
    {"cubic_spring", {"stiffness", "cubic"}, cubic_spring},
    {"linear", {"stiffness", "damping"}, linear_spring},
    {"polynomial_damper", {"coefficients"}, polynomial_damper},
    {"viscous_damper", {"coefficient", "exponent"}, viscous_damper}};

}  // namespace

std::vector<LawMaker> read_law(const Value& drawn, const Names& others, const RandomModel& random) {
  const Value object = drawn.under(nullptr);
  const LawKind& kind = kind_of(object, "law", law_kinds, joined({"law"}, others));
  const LawMaker law = [formula = kind.read(object), numbers = LawNumbers(object, kind.keys, random)](
                           const Vector& factors) { return formula(numbers.at(factors)); };
  object.blame([&] { return law(random.factors(random.mean)); });
  if (!kind.in_plane) return {law};
  return {law, [law](const Vector& factors) { return second_direction(law(factors)); }};
}

}  // namespace analyze
