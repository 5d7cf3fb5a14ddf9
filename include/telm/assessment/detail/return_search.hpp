// Two levels whose rates lie on either side of once in a return period. They begin where the rough tails put
// them, and move when samples show that they have missed.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "telm/assessment/detail/long_term_study.hpp"

namespace telm::detail {

/// Where 1 / years lies between two rates on a logarithmic scale: 0 at the first, and 1 at the second.
inline double place_between(double years, double often, double seldom) {
  return std::log(often * years) / std::log(often / seldom);
}

inline bool is_near(double place) { return place > -0.3 && place < 1.3; }

class ReturnSearch {
 public:
  ReturnSearch(const LongTermStudy& study, double years, double side)
      : study_(&study), years_(years), side_(side) {
    aim_by_rough_tails(1);
  }

  [[nodiscard]] std::array<double, 2> next() const {
    return {side_ * (centre_ - half_width_), side_ * (centre_ + half_width_)};
  }

  /// If so, next() gives better levels.
  bool has_missed(const LongTermStudy::Level& near, const LongTermStudy::Level& far) {
    const auto is_sampled = [](const LongTermStudy::Level& level) {
      return std::ranges::any_of(level.sampled,
                                 [](const std::optional<AnnualRate>& one) { return one.has_value(); });
    };
    if (!is_sampled(near) || !is_sampled(far) || moves_ == most_moves) return false;
    const double often = study_->parts(near).sum();
    const double seldom = study_->parts(far).sum();
    const double fall = std::log(often / seldom);
    const double place = place_between(years_, often, seldom);
    if (is_near(place) && fall > widest_fall / 4 && fall < widest_fall) return false;
    ++moves_;
    if (seldom * years_ > 1) too_low_ = std::max(too_low_, std::abs(far.threshold));
    if (often * years_ < 1) too_high_ = std::min(too_high_, std::abs(near.threshold));
    if (fall > 0.5 && std::isfinite(fall) && std::isfinite(study_->total(far).cov)) {
      centre_ += (2 * place - 1) * half_width_;
      half_width_ *= usual_fall / fall;
    } else if (!(place > 0 && place < 1)) {
      aim_by_rough_tails(std::sqrt(near.steepness * far.steepness));
    } else {
      half_width_ *= fall < 0.5 ? 3 : 0.3;
    }
    // The total moves as more states are sampled, so a bracket is only trusted against a long jump.
    if (centre_ < too_low_ - 2 * half_width_ || centre_ > too_high_ + 2 * half_width_)
      centre_ = std::isinf(too_high_) ? 1.1 * too_low_ : (too_low_ + too_high_) / 2;
    half_width_ = std::min(half_width_, centre_ / 2);
    return true;
  }

 private:
  /// In the logarithm of the rate. Over the usual fall it is straight to about 2%.
  static constexpr double usual_fall = 1.8;
  static constexpr double widest_fall = 3.6;
  static constexpr int most_moves = 12;

  void aim_by_rough_tails(double steepness) {
    const double near =
        std::abs(study_->rough_threshold(std::exp(usual_fall / 2) / years_, side_, steepness));
    const double far =
        std::abs(study_->rough_threshold(std::exp(-usual_fall / 2) / years_, side_, steepness));
    centre_ = (near + far) / 2;
    half_width_ = (far - near) / 2;
  }

  const LongTermStudy* study_;
  double years_;
  double side_;
  double centre_ = 0;  ///< These are sizes of thresholds.
  double half_width_ = 0;
  double too_low_ = 0;
  double too_high_ = std::numeric_limits<double>::infinity();
  int moves_ = 0;
};

}  // namespace telm::detail
