// The one place where time stepping is compiled. Every analysis sees it through an AnyResponse.
#include "problem/file/response.hpp"

#include <telm/dynamics/reduction.hpp>

#include "problem/file/read.hpp"

namespace analyze {
namespace {

telm::AnyResponse built(const Problem& problem, const StructureModel& structure,
                        telm::Loading<telm::AnyExcitation> loading, const Vector& parameters) {
  std::vector<telm::Quantity> quantities;
  quantities.reserve(problem.responses.size());
  for (const ResponseSpec& response : problem.responses) quantities.push_back(response.quantity);
  if (structure.reduction) {
    for (telm::Quantity& quantity : quantities) quantity = (*structure.reduction)(quantity);
    for (telm::Action& action : loading.actions) action = (*structure.reduction)(action);
  }
  return telm::Response(structure(problem.random.factors(parameters)), loading, quantities,
                        problem.settings.stepping);
}

}  // namespace

telm::AnyResponse response_at(const Problem& problem, const Vector& parameters) {
  if (!problem.structure.varies && !problem.loading_varies)
    return built(problem, problem.structure, problem.loading, parameters);
  Draw draw = problem.random.draw(parameters);
  const Value root = Value(*problem.document).under(&draw);
  Sources sources = problem.sources;
  try {
    StructureModel structure =
        problem.structure.varies ? read_structure(root, problem.random, sources) : problem.structure;
    structure.reduction = problem.structure.reduction;
    return built(problem, structure,
                 problem.loading_varies ? read_loading(root, structure.dofs(), problem.time(), sources)
                                        : problem.loading,
                 parameters);
  } catch (const BadInput& error) {
    throw telm::InvalidArgument(error.what());
  }
}

}  // namespace analyze
