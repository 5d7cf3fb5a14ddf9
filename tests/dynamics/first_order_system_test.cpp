// First-order systems against closed forms and published values, and their derivatives against differences.
#include <cmath>
#include <numbers>
#include <string>

#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/formula_system.hpp"
#include "telm/dynamics/runaway.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/linear_structure.hpp"

namespace first_order_system_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

/// Two loads, of which one multiplies a state, the time, and a state that may be stiff.
struct Coupled {
  static constexpr std::size_t states = 3, loads = 2;
  double speed;

  template <Scalar T>
  Values<T, 3> rates(const Values<T, 3>& x, const T& t, const Values<T, 2>& f) const {
    return {x[1], -0.2 * x[1] - x[0] * x[0] * x[0] - x[2] + (1.0 + 0.3 * x[0]) * f[0] + 0.1 * telm::sin(t),
            speed * (telm::tanh(x[0]) + 0.2 * f[1] - x[2] - x[2] * x[2] * x[2])};
  }
  template <Scalar T>
  Values<T, 2> responses(const Values<T, 3>& x, const T& t) const {
    return {x[0] * x[2] + t * x[1], x[2]};
  }
  [[nodiscard]] static Values<double, 3> initial() { return {0.5, 0, -0.1}; }
};

FormulaSystem typed_coupled(double speed) {
  return FormulaSystem({.rates = {{"x", "v"},
                                  {"v", "-0.2*v - x^3 - z + (1 + 0.3*x)*w + 0.1*sin(t)"},
                                  {"z", "speed*(tanh(x) + 0.2*g - z - z^3)"}},
                        .loads = {"w", "g"},
                        .responses = {"x*z + t*v", "z"},
                        .parameters = {{"speed", 1}},
                        .initial = {{"x", 0.5}, {"z", -0.1}}})
      .with_values(std::array{speed});
}

/// White noise, and a filtered noise that is translated.
Loading<AnyExcitation> two_loads() {
  const WhiteNoise noise(two_sided_per_radian(0.02), TimeGrid({.step = 0.1, .duration = 6}));
  const AnyExcitation smooth = filtered(noise, Filter::kanai_tajimi({.omega = 5, .zeta = 0.6}));
  const Translation skewed = Translation::to_moments(0.4, 3.6, Translation::Gaussian::of(smooth, 0));
  return {independent(std::vector<AnyExcitation>{noise, smooth}),
          {Action::none(), Action::none().translated(skewed)}};
}

/// A system with the load w = 0.
AnyResponse unloaded(SystemFormulas formulas, double duration, Index steps) {
  formulas.loads = {"w"};
  const TimeGrid time = TimeGrid::from_steps(duration / static_cast<double>(steps), steps);
  return driven(FormulaSystem(formulas), Deterministic(Matrix::Zero(time.points(), 1), time));
}

Matrix history_of(const SystemFormulas& formulas, double duration, Index steps) {
  return unloaded(formulas, duration, steps).history(Vector());
}

TEST_CASE("a smooth system converges at fourth order, and a stiff one at second") {
  // Both have the solution sin t.
  const auto error = [](const std::string& rate, Index steps) {
    return std::abs(history_of({.rates = {{"x", rate}}}, 2, steps)(steps, 0) - std::sin(2.0));
  };
  const std::string smooth = "cos(t) + sin(t)^3 - x^3";
  CHECK(error(smooth, 40) < 1e-5);
  CHECK_THAT(error(smooth, 40) / error(smooth, 80), within_rel(16, 0.1));
  const auto slow_error = [](Index steps) {
    const Matrix x = history_of({.rates = {{"x", "y"}, {"y", "1e9*(cos(t) + sin(t) - x - y)"}}}, 2, steps);
    return std::abs(x(steps, 0) - std::sin(2.0));
  };
  CHECK(slow_error(40) < 1e-3);
  CHECK_THAT(slow_error(40) / slow_error(80), within_rel(4, 0.1));
}

