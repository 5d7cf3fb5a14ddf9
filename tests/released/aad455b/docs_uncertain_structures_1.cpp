#include <cmath>
#include <iostream>
#include <telm/telm.hpp>

int main() {
  const telm::TimeGrid time({.step = 0.01, .duration = 5});
  const auto shaking = telm::ground_motion(telm::Deterministic([](double t) { return std::sin(5 * t); }, time));
  const telm::RandomResponse drift(
      telm::lognormal_variable({.mean = 40, .cov = 0.15}), [&](const telm::Vector& theta) {
        const auto frame = telm::oscillator({.mass = 1, .damping = 0.5, .stiffness = theta[0]});
        return telm::Response(frame, shaking, telm::displacement(0));
      });
  std::cout << telm::density_evolution(drift, {.thresholds = {0.12, 0.2}, .barrier = telm::Barrier::two_sided});
}
