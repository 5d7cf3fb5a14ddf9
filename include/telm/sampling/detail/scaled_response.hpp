// A fixed or a random structure under its load at any intensity, as fragility curves need it. The intensity
// is a factor on the random part of the load; the mean load stays as it is.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "telm/excitation/scaled.hpp"
#include "telm/sampling/detail/passage.hpp"
#include "telm/sampling/sampled_response.hpp"

namespace telm::detail {

/// Returns the response with the random part of its load multiplied by `scale`.
inline AnyResponse intensified(const AnyResponse& response, double scale) {
  return response.with_excitation(Intensified(response.excitation(), scale));
}

template <ResponseModel R>
RandomResponse<AnyResponse> intensified(const RandomResponse<R>& random, double scale) {
  return {random.parameters(),
          [random, scale](const Vector& theta) { return intensified(random.at(theta), scale); }};
}

/// A function that returns the response at an intensity, as the samplers see it.
using ScaledResponses = std::function<SampledResponse(double scale)>;

/// Returns the response as a function of the intensity. It throws InvalidArgument, in the name of `function`,
/// if the load is not random or is translated to a non-Gaussian one.
template <FixedOrRandomResponse R>
ScaledResponses scaled_responses(std::string_view function, const R& response) {
  check(median_of(response).variables() > 0, function, "it needs a random load to scale");
  for (const Action& action : median_of(response).actions())
    check(!action.translation || action.translation->is_square(), function,
          "a scale would change the shape of a translated load");
  return [response](double scale) { return sampled(intensified(response, scale)); };
}

/// A function that samples a passage at one intensity. The last result is that of the passage's last level,
/// and any before it are those of lower levels that were found on the way. Each call uses what earlier calls
/// have learnt.
using ScaledSampler = std::function<std::vector<SampledProbability>(double scale, const Passage& passage,
                                                                    const SamplingOptions& options)>;

}  // namespace telm::detail
