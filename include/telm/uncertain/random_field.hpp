// A property that varies at random from place to place, in a few standard normals: the Karhunen-Loeve series
//   field(x) = sum_k sqrt(eigenvalue_k) shape_k(x) u_k,
// from the eigenpairs of the covariance at the given points (Nystrom's method).
#pragma once

#include <Eigen/Eigenvalues>
#include <cmath>
#include <optional>
#include <utility>

#include "telm/reliability/random_variable.hpp"

namespace telm {

/// How correlation falls with the distance r, in correlation lengths: exp(-r), or exp(-r^2).
enum class CorrelationKernel { exponential, squared_exponential };

/// Between points, each a row of coordinates.
inline Matrix field_correlation(ConstMatrixRef points, double correlation_length,
                                CorrelationKernel kernel = CorrelationKernel::exponential) {
  detail::check_all_finite("field_correlation", "points", points);
  detail::check_positive("field_correlation", "correlation_length", correlation_length);
  Matrix correlation(points.rows(), points.rows());
  for (Index j = 0; j < points.rows(); ++j) {
    for (Index i = 0; i < points.rows(); ++i) {
      const double r = (points.row(i) - points.row(j)).norm() / correlation_length;
      correlation(i, j) = std::exp(kernel == CorrelationKernel::exponential ? -r : -r * r);
    }
  }
  return correlation;
}

/// Where the series ends.
struct FieldOptions {
  double variance = 0.95;           ///< The share of the variance to keep.
  std::optional<Index> terms = {};  ///< Or else so many terms.
  VectorInput weights = {};         ///< The length, area or volume that each point stands for. Empty is 1.
};

/// A Gaussian field of mean 0.
class KarhunenLoeve {
 public:
  template <class Derived>
  explicit KarhunenLoeve(const Eigen::MatrixBase<Derived>& covariance, const FieldOptions& options = {}) {
    using Dense = Eigen::Matrix<typename Derived::Scalar, dynamic, dynamic>;
    const Index n = detail::check_count(name, "the number of points", covariance.rows());
    detail::check_size(name, "a row of the covariance", covariance.cols(), n);
    detail::check_all_finite(name, "the covariance", covariance);
    detail::check(covariance.isApprox(covariance.transpose(), 1e-6), name,
                  "the covariance must be symmetric");
    detail::check(options.variance > 0 && options.variance <= 1, name, "variance", options.variance,
                  "above 0 and at most 1: 95% is written 0.95");
    Vector roots = options.weights.values.size() > 0 ? options.weights.values : Vector::Ones(n);
    detail::check_size(name, "weights", roots.size(), n);
    for (double& root : roots) root = std::sqrt(detail::check_positive(name, "a weight", root));
    const Eigen::SelfAdjointEigenSolver<Dense> solver(
        Dense(roots.asDiagonal() * covariance * roots.asDiagonal()));
    const Vector all = solver.eigenvalues().reverse();
    detail::check(all[0] > 0 && all[n - 1] >= -1e-8 * all[0], name,
                  "the covariance must be positive semi-definite");
    Index terms = 1;
    while (terms < n && all.head(terms).sum() < (options.variance - 1e-12) * all.sum()) ++terms;
    if (options.terms) terms = std::min(detail::check_count(name, "terms", *options.terms), n);
    eigenvalues_ = all.head(terms).cwiseMax(0);
    kept_ = eigenvalues_.sum() / all.sum();
    shapes_ = roots.cwiseInverse().asDiagonal() * solver.eigenvectors().rightCols(terms).rowwise().reverse();
    for (Index k = 0; k < terms; ++k) shapes_.col(k) *= std::copysign(1.0, shapes_(0, k));
  }

  [[nodiscard]] Index terms() const { return eigenvalues_.size(); }
  [[nodiscard]] const Vector& eigenvalues() const { return eigenvalues_; }
  /// A column for each term, orthonormal under the weights.
  [[nodiscard]] const Matrix& shapes() const { return shapes_; }
  [[nodiscard]] double kept_variance() const { return kept_; }
  /// At each point. The terms that are left out make it a little less than the covariance's.
  [[nodiscard]] Vector deviations() const {
    return shapes_.cwiseAbs2().lazyProduct(eigenvalues_).cwiseSqrt();
  }

  /// The field at each point.
  [[nodiscard]] Vector at(ConstVectorRef u) const {
    detail::check_size(name, "u", u.size(), terms());
    return shapes_.lazyProduct(Vector(eigenvalues_.cwiseSqrt().cwiseProduct(u)));
  }

 private:
  static constexpr std::string_view name = "KarhunenLoeve";

  Vector eigenvalues_;
  Matrix shapes_;
  double kept_ = 1;
};

/// A Gaussian field translated to a distribution, which holds exactly at every point however short the
/// series.
class RandomField {
 public:
  RandomField(RandomVariable marginal, KarhunenLoeve gaussian)
      : marginal_(std::move(marginal)), gaussian_(std::move(gaussian)), deviations_(gaussian_.deviations()) {
    detail::check(deviations_.minCoeff() > 1e-3 * deviations_.maxCoeff(), "RandomField",
                  "the terms leave a point with no variance; keep more of them");
  }

  /// The number of its standard normals.
  [[nodiscard]] Index terms() const { return gaussian_.terms(); }

  [[nodiscard]] Vector at(ConstVectorRef u) const {
    Vector values = gaussian_.at(u).cwiseQuotient(deviations_);
    for (double& value : values) value = marginal_.from_normal(value);
    return values;
  }

 private:
  RandomVariable marginal_;
  KarhunenLoeve gaussian_;
  Vector deviations_;
};

}  // namespace telm
