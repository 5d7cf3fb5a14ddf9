// Several formulas over the same names, held as one graph in which each distinct expression appears once.
// Terms are simplified as they are made, and exact derivatives are further terms of the same graph.
// program.hpp evaluates them. docs/formulas.md describes the language.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "telm/formula/error.hpp"
#include "telm/formula/term.hpp"

namespace telm {

/// Formulas in inputs, which change at every evaluation, and parameters, which seldom do. A function that
/// adds terms throws InvalidArgument once there are more than most_formula_terms.
///
///     FormulaGraph graph({"x"}, {"k"});
///     const Term force = graph.parse("force", "k * x^3");
///     const Term slope = graph.derivative(force, graph.input(0));
class FormulaGraph {
 public:
  /// Throws FormulaError if a name is used twice or cannot be written in a formula. An input with an empty
  /// name is hidden from the text.
  FormulaGraph(std::vector<std::string> inputs, std::vector<std::string> parameters);

  [[nodiscard]] const std::vector<std::string>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<std::string>& parameters() const { return parameters_; }
  /// Returns the term of the input at this position.
  [[nodiscard]] Term input(std::size_t position) const;
  /// Returns the term of the parameter at this position.
  [[nodiscard]] Term parameter(std::size_t position) const;

  /// Names formulas, for use in later ones and in each other, in any order. Throws FormulaError as parse()
  /// does, with the name as the label, and if they form a cycle.
  void define(const std::vector<NamedFormula>& definitions);
  /// Reads a formula. Throws FormulaError, under `label`, if it is wrong or past a limit.
  Term parse(std::string_view label, std::string_view text);

  /// Returns the term of a number.
  Term number(double value);
  /// Returns an operation on terms, simplified. For a function or a table, use parse() or table().
  Term apply(Operation operation, Term x, Term y = {}, Term z = {});
  Term add(Term x, Term y) { return apply(Operation::add, x, y); }
  Term subtract(Term x, Term y) { return add(x, multiply(number(-1), y)); }
  Term multiply(Term x, Term y) { return apply(Operation::multiply, x, y); }
  /// Returns the function through the given points at x. It is straight between them and beyond the ends.
  /// Throws InvalidArgument unless there are at least two, all finite, with rising `points`.
  Term table(std::vector<double> points, std::vector<double> values, Term x);

  /// Returns the exact derivative of a term by an input or a parameter. A jump has the slope 0, a kink the
  /// slope of one side or their mean, and a root at 0 a huge but finite one.
  Term derivative(Term of, Term by);
  /// Returns a term in which the keys of `replacements` are replaced by their values.
  Term substitute(Term in, const std::map<Term, Term>& replacements);

  [[nodiscard]] const TermNode& node(Term term) const { return nodes_.at(term.index); }
  [[nodiscard]] const std::vector<std::shared_ptr<const FormulaTable>>& tables() const { return tables_; }
  /// Returns all the terms that the given ones are made of, with themselves, each after its operands.
  [[nodiscard]] std::vector<Term> parts(std::span<const Term> terms) const;
  /// Returns whether `part`, such as an input, appears in `term`.
  [[nodiscard]] bool contains(Term term, Term part) const;
  /// Returns whether a term is the number 0, as the derivative by an absent name is.
  [[nodiscard]] static bool is_zero(Term term) { return term == Term{}; }

  /// Returns the value of a term, slowly. Throws InvalidArgument unless every name has one value.
  [[nodiscard]] double value(Term term, std::span<const double> inputs,
                             std::span<const double> parameters) const;
  /// Returns why a term has no value at finite inputs, such as "gives NaN at d = -0.3, v = 2, where it takes
  /// sqrt(-0.3)". It is empty if the term is finite or has only overflowed, as when a motion runs away.
  [[nodiscard]] std::string fault(Term term, std::span<const double> inputs,
                                  std::span<const double> parameters) const;

 private:
  class Parser;

  void name(const std::string& name, Term term);
  Term stored(TermNode node);
  Term made(TermNode wanted);
  std::optional<Term> simplified(const TermNode& wanted);
  Term slope_of(Term term, const std::array<Term, 3>& slopes);
  /// Reads one of the library's own formulas, in which x, y and z stand for the arguments.
  Term expand(std::string_view text, const std::array<Term, 3>& arguments);
  [[nodiscard]] std::vector<double> values(Term last, std::span<const double> inputs,
                                           std::span<const double> parameters) const;

  std::vector<std::string> inputs_;
  std::vector<std::string> parameters_;
  std::map<std::string, Term, std::less<>> names_;
  std::vector<TermNode> nodes_;
  std::map<std::array<std::uint64_t, 3>, Term> known_;  ///< Finds a term by its node.
  std::vector<std::shared_ptr<const FormulaTable>> tables_;
};

}  // namespace telm

#ifndef TELM_SEPARATE_COMPILATION
#include "telm/formula/detail/algebra.hpp"
#include "telm/formula/detail/faults.hpp"
#include "telm/formula/detail/parser.hpp"
#endif
