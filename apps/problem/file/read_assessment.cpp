// The "fragility", "hazard", "long_term", "fatigue", "design", "spectra" and "motions" of a problem file.
#include <telm/io/read_hazard_curve.hpp>

#include "problem/file/assessment.hpp"
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

const Names intensity_keys{"intensity", "period", "damping", "component"};

std::vector<double> read_positives(const Value& list) {
  std::vector<double> numbers;
  for (const Value& number : list.one_or_list(limits::thresholds)) numbers.push_back(number.positive());
  return numbers;
}

std::optional<double> read_settling_time(const Value& owner, const Problem& problem) {
  const std::optional<Value> time = owner.find("settling_time");
  if (time && time->non_negative() > problem.time().duration() - problem.time().step())
    time->refuse("must be less than the duration");
  return time ? std::optional(time->number()) : std::nullopt;
}

IntensitySpec read_intensity(const Value& owner, const Problem& problem) {
  using Kind = IntensitySpec::Kind;
  IntensitySpec spec{static_cast<Kind>(owner["intensity"].choice(IntensitySpec::names))};
  if (spec.kind != Kind::sa) owner.forbid({"period", "damping"}, R"(goes with the intensity "sa")");
  if (spec.kind == Kind::scale) {
    owner.forbid({"component"}, R"(does not go with "scale", which is a factor on all the random load)");
    return spec;
  }
  if (owner.has("period")) spec.period = owner["period"].positive();
  if (owner.has("damping")) spec.damping = read_damping_ratio(owner["damping"]);
  const std::vector<telm::Action>& actions = problem.loading.actions;
  spec.component = owner.has("component") ? owner["component"].whole(0, std::ssize(actions) - 1)
                                          : std::ranges::find_if(actions, moves_ground) - actions.begin();
  if (spec.component == std::ssize(actions) || !moves_ground(actions[spec.component]))
    owner["intensity"].refuse(R"(measures a "ground" or "support" motion; for any other load give "scale")");
  return spec;
}

void read_hazard(const Value& hazard, const Problem& problem, Assessment& assessment) {
  hazard.allow(joined(intensity_keys, {"levels", "rates", "return_periods", "file", "unit", "years"}));
  assessment.intensity = read_intensity(hazard, problem);
  if (assessment.intensity.kind == IntensitySpec::Kind::sa) static_cast<void>(hazard["period"]);
  if (hazard.has("years")) assessment.years = hazard["years"].positive();
  const std::optional<double> unit =
      hazard.has("unit") ? std::optional(hazard["unit"].positive()) : std::nullopt;
  if (hazard.one_of({"levels", "file"}) == "file") {
    hazard.forbid({"rates", "return_periods"}, R"(cannot be given together with "file")");
    assessment.hazard = hazard["file"].blame(
        [&] { return telm::read_hazard_curve(read_path(hazard["file"], problem.sources.folder), unit); });
    return;
  }
  const Value given = hazard[hazard.one_of({"rates", "return_periods"})];
  const Vector levels = unit.value_or(1) * read_numbers(hazard["levels"]);
  if (given.is_list() && given.size() != levels.size())
    given.refuse("has length " + grouped(given.size()) + R"(, but "levels" has length )" +
                 grouped(levels.size()));
  if (!hazard.has("rates")) read_positives(given);
  const Vector rates = hazard.has("rates") ? read_numbers(given) : read_numbers(given).cwiseInverse().eval();
  assessment.hazard = hazard.blame([&] { return telm::HazardCurve(levels, rates); });
}

void read_fragility(const Value& fragility, const Problem& problem, Assessment& assessment) {
  fragility.allow(joined(intensity_keys, {"scales", "levels"}));
  if (assessment.hazard) {
    fragility.forbid(intensity_keys, R"(is that of "hazard")");
  } else if (fragility.has("intensity")) {
    assessment.intensity = read_intensity(fragility, problem);
  } else {
    fragility.forbid(joined(intensity_keys, {"levels"}), R"(needs an "intensity")");
  }
  if (!fragility.has("scales") && !fragility.has("levels")) return;
  const std::string_view key = fragility.one_of({"scales", "levels"});
  assessment.levels = read_positives(fragility[key]);
  assessment.levels_are_scales = key == "scales";
}

