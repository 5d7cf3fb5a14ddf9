// Properties of a structure that the choice of numerics reads from its matrices and laws, because a few trial
// histories would not show them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "telm/dynamics/any_response.hpp"

namespace telm::detail {

/// Returns whether unloading can leave the element with a lasting deformation.
inline bool yields(const ElementOutline& element) {
  return element.internal_variables > 0 && !element.load_component && !element.relaxes &&
         !element.self_centring;
}

/// Returns the secant slope of the element's force between two deformations, with its velocity and internal
/// variables held at 0.
inline double elastic_slope(const ElementOutline& element, double from, double to) {
  Matrix states = Matrix::Zero(2, 2 + static_cast<Index>(element.internal_variables));
  states.col(0) << from, to;
  std::array<double, 2> force{};
  element.law.evaluate(states, 0, force.data());
  return (force[1] - force[0]) / (to - from);
}

/// Returns how much stiffer the element is than at rest, at the stiffer end of a range of deformations.
inline double hardening(const ElementOutline& element, double least, double most) {
  const double sliver = 1e-6 * (most - least);
  if (!(sliver > 0)) return 0;
  return std::max(elastic_slope(element, least - sliver, least),
                  elastic_slope(element, most, most + sliver)) -
         element.rest.stiffness;
}

/// Returns the acceleration of the element's deformation under a unit force in it, which is 1 over the mass
/// that it feels.
inline double mobility(const Equation& equation, const SparseFactors& mass, const ElementOutline& element) {
  Vector force = Vector::Zero(equation.dofs);
  add_scaled(equation.force_pattern(element.deformation), 1, force);
  return dot(element.deformation, mass.solve(force));
}

/// Returns whether the structure's stiffness matrix is positive definite, so that it is pulled back from any
/// displacement. Each element has its stiffness at rest, or with `after_yield` the stiffness that is left
/// once it has yielded.
inline bool is_held(const ModelOutline& model, bool after_yield) {
  // This share of the stiffness at rest is taken off, so that rounding cannot hold up a mechanism.
  constexpr double rounding = 1e-9;
  Entries stiffness = model.equation.stiffness;
  for (const Index support : model.equation.supports) stiffness.push_back({support, support, 1.0});
  for (const ElementOutline& element : model.elements) {
    const double slope = after_yield && yields(element)
                             ? elastic_slope(element, -1, 1) - rounding * element.rest.stiffness
                             : element.rest.stiffness;
    add_outer(model.equation.force_pattern(element.deformation), slope, element.deformation, stiffness);
  }
  return SparseFactors(model.equation.dofs, stiffness).has_positive_pivots();
}

/// Returns whether the model is given a state to start from, other than rest.
inline bool is_released(const AnyResponse& response) {
  if (const SystemOutline* const system = system_of(response)) return !system->initial.isZero(0);
  return has_structure(response) && structure_of({}, response).initial.is_given;
}

/// Returns whether a response has no stationary state: a law wears out or breaks, a quantity accumulates, or
/// nothing pulls a yielded structure back.
inline bool drifts_or_degrades(const AnyResponse& response) {
  if (!has_structure(response)) return false;
  const ModelOutline& model = structure_of({}, response);
  for (const Output& output : ResponseAccess::outputs(response)) {
    if (std::ranges::any_of(output.gauges,
                            [](const Gauge& gauge) { return gauge.kind != Measure::Kind::length; }))
      return true;
  }
  if (std::ranges::any_of(model.elements, [](const ElementOutline& element) {
        return element.worn_out || element.collapse_variable;
      }))
    return true;
  if (std::ranges::none_of(model.elements, yields)) return false;
  return !is_held(model, true);
}

/// Returns whether the structure is stable at rest and has some damping, so that its variance stops growing
/// in the end.
inline bool is_held_and_damped(const AnyResponse& response) {
  if (!has_structure(response)) return false;
  const ModelOutline& model = structure_of({}, response);
  const bool is_damped =
      !model.equation.memory.empty() ||
      std::ranges::any_of(model.equation.damping, [](const MatrixEntry& entry) { return entry.value > 0; }) ||
      std::ranges::any_of(model.elements,
                          [](const ElementOutline& element) { return element.rest.damping > 0; });
  return is_damped && is_held(model, false);
}

/// Tells which components of the load a quantity follows directly, with no inertia in between, as an
/// acceleration follows a force. In control theory this is called direct feedthrough.
class DirectFeed {
 public:
  explicit DirectFeed(const ModelOutline& model)
      : model_(&model), by_load_(model.equation.load), size_(Vector::Zero(by_load_.cols())) {
    const Equation& equation = model.equation;
    for (const ElementOutline& element : model.elements) {
      if (!element.load_component) continue;
      for (const auto& [dof, weight] : equation.force_pattern(element.deformation))
        by_load_(dof, *element.load_component) += weight * irregular_size;
    }
    const SparseFactors mass(equation.dofs, equation.mass);
    for (Index c = 0; c < by_load_.cols(); ++c) {
      by_load_.col(c) = mass.solve(by_load_.col(c));
      size_[c] = by_load_.col(c).cwiseAbs().maxCoeff();
    }
    by_load_ += equation.ground;
  }

  [[nodiscard]] bool follows(const Quantity& quantity, Index component) const {
    for (const Measure& measure : quantity.measures) {
      if (measure.x && (follows(*measure.x, component) || follows(*measure.y, component))) return true;
    }
    for (const Weight& force : quantity.element_force) {
      if (model_->elements[force.index].load_component == component) return true;
    }
    double sum = 0;
    double scale = 0;
    for (const auto& [dof, weight] : quantity.absolute_acceleration) {
      sum += weight * by_load_(dof, component);
      scale += std::abs(weight) * size_[component];
    }
    return std::abs(sum) > rounding * scale;
  }

  /// Returns the displacements that correspond to a quantity's accelerations and element forces. They contain
  /// the same vibration modes, but do not follow the load directly.
  [[nodiscard]] Quantity motion_under(const Quantity& quantity) const {
    Quantity motion{.displacement = quantity.absolute_acceleration};
    for (const Weight& force : quantity.element_force)
      motion = motion + force.value * Quantity{.displacement = model_->elements[force.index].deformation};
    for (const Measure& measure : quantity.measures) {
      if (measure.x) motion = motion + motion_under(*measure.x) + irregular_size * motion_under(*measure.y);
    }
    return motion;
  }

 private:
  /// A factor that no other term will happen to cancel.
  static constexpr double irregular_size = 0.618;
  /// The ground's acceleration cancels in an absolute acceleration up to this share, which a reduced model
  /// may leave.
  static constexpr double rounding = 1e-6;

  const ModelOutline* model_;
  Matrix by_load_;  ///< The absolute accelerations under a unit value of each component of the load.
  Vector size_;
};

}  // namespace telm::detail
