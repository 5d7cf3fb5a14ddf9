#include <iostream>
#include <telm/telm.hpp>

int main() {
  const telm::TimeGrid time({.step = 0.01, .duration = 20});
  const telm::WhiteNoise bedrock(telm::two_sided_per_radian(0.02), time);
  const auto soil = telm::Filter::kanai_tajimi({.omega = 15.7, .zeta = 0.6});
  const auto shaking = telm::modulated(telm::filtered(bedrock, soil),
                                       telm::AminAng({.rise_end = 2, .hold_end = 10, .decay = 0.5}));

  const telm::Vector u = telm::RandomStream(1).normals(0, shaking.variables());
  std::cout << "peak acceleration " << telm::load_history(shaking, u).cwiseAbs().maxCoeff() << '\n';
}
