// (s', f) = M (s, g): a linear system of one input, stepped for a sample in each row. Several steps are one
// product, which spares most of the work on a large state.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "telm/excitation/detail/row_group.hpp"
#include "telm/excitation/detail/state_space.hpp"
#include "telm/excitation/step_form.hpp"

namespace telm::detail {

struct Span {
  Index first;
  Index end;
};

/// Where each column has entries other than 0 among its first `rows`. A filter in modal form has two.
inline std::vector<Span> nonzero_spans(const Matrix& matrix, Index rows) {
  std::vector<Span> spans(matrix.cols(), {0, rows});
  for (Index k = 0; k < matrix.cols(); ++k) {
    Span& span = spans[k];
    while (span.first < span.end && matrix(span.first, k) == 0) ++span.first;
    while (span.first < span.end && matrix(span.end - 1, k) == 0) --span.end;
  }
  return spans;
}

class LinearRecursion {
 public:
  explicit LinearRecursion(const Matrix& step) : order_(step.cols() - 1), outputs_(step.rows() - order_) {
    const Index n = order_;
    Matrix block = Matrix::Identity(n, n);
    for (Index count = 1; count <= longest_block; ++count) {
      Matrix before = Matrix::Zero(n + 1, n + count);
      before.topLeftCorner(n, n + count - 1) = block.topRows(n);
      before(n, n + count - 1) = 1;
      const Matrix after = small_product(step, before);
      Matrix longer = Matrix::Zero(n + count * outputs_, n + count);
      longer.topLeftCorner(block.rows(), block.cols()) = block;
      longer.topRows(n) = after.topRows(n);
      longer.bottomRows(outputs_) = after.bottomRows(outputs_);
      block = longer;
      spans_.push_back(nonzero_spans(transposed_blocks_.emplace_back(block.transpose()), n));
    }
  }

  [[nodiscard]] Index order() const { return order_; }

  /// `signal` has a column for each step, output by output. The inputs stand where the first output will.
  void advance(MatrixRef state, MatrixRef signal) const {
    std::vector<Lanes> given(order_ + longest_block);
    const Index steps = signal.cols() / outputs_;
    for (Index row = 0; row < signal.rows(); row += Lanes::width) {
      const RowGroup<Lanes> group(row, signal.rows());
      for (Index first = 0; first < steps; first += longest_block) {
        const Index length = std::min(longest_block, steps - first);
        const Matrix& block = transposed_blocks_[length - 1];
        for (Index j = 0; j < block.rows(); ++j)
          given[j] = j < order_ ? group.get(state, j) : group.get(signal, first + j - order_);
        const double* weights = block.data();
        const Span* span = spans_[length - 1].data();
        const auto next = [&]() TELM_INLINE_LAMBDA {
          Lanes sum = 0.0;
          for (Index j = span->first; j < span->end; ++j) sum += given[j] * weights[j];
          for (Index j = order_; j < block.rows(); ++j) sum += given[j] * weights[j];
          weights += block.rows();
          ++span;
          return sum;
        };
        for (Index k = 0; k < order_; ++k) group.set(state, k, next());
        for (Index i = first; i < first + length; ++i) {
          for (Index c = 0; c < outputs_; ++c) group.set(signal, c * steps + i, next());
        }
      }
    }
  }

 private:
  static constexpr Index longest_block = 8;

  Index order_;
  Index outputs_;
  std::vector<Matrix> transposed_blocks_;  ///< Entry k: (s, g_1..g_(k+1)) to (s', f_1..f_(k+1)).
  std::vector<std::vector<Span>> spans_;
};

/// Every component of a form through one recursion, which starts at s = `start` g.
inline std::optional<StepForm> through_recursion(std::optional<StepForm> form, Index components,
                                                 const Matrix& step, const Vector& start) {
  if (!form) return form;
  const auto recursion = std::make_shared<const LinearRecursion>(step);
  form->advance = [source = *form, components, recursion, start](Index first, ConstMatrixRef noise,
                                                                 MatrixRef state, MatrixRef load) {
    source.advance(first, noise, state.leftCols(source.states), load);
    const Index count = load.cols() / components;
    for (Index c = 0; c < components; ++c) {
      MatrixRef own = state.middleCols(source.states + c * start.size(), start.size());
      for (Index k = 0; first == 0 && k < start.size(); ++k) own.col(k) = start[k] * load.col(c);
      recursion->advance(own, load.middleCols(c * count, count));
    }
  };
  form->states += components * start.size();
  return form;
}

}  // namespace telm::detail
