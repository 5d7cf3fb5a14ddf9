// The variance of a linear response, and of its change in a step, at every time point.
//
// Where the load and the system both have a state, X over a block of steps and the joint state s after it are
// linear in s before it and in the block's normals w: X = s a + w b. So Var X = a' P a + b' b, and the
// covariance P of s moves on likewise. That is O(n). Otherwise each point takes a pass through the load.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "telm/core/random.hpp"
#include "telm/linear/detail/block_recursion.hpp"
#include "telm/linear/gaussian_response.hpp"

namespace telm::detail {

struct StepVariances {
  Vector of_value;
  Vector of_change;  ///< Of X_i - X_(i-1), and 0 at point 0.
};

inline StepVariances variances_point_by_point(const GaussianResponse& response) {
  const Vector zero = Vector::Zero(response.time().points());
  StepVariances variances{zero, zero};
  Vector before = response.coefficients(0);
  variances.of_value[0] = before.squaredNorm();
  for (Index i = 1; i < zero.size(); ++i) {
    Vector a = response.coefficients(i);
    variances.of_value[i] = a.squaredNorm();
    before -= a;
    variances.of_change[i] = before.squaredNorm();
    before = std::move(a);
  }
  return variances;
}

/// The load's step form, if from a state of 0 it makes the load itself but for rounding. Some forms only come
/// close, which serves sampling. One random u shows that, since both are linear.
inline std::optional<StepForm> exact_step_form(const AnyExcitation& excitation) {
  const Index steps = excitation.time().steps();
  if (excitation.variables() == 0 || excitation.variables() % steps != 0) return std::nullopt;
  std::optional<StepForm> form = excitation.step_form();
  if (!form || !form->takes_variables || form->noises * steps != excitation.variables()) return std::nullopt;
  Matrix u(1, excitation.variables());
  RandomStream(0).fill_normals(0, u);
  Matrix load(steps + 1, excitation.components());
  excitation.apply(Eigen::Map<const Vector>(u.data(), u.size()), load);
  Matrix state = Matrix::Zero(1, form->states);
  Matrix stepped(1, steps * load.cols());
  form->advance(1, u, state, stepped);
  for (Index c = 0; c < load.cols(); ++c) {
    const double allowed = 1e-10 * load.col(c).cwiseAbs().maxCoeff();
    for (Index i = 0; i <= steps; ++i) {
      if (!(std::abs(load(i, c) - (i == 0 ? 0 : stepped(c * steps + i - 1))) <= allowed)) return std::nullopt;
    }
  }
  return form;
}

/// The joint state is the load's, the system's, and the last X.
class CovarianceRecursion {
 public:
  CovarianceRecursion(StepForm load, BlockRecursion system)
      : load_(std::move(load)),
        system_(std::move(system)),
        states_(load_.states + system_.flow.rows() + 1),
        covariance_(Matrix::Zero(states_, states_)) {}

  /// Fills in the block of `count` points from `first` on. Only the last block may be short.
  void advance(Index first, Index count, StepVariances& variances) {
    const auto [x, next] = block_map(first, count);
    Matrix change = x;
    change(states_ - 1, 0) -= 1;
    for (Index i = 1; i < count; ++i) change.col(i) -= x.col(i - 1);
    const Matrix with_x = covariances_with(x);
    const Matrix with_change = covariances_with(change);
    for (Index i = 0; i < count; ++i) {
      variances.of_value[first + i] = std::max(x.col(i).dot(with_x.col(i)), 0.0);
      variances.of_change[first + i] = std::max(change.col(i).dot(with_change.col(i)), 0.0);
    }
    covariance_ = small_product<Matrix>(next.transpose(), covariances_with(next));
    flush_to_zero(covariance_);
  }

 private:
  static constexpr Index block = BlockRecursion::steps;

  /// X at each point, and the next state. There is a row for each entry of s, and then for each of w.
  [[nodiscard]] std::pair<Matrix, Matrix> block_map(Index first, Index count) const {
    const Index own = system_.flow.rows();
    const Index normals = load_.noises * count;
    const Index rows = states_ + normals;
    const Index components = system_.within.rows() / block;
    Matrix noise = Matrix::Zero(rows, normals);
    for (Index k = 0; k < normals; ++k) noise(states_ + k, k) = 1;
    Matrix next = Matrix::Zero(rows, states_);
    for (Index k = 0; k < load_.states; ++k) next(k, k) = 1;
    Matrix made(rows, components * count);
    load_.advance(first, noise, next.leftCols(load_.states), made);
    Matrix f = Matrix::Zero(rows, components * block);
    for (Index c = 0; c < components; ++c) f.middleCols(c * block, count) = made.middleCols(c * count, count);

    Matrix x = small_product(f, system_.within);
    x.middleRows(load_.states, own) = system_.observe;
    next.middleCols(load_.states, own) = small_product(f, system_.reach);
    next.block(load_.states, load_.states, own, own) = system_.flow;
    next.col(states_ - 1) = x.col(block - 1);
    return {std::move(x), std::move(next)};
  }

  /// Of (s, w) with the sums of them that the columns give.
  [[nodiscard]] Matrix covariances_with(Matrix sums) const {
    sums.topRows(states_) = small_product<Matrix>(covariance_, sums.topRows(states_));
    return sums;
  }

  StepForm load_;
  BlockRecursion system_;
  Index states_;
  Matrix covariance_;
};

/// Nothing if the load or the system has no state.
inline std::optional<StepVariances> variances_by_recursion(const GaussianResponse& response) {
  const Index steps = response.time().steps();
  std::optional<StepForm> load = exact_step_form(response.excitation());
  // A step of the recursion grows as the square of the components, and a pass only in proportion to them.
  if (!load || steps < 2 * BlockRecursion::steps * load->noises) return std::nullopt;
  std::optional<BlockRecursion> system = HankelRealization::of(duhamel_rule(response.system()).later, steps);
  if (!system) return std::nullopt;
  CovarianceRecursion recursion(std::move(*load), std::move(*system));
  StepVariances variances{Vector::Zero(steps + 1), Vector::Zero(steps + 1)};
  for (Index first = 1; first <= steps; first += BlockRecursion::steps)
    recursion.advance(first, std::min(BlockRecursion::steps, steps + 1 - first), variances);
  return variances;
}

}  // namespace telm::detail
