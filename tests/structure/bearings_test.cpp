// Laws of several deformations.
#include "structure/driven.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/measures.hpp"
#include "telm/dynamics/parameter_sensitivity.hpp"

namespace bearings_test {

using namespace telm;
using driven::in_plane;
using support::any_response;
using support::contains;

const std::vector<Quantity> forces{element_force(0), element_force(1)};

TEST_CASE("Biaxial Bouc-Wen turns a corner as published, in either form") {
  const auto z_at_end = [](BiaxialForm form) -> Vector {
    return driven::along(in_plane(BiaxialBoucWen({1, 0, 1, 2, 0.7, form})), Matrix{{2, 2}, {3, 1}}, forces)
        .row(1);
  };
  CHECK((z_at_end(BiaxialForm::park_wen_ang) - Vector{{0.88020, -0.35722}}).norm() < 2e-5);
  CHECK((z_at_end(BiaxialForm::isotropic) - Vector{{0.95055, -0.30581}}).norm() < 2e-5);
  CHECK_THROWS_WITH(BiaxialBoucWen({1, 0, 1, 3, 0.7, BiaxialForm::park_wen_ang}), contains("exponent is 3"));
}

TEST_CASE("Along any straight line the isotropic law is Bouc-Wen's, and long steps keep it in its bound") {
  const Vector path{{2, -1, 0.3}};
  for (const double exponent : {1.0, 1.5, 2.0, 5.0}) {
    CAPTURE(exponent);
    const Matrix straight = driven::along({{BoucWen::from_yield({3, 0.1, 0.5, exponent, 0.8}), {{0, 1}}}},
                                          path, {element_force(0)});
    const Matrix way{{0.6, -0.8}};
    const BiaxialBoucWen law({3, 0.1, 0.5, exponent, 0.8});
    CHECK(driven::along(in_plane(law), path * way, forces).isApprox(straight * way, 1e-5));
    const Matrix far =
        driven::along(in_plane(BiaxialBoucWen({1e3, 0, 1e-3, exponent})), path * way, forces, 20);
    CHECK((far.rowwise().norm().array() - 1).abs().maxCoeff() < 1e-3);
  }
}

TEST_CASE("The friction pendulum has the friction of its speed, against its motion") {
  const TimeGrid time({1e-4, 0.5});
  const double pi = detail::pi;
  Matrix acceleration(time.points(), 2);
  for (Index i = 0; i < time.points(); ++i)
    acceleration.row(i) << -0.1 * pi * pi * std::sin(pi * time.at(i)),
        -0.04 * pi * pi * std::sin(2 * pi * time.at(i));
  for (const BiaxialForm form : {BiaxialForm::isotropic, BiaxialForm::park_wen_ang}) {
    const FrictionPendulum law({1, 2, 0.0005, 0.1, 0.03, 20, form});
    const Matrix force =
        any_response({.mass = {1, 1}, .initial_velocity = {0.1 * pi, 0.02 * pi}}, in_plane(law),
                     {Deterministic(acceleration, time), {Action::support(0), Action::support(1)}}, forces)
            .history(Vector());
    CHECK((force.bottomRows(1) - Matrix{{0.059693, -0.079488}}).norm() < 2e-6);
  }
  CHECK_THROWS_WITH(FrictionPendulum({1, 2, 0.0005, 0.1, 0.03}), contains("friction_rate is 0"));
}

TEST_CASE("A bearing carries a static load in its direction, and its halves must stay together") {
  const std::vector<AnyElement> bearing = in_plane(BiaxialBoucWen({10, 0.1, 0.1}));
  const Loading<AnyExcitation> load = support::white_ground(1, 0.02, 1);
  const Matrix x = any_response({.mass = {1, 2}, .static_load = {1.2, -1.6}}, bearing, load,
                                {displacement(0), displacement(1)})
                       .history(Vector::Zero(50));
  // 2 = d + 0.9 tanh(10 d).
  CHECK((x.rowwise() - Eigen::RowVector2d(0.66, -0.88)).cwiseAbs().maxCoeff() < 1e-6);
  CHECK_THROWS_WITH(any_response({.mass = {1, 2}}, {bearing[1], bearing[0]}, load, forces),
                    contains("in order"));
  CHECK_THROWS_WITH(any_response({.mass = {1, 2}}, {bearing[0]}, load, forces), contains("in order"));
}

/// A user's law of three deformations with no memory: a damper on the whole speed.
struct SpatialDrag {
  static constexpr std::size_t deformations = 3;
  double coefficient;

  template <Scalar T>
  std::array<T, 3> force(const VectorLawState<T, 3>& state) const {
    const auto& [a, b, c] = state.velocity;
    const T factor = coefficient * (a * a + b * b + c * c);
    return {factor * a, factor * b, factor * c};
  }
};

TEST_CASE("A user's law of three deformations is stepped and differentiated") {
  const Loading<AnyExcitation> load = support::white_ground(1, 0.02, 1);
  const Response three(structure<3>({.mass = 1, .stiffness = 30},
                                    vector_element(SpatialDrag{0.5}, {{{0, 1}}, {{1, 1}}, {{2, 1}}})),
                       ground_motion(load.excitation, {1, 2, 2}), displacement(0));
  const AnyResponse one = any_response(
      {.mass = 1, .stiffness = 30}, {{PolynomialDamper({{0, 0, 4.5}}), {{0, 1}}}}, load, {displacement(0)});
  const Vector u = Vector::LinSpaced(50, -1, 2);
  Vector found(50);
  Vector expected(50);
  CHECK_THAT(Evaluator(three).value_and_gradient(u, found),
             support::within_rel(Evaluator(one).value_and_gradient(u, expected), 1e-9));
  CHECK(found.isApprox(expected, 1e-8));
}

TEST_CASE("DDM to a bearing's parameters agrees with differences, through measures and a translated load") {
  const auto make = [](const Vector& p) {
    const Deterministic load([](double t) { return 3 * std::sin(5 * t); }, TimeGrid({0.02, 2}));
    const Action shaking = Action::ground({1, 0.6}).translated(Translation::to_moments(0.3, 4, {0, p[2]}));
    return Response(structure<2>({.mass = 1, .stiffness = {0, 20}},
                                 vector_element(BiaxialBoucWen({p[0], 0.1, p[1]}), {{{0, 1}}, {{1, 1}}})),
                    loading(load, {shaking}),
                    planar_length(displacement(0), 0.01 * absolute_acceleration(1)) +
                        park_ang(0, {1, 2, 0.1}) + residual_deformation(1));
  };
  const Vector p{{40, 0.03, 1.5}};
  const Matrix slopes = parameter_sensitivity(make, p, Vector());
  for (Index j = 0; j < 3; ++j) {
    const Vector h = 1e-6 * p[j] * Vector::Unit(3, j);
    CHECK(slopes.col(j).isApprox((make(p + h).history(Vector()) - make(p - h).history(Vector())) / (2 * h[j]),
                                 1e-6));
  }
}

}  // namespace bearings_test
