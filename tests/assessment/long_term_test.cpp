// Long-term extremes against Rice's formula, and fatigue against published counts and formulas.
#include <cmath>
#include <map>
#include <vector>

#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/assessment/fatigue.hpp"
#include "telm/assessment/gaussian_long_term.hpp"
#include "telm/assessment/long_term.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"

namespace long_term_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;

const SnCurve one_slope({.exponent = 3, .constant = 1e12});

SpectralMoments moments_of(const std::function<double(double)>& two_sided, double to) {
  constexpr int bands = 20'000;
  SpectralMoments moments{.fourth = 0};
  for (int k = 0; k < bands; ++k) {
    const double omega = (k + 0.5) * to / bands;
    const double part = 2 * two_sided(omega) * to / bands;
    moments = {moments.zeroth + part, moments.first + part * omega, moments.second + part * omega * omega,
               moments.fourth + part * std::pow(omega, 4)};
  }
  return moments;
}

/// An oscillator of 1 rad/s and 25% damping under filtered noise, in four states, and the same by its
/// spectrum.
struct Site {
  std::vector<LoadState> states;
  std::vector<GaussianLoadState> gaussian;

  explicit Site(double step = 0.1) {
    for (const auto& [share, level, omega] :
         {std::array{0.7, 0.01, 2.0}, {0.28, 0.05, 1.5}, {0.0199, 0.09, 1.2}, {1e-4, 0.13, 0.9}}) {
      const Filter filter = Filter::kanai_tajimi({omega, 0.5});
      const AnyExcitation load =
          filtered(WhiteNoise(two_sided_per_radian(level), TimeGrid({step, 150})), filter);
      states.push_back(
          {share, support::linear_response({.mass = 1, .damping = 0.5, .stiffness = 1}, applied_load(load))});
      const Spectrum spectrum = Spectrum::filtered(two_sided_per_radian(level), filter);
      gaussian.push_back(
          {share,
           moments_of([&](double w) { return spectrum(w) / (std::pow(1 - w * w, 2) + w * w / 4); }, 30)});
    }
  }
};

TEST_CASE("Rice's formula over sea states has its check values", "[assessment]") {
  std::vector<GaussianLoadState> states;
  for (const auto& [height, period, share] :
       {std::array{2.0, 6.0, 0.7}, {5.0, 8.0, 0.28}, {9.0, 11.0, 0.02}}) {
    const double variance = height * height / 16;
    states.push_back(
        {share, {.zeroth = variance, .second = variance * std::pow(2 * detail::pi / period, 2)}});
  }
  CHECK_THAT(annual_crossings(states, 10), within_abs(2.9472, 1e-4));
  CHECK_THAT(return_value(states, 100), within_abs(12.553, 1e-3));
  states.pop_back();
  CHECK_THROWS_WITH(annual_crossings(states, 10),
                    contains("the shares of time sum to 0.98, but must sum to 1"));
}

TEST_CASE("The long-term extremes of a linear system are Rice's", "[assessment][slow]") {
  const Site site;
  const double level = return_value(site.gaussian, 10);
  const LongTermExtremes found = long_term_extremes(
      site.states,
      {.return_periods = {100}, .thresholds = {level, -level}, .method = LongTermMethod::sampling});
  INFO(found);
  // Clumps and the time step lower the rate by some percent, which is a few thousandths of the level.
  CHECK(found.return_values[0].converged());
  CHECK_THAT(found.return_values[0].value, within_rel(return_value(site.gaussian, 100), 0.005));
  for (const LongTermRate& rate : found.rates) {
    CHECK(rate.converged());
    CHECK_THAT(rate.annual_rate, within_abs(0.1, 0.1 * (3.5 * rate.cov + 0.04)));
    for (std::size_t j = 0; j < site.gaussian.size(); ++j) {
      const GaussianLoadState& state = site.gaussian[j];
      CHECK_THAT(rate.shares[j],
                 within_abs(state.share * crossing_rate(state.moments, level) * seconds_a_year / 0.1, 0.06));
    }
  }
}

