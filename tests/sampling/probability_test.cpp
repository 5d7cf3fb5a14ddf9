#include "telm/sampling/probability.hpp"

#include <sstream>
#include <stdexcept>

#include "sampling/fixtures.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/modulated.hpp"

namespace probability_test {

using namespace sampling_fixtures;
using support::contains;
using support::within_rel;

std::string text_of(const SampledProbability& result) {
  std::ostringstream text;
  text << result;
  return text.str();
}

double sigma_at(const AnyResponse& response, Index point) {
  return unit_responses(response).row(point).norm();
}

TEST_CASE("every method finds the exceedance of a linear system") {
  const AnyResponse response = short_spring();
  const auto method =
      GENERATE(SamplingMethod::monte_carlo, SamplingMethod::importance, SamplingMethod::subset);
  const SampledProbability result =
      exceedance(response, -2.4 * sigma_at(response, 9), {.cov = 0.1, .method = method}, 9);
  CHECK(result.converged());
  CHECK(result.method == method);
  check_agrees(result, normal_tail(2.4));
  CHECK_THAT(result.first_order.value(), within_rel(normal_tail(2.4), 1e-4));
}

TEST_CASE("the method suits the probability") {
  const AnyResponse response = short_spring();
  const double sigma = sigma_at(response, 60);
  CHECK(exceedance(response, sigma).method == SamplingMethod::monte_carlo);
  const SampledProbability rare = exceedance(response, 7 * sigma);
  CHECK(rare.method == SamplingMethod::importance);
  CHECK(rare.diagnostics.cross_check.has_value());
  check_agrees(rare, normal_tail(7));
}

TEST_CASE("two barriers and several quantities add their ways to fail") {
  const double sigma = sigma_at(short_spring(), 60);
  const SampledProbability uneven =
      exceedance(short_spring(), SafeInterval{-5.3 * sigma, 5 * sigma}, {.cov = 0.02});
  check_agrees(uneven, normal_tail(5) + normal_tail(5.3));

  // At one instant of a stationary response, displacement and velocity are independent.
  const double speed = sigma_at(short_spring({velocity(0)}), 60);
  const AnyResponse both = short_spring({1 / sigma * displacement(0), 1 / speed * velocity(0)});
  const SampledProbability any = exceedance(both, 4.5, {.barrier = Barrier::two_sided});
  check_agrees(any, 4 * normal_tail(4.5));
  CHECK_THAT(any.first_order.value(), within_rel(4 * normal_tail(4.5), 0.05));
}

TEST_CASE("first passage under an envelope and a mean load agrees with plain Monte Carlo", "[slow]") {
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid({.step = 0.05, .duration = 4}));
  const auto load = with_mean(modulated(noise, [](double t) { return 2.7 * t * std::exp(-t); }),
                              [](double t) { return 2 * t * std::sin(5 * t); });
  const AnyResponse response = spring(ground_motion(AnyExcitation(load)));
  const SampledProbability plain =
      first_passage(response, 0.62, {.cov = 0.03, .method = SamplingMethod::monte_carlo});
  const SampledProbability shifted =
      first_passage(response, 0.62, {.cov = 0.03, .method = SamplingMethod::importance});
  CHECK(shifted.converged());
  CHECK(shifted.samples < plain.samples / 5);
  check_agrees(shifted, plain.probability, plain.cov);
}

TEST_CASE("a sampled probability does not depend on threads or units") {
  const auto run = [](double unit, int threads) {
    return first_passage(short_spring({unit * displacement(0)}), 0.8 * unit,
                         {.cov = 0.1, .executor = Threads(threads)});
  };
  const SampledProbability one = run(1, 1);
  const SampledProbability three = run(1, 3);
  CHECK(one.method == SamplingMethod::splitting);
  CHECK(one.half_step_ratio == three.half_step_ratio);
  CHECK(one.interval == three.interval);
  CHECK(one.cost == three.cost);
  CHECK_THAT(run(0x1p-40, 1).probability, within_rel(one.probability, 1e-9));
}

TEST_CASE("a diverged sample is a failure, from the point at which it diverges") {
  const SampledProbability result = first_passage(fragile_spring(2), 100.0, {.cov = 0.1});
  check_agrees(result, normal_tail(2));
  CHECK(result.diverged >= result.diagnostics.failures);
  CHECK_THAT(text_of(result), contains("diverged"));
  CHECK(exceedance(fragile_spring(2), 100.0, {.max_samples = 900}, 29).status == SamplingStatus::no_failure);
}

