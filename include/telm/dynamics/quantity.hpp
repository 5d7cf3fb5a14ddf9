// A response quantity X: a linear combination of displacements, velocities, absolute accelerations and
// element forces. Quantities add, subtract and scale: displacement(1) - displacement(0) is a drift.
#pragma once

#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "telm/structure/element.hpp"

namespace telm {

struct Quantity;

namespace detail {

/// A term from measures.hpp.
struct Measure {
  enum class Kind { length, dissipated_energy, peak_deformation, residual_deformation };

  Kind kind;
  double weight = 1;
  Index element = 0;
  std::shared_ptr<const Quantity> x = {};  ///< With y, the components of a length.
  std::shared_ptr<const Quantity> y = {};
};

}  // namespace detail

/// The weights of what is watched.
struct Quantity {
  Weights displacement = {};
  Weights velocity = {};
  Weights absolute_acceleration = {};
  Weights element_force = {};
  Index dofs = dynamic;  ///< The length of the weights, if they were given in full; the response checks it.
  std::vector<detail::Measure> measures = {};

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

/// A user's own named quantity is a type that converts to Quantity.
template <class Q>
concept ResponseQuantity = std::convertible_to<Q, Quantity>;

namespace detail {
inline Quantity weighted(Weights Quantity::*part, const VectorInput& weights) {
  Quantity quantity{.dofs = weights.values.size()};
  quantity.*part = sparse_weights(weights.values);
  return quantity;
}
}  // namespace detail

// Each takes a degree of freedom, or a weight for every one. The templates keep {1} from being read as an
// index.
/// The displacement of a degree of freedom: under ground motion, relative to the ground.
template <std::integral I>
Quantity displacement(I dof) {
  return {.displacement = {{static_cast<Index>(dof), 1.0}}};
}
inline Quantity displacement(const VectorInput& weights) {
  return detail::weighted(&Quantity::displacement, weights);
}

/// The velocity of a degree of freedom, in the same sense.
template <std::integral I>
Quantity velocity(I dof) {
  return {.velocity = {{static_cast<Index>(dof), 1.0}}};
}
inline Quantity velocity(const VectorInput& weights) {
  return detail::weighted(&Quantity::velocity, weights);
}

/// The acceleration of a degree of freedom, the ground's included.
template <std::integral I>
Quantity absolute_acceleration(I dof) {
  return {.absolute_acceleration = {{static_cast<Index>(dof), 1.0}}};
}
inline Quantity absolute_acceleration(const VectorInput& weights) {
  return detail::weighted(&Quantity::absolute_acceleration, weights);
}

/// The force of an element, by its number.
inline Quantity element_force(Index element) { return {.element_force = {{element, 1.0}}}; }

/// The drift of a storey of a shear building; the lowest is 0.
inline Quantity storey_drift(Index storey) {
  return storey == 0 ? displacement(0) : displacement(storey) - displacement(storey - 1);
}

}  // namespace telm