TEST_CASE("stiff systems give their known values at long steps") {
  // Robertson's reaction at t = 40, by SciPy's Radau at a tolerance of 1e-12.
  const Matrix y = history_of(
      {.rates = {{"a", "-0.04*a + 1e4*b*c"}, {"b", "0.04*a - 1e4*b*c - 3e7*b^2"}, {"c", "3e7*b^2"}},
       .initial = {{"a", 1}}},
      40, 100);
  CHECK_THAT(y(100, 0), within_rel(0.7158271, 1e-4));
  CHECK_THAT(y(100, 1), within_rel(9.185535e-6, 1e-3));
  CHECK_THAT(y.row(100).sum(), within_rel(1, 1e-9));

  // Van der Pol's period is (3 - 2 ln 2) mu + 7.014 mu^(-1/3) for a large mu.
  const Matrix x =
      history_of({.rates = {{"x", "v"}, {"v", "1000*(1 - x^2)*v - x"}}, .initial = {{"x", 2}}}, 5000, 2500);
  std::vector<double> rises;
  for (Index i = 1; i < x.rows(); ++i) {
    if (x(i - 1, 0) < 0 && x(i, 0) >= 0) rises.push_back(2.0 * static_cast<double>(i));
  }
  REQUIRE(rises.size() == 3);
  CHECK_THAT((rises[2] - rises[0]) / 2, within_rel((3 - 2 * std::numbers::ln2) * 1000 + 0.7, 0.003));
  CHECK_THAT(x.col(0).cwiseAbs().maxCoeff(), within_rel(2, 0.005));

  // A stable system whose diagonal has a large positive entry: x = 2 exp(-t) - exp(-1000 t).
  const Matrix z = history_of(
      {.rates = {{"x", "998*x + 1998*y"}, {"y", "-999*x - 1999*y"}}, .initial = {{"x", 1}}}, 1, 50);
  CHECK_THAT(z(50, 0), within_rel(2 / std::numbers::e, 1e-4));
}

TEST_CASE("the units of the states change nothing") {
  const auto scaled = [](double a, double b) {
    Matrix x = history_of({.rates = {{"x", "a/b*v"}, {"v", "50*(1 - (x/a)^2)*v - b/a*x"}},
                           .parameters = {{"a", a}, {"b", b}},
                           .initial = {{"x", 2 * a}}},
                          100, 200);
    return Vector(x.col(0) / a);
  };
  CHECK((scaled(0x1p-60, 0x1p+70) - scaled(1, 1)).cwiseAbs().maxCoeff() < 1e-9);
}

TEST_CASE("noise that multiplies the state is Stratonovich's") {
  const WhiteNoise noise(two_sided_per_radian(0.1), TimeGrid({.step = 0.01, .duration = 5}));
  const AnyResponse growth =
      driven(FormulaSystem({.rates = {{"x", "x*w"}}, .loads = {"w"}, .initial = {{"x", 1}}}), noise);
  const Vector u = RandomStream(3).normals(0, growth.variables());
  // The solution is exp(W). Ito's would be 0.21 times that.
  const double brownian = std::sqrt(2 * std::numbers::pi * 0.1 * 0.01) * u.sum();
  CHECK_THAT(growth.history(u)(500, 0), within_rel(std::exp(brownian), 1e-4));
}

TEST_CASE("a system gives the same in C++ and typed, and alone and in lanes") {
  for (const double speed : {1.0, 6.0, 1e4}) {
    INFO(speed);
    const AnyResponse written = driven(Coupled{speed}, two_loads());
    const AnyResponse typed = driven(typed_coupled(speed), two_loads());
    Matrix u(batch_width + 1, written.variables());
    RandomStream(1).fill_normals(0, u);
    Matrix x(u.rows(), 2 * written.time().points());
    Matrix y = x;
    Batch(written).run(u, x);
    Batch(typed).run(u, y);
    CHECK((x - y).cwiseAbs().maxCoeff() < 1e-8);
    for (Index row = 0; row < u.rows(); ++row)
      CHECK((typed.history(Vector(u.row(row))).reshaped() - x.row(row).transpose()).norm() < 1e-8);
  }
}

TEST_CASE("a system's adjoint equals its direct derivatives and differences, also in lanes") {
  for (const double speed : {1.0, 6.0, 1e4}) {
    for (const AnyResponse& response :
         {driven(Coupled{speed}, two_loads()), driven(typed_coupled(speed), two_loads())}) {
      INFO(speed);
      Matrix u(response.variables(), 3);
      for (Index k = 0; k < 3; ++k) u.col(k) = RandomStream(2).normals(k, u.rows());
      BatchGradient batch(response);
      batch.follow(u, {0, 1, 0}, 55);
      for (Index k = 0; k < 3; ++k) batch.weigh(k, 55 - k, std::array{1.0});
      batch.sweep();
      Evaluator adjoint(response);
      for (Index k = 0; k < 3; ++k) {
        const Probe probe{k % 2, 55 - k};
        Vector gradient(u.rows());
        adjoint.value_and_gradient(u.col(k), gradient, probe);
        CHECK((batch.load_gradient(k) - adjoint.load_gradient()).norm() <
              1e-8 * adjoint.load_gradient().norm());
        const Vector along = RandomStream(4).normals(k, u.rows());
        const double slope = gradient.dot(along);
        CHECK_THAT(adjoint.history_sensitivity(u.col(k), along, probe.quantity)[probe.point],
                   within_rel(slope, 1e-9));
        const double h = 1e-6;
        const double rise =
            adjoint.value(u.col(k) + h * along, probe) - adjoint.value(u.col(k) - h * along, probe);
        CHECK_THAT(rise / (2 * h), within_rel(slope, 1e-5));
      }
    }
  }
}

