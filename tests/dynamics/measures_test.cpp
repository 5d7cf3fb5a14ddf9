// Energy, residual deformation, the Park-Ang index and lengths in the plane.
#include "telm/dynamics/measures.hpp"

#include "structure/driven.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/linearization/stationary.hpp"
#include "telm/sampling/probability.hpp"

namespace measures_test {

using namespace telm;
using support::any_response;
using support::contains;

TEST_CASE("An elastoplastic element's energy, residual deformation and damage follow its plastic travel") {
  const Matrix x = driven::along({{Bilinear({4, 0, 0.5}), {{0, 1}}}}, Vector{{0.4, 2, -3, -2.5}},
                                 {dissipated_energy(0), residual_deformation(0), park_ang(0, {10, 2, 0.1})});
  const Matrix expected{{0, 0, 0.04}, {3, 1.5, 0.215}, {11, -2.5, 0.355}, {11, -2.5, 0.355}};
  CHECK((x - expected).cwiseAbs().maxCoeff() < 2e-5);
}

TEST_CASE("A damper dissipates all the energy that a free oscillator began with") {
  const AnyResponse free =
      any_response({.mass = 2, .stiffness = 30, .initial_velocity = {3}},
                   {{PolynomialDamper({{4, 1}}), {{0, 1}}}}, support::white_ground(1, 0.002, 10),
                   {dissipated_energy(0), planar_length(std::sqrt(15.0) * displacement(0), velocity(0))});
  const Matrix x = free.history(Vector::Zero(5000));
  CHECK((x.col(0).array() + x.col(1).array().square() - 9).abs().maxCoeff() < 1e-9);
  CHECK(x(5000, 1) < 1e-3);
}

TEST_CASE("A measure that means nothing for its element, or for a method, is refused") {
  const auto with = [](const AnyLaw& law, const Quantity& quantity) {
    return any_response({.mass = 1, .damping = 1}, {{law, {{0, 1}}}}, support::white_ground(1, 0.02, 1),
                        {quantity});
  };
  CHECK_THROWS_WITH(with(CubicSpring({1, 1}), dissipated_energy(0)), contains("dissipates no energy"));
  CHECK_THROWS_WITH(with(FlagShaped({1, 0, 1, 0.5}), residual_deformation(0)), contains("no residual"));
  CHECK_THROWS_WITH(with(Bilinear({1, 0, 1}), dissipated_energy(1)), contains("element is 1"));
  CHECK_THROWS_WITH(planar_length(dissipated_energy(0), displacement(0)), contains("each component"));
  const AnyResponse energy = with(Bilinear({1, 0.5, 1}), dissipated_energy(0));
  CHECK_THROWS_WITH(LinearStructure::at_rest(energy), contains("an energy"));
  CHECK_THROWS_WITH(equivalent_linearization(energy), contains("an energy"));
}

TEST_CASE("Splitting carries the memory of a damage index, and agrees with plain Monte Carlo", "[slow]") {
  const AnyResponse damage =
      any_response({.mass = 1, .damping = 0.5}, {{Bilinear({40, 0.05, 0.05}), {{0, 1}}}},
                   support::white_ground(0.05, 0.02, 6), {park_ang(0, {0.55, 2, 0.15})});
  const SampledProbability plain =
      first_passage(damage, 1, {.cov = 0.04, .method = SamplingMethod::monte_carlo});
  const SampledProbability split =
      first_passage(damage, 1, {.cov = 0.04, .method = SamplingMethod::splitting});
  REQUIRE(plain.probability < 0.02);
  REQUIRE(split.converged());
  CHECK_THAT(split.probability,
             support::within_rel(plain.probability, 3.5 * std::hypot(plain.cov, split.cov)));
}

TEST_CASE("Splitting finds a residual deformation that is settled long before the end", "[slow]") {
  const AnyExcitation shaking =
      modulated(support::white_ground(0.03, 0.02, 14).excitation, AminAng({2, 7, 0.8}));
  const AnyResponse set = any_response({.mass = 1, .damping = 0.6}, {{Bilinear({40, 0.05, 0.03}), {{0, 1}}}},
                                       ground_motion(shaking), {residual_deformation(0)});
  const SamplingOptions by_splitting{
      .cov = 0.07, .method = SamplingMethod::splitting, .compare_with_telm = false};
  const SampledProbability plain =
      exceedance(set, 0.21, {.cov = 0.07, .method = SamplingMethod::monte_carlo, .compare_with_telm = false});
  const SampledProbability split = exceedance(set, 0.21, by_splitting);
  CHECK_THAT(split.probability,
             support::within_rel(plain.probability, 3.5 * std::hypot(plain.cov, split.cov)));
  const SampledProbability rare = exceedance(set, 0.42, by_splitting);
  CHECK(rare.converged());
  CHECK(rare.probability < 1e-5);
}

}  // namespace measures_test
