// Seeded random formulas: a program equals its graph, lanes equal one sample, and derivatives equal
// differences.
#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "telm/formula.hpp"

namespace random_formulas_test {

using namespace telm;
using detail::Lanes;

/// Returns a formula in x, y, a and b. In the patterns, # stands for a smaller formula.
std::string random_formula(std::mt19937& random, int depth) {
  constexpr std::array leaves{"x", "y", "x", "y", "a", "b", "0.5", "2"};
  constexpr std::array patterns{"(# + #)",
                                "(# - #)",
                                "(# * #)",
                                "(# * # - a * # * #)",
                                "(b * # + #)",
                                "(-#)",
                                "(# / (2 + #^2))",
                                "(# / b)",
                                "(#)^2",
                                "(#)^3",
                                "(1 + abs(#))^a",
                                "(2 + sin(#))^tanh(#)",
                                "sqrt(1 + #^2)",
                                "exp(cos(#))",
                                "log(2 + #^2)",
                                "(sign(x) * #)",
                                "min(#, #)",
                                "max(#, #)",
                                "if(x < y, #, #)",
                                "atan(#)",
                                "asin(tanh(#) / 2)",
                                "acos(sin(#) / 2)",
                                "tan(sin(#))",
                                "sinh(cos(#))",
                                "cosh(sin(#))",
                                "asinh(#)",
                                "atanh(sin(#) / 2)",
                                "erf(#)",
                                "cbrt(2 + #^2)",
                                "log1p(#^2)",
                                "expm1(sin(#))",
                                "atan2(#, 3 + sin(#))",
                                "hypot(#, 1)",
                                "(2 + cos(#))^-2"};
  if (depth == 0 || random() % 8 == 0) return leaves[random() % leaves.size()];
  std::string text;
  for (const char c : std::string_view(patterns[random() % patterns.size()]))
    text += c == '#' ? '(' + random_formula(random, depth - 1) + ')' : std::string(1, c);
  return text;
}

bool agree(double a, double b, double tolerance) {
  return a == b || (std::isnan(a) && std::isnan(b)) || std::abs(a - b) <= tolerance * (1 + std::abs(b));
}

TEST_CASE("Random formulas agree in lanes, alone and with differences", "[formula][lanes]") {
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<double>(random()) / 0x1p30 - 2; };
  for (int trial = 0; trial < 400; ++trial) {
    const std::string text = random_formula(random, 4);
    INFO(text);
    FormulaGraph graph({"x", "y"}, {"a", "b"});
    std::vector<Term> terms{graph.parse("f", text)};
    for (const Term by : {graph.input(0), graph.input(1), graph.parameter(0), graph.parameter(1)})
      terms.push_back(graph.derivative(terms[0], by));
    const std::array parameters{trial % 2 == 0 ? 1.0 + trial % 3 : uniform(), 3 + uniform()};
    const FormulaProgram program =
        FormulaProgram(graph, terms, std::array{2.0, 1.0}).with_parameters(parameters);
    std::vector<Lanes> slots(program.slots(), 0.0);
    for (int lane = 0; lane < Lanes::width; ++lane) {
      for (std::size_t i = 0; i < 2; ++i) slots[i].set(lane, uniform());
    }
    program.run(slots.data());
    bool same = true;
    for (int lane = 0; lane < Lanes::width; ++lane) {
      const std::array inputs{slots[0].get(lane), slots[1].get(lane)};
      const std::vector<double> alone = program(inputs);
      for (std::size_t k = 0; k < terms.size(); ++k) {
        same = same && agree(slots[program.output(k)].get(lane), alone[k], 1e-10) &&
               (lane > 0 || agree(graph.value(terms[k], inputs, parameters), alone[k], 1e-10));
      }
    }
    CHECK(same);
    for (std::size_t k = 0; k < 4; ++k) {
      const auto moved = [&](double by) {
        std::array at{slots[0].get(0), slots[1].get(0), parameters[0], parameters[1]};
        at[k] += by;
        return graph.value(terms[0], std::span(at).first(2), std::span(at).last(2));
      };
      // At a kink, as of max(a, 2) at a = 2, the derivative lies between the slopes of the two sides.
      const double h = 1e-6;
      const double left = (moved(0) - moved(-h)) / h;
      const double right = (moved(h) - moved(0)) / h;
      const double slope = slots[program.output(1 + k)].get(0);
      CHECK(std::abs(slope - (left + right) / 2) <=
            std::abs(right - left) / 2 + 1e-7 * (1 + std::abs(moved(0)) + std::abs(slope)));
    }
  }
}

TEST_CASE("Lanes equal one sample at the edges of each function, and a NaN stays in its lane",
          "[formula][lanes]") {
  const double infinite = std::numeric_limits<double>::infinity();
  const std::array edges{0.0, -1.0, 1.0, 1e-200, -800.0, 800.0, 5e5, 3e9, infinite, -infinite, std::nan("")};
  for (const char* text :
       {"sqrt(x)", "exp(x)", "log(x)", "sin(x)", "cos(x)", "tanh(x)", "sign(x)", "x^0.3", "x^-1.5", "x^-2",
        "x^x", "2^x", "1 / x", "min(x, 1)", "max(1, x)", "x < 0", "if(x, 1, 2)"}) {
    FormulaGraph graph({"x"}, {});
    const FormulaProgram program(graph, {graph.parse("f", text)}, {});
    for (const double edge : edges) {
      INFO(text << " at " << edge);
      std::vector<Lanes> slots(program.slots(), 0.4);
      slots[0].set(0, edge);
      program.run(slots.data());
      const Lanes& result = slots[program.output(0)];
      CHECK(agree(result.get(0), program(std::array{edge})[0], 1e-13));
      CHECK(agree(result.get(detail::packet_width), program(std::array{0.4})[0], 1e-13));
      if (std::isnan(edge)) CHECK(std::isnan(result.get(0)));
    }
  }
}

TEST_CASE("A table is straight between its points and beyond its ends", "[formula][lanes]") {
  for (const int count : {2, 7, 300}) {
    std::vector<double> points;
    std::vector<double> squares;
    for (int k = 0; k < count; ++k) {
      points.push_back(k);
      squares.push_back(k * k);
    }
    FormulaGraph graph({"x"}, {});
    const Term table = graph.table(points, squares, graph.input(0));
    const FormulaProgram program(graph, {table, graph.derivative(table, graph.input(0))}, {});
    for (double x = -2; x < count + 2; x += 0.25) {
      const double k = std::clamp(std::floor(x), 0.0, count - 2.0);
      const std::vector expected{k * k + (2 * k + 1) * (x - k), 2 * k + 1};
      std::vector<Lanes> slots(program.slots(), x);
      program.run(slots.data());
      CHECK(program(std::array{x}) == expected);
      CHECK(std::vector{slots[program.output(0)].get(1), slots[program.output(1)].get(1)} == expected);
    }
  }
}

}  // namespace random_formulas_test