FatigueSpec read_fatigue(const Value& fatigue, const Problem& problem) {
  fatigue.allow({"exponent", "constant", "knee_cycles", "exponent_after_knee", "stress", "settling_time"});
  telm::SnCurve::Parameters curve{fatigue["exponent"].positive(), fatigue["constant"].positive()};
  if (fatigue.has("knee_cycles") || fatigue.has("exponent_after_knee")) {
    curve.knee_cycles = fatigue["knee_cycles"].positive();
    curve.exponent_after_knee = fatigue["exponent_after_knee"].positive();
  }
  return {fatigue.blame([&] { return telm::SnCurve(curve); }),
          fatigue.has("stress") ? fatigue["stress"].positive() : 1, read_settling_time(fatigue, problem)};
}

DesignSpec read_design(const Value& design, const Problem& problem, bool has_hazard) {
  design.allow({"probability", "annual_rate", "parameter", "range"});
  const std::string_view key = design.one_of({"probability", "annual_rate"});
  DesignSpec spec{design[key].positive(), key == "annual_rate"};
  if (spec.target >= 0.99) design[key].refuse("is " + exact(spec.target) + ", but must be below 0.99");
  if (spec.is_annual_rate && !has_hazard) design[key].refuse(R"(needs a "hazard")");
  if (const std::optional<Value> path = design.find("parameter")) {
    spec.parameter = parameter_named(*path, numbers_under(problem, {"structure", "random", "excitation"}));
    if (spec.parameter->value == 0) path->refuse("is 0 in the file: give it a first guess there");
    if (problem.thresholds.empty()) path->refuse(R"(needs a list of "thresholds")");
  }
  if (const std::optional<Value> range = design.find("range")) {
    const std::vector<double> ends = range->numbers();
    if (ends.size() != 2 || ends[0] >= ends[1] || ends[0] * ends[1] <= 0 ||
        (spec.parameter && ends[0] * spec.parameter->value < 0))
      range->refuse("must be the least and the greatest value to try, both of the sign of the value");
    spec.range = {ends[0], ends[1]};
  }
  return spec;
}

}  // namespace

std::vector<double> usual_periods() {
  return {0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4,
          0.5,  0.75, 1,    1.5,  2,     3,   4,    5,   7.5,  10};
}

double read_damping_ratio(const Value& ratio) {
  if (ratio.non_negative() >= 1) ratio.refuse("must be below 1: 5% is written 0.05");
  return ratio.number();
}

std::shared_ptr<const Assessment> read_assessment(const Problem& problem) {
  const Value root(*problem.document);
  Assessment assessment{.periods = usual_periods()};
  if (root.has("hazard")) read_hazard(root["hazard"], problem, assessment);
  if (root.has("fragility")) read_fragility(root["fragility"], problem, assessment);
  if (root.has("states")) assessment.states = read_states(root["states"], problem);
  if (const std::optional<Value> long_term = root.find("long_term")) {
    long_term->allow({"return_periods", "settling_time"});
    if (long_term->has("return_periods"))
      assessment.return_periods = read_positives((*long_term)["return_periods"]);
    assessment.settling_time = read_settling_time(*long_term, problem);
  }
  if (root.has("fatigue")) assessment.fatigue = read_fatigue(root["fatigue"], problem);
  if (root.has("design"))
    assessment.design = read_design(root["design"], problem, assessment.hazard.has_value());
  if (const std::optional<Value> spectra = root.find("spectra")) {
    spectra->allow({"periods", "damping"});
    if (spectra->has("periods")) assessment.periods = read_positives((*spectra)["periods"]);
    if (spectra->has("damping")) assessment.damping = read_damping_ratio((*spectra)["damping"]);
  }
  if (const std::optional<Value> motions = root.find("motions")) {
    motions->allow({"count"});
    const Index values = problem.time().points() * problem.loading.excitation.components();
    assessment.motions =
        (*motions)["count"].whole(1, std::clamp<Index>(limits::written_values / values, 1, limits::motions));
  }
  return std::make_shared<const Assessment>(std::move(assessment));
}

}  // namespace analyze
