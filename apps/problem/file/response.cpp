#include "problem/file/response.hpp"

#include <telm/dynamics/measures.hpp>

namespace analyze {
namespace {

/// No structure has so many elements, those of its load included. The true range is checked later.
constexpr Index beyond_any_element = limits::values;

bool is_demand_label(std::string_view label) {
  const std::size_t first = label.find('-');
  const std::size_t last = label.rfind('-');
  const auto is_word = [](std::string_view word, std::string_view letters) {
    return !word.empty() && word.find_first_not_of(letters) == std::string_view::npos;
  };
  return first < last && last != std::string_view::npos &&
         is_word(label.substr(0, first),
                 "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.") &&
         is_word(label.substr(first + 1, last - first - 1), "0123456789") &&
         is_word(label.substr(last + 1), "0123456789");
}

}  // namespace

About ParkAngSpec::about() const {
  return {"", "ParkAng", "[Park and Ang's damage index](dynamics.md) of an element."};
}

void ParkAngSpec::describe(Keys& keys) {
  keys.required("element", element, "", "The number of the element.").whole(0, beyond_any_element);
  keys.required("ultimate_deformation", ultimate_deformation, "length",
                "The deformation at which it fails when pushed one way.")
      .positive();
  keys.required("yield_force", yield_force, "force", "Its yield force.").positive();
  keys.required("beta", beta, "", "The weight of the dissipated energy.").non_negative();
}

About ResponseSpec::about() const {
  return {"", "Response",
          "The quantity X that is watched. It is the sum of whichever of these terms it has."};
}

void ResponseSpec::describe(Keys& keys) {
  keys.optional("displacement", displacement, "", "The weights w of X = w . y.");
  keys.optional("velocity", velocity, "", "Weights of the velocities.");
  keys.optional("absolute_acceleration", absolute_acceleration, "",
                "Weights of the accelerations, the ground's included.");
  keys.optional("element_deformation", element_deformation, "",
                "The number of an element, for its deformation.")
      .whole(0, beyond_any_element);
  keys.optional("element_force", element_force, "", "The number of an element, for its force.")
      .whole(0, beyond_any_element);
  keys.optional("residual_deformation", residual_deformation, "",
                "The number of an element, for [the deformation that it would keep](dynamics.md) if it were "
                "unloaded.")
      .whole(0, beyond_any_element);
  keys.optional("dissipated_energy", dissipated_energy, "",
                "The numbers of elements, for the sum of the energy that they have dissipated.")
      .whole(0, beyond_any_element)
      .at_most(limits::elements);
  keys.optional("park_ang", park_ang, "", "A damage index.");
  keys.optional("length", length, "", "Two responses x and y, for sqrt(x^2 + y^2).").at_most(2);
  keys.optional("formula", formula, "",
                "For a `system`, and then alone: a formula of its states and the time.");
  keys.optional(
          "collapse", collapse, "",
          "Alone: `true` for [the collapse](earthquakes.md#collapse) of any element that can collapse, or a "
          "list of the numbers of such elements. It needs no threshold.")
      .whole(0, beyond_any_element);
  keys.optional(
      "threshold", threshold, "that of the response",
      "[Its own threshold](earthquakes.md#a-threshold-for-each-response). If one response has one, all "
      "need one, and each is analysed as X / threshold.");
  keys.optional("demand", demand, "",
                "Its type, floor and direction in [the tables for "
                "pelicun](earthquakes.md#stripes-and-demands), such as `PID-2-1`.")
      .by_default("found for a storey's drift and a floor's acceleration");
  keys.optional("name", name, "", "A name for answers, tables and plots.");
}

void ResponseSpec::check() const {
  const Index terms = std::ranges::count_if(given, [](const auto& key) {
    return !contains({"name", "threshold", "demand"}, key.first);
  });
  if (terms == 0)
    require_one_of({"displacement", "velocity", "absolute_acceleration", "element_deformation",
                    "element_force", "residual_deformation", "dissipated_energy", "park_ang", "length",
                    "collapse", "formula"});
  if (terms > 1) forbid({"formula", "collapse"}, "cannot be added to other terms");
  if (collapse) forbid({"threshold", "demand"}, R"(does not go with "collapse")");
  if (const bool* const flag = collapse ? std::get_if<bool>(&*collapse) : nullptr; flag != nullptr && !*flag)
    at("collapse").refuse("must be true, or a list of elements");
  if (threshold && threshold->value == 0) at("threshold").refuse("must not be 0");
  if (has("demand") && !is_demand_label(demand))
    at("demand").refuse(R"(must be a type, a floor and a direction, such as "PID-2-1")");
  for (const ResponseSpec& side : length)
    side.forbid({"formula", "collapse", "threshold"}, R"(cannot be a part of a "length")");
  if (length.size() == 1)
    at("length").refuse("must be a list of two responses, one for each direction in the plane");
}

Index ResponseSpec::listed_length() const {
  for (const std::optional<VectorSpec>* vector : {&displacement, &velocity, &absolute_acceleration}) {
    if (const Index listed = *vector ? (*vector)->listed_length() : 0; listed > 0) return listed;
  }
  return 0;
}

Watched ResponseSpec::watched(const StructureModel& structure, const UnitLabels& units,
                              const Draw& draw) const {
  const auto number_of = [&](const Placed<Index>& element) {
    if (structure.elements.empty()) element.place.refuse("the structure has no elements");
    Range{Range::Kind::whole, 0, std::ssize(structure.elements) - 1}.checked(
        static_cast<double>(element.value), element.place);
    return element.value;
  };
  const auto sorted_number = [&](const Placed<Index>& element) {
    return structure.origins[number_of(element)].number;
  };
  const auto weights = [&](const VectorSpec& vector) { return vector.deformation(draw, structure.dofs()); };

  Watched sum{.name = printable(name)};
  std::optional<std::string> common;  // A sum of terms in different units has none.
  const auto add = [&](const telm::Quantity& term, const std::string& unit,
                       const std::optional<telm::Dimension>& dimension) {
    sum.quantity = sum.quantity + term;
    sum.dimension = !common || sum.dimension == dimension ? dimension : std::nullopt;
    common = common.value_or(unit) == unit ? unit : "";
  };
  if (displacement) add({.displacement = weights(*displacement)}, units.length, telm::dimensions::length);
  if (velocity) add({.velocity = weights(*velocity)}, units.velocity(), telm::dimensions::velocity);
  if (absolute_acceleration)
    add({.absolute_acceleration = weights(*absolute_acceleration)}, units.acceleration(),
        telm::dimensions::acceleration);
  if (element_deformation)
    add({.displacement = structure.elements[number_of(*element_deformation)].deformation}, units.length,
        telm::dimensions::length);
  if (element_force)
    add(telm::element_force(sorted_number(*element_force)), units.force, telm::dimensions::force);
  if (residual_deformation)
    add(telm::residual_deformation(sorted_number(*residual_deformation)), units.length,
        telm::dimensions::length);
  for (const Placed<Index>& element : dissipated_energy) {
    add(telm::dissipated_energy(sorted_number(element)),
        units.length.empty() || units.force.empty() ? "" : units.force + ' ' + units.length,
        telm::Dimension{2, -2, 1});
  }
  if (park_ang) {
    add(telm::park_ang(sorted_number(park_ang->element),
                       {park_ang->ultimate_deformation, park_ang->yield_force, park_ang->beta}),
        "", telm::Dimension());
  }
  if (!length.empty()) {
    const Watched x = length.front().watched(structure, units, draw);
    const Watched y = length.back().watched(structure, units, draw);
    add(at("length").blame([&] { return telm::planar_length(x.quantity, y.quantity); }),
        x.unit == y.unit ? x.unit : "", x.dimension == y.dimension ? x.dimension : std::nullopt);
  }
  sum.unit = common.value_or("");
  return sum;
}

std::vector<Watched> ResponseSpec::collapses(const StructureModel& structure) const {
  const auto* const listed = std::get_if<std::vector<Placed<Index>>>(&collapse.value());
  std::vector<Index> elements;
  for (Index e = 0; e < std::ssize(structure.elements) && listed == nullptr; ++e) {
    if (telm::can_collapse(structure.elements[e].law)) elements.push_back(e);
  }
  for (const Placed<Index>& element : listed != nullptr ? *listed : std::vector<Placed<Index>>()) {
    if (element.value >= std::ssize(structure.elements) ||
        !telm::can_collapse(structure.elements[element.value].law))
      element.place.refuse(R"(is no element whose law can collapse, as "imk" can)");
    elements.push_back(element.value);
  }
  if (elements.empty())
    at("collapse")
        .refuse(R"(needs an element whose law can lose its strength, such as "imk". Under P-delta alone, )"
                "watch a drift: a structure that topples passes every threshold");
  std::vector<Watched> all;
  all.reserve(elements.size());
  for (const Index e : elements) {
    all.push_back({.name = (name.empty() ? "Collapse index" : printable(name)) +
                           (elements.size() > 1 ? ", element " + std::to_string(e) : ""),
                   .quantity = telm::collapse_index(structure.origins[e].number),
                   .dimension = telm::Dimension()});
  }
  return all;
}

Watched ResponseSpec::over_threshold(Watched whole, const Units& units) const {
  if (!threshold) return whole;
  if (const telm::Unit* const unit = units.unit_of(*threshold))
    check_threshold_unit(*unit, whole, at("threshold"));
  const ShownUnit shown = units.shown({*threshold}).value_or(ShownUnit{whole.unit});
  return {.name = whole.name,
          .quantity = 1 / threshold->value * whole.quantity,
          .dimension = telm::Dimension(),
          .threshold = threshold->value,
          .threshold_unit = shown,
          .threshold_dimension = whole.dimension};
}

void check_threshold_unit(const telm::Unit& unit, const Watched& response, const Place& place) {
  const auto divides = [](const telm::Weight& weight) { return std::abs(weight.value) != 1; };
  const bool is_ratio =
      unit.dimension == telm::Dimension() && std::ranges::any_of(response.quantity.displacement, divides);
  if (response.dimension != unit.dimension && !is_ratio)
    place.refuse("is in " + in_quotes(unit.name) + ", which is no unit of the response");
}

}  // namespace analyze
