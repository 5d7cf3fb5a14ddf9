#include "telm/linearization/stationary.hpp"

#include <random>
#include <sstream>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "support/general_force.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace stationary_linearization_test {
using namespace telm;
using detail::pi;
using support::contains;
using support::forced_oscillator;
using support::within_abs;
using support::within_rel;

double damping_ratio(const AnyResponse& response) {
  const EquivalentLaw law = equivalent_linearization(response).state().system.elements[0];
  return law.damping() / (2 * std::sqrt(law.stiffness()));
}

TEST_CASE("Linearization gives the damping ratios of Muscolino and Palmeri") {
  CHECK_THAT(damping_ratio(forced_oscillator(support::hardening, {.level = 0.1})),
             within_abs(0.0396, 0.00005));
  CHECK_THAT(damping_ratio(forced_oscillator(support::cubic_damping, {.level = 0.1})),
             within_abs(0.0181, 0.00005));
  CHECK_THAT(damping_ratio(forced_oscillator(support::cubic_damping, {.level = 10})),
             within_abs(0.156, 0.0005));
}

TEST_CASE("Linearization of the Duffing oscillator solves its quadratic") {
  for (const double level : {1e-9, 1e-3, 1.0, 1e6}) {
    const double linear = pi * level / 0.1;
    const double variance = 2 * linear / (1 + std::sqrt(1 + 1.2 * linear));
    CHECK_THAT(equivalent_linearization(forced_oscillator(support::hardening, {.level = level})).deviation(),
               within_rel(std::sqrt(variance), 2e-6));
  }
}

TEST_CASE("Linearization is exact on a linear oscillator") {
  const double zeta = GENERATE(0.002, 0.05, 0.7);
  const double m = 3;
  const double omega = 5;
  const double c = 2 * zeta * omega * m;
  const double k = m * omega * omega;
  const Linearization result = equivalent_linearization(support::linear_response(
      {.mass = m, .damping = c, .stiffness = k, .static_load = {6}}, support::white_ground(0.4, 0.01, 10),
      {displacement(0), velocity(0), absolute_acceleration(0)}));
  const double variance = pi * 0.4 * m * m / (c * k);
  const double ratio = 2 / pi * std::acos(zeta) / std::sqrt(1 - zeta * zeta);
  const SpectralMoments exact{variance, ratio * omega * variance, omega * omega * variance};
  CHECK_THAT(result.mean(), within_rel(6 / k, 1e-12));
  CHECK_THAT(result.deviation(), within_rel(exact.deviation(), 1e-10));
  CHECK_THAT(result.moments().first, within_rel(exact.first, 1e-7));
  CHECK_THAT(result.deviation(1), within_rel(omega * exact.deviation(), 1e-10));
  CHECK_THAT(result.deviation(2),
             within_rel(omega * omega * std::sqrt(variance * (1 + 4 * zeta * zeta)), 1e-10));
  const double level = 6 / k + 3 * exact.deviation();
  CHECK_THAT(result.exceedance(level), within_rel(normal_tail(3), 1e-8));
  CHECK_THAT(result.exceedance(6 / k - 4 * exact.deviation()), within_rel(normal_tail(4), 1e-8));
  CHECK_THAT(result.crossing_rate(level), within_rel(omega / (2 * pi) * std::exp(-4.5), 1e-8));
  CHECK_THAT(
      result.first_passage({.upper = level}, 10).vanmarcke,
      within_rel(stationary_first_passage(exact, {.upper = 3 * exact.deviation()}, 10).vanmarcke, 1e-4));
  CHECK_THROWS_WITH(result.crossing_rate(1, 1), contains("white noise"));
  CHECK_THROWS_AS(result.mean(3), InvalidArgument);
}

TEST_CASE("The linearized Bouc-Wen oscillator satisfies the closed form and the Lyapunov equation") {
  const Linearization result = equivalent_linearization(
      support::bouc_wen_response(BoucWen({.stiffness = 40, .alpha = 0.1, .gamma = 14, .eta = 6}),
                                 {.mass = 2, .damping = 0.4}, support::white_ground(0.1, 0.02, 10),
                                 {displacement(0), element_force(0)}),
      {.tolerance = 1e-10});
  const Matrix& x = result.state().covariance;
  const double sv = std::sqrt(x(1, 1));
  const double sz = std::sqrt(x(2, 2));
  const double c = std::sqrt(2 / pi) * (14 * x(1, 2) / sv + 6 * sz) - 1;
  const double k = std::sqrt(2 / pi) * (14 * sv + 6 * x(1, 2) / sz);
  const Matrix a{{0, 1, 0}, {-2, -0.2, -18}, {0, -c, -k}};
  Matrix residual = a.lazyProduct(x) + x.lazyProduct(a.transpose());
  residual(1, 1) += 2 * pi * 0.1;
  for (Index i = 0; i < 9; ++i) {
    CHECK_THAT(result.state().system.a(i), within_rel(a(i), 1e-7));
    CHECK_THAT(residual(i), within_abs(0, 1e-7 * 2 * pi * 0.1));
  }
  CHECK_THAT(result.moments(1).zeroth,
             within_rel(16 * x(0, 0) + 2 * 4 * 36 * x(0, 2) + 36 * 36 * x(2, 2), 1e-10));
}

