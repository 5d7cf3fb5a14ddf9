// The Law of formulas or of a table. Its programs give values and partial derivatives, and the chain rule
// carries those into the time step's dual numbers.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "telm/structure/law_program.hpp"

namespace telm {

/// A law that is given at run time, with room for Z states. Those that it does not need stay 0.
///
///     const FormulaLaw<0> van_der_pol({.force = "d + mu * (d^2 - 1) * v", .parameters = {{"mu", 0.2}}});
template <std::size_t Z>
class FormulaLaw {
  static_assert(Z <= most_formula_states, "a law of formulas has at most four states");

 public:
  static constexpr std::size_t internal_variables = Z;

  /// Throws InvalidArgument if the law has more than Z states, counting the time.
  explicit FormulaLaw(LawProgram program) : program_(std::move(program)) {
    detail::check_between("FormulaLaw", "the number of states", static_cast<double>(program_.states()), 0, Z);
  }
  /// Throws as that constructor and LawProgram do.
  explicit FormulaLaw(const LawFormulas& formulas) : FormulaLaw(LawProgram(formulas)) {}

  [[nodiscard]] const LawProgram& program() const { return program_; }
  /// Returns whether the force rises far more steeply at v = 0 than beside it, as friction does.
  [[nodiscard]] bool steep_at_rest() const { return program_.steep_at_rest(); }
  /// Returns the coefficients of d and z, if the force is linear in them.
  [[nodiscard]] std::optional<detail::SpringStiffness> spring_stiffness() const { return program_.spring(); }

  template <Scalar T>
  [[nodiscard]] T force(const LawState<T, Z>& state) const {
    if constexpr (Z == 1) {
      if (const std::optional<detail::SpringStiffness>& spring = program_.spring())
        return spring->elastic * state.deformation + spring->hysteretic * state.internal[0];
    }
    return evaluate<1>(program_.force(), state)[0];
  }

  template <Scalar T>
  [[nodiscard]] std::array<T, Z> rate(const LawState<T, Z>& state) const {
    return evaluate<Z>(program_.rates(), state);
  }

 private:
  /// A program of up to this many slots works on the stack. A larger one is slow beside an allocation.
  static constexpr std::size_t usual_slots = 64;

  template <std::size_t Count, Scalar T>
  TELM_INLINE static std::array<T, Count> evaluate(const detail::LawFunction& function,
                                                   const LawState<T, Z>& state) {
    using Value = ValueOf<T>;
    static_assert(!detail::is_dual<Value>, "a law of formulas has only first derivatives");
    std::array<Value, usual_slots> usual;
    std::vector<Value> large;
    Value* slots = usual.data();
    if (function.program.slots() > usual_slots) [[unlikely]] {
      large.resize(function.program.slots());
      slots = large.data();
    }
    std::array<T, Z> sizes;
    for (std::size_t i = 0; i != Z && function.takes_sizes; ++i) sizes[i] = state.abs_internal(i);
    const auto for_each_input = [&](const auto& visit) TELM_INLINE_LAMBDA {
      visit(detail::deformation_input, state.deformation);
      visit(detail::velocity_input, state.velocity);
      visit(detail::speed_input, state.speed);
      for (std::size_t i = 0; i != Z; ++i) {
        visit(detail::first_state_input + i, state.internal[i]);
        if (function.takes_sizes) visit(detail::first_size_input + i, sizes[i]);
      }
    };
    for_each_input([&](std::size_t k, const T& input) TELM_INLINE_LAMBDA { slots[k] = value_of(input); });
    function.program.run(slots);
    std::array<T, Count> results;
    for (std::size_t i = 0; i != Count; ++i) {
      const detail::LawFunction::Result& where = function.results[i];
      T result = i < function.count ? slots[where.value] : Value(0.0);
      if constexpr (detail::is_dual<T>) {
        for_each_input([&](std::size_t k, const T& input) TELM_INLINE_LAMBDA {
          if (where.slopes[k] >= 0) result.add_slopes(slots[where.slopes[k]], input);
        });
      }
      results[i] = result;
    }
    return results;
  }

  LawProgram program_;
};

/// Returns the law of a table. Throws as LawProgram does.
///
///     const auto mooring = table_law({.deformations = {-1, 0, 1}, .forces = {-2, 0, 9}});
inline FormulaLaw<0> table_law(const ForceTable& table) { return FormulaLaw<0>(LawProgram(table)); }

}  // namespace telm
