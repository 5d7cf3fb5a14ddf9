// Correlated random variables by the Nataf model: x_i = F_i^-1(Phi(z_i)) with z = L u, where u are
// independent standard normals and L L' = R0. Each entry r of R0 is the one that gives x_i and x_j the
// correlation asked for. By Mehler's formula that correlation is sum_k a_k b_k r^k, where a and b are the
// coefficients of the two standardised variables on the orthonormal Hermite polynomials; it increases with r.
#pragma once

#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include "telm/reliability/distributions.hpp"
#include "telm/structure/matrix_input.hpp"

namespace telm {
namespace detail {

inline std::string list_text(const Vector& values) {
  std::string text;
  for (Index i = 0; i < values.size(); ++i) text.append(i > 0 ? ", " : "").append(to_text(values[i]));
  return text;
}

}  // namespace detail

/// Random variables with their correlation, as a function of independent standard normals.
class RandomVector {
 public:
  RandomVector(const RandomVariable& variable) : RandomVector(std::vector<RandomVariable>{variable}) {}
  RandomVector(std::initializer_list<RandomVariable> variables)
      : RandomVector(std::vector<RandomVariable>(variables)) {}

  /// Independent variables.
  RandomVector(std::vector<RandomVariable> variables)
      : variables_(std::move(variables)),
        normal_correlation_(
            Matrix::Identity(detail::check_count(name, "the number of variables", size()), size())),
        factor_(normal_correlation_) {}

  /// `correlation` is that of the variables themselves, not of their normal images.
  RandomVector(std::vector<RandomVariable> variables, const MatrixInput& correlation)
      : RandomVector(std::move(variables)) {
    const Matrix wanted(correlation.to_sparse(size(), name, "correlation"));
    std::vector<Vector> series(variables_.size());
    for (Index i = 0; i < size(); ++i) {
      detail::check(std::abs(wanted(i, i) - 1) <= 1e-9, name, "a diagonal entry of correlation", wanted(i, i),
                    "1");
      for (Index j = 0; j < i; ++j) {
        detail::check(std::abs(wanted(i, j) - wanted(j, i)) <= 1e-9, name, "correlation must be symmetric");
        if (wanted(i, j) == 0) continue;
        normal_correlation_(i, j) = normal_correlation_(j, i) = normal_entry(i, j, wanted(i, j), series);
      }
    }
    factorise();
  }

  [[nodiscard]] Index size() const { return std::ssize(variables_); }

  [[nodiscard]] const RandomVariable& operator[](Index i) const {
    return variables_[static_cast<std::size_t>(detail::check_index(name, "the variable", i, size()))];
  }

  [[nodiscard]] Vector mean() const {
    Vector x(size());
    for (Index i = 0; i < size(); ++i) x[i] = (*this)[i].mean();
    return x;
  }

  /// R0.
  [[nodiscard]] const Matrix& normal_correlation() const { return normal_correlation_; }
  /// L, lower triangular.
  [[nodiscard]] const Matrix& normal_factor() const { return factor_; }

  /// The variables at the independent standard normals u.
  [[nodiscard]] Vector from_normal(ConstVectorRef u) const {
    Vector x = correlated(u);
    for (Index i = 0; i < size(); ++i) x[i] = (*this)[i].from_normal(x[i]);
    return x;
  }

  [[nodiscard]] Vector to_normal(ConstVectorRef x) const {
    detail::check_size(name, "x", x.size(), size());
    Vector u(size());
    for (Index i = 0; i < size(); ++i) {
      u[i] = (*this)[i].to_normal(x[i]);
      detail::check(std::isfinite(u[i]), name, "a variable", x[i], "inside its range");
      for (Index j = 0; j < i; ++j) u[i] -= factor_(i, j) * u[j];
      u[i] /= factor_(i, i);
    }
    return u;
  }

  /// The gradient with respect to u of a function whose gradient with respect to the variables is given.
  [[nodiscard]] Vector normal_gradient(ConstVectorRef u, ConstVectorRef gradient) const {
    detail::check_size(name, "gradient", gradient.size(), size());
    const Vector z = correlated(u);
    Vector result = Vector::Zero(size());
    for (Index i = 0; i < size(); ++i) {
      const double along_z = gradient[i] * (*this)[i].slope(z[i]);
      for (Index j = 0; j <= i; ++j) result[j] += along_z * factor_(i, j);
    }
    return result;
  }

  friend std::ostream& operator<<(std::ostream& out, const RandomVector& vector) {
    for (Index i = 0; i < vector.size(); ++i) out << 'x' << std::to_string(i) << ": " << vector[i] << '\n';
    return out;
  }

 private:
  static constexpr std::string_view name = "RandomVector";
  static constexpr Index terms = 128;

  [[nodiscard]] Vector correlated(ConstVectorRef u) const {
    detail::check_size(name, "u", u.size(), size());
    Vector z = Vector::Zero(size());
    for (Index j = 0; j < size(); ++j) {
      for (Index i = j; i < size(); ++i) z[i] += factor_(i, j) * u[j];
    }
    return z;
  }

  [[nodiscard]] static Vector hermite_series(const RandomVariable& variable) {
    const double mean = variable.mean();
    const double deviation = variable.deviation();
    Vector series = Vector::Zero(terms);
    for (const detail::NormalNode& node : detail::normal_nodes(*variable.marginal_)) {
      double previous = 0;
      double current = node.weight * (node.value - mean) / deviation;
      for (Index k = 1; k < terms; ++k) {
        const double order = static_cast<double>(k);
        previous =
            std::exchange(current, (node.z * current - std::sqrt(order - 1) * previous) / std::sqrt(order));
        series[k] += current;
      }
    }
    return series;
  }

  /// Entry (i, j) of R0. `series` keeps the Hermite coefficients of the variables met so far.
  [[nodiscard]] double normal_entry(Index i, Index j, double wanted, std::vector<Vector>& series) const {
    Vector& a = series[static_cast<std::size_t>(i)];
    Vector& b = series[static_cast<std::size_t>(j)];
    if (a.size() == 0) a = hermite_series((*this)[i]);
    if (b.size() == 0) b = hermite_series((*this)[j]);
    const auto reached = [&](double r) {
      double sum = 0;
      for (Index k = terms - 1; k > 0; --k) sum = (sum + a[k] * b[k]) * r;
      return sum;
    };
    detail::check(std::abs(wanted) < 1 && reached(-1) < wanted && wanted < reached(1), name,
                  "the correlation of variables " + std::to_string(j) + " and " + std::to_string(i), wanted,
                  "strictly between " + detail::to_text(reached(-1)) + " and " + detail::to_text(reached(1)) +
                      ", which is all that their distributions can reach");
    return detail::bisected_root([&](double r) { return reached(r) - wanted; }, -1, 1);
  }

  /// Cholesky's factorisation, written out so that it can name the variable at which it fails.
  void factorise() {
    for (Index i = 0; i < size(); ++i) {
      for (Index j = 0; j <= i; ++j) {
        double rest = normal_correlation_(i, j);
        for (Index k = 0; k < j; ++k) rest -= factor_(i, k) * factor_(j, k);
        if (j == i && rest <= 1e-12) {
          detail::refuse(name,
                         "the correlations among variables 0 to " + std::to_string(i) +
                             " cannot be reached together: their normal image is not positive definite");
        }
        factor_(i, j) = j == i ? std::sqrt(rest) : rest / factor_(j, j);
      }
    }
  }

  std::vector<RandomVariable> variables_;
  Matrix normal_correlation_;
  Matrix factor_;
};

}  // namespace telm
