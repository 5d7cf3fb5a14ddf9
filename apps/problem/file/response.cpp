#include "problem/file/response.hpp"

#include <telm/dynamics/measures.hpp>

namespace analyze {
namespace {

/// No structure has so many elements, those of its load included. The true range is checked later.
constexpr Index beyond_any_element = limits::values;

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
  keys.optional("name", name, "", "A name for answers, tables and plots.");
}

void ResponseSpec::check() const {
  if (given.size() == (has("name") ? 1U : 0U))
    require_one_of({"displacement", "velocity", "absolute_acceleration", "element_deformation",
                    "element_force", "residual_deformation", "dissipated_energy", "park_ang", "length",
                    "formula"});
  if (has("formula") && given.size() > (has("name") ? 2U : 1U))
    at("formula").refuse("cannot be added to other terms");
  for (const ResponseSpec& side : length) side.forbid({"formula"}, R"(cannot be a part of a "length")");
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

}  // namespace analyze
