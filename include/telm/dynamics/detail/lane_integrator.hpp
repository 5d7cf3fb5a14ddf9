// Integrates a model through time for many samples at once, one in each SIMD lane. If a step is too long for
// one midpoint rule in any lane, all lanes take it in pieces (lane_pieces.hpp). A lane whose step is still
// not solved is copied out and solved alone by the scalar code. A lane is called lost once its sample has run
// away or cannot be solved.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/interruption.hpp"
#include "telm/dynamics/detail/integrator.hpp"

namespace telm::detail {

template <class S, class Algebra>
class LaneIntegrator final : public LaneWorkspace {
 public:
  /// `discrete` is the model's own discretisation, or an equal one in another algebra.
  LaneIntegrator(std::shared_ptr<const Model<S>> model,
                 std::shared_ptr<const Discretisation<Algebra>> discrete)
      : model_(std::move(model)),
        discrete_(std::move(discrete)),
        lanes_(*discrete_),
        single_(model_->discrete()),
        hard_(*model_),
        chain_(discrete_->chain.size()),
        tape_(*discrete_) {}

  void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) override {
    memories_.resize(count_gauges(outputs));
    step_through(true, load, outputs, x);
  }

  [[nodiscard]] std::optional<Index> recorded_per_step() const override {
    return static_cast<Index>(discrete_->tangent_size);
  }

  void record(const Matrix& load, const std::vector<Output>& signals, MatrixRef x) override {
    tape_.reserve(x.cols() / std::ssize(signals) - 1);
    step_through(true, load, signals, x, true);
  }

  void adjoint(const std::vector<Output>& signals, ConstMatrixRef shares, Index last,
               Matrix& gradient) override {
    const Index points = shares.cols() / std::ssize(signals);
    const Index components = std::ssize(lanes_.load);
    const Index load_points = gradient.cols() / components;
    const auto share = [&](Index k, Index i) { return Lanes::load(&shares.coeffRef(0, k * points + i)); };
    tape_.sweep_back(
        last,
        [&](Index i) {
          for (Index k = 0; k < std::ssize(signals); ++k) tape_.seed(signals[k].linear, share(k, i));
        },
        [&](Index i, Index c, Lanes slope) {
          for (Index k = 0; k < std::ssize(signals); ++k) {
            if (const double direct = signals[k].linear.feedthrough[c]; direct != 0)
              slope += direct * share(k, i);
          }
          slope.store(&gradient(0, c * load_points + i));
        });
  }

  [[nodiscard]] CarriedSize carried_size() const override { return lanes_.carried_size(); }

