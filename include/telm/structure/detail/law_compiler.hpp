// Compiles a LawProgram, and finds from its formulas what a built-in law would declare.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "telm/structure/detail/table_points.hpp"
#include "telm/structure/law_program.hpp"

namespace telm {
namespace detail {

/// The formulas of a law as they were written.
struct LawGraph {
  FormulaGraph graph;
  Term force = {};
  std::vector<Term> rates = {};  ///< With the rate 1 of the time, if that is used.
  bool reads_time = false;
  bool is_linear = false;  ///< Whether the force is a sum of constant multiples of the inputs.

  [[nodiscard]] std::vector<Term> parts() const {
    std::vector<Term> all = rates;
    all.push_back(force);
    return graph.parts(all);
  }
};

/// Reads the formulas. They know the time only `with_time`.
inline LawGraph read_law(const LawFormulas& formulas, bool with_time) {
  std::vector<std::string> inputs{"d", "v", ""};
  for (const NamedFormula& state : formulas.states) {
    if (state.name.empty()) throw FormulaError("", 0, "a state must have a name");
    inputs.push_back(state.name);
  }
  if (with_time) inputs.emplace_back("t");
  inputs.resize(law_inputs);
  std::vector<std::string> parameters;
  parameters.reserve(formulas.parameters.size());
  for (const NamedValue& parameter : formulas.parameters) parameters.push_back(parameter.name);
  LawGraph law{FormulaGraph(inputs, parameters)};
  law.graph.define(formulas.definitions);
  law.force = law.graph.parse("force", formulas.force);
  for (const NamedFormula& state : formulas.states)
    law.rates.push_back(law.graph.parse(state.name, state.text));
  if (!with_time) return law;
  if (!std::ranges::binary_search(law.parts(), law.graph.input(first_state_input + law.rates.size())))
    return read_law(formulas, false);
  law.rates.push_back(law.graph.number(1));
  law.reads_time = true;
  return law;
}

/// Returns |x| or sign(x) of a product as that of its factors, with the mean over the step for that of v.
/// Returns nothing if v is no factor.
inline std::optional<Term> over_step(FormulaGraph& graph, Operation operation, Term product) {
  // A longer product than this is left as it is.
  constexpr std::size_t most_factors = 16;
  const Term v = graph.input(velocity_input);
  const Term speed = graph.input(speed_input);
  std::vector<Term> factors{product};
  for (std::size_t k = 0; k < factors.size() && factors.size() < most_factors;) {
    const TermNode node = graph.node(factors[k]);
    const bool divides = node.operation == Operation::divide;
    if (node.operation != Operation::multiply && !divides) {
      ++k;
      continue;
    }
    factors[k] = node.operands[0];
    factors.push_back(divides ? graph.apply(Operation::power, node.operands[1], graph.number(-1))
                              : node.operands[1]);
  }
  if (std::ranges::find(factors, v) == factors.end()) return std::nullopt;
  const Term mean = operation == Operation::abs
                        ? speed
                        : graph.apply(Operation::divide, v, graph.add(speed, graph.number(1e-100)));
  Term result = graph.number(1);
  for (const Term factor : factors)
    result = graph.multiply(result, factor == v ? mean : graph.apply(operation, factor));
  return result;
}

/// Returns the rates in terms of means over a step, so that they have no kink where v or a state changes
/// sign. A state's |z| stays as it is beside sign(z) or under a power, where a mean that is never 0 would
/// leave a jump.
inline std::vector<Term> rates_over_step(LawGraph& law) {
  FormulaGraph& graph = law.graph;
  std::map<Term, Term> means;
  for (const Term part : graph.parts(law.rates)) {
    const TermNode node = graph.node(part);
    if (node.operation != Operation::abs && node.operation != Operation::sign) continue;
    if (const std::optional<Term> mean = over_step(graph, node.operation, node.operands[0]))
      means[part] = *mean;
  }
  std::vector<Term> rates = law.rates;
  for (Term& rate : rates) rate = graph.substitute(rate, means);
  const std::vector<Term> parts = graph.parts(rates);
  means.clear();
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const Term z = graph.input(first_state_input + i);
    const Term size = graph.apply(Operation::abs, z);
    const auto needs_exact_size = [&](Term part) {
      const TermNode& node = graph.node(part);
      return node.operation == Operation::sign || node.operation == Operation::less ||
             node.operation == Operation::at_most ||
             (node.operation == Operation::power && node.operands[0] == size);
    };
    if (std::ranges::none_of(parts, needs_exact_size)) means[size] = graph.input(first_size_input + i);
  }
  for (Term& rate : rates) rate = graph.substitute(rate, means);
  return rates;
}

inline LawFunction compile_function(FormulaGraph& graph, const std::vector<Term>& terms,
                                    std::span<const double> parameters) {
  std::vector<Term> outputs;
  std::array<LawFunction::Result, most_formula_states> results{};
  for (LawFunction::Result& result : results) result.slopes.fill(-1);
  bool takes_sizes = false;
  const auto listed = [&](Term term) {
    outputs.push_back(term);
    return static_cast<int>(outputs.size()) - 1;
  };
  for (std::size_t i = 0; i < terms.size(); ++i) {
    results[i].value = listed(terms[i]);
    for (std::size_t k = 0; k < law_inputs; ++k) {
      const Term slope = graph.derivative(terms[i], graph.input(k));
      results[i].slopes[k] = FormulaGraph::is_zero(slope) ? -1 : listed(slope);
      takes_sizes = takes_sizes || (k >= first_size_input && graph.contains(terms[i], graph.input(k)));
    }
  }
  LawFunction function{FormulaProgram(graph, outputs, parameters), results, terms.size(), takes_sizes};
  const auto to_slot = [&](int& output) {
    if (output >= 0) output = static_cast<int>(function.program.output(output));
  };
  for (std::size_t i = 0; i < terms.size(); ++i) {
    to_slot(function.results[i].value);
    std::ranges::for_each(function.results[i].slopes, to_slot);
  }
  return function;
}

inline bool is_linear_in_inputs(const FormulaGraph& graph, Term term) {
  return std::ranges::all_of(graph.parts({&term, 1}), [&](Term part) {
    const TermNode& node = graph.node(part);
    const bool first = graph.node(node.operands[0]).varies;
    const bool second = graph.node(node.operands[1]).varies;
    return !node.varies || node.operation == Operation::input || node.operation == Operation::add ||
           (node.operation == Operation::multiply && first != second) ||
           (node.operation == Operation::divide && !second);
  });
}

/// Evaluates the first result of a function with all states at 0.
class UnloadedLaw {
 public:
  explicit UnloadedLaw(const LawFunction& function) : function_(function), slots_(function.program.slots()) {}