TEST_CASE("By default a linear system takes Rice's formula, and needs no sample", "[assessment]") {
  Site site;
  for (LoadState& state : site.states) state.response = support::continuous(state.response);
  const double level = return_value(site.gaussian, 10);
  const LongTermExtremes found =
      long_term_extremes(site.states, {.return_periods = {100}, .thresholds = {level, -level}});
  CHECK(found.cost == 0);
  CHECK(found.return_values[0].by_rice);
  CHECK_THAT(found.return_values[0].value, within_rel(return_value(site.gaussian, 100), 1e-3));
  for (const LongTermRate& rate : found.rates) CHECK_THAT(rate.annual_rate, within_rel(0.1, 0.03));
}

TEST_CASE("A threshold that nearly every history passes still has its rate", "[assessment]") {
  Site site(0.25);
  site.states = {{1, site.states[2].response}};
  const double level = 2.2 * site.gaussian[2].moments.deviation();
  const LongTermRate found =
      long_term_extremes(site.states,
                         {.return_periods = {}, .thresholds = {level}, .method = LongTermMethod::sampling})
          .rates.at(0);
  const double rice = crossing_rate(site.gaussian[2].moments, level) * seconds_a_year;
  CHECK(found.converged());
  // So low a level is crossed in clumps, each of which counts once.
  CHECK(found.annual_rate > 0.7 * rice);
  CHECK(found.annual_rate < 1.1 * rice);
}

TEST_CASE("Shares of time are checked with a message that names no function", "[assessment]") {
  CHECK_NOTHROW(check_shares({0.333, 0.333, 0.333}));
  CHECK_THROWS_AS(check_shares({0.5, std::nan("")}), InvalidArgument);
  CHECK_THROWS_WITH(check_shares(Vector()), "the number of states is 0, but must be at least 1");
  CHECK_THROWS_WITH(check_shares({1.5, -0.5}), "a share of time is -0.5, but must be finite and at least 0");
  CHECK_THROWS_WITH(check_shares({0.7, 0.2}),
                    "the shares of time sum to 0.9, but must sum to 1: add a state for the rest of the time");
}

TEST_CASE("States are refused if their shares or their loads do not make a long term", "[assessment]") {
  std::vector<LoadState> states = Site(0.5).states;
  for (LoadState& state : states) state.share *= 100;
  CHECK_THROWS_WITH(long_term_extremes(states),
                    contains("sum to 100, but must sum to 1: 5% is written 0.05"));
  const AnyResponse& first = states[0].response;
  const std::vector<LoadState> quake{
      {1, first.with_excitation(modulated(first.excitation(), AminAng({1, 2, 1})))}};
  CHECK_THROWS_WITH(sampled_fatigue(quake, one_slope),
                    contains("must be stationary after the settling time of 30"));
  CHECK_FALSE(sampled_fatigue(quake[0].response, one_slope).steady);
  const AnyResponse ramped = first.with_excitation(modulated(first.excitation(), AminAng({10, 150, 0})));
  CHECK_THAT(sampled_fatigue(ramped, one_slope).quantities[0].rate,
             within_rel(sampled_fatigue(first, one_slope).quantities[0].rate, 1e-2));
}

TEST_CASE("Rainflow counts the sequence of ASTM E1049", "[assessment]") {
  for (const Vector& history : {Vector{{-2, 1, -3, 5, -1, 3, -4, 4, -2}},
                                Vector{{-2, -2, 0, 1, 1, -3, 0, 4, 5, -1, 3, 0, -4, 4, -2, -2}}}) {
    std::map<double, double> counts;
    for (const Cycle& cycle : rainflow(history)) counts[cycle.range] += cycle.count;
    CHECK(counts == std::map<double, double>{{3, 0.5}, {4, 1.5}, {6, 0.5}, {8, 1}, {9, 0.5}});
    CHECK_THAT(miner_damage(rainflow(history), SnCurve({3, 1})), within_rel(1094, 1e-12));
  }
  CHECK(rainflow({1, 1, 1}).empty());
}

TEST_CASE("Rainflow cycles cover the whole path of any history", "[assessment]") {
  for (std::uint64_t sample = 0; sample < 50; ++sample) {
    const Vector x = (3 * RandomStream(1).normals(sample, 60)).array().round();
    double path = 0;
    double widest = 0;
    for (const Cycle& cycle : rainflow(x)) {
      path += 2 * cycle.count * cycle.range;
      widest = std::max(widest, cycle.range);
    }
    CHECK(path == (x.tail(59) - x.head(59)).cwiseAbs().sum());
    CHECK(widest == x.maxCoeff() - x.minCoeff());
  }
}

