// Evaluates terms of a FormulaGraph quickly, for one sample or for SIMD lanes, with no compiler at run time.
// The terms become a list of instructions on numbered slots. Whatever depends only on parameters is worked
// out beforehand, and enters the instructions as their coefficients.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "telm/core/scalar.hpp"
#include "telm/formula/graph.hpp"

namespace telm {
namespace detail {

/// The forms that the loop of a program holds inline, in the slots a, b, c and d and the coefficients p and
/// q. `pab_qc` is p a b + q c. The last two add to the result of the instruction before, which is then not
/// stored.
enum class Fused : std::uint8_t {
  none,
  p,
  pa,
  pab,
  pa_q,
  pab_q,
  pa_qc,
  pab_qc,
  pab_qcd,
  aaa,
  a_to_p,
  abs_a,
  sign_a,
  plus_pa,
  plus_pab
};

struct Instruction {
  Fused fused = Fused::none;
  Operation operation = Operation::number;  ///< What is done to a, b and c if nothing is fused.
  std::uint32_t which = 0;                  ///< The position of its function or table.
  std::uint32_t result = 0;
  std::array<std::uint32_t, 4> slots = {};
  std::array<double, 2> coefficients = {};
};

/// What the programs for all values of the parameters share.
struct ProgramPlan {
  std::size_t inputs = 0;
  std::size_t parameters = 0;
  std::vector<TermNode> constants;                         ///< Their operands are positions in this list.
  std::vector<std::array<std::uint32_t, 2>> coefficients;  ///< Those of each instruction, in `constants`.
  std::vector<std::shared_ptr<const FormulaTable>> tables;
};

}  // namespace detail

/// Compiled terms. Running it changes nothing but the caller's slots, so threads can share it.
///
///     const FormulaProgram program(graph, {force, slope}, std::vector{2.0});
///     std::vector<double> slots(program.slots());
///     slots[0] = 0.5;
///     program.run(slots.data());
///     const double stiffness = slots[program.output(1)];
class FormulaProgram {
 public:
  /// Compiles the terms `outputs`. Throws InvalidArgument unless there is a finite value for each parameter.
  FormulaProgram(const FormulaGraph& graph, const std::vector<Term>& outputs,
                 std::span<const double> parameters);

  /// Returns the program for other values of the parameters, without compiling it again. Throws as the
  /// constructor does.
  [[nodiscard]] FormulaProgram with_parameters(std::span<const double> parameters) const;

  /// Returns how many slots run() needs. The first are the graph's inputs, in their order.
  [[nodiscard]] std::size_t slots() const { return slots_; }
  /// Returns the slot in which run() leaves an output. Outputs may share a slot with each other or an input.
  [[nodiscard]] std::size_t output(std::size_t position) const { return outputs_[position]; }
  /// Returns the number of instructions, which measures the cost of run().
  [[nodiscard]] std::size_t instructions() const { return code_.size(); }

  /// Evaluates the outputs from the inputs, which it leaves as they are. It allocates nothing. Inputs that no
  /// output depends on are not read.
  void run(double* slots) const;
  /// Does the same for a batch of samples. A NaN in one of them does not touch the others.
  void run(detail::Lanes* slots) const;

  /// Returns the outputs at the given inputs. Throws InvalidArgument unless there is a value for each input.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> inputs) const;

 private:
  class Compiler;

  void bind(std::span<const double> parameters);

  std::shared_ptr<const detail::ProgramPlan> plan_;
  std::vector<detail::Instruction> code_;
  std::vector<std::uint32_t> outputs_;
  std::size_t slots_ = 0;
};

}  // namespace telm

#ifndef TELM_SEPARATE_COMPILATION
#include "telm/formula/detail/compiler.hpp"
#include "telm/formula/detail/machine.hpp"
#endif
