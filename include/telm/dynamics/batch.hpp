// Many time histories of a response, side by side in SIMD lanes.
#pragma once

#include <algorithm>
#include <utility>

#include "telm/dynamics/response.hpp"

namespace telm {

/// The number of samples that run side by side: 8 with SSE2, 16 with AVX2 and 32 with AVX-512.
inline constexpr Index batch_width = detail::Lanes::width;

/// A workspace for one thread.
template <ResponseModel R>
class Batch {
 public:
  explicit Batch(R response)
      : response_(std::move(response)),
        integrator_(detail::ResponseAccess::dynamics(response_).many()),
        mean_(mean_load(response_.excitation())),
        load_(Matrix::Zero(batch_width, mean_.size())) {
    if (mean_.squaredNorm() == 0) mean_.resize(0, 0);
  }

  Batch(const Batch& other) : Batch(other.response_) {}
  Batch(Batch&&) noexcept = default;
  Batch& operator=(const Batch& other) { return *this = Batch(other); }
  Batch& operator=(Batch&&) noexcept = default;

  [[nodiscard]] const R& response() const { return response_; }

  /// Each row of u is a sample, and that row of x its history: column q * points + i is quantity q at point
  /// i. A sample that diverges is NaN from there on. Rows are best given in multiples of batch_width.
  void run(ConstMatrixRef u, MatrixRef x) {
    const std::vector<detail::Output>& outputs = detail::ResponseAccess::outputs(response_);
    detail::check_size("Batch", "a row of u", u.cols(), response_.variables());
    detail::check_size("Batch", "a column of x", x.rows(), u.rows());
    detail::check_size("Batch", "a row of x", x.cols(), std::ssize(outputs) * response_.time().points());
    for (Index first = 0; first < u.rows(); first += batch_width) {
      const Index rows = std::min(batch_width, u.rows() - first);
      if (rows < batch_width) load_.setZero();
      detail::apply_batch(response_.excitation(), u.middleRows(first, rows), load_.topRows(rows));
      for (Index j = 0; j < mean_.size(); ++j) {
        for (Index i = 0; i < batch_width; ++i) load_(i, j) += mean_.data()[j];
      }
      if (rows == batch_width) {
        integrator_->run(load_, outputs, x.middleRows(first, rows));
      } else {
        padded_.resize(batch_width, x.cols());
        integrator_->run(load_, outputs, padded_);
        x.middleRows(first, rows) = padded_.topRows(rows);
      }
    }
  }

 private:
  R response_;
  typename R::DynamicsType::Many integrator_;
  Matrix mean_;  ///< Empty if it is 0.
  Matrix load_;
  Matrix padded_;
};

}  // namespace telm
