// The annual rate of failure at a site, with the intensities that it comes from and what the hazard table
// leaves out; and that rate for a fragility that is given as a lognormal curve.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/annual_rate.hpp"
#include "telm/assessment/fragility_result.hpp"
#include "telm/assessment/hazard_curve.hpp"

namespace telm {

/// The annual rate of passing one threshold.
struct AnnualRisk : AnnualRate {
  SampledFragility fragility = {};  ///< The sampled curve. Its cost is the cost of the risk.
  Vector intensities = {};          ///< Intensities across the hazard table, at which `cumulative` is given.
  /// The share of the rate that comes from events up to each of `intensities`. The last entry falls short of
  /// 1 by the share of the events above the table.
  Vector cumulative = {};
  std::array<double, 3> contributing = {};  ///< The intensities at which that share is 5%, 50% and 95%.
  /// The share by which the rate would grow if the hazard curve were extended below its table. It is not in
  /// the rate, but it is in the upper end of the interval.
  double missing_below = 0;
  /// The share by which the rate would grow if the hazard curve were extended above its table. It too is only
  /// in the upper end of the interval.
  double missing_above = 0;
  /// True if events outside the table matter: the missing shares sum to more than twice the target c.o.v., or
  /// such events make up most of an upper bound. The rate is then not `converged`.
  bool table_is_too_short = false;
  std::vector<std::string> notes = {};  ///< Warnings that say at which end the hazard table falls short.

