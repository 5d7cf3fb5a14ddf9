// Suites of ground motions: their measures, the search for capacities, simulated motions and the annual rate.
#include <cmath>
#include <iostream>
#include <vector>

#include "sampling/fixtures.hpp"
#include "telm/assessment/design_for_risk.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/reliability/distributions.hpp"

namespace suite_test {

using namespace telm;
using std::numbers::pi;
using support::contains;
using support::within_abs;
using support::within_rel;
using Kind = IntensityMeasure::Kind;

/// 1e-3 / s^3.
HazardCurve cubic_hazard() { return {{0.01, 1000}, {1e3, 1e-12}}; }

AnyExcitation quake(double duration = 6) {
  const TimeGrid time({.step = 0.01, .duration = duration});
  const AnyExcitation noise = WhiteNoise(two_sided_per_radian(0.02), time);
  return modulated(
      filtered(noise, Filter::clough_penzien(
                          {.omega = 18, .zeta = 0.6, .omega_high_pass = 1, .zeta_high_pass = 0.7})),
      AminAng({.rise_end = duration / 10, .hold_end = duration / 2, .decay = 8 / duration}));
}

AnyResponse tower(const AnyExcitation& load, double period = 1,
                  const support::Quantities& quantities = {displacement(0)}) {
  const double omega = 2 * pi / period;
  return support::continuous(support::linear_response(
      {.mass = 1, .damping = 0.1 * omega, .stiffness = omega * omega}, ground_motion(load), quantities));
}

AnyResponse yielding_pier(const AnyExcitation& load) {
  return support::continuous(support::bouc_wen_response(
      BoucWen::from_yield({.stiffness = 40, .alpha = 0.02, .yield_deformation = 0.03, .exponent = 2}),
      {.mass = 1, .damping = 0.6}, ground_motion(load)));
}

SuiteOptions against_sa(double period) {
  return {.measure = {{.kind = Kind::spectral_acceleration, .period = period}}, .hazard = cubic_hazard()};
}

/// Motions of many lengths, at three steps.
std::vector<GroundMotion> mixed_records(Index count, std::uint64_t seed = 0) {
  std::vector<GroundMotion> records = simulate_motions(quake(), count, {}, seed);
  for (Index i = 0; i < count; ++i) records[i].step *= std::array{1.0, 2.0, 0.8}[i % 3];
  return records;
}

/// A linear oscillator's capacity in Sa(T) is in proportion to the ratio of two spectral accelerations.
double linear_capacity(const GroundMotion& motion, double own_period, double measured_period,
                       double threshold) {
  const Vector sa =
      spectral_accelerations(motion.acceleration.col(0), motion.step, {own_period, measured_period});
  return std::pow(2 * pi / own_period, 2) * threshold * sa[1] / sa[0];
}

TEST_CASE("RotD50, average Sa and CAV meet their closed forms", "[assessment][suite]") {
  const Vector x = simulate_motions(quake(), 1).front().acceleration;
  const Vector y = simulate_motions(quake(), 1, {.spectrum = 0, .duration = 0})
                       .front()
                       .acceleration.col(0)
                       .replicate(3, 1)
                       .topRows(x.size());
  const Vector sa = spectral_accelerations(x, 0.01, {0.2, 1.0});
  // A motion along one line has the peak |cos a| Sa in the direction a, whose median is Sa / sqrt(2).
  CHECK_THAT(rotd50_spectrum(0.6 * x, 0.8 * x, 0.01, {1.0})[0], within_rel(sa[1] / std::sqrt(2), 1e-3));
  CHECK_THAT(rotd50_spectrum(0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x, 0.01, {1.0})[0],
             within_rel(rotd50_spectrum(x, y, 0.01, {1.0})[0], 5e-3));
  CHECK_THAT(average_spectral_acceleration(x, 0.01, {0.2, 1.0}), within_rel(std::sqrt(sa[0] * sa[1]), 1e-12));
  CHECK_THAT(intensity_of(x, 0.01, {.kind = Kind::average_spectral_acceleration, .period = 1}),
             within_rel(average_spectral_acceleration(x, 0.01, log_spaced_periods(0.2, 3, 10)), 1e-12));

  Matrix circle(1001, 2);
  circle.col(0) = 3 * Vector::LinSpaced(1001, 0, 10 * pi).array().sin();
  circle.col(1) = 3 * Vector::LinSpaced(1001, 0, 10 * pi).array().cos();
  CHECK_THAT(cumulative_absolute_velocity(circle.col(0), 0.01), within_rel(3 * 10 * 2 / pi, 1e-3));
  CHECK_THAT(intensity_of(circle, 0.01, {.second_component = 1}), within_rel(3, 1e-3));
  CHECK_THROWS_WITH(intensity_of(circle, 0.01, {.component = 2}), contains("component"));
}

TEST_CASE("Records of any steps and lengths give a linear oscillator's exact capacities",
          "[assessment][suite]") {
  const std::vector<GroundMotion> records = mixed_records(40);
  SuiteOptions options = against_sa(0.5);
  const SuiteAnalysis found =
      incremental_dynamic_analysis(tower(records[0].load(), 1.5), Suite(records), {0.1, 0.3}, options);
  REQUIRE(found.converged());
  Vector x(40);
  for (Index i = 0; i < 40; ++i) {
    x[i] = std::log(linear_capacity(records[i], 1.5, 0.5, 0.3));
    CHECK_THAT(found.fragilities[1].capacities[i], within_rel(std::exp(x[i]), 0.005));
    CHECK_THAT(found.fragilities[0].capacities[i], within_rel(std::exp(x[i]) / 3, 0.005));
  }
  const SuiteFragility& curve = found.fragilities[1];
  const double dispersion = std::sqrt((x.array() - x.mean()).square().sum() / 39);
  CHECK_THAT(curve.lognormal->median, within_rel(std::exp(x.mean()), 0.002));
  CHECK_THAT(curve.lognormal->dispersion, within_rel(dispersion, 0.005));
  CHECK_THAT(curve.risk->annual_rate, within_rel(1e-3 * (-3 * x.array()).exp().mean(), 0.005));

  options.modelling_dispersion = 0.3;
  options.sampling.executor = Threads(3);
  const SuiteFragility wider =
      incremental_dynamic_analysis(tower(records[0].load(), 1.5), Suite(records), {0.1, 0.3}, options)
          .fragilities[1];
  CHECK(wider.capacities == curve.capacities);
  CHECK_THAT(wider.lognormal->dispersion, within_rel(std::hypot(dispersion, 0.3), 0.005));
  CHECK_THAT(wider.risk->annual_rate, within_rel(curve.risk->annual_rate * std::exp(4.5 * 0.09), 0.002));
}

TEST_CASE("A capacity is the first failure on a fine ladder of single histories", "[assessment][suite]") {
  const std::vector<GroundMotion> records = simulate_motions(quake(), 12, {}, 5);
  const SuiteAnalysis found =
      incremental_dynamic_analysis(yielding_pier(records[0].load()), Suite(records), {0.2}, against_sa(1));
  for (Index i = 0; i < 12; ++i) {
    const AnyResponse pier = yielding_pier(records[i].load());
    double level = found.fragilities[0].capacities[i] / 2;
    while (pier.history_under(level / found.motions[i].intensity * records[i].acceleration)
               .cwiseAbs()
               .maxCoeff() < 0.2)
      level *= 1.01;
    CHECK_THAT(found.fragilities[0].capacities[i], within_rel(level / 1.005, 0.02));
  }
}

TEST_CASE("An oscillator at the measure's own period has the rate H(w^2 x), whatever its load",
          "[assessment][suite]") {
  const TimeGrid time = quake().time();
  const Deterministic pulse([](double t) { return 2 * std::sin(2 * pi * t) * std::exp(-std::pow(t - 3, 2)); },
                            time);
  const double exact = 1e-3 / std::pow(4 * pi * pi * 0.1, 3);
  SuiteOptions options = against_sa(1);
  options.sampling.cov = 0.15;
  const auto rate_of = [&](const auto& response) {
    return incremental_dynamic_analysis(response, Suite::simulated(), {0.1}, options)
        .fragilities[0]
        .risk->annual_rate;
  };
  CHECK_THAT(rate_of(tower(quake())), within_rel(exact, 0.01));
  CHECK_THAT(rate_of(tower(with_mean(quake(), pulse))), within_rel(exact, 0.01));
  const AnyExcitation apart = independent(quake(), AnyExcitation(pulse));
  CHECK_THAT(rate_of(support::linear_response({.mass = 1, .damping = 0.2 * pi, .stiffness = 4 * pi * pi},
                                              loading(apart, {Action::ground(), Action::ground()}))),
             within_rel(exact, 0.01));

  // A lognormal factor on the quantity makes the capacity lognormal.
  const RandomResponse uncertain(
      RandomVector({lognormal_variable({.mean = 1, .cov = 0.3})}),
      [load = quake()](const Vector& theta) { return tower(load, 1, {theta[0] * displacement(0)}); });
  const AnnualRisk risk =
      *incremental_dynamic_analysis(uncertain, Suite::simulated({0, 0}), {0.1}, options).fragilities[0].risk;
  CHECK_THAT(risk.annual_rate, within_rel(exact * std::pow(1.09, 3), 3 * risk.cov));

  const DesignValue design = threshold_for_rate(tower(quake()), Suite::simulated({0, 0}), exact, options,
                                                {.sampling = options.sampling});
  CHECK(design.converged());
  CHECK_THAT(design.value, within_rel(0.1, 0.01));
}

TEST_CASE("Simulated motions scatter in spectrum and duration as their targets say", "[assessment][suite]") {
  constexpr Index count = 2000;
  const AnyExcitation load = quake(16);
  const Vector periods = VectorInput({0.25, 0.5, 1, 2, 4}).values;
  Matrix x(count, periods.size());
  Vector durations(count);
  for (Index i = 0; const GroundMotion& motion : simulate_motions(load, count)) {
    x.row(i) = spectral_accelerations(motion.acceleration.col(0), motion.step, periods).array().log();
    durations[i++] =
        std::log(intensity_measures(motion.acceleration.col(0), motion.step).significant_duration);
  }
  const Vector median = sample_motions(load, periods, {.measures = WantedMeasures::none}).spectrum();
  const Matrix scatter = x.rowwise() - x.colwise().mean();
  for (Index j = 0; j < periods.size(); ++j) {
    CHECK_THAT(std::exp(x.col(j).mean()), within_rel(median[j], 0.06));
    CHECK_THAT(scatter.col(j).norm() / std::sqrt(count), within_abs(0.6, 0.04));
    for (Index k = 0; k < j; ++k) {
      const double target = 1 - std::cos(pi / 2 - 0.366 * std::log(periods[j] / periods[k]));
      CHECK_THAT(scatter.col(j).normalized().dot(scatter.col(k).normalized()), within_abs(target, 0.07));
    }
  }
  // The limit of a factor of 2.5 leaves 0.47 of the 0.5.
  CHECK_THAT(std::sqrt((durations.array() - durations.mean()).square().mean()), within_abs(0.47, 0.04));
}

/// The capacities of a tower of 1 s in Sa(0.6 s), under many simulated motions.
Vector many_capacities(const std::vector<GroundMotion>& motions) {
  Vector capacities(std::ssize(motions));
  for (Index i = 0; i < capacities.size(); ++i) capacities[i] = linear_capacity(motions[i], 1, 0.6, 0.1);
  return capacities;
}

TEST_CASE("The interval of a rate from records covers the truth", "[assessment][suite][slow]") {
  const std::vector<GroundMotion> motions = simulate_motions(quake(3), 20'000, {}, 1000);
  const double truth = 1e-3 * many_capacities(motions).array().pow(-3).mean();
  const AnyResponse response = tower(motions[0].load());
  int covered = 0;
  for (std::ptrdiff_t seed = 0; seed < 100; ++seed) {
    const Suite suite({motions.begin() + 44 * seed, motions.begin() + 44 * (seed + 1)});
    const AnnualRisk risk =
        *incremental_dynamic_analysis(response, suite, {0.1}, against_sa(0.6)).fragilities[0].risk;
    covered += risk.interval[0] <= truth && truth <= risk.interval[1] ? 1 : 0;
  }
  std::cout << "Covered: " << covered << " of 100\n";
  CHECK(covered >= 90);
}

TEST_CASE("The interval of a rate from simulated motions covers the truth", "[assessment][suite][slow]") {
  const AnyExcitation load = quake(3);
  const double truth =
      1e-3 * many_capacities(simulate_motions(load, 40'000, {}, 1000)).array().pow(-3).mean();
  SuiteOptions options = against_sa(0.6);
  options.sampling.cov = 0.1;
  int covered = 0;
  double sum = 0;
  for (options.sampling.seed = 0; options.sampling.seed < 100; ++options.sampling.seed) {
    const AnnualRisk risk =
        *incremental_dynamic_analysis(tower(load), Suite::simulated(), {0.1}, options).fragilities[0].risk;
    CHECK(risk.converged());
    covered += risk.interval[0] <= truth && truth <= risk.interval[1] ? 1 : 0;
    sum += risk.annual_rate;
  }
  std::cout << "Covered: " << covered << " of 100\n";
  CHECK(covered >= 90);
  CHECK_THAT(sum / 100, within_rel(truth, 0.04));
}

TEST_CASE("Stripes count the capacities, and give the demands and floor spectra of single histories",
          "[assessment][suite]") {
  const std::vector<GroundMotion> records = simulate_motions(quake(), 300, {}, 2);
  const AnyResponse response =
      tower(records[0].load(), 1, {displacement(0), 1e-9 * absolute_acceleration(0)});
  SuiteOptions options = against_sa(0.6);
  options.intensities = {9, 2, 3, 4.5, 6.5};
  options.floor_periods = {0.3, 1};
  options.parts = {1, 1};
  const SuiteAnalysis found = multiple_stripe_analysis(response, Suite(records), {0.1}, options);
  const Vector capacities = many_capacities(records);
  const SuiteFragility& curve = found.fragilities[0];
  for (const SampledFragility::Point& point : curve.points)
    CHECK_THAT(std::isinf(point.first_passage.cov) ? 0 : point.first_passage.probability,
               within_abs((capacities.array() <= point.intensity).cast<double>().mean(), 0.011));
  const Vector x = capacities.array().log();
  CHECK_THAT(curve.lognormal->median, within_rel(std::exp(x.mean()), 0.03));
  CHECK_THAT(curve.lognormal->dispersion, within_rel(std::sqrt((x.array() - x.mean()).square().mean()), 0.1));
  const double rate = 1e-3 * capacities.array().pow(-3).mean();
  CHECK((curve.risk->interval[0] < rate && rate < curve.risk->interval[1]));
  CHECK(found.by_part[0][0].lognormal->median == curve.lognormal->median);
  CHECK(!found.by_part[0][1].lognormal);

  const MotionRun& run = found.motions[7].runs[1];
  const Matrix history = response.with_excitation(records[7].load())
                             .history_under(3 / found.motions[7].intensity * records[7].acceleration);
  CHECK_THAT(run.peaks()[0], within_rel(history.col(0).cwiseAbs().maxCoeff(), 0.005));
  CHECK_THAT(run.floor_spectra(1, 0),
             within_rel(spectral_accelerations(history.col(1), 0.01, {1.0})[0], 0.005));
}

TEST_CASE("Stripes of a few records have wide intervals or no fit, and never fail", "[assessment][suite]") {
  const std::vector<GroundMotion> motions = simulate_motions(quake(3), 420, {}, 3);
  const double truth = 1e-3 * many_capacities(motions).array().pow(-3).mean();
  SuiteOptions options = against_sa(0.6);
  options.intensities = {2, 3, 4, 5, 6, 8, 11};
  double fitted = 0;
  double covered = 0;
  for (auto first = motions.begin(); first != motions.end(); first += 7) {
    const std::optional<AnnualRisk> risk =
        multiple_stripe_analysis(tower(first->load()), Suite({first, first + 7}), {0.1}, options)
            .fragilities[0]
            .risk;
    if (!risk) continue;
    ++fitted;
    covered += risk->interval[0] <= truth && truth <= risk->interval[1] ? 1 : 0;
  }
  CHECK(fitted > 50);
  CHECK(covered >= 0.9 * fitted);
}

TEST_CASE("A suite's step is halved until a stiff structure is resolved", "[assessment][suite]") {
  std::vector<GroundMotion> records = simulate_motions(
      WhiteNoise(two_sided_per_radian(1), TimeGrid({.step = 0.01, .duration = 2})), 12, {0, 0});
  const SuiteAnalysis found =
      incremental_dynamic_analysis(tower(records[0].load(), 0.04), Suite(records), {0.001}, against_sa(0.04));
  CHECK(found.numerics.step < 0.005);
  // The spectrum reads its peak ten times in a period, and so misses up to 5% of it.
  CHECK_THAT(found.fragilities[0].lognormal->median, within_rel(0.001 * std::pow(2 * pi / 0.04, 2), 0.025));
}

TEST_CASE("A given lognormal fragility has the closed-form rate", "[assessment][suite]") {
  const AnnualRisk risk = annual_risk(LognormalFragility{.median = 8, .dispersion = 0.5}, cubic_hazard());
  CHECK(risk.converged());
  CHECK_THAT(risk.annual_rate, within_rel(1e-3 / 512 * std::exp(4.5 * 0.25), 1e-4));
  CHECK(
      annual_risk(LognormalFragility{.median = 8, .dispersion = 0.5}, HazardCurve({1, 4}, {1e-3, 1e-3 / 64}))
          .table_is_too_short);
}

TEST_CASE("Suites refuse what they cannot use, and name it", "[assessment][suite]") {
  std::vector<GroundMotion> records = simulate_motions(quake(), 3, {0, 0});
  const AnyResponse response = tower(records[0].load());
  CHECK_THROWS_WITH(incremental_dynamic_analysis(response, Suite({records[0], records[1]}), {0.1}),
                    contains("2 records is too small"));
  CHECK_THROWS_WITH(incremental_dynamic_analysis(response, Suite(records), {0.0}),
                    contains("threshold of 0"));
  CHECK_THROWS_WITH(incremental_dynamic_analysis(response, Suite::simulated(), {0.1}),
                    contains("random load"));
  CHECK_THROWS_WITH(incremental_dynamic_analysis(
                        support::linear_response({.mass = 1, .stiffness = 1}, applied_load(quake())),
                        Suite::simulated(), {0.1}),
                    contains("must move the ground"));
  records[1] = {Vector::Zero(9), 0.01, "quiet"};
  CHECK_THROWS_WITH(Suite(records), contains("quiet is 0 throughout"));
  CHECK_THROWS_WITH(Suite::simulated({.spectrum = 60}), contains("spectrum"));
}

}  // namespace suite_test
