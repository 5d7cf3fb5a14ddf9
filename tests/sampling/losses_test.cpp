// A collapse is a failure of the structure. A history that cannot be solved is neither safe nor failed.
#include <limits>

#include "sampling/fixtures.hpp"
#include "support/all_laws.hpp"
#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/probability.hpp"

namespace losses_test {

using namespace sampling_fixtures;
using support::within_rel;

/// It fails where u_0 > 2.5. Where u_1 > limit it gives NaN, or collapses.
SampledProbability sampled_with_loss(double limit, bool collapses, SamplingMethod method) {
  const auto margin = limit_state(2, [=](const Vector& u) {
    if (u[1] > limit && collapses) throw StepFailure("it fell");
    return u[1] > limit ? std::numeric_limits<double>::quiet_NaN() : 2.5 - u[0];
  });
  return failure_probability(margin, {.method = method});
}

TEST_CASE("NaN from a user's function widens the interval, and is no failure", "[slow]") {
  const SamplingMethod method =
      GENERATE(SamplingMethod::automatic, SamplingMethod::monte_carlo, SamplingMethod::subset);
  const SampledProbability often = sampled_with_loss(2, false, method);
  INFO(often);
  CHECK(often.status == SamplingStatus::unreliable);
  check_agrees(often, normal_tail(2.5) * (1 - normal_tail(2)));
  CHECK(often.interval[1] > normal_tail(2));
  CHECK(often.diverged == 0);
  const SampledProbability seldom = sampled_with_loss(4.2, false, method);
  CHECK(seldom.converged());
  check_agrees(seldom, normal_tail(2.5));
}

TEST_CASE("a collapse is a failure, and its share is given", "[slow]") {
  const SamplingMethod method =
      GENERATE(SamplingMethod::automatic, SamplingMethod::monte_carlo, SamplingMethod::subset);
  const SampledProbability found = sampled_with_loss(2.5, true, method);
  INFO(found);
  CHECK(found.converged());
  check_agrees(found, 2 * normal_tail(2.5));
  CHECK_THAT(found.collapsed_share, within_rel(0.5, 0.2));
  CHECK(found.unsolved == 0);
}

TEST_CASE("one barrier beyond the point of no return is passed as often as two", "[slow]") {
  const AnyResponse ship = support::as_given(support::any_response(
      {.mass = 1, .damping = 0.3}, {{CubicSpring({.stiffness = 1, .cubic = -1}), {{0, 1}}}},
      support::white_ground(0.002, 0.1, 40), {displacement(0)}));
  const SamplingOptions options{.compare_with_telm = false, .check_step = false};
  const SampledProbability one = first_passage(ship, 5.0, options);
  const SampledProbability two = first_passage(ship, SafeInterval{-5, 5}, options);
  INFO(one << two);
  CHECK(one.converged());
  CHECK(one.method == SamplingMethod::splitting);
  check_agrees(one, two.probability, two.cov);
  CHECK_THAT(one.collapsed_share, within_rel(0.5, 0.25));
}

}  // namespace losses_test
