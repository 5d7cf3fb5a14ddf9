// Adapts a user's simulator to the workspace interfaces through which the analyses run a structure. Column k
// of the simulator's history is represented as displacement(k), so that quantities can combine columns as
// they combine degrees of freedom.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "telm/core/detail/lost_value.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/any_response.hpp"

namespace telm::detail {

[[noreturn]] inline void refuse_simulator() {
  refuse("simulated", "this needs a structure's masses and laws, which a simulator does not show");
}

/// A simulator without its type, and what the library has learnt about it.
struct ErasedSimulator {
  std::function<Matrix(double, const Matrix&)> history;
  std::function<Matrix(double, const Matrix&, const Matrix&)> load_gradient = {};  ///< Empty if it has none.
  double step = 0;
  Index columns = 0;       ///< The number of columns of a history.
  Vector load_scale = {};  ///< The typical peak of each load component, which sets the step of differences.
};

/// Returns whether a history that is not finite at the point `end` was plainly running away. It was if it
/// overflows. It also was if it ends in an accelerating swing that takes at most half the history and reaches
/// many times every earlier value.
inline bool runs_away_before(ConstVectorRef x, Index end) {
  // An ordinary vibration does not outgrow all its earlier peaks by an order of magnitude in one swing.
  constexpr double least_growth = 10;
  if (std::isinf(x[end]) || (end > 0 && std::abs(x[end - 1]) > runaway_size)) return true;
  if (end < 2) return false;
  const double side = x[end - 1] > 0 ? 1 : -1;
  const auto rise_to = [&](Index i) { return side * (x[i] - x[i - 1]); };
  Index start = end - 1;
  while (start > 1 && rise_to(start - 1) > 0 && rise_to(start - 1) < rise_to(start)) --start;
  const double before = x.head(start).cwiseAbs().maxCoeff();
  return start < end - 1 && 2 * start >= end && before > 0 && side * x[end - 1] > least_growth * before;
}

/// Runs a simulator for one thread. Without a load_gradient, derivatives are central differences.
class SimulatorWorkspace final : public SingleWorkspace, public LaneWorkspace {
 public:
  explicit SimulatorWorkspace(ErasedSimulator model) : model_(std::move(model)) {}

  Matrix history(const Matrix& load, const std::vector<Output>& outputs) override {
    Matrix x = outputs_under(load, outputs);
    if (is_unsolved(x(x.rows() - 1, 0)))
      throw UnsolvedStep("the simulator gives NaN, or cannot solve a step, though its history is ordinary");
    if (!x.allFinite()) throw StepFailure("the simulator's history runs away");
    return x;
  }

  double value(const Matrix& load, const Output& output, Index point, bool /*record*/) override {
    load_ = load.topRows(point + 1);
    return history(load_, {output})(point, 0);
  }

  Index follow(const Matrix& load, const Output& output, Index last, bool /*record*/, Vector& x) override {
    load_ = load.topRows(last + 1);
    x.head(last + 1) = outputs_under(load_, {output});
    return std::find_if(x.data(), x.data() + last + 1, [](double one) { return std::isnan(one); }) -
           x.data() - 1;
  }

  using LaneWorkspace::adjoint;
  void adjoint(const Output& output, Index point, std::span<const double> shares, Matrix& gradient) override {
    const Matrix load = load_.topRows(point + 1);
    Vector in_time = Vector::Zero(point + 1);
    std::reverse_copy(shares.begin(), shares.end(), in_time.data() + point + 1 - shares.size());
    gradient.setZero();
    if (model_.load_gradient) {
      Matrix weights = Matrix::Zero(point + 1, model_.columns);
      for (const auto& [column, weight] : output.linear.quantity.displacement)
        weights.col(column) += weight * in_time;
      const Matrix given = model_.load_gradient(model_.step, load, weights);
      check(given.rows() == load.rows() && given.cols() == load.cols(), "simulated",
            "load_gradient must have the shape of the load");
      gradient.topRows(point + 1) = given;
      return;
    }
    Matrix change = Matrix::Zero(load.rows(), load.cols());
    for (Index j = 0; j < load.size(); ++j) {
      change(j) = 1;
      gradient(j % load.rows(), j / load.rows()) = in_time.dot(differentiate(change, output, point));
      change(j) = 0;
    }
  }

  Vector differentiate(const Matrix& load_change, const Output& output, Index point) override {
    // Near the cube root of the rounding error, where a central difference is best.
    constexpr double relative_step = 1e-5;
    const Matrix change = load_change.topRows(point + 1);
    const double size =
        change.cwiseAbs().colwise().maxCoeff().cwiseQuotient(model_.load_scale.transpose()).maxCoeff();
    const double h = size > 0 ? relative_step / size : 1;
    return (history(load_.topRows(point + 1) + h * change, {output}) -
            history(load_.topRows(point + 1) - h * change, {output})) /
           (2 * h);
  }

