// The event that any quantity of a response leaves its safe interval within a range of time points, in the
// form that the sampling methods take: margins and passages of blocks of samples (FailureEvent), and
// gradients (Sensitivities).
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "telm/core/detail/blocks.hpp"
#include "telm/sampling/detail/passage.hpp"
#include "telm/sampling/detail/sensitivities.hpp"
#include "telm/sampling/sampled_response.hpp"

namespace telm::detail {

/// A failure mode: one barrier of one quantity X. Its margin is factor * (barrier - X), which is negative
/// beyond the barrier.
struct QuantityBarrier {
  Index quantity = 0;
  double barrier = 0;
  double factor = 1;
};

/// Returns the failure modes of the passage's last level. If the interval contains 0, each margin is in units
/// of its barrier, so that a near and a far barrier compete fairly.
inline std::vector<QuantityBarrier> failure_modes_of(Index quantities, const Passage& passage) {
  const SafeInterval& safe = passage.levels.back();
  const bool relative = safe.lower < 0 && safe.upper > 0;
  std::vector<QuantityBarrier> failure_modes;
  for (Index q = 0; q < quantities; ++q) {
    const SafeInterval moved = passage.barriers(passage.size() - 1, q);
    if (std::isfinite(safe.upper)) failure_modes.push_back({q, moved.upper, relative ? 1 / safe.upper : 1});
    if (std::isfinite(safe.lower)) failure_modes.push_back({q, moved.lower, relative ? 1 / safe.lower : -1});
  }
  return failure_modes;
}

/// Makes the FailureEvent and the Sensitivities of a response. Both refer to this object, so it must outlive
/// them.
class ResponseEvent {
 public:
  ResponseEvent(const HistorySource& source, const Passage& passage, std::function<Gradients()> gradients,
                LoadMap map)
      : histories_(source.histories),
        gradients_(std::move(gradients)),
        map_(std::move(map)),
        failure_modes_(failure_modes_of(source.quantities, passage)),
        passage_(passage),
        time_(source.time),
        points_(time_.points()),
        columns_(points_ * source.quantities),
        first_(passage.first),
        last_(passage.last) {}

  [[nodiscard]] const std::vector<QuantityBarrier>& failure_modes() const { return failure_modes_; }

  /// Returns the event. If `at_half_step` is given, the methods also check the time step with its histories.
  [[nodiscard]] FailureEvent event(const std::function<HistorySource()>& at_half_step = {}) const {
    const auto margins = [this](Route route) -> Margins {
      return [this, route, run = histories_(), x = Matrix(Matrix::Zero(block_rows, columns_))](
                 const Matrix& u, Vector& g) mutable {
        run(u, x.topRows(u.rows()));
        set_margins(x, route, g);
      };
    };
    FailureEvent event{map_.variables(), margins, [this] { return outcomes(); },
                       first_ > 0 && first_ == last_, passage_.size()};
    for (Index j = 0; first_ < last_ && j <= passage_.stretches(); ++j)
      event.times.push_back(time_.at(passage_.curve_point(j) - passage_.begin));
    if (!at_half_step) return event;
    event.extrapolation = passage_.extrapolation;
    event.at_half_step = [this, at_half_step] {
      const HistorySource source = at_half_step();
      const auto finer = std::make_shared<const ResponseEvent>(source, passage_.at_half_step(), nullptr,
                                                               LoadMap(source.variables));
      FailureEvent owning = finer->event();
      owning.outcomes = [finer] { return finer->outcomes(); };
      return owning;
    };
    return event;
  }

  [[nodiscard]] Sensitivities sensitivities() {
    Sensitivities sensitivities{.map = map_, .slopes = [this] { return slopes(); }};
    if (map_.in_time() || failure_modes_.size() > 1) {
      sensitivities.locate = [this](const Matrix& u) { return locate(u); };
      sensitivities.likely_crossings = [this](SamplingRun& run) { return survey(run); };
    }
    if (map_.in_time()) {
      sensitivities.gap = [this](const Crossing& crossing) {
        const QuantityBarrier& failure_mode = failure_modes_[crossing.failure_mode];
        const double x =
            at_origin_.size() > 0 ? at_origin_[failure_mode.quantity * points_ + crossing.point] : 0;
        return failure_mode.factor * (failure_mode.barrier - (std::isfinite(x) ? x : failure_mode.barrier));
      };
    }
    return sensitivities;
  }

 private:
  /// On a route by passage, the margin at the instant has this small weight, so that it leads only once the
  /// barrier has been reached at some time.
  static constexpr double instant_weight = 0.1;

