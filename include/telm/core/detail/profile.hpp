// LU factors of a sparse matrix with a symmetric pattern, stored by its profile (skyline) after reverse
// Cuthill-McKee ordering. A shear building costs O(n).
//
// There is no pivoting, which is safe because the mass term dominates the matrix of a time step. So one
// sequence of operations serves every SIMD lane. Eigen's solvers could not do that, since they branch on
// values and allocate as they factor.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "telm/core/detail/sparse_entries.hpp"
#include "telm/core/scalar.hpp"

namespace telm::detail {

/// The layout of the factors for one pattern of entries. The values are held by the caller, in an array of
/// storage() scalars.
class Profile {
 public:
  Profile() = default;

  Profile(Index size, const Entries& pattern)
      : order_(narrow_order(static_cast<std::size_t>(size), pattern)) {
    is_chain_ = size > 0;
    rank_.resize(order_.size());
    first_.resize(order_.size());
    for (std::size_t i = 0; i < order_.size(); ++i) rank_[order_[i]] = first_[i] = i;
    for (const MatrixEntry& entry : pattern) {
      const std::size_t later = std::max(rank(entry.row), rank(entry.column));
      first_[later] = std::min({first_[later], rank(entry.row), rank(entry.column)});
    }
    // Each row stores its part of L, its column of U, and then the pivot.
    for (std::size_t i = 0; i < order_.size(); ++i) {
      start_.push_back(storage_);
      storage_ += 2 * (i - first_[i]) + 1;
      is_chain_ = is_chain_ && i - first_[i] == std::min<std::size_t>(i, 1);
    }
  }

  [[nodiscard]] std::size_t storage() const { return storage_; }

  [[nodiscard]] std::size_t position(Index row, Index column) const {
    const std::size_t i = rank(row);
    const std::size_t j = rank(column);
    return i == j ? pivot(i) : (j < i ? lower(i, j) : upper(i, j));
  }

  [[nodiscard]] std::vector<double> gather(const Entries& entries) const {
    std::vector<double> values(storage_, 0.0);
    for (const MatrixEntry& entry : entries) values[position(entry.row, entry.column)] += entry.value;
    return values;
  }

  /// Overwrites a with L (unit diagonal) and U (its diagonal inverted).
  template <Scalar T>
  void factor(T* a) const {
    if (is_chain_) return factor_chain(a);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      T diagonal = a[pivot(i)];
      for (std::size_t j = first_[i]; j < i; ++j) {
        T below = a[lower(i, j)];
        T above = a[upper(j, i)];
        for (std::size_t k = std::max(first_[i], first_[j]); k < j; ++k) {
          below -= a[lower(i, k)] * a[upper(k, j)];
          above -= a[lower(j, k)] * a[upper(k, i)];
        }
        below *= a[pivot(j)];
        a[lower(i, j)] = below;
        a[upper(j, i)] = above;
        diagonal -= below * above;
      }
      a[pivot(i)] = reciprocal(diagonal);
    }
  }

  template <Scalar T>
  [[nodiscard]] Mask<T> has_positive_pivots(const T* a) const {
    Mask<T> positive = a[pivot(0)] > 0.0;
    for (std::size_t i = 1; i < order_.size(); ++i) positive = positive && a[pivot(i)] > 0.0;
    return positive;
  }

