// The linear algebra of a time step, on any scalar type. DenseAlgebra is unrolled for a few degrees of
// freedom, and SparseAlgebra serves any number. Both have the same interface, with these types:
// - Dofs: a vector with an entry for each degree of freedom.
// - Factors: the step's matrix, and after factor() its LU factors. There is no pivoting.
// - Pattern: a constant vector, such as an element's deformation weights.
// - Operator: a constant matrix that multiplies vectors, such as the mass.
// - Coupling: a constant matrix of which a multiple is added to the step's matrix.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "telm/core/detail/profile.hpp"
#include "telm/structure/element.hpp"

namespace telm::detail {

template <std::size_t N>
class DenseAlgebra {
 public:
  template <class T>
  using Dofs = std::array<T, N>;
  template <class T>
  using Factors = std::array<T, N * N>;
  /// A local copy of one of the state's vectors, which can stay in registers. keep() writes it back.
  template <class T>
  using Scratch = Dofs<T>;
  using Pattern = Dofs<double>;
  using Operator = Factors<double>;
  using Coupling = Operator;

  DenseAlgebra(Index /*size*/, const Entries& /*pattern*/) {}

  [[nodiscard]] static constexpr std::size_t size() { return N; }

  template <Scalar T>
  [[nodiscard]] static Dofs<T> zeros() {
    return {};
  }
  template <Scalar T>
  [[nodiscard]] static Factors<T> factors() {
    return {};
  }

  template <Scalar T>
  TELM_INLINE static void keep(const Dofs<T>& scratch, Dofs<T>& home) {
    TELM_UNROLL for (std::size_t i = 0; i < N; ++i) home[i] = scratch[i];
  }

  [[nodiscard]] static Pattern pattern(const Weights& weights) {
    Pattern result{};
    for (const Weight& weight : weights) result[weight.index] += weight.value;
    return result;
  }
  [[nodiscard]] static Operator matrix(const Entries& entries) {
    Operator result{};
    for (const auto& [row, column, value] : entries) result[row * N + column] += value;
    return result;
  }
  [[nodiscard]] static Coupling coupling(const Entries& entries) { return matrix(entries); }
  [[nodiscard]] static Factors<double> gather(const Entries& entries) { return matrix(entries); }

  template <Scalar T>
  TELM_INLINE static T dot(const Pattern& pattern, const Dofs<T>& x) {
    T sum = pattern[0] * x[0];
    TELM_UNROLL for (std::size_t i = 1; i < N; ++i) sum += pattern[i] * x[i];
    return sum;
  }

  /// Adds `factor` times a Pattern or a Coupling to `sum`.
  template <Scalar T, std::size_t Size>
  TELM_INLINE static void add(const std::array<double, Size>& term, const T& factor,
                              std::array<T, Size>& sum) {
    TELM_UNROLL for (std::size_t i = 0; i < Size; ++i) sum[i] += term[i] * factor;
  }

  /// Adds the product a x to `sum`. x(j) computes entry j of the vector, so that it need not be stored.
  template <Scalar T, std::invocable<std::size_t> Entry>
  TELM_INLINE static void add_product(const Operator& a, const Entry& x, Dofs<T>& sum) {
    TELM_UNROLL for (std::size_t j = 0; j < N; ++j) {
      const T entry = x(j);
      TELM_UNROLL for (std::size_t i = 0; i < N; ++i) sum[i] += a[i * N + j] * entry;
    }
  }

  template <Scalar T>
  TELM_INLINE static void add_transposed_product(const Operator& a, const Dofs<T>& x, Dofs<T>& sum) {
    TELM_UNROLL for (std::size_t i = 0; i < N; ++i) {
      TELM_UNROLL for (std::size_t j = 0; j < N; ++j) sum[j] += a[i * N + j] * x[i];
    }
  }

  /// Overwrites a with L (unit diagonal) and U (its diagonal inverted).
  template <Scalar T>
  TELM_INLINE static void factor(Factors<T>& a) {
    TELM_UNROLL for (std::size_t k = 0; k < N; ++k) {
      a[k * N + k] = reciprocal(a[k * N + k]);
      TELM_UNROLL for (std::size_t i = k + 1; i < N; ++i) {
        a[i * N + k] *= a[k * N + k];
        TELM_UNROLL for (std::size_t j = k + 1; j < N; ++j) a[i * N + j] -= a[i * N + k] * a[k * N + j];
      }
    }
  }

  template <Scalar T>
  TELM_INLINE static Mask<T> has_positive_pivots(const Factors<T>& a) {
    Mask<T> positive = a[0] > 0.0;
    TELM_UNROLL for (std::size_t k = 1; k < N; ++k) positive = positive && a[k * N + k] > 0.0;
    return positive;
  }

  template <Scalar F, Scalar T>
  TELM_INLINE static void solve(const Factors<F>& a, Dofs<T>& x) {
    TELM_UNROLL for (std::size_t i = 1; i < N; ++i) {
      TELM_UNROLL for (std::size_t k = 0; k < i; ++k) x[i] -= a[i * N + k] * x[k];
    }
    TELM_UNROLL for (std::size_t done = 0; done < N; ++done) {
      const std::size_t i = N - 1 - done;
      TELM_UNROLL for (std::size_t k = i + 1; k < N; ++k) x[i] -= a[i * N + k] * x[k];
      x[i] *= a[i * N + i];
    }
  }

