// An outside model that softens and collapses, beside a cheap one that only yields, or that collapses too.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iostream>

#include "sampling/outside_fixtures.hpp"

namespace outside_collapse_test {

using namespace outside_fixtures;
using support::contains;

constexpr double pier_stiffness = 40;
constexpr double pier_yield = 0.05;
constexpr double pier_damping = 0.6;
/// Far beyond 0.3, where the pier's weight overcomes what is left of its strength.
constexpr double fallen = 1;

/// A pier of unit mass under P-delta, which reloads towards its earlier peaks, and loses strength beyond
/// three times its yield. It is stepped by central differences.
Matrix softening_pier(double step, const Matrix& load) {
  const auto strength = [](double reach) {
    return pier_stiffness * std::max(pier_yield - 0.15 * std::max(reach - 3 * pier_yield, 0.0), 0.0);
  };
  Matrix x = Matrix::Zero(load.rows(), 1);
  std::array<double, 2> reach{pier_yield, pier_yield};
  double velocity = 0;
  double force = 0;
  for (Index i = 1; i < x.rows(); ++i) {
    const double before = x(i - 1, 0);
    velocity += step * (-load(i - 1, 0) - pier_damping * velocity - force + 4 * before);
    x(i, 0) = before + step * velocity;
    // In the direction of the motion.
    const double side = std::copysign(1.0, velocity);
    const double move = step * std::abs(velocity);
    double& farthest = reach.at(side > 0 ? 1 : 0);
    const double way = farthest - side * before;
    const double pushing = std::max(side * force, 0.0);
    farthest = std::max(farthest, side * x(i, 0));
    const double reloaded = std::lerp(pushing, strength(farthest), way > move ? move / way : 1);
    force = side * std::min(side * force + pier_stiffness * move, reloaded);
  }
  return x;
}

support::Loading shaking(double level) { return support::white_ground(level, 0.025, 6); }

CheapModel yielding_pier(double level) {
  const auto make = [level](const Vector& p) {
    return support::bouc_wen_response(
        BoucWen::from_yield({.stiffness = p[0], .alpha = p[1], .yield_deformation = p[2], .exponent = 4}),
        {.mass = 1, .damping = p[3]}, shaking(level));
  };
  return {make, {pier_stiffness, 0.03, pier_yield, pier_damping}};
}

/// The probability of a collapse by plain Monte Carlo, and its c.o.v.
std::pair<double, double> plain_collapse(double level, Index samples) {
  const CheapModel cheap = yielding_pier(level);
  const AnyExcitation load = cheap.at(cheap.start()).excitation();
  double count = 0;
  for (Index s = 0; s < samples; ++s) {
    const Matrix f = load_history(load, RandomStream(1000).normals(s, load.variables()));
    count += softening_pier(load.time().step(), f).cwiseAbs().maxCoeff() >= fallen ? 1 : 0;
  }
  return {count / static_cast<double>(samples), 1 / std::sqrt(count)};
}

/// The pier, with a solver that gives up if its peak is between these two.
OutsideModel stopping_between(double least, double most) {
  return OutsideModel([=](double step, const Matrix& load, const OutsideModel::GiveUp&) {
    Matrix x = softening_pier(step, load);
    if (const double peak = x.cwiseAbs().maxCoeff(); peak > least && peak < most)
      throw Error("no convergence");
    return x;
  });
}
OutsideModel never_stopping() { return stopping_between(0, 0); }
OutsideModel stopping_as_it_falls() { return stopping_between(fallen, 1e300); }

OutsideProbability collapse_of(const OutsideModel& pier, double level, OutsideOptions options = {}) {
  options.barrier = Barrier::two_sided;
  return outside_first_passage(pier, yielding_pier(level), fallen, options);
}

constexpr double strong = 0.016;
constexpr double moderate = 0.01;

TEST_CASE("a collapse that the cheap model lacks has the probability of plain Monte Carlo",
          "[sampling][slow]") {
  const auto [truth, cov] = plain_collapse(strong, 20000);
  for (const OutsideModel& pier : {never_stopping(), stopping_as_it_falls()}) {
    const OutsideProbability result = collapse_of(pier, strong);
    INFO(result);
    CHECK(result.status != SamplingStatus::unreliable);
    CHECK(result.cov < 0.25);
    CHECK(result.runs <= 500);
    CHECK(std::ssize(result.agreement.cheap_demands) == result.runs - result.crashed);
    CHECK_THAT(notes_of(result), contains("ranked by their spectra"));
    check_agrees(result, truth, cov);
  }
}

TEST_CASE("runs that are lost far short of a collapse are not taken for collapses", "[sampling][slow]") {
  const OutsideProbability result = collapse_of(stopping_between(0.18, 0.2), strong);
  INFO(result);
  CHECK(result.status == SamplingStatus::unreliable);
  CHECK(result.interval[1] == 1);
}

TEST_CASE("loads that are ranked by severity are the same with any workers, and within the budget",
          "[sampling][slow]") {
  const OutsideProbability one = collapse_of(never_stopping(), strong, {.max_runs = 100, .workers = 1});
  CHECK(one.runs <= 100);
  CHECK(collapse_of(never_stopping(), strong, {.max_runs = 100, .workers = 3}).probability ==
        one.probability);
}

/// Beyond 0.2, from where the pier below cannot return, and short of 0.6, where telm ends its history.
constexpr double toppled = 0.5;

/// A pier that yields and then topples under P-delta.
AnyResponse toppling_pier(double exponent, double yield) {
  return support::bouc_wen_response(
      BoucWen::from_yield(
          {.stiffness = pier_stiffness, .alpha = 0, .yield_deformation = yield, .exponent = exponent}),
      {.mass = 1, .damping = pier_damping, .stiffness = -10.0}, shaking(moderate / 2));
}

SampledProbability true_toppling() {
  return first_passage(toppling_pier(12, pier_yield), toppled,
                       {.cov = 0.03,
                        .seed = 1000,
                        .barrier = Barrier::two_sided,
                        .compare_with_telm = false,
                        .check_step = false});
}

/// The outside model has the sharper yield, and its solver gives up once it has fallen.
OutsideProbability toppling_of(std::uint64_t seed) {
  const OutsideModel sharp(
      [pier = toppling_pier(12, pier_yield)](double, const Matrix& load, const OutsideModel::GiveUp&) {
        Matrix x = pier.history_under(load);
        if (x.cwiseAbs().maxCoeff() >= toppled) throw Error("no convergence");
        return x;
      });
  return outside_first_passage(sharp, toppling_pier(9, 1.03 * pier_yield), toppled,
                               {.seed = seed, .barrier = Barrier::two_sided});
}

TEST_CASE("a cheap model that collapses too is not trusted beyond what the runs show", "[sampling][slow]") {
  const OutsideProbability result = toppling_of(0);
  INFO(result);
  const SampledProbability truth = true_toppling();
  CHECK(result.status != SamplingStatus::unreliable);
  CHECK(result.crashed > 0);
  CHECK(result.agreement.overlap < 0.95);
  CHECK_THAT(notes_of(result), !contains("ranked by their spectra"));
  check_agrees(result, truth.probability, truth.cov);
}

void check_coverage(double truth, const std::function<OutsideProbability(std::uint64_t)>& analysis) {
  constexpr int seeds = 30;
  int trusted = 0;
  int covered = 0;
  Eigen::Array4d sums = Eigen::Array4d::Zero();
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const OutsideProbability result = analysis(seed);
    if (result.status == SamplingStatus::unreliable) continue;
    ++trusted;
    covered += result.interval[0] <= truth && truth <= result.interval[1] ? 1 : 0;
    const double ratio = result.probability / truth;
    sums += Eigen::Array4d(ratio, (ratio - 1) * (ratio - 1), result.cov, static_cast<double>(result.runs));
  }
  sums /= trusted;
  std::cout << truth << ": " << trusted << " trusted, " << covered << " covered; over the truth " << sums[0]
            << ", r.m.s. error " << std::sqrt(sums[1]) << ", c.o.v. " << sums[2] << ", runs " << sums[3]
            << std::endl;
  CHECK(trusted >= 0.9 * seeds);
  CHECK(covered >= 0.9 * trusted);
}

TEST_CASE("the interval of a collapse covers the truth", "[.full][outside_collapse]") {
  for (const auto& [level, samples] : {std::pair(strong, 200000), {moderate, 2000000}}) {
    check_coverage(plain_collapse(level, samples).first, [shaken = level](std::uint64_t seed) {
      return collapse_of(seed % 2 == 0 ? never_stopping() : stopping_as_it_falls(), shaken, {.seed = seed});
    });
  }
}

TEST_CASE("the interval covers the truth where both models topple", "[.full][outside_collapse]") {
  check_coverage(true_toppling().probability, toppling_of);
}

}  // namespace outside_collapse_test
