// Response spectra and intensity measures, and the loads that are fitted to them.
#include <cmath>
#include <vector>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "support/records.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/io/read_record.hpp"
#include "telm/linear/compatible_load.hpp"
#include "telm/linear/rezaeian_fit.hpp"

namespace response_spectra_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

const AminAng envelope({.rise_end = 2, .hold_end = 10, .decay = 0.3});
const std::string el_centro = "RSN6_IMPVALL.I_I-ELC180-hor1.AT2";

DesignSpectrum ground_b() { return DesignSpectrum::eurocode_8({1, "B", 0.25 * standard_gravity}); }

/// By the library's own time stepping of a structure, on samples of another seed.
double stepped_median(const AnyExcitation& load, double period, Index samples) {
  const double omega = 2 * detail::pi / period;
  Batch batch(support::linear_response({.mass = 1, .damping = 0.1 * omega, .stiffness = omega * omega},
                                       ground_motion(load)));
  Matrix u(256, load.variables());
  Matrix x(256, load.time().points());
  Vector peaks(samples);
  for (Index first = 0; first < samples; first += 256) {
    RandomStream(77).fill_normals(first, u);
    batch.run(u, x);
    peaks.segment(first, 256) = x.cwiseAbs().rowwise().maxCoeff();
  }
  return omega * omega * detail::fractile_of(peaks, 0.5);
}

TEST_CASE("The spectrum of a step is its closed form, in any order of the periods", "[linear]") {
  const Vector step = Vector::Constant(4001, -3);
  const Vector periods{{7, 0.5, 0, 1, 0.02, 40, 0.11}};
  for (const double zeta : {0.0, 0.05, 0.3}) {
    const Vector found = spectral_accelerations(step, 0.01, periods, zeta);
    const double overshoot = 3 * (1 + std::exp(-detail::pi * zeta / std::sqrt(1 - zeta * zeta)));
    for (Index j = 0; j < periods.size(); ++j) {
      CHECK_THAT(found[j], within_rel(periods[j] == 0 ? 3 : overshoot, periods[j] < 0.5 ? 0.025 : 1e-3));
      CHECK(found[j] == spectral_accelerations(step, 0.01, {periods[j]}, zeta)[0]);
    }
  }
  CHECK_THROWS_WITH(spectral_accelerations(step, 0.01, {1}, 5), contains("5% is written 0.05"));
  CHECK_THROWS_WITH(spectral_accelerations(step, 0.01, {-1}), contains("a period"));
}

TEST_CASE("The measures of a sine are their closed forms", "[linear]") {
  const Vector a = 2 * (Vector::LinSpaced(10001, 0, 20) * detail::pi).array().sin();
  const IntensityMeasures measures = intensity_measures(a, 0.002, 10);
  CHECK_THAT(measures.peak_acceleration, within_rel(2, 1e-12));
  CHECK_THAT(measures.peak_velocity, within_rel(4 / detail::pi, 1e-5));
  CHECK_THAT(measures.arias_intensity, within_rel(detail::pi / 20 * 40, 1e-9));
  CHECK_THAT(measures.significant_duration, within_abs(18, 0.01));
  CHECK(intensity_measures(Vector::Zero(5), 0.1).significant_duration == 0);
}

TEST_CASE("Samples in the lanes have the spectra that they have alone", "[linear]") {
  const AnyExcitation load =
      with_mean(modulated(WhiteNoise(two_sided_per_radian(1), TimeGrid({0.02, 3})), envelope), 0.5);
  const Vector periods{{0, 0.05, 0.3, 2}};
  const SampledMotions motions = sample_motions(load, periods, {.damping = 0.02, .samples = 35, .seed = 4});
  for (const Index s : {0, 34}) {
    const Vector a = load_history(load, RandomStream(4).normals(s, load.variables()));
    CHECK(motions.spectra.row(s).transpose().isApprox(spectral_accelerations(a, 0.02, periods, 0.02), 1e-12));
    CHECK_THAT(motions.measures[s].peak_velocity,
               within_rel(intensity_measures(a, 0.02).peak_velocity, 1e-12));
  }
  CHECK(motions.spectrum(1)[2] == motions.spectra.col(2).maxCoeff());
  CHECK((motions.spectra.col(2).array() < motions.spectrum()[2]).count() == 17);
  CHECK(motions.fractile().peak_acceleration == motions.spectrum()[0]);
}

