#include <boost/math/distributions.hpp>

#include "support/catch.hpp"
#include "telm/reliability/random_variable.hpp"

namespace boost_distributions_test {

using namespace telm;
namespace bm = boost::math;

// Out to 8 deviations the value rises, and lies within a few doubles of where the distribution function says.
template <class D>
void check_tails(const char* name, const D& law) {
  const RandomVariable variable(law);
  double last = -std::numeric_limits<double>::infinity();
  for (int k = -16; k <= 16; ++k) {
    const double z = k / 2.0;
    const double x = variable.from_normal(z);
    INFO(name << " at " << z << " is " << x);
    CHECK(x >= std::exchange(last, x));
    CHECK(variable.to_normal(x - 1e-15 * std::abs(x)) <= z + 1e-3);
    CHECK(variable.to_normal(x + 1e-15 * std::abs(x)) >= z - 1e-3);
    CHECK(variable.slope(z) >= 0);
    CHECK(std::isfinite(variable.slope(z)));
  }
}

TEST_CASE("Every continuous distribution of Boost.Math holds far into both tails", "[slow]") {
  check_tails("arcsine", bm::arcsine(0, 2));
  for (const auto& [a, b] : {std::pair(2.0, 5.0), std::pair(0.5, 0.5), std::pair(5.0, 0.5),
                             std::pair(30.0, 3.0), std::pair(2.0, 2.0), std::pair(3.0, 3.0)}) {
    CAPTURE(a, b);
    check_tails("beta", bm::beta_distribution<>(a, b));
    check_tails("F", bm::fisher_f(2 * a, 2 * b));
    check_tails("gamma", bm::gamma_distribution<>(a, b));
    check_tails("inverse gamma", bm::inverse_gamma(a, b));
    check_tails("inverse Gaussian", bm::inverse_gaussian(a, b));
  }
  check_tails("Cauchy", bm::cauchy(1, 2));
  check_tails("chi squared", bm::chi_squared(3));
  check_tails("exponential", bm::exponential(2));
  check_tails("extreme value", bm::extreme_value(1, 2));
  check_tails("hyperexponential", bm::hyperexponential({0.3, 0.7}, {1, 5}));
  check_tails("inverse chi squared", bm::inverse_chi_squared(7));
  check_tails("Laplace", bm::laplace(1, 2));
  check_tails("logistic", bm::logistic(1, 2));
  check_tails("lognormal", bm::lognormal(1, 0.5));
  check_tails("non-central beta", bm::non_central_beta(2, 5, 3));
  check_tails("non-central chi squared", bm::non_central_chi_squared(4, 3));
  check_tails("non-central F", bm::non_central_f(5, 12, 3));
  check_tails("non-central t", bm::non_central_t(8, 1));
  check_tails("normal", bm::normal(1, 2));
  check_tails("Pareto", bm::pareto(1, 4));
  check_tails("Rayleigh", bm::rayleigh(2));
  check_tails("skew normal", bm::skew_normal(1, 2, 3));
  check_tails("Student's t", bm::students_t(5));
  check_tails("triangular", bm::triangular(0, 1, 3));
  check_tails("uniform", bm::uniform(0, 3));
  check_tails("Weibull", bm::weibull(2, 3));
}

TEST_CASE("The far tail of a beta law is that of its closed form") {
  // With a = b = 2 the distribution function is 3 x^2 - 2 x^3.
  const double x = RandomVariable(bm::beta_distribution<>(2, 2)).from_normal(-8);
  CHECK_THAT(3 * x * x - 2 * x * x * x, support::within_rel(normal_tail(8), 1e-6));
}

}  // namespace boost_distributions_test
