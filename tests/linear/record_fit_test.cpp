// A load that is fitted to a record has that record's response spectrum and duration.
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/records.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/io/read_record.hpp"
#include "telm/linear/rezaeian_fit.hpp"

namespace record_fit_test {

using namespace telm;
using support::contains;
using support::within_rel;

/// The ratios of a fitted load's medians to the record's own values.
struct Likeness {
  double lowest = 0;   ///< Of the spectrum, over the worst octave from 0.1 to 10 s.
  double highest = 0;  ///< The same on the other side.
  double duration = 0;
  double arias_intensity = 0;
};

/// Compares with the record's raw spectrum, at other periods and on other samples than those of the fit.
Likeness likeness(const Vector& a, double step, const RezaeianDerKiureghian::Parameters& parameters) {
  constexpr Index octave = 9;
  const Vector periods = log_spaced_periods(0.1, 10, 61);
  const IntensityMeasures own = intensity_measures(a, step);
  const double duration =
      std::max(step * static_cast<double>(a.size()), parameters.mid_time + parameters.significant_duration);
  const RezaeianDerKiureghian load(parameters, TimeGrid::from_steps(0.01, std::llround(duration / 0.01)));
  const SampledMotions motions = sample_motions(load, periods, {.samples = 256, .seed = 7});
  const Vector gap = motions.spectrum().cwiseQuotient(spectral_accelerations(a, step, periods)).array().log();
  Vector octaves(gap.size() - octave + 1);
  for (Index j = 0; j < octaves.size(); ++j) octaves[j] = std::exp(gap.segment(j, octave).mean());
  return {octaves.minCoeff(), octaves.maxCoeff(),
          motions.fractile().significant_duration / own.significant_duration,
          motions.fractile().arias_intensity / own.arias_intensity};
}

void check_spectrum(const Likeness& found) {
  CHECK(found.lowest > 1 / 1.2);
  CHECK(found.highest < 1.2);
}

Likeness check_default_fit(const Vector& a, double step) {
  const Likeness found = likeness(a, step, fit_rezaeian_der_kiureghian(a, step).parameters);
  check_spectrum(found);
  CHECK_THAT(found.duration, within_rel(1, 0.2));
  return found;
}

/// One sample of a motion that is not of the fitted model's kind.
Vector made_up(const Filter& filter, const AminAng::Parameters& envelope, const TimeGrid& time) {
  const AnyExcitation noise = WhiteNoise(two_sided_per_radian(0.02), time);
  const AnyExcitation load = filtered(AnyExcitation(modulated(noise, AminAng(envelope))), filter);
  return load_history(load, RandomStream(0).normals(0, load.variables())).col(0);
}

Filter firm_ground() { return Filter::clough_penzien({18, 0.5, 1.2, 0.7}); }

/// It is as smooth from sample to sample as a processed record.
Vector ordinary_motion() {
  return made_up(firm_ground().then(Filter::rational({1600}, {1, 56, 1600})), {2, 8, 0.4},
                 TimeGrid({0.01, 25}));
}

TEST_CASE("A load fitted to a made-up record has its spectrum and its duration", "[linear][slow]") {
  SECTION("an ordinary one") { check_default_fit(ordinary_motion(), 0.01); }
  SECTION("with a pulse of 3 s in its velocity") {
    const Eigen::ArrayXd phase = 2 * detail::pi / 3 * (Eigen::ArrayXd::LinSpaced(2501, 0, 25) - 6);
    const Vector pulse = 2 * (phase.square() / 2 - 3.0 / 2) * phase * (-phase.square() / 4).exp();
    check_default_fit(ordinary_motion() + pulse, 0.01);
  }
  SECTION("a short one on rock, at a fine step") {
    check_default_fit(made_up(Filter::clough_penzien({45, 0.4, 6, 0.9}), {0.3, 1.5, 2}, TimeGrid({0.005, 6})),
                      0.005);
  }
  SECTION("a long one on a lake bed that rings at 2 s, at a coarse step") {
    const Filter lake_bed = Filter::clough_penzien({3.1, 0.08, 1, 0.9}).then(Filter::rational({12}, {1, 12}));
    check_default_fit(made_up(lake_bed, {20, 60, 0.06}, TimeGrid({0.02, 120})), 0.02);
  }
}

TEST_CASE("Parameters that are given to the fit are kept, and so is the spectrum", "[linear][slow]") {
  const Vector a = ordinary_motion();
  const RezaeianFit fit = fit_rezaeian_der_kiureghian(
      a, 0.01,
      {.zeta = 0.2, .significant_duration = 20, .mid_time = 14, .omega_rate = 0, .omega_high_pass = 0});
  const RezaeianDerKiureghian::Parameters& p = fit.parameters;
  CHECK((p.zeta == 0.2 && p.mid_time == 14 && p.omega_rate == 0 && p.omega_high_pass == 0));
  const Likeness found = likeness(a, 0.01, p);
  check_spectrum(found);
  CHECK_THAT(found.duration * intensity_measures(a, 0.01).significant_duration, within_rel(20, 0.1));
  CHECK_THROWS_WITH(fit_rezaeian_der_kiureghian(a, 0.01, {.mid_time = -1}), contains("mid_time is -1"));
  CHECK_THROWS_WITH(fit_rezaeian_der_kiureghian(a, 0.01, {.zeta = 5}), contains("zeta is 5"));
}

TEST_CASE("A fitted load is the same in other units, step by step, and in its transpose", "[linear][slow]") {
  const Vector a = ordinary_motion();
  const TimeGrid time({0.02, 10});
  const RezaeianDerKiureghian load(fit_rezaeian_der_kiureghian(a, 0.01).parameters, time);
  const RezaeianFit in_mm = fit_rezaeian_der_kiureghian(1000 * a, 0.01, {.gravity = 9806.65});
  const Vector u = RandomStream(1).normals(0, load.variables());
  const Matrix f = load_history(load, u);
  CHECK((load_history(RezaeianDerKiureghian(in_mm.parameters, time), u) / 1000 - f).norm() < 0.01 * f.norm());

  Vector back(u.size());
  load.apply_transpose(f, back);
  CHECK_THAT(back.dot(u), within_rel(f.squaredNorm(), 1e-9));

  const StepForm form = load.step_form().value();
  Matrix state = Matrix::Zero(1, form.states);
  Matrix stepped(1, time.points());
  form.advance(0, Matrix::Zero(1, 1), state, stepped.leftCols(1));
  form.advance(1, u.transpose(), state, stepped.rightCols(time.steps()));
  CHECK((stepped.transpose() - f).norm() < 1e-4 * f.norm());
}

Likeness check_file(const std::string& path, const RecordOptions& options = {}) {
  INFO(path);
  const Record record = read_record(path, options);
  return check_default_fit(record.values(), record.step());
}

TEST_CASE("A load fitted to a real record has its spectrum and its duration", "[linear][records][slow]") {
  for (const char* const name : {"RSN6_IMPVALL.I_I-ELC180-hor1.AT2", "RSN175_IMPVALL.H_H-E12140.AT2",
                                 "HL.DLFA..HNE.D.20190728.160908.C.ACC.ASC"}) {
    if (const auto path = support::record_path(name)) check_file(*path);
  }
  // Duzce and Arcelik in the Kocaeli earthquake are rich in long periods, and Friuli is short.
  for (const std::string name : {"120812", "120822", "121711"}) {
    if (const auto path = support::path_beside_records("far-field/" + name + ".txt"))
      check_file(*path, {.units = "g"});
  }
}

TEST_CASE("Loads fitted to all the far-field records of FEMA P-695 have their spectra",
          "[.full][record_fit]") {
  const std::optional<std::string> folder = support::path_beside_records("far-field");
  if (!folder) return;
  std::vector<Likeness> all;
  for (const std::filesystem::directory_entry& file : std::filesystem::directory_iterator(*folder)) {
    if (file.path().extension() == ".txt") all.push_back(check_file(file.path().string(), {.units = "g"}));
  }
  REQUIRE(all.size() == 44);
  for (const auto& [name, member] : {std::pair("lowest octave", &Likeness::lowest),
                                     {"highest octave", &Likeness::highest},
                                     {"duration", &Likeness::duration},
                                     {"Arias intensity", &Likeness::arias_intensity}}) {
    std::ranges::sort(all, {}, member);
    std::cout << name << ": from " << all.front().*member << " to " << all.back().*member << ", median "
              << all[all.size() / 2].*member << '\n';
  }
}

}  // namespace record_fit_test