TEST_CASE("Linearization under a filter agrees with that under its spectrum") {
  const AnyResponse white =
      support::bouc_wen_oscillator().with_quantities({displacement(0), element_force(0)});
  const Filter soil = Filter::kanai_tajimi({.omega = 12, .zeta = 0.3});
  const Linearization lyapunov =
      equivalent_linearization(white.with_excitation(filtered(white.excitation(), soil)));
  const Linearization spectral = equivalent_linearization(white.with_excitation(Harmonics(
      Spectrum::filtered(two_sided_per_radian(1), soil), white.time(), {.count = 400, .cutoff = 150})));
  for (const Index q : {0, 1}) {
    CHECK_THAT(spectral.deviation(q), within_rel(lyapunov.deviation(q), 1e-4));
    CHECK_THAT(spectral.moments(q).first, within_rel(lyapunov.moments(q).first, 1e-4));
    CHECK_THAT(spectral.moments(q).second, within_rel(lyapunov.moments(q).second, 1e-3));
  }
}

TEST_CASE("Linearization does not depend on the unit of length") {
  const Linearization metres = equivalent_linearization(support::substation());
  const Linearization microns = equivalent_linearization(support::substation(1e6));
  CHECK_THAT(microns.mean(), within_rel(1e6 * metres.mean(), 1e-5));
  CHECK_THAT(microns.deviation(), within_rel(1e6 * metres.deviation(), 1e-5));
}

TEST_CASE("Linearization is near the simulation of asymmetric and hysteretic structures", "[slow]") {
  // The method's own error grows with the yielding.
  for (const auto& [response, share] :
       {std::pair(support::substation(), 0.96), std::pair(support::eccentric_storey(), 0.835),
        std::pair(support::clough_penzien_harmonics(), 0.765)}) {
    const Linearization linear = equivalent_linearization(response);
    const QuantityStatistics simulated = monte_carlo(response, {.samples = 4000}).quantities[0];
    const Index last = response.time().points() / 4;
    const double deviation = simulated.deviation.tail(last).mean();
    CHECK_THAT(linear.deviation(), within_rel(share * deviation, 0.03));
    CHECK_THAT(linear.mean(), within_abs(simulated.mean.tail(last).mean(), 0.07 * deviation));
  }
}

TEST_CASE("A static load and a mean load shift the linearized response alike") {
  const AnyResponse bare = forced_oscillator(support::hardening, {.level = 0.1});
  const Linearization loaded =
      equivalent_linearization(forced_oscillator(support::hardening, {.level = 0.1, .static_load = 5}));
  const Linearization blown =
      equivalent_linearization(bare.with_excitation(with_mean(bare.excitation(), 5.0)));
  const double m = loaded.mean();
  const double variance = loaded.moments().zeroth;
  CHECK_THAT(m + 0.1 * m * (m * m + 3 * variance), within_rel(5, 1e-5));
  CHECK_THAT(variance * (1 + 0.3 * (m * m + variance)), within_rel(pi, 1e-5));
  CHECK_THAT(blown.mean(), within_rel(m, 1e-5));
}

TEST_CASE("Linearization starts from systems that are not stable at rest") {
  const auto variance = [](const support::GeneralForce& force, double level) {
    return equivalent_linearization(forced_oscillator(force, {.level = level})).moments().zeroth;
  };
  CHECK_THAT(variance({.k3 = 1, .c1 = 0.1}, 1), within_rel(std::sqrt(pi / 0.3), 1e-5));
  CHECK_THAT(variance({.k1 = 1, .c3 = 0.1}, 1), within_rel(std::sqrt(pi / 0.3), 1e-5));
  CHECK_THAT(variance({.k1 = -1, .k3 = 1, .c1 = 0.1}, 0.01),
             within_rel((1 + std::sqrt(1 + 1.2 * pi)) / 6, 1e-5));
  CHECK_THAT(variance({.k1 = 1, .c1 = -0.1, .cxx = 0.1}, 0.01),
             within_rel((1 + std::sqrt(1 + 0.4 * pi)) / 2, 1e-5));
  CHECK_THAT(variance({.k1 = 1, .power = 0.3, .exponent = 0}, 0.1),
             within_rel(std::pow(pi / 3, 2) * pi / 2, 1e-5));
}

TEST_CASE("A bilinear oscillator that never yields is linearized as elastic") {
  for (const double level : {1e-12, 1e-4, 5e-4}) {
    const Linearization result = equivalent_linearization(forced_oscillator(
        {.c1 = 0.1}, {.level = level,
                      .static_load = 0.1,
                      .bilinear = Bilinear({.stiffness = 1, .alpha = 0.1, .yield_deformation = 1})}));
    CHECK_THAT(result.deviation(), within_rel(std::sqrt(pi * level / 0.1), 1e-4));
    CHECK_THAT(result.mean(), within_rel(0.1, 0.01));
  }
}

