// Makes the motions of a simulated suite: samples of a random load, each with its own spectral shape and with
// its envelope stretched in time. A known part of the load, such as a pulse, is added as it is.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/spectral_shape.hpp"
#include "telm/assessment/suite.hpp"
#include "telm/excitation/step_warnings.hpp"

namespace telm::detail {

/// Which motion of a suite is meant, and the standard normals that choose what varies slowly in it: the
/// structure's parameters, the spectral shape and last the duration.
struct MotionDraw {
  Index number = 0;
  Vector factors = {};
};

/// How fine a time grid is.
struct GridLevel {
  int halvings = 0;  ///< Of the first step.
  /// Whether the step is halved once more in such a way that each motion stays nearly the same.
  bool is_check = false;

  [[nodiscard]] double of(double first_step) const {
    return std::ldexp(first_step, -halvings - (is_check ? 1 : 0));
  }
};

/// Returns the known part of a load without its steady mean, with a column for each component.
inline Matrix transient_mean(const AnyExcitation& load) {
  return load.mean().rowwise() - load.outline().steady.transpose();
}

/// Tells for each component of a load whether it is random.
inline std::vector<bool> random_components(const AnyExcitation& load) {
  Matrix sample(load.time().points(), load.components());
  load.apply(RandomStream(0).normals(0, load.variables()), sample);
  std::vector<bool> is_random;
  for (Index c = 0; c < sample.cols(); ++c) is_random.push_back(!sample.col(c).isZero(0));
  return is_random;
}

class MotionSimulator {
 public:
  /// `shakes` tells which components are ground motions. `longest_step` is the most that the first step may
  /// be, or nothing if the load's own grid is to be kept.
  MotionSimulator(const AnyExcitation& load, std::vector<bool> shakes, const MotionVariability& variability,
                  std::optional<double> longest_step, std::uint64_t seed)
      : shakes_(std::move(shakes)),
        refines_(longest_step.has_value()),
        time_(longest_step ? fine_enough(load, *longest_step) : load.time()),
        noise_(seed, 1),
        has_known_part_(!transient_mean(load).isZero(0)),
        can_stretch_(load.regridded(grid(1, 0)).has_value()) {
    const std::vector<bool> is_random = random_components(load);
    Index first = 0;
    while (first < load.components() && !(is_random[first] && shakes_[first])) ++first;
    if (first == load.components()) return;
    duration_ = variability.duration;
    if (variability.spectrum == 0) return;
    const auto lasting = [&](double normal) { return on_grid(load, stretch_at(normal), {}); };
    shape_ = SpectralShape(lasting(0), lasting(-1), lasting(1), first, variability.spectrum);
  }

  /// Returns how many of a draw's factors, the last ones, belong to the motion.
  [[nodiscard]] Index factors() const { return shape_.variables() + 1; }
  /// Returns the first time grid, for a motion of the load's own duration.
  [[nodiscard]] const TimeGrid& time() const { return time_; }
  /// Tells whether the duration was to vary, but the load has no longer or shorter form.
  [[nodiscard]] bool keeps_duration() const { return duration_ > 0 && !can_stretch_; }

  /// Returns the factor on a draw's duration. It has few values, so that many draws can share a load.
  [[nodiscard]] double stretch_of(const MotionDraw& draw) const {
    constexpr double spacing = 0.5;  // In standard deviations. Rounding adds 1% to the deviation.
    return stretch_at(spacing * std::round(draw.factors[draw.factors.size() - 1] / spacing));
  }

  /// Returns the load with its envelope stretched, on a grid of this grid_level.
  [[nodiscard]] AnyExcitation on_grid(AnyExcitation load, double stretch, const GridLevel& grid_level) const {
    const Regrid wanted = grid(stretch, grid_level.halvings);
    if (can_stretch_ && (refines_ || stretch != 1)) load = load.regridded(wanted).value();
    while (load.time().steps() < wanted.time.steps()) load = at_half_step(load);
    return grid_level.is_check ? at_half_step(load) : load;
  }

