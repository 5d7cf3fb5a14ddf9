#include "../../examples/eight_storey_frame.hpp"
#include "support/catch.hpp"
#include "support/records.hpp"
#include "telm/density/evolution.hpp"
#include "telm/io/read_record.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/tels/random_design_point.hpp"

namespace eight_storey_test {

using namespace telm;
using support::within_abs;
using support::within_rel;

const DensityOptions six_bounds{
    .thresholds = eight_storey::bounds(), .barrier = Barrier::two_sided, .points = 200};

TEST_CASE("the eight-storey frame under El Centro has the reference reliabilities", "[slow][records]") {
  const auto path = support::record_path("elcentro_EW.dat");
  if (!path) return;
  const auto frame = eight_storey::top_displacement(read_record(*path, {.units = "g"}));
  CHECK_THAT(frame.median().history(Vector()).cwiseAbs().maxCoeff(), within_rel(0.07744, 1e-3));
  const auto result = density_evolution(frame, six_bounds);
  const std::array reference{0.037, 0.567, 0.778, 0.899, 0.936, 0.964};
  CHECK(result.points == 200);
  for (std::size_t k = 0; k < reference.size(); ++k)
    CHECK_THAT(result.thresholds[k].last(), within_abs(reference[k], 0.015));
}

void check_against_monte_carlo(Index samples) {
  const auto frame = eight_storey::top_displacement(eight_storey::simulated_motion());
  const auto evolved = density_evolution(frame, six_bounds);
  const auto sampled = monte_carlo(
      frame, {.samples = samples, .thresholds = eight_storey::bounds(), .barrier = Barrier::two_sided});
  const double n = static_cast<double>(samples);
  const auto& top = evolved.quantities[0];
  for (const Index i : {1000, 2000, 3000}) {
    for (Index k = 0; k < 6; ++k) {
      const double r = evolved.thresholds[k].reliability[i];
      const double allowed = 3 * std::sqrt(r * (1 - r) / n) + evolved.thresholds[k].error;
      CHECK_THAT(1 - sampled.first_passage(i, k), within_abs(r, allowed));
    }
    // The grid's smearing must stay small against the true spread.
    const Vector p = top.density.row(i) * top.cell_width;
    CHECK_THAT(p.dot(top.centres), within_abs(top.mean[i], 1e-3 * top.deviation[i]));
    CHECK_THAT(std::sqrt(p.dot((top.centres.array() - top.mean[i]).square().matrix())),
               within_rel(top.deviation[i], 0.05));
    const auto& moments = sampled.quantities[0];
    CHECK_THAT(moments.mean[i], within_abs(top.mean[i], 3 * top.deviation[i] / std::sqrt(n)));
    CHECK_THAT(moments.deviation[i],
               within_rel(top.deviation[i], 1.5 * std::sqrt((moments.kurtosis[i] - 1) / n)));
  }
  // The bounds must tell the structures apart.
  CHECK(evolved.thresholds[5].last() - evolved.thresholds[0].last() > 0.5);
  CHECK(top.density.minCoeff() >= 0);
  CHECK(((top.density.rowwise().sum() * top.cell_width + top.outside).array() - 1).abs().maxCoeff() < 1e-13);
}

TEST_CASE("the eight-storey frame under a simulated motion agrees with Monte Carlo", "[slow]") {
  check_against_monte_carlo(1000);
}

TEST_CASE("the eight-storey frame agrees with 20,000 samples", "[.full]") {
  check_against_monte_carlo(20'000);
}

TEST_CASE("FORM on the frame, whose response jumps with the modulus, ends at a small cost", "[slow]") {
  const auto whole = eight_storey::top_displacement(eight_storey::simulated_motion());
  const Deterministic start(whole.median().excitation().mean().topRows(601), TimeGrid({0.005, 3}));
  const RandomResponse frame(whole.parameters(),
                             [&](const Vector& theta) { return whole.at(theta).with_excitation(start); });
  const auto top = [&](double z) { return frame.history(Vector::Constant(1, z))(600, 0); };
  const RandomLimitState limit(frame, 1);
  Vector gradient(1);
  limit.value_and_gradient(Vector::Constant(1, 1), gradient);
  CHECK_THAT(-gradient[0], within_rel((top(1 + 1e-6) - top(1 - 1e-6)) / 2e-6, 1e-5));
  const double threshold = top(1.4);
  const auto passes = [&](double z) { return (top(z) < threshold) != (top(0) < threshold); };
  double nearest = 0;
  while (nearest < 1.4 && !passes(nearest) && !passes(-nearest)) nearest += 0.02;
  const auto reached = design_point(frame, threshold);
  CHECK_THAT(std::abs(reached.beta()), within_abs(nearest, 0.021));
  const auto beyond = design_point(frame, 1.0);
  CHECK_FALSE(beyond.converged());
  CHECK(reached.evaluations + beyond.evaluations < 400);
}

TEST_CASE("tangent damping is a dashpot of b k while elastic, and of b alpha k while yielding") {
  const TangentDamped law(Bilinear({.stiffness = 100, .alpha = 0.1, .yield_deformation = 0.01}), 0.005);
  const auto force = [&](double d, double v, double z) { return law.force(law_state(d, v, std::array{z})); };
  CHECK_THAT(force(0.004, 2, 0.004), within_rel(0.4 + 1, 1e-12));
  CHECK_THAT(force(0.03, 2, 0.01), within_rel(1.2 + 0.1, 1e-12));
  CHECK_THAT(force(0.03, -2, 0.01), within_rel(1.2 - 1, 1e-12));
}

}  // namespace eight_storey_test
