#include "telm/reliability/sorm.hpp"

#include <sstream>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/reliability/physical_limit_state.hpp"
#include "telm/tels/design_point.hpp"

namespace sorm_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

// One type for all, to compile each analysis once.
using Function = std::function<double(const Vector&)>;
auto limit(Index dimension, Function g) { return limit_state(dimension, std::move(g)); }

double parabola(const Vector& u) {
  return 2.5 - (u[0] + u[1]) / std::sqrt(2.0) + 0.1 * std::pow(u[0] - u[1], 2);
}

DesignPoint plane(double beta, const VectorInput& direction) {
  const Vector alpha = direction.values.normalized();
  return design_point(limit(alpha.size(), [=](const Vector& u) { return beta - alpha.dot(u); }));
}

TEST_CASE("SORM on a parabola gives the reference figures") {
  const auto g = limit(2, parabola);
  const auto point = design_point(g);
  const auto second = sorm(g, point);
  CHECK_THAT(point.beta(), within_abs(2.5, 1e-6));
  CHECK_THAT(second.curvatures[0], within_abs(0.4, 1e-6));
  CHECK_THAT(second.breitung.value(), within_rel(4.3909e-3, 2e-5));
  // Both formulas evaluated apart at beta = 2.5 and k = 0.4; the true probability is 4.2073e-3.
  CHECK_THAT(second.hohenbichler.value(), within_rel(4.2557e-3, 5e-5));
  CHECK_THAT(second.tvedt.value(), within_rel(4.1951e-3, 5e-5));
  CHECK_THAT(second.paraboloid.value(), within_rel(4.2073e-3, 2e-5));
}

TEST_CASE("SORM finds the curvatures of a turned paraboloid, in any unit of g") {
  const Vector k = Eigen::Vector4d(-0.1, 0, 0.15, 0.5);
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Vector mirror = random_start(5, 1, seed);
    const auto g = limit(5, [&](const Vector& u) {
      const Vector v = u - 2 * mirror.dot(u) * mirror;
      return std::pow(1e4, static_cast<double>(seed) - 2) * (3 - v[0] + k.dot(v.tail(4).cwiseAbs2()) / 2);
    });
    CHECK((sorm(g, design_point(g)).curvatures - k).norm() < 1e-5);
  }
}

TEST_CASE("where the origin has failed, SORM and the series system work on the safe side") {
  for (const Index dimension : {1, 3}) {
    const auto flat = limit(dimension, [](const Vector& u) { return -1.5 - u[0]; });
    const auto second = sorm(flat, design_point(flat));
    for (const auto& p : {second.breitung, second.hohenbichler, second.tvedt, second.paraboloid})
      CHECK_THAT(p.value(), within_abs(0.93319, 5e-6));
    CHECK_THAT(several_design_points(flat).probability(), within_abs(0.93319, 5e-6));
  }
  const auto turned = limit(2, [](const Vector& u) { return -parabola(u); });
  CHECK_THAT(1 - sorm(turned, design_point(turned)).breitung.value(), within_rel(4.3909e-3, 2e-5));
  const auto band = limit(2, [](const Vector& u) { return (u[0] - 1) * (u[0] + 2); });
  CHECK_THAT(several_design_points(band).probability(), within_abs(normal_cdf(1) - normal_cdf(-2), 1e-6));
}

TEST_CASE("CalRel's first example has its beta and curvature, with or without a gradient") {
  const RandomVector x{uniform_variable(0, 100), weibull_variable({.mean = 20, .cov = 1})};
  const auto margin = [](const Vector& v) { return v[0] - v[1]; };
  const auto check = [](const auto& g) {
    const auto point = design_point(g);
    CHECK_THAT(point.beta(), within_abs(0.8776, 1e-4));
    CHECK_THAT(sorm(g, point).curvatures[0], within_abs(-0.0425, 1e-4));
  };
  check(limit_state(x, margin));
  check(limit_state(x, margin, [](const Vector&) { return Vector(Eigen::Vector2d(1, -1)); }));
}