double two_bands(double hertz) { return hertz > 1 && hertz < 2 ? 100 : hertz > 8 && hertz < 10 ? 10 : 0; }

TEST_CASE("The spectral formulas have FLife's values, and a knee's by quadrature", "[assessment]") {
  const SpectralMoments moments =
      moments_of(Spectrum(two_bands, SpectralConvention::one_sided_per_hertz), 20 * detail::pi);
  CHECK_THAT(narrow_band_damage(moments, one_slope), within_rel(1.5567e-7, 1e-4));
  CHECK_THAT(dirlik_damage(moments, one_slope), within_rel(9.9986e-8, 1e-4));
  for (const double width : {0.0, 1e-4, 1e-2}) {
    const SpectralMoments narrow{1, 1, 1 + width * width, 1 + 6 * width * width + 3 * std::pow(width, 4)};
    CHECK_THAT(dirlik_damage(narrow, one_slope), within_rel(narrow_band_damage(narrow, one_slope), 1e-3));
  }
  const SnCurve knee({.exponent = 3, .constant = 1e12, .knee_cycles = 1e7, .exponent_after_knee = 5});
  CHECK_THAT(knee.damage(std::cbrt(1e5) / 2), within_rel(1 / 32e7, 1e-12));
  double mean = 0;
  for (int k = 0; k < 40'000; ++k)
    mean += knee.damage((k + 0.5) / 100) *
            (std::exp(-std::pow(k / 3000.0, 2)) - std::exp(-std::pow((k + 1) / 3000.0, 2)));
  CHECK_THAT(knee.mean_damage(30, 2), within_rel(mean, 1e-6));
}

TEST_CASE("Counted on two bands, the damage is the published count", "[assessment][slow]") {
  // The stress is the load itself: the force in a very stiff spring.
  const AnyExcitation load = Harmonics(Spectrum(two_bands, SpectralConvention::one_sided_per_hertz),
                                       TimeGrid({0.002, 50}), {500, 20 * detail::pi});
  const AnyResponse bar =
      support::linear_response({.mass = 1e-8, .damping = 1e-3, .stiffness = 1}, applied_load(load));
  const SampledFatigue found =
      sampled_fatigue(bar, one_slope, {.settling_time = 1, .sampling = {.cov = 0.01}});
  INFO(found);
  CHECK(found.notes.empty());
  CHECK_THAT(found.quantities[0].rate, within_rel(1.07e-7, 0.035));
  CHECK_THAT(found.quantities[0].narrow_band.value(), within_rel(1.5567e-7, 0.04));
  CHECK_THAT(found.quantities[0].dirlik.value(), within_rel(9.9986e-8, 0.04));
}

TEST_CASE("Fatigue over states is the sum of their shares, in any unit of stress", "[assessment]") {
  const Site site(0.2);
  const FatigueDamage found = sampled_fatigue(site.states, one_slope, {.stress = 50}).quantities.at(0);
  double dirlik = 0;
  for (const GaussianLoadState& state : site.gaussian)
    dirlik += 125e3 * state.share * dirlik_damage(state.moments, one_slope);
  CHECK_THAT(found.dirlik.value(), within_rel(dirlik, 0.15));
  CHECK_THAT(found.rate, within_rel(dirlik, 3.5 * found.cov + 0.1));
  CHECK(found.rate < found.narrow_band.value() * (1 + 3.5 * found.cov));
  CHECK_THAT(sampled_fatigue(site.states, SnCurve({3, 1e30}), {.stress = 5e7}).quantities[0].life(),
             within_rel(found.life(), 1e-9));
  std::vector<LoadState> coarse = Site(1).states;
  for (LoadState& state : coarse) state.response = support::continuous(state.response);
  CHECK_THAT(sampled_fatigue(coarse, one_slope, {.stress = 50}).quantities[0].rate,
             within_rel(dirlik, 3.5 * found.cov + 0.1));
}

}  // namespace long_term_test
