// K x = omega^2 M x, for sparse symmetric matrices. Vectors are made orthonormal in K, not in M, so degrees
// of freedom may be without mass. These are templates so that only their callers compile Eigen's solver.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <vector>

#include "telm/structure/detail/profile.hpp"

namespace telm::detail {

struct RitzVectors {
  Vector frequencies;  ///< Rising. That of a vector with no mass is 1e7 times the first.
  Matrix shapes;       ///< shapes' K shapes = diag(frequencies^2).
};

[[noreturn]] inline void refuse_singular(std::string_view function) {
  refuse(function,
         "the initial stiffness is singular or negative: the structure is a mechanism, lacks a "
         "support, or buckles");
}

/// The best approximations to the modes within the span of the vectors. One that adds less than `novelty` of
/// its length to those before it is dropped.
template <std::same_as<Matrix> Dense>
RitzVectors rayleigh_ritz(const SparseMatrix& mass, const SparseMatrix& stiffness, Dense vectors,
                          double novelty) {
  Dense forces(vectors.rows(), vectors.cols());
  Index kept = 0;
  for (Index j = 0; j < vectors.cols(); ++j) {
    typename Dense::ColXpr x = vectors.col(kept);
    x = vectors.col(j);
    const double before = x.dot(stiffness * x);
    for (int pass = 0; pass < 2; ++pass)
      x -= vectors.leftCols(kept) * (forces.leftCols(kept).transpose() * x);
    forces.col(kept) = stiffness * x;
    const double after = x.dot(forces.col(kept));
    if (!(after > novelty * novelty * before)) continue;
    x /= std::sqrt(after);
    forces.col(kept++) /= std::sqrt(after);
  }
  vectors.conservativeResize(Eigen::NoChange, kept);
  const Dense inertia = mass * vectors;
  const Eigen::SelfAdjointEigenSolver<Dense> solver(Dense(vectors.transpose() * inertia));
  const Vector compliances = solver.eigenvalues().reverse();
  RitzVectors found{compliances.cwiseMax(1e-14 * compliances[0]).cwiseSqrt().cwiseInverse(),
                    vectors * Dense(solver.eigenvectors().rowwise().reverse())};
  for (Index j = 0; j < kept; ++j) {
    Index largest = 0;
    found.shapes.col(j).cwiseAbs().maxCoeff(&largest);
    found.shapes.col(j) *= std::copysign(found.frequencies[j], found.shapes(largest, j));
  }
  return found;
}

/// Bathe's subspace iteration. It ends at once if the subspace can hold every mode.
template <std::same_as<Matrix> Dense>
RitzVectors lowest_modes(std::string_view function, const SparseMatrix& mass, const SparseMatrix& stiffness,
                         Index count) {
  const SparseFactors factors(stiffness.rows(), entries_of(stiffness));
  if (!factors.has_positive_pivots()) refuse_singular(function);
  std::vector<Index> massive;
  for (Index i = 0; i < mass.rows(); ++i) {
    if (check_non_negative(function, "mass", mass.coeff(i, i)) > 0) massive.push_back(i);
  }
  check(!massive.empty(), function, "no free degree of freedom has a mass");
  const Index size = std::min(std::ssize(massive), 2 * std::min(count, mass.rows()) + 8);
  const bool whole = size == std::ssize(massive);
  RitzVectors modes{{}, Dense::Zero(mass.rows(), size)};
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < std::ssize(massive); ++k) {
      const double scattered =
          std::sin(std::pow(static_cast<double>(1 + k), 1.5) * static_cast<double>(1 + j));
      modes.shapes(massive[k], j) =
          (whole ? (k == j ? 1 : 0) : scattered) / std::sqrt(mass.coeff(massive[k], massive[k]));
    }
  }
  double last_change = 1;
  for (int iteration = 0; iteration < 500; ++iteration) {
    Dense next = mass * Dense(modes.shapes);
    for (Index j = 0; j < next.cols(); ++j) next.col(j) = factors.solve(next.col(j));
    // A pivot that is positive by rounding alone lets the structure move at no cost in energy.
    const Vector moved = next.col(0);
    if (!(moved.dot(stiffness * next.col(0)) > 1e-14 * moved.cwiseAbs2().dot(Vector(stiffness.diagonal()))))
      refuse_singular(function);
    const Vector before = modes.frequencies;
    modes = rayleigh_ritz(mass, stiffness, next, 1e-12);
    count = std::min(count, modes.frequencies.size());
    const double change =
        iteration == 0
            ? 1
            : (before.head(count).array() / modes.frequencies.head(count).array() - 1).abs().maxCoeff();
    if (whole || change < 1e-13 || (change < 1e-7 && change >= last_change))
      return {modes.frequencies.head(count), modes.shapes.leftCols(count)};
    last_change = change;
  }
  throw Error(std::string(function) + ": the modes did not converge, since many have nearly one period");
}

}  // namespace telm::detail
