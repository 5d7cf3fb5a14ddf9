// A response at a time step that is fine enough, for histories and design points, which stay on their grid.
#pragma once

#include <algorithm>

#include "telm/excitation/step_warnings.hpp"
#include "telm/sampling/probability.hpp"

namespace telm {

/// The response at its own step, or at that halved as often as choose_numerics finds it needs, up to
/// `most_steps`. It is an AnyResponse, or a RandomResponse of one. The choice does not depend on the options.
template <FixedOrRandomResponse R>
auto with_automatic_step(const R& response, const VectorInput& thresholds,
                         const SamplingOptions& options = {}, Index most_steps = 200'000) {
  detail::check_options("with_automatic_step", options);
  const AnyResponse median = detail::median_of(response);
  const AnyResponse from_rest =
      median.with_stepping({.scheme = median.stepping().scheme, .start = Start::rest});
  const Numerics numerics =
      choose_numerics(from_rest, {.thresholds = {thresholds.values.begin(), thresholds.values.end()},
                                  .most_steps = std::max(most_steps, median.time().steps())});
  auto finer = detail::as_any(response);
  while (finer.time().step() > 1.5 * numerics.step && 2 * finer.time().steps() <= most_steps)
    finer = at_half_step(finer);
  return finer;
}

}  // namespace telm
