#include "telm/averaging/averaging.hpp"

#include <functional>
#include <sstream>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "support/general_force.hpp"
#include "telm/averaging/exact_density.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace averaging_test {
using namespace telm;
using detail::pi;
using support::contains;
using support::forced_oscillator;
using support::GeneralForce;
using support::within_abs;
using support::within_rel;

double simpson(const std::function<double(double)>& f, double from, double to, int intervals = 4000) {
  const double h = (to - from) / intervals;
  double sum = f(from) + f(to);
  for (int i = 1; i < intervals; ++i) sum += (i % 2 == 1 ? 4 : 2) * f(from + i * h);
  return sum * h / 3;
}

/// Against exp(-c (v^2 / 2 + V) / (pi S)), on [-reach, reach].
void check_gibbs(const StationaryDensity& law, const std::function<double(double)>& potential,
                 double temperature, double reach) {
  const auto weight = [&](double x) { return std::exp(-potential(x) / temperature); };
  const double total = simpson(weight, -reach, reach);
  const double mean = simpson([&](double x) { return x * weight(x); }, -reach, reach) / total;
  const double deviation =
      std::sqrt(simpson([&](double x) { return std::pow(x - mean, 2) * weight(x); }, -reach, reach) / total);
  CHECK_THAT(law.mean(), within_abs(mean, 1e-6 * deviation));
  CHECK_THAT(law.deviation(), within_rel(deviation, 1e-6));
  const double speed = std::sqrt(temperature);
  for (const double share : {-0.8, -0.3, 0.0, 0.1, 0.45, 0.8}) {
    const double x = share * reach;
    CAPTURE(x);
    CHECK_THAT(law.density(x), within_rel(weight(x) / total, 1e-6));
    CHECK_THAT(law.joint_density(x, 1.5 * speed),
               within_rel(weight(x) / total * normal_pdf(1.5) / speed, 1e-6));
    CHECK_THAT(law.crossing_rate(x), within_rel(weight(x) / total * speed * normal_pdf(0), 1e-6));
    CHECK_THAT(law.exceedance(x),
               within_rel((x < 0 ? simpson(weight, -reach, x) : simpson(weight, x, reach)) / total, 1e-6));
  }
}

TEST_CASE("The energy form and the exact density are those of the Duffing oscillator") {
  for (const auto& [level, reach] : {std::pair(0.1, 8.0), std::pair(1.0, 16.0), std::pair(10.0, 30.0)}) {
    const AnyResponse duffing = forced_oscillator(support::hardening, {.level = level});
    const auto potential = [](double x) { return x * x / 2 + 0.025 * std::pow(x, 4); };
    check_gibbs(stochastic_averaging(duffing, AveragingForm::energy), potential, pi * level / 0.1, reach);
    check_gibbs(exact_stationary_density(duffing), potential, pi * level / 0.1, reach);
  }
}

TEST_CASE("The energy form is exact for asymmetric, double and flat wells") {
  const GeneralForce force = GENERATE(
      GeneralForce{.k1 = 1, .k2 = 0.8, .k3 = 1, .c1 = 0.1}, GeneralForce{.k1 = -1, .k3 = 1, .c1 = 0.1},
      GeneralForce{.k1 = -1, .k2 = 0.3, .k3 = 1, .c1 = 0.1}, GeneralForce{.k3 = 1, .c1 = 0.1},
      GeneralForce{.contact = 10, .gap = 1, .c1 = 0.1});
  const double load = GENERATE(0.0, 0.2);
  CAPTURE(force.k1, force.k2, force.gap, load);
  const auto potential = [&](double x) {
    return x * (-load + x * (force.k1 / 2 + x * (force.k2 / 3 + x * force.k3 / 4))) +
           force.contact * std::pow(std::max(std::abs(x) - force.gap, 0.0), 2) / 2;
  };
  const AnyResponse bare = forced_oscillator(force, {.level = 0.01});
  const AnyResponse response = bare.with_excitation(with_mean(bare.excitation(), load));
  check_gibbs(stochastic_averaging(response, AveragingForm::energy), potential, pi * 0.1, 4);
  check_gibbs(exact_stationary_density(response), potential, pi * 0.1, 4);
}

