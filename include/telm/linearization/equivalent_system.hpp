// What equivalent linearization returns: a linear system, and the Gaussian law of its state.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "telm/core/error.hpp"

namespace telm {

/// A law as offsets + slopes s, with s = (d, v, z...). Row 0 is the force, and row 1 + i the rate of z[i].
struct EquivalentLaw {
  Matrix slopes;
  Vector offsets;

  /// The force's slopes. That of the deformation leaves out what acts through z.
  [[nodiscard]] double stiffness() const { return slopes(0, 0); }
  [[nodiscard]] double damping() const { return slopes(0, 1); }
};

/// x' = a x + b f(t) + offset. x holds the displacements, the velocities, and then the internal variables
/// element by element.
struct EquivalentSystem {
  Matrix a;
  Matrix b;
  Vector offset;
  std::vector<EquivalentLaw> elements;
};

/// The equivalent system at one time, with the moments of its state.
struct GaussianState {
  EquivalentSystem system;
  Vector mean;  ///< Of x.
  Matrix covariance;
};

/// Why the iteration ended.
enum class LinearizationStatus { converged, iteration_limit, diverged };

namespace detail {

/// What both kinds of linearization say about their run.
struct LinearizationRun {
  LinearizationStatus status = LinearizationStatus::converged;
  std::string message = {};  ///< Why it stopped, if it did not converge.
  Index iterations = 0;      ///< How often the laws were linearized.
  Index evaluations = 0;     ///< Of a law's force or rate, at the nodes of the quadrature.

  [[nodiscard]] bool converged() const { return status == LinearizationStatus::converged; }

 protected:
  void require_converged(std::string_view function) const {
    if (!converged()) throw Error(std::string(function) + ": the linearization did not converge: " + message);
  }
};

}  // namespace detail
}  // namespace telm
