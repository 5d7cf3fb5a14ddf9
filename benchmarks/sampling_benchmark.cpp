// Samples a second on the Bouc-Wen oscillator, against Boost.Odeint. Both sides draw their own normals, take
// the same steps, and count the samples that pass 0.6.
#include <stdexcept>

#include "support/cases.hpp"
#include "support/odeint_samples.hpp"
#include "support/ratios.hpp"
#include "telm/sampling/probability.hpp"

namespace sampling_benchmark {

using namespace telm;

constexpr double threshold = 0.6;

double by_telm(const AnyResponse& response, Index samples, int threads) {
  const SampledProbability found = first_passage(response, threshold,
                                                 {.cov = 1e-6,
                                                  .max_samples = samples,
                                                  .method = SamplingMethod::monte_carlo,
                                                  .compare_with_telm = false,
                                                  .executor = Threads(threads)});
  if (found.samples != samples) throw std::runtime_error("telm did not run all the samples");
  return found.probability;
}

const ratios::Suite suite("sampling", [](ratios::Table& table) {
  const AnyResponse response = support::bouc_wen_oscillator();
  odeint_samples::compare(
      table, "Bouc-Wen", 4096,
      [](Index samples) { return odeint_samples::bouc_wen_oscillator(threshold, samples); },
      [&](Index samples) { return by_telm(response, samples, 1); }, odeint_samples::target());

  const auto on = [&](int threads) {
    return ratios::Work(
        "threads", [&response, threads] { return by_telm(response, 65'536, threads); }, ratios::Clock::wall);
  };
  table.time_ratio("samples a second, two threads / one", on(1), on(2), ratios::at_least(1.8));
});

}  // namespace sampling_benchmark
