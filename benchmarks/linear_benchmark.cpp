// The evolving moments, and first passage by Au and Beck's sampler, need the variance at every time point.
// Yet their cost grows with the number of steps and not with its square.
#include <cmath>

#include "support/ratios.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/au_beck.hpp"
#include "telm/linear/evolving.hpp"

namespace linear_benchmark {
using namespace telm;

GaussianResponse shaken_oscillator(Index steps) {
  const TimeGrid time = TimeGrid::from_steps(0.02, steps);
  const Matrix h = detail::sample_on(time, [](double t) { return std::exp(-0.4 * t) * std::sin(8 * t) / 8; });
  const auto soil = filtered(WhiteNoise(two_sided_per_radian(1), time), Filter::kanai_tajimi({15, 0.6}));
  return {LinearSystem({.step = time.step(), .impulse_response = h}),
          modulated(soil, AminAng({time.duration() / 6, time.duration() / 2, 0.5}))};
}

const ratios::Suite linear("linear", [](ratios::Table& table) {
  const GaussianResponse brief = shaken_oscillator(10'000);
  const GaussianResponse lasting = shaken_oscillator(100'000);
  const auto passage = [](const GaussianResponse& response) {
    return au_beck_first_passage(response, {-1.8, 1.8}, {.max_samples = 100}).probability;
  };
  const ratios::Work few("first passage, 10,000 steps", [&] { return passage(brief); });
  const ratios::Work many("first passage, 100,000 steps", [&] { return passage(lasting); });
  table.time_ratio("first passage under an envelope: ten times the steps", many, few, ratios::at_most(15));
  const ratios::Work brief_moments("moments, 10,000 steps", [&] { return evolving_moments(brief); });
  const ratios::Work lasting_moments("moments, 100,000 steps", [&] { return evolving_moments(lasting); });
  table.time_ratio("evolving moments: ten times the steps", lasting_moments, brief_moments,
                   ratios::at_most(12));
});

}  // namespace linear_benchmark
