// The one place where time stepping is compiled. Every analysis sees it through an AnyResponse.
#include "problem/file/response.hpp"

namespace analyze {

telm::AnyResponse response_at(const Problem& problem, const Vector& parameters) {
  std::vector<telm::Quantity> quantities;
  quantities.reserve(problem.responses.size());
  for (const ResponseSpec& response : problem.responses) quantities.push_back(response.quantity);
  return telm::Response(problem.structure(parameters), problem.loading, quantities,
                        problem.settings.stepping);
}

}  // namespace analyze