  template <Scalar T>
  TELM_INLINE static void solve_transposed(const Factors<T>& a, Dofs<T>& x) {
    TELM_UNROLL for (std::size_t i = 0; i < N; ++i) {
      TELM_UNROLL for (std::size_t k = 0; k < i; ++k) x[i] -= a[k * N + i] * x[k];
      x[i] *= a[i * N + i];
    }
    TELM_UNROLL for (std::size_t done = 1; done < N; ++done) {
      const std::size_t i = N - 1 - done;
      TELM_UNROLL for (std::size_t k = i + 1; k < N; ++k) x[i] -= a[k * N + i] * x[k];
    }
  }
};

/// A sparse vector whose first `Held` entries are stored inline, padded with zeros. An element that joins two
/// degrees of freedom then needs no loop and no pointer.
template <std::size_t Held>
struct ShortWeights {
  std::array<Weight, Held> first{};
  Weights rest;

  ShortWeights() = default;
  explicit ShortWeights(const Weights& weights) {
    if (!weights.empty()) first.fill({weights[0].index, 0});
    for (std::size_t i = 0; i < weights.size(); ++i) (i < Held ? first[i] : rest.emplace_back()) = weights[i];
  }
};

class SparseAlgebra {
 public:
  template <class T>
  using Dofs = std::vector<T>;
  template <class T>
  using Factors = std::vector<T>;
  template <class T>
  using Scratch = Dofs<T>&;
  using Pattern = ShortWeights<2>;
  using Coupling = ShortWeights<4>;  ///< Its indices are positions in the profile (skyline) storage.
  struct Operator {
    std::vector<double> diagonal;  ///< Empty if it is 0.
    Entries others;
  };

  SparseAlgebra(Index size, const Entries& pattern)
      : size_(static_cast<std::size_t>(size)), profile_(size, pattern) {}

  [[nodiscard]] std::size_t size() const { return size_; }

  template <Scalar T>
  [[nodiscard]] Dofs<T> zeros() const {
    return Dofs<T>(size_, T(0.0));
  }
  template <Scalar T>
  [[nodiscard]] Factors<T> factors() const {
    return Factors<T>(profile_.storage(), T(0.0));
  }

  template <Scalar T>
  static void keep(const Dofs<T>& /*scratch*/, Dofs<T>& /*home*/) {}

  [[nodiscard]] static Pattern pattern(const Weights& weights) { return Pattern(weights); }
  [[nodiscard]] Operator matrix(const Entries& entries) const {
    Operator result;
    for (const MatrixEntry& entry : entries) {
      if (entry.row == entry.column) {
        result.diagonal.resize(size_);
        result.diagonal[entry.row] += entry.value;
      } else {
        result.others.push_back(entry);
      }
    }
    return result;
  }
  [[nodiscard]] Coupling coupling(const Entries& entries) const {
    Weights result;
    for (const auto& [row, column, value] : entries) {
      result.push_back({static_cast<Index>(profile_.position(row, column)), value});
    }
    return Coupling(result);
  }
  [[nodiscard]] Factors<double> gather(const Entries& entries) const { return profile_.gather(entries); }

  template <Scalar T>
  TELM_INLINE static T dot(const Pattern& pattern, const Dofs<T>& x) {
    const auto& [a, b] = pattern.first;
    T sum = a.value * x[a.index] + b.value * x[b.index];
    for (const Weight& weight : pattern.rest) sum += weight.value * x[weight.index];
    return sum;
  }

  template <Scalar T, std::size_t Held>
  TELM_INLINE static void add(const ShortWeights<Held>& term, const T& factor, std::vector<T>& sum) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): the stores below cannot alias a copy.
    const T times = factor;
    T* const out = sum.data();
    TELM_UNROLL for (const Weight& weight : term.first) out[weight.index] += weight.value * times;
    for (const Weight& weight : term.rest) out[weight.index] += weight.value * times;
  }

  template <Scalar T, std::invocable<std::size_t> Entry>
  TELM_INLINE static void add_product(const Operator& a, const Entry& x, Dofs<T>& sum) {
    for (std::size_t i = 0; i < a.diagonal.size(); ++i) sum[i] += a.diagonal[i] * x(i);
    for (const auto& [row, column, value] : a.others) sum[row] += value * x(column);
  }

  template <Scalar T>
  static void add_transposed_product(const Operator& a, const Dofs<T>& x, Dofs<T>& sum) {
    for (std::size_t i = 0; i < a.diagonal.size(); ++i) sum[i] += a.diagonal[i] * x[i];
    for (const auto& [row, column, value] : a.others) sum[column] += value * x[row];
  }

  template <Scalar T>
  void factor(Factors<T>& a) const {
    profile_.factor(a.data());
  }
  template <Scalar T>
  [[nodiscard]] Mask<T> has_positive_pivots(const Factors<T>& a) const {
    return profile_.has_positive_pivots(a.data());
  }
  template <Scalar F, Scalar T>
  void solve(const Factors<F>& a, Dofs<T>& x) const {
    profile_.solve(a.data(), x.data());
  }
  template <Scalar T>
  void solve_transposed(const Factors<T>& a, Dofs<T>& x) const {
    profile_.solve_transposed(a.data(), x.data());
  }

 private:
  std::size_t size_;
  Profile profile_;
};

/// The unrolled dense step grows with the cube of the size, so it is used only for the smallest structures.
inline constexpr int largest_dense_size = 3;

/// The algebra for a structure of this compile-time size.
template <int Size>
using AlgebraFor = std::conditional_t<(Size >= 1 && Size <= largest_dense_size),
                                      DenseAlgebra<static_cast<std::size_t>(Size)>, SparseAlgebra>;

}  // namespace telm::detail
