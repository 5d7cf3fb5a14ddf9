// The limit state of a peak (see peak.hpp) for one history at a time. Its gradient is found by the adjoint
// method from the instant of the peak.
#pragma once

#include <optional>
#include <utility>

#include "telm/tels/detail/critical/peak.hpp"

namespace telm::detail {

/// Evaluates g and its gradient. It holds a workspace, so it serves one thread.
class PeakLimitState {
 public:
  explicit PeakLimitState(const ResponseFamily& family)
      : family_(&family),
        structure_(family.median()),
        x_(family.time().points()),
        influence_(structure_.load) {}

  /// Returns the time point of the peak in the last evaluation.
  [[nodiscard]] Index instant() const { return instant_; }
  /// Returns the quantity's history in the last evaluation.
  [[nodiscard]] const Vector& history() const { return x_; }
  /// Returns dX/df times the side, from the last evaluation.
  [[nodiscard]] const Matrix& influence() const { return influence_; }

  /// Returns g at u and writes its gradient. The random parameters' entries are forward differences. It
  /// throws StepFailure if the response runs away without having passed the level.
  double evaluate(const PeakGoal& goal, const Vector& u, Vector& gradient) {
    const FailureMode& failure_mode = goal.failure_mode();
    if (family_->parameters() > 0) structure_ = Structure(family_->at(u));
    const Vector load = family_->load_part(u);
    const Index reached = structure_.follow(load, failure_mode, goal.watch().last, true, x_);
    const std::optional<Peak> peak = goal.peak_of(x_, reached);
    if (!peak) throw StepFailure(goal.runaway_text(reached));
    instant_ = peak->instant;
    structure_.integrator->adjoint(structure_.output(failure_mode), peak->point, peak->shares, influence_);
    influence_ *= goal.side();
    structure_.response.excitation().apply_transpose(influence_, gradient.tail(load.size()));
    for (Index j = 0; j < family_->parameters(); ++j)
      gradient[j] = goal.side() * (moved_height(failure_mode, u, j, *peak) - peak->of(x_)) / parameter_step;
    return goal.value(x_, *peak, gradient);
  }

 private:
  /// The step of a forward difference in a parameter's normal. It stays well above the error of a time
  /// history.
  static constexpr double parameter_step = 1e-6;

  /// One structure of the family, with its integrator and the space for its load.
  struct Structure {
    explicit Structure(AnyResponse given)
        : response(std::move(given)),
          integrator(ResponseAccess::dynamics(response).single()),
          mean(response.excitation().mean()),
          load(mean) {}

    [[nodiscard]] const Output& output(const FailureMode& failure_mode) const {
      return ResponseAccess::outputs(response)[failure_mode.quantity];
    }

    /// Writes the quantity's history to x up to the time point `last`, and returns the last point reached.
    /// With `record`, the adjoint can be taken afterwards.
    Index follow(const Vector& u, const FailureMode& failure_mode, Index last, bool record, Vector& x) {
      response.excitation().apply(u, load);
      load += mean;
      return integrator->follow(load, output(failure_mode), last, record, x);
    }

    AnyResponse response;
    AnyDynamics::Single integrator;
    Matrix mean;
    Matrix load;
  };

  /// Returns the height of the peak with one parameter's normal increased by `parameter_step`.
  [[nodiscard]] double moved_height(const FailureMode& failure_mode, Vector u, Index parameter,
                                    const Peak& peak) const {
    u[parameter] += parameter_step;
    Vector x(x_.size());
    if (Structure(family_->at(u)).follow(family_->load_part(u), failure_mode, peak.point, false, x) <
        peak.point)
      throw StepFailure("the response runs away as a parameter is varied");
    return peak.of(x);
  }

  const ResponseFamily* family_;
  Structure structure_;
  Index instant_ = 0;
  Vector x_;
  Matrix influence_;
};

}  // namespace telm::detail