TEST_CASE("Two wells behind a high barrier both count") {
  const StationaryDensity law =
      exact_stationary_density(forced_oscillator({.k1 = -1, .k3 = 1, .c1 = 0.1}, {.level = 1e-6}));
  CHECK_THAT(law.exceedance(0.5), within_rel(0.5, 1e-6));
  CHECK_THAT(law.density(-1), within_rel(0.5 * normal_pdf(0) / std::sqrt(pi * 1e-5 / 2), 1e-4));
}

TEST_CASE("Damping that depends on the energy has Caughey's exact density") {
  const AnyResponse response =
      forced_oscillator({.k1 = 1, .c1 = -0.1, .cxx = 0.1, .c3 = 0.1}, {.level = 0.002});
  const auto weight = [](double square) {
    return std::exp(-(-0.05 * square + 0.025 * square * square) / (pi * 0.002));
  };
  const double total = pi * simpson(weight, 0, 6);
  const StationaryDensity exact = exact_stationary_density(response);
  for (const double x : {0.0, 0.7, 1.6}) {
    CHECK_THAT(exact.joint_density(x, 0.5), within_rel(weight(x * x + 0.25) / total, 1e-6));
    CHECK_THAT(exact.density(x),
               within_rel(simpson([&](double v) { return weight(x * x + v * v); }, -3, 3) / total, 1e-6));
  }
  for (const AveragingForm form : {AveragingForm::amplitude, AveragingForm::energy}) {
    const AveragedResponse averaged = stochastic_averaging(response, form);
    CHECK_THAT(averaged.density(1.2), within_rel(exact.density(1.2), 1e-6));
    CHECK_FALSE(averaged.has_spectrum());
    CHECK_THROWS_WITH(averaged.bandwidth(), contains("positive damping"));
  }
  CHECK_THROWS_WITH(exact_stationary_density(forced_oscillator(support::cubic_damping)),
                    contains("no exact density"));
}

TEST_CASE("Averaging is exact on a linear oscillator in any units") {
  const AveragingForm form = GENERATE(AveragingForm::amplitude, AveragingForm::energy);
  const double gain = GENERATE(1.0, -3e5, 1e-7);
  const double m = 2e3;
  const double omega = 7;
  const double zeta = 0.02;
  const double c = 2 * zeta * omega * m;
  const double k = m * omega * omega;
  const AveragedResponse result = stochastic_averaging(
      forced_oscillator({.k1 = k, .c1 = c},
                        {.level = 50, .mass = m, .static_load = 30, .quantity = gain * displacement(0)}),
      form);
  const double sigma = std::abs(gain) * std::sqrt(pi * 50 / (c * k));
  const double mean = gain * 30 / k;
  CHECK_THAT(result.mean(), within_rel(mean, 1e-8));
  CHECK_THAT(result.deviation(), within_rel(sigma, 1e-8));
  CHECK_THAT(result.bandwidth(),
             within_rel(std::sqrt(1 - std::pow(2 / pi * std::acos(zeta), 2) / (1 - zeta * zeta)), 1e-6));
  for (const double r : {0.3, 1.0, 4.0, 30.0}) {
    const double side = gain > 0 ? 1 : -1;
    CHECK_THAT(result.effective_stiffness(r * sigma), within_rel(k, 1e-7));
    CHECK_THAT(result.effective_damping(r * sigma), within_rel(c, 1e-7));
    CHECK_THAT(result.amplitude_density(r * sigma), within_rel(r / sigma * std::exp(-r * r / 2), 1e-5));
    CHECK_THAT(result.exceedance(mean + side * r * sigma), within_rel(normal_tail(r), 1e-5));
    CHECK_THAT(result.crossing_rate(mean - r * sigma),
               within_rel(omega / (2 * pi) * std::exp(-r * r / 2), 1e-5));
    const double w = r * omega;
    CHECK_THAT(result.spectrum(w),
               within_rel(gain * gain * 50 / (std::pow(k - m * w * w, 2) + c * c * w * w), 1e-6));
  }
  CHECK_THAT(result.joint_density(mean + sigma, 2 * omega * sigma),
             within_rel(normal_pdf(1) * normal_pdf(2) / (omega * sigma * sigma), 1e-7));
  CHECK_THAT(result.first_passage({mean - 4 * sigma, mean + 4 * sigma}, 20),
             within_rel(1 - (1 - 2 * normal_tail(4)) * std::exp(-20 * omega / pi * std::exp(-8)), 1e-6));
  CHECK(result.exceedance(100 * sigma) == 0);
}

