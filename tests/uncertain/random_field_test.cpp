// Karhunen-Loeve series and random fields.
#include "telm/uncertain/random_field.hpp"

#include "support/catch.hpp"
#include "telm/reliability/distributions.hpp"

namespace random_field_test {

using namespace telm;

TEST_CASE("The exponential kernel has its closed-form eigenvalues and first shape", "[slow]") {
  const Index n = 500;
  const Vector points = Vector::LinSpaced(n, -0.5 + 0.5 / n, 0.5 - 0.5 / n);
  const KarhunenLoeve series(field_correlation(points, 1),
                             {.terms = 4, .weights = Vector::Constant(n, 1.0 / n)});
  CHECK((series.eigenvalues() - Vector{{0.738811, 0.138004, 0.045088, 0.021329}}).cwiseAbs().maxCoeff() <
        2e-6);
  const double w = std::sqrt(2 / 0.738811 - 1);
  CHECK(series.shapes().col(0).isApprox(
      Vector((w * points).array().cos() / std::sqrt(0.5 + std::sin(w) / (2 * w))), 1e-5));
  CHECK_THAT(series.kept_variance(), support::within_abs(0.943232, 1e-5));
}

TEST_CASE("A whole series has the covariance, and a short one keeps a field's marginal") {
  const Matrix points{{0, 0}, {3, 4}, {1, 1}, {6, 0}, {2, 5}};
  const Matrix correlation = field_correlation(points, 5, CorrelationKernel::squared_exponential);
  CHECK_THAT(correlation(0, 1), support::within_rel(std::exp(-1.0), 1e-12));
  const KarhunenLoeve whole(correlation, {.variance = 1, .weights = {1, 2, 3, 4, 5}});
  Matrix root(5, 5);
  for (Index k = 0; k < 5; ++k) root.col(k) = whole.at(Vector::Unit(5, k));
  CHECK(root.lazyProduct(root.transpose()).isApprox(correlation));

  const RandomVariable modulus = lognormal_variable({.mean = 3, .cov = 0.3});
  const RandomField field(modulus, KarhunenLoeve(correlation, {.terms = 2}));
  for (Index i = 0; i < 5; ++i)
    CHECK_THAT(std::hypot(modulus.to_normal(field.at(Vector{{1, 0}})[i]),
                          modulus.to_normal(field.at(Vector{{0, 1}})[i])),
               support::within_rel(1, 1e-9));
  CHECK_THROWS_WITH(KarhunenLoeve(Matrix{{1, 2}, {2, 1}}), support::contains("positive semi-definite"));
}

}  // namespace random_field_test
