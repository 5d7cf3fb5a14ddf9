// Splitting along time, against closed forms, the exact sampler of linear systems and plain Monte Carlo.
#include "sampling/fixtures.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/sampling/detail/weights.hpp"
#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/probability.hpp"

namespace splitting_test {

using namespace sampling_fixtures;
using support::contains;
using support::within_rel;

SamplingOptions splitting(double cov = 0.05) {
  return {.cov = cov, .method = SamplingMethod::splitting, .compare_with_telm = false};
}

TEST_CASE("splitting finds the normal tail of a linear system at one instant", "[slow]") {
  const double sigma = unit_responses(short_spring()).row(50).norm();
  for (const double beta : {2.0, -5.0, 7.0}) {
    const SampledProbability result = exceedance(short_spring(), beta * sigma, splitting(), 50);
    CHECK(result.converged());
    CHECK(result.method == SamplingMethod::splitting);
    check_agrees(result, normal_tail(std::abs(beta)));
  }
}

TEST_CASE("one run of splitting gives a linear system's whole tail, at every time", "[slow]") {
  const AnyResponse response = short_spring();
  const Vector thresholds{{0.9, 0.3, -0.6, 0.7, 0.5}};
  const std::vector<SampledProbability> tail = first_passage_tail(response, thresholds, splitting());
  CHECK(tail[0].cost == tail[3].cost);
  for (Index k = 0; k < thresholds.size(); ++k) {
    INFO("threshold " << thresholds[k]);
    CHECK(tail[k].converged());
    REQUIRE(tail[k].against_time.size() == 61);
    CHECK(tail[k].against_time.back().probability == tail[k].probability);
    CHECK(tail[k].against_time.front().probability == 0);
    for (const Index point : {25, 60}) {
      const double exact = linear_passage(response, thresholds[k], point);
      CHECK(tail[k].against_time[point].time == response.time().at(point));
      check_agrees(tail[k].against_time[point], exact, 0.006);
    }
  }
}

TEST_CASE("plain and importance sampling give first passage against time too", "[slow]") {
  const auto method = GENERATE(SamplingMethod::monte_carlo, SamplingMethod::importance);
  const std::vector<SampledProbability> tail =
      first_passage_tail(short_spring(), {0.3, 0.5}, {.method = method});
  for (const auto& [k, threshold] : {std::pair{0, 0.3}, {1, 0.5}}) {
    CHECK(tail[k].method == method);
    check_agrees(tail[k].against_time.at(25), linear_passage(short_spring(), threshold, 25), 0.006);
  }
}

TEST_CASE("splitting takes a sea of harmonics, beside pulses and a mean", "[slow]") {
  const TimeGrid time({.step = 0.05, .duration = 12});
  const Harmonics sea(Spectrum::jonswap({.significant_height = 8, .peak_period = 1.1}), time, {120, 20});
  const auto ground = filtered(WhiteNoise(two_sided_per_radian(0.05), time), Filter::kanai_tajimi({8, 0.6}));
  const AnyExcitation both = independent(with_mean(sea, [](double t) { return 2 * std::sin(t); }), ground);
  const AnyResponse response = spring(loading(both, {Action::load(), Action::ground()}));
  const SampledProbability result = first_passage(response, 0.75, splitting(0.03));
  CHECK(result.converged());
  CHECK(result.probability < 1e-4);
  CHECK(result.cost < 200'000);
  check_agrees(result, linear_passage(response, 0.75), 0.006);
}

TEST_CASE("splitting agrees with plain Monte Carlo on a yielding structure", "[slow]") {
  const AnyResponse response = support::drifting_oscillator();
  const SampledProbability plain = first_passage(
      response, 0.25, {.cov = 0.03, .method = SamplingMethod::monte_carlo, .compare_with_telm = false});
  check_agrees(first_passage(response, 0.25, splitting(0.01)), plain.probability, plain.cov);
}

TEST_CASE("a load with no step form is sampled by other means, or refused by name", "[slow]") {
  const AnyResponse own = tampered_spring([](ConstVectorRef, const MatrixRef&) {});
  const SampledProbability result = first_passage(own, 0.8);
  CHECK(result.method == SamplingMethod::importance);
  CHECK(result.half_step_ratio.has_value());
  check_agrees(result, linear_passage(short_spring(), 0.8), 0.006);
  CHECK_THROWS_WITH(first_passage(own, 0.8, splitting()), contains("step-by-step form"));
  CHECK_THROWS_WITH(
      failure_probability(limit_state(1, [](const Vector& u) { return 3 - u[0]; }), splitting()),
      contains("splitting needs"));
}

// An Ornstein-Uhlenbeck process of variance 1, written as a user would.
struct Relaxing {
  TimeGrid grid;
  static constexpr double kept = 0.8;
  static constexpr double fresh = 0.6;

  [[nodiscard]] TimeGrid time() const { return grid; }
  [[nodiscard]] Index variables() const { return grid.points(); }
  [[nodiscard]] static Index components() { return 1; }
  static void apply(ConstVectorRef u, MatrixRef f) {
    for (Index i = 0; i < u.size(); ++i) f(i, 0) = i == 0 ? u[0] : kept * f(i - 1, 0) + fresh * u[i];
  }
  static void apply_transpose(ConstMatrixRef f, VectorRef u) {
    double sum = 0;
    for (Index i = u.size() - 1; i >= 0; --i) u[i] = (sum = kept * sum + f(i, 0)) * (i == 0 ? 1 : fresh);
  }
  static StepForm step_form() {
    const auto advance = [](Index first, ConstMatrixRef noise, MatrixRef state, MatrixRef load) {
      for (Index i = 0; i < load.cols(); ++i) {
        if (first > 0) state = kept * state + fresh * noise.col(i);
        load.col(i) = state;
      }
    };
    return {.states = 1, .noises = 1, .advance = advance};
  }
};

TEST_CASE("a user's own step form is split", "[slow]") {
  const AnyResponse response = spring(applied_load(AnyExcitation(Relaxing{TimeGrid({0.05, 3})})));
  const SampledProbability result = first_passage(response, 0.18, {.compare_with_telm = false});
  CHECK(result.method == SamplingMethod::splitting);
  check_agrees(result, linear_passage(response, 0.18), 0.006);
  const AnyResponse finer = at_half_step(response);
  const double ratio = linear_passage(finer, 0.18) / linear_passage(response, 0.18);
  CHECK_THAT(result.half_step_ratio.value(),
             within_rel(ratio, 3.5 * std::hypot(result.diagnostics.half_step_cov, 0.009)));
}

TEST_CASE("a barrier beyond a force's ceiling is given up within 300,000 histories", "[slow]") {
  const AnyResponse response = support::bouc_wen_response(
      BoucWen::from_yield({.stiffness = 40, .alpha = 0, .yield_deformation = 0.1}), {.mass = 1, .damping = 1},
      support::white_ground(1, 0.05, 3), {element_force(0)});
  const std::vector<SampledProbability> tail =
      first_passage_tail(response, {3.0, 5.0}, {.compare_with_telm = false});
  CHECK(tail[0].converged());
  CHECK_FALSE(tail[1].converged());
  CHECK(tail[1].cost <= 300'000);
  CHECK_FALSE(tail[1].diagnostics.notes.empty());
}

TEST_CASE("the stopping factor takes out most of the bias of stopping on one's own c.o.v.", "[slow]") {
  // Lognormal terms of mean 0.01, in rounds, until the c.o.v. is 0.1.
  constexpr int runs = 20'000;
  double plain = 0;
  double corrected = 0;
  for (int run = 0; run < runs; ++run) {
    const Vector z = RandomStream(7).normals(run, 2048);
    detail::WeightSums sums;
    Index count = 0;
    while (count < z.size() && (count < 32 || sums.mean(count).cov > 0.1)) {
      for (const Index end = count + 8; count < end; ++count)
        sums.add_log(1.2 * z[count] - 0.72 + std::log(0.01));
    }
    plain += 100 * sums.mean(count).probability / runs;
    corrected += 100 * sums.mean(count).probability * sums.stopping_factor(count) / runs;
  }
  CHECK(plain < 0.99);
  CAPTURE(plain, corrected);
  CHECK(std::abs(corrected - 1) < (1 - plain) / 3);
}

}  // namespace splitting_test
