// Friction as engineers model it: a spring that yields almost at once, or a damper of a small exponent.
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"

namespace stick_slip_test {

using namespace telm;
using support::any_response;
using support::white_ground;

AnyLaw cornered(double force, double yield) {
  return Bilinear({.stiffness = force / yield, .yield_deformation = yield});
}

AnyLaw smooth(double force, double yield) {
  return BoucWen::from_yield({.stiffness = force / yield, .yield_deformation = yield, .exponent = 2});
}

AnyLaw flag(double force, double yield) {
  return FlagShaped({.stiffness = force / yield, .yield_deformation = yield, .beta = 0.7});
}

AnyLaw damper(double force, double exponent) {
  return PowerLawDamper({.coefficient = force, .exponent = exponent});
}

/// A shear building with such a device in each storey.
AnyResponse braced(AnyLaw (*device)(double, double), double parameter, Index storeys) {
  std::vector<AnyElement> elements;
  for (Index i = 0; i < storeys; ++i) {
    const Weights drift = storey_drift(i).displacement;
    elements.push_back({LinearSpring({.stiffness = 300}), drift});
    elements.push_back({device(0.6 * static_cast<double>(storeys - i), parameter), drift});
  }
  return any_response({.mass = Matrix(Matrix::Identity(storeys, storeys)), .damping = 0.1}, elements,
                      white_ground(0.05, 0.02, 3), {displacement(storeys - 1)});
}

Matrix loads(const AnyResponse& response, Index count) {
  Matrix u(count, response.variables());
  RandomStream(2).fill_normals(0, u);
  return u;
}

TEST_CASE("a block under a rectangular pulse tends to Newmark's sliding distance", "[dynamics]") {
  const auto slider = GENERATE(cornered, smooth);
  // The formula is for a rigid block. Taking up a yield of 1e-5 would itself add 0.3%.
  const double yield = GENERATE(1e-6, 1e-7, 1e-8);
  const double friction = 1;
  const double pulse = 4;
  Vector ground = Vector::Zero(151);
  ground[1] = friction;  // So sliding starts at a time point, and the scheme sees all of the friction.
  ground.segment(2, 25).setConstant(pulse);
  const double duration = 0.5;  // Between the middles of the steps over which the pulse rises and falls.
  const Matrix x = any_response({.mass = 1}, {{slider(friction, yield), {{0, 1}}}}, white_ground(1, 0.02, 3),
                                {displacement(0)})
                       .history_under(ground);
  CAPTURE(yield);
  const double rigid = (pulse - friction) * pulse * duration * duration / (2 * friction);
  CHECK_THAT(-x(150, 0), support::within_rel(rigid, 2e-3));
}

TEST_CASE("storeys that stick and slip lose no history, alone or in the lanes", "[dynamics]") {
  const auto [device, parameter] = GENERATE(table<AnyLaw (*)(double, double), double>(
      {{cornered, 1e-4}, {cornered, 1e-6}, {flag, 1e-4}, {damper, 0.1}, {damper, 0.03}}));
  const AnyResponse response = braced(device, parameter, 8);
  const Matrix u = loads(response, 16);
  Matrix x(u.rows(), response.time().points());
  Batch(response).run(u, x);
  CAPTURE(parameter);
  for (Index row = 0; row < u.rows(); ++row) {
    const Vector alone = response.history(u.row(row).transpose());
    REQUIRE((x.row(row).transpose() - alone).norm() < 1e-4 * alone.norm());
  }
}

TEST_CASE("the smooth slider tends to the one with corners as both become rigid", "[dynamics]") {
  const AnyResponse exact = braced(cornered, 1e-6, 2);
  const Vector u = 3 * loads(exact, 1).transpose();
  CHECK(braced(smooth, 1e-6, 2).history(u).isApprox(exact.history(u), 1e-2));
}

}  // namespace stick_slip_test
