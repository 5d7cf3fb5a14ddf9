// What an annual rate from simulated motions costs, in histories.
#include <filesystem>
#include <string>
#include <telm/assessment/suite_analysis.hpp>

#include "problem/file/problem.hpp"
#include "support/ratios.hpp"

namespace analyze_suite_benchmark {

void measure_rate(ratios::Table& table, const std::string& name, const telm::IntensityMeasure& measure) {
  const analyze::Problem problem = analyze::read_problem(
      (std::filesystem::path(__FILE__).parent_path() / "../examples/problems" / (name + ".json")).string());
  const bool is_of_site = measure.period > 0;
  const telm::SuiteAnalysis found = telm::incremental_dynamic_analysis(
      analyze::response_at(problem, {}), telm::Suite::simulated(), {problem.thresholds.back()},
      {.measure = measure,
       .hazard = is_of_site ? problem.site->hazard : telm::HazardCurve({0.1, 1000}, {100, 1e-10})});
  const std::string label = name + (is_of_site ? " by Sa" : " by PGA");
  table.count(label + ": converged", found.converged() ? 1 : 0, ratios::at_least(1));
  table.count(label + ": histories for a rate to 5%", static_cast<double>(found.cost),
              ratios::at_most(20'000));
}

const ratios::Suite suite("suites", [](ratios::Table& table) {
  constexpr auto sa = telm::IntensityMeasure::Kind::spectral_acceleration;
  measure_rate(table, "pier_annual_risk", {.kind = sa, .period = 0.8});
  measure_rate(table, "pier_annual_risk", {});
  measure_rate(table, "frame_collapse", {.kind = sa, .period = 0.9});
  measure_rate(table, "frame_collapse", {});
});

}  // namespace analyze_suite_benchmark
