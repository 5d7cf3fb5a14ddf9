// What the TELM analysis costs on the ordinary problems: the evaluations for the critical point, and the time
// of the whole analysis in plain samples of the same problem. Both sides run on one thread. The analysis is
// then timed on two.
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "../tests/analyze/ordinary.hpp"
#include "problem/analyses/telm.hpp"
#include "problem/run/run.hpp"
#include "support/plain_samples.hpp"
#include "support/ratios.hpp"

namespace analyze_ordinary_benchmark {

/// Returns the cost of the search for the first threshold's critical point. If the analysis stopped before
/// that search ended, it returns a number that misses every target.
double critical_evaluations(const analyze::Results& results) {
  const auto* const findings = results.find<analyze::TelmFindings>();
  if (findings == nullptr || findings->thresholds.empty()) return 1e9;
  const std::optional<telm::CriticalAnalysis>& critical = findings->thresholds.front().critical;
  return critical ? static_cast<double>(critical->point.evaluations) : 1e9;
}

const ratios::Suite suite("ordinary", [](ratios::Table& table) {
  double log_cost = 0;
  double log_speedup = 0;
  const std::vector<std::string> names = ordinary::names();
  for (const std::string& name : names) {
    const analyze::Problem problem = ordinary::problem(name);
    analyze::Progress progress(false);
    analyze::Results results;
    const auto seconds_on = [&](int threads) {
      const ratios::Work analysis(
          "telm", [&] { results = analyze::run(problem, {.threads = threads}, progress); },
          ratios::Clock::wall);
      return ratios::is_careful() ? ratios::seconds(analysis) : ratios::seconds_once(analysis);
    };
    const double time = seconds_on(1);
    const double cost = time / ratios::seconds_of_plain_sample(problem);
    table.figure(name + ": the analysis, in samples", cost, ratios::at_most(20'000));
    // This is the search's own budget, with room for the climbs that are running and for convergence.
    table.count(name + ": evaluations", critical_evaluations(results), ratios::at_most(8000));
    log_cost += std::log(cost);
    log_speedup += std::log(time / seconds_on(2));
  }
  const auto count = static_cast<double>(names.size());
  table.figure("geometric mean of the analysis, in samples", std::exp(log_cost / count),
               ratios::at_most(8000));
  table.figure("geometric mean of one thread's time over two's", std::exp(log_speedup / count),
               ratios::at_least(1.5));
});

}  // namespace analyze_ordinary_benchmark
