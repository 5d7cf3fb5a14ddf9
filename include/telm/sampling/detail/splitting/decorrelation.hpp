// How many steps a rough quantity takes to move by a set share of its scatter, which is how often splitting
// must renew its paths. It is a quarter of the relaxation time of a state that decays, and a ninth of the
// period of one that swings. Longer intervals let the weights of rare paths spread too far.
#pragma once

#include <algorithm>
#include <cmath>

#include "telm/core/types.hpp"

namespace telm::detail {

class Decorrelation {
 public:
  /// A stretch has `count` time points of each quantity.
  Decorrelation(Index quantities, Index count)
      : changes_(Matrix::Zero(count, quantities)), scatter_(Matrix::Zero(count, quantities)) {}

  /// Adds a stretch of histories, with one in each row. Their differences leave out what they have in common.
  void add(ConstMatrixRef x) {
    const Index count = changes_.rows();
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index row = 0; row + 1 < x.rows(); row += 2) {
        const double first = x(row, j - j % count) - x(row + 1, j - j % count);
        const double later = x(row, j) - x(row + 1, j);
        if (!std::isfinite(later)) continue;
        changes_(j) += (later - first) * (later - first);
        scatter_(j) += (later * later + first * first) / 2;
      }
    }
  }

  [[nodiscard]] Index steps(Index quantity) const {
    constexpr double share = 0.44;  // 2 (1 - exp(-1/4)).
    Index lag = 1;
    while (lag + 1 < changes_.rows() && changes_(lag + 1, quantity) <= share * scatter_(lag + 1, quantity))
      ++lag;
    return lag;
  }

 private:
  Matrix changes_;  ///< The sums of the squared changes over each lag.
  Matrix scatter_;  ///< The sums of the squares themselves.
};

}  // namespace telm::detail