  /// An excursion is followed only this share of the barrier beyond it, since a gradient further out says
  /// little about the boundary of failure.
  static constexpr double deepest_crossing = 0.1;

  /// The survey takes 256 samples, which know a deviation to about 5%, and at most an eighth of the budget.
  static constexpr Index survey_blocks = 8;

  /// Distances from a barrier that differ by less than this share, about three errors of the survey, count as
  /// equal.
  static constexpr double about_as_near = 0.15;

  /// Only this many failure modes, the likeliest, get a search for their design point, to bound its cost.
  static constexpr std::size_t most_searched = 16;

  [[nodiscard]] Outcomes outcomes() const {
    return [this, run = histories_(), x = Matrix(Matrix::Zero(block_rows, columns_))](
               const Matrix& u, const Pass& pass) mutable {
      run(u, x.topRows(u.rows()));
      std::vector<Index> passed(u.rows(), 0);
      const Index quantities = columns_ / points_;
      return passage_.scan(x, quantities, 0, points_, passed, [&](Index row, Index level, Index point) {
        const auto value = [&](Index q, Index at) { return x(row, q * points_ + at); };
        pass(row, level, passage_.curve_entry(point),
             passage_.keeps_failing ? passage_.way_of(level, point, quantities, value) : WayOfFailing());
      });
    };
  }

  [[nodiscard]] Crossing crossing(Index failure_mode, Index point) const {
    return {failure_mode, map_.in_time() ? point : map_.last()};
  }

  [[nodiscard]] Matrix histories(const Matrix& u) const {
    Matrix x(u.rows(), columns_);
    histories_()(u, x);
    return x;
  }

  /// Returns the least margin over all failure modes and the points from `first` on, for the lanes of samples
  /// from `row` on. With `side` = -1 it is that of -X.
  [[nodiscard]] Lanes least_margin(const Matrix& x, Index row, Index first, double side = 1) const {
    Lanes least = std::numeric_limits<double>::infinity();
    for (const QuantityBarrier& failure_mode : failure_modes_) {
      const double* const column = &x(row, failure_mode.quantity * points_);
      for (Index i = first; i <= last_; ++i) {
        const Lanes value = Lanes::load(column + i * block_rows);
        least = primitive::min(least, (Lanes(failure_mode.barrier) - value * side) * failure_mode.factor);
      }
    }
    return least;
  }

  /// Returns the margin of a lost history: positive if it collapsed in the lead-in, its first failed margin
  /// if it failed before its loss, and otherwise the NaN that marks the kind of loss.
  [[nodiscard]] double margin_before_loss(const Matrix& x, Index row) const {
    if (passage_.begin > 0 && is_collapsed(x(row, passage_.begin - 1))) return 1;
    for (Index i = first_; i <= last_ && std::isfinite(x(row, i)); ++i) {
      for (const QuantityBarrier& failure_mode : failure_modes_) {
        const double margin =
            (failure_mode.barrier - x(row, failure_mode.quantity * points_ + i)) * failure_mode.factor;
        if (margin <= 0) return margin;
      }
    }
    return is_unsolved(x(row, last_)) ? unsolved_value() : collapsed_value();
  }

  void set_margins(const Matrix& x, Route route, Vector& g) const {
    for (Index row = 0; row < g.size(); row += Lanes::width) {
      Lanes margin = least_margin(x, row, first_);
      if (route != Route::direct) {
        Lanes passage = least_margin(x, row, 0);
        if (route == Route::by_either_side) passage = primitive::min(passage, least_margin(x, row, 0, -1));
        margin = primitive::max(passage, 0.0) + margin * instant_weight;
      }
      for (int lane = 0; lane < Lanes::width && row + lane < g.size(); ++lane) {
        g[row + lane] =
            std::isfinite(x(row + lane, last_)) ? margin.get(lane) : margin_before_loss(x, row + lane);
      }
    }
  }

  [[nodiscard]] Slopes slopes() const {
    return [this, gradients = gradients_()](const Crossing& at, const Vector& u, Vector& gradient) {
      const QuantityBarrier& failure_mode = failure_modes_[at.failure_mode];
      const double x =
          gradients({failure_mode.quantity, map_.in_time() ? at.point : last_}, u, map_.in_time(), gradient);
      for (Index j = 0; j < gradient.size(); ++j) gradient[j] *= -failure_mode.factor;
      return failure_mode.factor * (failure_mode.barrier - x);
    };
  }

