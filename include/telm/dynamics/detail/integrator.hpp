// Integrates a model through time for one sample, and differentiates the result with respect to the load.
// Each step is first tried by newton_step.hpp, and goes to substeps.hpp if that fails. The derivatives come
// from the linearised steps that are recorded on a Tape.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/interruption.hpp"
#include "telm/dynamics/detail/chain_step.hpp"
#include "telm/dynamics/detail/law_fault.hpp"
#include "telm/dynamics/detail/recording.hpp"
#include "telm/dynamics/detail/substeps.hpp"

namespace telm::detail {

/// The SingleWorkspace of a structure, which documents the overridden functions. It reuses its memory from
/// one history to the next.
template <class S, class Algebra>
class Integrator final : public SingleWorkspace {
 public:
  /// `discrete` is the model's own discretisation, or an equal one in another algebra.
  Integrator(std::shared_ptr<const Model<S>> model, std::shared_ptr<const Discretisation<Algebra>> discrete)
      : model_(std::move(model)),
        discrete_(std::move(discrete)),
        state_(*discrete_),
        hard_state_(model_->discrete()),
        hard_(*model_),
        chain_(discrete_->chain.size()),
        tape_(*discrete_) {}

  Matrix history(const Matrix& load, const std::vector<Output>& outputs) override {
    Matrix x(load.rows(), std::ssize(outputs));
    memories_.resize(count_gauges(outputs));
    for (Index i = 0; i < load.rows(); ++i) {
      reach(i, load, model_->initial(), false);
      Gauge::Memory<double>* memory = memories_.data();
      for (Index q = 0; q < x.cols(); ++q) x(i, q) = observe(state_, outputs[q], memory, i == 0);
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
          m.absolute_acceleration(i, j) += equation.ground(j, c) * state_.load[c];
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
    double x = 0;
    for (Index i = 0; i <= point; ++i) {
      reach(i, load, model_->initial(), record);
      if (i == point || !output.gauges.empty()) x = watch(output, i, record ? load.rows() : 0);
    }
    return x;
  }

  Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) override {
    if (record) tape_.reserve(last);
    const std::optional<Toppling>& toppling = model_->outline().toppling;
    Index i = 0;
    try {
      for (; i <= last; ++i) {
        reach(i, load, model_->initial(), record);
        if (toppling && toppling->has_toppled<double>(state_)) break;
        x[i] = watch(output, i, record ? load.rows() : 0);
      }
    } catch (const StepFailure&) {  // The returned point tells the caller where the history ended.
    }
    return i - 1;
  }

  Index resonate(Matrix& load, const Vector& gains, const Output& output, const SafeInterval& safe) override {
    const Discretisation<Algebra>& discrete = *discrete_;
    Index i = 0;
    try {
      for (; i < load.rows(); ++i) {
        for (Index c = 0; c < load.cols() && i > 0; ++c) {
          load(i, c) += gains[i] * (Algebra::dot(discrete.load[c], state_.velocity) +
                                    discrete.step * Algebra::dot(discrete.load[c], state_.acceleration));
        }
        reach(i, load, model_->initial(), false);
        const double x = watch(output, i, 0);
        if (x <= safe.lower || x >= safe.upper) break;
      }
    } catch (const StepFailure&) {  // The returned point tells the caller where the history ended.
    }
    return i;
  }

  void adjoint(const Output& output, Index point, std::span<const double> shares, Matrix& gradient) override {
    if (output.linear.has_weights()) {
      tape_.adjoint(output.linear, point, shares, gradient);
    } else {
      gradient.setZero();
    }
    for (std::size_t g = 0; g < output.gauges.size(); ++g) {
      const Matrix slopes = output.gauges[g].slopes(gauge_inputs_[g], point, shares);
      Matrix part(gradient.rows(), gradient.cols());
      for (Index k = 0; k < 2; ++k) {
        if (slopes.col(k).isZero(0)) continue;
        tape_.adjoint(output.gauges[g].inputs[k], point, {&slopes(0, k), static_cast<std::size_t>(point + 1)},
                      part);
        gradient += part;
      }
    }
    for (const auto& [c, translation] : model_->equation().translations)
      gradient.col(c).head(point + 1).array() *= load_slopes_.col(c).head(point + 1).array();
  }

