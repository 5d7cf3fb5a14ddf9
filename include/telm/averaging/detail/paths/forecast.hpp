// Under steady noise the density is a sum of modes that die out. Once only the slowest is left beside the
// lasting shape, as when the response hops between two wells, each change is a fixed share of the one before.
// The rest of the time then needs no steps, however long it is.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "telm/core/types.hpp"

namespace telm::detail {

/// Returns the largest change between two sets of shares, relative to the share plus `negligible`.
inline double relative_change(const std::vector<double>& from, const std::vector<double>& to,
                              double negligible) {
  double change = 0;
  for (std::size_t i = 0; i < to.size(); ++i)
    change = std::max(change, std::abs(to[i] - from[i]) / (std::abs(to[i]) + negligible));
  return change;
}

/// Watches the shares of the slabs and the hazard over equal windows of time, and counts time in those.
class DecayForecast {
 public:
  /// The relative error that a forecast may have.
  static constexpr double tolerance = 5e-4;

  /// Shares far below `negligible` are not watched.
  explicit DecayForecast(double negligible) : negligible_(negligible) {}

  /// Takes the shares at the end of a window, and the hazard gained in it. Returns whether the forecast holds
  /// for `left` more windows, if no mode that is still unseen lasts for more than `lasting` of them.
  bool holds_after(std::vector<double> shares, double hazard, double left, double lasting) {
    const std::vector<double> oldest = std::exchange(earlier_, std::exchange(shares_, std::move(shares)));
    hazard_change_ = hazard - std::exchange(hazard_, hazard);
    if (oldest.empty()) return false;
    // Nothing matters once all the probability has left.
    left = std::max(std::min(left, 40 / std::abs(hazard)), 1.0);
    const double unseen = std::min(left, lasting);
    const double change = relative_change(earlier_, shares_, negligible_);
    ratio_ = 0;
    if (change < rounding || change * unseen < tolerance) return true;

    ratio_ = fitted_ratio(oldest);
    if (!(ratio_ > 0 && ratio_ < 1 + rounding)) return false;
    ratio_ = std::min(ratio_, 1.0);
    // The shares are those of what remains, so they follow the mode only while it takes little away.
    if (std::abs(hazard_change_) * summed_changes(left) > 10 * tolerance) return false;
    std::vector<double> expected = earlier_;
    for (std::size_t i = 0; i < expected.size(); ++i) expected[i] += ratio_ * (earlier_[i] - oldest[i]);
    const double misfit = relative_change(expected, shares_, negligible_);
    return misfit < rounding || misfit * (1 + changes(left)) * unseen < tolerance;
  }

  /// Returns the shares after so many more windows.
  [[nodiscard]] std::vector<double> shares(double windows) const {
    std::vector<double> found = shares_;
    for (std::size_t i = 0; i < found.size(); ++i) found[i] += changes(windows) * (shares_[i] - earlier_[i]);
    return found;
  }

  /// Returns the hazard that is gained in so many more windows.
  [[nodiscard]] double hazard(double windows) const {
    return hazard_ * windows + hazard_change_ * summed_changes(windows);
  }

 private:
  static constexpr double rounding = 1e-12;

  /// Returns the ratio of the last change to the one before, by least squares on the relative changes.
  [[nodiscard]] double fitted_ratio(const std::vector<double>& oldest) const {
    double product = 0;
    double square = 0;
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      const double size = std::abs(shares_[i]) + negligible_;
      const double before = (earlier_[i] - oldest[i]) / size;
      product += before * (shares_[i] - earlier_[i]) / size;
      square += before * before;
    }
    return product / square;
  }

  /// Returns r + r^2 + ... + r^n for the ratio r.
  [[nodiscard]] double changes(double n) const {
    if (ratio_ == 0 || ratio_ == 1) return ratio_ * n;
    return ratio_ * -std::expm1(n * std::log(ratio_)) / (1 - ratio_);
  }

  /// Returns changes(1) + ... + changes(n).
  [[nodiscard]] double summed_changes(double n) const {
    if (ratio_ == 0) return 0;
    return n * (1 - ratio_) < 1e-5 ? n * (n + 1) / 2 : ratio_ * (n - changes(n)) / (1 - ratio_);
  }

  double negligible_;
  std::vector<double> earlier_;
  std::vector<double> shares_;
  double hazard_ = 0;  ///< That of the last window.
  double hazard_change_ = 0;
  double ratio_ = 0;
};

}  // namespace telm::detail
