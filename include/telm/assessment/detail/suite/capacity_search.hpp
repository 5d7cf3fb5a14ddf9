// Finds the capacity of a structure under one motion: the least intensity at which it reaches a threshold.
// The demand need not rise with the intensity, and a structure may survive a motion after a weaker one has
// felled it. So the search climbs from below, closes in on the first failure, and then looks for an earlier
// one among intensities that are close together. It works in logarithms throughout.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "telm/assessment/suite_result.hpp"

namespace telm::detail {

/// A threshold on some of a response's quantities, which fails when any of them reaches it.
struct DamageState {
  double threshold;
  Barrier barrier;
  Index first;
  Index count;

  /// Returns the logarithm of a history's demand over the threshold. It is infinite if the history was lost.
  [[nodiscard]] double excess(const MotionRun& run) const {
    constexpr double least_share = 1e-9;  // A one-sided demand may be 0 or negative.
    if (run.end != MotionRun::End::finished) return std::numeric_limits<double>::infinity();
    return std::log(std::max(run.share_of(threshold, barrier, first, count), least_share));
  }
};

/// Returns the damage states of the thresholds on all quantities, and then of each threshold on each part.
/// `at_rest` are the quantities at time 0.
inline std::vector<DamageState> damage_states(std::string_view function, const Vector& thresholds,
                                              const Vector& at_rest, const SuiteOptions& options) {
  const Index quantities = at_rest.size();
  std::vector<DamageState> states;
  for (const double threshold : thresholds) {
    check(check_finite(function, "a threshold", threshold) != 0, function,
          "a threshold of 0 is reached at any intensity");
    states.push_back({threshold, options.barrier, 0, quantities});
    check(states.back().excess({.highest = at_rest, .lowest = at_rest}) < 0, function,
          "the structure has reached the threshold " + to_text(threshold) + " before any shaking" +
              (options.barrier == Barrier::two_sided ? ", on one side or the other" : ""));
  }
  for (const double threshold : thresholds) {
    Index first = 0;
    for (const Index count : options.parts)
      states.push_back({threshold, options.barrier, std::exchange(first, first + count), count});
  }
  return states;
}

/// Where a search looks, in the logarithm of the intensity.
struct SearchLadder {
  double start;    ///< The first intensity to try.
  double lowest;   ///< A motion that fails here has this capacity.
  double highest;  ///< A motion that is safe here has none.
  double stride;   ///< The widest gap that is left within a factor of 2 below the capacity.
  double depth;    ///< How far below the capacity the curve is followed.
};

class CapacitySearch {
 public:
  /// The runs are in rising order of intensity.
  CapacitySearch(const std::vector<MotionRun>& runs, const DamageState& state) {
    const auto lost =
        std::ranges::find_if(runs, [](const MotionRun& run) { return run.end != MotionRun::End::finished; });
    if (lost != runs.end()) first_loss_ = std::log(lost->intensity);
    for (const MotionRun& run : runs) {
      const Point point{std::log(run.intensity), state.excess(run)};
      if (point.excess >= 0) {
        failed_ = point;
        is_unsolved_ = run.end == MotionRun::End::unsolved &&
                       run.share_of(state.threshold, state.barrier, state.first, state.count) < 1;
        break;
      }
      safe_.push_back(point);
    }
  }

  /// Returns the logarithm of the capacity, as far as it is known. It is infinite if nothing has failed.
  [[nodiscard]] double capacity() const {
    if (!failed_) return std::numeric_limits<double>::infinity();
    if (safe_.empty()) return failed_->x;
    return std::isinf(failed_->excess) ? (safe_.back().x + failed_->x) / 2 : crossing(safe_.back(), *failed_);
  }

  /// Tells whether a history collapses at the capacity or within a factor of 2 above it.
  [[nodiscard]] bool is_near_collapse() const {
    return std::isfinite(first_loss_) && first_loss_ <= capacity() + octave;
  }

  /// Tells whether even the weakest shaking that was tried is a failure.
  [[nodiscard]] bool always_fails() const { return failed_ && safe_.empty(); }

  /// Tells whether the first failure is a history that could not be solved.
  [[nodiscard]] bool is_unsolved() const { return is_unsolved_; }

