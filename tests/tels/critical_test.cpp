#include <cmath>
#include <numbers>
#include <sstream>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/evolving.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/structure/laws/springs.hpp"
#include "telm/tels/analysis.hpp"
#include "telm/tels/fragility.hpp"

namespace critical_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

AnyExcitation noise(double level, double step, double duration) {
  return WhiteNoise(two_sided_per_radian(level), TimeGrid({.step = step, .duration = duration}));
}

AnyExcitation burst(double level = 1) {
  return modulated(noise(level, 0.02, 10), [](double t) { return t * t * std::exp(2 - t) / 4; });
}

GaussianResponse gaussian(const AnyResponse& response, Index quantity = 0) {
  return {LinearStructure::at_rest(response).system(response.time(), quantity), response.excitation()};
}

// By how much the design load passes its threshold in the plain integrator, as a share of it.
double overshoot(const AnyResponse& response, const ResponseDesignPoint& point) {
  return history_until_runaway(response, point.u)(point.probe.point, point.probe.quantity) / point.threshold -
         1;
}

void check_reaches(const AnyResponse& response, const ResponseDesignPoint& point) {
  INFO(point);
  REQUIRE(point.converged());
  CHECK(overshoot(response, point) >= 0);
  CHECK(overshoot(response, point) < 1e-3);
}

TEST_CASE("The critical point of a linear structure is at its largest variance") {
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40}, ground_motion(burst()));
  Index strongest = 0;
  const double deviation = std::sqrt(evolving_moments(gaussian(response)).variance.maxCoeff(&strongest));
  const CriticalAnalysis found = critical_analysis(response, 5 * deviation, {.barrier = Barrier::two_sided});
  check_reaches(response, found.point);
  CHECK_THAT(found.point.beta(), within_rel(5, 2e-3));
  CHECK_THAT(found.point.time, within_abs(response.time().at(strongest), 0.2));
  REQUIRE(found.point.others.size() == 1);
  CHECK(found.point.others[0].threshold == -5 * deviation);
  check_reaches(response, found.point.others[0]);

  const auto exact = [&](double factor) {
    const double level = 5 * deviation / factor;
    return au_beck_first_passage(gaussian(response), {-level, level}, {.cov = 0.02, .seed = 1}).probability;
  };
  CHECK_THAT(found.first_passage.value().probability, within_rel(exact(1), 0.12));
  const FragilityCurve curve = fragility_curve(found.systems.value(), {1.5});
  CHECK_THAT(curve.points[0].beta, within_rel(found.point.beta() / 1.5, 1e-6));
  CHECK_THAT(curve.points[0].first_passage.probability, within_rel(exact(1.5), 0.12));
}

TEST_CASE("Under an envelope the systems of several instants share the duration") {
  const AnyExcitation shaking =
      modulated(noise(1, 0.02, 10), [](double t) { return t < 7 ? 1 : std::exp(7 - t); });
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 4, .stiffness = 40}, ground_motion(shaking));
  std::vector<SystemSpan> spans = critical_analysis(response, 0.7).systems.value().spans();
  REQUIRE(spans.size() >= 2);
  std::sort(spans.begin(), spans.end(),
            [](const auto& a, const auto& b) { return a.first_point < b.first_point; });
  Index next = 0;
  for (const SystemSpan& span : spans) {
    CHECK(span.first_point == next);
    CHECK((span.first_point <= span.probe.point && span.probe.point <= span.last_point));
    next = span.last_point + 1;
  }
  CHECK(next == response.time().points());
}

TEST_CASE("The nearer side of a barrier governs, and a transient can make an early instant critical") {
  const auto sudden = [](double t) { return t > 0 ? -20.0 : 0.0; };
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40},
                               applied_load(AnyExcitation(with_mean(noise(0.05, 0.02, 10), sudden))));
  const GaussianResponse exact = gaussian(response);
  const Vector betas =
      (1.1 + exact.mean().array()) / evolving_moments(exact).variance.array().max(1e-30).sqrt();
  Index instant = 0;
  const double least = betas.minCoeff(&instant);
  REQUIRE(instant < 50);
  const CriticalPoint point = critical_point(response, 1.1, {.barrier = Barrier::two_sided});
  CHECK(point.threshold == -1.1);
  CHECK(point.probe.point == instant);
  CHECK_THAT(point.beta(), within_rel(least, 0.01));
}

