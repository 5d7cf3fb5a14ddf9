// Computes many time histories of one response at once. Each sample occupies one lane (one entry) of the
// processor's SIMD vectors, so that one instruction advances several samples.
#pragma once

#include <algorithm>
#include <utility>

#include "telm/dynamics/response.hpp"

namespace telm {

/// The number of samples that run side by side: 8 with SSE2, 16 with AVX2 and 32 with AVX-512.
inline constexpr Index batch_width = detail::Lanes::width;

/// Computes the histories of many samples of a response, batch_width at a time. It holds working memory, so
/// each thread needs its own copy.
///
///     Batch batch(response);
///     Matrix x(u.rows(), response.time().points());  // For one quantity.
///     batch.run(u, x);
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

  /// Writes to each row of `x` the history under the standard normals in that row of `u`. Column q * points +
  /// i of `x` is quantity q at time point i. A sample that runs away or cannot be solved is NaN from that
  /// point on.
  ///
  /// It is fastest if the number of rows is a multiple of batch_width. Throws InvalidArgument if a size is
  /// wrong.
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
        const double mean = mean_.data()[j];
        if (mean != 0) (detail::Lanes::load(&load_(0, j)) + mean).store(&load_(0, j));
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
  Matrix mean_;  ///< The mean load, or empty if that is 0.
  Matrix load_;
  Matrix padded_;
};

}  // namespace telm
