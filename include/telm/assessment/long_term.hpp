// Long-term extremes of a nonlinear structure over a table of sea or wind states. It estimates how often a
// year each threshold is passed, and the response that is passed once in a given return period. The annual
// rate is the sum of the states' sampled rates, each weighted by its share of the time. A linear structure
// under a Gaussian load needs no samples, since Rice's formula gives its rates.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "telm/assessment/detail/return_search.hpp"
#include "telm/assessment/detail/rice_long_term.hpp"

namespace telm {

/// How long_term_extremes finds the rate of each state.
enum class LongTermMethod {
  /// Rice's formula for a linear system, unless clumps of crossings make it too cautious; otherwise sampling.
  automatic,
  rice,     ///< Rice's formula, which counts every crossing. The system must be linear.
  sampling  ///< Sampling, even for a linear system. To name a method of sampling does the same.
};

/// The options of long_term_extremes. The responses must have their time in seconds.
struct LongTermOptions {
  std::vector<double> return_periods = {100};  ///< The return periods whose response is wanted, in years.
  std::vector<double> thresholds = {};         ///< The thresholds whose annual rate is wanted.
  bool lower_side = false;  ///< With a one-sided barrier, true asks for return values of the minimum.
  /// The time in seconds before which no passage counts. By default it is 0 after a stationary start, and
  /// otherwise a fifth of the duration.
  std::optional<double> settling_time = {};
  SamplingOptions sampling = {};  ///< Its c.o.v. is the target for the annual rate of each threshold.
  LongTermMethod method = LongTermMethod::automatic;  ///< Whether Rice's formula is used.
};

/// The annual rate at which one threshold is passed. Crossings that come in a clump count once.
struct LongTermRate : AnnualRate {
  double threshold = 0;  ///< In the unit of the response.
  Vector shares = {};    ///< Each state's share of the rate.
  /// Whether it is from Rice's formula. The interval then reaches from it to an estimate that counts a clump
  /// once.
  bool by_rice = false;
};

/// The response that is passed once in a return period, on average.
struct ReturnValue {
  double return_period = 0;                            ///< In years.
  double value = 0;                                    ///< In the unit of the response.
  std::array<double, 2> interval = {};                 ///< The 95% confidence interval of the value.
  SamplingStatus status = SamplingStatus::unreliable;  ///< Why the sampling stopped.
  Vector shares = {};  ///< Each state's share of the rate at which the value is passed.
  /// Whether it is from Rice's formula. The interval then reaches from it to an estimate that counts a clump
  /// once.
  bool by_rice = false;

  /// Returns whether the value was found to the target precision and can be trusted.
  [[nodiscard]] bool converged() const { return status == SamplingStatus::converged; }
};

/// The result of long_term_extremes.
struct LongTermExtremes {
  std::vector<ReturnValue> return_values = {};  ///< One for each return period.
  std::vector<LongTermRate> rates = {};         ///< One for each threshold.
  Index cost = 0;                               ///< The number of histories.
  std::vector<std::string> notes = {};          ///< Warnings about the numerics and the table of states.
  Numerics numerics = {};                       ///< The step, the harmonics and the start that were used.

