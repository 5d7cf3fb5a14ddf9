#include <iostream>
#include <telm/excitation/white_noise.hpp>
#include <telm/structure/laws/bouc_wen.hpp>
#include <telm/tels/design_point.hpp>

int main() {
  const auto frame = telm::oscillator(
      {.mass = 3e5, .damping = 1.5e5},
      telm::BoucWen::from_yield({.stiffness = 2.1e7, .alpha = 0.1, .yield_deformation = 0.3, .exponent = 3}));
  const telm::TimeGrid time({.step = 0.02, .duration = 12});
  const telm::WhiteNoise shaking(telm::two_sided_per_radian(1.0), time);
  const telm::Response drift(frame, telm::ground_motion(shaking), telm::displacement(0));

  std::cout << telm::design_point(drift, 1.2);  // beta 4.6884, first-order probability 1.38e-06
}
