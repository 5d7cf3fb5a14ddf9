// What the TELM analysis costs on the ordinary problems: the evaluations for the critical point, and the time
// of the whole analysis in plain samples of the same problem. Both sides run on one thread.
#include <algorithm>
#include <string>
#include <telm/sampling/probability.hpp>
#include <vector>

#include "../tests/analyze/ordinary.hpp"
#include "problem/analyses/random_response.hpp"
#include "support/ratios.hpp"

namespace analyze_ordinary_benchmark {

constexpr telm::Index samples = 1024;

/// No sample is expected to fail, so all are run. Returns how many were.
telm::Index plain_samples(const analyze::Problem& problem) {
  const telm::SamplingOptions options{.cov = 1e-3,
                                      .max_samples = samples,
                                      .method = telm::SamplingMethod::monte_carlo,
                                      .barrier = problem.settings.barrier,
                                      .compare_with_telm = false,
                                      .executor = telm::Threads(1)};
  const double threshold = problem.thresholds.front();
  return problem.has_random_structure()
             ? telm::first_passage(analyze::random_response(problem), threshold, options).cost
             : telm::first_passage(analyze::response_at(problem, {}), threshold, options).cost;
}

const ratios::Suite suite("ordinary", [](ratios::Table& table) {
  std::vector<double> evaluations;
  for (const std::string& name : ordinary::names()) {
    const analyze::Problem problem = ordinary::problem(name);
    analyze::Progress progress(false);
    analyze::Result result;
    table.time_ratio(name + ": the analysis, in samples",
                     {"telm", [&] { result = analyze::run(problem, {.threads = 1}, progress); }},
                     {"samples", [&] { return plain_samples(problem); }}, ratios::at_most(20'000),
                     static_cast<double>(plain_samples(problem)));
    evaluations.push_back(result.threshold(0).number("critical/evaluations").value_or(1e9));
    table.count(name + ": evaluations", evaluations.back(), ratios::at_most(2000));
  }
  std::sort(evaluations.begin(), evaluations.end());
  const std::size_t count = evaluations.size();
  table.count("median of the evaluations", (evaluations[count / 2] + evaluations[(count - 1) / 2]) / 2,
              ratios::at_most(300));
});

}  // namespace analyze_ordinary_benchmark
