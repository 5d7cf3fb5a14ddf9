// The paraboloid and the fitted quadratic, against limit states whose probabilities have closed forms.
#include <functional>
#include <sstream>

#include "support/catch.hpp"
#include "telm/reliability/quadratic_fit.hpp"
#include "telm/reliability/sorm.hpp"

namespace quadratic_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

// One type for all, to compile each analysis once.
auto limit(Index dimension, std::function<double(const Vector&)> g,
           std::function<Vector(const Vector&)> gradient) {
  return limit_state(dimension, std::move(g), std::move(gradient));
}

// g = unit (beta - v_0 + sum k_i v_i^2 / 2), where v is a mirror image of u, so that no axis is special.
struct Paraboloid {
  double beta;
  Vector curvatures;
  double unit = 1;

  [[nodiscard]] Index size() const { return curvatures.size() + 1; }
  [[nodiscard]] static Vector mirrored(const Vector& u) { return u.array() - 2 * u.mean(); }

  [[nodiscard]] auto g() const {
    return limit(
        size(),
        [*this](const Vector& u) {
          const Vector v = mirrored(u);
          return unit * (beta - v[0] + curvatures.dot(v.tail(size() - 1).cwiseAbs2()) / 2);
        },
        [*this](const Vector& u) {
          Vector slope = mirrored(u);
          slope[0] = -1;
          slope.tail(size() - 1).array() *= curvatures.array();
          return Vector(unit * mirrored(slope));
        });
  }

  [[nodiscard]] DesignPoint point() const {
    const Vector axis = mirrored(Vector::Unit(size(), 0));
    return {.status = SearchStatus::converged, .u = beta * axis, .gradient = -unit * axis, .residual = 0};
  }
};

// Two equal curvatures k > 0 add an exponential variable to beta. This returns the logarithm of the
// probability.
double log_with_two_curvatures(double beta, double k) {
  const double second = beta / k + 1 / (2 * k * k) + log_normal_tail(beta + 1 / k);
  return log_normal_tail(beta) + std::log1p(-std::exp(second - log_normal_tail(beta)));
}

// Equal curvatures add a chi-square variable to beta.
double with_equal_curvatures(double beta, double k, double count) {
  constexpr double step = 0.01;
  double sum = 0;
  for (int i = 1; i < 200 * count + 20'000; ++i) {
    const double x = i * step;
    sum += step * normal_tail(beta + k * x / 2) *
           std::exp((count / 2 - 1) * std::log(x / 2) - x / 2 - std::lgamma(count / 2)) / 2;
  }
  return sum;
}

TEST_CASE("the paraboloid and the fit have the closed form of two curvatures, in any dimension and unit") {
  const Index size = GENERATE(2, 400);
  const double beta = GENERATE(-1.0, 0.0, 0.1, 3.0, 20.0);
  const double k = GENERATE(0.3, 12.0);
  CAPTURE(size, beta, k);
  Paraboloid surface{beta, Vector::Zero(size), size == 2 ? 1e-6 : 1e6};
  surface.curvatures.head(2).setConstant(k);
  const double exact = log_with_two_curvatures(beta, k);
  CHECK_THAT(std::log(sorm(surface.g(), surface.point()).paraboloid.value()), within_abs(exact, 1e-6));

  // The fit adds a normal part with 1e-5 of the variance, which is 1 + k^2.
  const double allowed = 2e-5 * (1 + k * k) * std::pow(std::abs(beta) + 1, 2);
  const QuadraticFit fit = quadratic_fit(surface.g(), surface.point());
  CHECK_THAT(std::log(fit.probability()), within_abs(exact, allowed));
  CHECK(fit.unexplained < 1e-12);
}

TEST_CASE("the paraboloid has a probability where it bends too sharply for Breitung's formula") {
  const Paraboloid surface{3, Vector::Constant(6, -1.0 / 3)};
  const SecondOrderPoint second = sorm(surface.g(), surface.point());
  CHECK_FALSE(second.breitung);
  CHECK_THAT(second.paraboloid.value(), within_rel(with_equal_curvatures(3, -1.0 / 3, 6), 1e-6));
}

