#include <cmath>
#include <limits>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"

namespace laws_test {

using namespace telm;
using support::contains;
using support::within_rel;

/// The element rides on a support, whose acceleration is the load: so its deformation is prescribed.
template <class L>
Motion driven(const L& law, const Vector& acceleration, double step, double start_velocity,
              const Stepping& stepping = {}) {
  const double duration = step * static_cast<double>(acceleration.size() - 1);
  const auto noise = support::white_ground(1, step, duration).excitation;
  return support::response_of({.mass = 1, .initial_velocity = {start_velocity}},
                              support::elements_of(element_to_ground(law, 0)),
                              loading(noise, {Action::support(0)}), {displacement(0)}, stepping)
      .motion_under(acceleration);
}

template <class L>
Motion pushed(const L& law, double to, Index steps) {
  return driven(law, Vector::Zero(steps + 1), 1 / static_cast<double>(steps), to);
}

BoucWen unit_bouc_wen(double exponent, double gamma = 0.5, double eta = 0.5) {
  return BoucWen({.stiffness = 1, .alpha = 0, .exponent = exponent, .gamma = gamma, .eta = eta});
}

TEST_CASE("Bouc-Wen pushed from rest follows its closed forms", "[structure]") {
  CHECK_THAT(pushed(unit_bouc_wen(1), 1, 200).internal(200, 0), support::within_abs(0.63212, 1e-5));
  CHECK_THAT(pushed(unit_bouc_wen(2), 1, 200).internal(200, 0), support::within_abs(0.76159, 1e-5));
  CHECK_THAT(pushed(unit_bouc_wen(2), -1, 200).force(200, 0), within_rel(-std::tanh(1.0), 1e-5));
}

TEST_CASE("Bouc-Wen unloads by gamma minus eta", "[structure]") {
  // d = 2 t - t^2 goes out to 1 and, by t = 1.5, back by 1/4. On the way back dz/dd = 1 + (gamma - eta) z.
  const double gamma = 0.8;
  const double eta = 0.2;
  const Motion motion = driven(unit_bouc_wen(1, gamma, eta), Vector::Constant(1001, -2), 0.0015, 2);
  const double turn = 1 - std::exp(-1.0);
  const double expected = ((1 + (gamma - eta) * turn) * std::exp(-(gamma - eta) / 4) - 1) / (gamma - eta);
  CHECK_THAT(motion.internal(1000, 0), within_rel(expected, 1e-5));
}

TEST_CASE("z stays within the yield deformation however long the step", "[structure]") {
  const double exponent = GENERATE(1.0, 1.5, 3.0, 20.0);
  const double leg = GENERATE(0.002, 0.05, 1.0);
  const BoucWen law = BoucWen::from_yield({.stiffness = 1, .yield_deformation = 0.001, .exponent = exponent});
  const double z = pushed(law, leg, 1).internal(1, 0);
  CAPTURE(exponent, leg);
  CHECK(z <= 0.001 * (1 + 1e-12));
  CHECK_THAT(z, within_rel(pushed(law, leg, 2000).internal(2000, 0), 0.1));
}

TEST_CASE("a step of thousands of yield deformations still turns at its reversal", "[structure]") {
  const BoucWen law = BoucWen::from_yield({.stiffness = 1, .yield_deformation = 2e-4, .exponent = 2});
  CHECK_THAT(driven(law, Vector::Constant(2, -2), 1.2, 2).internal(1, 0), within_rel(-2e-4, 1e-10));
  CHECK_THAT(pushed(law, 10, 1).internal(1, 0), within_rel(2e-4, 1e-10));
  CHECK_THROWS_WITH(pushed(law, 1e6, 1), contains("runs away"));
}

TEST_CASE("the bilinear law turns at a reversal inside a step", "[structure]") {
  const Bilinear law({.stiffness = 10, .alpha = 0.1, .yield_deformation = 0.2});
  const Motion motion = driven(law, Vector::Constant(3, -2), 0.75, 2);  // Out to 1, back to 0.75.
  CHECK_THAT(motion.force(2, 0), within_rel(1 * 0.75 + 9 * (0.2 - 0.25), 1e-12));
}

TEST_CASE("springs and dampers give their formulas", "[structure]") {
  const auto state = law_state(0.5, -2.0);
  CHECK(LinearSpring({.stiffness = 4, .damping = 3}).force(state) == 2 - 6);
  CHECK(CubicSpring({.stiffness = 4, .cubic = 8}).force(state) == 3);
  CHECK(PolynomialDamper({.coefficients = {1, 10, 100}}).force(state) == -2 - 40 - 800);
  CHECK_THAT(PowerLawDamper({.coefficient = 3, .exponent = 0.5}).force(state),
             within_rel(-3 * std::sqrt(2.0), 1e-14));
}

TEST_CASE("each connector saturates where its psi says, unequally in the two directions", "[structure]") {
  const auto type = GENERATE(Connector::pge_30_2021, Connector::pge_30_2022, Connector::pge_30_2023);
  auto parameters = GeneralizedBoucWen::connector(type).parameters();
  parameters.smoothing_length = 1e-3;
  const auto& b = parameters.beta;
  for (const double s : {1.0, -1.0}) {
    const double psi = b[0] + b[1] + b[2] + s * (b[3] + b[4] + b[5]);
    CHECK_THAT(pushed(GeneralizedBoucWen(parameters), 4 * s, 400).internal(400, 0),
               within_rel(s / psi, 1e-4));
  }
}

TEST_CASE("a user's law that does not degrade is Bouc-Wen, also over long steps", "[structure]") {
  const DegradingBoucWen own{
      .stiffness = 3, .alpha = 0.1, .yield = 0.01, .strength_loss = 0, .stiffness_loss = 0};
  const BoucWen built_in = BoucWen::from_yield({.stiffness = 3, .alpha = 0.1, .yield_deformation = 0.01});
  const Vector shaking = Vector::LinSpaced(301, 0, 30).array().cos();
  CHECK(driven(own, shaking, 0.01, 0).force.isApprox(driven(built_in, shaking, 0.01, 0).force, 1e-10));
  CHECK_THAT(pushed(own, 0.5, 1).internal(1, 0), within_rel(0.01, 1e-6));
}

TEST_CASE("law parameters are checked, and the message names the one at fault", "[structure]") {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_WITH(unit_bouc_wen(2, 0.5, -0.6), contains("z is unbounded"));
  CHECK_THROWS_WITH(unit_bouc_wen(2, -0.1, 0.6), contains("z is unbounded"));
  CHECK_THROWS_WITH(unit_bouc_wen(0.5), contains("exponent is 0.5"));
  CHECK_THROWS_WITH(unit_bouc_wen(1, nan), contains("gamma is nan"));
  CHECK_THROWS_WITH(BoucWen({.stiffness = -1, .gamma = 1}), contains("stiffness is -1"));
  CHECK_THROWS_WITH(Bilinear({.stiffness = 1, .alpha = 2, .yield_deformation = 1}), contains("alpha is 2"));
  CHECK_THROWS_WITH(PowerLawDamper({.coefficient = 1, .exponent = 0}), contains("exponent is 0"));
  CHECK_THROWS_WITH(GeneralizedBoucWen({.stiffness = 1, .beta = {-1, 0, 0, 0, 0, 0}, .smoothing_length = 1}),
                    contains("z is unbounded"));
}

TEST_CASE("a generalized law that is unbounded in one direction fails as it runs away", "[structure]") {
  const GeneralizedBoucWen law({.stiffness = 1, .beta = {1, 0, 0, 2, 0, 0}, .smoothing_length = 0.01});
  CHECK_THAT(pushed(law, 10, 100).internal(100, 0), within_rel(1.0 / 3, 1e-6));
  CHECK_THROWS_WITH(pushed(law, -10, 100), contains("ran away"));
}

}  // namespace laws_test
