#include <iostream>
#include <telm/telm.hpp>

int main() {
  const auto spring = telm::oscillator({.mass = 1}, telm::CubicSpring({.stiffness = 1, .cubic = 0.1}),
                                       telm::PolynomialDamper({{0.1}}));
  const telm::TimeGrid time({.step = 0.02, .duration = 100});
  const telm::AnyExcitation noise = telm::WhiteNoise(telm::two_sided_per_radian(0.1), time);
  const telm::Response response(spring, telm::applied_load(noise), telm::displacement(0));

  std::cout << telm::equivalent_linearization(response)  // deviation 1.405
            << telm::stochastic_averaging(response)      // deviation 1.488, bandwidth 0.243
            << telm::exact_stationary_density(response)  // deviation 1.434
            << '\n'
            << telm::peak_response(response);            // mean peak 3.649
}