  /// Returns where each sample fails: at the peak of its first excursion beyond a barrier, or near the
  /// barrier if the excursion goes far beyond it.
  [[nodiscard]] std::vector<Crossing> locate(const Matrix& u) const {
    const Matrix x = histories(u);
    std::vector<Crossing> crossings;
    for (Index row = 0; row < u.rows(); ++row) {
      double least = std::numeric_limits<double>::infinity();
      Crossing at = crossing(0, last_);
      for (Index i = first_; i <= last_; ++i) {
        const double before = least;
        for (Index k = 0; k < std::ssize(failure_modes_); ++k) {
          const QuantityBarrier& failure_mode = failure_modes_[k];
          const double margin =
              failure_mode.factor * (failure_mode.barrier - x(row, failure_mode.quantity * points_ + i));
          if (!(margin < least)) continue;
          least = margin;
          at = crossing(k, i);
        }
        const QuantityBarrier& failure_mode = failure_modes_[at.failure_mode];
        if (before <= 0 && (least == before ||
                            least < -deepest_crossing * std::abs(failure_mode.factor * failure_mode.barrier)))
          break;
      }
      crossings.push_back(at);
    }
    return crossings;
  }

  /// Runs u = 0 and some plain samples, and returns the failure modes whose barriers are the fewest standard
  /// deviations from the mean. Each is given at the last time point at which it is about as near as it ever
  /// gets.
  [[nodiscard]] std::vector<Crossing> survey(SamplingRun& run) {
    const Index blocks = std::min<Index>(survey_blocks, run.remaining() / (8 * block_rows));
    if (blocks == 0) return {};
    const RandomStream stream = run.new_stream();
    const auto parts = run.map(blocks + 1, [&](Index block) {
      Matrix u = Matrix::Zero(block < blocks ? block_rows : 1, map_.variables());
      if (block < blocks) stream.fill_normals(static_cast<std::uint64_t>(block * block_rows), u);
      const Matrix x = histories(u);
      Vector sums = Vector::Zero(columns_);
      Vector squares = sums;
      for (Index j = 0; j < x.size(); ++j) {
        if (block < blocks && !std::isfinite(x.data()[j])) continue;
        sums[j / x.rows()] += x.data()[j];
        squares[j / x.rows()] += x.data()[j] * x.data()[j];
      }
      return std::pair(sums, squares);
    });
    run.spend(static_cast<double>(blocks * block_rows + 1), 0);
    at_origin_ = parts.back().first;
    Vector means = Vector::Zero(columns_);
    Vector mean_squares = means;
    for (Index block = 0; block < blocks; ++block) {
      add_scaled(means, 1 / static_cast<double>(blocks * block_rows), parts[block].first);
      add_scaled(mean_squares, 1 / static_cast<double>(blocks * block_rows), parts[block].second);
    }

    std::vector<std::pair<double, Index>> ranks;
    std::vector<Index> instants;
    for (const QuantityBarrier& failure_mode : failure_modes_) {
      const auto deviations = [&](Index i) {
        const double mean = means[failure_mode.quantity * points_ + i];
        const double variance = mean_squares[failure_mode.quantity * points_ + i] - mean * mean;
        return std::copysign(1.0, failure_mode.factor) * (failure_mode.barrier - mean) /
               std::sqrt(std::max(variance, 1e-300));
      };
      double fewest = std::numeric_limits<double>::infinity();
      for (Index i = first_; i <= last_; ++i) fewest = std::min(fewest, deviations(i));
      Index instant = last_;
      while (instant > first_ && !(deviations(instant) <= fewest + about_as_near * std::abs(fewest)))
        --instant;
      ranks.emplace_back(fewest, std::ssize(instants));
      instants.push_back(instant);
    }
    std::sort(ranks.begin(), ranks.end());
    ranks.resize(std::min<std::size_t>(ranks.size(), most_searched));
    std::vector<Crossing> crossings;
    crossings.reserve(ranks.size());
    for (const std::pair<double, Index>& rank : ranks)
      crossings.push_back(crossing(rank.second, instants[rank.second]));
    return crossings;
  }

  std::function<Histories()> histories_;
  std::function<Gradients()> gradients_;
  LoadMap map_;
  std::vector<QuantityBarrier> failure_modes_;
  Passage passage_;
  TimeGrid time_;
  Index points_;
  Index columns_;
  Index first_;
  Index last_;
  Vector at_origin_;  ///< The histories at u = 0, once surveyed.
};

}  // namespace telm::detail
