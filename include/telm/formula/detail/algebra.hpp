// Makes, simplifies and differentiates the terms of a FormulaGraph. A term's operands come before it, so
// every pass is a loop in that order, and no formula is too deep for the stack.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "telm/formula/detail/operations.hpp"
#include "telm/formula/graph.hpp"

namespace telm {

TELM_COMPILED FormulaGraph::FormulaGraph(std::vector<std::string> inputs, std::vector<std::string> parameters)
    : inputs_(std::move(inputs)), parameters_(std::move(parameters)) {
  number(0);
  for (std::uint32_t i = 0; i < inputs_.size(); ++i) {
    const Term term = stored({.operation = Operation::input, .which = i, .varies = true});
    if (!inputs_[i].empty()) name(inputs_[i], term);
  }
  for (std::uint32_t i = 0; i < parameters_.size(); ++i)
    name(parameters_[i], stored({.operation = Operation::parameter, .which = i}));
}

TELM_COMPILED Term FormulaGraph::input(std::size_t position) const {
  detail::check_index("FormulaGraph", "an input", static_cast<Index>(position), std::ssize(inputs_));
  return {static_cast<std::uint32_t>(1 + position)};
}

TELM_COMPILED Term FormulaGraph::parameter(std::size_t position) const {
  detail::check_index("FormulaGraph", "a parameter", static_cast<Index>(position), std::ssize(parameters_));
  return {static_cast<std::uint32_t>(1 + inputs_.size() + position)};
}

TELM_COMPILED Term FormulaGraph::stored(TermNode node) {
  const auto pair = [](std::uint64_t high, std::uint64_t low) { return high << 32U | low; };
  const auto [x, y, z] = node.operands;
  const std::array key{pair(static_cast<std::uint64_t>(node.operation), z.index + node.which),
                       pair(x.index, y.index), std::bit_cast<std::uint64_t>(node.value)};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  if (nodes_.size() == most_formula_terms) {
    detail::refuse("FormulaGraph", "the formulas and their derivatives have more than " +
                                       std::to_string(most_formula_terms) + " terms");
  }
  const Term term{static_cast<std::uint32_t>(nodes_.size())};
  nodes_.push_back(node);
  known_.emplace(key, term);
  return term;
}

TELM_COMPILED Term FormulaGraph::number(double value) { return stored({.value = value == 0 ? 0 : value}); }

TELM_COMPILED Term FormulaGraph::apply(Operation operation, Term x, Term y, Term z) {
  const bool needs_more = operation >= Operation::function && operation <= Operation::table_slope;
  detail::check(operand_count(operation) > 0 && !needs_more, "FormulaGraph::apply",
                "the operation must be given by its operands alone");
  return made({.operation = operation, .operands = {x, y, z}});
}

TELM_COMPILED Term FormulaGraph::made(TermNode wanted) {
  auto& [x, y, z] = wanted.operands;
  const auto is_number = [&](Term term) { return node(term).operation == Operation::number; };
  if (std::ranges::all_of(wanted.operands, is_number)) {
    const double value = detail::operations::value(wanted.operation, wanted.which, tables_, node(x).value,
                                                   node(y).value, node(z).value);
    // An operation that has no value stays as it is, so that fault() can name it.
    if (std::isfinite(value)) return number(value);
  }
  // The operands of a sum or a product get one order, with a number first.
  if ((wanted.operation == Operation::add || wanted.operation == Operation::multiply) &&
      std::pair(!is_number(y), y) < std::pair(!is_number(x), x))
    std::swap(x, y);
  wanted.varies = node(x).varies || node(y).varies || node(z).varies;
  const std::optional<Term> simpler = simplified(wanted);
  return simpler ? *simpler : stored(wanted);
}

TELM_COMPILED std::optional<Term> FormulaGraph::simplified(const TermNode& wanted) {
  const auto [x, y, z] = wanted.operands;
  const auto is = [&](Term term, double value) {
    return node(term).operation == Operation::number && node(term).value == value;
  };
  const auto is_negative_of = [&](Term term, Term other) {
    const TermNode& product = node(term);
    return product.operation == Operation::multiply && is(product.operands[0], -1) &&
           product.operands[1] == other;
  };
  switch (wanted.operation) {
    case Operation::add:
      if (is(x, 0)) return y;
      if (is_negative_of(x, y) || is_negative_of(y, x)) return Term{};
      break;
    case Operation::multiply:
      if (is(x, 0)) return x;
      if (is(x, 1)) return y;
      if (is(x, -1) && is_negative_of(y, node(y).operands[1])) return node(y).operands[1];
      break;
    case Operation::divide:
      if (is(y, 1) || (is(x, 0) && !is(y, 0))) return x;
      break;
    case Operation::power:
    case Operation::finite_power:
      if (is(y, 1)) return x;
      if (is(y, 0)) return number(1);
      break;
    case Operation::abs:
    case Operation::sign:
      if (node(x).operation == wanted.operation) return x;
      break;
    case Operation::min:
    case Operation::max:
      if (x == y) return x;
      break;
    case Operation::choose:
      if (y == z) return y;
      if (node(x).operation == Operation::number) return is(x, 0) ? z : y;
      break;
    default:
      break;
  }
  return std::nullopt;
}

TELM_COMPILED Term FormulaGraph::table(std::vector<double> points, std::vector<double> values, Term x) {
  constexpr std::string_view function = "FormulaGraph::table";
  detail::check_count(function, "the number of points", std::ssize(points), 2);
  detail::check_size(function, "values", std::ssize(values), std::ssize(points));
  std::vector<double> slopes;
  for (std::size_t k = 1; k < points.size(); ++k) {
    const double width = detail::check_positive(function, "a step between points", points[k] - points[k - 1]);
    slopes.push_back(detail::check_finite(function, "a slope", (values[k] - values[k - 1]) / width));
  }
  tables_.push_back(std::make_shared<const FormulaTable>(
      FormulaTable{std::move(points), std::move(values), std::move(slopes)}));
  return made({.operation = Operation::table,
               .operands = {x},
               .which = static_cast<std::uint32_t>(tables_.size() - 1)});
}

TELM_COMPILED std::vector<Term> FormulaGraph::parts(std::span<const Term> terms) const {
  std::vector<bool> is_part(nodes_.size());
  std::vector<Term> found;
  const auto note = [&](Term term) {
    if (!is_part.at(term.index)) found.push_back(term);
    is_part[term.index] = true;
  };
  for (const Term term : terms) note(term);
  for (std::size_t next = 0; next != found.size();) {
    const TermNode& part = node(found[next++]);
    for (std::size_t k = 0; k < operand_count(part.operation); ++k) note(part.operands[k]);
  }
  std::sort(found.begin(), found.end());
  return found;
}

TELM_COMPILED bool FormulaGraph::contains(Term term, Term part) const {
  const std::vector<Term> all = parts({&term, 1});
  return std::binary_search(all.begin(), all.end(), part);
}

TELM_COMPILED Term FormulaGraph::substitute(Term in, const std::map<Term, Term>& replacements) {
  std::map<Term, Term> changed = replacements;
  for (const Term term : parts({&in, 1})) {
    TermNode copy = node(term);
    const std::size_t count = operand_count(copy.operation);
    for (std::size_t k = 0; k < count; ++k) copy.operands[k] = changed.at(copy.operands[k]);
    if (!changed.contains(term)) changed[term] = count > 0 ? made(copy) : term;
  }
  return changed.at(in);
}

TELM_COMPILED Term FormulaGraph::derivative(Term of, Term by) {
  detail::check(node(by).operation == Operation::input || node(by).operation == Operation::parameter,
                "FormulaGraph::derivative", "a derivative must be by an input or a parameter");
  std::map<Term, Term> slopes{{by, number(1)}};
  for (const Term term : parts({&of, 1})) {
    const auto [x, y, z] = node(term).operands;
    const std::array own{slopes[x], slopes[y], slopes[z]};
    if (!std::ranges::all_of(own, is_zero)) slopes[term] = slope_of(term, own);
  }
  return slopes[of];
}

/// Applies the chain rule to one term, given the slopes of its operands.
TELM_COMPILED Term FormulaGraph::slope_of(Term term, const std::array<Term, 3>& slopes) {
  const TermNode own = node(term);
  const auto [x, y, z] = own.operands;
  const auto [dx, dy, dz] = slopes;
  const auto chained = [&, x = x, dx = dx](std::string_view slope) {
    return multiply(expand(slope, {x, term}), dx);
  };
  switch (own.operation) {
    case Operation::abs:
      return chained("sign(x)");
    case Operation::sqrt:
      return chained("0.5 / (y + 1e-150)");
    case Operation::exp:
      return chained("y");
    case Operation::log:
      return apply(Operation::divide, dx, x);
    case Operation::sin:
      return chained("cos(x)");
    case Operation::cos:
      return chained("-sin(x)");
    case Operation::tanh:
      return chained("1 - y^2");
    case Operation::function:
      return chained(detail::standard_functions[own.which].slope);
    case Operation::table:
      return multiply(made({.operation = Operation::table_slope, .operands = {x}, .which = own.which}), dx);
    case Operation::add:
      return add(dx, dy);
    case Operation::multiply:
      return add(multiply(dx, y), multiply(x, dy));
    case Operation::divide: {
      const Term slope = apply(Operation::divide, subtract(dx, multiply(term, dy)), y);
      // An exponential overflows in the denominator of a logistic switch. The quotient is then 0 and level.
      const bool may_overflow = std::ranges::any_of(parts({&own.operands[1], 1}), [&](Term part) {
        const Operation operation = node(part).operation;
        return node(part).varies && (operation == Operation::exp || operation == Operation::function ||
                                     (operation == Operation::power && node(node(part).operands[1]).varies));
      });
      return may_overflow ? expand("if(abs(x) > 1e200, 0, y)", {y, slope}) : slope;
    }
    case Operation::power:
    case Operation::finite_power: {
      const Term lower = apply(Operation::finite_power, x, subtract(y, number(1)));
      const Term by_base = multiply(multiply(y, lower), dx);
      if (is_zero(dy)) return by_base;
      return add(by_base, expand("y * log(abs(x) + 1e-300) * z", {x, term, dy}));
    }
    case Operation::min:
      return apply(Operation::choose, apply(Operation::at_most, x, y), dx, dy);
    case Operation::max:
      return apply(Operation::choose, apply(Operation::at_most, x, y), dy, dx);
    case Operation::choose:
      return apply(Operation::choose, x, dy, dz);
    default:
      return {};
  }
}

}  // namespace telm
