#include "telm/dynamics/batch.hpp"

#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"

namespace batch_test {

using namespace telm;

double largest_difference(const AnyResponse& response) {
  Matrix u(9, response.variables());
  RandomStream(2).fill_normals(0, u);
  u.row(1) *= 10;
  Matrix x(u.rows(), response.time().points());
  Batch(response).run(u, x);
  double largest = 0;
  for (Index row = 0; row < u.rows(); ++row) {
    const Vector history = response.history(u.row(row).transpose());
    REQUIRE(x.row(row).allFinite());
    largest = std::max(
        largest, (x.row(row).transpose() - history).cwiseAbs().maxCoeff() / history.cwiseAbs().maxCoeff());
  }
  return largest;
}

TEST_CASE("a batch agrees with single histories on the reference problems", "[dynamics]") {
  for (const auto make : {support::bouc_wen_oscillator, support::drifting_oscillator,
                          support::eccentric_storey, support::three_storey_modulated}) {
    CHECK(largest_difference(make()) < 1e-4);
  }
  CHECK(largest_difference(support::substation()) < 1e-4);
}

TEST_CASE("a batch agrees with single histories for laws with corners", "[dynamics]") {
  const auto with = [](const auto& law) {
    return support::response_of(
        {.mass = {1, 0.7}, .damping = 0.3, .stiffness = {90, 4}, .static_load = {0, 0.1}},
        support::elements_of(element_between(law, 0, 1)), support::white_ground(0.1, 0.02, 4),
        {storey_drift(1)});
  };
  CHECK(largest_difference(with(Bilinear({.stiffness = 60, .alpha = 0.05, .yield_deformation = 0.03}))) <
        1e-4);
  CHECK(largest_difference(with(PowerLawDamper({.coefficient = 1, .exponent = 0.3}))) < 1e-4);
  CHECK(largest_difference(with(PolynomialDamper({.coefficients = {0, 2}}))) < 1e-4);
}

TEST_CASE("a batch agrees with single histories on one degree of freedom whose laws are chosen at run time",
          "[dynamics]") {
  const BoucWen smooth = BoucWen::from_yield({.stiffness = 60, .alpha = 0.1, .yield_deformation = 0.03});
  const BoucWen sliding = BoucWen::from_yield({.stiffness = 2000, .yield_deformation = 3e-4, .exponent = 2});
  const Bilinear corners({.stiffness = 60, .alpha = 0.05, .yield_deformation = 0.03});
  const std::vector<std::vector<AnyLaw>> sets{
      {}, {smooth}, {sliding}, {corners}, {corners, sliding, PolynomialDamper({.coefficients = {0, 2}})}};
  for (const std::vector<AnyLaw>& laws : sets) {
    std::vector<AnyElement> elements;
    elements.reserve(laws.size());
    for (const AnyLaw& law : laws) elements.push_back({law, {{0, elements.empty() ? 1 : -0.5}}});
    CHECK(largest_difference(support::any_response(
              {.mass = 2, .damping = 0.3, .stiffness = 9, .static_load = {0.1}}, elements,
              support::white_ground(0.1, 0.02, 4), {absolute_acceleration(0)})) < 1e-4);
  }
}

TEST_CASE("a batch agrees with single histories on a shear building of mixed laws under a static load",
          "[dynamics]") {
  const BoucWen yielding = BoucWen::from_yield({.stiffness = 60, .alpha = 0.1, .yield_deformation = 0.03});
  const auto storeys = support::elements_of(
      element_to_ground(yielding, 0),
      element_between(PowerLawDamper({.coefficient = 1, .exponent = 0.3}), 0, 1),
      element_between(Bilinear({.stiffness = 60, .alpha = 0.05, .yield_deformation = 0.03}), 1, 2),
      element_between(TangentDamped(yielding, 0.01), 2, 3));
  CHECK(largest_difference(support::response_of({.mass = {1, 0.7, 1, 0.5},
                                                 .damping = 0.3,
                                                 .stiffness = {9, 40, 4, 0},
                                                 .static_load = {0, 0.1, 0, 0.2}},
                                                storeys, support::white_ground(0.1, 0.02, 4),
                                                {displacement(3)})) < 1e-4);
}

}  // namespace batch_test
