// What the 90% value of the monopile's maximum in three hours costs, in histories.
#include <filesystem>
#include <string>
#include <telm/assessment/storm_maximum.hpp>
#include <telm/io/text_file.hpp>

#include "problem/file/problem.hpp"
#include "support/ratios.hpp"

namespace analyze_storm_benchmark {

/// The example's monopile, with three hours in place of its ten minutes.
telm::AnyResponse monopile() {
  const std::filesystem::path root = std::filesystem::path(__FILE__).parent_path().parent_path();
  std::string text = telm::read_text_file((root / "examples/problems/monopile_storm.json").string(),
                                          analyze::limits::file_bytes);
  for (std::size_t at = text.find("600"); at != std::string::npos; at = text.find("600"))
    text.replace(at, 3, "10800");
  return analyze::response_at(analyze::build_problem(analyze::read_problem_file({"monopile", text}), ""), {});
}

const ratios::Suite suite("storm", [](ratios::Table& table) {
  const telm::AnyResponse model = telm::resolved(monopile());
  const auto measure = [&](const std::string& precision, double tolerance) {
    const telm::StormMaximum found = telm::storm_maximum(
        model, {.tolerance = tolerance, .sampling = {.barrier = telm::Barrier::two_sided}});
    table.figure("the 90% value, " + precision, found.quantities[0].fractiles[0].value);
    table.count("it converged, " + precision, found.converged() ? 1 : 0, ratios::at_least(1));
    return static_cast<double>(found.cost);
  };
  table.count("histories for a standard error of 1%", measure("to a standard error of 1%", 0.0196),
              ratios::at_most(1000));
  table.figure("histories for a 95% interval of 1%", measure("to a 95% interval of 1%", 0.01),
               ratios::at_most(1000));
});

}  // namespace analyze_storm_benchmark
