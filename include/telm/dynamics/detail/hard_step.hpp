// A time step that plain Newton passes did not solve, or that is too long for one midpoint rule. Each element
// is solved exactly at every trial, and a correction is halved while it raises sum_e imbalance^2 / impedance.
// It shares the general step's state and algebra, and stands apart because its branches would stall the
// lanes.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>

#include "telm/dynamics/detail/newton_step.hpp"

namespace telm::detail {

enum class StepOutcome { solved, not_converged, runaway };

template <Law L>
TELM_INLINE Internal<double, L> internal_field([[maybe_unused]] const InternalState<double>* z,
                                               [[maybe_unused]] double InternalState<double>::*field) {
  Internal<double, L> values{};
  for (double& value : values) value = z++->*field;
  return values;
}

template <Oscillator S>
class HardStep {
 public:
  using State = StepState<typename Model<S>::Algebra, double>;

  explicit HardStep(const Model<S>& model) : model_(&model), anchor_(model.discrete()) {}

  /// Leaves the step's solution as the trial state.
  StepOutcome solve(State& state) {
    // A damper that is steep at rest converges without the halving, and need not with it.
    if (!iterate(state, 8) && !iterate(state, 0)) return StepOutcome::not_converged;
    for (const Link& link : model_->discrete().links) {
      if (link.internal_variables > 0 &&
          std::abs(state.internal[link.first_internal].trial) > link.internal_limit) {
        return StepOutcome::runaway;
      }
    }
    return StepOutcome::solved;
  }

 private:
  using Link = typename Model<S>::Link;

  bool iterate(State& state, int most_halvings) {
    state.forget_tangents();
    state.predict();
    double last_merit = std::numeric_limits<double>::infinity();
    for (int iteration = 0, halvings = 0; iteration < 150; ++iteration) {
      const bool converged = resolve_elements(state);
      double merit = 0;
      for (std::size_t e = 0; e < state.elements.size(); ++e) {
        merit += std::pow(state.elements[e].imbalance, 2) / model_->discrete().links[e].impedance;
      }
      if (!std::isfinite(merit) && iteration == 0) return false;
      if (!converged && (!std::isfinite(merit) || (merit > last_merit && halvings < most_halvings))) {
        state.zip(anchor_, [](double& trial, double& anchor) { trial += (anchor - trial) / 2; });
        if (++halvings > 40) return false;
        if (!std::isfinite(merit)) state.forget_tangents();
        continue;
      }
      halvings = 0;
      last_merit = merit;
      state.zip(anchor_, [](double& trial, double& anchor) { anchor = trial; });
      state.correct();
      if (converged) return state.is_sound();
    }
    return false;
  }

  bool resolve_elements(State& state) const {
    const double step = model_->discrete().step;
    bool converged = true;
    model_->for_each_law([&]<Law L>(const L& law, std::size_t e) {
      const Link& link = model_->discrete().links[e];
      ElementState<double>& element = state.elements[e];
      InternalState<double>* const z = state.internal.data() + link.first_internal;
      if constexpr (IsDirection<L>) {
        if (law.number() > 0) return;
        auto tangent = vector_tangent(law.whole(), link, step, &element, z);
        const bool solved = tangent.solve();
        converged = keep_linearised<typename L::Whole>(tangent.forces(), tangent.internal(), by_end_velocity,
                                                       tangent.width, step_tolerance<double, L>, &element, z,
                                                       state.cross.data() + link.first_cross) &&
                    converged && solved;
        if (!solved) element.imbalance = std::numeric_limits<double>::quiet_NaN();
      } else if constexpr (internal_variables_of<L> == 0) {
        converged = linearise(law, link, step, element, z) && converged;
      } else {
        LawTangent<L> tangent(law, link.rule,
                              {element.deformation, element.velocity, element.trial_velocity, step},
                              internal_field<L>(z, &InternalState<double>::value));
        const bool solved = tangent.solve();
        const auto force = tangent.force();
        element.imbalance =
            solved ? force.value - element.trial_force : std::numeric_limits<double>::quiet_NaN();
        element.tangent = force.slope[by_end_velocity];
        for (std::size_t i = 0; i < internal_variables_of<L>; ++i) {
          z[i].trial = tangent.internal()[i].value;
          z[i].slope = tangent.internal()[i].slope[by_end_velocity];
        }
        const double scale = element.peak_force + std::abs(force.value);
        converged = converged && std::abs(element.imbalance) <= step_tolerance<double, L> * scale + tiny;
      }
    });
    return converged;
  }

  const Model<S>* model_;
  State anchor_;  ///< The last trial that was accepted.
};

}  // namespace telm::detail
