// What a time step of the IMK law costs beside one of the bilinear law. Both are in an AnyStructure, as in
// the command, and are shaken to about five times their yield deformation.
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/ratios.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/evaluator.hpp"

namespace imk_benchmark {

using namespace telm;

/// A building of equal storeys with a period of about 1 s, under 20 s of white noise.
AnyResponse building_of(const AnyLaw& law, Index storeys) {
  std::vector<AnyElement> elements;
  for (Index i = 0; i < storeys; ++i) elements.push_back({law, storey_drift(i).displacement});
  const double mass = 2.25 / std::pow(static_cast<double>(storeys) + 0.5, 2);
  return support::any_response({.mass = Vector(Vector::Constant(storeys, mass)), .damping = 0.6 * mass},
                               elements, support::white_ground(0.04 * static_cast<double>(storeys), 0.01, 20),
                               {displacement(0)});
}

/// The histories of one batch, one history, and one history with its gradient.
std::vector<ratios::Work> works_of(const AnyResponse& response) {
  Matrix u(batch_width, response.variables());
  RandomStream(0).fill_normals(0, u);
  const Vector one = u.row(0);
  return {{"histories in lanes",
           [batch = Batch(response), u, x = Matrix(batch_width, response.time().points())]() mutable {
             batch.run(u, x);
           }},
          {"one history", [evaluator = Evaluator(response), one]() mutable { return evaluator.value(one); }},
          {"with its gradient", [evaluator = Evaluator(response), one, gradient = one]() mutable {
             return evaluator.value_and_gradient(one, gradient);
           }}};
}

const ratios::Suite imk("imk", [](ratios::Table& table) {
  using enum Imk::Hysteresis;
  for (const Index storeys : {1, 4}) {
    const std::vector<ratios::Work> plain = works_of(building_of(Bilinear({40, 0.04, 0.05}), storeys));
    for (const auto& [name, hysteresis] :
         {std::pair{"bilinear", bilinear}, {"peak-oriented", peak_oriented}, {"pinched", pinched}}) {
      const Imk law({hysteresis, 40, {2, 1.15, 0.2, 0.6, 0.3, 1.0}, {}, 6.0, 0.4, 0.5});
      const std::vector<ratios::Work> own = works_of(building_of(law, storeys));
      const std::string label =
          (storeys == 1 ? "" : "four storeys, ") + std::string(name) + " IMK / bilinear: ";
      table.time_ratio(label + own[0].name, own[0], plain[0], ratios::at_most(4));
      table.time_ratio(label + own[1].name, own[1], plain[1], ratios::at_most(4));
      table.time_ratio(label + own[2].name, own[2], plain[2]);
      table.count(label + "allocations in a batch", ratios::heap(own[0]).allocations, ratios::at_most(0));
    }
  }
});

}  // namespace imk_benchmark
