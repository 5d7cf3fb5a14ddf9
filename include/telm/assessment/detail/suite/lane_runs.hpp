// Runs time histories of one structure under motions of any steps and lengths, side by side in the SIMD
// lanes. All lanes advance by a short stretch at a time, and a lane whose history has ended takes the next
// one from a queue, so that none waits for the longest.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "telm/assessment/suite.hpp"
#include "telm/assessment/suite_result.hpp"
#include "telm/core/detail/lost_value.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/dynamics/measures.hpp"

namespace telm::detail {

/// Returns a motion at a longer step, with its mean over each step as the sample. To pick samples instead
/// would turn its high frequencies into low ones, which a structure feels far more.
inline GroundMotion averaged_over(const GroundMotion& motion, double step) {
  const Index last = motion.acceleration.rows() - 1;
  const double pace = step / motion.step;
  const Index points = std::max<Index>(static_cast<Index>(static_cast<double>(last) / pace + 1e-6), 1) + 1;
  GroundMotion coarse{Matrix(points, motion.acceleration.cols()), step, motion.name};
  for (Index c = 0; c < coarse.acceleration.cols(); ++c) {
    const auto values = motion.acceleration.col(c);
    const Vector sums = running_integral(values, 1);
    const auto integral_to = [&](double position) {
      const Index below = std::min(static_cast<Index>(position), last - 1);
      const double share = position - static_cast<double>(below);
      return sums[below] + share * (values[below] + share * (values[below + 1] - values[below]) / 2);
    };
    for (Index i = 0; i < points; ++i) {
      const double from =
          std::clamp(pace * (static_cast<double>(i) - 0.5), 0.0, static_cast<double>(last) - 0.5);
      const double to = std::min(pace * (static_cast<double>(i) + 0.5), static_cast<double>(last));
      coarse.acceleration(i, c) = (integral_to(to) - integral_to(from)) / (to - from);
    }
  }
  return coarse;
}

class LaneRuns {
 public:
  /// The number of histories at a time. It is the same for every width of the processor's vectors.
  static constexpr Index lanes = 32;

  struct Run {
    Index owner = 0;                       ///< By which the caller knows its motion.
    const GroundMotion* motion = nullptr;  ///< It has every component of the load, without the steady mean.
    double scale = 1;                      ///< The factor on the components that shake the structure.
    MotionRun result = {};
    Matrix history = {};  ///< A row for each time point and a column for each quantity, if it is kept.
    Index point = 0;      ///< The number of time points that are done.
    Index points = 0;
  };

  /// Takes the structure, the actions, the steady load and the quantities from `response`.
  LaneRuns(const AnyResponse& response, double step, std::vector<bool> shakes, bool keeps_histories)
      : steady_(response.excitation().outline().steady),
        response_(with_collapse_indices(on_steady_load(response, steady_, step))),
        integrator_(ResponseAccess::dynamics(response_).many()),
        shakes_(std::move(shakes)),
        keeps_histories_(keeps_histories),
        quantities_(std::ssize(response.quantities())),
        state_(Matrix::Zero(lanes, integrator_->carried_size().all + gauge_numbers())),
        load_(lanes, steady_.size() * stretch),
        x_(lanes, std::ssize(response_.quantities()) * stretch) {
    for (Index q = 0; q < std::ssize(response_.quantities()); ++q) {
      if (is_collapse_index(response_.quantities()[q])) collapse_indices_.push_back(q);
    }
    // One step under the steady load gives the state from which every history begins.
    const Matrix still = response_.excitation().mean().reshaped().transpose().replicate(lanes, 1);
    Matrix x(lanes, 2 * std::ssize(response_.quantities()));
    integrator_->advance(true, still, ResponseAccess::outputs(response_), state_, x);
    at_rest_ = state_.row(0);
  }

  void add(Index owner, const GroundMotion& motion, double scale, double intensity) {
    const double steps = motion.duration() / response_.time().step();
    const Vector none = Vector::Constant(quantities_, std::numeric_limits<double>::infinity());
    waiting_.push_back({.owner = owner,
                        .motion = &motion,
                        .scale = scale,
                        .result = {.intensity = intensity, .highest = -none, .lowest = none},
                        .points = static_cast<Index>(steps + 1e-6) + 1});
  }

  [[nodiscard]] bool is_idle() const {
    return waiting_.empty() && std::ranges::none_of(running_, &std::optional<Run>::has_value);
  }

  /// Advances every lane by one stretch, and returns the histories that have ended.
  std::vector<Run> advance() {
    for (Index lane = 0; lane < lanes; ++lane) {
      if (!running_[lane] && !waiting_.empty()) start_next(lane);
      fill_load(lane);
    }
    integrator_->advance(false, load_, ResponseAccess::outputs(response_), state_, x_);
    Matrix highest(lanes, quantities_);
    Matrix lowest(lanes, quantities_);
    for (Index q = 0; q < quantities_; ++q) find_extremes(q, highest, lowest);
    std::vector<Run> ended;
    for (Index lane = 0; lane < lanes; ++lane) {
      std::optional<Run>& run = running_[lane];
      if (!run) continue;
      const Index count = counted_points(lane, *run);
      for (Index q = 0; q < quantities_ && count > 0; ++q) {
        const auto values = x_.row(lane).segment(q * stretch, count);
        run->result.highest[q] =
            std::max(run->result.highest[q], count == stretch ? highest(lane, q) : values.maxCoeff());
        run->result.lowest[q] =
            std::min(run->result.lowest[q], count == stretch ? lowest(lane, q) : values.minCoeff());
        if (keeps_histories_) run->history.col(q).segment(run->point, count) = values;
      }
      run->point += count;
      if (run->point < run->points && run->result.end == MotionRun::End::finished) continue;
      ended.push_back(std::move(*run));
      run.reset();
      state_.row(lane) = at_rest_;
    }
    return ended;
  }