TEST_CASE("SORM gives nothing on a sphere, and refuses a point that is not its own") {
  const auto sphere = limit(3, [](const Vector& u) { return 16 - u.squaredNorm(); });
  const auto point = design_point(sphere);
  const auto second = sorm(sphere, point);
  CHECK_FALSE((second.breitung || second.hohenbichler || second.tvedt));
  std::ostringstream text;
  text << second;
  CHECK_THAT(text.str(), contains("too sharply curved"));
  CHECK_THROWS_WITH(sorm(limit(3, parabola), point), contains("not one of this limit state"));
  const auto slow = limit(1, [](const Vector& u) { return 20 - std::exp(u[0]); });
  const auto unfinished = design_point(slow, {.max_iterations = 1});
  CHECK_THROWS_WITH(sorm(slow, unfinished), contains("did not converge"));
  CHECK_THROWS_WITH(series_system({unfinished}), contains("did not converge"));
  CHECK_THROWS_WITH(several_design_points(slow, {.max_iterations = 1}).probability(),
                    contains("did not converge"));
  CHECK_THROWS_WITH(several_design_points(sphere).probability(), contains("more than max_points"));
}

TEST_CASE("on a response to white noise the curvatures at the design point do worse than first order",
          "[slow]") {
  const auto response = support::bouc_wen_oscillator();
  const auto second = sorm(ResponseLimitState(response, 0.9), design_point(response, 0.9));
  constexpr double sampled = 1.03e-4;
  CHECK_THAT(second.first_order / sampled, within_abs(0.89, 0.01));
  CHECK_THAT(sampled / second.breitung.value(), within_abs(3, 0.5));
}

TEST_CASE("the reference limit states with two design points have both, from any seed") {
  const auto seed = GENERATE(range<std::uint64_t>(0, 10));
  const auto check = [&](const auto& g, double near, double far, double tolerance) {
    const auto system = several_design_points(g, {.seed = seed});
    CAPTURE(system);
    REQUIRE(system.points.size() == 2);
    CHECK_THAT(system.points[0].beta(), within_abs(near, tolerance));
    CHECK_THAT(system.points[1].beta(), within_abs(far, tolerance));
    return sorm(g, system);
  };
  const auto hyperbola =
      check(limit(2, [](const Vector& u) { return 3 - u[0] * u[1]; }), std::sqrt(6.0), std::sqrt(6.0), 1e-5);
  CHECK_THAT(hyperbola.first_order, within_rel(2 * normal_tail(std::sqrt(6.0)), 1e-4));
  CHECK_THAT(hyperbola.hohenbichler.value(), within_rel(9.8193e-3, 0.01));

  const auto arch = check(limit(2, [](const Vector& u) { return 5 - u[1] - 0.5 * std::pow(u[0] - 0.1, 2); }),
                          2.9057, 3.0943, 1e-4);
  CHECK_THAT(arch.hohenbichler.value(), within_rel(3.016e-3, 0.01));
  CHECK_THAT(arch.paraboloid.value(), within_rel(3.016e-3, 0.01));

  const RandomVector x{normal_variable({.mean = 78064, .deviation = 11710}),
                       normal_variable({.mean = 0.0104, .deviation = 0.00156})};
  const auto product =
      check(limit_state(x, [](const Vector& v) { return v[0] * v[1] - 146.14; }), 5.333, 5.333, 1e-3);
  CHECK_THAT(product.breitung.value(), within_rel(1.453e-7, 0.01));
}

TEST_CASE("all four branches of a series system are found, also among many variables") {
  for (const Index dimension : {2, 40}) {
    const auto system = several_design_points(limit(dimension, [](const Vector& u) {
      const double sum = std::abs(u[0] + u[1]) / std::sqrt(2.0);
      const double difference = std::abs(u[0] - u[1]) / std::sqrt(2.0);
      return std::min(3 + 0.2 * difference * difference - sum, 3.5 - difference);
    }));
    REQUIRE(system.points.size() == 4);
    CHECK_THAT(system.probability(),
               within_rel(1 - (1 - 2 * normal_tail(3)) * (1 - 2 * normal_tail(3.5)), 1e-3));
  }
}

