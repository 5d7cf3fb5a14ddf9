// The features of a load from which its severity is forecast (severity.hpp): how rare its cheap demand is,
// and the responses of single oscillators to it. What a softening structure feels is the shaking at periods
// longer than its own, so some oscillators are linear and span those periods. Others yield and then reload
// towards their earlier peaks, as in Clough's law, which softens them as most degrading laws do.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "telm/core/detail/lanes.hpp"
#include "telm/core/inverse_normal.hpp"
#include "telm/linear/intensity_measures.hpp"
#include "telm/sampling/detail/outside/tail_pool.hpp"

namespace telm::detail {

/// An oscillator of unit mass, with the time step as the unit of time.
struct ProbeOscillator {
  Index component = 0;  ///< The load component that drives it.
  double period = 0;
  double strength = 0;  ///< The yield force, or 0 for a linear one.

  /// Returns the size of the response in each lane. load(i) returns the load at time point i.
  template <std::invocable<Index> Load>
  [[nodiscard]] Lanes response(Index points, const Load& load) const {
    return strength > 0 ? yielding_peak(points, load) : linear_norm(points, load);
  }

 private:
  /// Returns the 4-norm of the history. It counts the few strongest cycles, and so foretells a collapse
  /// better than the peak alone.
  template <class Load>
  [[nodiscard]] Lanes linear_norm(Index points, const Load& load) const {
    constexpr double damping = 0.3;  // That of a structure which yields in every cycle.
    const double omega = 2 * pi / period;
    const double decay = std::exp(-damping * omega);
    const double turn = 2 * decay * std::cos(omega * std::sqrt(1 - damping * damping));
    Lanes before = 0.0;
    Lanes now = 0.0;
    Lanes sum = 0.0;
    for (Index i = 0; i < points; ++i) {
      const Lanes next = now * turn - before * (decay * decay) + load(i);
      before = now;
      now = next;
      sum += (now * now) * (now * now);
    }
    return primitive::sqrt(primitive::sqrt(sum));
  }

  /// Returns the peak deformation, by central differences.
  template <class Load>
  [[nodiscard]] Lanes yielding_peak(Index points, const Load& load) const {
    constexpr double damping = 0.05;
    const double omega = 2 * pi / period;
    const double yield = strength / (omega * omega);
    Lanes x = 0.0;
    Lanes velocity = 0.0;
    Lanes force = 0.0;
    Lanes upper = yield;
    Lanes lower = yield;
    for (Index i = 0; i < points; ++i) {
      velocity = velocity * (1 - 2 * damping * omega) + load(i) - force;
      // These are measured in the direction of the motion.
      const Lanes side = primitive::select(velocity > 0.0, Lanes(1.0), Lanes(-1.0));
      const Lanes move = primitive::abs(velocity);
      const Lanes way = primitive::select(velocity > 0.0, upper, lower) - side * x;
      const Lanes pushing = primitive::max(side * force, Lanes(0.0));
      const Lanes share = move / primitive::max(way, move + std::numeric_limits<double>::min());
      force = side *
              primitive::min(side * force + move * (omega * omega), pushing + (strength - pushing) * share);
      x += velocity;
      upper = primitive::max(upper, x);
      lower = primitive::max(lower, -x);
    }
    return primitive::max(upper, lower);
  }
};

/// Finds the features of loads. Each has a standard deviation of about 1.
class SeverityFeatures {
 public:
  /// `pool` is one of the cheap model, which tells how rare each of its demands is. `period` is that of the
  /// outside model's vibration, in time steps.
  SeverityFeatures(const AnyResponse& response, const Demand& demand, const TailPool& pool, double period)
      : source_(counted_source_of(response)), load_(response.excitation()), demand_(demand) {
    for (const PoolSample& sample : pool) {
      demands_.push_back(sample.demand);
      rarities_.push_back(inverse_normal_tail(std::min(sample.tail, likeliest)));
    }
    const Index components = std::min(load_.components(), most_components);
    for (Index c = 0; c < components; ++c)
      add_oscillators(c * load_.components() / components, std::max(period, least_period));
  }

