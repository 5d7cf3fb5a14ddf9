// Puts a first-order system behind the workspace interfaces through which the analyses run a structure.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/dynamics/detail/system/system_history.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_components.hpp"

namespace telm::detail {

[[noreturn]] inline void refuse_system() {
  refuse("driven", "this needs a structure's masses and laws, which a first-order system does not have");
}

/// Returns "x = 1, v = 0" for the leading names of a system, or for as many as a message has room for.
inline std::string state_text(const SystemOutline& outline, const double* values, Index count) {
  constexpr Index most = 12;
  std::string text;
  for (Index j = 0; j < std::min(count, most); ++j) {
    if (!outline.names[j].empty())
      text += (j > 0 ? ", " : "") + outline.names[j] + " = " + to_text(values[j], 4);
  }
  return text + (count > most ? ", ..." : "");
}

class SystemSingle final : public SingleWorkspace {
 public:
  explicit SystemSingle(const SteppedSystem& system) : history_(system) {}

  Matrix history(const Matrix& load, const std::vector<Output>& outputs) override {
    Matrix x(load.rows(), std::ssize(outputs));
    if (run(load, load.rows(), outputs, x.data(), false) < load.rows()) fail();
    return x;
  }

  /// The states stand in the place of the displacements.
  Motion motion(const Matrix& load, const Vector& displacement, bool /*record*/) override {
    if (displacement.size() > 0) refuse_system();
    if (run(load, load.rows(), {}, nullptr, true) < load.rows()) fail();
    const Matrix none(load.rows(), 0);
    Motion motion{Matrix(load.rows(), history_.system().outline().states()), none, none, none, none, none};
    for (Index i = 0; i < load.rows(); ++i) {
      for (Index j = 0; j < motion.displacement.cols(); ++j)
        motion.displacement(i, j) = history_.recorded(i)[j];
    }
    return motion;
  }

  double value(const Matrix& load, const Output& output, Index point, bool record) override {
    x_.resize(point + 1);
    if (follow(load, output, point, record, x_) < point) fail();
    return x_[point];
  }

  Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) override {
    return run(load, last + 1, {&output, 1}, x.data(), record) - 1;
  }

  void adjoint(const Output& output, Index point, std::span<const double> shares, Matrix& gradient) override {
    gradient.setZero();
    history_.adjoint(
        {&output, 1}, point,
        [&](Index i, Index /*output*/) { return point - i < std::ssize(shares) ? shares[point - i] : 0.0; },
        [&](Index i, Index c, double slope) { gradient(i, c) = slope * translation_slope(i, c); });
  }

  Vector differentiate(const Matrix& load_change, const Output& output, Index point) override {
    Vector change(point + 1);
    history_.differentiate(
        output, point, [&](Index i, Index c) { return load_change(i, c) * translation_slope(i, c); },
        [&](Index i, Index /*output*/, double value) { change[i] = value; });
    return change;
  }

  Index resonate(Matrix&, const Vector&, const Output&, const SafeInterval&) override { refuse_system(); }

 private:
  /// Writes the outputs to `x`, one after the other, and returns the number of points that it reached.
  Index run(const Matrix& load, Index points, std::span<const Output> outputs, double* x, bool records) {
    if (records) load_ = load;
    history_.run(
        true, points, [&](Index i, Index c) { return load(i, c); }, outputs,
        [&](Index i, Index q, double value) { x[q * points + i] = value; }, records);
    return std::llround(history_.reached());
  }

  [[nodiscard]] double translation_slope(Index i, Index c) const {
    const std::optional<Translation>& translation = history_.system().translations[c];
    return translation ? translation->slope(load_(i, c)) : 1;
  }

  /// Throws the reason why the last run ended early, with the state at which it did.
  [[noreturn]] void fail() {
    const SteppedSystem& system = history_.system();
    const SystemOutline& outline = system.outline();
    std::vector<double> at = history_.step().carried();
    at.resize(outline.states());
    at.insert(at.end(), history_.step().next_load(), history_.step().next_load() + outline.loads);
    const std::string where = " by t = " + to_text(history_.reached() * system.step) + ", at " +
                              state_text(outline, at.data(), std::ssize(at));
    if (history_.ending() == StepEnd::runs_away) throw StepFailure("the system blows up" + where);
    if (history_.ending() == StepEnd::not_a_number)
      throw UnsolvedStep("a function of the system gives NaN" + where);
    throw UnsolvedStep("the system changes too fast for a time step of " + to_text(system.step) + where);
  }

  SystemHistory<double> history_;
  Matrix load_;  ///< That of the record.
  Vector x_;
};

