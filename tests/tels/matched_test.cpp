#include <cmath>
#include <limits>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/tels/fragility.hpp"
#include "telm/tels/matched_system.hpp"

namespace matched_test {

using namespace telm;
using support::within_abs;
using support::within_rel;

AnyExcitation noise(double level, double duration) {
  return WhiteNoise(two_sided_per_radian(level), TimeGrid({.step = 0.02, .duration = duration}));
}

AnyResponse linear(const AnyExcitation& load) {
  return support::linear_response({.mass = 1, .damping = 2, .stiffness = 40}, ground_motion(load));
}

AnyResponse yielding(const AnyExcitation& load) {
  return support::as_given(support::bouc_wen_response(
      BoucWen::from_yield({.stiffness = 40, .alpha = 0.3, .yield_deformation = 0.2, .exponent = 4}),
      {.mass = 1, .damping = 0.6}, ground_motion(load)));
}

double sampled(const AnyResponse& response, double threshold) {
  return first_passage(
             response, threshold,
             {.cov = 0.07, .barrier = Barrier::two_sided, .compare_with_telm = false, .check_step = false})
      .probability;
}

CriticalSystems systems_of(const AnyResponse& response, double threshold) {
  return critical_analysis(response, threshold, {.barrier = Barrier::two_sided}).systems.value();
}

TEST_CASE("A linear structure needs no shift, and its matched system is exact under any load") {
  const auto exact = [](const AnyExcitation& load) {
    const GaussianResponse response(LinearStructure::at_rest(linear(load)).system(load.time()), load);
    return au_beck_first_passage(response, {-1, 1}, {.cov = 0.02, .seed = 3}).probability;
  };
  const MatchedSystem matched(systems_of(linear(noise(1, 10)), 1), exact(noise(1, 10)));
  CHECK_THAT(matched.shift(), within_abs(0, 0.02));
  CHECK_THAT(matched.first_passage({.intensity = 1.5}), within_rel(exact(noise(2.25, 10)), 0.15));
  CHECK_THAT(matched.first_passage({.duration = 3}), within_rel(exact(noise(1, 3)), 0.15));
  CHECK_THAT(matched.first_passage({.intensity = 0.9, .duration = 40}),
             within_rel(exact(noise(0.81, 40)), 0.15));
  const AnyExcitation fading =
      modulated(noise(1, 15), [](double t) { return std::min(t, std::exp(1 - t / 8)); });
  CHECK_THAT(matched.first_passage({.excitation = fading}), within_rel(exact(fading), 0.15));
  CHECK_THAT(matched.stand_in().gain, within_rel(1, 0.005));
}

TEST_CASE("A yielding structure's matched system is within a factor of 2 at other intensities and durations",
          "[slow]") {
  const CriticalSystems systems = systems_of(yielding(noise(0.3, 10)), 0.85);
  const double truth = sampled(yielding(noise(0.3, 10)), 0.85);
  REQUIRE(systems.first_passage().probability > 2 * truth);
  const MatchedSystem matched(systems, truth);
  CHECK_THAT(matched.first_passage(), within_rel(truth, 0.04));
  for (const auto& [intensity, duration] : {std::pair{0.85, 10.0}, {1.3, 10.0}, {1.0, 40.0}, {1.2, 4.0}}) {
    const double other = sampled(yielding(noise(0.3 * intensity * intensity, duration)), 0.85);
    INFO(intensity << " for " << duration << " s: " << other);
    CHECK(std::abs(std::log(matched.first_passage({.intensity = intensity, .duration = duration}) / other)) <
          std::log(2));
  }
  // The same shift follows from the probability that the system itself gives under another load.
  const MatchedSystem again(systems, matched.first_passage({.intensity = 1.3}), {.intensity = 1.3});
  CHECK_THAT(again.shift(), within_abs(matched.shift(), 0.01));
}

TEST_CASE("Plain samples of the stand-in fail with the probability that was matched") {
  const AnyExcitation load = noise(0.8, 10);
  const StandIn stand_in = MatchedSystem(systems_of(yielding(load), 0.85), 0.05).stand_in();
  CHECK(stand_in.safe.lower == -0.85);
  CHECK(stand_in.safe.upper == 0.85);
  constexpr int samples = 8000;
  int failures = 0;
  for (int k = 0; k < samples; ++k) {
    const Vector x = stand_in.mean + stand_in.system.response_to(
                                         load_history(load, RandomStream(8).normals(k, load.variables())));
    failures += x.cwiseAbs().maxCoeff() >= 0.85 ? 1 : 0;
  }
  CHECK_THAT(static_cast<double>(failures) / samples, within_rel(0.05, 0.2));
}

TEST_CASE("What cannot be matched is refused") {
  const CriticalSystems systems = systems_of(linear(noise(1, 4)), 1);
  for (const double probability : {0.0, -1.0, 0.99, std::numeric_limits<double>::quiet_NaN()})
    CHECK_THROWS_AS(MatchedSystem(systems, probability), InvalidArgument);
  const MatchedSystem matched(systems, 1e-5);
  CHECK_THROWS_AS(matched.first_passage({.intensity = 0}), InvalidArgument);
  CHECK_THROWS_AS(matched.first_passage({.duration = -1}), InvalidArgument);
  CHECK_THROWS_WITH(matched.first_passage({.duration = 0.5}), support::contains("too short"));
  CHECK_THROWS_WITH(matched.first_passage(
                        {.excitation = with_mean(noise(1, 8), [](double t) { return t > 6 ? 5.0 : 0.0; })}),
                    support::contains("known part"));
  CHECK_THROWS_AS(matched.first_passage({.excitation = WhiteNoise(two_sided_per_radian(1),
                                                                  TimeGrid({.step = 0.01, .duration = 4}))}),
                  InvalidArgument);
}

TEST_CASE("The fragility of a random structure has the beta of a product at each intensity") {
  // The response is exp(0.2 w) s times a Gaussian one, whose beta at s = 1 is `plain`.
  const RandomResponse random(normal_variable({.mean = 0, .deviation = 1}), [](const Vector& w) {
    return linear(scaled(noise(1, 4), std::exp(0.2 * w[0])));
  });
  const double plain = critical_point(linear(noise(1, 4)), 1.0).beta();
  const FragilityCurve curve = fragility_curve(random, 1.0, {0.5, 1, 2});
  for (const FragilityCurve::Point& point : curve.points) {
    std::pair<double, double> nearest{std::numeric_limits<double>::infinity(), 0};
    for (int k = 0; k < 8000; ++k)
      nearest = std::min(nearest,
                         {std::hypot(k / 1e3, plain / point.intensity * std::exp(-0.2 * k / 1e3)), k / 1e3});
    CHECK_THAT(point.beta, within_rel(nearest.first, 2e-3));
    CHECK_THAT(point.parameters[0], within_rel(nearest.second, 0.02));
    CHECK(point.first_passage.probability > normal_tail(point.beta));
  }
  const MatchedSystem matched(curve.points[1].systems.value(), curve.points[1].first_passage.probability);
  CHECK_THAT(matched.first_passage({.systems = curve.points[0].systems}),
             within_rel(curve.points[0].first_passage.probability, 0.05));
  CHECK_THROWS_WITH(matched.first_passage({.intensity = 0.5}), support::contains("search again"));
  CHECK_THROWS_AS(fragility_curve(random, 1.0, {0.0}), InvalidArgument);
}

}  // namespace matched_test
