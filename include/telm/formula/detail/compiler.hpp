// Turns terms into the instructions of a FormulaProgram. Choosing an instruction costs as much as a few
// operations on SIMD registers, so sums and products are fused: each waits, as up to two products of a
// constant and up to two values, until it no longer fits one instruction or is needed twice.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "telm/formula/program.hpp"

namespace telm {

/// Compiles one program. Until assign_slots(), each input and each instruction has a slot of its own.
class FormulaProgram::Compiler {
 public:
  Compiler(FormulaGraph graph, FormulaProgram& program)
      : graph_(std::move(graph)),
        program_(program),
        inputs_(graph_.inputs().size()),
        one_(graph_.number(1)) {}

  /// Fills the program, but for the values of its coefficients.
  void compile(const std::vector<Term>& outputs) {
    const std::vector<Term> parts = graph_.parts(outputs);
    pending_.resize(parts.empty() ? 0 : parts.back().index + 1);
    uses_.resize(pending_.size());
    for (const Term output : outputs) ++uses_[output.index];
    for (const Term part : parts) {
      for (const Term operand : graph_.node(part).operands) ++uses_[operand.index];
    }
    for (const Term part : parts) pending_[part.index] = sum_of(part);
    for (const Term output : outputs) program_.outputs_.push_back(slot_of(output));
    chain_sums();
    assign_slots();
    program_.plan_ = std::make_shared<const detail::ProgramPlan>(plan());
  }

 private:
  using Fused = detail::Fused;

  struct Product {
    Term scale;                          ///< A term that depends on no input.
    std::vector<std::uint32_t> factors;  ///< At most two slots.
  };
  using Sum = std::vector<Product>;  ///< One product or two.

  /// Adds an instruction, and returns its result. Its unused slots repeat the first.
  Product emit(detail::Instruction instruction, Term p = {}, Term q = {}) {
    instruction.result = static_cast<std::uint32_t>(inputs_ + program_.code_.size());
    program_.code_.push_back(instruction);
    coefficients_.push_back({p, q});
    return {one_, {instruction.result}};
  }

  Product emit(Sum sum) {
    if (sum.size() == 2 && sum[0].factors.size() < sum[1].factors.size()) std::swap(sum[0], sum[1]);
    const std::vector<std::uint32_t>& first = sum[0].factors;
    if (first.empty()) return emit({.fused = Fused::p}, sum[0].scale);
    const std::vector<std::uint32_t>& second = sum.back().factors.empty() ? first : sum.back().factors;
    constexpr std::array<std::array<Fused, 4>, 2> forms{
        {{Fused::pa, Fused::pa_q, Fused::pa_qc}, {Fused::pab, Fused::pab_q, Fused::pab_qc, Fused::pab_qcd}}};
    return emit({.fused = forms[first.size() - 1][sum.size() == 1 ? 0 : 1 + sum[1].factors.size()],
                 .slots = {first.front(), first.back(), second.front(), second.back()}},
                sum[0].scale, sum.back().scale);
  }

  /// Returns the slot of a term's value, and computes it first if it is still pending.
  std::uint32_t slot_of(Term term) {
    Sum& sum = pending_[term.index];
    if (sum.size() > 1 || sum[0].factors.size() != 1 || sum[0].scale != one_) sum = {emit(sum)};
    return sum[0].factors[0];
  }

  /// Returns a term as one product of at most `most` factors.
  Product product_of(Term term, std::size_t most = 2) {
    if (!graph_.node(term).varies) return {term, {}};
    const Sum& sum = pending_[term.index];
    if (sum.size() > 1 || sum[0].factors.size() > (uses_[term.index] > 1 ? 1 : most)) slot_of(term);
    return sum[0];
  }

  Product multiplied(Term x, Term y) {
    const std::size_t most = graph_.node(x).varies && graph_.node(y).varies ? 1 : 2;
    Product product = product_of(x, most);
    const Product other = product_of(y, most);
    product.scale = graph_.multiply(product.scale, other.scale);
    product.factors.insert(product.factors.end(), other.factors.begin(), other.factors.end());
    return product;
  }

  Sum sum_of(Term term) {
    const TermNode node = graph_.node(term);
    const auto [x, y, z] = node.operands;
    if (!node.varies) return {{term, {}}};
    if (node.operation == Operation::input) return {{one_, {node.which}}};
    if (node.operation == Operation::add) return {product_of(x), product_of(y)};
    if (node.operation == Operation::multiply) return {multiplied(x, y)};
    if (node.operation == Operation::divide && !graph_.node(y).varies) {
      const Product product = product_of(x);
      return {{graph_.apply(Operation::divide, product.scale, y), product.factors}};
    }
    const std::uint32_t first = slot_of(x);
    detail::Instruction instruction{
        .operation = node.operation, .which = node.which, .slots = {first, first, first, first}};
    const bool is_power = node.operation == Operation::power || node.operation == Operation::finite_power;
    if (is_power && !graph_.node(y).varies) {
      if (y == graph_.number(2)) return {{one_, {first, first}}};
      instruction.fused = Fused::a_to_p;
      return {emit(instruction, y)};
    }
    if (node.operation == Operation::abs) instruction.fused = Fused::abs_a;
    if (node.operation == Operation::sign) instruction.fused = Fused::sign_a;
    for (std::size_t k = 1; k < operand_count(node.operation); ++k)
      instruction.slots[k] = slot_of(node.operands[k]);
    return {emit(instruction)};
  }

