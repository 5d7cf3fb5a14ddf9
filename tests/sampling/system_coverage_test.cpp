// The first passage of first-order systems under white noise, with every option at its default, against the
// backward Kolmogorov equation.
#include <cmath>
#include <functional>
#include <iostream>
#include <numbers>
#include <string>

#include "support/catch.hpp"
#include "telm/dynamics/formula_system.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/sampling/probability.hpp"

namespace system_coverage_test {

using namespace telm;

/// x' = drift(x) + gain(x) w, where w has the correlation 2 diffusion delta(t).
struct Diffusion {
  std::string rate;
  std::function<double(double)> drift;
  std::function<double(double)> gain;
  double diffusion;
  double start;
  double barrier;
  double floor;  ///< Histories are as good as never below this.
  double duration;

  [[nodiscard]] AnyResponse response() const {
    return telm::driven(FormulaSystem({.rates = {{"x", rate}}, .loads = {"w"}, .initial = {{"x", start}}}),
                        WhiteNoise(two_sided_per_radian(diffusion / std::numbers::pi),
                                   TimeGrid::from_steps(duration / 200, 200)));
  }

  /// Solves P_t = drift P' + diffusion gain (gain P')', with P = 1 at the barrier, by backward Euler.
  [[nodiscard]] double kolmogorov(Index cells, Index steps) const {
    const double dx = (barrier - floor) / static_cast<double>(cells);
    const double dt = duration / static_cast<double>(steps);
    // The tridiagonal matrix is factored once. The floor reflects.
    Vector below(cells);
    Vector above(cells);
    Vector pivot(cells);
    for (Index i = 0; i < cells; ++i) {
      const double x = floor + dx * static_cast<double>(i);
      const double spread = diffusion * gain(x) / (dx * dx);
      below[i] = i == 0 ? 0 : dt * (spread * gain(x - dx / 2) - drift(x) / (2 * dx));
      above[i] = dt * (spread * gain(x + dx / 2) + drift(x) / (2 * dx));
      pivot[i] = 1 + below[i] + above[i] - (i == 0 ? 0 : below[i] * above[i - 1] / pivot[i - 1]);
    }
    Vector p = Vector::Unit(cells + 1, cells);
    for (Index step = 0; step < steps; ++step) {
      for (Index i = 1; i < cells; ++i) p[i] += below[i] / pivot[i - 1] * p[i - 1];
      for (Index i = cells; i-- > 0;) p[i] = (p[i] + above[i] * p[i + 1]) / pivot[i];
    }
    return p[std::llround((start - floor) / dx)];
  }

  [[nodiscard]] double truth() const { return kolmogorov(2000, 2000); }
};

Diffusion tipping() {
  return {"x - x^3 + w",
          [](double x) { return x - x * x * x; },
          [](double) { return 1.0; },
          0.02,
          -1,
          0.5,
          -2,
          20};
}

/// The noise at the barrier is three times that at the start.
Diffusion multiplied() {
  return {"-x + sqrt(1 + x^2)*w",
          [](double x) { return -x; },
          [](double x) { return std::sqrt(1 + x * x); },
          0.1,
          0,
          3,
          -5,
          5};
}

/// Returns the number of seeds whose interval holds the truth.
Index covered(const Diffusion& system, Index seeds, bool prints) {
  const AnyResponse response = system.response();
  const double truth = system.truth();
  Index count = 0;
  Vector ratios(seeds);
  for (Index seed = 0; seed < seeds; ++seed) {
    const SampledProbability found =
        first_passage(response, system.barrier, {.seed = static_cast<std::uint64_t>(seed)});
    CHECK(found.converged());
    count += found.interval[0] <= truth && truth <= found.interval[1] ? 1 : 0;
    ratios[seed] = found.probability / truth;
    CHECK(std::abs(std::log(ratios[seed])) < 0.25);
  }
  if (prints)
    std::cout << system.rate << ": truth " << truth << ", covered " << count << " of " << seeds
              << ", mean over truth " << ratios.mean() << ", scatter "
              << std::sqrt((ratios.array() - ratios.mean()).square().mean()) << std::endl;
  return count;
}

TEST_CASE("the backward Kolmogorov equation is solved well enough to be the truth") {
  // The reflection principle, for the logarithm of a geometric Brownian motion.
  const Diffusion geometric{"", [](double) { return 0.0; }, [](double x) { return x; }, 0.05, 1, 4, 0.25, 1};
  CHECK_THAT(geometric.kolmogorov(1500, 16000),
             support::within_rel(std::erfc(std::log(4.0) / std::sqrt(0.2)), 0.005));
  for (const Diffusion& system : {tipping(), multiplied()})
    CHECK_THAT(system.truth(), support::within_rel(system.kolmogorov(4000, 4000), 0.002));
}

TEST_CASE("a system's intervals cover the truth, over a few seeds", "[slow]") {
  CHECK(covered(tipping(), 2, false) + covered(multiplied(), 1, false) >= 2);
}

TEST_CASE("a system's intervals cover the truth, over 100 seeds", "[.full][coverage]") {
  CHECK(covered(tipping(), 100, true) >= 90);
  CHECK(covered(multiplied(), 100, true) >= 90);
}

}  // namespace system_coverage_test
