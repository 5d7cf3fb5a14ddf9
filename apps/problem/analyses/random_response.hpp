// The problem as a random structure.
#pragma once

#include <telm/uncertain/random_response.hpp>

#include "problem/analyses/analysis.hpp"

namespace analyze {

inline telm::RandomResponse<telm::AnyResponse> random_response(const Problem& problem) {
  return {*problem.random.variables,
          [kept = std::make_shared<const Problem>(problem)](const Vector& parameters) {
            return response_at(*kept, parameters);
          }};
}

/// What `analysis` gives for the problem's structure, be it fixed or random.
template <std::invocable<telm::AnyResponse> Analysis>
auto on_structure(const Problem& problem, const Analysis& analysis) {
  return problem.has_random_structure() ? analysis(random_response(problem))
                                        : analysis(response_at(problem, {}));
}

}  // namespace analyze
