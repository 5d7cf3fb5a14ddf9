// Checks a user's Quantity against a structure, and converts it to the Output that the integrators evaluate
// (see gauge.hpp).
#pragma once

#include <string>

#include "telm/dynamics/detail/gauge.hpp"
#include "telm/dynamics/detail/model.hpp"

namespace telm::detail {

/// Returns whether an element can dissipate energy: it has internal variables that are not a load, or it
/// resists a velocity.
inline bool dissipates(const ElementOutline& element) {
  double resistance = 0;
  if (element.internal_variables > 0) return !element.load_component;
  element.law.evaluate(Matrix{{0.0, 1.0}}, 0, &resistance);
  return resistance != 0;
}

/// Adds a measure of one element to the output. A residual deformation is linear in the state, and the others
/// become gauges.
inline void add_element_measure(const ModelOutline& model, const Measure& measure, Output& output) {
  const Index number =
      check_index("Response", "a quantity's element", measure.element, std::ssize(model.elements));
  const ElementOutline& element = model.elements[number];
  const Quantity deformation{.displacement = element.deformation};
  const bool yields = element.internal_variables > 0 && element.rest.stiffness > 0;
  const double compliance = yields ? 1 / element.rest.stiffness : 0;
  const std::string name = "element " + std::to_string(number);
  if (measure.kind == Measure::Kind::residual_deformation) {
    check(yields && !element.self_centring, "Response",
          name + " returns to 0 when it is unloaded, so it has no residual deformation");
    output.linear.quantity =
        output.linear.quantity + measure.weight * (deformation - compliance * element_force(number));
    return;
  }
  const Vector none = Vector::Zero(output.linear.feedthrough.size());
  if (measure.kind == Measure::Kind::collapse_index) {
    check(element.collapse_variable.has_value(), "Response",
          name + " has a law that cannot collapse, so it has no collapse index");
    std::size_t variable = *element.collapse_variable;
    for (Index e = 0; e < number; ++e) variable += model.elements[e].internal_variables;
    const Signal index{{}, none, {{static_cast<Index>(variable), 1.0}}};
    output.gauges.push_back({Measure::Kind::peak_deformation, measure.weight, {index, Signal{{}, none}}});
    return;
  }
  check(measure.kind != Measure::Kind::dissipated_energy || dissipates(element), "Response",
        name + " neither yields nor damps, so it dissipates no energy");
  output.gauges.push_back(
      {measure.kind, measure.weight, {Signal{deformation, none}, {element_force(number), none}}, compliance});
}

/// Returns the Output for a quantity. Throws InvalidArgument if the quantity does not fit the structure.
inline Output output_of(const ModelOutline& model, const Quantity& quantity) {
  const auto signal = [&](const Quantity& linear) {
    check_quantity(linear, model.equation.dofs, std::ssize(model.elements));
    return Signal{linear, model.equation.feedthrough(linear)};
  };
  Output output{signal(quantity)};
  for (const Measure& measure : quantity.measures) {
    check_finite("Response", "a quantity's weight", measure.weight);
    if (measure.kind == Measure::Kind::length) {
      output.gauges.push_back({measure.kind, measure.weight, {signal(*measure.x), signal(*measure.y)}});
    } else {
      add_element_measure(model, measure, output);
    }
  }
  return output;
}

/// Throws InvalidArgument if the load is translated or a quantity has a term from measures.hpp. Linear random
/// vibration, linearization and averaging need a Gaussian load and linear quantities.
inline void check_classical(std::string_view function, const Equation& equation,
                            const std::vector<Quantity>& quantities) {
  const std::string advice = ", which this method cannot take; use TELM or sampling";
  check(equation.translations.empty(), function, "the load is a translation process" + advice);
  for (const Quantity& quantity : quantities) {
    check(quantity.measures.empty(), function,
          "a response is a length, an energy, a residual deformation or an index of damage or collapse" +
              advice);
  }
}

}  // namespace telm::detail