  double value(double deformation, double velocity) {
    slots_[deformation_input] = deformation;
    slots_[velocity_input] = velocity;
    slots_[speed_input] = std::abs(velocity);
    function_.program.run(slots_.data());
    return slots_[function_.results[0].value];
  }

  /// Returns a derivative at the state of the last value().
  [[nodiscard]] double slope(std::size_t input) const {
    const int slot = function_.results[0].slopes[input];
    return slot < 0 ? 0 : slots_[slot];
  }

 private:
  const LawFunction& function_;
  std::vector<double> slots_;
};

}  // namespace detail

TELM_COMPILED LawProgram::LawProgram(const LawFormulas& formulas) {
  const auto check_states = [](std::size_t count, std::string_view what) {
    if (count <= most_formula_states) return;
    throw InvalidArgument("LawFormulas", "states",
                          "are " + std::to_string(count) + std::string(what) +
                              ", but a law may have at most " + std::to_string(most_formula_states) +
                              ". Share them among several elements, or write a first-order system");
  };
  check_states(formulas.states.size(), "");
  const auto has_t = [](const auto& list) {
    return std::ranges::any_of(list, [](const auto& named) { return named.name == "t"; });
  };
  detail::LawGraph law = detail::read_law(
      formulas, !has_t(formulas.states) && !has_t(formulas.parameters) && !has_t(formulas.definitions));
  check_states(law.rates.size(), " with the time t");
  std::vector<double> values;
  values.reserve(formulas.parameters.size());
  for (const NamedValue& parameter : formulas.parameters)
    values.push_back(detail::check_finite("LawFormulas", parameter.name, parameter.value));
  compile(std::move(law), std::move(values));
}

TELM_COMPILED LawProgram::LawProgram(const ForceTable& table) {
  const bool by_velocity = !table.velocities.empty();
  detail::check(!by_velocity || table.deformations.empty(), "ForceTable",
                "a table has either deformations or velocities");
  std::vector<double> points;
  std::vector<double> forces;
  for (const auto& [point, force] : detail::ordered_points(
           by_velocity ? "velocities" : "deformations", by_velocity ? table.velocities : table.deformations,
           table.forces, table.symmetric)) {
    points.push_back(point);
    forces.push_back(force);
  }
  detail::LawGraph law = detail::read_law({.force = by_velocity ? "v" : "d"}, false);
  law.force = law.graph.table(std::move(points), std::move(forces), law.force);
  compile(std::move(law), {});
}

