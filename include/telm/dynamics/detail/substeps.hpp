// The last resort for a difficult time step. If HardStep fails and the structure is not plainly collapsing,
// the step is taken again in equal substeps, with the load interpolated linearly between its ends.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "telm/dynamics/detail/hard_step.hpp"

namespace telm::detail {

template <Oscillator S>
class RetriedStep {
 public:
  using State = typename HardStep<S>::State;

  explicit RetriedStep(const Model<S>& model) : model_(&model), hard_(model) {}

  /// Solves the step by HardStep, in substeps if need be. On success, the state's commit() gives the
  /// solution.
  StepOutcome solve(State& state) {
    StepOutcome outcome = hard_.solve(state);
    for (std::size_t k = 0; k < counts.size() && outcome == StepOutcome::unsolved; ++k) {
      if (!finer_[k]) finer_[k] = std::make_unique<Finer>(*model_, counts[k]);
      outcome = solve_in_substeps(state, *finer_[k], counts[k]);
    }
    const bool toppled = outcome == StepOutcome::unsolved && model_->outline().toppling &&
                         model_->outline().toppling->template has_toppled<double>(state);
    return toppled ? StepOutcome::collapsed : outcome;
  }

 private:
  using Algebra = typename Model<S>::Algebra;

  /// The numbers of substeps that are tried in turn. They grow quickly, so that failed tries cost little
  /// beside the last.
  static constexpr std::array<int, 3> counts = {4, 16, 128};

  /// The discretisation and the state for one number of substeps.
  struct Finer {
    Finer(const Model<S>& model, int count)
        : discrete(model.equation(), model.outline().elements, model.discrete().step / count,
                   model.discrete().scheme),
          state(discrete) {}

    Discretisation<Algebra> discrete;
    State state;
  };

  StepOutcome solve_in_substeps(State& whole, Finer& finer, int count) {
    State& state = finer.state;
    whole.zip(state, [](double& given, double& copy) { copy = given; });
    state.recall();
    const typename State::Dofs at_start = balanced_load(whole);
    const typename State::Dofs& constant = model_->discrete().static_load;
    for (int k = 1; k <= count; ++k) {
      const double share = static_cast<double>(k) / count;
      for (std::size_t i = 0; i < at_start.size(); ++i)
        finer.discrete.static_load[i] = (1 - share) * at_start[i] + share * constant[i];
      for (std::size_t c = 0; c < state.load.size(); ++c) state.load[c] = share * whole.load[c];
      const StepOutcome outcome = hard_.solve(state);
      if (outcome != StepOutcome::solved) return outcome;
      state.commit();
    }
    whole.aim_at(state);
    return StepOutcome::solved;
  }

  /// Returns the whole load at the start of the step. The state does not store it, so it is recovered from
  /// the equation of motion.
  [[nodiscard]] typename State::Dofs balanced_load(const State& state) const {
    const Equation& equation = model_->equation();
    typename State::Dofs load = state.discrete().algebra.template zeros<double>();
    const auto add = [&](const Entries& matrix, const typename State::Dofs& x) {
      for (const auto& [row, column, value] : matrix) load[row] += value * x[column];
    };
    add(equation.mass, state.acceleration);
    add(equation.damping, state.velocity);
    add(equation.stiffness, state.displacement);
    for (std::size_t e = 0; e < state.elements.size(); ++e)
      Algebra::add(state.discrete().links[e].force, state.elements[e].force, load);
    for (std::size_t k = 0; k < state.memory.size(); ++k)
      Algebra::add(state.discrete().memory[k].on, (state.memory[k][0] + state.memory[k][2]) / 2, load);
    return load;
  }

  const Model<S>* model_;
  HardStep<S> hard_;
  std::array<std::unique_ptr<Finer>, counts.size()> finer_;  ///< Each is made when it is first needed.
};

}  // namespace telm::detail
