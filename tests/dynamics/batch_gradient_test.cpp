#include "telm/dynamics/batch_gradient.hpp"

#include <array>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/measures.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/white_noise.hpp"

namespace batch_gradient_test {

using namespace telm;

// Each sample has another quantity, instant and strength. The reference is the scalar adjoint.
void check_against_single(const AnyResponse& response, Index samples = batch_width - 1,
                          double tolerance = 2e-3) {
  const Index last = response.time().steps() - 3;
  Matrix u(response.variables(), samples);
  std::vector<Index> quantities;
  for (Index k = 0; k < samples; ++k) {
    u.col(k) = static_cast<double>(1 + k % 3) * RandomStream(4).normals(k, u.rows());
    quantities.push_back(k % std::ssize(response.quantities()));
  }
  BatchGradient batch(response);
  batch.follow(u, quantities, last);
  for (Index k = 0; k < samples; ++k) batch.weigh(k, last - 2 * k, std::array{1.0});
  batch.sweep();
  Evaluator single(response);
  Vector gradient(u.rows());
  for (Index k = 0; k < samples; ++k) {
    INFO("sample " << k);
    const double x = single.value_and_gradient(u.col(k), gradient, {quantities[k], last - 2 * k});
    const Vector history = batch.history(k);
    CHECK_THAT(history[last - 2 * k], support::within_abs(x, tolerance * history.cwiseAbs().maxCoeff()));
    CHECK((batch.load_gradient(k) - single.load_gradient()).norm() <=
          tolerance * single.load_gradient().norm());
  }
}

TEST_CASE("Gradients in lanes equal those of one history, for the reference structures") {
  check_against_single(support::bouc_wen_oscillator());
  check_against_single(support::substation());
  check_against_single(support::eccentric_storey());
  check_against_single(support::six_storey_any_drift());
  check_against_single(support::clough_penzien_harmonics(), 1);
}

TEST_CASE(
    "They do for laws with corners, pieces, several states and two directions, and for every kind of "
    "quantity") {
  const WhiteNoise noise(two_sided_per_radian(0.05), TimeGrid({.step = 0.02, .duration = 4}));
  const support::Loading shaking = ground_motion(AnyExcitation(with_mean(noise, 0.3)));
  const std::vector<Quantity> quantities{
      displacement(0),
      velocity(0),
      absolute_acceleration(0),
      element_force(0),
      dissipated_energy(0),
      park_ang(0, {.ultimate_deformation = 0.3, .yield_force = 1, .beta = 0.1}),
      planar_length(displacement(0), velocity(0))};
  const Weights own{{0, 1.0}};
  for (const AnyLaw& law : std::vector<AnyLaw>{
           Bilinear({.stiffness = 40, .alpha = 0.1, .yield_deformation = 0.03}),
           BoucWen::from_yield({.stiffness = 400, .alpha = 0.02, .yield_deformation = 0.002, .exponent = 2}),
           BaberNoori(
               BoucWen::from_yield({.stiffness = 40, .alpha = 0.1, .yield_deformation = 0.05, .exponent = 2}),
               {.strength_loss = 0.5})}) {
    INFO("law " << law.index());
    check_against_single(
        support::any_response({.mass = {1.0}, .damping = {0.5}}, {{law, own}}, shaking, quantities));
  }
  const BiaxialBoucWen bearing({.stiffness = 40, .alpha = 0.1, .yield_deformation = 0.03});
  check_against_single(support::any_response(
      {.mass = {1.0, 2.0}, .damping = {0.5, 0.5}},
      {{Direction(bearing, 0), own}, {Direction(bearing, 1), {{1, 1.0}}}},
      ground_motion(AnyExcitation(noise), {1.0, 0.5}), {displacement(1), element_force(0)}));
}

TEST_CASE("A sample that runs away spoils no other, and bad sizes are refused") {
  const AnyResponse response = support::any_response(
      {.mass = {1.0}, .damping = {0.5}}, {{CubicSpring({.stiffness = 40, .cubic = -40}), {{0, 1.0}}}},
      support::white_ground(0.05, 0.02, 4), {displacement(0)});
  Matrix u = RandomStream(1).normals(0, response.variables()).replicate(1, batch_width) * 100;
  u.col(0) /= 100;
  BatchGradient batch(response);
  batch.follow(u, std::vector<Index>(batch_width, 0), 200);
  CHECK(std::isnan(batch.history(1)[200]));
  batch.weigh(0, 200, std::array{1.0});
  batch.sweep();
  Evaluator single(response);
  Vector gradient(u.rows());
  single.value_and_gradient(u.col(0), gradient, {});
  CHECK((batch.load_gradient(0) - single.load_gradient()).norm() <= 1e-4 * single.load_gradient().norm());
  CHECK(batch.load_gradient(1).isZero(0));
  CHECK_THROWS_AS(batch.follow(u, {0}, 200), InvalidArgument);
  CHECK_THROWS_AS(batch.follow(u.leftCols(1), {1}, 200), InvalidArgument);
  CHECK_THROWS_AS(batch.follow(u.leftCols(1), {0}, 201), InvalidArgument);
}

}  // namespace batch_gradient_test
