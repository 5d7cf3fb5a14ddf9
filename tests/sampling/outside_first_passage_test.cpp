// The probability of an outside model, its interval and its status.
#include "telm/sampling/outside_first_passage.hpp"

#include <iostream>

#include "sampling/outside_fixtures.hpp"

namespace outside_first_passage_test {

using namespace outside_fixtures;
using support::contains;
using support::within_rel;

struct Pair {
  std::string name;
  AnyResponse outside;
  CheapModel cheap;
  double threshold;
};

support::Loading shaking() { return support::white_ground(0.05, 0.025, 4); }

BoucWen yielding(double stiffness, double alpha, double yield, double exponent) {
  return BoucWen::from_yield(
      {.stiffness = stiffness, .alpha = alpha, .yield_deformation = yield, .exponent = exponent});
}

/// Of the stiffness, alpha, the yield deformation, the damping, and a factor on the displacement.
CheapModel smooth_oscillator(double stiffness) {
  const auto make = [](const Vector& p) {
    return support::bouc_wen_response(yielding(p[0], p[1], p[2], 1), {.mass = 1, .damping = p[3]}, shaking(),
                                      {p[4] * displacement(0)});
  };
  return {make, {stiffness, 0.2, 0.06, 0.5, 1.0}};
}

AnyResponse two_storeys(const support::Quantities& quantities, double upper_stiffness = 90) {
  const std::vector<Storey<BoucWen>> storeys{{1, yielding(120, 0.15, 0.04, 3), 1.2},
                                             {1, yielding(upper_stiffness, 0.15, 0.04, 3), 0.9}};
  return support::bouc_wen_frame_response(shear_building(storeys), shaking(), quantities);
}

/// In none can the cheap model become the outside one.
std::vector<Pair> pairs() {
  const AnyResponse sharp =
      support::bouc_wen_response(yielding(40, 0.1, 0.08, 12), {.mass = 1, .damping = 0.6}, shaking());
  const support::Quantities drifts{storey_drift(0), 2.0 * storey_drift(1)};
  return {{"a sharp yield by a smooth one", sharp, smooth_oscillator(48), 0.42},
          {"two storeys by one", two_storeys({displacement(1)}), smooth_oscillator(35), 0.45},
          {"either drift, with no fit", two_storeys(drifts), two_storeys(drifts, 94), 0.33},
          {"linear, with no fit", linear_spring(0.1), linear_spring(0.13, 6.1), 1.3}};
}

SampledProbability truth_of(const Pair& pair, double cov) {
  return first_passage(pair.outside, pair.threshold,
                       {.cov = cov, .seed = 1000, .compare_with_telm = false, .check_step = false});
}

TEST_CASE("outside_first_passage finds a linear model's exact probability, and its parameters",
          "[sampling]") {
  const AnyResponse truth = linear_spring(0.1);
  const OutsideProbability result = outside_first_passage(standing_in(truth), guessed_spring(), 1.3);
  INFO(result);
  CHECK(result.converged());
  check_agrees(result, linear_passage(truth, 1.3), 0.006);
  CHECK(result.runs <= 100);
  CHECK_THAT(result.parameters[0], within_rel(0.1, 0.01));
  CHECK_THAT(result.parameters[1], within_rel(2 * detail::pi, 0.001));
  CHECK(result.agreement.history_correlation > 0.999);
  CHECK(result.agreement.overlap > 0.9);
  CHECK(std::ssize(result.agreement.outside_demands) == result.runs);
}

TEST_CASE("outside_first_passage corrects a cheap model that cannot be fitted exactly", "[sampling][slow]") {
  for (const Pair& pair : pairs()) {
    const OutsideProbability result =
        outside_first_passage(standing_in(pair.outside), pair.cheap, pair.threshold);
    INFO(pair.name << ": " << result);
    const SampledProbability truth = truth_of(pair, 0.05);
    CHECK((result.converged() || result.status == SamplingStatus::budget_spent));
    CHECK(result.runs <= 500);
    check_agrees(result, truth.probability, truth.cov);
  }
}

TEST_CASE("outside_first_passage takes either side, both, and common failures", "[sampling][slow]") {
  const AnyResponse truth = linear_spring(0.1);
  const AnyResponse cheap = linear_spring(0.12);
  const double rare = linear_passage(truth, 1.3);
  check_agrees(outside_first_passage(standing_in(truth), cheap, -1.3), rare, 0.006);
  const OutsideOptions both{.barrier = Barrier::two_sided};
  const SampledProbability either = first_passage(truth, 1.3, {.cov = 0.02, .barrier = Barrier::two_sided});
  check_agrees(outside_first_passage(standing_in(truth), cheap, 1.3, both), either.probability, either.cov);
  check_agrees(outside_first_passage(standing_in(truth), cheap, 0.3), linear_passage(truth, 0.3), 0.006);
}

TEST_CASE("outside_first_passage is the same in other units, and with any number of workers",
          "[sampling][slow]") {
  const auto in_units = [](double metre, int workers) {
    return outside_first_passage(standing_in(linear_spring(0.1, 2 * detail::pi, metre)),
                                 guessed_spring(metre), metre, {.cov = 0.2, .workers = workers});
  };
  const OutsideProbability metres = in_units(1, 1);
  CHECK(in_units(1, 3).probability == metres.probability);
  const OutsideProbability other = in_units(1024, 1);
  CHECK_THAT(other.parameters[0], within_rel(metres.parameters[0], 1e-6));
  check_agrees(other, metres.probability, metres.cov);
}

/// The spring, and so much of a second mode.
AnyResponse two_modes(double share) {
  return support::linear_response(
      {.mass = Vector{{1.0, 1.0}}, .damping = Vector{{1.26, 0.5}}, .stiffness = Vector{{39.5, 400}}},
      support::white_ground(1, 0.05, 3), {displacement({1, share})});
}

/// Each fails mostly in a way that its cheap model lacks.
std::vector<Pair> poor_pairs() {
  return {{"twice the frequency", linear_spring(0.1), linear_spring(0.1, 12.6), 1.3},
          {"a strong second mode", two_modes(4), guessed_spring(), 2.4},
          {"elastic for yielding", pairs()[0].outside,
           support::linear_response({.mass = 1.0, .damping = 0.6, .stiffness = 40.0}, shaking()), 0.42}};
}

/// On the edge between good and poor.
std::vector<Pair> doubtful_pairs() {
  return {{"a weak second mode", two_modes(0.7), guessed_spring(), 1.3},
          {"a middling second mode", two_modes(1.5), guessed_spring(), 1.45},
          {"a frequency 10% off", linear_spring(0.1), linear_spring(0.1, 6.9), 1.3}};
}

TEST_CASE("outside_first_passage says when the cheap model is too poor, and stops early",
          "[sampling][slow]") {
  for (const Pair& pair : poor_pairs()) {
    const OutsideProbability result =
        outside_first_passage(standing_in(pair.outside), pair.cheap, pair.threshold, {.cov = 0.15});
    INFO(pair.name << ": " << result);
    CHECK(result.status == SamplingStatus::unreliable);
    CHECK(std::isnan(result.probability));
    CHECK(result.runs < 250);
    // A fit that locks on to the wrong mode follows the histories, and then reaches no failure.
    CHECK_THAT(notes_of(result),
               contains(result.agreement.too_poor ? "too poor to trust" : "fails in another way"));
  }
}

TEST_CASE("outside_first_passage gives no figure for a threshold out of reach", "[sampling][slow]") {
  const AnyResponse truth = linear_spring(0.1);
  const OutsideProbability result = outside_first_passage(standing_in(truth), truth, 5, {.cov = 0.2});
  CHECK(result.status == SamplingStatus::unreliable);
  CHECK(std::isnan(result.probability));
  CHECK_THAT(notes_of(result), contains("out of reach"));
}

TEST_CASE("outside_first_passage refuses bad arguments", "[sampling]") {
  const AnyResponse truth = linear_spring(0.1);
  const OutsideModel outside = standing_in(truth);
  CHECK_THROWS_WITH(outside_first_passage(outside, truth, 0), contains("threshold is 0"));
  CHECK_THROWS_WITH(outside_first_passage(outside, truth, 1, {.cov = 0}), contains("cov is 0"));
  CHECK_THROWS_WITH(outside_first_passage(outside, truth, 1, {.max_runs = 20}), contains("max_runs is 20"));
  CHECK_THROWS_WITH(outside_first_passage(outside, truth, 1, {.timeout = -1}), contains("timeout is -1"));
  const auto louder = [](const Vector& p) { return linear_spring(0.1, 2 * detail::pi, p[0]); };
  CHECK_THROWS_WITH(CheapModel(louder, {0.0}), contains("a start is 0"));
  const auto both = [](const Vector& p) { return linear_spring(p[0], 2 * detail::pi, 10 * p[0]); };
  CHECK_THROWS_WITH(outside_first_passage(outside, {both, {0.2}}, 1), contains("must not change its load"));
}

/// Returns how many of the seeds gave a figure to trust, and how many of those held the truth.
std::pair<int, int> coverage(const Pair& pair, int seeds) {
  const SampledProbability truth = truth_of(pair, 0.015);
  int trusted = 0;
  int covered = 0;
  Eigen::Array4d sums = Eigen::Array4d::Zero();
  for (int seed = 0; seed < seeds; ++seed) {
    const OutsideProbability result = outside_first_passage(
        standing_in(pair.outside), pair.cheap, pair.threshold, {.seed = static_cast<std::uint64_t>(seed)});
    if (result.status == SamplingStatus::unreliable) continue;
    ++trusted;
    covered += result.interval[0] <= truth.probability && truth.probability <= result.interval[1] ? 1 : 0;
    const double ratio = result.probability / truth.probability;
    sums += Eigen::Array4d(ratio, (ratio - 1) * (ratio - 1), result.cov, static_cast<double>(result.runs));
  }
  std::cout << pair.name << ", " << detail::to_text(truth.probability, 3) << ": " << trusted << " trusted, "
            << covered << " covered";
  if (trusted > 0) {
    sums /= trusted;
    std::cout << "; over the truth " << sums[0] << ", r.m.s. error " << std::sqrt(sums[1]) << ", c.o.v. "
              << sums[2] << ", runs " << sums[3];
  }
  std::cout << std::endl;
  return {trusted, covered};
}

TEST_CASE("the interval of an outside model covers the truth for 90 of 100 seeds", "[.full][outside]") {
  for (const Pair& pair : pairs()) CHECK(coverage(pair, 100).second >= 90);
}

TEST_CASE("a poor or doubtful cheap model misleads for at most 10% of the seeds", "[.full][outside]") {
  for (const std::vector<Pair>& group : {poor_pairs(), doubtful_pairs()}) {
    for (const Pair& pair : group) {
      const auto [trusted, covered] = coverage(pair, 30);
      CHECK(trusted - covered <= 3);
    }
  }
}

}  // namespace outside_first_passage_test