  void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef state,
               MatrixRef x) override {
    const Index stride = state.outerStride();
    memories_.resize(count_gauges(outputs));
    for (Index row = 0; row < x.rows(); row += Lanes::width) {
      double* const first = state.data() + row;
      Index column = 0;
      if (!starts) {
        for_each_carried([&](Lanes& entry)
                             TELM_INLINE_LAMBDA { entry = Lanes::load(first + stride * column++); });
        if (discrete_->chain.empty() && !discrete_->lone_spring) lanes_.refactor();
        lanes_.has_slopes = true;
      }
      MatrixRef rows = x.middleRows(row, Lanes::width);
      step_through(starts, load.middleRows(row, Lanes::width), outputs, rows);
      column = 0;
      for_each_carried([&](const Lanes& entry)
                           TELM_INLINE_LAMBDA { entry.store(first + stride * column++); });
    }
  }

 private:
  template <class Visitor>
  TELM_INLINE void for_each_carried(const Visitor& visit) {
    lanes_.for_each_carried(visit);
    for (Gauge::Memory<Lanes>& memory : memories_) {
      for (Lanes& entry : memory) visit(entry);
    }
  }

  void translate_load() {
    for (const auto& [component, translation] : model_->equation().translations) {
      std::array<double, Lanes::width> values = lanes_.load[component].values();
      for (double& value : values) value = translation(value);
      lanes_.load[component] = Lanes::load(values.data());
    }
  }

  /// Takes the steps of a stretch of the histories, and writes the outputs to `x`. A lost lane is NaN from
  /// there on, of the kind that tells a collapse from an unsolved step (see lost_value.hpp). The load may go
  /// on for longer than `x`.
  void step_through(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef& x,
                    bool records = false) {
    const Index points = x.cols() / std::ssize(outputs);
    const Index load_points = load.cols() / std::max<Index>(std::ssize(lanes_.load), 1);
    const double* const loads = load.data();
    const Index stride = load.outerStride();
    lost_at_.fill(points);
    const std::optional<Toppling>& toppling = model_->outline().toppling;
    bool in_pieces = false;
    for (Index i = 0; i < points; ++i) {
      interruption_point(i);
      for (Index c = 0; c < std::ssize(lanes_.load); ++c) {
        lanes_.load[c] = Lanes::load(loads + stride * (c * load_points + i));
        if (i + 1 < points) Lanes::prefetch(loads + stride * (c * load_points + i + 1));
      }
      translate_load();
      if (i == 0 && starts) {
        lanes_.start(model_->initial());
      } else {
        lanes_.read_load();
        if (in_pieces) {
          in_pieces = step_in_pieces(i);
        } else if (const LaneMask solved = attempt_step(*model_, lanes_, chain_); !primitive::all(solved)) {
          in_pieces = mend(solved, i);
        }
        if (records) tape_.record(i, [&](Lanes* blocks) { record_step(*model_, lanes_, blocks); });
        lanes_.commit();
        if (toppling) drop_toppled_lanes(*toppling, i);
      }
      Gauge::Memory<Lanes>* memory = memories_.data();
      for (Index q = 0; q < std::ssize(outputs); ++q)
        observe(lanes_, outputs[q], memory, i == 0 && starts).store(&x(0, q * points + i));
    }
    for (int lane = 0; lane < Lanes::width; ++lane) {
      for (Index q = 0; q < std::ssize(outputs) && lost_at_[lane] < points; ++q) {
        for (Index i = lost_at_[lane]; i < points; ++i) x(lane, q * points + i) = lost_as_[lane];
      }
    }
  }

  /// Returns whether the trial step is too long for one midpoint rule in any lane.
  [[nodiscard]] bool needs_pieces() const {
    bool needs = false;
    model_->for_each_law([&]<Law L>(const L& /*law*/, [[maybe_unused]] std::size_t e) {
      if constexpr (StepsInPieces<L>)
        needs = needs || !primitive::all(is_whole_step(discrete_->links[e], lanes_.elements[e]));
    });
    return needs;
  }

  /// Completes a step that attempt() did not solve in every lane. Returns whether the next step should be
  /// taken in pieces from the start.
  bool mend(const LaneMask& solved, Index point) {
    if (needs_pieces()) {
      lanes_.forget_tangents();
      return step_in_pieces(point);
    }
    solve_hard_lanes(solved, point);
    return false;
  }

  /// Solves the step in pieces. Returns whether the next step should be taken in pieces too.
  bool step_in_pieces(Index point) {
    lanes_.has_slopes = true;  // The pieces need no prediction of z.
    const LaneMask solved = newton_passes(*model_, lanes_, true);
    if (!primitive::all(solved)) solve_hard_lanes(solved, point);
    for (InternalState<Lanes>& z : lanes_.internal) z.last_change = z.trial - z.value;
    return needs_pieces();
  }

  /// Solves each lane that is false in `mask` with the scalar code, and drops it if that fails.
  void solve_hard_lanes(const LaneMask& mask, Index point) {
    const Lanes solved = primitive::select(mask, 1.0, 0.0);
    for (int lane = 0; lane < Lanes::width; ++lane) {
      if (solved.get(lane) != 0) continue;
      lanes_.zip(single_, [lane](Lanes& all, double& one) { one = all.get(lane); });
      const StepOutcome outcome = lost_at_[lane] < point ? StepOutcome::unsolved : hard_.solve(single_);
      if (outcome == StepOutcome::solved) {
        lanes_.zip(single_, [lane](Lanes& all, double& one) { all.set(lane, one); });
      } else {
        drop(lane, point, outcome == StepOutcome::unsolved ? unsolved_value() : collapsed_value());
      }
    }
    lanes_.refactor();
  }

  void drop_toppled_lanes(const Toppling& toppling, Index point) {
    const LaneMask stands = !toppling.has_toppled<Lanes>(lanes_);
    if (primitive::all(stands)) return;
    const Lanes standing = primitive::select(stands, 1.0, 0.0);
    for (int lane = 0; lane < Lanes::width; ++lane) {
      if (standing.get(lane) == 0) drop(lane, point, collapsed_value());
    }
    lanes_.refactor();
  }

  /// Marks a lane as lost from `point` on, with the NaN `value`. Its state is reset to 0, so that it does not
  /// slow down the others.
  void drop(int lane, Index point, double value) {
    if (point < lost_at_[lane]) {
      lost_at_[lane] = point;
      lost_as_[lane] = value;
    }
    lanes_.zip(single_, [lane](Lanes& all, double& /*one*/) { all.set(lane, 0); });
  }

  std::shared_ptr<const Model<S>> model_;
  std::shared_ptr<const Discretisation<Algebra>> discrete_;
  StepState<Algebra, Lanes> lanes_;
  StepState<typename Model<S>::Algebra, double> single_;
  RetriedStep<S> hard_;
  ChainStep<Lanes> chain_;
  Tape<Algebra, Lanes> tape_;
  std::vector<Gauge::Memory<Lanes>> memories_;
  std::array<Index, Lanes::width> lost_at_{};   ///< The point at which each lane was lost.
  std::array<double, Lanes::width> lost_as_{};  ///< The NaN that says why.
};

/// Returns the model's own discretisation, which keeps the model alive.
template <Oscillator S>
std::shared_ptr<const Discretisation<typename Model<S>::Algebra>> discretisation_of(
    const std::shared_ptr<const Model<S>>& model) {
  return {model, &model->discrete()};
}

/// Makes an Integrator or a LaneIntegrator for a model. A structure whose laws are chosen at run time has a
/// dynamic size, but often only one degree of freedom. It then gets the dense algebra, since the loops of the
/// sparse one would take half its time.
template <class Workspace, template <class, class> class Made, Oscillator S>
std::unique_ptr<Workspace> make_integrator(const std::shared_ptr<const Model<S>>& model) {
  // More laws than a structure written by hand is likely to list, and fewer than AnyStructure has.
  constexpr std::size_t many_laws = 8;
  using Algebra = typename Model<S>::Algebra;
  const Discretisation<Algebra>& own = model->discrete();
  if constexpr (S::size == dynamic && std::tuple_size_v<typename S::Elements> >= many_laws) {
    if (model->equation().dofs == 1) {
      return std::make_unique<Made<S, DenseAlgebra<1>>>(
          model, std::make_shared<const Discretisation<DenseAlgebra<1>>>(
                     model->equation(), model->outline().elements, own.step, own.scheme));
    }
  }
  return std::make_unique<Made<S, Algebra>>(model, discretisation_of(model));
}

}  // namespace telm::detail
