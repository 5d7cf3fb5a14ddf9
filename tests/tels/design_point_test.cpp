#include "telm/tels/design_point.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"

namespace design_point_test {

using namespace telm;
using support::contains;
using support::within_rel;

const std::vector<double> substation_thresholds{0.11, -0.17, 0.055, -0.055, 0.17, -0.11};

/// The two conditions, from a fresh evaluation.
void check_converged(const AnyResponse& response, const ResponseDesignPoint& point) {
  Vector g(response.variables());
  const double x = Evaluator(response).value_and_gradient(point.u, g);
  const double bound = 1e-6 * std::max(point.u.norm(), 1.0);
  CHECK(std::abs(x - point.threshold) / g.norm() <= bound);
  CHECK((point.u - g.dot(point.u) / g.squaredNorm() * g).norm() <= bound);
}

void check_case(const AnyResponse& response, const std::vector<double>& thresholds,
                const std::vector<double>& betas) {
  const auto sweep = design_points(response, thresholds);
  Index evaluations = 0;
  for (std::size_t i = 0; i < thresholds.size(); ++i) {
    CAPTURE(thresholds[i]);
    for (const ResponseDesignPoint& point : {sweep[i], design_point(response, thresholds[i])}) {
      CHECK(point.threshold == thresholds[i]);
      CHECK_THAT(point.beta(), within_rel(betas[i], 0.005));
      check_converged(response, point);
    }
    evaluations += sweep[i].evaluations;
  }
  CHECK(evaluations <= 30 * std::ssize(thresholds));
}

TEST_CASE("the Bouc-Wen oscillator has the reference betas, alone and in a sweep", "[tels]") {
  check_case(support::bouc_wen_oscillator(), {0.3, 0.6, 0.9, 1.2, 1.5},
             {1.2019, 2.6094, 3.7403, 4.6868, 5.5209});
}

TEST_CASE("the substation has the reference betas, alone and in a sweep", "[tels][slow]") {
  check_case(support::substation(), substation_thresholds, {3.3054, 4.0532, 1.3574, 1.5243, 5.169, 2.7961});
}

TEST_CASE("the drifting oscillator has the reference betas", "[tels][slow]") {
  const std::vector<double> betas{1.3107, 2.1458, 2.7243, 3.936};
  const auto points = design_points(support::drifting_oscillator(), {0.05, 0.1, 0.15, 0.3});
  for (std::size_t i = 0; i < betas.size(); ++i) CHECK_THAT(points[i].beta(), within_rel(betas[i], 0.005));
}

TEST_CASE("the Duffing oscillator has the closed-form beta", "[tels][slow]") {
  const auto response = support::duffing();
  for (const ResponseDesignPoint& point : design_points(response, {2, 4, 6, 8})) {
    const double x = point.threshold;
    const double beta = std::sqrt(2 * 0.1 * (x * x / 2 + 0.1 * std::pow(x, 4) / 4) / std::numbers::pi);
    CHECK_THAT(point.beta(), within_rel(beta, 0.005));
    CHECK_THAT(mirror_image_start(response, x).norm(), within_rel(beta, 0.01));
  }
}

TEST_CASE("a descent stays in the narrow valley of a strongly hardening spring", "[tels][slow]") {
  const auto response = support::duffing();
  const double x = GENERATE(9.5, 11.0);
  const double beta = std::sqrt(2 * 0.1 * (x * x / 2 + 0.1 * std::pow(x, 4) / 4) / std::numbers::pi);
  CHECK_THAT(local_design_point(response, x, mirror_image_start(response, x)).beta(),
             within_rel(beta, 0.005));
}

TEST_CASE("the mirror image is the same whether damping is in the matrix or in an element", "[tels]") {
  const auto spring = element_to_ground(CubicSpring({.stiffness = 1, .cubic = 0.1}), 0);
  const auto start = [](double damping, const auto&... elements) {
    return mirror_image_start(
        support::response_of({.mass = {1}, .damping = damping}, support::elements_of(elements...),
                             support::white_ground(1, 0.05, 30), {displacement(0)}),
        9.5);
  };
  const Vector expected = start(0.1, spring);
  CHECK(start(0, spring, element_to_ground(PolynomialDamper({{0.1}}), 0)).isApprox(expected, 1e-6));
  CHECK(start(0.05, element_to_ground(LinearSpring({.stiffness = 0, .damping = 0.05}), 0), spring)
            .isApprox(expected, 1e-6));
}

TEST_CASE("metres and millimetres give the same beta for the same work", "[tels][slow]") {
  std::vector<double> in_millimetres = substation_thresholds;
  for (double& threshold : in_millimetres) threshold *= 1000;
  const auto metres = design_points(support::substation(), substation_thresholds);
  const auto millimetres = design_points(support::substation(1000), in_millimetres);
  for (std::size_t i = 0; i < metres.size(); ++i) {
    CHECK_THAT(millimetres[i].beta(), within_rel(metres[i].beta(), 1e-9));
    CHECK(millimetres[i].evaluations == metres[i].evaluations);
  }
}

TEST_CASE("a sweep is the same on one thread and on two, and takes repeated thresholds", "[tels]") {
  const std::vector<double> thresholds{0.4, -0.4, 0.4, 0.2};
  const auto one = design_points(support::bouc_wen_oscillator(), thresholds, {.threads = 1});
  const auto two = design_points(support::bouc_wen_oscillator(), thresholds, {.threads = 2});
  for (std::size_t i = 0; i < one.size(); ++i) CHECK(one[i].u == two[i].u);
  CHECK(one[1].u.isApprox(-one[0].u, 1e-5));
  CHECK_THAT(one[2].beta(), within_rel(one[0].beta(), 1e-5));
}

TEST_CASE("every start and every solver leads to the same design point", "[tels]") {
  const auto response = support::bouc_wen_oscillator();
  const auto known = design_points(response, {0.2, 0.3, -0.4});
  for (const Vector& start :
       {linear_start(response, 0.4), mirror_image_start(response, 0.4), scaled_start(known[1], 0.4),
        scaled_start(known[2], 0.4), extrapolated_start(known[0], known[1], 0.4),
        sinusoid_start(response, 8, -0.5), random_start(response.variables(), 1, 0)}) {
    CHECK(local_design_point(response, 0.4, start).u.isApprox(-known[2].u, 1e-5));
  }
  CHECK_THAT(design_point(response, 0.4, {}, ImprovedHlRf()).beta(), within_rel(known[2].beta(), 1e-5));
  CHECK_THAT(design_point(response, 0.05, {}, HlRf()).beta(),
             within_rel(design_point(response, 0.05).beta(), 1e-5));
  CHECK_THAT(design_point(ResponseLimitState(response, -0.4)).beta(), within_rel(known[2].beta(), 1e-5));
}

TEST_CASE("beta is 0 at the response's rest, and negative where the origin has failed", "[tels]") {
  const ResponseDesignPoint zero = design_point(support::bouc_wen_oscillator(), 0.0);
  CHECK(zero.beta() == 0);
  CHECK(zero.probability() == 0.5);

  // It rests at 0.5, and its stationary deviation is sqrt(pi S / (c k)) = 0.25.
  const auto loaded =
      support::linear_response({.mass = 1, .damping = 2, .stiffness = 40, .static_load = {20}},
                               support::white_ground(5 / std::numbers::pi, 0.005, 6));
  const std::vector<double> betas{2, -1, -2, 3};
  const auto points = design_points(loaded, {1, 0.25, 0, -0.25});
  for (std::size_t i = 0; i < betas.size(); ++i) CHECK_THAT(points[i].beta(), within_rel(betas[i], 1e-3));
}

TEST_CASE("a threshold that cannot be reached gets a status", "[tels][slow]") {
  const BoucWen plastic = BoucWen::from_yield({.stiffness = 60, .yield_deformation = 0.1, .exponent = 2});
  const auto force = support::bouc_wen_response(plastic, {.mass = 1, .damping = 0.5},
                                                support::white_ground(0.1, 0.02, 2), {element_force(0)});
  const auto points = design_points(force, {3, 6.5});  // The strength is 6.
  CHECK(points[0].converged());
  CHECK_FALSE(points[1].converged());
  CHECK_THROWS_AS(points[1].beta(), InvalidArgument);
  CHECK(design_point(force, 3, {.probe = {.point = 0}}).status == SearchStatus::unreachable);
}

TEST_CASE("a search survives histories that run away", "[tels][slow]") {
  const auto softening = support::response_of(
      {.mass = 1, .damping = 0.4},
      support::elements_of(element_to_ground(CubicSpring({.stiffness = 1, .cubic = -1}), 0)),
      support::white_ground(0.005, 0.1, 40), {displacement(0)});
  const double potential = 0.9 * 0.9 / 2 - std::pow(0.9, 4) / 4;
  CHECK_THAT(design_point(softening, 0.9).beta(),
             within_rel(std::sqrt(2 * 0.4 * potential / (std::numbers::pi * 0.005)), 0.005));
}

TEST_CASE("a design point's arguments are checked", "[tels]") {
  const auto response = support::bouc_wen_oscillator();
  CHECK_THROWS_WITH(design_point(response, std::numeric_limits<double>::quiet_NaN()),
                    contains("threshold is nan"));
  CHECK_THROWS_WITH(design_point(response, 1, {.probe = {.quantity = 1}}), contains("quantity is 1"));
  CHECK_THROWS_WITH(design_point(response, 1, {.starts = {Vector::Zero(2)}}), contains("size of a start"));
  CHECK(design_points(response, {}).empty());
}

}  // namespace design_point_test
