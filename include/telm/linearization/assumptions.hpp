// Checks of the assumptions that equivalent linearization and stochastic averaging share. Each throws
// InvalidArgument with a message that begins with `function`, the name of the caller.
#pragma once

#include <cmath>
#include <string_view>
#include <vector>

#include "telm/dynamics/response.hpp"

namespace telm {

/// The most states that equivalent linearization takes: two for each degree of freedom, and the laws'
/// internal variables. Their covariance is a full matrix, so the time grows as the cube of their number.
inline constexpr Index most_linearized_states = 1'500;

/// Returns the number of states of a response's structure. Throws InvalidArgument for a simulator.
template <ResponseModel R>
Index linearized_states(const R& response) {
  const detail::ModelOutline& structure = detail::structure_of("linearized_states", response);
  return 2 * structure.equation.dofs + structure.initial.internal.size();
}

}  // namespace telm

namespace telm::detail {

/// Throws unless the load is Gaussian, the quantities are linear, and every law can be linearized.
inline void check_classical_model(std::string_view function, const ModelOutline& structure,
                                  const std::vector<Quantity>& quantities) {
  check_classical(function, structure.equation, quantities);
  check_linearizable(function, structure.elements);
  check(structure.equation.memory.empty(), function,
        "the structure has a memory, as a floating body has, which this method cannot take; use TELM or "
        "sampling");
}

/// Throws unless the rate of a quantity has a finite variance, which Rice's formula needs.
inline void check_smooth(std::string_view function, double rate_variance) {
  check(std::isfinite(rate_variance), function,
        "the quantity's rate holds white noise or the load's own rate, so Rice's formula does not apply");
}

/// Returns the mean of each component of the load. Throws if it varies in time.
template <Excitation E>
Vector constant_mean_load(std::string_view function, const E& excitation) {
  const Matrix mean = mean_load(excitation);
  check(is_constant(mean), function,
        "the mean load varies in time, so there is no stationary response; use evolving_linearization");
  return mean.bottomRows(1).transpose();
}

}  // namespace telm::detail
