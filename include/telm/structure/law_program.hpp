// A force law that is given as data, by formulas or by a table, and compiled to programs with their exact
// derivatives. laws/formula_law.hpp makes a Law of it.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "telm/formula/program.hpp"
#include "telm/structure/law.hpp"

namespace telm {

/// The most states of a law of formulas. The time `t` counts as one if a formula uses it.
inline constexpr std::size_t most_formula_states = 4;

/// A law as text. Its formulas know the deformation `d`, its rate `v`, the time `t`, and the names given
/// here.
///
///     {.force = "k * z", .states = {{"z", "v - abs(v) * z / y"}}, .parameters = {{"k", 40}, {"y", 0.1}}}
struct LawFormulas {
  std::string force;
  std::vector<NamedFormula> states = {};  ///< Each with the formula of its rate. They start at 0.
  std::vector<NamedValue> parameters = {};
  std::vector<NamedFormula> definitions = {};  ///< Named parts of the other formulas.
};

/// A law as points of its force against either the deformation or the velocity. It is straight between them
/// and beyond the ends.
struct ForceTable {
  std::vector<double> deformations = {};
  std::vector<double> velocities = {};
  std::vector<double> forces = {};
  bool symmetric = false;  ///< Whether each point (x, R) also stands for (-x, -R).
};

namespace detail {

/// The positions of a law's inputs. The time follows the last state, and a size is the mean of |z| over a
/// step.
enum LawInput : std::size_t {
  deformation_input,
  velocity_input,
  speed_input,
  first_state_input,
  first_size_input = first_state_input + most_formula_states + 1,
  law_inputs = first_size_input + most_formula_states
};

/// The force, or the rates, with their derivatives.
struct LawFunction {
  /// The slots of one result and of its derivative by each input. A derivative that is always 0 has -1.
  struct Result {
    int value = 0;
    std::array<int, law_inputs> slopes = {};
  };

  FormulaProgram program;
  std::array<Result, most_formula_states> results = {};
  std::size_t count = 0;  ///< Of the results.
  bool takes_sizes = false;
};

struct LawGraph;

}  // namespace detail

/// A compiled law of formulas or of a table. Copies are cheap, and threads can share one.
class LawProgram {
 public:
  /// Throws FormulaError if a formula is wrong or has no value in the unloaded law. Its label is "force", or
  /// the name of the state, parameter or definition. Throws InvalidArgument for too many states.
  explicit LawProgram(const LawFormulas& formulas);
  /// Takes points in rising or in falling order, or in any order if the force rises with them. Throws
  /// InvalidArgument for any other, for fewer than two, and for two forces at one point.
  explicit LawProgram(const ForceTable& table);

  /// Returns the law with other values of the parameters, in their order, without reading it again. Throws as
  /// the constructor does.
  [[nodiscard]] LawProgram with_parameters(std::span<const double> values) const;

  /// Returns the number of states, with the time if it is used.
  [[nodiscard]] std::size_t states() const { return bound_->rates.count; }
  /// Returns whether a formula uses the time, which is then the last state.
  [[nodiscard]] bool reads_time() const;
  /// Returns whether the force rises far more steeply at v = 0 than beside it, as friction does.
  [[nodiscard]] bool steep_at_rest() const { return bound_->steep_at_rest; }
  /// Returns the coefficients of a force that is linear in d and in the only state.
  [[nodiscard]] const std::optional<detail::SpringStiffness>& spring() const { return bound_->spring; }

  /// Returns what keeps the law from moving to a deformation at a velocity, within `duration` and from the
  /// states `start`. That is a formula with no value there, and the state at which it has none. It is empty
  /// if all have one.
  [[nodiscard]] std::string fault(double deformation, double velocity, const double* start,
                                  double duration) const;
  /// Returns whether a rate has `sign` or a comparison, and so may jump.
  [[nodiscard]] bool may_jump() const;

  [[nodiscard]] const detail::LawFunction& force() const { return bound_->force; }
  [[nodiscard]] const detail::LawFunction& rates() const { return bound_->rates; }

 private:
  /// All that depends on the parameters.
  struct Bound {
    std::vector<double> parameters;
    detail::LawFunction force;
    detail::LawFunction rates;
    bool steep_at_rest = false;
    std::optional<detail::SpringStiffness> spring = {};
  };

  void compile(detail::LawGraph law, std::vector<double> parameters);
  void bind(Bound bound);

  std::shared_ptr<const detail::LawGraph> graph_;
  std::shared_ptr<const Bound> bound_;
};

}  // namespace telm

#ifndef TELM_SEPARATE_COMPILATION
#include "telm/structure/detail/law_compiler.hpp"
#endif
