// The long term as a table of sea or wind states, each of which holds for a share of the time.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <vector>

#include "telm/assessment/detail/settled_histories.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/sampling/numerics.hpp"

namespace telm {

/// The structure under one steady load. Its duration is only how long a sample runs.
struct LoadState {
  double share;
  AnyResponse response;
  /// Where there are random parameters. `response` is then the structure at their medians.
  std::optional<RandomResponse<AnyResponse>> random = {};
};

/// The state of a fixed or a random structure. Rates and damages are means over the random parameters.
template <FixedOrRandomResponse R>
LoadState load_state(double share, const R& response) {
  if constexpr (ResponseModel<R>) {
    return {share, response};
  } else {
    return {share, response.median(), detail::as_any(response)};
  }
}

namespace detail {

/// Tables are rounded, so their shares may miss 1 by a thousandth.
inline void check_shares(std::string_view function, const std::vector<double>& shares) {
  check_count(function, "the number of states", std::ssize(shares));
  double sum = 0;
  for (const double share : shares) sum += check_non_negative(function, "a share of time", share);
  if (std::abs(sum - 1) <= 1.000001e-3) return;
  refuse(function, "the shares of time sum to " + to_text(sum) + ", but must sum to 1" +
                       (std::abs(sum - 100) < 1 ? ": 5% is written 0.05"
                        : sum < 1               ? ": add a state for the rest of the time"
                                                : ""));
}

template <class State>
void check_shares_of(std::string_view function, const std::vector<State>& states) {
  std::vector<double> shares;
  shares.reserve(states.size());
  for (const State& state : states) shares.push_back(state.share);
  check_shares(function, shares);
}

inline void check_states(std::string_view function, const std::vector<LoadState>& states,
                         std::optional<double> settling_time) {
  check_shares_of(function, states);
  for (const LoadState& state : states) {
    const Index first = settled_point(function, state.response, settling_time);
    check(is_steady_from(state.response.excitation(), first), function,
          "the load of a state must be stationary after the settling time of " +
              to_text(state.response.time().at(first), 4) + ", but its envelope or its mean still changes");
    check_size(function, "each state's quantities", std::ssize(state.response.quantities()),
               std::ssize(states.front().response.quantities()));
  }
}

}  // namespace detail
}  // namespace telm