class SystemLanes final : public LaneWorkspace {
 public:
  explicit SystemLanes(const SteppedSystem& system)
      : history_(system), carried_{system.outline().states(), std::ssize(history_.step().carried())} {}

  void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) override {
    step_through(true, load, outputs, x, false);
  }

  [[nodiscard]] CarriedSize carried_size() const override { return carried_; }

  void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef state,
               MatrixRef x) override {
    for (Index row = 0; row < x.rows(); row += Lanes::width) {
      Lanes* const before = history_.step().carried().data();
      for (Index j = 0; j < carried_.all && !starts; ++j) before[j] = Lanes::load(&state(row, j));
      MatrixRef rows = x.middleRows(row, Lanes::width);
      step_through(starts, load.middleRows(row, Lanes::width), outputs, rows, false);
      const Lanes* const after = history_.step().carried().data();
      for (Index j = 0; j < carried_.all; ++j) after[j].store(&state(row, j));
    }
  }

  /// The record is of doubles, and each counts as two of a structure's floats.
  [[nodiscard]] std::optional<Index> recorded_per_step() const override { return 2 * carried_.all; }

  void record(const Matrix& load, const std::vector<Output>& signals, MatrixRef x) override {
    step_through(true, load, signals, x, true);
  }

  void adjoint(const std::vector<Output>& signals, ConstMatrixRef shares, Index last,
               Matrix& gradient) override {
    const Index points = shares.cols() / std::ssize(signals);
    const Index load_points = gradient.cols() / history_.system().outline().loads;
    history_.adjoint(
        signals, last, [&](Index i, Index k) { return Lanes::load(&shares.coeffRef(0, k * points + i)); },
        [&](Index i, Index c, const Lanes& slope) { slope.store(&gradient(0, c * load_points + i)); });
  }

 private:
  /// A lost lane is NaN from there on, of the kind that tells a collapse from an unsolved step.
  void step_through(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef& x,
                    bool records) {
    const Index points = x.cols() / std::ssize(outputs);
    const Index load_points = load.cols() / history_.system().outline().loads;
    history_.run(
        starts, points,
        [&](Index i, Index c)
            TELM_INLINE_LAMBDA { return Lanes::load(&load.coeffRef(0, c * load_points + i)); },
        outputs,
        [&](Index i, Index q, const Lanes& value) TELM_INLINE_LAMBDA { value.store(&x(0, q * points + i)); },
        records);
    if (primitive::all(history_.ending() <= StepEnd::finished)) return;
    for (int lane = 0; lane < Lanes::width; ++lane) {
      const double lost =
          history_.ending().get(lane) == StepEnd::runs_away ? collapsed_value() : unsolved_value();
      for (Index q = 0; q < std::ssize(outputs); ++q) {
        for (Index i = std::llround(history_.reached().get(lane)); i < points; ++i)
          x(lane, q * points + i) = lost;
      }
    }
  }

  SystemHistory<Lanes> history_;
  CarriedSize carried_;
};

class SystemDynamics final : public AnyDynamics::Interface {
 public:
  /// Takes the equations and the white loads from `system`, and the rest from the other arguments.
  SystemDynamics(SteppedSystem system, double step, const std::vector<Action>& actions,
                 const Stepping& stepping)
      : system_(std::move(system)) {
    check(!system_.outline().reads_time || stepping.start != Start::stationary, "driven",
          "a system that reads the time has no stationary state: start it from rest");
    system_.step = step;
    system_.translations.clear();
    for (const Action& action : actions) system_.translations.push_back(action.translation);
    const Numerics* const numerics = stepping.numerics.get();
    system_.waits = numerics != nullptr && !numerics->settles ? std::llround(numerics->lead_in / step) : 0;
  }

  [[nodiscard]] const ModelOutline* outline() const override { return nullptr; }
  [[nodiscard]] const SystemOutline* system() const override { return &system_.outline(); }

  /// The analyses take one time for another under a stationary load. So a system that reads the time gets
  /// its load under an envelope of 1, which does not count as stationary.
  [[nodiscard]] AnyExcitation as_felt(const AnyExcitation& load) const override {
    if (!system_.outline().reads_time || load.variables() == 0 || !load.is_stationary()) return load;
    return modulated(load, [](double /*t*/) { return 1.0; });
  }

