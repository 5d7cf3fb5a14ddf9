// The motions of a recorded or a simulated suite as loads of one response, each with its own intensity.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/simulator.hpp"
#include "telm/assessment/suite_result.hpp"
#include "telm/tels/response_family.hpp"

namespace telm::detail {

class MotionSource {
 public:
  /// Throws InvalidArgument, in the name of `function`, if the suite or the measure does not suit the load.
  MotionSource(std::string_view function, ResponseFamily family, Suite suite, const SuiteOptions& options)
      : function_(function), family_(std::move(family)), suite_(std::move(suite)), measure_(options.measure) {
    const AnyResponse& response = family_.median();
    static_cast<void>(structure_of(function, response));
    for (const Action& action : response.actions()) {
      shakes_.push_back(action.kind == Action::Kind::ground || action.kind == Action::Kind::support);
      check(!shakes_.back() || !action.translation, function,
            "a scale would change the shape of a translated load");
    }
    check(std::ranges::count(shakes_, true) > 0, function, "the load must move the ground or a support");
    find_directions();
    if (measure_) check_measure(*measure_);
    if (suite_.is_recorded()) {
      prepare_records();
      return;
    }
    simulator_.emplace(response.excitation(), shakes_, suite_.variability(),
                       refines() ? std::optional(longest_simulated_step()) : std::nullopt,
                       options.sampling.seed);
    time_ = simulator_->time();
  }

  [[nodiscard]] const ResponseFamily& family() const { return family_; }
  [[nodiscard]] const std::vector<bool>& shakes() const { return shakes_; }
  [[nodiscard]] bool refines() const { return family_.median().stepping().refine; }
  /// Returns the number of records, which is 0 for a simulated suite.
  [[nodiscard]] Index records() const { return std::ssize(suite_.records()); }
  /// Returns the size of a draw's factors.
  [[nodiscard]] Index factors() const {
    return family_.parameters() + (simulator_ ? simulator_->factors() : 0);
  }
  /// Returns the first time grid, with the duration of the load or of the longest record.
  [[nodiscard]] const TimeGrid& time() const { return time_; }
  [[nodiscard]] bool keeps_duration() const { return simulator_ && simulator_->keeps_duration(); }

  [[nodiscard]] std::string name_of(Index number) const {
    return simulator_ ? std::to_string(number) : suite_.records()[number % records()].name;
  }

  /// Returns the motions of draws that share the structure and the load of `response`. Each has all the
  /// components of that load, without its steady mean.
  [[nodiscard]] std::vector<GroundMotion> motions(const AnyResponse& response,
                                                  std::span<const MotionDraw> draws,
                                                  const GridLevel& grid_level) const {
    std::vector<GroundMotion> all(draws.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!all[i].name.empty()) continue;
      if (!simulator_) {
        all[i] = as_load(suite_.records()[draws[i].number % records()], response.excitation());
        continue;
      }
      std::vector<std::size_t> places;
      std::vector<MotionDraw> alike;
      for (std::size_t j = i; j < all.size() && std::ssize(alike) < Lanes::width; ++j) {
        if (simulator_->stretch_of(draws[j]) != simulator_->stretch_of(draws[i])) continue;
        places.push_back(j);
        alike.push_back(draws[j]);
      }
      std::vector<Matrix> made = simulator_->motions(response.excitation(), alike, grid_level);
      for (std::size_t k = 0; k < made.size(); ++k)
        all[places[k]] = {std::move(made[k]), grid_level.of(time_.step()), name_of(alike[k].number)};
    }
    return all;
  }

  /// Returns a motion's own intensity, which is 1 without a measure, and its peaks. Throws InvalidArgument if
  /// the intensity is 0.
  [[nodiscard]] MotionResponses measured(const GroundMotion& motion) const {
    const Matrix whole = motion.acceleration.lazyProduct(directions_);
    check(!measure_ || !measure_->second_component ||
              whole.col(measure_->component) != whole.col(*measure_->second_component),
          function_, "the two measured components of the motion " + motion.name + " are the same history");
    const double intensity = measure_ ? intensity_of(whole, motion.step, *measure_) : 1;
    check(intensity > 0, function_,
          "the measured component of the motion " + motion.name + " is 0 throughout");
    return {.intensity = intensity, .peak_accelerations = whole.cwiseAbs().colwise().maxCoeff()};
  }

  /// Returns the factor by which the peak acceleration of a simulated motion exceeds that at its time points.
  /// It is 1 for the other measures, which the grid resolves.
  [[nodiscard]] double gain_of_peak(const GridLevel& grid_level, const AnyExecutor& executor) const {
    if (!simulator_ || !refines() || !family_.has_random_load() || !measure_ ||
        measure_->kind != IntensityMeasure::Kind::peak_acceleration)
      return 1;
    const AnyExcitation& load = family_.median().excitation();
    const std::vector<bool> is_random = random_components(load);
    for (Index c = 0; c < load.components(); ++c) {
      if (is_random[c] && directions_(c, measure_->component) != 0)
        return gain_in_continuous_time(simulator_->on_grid(load, 1, grid_level), {.component = c}, executor);
    }
    return 1;
  }