  void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) override {
    for (Index row = 0; row < load.rows(); ++row) {
      if (row > 0 && load.row(row) == load.row(row - 1)) {  // The padding of a batch.
        x.row(row) = x.row(row - 1);
        continue;
      }
      const Matrix own = load.row(row).reshaped(Eigen::AutoSize, model_.load_scale.size());
      x.row(row) = outputs_under(own, outputs).reshaped().transpose();
    }
  }

  Motion motion(const Matrix&, const Vector&, bool) override { refuse_simulator(); }
  Index resonate(Matrix&, const Vector&, const Output&, const SafeInterval&) override { refuse_simulator(); }
  [[nodiscard]] CarriedSize carried_size() const override { refuse_simulator(); }
  void advance(bool, ConstMatrixRef, const std::vector<Output>&, MatrixRef, MatrixRef) override {
    refuse_simulator();
  }

 private:
  /// Runs the simulator and returns the outputs. From the first point at which any column is not finite, all
  /// outputs are NaN, of the kind that tells a collapse from an unsolved step (see lost_value.hpp).
  [[nodiscard]] Matrix outputs_under(const Matrix& load, const std::vector<Output>& outputs) const {
    Matrix x = Matrix::Constant(load.rows(), std::ssize(outputs), unsolved_value());
    try {
      const Matrix all = model_.history(model_.step, load);
      check_size("simulated", "a history (a row for each row of the load)", all.rows(), load.rows());
      check_size("simulated", "a row of a history", all.cols(), model_.columns);
      Index i = 0;
      for (; i < x.rows() && all.row(i).allFinite(); ++i) {
        x.row(i).setZero();
        for (Index q = 0; q < x.cols(); ++q) {
          for (const auto& [column, weight] : outputs[q].linear.quantity.displacement)
            x(i, q) += weight * all(i, column);
        }
      }
      for (Index k = 0; k < all.cols() && i < x.rows(); ++k) {
        if (runs_away_before(all.col(k), i)) x.bottomRows(x.rows() - i).setConstant(collapsed_value());
      }
    } catch (const StepFailure& failure) {  // The exception does not say when, so the whole history is lost.
      x.setConstant(lost_value(failure));
    }
    return x;
  }

  ErasedSimulator model_;
  Matrix load_;  ///< The load of the last call of value() or follow(). Derivatives are taken there.
};

class SimulatedDynamics final : public AnyDynamics::Interface {
 public:
  explicit SimulatedDynamics(ErasedSimulator model) : model_(std::move(model)) {}

  [[nodiscard]] const ModelOutline* outline() const override { return nullptr; }
  [[nodiscard]] Index gradient_cost(Index loads) const override {
    return model_.load_gradient ? 1 : 2 * loads;
  }
  [[nodiscard]] Output output_of(const Quantity& quantity) const override {
    if (quantity.velocity.size() + quantity.absolute_acceleration.size() + quantity.element_force.size() +
            quantity.measures.size() >
        0)
      refuse_simulator();
    check_quantity(quantity, model_.columns, 0);
    return {Signal{quantity, {}}};
  }
  [[nodiscard]] AnyDynamics::Single single() const override {
    return std::make_unique<SimulatorWorkspace>(model_);
  }
  [[nodiscard]] AnyDynamics::Many many() const override {
    return std::make_unique<SimulatorWorkspace>(model_);
  }
  [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>&,
                                      const Stepping&) const override {
    ErasedSimulator other = model_;
    other.step = step;
    return {std::make_shared<const SimulatedDynamics>(std::move(other))};
  }

 private:
  ErasedSimulator model_;
};

/// Builds the response. One sample of the excitation gives the scale of the load.
inline AnyResponse simulated_response(ErasedSimulator model, const AnyExcitation& excitation) {
  const Matrix sample = load_history(excitation, RandomStream(0).normals(0, excitation.variables()));
  model.step = excitation.time().step();
  model.columns = check_count("simulated", "the number of quantities",
                              model.history(model.step, excitation.mean().topRows(2)).cols());
  model.load_scale = sample.cwiseAbs().colwise().maxCoeff();
  for (double& scale : model.load_scale) scale = scale > 0 ? scale : 1;
  std::vector<Quantity> quantities(model.columns);
  for (Index k = 0; k < model.columns; ++k) quantities[k] = displacement(k);
  return {AnyDynamics{std::make_shared<const SimulatedDynamics>(std::move(model))},
          {excitation, std::vector<Action>(excitation.components(), Action::load())},
          quantities,
          {.refine = false}};
}

}  // namespace telm::detail
