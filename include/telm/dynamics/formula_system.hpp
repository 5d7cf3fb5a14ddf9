// A first-order system that is given as text at run time. Its formulas are differentiated exactly and run
// over the SIMD lanes, and it then goes wherever a system that is written in C++ does.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/nearest_name.hpp"
#include "telm/dynamics/first_order_system.hpp"
#include "telm/formula/program.hpp"

namespace telm {

/// The most states of a FormulaSystem. A stiff step factors a full matrix of this size.
inline constexpr Index most_system_states = 200;

/// The text of a first-order system. Every formula may use the states, the time `t`, the parameters and the
/// definitions. Only the rates may use the loads.
struct SystemFormulas {
  std::vector<NamedFormula> rates;          ///< The name of each state, with its rate of change.
  std::vector<std::string> loads = {};      ///< The name of each component of the excitation.
  std::vector<std::string> responses = {};  ///< The default is the states.
  std::vector<NamedValue> parameters = {};
  std::vector<NamedValue> initial = {};        ///< States that are not listed start at 0.
  std::vector<NamedFormula> definitions = {};  ///< Names for parts of formulas.
};

namespace detail {

/// The four programs of a system, which share their slots.
struct SystemPrograms {
  FormulaProgram rates;
  FormulaProgram rate_slopes;
  FormulaProgram responses;
  FormulaProgram response_slopes;
};

class FormulaEquations final : public SystemEquations {
 public:
  FormulaEquations(SystemOutline given, SystemPrograms compiled)
      : SystemEquations(std::move(given)), programs(std::move(compiled)) {
    outline.room =
        static_cast<Index>(std::max({programs.rates.slots(), programs.rate_slopes.slots(),
                                     programs.responses.slots(), programs.response_slopes.slots()}));
    outline.rate_slots = slots_of(programs.rates, outline.states());
    outline.response_slots = slots_of(programs.responses, outline.responses);
  }

  [[nodiscard]] std::unique_ptr<SystemFunctions<double>> for_one() const override {
    return std::make_unique<Functions<double>>(*this);
  }
  [[nodiscard]] std::unique_ptr<SystemFunctions<Lanes>> for_lanes() const override {
    return std::make_unique<Functions<Lanes>>(*this);
  }

  SystemPrograms programs;

 private:
  static std::vector<Index> slots_of(const FormulaProgram& program, Index outputs) {
    std::vector<Index> slots(outputs);
    for (Index k = 0; k < outputs; ++k) slots[k] = static_cast<Index>(program.output(k));
    return slots;
  }

  /// It refers to the equations, which its workspace keeps alive.
  template <Scalar T>
  class Functions final : public SystemFunctions<T> {
   public:
    explicit Functions(const FormulaEquations& equations)
        : programs_(&equations.programs),
          n_(equations.outline.states()),
          m_(equations.outline.loads),
          responses_(equations.outline.responses) {}

    void rates_in_place(T* at) override { programs_->rates.run(at); }
    void rate_slopes(T* at, T* slopes) override { run(programs_->rate_slopes, at, slopes, n_ * (n_ + m_)); }
    void responses_in_place(T* at) override { programs_->responses.run(at); }
    void response_slopes(T* at, T* slopes) override {
      run(programs_->response_slopes, at, slopes, responses_ * n_);
    }

   private:
    static void run(const FormulaProgram& program, T* slots, T* outputs, std::size_t count) {
      program.run(slots);
      for (std::size_t k = 0; k < count; ++k) outputs[k] = slots[program.output(k)];
    }