  /// Returns up to `width` logarithms of intensities to try next, or none if the capacity is found.
  [[nodiscard]] std::vector<double> next(const SearchLadder& ladder, Index width) const {
    const auto count = static_cast<double>(width);
    if (!failed_ && safe_.empty())
      return spaced(ladder.start - ladder.stride * (count - 1) / 3, ladder.stride, width);
    if (!failed_) return climb(ladder, width);
    if (safe_.empty()) {
      if (failed_->x <= ladder.lowest) return {};
      const double drop = std::isinf(failed_->excess)
                              ? longest_leap
                              : std::clamp(failed_->excess + octave, octave, 3 * longest_leap);
      return spaced(failed_->x - drop, -2 * ladder.stride, width);
    }
    std::vector<double> wanted = is_found() ? std::vector<double>() : close_in(width);
    if (wanted.empty() || failed_->x - safe_.back().x < 1.01 * ladder.stride)
      fill_gaps(ladder, width, wanted);
    return wanted;
  }

 private:
  struct Point {
    double x;
    double excess;
  };

  static constexpr double octave = 0.693;
  static constexpr double longest_leap = 2 * octave;
  /// A bracket this narrow gives the capacity to 0.4% on average, even where the demand jumps.
  static constexpr double narrow = 0.015;
  /// A bracket up to `straight` wide will do if the curve below it points at the same capacity to
  /// `agreement`.
  static constexpr double straight = 0.25;
  static constexpr double agreement = 0.005;

  static double crossing(const Point& a, const Point& b) {
    return a.x - a.excess * (b.x - a.x) / (b.excess - a.excess);
  }

  static std::vector<double> spaced(double first, double gap, Index count) {
    std::vector<double> all;
    for (Index i = 0; i < count; ++i) all.push_back(first + gap * static_cast<double>(i));
    return all;
  }

  /// Leaps to where the demand should be half the threshold, and goes on from there in strides.
  [[nodiscard]] std::vector<double> climb(const SearchLadder& ladder, Index width) const {
    constexpr double least_slope = 0.05;  // Below it a demand has levelled off.
    const Point& top = safe_.back();
    if (top.x >= ladder.highest) return {};
    double slope = 1;
    for (const Point& point : safe_) {
      if (point.x < top.x - octave)
        slope = std::clamp((top.excess - point.excess) / (top.x - point.x), least_slope, 1.0);
    }
    const double leap = std::clamp(-top.excess / slope - octave, ladder.stride, longest_leap);
    std::vector<double> wanted = spaced(top.x + leap, std::max(ladder.stride, leap / 2), width);
    while (wanted.size() > 1 && wanted[wanted.size() - 2] >= ladder.highest) wanted.pop_back();
    return wanted;
  }

  [[nodiscard]] bool is_found() const {
    const double gap = failed_.value().x - safe_.back().x;
    if (gap <= narrow) return true;
    return gap <= straight && std::isfinite(failed_.value().excess) && safe_.size() > 1 &&
           std::abs(crossing(safe_[safe_.size() - 2], safe_.back()) - capacity()) <= agreement;
  }

  /// Divides the bracket. A single trial goes just short of where the demand seems to reach the threshold.
  [[nodiscard]] std::vector<double> close_in(Index width) const {
    const double from = safe_.back().x;
    const double gap = failed_.value().x - from;
    const Index count = std::min<Index>(width, static_cast<Index>(gap / narrow));
    if (count > 1)
      return spaced(from + gap / static_cast<double>(count + 1), gap / static_cast<double>(count + 1), count);
    return {std::clamp(capacity() - narrow, from + gap / 4, from + 0.7 * gap)};
  }

  /// Adds intensities in the gaps between the safe ones, from the top down.
  void fill_gaps(const SearchLadder& ladder, Index width, std::vector<double>& wanted) const {
    const double top = failed_.value().x;
    double above = safe_.back().x;
    auto below = safe_.rbegin() + 1;
    while (std::ssize(wanted) < width &&
           above > std::max(top - ladder.depth + ladder.stride / 2, ladder.lowest)) {
      const double widest = top - above < octave - ladder.stride / 2 ? ladder.stride : 0.75 * octave;
      if (below != safe_.rend() && above - below->x <= 1.01 * widest) {
        above = (below++)->x;
        continue;
      }
      above = below != safe_.rend() ? std::max(above - widest, (above + below->x) / 2) : above - widest;
      wanted.push_back(above);
    }
  }

  std::vector<Point> safe_;                                      ///< Those below the first failure.
  std::optional<Point> failed_;                                  ///< The first failure.
  double first_loss_ = std::numeric_limits<double>::infinity();  ///< The least at which a history is lost.
  bool is_unsolved_ = false;
};

}  // namespace telm::detail