  [[nodiscard]] Output output_of(const Quantity& quantity) const override {
    if (quantity.velocity.size() + quantity.absolute_acceleration.size() + quantity.element_force.size() +
            quantity.measures.size() >
        0)
      refuse_system();
    check_quantity(quantity, system_.outline().responses, 0);
    return {Signal{quantity, {}}};
  }
  [[nodiscard]] AnyDynamics::Single single() const override {
    return std::make_unique<SystemSingle>(system_);
  }
  [[nodiscard]] AnyDynamics::Many many() const override { return std::make_unique<SystemLanes>(system_); }
  [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                      const Stepping& stepping) const override {
    return {std::make_shared<const SystemDynamics>(system_, step, actions, stepping)};
  }

 private:
  SteppedSystem system_;
};

/// Returns the arguments of a system's functions at its start, with no load.
inline Vector initial_arguments(const SystemOutline& outline) {
  Vector at = Vector::Zero(outline.arguments());
  at.head(outline.states()) = outline.initial;
  return at;
}

inline Vector entries_at(const Vector& all, const std::vector<Index>& slots) {
  Vector entries(std::ssize(slots));
  for (Index k = 0; k < entries.size(); ++k) entries[k] = all[slots[k]];
  return entries;
}

TELM_COMPILED Vector initial_responses(const SystemEquations& equations) {
  Vector at = initial_arguments(equations.outline);
  equations.for_one()->responses_in_place(at.data());
  return entries_at(at, equations.outline.response_slots);
}

/// Throws InvalidArgument unless the rates are straight in the loads that are white noise. Its square, for
/// one, has no meaning: it grows without bound as the step falls.
inline void check_white_loads(const SystemEquations& equations, const std::vector<Index>& white,
                              double duration) {
  // A term may act only in some states or at some times. So the rates are tried on both sides of the start,
  // at distances over eight decades, and all through the duration. The odd factors avoid round values.
  constexpr int trials = 64;
  constexpr double nearest = 1.37e-4, decades = 8, golden = 0.618034;
  constexpr double tolerance = 1e-6;
  if (white.empty()) return;
  const SystemOutline& outline = equations.outline;
  const Index n = outline.states();
  const std::unique_ptr<SystemFunctions<double>> functions = equations.for_one();
  Vector at = initial_arguments(outline);
  const auto rates_under = [&](double size) {
    for (const Index c : white) at[n + c] = size * std::sqrt(static_cast<double>(c + 1));
    functions->rates_in_place(at.data());
    return entries_at(at, outline.rate_slots);
  };
  for (int trial = 0; trial < trials; ++trial) {
    at.head(n) = outline.initial +
                 nearest * std::pow(10.0, decades * trial / trials) * RandomStream(0).normals(trial, n);
    at[n + outline.loads] = duration * std::fmod(golden * (trial + 1), 1.0);
    const Vector unloaded = rates_under(0);
    for (const double size : {1.0, 1e3}) {
      const Vector ahead = rates_under(size);
      const Vector behind = rates_under(-golden * size);
      for (Index j = 0; j < n; ++j) {
        const double bend = golden * ahead[j] + behind[j] - (1 + golden) * unloaded[j];
        if (std::abs(bend) > tolerance * (std::abs(ahead[j]) + std::abs(behind[j]) + std::abs(unloaded[j])))
          refuse("driven",
                 "the rate of " + outline.names[j] +
                     " is not linear in its white noise, so it has no limit as the step falls: give "
                     "the noise a cut-off or a filter");
      }
    }
  }
}

/// Builds the response of a system, with a quantity for each of the system's responses.
TELM_COMPILED AnyResponse system_response(std::shared_ptr<const SystemEquations> equations,
                                          const Loading<AnyExcitation>& loading, const Stepping& stepping) {
  const SystemOutline& outline = equations->outline;
  const AnyExcitation& load = loading.excitation;
  check_size("driven", "the excitation (a component for each of the system's loads)", load.components(),
             outline.loads);
  check_all_finite("driven", "the initial state", outline.initial);
  if (!initial_responses(*equations).allFinite())
    refuse("driven", "a response is NaN or infinite at the initial state, " +
                         state_text(outline, outline.initial.data(), outline.states()));
  std::vector<Index> white = white_components(load);
  if (stepping.refine) check_white_loads(*equations, white, load.time().duration());
  std::vector<Quantity> quantities(outline.responses);
  for (Index k = 0; k < outline.responses; ++k) quantities[k] = displacement(k);
  const auto dynamics = std::make_shared<const SystemDynamics>(
      SteppedSystem{.equations = std::move(equations), .white = std::move(white)}, load.time().step(),
      loading.actions, stepping);
  return {AnyDynamics{dynamics}, {dynamics->as_felt(load), loading.actions}, quantities, stepping};
}

}  // namespace telm::detail
