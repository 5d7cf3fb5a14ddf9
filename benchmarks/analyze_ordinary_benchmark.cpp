// What the TELM analysis costs on the ordinary problems: the evaluations for the critical point, and the time
// of the whole analysis in plain samples of the same problem. Both sides run on one thread.
#include <algorithm>
#include <string>
#include <vector>

#include "../tests/analyze/ordinary.hpp"
#include "support/plain_samples.hpp"
#include "support/ratios.hpp"

namespace analyze_ordinary_benchmark {

const ratios::Suite suite("ordinary", [](ratios::Table& table) {
  std::vector<double> evaluations;
  for (const std::string& name : ordinary::names()) {
    const analyze::Problem problem = ordinary::problem(name);
    analyze::Progress progress(false);
    analyze::Result result;
    const ratios::Work analysis("telm", [&] { result = analyze::run(problem, {.threads = 1}, progress); });
    const double time = ratios::is_careful() ? ratios::seconds(analysis) : ratios::seconds_once(analysis);
    table.figure(name + ": the analysis, in samples", time / ratios::seconds_of_plain_sample(problem),
                 ratios::at_most(20'000));
    evaluations.push_back(result.threshold(0).number("critical/evaluations").value_or(1e9));
    table.count(name + ": evaluations", evaluations.back(), ratios::at_most(2000));
  }
  std::sort(evaluations.begin(), evaluations.end());
  const std::size_t count = evaluations.size();
  table.count("median of the evaluations", (evaluations[count / 2] + evaluations[(count - 1) / 2]) / 2,
              ratios::at_most(300));
});

}  // namespace analyze_ordinary_benchmark
