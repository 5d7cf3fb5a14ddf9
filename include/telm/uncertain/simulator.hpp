// A user's own model of a response: any causal map from a load history to response histories. It runs through
// TELM and sampling like a structure.
#pragma once

#include <concepts>
#include <memory>
#include <utility>

#include "telm/excitation/any_excitation.hpp"
#include "telm/uncertain/detail/simulated_dynamics.hpp"

namespace telm {

/// `history(step, load)` gives a row for each row of the load and a column for each quantity. It may be given
/// only the start of a load, or another step, and is called from several threads at once. A history that runs
/// away throws StepFailure, or is infinite from there on. NaN is a collapse only after a plain runaway. Any
/// other NaN, like an UnsolvedStep, leaves the history unsolved.
///
/// The optional `load_gradient(step, load, weights)` is the gradient, in the load, of the sum of weights
/// times history. Without it a gradient takes two histories for each entry of the load.
template <class M>
concept Simulator = std::copy_constructible<M> && requires(const M& model, double step, const Matrix& load) {
  { model.history(step, load) } -> std::convertible_to<Matrix>;
};

/// The simulator's response to an excitation. What needs masses and laws refuses it by name: `motion`,
/// splitting, and the classical methods.
template <Simulator M>
AnyResponse simulated(M model, const AnyExcitation& excitation) {
  const auto shared = std::make_shared<const M>(std::move(model));
  detail::ErasedSimulator erased{
      [shared](double step, const Matrix& load) -> Matrix { return shared->history(step, load); }};
  if constexpr (requires(const Matrix& matrix) { model.load_gradient(1.0, matrix, matrix); })
    erased.load_gradient = [shared](double step, const Matrix& load, const Matrix& weights) -> Matrix {
      return shared->load_gradient(step, load, weights);
    };
  return detail::simulated_response(std::move(erased), excitation);
}

}  // namespace telm
