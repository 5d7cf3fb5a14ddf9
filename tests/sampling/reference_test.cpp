// Figures from an independent solver, and the published one of Xian and Wang's six-storey frame.
#include <initializer_list>

#include "sampling/fixtures.hpp"
#include "telm/sampling/probability.hpp"

namespace sampling_reference_test {

using namespace sampling_fixtures;

struct Figure {
  double threshold;
  double probability;
  double cov;
};

void check_figures(const AnyResponse& response, std::initializer_list<Figure> at_the_end,
                   std::initializer_list<Figure> passages, Barrier barrier = Barrier::one_sided) {
  const auto check = [](const SampledProbability& result, const Figure& figure) {
    INFO("threshold " << figure.threshold << ": " << result);
    CHECK(result.converged());
    check_agrees(result, figure.probability, figure.cov, 0.03);
    CHECK(result.diverged == 0);
  };
  const SamplingOptions options{.barrier = barrier, .compare_with_telm = false};
  for (const Figure& figure : at_the_end) check(exceedance(response, figure.threshold, options), figure);
  for (const Figure& figure : passages) check(first_passage(response, figure.threshold, options), figure);
}

TEST_CASE("sampled probabilities of the Bouc-Wen oscillator", "[slow]") {
  check_figures(support::bouc_wen_oscillator(),
                {{0.3, 0.0979, 0.006},
                 {0.6, 0.00517, 0.007},
                 {0.9, 0.000103, 0.018},
                 {1.2, 1.208e-06, 0.005},
                 {1.5, 1.08e-08, 0.041}},
                {{0.3, 0.905, 0.001},
                 {0.6, 0.175, 0.004},
                 {0.9, 0.00592, 0.01},
                 {1.2, 8.42e-05, 0.019},
                 {1.5, 8.84e-07, 0.006}});
}

TEST_CASE("sampled probabilities of the drifting oscillator", "[slow]") {
  check_figures(support::drifting_oscillator(),
                {{0.05, 0.262, 0.003}, {0.1, 0.106, 0.005}, {0.15, 0.0335, 0.008}, {0.3, 0.000407, 0.025}},
                {{0.05, 0.685, 0.001}, {0.1, 0.331, 0.002}, {0.15, 0.122, 0.004}, {0.3, 0.00218, 0.011}});
}

TEST_CASE("sampled probabilities of the substation", "[slow]") {
  check_figures(support::substation(),
                {{-0.17, 3.63e-06, 0.021},
                 {-0.11, 0.000564, 0.015},
                 {-0.055, 0.0228, 0.01},
                 {0.055, 0.0364, 0.009},
                 {0.11, 0.000102, 0.017},
                 {0.17, 1.84e-08, 0.025}},
                {{-0.17, 0.000942, 0.016},
                 {-0.11, 0.107, 0.008},
                 {-0.055, 0.952, 0.002},
                 {0.055, 0.995, 0.001},
                 {0.11, 0.0259, 0.011},
                 {0.17, 6.29e-06, 0.02}});
}

TEST_CASE("sampled probabilities of the eccentric storey", "[slow]") {
  check_figures(support::eccentric_storey(), {{0.15, 0.133, 0.01}, {0.3, 0.0151, 0.033}},
                {{0.15, 0.888, 0.002}, {0.3, 0.263, 0.006}, {0.45, 0.0276, 0.012}, {0.75, 7.49e-05, 0.024}});
}

TEST_CASE("sampled probabilities of three storeys under modulated shaking", "[slow]") {
  check_figures(
      support::three_storey_modulated(), {{0.02, 0.0556, 0.013}},
      {{0.02, 0.734, 0.002}, {0.04, 0.0942, 0.01}, {0.06, 0.00436, 0.048}, {0.08, 0.000115, 0.021}});
}

TEST_CASE("sampled probabilities of the linear oscillator", "[slow]") {
  check_figures(support::linear_oscillator(), {},
                {{1.5, 0.0206, 0.013}, {2, 0.000124, 0.01}, {2.4, 6.24e-07, 0.009}}, Barrier::two_sided);
}

TEST_CASE("sampled probabilities of any drift of six storeys", "[slow]") {
  check_figures(support::six_storey_any_drift(), {}, {{0.015, 0.0014, 0.05}}, Barrier::two_sided);
}

TEST_CASE("rare first passage takes at most 25,000 histories on average", "[slow]") {
  for (const auto& [response, threshold] :
       {std::pair(support::bouc_wen_oscillator(), 1.5), std::pair(support::substation(), 0.17)}) {
    Index cost = 0;
    for (const std::uint64_t seed : {0, 1, 2}) {
      const SampledProbability result = first_passage(response, threshold, {.seed = seed});
      INFO(result);
      CHECK(result.converged());
      cost += result.cost;
    }
    CHECK(cost <= 3 * 25'000);
  }
}

}  // namespace sampling_reference_test
