// A solver chosen at run time. A search with it is compiled once for all solvers.
#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <utility>

#include "telm/reliability/quasi_newton.hpp"

namespace telm {

/// Any DesignPointSolver behind one type.
class AnySolver {
 public:
  AnySolver() : AnySolver(QuasiNewton()) {}

  template <class Solver>
  requires(!std::same_as<Solver, AnySolver> && DesignPointSolver<Solver>) AnySolver(Solver solver)
      : next_([held = std::move(solver)](const Iterate& at, const Evaluate& evaluate) mutable {
          return held.next(at, evaluate);
        }) {}

  std::optional<Iterate> next(const Iterate& at, const Evaluate& evaluate) { return next_(at, evaluate); }

 private:
  std::function<std::optional<Iterate>(const Iterate&, const Evaluate&)> next_;
};

}  // namespace telm
