// Runs the instructions of a FormulaProgram. In lanes, each instruction works on four SIMD registers.
#pragma once

#include <algorithm>
#include <vector>

#include "telm/formula/detail/operations.hpp"
#include "telm/formula/program.hpp"

namespace telm {
namespace detail {

/// Runs an instruction that is too rare or too long to be part of the loop.
template <Scalar T>
[[gnu::noinline]] void run_unfused(const Instruction& step, const ProgramPlan& plan, T* slots) {
  const T& a = slots[step.slots[0]];
  if (step.fused == Fused::a_to_p) {
    const double p = step.coefficients[0];
    slots[step.result] = operations::fixed_power(
        step.operation == Operation::finite_power ? operations::finite_base(a, T(p)) : a, p);
  } else {
    slots[step.result] = operations::value(step.operation, step.which, plan.tables, a, slots[step.slots[1]],
                                           slots[step.slots[2]]);
  }
}

template <Scalar T>
TELM_INLINE void run_instructions(const std::vector<Instruction>& code, const ProgramPlan& plan, T* slots) {
  const Instruction* const end = code.data() + code.size();
  for (const Instruction* step = code.data(); step != end; ++step) {
    const auto at = [&](std::size_t k) TELM_INLINE_LAMBDA -> const T& { return slots[step->slots[k]]; };
    const auto& [p, q] = step->coefficients;
    T result;
    switch (step->fused) {
      case Fused::p:
        result = p;
        break;
      case Fused::pa:
        result = p * at(0);
        break;
      case Fused::pab:
        result = p * at(0) * at(1);
        break;
      case Fused::pa_q:
        result = p * at(0) + q;
        break;
      case Fused::pab_q:
        result = p * at(0) * at(1) + q;
        break;
      case Fused::pa_qc:
        result = p * at(0) + q * at(2);
        break;
      case Fused::pab_qc:
        result = p * at(0) * at(1) + q * at(2);
        break;
      case Fused::pab_qcd:
        result = p * at(0) * at(1) + q * at(2) * at(3);
        break;
      case Fused::aaa:
        result = at(0) * at(0) * at(0);
        break;
      case Fused::abs_a:
        result = telm::abs(at(0));
        break;
      case Fused::sign_a:
        result = operations::sign(at(0));
        break;
      default:
        run_unfused(*step, plan, slots);
        continue;
    }
    while (step + 1 != end && step[1].fused >= Fused::plus_pa) {
      ++step;
      if (step->fused == Fused::plus_pa) {
        result += step->coefficients[0] * at(0);
      } else {
        result += step->coefficients[0] * at(0) * at(1);
      }
    }
    slots[step->result] = result;
  }
}

/// Gives a power of a constant exponent the quickest form for that exponent.
inline void choose_power(Instruction& step) {
  double& p = step.coefficients[0];
  step.fused = p == 1 ? Fused::pa : p == 2 ? Fused::pab : p == 3 ? Fused::aaa : Fused::a_to_p;
  if (step.fused != Fused::a_to_p) p = 1;
}

}  // namespace detail

TELM_COMPILED void FormulaProgram::bind(std::span<const double> parameters) {
  detail::check_size("FormulaProgram", "parameters", std::ssize(parameters),
                     static_cast<Index>(plan_->parameters));
  for (const double value : parameters) detail::check_finite("FormulaProgram", "a parameter", value);
  std::vector<double> constants;
  constants.reserve(plan_->constants.size());
  for (const TermNode& node : plan_->constants)
    constants.push_back(detail::operations::value(node, plan_->tables, parameters, constants));
  for (std::size_t i = 0; i < code_.size(); ++i) {
    detail::Instruction& step = code_[i];
    const auto [p, q] = plan_->coefficients[i];
    step.coefficients = {constants[p], constants[q]};
    const bool is_power = step.operation == Operation::power || step.operation == Operation::finite_power;
    if (is_power && step.fused != detail::Fused::none) detail::choose_power(step);
  }
}

TELM_COMPILED FormulaProgram FormulaProgram::with_parameters(std::span<const double> parameters) const {
  FormulaProgram program = *this;
  program.bind(parameters);
  return program;
}

TELM_COMPILED void FormulaProgram::run(double* slots) const {
  detail::run_instructions(code_, *plan_, slots);
}

TELM_COMPILED void FormulaProgram::run(detail::Lanes* slots) const {
  detail::run_instructions(code_, *plan_, slots);
}

TELM_COMPILED std::vector<double> FormulaProgram::operator()(std::span<const double> inputs) const {
  detail::check_size("FormulaProgram", "inputs", std::ssize(inputs), static_cast<Index>(plan_->inputs));
  std::vector<double> work(slots_);
  std::ranges::copy(inputs, work.begin());
  run(work.data());
  std::vector<double> values;
  values.reserve(outputs_.size());
  for (const std::uint32_t slot : outputs_) values.push_back(work[slot]);
  return values;
}

}  // namespace telm
