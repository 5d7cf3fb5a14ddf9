// The interfaces through which the analyses turn loads into histories. A structure's integrators implement
// them, and so does a user's simulator. A workspace holds working memory for one thread. A virtual call is
// made once for each history, and never inside a time step.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/dynamics/detail/gauge.hpp"
#include "telm/dynamics/motion.hpp"

namespace telm::detail {

/// Computes one history at a time, and its derivatives with respect to the load. A load has a row for each
/// time point and a column for each component. With `record`, a call stores what adjoint() and
/// differentiate() need, and those then refer to that history.
class SingleWorkspace {
 public:
  virtual ~SingleWorkspace() = default;

  /// Returns the outputs, with a row for each row of the load. Throws StepFailure if a step fails.
  [[nodiscard]] virtual Matrix history(const Matrix& load, const std::vector<Output>& outputs) = 0;
  /// Returns the whole motion. If `displacement` is not empty, the structure starts at rest there.
  [[nodiscard]] virtual Motion motion(const Matrix& load, const Vector& displacement, bool record) = 0;
  /// Returns the output at one time point. Throws StepFailure if a step fails before that.
  virtual double value(const Matrix& load, const Output& output, Index point, bool record) = 0;
  /// Writes the output to `x` up to the point `last`, or until a step fails or the structure has toppled.
  /// Returns the last point written.
  virtual Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) = 0;
  /// Builds a resonant load while integrating: at each point i after the first it adds gains[i] P' v to
  /// `load`, where v is the predicted velocity, so that the load feeds in energy. Returns the point at which
  /// the output leaves `safe` or a step fails, or else the number of points.
  virtual Index resonate(Matrix& load, const Vector& gains, const Output& output,
                         const SafeInterval& safe) = 0;
  /// Writes the gradient of sum_k shares[k] X(point - k) with respect to the load, where X is the output.
  virtual void adjoint(const Output& output, Index point, std::span<const double> shares,
                       Matrix& gradient) = 0;
  /// Returns the first-order change of the output's history, up to `point`, for a change of the load.
  [[nodiscard]] virtual Vector differentiate(const Matrix& load_change, const Output& output,
                                             Index point) = 0;
};

/// How many numbers one sample carries from one time step to the next.
struct CarriedSize {
  Index motion = 0;  ///< The leading ones: displacements, velocities, internal variables and deformations.
  Index all = 0;     ///< Those and the rest, which the solver remembers.
};

/// Computes many histories at once, one in each SIMD lane. Each matrix has a row for each sample. Column k *
/// points + i is load component k, or output k, at time point i. A sample that runs away is NaN from there
/// on.
class LaneWorkspace {
 public:
  virtual ~LaneWorkspace() = default;

  /// Writes the whole histories to `x`. Both matrices have Lanes::width rows.
  virtual void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) = 0;
  [[nodiscard]] virtual CarriedSize carried_size() const = 0;
  /// Computes a stretch of the histories. It begins at time 0 if `starts` is true, and otherwise continues
  /// from `state`. Afterwards `state` holds the end of the stretch: the carried numbers, followed by the
  /// memories of the outputs' gauges. The number of rows may be any multiple of Lanes::width.
  virtual void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef state,
                       MatrixRef x) = 0;

  /// Returns how many numbers record() stores for each lane and time step, or nothing if the workspace has no
  /// adjoint. Then neither record() nor adjoint() may be called.
  [[nodiscard]] virtual std::optional<Index> recorded_per_step() const { return {}; }
  /// Does what run() does, and stores what adjoint() needs. The `signals` have no gauges. `x` may hold fewer
  /// time points than the load, and the histories then end early.
  // NOLINTNEXTLINE(performance-unnecessary-value-param): an override writes through the view.
  virtual void record(const Matrix& /*load*/, const std::vector<Output>& /*signals*/, MatrixRef /*x*/) {}
  /// Writes the gradient of the sum of `shares` times x in each lane, with respect to the load after its
  /// translation. `shares` has the layout of x, and `gradient` that of the load. Only the time points up to
  /// `last` are read and written.
  virtual void adjoint(const std::vector<Output>& /*signals*/, ConstMatrixRef /*shares*/, Index /*last*/,
                       Matrix& /*gradient*/) {}
};

}  // namespace telm::detail