TEST_CASE("El Centro has eqsig's spectrum and measures, and its Rezaeian parameters", "[linear][records]") {
  const std::optional<std::string> path = support::record_path(el_centro);
  if (!path) return;
  const Record record = read_record(*path);
  const Vector& a = record.values();
  const Vector found = spectral_accelerations(a, record.step(), {0.2, 0.5, 1, 2}) / standard_gravity;
  CHECK((found - Vector{{0.62491, 0.73763, 0.46982, 0.19754}}).cwiseAbs().maxCoeff() < 1e-5);
  const IntensityMeasures measures = intensity_measures(a, record.step());
  CHECK_THAT(measures.arias_intensity, within_abs(1.5557, 1e-4));
  CHECK_THAT(measures.significant_duration, within_abs(24.186, 1e-3));
  CHECK_THAT(measures.mid_time, within_abs(5.119, 1e-3));

  const detail::HusidCurve energy(a, record.step());
  const double from = energy.time_of(0.05);
  const double to = energy.time_of(0.95);
  CHECK_THAT(from, within_abs(2.121, 1e-3));
  CHECK_THAT(to, within_abs(26.307, 1e-3));
  const Vector times = Vector::LinSpaced(9, energy.time_of(0.01), energy.time_of(0.99));
  CHECK(times.unaryExpr([&](double t) { return detail::up_crossings(a, record.step(), t); }) ==
        Vector{{2, 17, 35, 50, 69, 83, 98, 110, 119}});

  const RezaeianFit fit = fit_rezaeian_der_kiureghian(a, record.step());
  CHECK(fit.notes.empty());
  const RezaeianDerKiureghian::Parameters p = fit.parameters;
  CHECK_THAT(p.omega_mid / (2 * detail::pi), within_abs(4.3535, 1e-4));
  CHECK_THAT(p.omega_rate / (2 * detail::pi), within_abs(-0.05388, 1e-5));
  const GammaEnvelope q = RezaeianDerKiureghian(p, record.time()).envelope();
  for (const double t : {0.1, 1.0, 20.0})
    CHECK_THAT(q(t), within_rel(1.0626 * std::pow(t, 0.02402) * std::exp(-0.06259 * t), 3e-4));
}

TEST_CASE("Refitting simulated motions recovers their parameters within the scatter", "[linear][slow]") {
  using Parameters = RezaeianDerKiureghian::Parameters;
  constexpr Index count = 24;
  for (const Parameters& truth :
       {Parameters{0.8, 12, 7, 30, -0.6, 0.25}, Parameters{2.5, 20, 12, 14, 0.1, 0.5}}) {
    const RezaeianDerKiureghian model(truth, TimeGrid({0.01, 45}));
    std::vector<Parameters> fits;
    for (Index s = 0; s < count; ++s)
      fits.push_back(fit_rezaeian_der_kiureghian(
                         load_history(model, RandomStream(0).normals(s, model.variables())).col(0), 0.01)
                         .parameters);
    for (double Parameters::*const member :
         {&Parameters::arias_intensity, &Parameters::significant_duration, &Parameters::mid_time,
          &Parameters::omega_mid, &Parameters::omega_rate, &Parameters::zeta}) {
      Vector values(count);
      for (Index s = 0; s < count; ++s) values[s] = fits[s].*member;
      const double scatter = std::sqrt((values.array() - values.mean()).square().sum() / (count - 1));
      CHECK_THAT(values.mean(), within_abs(truth.*member, scatter));
      // A scatter as wide as the value would let any fit pass.
      if (member != &Parameters::omega_rate) CHECK(scatter < truth.*member / 2);
    }
  }
}

TEST_CASE("A record that the model cannot follow is fitted with a note, and a pulse is refused", "[linear]") {
  const Vector t = Vector::LinSpaced(1001, 0, 20);
  const Vector early = (12 * t).array().sin() * ((-3 * t).array().exp() + 0.08);
  const RezaeianFit fit = fit_rezaeian_der_kiureghian(early, 0.02);
  REQUIRE_FALSE(fit.notes.empty());
  CHECK_THAT(fit.notes.front(), contains("sooner than the model's envelope can"));
  CHECK_THAT(fit.parameters.omega_mid, within_rel(12, 0.05));
  CHECK_NOTHROW(RezaeianDerKiureghian(fit.parameters, TimeGrid({0.02, 20})));
  CHECK_THROWS_WITH(fit_rezaeian_der_kiureghian((0.3 * t).array().sin().matrix(), 0.02),
                    contains("fewer than three cycles"));
}

TEST_CASE("The codes' spectra and a table have their published values", "[linear]") {
  const DesignSpectrum eurocode = DesignSpectrum::eurocode_8({1, "B", 0.25, 0.1});
  for (const auto& [period, value] :
       {std::pair(0.1, 0.50825), {0.3, 0.61237}, {1.0, 0.30619}, {3.0, 0.068041}})
    CHECK_THAT(eurocode(period), within_rel(value, 2e-5));
  const DesignSpectrum asce = DesignSpectrum::asce_7({1, 0.6, 8});
  for (const auto& [period, value] : {std::pair(0.06, 0.7), {2.0, 0.3}, {10.0, 0.048}})
    CHECK_THAT(asce(period), within_rel(value, 1e-12));
  CHECK_THAT(DesignSpectrum::eurocode_8({2, "D", 1, 0.5})(2.4),
             within_rel(2.5 * 1.8 * 0.55 * 0.3 * 1.2 / (2.4 * 2.4), 1e-12));
  const DesignSpectrum corners = DesignSpectrum::tabulated({0, 0.12, 0.6, 8}, {0.4, 1, 1, 0.075});
  for (const double period : {0.06, 0.3, 2.0, 8.0})
    CHECK_THAT(corners(period), within_rel(asce(period), 1e-12));
  CHECK_THROWS_WITH(corners(9), contains("from 0 to 8"));
  CHECK_THROWS_WITH(DesignSpectrum::eurocode_8({1, "S1", 1}),
                    contains("ground is \"S1\", but must be A, B, C, D or E"));
  CHECK_THROWS_WITH(DesignSpectrum::tabulated({1, 0.5}, {1, 1}), contains("above the one before"));
}

