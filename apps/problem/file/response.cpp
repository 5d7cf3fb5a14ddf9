// The one place where time stepping is compiled. Every analysis sees it through an AnyResponse.
#include "problem/file/response.hpp"

#include <telm/dynamics/reduction.hpp>
#include <telm/sampling/numerics.hpp>

#include <utility>
#include "problem/file/read.hpp"

namespace analyze {
namespace {

telm::AnyResponse built(const Problem& problem, const StructureModel& structure,
                        telm::Loading<telm::AnyExcitation> loading, const Vector& parameters,
                        const telm::Stepping& stepping) {
  std::vector<telm::Quantity> quantities;
  quantities.reserve(problem.responses.size());
  for (const ResponseSpec& response : problem.responses) quantities.push_back(response.quantity);
  if (structure.reduction) {
    for (telm::Quantity& quantity : quantities) quantity = (*structure.reduction)(quantity);
    for (telm::Action& action : loading.actions) action = (*structure.reduction)(action);
  }
  return telm::Response(structure(problem.random.factors(parameters)), loading, quantities, stepping);
}

}  // namespace

telm::AnyResponse response_at(const Problem& problem, const Vector& parameters) {
  telm::Stepping stepping = problem.settings.stepping;
  if (!problem.structure.varies && !problem.loading_varies)
    return built(problem, problem.structure, problem.loading, parameters, stepping);
  Draw draw = problem.random.draw(parameters);
  const Value root = Value(*problem.document).under(&draw);
  Sources sources = problem.sources;
  try {
    StructureModel structure =
        problem.structure.varies ? read_structure(root, problem.random, sources) : problem.structure;
    structure.reduction = problem.structure.reduction;
    if (!problem.loading_varies) return built(problem, structure, problem.loading, parameters, stepping);
    const std::shared_ptr<const telm::Numerics> numerics = std::exchange(stepping.numerics, nullptr);
    const telm::AnyResponse response =
        built(problem, structure, read_loading(root, structure.dofs(), problem.first_load.time(), sources),
              parameters, stepping);
    return numerics ? telm::with_numerics(response, *numerics) : response;
  } catch (const BadInput& error) {
    throw telm::InvalidArgument(error.what());
  }
}

telm::Numerics numerics_for(const Problem& problem, telm::NumericsOptions options) {
  options.most_steps = problem.most_steps();
  return telm::choose_numerics(response_at(problem, problem.random.mean), options);
}

Problem with_numerics(Problem problem, const telm::Numerics& numerics) {
  const telm::AnyResponse response = telm::with_numerics(response_at(problem, problem.random.mean), numerics);
  problem.loading.excitation = response.excitation();
  for (std::size_t c = 0; c < problem.loading.actions.size(); ++c)
    problem.loading.actions[c].translation = response.actions()[c].translation;
  problem.settings.stepping = response.stepping();
  return problem;
}

}  // namespace analyze
