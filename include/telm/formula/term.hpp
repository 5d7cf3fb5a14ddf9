// The parts of a formula's graph: terms, and the operations that join them.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <vector>

namespace telm {

/// A value in a FormulaGraph: a number, a name, or an operation on earlier terms. Equal expressions of one
/// graph are equal terms. The default is the number 0.
struct Term {
  std::uint32_t index = 0;  ///< Its position in the graph.

  friend auto operator<=>(const Term&, const Term&) = default;  // NOLINT(modernize-use-nullptr)
};

/// What a term does with its operands x, y and z.
enum class Operation : std::uint8_t {
  number,
  input,
  parameter,
  abs,
  sign,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tanh,
  function,     ///< One of the functions of x that have no SIMD form.
  table,        ///< Interpolates a table at x.
  table_slope,  ///< The slope of a table at x.
  add,
  multiply,
  divide,
  power,
  finite_power,  ///< x^y, kept finite at x = 0 for use in a derivative.
  min,
  max,
  less,     ///< 1 if x < y, and otherwise 0.
  at_most,  ///< 1 if x <= y, and otherwise 0.
  choose,   ///< y if x is not 0, and otherwise z.
};

/// Returns how many operands an operation has.
constexpr std::size_t operand_count(Operation operation) {
  if (operation == Operation::choose) return 3;
  return operation >= Operation::add ? 2 : operation >= Operation::abs ? 1 : 0;
}

/// How a term is made.
struct TermNode {
  Operation operation = Operation::number;
  std::array<Term, 3> operands = {};  ///< Those beyond operand_count are the number 0.
  std::uint32_t which = 0;            ///< The position of its input, parameter, function or table.
  double value = 0;                   ///< The value of a number.
  bool varies = false;                ///< Whether it depends on an input.
};

/// A formula with a name.
struct NamedFormula {
  std::string name;
  std::string text;
};

/// A parameter of a formula, with its value.
struct NamedValue {
  std::string name;
  double value = 0;
};

/// A function that is straight between its points, and goes on straight beyond the first and the last.
struct FormulaTable {
  std::vector<double> points;  ///< In rising order.
  std::vector<double> values;
  std::vector<double> slopes;  ///< Of each segment.
};

}  // namespace telm
