#include "problem/analyses/fatigue_spec.hpp"

namespace analyze {

About MeanStressSpec::about() const {
  return {"", "MeanStress",
          "A [correction for mean stress](fatigue.md#mean-stress), for a curve that was measured about a "
          "mean of 0.",
          2};
}

namespace {
constexpr double beyond_any_steel = 5000;  // In MPa.
}  // namespace

void MeanStressSpec::describe(Keys& keys) {
  keys.required("correction", chosen.correction, "", "The formula.")
      .one_of({"none", "goodman", "gerber", "smith_watson_topper"});
  keys.optional("strength", chosen.strength, "stress",
                "The tensile strength, which `goodman` and `gerber` need.")
      .positive()
      .by_default("none");
  keys.optional("static_stress", chosen.static_stress, "stress",
                "A stress that is added to every mean, such as a preload.");
}

void MeanStressSpec::check() const {
  using Correction = telm::MeanStress::Correction;
  if (chosen.correction == Correction::goodman || chosen.correction == Correction::gerber)
    require({"strength"});
  if (chosen.correction == Correction::smith_watson_topper)
    forbid({"strength"}, "is not used by this correction");
}

About MeasuredSpec::about() const {
  return {"", "MeasuredHistory",
          "A [measured history](fatigue.md#a-measured-history), in a `file` or as `values`. The problem then "
          "has no other key "
          "than `fatigue` and `title`.",
          1};
}

void MeasuredSpec::describe(Keys& keys) {
  keys.optional("file", file, "", "A table with a column for each channel, and perhaps one of times.");
  keys.optional("column", column, "",
                "The heading of the channel, or its number from 0, if there are several.");
  keys.optional("values", values, "", "The samples themselves.");
  keys.optional("step", step, "s", "The time between samples, if there is no column of times.").positive();
}

void MeasuredSpec::check() const {
  require_one_of({"file", "values"});
  if (file) return;
  require({"step"});
  forbid({"column"}, R"(needs a "file")");
  if (values.size() < 2) at("values").refuse("must have at least two samples");
}

About FatigueSpec::about() const {
  return {"", "SnCurve",
          "The options of [`fatigue`](fatigue.md). The cycles to failure are `constant` over the stress "
          "range to the power "
          "`exponent`, or those of a named `curve`."};
}

void FatigueSpec::describe(Keys& keys) {
  keys.optional("exponent", exponent, "", "The slope m of the S-N curve.").positive();
  keys.optional("constant", constant, "stress^m",
                "The cycles to failure at a stress range of 1. With `equivalent_cycles` it may be left out.")
      .positive();
  keys.optional("knee_cycles", knee_cycles, "cycles", "The number of cycles at which the slope changes.")
      .positive();
  keys.optional("exponent_after_knee", exponent_after_knee, "", "The slope beyond the knee.").positive();
  keys.optional("curve", detail_class, "",
                "In place of those four: a detail class of DNV-RP-C203, for stresses in MPa.")
      .one_of(telm::dnv_classes());
  keys.optional("environment", environment, "", "That of a named `curve`, which needs it.")
      .one_of({"air", "cathodic_protection", "free_corrosion"});
  keys.optional("thickness_mm", thickness, "",
                "That of the plate in mm, for a named `curve`. A thicker one than 25 is weaker.")
      .positive();
  keys.optional("stress", stress, "stress",
                "The stress that one unit of a response causes. A named `curve` needs it, in MPa.")
      .positive();
  keys.optional("mean_stress", mean_stress, "", "Corrects each cycle for its mean.");
  keys.optional("exposure", exposure, "s",
                "The time whose damage is wanted, such as a test or a design life.")
      .positive()
      .by_default("the duration, or a year of `states`");
  keys.optional("equivalent_cycles", equivalent_cycles, "cycles",
                "The cycles of the damage-equivalent load within the `exposure`.")
      .positive()
      .by_default("one a second");
  keys.optional("settling_time", settling_time, "s",
                "The time at the start of each history that is not counted.")
      .non_negative();
  keys.optional("measured", measured, "", "A history to count, in place of a structure's response.");
}

void FatigueSpec::check() const {
  if (has("curve")) {
    forbid({"exponent", "constant", "knee_cycles", "exponent_after_knee"},
           R"(does not go with a named "curve")");
    require({"environment"});
    if (!measured && !has("stress"))
      at("curve").refuse(R"(takes stresses in MPa: give "stress", the MPa for one unit of the response)");
    if (thickness < 1 || thickness > 1000) at("thickness_mm").refuse("must be from 1 to 1000, in mm");
    if (mean_stress && mean_stress->has("strength") && mean_stress->chosen.strength > beyond_any_steel)
      mean_stress->at("strength").refuse(R"(is too great for steel: with a named "curve" it is in MPa)");
    if (mean_stress && std::abs(mean_stress->chosen.static_stress) > beyond_any_steel)
      mean_stress->at("static_stress").refuse(R"(is too great for steel: with a named "curve" it is in MPa)");
  } else {
    forbid({"environment", "thickness_mm"}, R"(needs a named "curve")");
    require({"exponent"});
    if (!equivalent_cycles || knee_cycles) require({"constant"});
    if (knee_cycles || exponent_after_knee) require({"knee_cycles", "exponent_after_knee"});
  }
  if (measured) forbid({"settling_time"}, R"(does not go with "measured")");
  static_cast<void>(curve());
}

telm::SnCurve FatigueSpec::curve() const {
  if (environment) return blame([&] { return telm::dnv_curve(detail_class, *environment, thickness); });
  telm::SnCurve::Parameters parameters{exponent.value_or(0), constant.value_or(1)};
  if (knee_cycles && exponent_after_knee) {
    parameters.knee_cycles = *knee_cycles;
    parameters.exponent_after_knee = *exponent_after_knee;
  }
  return blame([&] { return telm::SnCurve(parameters); });
}

void FatigueSpec::check_ranges(const telm::SampledFatigue& found) const {
  for (const telm::FatigueDamage& one : found.quantities) {
    if (environment && one.greatest_range > beyond_any_steel)
      at("curve").refuse("takes stresses in MPa, but the ranges reach " + general(one.greatest_range, 3) +
                         R"(, which no steel bears: check the unit of "stress")");
  }
}

}  // namespace analyze