TEST_CASE("Sampled motions leave out the measures that are not wanted", "[linear]") {
  const WhiteNoise load(two_sided_per_radian(1), TimeGrid({0.02, 2}));
  const SampledMotions all = sample_motions(load, {0.5}, {.samples = 3});
  const SampledMotions some =
      sample_motions(load, {0.5}, {.samples = 3, .measures = WantedMeasures::peak_velocity});
  const SampledMotions none = sample_motions(load, {0.5}, {.samples = 3, .measures = WantedMeasures::none});
  CHECK(none.spectra == all.spectra);
  CHECK(all.measures[2].arias_intensity > 0);
  CHECK(some.measures[2].peak_velocity == all.measures[2].peak_velocity);
  CHECK(some.measures[2].arias_intensity == 0);
  CHECK(none.measures[2].peak_velocity == 0);
}

TEST_CASE("Cacciola's spectrum has its check values", "[linear]") {
  const Spectrum spectrum = compatible_spectrum(ground_b(), 20, {1000, 100});
  CHECK_THAT(2 * spectrum(6.25), within_abs(0.021154, 1e-6));
  CHECK_THAT(0.2 * Vector::LinSpaced(1000, 0.05, 99.95).unaryExpr(spectrum).sum(), within_abs(0.81336, 1e-5));
}

TEST_CASE("Under an envelope Cacciola's spectrum falls short, and the fitted load does not",
          "[linear][slow]") {
  const TimeGrid time({0.01, 30});
  const DesignSpectrum target = ground_b();
  const Vector periods{{0.2, 0.5, 1, 2}};
  const Vector wanted = periods.unaryExpr(target);
  const AnyExcitation closed =
      modulated(Harmonics(compatible_spectrum(target, 20, {1000, 100}), time, {1000, 100}), envelope);
  const Vector short_of = sample_motions(closed, periods, {.samples = 4000}).spectrum().cwiseQuotient(wanted);
  CHECK((short_of - Vector{{0.90, 0.80, 0.81, 0.70}}).cwiseAbs().maxCoeff() < 0.025);
  const CompatibleLoad fitted = compatible_load(target, time, {envelope, FrequencyBands{1000, 100}});
  const Vector ratios =
      sample_motions(fitted.excitation, periods, {.samples = 8000}).spectrum().cwiseQuotient(wanted);
  CHECK((ratios.array() - 1).abs().maxCoeff() < 0.03);
}

TEST_CASE("Linear oscillators under a fitted load peak within 5% of the target from 0.1 to 4 s",
          "[linear][slow]") {
  struct Case {
    DesignSpectrum target;
    TimeGrid time;
    CompatibleOptions options;
  };
  const std::vector<Case> cases{
      {ground_b(), TimeGrid({0.01, 30}), {envelope}},
      {DesignSpectrum::eurocode_8({2, "D", 980}), TimeGrid({0.005, 12}), {AminAng({1, 6, 0.6})}},
      {DesignSpectrum::asce_7({1, 0.6}),
       TimeGrid({0.01, 25}),
       {GammaEnvelope({0.01, 2, 0.4}), FrequencyBands{500, 120}}},
      {DesignSpectrum::tabulated({0.01, 0.1, 0.2, 0.5, 1, 2, 5}, {0.4, 0.8, 0.95, 0.7, 0.4, 0.18, 0.05}),
       TimeGrid({0.01, 15}),
       {}}};
  for (const Case& one : cases) {
    const CompatibleLoad load = compatible_load(one.target, one.time, one.options);
    INFO(load);
    for (const double period : {0.1, 0.15, 0.3, 0.5, 0.8, 1.2, 2.0, 3.0, 4.0}) {
      INFO(period);
      CHECK_THAT(stepped_median(load.excitation, period, 2048), within_rel(one.target(period), 0.05));
    }
  }
}

TEST_CASE("A target that no load can fit is refused with its period", "[linear][slow]") {
  const DesignSpectrum notched = DesignSpectrum::tabulated({0.3, 0.45, 0.5, 0.55, 1}, {1, 1, 0.2, 1, 1});
  CHECK_THROWS_WITH(compatible_load(notched, TimeGrid({0.04, 8})),
                    contains("no random load has this response spectrum: at a period of 0."));
  CHECK_THROWS_WITH(compatible_load(notched, TimeGrid({0.25, 8})),
                    contains("between five time steps and half the duration"));
  CHECK_THROWS_WITH(compatible_load(notched, TimeGrid({0.04, 8}), {[](double) { return 0.0; }}),
                    contains("the envelope is 0"));
}

}  // namespace response_spectra_test