  template <Scalar F, Scalar T>
  void solve(const F* a, T* x) const {
    if (is_chain_) return solve_chain<false>(a, x);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      for (std::size_t k = first_[i]; k < i; ++k) x[order_[i]] -= a[lower(i, k)] * x[order_[k]];
    }
    for (std::size_t i = order_.size(); i-- > 0;) {
      const T solved = x[order_[i]] * a[pivot(i)];
      x[order_[i]] = solved;
      for (std::size_t k = first_[i]; k < i; ++k) x[order_[k]] -= a[upper(k, i)] * solved;
    }
  }

  template <Scalar T>
  void solve_transposed(const T* a, T* x) const {
    if (is_chain_) return solve_chain<true>(a, x);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      T sum = x[order_[i]];
      for (std::size_t k = first_[i]; k < i; ++k) sum -= a[upper(k, i)] * x[order_[k]];
      x[order_[i]] = sum * a[pivot(i)];
    }
    for (std::size_t i = order_.size(); i-- > 0;) {
      for (std::size_t k = first_[i]; k < i; ++k) x[order_[k]] -= a[lower(i, k)] * x[order_[i]];
    }
  }

 private:
  /// Factors a tridiagonal matrix, such as a shear building's, as L D U with unit diagonals in L and U. Row i
  /// has its pivot at 3 i, after one entry of L and one of U. Each row needs the result of the row before,
  /// which is therefore kept in a register.
  template <Scalar T>
  void factor_chain(T* a) const {
    T inverse = reciprocal(a[0]);
    a[0] = inverse;
    for (std::size_t i = 1, size = order_.size(); i < size; ++i) {
      T* const row = a + 3 * i;
      const T pivot = row[0] - (row[-2] * row[-1]) * inverse;
      row[-2] *= inverse;
      row[-1] *= inverse;
      inverse = reciprocal(pivot);
      row[0] = inverse;
    }
  }

  template <bool Transposed, Scalar F, Scalar T>
  void solve_chain(const F* a, T* x) const {
    const std::size_t* const order = order_.data();
    const std::size_t last = order_.size() - 1;
    T carried = x[order[0]];
    for (std::size_t i = 1; i <= last; ++i) {
      x[order[i - 1]] = carried * a[3 * i - 3];
      carried = x[order[i]] - a[3 * i - (Transposed ? 1 : 2)] * carried;
    }
    carried *= a[3 * last];
    for (std::size_t i = last; i > 0; --i) {
      x[order[i]] = carried;
      carried = x[order[i - 1]] - a[3 * i - (Transposed ? 2 : 1)] * carried;
    }
    x[order[0]] = carried;
  }

  /// Returns the reverse Cuthill-McKee order: breadth first from the degree of freedom with the fewest
  /// neighbours, and then reversed.
  static std::vector<std::size_t> narrow_order(std::size_t size, const Entries& pattern) {
    std::vector<std::vector<std::size_t>> neighbours(size);
    for (const MatrixEntry& entry : pattern) {
      neighbours[static_cast<std::size_t>(entry.row)].push_back(static_cast<std::size_t>(entry.column));
      neighbours[static_cast<std::size_t>(entry.column)].push_back(static_cast<std::size_t>(entry.row));
    }
    const auto fewer = [&](std::size_t a, std::size_t b) {
      return std::pair(neighbours[a].size(), a) < std::pair(neighbours[b].size(), b);
    };
    std::vector<std::size_t> roots(size);
    std::iota(roots.begin(), roots.end(), std::size_t{0});
    std::sort(roots.begin(), roots.end(), fewer);
    std::vector<std::size_t> order;
    std::vector<char> seen(size, 0);
    const auto visit = [&](std::size_t dof) {
      if (seen[dof] == 0) order.push_back(dof);
      seen[dof] = 1;
    };
    std::size_t next = 0;
    for (const std::size_t root : roots) {
      for (visit(root); next < order.size(); ++next) {
        const std::ptrdiff_t before = std::ssize(order);
        for (const std::size_t neighbour : neighbours[order[next]]) visit(neighbour);
        std::sort(order.begin() + before, order.end(), fewer);
      }
    }
    std::reverse(order.begin(), order.end());
    return order;
  }

  [[nodiscard]] std::size_t rank(Index dof) const { return rank_[static_cast<std::size_t>(dof)]; }
  [[nodiscard]] std::size_t lower(std::size_t i, std::size_t j) const {
    return start_[i] + 2 * (j - first_[i]);
  }
  [[nodiscard]] std::size_t upper(std::size_t i, std::size_t j) const { return lower(j, i) + 1; }
  [[nodiscard]] std::size_t pivot(std::size_t i) const { return lower(i, i); }

  std::vector<std::size_t> order_;
  std::vector<std::size_t> rank_;
  std::vector<std::size_t> first_;
  std::vector<std::size_t> start_;
  std::size_t storage_ = 0;
  bool is_chain_ = false;
};

/// The factors of one matrix, for work outside the time steps.
class SparseFactors {
 public:
  SparseFactors(Index size, const Entries& entries)
      : profile_(size, entries), values_(profile_.gather(entries)) {
    profile_.factor(values_.data());
    for (Index i = 0; i < size; ++i) {
      const double inverse_pivot = values_[profile_.position(i, i)];
      positive_ = positive_ && inverse_pivot > 0 && std::isfinite(inverse_pivot);
    }
  }

  /// Returns whether all pivots are positive, which for a symmetric matrix means that it is positive
  /// definite.
  [[nodiscard]] bool has_positive_pivots() const { return positive_; }

  [[nodiscard]] Vector solve(Vector right) const {
    profile_.solve(values_.data(), right.data());
    return right;
  }

  [[nodiscard]] Vector solve_transposed(Vector right) const {
    profile_.solve_transposed(values_.data(), right.data());
    return right;
  }

 private:
  Profile profile_;
  std::vector<double> values_;
  bool positive_ = true;
};

}  // namespace telm::detail
