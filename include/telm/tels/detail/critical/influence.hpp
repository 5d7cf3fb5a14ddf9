// Design loads as functions of time. An excitation is a linear map f = S u from normals to a load history. At
// a design point u is along S' h, where h(t) = dX/df is the influence function: the gradient of the response
// with respect to the load. Unlike u, whose entries may be harmonics, h can be moved in time, cut and joined.
// This header converts between u, h and f.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "telm/excitation/any_excitation.hpp"

namespace telm::detail {

/// Returns S' h.
inline Vector normals_of(const AnyExcitation& excitation, const Matrix& influence) {
  Vector u(excitation.variables());
  excitation.apply_transpose(influence, u);
  return u;
}

/// Returns S u, the load without its mean.
inline Matrix random_load(const AnyExcitation& excitation, const Vector& u) {
  Matrix load(excitation.time().points(), excitation.components());
  excitation.apply(u, load);
  return load;
}

/// Returns the least-squares solution of A x = b by conjugate gradients (CGLS). `residual` is b, and
/// `forward` and `backward` apply A and A'. It stops at the relative residual `tolerance` or after
/// `iterations`. Stopping early leaves out what A hardly passes, which regularises the solution.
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

/// Returns an h that is 0 after the time point `last`, and for which S' h is near u.
inline Matrix influence_of(const AnyExcitation& excitation, const Vector& u, Index last) {
  // The result only makes a start, so a few percent of error will do, and more iterations would amplify
  // noise.
  constexpr int iterations = 25;
  constexpr double tolerance = 0.03;
  return least_squares<Matrix>(
      u, [&](const Matrix& h) { return normals_of(excitation, h); },
      [&](const Vector& v) {
        Matrix load = random_load(excitation, v);
        load.bottomRows(load.rows() - 1 - last).setZero();
        return load;
      },
      iterations, tolerance);
}

/// Returns a short u whose load is near `load` up to the time point `last`.
inline Vector normals_for_load(const AnyExcitation& excitation, Matrix load, Index last) {
  // Few iterations keep u short: they leave out the frequencies at which the excitation is weak.
  constexpr int iterations = 12;
  constexpr double tolerance = 0.02;
  const auto cut = [&](Matrix f) {
    f.bottomRows(f.rows() - 1 - last).setZero();
    return f;
  };
  return least_squares<Vector>(
      cut(std::move(load)), [&](const Vector& u) { return cut(random_load(excitation, u)); },
      [&](const Matrix& f) { return normals_of(excitation, f); }, iterations, tolerance);
}

/// Returns h moved `by` steps later, on a grid of `points` time points.
inline Matrix delayed(const Matrix& h, Index by, Index points) {
  Matrix moved = Matrix::Zero(points, h.cols());
  const Index first = std::max<Index>(by, 0);
  const Index count = std::min(points, h.rows() + by) - first;
  if (count > 0) moved.middleRows(first, count) = h.middleRows(first - by, count);
  return moved;
}

/// Returns h up to the time point `last`, with the time before that divided by `speed`.
inline Matrix stretched(const Matrix& h, Index last, double speed) {
  Matrix changed = Matrix::Zero(h.rows(), h.cols());
  for (Index lag = 0; lag <= last; ++lag) {
    const double source = speed * static_cast<double>(lag);
    const auto whole = static_cast<Index>(source);
    if (whole >= last) break;
    const double part = source - static_cast<double>(whole);
    for (Index c = 0; c < h.cols(); ++c)
      changed(last - lag, c) = std::lerp(h(last - whole, c), h(last - whole - 1, c), part);
  }
  return changed;
}

/// Returns how many time points, counted back from `last`, hold `share` of the sum of squares of a history up
/// to `last`.
inline Index lags_holding(const Matrix& history, Index last, double share) {
  double left = share * history.topRows(last + 1).squaredNorm();
  Index lags = 0;
  while (lags <= last && (lags == 0 || left > 0)) left -= history.row(last - lags++).squaredNorm();
  return lags;
}

/// Returns the time point up to `last` at which a linear system has its lowest beta. h is the system's
/// influence function at `instant`, and `margins` are the distances from the mean to the level. It tries one
/// point in each of a few cells, and then refines around the best.
inline Index likeliest_instant(const AnyExcitation& excitation, const Matrix& h, Index instant,
                               const Vector& margins, Index last) {
  // An envelope varies slowly, so a dozen cells and four halvings find its best part, to 0.5% of the
  // duration.
  constexpr Index cells = 12;
  constexpr int halvings = 4;
  // Of nearly equal instants the latest wins by this share, since it leaves the response the most time to
  // grow.
  constexpr double late_bonus = 2e-3;
  // Within a cell an earlier point wins only if its margin is smaller by more than a ripple.
  constexpr double smaller_margin = 0.999;
  const auto strength = [&](Index at) {
    const double preference = 1 + late_bonus * static_cast<double>(at) / static_cast<double>(last);
    return preference * normals_of(excitation, delayed(h, at - instant, h.rows())).norm() / margins[at];
  };
  std::pair<double, Index> best{strength(std::min(instant, last)), std::min(instant, last)};
  Index width = last / cells + 1;
  for (Index end = last; end > 0; end -= width) {
    Index at = end;
    for (Index i = end; i > std::max<Index>(end - width, 0); --i)
      at = margins[i] < smaller_margin * margins[at] ? i : at;
    best = std::max(best, {strength(at), at});
  }
  for (int halving = 0; halving < halvings && (width /= 2) > 0; ++halving) {
    for (const Index at : {best.second - width, best.second + width}) {
      if (at > 0 && at <= last) best = std::max(best, {strength(at), at});
    }
  }
  return best.second;
}

/// Returns the other time points from `first` to `last` at which the same system's beta has a local minimum
/// that is nearly as low as at `instant`, best first. Besides a grid of cells it looks at early points that
/// lie ever closer, since a load that starts suddenly drives a transient.
inline std::vector<Index> rival_instants(const AnyExcitation& excitation, const Matrix& h, Index instant,
                                         const Vector& margins, Index first, Index last) {
  constexpr Index cells = 16;
  // Neighbouring early points differ by this factor, so that one lies near the first peak of any transient.
  constexpr double early_ratio = 1.4;
  // The system only approximates the structure at another instant, so a point that is this weak may yet win.
  constexpr double least_strength = 0.85;
  // A maximum must stand out by more than the ripple of a sum of harmonics.
  constexpr double ripple = 1.002;
  const auto strength = [&](Index at) {
    return normals_of(excitation, delayed(h, at - instant, h.rows())).norm() / margins[at];
  };
  std::vector<std::pair<double, Index>> grid;
  for (Index at = last; at >= std::max<Index>(first, 2);) {
    grid.emplace_back(strength(at), at);
    at = std::max(at - last / cells - 1, static_cast<Index>(static_cast<double>(at) / early_ratio));
  }
  const double least = least_strength * strength(instant);
  std::vector<std::pair<double, Index>> tops;
  for (std::size_t k = 1; k + 1 < grid.size(); ++k) {
    const double own = grid[k].first;
    const bool is_elsewhere = instant > grid[k - 1].second || instant < grid[k + 1].second;
    if (is_elsewhere && own >= least && own > ripple * grid[k - 1].first && own > grid[k + 1].first)
      tops.push_back(grid[k]);
  }
  std::sort(tops.rbegin(), tops.rend());
  std::vector<Index> instants;
  instants.reserve(tops.size());
  for (const auto& [own, at] : tops) instants.push_back(at);
  return instants;
}

}  // namespace telm::detail
