// A first-order system x' = f(x, load, t) without its type. Its solver sees only this, and so is compiled
// once for all systems, whether they are written in C++ or typed as formulas.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/scalar.hpp"

namespace telm::detail {

/// Evaluates a system's functions for one thread. `at` holds the states, then the loads, and then the time,
/// which stay as they are, and has SystemOutline::arguments() entries in all. Matrices are written row by
/// row.
template <Scalar T>
class SystemFunctions {
 public:
  virtual ~SystemFunctions() = default;

  /// Leaves the rates in `at`, at SystemOutline::rate_slots.
  virtual void rates_in_place(T* at) = 0;
  /// Writes a row for each rate, with a column for each state and then for each load.
  virtual void rate_slopes(T* at, T* slopes) = 0;
  /// Leaves the responses in `at`, at SystemOutline::response_slots.
  virtual void responses_in_place(T* at) = 0;
  /// Writes a row for each response, with a column for each state.
  virtual void response_slopes(T* at, T* slopes) = 0;
};

/// What a system is made of, apart from its functions.
struct SystemOutline {
  Vector initial;  ///< The state at time 0.
  Index loads = 0;
  Index responses = 0;
  bool reads_time = false;
  std::vector<std::string> names = {};  ///< Of the states and then of the loads, for messages.
  Index room = 0;  ///< The entries of `at` that the functions use, with their results and working memory.
  std::vector<Index> rate_slots = {};
  std::vector<Index> response_slots = {};

  [[nodiscard]] Index states() const { return initial.size(); }
  [[nodiscard]] Index arguments() const { return std::max(states() + loads + 1, room); }
};

class SystemEquations {
 public:
  explicit SystemEquations(SystemOutline given) : outline(std::move(given)) {}
  virtual ~SystemEquations() = default;

  [[nodiscard]] virtual std::unique_ptr<SystemFunctions<double>> for_one() const = 0;
  [[nodiscard]] virtual std::unique_ptr<SystemFunctions<Lanes>> for_lanes() const = 0;

  template <Scalar T>
  [[nodiscard]] std::unique_ptr<SystemFunctions<T>> functions() const {
    if constexpr (std::same_as<T, double>) {
      return for_one();
    } else {
      return for_lanes();
    }
  }

  SystemOutline outline;
};

}  // namespace telm::detail
