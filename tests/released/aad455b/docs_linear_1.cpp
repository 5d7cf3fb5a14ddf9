#include <iostream>
#include <telm/telm.hpp>

int main() {
  const telm::LinearStructure frame(
      {.mass = {2, 1}, .damping = {{3, -1}, {-1, 1}}, .stiffness = {{300, -100}, {-100, 100}}},
      {telm::Action::ground()}, {telm::storey_drift(0), telm::storey_drift(1)});
  const telm::TimeGrid time({.step = 0.01, .duration = 15});
  const auto soil = telm::Filter::kanai_tajimi({.omega = 15.7, .zeta = 0.6});
  const auto steady = telm::filtered(telm::WhiteNoise(telm::two_sided_per_radian(0.01), time), soil);

  // Stationary: the covariance of the two drifts, and the upper one's first passage of 0.1 either way.
  std::cout << telm::stationary_covariance(frame, steady) << '\n';
  const telm::SpectralMoments moments = telm::spectral_moments(frame, steady, 1);
  std::cout << moments << '\n' << telm::stationary_first_passage(moments, {-0.1, 0.1}, 15) << '\n';

  // From rest, under an envelope.
  const telm::AminAng envelope({.rise_end = 2, .hold_end = 8, .decay = 0.5});
  const telm::GaussianResponse drift(frame.system(time, 1), telm::modulated(steady, envelope));
  std::cout << telm::evolving_first_passage(telm::evolving_moments(drift), {-0.1, 0.1}) << '\n';
  std::cout << telm::au_beck_first_passage(drift, {-0.1, 0.1}) << '\n';
}
