// The histories of several samples of one response and their gradients with respect to the load, side by side
// in SIMD lanes. Each sample may follow another quantity, and be differentiated at other time points.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "telm/dynamics/any_response.hpp"
#include "telm/dynamics/batch.hpp"

namespace telm {

/// Runs up to batch_width histories at once, and then one sweep of the adjoint for all of them. It holds
/// working memory, so each thread needs its own. Histories and gradients have about six digits.
///
///     BatchGradient batch(drift);
///     batch.follow(u, quantities, last);  // u has a sample in each column.
///     batch.weigh(0, last, std::array{1.0});
///     batch.sweep();
///     const Matrix slopes = batch.load_gradient(0);
class BatchGradient {
 public:
  /// Returns the bytes that a sweep over the whole duration stores, or nothing if the response has no adjoint
  /// in lanes, as a simulator has not.
  [[nodiscard]] static std::optional<Index> bytes_of(const AnyResponse& response) {
    const std::optional<Index> tape = detail::ResponseAccess::dynamics(response).many()->recorded_per_step();
    if (!tape) return {};
    const Index others = 4 * response.excitation().components() + 2 * std::ssize(response.quantities());
    return static_cast<Index>(*tape * sizeof(float) + others * sizeof(double)) * response.time().points() *
           batch_width;
  }

  /// Throws InvalidArgument if the response has no adjoint in lanes.
  explicit BatchGradient(AnyResponse response)
      : response_(std::move(response)),
        integrator_(detail::ResponseAccess::dynamics(response_).many()),
        mean_(response_.excitation().mean()),
        u_(batch_width, response_.variables()),
        load_(batch_width, mean_.size()),
        gradient_(batch_width, mean_.size()) {
    detail::check(integrator_->recorded_per_step().has_value(), name,
                  "a simulator has no adjoint in SIMD lanes");
    if (mean_.isZero(0)) mean_.resize(0, 0);
  }

  /// Runs the history of each column of `u` up to the time point `last`. `quantities` names the quantity that
  /// each follows. Throws InvalidArgument if a size or a number is out of range.
  void follow(ConstMatrixRef u, const std::vector<Index>& quantities, Index last) {
    detail::check_between(name, "the number of samples", static_cast<double>(u.cols()), 1, batch_width);
    detail::check_size(name, "a sample", u.rows(), response_.variables());
    detail::check_size(name, "quantities", std::ssize(quantities), u.cols());
    points_ = detail::check_index(name, "last", last, response_.time().points()) + 1;
    choose_signals(quantities);
    transpose(u, u_.topRows(u.cols()));
    u_.bottomRows(batch_width - u.cols()).setZero();
    response_.excitation().apply_batch(u_, load_);
    for (Index j = 0; j < mean_.size(); ++j) load_.col(j).array() += mean_(j);
    const Index columns = std::ssize(signals_) * points_;
    if (x_.cols() < columns) {
      x_.resize(batch_width, columns);
      shares_.resize(batch_width, columns);
    }
    integrator_->record(load_, signals_, x_.leftCols(columns));
    shares_.leftCols(columns).setZero();
    latest_ = 0;
  }

  /// Returns a sample's history. It is NaN from where it runs away.
  [[nodiscard]] Vector history(Index sample) const {
    Vector x = signal(sample, 0);
    for (std::size_t g = 0; g < output_of(sample).gauges.size(); ++g)
      x += output_of(sample).gauges[g].along(inputs(sample, g));
    return x;
  }

  /// Asks for the gradient of the sum of shares[k] X(point - k) of a sample, whose history must be finite up
  /// to `point`.
  void weigh(Index sample, Index point, std::span<const double> shares) {
    detail::check_index(name, "point", point, points_);
    detail::check_between(name, "the number of shares", static_cast<double>(shares.size()), 1,
                          static_cast<double>(point + 1));
    const std::vector<detail::Gauge>& gauges = output_of(sample).gauges;
    const Index first = followed_[sample].first_signal * points_;
    for (Index k = 0; k < std::ssize(shares); ++k) shares_(sample, first + point - k) = shares[k];
    for (std::size_t g = 0; g < gauges.size(); ++g) {
      const Matrix slopes = gauges[g].slopes(inputs(sample, g), point, shares);
      for (Index k = 0; k < 2; ++k) {
        const Index column = first + (1 + 2 * static_cast<Index>(g) + k) * points_;
        for (Index i = 0; i <= point; ++i) shares_(sample, column + point - i) = slopes(i, k);
      }
    }
    latest_ = std::max(latest_, point);
  }

