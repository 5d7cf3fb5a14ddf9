// The histories of the representative points, and how work on them is shared out.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "telm/core/time_grid.hpp"
#include "telm/density/points.hpp"
#include "telm/density/result.hpp"

namespace telm::detail {

struct Ensemble {
  TimeGrid time;
  RepresentativePoints points;
  /// For each point, its quantities one after another. A history that ran away is not finite from there on.
  std::vector<Vector> histories;

  [[nodiscard]] Index size() const { return std::ssize(histories); }
  [[nodiscard]] Index quantities() const { return histories[0].size() / time.points(); }
  [[nodiscard]] double probability(Index point) const { return points.probabilities[point]; }

  /// One quantity of one point, as far as it was completed.
  [[nodiscard]] std::span<const double> path(Index point, Index quantity) const {
    const double* const first = histories[point].data() + quantity * time.points();
    return {first, std::find_if(first, first + time.points(), [](double x) { return !std::isfinite(x); })};
  }

  /// The sum of what add(point, sum) adds for every point. The parts do not depend on the executor, so
  /// neither does the rounding.
  [[nodiscard]] Vector sum(const AnyExecutor& executor, Index length,
                           const std::function<void(Index, Vector&)>& add) const {
    const Index parts = std::min(size(), std::clamp<Index>(4'000'000 / length, 2, 8));
    std::vector<Vector> sums = executor.map(parts, [&](Index part) {
      Vector own = Vector::Zero(length);
      for (Index point = part; point < size(); point += parts) add(point, own);
      return own;
    });
    for (Index part = 1; part < parts; ++part) sums[0] += sums[part];
    return std::move(sums[0]);
  }
};

}  // namespace telm::detail
