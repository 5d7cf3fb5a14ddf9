// The parts of a storm's analysis that need no time stepping: its spectra, the fractiles of its maxima, and
// the S-N curves and corrections of its fatigue.
#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "support/catch.hpp"
#include "telm/assessment/detail/fractile_estimate.hpp"
#include "telm/assessment/dnv_curves.hpp"
#include "telm/assessment/history_fatigue.hpp"
#include "telm/excitation/two_peak_seas.hpp"

namespace storm_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

double height_of(const Spectrum& sea) {
  double variance = 0;
  for (int k = -150; k < 200; ++k) variance += 2 * sea.integral(std::exp(k / 30.0), std::exp((k + 1) / 30.0));
  return 4 * std::sqrt(variance);
}

TEST_CASE("Seas with two peaks have their height, and the densities of another program", "[assessment]") {
  for (const double height : {0.01, 0.5, 3.0, 14.0}) {
    for (const double period : {2.0, 7.0, 11.0, 16.0, 30.0})
      CHECK_THAT(height_of(torsethaugen({height, period})), within_rel(height, 1e-4));
    CHECK_THAT(height_of(ochi_hubble(most_probable_ochi_hubble(height))),
               within_rel(std::hypot(0.84, 0.54) * height, 1e-4));
  }
  // One-sided, from the package waveresponse 1.4.1, with quadrature in place of its fitted factor on
  // Torsethaugen's main peak. Its factor on the second peak has three digits.
  const Spectrum both = ochi_hubble({{3, 14, 3}, {2, 7, 1.2}});
  for (const auto& [omega, wind, swell, six] : {std::array{0.42, 0.623945, 3.99349, 2.94394},
                                                {0.55, 0.840688, 1.13279, 1.44963},
                                                {0.9, 1.74413, 0.641436, 0.452801},
                                                {1.6, 0.186287, 0.0828706, 0.0574493}}) {
    CHECK_THAT(2 * torsethaugen({4, 7})(omega), within_rel(wind, 0.002));
    CHECK_THAT(2 * torsethaugen({4, 15})(omega), within_rel(swell, 0.002));
    CHECK_THAT(2 * both(omega), within_rel(six, 1e-4));
  }
  CHECK_THAT(torsethaugen({4000, 15, 1000})(0.9), within_rel(1e6 * torsethaugen({4, 15})(0.9), 1e-12));
  CHECK_THAT(ochi_hubble({.wind_sea = {2, 7}})(1), within_rel(Spectrum::pierson_moskowitz({2, 7})(1), 1e-12));
  CHECK(torsethaugen({0, 8})(1) == 0);
  CHECK_THROWS_WITH(torsethaugen({4000, 15}), contains("at most 30 m"));
  CHECK_THROWS_WITH(ochi_hubble({{3, 0}}), contains("a period"));
}

TEST_CASE("The interval of a fractile covers it for maxima of many shapes", "[assessment]") {
  constexpr int runs = 400;
  // Each gives the maximum at Gumbel's variate y: Gumbel's own, that of a Gaussian process, a heavy tail, and
  // a response that meets a stop, or that cannot pass one.
  const std::vector<std::function<double(double)>> shapes{
      [](double y) { return y; }, [](double y) { return std::sqrt(6 + 2 * y); },
      [](double y) { return std::exp(y / 5); }, [](double y) { return std::max(y, 3 * y - 3); },
      [](double y) { return std::min(y, 1.0); }};
  std::mt19937_64 bits(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::vector<std::vector<double>> variates(runs, std::vector<double>(1000));
  for (std::vector<double>& run : variates) {
    for (double& y : run)
      y = detail::reduced_variate(std::ldexp(static_cast<double>(bits() >> 12U) + 0.5, -52));
    std::ranges::sort(run);
  }
  for (const auto& shape : shapes) {
    for (const double probability : {0.37, 0.9, 0.97}) {
      const double truth = shape(detail::reduced_variate(probability));
      int covered = 0;
      for (std::vector<double> run : variates) {
        std::ranges::transform(run, run.begin(), shape);
        const detail::FractileEstimate found = detail::fractile_of(run, probability);
        covered += found.low <= truth && truth <= found.high ? 1 : 0;
      }
      CAPTURE(&shape - shapes.data(), probability);
      CHECK(covered >= 0.91 * runs);  // 95% less 3.7 standard errors.
    }
  }
}

TEST_CASE("DNV's curves have their tabulated fatigue limits", "[assessment]") {
  const std::vector<double> limits{106.97, 93.59, 73.10, 65.50, 58.48, 52.63, 46.78,
                                   41.52,  36.84, 32.75, 29.24, 26.32, 23.39, 21.05};
  REQUIRE(dnv_classes().size() == limits.size());
  for (std::size_t k = 0; k < limits.size(); ++k) {
    const auto cycles = [&](DnvEnvironment where, double range) {
      return 1 / dnv_curve(dnv_classes()[k], where).damage(range);
    };
    CHECK_THAT(cycles(DnvEnvironment::air, limits[k]), within_rel(1e7, 0.004));
    CHECK_THAT(cycles(DnvEnvironment::cathodic_protection, limits[k]), within_rel(1e7, 0.004));
    // Free corrosion leaves a weld a third of its life in air. Two logarithms of three decimals differ by up
    // to 0.23%.
    if (k >= 2)
      CHECK_THAT(3 * cycles(DnvEnvironment::free_corrosion, 200),
                 within_rel(cycles(DnvEnvironment::air, 200), 0.0023));
  }
  CHECK_THAT(dnv_curve("D", DnvEnvironment::air, 50).damage(30),
             within_rel(dnv_curve("D", DnvEnvironment::air, 10).damage(30 * std::pow(2, 0.2)), 1e-12));
  CHECK_THROWS_WITH(dnv_curve("Z", DnvEnvironment::air), contains("B1, B2"));
  CHECK_THROWS_WITH(dnv_curve("D", DnvEnvironment::air, 0.04), contains("in mm"));
}

TEST_CASE("A mean stress raises the range by its formula", "[assessment]") {
  using enum MeanStress::Correction;
  const auto range = [](const MeanStress& correction) {
    return history_fatigue({50, 150, 50, 150, 50}, SnCurve({3, 1e12}), correction).equivalent_range(2);
  };
  CHECK_THAT(range({}), within_abs(100, 1e-9));
  CHECK_THAT(range({goodman, 500}), within_abs(125, 1e-9));
  CHECK_THAT(range({gerber, 500, 200}), within_abs(156.25, 1e-9));
  CHECK_THAT(range({goodman, 500, -300}), within_abs(100, 1e-9));
  CHECK_THAT(range({smith_watson_topper}), within_abs(2 * std::sqrt(150.0 * 50), 1e-9));
  CHECK(range({smith_watson_topper, 0, -200}) == 0);
  CHECK_THROWS_WITH(range({goodman, 90}), contains("reaches the strength"));
}

}  // namespace storm_test
