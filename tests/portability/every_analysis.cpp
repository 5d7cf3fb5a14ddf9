// Instantiates the analyses, for scripts/portability to compile with other toolchains.
#include <iostream>
#include <telm/telm.hpp>

int main() {
  using namespace telm;
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid({0.02, 5}));
  const auto build = [noise](const Vector& theta) {
    const AnyStructure frame =
        any_structure({.mass = 1, .damping = 1}, {{LinearSpring({theta[0], 0}), {{0, 1}}}});
    return Response(
        frame, ground_motion(modulated(filtered(noise, Filter::kanai_tajimi({15, 0.6})), AminAng({1, 3, 1}))),
        displacement(0));
  };
  const RandomResponse random(lognormal_variable({.mean = 40, .cov = 0.1}), build);
  const AnyResponse fixed = random.median();
  std::cout << tail_analysis(fixed, {1.0}) << design_point(random, 1) << first_passage(random, 1)
            << monte_carlo(fixed) << equivalent_linearization(fixed) << evolving_linearization(fixed)
            << stochastic_averaging(fixed) << path_integration(fixed) << density_evolution(random)
            << sorm(ResponseLimitState(fixed, 1), design_point(fixed, 1))
            << failure_probability(ResponseLimitState(fixed, 1)) << responses_at_rest(fixed)[0].deviation(1)
            << with_automatic_step(fixed, {1.0}).time().step() << read_record("motion.AT2").step();
}
