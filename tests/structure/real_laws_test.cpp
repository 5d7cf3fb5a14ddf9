// Degrading, pinching, self-centring and relaxing laws, and loads that depend on the motion.
#include <functional>

#include "structure/driven.hpp"
#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/measures.hpp"
#include "telm/dynamics/parameter_sensitivity.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/linearization/stationary.hpp"

namespace real_laws_test {

using namespace telm;
using support::any_response;
using support::contains;
using support::within_abs;
using support::within_rel;

/// The force at each corner of a path from 0, on which the element is driven by a support.
std::vector<double> forces_along(const AnyLaw& law, const std::vector<double>& corners) {
  const Matrix forces = driven::along(
      {{law, {{0, 1}}}}, Eigen::Map<const Vector>(corners.data(), std::ssize(corners)), {element_force(0)});
  return {forces.data(), forces.data() + forces.size()};
}

void check_forces(const AnyLaw& law, const std::vector<double>& corners,
                  const std::vector<double>& expected) {
  const std::vector<double> found = forces_along(law, corners);
  for (std::size_t k = 0; k < expected.size(); ++k) CHECK_THAT(found[k], within_abs(expected[k], 2e-5));
}

TEST_CASE("Baber-Noori pinches as OpenSees' BWBN does, and degrades as its BoucWen does") {
  const BoucWen intact({.stiffness = 1, .alpha = 0.1, .exponent = 2, .gamma = 0.7, .eta = 0.3});
  const BaberNoori::Pinching pinching{0.8, 0.1, 1, 0.2, 0.05, 0.5};
  check_forces(BaberNoori(intact, {.pinching = pinching}), {2, -2, 0.5}, {1.06756, -1.09367, 0.42209});
  check_forces(BaberNoori(intact, {0.02, 0.05, 0.1}), {2, -2, 0.5}, {1.03992, -1.02505, 0.72882});
  check_forces(BaberNoori(intact, {0.02, 0.05, 0.1, pinching}), {2, -2, 0.5}, {1.03986, -1.02570, 0.28829});
  check_forces(BaberNoori(intact, {}), {2, -2, 0.5}, forces_along(intact, {2, -2, 0.5}));
  CHECK_THROWS_WITH(BaberNoori(intact, {.pinching = {.slip = 1}}), contains("no stiffness is left"));
  CHECK_THROWS_WITH(BaberNoori(intact, {.pinching = {.slip = 0.5, .rate = 1}}), contains("spread is 0"));
}

TEST_CASE("A flag-shaped law goes round its flags, and a gap closes on either side") {
  // R = 0.1 d + 0.9 z, and z falls from 1 to 0.4 on the way back.
  check_forces(FlagShaped({1, 0.1, 1, 0.6}), {3, 2.7, 1, 1.5, 0.2, -2, -1, 0},
               {1.2, 0.9, 0.46, 0.96, 0.2, -1.1, -0.46, 0});
  check_forces(GapSpring({.stiffness = 2, .lower = -0.5, .upper = 1}), {0.9, 1.5, -1}, {0, 1, -1});
  check_forces(GapSpring({.stiffness = 2, .upper = 1}), {-3, 2}, {0, 2});
  CHECK_THROWS_WITH(GapSpring({.stiffness = 2}), contains("where contact begins"));
}

TEST_CASE("A Maxwell damper rises to its dashpot's force, and carries no static load") {
  const auto pulled = [](double exponent) {
    return any_response({.mass = 1, .initial_velocity = {2}}, {{MaxwellDamper({6, 3, exponent}), {{0, 1}}}},
                        {support::white_ground(1, 0.002, 4).excitation, {Action::support(0)}},
                        {element_force(0)})
        .history(Vector::Zero(2000));
  };
  CHECK_THAT(pulled(1)(250, 0), within_rel(6 * -std::expm1(-1.0), 1e-5));
  // With the exponent 1/2, R' = 6 (2 - R^2 / 9).
  CHECK_THAT(pulled(0.5)(250, 0), within_rel(std::sqrt(18.0) * std::tanh(std::sqrt(2.0)), 1e-5));
  const AnyResponse loaded =
      any_response({.mass = 1, .stiffness = 4, .static_load = {2}}, {{MaxwellDamper({60, 3, 0.5}), {{0, 1}}}},
                   support::white_ground(1, 0.02, 1), {displacement(0)});
  CHECK((loaded.history(Vector::Zero(50)).array() - 0.5).abs().maxCoeff() < 1e-9);
}

TEST_CASE("P-delta takes the weight above each storey over its height") {
  CHECK(Matrix(p_delta_stiffness({4, 2}, {10, 6})) == Matrix{{-7, 3}, {3, -3}});
  CHECK_THROWS_WITH(p_delta_stiffness({4, 0}, {10, 6}), contains("height is 0"));
}

TEST_CASE("Drag is that of the relative velocity, and a parametric stiffness that of its matrix") {
  const TimeGrid time({0.001, 2});
  // A free body in a steady flow: v' = c (U - v)^2, so U - v = U / (1 + c U t).
  const Deterministic flow([](double) { return 3.0; }, time);
  const AnyResponse body = any_response({.mass = 2}, {{Drag({.coefficient = 1}), {{0, 1}}}},
                                        {flow, {Action::none()}}, {velocity(0)});
  CHECK_THAT(body.history(Vector())(2000, 0), within_rel(3 - 3 / (1 + 1.5 * 2), 2e-4));

  const Matrix k{{5, -2}, {-2, 1}};
  std::vector<AnyElement> springs;
  for (const auto& spring : parametric_stiffness(k)) springs.push_back({spring.law, spring.deformation});
  const auto moved = [&](const Matrix& stiffness, const std::vector<AnyElement>& elements) {
    return any_response({.mass = {1, 2}, .stiffness = stiffness, .initial_velocity = {1, 0}}, elements,
                        {flow, {Action::none()}}, {displacement(1)})
        .history(Vector());
  };
  CHECK(moved(Matrix::Zero(2, 2), springs).isApprox(moved(3 * k, {}), 1e-9));
  CHECK_THROWS_WITH(parametric_stiffness({{1, 2}, {0, 1}}), contains("entry (0, 1)"));
  CHECK_THROWS_WITH(
      any_response({.mass = 1}, {{Drag({1, 1}), {{0, 1}}}}, {flow, {Action::none()}}, {velocity(0)}),
      contains("component that an element reads"));
}

struct Model {
  std::vector<AnyElement> elements;
  Quantity measure = {};
  std::optional<Translation> translation = {};
};

/// Each in a unit of length of which `m` make a metre.
std::vector<Model> new_laws(double m = 1) {
  const auto intact = [m](double exponent) {
    return BoucWen::from_yield({60, 0.1, 0.05 * m, exponent, 0.7});
  };
  const double e = 1 / (m * m);
  const BaberNoori::Parameters worn{
      0.02 * e, 0.05 * e, 0.1 * e, {0.7, 0.1, 2 * e, 0.02 * m, 0.002 * m * e, 0.5}};
  const Weights drift{{0, -1}, {1, 1}};
  const auto one = [&](const AnyLaw& law) { return std::vector<AnyElement>{{law, drift}}; };
  const auto planar = [&](const auto& law) { return driven::in_plane(law, drift, {{0, 1}}); };
  const Translation skewed = Translation::to_moments(0.5, 4.5, {0, 5 * m});
  return {{one(BaberNoori(intact(1), worn))},
          {one(BaberNoori(intact(2.5), worn)), m * park_ang(0, {m, 3 * m, 0.1})},
          {one(MaxwellDamper({60, 2 * std::pow(m, 0.6), 0.4})), 1 / m * dissipated_energy(0)},
          {one(Drag({0.05 / m})), {}, skewed},
          {one(ParametricSpring({1 / m}))},
          {planar(BiaxialBoucWen({60, 0.1, 0.05 * m})),
           planar_length(displacement(0), 0.1 * absolute_acceleration(1)), skewed},
          {planar(BiaxialBoucWen({60, 0.1, 0.05 * m, 2, 0.7, BiaxialForm::park_wen_ang})),
           residual_deformation(1)},
          {planar(BiaxialBoucWen({60, 0.1, 0.05 * m, 1.3, 0.6}))},
          {planar(FrictionPendulum({10 * m, 2 * m, 0.001 * m, 0.1, 0.03, 20 / m}))},
          {one(FlagShaped({60, 0.1, 0.05 * m, 0.6}))},
          {one(GapSpring({200, -0.1 * m, 0.05 * m}))},
          {one(GapSpring({200, -0.1 * m, 0.05 * m, 4}))}};
}
constexpr std::size_t smooth_ones = 8;

AnyResponse frame_with(const Model& model, const AnyExcitation& excitation) {
  return any_response({.mass = {1, 0.7}, .damping = 0.3, .stiffness = {90, 4}}, model.elements,
                      {excitation, {{.translation = model.translation}}},
                      {storey_drift(1) + 0.1 * velocity(0) + 0.01 * absolute_acceleration(1) +
                       0.02 * element_force(0) + model.measure});
}

AnyExcitation shaking(double m = 1) {
  return filtered(WhiteNoise(two_sided_per_radian(0.3 * m * m), TimeGrid({0.02, 1.6})),
                  Filter::kanai_tajimi({12, 0.5}));
}

TEST_CASE(
    "For each of these laws adjoint, DDM and differences agree, lanes follow, and units do not matter") {
  for (std::size_t k = 0; k < new_laws().size(); ++k) {
    CAPTURE(k);
    const AnyResponse response = frame_with(new_laws()[k], shaking());
    Matrix u(5, response.variables());
    RandomStream(3).fill_normals(0, u);
    u.row(1) *= 4;
    const Vector first = u.row(0);
    REQUIRE(response.motion(first).deformation.cwiseAbs().maxCoeff() > 0.12);
    Vector adjoint(u.cols());
    Vector direct(u.cols());
    Vector differences(u.cols());
    Evaluator(response).value_and_gradient(first, adjoint);
    Evaluator(response, DirectDifferentiation()).value_and_gradient(first, direct);
    Evaluator(response, FiniteDifferences()).value_and_gradient(first, differences);
    CHECK((adjoint - direct).norm() <= 1e-10 * adjoint.norm());
    CHECK((adjoint - differences).norm() <= 1e-6 * adjoint.norm());

    Matrix x(u.rows(), response.time().points());
    Batch(response).run(u, x);
    for (Index row = 0; row < u.rows(); ++row) {
      const Vector alone = response.history(u.row(row).transpose());
      CHECK((x.row(row).transpose() - alone).cwiseAbs().maxCoeff() <= 1e-4 * alone.cwiseAbs().maxCoeff());
    }
    CHECK(frame_with(new_laws(1000)[k], shaking(1000))
              .history(first)
              .isApprox(1000 * response.history(first), 1e-8));
  }
}

TEST_CASE("The smooth ones among these laws converge with the square of the step") {
  for (std::size_t k = 0; k < smooth_ones; ++k) {
    const auto at_tenths = [&](Index per_tenth) -> Vector {
      const TimeGrid time = TimeGrid::from_steps(0.1 / static_cast<double>(per_tenth), 30 * per_tenth);
      const Deterministic load([](double t) { return 6 * std::sin(5 * t) + 3 * std::sin(11 * t); }, time);
      return frame_with(new_laws()[k], load)
          .with_quantities({storey_drift(1)})
          .history(Vector())(Eigen::seq(0, Eigen::last, per_tenth), 0);
    };
    CAPTURE(k);
    const Vector fine = at_tenths(640);
    CHECK_THAT((at_tenths(20) - fine).norm() / (at_tenths(40) - fine).norm(), within_rel(4, 0.1));
  }
}

TEST_CASE("DDM to a parameter of the drag or of its flow agrees with differences") {
  const auto make = [](const Vector& p) {
    const Deterministic flow([&](double t) { return p[1] * (2 + std::sin(3 * t)); }, TimeGrid({0.02, 2}));
    return Response(oscillator({.mass = 1, .stiffness = 20}, Drag({p[0]})), loading(flow, {Action::none()}),
                    displacement(0));
  };
  const Vector p{{0.3, 1.5}};
  const Matrix slopes = parameter_sensitivity(make, p, Vector());
  for (Index j = 0; j < 2; ++j) {
    const Vector h = 1e-6 * Vector::Unit(2, j);
    CHECK(
        slopes.col(j).isApprox((make(p + h).history(Vector()) - make(p - h).history(Vector())) / 2e-6, 1e-6));
  }
}

TEST_CASE("A classical method that cannot take one of these laws refuses it by name") {
  const auto with = [](std::size_t k) { return frame_with(new_laws()[k], shaking()); };
  CHECK_THROWS_WITH(equivalent_linearization(with(0)), contains("element 0 is a degrading law"));
  CHECK_THROWS_WITH(equivalent_linearization(with(4)), contains("depends on the motion"));
  CHECK_THROWS_WITH(equivalent_linearization(with(7)), contains("several deformations"));
  CHECK_THROWS_WITH(equivalent_linearization(with(9)), contains("flag-shaped"));
  CHECK_THROWS_WITH(LinearStructure::at_rest(with(2).with_quantities({displacement(0)})),
                    contains("relaxes"));
  CHECK_THROWS_WITH(LinearStructure::at_rest(with(10)), contains("neither stiffness nor damping"));
  CHECK(LinearStructure::at_rest(with(10), IdleElements::leave_out).frequency_response(2) ==
        LinearStructure::at_rest(frame_with({{{LinearSpring({}), {{0, 1}}}}}, shaking()))
            .frequency_response(2));
  CHECK_THROWS_WITH(LinearStructure::at_rest(with(4)), contains("depends on the motion"));
}

}  // namespace real_laws_test
