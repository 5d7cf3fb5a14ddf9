// The principal curvatures of a limit surface, from products of its Hessian with vectors. Lanczos' method
// finds the leading ones, or all where there are few. The many small ones that remain are summarised by
// Lanczos quadrature: a few steps from a random vector give curvatures and weights whose sums of any smooth
// function are, on average, those of the true curvatures.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/reliability/detail/noise.hpp"
#include "telm/reliability/detail/normal_quadratic.hpp"
#include "telm/reliability/limit_state.hpp"

namespace telm::detail {

/// Returns g and writes its gradient. If g is rounded, the differences are wide enough for a curvature.
template <LimitState G>
double gradient_through_noise(G& limit, const Noise& noise, const Vector& u, Vector& gradient) {
  if (!noise) return telm::value_and_gradient(limit, u, gradient);
  wide_differences([&](const Vector& moved) { return limit.value(moved); }, u, noise.curvature_step(),
                   gradient);
  return limit.value(u);
}

/// A growing list of orthogonal unit vectors.
class OrthonormalBasis {
 public:
  /// `seed` gives the random directions that stand in for vectors which the basis already holds.
  explicit OrthonormalBasis(std::uint64_t seed) : random_(seed, 3) {}

  [[nodiscard]] Index size() const { return std::ssize(vectors_); }
  [[nodiscard]] const Vector& operator[](Index j) const { return vectors_[j]; }
  void keep_first(Index count) { vectors_.resize(count); }

  /// Adds the direction of the part of x across the basis, and returns the length of that part. If it has
  /// none, a random direction is added, and 0 returned. The basis must not be complete.
  double add(Vector x) {
    constexpr double rounding = 1e-10;
    const double whole = x.norm();
    // The second pass removes what rounding has left of the first.
    for (int pass = 0; pass < 2; ++pass) {
      for (const Vector& unit : vectors_) x -= unit.dot(x) * unit;
    }
    const double length = x.norm();
    if (length <= rounding * whole) {
      add_random(x.size());
      return 0;
    }
    vectors_.emplace_back(x / length);
    return length;
  }

  void add_random(Index dimension) { add(random_.normals(drawn_++, dimension)); }

  [[nodiscard]] Vector coordinates(const Vector& x) const {
    Vector along(size());
    for (Index j = 0; j < size(); ++j) along[j] = vectors_[j].dot(x);
    return along;
  }

  [[nodiscard]] Vector combination(const Vector& along) const {
    Vector x = Vector::Zero(vectors_.front().size());
    for (Index j = 0; j < size(); ++j) x += along[j] * vectors_[j];
    return x;
  }

 private:
  RandomStream random_;
  std::uint64_t drawn_ = 0;
  std::vector<Vector> vectors_;
};

using HessianProduct = std::function<Vector(const Vector&)>;

/// Takes Lanczos steps across the basis from a random vector, and adds their directions to it. It returns the
/// eigenvalues of the Hessian among those directions in rising order, each with its share of the random
/// vector as its count. It is a template so that only its callers compile the eigenvalue solver.
template <std::same_as<Matrix> Dense>
std::vector<QuadraticTerm> lanczos_terms(const HessianProduct& times_hessian, OrthonormalBasis& basis,
                                         Index steps) {
  Vector diagonal(steps);
  Vector beside(steps - 1);
  basis.add_random(basis[0].size());
  for (Index j = 0; j < steps; ++j) {
    interruption_point();
    Vector product = times_hessian(basis[basis.size() - 1]);
    diagonal[j] = product.dot(basis[basis.size() - 1]);
    if (j + 1 < steps) beside[j] = basis.add(std::move(product));
  }
  Eigen::SelfAdjointEigenSolver<Dense> solver;
  solver.computeFromTridiagonal(diagonal, beside);
  check(solver.info() == Eigen::Success, "sorm", "the curvatures did not converge");
  std::vector<QuadraticTerm> terms(steps);
  for (Index j = 0; j < steps; ++j)
    terms[j] = {.curvature = solver.eigenvalues()[j], .count = std::pow(solver.eigenvectors()(0, j), 2)};
  return terms;
}

/// The curvatures of a surface.
struct Curvatures {
  std::vector<QuadraticTerm> leading = {};  ///< In rising order.
  /// Each is an independent estimate of all the others. There is none if `leading` has all.
  std::vector<std::vector<QuadraticTerm>> probes = {};
  Index products = 0;

  /// Returns the leading curvatures with the mean of the probes, of which one may be left out.
  [[nodiscard]] std::vector<QuadraticTerm> terms(Index left_out = -1) const {
    std::vector<QuadraticTerm> all = leading;
    const auto used = static_cast<double>(std::ssize(probes) - (left_out < 0 ? 0 : 1));
    for (Index p = 0; p < std::ssize(probes); ++p) {
      if (p == left_out) continue;
      for (const QuadraticTerm& term : probes[p]) all.push_back({0, term.curvature, term.count / used});
    }
    return all;
  }
};

/// Returns the eigenvalues of the Hessian across `normal`. It finds all of them if they are at most twice
/// `leading`, or so few that probes would save nothing.
template <std::same_as<Matrix> Dense>
Curvatures curvatures_across(const Vector& normal, const HessianProduct& times_hessian, Index leading,
                             std::uint64_t seed) {
  constexpr Index probes = 16;
  // Three steps are exact for polynomials of the curvatures up to the fifth degree.
  constexpr Index probe_steps = 3;
  const Index all = normal.size() - 1;
  if (all == 0) return {};
  const Index count = all - leading <= std::max(leading, probes * probe_steps) ? all : leading;
  OrthonormalBasis basis(seed);
  basis.add(normal);
  Curvatures found{.leading = lanczos_terms<Dense>(times_hessian, basis, count), .products = count};
  for (QuadraticTerm& term : found.leading) term.count = 1;
  for (Index p = 0; count < all && p < probes; ++p) {
    basis.keep_first(1 + count);
    found.probes.push_back(lanczos_terms<Dense>(times_hessian, basis, probe_steps));
    for (QuadraticTerm& term : found.probes.back()) term.count *= static_cast<double>(all - count);
    found.products += probe_steps;
  }
  return found;
}

}  // namespace telm::detail
