// A hysteretic building under a Rezaeian-Der Kiureghian ground motion, whose strength and frequency both
// change in time: the tail of its lowest storey's drift, and a fragility curve that takes no further search.
#include <iostream>
#include <numbers>
#include <vector>

#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/linear/evolving.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/structure/builders.hpp"
#include "telm/structure/laws/bouc_wen.hpp"
#include "telm/tels/analysis.hpp"
#include "telm/tels/fragility.hpp"

int main() {
  // Units are metres, kilograms and seconds.
  const auto storey = [](double mass, double stiffness) {
    const auto law = telm::BoucWen::from_yield(
        {.stiffness = stiffness, .alpha = 0.1, .yield_deformation = 0.015, .exponent = 2});
    return telm::Storey<telm::BoucWen>{.mass = mass, .law = law, .damping = 0.008 * stiffness};
  };
  const auto building =
      telm::shear_building(std::vector{storey(1e5, 6e7), storey(1e5, 5e7), storey(8e4, 3.5e7)});

  constexpr double hertz = 2 * std::numbers::pi;
  const telm::TimeGrid time({.step = 0.01, .duration = 20});
  const telm::RezaeianDerKiureghian shaking({.arias_intensity = 0.145 * 9.80665,
                                             .significant_duration = 12.3,
                                             .mid_time = 6.8,
                                             .omega_mid = 5.9 * hertz,
                                             .omega_rate = 0.12 * hertz,
                                             .zeta = 0.26},
                                            time);
  const telm::Response drift(building, telm::ground_motion(shaking), telm::storey_drift(0));

  // By the end the shaking is over, so the TELS is sought when the elastic building responds most.
  const telm::GaussianResponse elastic(telm::LinearStructure::at_rest(drift).system(time), shaking);
  telm::Index strongest = 0;
  telm::evolving_moments(elastic).variance.maxCoeff(&strongest);
  std::cout << "The elastic drift is largest at " << time.at(strongest) << " s, with a deviation of "
            << elastic.deviation(strongest) << " m\n\n";

  const telm::TailAnalysis analysis =
      telm::tail_analysis(drift, {0.02, 0.03, 0.04},
                          {.barrier = telm::Barrier::two_sided, .search = {.probe = {.point = strongest}}});
  std::cout << analysis;
  if (!analysis.converged()) return 1;

  std::cout << "\nA drift beyond 0.04 m either way, as the ground motion is scaled:\n"
            << telm::fragility_curve(analysis.thresholds.back().systems, {0.5, 1, 1.5, 2, 3}, {.cov = 0.05});
}