  /// Returns the motions of draws that have the same stretch, without the load's steady mean. Each has a row
  /// for each time point and a column for each component.
  [[nodiscard]] std::vector<Matrix> motions(const AnyExcitation& load, std::span<const MotionDraw> draws,
                                            const GridLevel& grid_level) const {
    const double stretch = stretch_of(draws.front());
    const AnyExcitation stretched = on_grid(load, stretch, grid_level);
    const Matrix known = has_known_part_ ? transient_mean(on_grid(load, 1, grid_level)) : Matrix();
    const Index points = stretched.time().points();
    std::optional<GainFilter> filter;
    if (shape_.variables() > 0) filter.emplace(points, stretched.time().step());
    Matrix u(std::ssize(draws), stretched.variables());
    for (Index i = 0; i < u.rows(); ++i)
      u.row(i) = noise_.normals(static_cast<std::uint64_t>(draws[i].number), u.cols());
    Matrix f(u.rows(), points * load.components());
    stretched.apply_batch(u, f);
    std::vector<Matrix> all;
    for (Index i = 0; i < u.rows(); ++i) {
      Matrix motion(points, load.components());
      for (Index j = 0; j < motion.size(); ++j) motion(j) = f(i, j);
      const Phasors gains =
          filter ? shape_.gains(draws[i].factors.tail(factors()).head(shape_.variables())) : Phasors();
      for (Index c = 0; c < motion.cols() && filter; ++c) {
        if (shakes_[c]) filter->apply(gains, motion.col(c));
      }
      all.push_back(has_known_part_ ? with_known_part(motion, known, stretch) : std::move(motion));
    }
    return all;
  }

 private:
  /// Returns the load's grid with its step halved until it carries the load's filters and tables.
  static TimeGrid fine_enough(AnyExcitation load, double longest_step) {
    constexpr Index most_steps = 1 << 14;  // The check of the step goes on from there if it must.
    const double longest = 1.001 * std::min(longest_step, load.outline().sample_step);
    while (load.time().steps() < most_steps && (load.time().step() > longest || filter_warning(load)))
      load = at_half_step(load);
    return load.time();
  }

  [[nodiscard]] double stretch_at(double normal) const {
    constexpr double most = 2.5;
    return can_stretch_ ? std::clamp(std::exp(duration_ * normal), 1 / most, most) : 1;
  }

  [[nodiscard]] Regrid grid(double stretch, int halvings) const {
    const Index steps = std::max<Index>(static_cast<Index>(stretch * static_cast<double>(time_.steps())), 1);
    return {.time = TimeGrid::from_steps(std::ldexp(time_.step(), -halvings), steps << halvings),
            .cutoff = refines_ ? time_.nyquist() : 0,
            .integrates = refines_,
            .stretch = stretch};
  }

  /// Adds the known part. One of the two is delayed, so that the middle of a known ground motion falls into
  /// the same phase of the random one as it did before that was stretched. Other known loads go on to the
  /// end.
  [[nodiscard]] Matrix with_known_part(const Matrix& random, const Matrix& known, double stretch) const {
    Vector energy = Vector::Zero(known.rows());
    for (Index c = 0; c < known.cols(); ++c) {
      if (shakes_[c]) energy += known.col(c).cwiseAbs2();
    }
    double moment = 0;
    for (Index i = 0; i < energy.size(); ++i) moment += static_cast<double>(i) * energy[i];
    const Index shift = moment > 0 ? std::llround((stretch - 1) * moment / energy.sum()) : 0;
    const Index known_from = std::max<Index>(shift, 0);
    const Index random_from = std::max<Index>(-shift, 0);
    Matrix sum = Matrix::Zero(std::max(known_from + known.rows(), random_from + random.rows()), known.cols());
    sum.middleRows(random_from, random.rows()) = random;
    for (Index c = 0; c < known.cols(); ++c) {
      sum.col(c).segment(shakes_[c] ? known_from : 0, known.rows()) += known.col(c);
      if (!shakes_[c]) sum.col(c).tail(sum.rows() - known.rows()).array() += known(known.rows() - 1, c);
    }
    return sum;
  }

  std::vector<bool> shakes_;
  bool refines_;
  TimeGrid time_;
  RandomStream noise_;
  bool has_known_part_;
  bool can_stretch_;
  double duration_ = 0;
  SpectralShape shape_;
};

/// The longest step that carries the frequencies of an earthquake, in seconds.
inline constexpr double earthquake_step = 0.01;

TELM_COMPILED std::vector<GroundMotion> simulated_motions_of(const AnyExcitation& load, Index count,
                                                             const MotionVariability& variability,
                                                             std::uint64_t seed) {
  const MotionSimulator simulator(load, std::vector<bool>(load.components(), true), variability,
                                  earthquake_step, seed);
  check(!simulator.keeps_duration(), "simulate_motions",
        "this load has no form on another time grid, so its duration cannot vary");
  std::vector<GroundMotion> all;
  for (Index number = 0; number < count; ++number) {
    const MotionDraw draw{
        number, RandomStream(seed).normals(static_cast<std::uint64_t>(number), simulator.factors())};
    all.push_back(
        {simulator.motions(load, {&draw, 1}, {}).front(), simulator.time().step(), std::to_string(number)});
  }
  return all;
}

}  // namespace telm::detail
