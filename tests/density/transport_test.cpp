#include "telm/density/detail/transport.hpp"

#include <vector>

#include "support/catch.hpp"
#include "telm/core/random.hpp"

namespace transport_test {

using namespace telm;
using detail::DensityBump;
using support::within_abs;

double moment(const DensityBump& bump, double about, int power) {
  double sum = 0;
  Index cell = bump.first();
  for (const double mass : bump.masses()) sum += mass * std::pow(static_cast<double>(cell++) - about, power);
  return sum;
}

TEST_CASE("a bump keeps its mass, stays non-negative and follows its point, at any Courant number") {
  for (const double pace : {0.01, 0.7, 40.0, 1e6}) {
    DensityBump bump(0.3);
    const Vector steps = RandomStream(1).normals(0, 5000);
    double position = 0.3;
    double least = 0;
    for (const double step : steps) {
      bump.move_to(position += pace * step);
      for (const double mass : bump.masses()) least = std::min(least, mass);
    }
    CHECK(least == 0);
    CHECK_THAT(moment(bump, 0, 0), within_abs(1, 1e-13));
    CHECK_THAT(moment(bump, position, 1), within_abs(0, 0.01));
    CHECK(moment(bump, position, 2) < 16);
  }
}

// Chen and Li's scheme as a flux form, with the limiter's ratio taken on the upwind side.
std::vector<double> textbook_step(const std::vector<double>& p, double c) {
  std::vector<double> next = p;
  for (std::size_t j = 1; j + 2 < p.size(); ++j) {
    const double jump = p[j + 1] - p[j];
    const double r = jump == 0 ? 0 : (c > 0 ? p[j] - p[j - 1] : p[j + 2] - p[j + 1]) / jump;
    const double psi = std::max({0.0, std::min(2 * r, 1.0), std::min(r, 2.0)});
    const double flux = c * (c > 0 ? p[j] : p[j + 1]) + std::abs(c) * (1 - std::abs(c)) / 2 * psi * jump;
    next[j] -= flux;
    next[j + 1] += flux;
  }
  return next;
}

TEST_CASE("the steps are those of the limited Lax-Wendroff scheme, in both directions") {
  DensityBump bump(50.25);
  std::vector<double> p(100);
  p[50] = 0.75;
  p[51] = 0.25;
  for (std::uint64_t k = 0; k < 40; ++k) {
    const double c = 2 * RandomStream(2).uniform(k) - 1;
    p = textbook_step(p, c);
    bump.move_to(moment(bump, 0, 1) + c);
  }
  Index cell = bump.first();
  for (const double mass : bump.masses()) CHECK_THAT(mass, within_abs(p[cell++], 1e-9));
}

TEST_CASE("a step that breaks the CFL condition is refused") {
  for (const double c : {1.01, -1.01, std::nan("")}) {
    CHECK_THROWS_WITH(DensityBump(0).flux_step(c), support::contains("Courant number"));
  }
}

}  // namespace transport_test