 private:
  /// The time points of a stretch. A lane idles for half of one after each history of some thousand points.
  static constexpr Index stretch = 96;

  static AnyResponse on_steady_load(const AnyResponse& response, const Vector& steady, double step) {
    const Deterministic none(Matrix::Zero(2, steady.size()), TimeGrid::from_steps(step, 1));
    return response.with_excitation(with_mean(none, Matrix(steady.transpose().replicate(2, 1))));
  }

  static bool is_collapse_index(const Quantity& quantity) {
    return quantity.measures.size() == 1 && quantity.measures[0].kind == Measure::Kind::collapse_index &&
           quantity.measures[0].weight == 1;
  }

  /// A structure that has lost an element has failed, whatever its quantities do afterwards. So the collapse
  /// of every element is watched too, unless the quantities say which of them count.
  static AnyResponse with_collapse_indices(const AnyResponse& response) {
    std::vector<Quantity> quantities = response.quantities();
    if (std::ranges::any_of(quantities, is_collapse_index)) return response;
    const std::vector<ElementOutline>& elements = structure_of({}, response).elements;
    for (Index e = 0; e < std::ssize(elements); ++e) {
      if (elements[e].collapse_variable) quantities.push_back(collapse_index(e));
    }
    return response.with_quantities(std::move(quantities));
  }

  [[nodiscard]] Index gauge_numbers() const {
    return static_cast<Index>(std::tuple_size_v<Gauge::Memory<double>> *
                              count_gauges(ResponseAccess::outputs(response_)));
  }

  void start_next(Index lane) {
    Run& run = running_[lane].emplace(std::move(waiting_.front()));
    waiting_.pop_front();
    if (keeps_histories_) run.history = Matrix::Zero(run.points, quantities_);
  }

  void fill_load(Index lane) {
    const std::optional<Run>& run = running_[lane];
    const Index count = run ? std::min(stretch, run->points - run->point) : 0;
    for (Index c = 0; c < steady_.size(); ++c) {
      double* const load = &load_(lane, c * stretch);
      const double steady = steady_[c];
      for (Index i = count; i < stretch; ++i) load[i * lanes] = steady;
      if (!run) continue;
      const double* const values = &run->motion->acceleration(0, c);
      const Index last = run->motion->acceleration.rows() - 1;
      const double scale = shakes_[c] ? run->scale : 1;
      const double pace = response_.time().step() / run->motion->step;
      const Index first = run->point;
      for (Index i = 0; i < count && pace == 1; ++i) load[i * lanes] = steady + scale * values[first + i];
      for (Index i = 0; i < count && pace != 1; ++i) {
        const double position = pace * static_cast<double>(first + i);
        const Index below = std::min(static_cast<Index>(position), last - 1);
        const double share = position - static_cast<double>(below);
        load[i * lanes] = steady + scale * (values[below] + share * (values[below + 1] - values[below]));
      }
    }
  }

  void find_extremes(Index quantity, Matrix& highest, Matrix& lowest) const {
    for (Index row = 0; row < lanes; row += Lanes::width) {
      Lanes high = Lanes::load(&x_(row, quantity * stretch));
      Lanes low = high;
      for (Index i = 1; i < stretch; ++i) {
        const Lanes value = Lanes::load(&x_(row, quantity * stretch + i));
        high = primitive::max(high, value);
        low = primitive::min(low, value);
      }
      high.store(&highest(row, quantity));
      low.store(&lowest(row, quantity));
    }
  }

  /// Returns how many points of the stretch belong to a history, and notes if it was lost among them.
  Index counted_points(Index lane, Run& run) const {
    Index count = std::min(stretch, run.points - run.point);
    if (!std::isfinite(x_(lane, count - 1))) {
      for (count = 0; std::isfinite(x_(lane, count));) ++count;
      run.result.end = is_unsolved(x_(lane, count)) ? MotionRun::End::unsolved : MotionRun::End::collapsed;
    }
    for (const Index q : collapse_indices_) {
      const auto has_collapsed = [&](Index point) {
        return point >= 0 && x_(lane, q * stretch + point) >= 1;
      };
      if (!has_collapsed(count - 1)) continue;  // An index never falls.
      while (has_collapsed(count - 2)) --count;
      run.result.end = MotionRun::End::collapsed;
    }
    return count;
  }

  Vector steady_;
  AnyResponse response_;
  AnyDynamics::Many integrator_;
  std::vector<bool> shakes_;
  bool keeps_histories_;
  Index quantities_;  ///< The response's own, which come first.
  std::vector<Index> collapse_indices_;
  Matrix state_;
  Matrix at_rest_;
  Matrix load_;
  Matrix x_;
  std::deque<Run> waiting_;
  std::vector<std::optional<Run>> running_ = std::vector<std::optional<Run>>(lanes);
};

}  // namespace telm::detail
