// The fallback for a time step that the plain Newton passes of newton_step.hpp did not solve, or that is too
// long for one midpoint rule. It solves each element's law exactly at every trial velocity, and shortens a
// correction that overshoots by a line search. It works on one sample, because its many branches would stall
// SIMD lanes.
//
// The force of a formula may jump, and the step's solution may lie on the jump, with a force between those of
// its two sides. A line search that closes in on such a place pins the element there.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/newton_step.hpp"

namespace telm::detail {

/// How a step ended. `unsolved` is a failure of the solver. `collapsed` means that the motion runs away, and
/// `unbounded` that an element's internal variable does.
enum class StepOutcome { solved, unsolved, collapsed, unbounded };

/// Collects one member, such as `value` or `trial`, from each internal variable of a law.
template <Law L, Scalar T>
TELM_INLINE Internal<T, L> internal_field([[maybe_unused]] const InternalState<T>* z,
                                          [[maybe_unused]] T InternalState<T>::*field) {
  Internal<T, L> values{};
  for (T& value : values) value = z++->*field;
  return values;
}

template <Oscillator S>
class HardStep {
 public:
  using State = StepState<typename Model<S>::Algebra, double>;

  explicit HardStep(const Model<S>& model)
      : model_(&model), anchor_(model.discrete()), sides_(anchor_.elements.size()) {}

  /// Solves the step and leaves the solution in the state's trial values. The state may belong to a
  /// discretisation of the model with a shorter step.
  StepOutcome solve(State& state) {
    // The second try has no line search, which can prevent convergence for a damper that is steep at rest.
    const bool solved = iterate(state, true) || iterate(state, false);
    pins_.clear();
    if (!solved) return is_collapsing(state) ? StepOutcome::collapsed : StepOutcome::unsolved;
    for (const Link& link : state.discrete().links) {
      if (link.internal_variables > 0 &&
          std::abs(state.internal[link.first_internal].trial) > link.internal_limit) {
        return StepOutcome::unbounded;
      }
    }
    return StepOutcome::solved;
  }

 private:
  using Link = typename Model<S>::Link;

  /// An element that is held on a jump of its force.
  struct Pin {
    std::size_t element;
    double velocity;
    double force;
  };

  /// This is generous, because many elements that stick and slip may each need corrections of their own.
  static constexpr int most_corrections = 150;
  /// This many halvings narrow a line search to about the rounding error.
  static constexpr int most_bisections = 50;
  /// The line search ends once the slope has fallen to this share of its first value. A loose search is
  /// enough, since Newton's method goes on from there.
  static constexpr double slope_share = 0.25;
  /// A change of force below this share of the element's peak force is within the tolerance of a step.
  static constexpr double least_jump = 1e-7;

  /// An element is suspected of giving way if its tangent is below minus this share of its impedance. The
  /// step's equation loses its root at about a third, so this leaves a margin.
  static constexpr double softening_share = 0.1;
  /// A suspected element is tried again at this many times its velocity, to see whether it stiffens again.
  static constexpr double far_ahead = 100;
  /// A step that spans this many of a law's longest legs, each about a yield deformation, is no real motion.
  static constexpr double runaway_legs = 1e9;

  /// Returns whether the step failed because the response runs away. It does if numbers are huge, or if an
  /// element softens faster than the mass can resist and softens still more further on.
  bool is_collapsing(State& state) const {
    const auto is_huge = [](double value) { return std::abs(value) > runaway_size; };
    if (std::ranges::any_of(state.load, is_huge) || std::ranges::any_of(state.velocity, is_huge)) return true;
    const auto try_at = [&](double factor) {
      state.forget_tangents();
      for (ElementState<double>& element : state.elements) {
        element.trial_velocity = factor * element.velocity;
        element.trial_force = element.force;
      }
      resolve_elements(state);
    };
    try_at(1);
    const std::vector<ElementState<double>> near = state.elements;
    try_at(far_ahead);
    for (std::size_t e = 0; e < near.size(); ++e) {
      const Link& link = state.discrete().links[e];
      const bool gives_way = near[e].tangent < -softening_share * link.impedance &&
                             state.elements[e].tangent < 2 * near[e].tangent;
      const double legs = std::abs(near[e].velocity) * state.discrete().step / link.rule.longest_leg;
      if (gives_way || legs > runaway_legs) return true;
    }
    return false;
  }

  /// Runs Newton's method, with or without the line search, and returns whether it found a sound solution.
  bool iterate(State& state, bool search) {
    pins_.clear();
    state.forget_tangents();
    state.predict();
    bool converged = resolve_elements(state);
    for (int correction = 0; correction < most_corrections; ++correction) {
      state.zip(anchor_, [](double& trial, double& anchor) { anchor = trial; });
      state.correct();
      if (converged) return state.is_sound() || is_sound_uncoupled(state);
      const double at_anchor = power(state);
      if (!std::isfinite(at_anchor)) return false;
      converged = search_line(state, search && at_anchor < 0 ? -slope_share * at_anchor
                                                             : std::numeric_limits<double>::infinity());
    }
    return false;
  }

