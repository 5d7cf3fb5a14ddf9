// The features of a load from which the cheap model's error in the demand is forecast: the cheap history at
// several times about its peak, and the change of the cheap demand with each parameter. Much of the error is
// linear in these.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "telm/sampling/detail/outside/tail_pool.hpp"

namespace telm::detail {

class DemandFeatures {
 public:
  /// Each of `variants` is the response with one parameter changed. `period` is the response's period in time
  /// steps.
  DemandFeatures(AnyResponse response, std::vector<AnyResponse> variants, double period, const Demand& demand)
      : response_(std::move(response)), variants_(std::move(variants)), period_(period), demand_(demand) {}

  /// Returns the features, with a row for each sample. It calls `watch` now and then, so that the caller can
  /// report or cancel.
  [[nodiscard]] Matrix of(std::span<const PoolSample> samples, int threads,
                          const std::function<void()>& watch) const {
    Matrix features = Matrix::Zero(std::ssize(samples), shape_count() + std::ssize(variants_));
    for_each_block(features.rows(), threads, watch, [&](Index first, Index rows) {
      features.middleRows(first, rows) = of_block(samples.subspan(first, rows));
    });
    return features;
  }

 private:
  /// The times at which the history is read, in periods from its peak. The cycles that lead to the peak
  /// matter most.
  static constexpr std::array lags{-1.6, -1.2, -0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.8};
  /// A variant changes the demand by less than a history swings. This factor makes the two kinds of feature
  /// alike in size, so that ridge regression penalises them alike.
  static constexpr double variant_scale = 3;

  [[nodiscard]] Index quantities() const { return std::ssize(response_.quantities()); }
  /// Returns the number of features that are read from the history: of the quantity that peaks, and of its
  /// two neighbours in the list of quantities.
  [[nodiscard]] Index shape_count() const { return std::min<Index>(quantities(), 3) * std::ssize(lags); }

  [[nodiscard]] Matrix of_block(std::span<const PoolSample> samples) const {
    const Index rows = std::ssize(samples);
    const Index points = response_.time().points() - first_counted(response_);
    Matrix u(rows, response_.variables());
    for (Index r = 0; r < rows; ++r) u.row(r) = samples[r].u.cast<double>().transpose();
    Matrix features = Matrix::Zero(rows, shape_count() + std::ssize(variants_));
    Matrix x(rows, quantities() * points);
    counted_source_of(response_).histories()(u, x);
    Vector own(rows);
    for (Index r = 0; r < rows; ++r) {
      Index peak = 0;
      for (Index j = 1; j < x.cols(); ++j) peak = demand_.at(x(r, j)) > demand_.at(x(r, peak)) ? j : peak;
      own[r] = std::min(demand_.at(x(r, peak)), compared_demand);
      const double unit = demand_.barrier == Barrier::two_sided ? std::copysign(demand_.threshold, x(r, peak))
                                                                : demand_.threshold;
      for (Index f = 0; f < shape_count(); ++f) {
        const Index neighbour = std::array{0, 1, -1}[f / std::ssize(lags)];
        const Index q = (peak / points + neighbour + quantities()) % quantities();
        const Index lag = std::lround(lags[f % std::ssize(lags)] * period_);
        const double value = x(r, q * points + std::clamp<Index>(peak % points + lag, 0, points - 1)) / unit;
        if (std::isfinite(value)) features(r, f) = std::clamp(value, -compared_demand, compared_demand);
      }
    }
    for (Index v = 0; v < std::ssize(variants_); ++v) {
      counted_source_of(variants_[v]).histories()(u, x);
      for (Index r = 0; r < rows; ++r)
        features(r, shape_count() + v) = variant_scale * (demand_.compared(x.middleRows(r, 1)) - own[r]);
    }
    return features;
  }

  AnyResponse response_;
  std::vector<AnyResponse> variants_;
  double period_;
  Demand demand_;
};

}  // namespace telm::detail
