// The error of the time step, against the exact sampler of linear systems at both steps.
#include "telm/sampling/time_step.hpp"

#include "sampling/fixtures.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"

namespace time_step_test {

using namespace sampling_fixtures;
using support::contains;
using support::within_rel;

double exact(double step, double threshold) {
  return linear_passage(spring(support::white_ground(1, step, 3)), threshold);
}

TEST_CASE("every method finds the ratio at half the step", "[slow]") {
  const auto [method, threshold] =
      GENERATE(std::pair{SamplingMethod::monte_carlo, 0.5}, std::pair{SamplingMethod::importance, 0.8},
               std::pair{SamplingMethod::subset, 0.8}, std::pair{SamplingMethod::splitting, 0.8});
  const SampledProbability result =
      first_passage(spring(support::white_ground(1, 0.15, 3)), threshold, {.method = method});
  INFO(result);
  const double cov = result.diagnostics.half_step_cov;
  CHECK(cov <= std::max(0.15, std::log(result.half_step_ratio.value()) / 8));
  CHECK_THAT(result.half_step_ratio.value(),
             within_rel(exact(0.075, threshold) / exact(0.15, threshold), 3.5 * std::hypot(cov, 0.009)));
  if (threshold < 0.8) return;
  CHECK(result.step_is_too_coarse());
  CHECK_THAT(result.diagnostics.notes.back(), contains("time step is too coarse"));
}

TEST_CASE("a fine step has a ratio near 1 and no note", "[slow]") {
  const SampledProbability result = first_passage(support::bouc_wen_oscillator(), 0.9);
  CHECK_THAT(result.half_step_ratio.value(), support::within_abs(1.04, 0.07));
  CHECK(result.diagnostics.notes.empty());
  CHECK_FALSE(first_passage(short_spring(), 0.3, {.check_step = false}).half_step_ratio);
  CHECK_FALSE(exceedance(short_spring(), 0.3).half_step_ratio);
}

TEST_CASE("an automatic step is fine enough, and not much finer", "[slow]") {
  const AnyResponse response = with_automatic_step(spring(support::white_ground(1, 0.3, 3)), {0.8});
  const double step = response.time().step();
  CAPTURE(step);
  CHECK_THAT(exact(step / 2, 0.8), within_rel(exact(step, 0.8), 0.1));
  CHECK(exact(2 * step, 0.8) > 1.05 * exact(4 * step, 0.8));
  check_agrees(first_passage(response, 0.8), exact(step, 0.8), 0.006);
}

TEST_CASE("under a known load an automatic step settles the peak, and sees every sample of a record") {
  // The spike is nearly an impulse of 2, and neither the step nor half of it meets it.
  const AnyResponse coarse = support::linear_response(
      {.mass = 1, .stiffness = 25},
      applied_load(AnyExcitation(recorded({0, 0, 100, 0, 0}, 0.02, TimeGrid({0.16, 1.6})))));
  CHECK_THAT(step_warnings(coarse.excitation()).at(0), contains("dropped"));
  CHECK_THAT(with_automatic_step(coarse, {}).history(Vector()).maxCoeff(), within_rel(2.0 / 5, 0.02));
}

TEST_CASE("a filter that the step aliases is warned of") {
  const auto ground = [](double step) {
    return filtered(WhiteNoise(two_sided_per_radian(1), TimeGrid({step, 2})),
                    Filter::kanai_tajimi({40, 0.5}));
  };
  CHECK(step_warnings(ground(0.02)).empty());
  CHECK_THAT(step_warnings(ground(0.1)).at(0), contains("aliased"));
}

}  // namespace time_step_test
