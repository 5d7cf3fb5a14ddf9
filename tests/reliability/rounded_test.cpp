// Limit states that are rounded, as when they are read from a printout.
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "support/catch.hpp"
#include "telm/reliability/sorm.hpp"

namespace rounded_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

using Rounding = std::function<double(double)>;

Rounding decimals(int count) {
  return [unit = std::pow(10.0, -count)](double x) { return unit * std::round(x / unit); };
}

Rounding digits(int count) {
  return [count](double x) {
    return x == 0 ? 0 : decimals(count - 1 - static_cast<int>(std::floor(std::log10(std::abs(x)))))(x);
  };
}

double single(double x) { return static_cast<float>(x); }

struct Known {
  const char* name;
  Index dimension;
  double beta;
  std::function<double(const Vector&, const Rounding&)> value;
};

const std::vector<Known> known{
    {"a margin", 2, 6 / std::sqrt(2.0),
     [](const Vector& u, const Rounding& r) { return r(6 + u[0] - u[1]); }},
    {"a failed origin", 2, -2,
     [](const Vector& u, const Rounding& r) { return r(0.6 * u[0] + 0.8 * u[1] - 2); }},
    {"only the demand rounded", 2, 6 / std::sqrt(2.0),
     [](const Vector& u, const Rounding& r) { return 10 + u[0] - r(4 + u[1]); }},
    {"rounded inputs", 2, 6 / std::sqrt(2.0),
     [](const Vector& u, const Rounding& r) { return r(8 + u[0]) - r(2 + u[1]); }},
    {"two lognormals", 2, 4,
     [](const Vector& u, const Rounding& r) {
       return r(std::exp(2 + 0.3 * u[0])) - r(std::exp(0.4 * u[1]));
     }},
    {"a paraboloid", 2, 3,
     [](const Vector& u, const Rounding& r) {
       return r(3 - 0.6 * u[0] - 0.8 * u[1] + 0.2 * std::pow(0.8 * u[0] - 0.6 * u[1], 2));
     }},
    {"a ball", 3, 4,
     [](const Vector& u, const Rounding& r) {
       return r((u - Vector{{2, 4, 4}}).squaredNorm() / 4 - 1);
     }},
    {"a hyperbola", 2, std::sqrt(6.0), [](const Vector& u, const Rounding& r) { return r(3 - u[0] * u[1]); }},
    {"two ways to fail", 2, 3,
     [](const Vector& u, const Rounding& r) { return r(std::min(3.3 - u[0], 2 * (3 + u[1]))); }},
    {"a corner", 2, std::sqrt(13.0),
     [](const Vector& u, const Rounding& r) { return r(std::max(3 - u[0], 2 - u[1])); }},
    {"many variables", 25, 4, [](const Vector& u, const Rounding& r) { return r(20 - u.sum()); }}};

TEST_CASE("A rounded limit state has the design point of the exact one", "[rounded]") {
  const std::vector<Rounding> roundings{decimals(2), decimals(4), decimals(6), decimals(8),
                                        digits(4),   digits(6),   digits(8),   single};
  for (const Known& one : known) {
    for (std::size_t k = 0; k < roundings.size(); ++k) {
      for (std::uint64_t seed = 0; seed < 10; ++seed) {
        const DesignPoint point = design_point(
            limit_state(one.dimension, [&](const Vector& u) { return one.value(u, roundings[k]); }),
            {.seed = seed});
        INFO(one.name << ", rounding " << k << ", seed " << seed << ": " << point);
        CHECK(point.converged());
        if (point.converged()) CHECK_THAT(point.beta(), within_rel(one.beta, k == 0 ? 1e-2 : 2e-3));
        CHECK(point.evaluations < 2000);
      }
    }
  }
}

TEST_CASE("A limit state that is smooth or kinked is not taken for a rounded one", "[rounded]") {
  for (const Known& one : known) {
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
      const auto exact = [&](const Vector& u) { return one.value(u, std::identity()); };
      const DesignPoint point = design_point(limit_state(one.dimension, exact), {.seed = seed});
      INFO(one.name);
      CHECK(point.noise == 0);
      CHECK_THAT(point.beta(), within_rel(one.beta, 1e-5));
    }
  }
  const auto rough = [](const Vector& u) { return 3 - u[0] + std::abs(std::sin(40 * u[1])); };
  CHECK(design_point(limit_state(2, rough)).noise == 0);
}

TEST_CASE("The noise is that of the rounding, and SORM allows for it", "[rounded]") {
  const auto limit =
      limit_state(2, [](const Vector& u) { return decimals(4)(3 - u[0] + 0.1 * u[1] * u[1]); });
  const DesignPoint point = design_point(limit);
  CHECK_THAT(point.noise, within_rel(1e-4 / std::sqrt(12.0), 0.05));
  CHECK_THAT(sorm(limit, point).curvatures[0], within_abs(0.2, 0.005));
  CHECK_THAT(local_design_point(limit, Vector{{1, 2}}).beta(), within_rel(3, 1e-4));
}

TEST_CASE("A limit state with too few digits has no design point", "[rounded]") {
  const DesignPoint point =
      design_point(limit_state(9, [](const Vector& u) { return decimals(1)(4 - u.sum() / 3); }));
  CHECK_FALSE(point.converged());
  CHECK_THAT(point.message, contains("more digits"));
}

}  // namespace rounded_test
