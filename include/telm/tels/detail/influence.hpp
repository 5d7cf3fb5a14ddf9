// A design load as its influence function h(t), the gradient with respect to the load: u = S' h. Unlike u,
// whose entries may be harmonics, h can be moved in time, cut and joined.
#pragma once

#include <algorithm>
#include <utility>

#include "telm/excitation/any_excitation.hpp"

namespace telm::detail {

inline Vector normals_of(const AnyExcitation& excitation, const Matrix& influence) {
  Vector u(excitation.variables());
  excitation.apply_transpose(influence, u);
  return u;
}

inline Matrix random_load(const AnyExcitation& excitation, const Vector& u) {
  Matrix load(excitation.time().points(), excitation.components());
  excitation.apply(u, load);
  return load;
}

/// The least-squares solution of A x = b by conjugate gradients (CGLS), to a relative residual of
/// `tolerance`. Stopping early leaves out what A hardly passes, which regularises it.
template <class X, class B, class Forward, class Backward>
X least_squares(B residual, const Forward& forward, const Backward& backward, int iterations,
                double tolerance) {
  const double enough = tolerance * residual.norm();
  X gradient = backward(residual);
  X direction = gradient;
  X x = 0 * gradient;
  for (double slope = gradient.squaredNorm(); iterations-- > 0 && slope > 0 && residual.norm() > enough;) {
    const B image = forward(direction);
    const double length = slope / image.squaredNorm();
    x += length * direction;
    residual -= length * image;
    gradient = backward(residual);
    const double before = std::exchange(slope, gradient.squaredNorm());
    direction = gradient + slope / before * direction;
  }
  return x;
}

/// An h that ends at `last` and has S' h near u.
inline Matrix influence_of(const AnyExcitation& excitation, const Vector& u, Index last) {
  return least_squares<Matrix>(
      u, [&](const Matrix& h) { return normals_of(excitation, h); },
      [&](const Vector& v) {
        Matrix load = random_load(excitation, v);
        load.bottomRows(load.rows() - 1 - last).setZero();
        return load;
      },
      25, 0.03);
}

/// A short u whose load is near this one up to `last`.
inline Vector normals_for_load(const AnyExcitation& excitation, Matrix load, Index last) {
  const auto cut = [&](Matrix f) {
    f.bottomRows(f.rows() - 1 - last).setZero();
    return f;
  };
  return least_squares<Vector>(
      cut(std::move(load)), [&](const Vector& u) { return cut(random_load(excitation, u)); },
      [&](const Matrix& f) { return normals_of(excitation, f); }, 12, 0.02);
}

/// h, `by` steps later, on a grid of `points`.
inline Matrix delayed(const Matrix& h, Index by, Index points) {
  Matrix moved = Matrix::Zero(points, h.cols());
  const Index first = std::max<Index>(by, 0);
  const Index count = std::min(points, h.rows() + by) - first;
  if (count > 0) moved.middleRows(first, count) = h.middleRows(first - by, count);
  return moved;
}

/// The fewest time points up to `last` that hold this share of the energy of a history until then.
inline Index lags_holding(const Matrix& history, Index last, double share) {
  double left = share * history.topRows(last + 1).squaredNorm();
  Index lags = 0;
  while (lags <= last && (lags == 0 || left > 0)) left -= history.row(last - lags++).squaredNorm();
  return lags;
}

/// For the linear system whose influence at `instant` is h: the instant up to `last` at which its beta is
/// lowest. `margins` are the distances from the mean to the level. Of equals the latest is taken, which
/// leaves the response the most time to grow.
inline Index likeliest_instant(const AnyExcitation& excitation, const Matrix& h, Index instant,
                               const Vector& margins, Index last) {
  constexpr Index cells = 12;
  const auto strength = [&](Index at) {
    const double preference = 1 + 2e-3 * static_cast<double>(at) / static_cast<double>(last);
    return preference * normals_of(excitation, delayed(h, at - instant, h.rows())).norm() / margins[at];
  };
  std::pair<double, Index> best{strength(std::min(instant, last)), std::min(instant, last)};
  Index width = last / cells + 1;
  for (Index end = last; end > 0; end -= width) {
    Index at = end;
    for (Index i = end; i > std::max<Index>(end - width, 0); --i)
      at = margins[i] < 0.999 * margins[at] ? i : at;
    best = std::max(best, {strength(at), at});
  }
  for (int halving = 0; halving < 4 && (width /= 2) > 0; ++halving) {
    for (const Index at : {best.second - width, best.second + width}) {
      if (at > 0 && at <= last) best = std::max(best, {strength(at), at});
    }
  }
  return best.second;
}

}  // namespace telm::detail