  /// Returns a row of features for each of block_rows rows of normals, whose cheap demands are known.
  [[nodiscard]] Matrix of_block(const Matrix& u, const Vector& demands) const {
    const Index points = load_.time().points();
    Matrix f(block_rows, points * load_.components());
    load_.apply_batch(u, f);
    Matrix features(block_rows, count());
    features.col(0) = demands.unaryExpr([&](double demand) { return rarity_of(demand); });
    for (Index k = 1; k < count(); ++k) {
      const ProbeOscillator& oscillator = oscillators_[k - 1];
      for (Index row = 0; row < block_rows; row += Lanes::width) {
        const double* const first = &f(row, oscillator.component * points);
        oscillator.response(points, [&](Index i) { return Lanes::load(first + i * block_rows); })
            .store(&features(row, k));
      }
      features.col(k) =
          (features.col(k).array() + std::numeric_limits<double>::min()).log() / usual_deviation;
    }
    return features;
  }

  /// Returns a row of features for each sample. It calls `watch` now and then, so that the caller can report
  /// or cancel.
  [[nodiscard]] Matrix of(std::span<const PoolSample> samples, int threads,
                          const std::function<void()>& watch) const {
    Matrix features(std::ssize(samples), count());
    for_each_block(features.rows(), threads, watch, [&](Index first, Index rows) {
      Matrix u = Matrix::Zero(block_rows, source_.variables);
      for (Index r = 0; r < rows; ++r) u.row(r) = samples[first + r].u.cast<double>().transpose();
      Matrix x(block_rows, source_.quantities * source_.time.points());
      source_.histories()(u, x);
      features.middleRows(first, rows) = of_block(u, demands_of_block(x, demand_)).topRows(rows);
    });
    return features;
  }

 private:
  /// The periods of the oscillators, as factors on the structure's. They are half an octave apart.
  static constexpr std::array linear_periods{0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0};
  static constexpr std::array yielding_periods{1.0, 1.4, 2.0};
  /// The strengths of those that yield, as shares of the elastic force under an ordinary load.
  static constexpr std::array strengths{0.5, 0.25};
  /// Central differences are stable from about four steps a period.
  static constexpr double least_period = 5;
  /// The standard deviation of the logarithm of an oscillator's response to an earthquake.
  static constexpr double usual_deviation = 0.22;
  /// Of a load with more components, an evenly spaced choice is taken. A few hundred runs fit no more.
  static constexpr Index most_components = 3;
  /// The tail of a pool's first sample is 1, whose quantile is infinite.
  static constexpr double likeliest = 0.999;

  [[nodiscard]] Index count() const { return 1 + std::ssize(oscillators_); }

  void add_oscillators(Index component, double period) {
    constexpr Index samples = 16;  // They give the elastic force to about 5%.
    for (const double factor : linear_periods) oscillators_.push_back({component, factor * period});
    for (const double factor : yielding_periods) {
      double force = 0;
      for (Index s = 0; s < samples; ++s) {
        const Matrix f = load_history(load_, RandomStream(0).normals(s, load_.variables()));
        force += spectral_accelerations(f.col(component), 1, {factor * period})[0] / samples;
      }
      for (const double share : strengths)
        oscillators_.push_back({component, factor * period, share * force});
    }
  }

  /// Returns the standard normal value that is exceeded as seldom as this cheap demand.
  [[nodiscard]] double rarity_of(double demand) const {
    return rarities_[std::lower_bound(demands_.begin(), demands_.end() - 1, demand) - demands_.begin()];
  }

  HistorySource source_;
  AnyExcitation load_;
  Demand demand_;
  std::vector<ProbeOscillator> oscillators_;
  std::vector<double> demands_;
  std::vector<double> rarities_;
};

}  // namespace telm::detail