  /// Lets a long sum stay in registers: an instruction that adds one product to the result before it, which
  /// nothing else needs, continues that instruction.
  void chain_sums() {
    std::vector<detail::Instruction>& code = program_.code_;
    std::vector<int> readers(inputs_ + code.size());
    for (const std::uint32_t slot : program_.outputs_) ++readers[slot];
    for (const detail::Instruction& step : code) {
      for (const std::uint32_t slot : step.slots) ++readers[slot];
    }
    for (std::size_t i = 1; i < code.size(); ++i) {
      detail::Instruction& step = code[i];
      const std::uint32_t sum = code[i - 1].result;
      // A product of one factor names its slot twice.
      if (code[i - 1].fused == Fused::none || code[i - 1].fused == Fused::a_to_p || readers[sum] != 2)
        continue;
      const auto [a, b, c, d] = step.slots;
      const auto [p, q] = coefficients_[i];
      if (step.fused == Fused::pa_qc && a == sum && p == one_) {
        step = {.fused = Fused::plus_pa, .result = step.result, .slots = {c, c, c, c}};
        coefficients_[i] = {q, {}};
      } else if ((step.fused == Fused::pa_qc || step.fused == Fused::pab_qc) && c == sum && q == one_) {
        step.fused = step.fused == Fused::pa_qc ? Fused::plus_pa : Fused::plus_pab;
        step.slots = {a, b, a, b};
      }
    }
  }

  /// Lets each result take the slot of a value that is no longer needed, so that the slots stay in the cache.
  void assign_slots() {
    std::vector<detail::Instruction>& code = program_.code_;
    const std::size_t never = code.size();
    std::vector<std::size_t> last_use(inputs_ + code.size());
    for (std::size_t i = 0; i < code.size(); ++i) {
      if (code[i].fused == Fused::p) continue;
      for (const std::uint32_t slot : code[i].slots) last_use[slot] = i;
    }
    std::fill_n(last_use.begin(), inputs_, never);
    for (const std::uint32_t slot : program_.outputs_) last_use[slot] = never;
    std::vector<std::uint32_t> assigned(last_use.size());
    std::uint32_t count = 0;
    for (; count < inputs_; ++count) assigned[count] = count;
    std::vector<std::uint32_t> free;
    for (std::size_t i = 0; i < code.size(); ++i) {
      for (std::uint32_t& slot : code[i].slots) {
        if (code[i].fused == Fused::p) break;
        if (last_use[slot] == i) {
          free.push_back(assigned[slot]);
          last_use[slot] = never;
        }
        slot = assigned[slot];
      }
      if (i + 1 < code.size() && code[i + 1].fused >= Fused::plus_pa) continue;
      if (free.empty()) free.push_back(count++);
      code[i].result = assigned[inputs_ + i] = free.back();
      free.pop_back();
    }
    for (std::uint32_t& slot : program_.outputs_) slot = assigned[slot];
    program_.slots_ = count;
  }

  /// Lists the constant terms that the coefficients are made of.
  [[nodiscard]] detail::ProgramPlan plan() const {
    std::vector<Term> wanted{Term{}};
    for (const auto& [p, q] : coefficients_) wanted.insert(wanted.end(), {p, q});
    const std::vector<Term> constants = graph_.parts(wanted);
    const auto position = [&](Term term) {
      return static_cast<std::uint32_t>(std::lower_bound(constants.begin(), constants.end(), term) -
                                        constants.begin());
    };
    detail::ProgramPlan plan{inputs_, graph_.parameters().size(), {}, {}, graph_.tables()};
    for (const Term constant : constants) {
      for (Term& operand : plan.constants.emplace_back(graph_.node(constant)).operands)
        operand.index = position(operand);
    }
    for (const auto& [p, q] : coefficients_) plan.coefficients.push_back({position(p), position(q)});
    return plan;
  }

  FormulaGraph graph_;  ///< A copy, to which the products of coefficients are added.
  FormulaProgram& program_;
  std::size_t inputs_;
  Term one_;
  std::vector<Sum> pending_;
  std::vector<int> uses_;
  std::vector<std::array<Term, 2>> coefficients_;
};

TELM_COMPILED FormulaProgram::FormulaProgram(const FormulaGraph& graph, const std::vector<Term>& outputs,
                                             std::span<const double> parameters) {
  Compiler(graph, *this).compile(outputs);
  bind(parameters);
}

}  // namespace telm
