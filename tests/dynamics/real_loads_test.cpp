// Waves, wind, parametric roll and translated loads, against closed forms and published figures.
#include "support/all_laws.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/morison.hpp"
#include "telm/excitation/check_excitation.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/reliability/distributions.hpp"

namespace real_loads_test {

using namespace telm;
using support::any_response;
using support::contains;
using support::within_abs;
using support::within_rel;

const double pi = detail::pi;

TEST_CASE("Airy waves have their wave number and velocity, in water of any depth") {
  const Water sea{30, 1025, 9.81};
  CHECK_THAT(sea.wave_number(0.2 * pi), within_abs(0.0457642, 5e-8));
  CHECK_THAT(sea.velocity_ratio(0.2 * pi, -10), within_abs(0.492971, 5e-7));
  CHECK_THAT((Water{5000, 1025, 9.81}.velocity_ratio(3, -2)), within_rel(3 * std::exp(-2 * 9 / 9.81), 1e-12));
  CHECK_THAT(sea.velocity_ratio(1e-6, -20), within_rel(std::sqrt(9.81 / 30), 1e-9));
}

TEST_CASE("Morison's force on a moving cylinder under one wave") {
  // One harmonic of period 10 and deviation 1. At t = 2.5 its phase is pi / 4 an eighth of a wave further on.
  const Water water{30, 1025, 9.81};
  const Harmonics wave(Spectrum::white(two_sided_per_radian(1 / (0.8 * pi))), TimeGrid({0.05, 2.5}),
                       {1, 0.4 * pi});
  const Morison pile(water, {1, 1}, {{{{0, 1}}, -10, 1, 1, pi / 4 / water.wave_number(0.2 * pi)}});
  const double heavy = 1e15;
  const AnyResponse body =
      any_response({.mass = heavy, .initial_velocity = {0.2}}, {{pile.drag()[0].law, {{0, 1}}}},
                   pile.loading(pile.kinematics(wave), 1), {element_force(0)});
  const Vector u{{0, 2}};
  const double inertia = body.actions()[1].pattern[0] * load_history(body.excitation(), u)(50, 1);
  CHECK_THAT(inertia - body.history(u)(50, 0), within_abs(-578.60, 0.005));
  CHECK_THAT(pile.added_mass(1).coeff(0, 0), within_rel(1025 * pi / 4, 1e-12));
  CHECK_THROWS_WITH(Morison(water, {1, 1}, {{{{0, 1}}, 2, 1, 1}}), contains("height is 2"));
}

TEST_CASE("The kinematics of a sea are an excitation, whose step form has their covariances") {
  const Harmonics sea(Spectrum::jonswap({6, 10}), TimeGrid({0.25, 200}), {400, 2.5});
  const Morison jacket({80, 1025, 9.81}, {1, 1}, {{{{0, 1}}, -1, 1, 1}, {{{0, 1}}, -70, 1, 1, 25}});
  const FilteredHarmonics water = jacket.kinematics(sea);
  CHECK_NOTHROW(check_excitation(water));
  const std::optional<StepForm> form = water.step_form();
  REQUIRE(form);
  // One row for each normal gives the rows of the map from the normals to the load.
  const Index steps = 12;
  const Matrix normals = Matrix::Identity(form->states + 1 + steps, form->states + 1 + steps);
  Matrix state = normals.leftCols(form->states);
  Matrix first(normals.rows(), 4);
  Matrix later(normals.rows(), 4 * steps);
  form->advance(0, normals.col(form->states), state, first);
  form->advance(1, normals.rightCols(steps), state, later);
  const auto weights = [&](Index component, Index point) {
    Matrix pulse = Matrix::Zero(sea.time().points(), 4);
    pulse(point, component) = 1;
    Vector u(sea.variables());
    water.apply_transpose(pulse, u);
    return u;
  };
  for (Index a = 0; a < 4; ++a) {
    for (Index b = 0; b < 4; ++b) {
      for (const Index lag : {Index{1}, steps}) {
        CHECK_THAT(first.col(a).dot(later.col(b * steps + lag - 1)),
                   within_abs(weights(a, 0).dot(weights(b, lag)),
                              2e-3 * weights(a, 0).norm() * weights(b, 0).norm()));
      }
    }
  }
}

TEST_CASE("The mean drag of a gusty wind includes the gusts") {
  const Drag wind({.coefficient = 1.25 * 12 / 2});
  double mean = 0;
  for (int k = -800; k <= 800; ++k)
    mean -= 0.01 * normal_pdf(0.01 * k) * wind.force(law_state<double, 1>(0, 0, {20 + 0.04 * k}));
  CHECK_THAT(mean, within_abs(3120.0, 0.05));
}

TEST_CASE("Gong's ship spends the published shares of time beyond two angles", "[slow]") {
  const double peak = 2 * pi / 15;
  const Spectrum waves([&](double omega) { return 9 * normal_pdf((omega - peak) / 0.02) / 0.02; },
                       SpectralConvention::one_sided_per_radian);
  const AnyResponse roll = any_response(
      {.mass = 1},
      {{CubicSpring({0.04, -0.1}), {{0, 1}}},
       {PolynomialDamper({{0.35, 0.06}}), {{0, 1}}},
       {ParametricSpring({0.016 * std::cos(pi / 6)}), {{0, 1}}}},
      applied_load(AnyExcitation(Harmonics(waves, TimeGrid({0.25, 3840}), {1024, 4 * peak})), {0.006}),
      {displacement(0)});
  const Index batches = 10'240 / batch_width;
  Matrix shares(batches * batch_width, 2);
  Batch batch(roll);
  Matrix u(batch_width, roll.variables());
  Matrix x(batch_width, roll.time().points());
  for (Index k = 0; k < batches; ++k) {
    RandomStream(0).fill_normals(k * batch_width, u);
    batch.run(u, x);
    for (const Index j : {0, 1})
      shares.col(j).segment(k * batch_width, batch_width) =
          (x.array().abs() > (j == 0 ? 0.25 : 0.3)).cast<double>().rowwise().mean();
  }
  const Vector published{{0.0238, 0.00570}};
  for (const Index j : {0, 1}) {
    const double mean = shares.col(j).mean();
    const double error = (shares.col(j).array() - mean).matrix().norm() / static_cast<double>(shares.rows());
    CAPTURE(error);
    CHECK_THAT(mean,
               within_abs(published[j], 3 * std::hypot(error, (j == 0 ? 0.005 : 0.009) * published[j])));
  }
}

TEST_CASE("Winterstein's model has exactly the moments that are asked of it") {
  const HermiteModel model = HermiteModel::from_moments(0.5, 4.5);
  CHECK_THAT(model.c3, within_abs(0.068601, 1e-6));
  CHECK_THAT(model.c4, within_abs(0.036094, 1e-6));
  CHECK_THAT(model(3), within_abs(4.16279, 1e-5));
  CHECK_THAT(model.correlation(0.5), within_abs(0.494805, 1e-6));
  const auto moment = [](const auto& g, int order) {
    double sum = 0;
    for (int k = -1000; k <= 1000; ++k) sum += 0.01 * normal_pdf(0.01 * k) * std::pow(g(0.01 * k), order);
    return sum;
  };
  CHECK_THAT(moment(HermiteModel{0.065741, 0.044599}, 4), within_abs(4.887, 5e-4));
  for (const auto& [skewness, kurtosis] :
       {std::pair{0.0, 3.0}, {0.2, 3.06}, {-1.2, 7.0}, {0.0, 2.9}, {2.0, 15.0}}) {
    const Translation g = Translation::to_moments(skewness, kurtosis, {});
    CHECK_THAT(moment(g, 3), within_abs(skewness, 1e-6));
    CHECK_THAT(moment(g, 4), within_abs(kurtosis, 1e-5));
  }
  CHECK_THROWS_WITH(HermiteModel::from_moments(1.5, 3.5), contains("no rising cubic"));
}

TEST_CASE("A load translated to a marginal acts with that distribution's values") {
  const Harmonics gusts(Spectrum::kaimal({20, 4, 300}), TimeGrid({0.1, 5}), {40, 10});
  const Translation::Gaussian gaussian = Translation::Gaussian::of(gusts);
  CHECK_THAT(gaussian.deviation, within_rel(gusts.sigmas().norm(), 1e-10));
  const RandomVariable pressure = gumbel_variable({.mean = 3, .cov = 0.4});
  const AnyResponse free = any_response(
      {.mass = 1}, {}, {gusts, {Action::load().translated(Translation::to_marginal(pressure, gaussian))}},
      {absolute_acceleration(0)});
  const Vector u = Vector::LinSpaced(80, -2, 3);
  const Matrix y = load_history(gusts, u) / gaussian.deviation;
  CHECK(free.history(u).isApprox(y.unaryExpr([&](double z) { return pressure.from_normal(z); }), 1e-7));
  CHECK_THROWS_WITH(LinearStructure::at_rest(free), contains("translation process"));
  CHECK_THROWS_WITH(Translation([](double z) { return z * z; }, {}), contains("must not fall"));
}

}  // namespace real_loads_test
