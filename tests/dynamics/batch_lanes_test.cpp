#include <cmath>

#include "support/catch.hpp"
#include "support/degrading_bouc_wen.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/structure/laws/bouc_wen.hpp"
#include "telm/structure/laws/springs.hpp"

namespace batch_lanes_test {

using namespace telm;

using Frame = Structure<dynamic, BoucWen, CubicSpring, DegradingBoucWen>;

Response<Frame, WhiteNoise> response_of(const Frame::Elements& elements) {
  const WhiteNoise noise(two_sided_per_radian(0.1), TimeGrid({.step = 0.02, .duration = 2}));
  return {Frame({.mass = {1, 0.7}, .damping = 0.3, .stiffness = {90, 4}}, elements), ground_motion(noise),
          std::vector{storey_drift(1), absolute_acceleration(1)}};
}

Matrix samples(Index rows) {
  Matrix u(rows, 100);
  RandomStream(1).fill_normals(0, u);
  return u;
}

double difference(const Matrix& x, Index row, const Matrix& history) {
  const Matrix lane = x.row(row).reshaped(history.rows(), history.cols());
  return ((lane - history).cwiseAbs().colwise().maxCoeff().array() /
          history.cwiseAbs().colwise().maxCoeff().array())
      .maxCoeff();
}

TEST_CASE("each lane follows the scalar integrator, also beside one far past yield", "[dynamics][lanes]") {
  const double exponent = GENERATE(1.0, 1.5, 3.0);
  const bool alone = GENERATE(true, false);
  Frame::Elements elements;
  std::get<0>(elements).push_back(element_between(
      BoucWen::from_yield({.stiffness = 60, .alpha = 0.1, .yield_deformation = 0.1, .exponent = exponent}), 0,
      1));
  if (!alone)
    std::get<2>(elements).push_back(element_to_ground(DegradingBoucWen{30, 0.1, 0.05, 1e-3, 1e-3}, 0));
  const auto response = response_of(elements);
  Matrix u = samples(batch_width + 3);
  u.row(2) *= 30;
  u.row(3) *= 1e-9;
  Matrix x(u.rows(), 202);
  Batch(response).run(u, x);
  CAPTURE(exponent, alone);
  REQUIRE(x.row(2).head(101).cwiseAbs().maxCoeff() > 30 * 0.1);
  for (Index row = 0; row < u.rows(); ++row)
    REQUIRE(difference(x, row, response.history(u.row(row).transpose())) < 1e-4);
}

TEST_CASE("steps that span many yield deformations are cut in the lanes as for one sample",
          "[dynamics][lanes]") {
  const double yield = GENERATE(3e-3, 5e-4, 1e-4, 1e-6);
  const double exponent = GENERATE(1.0, 2.0, 5.0);
  const bool alone = GENERATE(true, false);
  Frame::Elements elements;
  std::get<0>(elements).push_back(element_between(
      BoucWen::from_yield({.stiffness = 0.5 / yield, .yield_deformation = yield, .exponent = exponent}), 0,
      1));
  if (!alone)
    std::get<2>(elements).push_back(element_to_ground(DegradingBoucWen{300, 0.1, 0.002, 1e-3, 1e-3}, 0));
  const auto response = response_of(elements);
  Matrix u = samples(batch_width);
  u.row(2) *= 30;
  u(4, 50) = 1e200;
  Matrix x(u.rows(), 202);
  Batch(response).run(u, x);
  CAPTURE(yield, exponent, alone);
  CHECK(std::isnan(x(4, 100)));
  for (Index row = 0; row < u.rows(); ++row) {
    if (row != 4) REQUIRE(difference(x, row, response.history(u.row(row).transpose())) < 1e-4);
  }
}

TEST_CASE("a lane that diverges turns to NaN and leaves the others alone", "[dynamics][lanes]") {
  Frame::Elements elements;
  std::get<1>(elements).push_back(element_between(CubicSpring({.stiffness = 60, .cubic = -20}), 0, 1));
  const auto response = response_of(elements);
  Matrix u = samples(batch_width);
  u.row(1) *= 100;
  u(4, 50) = 1e200;
  Matrix x(u.rows(), 202);
  Batch(response).run(u, x);
  for (Index row = 0; row < u.rows(); ++row) {
    CAPTURE(row);
    if (row == 1 || row == 4) {
      CHECK(std::isnan(x(row, 100)));
      CHECK_THROWS_AS(response.history(u.row(row).transpose()), StepFailure);
    } else {
      REQUIRE(difference(x, row, response.history(u.row(row).transpose())) < 1e-4);
    }
  }
}

// Five storeys of three laws, joined in order, with a mass and a damping that couple neighbours.
Response<Frame, WhiteNoise> building_of(double cubic, Scheme scheme) {
  const BoucWen law = BoucWen::from_yield({.stiffness = 300, .alpha = 0.1, .yield_deformation = 0.03});
  const DegradingBoucWen degrading{150, 0.1, 0.05, 1e-3, 1e-3};
  const Frame::Elements elements{{element_to_ground(law, 0), element_between(law, 0, 1)},
                                 {element_between(CubicSpring({.stiffness = 200, .cubic = cubic}), 1, 2)},
                                 {element_between(degrading, 2, 3), element_between(degrading, 3, 4)}};
  Matrix neighbours = Matrix::Zero(5, 5);
  neighbours.diagonal(1).setOnes();
  const Matrix mass = Matrix::Identity(5, 5) + 0.1 * (neighbours + neighbours.transpose());
  const Matrix damping = 2 * Matrix::Identity(5, 5) - 0.9 * neighbours - 0.3 * neighbours.transpose();
  const WhiteNoise noise(two_sided_per_radian(0.1), TimeGrid({.step = 0.02, .duration = 2}));
  return {Frame({.mass = mass, .damping = damping, .stiffness = 3.0}, elements),
          ground_motion(noise),
          std::vector{storey_drift(0), absolute_acceleration(4)},
          {.scheme = scheme}};
}

TEST_CASE("the lanes of a shear building follow the scalar integrator, or are lost with it",
          "[dynamics][lanes]") {
  const bool softens = GENERATE(false, true);
  const auto response = building_of(softens ? -60 : 60, GENERATE(Scheme::smooth, Scheme::backward_euler));
  Matrix u = samples(batch_width + 3);
  u.row(2) *= softens ? 1000 : 30;
  u.row(3) *= 1e-9;
  u(4, 50) = 1e200;
  Matrix x(u.rows(), 202);
  Batch(response).run(u, x);
  for (Index row = 0; row < u.rows(); ++row) {
    CAPTURE(softens, row);
    if (row == 4 || (row == 2 && softens)) {
      CHECK(std::isnan(x(row, 100)));
      CHECK_THROWS_AS(response.history(u.row(row).transpose()), StepFailure);
    } else {
      CHECK(difference(x, row, response.history(u.row(row).transpose())) < 1e-4);
    }
  }
}

TEST_CASE("only storeys joined in order are stepped as a chain", "[dynamics]") {
  const auto floors = [](const Frame::Elements& elements, const Matrix& damping) {
    const Frame frame({.mass = {1, 1, 1}, .damping = damping}, elements);
    return detail::Model<Frame>(frame, {}, 0.01, {}).discrete().chain.size();
  };
  const auto joined = [](Index below, Index above) {
    return element_between(CubicSpring({.stiffness = 200, .cubic = 1}), below, above);
  };
  const auto base = element_to_ground(CubicSpring({.stiffness = 200, .cubic = 1}), 0);
  const Matrix separate = Matrix::Identity(3, 3);
  CHECK(floors({{}, {base, joined(0, 1), joined(1, 2)}, {}}, separate) == 3);
  CHECK(floors({{}, {base, joined(0, 1), joined(1, 2)}, {}}, Matrix::Ones(3, 3)) == 0);
  CHECK(floors({{}, {base, joined(0, 1), joined(0, 2)}, {}}, separate) == 0);
  CHECK(floors({{}, {base, joined(1, 0), joined(1, 2)}, {}}, separate) == 0);
  CHECK(floors({{}, {base, joined(1, 2), joined(0, 1)}, {}}, separate) == 0);
  CHECK(floors({{}, {base, joined(0, 1)}, {}}, separate) == 0);
}

}  // namespace batch_lanes_test