TEST_CASE("a series system of equally correlated planes has its one-dimensional integral") {
  for (const double beta : {-0.5, 2.0, 7.0}) {
    for (const double rho : {0.0, 0.5, 0.95}) {
      std::vector<DesignPoint> points;
      for (int i = 1; i <= 6; ++i) {
        points.push_back(
            plane(beta, std::sqrt(rho) * Vector::Unit(7, 0) + std::sqrt(1 - rho) * Vector::Unit(7, i)));
      }
      double exact = 0;
      for (double z = -10; z < 14; z += 0.01) {
        exact -= 0.01 * normal_pdf(z) *
                 std::expm1(6 * log_normal_tail((std::sqrt(rho) * z - beta) / std::sqrt(1 - rho)));
      }
      CHECK_THAT(series_system(points).probability(), within_rel(exact, 1e-3));
    }
  }
}

TEST_CASE("parallel, repeated and opposite planes are counted once") {
  CHECK_THAT(series_system({plane(4, {1, 1}), plane(3, {1, 1}), plane(3, {1, 1}), plane(3.5, {-1, -1})})
                 .probability(),
             within_rel(normal_tail(3) + normal_tail(3.5), 1e-5));
  CHECK_THROWS_AS(series_system({plane(3, {1}), plane(3, {1, 1})}), InvalidArgument);
  CHECK_THROWS_AS(series_system({}), InvalidArgument);
}

TEST_CASE("importance factors are those of the variables, whatever their order and correlation") {
  const auto resistance = normal_variable({.mean = 30, .deviation = 3});
  const auto load = normal_variable({.mean = 10, .deviation = 4});
  for (const double rho : {0.0, 0.6}) {
    const RandomVector x({resistance, load}, {{1, rho}, {rho, 1}});
    const auto point = design_point(limit_state(x, Function([](const Vector& v) { return v[0] - v[1]; })));
    CHECK_THAT(point.beta(), within_rel(20 / std::sqrt(25 - 24 * rho), 1e-6));
    CHECK((importance_vector(x, point) - Eigen::Vector2d(-0.6, 0.8)).norm() < 1e-6);
    CHECK((importance_factors(x, point) - Eigen::Vector2d(0.36, 0.64)).norm() < 1e-6);
  }
}

TEST_CASE("the sensitivity of beta is the slope of repeated searches") {
  // The design parameter enters both a distribution and g.
  const auto make = [](double d) {
    return limit_state(
        {lognormal_variable({.mean = d, .cov = 0.1}), gumbel_variable({.mean = 10, .cov = 0.3})},
        Function([d](const Vector& v) { return v[0] - v[1] + d * d / 100; }));
  };
  for (const double d : {6.0, 25.0}) {
    const auto beta = [&](double at) { return design_point(make(at), {.tolerance = 1e-9}).beta(); };
    CHECK_THAT(beta_sensitivity(make, d, design_point(make(d))),
               within_rel((beta(d + 0.01) - beta(d - 0.01)) / 0.02, 1e-4));
  }
  CHECK_THROWS_WITH(beta_sensitivity(make, 20, design_point(make(25))),
                    contains("not one of this limit state"));
  const auto shifted = [](double d) { return limit(1, [d](const Vector& u) { return 3 + d - 2 * u[0]; }); };
  CHECK_THROWS_WITH(beta_sensitivity(shifted, 0, design_point(shifted(0))), contains("needs a scale"));
  CHECK_THAT(beta_sensitivity(shifted, 0, design_point(shifted(0)), 1), within_rel(0.5, 1e-8));
}

}  // namespace sorm_test