TEST_CASE("The amplitude form has the textbook harmonic balance") {
  const AveragedResponse result = stochastic_averaging(forced_oscillator(
      {.k1 = 1, .k3 = 0.1, .c1 = 0.01, .c3 = 0.002, .power = 0.05, .exponent = 0, .xvv = 0.004},
      {.level = 0.1}));
  for (const double a : {0.5, 2.0, 5.0}) {
    const double stiffness = (1 + 0.075 * a * a) / (1 - 0.001 * a * a);
    CHECK_THAT(result.effective_stiffness(a), within_rel(stiffness, 1e-9));
    CHECK_THAT(result.effective_damping(a),
               within_rel(0.01 + 0.0015 * a * a * stiffness + 0.2 / (pi * a * std::sqrt(stiffness)), 1e-9));
  }
  const AveragedResponse gap =
      stochastic_averaging(forced_oscillator({.k1 = 1, .contact = 8, .gap = 1, .c1 = 0.1}, {.level = 0.1}));
  CHECK_THAT(gap.effective_stiffness(2),
             within_rel(1 + 8 * 2 / pi * (std::acos(0.5) - 0.5 * std::sqrt(0.75)), 1e-8));
}

TEST_CASE("The amplitude form has the closed-form density of the Duffing oscillator") {
  const AveragedResponse result = stochastic_averaging(support::duffing());
  const auto frequency = [](double a) { return std::sqrt(1 + 0.075 * a * a); };
  const auto weight = [&](double a) {
    return a * frequency(a) * std::exp(-0.1 * (a * a / 2 + 0.075 * std::pow(a, 4) / 4) / pi);
  };
  const double total = simpson(weight, 0, 25);
  const double mean_frequency = simpson([&](double a) { return frequency(a) * weight(a); }, 0, 25) / total;
  for (const double a : {1.0, 6.0, 14.0}) {
    CHECK_THAT(result.amplitude_density(a), within_rel(weight(a) / total, 1e-6));
    CHECK_THAT(result.crossing_rate(a),
               within_rel(mean_frequency / (2 * pi) * simpson(weight, a, 25) / total, 1e-6));
  }
}

TEST_CASE("The averaged densities and spectrum have the right integrals") {
  const AveragingForm form = GENERATE(AveragingForm::amplitude, AveragingForm::energy);
  const AveragedResponse result =
      stochastic_averaging(forced_oscillator({.k1 = 1, .k3 = 0.1, .c1 = 0.1, .c3 = 0.002}), form);
  CHECK_THAT(simpson([&](double a) { return result.amplitude_density(a); }, 0, 16, 80), within_rel(1, 1e-5));
  CHECK_THAT(simpson([&](double v) { return result.joint_density(2, v); }, -40, 40, 200),
             within_rel(result.density(2), 1e-6));
  CHECK_THAT(2 * simpson([&](double w) { return result.spectrum(w); }, 0, 12, 400),
             within_rel(std::pow(result.deviation(), 2), 2e-3));
}

TEST_CASE("Averaging gives the bandwidths of Muscolino and Palmeri") {
  const auto bandwidth = [](const GeneralForce& force, double level) {
    return stochastic_averaging(forced_oscillator(force, {.level = level})).bandwidth();
  };
  struct Row {
    GeneralForce force;
    double level, paper, independent;
  };
  for (const Row& row :
       {Row{support::hardening, 0.1, 0.234, 0.243}, Row{support::hardening, 1, 0.251, 0.258},
        Row{support::hardening, 10, 0.257, 0.261}, Row{support::cubic_damping, 0.1, 0.135, 0.144},
        Row{support::cubic_damping, 10, 0.369, 0.387}}) {
    CHECK_THAT(bandwidth(row.force, row.level), within_abs(row.paper, 0.08 * row.paper));
    CHECK_THAT(bandwidth(row.force, row.level), within_abs(row.independent, 0.0005));
  }
  CHECK_THAT(stochastic_averaging(forced_oscillator(support::cubic_damping, {.level = 0.1})).deviation(),
             within_abs(3.071, 0.0005));
}

