// How the equation of motion is stepped through time.
#pragma once

namespace telm {

/// Both schemes use Newmark's average acceleration; they differ in the laws' internal variables.
enum class Scheme {
  /// The midpoint rule, with |v| and |z| as means over the step: second-order accurate, and continuously
  /// differentiable in the load.
  smooth,
  /// Backward Euler on the step's net increment, as in the TELM papers and OpenSees: first-order accurate,
  /// with a kink wherever a reversal moves from one step to the next. Design-point searches stall on those.
  backward_euler
};

/// The options of time stepping.
struct Stepping {
  Scheme scheme = Scheme::smooth;
};

}  // namespace telm
