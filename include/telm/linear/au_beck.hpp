// First passage of linear responses, stationary or not, by Au and Beck's sampler. Failure is a union of
// half-spaces in u, so a few hundred samples give the probability however small it is.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <ostream>
#include <vector>

#include "telm/core/estimate.hpp"
#include "telm/linear/half_space_union.hpp"

namespace telm {

/// The precision and the budget of Au and Beck's sampler.
struct AuBeckOptions {
  double cov = 0.03;  ///< Stops when the standard error <= cov * probability, after at least 100 samples.
  Index max_samples = 20'000;
  std::uint64_t seed = 0;
  Index first_point = 0;                 ///< Only the time points from this one are watched,
  std::optional<Index> last_point = {};  ///< up to this one or to the end.
};

/// First passage of a linear system, with its sampling error.
struct AuBeckEstimate : Estimate {
  bool reached_cov = false;  ///< If not, it stopped at max_samples.

  friend std::ostream& operator<<(std::ostream& out, const AuBeckEstimate& estimate) {
    return out << static_cast<const Estimate&>(estimate)
               << (estimate.reached_cov ? "" : ", short of the c.o.v. asked for");
  }
};

namespace detail {

inline AuBeckEstimate exact_estimate(double probability) {
  return {{probability, 0, {probability, probability}, 0}, true};
}

inline void check_au_beck_options(std::string_view function, const AuBeckOptions& options,
                                  const TimeGrid& time) {
  check_positive(function, "cov", options.cov);
  check_count(function, "max_samples", options.max_samples, 2);
  const Index last =
      check_index(function, "last_point", options.last_point.value_or(time.steps()), time.points());
  check_index(function, "first_point", options.first_point, last + 1);
}

/// Two excitations count as one if they give the same load for one random u.
inline void check_same_excitation(std::string_view function, const AnyExcitation& one,
                                  const AnyExcitation& other) {
  constexpr std::string_view reason = "all the responses must be under the same excitation";
  check(one.time() == other.time() && one.variables() == other.variables() &&
            one.components() == other.components(),
        function, reason);
  const Vector u = RandomStream(0).normals(0, one.variables());
  Matrix load(one.time().points(), one.components());
  Matrix difference = load;
  one.apply(u, load);
  other.apply(u, difference);
  difference -= load;
  check(difference.squaredNorm() <= 1e-18 * load.squaredNorm(), function, reason);
}

}  // namespace detail

/// The probability that any of several responses to one excitation leaves its interval at some time point.
inline AuBeckEstimate au_beck_first_passage(const std::vector<LinearBarrier>& barriers,
                                            const AuBeckOptions& options = {}) {
  constexpr std::string_view name = "au_beck_first_passage";
  detail::check_count(name, "the number of barriers", std::ssize(barriers));
  const AnyExcitation& excitation = barriers.front().response.excitation();
  detail::check_au_beck_options(name, options, excitation.time());
  for (const LinearBarrier& barrier : barriers) {
    detail::check_interval(name, barrier.safe);
    detail::check_same_excitation(name, excitation, barrier.response.excitation());
    if (barrier.safe.lower == barrier.safe.upper) return detail::exact_estimate(1);
  }
  detail::HalfSpaceUnion events(barriers, options.first_point,
                                options.last_point.value_or(excitation.time().steps()), options.seed);
  const double least = events.likeliest();
  if (least == 1 || events.size() <= 1) return detail::exact_estimate(least);

  AuBeckEstimate estimate;
  double mean = 0;
  double squares = 0;
  while (!estimate.reached_cov && estimate.samples < options.max_samples) {
    const double guess = std::min(events.total() * mean, 1.0);
    const double change = events.sample(static_cast<std::uint64_t>(estimate.samples), guess) - mean;
    const double count = static_cast<double>(++estimate.samples);
    mean += change / count;
    squares += change * change * (count - 1) / count;
    if (estimate.samples < std::min<Index>(100, options.max_samples) || mean == 0) continue;
    estimate.cov = std::sqrt(squares / (count * (count - 1))) / mean;
    estimate.reached_cov = estimate.cov <= options.cov;
  }
  const double probability = events.total() * mean;
  estimate.probability = std::clamp(probability, least, 1.0);
  if (mean == 0) return estimate;
  if (!events.seen_safe() && estimate.samples >= 100) {  // Plain sampling knows better: the rule of three.
    estimate.probability = 1;
    estimate.interval = {std::max(1 - 3 / static_cast<double>(estimate.samples), least), 1};
    return estimate;
  }
  const double factor = std::exp(1.96 * estimate.cov);
  estimate.interval = {std::clamp(probability / factor, least, 1.0),
                       std::clamp(probability * factor, least, 1.0)};
  return estimate;
}

/// One barrier, or two of any heights.
inline AuBeckEstimate au_beck_first_passage(const GaussianResponse& response, const SafeInterval& safe,
                                            const AuBeckOptions& options = {}) {
  return au_beck_first_passage(std::vector<LinearBarrier>{{response, safe}}, options);
}

}  // namespace telm
