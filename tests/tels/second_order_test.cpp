#include "telm/tels/second_order.hpp"

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/tels/design_point.hpp"
#include "telm/tels/fragility.hpp"

namespace second_order_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

TailEquivalentSystem second_order(const AnyResponse& response, double threshold) {
  return second_order_tels(response, design_point(response, threshold)).system.value();
}

// The response at the end under plain samples of the load, times `intensity`.
Vector plain_samples(const AnyResponse& response, Index count, double intensity = 1) {
  Evaluator<AnyResponse> evaluator(response);
  const RandomStream random(2008);
  Vector x(count);
  for (Index j = 0; j < count; ++j)
    x[j] = evaluator.value(Vector(intensity * random.normals(j, response.variables())), {});
  return x;
}

double share_between(const Vector& x, double low, double high) {
  return (x.array() >= low && x.array() <= high).cast<double>().mean();
}

TEST_CASE("the second-order system has the substation's distribution at low thresholds", "[slow]") {
  constexpr Index samples = 12'000;
  constexpr double half_bin = 0.004;
  const AnyResponse response = support::substation();
  const Vector x = plain_samples(response, samples);
  for (const double threshold : {-0.04, -0.02, -0.005, 0.0, 0.005, 0.04}) {
    CAPTURE(threshold);
    const ResponseDesignPoint point = design_point(response, threshold);
    const TailEquivalentSystem tels = second_order_tels(response, point).system.value();
    const double sampled = threshold < 0 ? share_between(x, -1, threshold) : share_between(x, threshold, 1);
    // Three standard errors, and 5% for the method. First order is far outside that.
    const double allowed = 0.05 + 3 * std::sqrt((1 - sampled) / sampled / samples);
    CHECK_THAT(tels.exceedance(), within_rel(sampled, allowed));
    CHECK(std::abs(point.probability() / sampled - 1) > allowed);
    CHECK_THAT(tels.response().exceedance(threshold, tels.probe().point),
               within_rel(tels.exceedance(), 1e-9));
    CHECK_THAT(
        tels.pdf(),
        within_rel(share_between(x, threshold - half_bin, threshold + half_bin) / (2 * half_bin), 0.2));
  }
}

TEST_CASE("the second-order system has the substation's tail, first passage and fragility", "[slow]") {
  const AnyResponse response = support::substation();
  // The references are those of tests/analyze/expected, from an independent solver. First order is 7 and 8
  // times them.
  const TailEquivalentSystem tels = second_order(response, -0.17);
  CHECK_THAT(tels.exceedance(), within_rel(3.63e-6, 0.2));
  CHECK_THAT(tels.first_passage().probability, within_rel(9.42e-4, 0.2));
  CHECK_THAT(fragility_curve(tels, {1}).points[0].first_passage.probability, within_rel(9.42e-4, 0.2));
  // At three times the load, plain samples reach this threshold.
  const double sampled = share_between(plain_samples(response, 4000, 3), -10, -0.17);
  CHECK_THAT(tels.with_intensity(3).exceedance(), within_rel(sampled, 0.3));
}

TEST_CASE("the second-order system of a linear structure is the structure") {
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 2, .stiffness = 40}, support::white_ground(1, 0.02, 4));
  const ResponseDesignPoint point = design_point(response, 0.6);
  const TailEquivalentSystem first = tail_equivalent_system(response, point);
  const TailEquivalentSystem second = second_order_tels(response, point).system.value();
  CHECK_THAT(second.beta(), within_rel(first.beta(), 1e-5));
  CHECK_THAT(second.pdf(), within_rel(first.pdf(), 1e-3));
  CHECK(second.impulse_response().isApprox(first.impulse_response(), 1e-8));

  SECTION("a moved mean follows the intensity, the excitation and the mirror") {
    const TailEquivalentSystem moved = first.with_tail(first.system(), first.beta() + 0.5, 2);
    CHECK_THAT(moved.pdf(), within_rel(2 * normal_pdf(first.beta() + 0.5), 1e-12));
    CHECK_THAT(moved.with_intensity(2).beta(), within_rel(first.beta() / 2 + 0.5, 1e-12));
    CHECK_THAT(moved.with_excitation(support::white_ground(4, 0.02, 4).excitation).beta(),
               within_rel(first.beta() / 2 + 0.5, 1e-12));
    CHECK_THAT(moved.with_intensity(3).mirrored().with_intensity(2.0 / 3).beta(),
               within_rel(first.beta() / 2 + 0.5, 1e-12));
    CHECK_THAT(moved.with_tail(first.system(), -1, 2).beta(), within_abs(-1, 1e-12));
    CHECK_THROWS_WITH(first.with_tail(LinearSystem({0.02, Matrix::Zero(5, 1)}), 1, 1),
                      contains("of the shape"));
  }
}

}  // namespace second_order_test
