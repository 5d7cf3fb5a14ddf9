#include "problem/file/hazard.hpp"

#include <algorithm>
#include <array>

#include "problem/file/excitation.hpp"
#include "problem/file/table_files.hpp"

namespace analyze {
namespace {

Names intensity_words() { return {"scale", "pga", "pgv", "sa", "rotd50", "average_sa", "cav"}; }

}  // namespace

std::string_view IntensitySpec::measure() const {
  return intensity_words().at(static_cast<std::size_t>(intensity));
}

std::optional<telm::Dimension> IntensitySpec::dimension() const {
  if (intensity == Kind::scale) return {};
  return intensity == Kind::pgv || intensity == Kind::cav ? telm::dimensions::velocity
                                                          : telm::dimensions::acceleration;
}

Numbers IntensitySpec::values_of(const std::vector<Amount>& levels, const Units& units,
                                 const Place& where) const {
  const bool any_has_unit = units.shown(levels).has_value();
  Numbers values;
  for (const Amount& level : levels) {
    units.require(level, dimension().value_or(telm::Dimension()), where[std::ssize(values)],
                  in_quotes(measure()));
    if (level.unit < 0 && any_has_unit)
      where[std::ssize(values)].refuse("has no unit, but others of the list have");
    values.push_back(level.value);
  }
  return values;
}

void IntensitySpec::describe_intensity(Keys& keys, bool is_required) {
  keys.optional("intensity", intensity, "",
                "`scale` is the factor on the load. The others are [measures of each "
                "motion](earthquakes.md#measures) "
                "of a suite. `rotd50` is Sa of two components.")
      .one_of(intensity_words())
      .is_required = is_required;
  keys.optional("period", period, "s",
                "The period of `sa` or `rotd50`. `average_sa` reads ten from 0.2 to 3 times it.")
      .positive()
      .by_default(is_required ? "" : "that of the first vibration mode");
  keys.optional("periods", periods, "s", "In place of `period`: the periods of `average_sa`.")
      .positive()
      .at_most(limits::thresholds);
  keys.optional("damping", damping, "", "The damping ratio of the response spectrum.").damping_ratio();
  keys.optional(
          "component", component, "",
          "The component of the load that is measured; or two horizontal ones, whose RotD50 is then taken.")
      .whole(0, limits::values)
      .at_most(2)
      .by_default("the first ground motion, and for `rotd50` the next in another direction too");
}

void IntensitySpec::check_intensity() const {
  if (!is_spectral())
    forbid({"period", "damping"}, R"(goes with the intensity "sa", "rotd50" or "average_sa")");
  if (intensity != Kind::average_sa) forbid({"periods"}, R"(goes with the intensity "average_sa")");
  if (has("periods")) require_one_of({"period", "periods"});
  if (intensity == Kind::scale)
    forbid({"component"}, R"(does not go with "scale", which is a factor on all the random load)");
  if (intensity == Kind::rotd50 && component.size() == 1)
    at("component").refuse(R"(must be two for "rotd50")");
}

std::vector<Index> IntensitySpec::measured_components(const std::vector<telm::Action>& actions) const {
  if (intensity == Kind::scale) return {};
  std::vector<Index> chosen = component;
  for (const Index one : chosen)
    Range{Range::Kind::whole, 0, std::ssize(actions) - 1}.checked(static_cast<double>(one), at("component"));
  if (chosen.empty()) chosen = {std::ranges::find_if(actions, moves_ground) - actions.begin()};
  for (const Index one : chosen) {
    if (one == std::ssize(actions) || !moves_ground(actions[one]))
      at("intensity").refuse(R"(measures a "ground" or "support" motion; for any other load give "scale")");
  }
  if (intensity != Kind::rotd50 || chosen.size() == 2) return chosen;
  const auto second = std::ranges::find_if(
      actions, [&](const telm::Action& action) { return moves_otherwise(action, actions[chosen.front()]); });
  if (second == actions.end())
    at("intensity").refuse(R"("rotd50" needs ground motions in two directions; for one give "sa")");
  return {chosen.front(), second - actions.begin()};
}

About HazardSpec::about() const {
  return {
      "", "HazardCurve",
      "The annual rate of events beyond each intensity, for the analysis [`risk`](risk.md). Give `levels` "
      "with `rates` or `return_periods`, or a `file`."};
}

void HazardSpec::describe(Keys& keys) {
  describe_intensity(keys, true);
  keys.optional("levels", levels, "that of the intensity", "Rising intensities.");
  keys.optional("rates", rates, "1/year", "The rate at which each level is exceeded.");
  keys.optional("return_periods", return_periods, "years", "The inverse of each rate.").positive();
  table.describe(
      keys, "A [table of levels and rates, or an export of OpenQuake or the USGS](tables.md#hazard-curves).",
      "The unit of the levels, such as `g`, where the file names none; or a factor on them.");
  keys.optional("investigation_time", investigation_time, "years",
                "The time in which the file's probabilities hold, if it does not say.")
      .positive();
  keys.optional("years", years, "years", "The lifetime for which the chance of failure is stated.")
      .positive();
}

void HazardSpec::check() const {
  check_intensity();
  if (is_spectral() && !has("periods")) require({"period"});
  require_one_of({"levels", "file"});
  table.check(*this);
  if (table.file) return forbid({"rates", "return_periods"}, R"(cannot be given together with "file")");
  forbid({"investigation_time"}, R"(goes with "file")");
  require_one_of({"rates", "return_periods"});
  const Index count = std::ssize(rates) + std::ssize(return_periods);
  if (count != std::ssize(levels))
    at(rates.empty() ? "return_periods" : "rates")
        .refuse("has length " + grouped(count) + R"(, but "levels" has length )" +
                grouped(std::ssize(levels)));
}

Hazard HazardSpec::hazard(const Evaluation& draw) const {
  telm::HazardTable read;
  if (table.file) {
    using Wanted = telm::HazardIntensity;
    constexpr std::array wanted{Wanted::any, Wanted::pga, Wanted::pgv, Wanted::sa,
                                Wanted::sa,  Wanted::any, Wanted::any};
    const telm::HazardOptions options{wanted.at(static_cast<std::size_t>(intensity)),
                                      intensity == Kind::average_sa ? std::nullopt : period, damping,
                                      investigation_time, table.choice()};
    read = *draw.inputs->contents(*table.file, "hazard",
                                  [&](const std::string& path) { return read_hazard_file(path, options); });
    read.notes = notes_of(*table.file, read.notes);
  } else {
    Numbers annual = rates;
    for (const double once_in : return_periods) annual.push_back(1 / once_in);
    read.levels = to_vector(values_of(levels, draw.units(), at("levels")));
    read.rates = to_vector(annual);
  }
  if (intensity == Kind::scale && read.unit.unit && draw.units().converts && !table.unit)
    at("intensity")
        .refuse(R"(is "scale", a factor on the load, but )" + read.unit.source +
                " says that the levels are in " + printable(read.unit.unit->name));
  const Conversion conversion = table.conversion(*this, read.unit, levels, dimension(), draw);
  Hazard found{blame([&] { return read.curve(conversion.factor); }),
               intensity == Kind::scale ? std::nullopt : conversion.unit, read.notes};
  if (!conversion.is_bare || dimension() != telm::dimensions::acceleration) return found;
  if (const std::optional<std::string> note =
          check_not_in_g(found.curve.highest(), least_usual_acceleration, draw.units(),
                         at(table.file ? "file" : "levels"), R"(add "unit": "g" beside it)"))
    found.notes.push_back(*note);
  return found;
}

}  // namespace analyze
