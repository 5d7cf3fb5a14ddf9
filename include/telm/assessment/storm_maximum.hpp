// The greatest value of a response within its duration, which may be a storm, a vibration test or an
// earthquake: its distribution, its most probable value, and any fractile, each to a tolerance on the value.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "telm/assessment/detail/maximum_study.hpp"
#include "telm/assessment/detail/rice_tail.hpp"
#include "telm/assessment/inverse_design.hpp"
#include "telm/assessment/long_term.hpp"
#include "telm/assessment/maximum_result.hpp"

namespace telm {
namespace detail {

inline void check_options(std::string_view function, const MaximumOptions& options) {
  check_options(function, options.sampling);
  check(options.tolerance > 0 && options.tolerance < 1, function, "tolerance", options.tolerance,
        "between 0 and 1: 2% is written 0.02");
  for (const double p : options.fractiles)
    check(p > 0 && p < 1, function, "a fractile", p, "between 0 and 1: 90% is written 0.9");
}

/// Puts the result of storm_maximum together, from plain maxima and from searches for the rare fractiles.
class MaximumAnalysis {
 public:
  MaximumAnalysis(const StormPieces& pieces, MaximumOptions options)
      : options_(std::move(options)),
        side_(options_.lower_side && options_.sampling.barrier == Barrier::one_sided ? -1 : 1),
        study_(pieces, options_.sampling, side_, false, options_.tolerance),
        model_(pieces.model) {
    if (is_steady(model_.response.excitation())) rice_ = RiceTail::of(model_);
  }

  [[nodiscard]] StormMaximum run() && {
    constexpr double fewest_beyond = 30;  // With fewer, the width of an interval is itself too uncertain.
    std::vector<double> plain = wanted();
    std::erase_if(plain, [&](double p) { return is_rare(p); });
    double fewest = 0;
    for (const double p : plain) fewest = std::max(fewest, study_.samples_for(p, fewest_beyond));
    found_.status = study_.run(fewest, [&] {
      double worst = 0;
      for (Index q = 0; q < study_.columns(); ++q) {
        for (const double p : plain) worst = std::max(worst, study_.excess(q, study_.fractile(q, p)));
      }
      return worst;
    });
    if (study_.samples() == 0) throw UnsolvedStep("no history of the first block could be solved");
    found_.cost = study_.cost();
    found_.pieces = study_.pieces().count;
    found_.diverged = study_.diverged();
    found_.numerics = study_.numerics();
    for (const std::string& doubt : study_.doubts(plain.empty() ? most_probable : std::ranges::max(plain)))
      distrust(doubt);
    for (Index q = 0; q < study_.columns(); ++q) found_.quantities.push_back(maximum_of(q));
    return std::move(found_);
  }

 private:
  static constexpr double most_probable = 1 / std::numbers::e;

  /// Returns the fractiles that were asked for, and last that of the most probable value.
  [[nodiscard]] std::vector<double> wanted() const {
    std::vector<double> all = options_.fractiles;
    all.push_back(most_probable);
    return all;
  }

  [[nodiscard]] double duration() const { return study_.pieces().count * study_.numerics().duration; }

  [[nodiscard]] bool is_rare(double probability) const {
    return study_.tail(probability) < MaximumStudy::least_tail;
  }

  void distrust(const std::string& reason) {
    if (found_.status != SamplingStatus::cancelled) found_.status = SamplingStatus::unreliable;
    found_.notes.push_back(reason);
  }

  [[nodiscard]] std::optional<double> by_rice(Index q, double probability) const {
    if (!rice_ || probability == 0) return std::nullopt;
    const auto is_too_low = [&](double level) {
      const SafeInterval safe = options_.sampling.barrier == Barrier::two_sided ? SafeInterval{-level, level}
                                : side_ > 0                                     ? SafeInterval{.upper = level}
                                            : SafeInterval{.lower = -level};
      return rice_->rate(q, safe) * duration() > -std::log(probability);
    };
    if (!is_too_low(-rice_->reach())) return std::nullopt;  // The duration holds too few cycles.
    return side_ * bisect(-rice_->reach(), rice_->reach(), is_too_low);
  }

  [[nodiscard]] MaximumValue signed_value(Index q, double probability, const FractileEstimate& size) const {
    return {probability, side_ * size.value,
            side_ > 0 ? std::array{size.low, size.high} : std::array{-size.high, -size.low},
            by_rice(q, probability)};
  }

  static MaximumValue no_value_at(double probability) {
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    return {probability, none, {none, none}};
  }

  /// The answers of one search by the samplers of rare events.
  struct Search {
    std::vector<MaximumValue> values;
    SamplingStatus status = SamplingStatus::converged;

    void add(const MaximumValue& value, SamplingStatus own) {
      values.push_back(value);
      if (status == SamplingStatus::converged) status = own;
    }
  };

  /// In a steady storm a fractile is a return value, and all of them share their samples.
  Search search_as_return_values(const LoadState& brief, Index q, const std::vector<double>& probabilities,
                                 const SamplingOptions& sampling) {
    LongTermOptions options{.return_periods = {},
                            .lower_side = side_ < 0,
                            .sampling = sampling,
                            .method = LongTermMethod::sampling};
    for (const double p : probabilities)
      options.return_periods.push_back(-duration() / std::log(p) / seconds_a_year);
    const LongTermExtremes extremes =
        long_term_extremes({{1, with_one_quantity(brief.response, q)}}, options);
    found_.cost += extremes.cost;
    Search search;
    for (const ReturnValue& one : extremes.return_values)
      search.add({probabilities[search.values.size()], one.value, one.interval}, one.status);
    return search;
  }

