// Density evolution against Monte Carlo on the eight-storey frame: six thresholds, one thread each.
#include <algorithm>
#include <cmath>

#include "../examples/eight_storey_frame.hpp"
#include "support/ratios.hpp"
#include "telm/density/evolution.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace density_benchmark {

using namespace telm;

const ratios::Suite suite("density", [](ratios::Table& table) {
  const auto frame = eight_storey::top_displacement(eight_storey::simulated_motion());
  const std::vector<double> bounds = eight_storey::bounds();
  DensityEvolution evolved;
  const ratios::Work evolution("density evolution, 200 points", [&] {
    evolved = density_evolution(
        frame, {.thresholds = bounds, .barrier = Barrier::two_sided, .executor = Threads(1)});
  });

  // Every sample costs the same, so 1,000 are timed. The first 128 of any run are run twice.
  constexpr Index samples = 1000;
  MonteCarloResult sampled;
  const ratios::Work sampling("Monte Carlo, 1,000 samples", [&] {
    sampled = monte_carlo(
        frame,
        {.samples = samples, .thresholds = bounds, .barrier = Barrier::two_sided, .executor = Threads(1)});
  });
  table.time_ratio("Monte Carlo scaled to 20,000 samples / density evolution", sampling, evolution,
                   ratios::at_least(20), (20'000.0 + 128) / (samples + 128));

  double largest = 0;
  for (Index k = 0; k < std::ssize(bounds); ++k) {
    const double r = evolved.thresholds[k].last();
    const double error = std::hypot(std::sqrt(r * (1 - r) / samples), evolved.thresholds[k].error);
    largest = std::max(largest, std::abs(1 - sampled.first_passage(frame.time().steps(), k) - r) / error);
  }
  table.count("largest difference of the six reliabilities, in standard errors", largest, ratios::at_most(3));
});

}  // namespace density_benchmark