TEST_CASE("Linearization converges on random hysteretic frames", "[slow]") {
  std::mt19937 engine(7);
  const auto between = [&](double from, double to) {
    return from * std::pow(to / from, static_cast<double>(engine()) / 0x1p32);
  };
  for (int trial = 0; trial < 100; ++trial) {
    CAPTURE(trial);
    const Index storeys = 1 + trial % 4;
    std::vector<Element<BoucWen>> elements;
    for (Index i = 0; i < storeys; ++i) {
      const BoucWen law = BoucWen::from_yield({.stiffness = between(50, 500),
                                               .alpha = between(0.01, 0.5),
                                               .yield_deformation = between(0.01, 0.1),
                                               .exponent = between(1, 6),
                                               .gamma_share = between(0.3, 1)});
      elements.push_back(i == 0 ? element_to_ground(law, 0) : element_between(law, i - 1, i));
    }
    const double level = between(1e-7, 100);
    const AnyResponse response = support::bouc_wen_frame_response(
        structure({.mass = Vector::Ones(storeys),
                   .damping = between(0.02, 1),
                   .static_load = Vector::Constant(storeys, trial % 3 == 0 ? 0.05 : 0)},
                  elements),
        support::white_ground(level, 0.01, 10), {displacement(0)});
    const Linearization result = equivalent_linearization(response);
    REQUIRE(result.converged());
    // The mean power that the noise puts in is what the damping and the elements take out.
    const GaussianState& state = result.state();
    const Matrix flow = state.system.a.lazyProduct(state.covariance);
    CHECK_THAT(flow(storeys, storeys), within_rel(-pi * level, 1e-5));
    if (trial % 3 != 0) CHECK_THAT(result.mean(), within_abs(0, 1e-4 * result.deviation()));
  }
}

TEST_CASE("Linearization copes with elements that the load does not move") {
  const BoucWen law =
      BoucWen::from_yield({.stiffness = 50, .alpha = 0.1, .yield_deformation = 0.05, .exponent = 2});
  const auto frame = structure(
      {.mass = {1, 1}, .damping = 0.5},
      std::vector{element_to_ground(law, 0), element_to_ground(law, 1), element_between(law, 0, 1)});
  const support::Loading ground = support::white_ground(0.05, 0.01, 10);
  CHECK_THAT(equivalent_linearization(support::bouc_wen_frame_response(frame, ground, {displacement(0)}))
                 .deviation(),
             within_rel(equivalent_linearization(
                            support::bouc_wen_response(law, {.mass = 1, .damping = 0.5}, ground))
                            .deviation(),
                        1e-5));
}

TEST_CASE("Linearization refuses a structure with no stationary response") {
  const auto refused = [](const AnyResponse& response) {
    CHECK_THROWS_WITH(equivalent_linearization(response), contains("no stationary response"));
  };
  refused(support::linear_response({.mass = 1, .stiffness = 4}, support::white_ground(1, 0.01, 1)));
  refused(forced_oscillator({.k1 = 1, .k3 = 1}));
  refused(forced_oscillator({.c1 = 1}));
  refused(forced_oscillator({.k1 = 1, .c1 = 0.1, .c3 = -0.01}, {.level = 0.01}));
  // The Gaussian equation has a root up to the level 0.0265.
  for (const double level : {0.005, 0.026, 0.027, 1.0})
    refused(forced_oscillator({.k1 = 1, .k3 = -0.1, .c1 = 0.1}, {.level = level}));
  refused(support::bouc_wen_response(BoucWen({.stiffness = 40, .gamma = 10, .eta = 10}),
                                     {.mass = 1, .damping = 0.4}, support::white_ground(0.1, 0.02, 10)));
  CHECK(equivalent_linearization(forced_oscillator({.k1 = 1, .k3 = -0.1, .c1 = 0.1}, {.level = 0.001}))
            .converged());
}

TEST_CASE("Linearization refuses what is outside its assumptions") {
  const AnyResponse duffing = support::duffing();
  CHECK_THROWS_WITH(equivalent_linearization(support::three_storey_modulated()),
                    contains("evolving_linearization"));
  CHECK_THROWS_WITH(equivalent_linearization(
                        duffing.with_excitation(with_mean(duffing.excitation(), [](double t) { return t; }))),
                    contains("varies in time"));
  CHECK_THROWS_WITH(equivalent_linearization(duffing.with_quantities({absolute_acceleration(0)})),
                    contains("infinite"));
  CHECK_THROWS_AS(equivalent_linearization(duffing, {.tolerance = 0}), InvalidArgument);
}

TEST_CASE("An unconverged linearization has a status and gives no answers") {
  const Linearization result = equivalent_linearization(support::duffing(), {.max_iterations = 1});
  CHECK(result.status == LinearizationStatus::iteration_limit);
  CHECK_THROWS_WITH(result.deviation(), contains("did not converge"));
  CHECK_THROWS_AS(result.state(), Error);
  std::ostringstream text;
  text << result << equivalent_linearization(support::duffing());
  CHECK_THAT(text.str(), contains("not converged") && contains("deviation 2.95"));
}

}  // namespace stationary_linearization_test