TEST_CASE("many small curvatures are counted, for a cost that does not grow") {
  for (const Index size : {300, 3000}) {
    const auto count = static_cast<double>(size);
    const Paraboloid surface{3, Vector::Constant(size, -2 / count)};
    const double exact = with_equal_curvatures(3, -2 / count, count);
    const SecondOrderPoint second = sorm(surface.g(), surface.point());
    CHECK_THAT(second.paraboloid.value(), within_rel(exact, 1e-5));
    CHECK(second.evaluations == 288);
    const QuadraticFit fit = quadratic_fit(surface.g(), surface.point());
    CHECK(fit.cov < 0.03);
    CHECK_THAT(fit.probability(), within_rel(exact, 4 * fit.cov));
    CHECK(fit.evaluations < 1700);
  }
}

TEST_CASE("the error of estimated curvatures is as large as it is said to be") {
  constexpr int seeds = 30;
  const Vector k = Vector::LinSpaced(600, 1, 600).cwiseInverse();
  const Paraboloid surface{3, k};
  const SecondOrderPoint all = sorm(surface.g(), surface.point(), {.curvatures = 600});
  CHECK((all.curvatures - k.reverse()).norm() < 1e-8);
  CHECK(all.cov == 0);
  CHECK_THAT(all.breitung.value(), within_rel(normal_tail(3) / std::sqrt((1 + 3 * k.array()).prod()), 1e-8));
  double squares = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const SecondOrderPoint some = sorm(surface.g(), surface.point(), {.curvatures = 40, .seed = seed});
    CHECK_THAT(some.curvatures[39], within_abs(1, 1e-8));
    CHECK_THAT(some.breitung.value(), within_rel(all.breitung.value(), 0.3));
    squares += std::pow(std::log(some.paraboloid.value() / all.paraboloid.value()) / some.cov, 2);
  }
  CHECK_THAT(std::sqrt(squares / seeds), within_abs(1.05, 0.45));
}

TEST_CASE("the fit of a quadratic with two design points has both") {
  const auto g = limit(
      2, [](const Vector& u) { return 3 - u[0] * u[1]; },
      [](const Vector& u) { return Vector(-u.reverse()); });
  const Vector u = Vector::Constant(2, std::sqrt(3.0));
  const DesignPoint point{.status = SearchStatus::converged, .u = u, .gradient = -u, .residual = 0};
  CHECK_THAT(quadratic_fit(g, point).probability(), within_rel(9.8193e-3, 1e-4));
}

TEST_CASE("the fit gives no probability, and says why, where g is no quadratic or is not defined") {
  const Vector axis = Vector::Unit(2, 0);
  const DesignPoint point{.status = SearchStatus::converged, .u = 3 * axis, .gradient = -axis, .residual = 0};
  const auto rippled = limit(
      2, [](const Vector& u) { return 8 - u[0] - 5 * std::cos(9 * u[1]); },
      [](const Vector& u) {
        return Vector{{-1, 45 * std::sin(9 * u[1])}};
      });
  const QuadraticFit fit = quadratic_fit(rippled, point);
  CHECK_THROWS_WITH(fit.probability(), contains("less than half"));
  std::ostringstream text;
  text << fit;
  CHECK_THAT(text.str(), contains("no second-order probability"));

  const auto bounded = limit(
      2, [](const Vector& u) { return std::log(4 - u[0]); },
      [](const Vector& u) {
        return Vector{{1 / (u[0] - 4), 0}};
      });
  CHECK_THAT(quadratic_fit(bounded, point).message, contains("not finite"));

  CHECK_THROWS_WITH(quadratic_fit(bounded, point, {.directions = 0}), contains("directions"));
  CHECK_THROWS_WITH(quadratic_fit(bounded, point, {.products = 8}), contains("products"));
  CHECK_THROWS_WITH(sorm(bounded, point, {.curvatures = 0}), contains("curvatures"));
  CHECK_THROWS_WITH(quadratic_fit(bounded, DesignPoint()), contains("did not converge"));
  CHECK_THROWS_WITH(quadratic_fit(Paraboloid{1, Vector::Zero(1)}.g(), point),
                    contains("not one of this limit state"));
}

}  // namespace quadratic_test
