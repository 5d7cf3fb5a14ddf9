// Sums over samples from which every Monte Carlo statistic follows. They lie in one vector whose length does
// not depend on the number of samples, so tasks are merged by adding.
//
// Powers are taken of X - shift, with a shift near the mean, so a large mean costs no digits.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/time_grid.hpp"
#include "telm/sampling/detail/blocks.hpp"
#include "telm/sampling/detail/welch.hpp"
#include "telm/sampling/statistics.hpp"

namespace telm::detail {

TELM_INLINE double sum_of_lanes(const Lanes& x) {
  return packets::predux(
      packets::padd(packets::padd(x.packet[0], x.packet[1]), packets::padd(x.packet[2], x.packet[3])));
}

struct StreamingSums {
  struct Range {
    double lower = 0;
    double upper = 1;
  };

  TimeGrid time;
  Index quantities = 1;
  std::vector<double> thresholds = {};
  Barrier barrier = Barrier::one_sided;
  Index settled = 0;  ///< The first point after the settling time.
  Index pooled = 0;   ///< The first point that enters the distribution.
  Index bins = 1;
  Index segment = 0;  ///< The length of Welch's segments.
  std::optional<Welch> welch = {};
  Vector shift = {};  ///< Laid out like a sample.
  std::vector<Range> value_ranges = {};
  std::vector<Range> peak_ranges = {};

  // Where things lie. Entry 0 counts the diverged samples.
  [[nodiscard]] Index points() const { return time.points(); }
  [[nodiscard]] Index any_passage_at(Index threshold) const { return 1 + threshold * points(); }
  [[nodiscard]] Index powers_at(Index q) const {
    return any_passage_at(std::ssize(thresholds)) +
           q * (4 * points() + std::ssize(thresholds) * (3 * points() + 2) + 2 * (bins + 2) + 2 + segment);
  }
  [[nodiscard]] Index threshold_at(Index q, Index threshold) const {
    return powers_at(q) + 4 * points() + threshold * (3 * points() + 2);
  }
  [[nodiscard]] Index values_at(Index q) const { return threshold_at(q, std::ssize(thresholds)); }
  [[nodiscard]] Index peaks_at(Index q) const { return values_at(q) + bins + 2; }
  [[nodiscard]] Index peak_powers_at(Index q) const { return peaks_at(q) + bins + 2; }
  [[nodiscard]] Index spectrum_at(Index q) const { return peak_powers_at(q) + 2; }
  [[nodiscard]] Index size() const { return powers_at(quantities); }

  [[nodiscard]] bool completed(const Matrix& x, Index row) const {
    for (Index q = 1; q <= quantities; ++q) {
      if (!std::isfinite(x(row, q * points() - 1))) return false;
    }
    return true;
  }

  /// Sets the shift, and ranges twice as wide as those of the completed samples among the first `rows`.
  void calibrate(const Matrix& x, Index rows) {
    std::vector<Index> complete;
    for (Index row = 0; row < rows; ++row) {
      if (completed(x, row)) complete.push_back(row);
    }
    shift.setZero(x.cols());
    for (Index q = 0; q < quantities; ++q) {
      std::vector<double> values;
      std::vector<double> peaks;
      for (const Index row : complete) {
        peaks.push_back(0);
        for (Index i = 0; i < points(); ++i) {
          const double value = x(row, q * points() + i);
          shift[q * points() + i] += value / static_cast<double>(complete.size());
          if (i >= pooled) values.push_back(value);
          if (i >= settled) peaks.back() = std::max(peaks.back(), std::abs(value));
        }
      }
      value_ranges.push_back(range_around(values));
      peak_ranges.push_back(range_around(peaks));
      peak_ranges.back().lower = std::max(peak_ranges.back().lower, 0.0);
    }
  }

  /// Adds the first `rows` of the block_rows samples in x.
  void add(const Matrix& x, Index rows, Vector& sums) const {
    for (Index first = 0; first < rows; first += Lanes::width) {
      Group group{x.data() + first, std::min<Index>(Lanes::width, rows - first), 0.0, 0.0};
      for (int lane = 0; lane < group.count; ++lane) {
        group.used.set(lane, 1);
        if (completed(x, first + lane)) group.complete.set(lane, 1);
      }
      sums[0] += sum_of_lanes(group.used - group.complete);
      for (Index q = 0; q < quantities; ++q) {
        add_powers(group, q, sums);
        add_distributions(group, q, sums);
        if (welch) add_spectrum(group, q, sums);
      }
      for (Index threshold = 0; threshold < std::ssize(thresholds); ++threshold) {
        Lanes safe_points = static_cast<double>(points());
        for (Index q = 0; q < quantities; ++q) {
          safe_points = primitive::min(safe_points, add_crossings(group, q, threshold, sums));
        }
        add_passages(group, safe_points, sums.data() + any_passage_at(threshold));
      }
    }
  }

