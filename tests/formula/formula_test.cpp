// The language of formulas, its errors and its limits.
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "telm/formula.hpp"

namespace formula_test {

using namespace telm;

/// Returns a formula's value at x = 0.7, y = -2 and k = 3, from its compiled program.
double value_of_text(const std::string& text) {
  FormulaGraph graph({"x", "y"}, {"k"});
  return FormulaProgram(graph, {graph.parse("f", text)}, std::vector{3.0})(std::vector{0.7, -2.0})[0];
}

std::string complaint_about(const std::string& text, const std::vector<NamedFormula>& definitions = {}) {
  try {
    FormulaGraph graph({"x", "y"}, {"stiffness"});
    graph.define(definitions);
    graph.parse("f", text);
  } catch (const FormulaError& error) {
    return error.what();
  }
  return "accepted";
}

TEST_CASE("A formula has the value that mathematics gives it", "[formula]") {
  const double x = 0.7;
  const double pi = std::numbers::pi;
  const std::vector<std::pair<std::string, double>> cases{
      {"-x^2", -0.49},
      {"2^3^2", 512},
      {"2^-y", 4},
      {"y**k", -8},
      {"1 - x - y", 2.3},
      {"6 / y / k", -1},
      {"x.^2 .* y ./ 2", -0.49},
      {"2.^y", 0.25},
      {"- -x + +.5e1", 5.7},
      {"k", 3},
      {"x", x},
      {"x - x", 0},
      {"np.sin(x) + math.cos(pi)", std::sin(x) - 1},
      {"max(x, y, k) + min(x, y)", 1},
      {"clip(y, -1, 1)", -1},
      {"if(y < 0, x, sqrt(y))", x},
      {"(x >= 0.7) + (x > 0.7) + (y == -2) + (y != -2)", 2},
      {"step(x) + step(y) + heaviside(0)", 1.5},
      {"mod(y, k) + ceil(x) + floor(x)", 2},
      {"log10(1000) + log2(8) + ln(exp(x))", 6.7},
      {"hypot(k, 2 * y)", 5},
      {"cbrt(4 * y)", -2},
      {"atan2(x, y)", std::atan2(x, -2)},
      {"atan2(y, x)", std::atan2(-2, x)},
      {"atan2(-x, y)", std::atan2(-x, -2)},
      {"atan2(0, y) + atan2(0, 0)", pi},
      {"erf(x) * tan(x)", std::erf(x) * std::tan(x)},
      {"2\xC2\xB7x \xE2\x88\x92 \xCF\x80", 1.4 - pi}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(std::abs(value_of_text(text) - value) <= 1e-14 * (1 + std::abs(value)));
  }
}

TEST_CASE("A wrong formula is refused with its place and what to write", "[formula]") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x * stifness",
       R"(f: at character 5 of "x * stifness": unknown name "stifness"; the nearest known one is "stiffness")"},
      {"tnah(x)", R"(unknown function "tnah"; the nearest known one is "tan)"},
      {"Sin(x)", R"(the nearest known one is "sin")"},
      {"system(x)", "unknown function"},
      {"2 * (x + (y)", R"x(character 5 of "2 * (x + (y)": this bracket is never closed)x"},
      {"x + y)", R"x(character 6 of "x + y)": this bracket was never opened)x"},
      {"2x", "write 2*x"},
      {"(x)(y)", "write )*("},
      {"stiffness(x + 1)", "stiffness*(...)"},
      {"x +", "at the end"},
      {"x * / y", "character 5"},
      {" ", "empty"},
      {"0,5 * x", "decimal mark"},
      {"e^x", "exp(x)"},
      {"|x|", "abs(x)"},
      {"[x]", "round brackets"},
      {"y = x", "right-hand side"},
      {"x if x > 0 else 0", "if(condition, a, b)"},
      {"0 < x < 1", "chained"},
      {"sin x", "sin(x)"},
      {"max(x)", "takes 2 arguments, but has 1"},
      {"1e999", "too large"},
      {"x\xC2\xB2", "character 2"}};
  for (const auto& [text, part] : cases) {
    INFO(complaint_about(text));
    CHECK(complaint_about(text).find(part) != std::string::npos);
  }
  CHECK_THROWS_AS(FormulaGraph({"x"}, {"x"}), FormulaError);
  CHECK_THROWS_AS(FormulaGraph({"2x"}, {}), FormulaError);
}