// A spring that stiffens once a gap has closed.
struct Stop {
  double stiffness;
  double gap;

  template <Scalar T>
  T force(const LawState<T>& state) const {
    return stiffness * (state.deformation - telm::clamp(state.deformation, -gap, gap));
  }
};

// Under white noise an elastic oscillator reaches the energy V at beta^2 = 2 c V / (pi S).
double beta_of_energy(double energy, double damping, double level) {
  return std::sqrt(2 * damping * energy / (std::numbers::pi * level));
}

TEST_CASE("A user's law with corners has the beta of its energy, in any units", "[slow]") {
  for (const double metre : {1.0, 1000.0}) {
    const AnyResponse response =
        Response(oscillator({.mass = 1, .damping = 1, .stiffness = 20}, Stop{200, 0.3 * metre}),
                 applied_load(noise(0.2 * metre * metre, 0.01, 10)), displacement(0));
    const CriticalPoint point = critical_point(response, 0.5 * metre);
    check_reaches(response, point);
    CHECK_THAT(point.beta(), within_rel(beta_of_energy(10 * 0.25 + 100 * 0.04, 1, 0.2), 0.01));
    CHECK_THAT(tail_equivalent_system(response, point).beta(), within_rel(point.beta(), 1e-3));
  }
}

AnyResponse softening(const AnyExcitation& load) {
  return Response(oscillator({.mass = 1, .damping = 0.2}, CubicSpring({.stiffness = 1, .cubic = -1})),
                  applied_load(load), displacement(0));
}

TEST_CASE("An escape costs the energy of the hump, and the runaway after it is no error", "[slow]") {
  const AnyResponse response = softening(noise(0.0015, 0.1, 80));
  const TailAnalysis analysis = tail_analysis(response, {1.5}, {.barrier = Barrier::two_sided});
  const CriticalPoint& point = analysis.thresholds[0].critical.value().point;
  check_reaches(response, point);
  CHECK_THAT(point.beta(), within_rel(beta_of_energy(0.25, 0.2, 0.0015), 0.01));

  const AnyResponse shaken =
      softening(modulated(noise(0.0015, 0.1, 80), [](double t) { return t < 50 ? 1.0 : 0.0; }));
  const CriticalAnalysis found = critical_analysis(shaken, 1.5);
  check_reaches(shaken, found.point);
  CHECK_THAT(found.point.beta(), within_rel(point.beta(), 0.01));
  CHECK(found.first_passage.value().probability >= found.point.probability());

  const AnyResponse pushed = softening(with_mean(noise(0.0015, 0.1, 80), 0.5));
  CHECK_THAT(critical_analysis(pushed, 1.5).first_passage.value().probability, within_abs(1, 0.01));
  CHECK_THROWS_AS(critical_analysis(pushed, -1.5), StepFailure);
}

TEST_CASE("A long stationary load has the answers of its whole duration", "[slow]") {
  const TimeGrid time({.step = 0.25, .duration = 3600});
  const AnyExcitation sea = Harmonics(Spectrum::jonswap({.significant_height = 4, .peak_period = 9}), time,
                                      {.count = 1800, .cutoff = 3});
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 0.15, .stiffness = 0.6}, applied_load(sea));
  const GaussianResponse exact = gaussian(response);
  const double level = 5 * exact.deviation(time.steps());
  const CriticalAnalysis found = critical_analysis(response, level, {.barrier = Barrier::two_sided});
  check_reaches(response, found.point);
  CHECK_THAT(found.point.beta(), within_rel(5, 1e-3));
  const AuBeckEstimate whole = au_beck_first_passage(exact, {-level, level}, {.cov = 0.02, .seed = 1});
  CHECK_THAT(found.first_passage.value().probability, within_rel(whole.probability, 0.12));
}

