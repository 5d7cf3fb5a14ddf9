#include "telm/uncertain/simulator.hpp"

#include "sampling/fixtures.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/tels/analysis.hpp"

namespace simulator_test {

using namespace sampling_fixtures;
using support::contains;
using support::within_rel;

// x' = -2 x + f, and its cube, which fails at the same loads.
struct Lag {
  [[nodiscard]] Matrix history(double step, const Matrix& load) const {
    Matrix x = Matrix::Zero(load.rows(), 2);
    for (Index i = 1; i < x.rows(); ++i) x(i, 0) = std::exp(-2 * step) * x(i - 1, 0) + step * load(i, 0);
    x.col(1) = x.col(0).array().cube() + x.col(0).array();
    return x;
  }
};

struct LagWithGradient : Lag {
  [[nodiscard]] Matrix load_gradient(double step, const Matrix& load, const Matrix& weights) const {
    const Matrix x = history(step, load);
    Matrix gradient = Matrix::Zero(load.rows(), 1);
    double later = 0;
    for (Index i = x.rows() - 1; i > 0; --i) {
      later = std::exp(-2 * step) * later + weights(i, 0) + weights(i, 1) * (3 * x(i, 0) * x(i, 0) + 1);
      gradient(i, 0) = step * later;
    }
    return gradient;
  }
};

WhiteNoise noise(double level = 1) { return {two_sided_per_radian(level), TimeGrid({0.05, 2})}; }

// The deviation of x at the end: a geometric series.
double deviation(double level = 1) {
  return std::sqrt(2 * detail::pi * level * 0.05 * -std::expm1(-8.0) / -std::expm1(-0.2));
}

TEST_CASE("A simulator has the design point of its closed form, with a gradient or without, in any units") {
  for (const double level : {1.0, 1e-12}) {
    const double x = 4 * deviation(level);
    for (const AnyResponse& response :
         {simulated(Lag(), noise(level)), simulated(LagWithGradient(), noise(level))}) {
      CHECK_THAT(design_point(response, x).beta(), within_rel(4, 1e-6));
      CHECK_THAT(design_point(response, x + x * x * x, {.probe = {.quantity = 1}}).beta(),
                 within_rel(4, 1e-5));
    }
  }
}

TEST_CASE("A simulator runs through TELM and every sampler", "[slow]") {
  const double x = 4.5 * deviation();
  for (const AnyResponse& both : {simulated(Lag(), noise()), simulated(LagWithGradient(), noise())}) {
    const double truth = linear_passage(both, x);
    const AnyResponse cubed = both.with_quantities({displacement(1)});
    const ThresholdAnalysis found = tail_analysis(cubed, {x + x * x * x}).thresholds[0];
    CHECK_THAT(found.statistics.value().exceedance, within_rel(normal_tail(4.5), 1e-4));
    const AuBeckEstimate& passage = found.critical.value().first_passage.value();
    CHECK_THAT(passage.probability, within_rel(truth, 3.5 * std::hypot(passage.cov, 0.006)));
    const SampledProbability sampled = first_passage(cubed, x + x * x * x);
    CHECK(sampled.converged());
    check_agrees(sampled, truth, 0.006);
    check_agrees(exceedance(cubed, x + x * x * x), normal_tail(4.5));
    CHECK_THAT(monte_carlo(both).quantities[0].deviation[40], within_rel(deviation(), 0.025));
  }
}

TEST_CASE("A simulator's rough history overshoots its points by Siegmund's constant") {
  const Numerics numerics =
      choose_numerics(simulated(Lag(), noise()).with_quantities({displacement(0)}).with_stepping({}));
  REQUIRE(numerics.overshoot.size() == 1);
  CHECK_THAT(numerics.overshoot[0], within_rel(0.583 * std::sqrt(2 * detail::pi * numerics.step), 0.1));
}

TEST_CASE("A simulator's parameters may be random", "[slow]") {
  const RandomResponse random(normal_variable({.mean = 1, .cov = 0.1}), [](const Vector& theta) {
    return simulated(LagWithGradient(), noise(theta[0] * theta[0])).with_quantities({displacement(0)});
  });
  double truth = 0;
  for (int k = -600; k <= 600; ++k) truth += normal_pdf(k / 100.0) / 100 * normal_tail(4 / (1 + k / 1000.0));
  check_agrees(exceedance(random, 4 * deviation()), truth);
}

TEST_CASE("A simulator that runs away fails from there on") {
  struct Brittle {
    [[nodiscard]] static Matrix history(double /*step*/, const Matrix& load) {
      return (1 - load.array() / 30).log();
    }
  };
  const AnyResponse response = simulated(Brittle(), noise());
  const Vector u = 5 * Vector::Unit(40, 9);
  CHECK_THROWS_AS(response.history(u), StepFailure);
  const Matrix x = history_until_runaway(response, u);
  CHECK(x.topRows(10).allFinite());
  CHECK(x.bottomRows(31).array().isNaN().all());
}

TEST_CASE("What needs a structure refuses a simulator, and a history of the wrong shape is refused") {
  const AnyResponse response = simulated(Lag(), noise());
  CHECK_THROWS_WITH(LinearStructure::at_rest(response), contains("at_rest: it needs a structure"));
  CHECK_THROWS_WITH(response.motion(Vector::Zero(40)), contains("simulator"));
  CHECK_THROWS_WITH(response.with_quantities({velocity(0)}), contains("simulator"));
  CHECK_THROWS_AS(response.with_quantities({displacement(2)}), InvalidArgument);
  CHECK_THROWS_WITH(first_passage(response, 9, {.method = SamplingMethod::splitting}),
                    contains("needs a structure"));
  struct Short {
    [[nodiscard]] static Matrix history(double /*step*/, const Matrix& load) { return load.topRows(2); }
  };
  CHECK_THROWS_WITH(simulated(Short(), noise()).history(Vector::Zero(40)), contains("a row for each row"));
}

}  // namespace simulator_test