    const SystemPrograms* programs_;
    std::size_t n_;
    std::size_t m_;
    std::size_t responses_;
  };
};

}  // namespace detail

/// A first-order system from formulas. Copies are cheap. Pass it to `driven`.
///
///     const FormulaSystem well({.rates = {{"x", "x - x^3 + w"}}, .loads = {"w"}, .initial = {{"x", -1}}});
class FormulaSystem {
 public:
  /// Throws FormulaError if a formula or a name is wrong. Its label is "rates.x" for the rate of x,
  /// "responses[0]" for the first response, "initial.x" for an initial value, and otherwise the name that is
  /// wrong. Throws InvalidArgument if there is no state or no load, or more than most_system_states.
  explicit FormulaSystem(const SystemFormulas& formulas) {
    const Index n = std::ssize(formulas.rates);
    const Index m = std::ssize(formulas.loads);
    detail::check_between(name, "the number of states", static_cast<double>(n), 1, most_system_states);
    detail::check_count(name, "the number of loads", m);
    detail::SystemOutline outline{Vector::Zero(n), m, std::ssize(formulas.responses)};
    for (const NamedFormula& rate : formulas.rates) outline.names.push_back(rate.name);
    outline.names.insert(outline.names.end(), formulas.loads.begin(), formulas.loads.end());
    std::vector<std::string> inputs = outline.names;
    inputs.emplace_back("t");
    std::vector<std::string> parameters;
    std::vector<double> values;
    for (const auto& [parameter, value] : formulas.parameters) {
      parameters.push_back(parameter);
      values.push_back(value);
    }
    FormulaGraph graph(inputs, parameters);
    graph.define(formulas.definitions);

    std::vector<Term> rates;
    rates.reserve(n);
    for (const auto& [state, text] : formulas.rates) rates.push_back(graph.parse("rates." + state, text));
    const std::vector<Term> responses = responses_of(formulas, graph);
    outline.responses = std::ssize(responses);
    const auto reads = [&](const std::vector<Term>& terms, Index input) {
      return std::ranges::count(graph.parts(terms), graph.input(input)) > 0;
    };
    outline.reads_time = reads(rates, n + m) || reads(responses, n + m);
    for (Index c = 0; c < m; ++c) reads_load_.push_back(reads(rates, n + c));
    set_initial(formulas.initial, outline);

    const auto slopes = [&](const std::vector<Term>& terms, Index count) {
      std::vector<Term> all;
      for (const Term term : terms) {
        for (Index j = 0; j < count; ++j) all.push_back(graph.derivative(term, graph.input(j)));
      }
      return all;
    };
    const std::vector<Term> rate_slopes = slopes(rates, n + m);
    const std::vector<Term> response_slopes = slopes(responses, n);
    equations_ = std::make_shared<const detail::FormulaEquations>(
        std::move(outline), detail::SystemPrograms{{graph, rates, values},
                                                   {graph, rate_slopes, values},
                                                   {graph, responses, values},
                                                   {graph, response_slopes, values}});
  }

  /// Returns the system with other values of all its parameters, in their order, and with another initial
  /// state. Nothing is parsed again, so it suits a RandomResponse. Throws InvalidArgument if a size is wrong
  /// or a value is not finite, and FormulaError for an unknown state.
  [[nodiscard]] FormulaSystem with_values(std::span<const double> parameters,
                                          const std::vector<NamedValue>& initial = {}) const {
    detail::SystemOutline outline = equations_->outline;
    set_initial(initial, outline);
    const detail::SystemPrograms& own = equations_->programs;
    FormulaSystem other = *this;
    other.equations_ = std::make_shared<const detail::FormulaEquations>(
        std::move(outline), detail::SystemPrograms{own.rates.with_parameters(parameters),
                                                   own.rate_slopes.with_parameters(parameters),
                                                   own.responses.with_parameters(parameters),
                                                   own.response_slopes.with_parameters(parameters)});
    return other;
  }

  /// Returns whether any rate depends on this load.
  [[nodiscard]] bool reads_load(Index component) const { return reads_load_.at(component); }
  /// Returns each response at the initial state.
  [[nodiscard]] Vector initial_responses() const { return detail::initial_responses(*equations_); }

  /// \cond
  [[nodiscard]] std::shared_ptr<const detail::SystemEquations> equations() const { return equations_; }
  /// \endcond

 private:
  static constexpr std::string_view name = "FormulaSystem";

  static std::vector<Term> responses_of(const SystemFormulas& formulas, FormulaGraph& graph) {
    const std::size_t n = formulas.rates.size();
    std::vector<Term> responses;
    for (const std::string& text : formulas.responses) {
      const std::string label = "responses[" + std::to_string(responses.size()) + ']';
      responses.push_back(graph.parse(label, text));
      for (std::size_t c = 0; c < formulas.loads.size(); ++c) {
        if (graph.contains(responses.back(), graph.input(n + c)))
          throw FormulaError(label, 0,
                             "it reads the load \"" + formulas.loads[c] +
                                 "\", but a response is a function of the states and the time");
      }
    }
    for (std::size_t j = 0; j < n && formulas.responses.empty(); ++j) responses.push_back(graph.input(j));
    return responses;
  }

  static void set_initial(const std::vector<NamedValue>& initial, detail::SystemOutline& outline) {
    const auto states = std::span(outline.names).first(outline.states());
    for (const auto& [state, value] : initial) {
      const auto found = std::ranges::find(states, state);
      if (found == states.end())
        throw FormulaError("initial." + state, 0,
                           "\"" + state + "\" is no state, since it has no rate; the nearest one is \"" +
                               std::string(nearest_name(state, states)) + '"');
      outline.initial[found - states.begin()] = detail::check_finite(name, "an initial value", value);
    }
  }

  std::shared_ptr<const detail::FormulaEquations> equations_;
  std::vector<bool> reads_load_;
};

/// Returns the response of a typed system, as `driven` does for one that is written in C++.
inline AnyResponse driven(const FormulaSystem& system, const AnyExcitation& excitation,
                          const Stepping& stepping = {}) {
  return detail::system_response(system.equations(), detail::as_inputs(excitation), stepping);
}

/// The same, for loads that may be translated to non-Gaussian ones.
template <Excitation E>
AnyResponse driven(const FormulaSystem& system, const Loading<E>& loading, const Stepping& stepping = {}) {
  return detail::system_response(system.equations(), {loading.excitation, loading.actions}, stepping);
}

}  // namespace telm
