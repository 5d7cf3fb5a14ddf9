// A response states the physics; these functions choose the step, the harmonics and the lead-in that stand
// for it. Every sampler calls them. Call them yourself to put TELM or linear theory on the same footing.
#pragma once

#include <memory>

#include "telm/sampling/detail/numerics/discretised.hpp"
#include "telm/sampling/numerics_options.hpp"
#include "telm/uncertain/random_response.hpp"

#ifdef TELM_SEPARATE_COMPILATION
namespace telm::detail {
Numerics numerics_of(const AnyResponse&, const NumericsOptions&);
}  // namespace telm::detail
#else
#include "telm/sampling/detail/numerics/choice.hpp"
#endif

namespace telm {
namespace detail {

inline AnyResponse as_any(const AnyResponse& response) { return response; }
inline RandomResponse<AnyResponse> as_any(const RandomResponse<AnyResponse>& random) { return random; }
template <StructuredResponse R>
RandomResponse<AnyResponse> as_any(const RandomResponse<R>& random) {
  return {random.parameters(), [random](const Vector& theta) { return AnyResponse(random.at(theta)); }};
}

inline RandomResponse<AnyResponse> discretised(const RandomResponse<AnyResponse>& random,
                                               const std::shared_ptr<const Numerics>& numerics) {
  return {random.parameters(),
          [random, numerics](const Vector& theta) { return discretised(random.at(theta), numerics); }};
}

}  // namespace detail

/// The numerics at which the response is that of the continuous model, as its Stepping allows. The given step
/// is only ever halved, and given harmonics only added to. It costs some hundreds of plain histories, of a
/// random structure at its medians.
template <FixedOrRandomResponse R>
Numerics choose_numerics(const R& response, const NumericsOptions& options = {}) {
  return detail::numerics_of(detail::median_of(response), options);
}

/// The response on the grid of these numerics, which begins with their lead-in. It is an AnyResponse, or a
/// RandomResponse of one.
template <FixedOrRandomResponse R>
auto with_numerics(const R& response, const Numerics& numerics) {
  return detail::discretised(detail::as_any(response), std::make_shared<const Numerics>(numerics));
}

/// The response with the numerics that choose_numerics finds, unless it has some already.
template <FixedOrRandomResponse R>
auto resolved(const R& response, const NumericsOptions& options = {}) {
  if (const std::shared_ptr<const Numerics> own = detail::median_of(response).stepping().numerics) {
    detail::check(own->overshoot.size() == 0 ||
                      own->overshoot.size() == std::ssize(detail::median_of(response).quantities()),
                  "resolved", "the response's numerics were chosen for other quantities");
    return detail::as_any(response);
  }
  return with_numerics(response, choose_numerics(response, options));
}

}  // namespace telm
