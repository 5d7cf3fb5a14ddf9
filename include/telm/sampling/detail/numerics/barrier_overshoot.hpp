// The overshoot of a rough response at its barriers. Where noise multiplies the state of a first-order
// system, a history is rougher or smoother at a distant barrier than at the ordinary peaks that
// Numerics::overshoot is measured at. So the load is made stronger until some histories reach the barrier,
// and the adjoint gives the standard deviation that one pulse of the true noise has there.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <vector>

#include "telm/dynamics/evaluator.hpp"
#include "telm/excitation/white_components.hpp"
#include "telm/sampling/detail/numerics/trials.hpp"
#include "telm/sampling/detail/passage.hpp"

namespace telm::detail {

/// Finds the overshoot of a response's one quantity at any barrier.
class BarrierOvershoot {
 public:
  /// Time points before `first` do not count.
  BarrierOvershoot(const AnyResponse& response, Index first)
      : evaluator_(response),
        white_(white_components(response.excitation())),
        first_(std::max<Index>(first, 1)),
        u_(trial_normals(response.variables(),
                         response.time().points() > most_values_in_blocks ? few_trial_rows : block_rows)),
        histories_(response, u_, first_) {}

  /// Returns nothing if no load brings the response to the barrier. The load only ever grows, so near
  /// barriers must come before far ones.
  [[nodiscard]] std::optional<double> at(double barrier) {
    // The mean amount by which a Brownian motion exceeds its highest point, in deviations of one step.
    constexpr double siegmund = 0.5826;
    constexpr std::size_t samples = 4;
    constexpr double growth = 1.5;
    constexpr int most_growths = 10;
    std::vector<Visit> visits = visits_to(barrier);
    for (; visits.size() < samples && growths_ < most_growths; ++growths_) {
      histories_ = TrialHistories(evaluator_.response(), u_ *= growth, first_);
      visits = visits_to(barrier);
    }
    visits.resize(std::min(visits.size(), samples));
    double sum = 0;
    for (const auto& [distance, row, point] : visits) sum += pulse_deviation(row, point);
    return sum > 0 ? std::optional(siegmund * sum / static_cast<double>(visits.size())) : std::nullopt;
  }

 private:
  /// The distance from the barrier, the history and the time point.
  using Visit = std::tuple<double, Index, Index>;

  /// Returns the end of the first crossing of each history that crosses the barrier, the nearest first.
  [[nodiscard]] std::vector<Visit> visits_to(double barrier) const {
    std::vector<Visit> visits;
    for (Index row = 0; row < histories_.rows(); ++row) {
      const Eigen::Map<const Vector> x = histories_.of(row, 0);
      Index i = 1;
      while (i < x.size() && (x[i] - barrier) * (x[0] - barrier) > 0) ++i;
      if (i < x.size() && std::isfinite(x[i])) visits.emplace_back(std::abs(x[i] - barrier), row, first_ + i);
    }
    std::sort(visits.begin(), visits.end());
    return visits;
  }

  /// Returns the standard deviation that the last pulses give the response at a point of a history.
  [[nodiscard]] double pulse_deviation(Index row, Index point) {
    const AnyExcitation& load = evaluator_.response().excitation();
    Vector gradient(load.variables());
    try {
      evaluator_.value_and_gradient(Vector(u_.row(row)), gradient, {.point = point});
    } catch (const StepFailure&) {  // A history on the brink may be lost alone, though not in a batch.
      return 0;
    }
    Matrix last = Matrix::Zero(load.time().points(), load.components());
    for (const Index c : white_) last(point, c) = evaluator_.load_gradient()(point, c);
    load.apply_transpose(last, gradient);
    return gradient.norm();
  }

  Evaluator<AnyResponse> evaluator_;
  std::vector<Index> white_;
  Index first_;
  Matrix u_;
  TrialHistories histories_;
  int growths_ = 0;
};

/// Returns Passage::barrier_overshoot for a first-order system. `origin` is its history at u = 0.
inline Matrix barrier_overshoot(const AnyResponse& response, const Matrix& origin, const Passage& passage) {
  // Near a pole one pulse moves a state by more than its size, and the slope says nothing of that.
  constexpr double most_of_the_way = 0.25;
  Matrix all = Matrix::Zero(passage.size(), 2 * passage.overshoot.size());
  for (Index q = 0; q < passage.overshoot.size(); ++q) {
    if (passage.overshoot[q] == 0) continue;
    for (const Index side : {0, 1}) {
      std::optional<BarrierOvershoot> overshoot;
      for (Index level = 0; level < passage.size(); ++level) {
        const double barrier = side == 0 ? passage.levels[level].lower : passage.levels[level].upper;
        if (std::isinf(barrier)) continue;
        if (!overshoot)
          overshoot.emplace(response.with_quantities({response.quantities()[q]}), passage.first);
        all(level, 2 * q + side) =
            std::min(overshoot->at(barrier).value_or(passage.overshoot[q]),
                     std::max(passage.overshoot[q], most_of_the_way * std::abs(barrier - origin(0, q))));
      }
    }
  }
  return all;
}

}  // namespace telm::detail