  Search search_as_thresholds(Index q, const std::vector<double>& probabilities,
                              const SamplingOptions& sampling) {
    Search search;
    for (const double p : probabilities) {
      const auto search_on = [&](const auto& any) {
        return search_threshold(with_one_quantity(any, q), 1 - p, {.start = side_, .sampling = sampling});
      };
      const DesignValue design = model_.random ? search_on(*model_.random) : search_on(model_.response);
      found_.cost += design.cost;
      search.add(design.message.empty() ? MaximumValue{p, design.value, design.interval} : no_value_at(p),
                 design.status);
      if (!design.message.empty())
        distrust("The " + to_text(100 * p) + "% value was not found: " + design.message + '.');
    }
    return search;
  }

  /// The samplers of rare events take the side from the sign of the threshold, so they cannot search here.
  std::vector<MaximumValue> not_found(const std::vector<double>& probabilities) {
    std::vector<MaximumValue> values;
    values.reserve(probabilities.size());
    for (const double p : probabilities) values.push_back(no_value_at(p));
    distrust(
        "A rare fractile of a maximum below 0, or of a minimum above 0, was not found: measure the response "
        "from its mean.");
    return values;
  }

  /// Searches for the rare fractiles, more precisely until they meet the tolerance.
  std::vector<MaximumValue> rare_values(Index q, const std::vector<double>& probabilities) {
    constexpr int most_searches = 3;
    constexpr double loosest_cov = 0.1;
    constexpr double margin = 0.7;
    if (!probabilities.empty() && study_.fractile(q, 0.5).value <= 0) return not_found(probabilities);
    SamplingOptions sampling = options_.sampling;
    sampling.cov = std::min(cov_for_tolerance * options_.tolerance, loosest_cov);
    Search search;
    for (int count = 0; count < most_searches && !probabilities.empty(); ++count) {
      const std::optional<LoadState>& brief = study_.pieces().brief;
      search = brief ? search_as_return_values(*brief, q, probabilities, sampling)
                     : search_as_thresholds(q, probabilities, sampling);
      double excess = 0;
      for (const MaximumValue& one : search.values)
        excess = std::fmax(
            excess, (one.interval[1] - one.interval[0]) / (2 * options_.tolerance * std::abs(one.value)));
      if (excess <= 1 && search.status == SamplingStatus::budget_spent)
        search.status = SamplingStatus::converged;
      if (search.status != SamplingStatus::converged || excess <= 1) break;
      search.status = SamplingStatus::budget_spent;
      sampling.cov *= margin / excess;
    }
    if (found_.converged()) found_.status = search.status;
    for (MaximumValue& one : search.values) one.rice = by_rice(q, one.probability);
    return search.values;
  }

  /// Returns the model with one quantity, and with only that one's overshoot in its numerics.
  static AnyResponse with_one_quantity(const AnyResponse& response, Index q) {
    Stepping stepping = response.stepping();
    Numerics numerics = *stepping.numerics;
    if (numerics.overshoot.size() > 0) numerics.overshoot = Vector(numerics.overshoot.segment(q, 1));
    stepping.numerics = std::make_shared<const Numerics>(numerics);
    return with_some_quantities(response, q, 1).with_stepping(stepping);
  }

  static RandomResponse<AnyResponse> with_one_quantity(const RandomResponse<AnyResponse>& random, Index q) {
    return {random.parameters(),
            [random, q](const Vector& theta) { return with_one_quantity(random.at(theta), q); }};
  }

  QuantityMaximum maximum_of(Index q) {
    constexpr double fewest_shown = 10;  // Histories beyond a fractile, or whole storms for the mean.
    const auto samples = static_cast<double>(study_.samples());
    std::vector<double> rare = wanted();
    std::erase_if(rare, [&](double p) { return !is_rare(p); });
    const std::vector<MaximumValue> searched = rare_values(q, rare);
    QuantityMaximum maximum;
    std::size_t next = 0;
    for (const double p : wanted())
      maximum.fractiles.push_back(is_rare(p) ? searched[next++] : signed_value(q, p, study_.fractile(q, p)));
    maximum.most_probable = maximum.fractiles.back();
    maximum.fractiles.pop_back();
    if (samples >= fewest_shown * study_.pieces().count) maximum.mean = signed_value(q, 0, study_.mean(q));
    for (const double p :
         {0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999}) {
      if (samples >= study_.samples_for(p, fewest_shown))
        maximum.distribution.push_back(signed_value(q, p, study_.fractile(q, p)));
    }
    return maximum;
  }

  MaximumOptions options_;
  double side_;
  MaximumStudy study_;
  LoadState model_;
  std::optional<RiceTail> rice_;
  StormMaximum found_;
};

}  // namespace detail

/// Estimates the maximum of each quantity within the response's duration, from plain histories. A long steady
/// load is cut into independent pieces, so that a history need not last for all of it. Fractiles far in the
/// tail are found by the samplers of rare events. Throws InvalidArgument for bad options, and if nothing is
/// random.
///
///     const StormMaximum storm = storm_maximum(tension, {.fractiles = {0.9}, .tolerance = 0.01});
///     const double design_tension = storm.quantities[0].fractiles[0].value;
template <FixedOrRandomResponse R>
StormMaximum storm_maximum(const R& response, const MaximumOptions& options = {}) {
  detail::check_options("storm_maximum", options);
  detail::check(response.variables() > 0, "storm_maximum", "nothing is random, so there is only one history");
  return detail::MaximumAnalysis(detail::pieces_of(load_state(1, response)), options).run();
}

}  // namespace telm
