#include "telm/linear/evolving.hpp"

#include "linear/exact_oscillator.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/mixed.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/excitation/superposed.hpp"
#include "telm/linear/linear_structure.hpp"

namespace evolving_test {

using namespace telm;
using support::ExactOscillator;
using support::time_grid;
using support::white_noise;
using support::within_abs;
using support::within_rel;

TEST_CASE("The variance grows from rest as in closed form, and the crossing rate tends to Rice's") {
  const ExactOscillator exact{.zeta = 0.1};
  const TimeGrid time = time_grid(0.005, 10);
  const EvolvingMoments moments = evolving_moments({exact.system(time), white_noise(time)});
  CHECK(moments.variance[0] == 0);
  for (Index i = 100; i < time.points(); i += 130) {
    const double t = time.at(i - 1) + time.step() / 2;  // The first pulse starts half a step late.
    CHECK_THAT(moments.variance[i], within_rel(exact.variance(t), 1e-4));
    CHECK_THAT(moments.covariance[i], within_abs(detail::pi * std::pow(exact.impulse(t), 2), 5e-5));
  }
  const double level = 3 * std::sqrt(exact.variance());
  CHECK_THAT(crossing_rate(moments, {.upper = level})[time.steps()], within_rel(std::exp(-4.5), 3e-3));
  CHECK_THAT(crossing_rate(moments, {-level, level})[time.steps()], within_rel(2 * std::exp(-4.5), 3e-3));
}

AnyExcitation soil_shaking(const TimeGrid& time) {
  return modulated(filtered(white_noise(time), Filter::kanai_tajimi({15, 0.6})),
                   AminAng({time.duration() / 6, time.duration() / 2, 1}));
}

/// A uniform building whose first mode is near 6 rad/s, with 2% of damping there.
LinearSystem roof_of_building(Index storeys, const TimeGrid& time) {
  const double spring = std::pow(4 * static_cast<double>(storeys) + 2, 2);
  Matrix springs = Matrix::Zero(storeys, storeys);
  for (Index i = 0; i < storeys; ++i) {
    springs(i, i) = i + 1 < storeys ? 2 * spring : spring;
    if (i > 0) springs(i, i - 1) = springs(i - 1, i) = -spring;
  }
  return LinearStructure({.mass = Vector::Ones(storeys), .damping = 0.007 * springs, .stiffness = springs},
                         {Action::ground(Vector::Ones(storeys))}, {displacement(storeys - 1)})
      .system(time);
}

/// Against the coefficients of every `stride`-th point. Each variance that is not negligible must be right.
void check_recursion(const GaussianResponse& response, Index stride = 1) {
  std::optional<detail::CovarianceRecursion> recursion = detail::CovarianceRecursion::of(response);
  REQUIRE(recursion);
  const detail::StepVariances found = recursion.value().variances();
  const auto error = [](const Vector& variances, Index point, const Vector& a) {
    return std::abs(variances[point] - a.squaredNorm()) / (a.squaredNorm() + 1e-6 * variances.maxCoeff());
  };
  double worst = 0;
  for (Index i = response.time().steps(); i > 0; i -= stride) {
    const Vector a = response.coefficients(i);
    worst = std::max(
        {worst, error(found.of_value, i, a), error(found.of_change, i, a - response.coefficients(i - 1))});
  }
  CHECK(worst < 1e-8);
}

TEST_CASE("The recursion gives the variances of the coefficients, for buildings under filtered shaking") {
  const TimeGrid time = TimeGrid::from_steps(0.01, GENERATE(128, 1001));
  check_recursion({roof_of_building(GENERATE(1, 3, 40), time), soil_shaking(time)});
}

TEST_CASE("The recursion holds over many steps, whether they are fine or the motion dies away") {
  const TimeGrid time = TimeGrid::from_steps(GENERATE(2e-4, 0.05), 50'000);
  check_recursion({roof_of_building(GENERATE(1, 5), time), soil_shaking(time)}, 997);
}

TEST_CASE("The recursion holds for coupled components of any size, with a direct part and no damping") {
  const TimeGrid time = time_grid(0.02, 12);
  Matrix h(time.points(), 3);
  h.col(0) = ExactOscillator{.zeta = 0}.system(time).impulse_response();
  h.col(1) = 1e-9 * ExactOscillator{.omega = 20}.system(time).impulse_response();
  h.col(2).setZero();
  const AnyExcitation summed = superposed(soil_shaking(time), white_noise(time, 0.1));
  check_recursion({LinearSystem({.step = time.step(), .impulse_response = h, .direct = {0, 1e-11, 0.02}}),
                   mixed(independent(summed, soil_shaking(time)), Matrix{{1, 0.5}, {-1e9, 2e9}, {0, 1}})});
}

TEST_CASE("The recursion gives the closed form of a first-order system under a decaying envelope") {
  // With h = exp(-a t) and an envelope exp(-b t), the variance is pi (exp(-2 b t) - exp(-2 a t)) / (a - b).
  const TimeGrid time = time_grid(1e-4, 5);
  const Matrix h = detail::sample_on(time, [](double t) { return std::exp(-2 * t); });
  const GaussianResponse response(LinearSystem({.step = time.step(), .impulse_response = h}),
                                  modulated(white_noise(time), [](double t) { return std::exp(-t / 2); }));
  REQUIRE(detail::CovarianceRecursion::of(response).value().pays());
  const EvolvingMoments moments = evolving_moments(response);
  for (Index i = 5000; i < time.points(); i += 5000) {
    const double t = time.at(i);
    CHECK_THAT(moments.variance[i], within_rel(detail::pi * (std::exp(-t) - std::exp(-4 * t)) / 1.5, 2e-4));
  }
}

TEST_CASE("A load or a system with no exact state still has its exact variance") {
  const TimeGrid time = time_grid(0.02, 16);
  const LinearSystem oscillator = ExactOscillator().system(time);
  const Matrix ragged = RandomStream(0).normals(0, time.points());
  const std::vector<GaussianResponse> responses{
      {oscillator, Harmonics(Spectrum::white(two_sided_per_radian(1)), time, {100, 30})},
      {oscillator, RezaeianDerKiureghian({0.5, 6, 5, 20, -1, 0.3}, time)},
      {LinearSystem({.step = time.step(), .impulse_response = ragged}), soil_shaking(time)},
      {ExactOscillator{.zeta = 0.01}.system(time_grid(0.02, 10)), soil_shaking(time)},
      {ExactOscillator{.zeta = -0.4}.system(time), soil_shaking(time)}};
  for (const GaussianResponse& response : responses) {
    const EvolvingMoments moments = evolving_moments(response);
    for (Index i = 50; i < time.points(); i += 50)
      CHECK_THAT(moments.variance[i], within_rel(response.coefficients(i).squaredNorm(), 1e-9));
  }
}

TEST_CASE("Under a burst with a mean, the evolving rate integrates to the crossings that are counted") {
  const TimeGrid time = time_grid(0.02, 2);
  const GaussianResponse response(
      ExactOscillator().system(time),
      with_mean(modulated(white_noise(time), [](double t) { return t * std::exp(1 - 2 * t); }),
                [](double t) { return 3 * std::sin(4 * t); }));
  const SafeInterval safe{-0.25, 0.15};
  const EvolvingFirstPassage passage = evolving_first_passage(evolving_moments(response), safe);
  const Vector rate = crossing_rate(evolving_moments(response), safe);
  const Index samples = 4000;
  double early = 0;
  double crossings = 0;
  double failed = 0;
  for (Index s = 0; s < samples; ++s) {
    const Vector x = response.history(RandomStream(0).normals(s, response.variables()));
    const double before = crossings;
    for (Index i = 1; i < x.size(); ++i) {
      if ((x[i] < safe.upper || x[i - 1] >= safe.upper) && (x[i] > safe.lower || x[i - 1] <= safe.lower))
        continue;
      ++crossings;
      early += i <= 50 ? 1 : 0;
    }
    failed += crossings > before ? 1 : 0;
  }
  const auto integral = [&](Index last) { return 0.02 * (rate.head(last).sum() + rate[last] / 2) * samples; };
  CHECK_THAT(early, within_abs(integral(50), 3 * std::sqrt(early)));
  CHECK_THAT(crossings, within_abs(integral(100), 3 * std::sqrt(crossings)));
  CHECK(failed / samples < passage.bolotin[100]);
  CHECK_THAT(passage.poisson[100], within_rel(1 - std::exp(-integral(100) / samples), 0.01));
}

TEST_CASE("A mean that passes the barrier with no noise fails for certain") {
  const TimeGrid time = time_grid(0.02, 2);
  const GaussianResponse response(ExactOscillator().system(time),
                                  with_mean(white_noise(time, GENERATE(0.0, 1e-14)), 40.0));
  const EvolvingFirstPassage passage = evolving_first_passage(evolving_moments(response), {.upper = 1.5});
  CHECK(passage.poisson[5] == 0);
  CHECK(passage.poisson[100] == 1);
  CHECK(passage.bolotin[100] == 1);
  CHECK_THROWS_AS(crossing_rate(EvolvingMoments{time}, {.upper = 1}), InvalidArgument);
}

}  // namespace evolving_test
