// Time histories of one model, a sample at a time, and their derivatives with respect to the load.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/hard_step.hpp"
#include "telm/dynamics/detail/tape.hpp"

namespace telm::detail {

/// Writes the derivatives of one element's solved step.
template <Law L>
TELM_INLINE void record_tangent(const L& law, const ElementConstants& link, double step,
                                const ElementState<double>& element, const InternalState<double>* z,
                                double* block) {
  LawTangent<L> tangent(law, link.rule, {element.deformation, element.velocity, element.trial_velocity, step},
                        internal_field<L>(z, &InternalState<double>::value));
  tangent.solve_at(internal_field<L>(z, &InternalState<double>::trial));
  tangent.write_block(block);
  if constexpr (InvertibleDamper<L>) {
    block[by_end_velocity] = std::min(block[by_end_velocity], steepest_damper * link.impedance);
  }
}

/// A workspace: after its first use, nothing but results is allocated.
template <Oscillator S>
class Integrator final : public SingleWorkspace {
 public:
  using Algebra = typename Model<S>::Algebra;

  explicit Integrator(std::shared_ptr<const Model<S>> model)
      : model_(std::move(model)), state_(model_->discrete()), hard_(*model_), tape_(model_->discrete()) {}

  Matrix history(const Matrix& load, const std::vector<Output>& outputs) override {
    Matrix x(load.rows(), std::ssize(outputs));
    for (Index i = 0; i < load.rows(); ++i) {
      reach(i, load, model_->initial(), false);
      for (Index q = 0; q < x.cols(); ++q)
        x(i, q) = state_.observe(outputs[q].quantity, outputs[q].feedthrough);
    }
    return x;
  }

  Motion motion(const Matrix& load, const Vector& displacement, bool record) override {
    const InitialState initial =
        displacement.size() > 0 ? model_->start_at(displacement, {}) : model_->initial();
    const Equation& equation = model_->equation();
    const Matrix by_dof(load.rows(), equation.dofs);
    const Matrix by_element(load.rows(), std::ssize(state_.elements));
    Motion m{by_dof,     by_dof,     by_dof,
             by_element, by_element, Matrix(load.rows(), std::ssize(state_.internal))};
    if (record) tape_.reserve(load.rows() - 1);
    for (Index i = 0; i < load.rows(); ++i) {
      reach(i, load, initial, record);
      for (Index j = 0; j < equation.dofs; ++j) {
        m.displacement(i, j) = state_.displacement[j];
        m.velocity(i, j) = state_.velocity[j];
        m.absolute_acceleration(i, j) = state_.acceleration[j];
        for (Index c = 0; c < load.cols(); ++c)
          m.absolute_acceleration(i, j) += equation.ground(j, c) * load(i, c);
      }
      for (Index e = 0; e < m.force.cols(); ++e) {
        m.deformation(i, e) = state_.elements[e].deformation;
        m.force(i, e) = state_.elements[e].force;
      }
      for (Index k = 0; k < m.internal.cols(); ++k) m.internal(i, k) = state_.internal[k].value;
    }
    return m;
  }

  double value(const Matrix& load, const Output& output, Index point, bool record) override {
    if (record) tape_.reserve(point);
    for (Index i = 0; i <= point; ++i) reach(i, load, model_->initial(), record);
    return state_.observe(output.quantity, output.feedthrough);
  }

  Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) override {
    if (record) tape_.reserve(last);
    Index i = 0;
    try {
      for (; i <= last; ++i) {
        reach(i, load, model_->initial(), record);
        x[i] = state_.observe(output.quantity, output.feedthrough);
      }
    } catch (const StepFailure&) {  // The caller sees where it ended.
    }
    return i - 1;
  }

  Index resonate(Matrix& load, const Vector& gains, const Output& output, const SafeInterval& safe) override {
    const Discretisation<Algebra>& discrete = model_->discrete();
    Index i = 0;
    try {
      for (; i < load.rows(); ++i) {
        for (Index c = 0; c < load.cols() && i > 0; ++c) {
          load(i, c) += gains[i] * (Algebra::dot(discrete.load[c], state_.velocity) +
                                    discrete.step * Algebra::dot(discrete.load[c], state_.acceleration));
        }
        reach(i, load, model_->initial(), false);
        const double x = state_.observe(output.quantity, output.feedthrough);
        if (x <= safe.lower || x >= safe.upper) break;
      }
    } catch (const StepFailure&) {  // Likewise.
    }
    return i;
  }

  void adjoint(const Output& output, Index point, std::span<const double> shares, Matrix& gradient) override {
    tape_.adjoint(output.quantity, output.feedthrough, point, shares, gradient);
  }

  Vector differentiate(const Matrix& load_change, const Output& output, Index point) override {
    const InitialState& initial = model_->initial();
    const Vector still = Vector::Zero(initial.displacement.size());
    StepState<Algebra, double>& change = tape_.change();
    Vector x(point + 1);
    for (Index i = 0; i <= point; ++i) {
      for (Index c = 0; c < load_change.cols(); ++c) change.load[c] = load_change(i, c);
      if (i == 0) {
        change.start(
            {still, still, still, Vector::Zero(initial.force.size()), Vector::Zero(initial.internal.size())});
      } else {
        tape_.advance(i, nullptr);
      }
      x[i] = change.observe(output.quantity, output.feedthrough);
    }
    return x;
  }

  [[nodiscard]] Tape<Algebra>& tape() { return tape_; }

 private:
  void reach(Index point, const Matrix& load, const InitialState& initial, bool record) {
    for (Index c = 0; c < load.cols(); ++c) state_.load[c] = load(point, c);
    if (point == 0) return state_.start(initial);
    state_.read_load();
    if (!attempt_step(*model_, state_)) solve_hard_step(point);
    if (record) record_tangents(tape_.step_to(point));
    state_.commit();
  }

  void solve_hard_step(Index point) {
    const StepOutcome outcome = hard_.solve(state_);
    if (outcome == StepOutcome::solved) return;
    const std::string time = to_text(model_->discrete().step * static_cast<double>(point));
    throw StepFailure(outcome == StepOutcome::runaway
                          ? "an element's internal variable ran away at t = " + time +
                                ": its law's parameters do not bound it under this load"
                          : "the time step to t = " + time +
                                " did not converge: the response runs away, or the step is far too long");
  }

  TELM_INLINE void record_tangents(double* blocks) const {
    const Discretisation<Algebra>& discrete = model_->discrete();
    model_->for_each_law([&]<Law L>(const L& law, std::size_t e) TELM_INLINE_LAMBDA {
      const ElementConstants& link = discrete.links[e];
      record_tangent(law, link, discrete.step, state_.elements[e],
                     state_.internal.data() + link.first_internal, blocks + link.first_tangent);
    });
  }

  std::shared_ptr<const Model<S>> model_;
  StepState<Algebra, double> state_;
  HardStep<S> hard_;
  Tape<Algebra> tape_;
};

}  // namespace telm::detail