TELM_COMPILED void LawProgram::compile(detail::LawGraph law, std::vector<double> parameters) {
  law.is_linear = detail::is_linear_in_inputs(law.graph, law.force);
  detail::LawFunction force = detail::compile_function(law.graph, {law.force}, parameters);
  detail::LawFunction rates = detail::compile_function(law.graph, detail::rates_over_step(law), parameters);
  graph_ = std::make_shared<const detail::LawGraph>(std::move(law));
  bind({std::move(parameters), std::move(force), std::move(rates)});
}

TELM_COMPILED void LawProgram::bind(Bound bound) {
  const detail::LawGraph& law = *graph_;
  const auto check_at_rest = [&](const std::string& label, Term term) {
    const std::array<double, detail::law_inputs> rest{};
    if (std::isfinite(law.graph.value(term, rest, bound.parameters))) return;
    const std::string fault = law.graph.fault(term, rest, bound.parameters);
    throw FormulaError(label, 0, "the unloaded law " + (fault.empty() ? "overflows" : fault));
  };
  check_at_rest("force", law.force);
  for (std::size_t i = 0; i < law.rates.size(); ++i)
    check_at_rest(law.graph.inputs()[detail::first_state_input + i], law.rates[i]);

  // At this velocity a smooth force has barely begun to rise, in any units.
  constexpr double crawl = 1e-100;
  constexpr double steep_ratio = 100;
  detail::UnloadedLaw force(bound.force);
  bound.steep_at_rest = false;
  // Friction may grow with the deformation, so a few are tried.
  for (const double d : {0.0, 1e-3, 1.0, -1.0}) {
    const auto rise = [&](double v) { return force.value(d, v) - force.value(d, -v); };
    const double first = rise(crawl);
    bound.steep_at_rest = bound.steep_at_rest || first / crawl > steep_ratio * std::abs(rise(1));
    if (!law.rates.empty() && first > 0 && 2 * first > rise(std::sqrt(crawl))) {
      throw FormulaError(
          "force", 0,
          "the force jumps at v = 0, which it may only in a law with no states and no t. Give the "
          "friction an element of its own, or write tanh(v / v0) with a small v0 for sign(v)");
    }
  }

  bound.spring.reset();
  if (law.is_linear && law.rates.size() == 1 && force.value(0, 0) == 0 &&
      force.slope(detail::velocity_input) == 0) {
    detail::UnloadedLaw rate(bound.rates);
    rate.value(0, 0);
    const detail::SpringStiffness spring{force.slope(detail::deformation_input),
                                         force.slope(detail::first_state_input),
                                         rate.slope(detail::velocity_input)};
    if (spring.elastic >= 0 && spring.hysteretic > 0 && spring.internal_scale > 0) bound.spring = spring;
  }
  bound_ = std::make_shared<const Bound>(std::move(bound));
}

TELM_COMPILED LawProgram LawProgram::with_parameters(std::span<const double> values) const {
  if (std::ranges::equal(values, bound_->parameters)) return *this;
  const auto changed = [&](const detail::LawFunction& function) {
    return detail::LawFunction{function.program.with_parameters(values), function.results, function.count,
                               function.takes_sizes};
  };
  LawProgram law = *this;
  law.bind({{values.begin(), values.end()}, changed(force()), changed(rates())});
  return law;
}

TELM_COMPILED bool LawProgram::reads_time() const { return graph_->reads_time; }

TELM_COMPILED bool LawProgram::may_jump() const {
  const FormulaGraph& graph = graph_->graph;
  return std::ranges::any_of(graph.parts(graph_->rates), [&](Term part) {
    const Operation operation = graph.node(part).operation;
    return operation == Operation::sign || operation == Operation::less || operation == Operation::at_most;
  });
}

TELM_COMPILED std::string LawProgram::fault(double deformation, double velocity, const double* start,
                                            double duration) const {
  const detail::LawGraph& law = *graph_;
  std::array<double, detail::law_inputs> inputs{deformation, velocity};
  std::copy_n(start, states(), &inputs[detail::first_state_input]);
  // The formulas are tried at the first states, and again after one step of Euler's method.
  for (int trial = 0; trial < 2; ++trial) {
    const std::array before = inputs;
    if (const std::string fault = law.graph.fault(law.force, before, bound_->parameters); !fault.empty())
      return "the force " + fault;
    for (std::size_t i = 0; i < states(); ++i) {
      const std::size_t input = detail::first_state_input + i;
      if (const std::string fault = law.graph.fault(law.rates[i], before, bound_->parameters); !fault.empty())
        return "the rate of " + law.graph.inputs()[input] + ' ' + fault;
      inputs[input] += duration * law.graph.value(law.rates[i], before, bound_->parameters);
    }
  }
  return "";
}

}  // namespace telm
