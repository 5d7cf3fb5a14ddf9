// Structures of IMK springs in time: their steps, their derivatives, and the probability that they collapse.
#include <cmath>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/measures.hpp"
#include "telm/dynamics/parameter_sensitivity.hpp"
#include "telm/linearization/stationary.hpp"
#include "telm/sampling/detail/numerics/structure_traits.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/tels/critical_point.hpp"

namespace collapse_test {

using namespace telm;
using support::any_response;
using support::contains;
using support::within_abs;
using support::within_rel;
using enum Imk::Hysteresis;

Imk::Parameters storey(Imk::Hysteresis hysteresis, double residual_ratio = 0.3) {
  return {.hysteresis = hysteresis,
          .stiffness = 40,
          .backbone = {2, 1.15, 0.1, 0.4, residual_ratio, 0.6},
          .energy_capacity = 4,
          .pinch_force = 0.4,
          .pinch_deformation = 0.5};
}

AnyResponse pier(const Imk::Parameters& parameters, double level, double duration = 6) {
  return support::as_given(any_response({.mass = 1, .damping = 0.6}, {{Imk(parameters), {{0, 1}}}},
                                        support::white_ground(level, 0.02, duration), {collapse_index(0)}));
}

/// Three storeys, of which each has another form, with the given weight for P-delta.
AnyResponse frame(double level, double step, double residual_ratio, double weight) {
  std::vector<AnyElement> elements;
  for (Index i = 0; i < 3; ++i)
    elements.push_back(
        {Imk(storey(static_cast<Imk::Hysteresis>(i), residual_ratio)), storey_drift(i).displacement});
  return any_response({.mass = {0.1, 0.2, 0.3},
                       .damping = {0.1, 0.1, 0.1},
                       .stiffness = p_delta_stiffness(Vector::Constant(3, 3), Vector::Constant(3, weight))},
                      elements, support::white_ground(level, step, 6),
                      {collapse_index(0), collapse_index(2), displacement(2), element_force(1)});
}

TEST_CASE("A push spends the area under IMK's backbone, and collapses it if that is too little") {
  // The backbone has the area 0.05 + 0.215 + 0.46, and ends at 0.55.
  Imk::Parameters parameters = storey(GENERATE(bilinear, peak_oriented, pinched), 0);
  parameters.energy_capacity.reset();
  const auto pushed = [&](double energy) {
    const AnyResponse free = any_response({.mass = 1, .initial_velocity = {std::sqrt(2 * energy)}},
                                          {{Imk(parameters), {{0, 1}}}}, support::white_ground(1, 0.001, 3),
                                          {collapse_index(0), velocity(0), dissipated_energy(0)});
    return Vector(free.history(Vector::Zero(free.variables())).bottomRows(1).transpose());
  };
  // This stops at 0.35, where a quarter of the falling triangle is left.
  CHECK_THAT(pushed(0.725 - 0.46 / 4)[0], within_rel(0.35 / 0.55, 1e-4));
  const Vector broken = pushed(0.725 + 0.5);
  CHECK(broken[0] > 1);
  CHECK_THAT(broken[1], within_rel(1, 1e-4));
  CHECK_THAT(broken[2], within_rel(0.725, 1e-4));
}

TEST_CASE("An IMK spring starts on its backbone under a static load") {
  const AnyResponse loaded =
      any_response({.mass = 1, .static_load = {-2.15}}, {{Imk(storey(pinched)), {{0, 1}}}},
                   support::white_ground(1, 0.02, 1), {displacement(0), collapse_index(0)});
  const Matrix x = loaded.history(Vector::Zero(loaded.variables()));
  CHECK((x.col(0).array() + 0.1).abs().maxCoeff() < 1e-9);
  CHECK_THAT(x(0, 1), within_rel(0.1 / 0.6, 1e-9));
}

TEST_CASE("IMK frames in lanes equal single histories, and every step is solved through collapse") {
  // The longest step is nearly half of the shortest period.
  const AnyResponse response = frame(0.25, GENERATE(0.005, 0.1), GENERATE(0.0, 0.3), GENERATE(0.0, 2.0));
  const Index points = response.time().points();
  Matrix u(batch_width, response.variables());
  Matrix x(batch_width, 4 * points);
  Batch batch(response);
  int collapsed = 0;
  constexpr int samples = 64;
  for (Index first = 0; first < samples; first += batch_width) {
    for (Index k = 0; k < batch_width; ++k) u.row(k) = RandomStream(1).normals(first + k, u.cols());
    batch.run(u, x);
    for (Index k = 0; k < batch_width; ++k) {
      const Matrix single = response.history(u.row(k).transpose());
      const Matrix lane = x.row(k).reshaped(points, 4);
      Index standing = 0;
      while (standing < points && single.row(standing).head(2).maxCoeff() < 1 &&
             lane.row(standing).allFinite())
        ++standing;
      collapsed += standing < points ? 1 : 0;
      CHECK((lane - single).topRows(standing).cwiseAbs().maxCoeff() < 2e-3);
      CHECK_FALSE(detail::is_unsolved(lane(points - 1, 0)));
    }
  }
  CHECK(collapsed > 5);
  CHECK(collapsed < samples - 5);
}

TEST_CASE("The gradients of an IMK frame equal differences, in lanes too") {
  const AnyResponse response = frame(0.15, 0.02, GENERATE(0.0, 0.3), 1);
  const Index last = response.time().steps();
  constexpr Index samples = 8;
  Matrix u(response.variables(), samples);
  std::vector<Index> quantities;
  for (Index k = 0; k < samples; ++k) {
    u.col(k) = RandomStream(2).normals(k, u.rows());
    quantities.push_back(k % 4);
  }
  BatchGradient batch(response);
  batch.follow(u, quantities, last);
  std::vector<Index> standing;
  for (Index k = 0; k < samples; ++k) {
    if (!batch.history(k).allFinite()) continue;
    batch.weigh(k, last, std::array{1.0});
    standing.push_back(k);
  }
  REQUIRE(standing.size() >= 6);
  batch.sweep();
  Evaluator single(response);
  Vector gradient(u.rows());
  for (const Index k : standing) {
    const Probe probe{quantities[k], last};
    const Vector change = 1e-7 * RandomStream(3).normals(k, u.rows());
    const double difference =
        (single.value(u.col(k) + change, probe) - single.value(u.col(k) - change, probe)) / 2;
    single.value_and_gradient(u.col(k), gradient, probe);
    CHECK_THAT(gradient.dot(change), within_abs(difference, 1e-5 * 1e-7 * gradient.norm()));
    CHECK((batch.load_gradient(k) - single.load_gradient()).norm() <= 2e-3 * single.load_gradient().norm());
  }
}

TEST_CASE("The sensitivities to IMK's parameters equal differences") {
  const Imk::Hysteresis hysteresis = GENERATE(bilinear, peak_oriented, pinched);
  const double residual_ratio = GENERATE(0.0, 0.6);
  const support::Loading shaking = support::white_ground(0.08, 0.02, 8);
  const auto make = [&](const Vector& p) {
    const Imk law(
        {hysteresis, p[0], {p[1], p[2], p[3], p[4], residual_ratio * p[5], p[6]}, {}, p[7], p[8], p[9]});
    return Response(oscillator({.mass = 1, .damping = 0.6}, law), shaking,
                    collapse_index(0) + displacement(0));
  };
  const Vector p{{40, 2, 1.15, 0.05, 0.5, 1, 0.7, 4, 0.4, 0.5}};
  const Vector u = RandomStream(5).normals(0, make(p).variables());
  const Matrix slopes = parameter_sensitivity(make, p, u);
  REQUIRE(make(p).motion(u).deformation.cwiseAbs().maxCoeff() > 0.15);
  for (Index j = 0; j < p.size(); ++j) {
    const Vector change = 1e-7 * p[j] * Vector::Unit(p.size(), j);
    const Vector difference = (make(p + change).history(u) - make(p - change).history(u)) / 2e-7;
    INFO("parameter " << j);
    CHECK((p[j] * slopes.col(j) - difference).norm() <= 1e-4 * difference.norm() + 1e-7);
  }
}

TEST_CASE("TELM finds a design point of collapse, nearer than any failing sample", "[slow]") {
  const AnyResponse response = pier(storey(GENERATE(bilinear, peak_oriented, pinched), 0), 0.02, 4);
  const CriticalPoint point = critical_point(response, 1);
  REQUIRE(point.converged());
  CHECK_THAT(response.history(point.u).maxCoeff(), within_rel(1, 1e-3));
  for (std::uint64_t k = 0; k < 50; ++k) {
    const Vector beside = point.u + 0.02 * RandomStream(6).normals(k, point.u.size());
    CHECK(response.history(0.99 * point.beta() * beside.normalized()).maxCoeff() < 1);
  }
}

TEST_CASE("Splitting agrees with plain Monte Carlo on the probability of collapse", "[slow]") {
  const AnyResponse response = pier(storey(GENERATE(bilinear, pinched)), 0.04);
  const auto by = [&](SamplingMethod method) {
    return first_passage(response, 1, {.cov = 0.05, .method = method, .compare_with_telm = false});
  };
  const SampledProbability plain = by(SamplingMethod::monte_carlo);
  const SampledProbability split = by(SamplingMethod::splitting);
  REQUIRE(plain.probability < 0.03);
  REQUIRE(split.converged());
  CHECK_THAT(split.probability, within_rel(plain.probability, 3.5 * std::hypot(plain.cov, split.cov)));
}

TEST_CASE("An IMK element has no stationary state, even beside a spring that pulls it back") {
  const auto drifts = [](const AnyLaw& law) {
    return detail::drifts_or_degrades(any_response({.mass = 1, .damping = 1, .stiffness = 5},
                                                   {{law, {{0, 1}}}}, support::white_ground(0.1, 0.02, 1),
                                                   {displacement(0)}));
  };
  CHECK(drifts(Imk(storey(bilinear))));
  CHECK_FALSE(drifts(Bilinear({40, 0, 0.05})));
}

TEST_CASE("Only a law that can collapse has a collapse index, and IMK is refused where it cannot serve") {
  const AnyLaw imk = Imk(storey(bilinear));
  const AnyLaw plain = Bilinear({40, 0.1, 0.05});
  CHECK(can_collapse(imk));
  CHECK_FALSE(can_collapse(plain));
  const auto with = [&](const Quantity& quantity) {
    return any_response({.mass = 1, .damping = 1}, {{plain, {{0, 1}}}, {imk, {{0, 1}}}},
                        support::white_ground(0.1, 0.02, 1), {quantity, displacement(0)});
  };
  CHECK_THROWS_WITH(with(collapse_index(0)), contains("cannot collapse"));
  const Matrix x = with(collapse_index(1)).history(RandomStream(0).normals(0, 50));
  CHECK(x(0, 0) == 0);
  CHECK_THAT(x(50, 0), within_rel(x.col(1).cwiseAbs().maxCoeff() / 0.6, 0.01));
  CHECK_THROWS_WITH(equivalent_linearization(with(displacement(0))), contains("a degrading law"));
  CHECK_THROWS_WITH(any_structure({.mass = 1}, {{imk, {{0, 1}}}}, 0.01), contains("Rayleigh or modal"));
}

}  // namespace collapse_test