  [[nodiscard]] MonteCarloResult finish(const Vector& sums, Index samples) const {
    MonteCarloResult result{.times = time.times(), .samples = samples, .diverged = std::llround(sums[0])};
    const double n = static_cast<double>(samples);
    result.first_passage.resize(points(), std::ssize(thresholds));
    for (Index threshold = 0; threshold < std::ssize(thresholds); ++threshold) {
      result.first_passage.col(threshold) = accumulated(sums, any_passage_at(threshold), n);
    }
    for (Index q = 0; q < quantities; ++q) {
      QuantityStatistics quantity = moments(sums, q, n - sums[0]);
      quantity.distribution = histogram(sums, values_at(q), value_ranges[q]);
      quantity.peak = histogram(sums, peaks_at(q), peak_ranges[q]);
      for (Index threshold = 0; threshold < std::ssize(thresholds); ++threshold) {
        quantity.thresholds.push_back(crossings(sums, q, threshold, n));
      }
      if (welch) set_spectrum(sums, q, n - sums[0], quantity);
      result.quantities.push_back(std::move(quantity));
    }
    return result;
  }

 private:
  /// The samples of one SIMD batch. `used` and `complete` are 1 or 0 in each lane.
  struct Group {
    const double* values;
    Index count;
    Lanes used;
    Lanes complete;

    [[nodiscard]] TELM_INLINE Lanes at(Index column) const {
      return Lanes::load(values + column * block_rows);
    }
  };

  static Range range_around(const std::vector<double>& values) {
    if (values.empty()) return {};
    const double least = *std::min_element(values.begin(), values.end());
    const double most = *std::max_element(values.begin(), values.end());
    const double margin = std::max((most - least) / 2, 1e-9 * std::abs(most));
    return margin > 0 ? Range{least - margin, most + margin} : Range{-1, 1};
  }

  void add_powers(const Group& group, Index q, Vector& sums) const {
    const LaneMask complete = group.complete > 0.0;
    double* out = sums.data() + powers_at(q);
    for (Index column = q * points(); column < (q + 1) * points(); ++column, out += 4) {
      const Lanes d = primitive::select(complete, group.at(column) - shift[column], 0.0);
      const Lanes square = d * d;
      out[0] += sum_of_lanes(d);
      out[1] += sum_of_lanes(square);
      out[2] += sum_of_lanes(square * d);
      out[3] += sum_of_lanes(square * square);
    }
  }

  void add_spectrum(const Group& group, Index q, Vector& sums) const {
    const LaneMask complete = group.complete > 0.0;
    const Index first = q * points();
    double* const out = sums.data() + spectrum_at(q);
    welch->add_powers<Lanes>(
        [&](Index i) { return primitive::select(complete, group.at(first + i) - shift[first + i], 0.0); },
        [&](Index k, const Lanes& power) { out[k] += sum_of_lanes(power); });
  }

  /// The powers are of X - shift; less those of mean - shift, they are of X - mean.
  void set_spectrum(const Vector& sums, Index q, double n, QuantityStatistics& quantity) const {
    Vector powers = sums.segment(spectrum_at(q), segment);
    welch->add_powers<double>([&](Index i) { return quantity.mean[i] - shift[q * points() + i]; },
                              [&](Index k, double power) { powers[k] -= n * power; });
    powers /= std::max(n - 1, 1.0);
    quantity.frequencies = welch->frequencies();
    quantity.spectrum = welch->spectrum(powers);
  }

  /// Bin 0 is below the range, and the last is above it or NaN.
  void add_to_bins(const Group& group, const Lanes& x, const Range& range, double* counts) const {
    const double top = static_cast<double>(bins + 1);
    const Lanes position =
        (x - range.lower) * (static_cast<double>(bins) / (range.upper - range.lower)) + 1.0;
    const std::array<double, Lanes::width> bin =
        primitive::select(position < top, primitive::max(position, 0.0), top).values();
    for (Index lane = 0; lane < group.count; ++lane) counts[static_cast<Index>(bin[lane])] += 1;
  }

  void add_distributions(const Group& group, Index q, Vector& sums) const {
    for (Index i = pooled; i < points(); ++i) {
      add_to_bins(group, group.at(q * points() + i), value_ranges[q], sums.data() + values_at(q));
    }
    Lanes peak = 0.0;
    for (Index i = settled; i < points(); ++i) {
      peak = primitive::max(peak, primitive::abs(group.at(q * points() + i)));
    }
    const LaneMask complete = group.complete > 0.0;
    add_to_bins(group, primitive::select(complete, peak, std::numeric_limits<double>::infinity()),
                peak_ranges[q], sums.data() + peaks_at(q));
    const Lanes d = primitive::select(complete, peak - peak_shift(q), 0.0);
    sums[peak_powers_at(q)] += sum_of_lanes(d);
    sums[peak_powers_at(q) + 1] += sum_of_lanes(d * d);
  }

