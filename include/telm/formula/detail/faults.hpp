// Evaluates a FormulaGraph term by term, and finds the operation at which a formula loses its value.
#pragma once

#include <algorithm>
#include <cmath>

#include "telm/formula/detail/operations.hpp"
#include "telm/formula/graph.hpp"

namespace telm {
namespace detail {

/// Writes out an operation on finite numbers that has no finite value. It is empty for an overflow.
inline std::string undefined_operation(const TermNode& node, double x, double y) {
  const auto call = [x](std::string_view name) { return std::string(name) + '(' + to_text(x) + ')'; };
  switch (node.operation) {
    case Operation::sqrt:
      return call("sqrt");
    case Operation::log:
      return call("log");
    case Operation::function: {
      const StandardFunction& function = standard_functions[node.which];
      return std::abs(x) <= 1 || std::isnan(function.value(x)) ? call(function.name) : "";
    }
    case Operation::divide:
      if (x == 0) return "0 / 0; for x / abs(x), write sign(x)";
      return y == 0 ? to_text(x) + " / 0" : "";
    case Operation::power:
    case Operation::finite_power:
      if (x < 0 && y != std::trunc(y))
        return call("") + '^' + to_text(y) + "; for a power of a negative x, write sign(x) * abs(x)^" +
               to_text(y);
      return x == 0 ? "0^" + to_text(y) : "";
    default:
      return "";
  }
}

}  // namespace detail

/// Returns the values of all terms up to `last`.
TELM_COMPILED std::vector<double> FormulaGraph::values(Term last, std::span<const double> inputs,
                                                       std::span<const double> parameters) const {
  detail::check_size("FormulaGraph", "inputs", std::ssize(inputs), std::ssize(inputs_));
  detail::check_size("FormulaGraph", "parameters", std::ssize(parameters), std::ssize(parameters_));
  std::vector<double> all(last.index + 1);
  for (const Term term : parts({&last, 1})) {
    const TermNode& part = node(term);
    all[term.index] = part.operation == Operation::input
                          ? inputs[part.which]
                          : detail::operations::value(part, tables_, parameters, all);
  }
  return all;
}

TELM_COMPILED double FormulaGraph::value(Term term, std::span<const double> inputs,
                                         std::span<const double> parameters) const {
  return values(term, inputs, parameters).back();
}

TELM_COMPILED std::string FormulaGraph::fault(Term term, std::span<const double> inputs,
                                              std::span<const double> parameters) const {
  const std::vector<double> all = values(term, inputs, parameters);
  const auto is_lost = [&](Term part) { return !std::isfinite(all[part.index]); };
  if (!is_lost(term)) return "";
  const TermNode* first = &node(term);
  for (;;) {
    std::array<Term, 3> used = first->operands;
    if (first->operation == Operation::choose) used[all[used[0].index] != 0 ? 2 : 1] = {};
    const auto lost = std::ranges::find_if(used, is_lost);
    if (lost == used.end()) break;
    first = &node(*lost);
  }
  const std::string operation =
      detail::undefined_operation(*first, all[first->operands[0].index], all[first->operands[1].index]);
  if (operation.empty()) return "";
  std::string text = std::isnan(all.back()) ? "gives NaN" : "is infinite";
  std::string_view separator = " at ";
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (inputs_[i].empty()) continue;
    text.append(separator).append(inputs_[i]).append(" = ").append(detail::to_text(inputs[i]));
    separator = ", ";
  }
  return text + ", where it takes " + operation;
}

}  // namespace telm
