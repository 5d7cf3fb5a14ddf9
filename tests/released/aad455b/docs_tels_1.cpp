#include <iostream>
#include <telm/telm.hpp>

int main() {
  const auto frame = telm::oscillator(
      {.mass = 3e5, .damping = 1.5e5},
      telm::BoucWen::from_yield({.stiffness = 2.1e7, .alpha = 0.1, .yield_deformation = 0.3, .exponent = 3}));
  const telm::WhiteNoise shaking(telm::two_sided_per_radian(1.0), telm::TimeGrid({.step = 0.02, .duration = 12}));
  const telm::Response drift(frame, telm::ground_motion(shaking), telm::displacement(0));

  std::cout << telm::tail_analysis(drift, {0.6, 0.9, 1.2});

  const auto system = telm::tail_equivalent_system(drift, telm::design_point(drift, 1.2));
  std::cout << system << telm::fragility_curve({system, system.mirrored()}, {1, 1.5, 2});
}
