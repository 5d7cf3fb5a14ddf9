#include "telm/tels/analysis.hpp"

#include <sstream>

#include "linear/exact_oscillator.hpp"
#include "support/cases.hpp"
#include "support/catch.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/modulated.hpp"

namespace tail_analysis_test {

using namespace telm;
using support::contains;
using support::within_rel;

const TailStatistics& statistics(const TailAnalysis& analysis, std::size_t k) {
  INFO(analysis);
  REQUIRE(analysis.thresholds.at(k).converged());
  return *analysis.thresholds[k].statistics;
}

std::string printed(const TailAnalysis& analysis) {
  std::ostringstream text;
  text << analysis;
  return text.str();
}

TailAnalysis check_betas(const AnyResponse& response, const std::vector<double>& thresholds,
                         const std::vector<double>& betas) {
  TailAnalysis analysis = tail_analysis(response, thresholds, {.first_passage = false});
  for (std::size_t k = 0; k < thresholds.size(); ++k)
    CHECK_THAT(statistics(analysis, k).beta, within_rel(betas[k], 0.01));
  return analysis;
}

TEST_CASE("The eccentric storey has the reference betas, by pulses and by harmonics", "[slow]") {
  const AnyResponse pulses = support::eccentric_storey();
  const std::vector<double> thresholds{0.15, 0.3, 0.45, 0.75};
  const TailAnalysis analysis = check_betas(pulses, thresholds, {1.0569, 2.1209, 2.972, 4.3758});
  CHECK_THAT(printed(analysis), contains("At 0.15: the impulse response has not decayed"));
  std::vector<double> betas;
  for (std::size_t k = 0; k < thresholds.size(); ++k) betas.push_back(statistics(analysis, k).beta);
  const AnyExcitation one = Harmonics(Spectrum::white(two_sided_per_radian(1)), pulses.time(),
                                      {.count = 100, .cutoff = 20 * detail::pi});
  check_betas(pulses.with_excitation(independent(std::vector(2, one))), thresholds, betas);
}

TEST_CASE("The modulated building has the reference betas, and no stationary figures", "[slow]") {
  const TailAnalysis analysis = check_betas(support::three_storey_modulated(), {0.02, 0.04, 0.06, 0.08},
                                            {1.6159, 3.0177, 4.0666, 5.0097});
  CHECK_FALSE(statistics(analysis, 0).stationary);
}

TEST_CASE("The stiff oscillator has the reference betas, and the crossing rates of Yi's code", "[slow]") {
  const TailAnalysis analysis =
      check_betas(support::clough_penzien_harmonics(), {0.0025, 0.005, 0.01, 0.015, 0.02},
                  {0.6888, 1.7221, 3.1212, 4.1058, 4.9335});
  const std::vector<double> rates{2.9295, 0.74285, 2.2412e-2, 5.5834e-4, 1.3114e-5};
  for (std::size_t k = 0; k < rates.size(); ++k) {
    CHECK(std::abs(statistics(analysis, k).stationary.value().crossing_rate / rates[k] - 1) < 0.12);
  }
}

TEST_CASE("The linear oscillator has the reference first passage between two barriers", "[slow]") {
  const std::vector<double> thresholds{1.5, 2, 2.4};
  const std::vector<double> betas{3.7235, 4.9647, 5.9576};
  const std::vector<double> passages{0.0206, 1.24e-4, 6.24e-7};
  const TailAnalysis analysis =
      tail_analysis(support::linear_oscillator(), thresholds,
                    {.barrier = Barrier::two_sided, .sampling = {.cov = 0.1, .max_samples = 400}});
  const support::ExactOscillator exact{.omega = 7.85, .zeta = 0.02};
  const double second = exact.variance() * 7.85 * 7.85;
  const SpectralMoments moments{
      exact.variance(), std::sqrt(exact.variance() * second * (1 - std::pow(exact.bandwidth(), 2))), second};
  for (std::size_t k = 0; k < 3; ++k) {
    const TailStatistics& tail = statistics(analysis, k);
    CHECK_THAT(tail.beta, within_rel(betas[k], 1e-4));
    CHECK(tail.first_passage.value().reached_cov);
    CHECK_THAT(tail.first_passage->probability, within_rel(passages[k], 3 * tail.first_passage->cov));
    CHECK_THAT(tail.stationary.value().crossing_rate,
               within_rel(crossing_rate(moments, thresholds[k]), 0.02));
    CHECK_THAT(
        tail.stationary->first_passage.vanmarcke,
        within_rel(stationary_first_passage(moments, {-thresholds[k], thresholds[k]}, 30).vanmarcke, 0.03));
  }
}

TEST_CASE("Each side of an asymmetric structure has its own TELS", "[slow]") {
  const AnyResponse response = support::substation();
  const TailAnalysis each = tail_analysis(response, {0.17, -0.17});
  const TailAnalysis both = tail_analysis(response, {0.17}, {.barrier = Barrier::two_sided});
  const TailStatistics& up = statistics(each, 0);
  const TailStatistics& down = statistics(each, 1);
  const TailStatistics& either = statistics(both, 0);
  CHECK_THAT(either.beta, within_rel(5.169, 0.005));
  CHECK_THAT(either.exceedance, within_rel(up.exceedance, 1e-4));
  CHECK_THAT(either.stationary->crossing_rate, within_rel(up.stationary->crossing_rate, 1e-4));
  CHECK_THAT(either.stationary->first_passage.bolotin,
             within_rel(up.stationary->first_passage.bolotin + down.stationary->first_passage.bolotin, 1e-4));
  CHECK(down.first_passage->probability > 50 * up.first_passage->probability);
  CHECK_THAT(either.first_passage->probability,
             within_rel(down.first_passage->probability, 3 * std::hypot(0.03, 0.03)));
  const TailEquivalentSystem& tels = each.thresholds[0].systems[0];
  CHECK(tels.stationary_first_passage(12).vanmarcke == up.stationary->first_passage.vanmarcke);
  CHECK_THROWS_WITH(stationary_first_passage({tels, tels}, 12), contains("two thresholds of one sign"));
}

TEST_CASE("Of several quantities the lowest beta governs, and any may fail") {
  // Two like oscillators under independent noises; the second is watched through a slightly larger weight.
  const AnyExcitation noises = independent(std::vector(2, support::white_noise(support::time_grid(0.02, 5))));
  const AnyResponse response =
      support::linear_response({.mass = {1, 1}, .damping = 2, .stiffness = 40},
                               loading(noises, {Action::load({1, 0}), Action::load({0, 1})}),
                               {displacement({1, 0}), displacement({0, 1.02})});
  const TailAnalysis any = tail_analysis(response, {0.7});
  const TailStatistics first =
      statistics(tail_analysis(response.with_quantities({displacement({1, 0})}), {0.7}), 0);
  const TailStatistics second =
      statistics(tail_analysis(response.with_quantities({displacement({0, 1.02})}), {0.7}), 0);
  const TailStatistics& tail = statistics(any, 0);
  const auto either = [](double p, double q) { return p + q - p * q; };
  CHECK(any.thresholds[0].points[0].probe.quantity == 1);
  CHECK_THAT(tail.beta, within_rel(second.beta, 1e-9));
  CHECK_THAT(tail.stationary->crossing_rate, within_rel(second.stationary->crossing_rate, 1e-9));
  CHECK_THAT(tail.exceedance, within_rel(either(first.exceedance, second.exceedance), 1e-3));
  CHECK_THAT(tail.first_passage->probability,
             within_rel(either(first.first_passage->probability, second.first_passage->probability), 0.12));
  CHECK_THAT(
      tail.stationary->first_passage.poisson,
      within_rel(either(first.stationary->first_passage.poisson, second.stationary->first_passage.poisson),
                 1e-9));
}

TEST_CASE("The analysis does not depend on the unit of length or on the threads", "[slow]") {
  const TailStatistics metres =
      statistics(tail_analysis(support::substation(), {-0.11, 0.11}, {.search = {.threads = 1}}), 1);
  const TailStatistics millimetres =
      statistics(tail_analysis(support::substation(1000), {-110, 110}, {.search = {.threads = 2}}), 1);
  CHECK_THAT(millimetres.pdf * 1000, within_rel(metres.pdf, 1e-4));
  CHECK_THAT(millimetres.stationary->crossing_rate, within_rel(metres.stationary->crossing_rate, 1e-4));
  CHECK_THAT(millimetres.first_passage->probability, within_rel(metres.first_passage->probability, 1e-3));
}

TEST_CASE("A threshold without a design point has a message, and the others are still answered") {
  const TailAnalysis analysis =
      tail_analysis(support::bouc_wen_oscillator(), {1e40, 0.3, 0}, {.barrier = Barrier::two_sided});
  CHECK_FALSE(analysis.converged());
  CHECK_FALSE(analysis.thresholds[0].statistics);
  CHECK_THAT(printed(analysis), contains("At 1e+40: no answer: "));
  CHECK_THAT(printed(analysis), contains("1.2019"));
  CHECK(statistics(analysis, 2).exceedance == 0.5);
  CHECK(statistics(analysis, 2).first_passage->probability == 1);
  CHECK(statistics(analysis, 2).stationary->first_passage.poisson == 1);
  CHECK_THROWS_AS(tail_analysis(support::bouc_wen_oscillator(), {}), InvalidArgument);
  CHECK_THROWS_AS(tail_analysis(support::bouc_wen_oscillator(), {0.3, NAN}), InvalidArgument);
  CHECK_THROWS_AS(tail_analysis(support::bouc_wen_oscillator(), {0.3}, {.sampling = {.cov = -1}}),
                  InvalidArgument);
}

TEST_CASE("A system that is found after the shaking has died down is doubted") {
  const AnyExcitation burst =
      modulated(support::white_noise(support::time_grid(0.02, 6)), [](double t) { return std::exp(-t); });
  const AnyResponse response =
      support::linear_response({.mass = 1, .damping = 1, .stiffness = 40}, ground_motion(burst));
  CHECK_THAT(printed(tail_analysis(response, {0.4})), contains("far from the strongest response"));
  CHECK_THAT(printed(tail_analysis(response, {0.4}, {.search = {.probe = {.point = 40}}})),
             !contains("far from the strongest response"));
}

}  // namespace tail_analysis_test
