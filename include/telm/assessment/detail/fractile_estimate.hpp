// Estimates a fractile of a maximum from a sample. Against Gumbel's reduced variate y = -ln(-ln F), the
// fractiles of a maximum lie near a parabola. One is fitted to the sample around the wanted fractile, by
// generalised least squares, which saves a fifth of the samples. If a chi-square test rejects it, the order
// statistics are used alone. Those assume nothing about the distribution.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "telm/core/detail/intervals.hpp"
#include "telm/core/types.hpp"

namespace telm::detail {

/// A fractile with the ends of its 95% interval.
struct FractileEstimate {
  double value = 0;
  double low = 0;
  double high = 0;

  [[nodiscard]] double reach() const { return std::max(high - value, value - low); }
};

inline double reduced_variate(double probability) { return -std::log(-std::log(probability)); }

/// Returns the value below which a share of the sorted sample lies. The sample may end in infinite values.
inline double sample_fractile(const std::vector<double>& sorted, double share) {
  const auto size = static_cast<double>(sorted.size());
  const double position = std::clamp(share * size - 0.5, 0.0, size - 1);
  const double below = sorted[static_cast<std::size_t>(std::floor(position))];
  const double above = sorted[static_cast<std::size_t>(std::ceil(position))];
  return std::isinf(above) ? above : below + (position - std::floor(position)) * (above - below);
}

/// The parabola through some order statistics of a sample, against y less that of the wanted fractile.
class GumbelParabola {
 public:
  /// Takes an order statistic at every half unit of y around the fractile's.
  GumbelParabola(const std::vector<double>& sorted, double probability)
      : size_(static_cast<double>(sorted.size())) {
    constexpr Index margin = 8;  // Order statistics nearer to an end are far from normal.
    // Over a wider range the parabola's misfit would bias the fractile, and yet pass the test.
    constexpr int halves = 4;
    const double centre = reduced_variate(probability);
    Index last = margin - 1;
    for (int half = -halves; half <= halves; ++half) {
      const Index rank = std::llround(size_ * std::exp(-std::exp(-centre - half / 2.0)) - 0.5);
      if (rank <= last || rank >= std::ssize(sorted) - margin) continue;
      last = rank;
      const double share = (static_cast<double>(rank) + 0.56) / (size_ + 0.12);  // Gringorten's position.
      knots_.push_back({share, reduced_variate(share) - centre, sorted[static_cast<std::size_t>(rank)]});
    }
  }

  /// Returns the fractile, or nothing if the parabola does not suit the sample.
  [[nodiscard]] std::optional<FractileEstimate> fractile() const {
    constexpr std::size_t fewest_knots = 5;
    if (knots_.size() < fewest_knots || knots_.front().y > 0 || knots_.back().y < 0 ||
        std::isinf(knots_.back().x))
      return std::nullopt;
    // The weights depend on the slope, so a first fit with a constant one comes before the second.
    Fit fit{.terms = {0, 1, 0}};
    for (int pass = 0; pass < 2; ++pass) {
      fit = fitted(fit);
      if (!(fit.slope(knots_.front().y) > 0 && fit.slope(knots_.back().y) > 0)) return std::nullopt;
    }
    // The 90% point of chi-square, by Wilson and Hilferty. A false alarm costs only samples.
    const auto freedom = static_cast<double>(knots_.size() - 3);
    const double spread = 2 / (9 * freedom);
    if (!(fit.misfit < freedom * std::pow(1 - spread + 1.2816 * std::sqrt(spread), 3))) return std::nullopt;
    const double reach = normal_975 * std::sqrt(fit.variance);
    return FractileEstimate{fit.terms[0], fit.terms[0] - reach, fit.terms[0] + reach};
  }

 private:
  struct Knot {
    double share;
    double y;
    double x;
  };

  struct Fit {
    std::array<double, 3> terms = {};  ///< The factors on 1, y and y^2.
    double variance = 0;               ///< That of the first.
    double misfit = 0;                 ///< The sum of the squared residuals, in their standard deviations.

    [[nodiscard]] double slope(double y) const { return terms[1] + 2 * terms[2] * y; }
  };

  /// Returns the columns y^2, y, 1 and x, transformed to have independent errors of variance 1. The error of
  /// an order statistic, times the density and over 1 - F, is a Brownian motion in the time F / (1 - F).
  [[nodiscard]] Matrix whitened(const Fit& earlier) const {
    Matrix rows(std::ssize(knots_), 4);
    std::array<double, 4> before{};
    double time_before = 0;
    for (Index k = 0; k < rows.rows(); ++k) {
      const auto [share, y, x] = knots_[static_cast<std::size_t>(k)];
      const double factor = -share * std::log(share) / earlier.slope(y) / (1 - share);
      const double time = share / (1 - share) / size_;
      const std::array<double, 4> now{factor * y * y, factor * y, factor, factor * x};
      for (std::size_t j = 0; j < now.size(); ++j)
        rows(k, static_cast<Index>(j)) = (now.at(j) - before.at(j)) / std::sqrt(time - time_before);
      before = now;
      time_before = time;
    }
    return rows;
  }

  /// Solves the least squares by Gram and Schmidt's method.
  [[nodiscard]] Fit fitted(const Fit& earlier) const {
    Matrix columns = whitened(earlier);
    Matrix r = Matrix::Zero(3, 4);
    for (Index i = 0; i < 3; ++i) {
      for (Index j = i + 1; j < 4; ++j) {
        r(i, j) = columns.col(i).dot(columns.col(j)) / columns.col(i).squaredNorm();
        columns.col(j) -= r(i, j) * columns.col(i);
      }
    }
    const double slope = r(1, 3) - r(1, 2) * r(2, 3);
    return {{r(2, 3), slope, r(0, 3) - r(0, 1) * slope - r(0, 2) * r(2, 3)},
            1 / columns.col(2).squaredNorm(),
            columns.col(3).squaredNorm()};
  }

  double size_;
  std::vector<Knot> knots_;
};

/// Returns the value that a maximum stays below with this probability, from a sorted sample of it.
inline FractileEstimate fractile_of(const std::vector<double>& sorted, double probability) {
  if (const auto found = GumbelParabola(sorted, probability).fractile()) return *found;
  const auto size = static_cast<double>(sorted.size());
  const double scatter = normal_975 * std::sqrt(probability * (1 - probability) / size);
  // The sample sets no bound above its greatest value.
  return {sample_fractile(sorted, probability), sample_fractile(sorted, probability - scatter),
          probability + scatter > 1 - 0.5 / size && sorted.front() < sorted.back()
              ? HUGE_VAL
              : sample_fractile(sorted, probability + scatter)};
}

}  // namespace telm::detail