  Vector differentiate(const Matrix& load_change, const Output& output, Index point) override {
    const InitialState& initial = model_->initial();
    const Vector still = Vector::Zero(initial.displacement.size());
    StepState<Algebra, double>& change = tape_.change();
    Vector x(point + 1);
    using D = Dual<double, 1>;
    std::vector<Gauge::Memory<D>> memories(output.gauges.size());
    for (Index i = 0; i <= point; ++i) {
      for (Index c = 0; c < load_change.cols(); ++c) change.load[c] = load_change(i, c);
      for (const auto& [c, translation] : model_->equation().translations)
        change.load[c] *= load_slopes_(i, c);
      if (i == 0) {
        change.start(
            {still, still, still, Vector::Zero(initial.force.size()), Vector::Zero(initial.internal.size())});
      } else {
        tape_.advance(i, nullptr);
      }
      x[i] = change.observe(output.linear);
      for (std::size_t g = 0; g < memories.size(); ++g) {
        const auto input = [&](Index k) {
          return D::variable(gauge_inputs_[g](i, k), 0, change.observe(output.gauges[g].inputs[k]));
        };
        x[i] += output.gauges[g].read(memories[g], input(0), input(1), i == 0).slope[0];
      }
    }
    return x;
  }

  [[nodiscard]] Tape<Algebra>& tape() { return tape_; }

 private:
  /// Returns the output in the present state. If it has gauges, this must be called at every point in turn.
  /// If `room` is not 0, the gauges' inputs are recorded for the derivatives, in tables of that many rows.
  double watch(const Output& output, Index point, Index room) {
    if (output.gauges.empty()) return state_.observe(output.linear);
    memories_.resize(output.gauges.size());
    if (room > 0 && point == 0) gauge_inputs_.assign(output.gauges.size(), Matrix(room, 2));
    for (std::size_t g = 0; g < output.gauges.size() && room > 0; ++g) {
      for (Index k = 0; k < 2; ++k) gauge_inputs_[g](point, k) = state_.observe(output.gauges[g].inputs[k]);
    }
    Gauge::Memory<double>* memory = memories_.data();
    return observe(state_, output, memory, point == 0);
  }

  /// Advances the state to the time point `point` from the one before, or starts it if `point` is 0. With
  /// `record`, the step's derivatives go on the tape.
  void reach(Index point, const Matrix& load, const InitialState& initial, bool record) {
    interruption_point(point);
    for (Index c = 0; c < load.cols(); ++c) state_.load[c] = load(point, c);
    for (const auto& [c, translation] : model_->equation().translations) {
      state_.load[c] = translation(load(point, c));
      if (!record) continue;
      if (point == 0) load_slopes_.resize(load.rows(), load.cols());
      load_slopes_(point, c) = translation.slope(load(point, c));
    }
    if (point == 0) return state_.start(initial);
    state_.read_load();
    if (!attempt_step(*model_, state_, chain_)) solve_hard_step(point);
    if (record)
      tape_.record(point, [&](double* blocks) TELM_INLINE_LAMBDA { record_step(*model_, state_, blocks); });
    state_.commit();
  }

  void solve_hard_step(Index point) {
    state_.zip(hard_state_, [](double& own, double& copy) { copy = own; });
    hard_state_.has_slopes = state_.has_slopes;
    const StepOutcome outcome = hard_.solve(hard_state_);
    if (outcome == StepOutcome::solved) {
      state_.zip(hard_state_, [](double& own, double& copy) { own = copy; });
      state_.has_slopes = hard_state_.has_slopes;
      return state_.refactor();
    }
    const std::string time = to_text(model_->discrete().step * static_cast<double>(point));
    if (outcome == StepOutcome::unsolved) {
      state_.forget_tangents();
      state_.predict();
      const std::string fault =
          law_fault(model_->outline().elements, discrete_->step, state_.elements, state_.internal);
      if (!fault.empty()) throw UnsolvedStep("in the time step to t = " + time + ", " + fault);
      throw UnsolvedStep("the time step to t = " + time +
                         " did not converge, even in substeps: a law or the load gives NaN there, or the "
                         "step is far too long");
    }
    throw StepFailure(outcome == StepOutcome::unbounded
                          ? "an element's internal variable ran away at t = " + time +
                                ": its law's parameters do not bound it under this load"
                          : "the time step to t = " + time + " has no solution: the response runs away");
  }

  std::shared_ptr<const Model<S>> model_;
  std::shared_ptr<const Discretisation<Algebra>> discrete_;
  StepState<Algebra, double> state_;
  StepState<typename Model<S>::Algebra, double> hard_state_;  ///< The copy on which a hard step is solved.
  RetriedStep<S> hard_;
  ChainStep<double> chain_;
  Tape<Algebra> tape_;
  std::vector<Gauge::Memory<double>> memories_;
  /// The recorded histories of each gauge's two inputs.
  std::vector<Matrix> gauge_inputs_;
  Matrix load_slopes_;  ///< The recorded slopes of the translations, for the components that have one.
};

}  // namespace telm::detail