 private:
  /// Finds the ground motion that each component is a part of: the sum of all the components that move the
  /// same support, or the ground in the same direction.
  void find_directions() {
    const std::vector<Action>& actions = family_.median().actions();
    const Index dofs = structure_of(function_, family_.median()).equation.dofs;
    const auto direction_of = [&](const Action& action) -> Vector {
      if (action.kind == Action::Kind::support) return Vector::Unit(dofs, action.dof);
      return action.pattern.size() > 0 ? action.pattern : Vector::Ones(dofs);
    };
    directions_ = Matrix::Identity(std::ssize(actions), std::ssize(actions));
    for (Index k = 0; k < directions_.cols(); ++k) {
      const Vector own = direction_of(actions[k]);
      for (Index c = 0; c < directions_.rows() && shakes_[k]; ++c) {
        if (actions[c].kind != actions[k].kind) continue;
        const Vector other = direction_of(actions[c]);
        const double along = other.dot(own) / own.squaredNorm();
        if ((other - along * own).norm() <= 1e-9 * other.norm()) directions_(c, k) = along;
      }
    }
  }

  void check_measure(const IntensityMeasure& measure) const {
    for (const Index component : {measure.component, measure.second_component.value_or(measure.component)})
      check(shakes_[check_index(function_, "the measured component", component, directions_.rows())],
            function_, "the measured component must move the ground or a support");
    check(!measure.second_component || directions_(*measure.second_component, measure.component) == 0,
          function_, "the two measured components must act in different directions");
  }

  [[nodiscard]] double longest_simulated_step() const {
    constexpr double steps_a_period = 40;  // A load that is linear between them loses 0.4% at that period.
    const Vector periods = measure_ ? measure_->spectral_periods() : Vector::Zero(1);
    const double period = periods[0] > 0 ? std::exp(periods.array().log().mean()) : 0;
    return period > 0 ? std::min(earthquake_step, period / steps_a_period) : earthquake_step;
  }

  void prepare_records() {
    constexpr double finest_first_step = 0.005;  // It carries 100 Hz, above which no record holds much.
    const AnyExcitation& load = family_.median().excitation();
    check_size(function_,
               "a row of a record (an entry for each component that moves the ground or a support)",
               suite_.records().front().acceleration.cols(), std::ranges::count(shakes_, true));
    const std::vector<bool> is_random = random_components(load);
    for (Index c = 0; c < load.components(); ++c)
      check(shakes_[c] || !is_random[c], function_, "beside records, any other load must be known");
    std::vector<double> steps;
    double duration = 0;
    for (const GroundMotion& record : suite_.records()) {
      steps.push_back(record.step);
      duration = std::max(duration, record.duration());
    }
    std::ranges::sort(steps);
    double step = std::clamp(steps[(steps.size() - 1) / 2], finest_first_step, earthquake_step);
    const double given = load.time().step();
    const bool is_of_a_record = std::ranges::any_of(suite_.records(), [&](const GroundMotion& record) {
      return std::abs(record.step / given - 1) < 1e-3;
    });
    if (!refines() || (given < step && !is_of_a_record)) step = given;
    time_ = TimeGrid::from_steps(step, std::max<Index>(std::llround(duration / step), 1));
  }

  /// Returns a record with the other components of the load beside its own. These keep their last value.
  [[nodiscard]] GroundMotion as_load(const GroundMotion& record, const AnyExcitation& load) const {
    if (record.acceleration.cols() == load.components()) return record;
    const Matrix known = transient_mean(load);
    const TimeGrid time = TimeGrid::from_steps(record.step, record.acceleration.rows() - 1);
    GroundMotion whole{Matrix(time.points(), load.components()), record.step, record.name};
    for (Index c = 0, own = 0; c < load.components(); ++c) {
      if (shakes_[c]) {
        whole.acceleration.col(c) = record.acceleration.col(own++);
        continue;
      }
      const double last = known(known.rows() - 1, c);
      whole.acceleration.col(c) =
          recorded(Vector(known.col(c).array() - last), load.time().step(), time).mean().col(0).array() +
          last;
    }
    return whole;
  }

  std::string_view function_;
  ResponseFamily family_;
  Suite suite_;
  std::optional<IntensityMeasure> measure_;
  std::vector<bool> shakes_;
  Matrix
      directions_;  ///< The share of each component of the load in the whole motion of each one's direction.
  std::optional<MotionSimulator> simulator_;
  TimeGrid time_ = family_.time();
};

}  // namespace telm::detail