TEST_CASE("a system that blows up collapses, at the time when it does") {
  // Each has a pole at t = 1, but for the last, which passes any size in its own time.
  for (const auto& [rate, end] : {std::pair{"(1 + x)^2", 1.0},
                                  {"exp(x)", 1.0},
                                  {"1/(3*(1 - x)^2)", 1.0},
                                  {"50*x + 50", std::log(1e30) / 50}}) {
    INFO(rate);
    const AnyResponse response = unloaded({.rates = {{"x", rate}}}, 2.01, 200);
    CHECK_THROWS_WITH(response.history(Vector()), contains("blows up"));
    Matrix x(1, 201);
    Batch(response).run(Matrix(1, 0), x);
    CHECK(detail::is_collapsed(x(0, 200)));
    CHECK_THAT(0.01005 * static_cast<double>(x.array().isFinite().count()), within_abs(end, 0.02));
  }
}

TEST_CASE("a step whose stages agree by chance is not believed") {
  // A pulse makes x' = 2 x^2 for one step. From -1 that ends at -1/3, but the explicit rule at 1/3, with a
  // third difference of 0.
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid::from_steps(1, 2));
  const FormulaSystem system({.rates = {{"x", "x^2*w"}}, .loads = {"w"}, .initial = {{"x", -1}}});
  CHECK_THAT(driven(system, noise).history_under(Matrix{{0.0}, {0.0}, {2.0}})(2, 0),
             within_rel(-1.0 / 3, 0.05));
}

TEST_CASE("a pulse that multiplies a state is judged by its own size, and not by that of the one before") {
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid::from_steps(1, 2));
  const FormulaSystem system({.rates = {{"x", "x^2*w"}}, .loads = {"w"}, .initial = {{"x", -1}}});
  for (int tenths = 0; tenths < 200; ++tenths) {
    const double pulse = 0.1 * tenths;
    const double x = driven(system, noise).history_under(Matrix{{0.0}, {-0.45}, {pulse}})(2, 0);
    // Pieces are judged by the size that the state has had, which is 1.8.
    CHECK_THAT(x, within_abs(-1 / (0.55 + pulse), 0.02));
  }
}

TEST_CASE("a NaN is unsolved, and is reported with its state") {
  const AnyResponse rate = unloaded({.rates = {{"h", "-1"}, {"q", "sqrt(h)"}}, .initial = {{"h", 1}}}, 2, 7);
  CHECK_THROWS_AS(rate.history(Vector()), UnsolvedStep);
  CHECK_THROWS_WITH(rate.history(Vector()), contains("NaN") && contains("q = 0.66"));
  const AnyResponse response =
      unloaded({.rates = {{"h", "-1"}}, .responses = {"log(h)"}, .initial = {{"h", 1}}}, 2, 5);
  CHECK_THROWS_WITH(response.history(Vector()), contains("NaN") && contains("h = -0.2"));
  Matrix x(1, 6);
  Batch(response).run(Matrix(1, 0), x);
  CHECK_THAT(x(0, 2), within_rel(std::log(0.2), 1e-12));
  CHECK(detail::is_unsolved(x(0, 3)));

  // A root that starts at 0 has no slope there, but a history: the tank fills to 1.
  CHECK_THAT(history_of({.rates = {{"h", "1 - sqrt(h)"}}}, 40, 200)(200, 0), within_rel(1, 1e-6));
}

TEST_CASE("what a system cannot do is refused by name") {
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid({.step = 0.1, .duration = 1}));
  const auto with_rate = [&](const std::string& rate, const Stepping& stepping = {}) {
    return driven(FormulaSystem({.rates = {{"x", rate}}, .loads = {"w"}}), noise, stepping);
  };
  CHECK_THROWS_WITH(LinearStructure::at_rest(with_rate("w - x")),
                    contains("LinearStructure::at_rest") && contains("first-order system"));
  CHECK_THROWS_WITH(with_rate("w - x").with_quantities({velocity(0)}), contains("first-order system"));
  for (const char* const rate : {"w^2 - x", "x*abs(w)", "tanh(w)"})
    CHECK_THROWS_WITH(with_rate(rate), contains("not linear in its white noise"));
  CHECK_THROWS_WITH(with_rate("t + w", {.start = Start::stationary}), contains("reads the time"));
  CHECK_FALSE(with_rate("t + w").with_excitation(noise).excitation().is_stationary());
  CHECK_THROWS_WITH(driven(Coupled{1}, noise), contains("a component for each"));
  CHECK_THROWS_WITH(FormulaSystem({.rates = {{"x", "w"}}, .loads = {"w"}, .responses = {"x + w"}}),
                    contains("reads the load"));
  CHECK_THROWS_WITH(FormulaSystem({.rates = {{"xs", "w"}}, .loads = {"w"}, .initial = {{"x", 1}}}),
                    contains("the nearest one is \"xs\""));
}

}  // namespace first_order_system_test