  friend std::ostream& operator<<(std::ostream& out, const AnnualRisk& risk) {
    using detail::to_text;
    out << "Threshold " << to_text(risk.fragility.threshold) << ": " << static_cast<const AnnualRate&>(risk)
        << "\n  " << to_text(risk.probability_in(50), 2) << " in 50 years";
    if (risk.intensities.size() > 0)
      out << "; 90% of it from intensities of " << to_text(risk.contributing[0], 3) << " to "
          << to_text(risk.contributing[2], 3);
    out << '\n';
    for (const std::string& note : risk.notes) out << "  " << note << '\n';
    return out;
  }
};

namespace detail {

/// A fragility as a function of the logarithm of the intensity.
using LogFragility = std::function<double(double)>;

/// Sets the members of `risk` that say which intensities its rate comes from.
inline void add_contributions(AnnualRisk& risk, const LogFragility& probability,
                              const std::vector<HazardBin>& bins) {
  constexpr Index most_entries = 200;  // Enough for a smooth plot.
  const Index inside = std::ssize(bins) - 1;
  const Index entries = std::min(inside, most_entries) + 1;
  const double half_width = (bins.back().x - bins[inside - 1].x);
  risk.intensities = Vector::Constant(entries, std::exp(bins.front().x - half_width));
  risk.cumulative = Vector::Zero(entries);
  double sum = 0;
  for (Index i = 0; i <= inside; ++i) {
    const double before = std::exchange(sum, sum + bins[i].rate * probability(bins[i].x) / risk.annual_rate);
    for (std::size_t j = 0; j < 3; ++j) {
      if (before < 0.05 + 0.45 * static_cast<double>(j)) risk.contributing[j] = std::exp(bins[i].x);
    }
    if (i == inside) break;
    const Index entry = 1 + i * (entries - 1) / inside;
    risk.intensities[entry] = std::exp(bins[i].x + half_width);
    risk.cumulative[entry] = sum;
  }
}

/// A rate counts as converged only if the share of it that rests on extrapolation is at most this many times
/// the target c.o.v., which is about the half width of its 95% interval.
inline constexpr double most_extrapolated = 2;

/// Estimates what the events outside the hazard table would add, and widens the interval, lowers the status
/// and adds notes accordingly. `target` is the target c.o.v., and `can_extend` says whether the fragility is
/// known above the table.
inline void add_missing(AnnualRisk& risk, const LogFragility& probability, const HazardCurve& hazard,
                        double target, bool can_extend = true) {
  constexpr double always_noted = 0.02;  // A share that shows in the printed digits of the rate.
  const double worth_saying = std::min(always_noted, most_extrapolated * target / 2);
  constexpr double reach = 10;  // The hazard curve is extended by a decade of intensity at each end.
  const auto rate_between = [&](double from, double to) {
    double sum = 0;
    for (const HazardBin& bin : hazard_bins(hazard, from, to)) sum += bin.rate * probability(bin.x);
    return sum;
  };
  const double top = hazard.highest();
  const double beyond =
      rate_between(top, reach * top) + hazard(reach * top) * probability(std::log(reach * top));
  // A fragility curve without a known slope cannot be extended, so every event above the table might fail.
  const double most = can_extend ? beyond : hazard(top);
  risk.missing_above = std::max(most - hazard(top) * probability(std::log(top)), 0.0) / risk.annual_rate;
  risk.missing_below = rate_between(hazard.lowest() / reach, hazard.lowest()) / risk.annual_rate;
  const double missing_in_all = risk.missing_below + risk.missing_above;
  risk.interval[1] *= 1 + missing_in_all;
  risk.table_is_too_short = missing_in_all > most_extrapolated * target;
  if (risk.table_is_too_short && risk.status != SamplingStatus::cancelled)
    risk.status = SamplingStatus::unreliable;
  const auto note = [&](std::string_view end, double level, std::string_view events, double missing) {
    if (missing <= worth_saying) return;
    risk.notes.push_back(
        (risk.table_is_too_short ? "The hazard table is too short: it " : "The hazard table ") +
        std::string(end) + " at " + to_text(level, 3) + ", where first passage is " +
        to_text(probability(std::log(level)), 2) + ". With the " + std::string(events) +
        " events the rate could be " +
        (missing < 1 ? to_text(100 * missing, 2) + "% higher" : to_text(1 + missing, 3) + " times as high") +
        (risk.table_is_too_short ? ". Extend the table." : ", which is in the interval."));
  };
  note("starts", hazard.lowest(), "weaker", risk.missing_below);
  note("ends", top, "stronger", risk.missing_above);
}

/// Returns the bound on a rate where no failure was reached within the hazard table. `probability` bounds the
/// fragility there. Nothing is known of the events beyond the table, so they might all fail.
inline AnnualRisk bounded_risk(const HazardCurve& hazard, double probability) {
  const double beyond = hazard(hazard.highest());
  const double within = probability * (hazard(hazard.lowest()) - beyond);
  AnnualRisk bounded{bounded_rate(within + beyond)};
  bounded.table_is_too_short = beyond > within;
  if (bounded.table_is_too_short)
    bounded.notes.push_back("The hazard table is too short: it ends at " + to_text(hazard.highest(), 3) +
                            ", where no failure was reached, so the bound counts every stronger event as "
                            "one. Extend the table.");
  return bounded;
}

/// Returns a rate with the intensities that it comes from, and with what the hazard table leaves out.
inline AnnualRisk risk_from(const AnnualRate& rate, const LogFragility& probability,
                            const HazardCurve& hazard, double target, bool can_extend = true) {
  if (rate.annual_rate == 0) return bounded_risk(hazard, 0);
  AnnualRisk risk{rate};
  add_contributions(risk, probability, hazard_bins(hazard));
  add_missing(risk, probability, hazard, target, can_extend);
  return risk;
}

}  // namespace detail

/// Returns the annual rate of failure for a given lognormal fragility. It has no sampling error, so its
/// interval holds only what events outside the hazard table could add. If that is over twice `precision`, the
/// status is `unreliable`. Throws InvalidArgument unless the median and the dispersion are positive.
///
///     const AnnualRisk collapse = annual_risk(LognormalFragility{.median = 14, .dispersion = 0.5}, hazard);
inline AnnualRisk annual_risk(const LognormalFragility& fragility, const HazardCurve& hazard,
                              double precision = 0.05) {
  detail::check_positive("annual_risk", "median", fragility.median);
  detail::check_positive("annual_risk", "dispersion", fragility.dispersion);
  AnnualRisk risk = detail::risk_from(
      detail::sampled_rate(annual_rate(fragility, hazard), 0, SamplingStatus::converged),
      [&](double x) { return fragility(std::exp(x)); }, hazard,
      detail::check_positive("annual_risk", "precision", precision));
  risk.fragility.lognormal = LognormalFit{fragility};
  return risk;
}

}  // namespace telm
