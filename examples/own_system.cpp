// How to analyse a first-order system of your own. This one rests in the left well of a double-well
// potential, until white noise tips it into the right one.
#include <iostream>
#include <telm/dynamics/first_order_system.hpp>
#include <telm/excitation/white_noise.hpp>
#include <telm/sampling.hpp>

struct DoubleWell {
  static constexpr std::size_t states = 1, loads = 1;
  double tilt;

  template <telm::Scalar T>
  telm::Values<T, 1> rates(const telm::Values<T, 1>& x, const telm::Values<T, 1>& noise) const {
    return {x[0] - telm::pow(x[0], 3) + tilt + noise[0]};
  }
  [[nodiscard]] static telm::Values<double, 1> initial() { return {-1}; }
};

int main() {
  const telm::WhiteNoise noise(telm::two_sided_per_radian(0.006),
                               telm::TimeGrid({.step = 0.1, .duration = 20}));
  const telm::AnyResponse x = telm::driven(DoubleWell{.tilt = 0.02}, noise);
  const telm::SampledProbability tips = telm::first_passage(x, 0.5);
  std::cout << tips;
  return tips.converged() ? 0 : 1;
}
