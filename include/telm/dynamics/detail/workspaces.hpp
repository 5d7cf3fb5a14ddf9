// What the analyses ask of whatever turns loads into histories: a structure's integrators, or a simulator. A
// virtual call is made once a history, never inside a time step.
#pragma once

#include <span>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/dynamics/detail/gauge.hpp"
#include "telm/dynamics/motion.hpp"

namespace telm::detail {

/// One sample at a time, with derivatives in the load. It serves one thread.
class SingleWorkspace {
 public:
  virtual ~SingleWorkspace() = default;

  [[nodiscard]] virtual Matrix history(const Matrix& load, const std::vector<Output>& outputs) = 0;
  /// From `displacement` at rest, if that is not empty.
  [[nodiscard]] virtual Motion motion(const Matrix& load, const Vector& displacement, bool record) = 0;
  /// The output at one point. With `record`, the derivatives below are those of this history.
  virtual double value(const Matrix& load, const Output& output, Index point, bool record) = 0;
  /// Writes the output to x up to point `last`, or for as long as the history does not run away. Returns the
  /// last point written.
  virtual Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) = 0;
  /// Adds gains[i] P' v to the load at each point i after the first, which keeps it in resonance. Returns the
  /// point at which the output leaves `safe` or the history runs away, or else the number of points.
  virtual Index resonate(Matrix& load, const Vector& gains, const Output& output,
                         const SafeInterval& safe) = 0;
  /// The gradient of sum_k shares[k] X(point - k).
  virtual void adjoint(const Output& output, Index point, std::span<const double> shares,
                       Matrix& gradient) = 0;
  /// The change of the output up to `point` for a change of the load.
  [[nodiscard]] virtual Vector differentiate(const Matrix& load_change, const Output& output,
                                             Index point) = 0;
};

struct CarriedSize {
  Index motion = 0;  ///< Displacements, velocities, internal variables and deformations.
  Index all = 0;
};

/// A sample in each SIMD lane. A column is one component, or one output, at one point. A sample that runs
/// away is NaN from there on.
class LaneWorkspace {
 public:
  virtual ~LaneWorkspace() = default;

  /// Both matrices have Lanes::width rows.
  virtual void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) = 0;
  [[nodiscard]] virtual CarriedSize carried_size() const = 0;
  /// A stretch of the histories, from their start or else from `state`, which is brought up to date. The rows
  /// are any multiple of Lanes::width. After what is carried, `state` has the memories of the outputs'
  /// gauges.
  virtual void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef state,
                       MatrixRef x) = 0;
};

}  // namespace telm::detail
