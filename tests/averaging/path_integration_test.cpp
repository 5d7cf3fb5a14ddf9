#include "telm/averaging/path_integration.hpp"

#include <functional>
#include <sstream>

#include "support/catch.hpp"
#include "support/general_force.hpp"
#include "telm/averaging/exact_density.hpp"
#include "telm/core/detail/bisection.hpp"
#include "telm/core/normal.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/sampling/probability.hpp"

namespace path_integration_test {
using namespace telm;
using detail::pi;
using support::contains;
using support::forced_oscillator;
using support::GeneralForce;
using support::within_abs;
using support::within_rel;

constexpr GeneralForce linear{.k1 = 1, .c1 = 0.1};
constexpr GeneralForce double_well{.k1 = -1, .k3 = 1, .c1 = 0.2};

AnyResponse stationary(const AnyResponse& response) {
  return response.with_stepping({.start = Start::stationary});
}

/// Within 2% of the truth, and within the figure's own error.
void check_figure(const PathFigure& found, double exact) {
  CHECK_THAT(found.value, within_rel(exact, 0.02));
  CHECK_THAT(found.value, within_abs(exact, found.error));
}

/// The deviation of x'' + c x' + x = q(t) W from rest, by Duhamel's integral.
double linear_deviation(
    double c, double level, double time,
    const std::function<double(double)>& envelope = [](double) { return 1.0; }) {
  constexpr int points = 20'000;
  const double omega = std::sqrt(1 - c * c / 4);
  double sum = 0;
  for (int i = 0; i < points; ++i) {
    const double lag = time * (i + 0.5) / points;
    sum += std::pow(envelope(time - lag) * std::exp(-c * lag / 2) * std::sin(omega * lag) / omega, 2);
  }
  return std::sqrt(2 * pi * level * sum * time / points);
}

TEST_CASE("Path integration from rest reaches the tail of the exact stationary density at 1e-8") {
  struct Case {
    const char* name;
    GeneralForce force;
    double level;
    double static_load = 0;
  };
  for (const Case& one : {Case{"Duffing", support::hardening, 0.1}, Case{"double well", double_well, 0.01},
                          Case{"tilted double well", double_well, 0.01, 0.1},
                          Case{"damping by energy", {.k1 = 1, .c1 = 0.05, .cxx = 0.05, .c3 = 0.05}, 0.1},
                          Case{"limit cycle", {.k1 = 1, .c1 = -0.2, .cxx = 0.1, .c3 = 0.1}, 0.02},
                          Case{"stiff contact", {.k1 = 1, .contact = 300, .gap = 2, .c1 = 0.3}, 0.1}}) {
    CAPTURE(one.name);
    const AnyResponse response = forced_oscillator(
        one.force, {.level = one.level, .static_load = one.static_load, .step = 1, .duration = 3000});
    const StationaryDensity exact = exact_stationary_density(response);
    const double x =
        detail::bisect(0, 8, [&](double at) { return exact.covers(at) && exact.exceedance(at) > 1e-8; });
    REQUIRE_THAT(exact.exceedance(x), within_rel(1e-8, 1e-3));
    const PathIntegration found = path_integration(response, {x});
    CHECK(found.converged());
    check_figure(found.thresholds[0].exceedance, 1e-8);
    const PathDensity& last = found.densities.back();
    CHECK_THAT(last.deviation.value, within_rel(exact.deviation(), 2e-3));
    CHECK_THAT(last.mean.value, within_abs(exact.mean(), 2e-3 * exact.deviation()));
    double worst = 0;
    for (Index i = 0; i < last.values.size(); ++i) {
      if (std::abs(last.values[i]) < x && exact.density(last.values[i]) > 1e-7)
        worst = std::max(worst, std::abs(last.density[i] / exact.density(last.values[i]) - 1));
    }
    CHECK(worst > 0);
    CHECK(worst < 0.02);
  }
}

TEST_CASE("Path integration follows a linear oscillator's density and tail as they grow") {
  const double x = 5.6 * linear_deviation(0.1, 0.1, 12.3);
  const PathIntegration found = path_integration(forced_oscillator(linear, {.level = 0.1, .duration = 30}),
                                                 {-x}, {.instant = 12.3, .times = {20, 5}});
  CHECK(found.converged());
  check_figure(found.thresholds[0].exceedance, normal_tail(5.6));
  REQUIRE(found.densities.size() == 3);
  CHECK(found.densities[0].time == 5);
  for (const PathDensity& one : found.densities) {
    const double deviation = linear_deviation(0.1, 0.1, one.time);
    CHECK_THAT(one.deviation.value, within_rel(deviation, 3e-3));
    for (Index i = 0; i < one.values.size(); ++i) {
      const double z = one.values[i] / deviation;
      if (std::abs(z) < 3) CHECK_THAT(one.density[i], within_rel(normal_pdf(z) / deviation, 0.02));
    }
  }
}

TEST_CASE("Path integration follows an envelope, also after the noise has died away") {
  const auto burst = [](double t) { return std::pow(t / 8, 2) * std::exp(2 - t / 4); };
  const AnyResponse steady = forced_oscillator(linear, {.level = 0.1, .duration = 40});
  const AnyResponse response =
      steady.with_excitation(modulated(WhiteNoise(two_sided_per_radian(0.1), steady.time()), burst));
  const double deviation = linear_deviation(0.1, 0.1, 40, burst);
  const PathIntegration found = path_integration(response, {4.5 * deviation});
  CHECK(found.converged());
  check_figure(found.thresholds[0].exceedance, normal_tail(4.5));
  for (const PathDensity& one : found.densities)
    CHECK_THAT(one.deviation.value, within_rel(linear_deviation(0.1, 0.1, one.time, burst), 5e-3));
}

TEST_CASE("First passage from a stationary start begins with the exceedance, and grows at Rice's rate") {
  // Within a sixth of a period, almost no history crosses a high barrier twice.
  const double deviation = std::sqrt(pi);
  const AnyResponse response = stationary(forced_oscillator(linear, {.level = 0.1, .duration = 1}));
  for (const auto& [barrier, sides] : {std::pair(Barrier::one_sided, 1), std::pair(Barrier::two_sided, 2)}) {
    const PathIntegration found = path_integration(response, {5 * deviation}, {.barrier = barrier});
    CHECK(found.start == Start::stationary);
    const PathThreshold& one = found.thresholds[0];
    check_figure(one.exceedance, normal_tail(5));
    for (const Index i : {0, 100, 200})
      check_figure(one.by_time[i], sides * (normal_tail(5) + found.times[i] * std::exp(-12.5) / (2 * pi)));
  }
}

TEST_CASE("Path integration's first passage of a linear oscillator is inside the sampler's interval") {
  const AnyResponse response = forced_oscillator(linear, {.level = 0.1, .step = 0.1, .duration = 50});
  const double found = path_integration(response, {9}).thresholds[0].first_passage.value;
  const SampledProbability sampled = first_passage(response, 9, {.cov = 0.03});
  CHECK(found > sampled.interval[0]);
  CHECK(found < sampled.interval[1]);
}

TEST_CASE("Path integration forecasts a long duration, also where the response hops between wells") {
  // The tilt makes the right well the deeper, and the start is in it.
  const auto run = [](double duration) {
    return path_integration(
        forced_oscillator(
            double_well, {.level = 0.002, .static_load = 0.01, .step = duration / 100, .duration = duration}),
        {-1e-9});
  };
  const double share =
      exact_stationary_density(forced_oscillator(double_well, {.level = 0.002, .static_load = 0.01}))
          .exceedance(-1e-9);
  const PathIntegration forever = run(1e12);
  check_figure(forever.thresholds[0].exceedance, share);
  CHECK(forever.work < 1e9);
  // Two states that trade probability approach their balance exponentially.
  const double early = run(5e3).thresholds[0].exceedance.value / share;
  const double late = run(2e4).thresholds[0].exceedance.value / share;
  CHECK(early < 0.5);
  CHECK_THAT(late, within_rel(1 - std::pow(1 - early, 4), 0.01));
}

TEST_CASE("Path integration answers for thresholds at the start and out of reach, and prints") {
  const PathIntegration found = path_integration(forced_oscillator(linear, {.level = 0.1}), {0, 1e6, 1e-7});
  CHECK(found.converged());
  check_figure(found.thresholds[0].exceedance, 0.5);
  CHECK(found.thresholds[0].first_passage.value == 1);
  CHECK(found.thresholds[1].first_passage.value == 0);
  CHECK(found.thresholds[1].first_passage.error == least_path_probability);
  CHECK_THAT(found.thresholds[2].first_passage.value, within_abs(1, 1e-4));
  std::ostringstream text;
  text << found;
  CHECK_THAT(text.str(), contains("deviation 1.77") && contains("first passage"));
}

TEST_CASE("Path integration says when its work does not reach the tolerance") {
  const double x = 5 * linear_deviation(0, 0.01, 50);
  const AnyResponse undamped = forced_oscillator({.k1 = 1}, {.level = 0.01, .duration = 50});
  const PathIntegration found = path_integration(undamped, {x}, {.tolerance = 0.002, .max_work = 2e7});
  CHECK(found.status == PathStatus::work_limit);
  CHECK_THAT(found.message, contains("first passage at"));
  CHECK(found.work <= 2e7);
  CHECK_THAT(found.thresholds[0].exceedance.value,
             within_abs(normal_tail(5), found.thresholds[0].exceedance.error));
}

TEST_CASE("Path integration refuses what it cannot take, and says why") {
  const AnyResponse response = forced_oscillator(linear);
  CHECK_THROWS_WITH(path_integration(forced_oscillator(linear, {.quantity = velocity(0)})),
                    contains("a displacement"));
  CHECK_THROWS_WITH(
      path_integration(response.with_excitation(
          filtered(WhiteNoise(two_sided_per_radian(1), response.time()), Filter::kanai_tajimi({15, 0.6})))),
      contains("must be white noise"));
  CHECK_THROWS_WITH(path_integration(stationary(forced_oscillator({.k1 = 1}))),
                    contains("no stationary start"));
  CHECK_THROWS_WITH(path_integration(stationary(forced_oscillator({.c1 = 1}))),
                    contains("no stationary start"));
  CHECK_THROWS_WITH(path_integration(forced_oscillator({.k1 = 1, .c1 = -1})), contains("negative damping"));
  CHECK_THROWS_WITH(path_integration(forced_oscillator({.k1 = 1}, {.step = 1, .duration = 1e6}), {1}),
                    contains("more than the limit"));
  CHECK_THROWS_WITH(path_integration(response, {std::nan("")}), contains("a threshold"));
  CHECK_THROWS_WITH(path_integration(response, {1}, {.instant = 101}), contains("instant is 101"));
  CHECK_THROWS_WITH(path_integration(response, {}, {.times = {-1}}), contains("a time of the density"));
  CHECK_THROWS_WITH(path_integration(response, {}, {.tolerance = 0}), contains("tolerance"));
}

}  // namespace path_integration_test