TEST_CASE("a way to fail that no slope leads to is not hidden behind a small probability", "[slow]") {
  const AnyResponse response = fragile_spring(3.3);
  check_agrees(exceedance(response, 6 * sigma_at(response, 60), {.cov = 0.15}), normal_tail(3.3));
}

TEST_CASE("exceedance includes a collapse that began long before", "[slow]") {
  // Once past 0.85 it is pushed far out and held there, so the event is first passage of the plain spring.
  const Matrix linear = unit_responses(short_spring());
  const AnyResponse latching = tampered_spring([&](ConstVectorRef u, MatrixRef f) {
    for (Index i = 1; i < 60; ++i) {
      if (linear.row(i).dot(u) < 0.85) continue;
      f.bottomRows(60 - i).setConstant(-1e4);
      return;
    }
  });
  const SamplingOptions options{.cov = 0.1, .compare_with_telm = false};
  const SampledProbability passage = first_passage(short_spring(), 0.85, options);
  const SampledProbability at_the_end = exceedance(latching, 0.85, options);
  CHECK(at_the_end.converged());
  check_agrees(at_the_end, passage.probability, passage.cov);
}

TEST_CASE("the budget holds, and no failure gives a bound") {
  const Index budget = GENERATE(1, 500, 1500, 4000, 11'000);
  const SampledProbability result = first_passage(short_spring(), 1.0, {.cov = 1e-3, .max_samples = budget});
  CHECK(result.cost <= budget);
  CHECK_FALSE(result.converged());
  CHECK(result.probability > 0);
  if (budget < 1000) {
    CHECK(result.status == SamplingStatus::no_failure);
    CHECK(std::pow(1 - result.interval[1], budget) < 0.21);  // The chance of seeing none, at the bound.
    CHECK_THAT(text_of(result), contains("Probability below"));
  }
}

TEST_CASE("the callback sees the cost grow, and can cancel at any stage") {
  const Index stop = GENERATE(1, 2000, 8000, 20'000);
  std::vector<Index> costs;
  const auto progress = [&](const SamplingProgress& at) {
    costs.push_back(at.cost);
    return at.cost < stop;
  };
  const SampledProbability result = first_passage(short_spring(), 0.9, {.cov = 1e-3, .progress = progress});
  CHECK(result.status == SamplingStatus::cancelled);
  CHECK(std::is_sorted(costs.begin(), costs.end()));
  CHECK(result.cost == costs.back());
}

TEST_CASE("certain events are answered at once") {
  CHECK(first_passage(short_spring(), 0.0).probability == 1);
  const TimeGrid time({.step = 0.05, .duration = 3});
  const AnyResponse pushed =
      spring(applied_load(AnyExcitation(Deterministic([](double) { return 40.0; }, time))));
  CHECK(first_passage(pushed, 1.2).interval == std::array{1.0, 1.0});
  CHECK(exceedance(pushed, 1.2).interval == std::array{0.0, 0.0});
}

TEST_CASE("sampling refuses bad input and passes on a user's exception") {
  const AnyResponse response = short_spring();
  CHECK_THROWS_WITH(first_passage(response, 1.0, {.cov = 0}), contains("first_passage: cov is 0"));
  CHECK_THROWS_AS(exceedance(response, 1.0, {.max_samples = 0}), InvalidArgument);
  CHECK_THROWS_AS(exceedance(response, std::nan("")), InvalidArgument);
  CHECK_THROWS_AS(exceedance(response, 1.0, {}, 61), InvalidArgument);
  CHECK_THROWS_AS(first_passage(response, SafeInterval{1, -1}), InvalidArgument);
  const AnyResponse throwing = tampered_spring([](ConstVectorRef u, const MatrixRef&) {
    if (u[0] > 3) throw std::domain_error("mine");
  });
  CHECK_THROWS_AS(first_passage(throwing, 0.9, {.executor = Threads(3)}), std::domain_error);
}

TEST_CASE("the printed result says how far off TELM is, and on which side", "[slow]") {
  CHECK_THAT(text_of(exceedance(support::drifting_oscillator(), 0.15)),
             contains("times too low: on the unsafe side"));
  CHECK_THAT(text_of(exceedance(support::substation(), 0.055, {.cov = 0.1})),
             contains("too high: on the safe side"));
}

}  // namespace probability_test
