// Plain Monte Carlo on a response, with statistics that are summed as the samples stream by: memory does not
// grow with their number.
#pragma once

#include "telm/core/random.hpp"
#include "telm/sampling/detail/histories.hpp"
#include "telm/sampling/options.hpp"
#include "telm/sampling/statistics.hpp"

#ifdef TELM_SEPARATE_COMPILATION
namespace telm::detail {
MonteCarloResult stream_samples(const HistorySource&, const MonteCarloOptions&);
}  // namespace telm::detail
#else
#include "telm/sampling/detail/stream_samples.hpp"
#endif

namespace telm {

/// Of a random structure it throws InvalidArgument, with the parameters, if a sample has no structure.
template <FixedOrRandomResponse R>
MonteCarloResult monte_carlo(const R& response, const MonteCarloOptions& options = {}) {
  return detail::stream_samples(detail::source_of(response), options);
}

}  // namespace telm
