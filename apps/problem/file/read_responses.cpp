// The "response" of a problem file: one quantity, or several of which any may fail.
#include <telm/dynamics/measures.hpp>
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

ResponseSpec read_response(const Value& response, const StructureModel& structure, const Units& units) {
  const Names terms{"displacement",        "velocity",      "absolute_acceleration",
                    "element_deformation", "element_force", "residual_deformation",
                    "dissipated_energy",   "park_ang",      "length"};
  response.allow(joined(terms, {"name"}));
  ResponseSpec spec{.name = response.has("name") ? printable(response["name"].text()) : ""};
  const auto element = [&](const Value& number) -> const ElementModel& {
    if (structure.elements.empty()) number.refuse("the structure has no elements");
    return structure.elements[number.whole(0, std::ssize(structure.elements) - 1)];
  };
  std::optional<std::string> unit;
  for (const std::string_view key : terms) {
    if (!response.has(key)) continue;
    const Value value = response[key];
    telm::Quantity term;
    std::string own = units.length;
    if (key == "displacement") {
      term.displacement = read_weights(value, structure.dofs());
    } else if (key == "velocity") {
      term.velocity = read_weights(value, structure.dofs());
      own = units.velocity();
    } else if (key == "absolute_acceleration") {
      term.absolute_acceleration = read_weights(value, structure.dofs());
      own = units.acceleration();
    } else if (key == "element_deformation") {
      term.displacement = element(value).deformation;
    } else if (key == "element_force") {
      term = telm::element_force(element(value).place);
      own = units.force;
    } else if (key == "residual_deformation") {
      term = telm::residual_deformation(element(value).place);
    } else if (key == "dissipated_energy") {
      for (const Value& one : value.one_or_list(limits::elements))
        term = term + telm::dissipated_energy(element(one).place);
      own = own.empty() || units.force.empty() ? "" : units.force + ' ' + units.length;
    } else if (key == "park_ang") {
      value.allow({"element", "ultimate_deformation", "yield_force", "beta"});
      term = telm::park_ang(element(value["element"]).place,
                            {value["ultimate_deformation"].positive(), value["yield_force"].positive(),
                             value["beta"].non_negative()});
      own = "";
    } else {
      const std::vector<Value> axes = value.list(2);
      if (axes.size() != 2)
        value.refuse("must be a list of two responses, one for each direction in the plane");
      const ResponseSpec x = read_response(axes[0], structure, units);
      const ResponseSpec y = read_response(axes[1], structure, units);
      term = value.blame([&] { return telm::planar_length(x.quantity, y.quantity); });
      own = x.unit == y.unit ? x.unit : "";
    }
    if (term.displacement.size() + term.velocity.size() + term.absolute_acceleration.size() +
            term.element_force.size() + term.measures.size() ==
        0)
      value.refuse("must not be all 0");
    spec.quantity = spec.quantity + term;
    unit = unit.value_or(own) == own ? own : "";
  }
  if (!unit) response.refuse("one of these keys is needed: " + listed(terms));
  spec.unit = *unit;
  return spec;
}

}  // namespace

std::vector<ResponseSpec> read_responses(const Value& responses, const StructureModel& structure,
                                         const Units& units) {
  std::vector<ResponseSpec> specs;
  for (const Value& response : responses.one_or_list(limits::responses))
    specs.push_back(read_response(response, structure, units));
  return specs;
}

}  // namespace analyze
