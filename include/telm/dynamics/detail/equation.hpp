// Joins a structure and the actions on it into one equation of motion,
//   M a + C v + K y + sum_e s_e R_e = static load + P f(t).
// The force pattern s_e of an element equals its deformation weights b_e, except at supports. A support's
// acceleration is prescribed, so its row of the equation is replaced by m a = m f, and s_e has no entry
// there. The forces of any memory stand beside those of the elements.
#pragma once

#include <algorithm>
#include <vector>

#include "telm/dynamics/loading.hpp"
#include "telm/dynamics/quantity.hpp"
#include "telm/structure/structure.hpp"

namespace telm::detail {

inline double dot(const Weights& weights, const Vector& x) {
  double sum = 0;
  for (const Weight& weight : weights) sum += weight.value * x[weight.index];
  return sum;
}

inline void add_scaled(const Weights& weights, double factor, Vector& sum) {
  for (const Weight& weight : weights) sum[weight.index] += factor * weight.value;
}

inline void add_scaled(const Entries& entries, double factor, Entries& sum) {
  for (const auto& [row, column, value] : entries) sum.push_back({row, column, factor * value});
}

inline Vector product(const Entries& matrix, const Vector& x) {
  Vector result = Vector::Zero(x.size());
  for (const auto& [row, column, value] : matrix) result[row] += value * x[column];
  return result;
}

inline Matrix to_dense(const Entries& entries, Index size) {
  Matrix matrix = Matrix::Zero(size, size);
  for (const auto& [row, column, value] : entries) matrix(row, column) += value;
  return matrix;
}

/// Throws InvalidArgument unless a quantity's weights are finite, in range and not all 0.
inline void check_quantity(const Quantity& quantity, Index dofs, Index elements) {
  if (quantity.dofs != dynamic) check_size("Response", "a quantity's weights", quantity.dofs, dofs);
  bool any = !quantity.measures.empty();
  for (const Weights* part : {&quantity.displacement, &quantity.velocity, &quantity.absolute_acceleration,
                              &quantity.element_force}) {
    const bool of_elements = part == &quantity.element_force;
    for (const Weight& weight : *part) {
      check_index("Response", of_elements ? "a quantity's element" : "a quantity's degree of freedom",
                  weight.index, of_elements ? elements : dofs);
      any = check_finite("Response", "a quantity's weight", weight.value) != 0 || any;
    }
  }
  check(any, "Response", "a quantity's weights must not be all 0");
}

struct Equation {
  Equation(const CheckedParts& parts, const std::vector<Action>& actions)
      : dofs(parts.dofs()),
        mass(entries_of(parts.mass())),
        damping(entries_of(parts.damping())),
        stiffness(entries_of(parts.stiffness())),
        static_load(parts.static_load().size() > 0 ? parts.static_load() : Vector::Zero(dofs)),
        load(Matrix::Zero(dofs, std::ssize(actions))),
        ground(load),
        steady(steady_load_of(actions)),
        memory(parts.memory()) {
    for (const Action& action : actions) {
      if (action.kind != Action::Kind::support) continue;
      check_index("Response", "a support's degree of freedom", action.dof, dofs);
      if (!is_support(action.dof)) supports.push_back(action.dof);
    }
    std::erase_if(
        mass, [&](const MatrixEntry& entry) { return is_support(entry.row) && entry.row != entry.column; });
    for (Entries* matrix : {&damping, &stiffness}) {
      std::erase_if(*matrix, [&](const MatrixEntry& entry) { return is_support(entry.row); });
    }
    for (const Index support : supports) static_load[support] = 0;
    for (const MemoryTerm& term : memory)
      check(force_pattern(term.on).size() == term.on.size(), "Response",
            "a moving support cannot have a memory");
    for (Index c = 0; c < load.cols(); ++c) add_action(actions[static_cast<std::size_t>(c)], c, parts);
  }

  [[nodiscard]] bool is_support(Index dof) const {
    return std::find(supports.begin(), supports.end(), dof) != supports.end();
  }

  /// Returns an element's force pattern s_e from its deformation weights b_e.
  [[nodiscard]] Weights force_pattern(Weights deformation) const {
    std::erase_if(deformation, [&](const Weight& weight) { return is_support(weight.index); });
    return deformation;
  }

  /// Returns the factor with which each load component enters a quantity directly. It is not 0 only for an
  /// absolute acceleration, which includes the ground's.
  [[nodiscard]] Vector feedthrough(const Quantity& quantity) const {
    Vector direct = Vector::Zero(ground.cols());
    for (const Weight& weight : quantity.absolute_acceleration) {
      for (Index c = 0; c < ground.cols(); ++c) direct[c] += weight.value * ground(weight.index, c);
    }
    return direct;
  }

  /// Applies the translations to a Gaussian load history, which gives the load that acts on the structure.
  [[nodiscard]] Matrix translated(Matrix history) const {
    for (const auto& [component, translation] : translations) {
      for (double& value : history.col(component)) value = translation(value);
    }
    return history;
  }

  Index dofs;
  Entries mass;
  Entries damping;
  Entries stiffness;
  Vector static_load;
  Matrix load;    ///< P
  Matrix ground;  ///< The absolute acceleration is a + ground f.
  Vector steady;  ///< The f under which the structure starts in equilibrium.
  std::vector<MemoryTerm> memory;
  std::vector<Index> supports;
  std::vector<std::pair<Index, Translation>> translations;  ///< Each with the number of its component.

 private:
  void add_action(const Action& action, Index component, const CheckedParts& parts) {
    if (action.translation) translations.emplace_back(component, *action.translation);
    if (action.kind == Action::Kind::none) return;
    if (action.kind == Action::Kind::support) {
      load(action.dof, component) = parts.mass().coeff(action.dof, action.dof);
      return;
    }
    const Vector pattern = action.pattern.size() > 0 ? action.pattern : Vector::Ones(dofs);
    const bool on_ground = action.kind == Action::Kind::ground;
    const std::string_view name = on_ground ? "the ground's influence vector" : "the load pattern";
    check_size("Response", name, pattern.size(), dofs);
    check_all_finite("Response", name, pattern);
    if (on_ground) ground.col(component) = pattern;
    load.col(component) = on_ground ? Vector(-product(mass, pattern)) : pattern;
    for (const Index support : supports) load(support, component) = 0;
  }
};

}  // namespace telm::detail
