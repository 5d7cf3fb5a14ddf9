// A model of one's own that is no structure of telm's: a rigid block on a shaking floor, which slides
// whenever the floor accelerates beyond friction (Newmark's sliding block). Its response is the slip.
#include <algorithm>
#include <iostream>
#include <telm/excitation.hpp>
#include <telm/sampling.hpp>
#include <telm/tels.hpp>
#include <telm/uncertain.hpp>

struct SlidingBlock {
  double yield_acceleration;

  [[nodiscard]] telm::Matrix history(double step, const telm::Matrix& floor) const {
    telm::Matrix slip = telm::Matrix::Zero(floor.rows(), 1);
    double speed = 0;
    for (telm::Index i = 1; i < floor.rows(); ++i) {
      // Friction takes up to `grip` off the speed. Rounding that corner gives the search a slope at rest.
      const double grip = step * yield_acceleration;
      const double free = speed - step * floor(i, 0);
      speed = free - 0.99 * grip * std::tanh(free / grip);
      slip(i, 0) = slip(i - 1, 0) + step * speed;
    }
    return slip;
  }
};

int main() {
  const telm::WhiteNoise noise(telm::two_sided_per_radian(0.005),
                               telm::TimeGrid({.step = 0.02, .duration = 3}));
  const auto floor = telm::filtered(noise, telm::Filter::kanai_tajimi({.omega = 15, .zeta = 0.6}));
  const telm::AnyResponse slip = telm::simulated(SlidingBlock{.yield_acceleration = 1.5}, floor);

  const telm::CriticalAnalysis first_order = telm::critical_analysis(slip, 0.04);
  const telm::SampledProbability sampled = telm::first_passage(slip, 0.04, {.cov = 0.15});
  std::cout << first_order << sampled;
  return first_order.converged() && sampled.converged() ? 0 : 1;
}
