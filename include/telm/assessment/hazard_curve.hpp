// A hazard curve H(s) is the annual rate of events whose intensity exceeds s. With a fragility curve P(s),
// the probability of failure in an event of intensity s, it gives the annual rate of failure, int P(s)
// |dH(s)|.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "telm/core/detail/bisection.hpp"
#include "telm/excitation/excitation.hpp"

namespace telm {

/// A hazard curve given as a table of intensities and their annual rates of exceedance. It is interpolated
/// linearly on logarithmic axes.
///
///     const HazardCurve hazard({0.1, 0.4, 1.6}, {2e-2, 1e-3, 1e-5});
class HazardCurve {
 public:
  /// Takes the intensities `levels` and their annual `rates`. Rates of 0 at the end of the table are dropped.
  /// Interpolation and sampling leave small rises in published curves: where a rate is up to 10% above an
  /// earlier one, the earlier is raised to it. Throws InvalidArgument unless the levels are positive and
  /// ascending, no rate rises by more, and at least two rates are above 0.
  HazardCurve(const VectorInput& levels, const VectorInput& rates) {
    using detail::to_text;
    const Vector& s = levels.values;
    const Vector& h = rates.values;
    detail::check_size(name, "rates", h.size(), s.size());
    constexpr double largest_rise = 1.1;
    Index size = 0;
    Index least = 0;
    for (Index i = 0; i < s.size(); ++i) {
      detail::check_positive(name, "a level", s[i]);
      if (detail::check_non_negative(name, "a rate", h[i]) > 0) size = i + 1;
      if (i == 0) continue;
      detail::check(s[i] > s[i - 1], name, "a level", s[i], "above the one before");
      if (h[i - 1] <= h[least]) least = i - 1;
      if (h[i] <= largest_rise * h[least]) continue;
      detail::refuse(
          name, "the curve rises from " + to_text(h[least]) + " at " + to_text(s[least]) + " to " +
                    to_text(h[i]) + " at " + to_text(s[i]) +
                    ", but a higher level cannot be exceeded more often: give annual rates of exceedance, "
                    "not return periods or the rates of bins");
    }
    levels_ = s.head(detail::check_count(name, "the number of rates above 0", size, 2));
    rates_ = h.head(size);
    for (Index i = size - 1; i > 0; --i) rates_[i - 1] = std::max(rates_[i - 1], rates_[i]);
  }

  /// Returns the intensities of the table.
  [[nodiscard]] const Vector& levels() const { return levels_; }
  /// Returns the annual rates of exceedance of the table.
  [[nodiscard]] const Vector& rates() const { return rates_; }
  /// Returns the first intensity of the table.
  [[nodiscard]] double lowest() const { return levels_[0]; }
  /// Returns the last intensity of the table.
  [[nodiscard]] double highest() const { return levels_[levels_.size() - 1]; }

  /// Returns the annual rate of events above a positive intensity. Outside the table, the segment at the
  /// nearer end is extended.
  [[nodiscard]] double operator()(double level) const {
    detail::check_positive(name, "the level", level);
    const Index i = std::upper_bound(levels_.begin() + 1, levels_.end() - 1, level) - levels_.begin();
    return rates_[i - 1] * std::pow(rates_[i] / rates_[i - 1],
                                    std::log(level / levels_[i - 1]) / std::log(levels_[i] / levels_[i - 1]));
  }

  /// Returns the intensity that is exceeded at an annual rate, or else the nearer end of the table.
  [[nodiscard]] double level_at(double rate) const {
    return std::exp(detail::bisect(std::log(lowest()), std::log(highest()),
                                   [&](double x) { return (*this)(std::exp(x)) > rate; }));
  }

 private:
  static constexpr std::string_view name = "HazardCurve";

  Vector levels_;
  Vector rates_;
};

namespace detail {

/// A narrow range of intensities s: its centre x in ln s, and the annual rate of the events in it.
struct HazardBin {
  double x;
  double rate;
};

/// Divides the intensities between `from` and `to` into bins of equal width in ln s.
inline std::vector<HazardBin> hazard_bins(const HazardCurve& hazard, double from, double to) {
  constexpr double width = 0.004;  // The midpoint rule is then good to 1e-5 at a slope of 3.
  const double span = std::log(to / from);
  const double count = std::ceil(span / width);
  std::vector<HazardBin> bins;
  for (Index i = 0; i < static_cast<Index>(count); ++i) {
    const auto edge = [&](double part) {
      return from * std::exp(span * (static_cast<double>(i) + part) / count);
    };
    bins.push_back({std::log(edge(0.5)), hazard(edge(0)) - hazard(edge(1))});
  }
  return bins;
}

/// Returns the bins of the whole table, and a last one that puts all stronger events at the table's end.
inline std::vector<HazardBin> hazard_bins(const HazardCurve& hazard) {
  std::vector<HazardBin> bins = hazard_bins(hazard, hazard.lowest(), hazard.highest());
  bins.push_back({std::log(hazard.highest()), hazard(hazard.highest())});
  return bins;
}

}  // namespace detail

/// Returns the annual rate of failure for any function `fragility` from an intensity to a probability. Events
/// below the hazard table are left out, and those above it count as having its last intensity. Throws
/// InvalidArgument if the function gives a value outside [0, 1].
template <RealFunction F>
double annual_rate(const F& fragility, const HazardCurve& hazard) {
  double sum = 0;
  for (const detail::HazardBin& bin : detail::hazard_bins(hazard))
    sum += bin.rate * detail::check_between("annual_rate", "the fragility", fragility(std::exp(bin.x)), 0, 1);
  return sum;
}

}  // namespace telm
