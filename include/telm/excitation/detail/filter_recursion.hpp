// Steps a Filter on a time grid, exactly for an input g that is linear between the points (first-order hold):
//
//   x_(i+1) = F x_i + p g_i + q g_(i+1),  x_0 = 0,  f_i = c . x_i + d g_i.
//
// In the state s = x - q g it needs one input a step: s_(i+1) = F s_i + (F q + p) g_i and f_i = c . s_i + (d
// + c . q) g_i. The transpose of the map from g to f is the recursion with the transposed matrix, run
// backwards in time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <vector>

#include "telm/core/detail/row_group.hpp"
#include "telm/excitation/detail/linear_recursion.hpp"
#include "telm/excitation/filter.hpp"

namespace telm::detail {

class FilterRecursion {
 public:
  FilterRecursion(const Filter& filter, double step) : order_(filter.order()), lead_(order_) {
    const MarkovModel& system = filter.matrices();
    const Index n = order_;
    // Two more states, the input and its increment, make a step one matrix exponential.
    Matrix augmented = Matrix::Zero(n + 2, n + 2);
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= n; ++j) augmented(i, j) = step * (j < n ? system.a(i, j) : system.b(i, 0));
    }
    augmented(n, n + 1) = 1;
    const Matrix flow = matrix_exponential(augmented);
    forward_ = flow.topLeftCorner(n + 1, n + 1);
    forward_(n, n) = system.d(0, 0);
    for (Index j = 0; j < n; ++j) {
      lead_[j] = flow(j, n + 1);
      forward_(n, j) = system.c(0, j);
      forward_(j, n) -= lead_[j];
      for (Index i = 0; i <= n; ++i) forward_(i, n) += forward_(i, j) * lead_[j];
    }
    backward_ = forward_.transpose();
    spans_ = {nonzero_spans(backward_, n), nonzero_spans(forward_, n)};
    if (n == 2 || n == 4) blocks_ = {block_of(forward_), block_of(backward_)};
  }

  /// Filters one history in place.
  void apply(double* f, Index points) const { run_along(f, 1, points); }

  void apply_transpose(double* f, Index points) const {
    while (points > 1 && f[points - 1] == 0) --points;  // A gradient is 0 after its instant, and stays so.
    const double correction = run_along(f + points - 1, -1, points);
    f[0] -= correction;
  }

  /// Filters each row in place.
  void apply_rows(MatrixRef f) const {
    for (Index row = 0; row < f.rows(); row += Lanes::width) {
      const RowGroup<Lanes> group(row, f.rows());
      run<Lanes>(
          false, f.cols(), [&](Index i) { return group.get(f, i); },
          [&](Index i, const Lanes& value) { group.set(f, i, value); });
    }
  }

  /// Returns the step form `source` with each of its components passed through the filter.
  [[nodiscard]] std::optional<StepForm> after(const std::optional<StepForm>& source, Index components) const {
    return through_recursion(source, components, forward_, -lead_);
  }

 private:
  /// A state that dies away is set to 0 below this size, well before it becomes subnormal at 1e-308.
  static constexpr double flushed_below = 1e-290;
  /// The test for such a state is made seldom enough to cost nothing.
  static constexpr Index steps_between_flushes = 64;

  /// One history is filtered this many steps at a time. A single step would wait for the one before, while
  /// the steps of a block fill a SIMD register.
  static constexpr int block = 8;

  /// Returns the matrix that takes a block's inputs and first state to its outputs and last state. `step`
  /// takes a state and an input to the next state and an output.
  [[nodiscard]] Matrix block_of(const Matrix& step) const {
    Matrix whole = Matrix::Identity(block + order_, block + order_);
    Matrix given(order_ + 1, block + order_);
    for (Index i = 0; i < block; ++i) {
      given << whole.bottomRows(order_), whole.row(i);
      const Matrix next = step.lazyProduct(given);
      whole.bottomRows(order_) = next.topRows(order_);
      whole.row(i) = next.row(order_);
    }
    return whole;
  }

  /// Filters one history in place, forwards or backwards from `f`. It returns what run() does.
  double run_along(double* f, Index direction, Index points) const {
    if (order_ == 2) return run_in_blocks<2>(f, direction, points);
    if (order_ == 4) return run_in_blocks<4>(f, direction, points);
    return run<double, dynamic>(
        direction < 0, points, [=](Index i) { return f[i * direction]; },
        [=](Index i, double value) { f[i * direction] = value; });
  }

  template <int Order>
  double run_in_blocks(double* f, Index direction, Index points) const {
    using Column = Eigen::Matrix<double, block + Order, 1>;
    const bool transposed = direction < 0;
    const double* const matrix = blocks_[transposed ? 1 : 0].data();
    const auto column = [&](int j) { return Eigen::Map<const Column>(matrix + j * (block + Order)); };
    std::array<double, Order> s{};
    for (int k = 0; k < Order && !transposed; ++k) s[k] = -f[0] * lead_[k];
    Index i = 0;
    for (; i + block <= points; i += block) {
      Column sum = f[i * direction] * column(0);
      TELM_UNROLL for (int j = 1; j < block; ++j) sum += f[(i + j) * direction] * column(j);
      TELM_UNROLL for (int k = 0; k < Order; ++k) sum += s[k] * column(block + k);
      TELM_UNROLL for (int j = 0; j < block; ++j) f[(i + j) * direction] = sum[j];
      TELM_UNROLL for (int k = 0; k < Order; ++k) s[k] = sum[block + k];
      if (i % steps_between_flushes != 0) continue;
      for (double& entry : s) entry = std::abs(entry) < flushed_below ? 0 : entry;
    }
    const Matrix& step = transposed ? backward_ : forward_;
    for (; i < points; ++i) {
      std::array<double, Order + 1> next{};
      for (int k = 0; k <= Order; ++k) {
        next[k] = step(k, Order) * f[i * direction];
        for (int j = 0; j < Order; ++j) next[k] += step(k, j) * s[j];
      }
      std::copy_n(next.begin(), Order, s.begin());
      f[i * direction] = next[Order];
    }
    return std::inner_product(s.begin(), s.end(), lead_.data(), 0.0);
  }

  /// Runs the recursion on the inputs g(i), and passes each output to f(i, value). Returns q . s at the end,
  /// which the transpose needs because the forward recursion starts from s_0 = -q g_0.
  template <class T, class Input, class Output>
  T run(bool transposed, Index points, const Input& g, const Output& f) const {
    if (order_ == 2) return run<T, 2>(transposed, points, g, f);
    if (order_ == 4) return run<T, 4>(transposed, points, g, f);
    return run<T, dynamic>(transposed, points, g, f);
  }

  /// With a fixed order the loops unroll, and the state stays in registers.
  template <class T, int Order, class Input, class Output>
  T run(bool transposed, Index points, Input g, Output f) const {
    const Index n = Order == dynamic ? order_ : Order;
    const double* const rows = (transposed ? forward_ : backward_).data();
    std::conditional_t<Order == dynamic, std::vector<T>, std::array<T, 2 * std::max(Order, 0) + 1>> storage{};
    if constexpr (Order == dynamic) storage.resize(2 * n + 1);
    T* const s = storage.data();
    T* const next = s + n;
#pragma GCC unroll 4
    for (Index k = 0; k < n; ++k) s[k] = transposed ? T(0.0) : g(0) * -lead_[k];
    for (Index i = 0; i < points; ++i) {
      const T input = g(i);
#pragma GCC unroll 5
      for (Index k = 0; k <= n; ++k) {
        const double* const row = rows + k * (n + 1);
        const Span span = Order == dynamic ? spans_[transposed ? 1 : 0][k] : Span{0, n};
        T sum = input * row[n];
#pragma GCC unroll 4
        for (Index j = span.first; j < span.end; ++j) sum += s[j] * row[j];
        next[k] = sum;
      }
      f(i, next[n]);
#pragma GCC unroll 4
      for (Index k = 0; k < n; ++k) s[k] = next[k];
      if (i % steps_between_flushes != 0) continue;
        // A state that dies away would never round to 0, and subnormal numbers are slow.
#pragma GCC unroll 4
      for (Index k = 0; k < n; ++k)
        s[k] = primitive::select(primitive::abs(s[k]) < T(flushed_below), T(0.0), s[k]);
    }
    T end(0.0);
#pragma GCC unroll 4
    for (Index k = 0; k < n; ++k) end += s[k] * lead_[k];
    return end;
  }

  Index order_;
  Vector lead_;      // q
  Matrix forward_;   // (s_(i+1), f_i) = forward_ (s_i, g_i)
  Matrix backward_;  // Its transpose.
  std::array<std::vector<Span>, 2> spans_;
  std::array<Matrix, 2> blocks_;  // block_of() the two.
};

}  // namespace telm::detail