TEST_CASE("Definitions come in any order, but form no cycle", "[formula]") {
  FormulaGraph graph({"x"}, {});
  graph.define({{"a", "b + c"}, {"b", "2 * c"}, {"c", "x^2"}});
  CHECK(graph.value(graph.parse("f", "a"), std::vector{3.0}, {}) == 27);
  CHECK(complaint_about("x", {{"a", "1 + b"}, {"b", "c"}, {"c", "x * b"}}) ==
        R"(c: at character 5 of "x * b": the definitions form a cycle: b -> c -> b)");
  CHECK(complaint_about("x", {{"a", "rato"}, {"ratio", "x"}}).find("one is \"ratio\"") != std::string::npos);
  CHECK(complaint_about("x", {{"y", "x"}}).find("already taken") != std::string::npos);
}

TEST_CASE("Formulas work up to their limits, and are refused past them", "[formula]") {
  const auto nested = [](std::size_t depth) {
    return std::string(depth, '(') + 'x' + std::string(depth, ')');
  };
  CHECK(value_of_text(nested(deepest_formula)) == 0.7);
  CHECK(complaint_about(nested(deepest_formula + 1)).find("at most 100 deep") != std::string::npos);
  std::string sum = " y";
  while (sum.size() < longest_formula) sum += "+y";
  CHECK(value_of_text(sum) == -10'000);
  CHECK(complaint_about(sum + ' ').find("at most 10000") != std::string::npos);
  std::vector<NamedFormula> chain{{"a0", "x"}};
  for (int k = 1; k <= 5000; ++k) chain.push_back({'a' + std::to_string(k), "x + a" + std::to_string(k - 1)});
  FormulaGraph graph({"x"}, {});
  graph.define(chain);
  CHECK(graph.derivative(graph.parse("f", "a5000"), graph.input(0)) == graph.number(5001));
  const auto fill = [&] {
    for (std::size_t k = 0; k <= most_formula_terms; ++k) graph.number(static_cast<double>(k));
  };
  CHECK_THROWS_AS(fill(), InvalidArgument);
}

TEST_CASE("A formula without a value names the state and the operation", "[formula]") {
  FormulaGraph graph({"x", "y"}, {});
  const auto fault = [&](const char* text) {
    return graph.fault(graph.parse("f", text), std::vector{0.0, -2.0}, {});
  };
  CHECK(fault("1 + max(sqrt(y), 0)") == "gives NaN at x = 0, y = -2, where it takes sqrt(-2)");
  CHECK(fault("y / x") == "is infinite at x = 0, y = -2, where it takes -2 / 0");
  CHECK(fault("if(y > 0, log(y), y^1.5)").find("(-2)^1.5; for a power of a negative") != std::string::npos);
  CHECK(fault("exp(-1000 * y) - cosh(1000 * y)").empty());
  CHECK(fault("sqrt(x)").empty());
}

TEST_CASE("Derivatives stay finite at the foot of a root", "[formula]") {
  FormulaGraph graph({"x"}, {"n"});
  for (const char* text : {"x * sqrt(abs(x))", "x * abs(x)^n", "sqrt(x^2)", "x^2 * cbrt(x)"}) {
    const Term term = graph.parse("f", text);
    const FormulaProgram slopes(
        graph, {graph.derivative(term, graph.input(0)), graph.derivative(term, graph.parameter(0))},
        std::vector{0.3});
    CHECK(slopes(std::vector{0.0}) == std::vector{0.0, 0.0});
  }
}

TEST_CASE("Equal expressions are one term, and sums of products are fused", "[formula]") {
  FormulaGraph graph({"x", "y"}, {"a", "b"});
  CHECK(graph.parse("f", "1 * (y + x) + 0 * sin(x)") == graph.parse("f", "(x + y)^1"));
  const FormulaProgram program(graph, {graph.parse("f", "(1 - a) * b * x * y - sqrt(b) * x / a")},
                               std::vector{2.0, 4.0});
  CHECK(program.instructions() == 1);
  CHECK(program.with_parameters(std::vector{0.5, 9.0})(std::vector{2.0, 3.0})[0] == 15);
  CHECK(program(std::vector{2.0, 3.0})[0] == -26);
}

}  // namespace formula_test
