// How much likelier a large drift becomes when the spring degrades. The law is in degrading_bouc_wen.hpp.
#include <iostream>
#include <telm/telm.hpp>

#include "degrading_bouc_wen.hpp"

int main() {
  const telm::WhiteNoise shaking(telm::two_sided_per_radian(0.2),
                                 telm::TimeGrid({.step = 0.02, .duration = 8}));
  for (const double loss : {0.0, 0.01}) {
    const DegradingBoucWen spring{
        .stiffness = 2.1e7, .alpha = 0.1, .yield = 0.15, .strength_loss = loss, .stiffness_loss = loss};
    const telm::Response drift(telm::oscillator({.mass = 3e5, .damping = 1.5e5}, spring),
                               telm::ground_motion(shaking), telm::displacement(0));
    const telm::ResponseDesignPoint point = telm::design_point(drift, 0.5);
    std::cout << "Loss of " << loss << " for each unit of energy\n" << point;
    if (!point.converged()) return 1;
  }
}