  /// Repeats the test of the pivots without the coupling between a bearing's two directions. The tangent of a
  /// slider that turns is far from symmetric, and can give a negative pivot although both its eigenvalues are
  /// positive.
  bool is_sound_uncoupled(State& state) const {
    const auto& crossings = state.discrete().crossings;
    for (std::size_t k = 0; k + 1 < crossings.size(); ++k) {
      const std::size_t e = crossings[k].to;
      if (model_->outline().elements[e].directions != 2 || crossings[k].from != e + 1) continue;
      double& first = state.elements[e].tangent;
      double& second = state.elements[e + 1].tangent;
      double& upper = state.cross[crossings[k].first_slope];
      double& lower = state.cross[crossings[k + 1].first_slope];
      const double mass = state.discrete().links[e].impedance;
      if (first + second < 0 || (first + mass) * (second + mass) <= upper * lower) continue;
      first = second = (first + second) / 2;
      upper = lower = 0;
    }
    state.refactor();
    return state.is_sound();
  }

  /// Returns the sum of each element's imbalance times its change of velocity from the anchor to the trial.
  /// If forces rise with velocity, the step minimises a convex potential, and this is the potential's slope
  /// along the correction.
  [[nodiscard]] double power(const State& state) const {
    double sum = 0;
    for (std::size_t e = 0; e < state.elements.size(); ++e) {
      const ElementState<double>& element = state.elements[e];
      sum += element.imbalance * (element.trial_velocity - anchor_.elements[e].trial_velocity);
    }
    return sum;
  }

  /// Shortens the last correction until the slope from power() is within `allowed` of 0, and returns whether
  /// the step has converged. This finds the narrow range in which a stiff slider sticks, which Newton's
  /// method jumps across.
  ///
  /// It is not detail::bisect: it tries the whole correction first, and stops at the first acceptable point.
  bool search_line(State& state, double allowed) {
    double lower = 0;
    double upper = 1;
    double share = 1;
    for (std::size_t e = 0; e < sides_.size(); ++e) sides_[e].fill(state.elements[e].imbalance);
    for (int bisection = 0;; ++bisection) {
      if (resolve_elements(state)) return true;
      const double slope = power(state) / share;
      const bool finite = std::isfinite(slope);
      const bool too_far = !finite || slope > allowed;
      const bool too_short = share < 1 && slope < -allowed;
      if (!too_far && !too_short) return false;
      for (std::size_t e = 0; e < sides_.size(); ++e)
        sides_[e][too_far ? 1 : 0] = state.elements[e].imbalance;
      if (bisection == most_bisections) return pin_jumps(state);
      (too_far ? upper : lower) = share;
      const double ratio = (lower + upper) / 2 / std::exchange(share, (lower + upper) / 2);
      state.zip(anchor_,
                [ratio](double& trial, double& anchor) { trial = anchor + ratio * (trial - anchor); });
      if (!finite) state.forget_tangents();
    }
  }

  /// Pins each formula whose imbalance changes its sign between the ends of a line search that has narrowed
  /// to nothing. Returns whether the step has converged by that.
  bool pin_jumps(State& state) {
    const std::size_t before = pins_.size();
    for (std::size_t e = 0; e < sides_.size(); ++e) {
      const ElementState<double>& element = state.elements[e];
      const auto [short_of, beyond] = sides_[e];
      const double rounding = least_jump * (element.peak_force + std::abs(element.trial_force));
      if (model_->outline().elements[e].formulas && std::isfinite(short_of - beyond) &&
          short_of * beyond < 0 && std::abs(short_of - beyond) > rounding)
        pins_.push_back({e, element.trial_velocity, element.trial_force});
    }
    return pins_.size() > before && resolve_elements(state);
  }

  /// If element `e` is pinned, makes it a damper of the steepest allowed slope about its pin, and returns
  /// whether that is in balance. Otherwise it returns `converged`.
  bool hold_if_pinned(State& state, std::size_t e, bool converged) const {
    const auto pin = std::ranges::find(pins_, e, &Pin::element);
    if (pin == pins_.end()) return converged;
    ElementState<double>& element = state.elements[e];
    element.tangent = steepest_damper * state.discrete().links[e].impedance;
    const double force = pin->force + element.tangent * (element.trial_velocity - pin->velocity);
    element.imbalance = force - element.trial_force;
    return std::abs(element.imbalance) <= least_jump * (element.peak_force + std::abs(force)) + tiny;
  }

  /// Solves every law exactly at its trial velocity, and sets its imbalance and tangent. Returns whether all
  /// imbalances are within the tolerance.
  bool resolve_elements(State& state) const {
    const double step = state.discrete().step;
    bool converged = true;
    model_->for_each_law([&]<Law L>(const L& law, std::size_t e) {
      const Link& link = state.discrete().links[e];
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
      } else if constexpr (internal_variables_of<L> == 0 || FollowsRules<L>) {
        converged = hold_if_pinned(state, e, linearise(law, link, step, element, z)) && converged;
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
        converged = hold_if_pinned(state, e,
                                   std::abs(element.imbalance) <= step_tolerance<double, L> * scale + tiny) &&
                    converged;
      }
    });
    return converged;
  }

  const Model<S>* model_;
  State anchor_;  ///< The trial from which the last correction started.
  std::vector<std::array<double, 2>>
      sides_;  ///< Each element's imbalance at the two ends of the line search.
  std::vector<Pin> pins_;
};

}  // namespace telm::detail
