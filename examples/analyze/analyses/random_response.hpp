// The problem as a random structure.
#pragma once

#include <telm/tels/random_response.hpp>

#include "analyses/analysis.hpp"

namespace analyze {

inline telm::RandomResponse<telm::AnyResponse> random_response(const Problem& problem) {
  return {*problem.random.variables,
          [kept = std::make_shared<const Problem>(problem)](const Vector& parameters) {
            return response_at(*kept, parameters);
          }};
}

}  // namespace analyze