TEST_CASE("After a critical transient a long load still counts, on both sides", "[slow]") {
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 2, .stiffness = 40, .initial_velocity = {5.0}},
                               applied_load(noise(0.5, 0.02, 400)));
  const GaussianResponse random = gaussian(response);
  const GaussianResponse exact(random.system(), random.excitation(),
                               response.history(Vector::Zero(response.variables())));
  const CriticalAnalysis found = critical_analysis(response, 0.85, {.barrier = Barrier::two_sided});
  const AuBeckEstimate whole = au_beck_first_passage(exact, {-0.85, 0.85}, {.cov = 0.02, .seed = 1});
  CHECK(found.point.time < 1);
  CHECK_THAT(found.first_passage.value().probability, within_rel(whole.probability, 0.12));
  const AuBeckEstimate steady =
      au_beck_first_passage(exact, {-0.85, 0.85}, {.cov = 0.02, .seed = 1, .first_point = 500});
  CHECK_THAT(found.systems.value().first_passage({.first_point = 500}).probability,
             within_rel(steady.probability, 0.12));
}

TEST_CASE("A quantity that cannot be reached costs the others nothing") {
  const auto watching = [](const support::Quantities& quantities) {
    return support::linear_response({.mass = {1, 1}, .damping = 1, .stiffness = 40},
                                    loading(burst(), {Action::load({1, 0})}), quantities);
  };
  const TailAnalysis alone = tail_analysis(watching({displacement({1, 0})}), {1});
  const TailAnalysis among =
      tail_analysis(watching({displacement({0, 1}), displacement({1e-3, 0}), displacement({1, 0})}), {1});
  INFO(among);
  REQUIRE(among.converged());
  const CriticalPoint& point = among.thresholds[0].critical.value().point;
  CHECK(point.probe.quantity == 2);
  CHECK(point.evaluations <= 2 * alone.thresholds[0].critical.value().point.evaluations);
  const TailStatistics& tail = among.thresholds[0].statistics.value();
  CHECK_THAT(tail.beta, within_rel(alone.thresholds[0].statistics.value().beta, 1e-6));
  CHECK_THAT(tail.first_passage.value().probability,
             within_rel(alone.thresholds[0].statistics.value().first_passage.value().probability, 0.12));
}

TEST_CASE("A random gain on the load has the critical beta of a product") {
  const AnyResponse fixed =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40}, ground_motion(burst()));
  const RandomVariable gain = lognormal_variable({.mean = 1, .cov = 0.2});
  const RandomResponse random(gain, [&](const Vector& theta) {
    return fixed.with_quantities({displacement(Vector::Constant(1, theta[0]))});
  });
  const double deviation = std::sqrt(evolving_moments(gaussian(fixed)).variance.maxCoeff());
  double least = 100;
  for (int step = 0; step < 5000; ++step)
    least = std::min(least, std::hypot(step / 1000.0, 6 / gain.from_normal(step / 1000.0)));
  const TailAnalysis analysis = tail_analysis(random, {6 * deviation});
  const CriticalAnalysis& found = analysis.thresholds[0].critical.value();
  CHECK_THAT(found.point.beta(), within_rel(least, 2e-3));
  CHECK_THAT(found.point.importance[0] + found.point.excitation_importance, within_rel(1, 1e-9));
  CHECK(found.first_passage.value().probability > found.point.probability());
  CHECK(analysis.thresholds[0].statistics.value().beta > 2 * least);
  CHECK_THROWS_WITH(found.systems.value().with_intensity(2), contains("search again"));
}

