// A time step that plain Newton passes did not solve, or that is too long for one midpoint rule. Each element
// is solved exactly at every trial, and a correction that overshoots is cut back by a line search. It shares
// the general step's state and algebra, and stands apart because its branches would stall the lanes.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>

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
    // A damper that is steep at rest converges without the search, and need not with it.
    if (!iterate(state, true) && !iterate(state, false)) return StepOutcome::not_converged;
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

  static constexpr int most_corrections = 150;
  static constexpr int most_bisections = 50;

  bool iterate(State& state, bool search) {
    state.forget_tangents();
    state.predict();
    bool converged = resolve_elements(state);
    for (int correction = 0; correction < most_corrections; ++correction) {
      state.zip(anchor_, [](double& trial, double& anchor) { anchor = trial; });
      state.correct();
      if (converged) return state.is_sound();
      const double at_anchor = power(state);
      if (!std::isfinite(at_anchor)) return false;
      converged = search_line(
          state, search && at_anchor < 0 ? -at_anchor / 4 : std::numeric_limits<double>::infinity());
    }
    return false;
  }

  /// The power of the imbalances on the way from the anchor to the trial. Where forces rise with velocity the
  /// step minimises a convex potential, and this is its slope along that way.
  [[nodiscard]] double power(const State& state) const {
    double sum = 0;
    for (std::size_t e = 0; e < state.elements.size(); ++e) {
      const ElementState<double>& element = state.elements[e];
      sum += element.imbalance * (element.trial_velocity - anchor_.elements[e].trial_velocity);
    }
    return sum;
  }

  /// Bisects a correction until that slope is within `allowed` of 0, and says whether the step has converged.
  /// This finds the narrow range in which a stiff slider sticks, which Newton's method jumps across.
  bool search_line(State& state, double allowed) {
    double lower = 0;
    double upper = 1;
    double share = 1;
    for (int bisection = 0;; ++bisection) {
      if (resolve_elements(state)) return true;
      const double slope = power(state) / share;
      const bool finite = std::isfinite(slope);
      const bool too_far = !finite || slope > allowed;
      const bool too_short = share < 1 && slope < -allowed;
      if ((!too_far && !too_short) || bisection == most_bisections) return false;
      (too_far ? upper : lower) = share;
      const double ratio = (lower + upper) / 2 / std::exchange(share, (lower + upper) / 2);
      state.zip(anchor_,
                [ratio](double& trial, double& anchor) { trial = anchor + ratio * (trial - anchor); });
      if (!finite) state.forget_tangents();
    }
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
  State anchor_;  ///< The trial from which the last correction started.
};

}  // namespace telm::detail