TEST_CASE("The energy form follows the simulation of nonlinear damping in an asymmetric well", "[slow]") {
  const AnyResponse response =
      forced_oscillator({.k1 = 1, .k2 = 0.5, .k3 = 0.3, .c1 = 0.02, .cxx = 0.02, .c3 = 0.02},
                        {.level = 0.05, .step = 0.1, .duration = 300});
  const AveragedResponse averaged = stochastic_averaging(response, AveragingForm::energy);
  const QuantityStatistics simulated =
      monte_carlo(response, {.samples = 4000, .thresholds = {1.5, -2}, .settling_time = 60}).quantities[0];
  CHECK_THAT(averaged.mean(), within_rel(simulated.mean.tail(2400).mean(), 0.03));
  CHECK_THAT(averaged.deviation(), within_rel(simulated.deviation.tail(2400).mean(), 0.02));
  for (const ThresholdStatistics& level : simulated.thresholds)
    CHECK_THAT(averaged.crossing_rate(level.threshold), within_rel(level.mean_crossing_rate, 0.035));
}

TEST_CASE("Averaging refuses an oscillator with no stationary response") {
  for (const GeneralForce& force :
       {GeneralForce{.k1 = 1}, GeneralForce{.k1 = 1, .k3 = 1}, GeneralForce{.c1 = 1},
        GeneralForce{.k1 = -1, .c1 = 1}, GeneralForce{.k1 = 1, .c1 = -0.1},
        GeneralForce{.k1 = 1, .k3 = -0.1, .c1 = 0.1}, GeneralForce{.k1 = 1, .k2 = 0.3, .c1 = 0.1}}) {
    CAPTURE(force.k1, force.k2, force.k3, force.c1);
    const AnyResponse response = forced_oscillator(force, {.level = 0.01});
    CHECK_THROWS_WITH(stochastic_averaging(response),
                      contains(force.k2 == 0 ? "no stationary response" : "symmetric"));
    CHECK_THROWS_WITH(stochastic_averaging(response, AveragingForm::energy),
                      contains("no stationary response"));
    CHECK_THROWS_WITH(exact_stationary_density(response), contains("no stationary response"));
  }
}

TEST_CASE("A softening spring far from its barrier is answered for, short of the barrier") {
  const AnyResponse response = forced_oscillator({.k1 = 1, .k3 = -0.1, .c1 = 0.1}, {.level = 0.001});
  const AveragedResponse result = stochastic_averaging(response, AveragingForm::energy);
  CHECK_THAT(result.density(2) / result.density(0), within_rel(std::exp(-(2 - 0.4) / (pi * 0.01)), 1e-5));
  CHECK_FALSE(result.covers(3.2));
  CHECK_THROWS_WITH(result.exceedance(3.2), contains("barrier"));
  CHECK_THAT(stochastic_averaging(response).deviation(), within_rel(result.deviation(), 0.002));
}

TEST_CASE("Averaging refuses what is outside its assumptions") {
  const AnyResponse duffing = support::duffing();
  CHECK_THROWS_WITH(stochastic_averaging(support::substation()), contains("one free degree"));
  CHECK_THROWS_WITH(stochastic_averaging(support::bouc_wen_oscillator()), contains("internal variables"));
  CHECK_THROWS_WITH(stochastic_averaging(duffing.with_quantities({velocity(0)})), contains("a displacement"));
  CHECK_THROWS_WITH(stochastic_averaging(duffing.with_excitation(
                        filtered(duffing.excitation(), Filter::kanai_tajimi({.omega = 3, .zeta = 0.5})))),
                    contains("white noise"));
  CHECK_THROWS_WITH(stochastic_averaging(forced_oscillator(support::hardening, {.static_load = 1})),
                    contains("energy form"));
  CHECK_THROWS_WITH(stochastic_averaging(forced_oscillator({.contact = 1, .gap = 1, .c1 = 0.1})),
                    contains("energy form"));
  CHECK_THROWS_WITH(stochastic_averaging(forced_oscillator(support::hardening, {.level = 0})),
                    contains("level"));
  const AveragedResponse result = stochastic_averaging(duffing);
  CHECK_THROWS_AS(result.density(std::nan("")), InvalidArgument);
  CHECK_THROWS_AS(result.effective_damping(-1), InvalidArgument);
  std::ostringstream text;
  text << result;
  CHECK_THAT(text.str(), contains("amplitude form") && contains("bandwidth 0.258"));
}

}  // namespace averaging_test
