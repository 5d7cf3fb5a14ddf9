// Response quantities: the values X of a structure whose histories an analysis looks at. A quantity is a
// weighted sum of displacements, velocities, absolute accelerations and element forces, and of the terms in
// measures.hpp.
#pragma once

#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "telm/structure/element.hpp"

namespace telm {

struct Quantity;

namespace detail {

/// One term of a quantity that a function in measures.hpp has made.
struct Measure {
  enum class Kind { length, dissipated_energy, peak_deformation, residual_deformation, collapse_index };

  Kind kind;
  double weight = 1;                       ///< The factor on the term.
  Index element = 0;                       ///< The element that it measures. A length does not use it.
  std::shared_ptr<const Quantity> x = {};  ///< With y, the components of a length.
  std::shared_ptr<const Quantity> y = {};
};

}  // namespace detail

/// A response quantity, as the weights of its terms. Build one with displacement(), velocity(),
/// absolute_acceleration(), element_force() or storey_drift(). Quantities can be added, subtracted and
/// scaled:
///
///     const Quantity drift_ratio = 1 / height * (displacement(1) - displacement(0));
struct Quantity {
  Weights displacement = {};           ///< Indexed by degree of freedom.
  Weights velocity = {};               ///< Indexed by degree of freedom.
  Weights absolute_acceleration = {};  ///< Indexed by degree of freedom.
  Weights element_force = {};          ///< Indexed by element.
  Index dofs = dynamic;  ///< The length of the weights if they were given in full, for a Response to check.
  std::vector<detail::Measure> measures = {};  ///< The terms from measures.hpp.

  friend Quantity operator*(double factor, Quantity scaled) {
    for (Weights* weights :
         {&scaled.displacement, &scaled.velocity, &scaled.absolute_acceleration, &scaled.element_force}) {
      for (Weight& weight : *weights) weight.value *= factor;
    }
    for (detail::Measure& measure : scaled.measures) measure.weight *= factor;
    return scaled;
  }

  friend Quantity operator+(Quantity sum, const Quantity& term) {
    for (Weights Quantity::*part : {&Quantity::displacement, &Quantity::velocity,
                                    &Quantity::absolute_acceleration, &Quantity::element_force}) {
      (sum.*part).insert((sum.*part).end(), (term.*part).begin(), (term.*part).end());
    }
    sum.measures.insert(sum.measures.end(), term.measures.begin(), term.measures.end());
    if (sum.dofs == dynamic) sum.dofs = term.dofs;
    if (term.dofs != dynamic) detail::check_size("Quantity", "a term's weights", term.dofs, sum.dofs);
    return sum;
  }

  friend Quantity operator-(Quantity negated) { return -1.0 * std::move(negated); }
  friend Quantity operator-(Quantity sum, const Quantity& term) { return std::move(sum) + -term; }
};

/// A type that converts to Quantity. Users can name quantities of their own this way; see
/// examples/own_oscillator.cpp.
template <class Q>
concept ResponseQuantity = std::convertible_to<Q, Quantity>;

namespace detail {
inline Quantity weighted(Weights Quantity::*part, const VectorInput& weights) {
  Quantity quantity{.dofs = weights.values.size()};
  quantity.*part = sparse_weights(weights.values);
  return quantity;
}
}  // namespace detail

/// Returns the displacement of a degree of freedom. Under ground motion it is relative to the ground. This is
/// a template so that `displacement({1})` is read as a list of weights and not as an index.
template <std::integral I>
Quantity displacement(I dof) {
  return {.displacement = {{static_cast<Index>(dof), 1.0}}};
}
/// Returns a weighted sum of the displacements. `weights` has an entry for every degree of freedom.
inline Quantity displacement(const VectorInput& weights) {
  return detail::weighted(&Quantity::displacement, weights);
}

/// Returns the velocity of a degree of freedom. Under ground motion it is relative to the ground.
template <std::integral I>
Quantity velocity(I dof) {
  return {.velocity = {{static_cast<Index>(dof), 1.0}}};
}
/// Returns a weighted sum of the velocities. `weights` has an entry for every degree of freedom.
inline Quantity velocity(const VectorInput& weights) {
  return detail::weighted(&Quantity::velocity, weights);
}

/// Returns the acceleration of a degree of freedom, including that of the ground.
template <std::integral I>
Quantity absolute_acceleration(I dof) {
  return {.absolute_acceleration = {{static_cast<Index>(dof), 1.0}}};
}
/// Returns a weighted sum of the absolute accelerations. `weights` has an entry for every degree of freedom.
inline Quantity absolute_acceleration(const VectorInput& weights) {
  return detail::weighted(&Quantity::absolute_acceleration, weights);
}

/// Returns the force of the element with this number, counted from 0.
inline Quantity element_force(Index element) { return {.element_force = {{element, 1.0}}}; }

/// Returns the drift of a shear building's storey: the displacement of its floor less that of the floor
/// below. The lowest storey has the number 0.
inline Quantity storey_drift(Index storey) {
  return storey == 0 ? displacement(0) : displacement(storey) - displacement(storey - 1);
}

}  // namespace telm
