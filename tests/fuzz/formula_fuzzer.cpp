// The entry point for libFuzzer on formulas. docs/developing.md gives the command.
//
// The first line is a formula, and the next three define p, q and r. Any bytes must either be refused with a
// place that lies in the text, or give a program that runs with its derivatives and keeps its lanes apart.
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>
#include <string>
#include <vector>

#include "telm/formula.hpp"

namespace {

void run_formula(const std::string& bytes) {
  std::istringstream lines(bytes);
  std::string text;
  std::getline(lines, text);
  std::vector<telm::NamedFormula> definitions;
  for (const char* const name : {"p", "q", "r"}) {
    if (std::string line; std::getline(lines, line)) definitions.push_back({name, line});
  }
  telm::FormulaGraph graph({"x", "y"}, {"k"});
  graph.define(definitions);
  const telm::Term term = graph.parse("f", text);
  const std::array inputs{0.7, -2.0};
  const std::array parameters{3.0};
  const telm::FormulaProgram program(
      graph, {term, graph.derivative(term, graph.input(0)), graph.derivative(term, graph.parameter(0))},
      parameters);
  if (!graph.fault(term, inputs, parameters).empty() && std::isfinite(graph.value(term, inputs, parameters)))
    std::abort();
  static_cast<void>(program.with_parameters(std::array{-0.5})(inputs));
  std::vector<telm::detail::Lanes> slots(program.slots(), inputs[0]);
  slots[1] = inputs[1];
  slots[0].set(0, std::nan(""));
  program.run(slots.data());
  const double beside = slots[program.output(0)].get(telm::detail::packet_width);
  const double apart = slots[program.output(0)].get(telm::detail::Lanes::width - 1);
  if (slots[1].get(1) != inputs[1] || std::isnan(beside) != std::isnan(apart)) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    run_formula({reinterpret_cast<const char*>(data), size});
  } catch (const telm::FormulaError& error) {
    if (error.character() > size + 1 || error.reason().empty()) std::abort();
  }
  return 0;
}
