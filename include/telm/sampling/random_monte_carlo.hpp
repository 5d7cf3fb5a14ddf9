// Plain Monte Carlo on a random structure. Each sample has a structure of its own, so samples run one at a
// time and not in SIMD lanes.
#pragma once

#include <functional>
#include <limits>

#include "telm/sampling/monte_carlo.hpp"
#include "telm/tels/random_response.hpp"

namespace telm {
namespace detail {

/// The structure of a sample; see farthest_structure.
template <ResponseModel R>
R sampled_structure(const RandomResponse<R>& random, const Vector& u) {
  try {
    return random.at(random.parameters_at(u));
  } catch (const InvalidArgument& error) {
    if (u.head(random.parameters().size()).cwiseAbs().maxCoeff() > farthest_structure)
      throw StepFailure(error.what());
    throw;
  }
}

template <ResponseModel R>
std::function<Histories()> histories_of(const RandomResponse<R>& random) {
  return [random] {
    return [random](ConstMatrixRef u, MatrixRef x) {
      Vector sample;
      for (Index row = 0; row < u.rows(); ++row) {
        sample = u.row(row);
        try {
          const Matrix history = history_until_runaway(sampled_structure(random, sample),
                                                       sample.tail(random.median().variables()));
          x.row(row) = Eigen::Map<const Eigen::RowVectorXd>(history.data(), history.size());
        } catch (const StepFailure&) {
          x.row(row).setConstant(std::numeric_limits<double>::quiet_NaN());
        }
      }
    };
  };
}

template <ResponseModel R>
HistorySource source_of(const RandomResponse<R>& random) {
  return {histories_of(random), random.variables(), random.time()};
}

}  // namespace detail

/// Throws InvalidArgument, with the parameters, if a sample has no structure.
template <ResponseModel R>
MonteCarloResult monte_carlo(const RandomResponse<R>& random, const MonteCarloOptions& options = {}) {
  return detail::stream_samples(
      detail::histories_of(random), random.variables(),
      detail::checked_sums(random.time(), std::ssize(random.median().quantities()), options), options);
}

}  // namespace telm