TEST_CASE("Under a known load first passage is that of the parameters' half-spaces") {
  const TimeGrid time({.step = 0.01, .duration = 3});
  const AnyExcitation step = Deterministic([](double) { return 1.0; }, time);
  const RandomVariable stiffness = lognormal_variable({.mean = 40, .cov = 0.15});
  const RandomResponse random(stiffness, [&](const Vector& theta) {
    return support::linear_response({.mass = 1, .stiffness = theta[0]}, applied_load(step));
  });
  // Without damping a sudden load gives twice the static displacement.
  const CriticalAnalysis found = critical_analysis(random, 2 / stiffness.from_normal(-4));
  CHECK_THAT(found.point.beta(), within_rel(4, 2e-3));
  CHECK_THAT(found.first_passage.value().probability, within_rel(normal_tail(4), 0.03));
}

TEST_CASE("A critical search that fails says what it tried, and gives no first passage") {
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40}, ground_motion(burst()));
  const CriticalAnalysis found = critical_analysis(response, 1e9);
  CHECK(found.point.status == SearchStatus::unreachable);
  CHECK_FALSE(found.first_passage);
  CHECK_FALSE(found.systems);
  std::ostringstream text;
  text << found;
  CHECK_THAT(text.str(), contains("starts over all instants") && contains("Check the units"));
  CHECK_THROWS_AS(critical_point(response, NAN), InvalidArgument);
  CHECK_THROWS_AS(critical_point(response, 1, {.search = {.starts = {Vector::Zero(2)}}}), InvalidArgument);
  CHECK_THROWS_AS(critical_point(response, 1, {.points_per_mode = 0}), InvalidArgument);
}

TEST_CASE("A list of failure modes may have a level for each side") {
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40}, ground_motion(noise(1, 0.02, 6)));
  const ResponseFamily family(response);
  CHECK(critical_analysis(family, {{0, -1.2}, {0, 1.2}}).first_passage.value().probability ==
        critical_analysis(response, 1.2, {.barrier = Barrier::two_sided}).first_passage.value().probability);
  CHECK(critical_analysis(family, {{0, 1.5}, {0, -1.2}}).point.threshold == -1.2);
  CHECK_THROWS_AS(critical_analysis(family, std::vector<FailureMode>()), InvalidArgument);
  CHECK_THROWS_AS(critical_analysis(family, {{1, 1.2}}), InvalidArgument);
  CHECK_THROWS_AS(critical_analysis(family, {{0, NAN}}), InvalidArgument);
}

TEST_CASE("A rival that does not converge is reported") {
  // A linear and a yielding oscillator side by side. One step converges only the first.
  const AnyResponse response = support::any_response(
      {.mass = {1.0, 1.0}, .damping = {1.0, 1.0}},
      {{LinearSpring({.stiffness = 40}), {{0, 1.0}}},
       {BoucWen::from_yield({.stiffness = 40, .alpha = 0.3, .yield_deformation = 0.2, .exponent = 2}),
        {{1, 1.0}}}},
      ground_motion(burst(), {1.0, 1.0}), {displacement(0), 0.7 * displacement(1)});
  const CriticalPoint whole = critical_point(response, 1.2);
  REQUIRE(whole.probe.quantity == 0);
  REQUIRE(whole.others.size() == 1);
  CHECK(whole.unconverged.empty());
  const TailAnalysis hurried =
      tail_analysis(response, {1.2}, {.search = {.tolerance = 1e-10, .max_iterations = 2}});
  const CriticalPoint& point = hurried.thresholds[0].critical.value().point;
  REQUIRE(point.converged());
  REQUIRE(point.unconverged.size() == 1);
  CHECK(point.unconverged[0].probe.quantity == 1);
  CHECK_THAT(point.unconverged[0].beta, within_rel(whole.others[0].beta(), 0.01));
  CHECK_THAT((std::ostringstream() << hurried).str(), contains("leaves out quantity 1"));
}

TEST_CASE("The search in the lanes gives the same point on any number of threads") {
  const AnyResponse response = support::drifting_oscillator();
  const CriticalPoint alone = critical_point(response, 0.3, {.search = {.threads = 1}});
  const CriticalPoint shared = critical_point(response, 0.3, {.search = {.threads = 3}});
  check_reaches(response, alone);
  CHECK(alone.u == shared.u);
  CHECK(alone.evaluations == shared.evaluations);
}

}  // namespace critical_test
