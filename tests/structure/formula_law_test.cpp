// Laws of formulas and of tables, against the built-in laws and against closed forms.
#include <cmath>
#include <string>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/white_noise.hpp"

namespace formula_law_test {

using namespace telm;
using support::any_response;
using support::contains;
using support::within_abs;

AnyLaw typed(const LawFormulas& formulas) { return formula_law(LawProgram(formulas)); }

struct Twins {
  AnyLaw built_in;
  LawFormulas formulas;
};

std::vector<Twins> without_states() {
  return {{LinearSpring({60, 0.5}), {"k * d + 0.5 * v", {}, {{"k", 60}}}},
          {CubicSpring({60, 900}), {"60 * d + 900 * d^3"}},
          {PolynomialDamper({{0.5, 0.8, 0.1}}), {"0.5 * v + 0.8 * v * abs(v) + 0.1 * v^3"}},
          {PowerLawDamper({0.7, 1.6}), {"0.7 * sign(v) * abs(v)^a", {}, {{"a", 1.6}}}}};
}

std::vector<Twins> with_states() {
  const std::string spring = "6 * d + 54 * z";
  const BoucWen intact({.stiffness = 60, .alpha = 0.1, .exponent = 2, .gamma = 280, .eta = 120});
  const BoucWen sharp({.stiffness = 60, .alpha = 0.1, .exponent = 1, .gamma = 14, .eta = 6});
  return {
      {intact, {spring, {{"z", "v - abs(z)^2 * (280 * abs(v) * sign(z) + 120 * v)"}}}},
      {intact, {"6 * d + f", {{"f", "54 * v * (1 - (f / 54)^2 * (280 * sign(v * f) + 120))"}}}},
      {sharp, {spring, {{"z", "v - 14 * abs(v) * z - 6 * v * abs(z)"}}}},
      {GeneralizedBoucWen({60, 0.1, 1, {14, -3, 1, 4, -4, -3}, 0.02, 5}),
       {spring,
        {{"z",
          "v - abs(z) * ((14 * sz - 3 * sd + 4) * abs(v) + (5 + tanh(d * z / L^2) - 4 * sz - 3 * sd) * v)"}},
        {{"L", 0.02}},
        {{"sz", "tanh(z / L)"}, {"sd", "tanh(d / L)"}}}},
      {BaberNoori(intact, {0.002, 0.05, 0.1}),
       {spring,
        {{"z",
          "((1 - 0.002 * e) * v - (1 + 0.05 * e) * abs(z) * (280 * abs(v) * z + 120 * v * abs(z))) / (1 + "
          "0.1 * e)"},
         {"e", "54 * z * v"}}}},
      {MaxwellDamper({60, 2, 0.4}), {"60 * z", {{"z", "v - sign(z) * abs(30 * z)^2.5"}}}}};
}

AnyResponse frame_with(const AnyLaw& law, const AnyExcitation& excitation) {
  return any_response({.mass = {1, 0.7}, .damping = 0.3, .stiffness = {90, 4}}, {{law, {{0, -1}, {1, 1}}}},
                      ground_motion(excitation),
                      {storey_drift(1) + 0.1 * velocity(0) + 0.02 * element_force(0)});
}

AnyExcitation shaking() {
  return filtered(WhiteNoise(two_sided_per_radian(0.3), TimeGrid({0.02, 1.6})),
                  Filter::kanai_tajimi({12, 0.5}));
}

Vector gradient_of(const AnyResponse& response, const Vector& u) {
  Vector gradient(u.size());
  Evaluator(response).value_and_gradient(u, gradient);
  return gradient;
}

/// The adjoint, DDM and differences must agree, and lanes must follow, also under a load that needs pieces.
void check_methods_agree(const AnyLaw& law, double tolerance = 1e-6) {
  const AnyResponse response = frame_with(law, shaking());
  Matrix u(5, response.variables());
  RandomStream(3).fill_normals(0, u);
  u.row(1) *= 4;
  const Vector first = u.row(0);
  const Vector adjoint = gradient_of(response, first);
  Vector other(u.cols());
  Evaluator(response, DirectDifferentiation()).value_and_gradient(first, other);
  CHECK((adjoint - other).norm() <= 1e-4 * tolerance * adjoint.norm());
  Evaluator(response, FiniteDifferences()).value_and_gradient(first, other);
  CHECK((adjoint - other).norm() <= tolerance * adjoint.norm());
  Matrix x(u.rows(), response.time().points());
  Batch(response).run(u, x);
  for (Index row = 0; row < u.rows(); ++row) {
    const Vector alone = response.history(u.row(row).transpose());
    CHECK((x.row(row).transpose() - alone).cwiseAbs().maxCoeff() <= 1e-4 * alone.cwiseAbs().maxCoeff());
  }
}

/// Returns the history of a unit mass on the elements, with no load.
Vector released(LinearParts parts, const std::vector<AnyLaw>& laws, double step, double duration) {
  std::vector<AnyElement> elements;
  elements.reserve(laws.size());
  for (const AnyLaw& law : laws) elements.push_back({law, {{0, 1}}});
  parts.mass = 1;
  const Deterministic none([](double) { return 0.0; }, TimeGrid({step, duration}));
  return any_response(parts, elements, ground_motion(AnyExcitation(none)), {displacement(0)})
      .history(Vector());
}

TEST_CASE("A typed law without states gives the built-in's histories and gradients") {
  for (const auto& [built_in, formulas] : without_states()) {
    INFO(formulas.force);
    const AnyResponse own = frame_with(typed(formulas), shaking());
    const AnyResponse twin = frame_with(built_in, shaking());
    const Vector u = RandomStream(3).normals(0, own.variables());
    CHECK(own.history(u).isApprox(twin.history(u), 1e-10));
    CHECK(gradient_of(own, u).isApprox(gradient_of(twin, u), 1e-10));
    check_methods_agree(typed(formulas));
  }
}

TEST_CASE("A typed law with states converges to the built-in with the square of the step") {
  for (const auto& [built_in, formulas] : with_states()) {
    INFO(formulas.states[0].text);
    check_methods_agree(typed(formulas));
    const auto at_tenths = [](const AnyLaw& law, Index per_tenth) -> Vector {
      const TimeGrid time = TimeGrid::from_steps(0.1 / static_cast<double>(per_tenth), 30 * per_tenth);
      const Deterministic load([](double t) { return 6 * std::sin(5 * t) + 3 * std::sin(11 * t); }, time);
      return frame_with(law, load).history(Vector())(Eigen::seqN(0, 31, per_tenth), 0);
    };
    const Vector limit = at_tenths(built_in, 512);
    const double coarse = (at_tenths(typed(formulas), 16) - limit).norm();
    const double fine = (at_tenths(typed(formulas), 32) - limit).norm();
    CHECK(coarse > 3 * fine);
    CHECK(fine < 1e-3 * limit.norm());
  }
}

TEST_CASE("Typed Bouc-Wen takes the built-in's own steps, and long ones in pieces") {
  const std::vector<Twins> twins = with_states();
  for (const std::size_t k : {0, 2}) {
    const AnyResponse own = frame_with(typed(twins[k].formulas), shaking());
    const AnyResponse twin = frame_with(twins[k].built_in, shaking());
    const Vector u = RandomStream(3).normals(0, own.variables());
    CHECK(own.history(0.3 * u).isApprox(twin.history(0.3 * u), 1e-9));
    // A step of many yield deformations must leave z within its bound.
    CHECK(own.motion(100 * u).internal.cwiseAbs().maxCoeff() <= 0.05 * (1 + 1e-6));
  }
}

TEST_CASE("Typed friction loses the same amplitude in each swing, and then sticks") {
  // Each half swing loses 2 F / k = 0.3, until the spring cannot overcome the friction: 1, -0.7, 0.4, -0.1.
  for (const char* force : {"d + 0.15 * sign(v)", "d + if(v > 0, 0.15, 0) - if(v < 0, 0.15, 0)"}) {
    const Vector x = released({.initial_displacement = {1}}, {typed({force})}, 0.002, 14);
    CHECK_THAT(x.minCoeff(), within_abs(-0.7, 2e-3));
    CHECK((x.tail(2000).array() + 0.1).abs().maxCoeff() < 2e-3);
  }
  check_methods_agree(typed({"1.5 * sign(v)"}), 1e-4);
  check_methods_agree(typed({"(1 + 3 * abs(d)) * sign(v) + 0.2 * v"}), 1e-4);
  check_methods_agree(typed({"1.5 * tanh(v / 0.001)"}), 1e-4);
  CHECK_THROWS_WITH(typed({"z + sign(v)", {{"z", "v"}}}), contains("an element of its own"));
}

TEST_CASE("A force or a rate that jumps is stepped through") {
  // A damped mass comes to rest on the jump of sign(d).
  const Vector rocked =
      released({.damping = 3, .initial_velocity = {1}}, {typed({"sign(d)"}), CubicSpring({1, 1})}, 0.01, 20);
  CHECK(rocked.tail(100).cwiseAbs().maxCoeff() < 1e-3);
  // With no damping the mass turns at d = 1/2 after each second.
  CHECK_THAT(released({.initial_velocity = {1}}, {typed({"sign(d)"})}, 0.001, 3)[3000],
             within_abs(-0.5, 3e-3));
  const AnyLaw plastic = typed({"6 * d + 54 * z", {{"z", "if(abs(z) < 0.05, v, if(z * v < 0, v, 0))"}}});
  const Deterministic load([](double t) { return 6 * std::sin(5 * t) + 3 * std::sin(11 * t); },
                           TimeGrid({0.0005, 6}));
  CHECK(frame_with(plastic, load)
            .history(Vector())
            .isApprox(frame_with(Bilinear({60, 0.1, 0.05}), load).history(Vector()), 0.01));
}

TEST_CASE("A typed damper that is steep at rest follows the built-in") {
  const AnyResponse own = frame_with(typed({"2 * sign(v) * abs(v)^0.3"}), shaking());
  const AnyResponse twin = frame_with(PowerLawDamper({2, 0.3}), shaking());
  const Vector u = RandomStream(3).normals(0, own.variables());
  CHECK(own.history(u).isApprox(twin.history(u), 1e-6));
  CHECK(gradient_of(own, u).isApprox(gradient_of(twin, u), 1e-4));
}

TEST_CASE("A formula's time starts at 0, also after a static load") {
  // x'' + 4 x = 2 + 3 sin t from its equilibrium has x = 1/2 + sin t - sin(2 t) / 2.
  const Vector x = released({.static_load = {2}}, {typed({"4 * d - 3 * sin(t)"})}, 0.001, 2);
  CHECK_THAT(x[0], within_abs(0.5, 1e-10));
  CHECK_THAT(x[2000], within_abs(0.5 + std::sin(2.0) - std::sin(4.0) / 2, 1e-5));
  CHECK_FALSE(LawProgram({.force = "t * d", .parameters = {{"t", 2}}}).reads_time());
  CHECK_THROWS_WITH(typed({"t * d", {{"a", "v"}, {"b", "v"}, {"c", "v"}, {"e", "v"}}}),
                    contains("at most 4"));
}

TEST_CASE("A formula without a value is reported with its state, and is no collapse") {
  const AnyLaw law = typed({"1 - sqrt(1 - d)"});
  CHECK_THROWS_AS(released({.initial_velocity = {3}}, {law}, 0.01, 2), UnsolvedStep);
  CHECK_THROWS_WITH(released({.initial_velocity = {3}}, {law}, 0.01, 2),
                    contains("the force gives NaN at d = 1.0"));
  CHECK_THROWS_WITH(released({.initial_velocity = {-1}}, {typed({"d + z", {{"z", "d^1.5"}}})}, 0.01, 2),
                    contains("the rate of z gives NaN at d = -"));
  CHECK_THROWS_WITH(typed({"v / abs(v)"}), contains("write sign(x)"));
  const AnyResponse response = frame_with(law, shaking());
  Matrix u(1, response.variables());
  RandomStream(3).fill_normals(0, u);
  Matrix x(1, response.time().points());
  Batch(response).run(-100 * u, x);
  CHECK(detail::is_unsolved(x(0, x.cols() - 1)));
}

TEST_CASE("Other parameters give the law that those values would") {
  const auto formulas = [](double k, double n) {
    return LawFormulas{"k * z", {{"z", "v - abs(v) * z * abs(z)^(n - 1)"}}, {{"k", k}, {"n", n}}};
  };
  const LawProgram changed = LawProgram(formulas(1, 2)).with_parameters(std::vector{9.0, 2.5});
  CHECK(released({.initial_velocity = {3}}, {formula_law(changed)}, 0.01, 2) ==
        released({.initial_velocity = {3}}, {typed(formulas(9, 2.5))}, 0.01, 2));
}

TEST_CASE("A long formula gives what its closed form does") {
  std::string product = "1";
  for (int k = 0; k < 100; ++k) product += " * exp(d / " + std::to_string(k + 10) + ")";
  double sum = 0;
  for (int k = 0; k < 100; ++k) sum += 1.0 / (k + 10);
  const LawProgram law({.force = product + " - 1"});
  REQUIRE(law.force().program.slots() > 64);
  CHECK(released({.initial_velocity = {1}}, {formula_law(law)}, 0.01, 2)
            .isApprox(
                released({.initial_velocity = {1}}, {typed({"exp(a * d) - 1", {}, {{"a", sum}}})}, 0.01, 2),
                1e-10));
}

TEST_CASE("A table is the gap spring or the dashpot that its points describe, in any order") {
  const AnyResponse twin = frame_with(GapSpring({200, -0.1, 0.05}), shaking());
  const Vector u = RandomStream(3).normals(0, twin.variables());
  for (const ForceTable& table : {ForceTable{{-0.11, -0.1, 0.05, 0.06}, {}, {-2, 0, 0, 2}},
                                  ForceTable{{0.06, 0.05, -0.1, -0.11}, {}, {2, 0, 0, -2}},
                                  ForceTable{{0.05, -0.11, 0.06, -0.1, 0.05}, {}, {0, -2, 2, 0, 0}}}) {
    const AnyResponse own = frame_with(table_law(table), shaking());
    CHECK(own.history(u).isApprox(twin.history(u), 1e-10));
    CHECK(gradient_of(own, u).isApprox(gradient_of(twin, u), 1e-10));
  }
  CHECK(frame_with(table_law({.velocities = {1}, .forces = {0.5}, .symmetric = true}), shaking())
            .history(u)
            .isApprox(frame_with(LinearSpring({0, 0.5}), shaking()).history(u), 1e-10));
  check_methods_agree(table_law({.velocities = {0.01, 2}, .forces = {1, 1.5}, .symmetric = true}));
  CHECK_THROWS_WITH(table_law({{0, 2, 1, 3}, {}, {0, 2, 3, 4}}), contains("out of order where 1 follows 2"));
  CHECK_THROWS_WITH(table_law({{0, 1, 1}, {}, {0, 2, 3}}), contains("two forces at 1"));
  CHECK_THROWS_WITH(table_law({{0, 1}, {}, {0}}), contains("has 1 entries, but there are 2"));
  CHECK_THROWS_WITH(table_law({{1}, {}, {1}}), contains("at least two"));
}

TEST_CASE("A line with a pretension starts where it balances the rest") {
  const Vector x = released({.stiffness = 3}, {table_law({{-1, 1}, {}, {1, 3}})}, 0.01, 1);
  CHECK((x.array() + 0.5).abs().maxCoeff() < 1e-10);
}

}  // namespace formula_law_test