  friend std::ostream& operator<<(std::ostream& out, const LongTermExtremes& extremes) {
    using detail::to_text;
    for (const ReturnValue& one : extremes.return_values) {
      out << "Once in " << to_text(one.return_period) << " years: " << to_text(one.value, 4)
          << (one.by_rice ? " by Rice's formula (with clumps " : " (95% interval ")
          << to_text(one.interval[0], 4) << " to " << to_text(one.interval[1], 4) << "), " << name(one.status)
          << '\n';
    }
    for (const LongTermRate& one : extremes.rates)
      out << "Threshold " << to_text(one.threshold) << ": " << static_cast<const AnnualRate&>(one) << '\n';
    for (const std::string& note : extremes.notes) out << "  " << note << '\n';
    return out;
  }
};

namespace detail {

/// Interpolates a return value between two sampled levels, linearly in the logarithm of their rates. `near`
/// is the level that is passed more often. The status is `unreliable` if the levels are too far from the
/// value.
inline ReturnValue return_value_between(const LongTermStudy& study, double years,
                                        const LongTermStudy::Level& near, const LongTermStudy::Level& far) {
  const AnnualRate often = study.total(near);
  const AnnualRate seldom = study.total(far);
  const double place = place_between(years, often.annual_rate, seldom.annual_rate);
  const double width = far.threshold - near.threshold;
  ReturnValue found{years,
                    far.threshold,
                    {std::min(near.threshold, far.threshold), std::max(near.threshold, far.threshold)}};
  found.shares = study.shares_of(place < 0.5 ? near : far);
  if (!is_near(place) || !(often.annual_rate > seldom.annual_rate) || std::isinf(often.cov + seldom.cov))
    return found;
  // The two rates come from the same runs, so their errors are added as fully correlated.
  const double cov = std::abs(1 - place) * often.cov + std::abs(place) * seldom.cov;
  const double error =
      half_width_95(cov) * std::abs(width) / std::log(often.annual_rate / seldom.annual_rate);
  found.value = near.threshold + place * width;
  found.interval = {found.value - error, found.value + error};
  found.status = often.converged() ? seldom.status : often.status;
  return found;
}

/// Adds a warning if the rarest state gives most of a rate, since the table may then be cut off too early.
inline void note_rarest_state(const std::vector<LoadState>& states, const Vector& shares,
                              const std::string& what, std::vector<std::string>& notes) {
  constexpr double dominant_share = 0.8;  // The states' parts are then still rising at the end of the table.
  Index most = 0;
  if (states.size() < 2 || shares.maxCoeff(&most) < dominant_share) return;
  for (const LoadState& state : states) {
    if (state.share > 0 && state.share < states[most].share) return;
  }
  notes.push_back("The rarest state, number " + std::to_string(most) + ", gives " + percent(shares[most]) +
                  " of " + what + ". If the table is cut off there, the states beyond it may give far more.");
}

/// Fills in the answers that Rice's formula may give, and returns the options with only the other questions.
inline LongTermOptions answer_by_rice(const std::vector<LoadState>& models, const LongTermOptions& options,
                                      LongTermExtremes& extremes) {
  // Vanmarcke's estimate takes off about half as much again as clumps do, so this is an error of about 6%.
  constexpr double most_taken_off = 0.1;
  constexpr double errors_for_rate = 3;  // A rate may be too high by so many times the target c.o.v.
  const bool is_forced = options.method == LongTermMethod::rice;
  if (options.method == LongTermMethod::sampling ||
      (!is_forced && options.sampling.method != SamplingMethod::automatic))
    return options;
  const std::optional<RiceLongTerm> rice = RiceLongTerm::of(models, options.sampling.barrier);
  check(rice || !is_forced, "long_term_extremes",
        "Rice's formula needs a fixed linear structure under a Gaussian load, and a smooth, stationary "
        "response");
  if (!rice) return options;
  LongTermOptions rest = options;
  rest.return_periods.clear();
  rest.thresholds.clear();
  const double side = options.lower_side ? -1 : 1;
  for (std::size_t r = 0; r < options.return_periods.size(); ++r) {
    const double years = options.return_periods[r];
    const double value = rice->threshold(1 / years, side);
    const double share = rice->share_of_clumps(value);
    const double with_clumps = share > 0 ? rice->threshold(1 / (years * share), side) : 0;
    const auto [least, most] = std::minmax({value, with_clumps});
    const bool is_found = std::abs(years * rice->parts(value, RiceLongTerm::Count::all).sum() - 1) < 1e-3;
    check(is_found || !is_forced, "long_term_extremes",
          "by Rice's formula no level is passed as often as once in the return period");
    if (!is_found || (!is_forced && most - least > most_taken_off * std::abs(value))) {
      rest.return_periods.push_back(years);
      continue;
    }
    extremes.return_values[r] = {years, value, {least, most}, SamplingStatus::converged, rice->shares(value),
                                 true};
  }
  for (std::size_t k = 0; k < options.thresholds.size(); ++k) {
    const double threshold = options.thresholds[k];
    const double share = rice->share_of_clumps(threshold);
    if (!is_forced && share < 1 - errors_for_rate * options.sampling.cov) {
      rest.thresholds.push_back(threshold);
      continue;
    }
    const double rate = rice->parts(threshold, RiceLongTerm::Count::all).sum();
    extremes.rates[k] = {
        {rate, (1 - share) / errors_for_rate, {share * rate, rate}, SamplingStatus::converged},
        threshold,
        rice->shares(threshold),
        true};
  }
  return rest;
}

/// Fills in the answers that are not Rice's. The options hold their questions, in their order.
inline void answer_by_sampling(const std::vector<LoadState>& models, const LongTermOptions& options,
                               LongTermExtremes& extremes) {
  using Level = LongTermStudy::Level;
  LongTermStudy study("long_term_extremes", models, options.settling_time, options.sampling);

  // `levels` holds two levels that bracket each return value, and then the thresholds. A relative error in a
  // rate moves a return value by only about a thirtieth as much, so the brackets get twice the target c.o.v.
  const std::size_t periods = options.return_periods.size();
  std::vector<Level> levels(2 * periods);
  std::vector<ReturnSearch> searches;
  const auto place_levels = [&](std::size_t r) {
    const std::array<double, 2> thresholds = searches[r].next();
    for (const std::size_t far : {0U, 1U})
      levels[2 * r + far] =
          study.level(thresholds.at(far), 2 * options.sampling.cov, levels[2 * r + far].steepness);
  };
  for (std::size_t r = 0; r < periods; ++r) {
    searches.emplace_back(study, options.return_periods[r], options.lower_side ? -1 : 1);
    place_levels(r);
  }
  for (const double threshold : options.thresholds)
    levels.push_back(study.level(threshold, options.sampling.cov));
  while (study.sample_next(levels)) {
    for (std::size_t r = 0; r < periods; ++r) {
      if (searches[r].has_missed(levels[2 * r], levels[2 * r + 1])) place_levels(r);
    }
  }

  extremes.cost = study.cost();
  extremes.notes.insert(extremes.notes.end(), study.notes().begin(), study.notes().end());
  std::size_t l = 0;
  for (ReturnValue& one : extremes.return_values) {
    if (one.by_rice) continue;
    one = return_value_between(study, options.return_periods[l / 2], levels[l], levels[l + 1]);
    l += 2;
  }
  for (LongTermRate& one : extremes.rates) {
    if (one.by_rice) continue;
    one = {study.total(levels[l]), levels[l].threshold, study.shares_of(levels[l])};
    ++l;
  }
}

}  // namespace detail

/// Estimates return values and annual rates of passage over a table of states. In each state that matters,
/// first passage is sampled on the nonlinear system after it has settled. For a linear one see
/// LongTermMethod. A threshold is passed when any of the quantities passes it. Throws InvalidArgument unless
/// the shares of time sum to 1, every load is stationary after the settling time, and all states have the
/// same number of quantities.
///
///     const LongTermExtremes extremes = long_term_extremes(
///         {load_state(0.9, in_calm), load_state(0.1, in_storm)}, {.return_periods = {50}});
///     const double fifty_year_response = extremes.return_values[0].value;
inline LongTermExtremes long_term_extremes(const std::vector<LoadState>& states,
                                           const LongTermOptions& options = {}) {
  constexpr std::string_view name = "long_term_extremes";
  detail::check_states(name, states, options.settling_time);
  detail::check_options(name, options.sampling);
  for (const double years : options.return_periods) detail::check_positive(name, "a return period", years);
  for (const double threshold : options.thresholds) detail::check_finite(name, "a threshold", threshold);
  const std::vector<LoadState> models =
      detail::resolved_states(states, {.thresholds = options.thresholds, .steady_state = true});
  LongTermExtremes extremes{.return_values = std::vector<ReturnValue>(options.return_periods.size()),
                            .rates = std::vector<LongTermRate>(options.thresholds.size()),
                            .numerics = detail::numerics_of(models)};
  if (!extremes.numerics.doubt.empty())
    extremes.notes.push_back(dependence_on_numerics(extremes.numerics.doubt));
  const LongTermOptions rest = detail::answer_by_rice(models, options, extremes);
  if (!rest.return_periods.empty() || !rest.thresholds.empty())
    detail::answer_by_sampling(models, rest, extremes);
  for (const ReturnValue& one : extremes.return_values)
    detail::note_rarest_state(states, one.shares,
                              "the rate of the " + detail::to_text(one.return_period) + "-year response",
                              extremes.notes);
  return extremes;
}

}  // namespace telm