  /// Takes the adjoint of all samples.
  void sweep() {
    integrator_->adjoint(signals_, shares_.leftCols(std::ssize(signals_) * points_), latest_, gradient_);
  }

  /// Returns a sample's gradient after sweep(), with a row for each time point and a column for each
  /// component of the load. It is 0 if the sample was not weighed.
  [[nodiscard]] Matrix load_gradient(Index sample) const {
    detail::check_index(name, "sample", sample, std::ssize(followed_));
    const Index points = response_.time().points();
    Matrix gradient = Matrix::Zero(points, response_.excitation().components());
    for (Index c = 0; c < gradient.cols(); ++c) {
      for (Index i = 0; i <= latest_; ++i) gradient(i, c) = gradient_(sample, c * points + i);
    }
    for (Index c = 0; c < gradient.cols(); ++c) {
      const std::optional<Translation>& translation = response_.actions()[c].translation;
      if (!translation) continue;
      for (Index i = 0; i <= latest_; ++i)
        gradient(i, c) *= translation->slope(load_(sample, c * points + i));
    }
    return gradient;
  }

 private:
  static constexpr std::string_view name = "BatchGradient";

  /// The quantity of a sample, and where its signals begin: its linear part, and then two for each gauge.
  struct Followed {
    Index quantity;
    Index first_signal;
  };

  /// Copies a matrix to its transpose, in strips that stay in the cache.
  static void transpose(ConstMatrixRef from, MatrixRef to) {
    constexpr Index strip = 64;
    for (Index first = 0; first < from.rows(); first += strip) {
      const Index end = std::min(first + strip, from.rows());
      for (Index j = 0; j < from.cols(); ++j) {
        for (Index i = first; i < end; ++i) to(j, i) = from(i, j);
      }
    }
  }

  [[nodiscard]] const detail::Output& output_of(Index sample) const {
    detail::check_index(name, "sample", sample, std::ssize(followed_));
    return detail::ResponseAccess::outputs(response_)[followed_[sample].quantity];
  }

  /// Lists the signals of each distinct quantity once.
  void choose_signals(const std::vector<Index>& quantities) {
    followed_.clear();
    signals_.clear();
    for (const Index quantity : quantities) {
      detail::check_index(name, "a quantity", quantity, std::ssize(response_.quantities()));
      const auto same = std::ranges::find(followed_, quantity, &Followed::quantity);
      const bool is_new = same == followed_.end();
      followed_.push_back(is_new ? Followed{quantity, std::ssize(signals_)} : Followed(*same));
      if (!is_new) continue;
      const detail::Output& output = detail::ResponseAccess::outputs(response_)[quantity];
      signals_.push_back({output.linear});
      for (const detail::Gauge& gauge : output.gauges) {
        for (const detail::Signal& input : gauge.inputs) signals_.push_back({input});
      }
    }
  }

  [[nodiscard]] Vector signal(Index sample, Index number) const {
    detail::check_index(name, "sample", sample, std::ssize(followed_));
    return x_.row(sample).segment((followed_[sample].first_signal + number) * points_, points_);
  }

  /// Returns the histories of a gauge's two inputs, as columns.
  [[nodiscard]] Matrix inputs(Index sample, std::size_t gauge) const {
    Matrix both(points_, 2);
    for (Index k = 0; k < 2; ++k) both.col(k) = signal(sample, 1 + 2 * static_cast<Index>(gauge) + k);
    return both;
  }

  AnyResponse response_;
  detail::AnyDynamics::Many integrator_;
  Matrix mean_;  ///< The mean load, or empty if that is 0.
  // These have a row for each lane.
  Matrix u_;
  Matrix load_;
  Matrix gradient_;
  Matrix x_;
  Matrix shares_;
  std::vector<Followed> followed_;
  std::vector<detail::Output> signals_;
  Index points_ = 0;  ///< The time points of the last histories.
  Index latest_ = 0;  ///< The latest time point that has a share.
};

}  // namespace telm
