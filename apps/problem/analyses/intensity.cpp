#include "problem/analyses/intensity.hpp"

#include "problem/run/drawing.hpp"

namespace analyze {

std::string MeasuredIntensity::name() const {
  using Kind = telm::IntensityMeasure::Kind;
  if (!measure) return "scale";
  if (measure->kind == Kind::cumulative_absolute_velocity) return "CAV";
  const std::string rotated = measure->second_component ? "RotD50 " : "";
  if (!spec->is_spectral()) return rotated + (measure->kind == Kind::peak_velocity ? "PGV" : "PGA");
  const Vector periods = measure->spectral_periods();
  if (measure->kind == Kind::spectral_acceleration) return rotated + "Sa(" + general(periods[0], 3) + " s)";
  return "average " + rotated + "Sa(" + general(periods.minCoeff(), 3) + " to " +
         general(periods.maxCoeff(), 3) + " s)";
}

std::string MeasuredIntensity::heading(const std::string& words) const {
  return axis_label(words, "", unit.size == 1 ? "" : unit.name);
}

Axis MeasuredIntensity::axis() const {
  return {.label = axis_label(is_scale() ? "Scale of the load" : name(), "", unit.name),
          .logarithmic = true,
          .unit = unit.size};
}

void MeasuredIntensity::write(const Json& entry) const {
  entry.set_text("measure", spec->measure());
  if (measure && spec->is_spectral()) {
    if (measure->period > 0) entry.set("period", measure->period);
    if (spec->intensity == IntensitySpec::Kind::average_sa)
      entry.set_list("periods", to_numbers(measure->spectral_periods()));
    entry.set("damping", spec->damping);
  }
  if (unit.size != 1) {
    entry.set_text("given_unit", unit.name);
    entry.set("given_unit_size", unit.size);
  }
  entry.set("of_load", of_load.value);
  entry.set("of_load_cov", of_load.cov);
}

MeasuredIntensity intensity_in(const Problem& problem, const std::vector<Amount>& levels) {
  using Kind = telm::IntensityMeasure::Kind;
  constexpr std::array kinds{Kind::peak_acceleration,
                             Kind::peak_velocity,
                             Kind::spectral_acceleration,
                             Kind::spectral_acceleration,
                             Kind::average_spectral_acceleration,
                             Kind::cumulative_absolute_velocity};
  const IntensitySpec& spec = intensity_spec(*problem.file);
  MeasuredIntensity found{&spec};
  if (spec.intensity == IntensitySpec::Kind::scale) return found;
  telm::IntensityMeasure measure{.kind = kinds.at(static_cast<std::size_t>(spec.intensity) - 1),
                                 .damping = spec.damping,
                                 .periods = spec.periods};
  found.unit = {spec.dimension() == telm::dimensions::velocity ? problem.units().velocity()
                                                               : problem.units().acceleration()};
  if (problem.file->has_model()) {
    const std::vector<Index> components = spec.measured_components(problem.actions);
    measure.component = components.front();
    if (components.size() > 1) measure.second_component = components.back();
    if (spec.dimension() == telm::dimensions::acceleration)
      found.unit = acceleration_unit(problem, measure.component);
  } else if (spec.intensity == IntensitySpec::Kind::rotd50) {
    measure.second_component = 1;
  }
  if (spec.is_spectral() && spec.periods.empty())
    measure.period = spec.period ? *spec.period : problem.structure.modes(problem.actions, 1).front().period;
  found.measure = measure;
  found.unit = problem.file->units.shown(levels).value_or(problem.site->intensity_unit.value_or(found.unit));
  return found;
}

Numbers stated_intensities(const Outline& problem, const std::vector<Amount>& levels, const Place& place) {
  const Units& units = problem.file->units;
  const IntensitySpec& spec = intensity_spec(*problem.file);
  Numbers values = spec.values_of(levels, units, place);
  if (values.empty() || units.shown(levels)) return values;
  const std::optional<ShownUnit>& of_hazard = problem.site->intensity_unit;
  if (units.converts && of_hazard && of_hazard->size != 1)
    place.refuse("has no unit, but the hazard is in " + of_hazard->name + ": write such as " +
                 in_quotes(exact(values.front()) + ' ' + of_hazard->name));
  const std::optional<HazardSpec>& hazard = problem.file->hazard;
  if ((!hazard || hazard->table.unit) && spec.dimension() == telm::dimensions::acceleration)
    static_cast<void>(check_not_in_g(std::ranges::max(values), least_usual_acceleration, units, place,
                                     "write such as " + in_quotes(exact(values.front()) + " g")));
  return values;
}

}  // namespace analyze