  [[nodiscard]] double peak_shift(Index q) const { return (peak_ranges[q].lower + peak_ranges[q].upper) / 2; }

  /// Returns the number of points before each sample's first passage.
  Lanes add_crossings(const Group& group, Index q, Index threshold, Vector& sums) const {
    const SafeInterval safe = safe_interval(thresholds[threshold], barrier);
    double* const out = sums.data() + threshold_at(q, threshold);
    Lanes was_safe = 0.0;
    Lanes surviving = 1.0;
    Lanes safe_points = 0.0;
    Lanes exits = 0.0;
    for (Index i = 0; i < points(); ++i) {
      const Lanes x = group.at(q * points() + i);
      const Lanes is_safe = primitive::select(x > safe.lower && x < safe.upper, group.used, 0.0);
      const Lanes beyond = group.used - is_safe;
      const Lanes exit = was_safe * beyond;
      out[i] += sum_of_lanes(beyond);
      out[points() + i] += sum_of_lanes(exit);
      if (i > settled) exits += exit;
      surviving *= is_safe;
      safe_points += surviving;
      was_safe = is_safe;
    }
    add_passages(group, safe_points, out + 2 * points());
    out[3 * points()] += sum_of_lanes(exits);
    out[3 * points() + 1] += sum_of_lanes(exits * exits);
    return safe_points;
  }

  void add_passages(const Group& group, const Lanes& safe_points, double* counts) const {
    const std::array<double, Lanes::width> first = safe_points.values();
    for (Index lane = 0; lane < group.count; ++lane) {
      const Index point = static_cast<Index>(first[lane]);
      if (point < points()) counts[point] += 1;
    }
  }

  [[nodiscard]] Vector accumulated(const Vector& sums, Index start, double n) const {
    Vector shares(points());
    double count = 0;
    for (Index i = 0; i < points(); ++i) {
      count += sums[start + i];
      shares[i] = count / n;
    }
    return shares;
  }

  [[nodiscard]] Histogram histogram(const Vector& sums, Index start, const Range& range) const {
    return {range.lower, range.upper, sums.segment(start + 1, bins), sums[start], sums[start + bins + 1]};
  }

  /// The variance from the mean and the mean square; 0 where their difference is only rounding.
  static double variance_of(double mean, double square) {
    const double variance = square - mean * mean;
    return variance <= 1e-12 * square ? 0 : variance;
  }

  [[nodiscard]] QuantityStatistics moments(const Vector& sums, Index q, double n) const {
    QuantityStatistics out{Vector(points()), Vector(points()), Vector(points()), Vector(points())};
    const double unbiased = n / std::max(n - 1, 1.0);
    for (Index i = 0; i < points(); ++i) {
      const double* const power = sums.data() + powers_at(q) + 4 * i;
      const double m = power[0] / n;
      const double variance = variance_of(m, power[1] / n);
      const double third = (power[2] - 3 * m * power[1]) / n + 2 * m * m * m;
      const double fourth = (power[3] - 4 * m * power[2] + 6 * m * m * power[1]) / n - 3 * m * m * m * m;
      out.mean[i] = shift[q * points() + i] + m;
      out.deviation[i] = std::sqrt(variance * unbiased);
      out.skewness[i] = variance == 0 ? 0 : third / (variance * std::sqrt(variance));
      out.kurtosis[i] = variance == 0 ? 0 : fourth / (variance * variance);
    }
    const double m = sums[peak_powers_at(q)] / n;
    out.mean_peak = peak_shift(q) + m;
    out.peak_deviation = std::sqrt(variance_of(m, sums[peak_powers_at(q) + 1] / n) * unbiased);
    return out;
  }

  [[nodiscard]] ThresholdStatistics crossings(const Vector& sums, Index q, Index threshold, double n) const {
    const Index start = threshold_at(q, threshold);
    const double window = time.duration() - time.at(settled);
    const double exits = sums[start + 3 * points()] / n;
    const double variance = variance_of(exits, sums[start + 3 * points() + 1] / n);
    return {.threshold = thresholds[threshold],
            .exceedance = sums.segment(start, points()) / n,
            .first_passage = accumulated(sums, start + 2 * points(), n),
            .crossing_rate = sums.segment(start + points(), points()) / (n * time.step()),
            .mean_crossing_rate = exits / window,
            .mean_crossing_rate_error = std::sqrt(variance / std::max(n - 1, 1.0)) / window};
  }
};

}  // namespace telm::detail
