// What a law costs as a formula, beside the same law built in. Both are in an AnyStructure, as in the
// command.
#include <string>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/ratios.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/evaluator.hpp"

namespace formula_benchmark {

using namespace telm;

/// A chain of equal masses and laws under 12 s of white noise.
AnyResponse chain_of(const AnyLaw& law, Index masses) {
  std::vector<AnyElement> elements;
  for (Index i = 0; i < masses; ++i) elements.push_back({law, storey_drift(i).displacement});
  const double share = 1 / static_cast<double>(masses);
  return support::any_response(
      {.mass = Vector(Vector::Constant(masses, 3e5 * share)), .damping = 1.5e5 * share}, elements,
      support::white_ground(1, 0.02, 12), {displacement(0)});
}

Matrix normals_for(const AnyResponse& response) {
  Matrix u(batch_width, response.variables());
  RandomStream(0).fill_normals(0, u);
  return u;
}

ratios::Work one_history(const AnyResponse& response, bool with_gradient) {
  return {"one", [evaluator = Evaluator(response), u = Vector(normals_for(response).row(0)),
                  gradient = Vector(response.variables()), with_gradient]() mutable {
            return with_gradient ? evaluator.value_and_gradient(u, gradient) : evaluator.value(u);
          }};
}

ratios::Work in_lanes(const AnyResponse& response) {
  return {"lanes", [batch = Batch(response), u = normals_for(response),
                    x = Matrix(batch_width, response.time().points())]() mutable { batch.run(u, x); }};
}

const ratios::Suite formulas("formulas", [](ratios::Table& table) {
  const BoucWen built_in({.stiffness = 2.1e7, .alpha = 0.1, .exponent = 3, .gamma = 18.5929, .eta = 18.5929});
  const LawProgram typed(
      {.force = "alpha*k*d + (1 - alpha)*k*z",
       .states = {{"z", "v - abs(z)^n * (gamma*abs(v)*sign(z) + eta*v)"}},
       .parameters = {{"k", 2.1e7}, {"alpha", 0.1}, {"n", 3}, {"gamma", 18.5929}, {"eta", 18.5929}}});
  for (const Index masses : {1, 10}) {
    const AnyResponse own = chain_of(formula_law(typed), masses);
    const AnyResponse twin = chain_of(built_in, masses);
    const std::string name = masses == 1 ? "Bouc-Wen, typed / built in" : "ten storeys, typed / built in";
    const Vector u = normals_for(own).row(0);
    table.agree(name + ": the same history", own.history(u).norm(), twin.history(u).norm(), 1e-4);
    const ratios::Target target = ratios::at_most(2.5);
    table.time_ratio(name + ": histories in lanes", in_lanes(own), in_lanes(twin), target);
    table.time_ratio(name + ": one history", one_history(own, false), one_history(twin, false), target);
    table.time_ratio(name + ": with its gradient", one_history(own, true), one_history(twin, true), target);
    const ratios::Work warm = in_lanes(own);
    warm.run();
    table.count(name + ": allocations in a batch", ratios::heap(warm).allocations, ratios::at_most(0));
  }
});

}  // namespace formula_benchmark
