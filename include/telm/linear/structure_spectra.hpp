// The stationary response of a linear structure, in continuous time: the spectral matrix H S H^* of its
// quantities, and its integrals over all frequencies.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <complex>
#include <type_traits>
#include <vector>

#include "telm/linear/detail/frequency_integral.hpp"
#include "telm/linear/linear_structure.hpp"
#include "telm/linear/stationary.hpp"

namespace telm {
namespace detail {

/// The moduli of the poles. Refuses a structure whose free vibration does not die out.
template <class M>
std::vector<double> resonances(std::string_view function, const LinearStructure& structure) {
  const LinearEquation& equation = structure.equation_;
  const Index n = check_count(function, "the number of free degrees of freedom", std::ssize(equation.free));
  // Velocities are measured in a typical frequency, which balances the matrix in any unit of time.
  double rate = 0;
  for (const Index i : equation.free) rate = std::max(rate, std::sqrt(std::abs(equation.stiffness(i, i))));
  if (rate == 0) rate = 1;
  M a = M::Zero(2 * n, 2 * n);
  for (Index i = 0; i < n; ++i) {
    a(i, n + i) = rate;
    for (Index j = 0; j < n; ++j) {
      a(n + i, j) = equation.stiffness(equation.free[i], equation.free[j]) / rate;
      a(n + i, n + j) = equation.damping(equation.free[i], equation.free[j]);
    }
  }
  const Eigen::EigenSolver<M> solver(a, false);
  check(solver.info() == Eigen::Success, function, "the structure's poles could not be found");
  std::vector<double> moduli;
  for (const std::complex<double>& pole : solver.eigenvalues()) {
    check(pole.real() < -1e-12 * rate, function,
          "the structure has an undamped, rigid or unstable mode, so it has no stationary response");
    if (pole.imag() >= 0) moduli.push_back(std::abs(pole));
  }
  return moduli;
}

/// A matrix type that depends on E, so that the solvers are compiled only where they are called.
template <class M, class E>
using Deferred = std::conditional_t<Excitation<E>, M, void>;

/// The integral of densities(omega, H, S).
template <Excitation E, class Densities>
Vector integrate_response(std::string_view function, const LinearStructure& structure, const E& excitation,
                          Index watched, const Densities& densities) {
  const CrossSpectrum spectrum = cross_spectrum_of(function, excitation, structure.components());
  std::vector<double> landmarks = resonances<Deferred<Matrix, E>>(function, structure);
  landmarks.insert(landmarks.end(), {1 / excitation.time().duration(), excitation.time().nyquist()});
  const auto at = [&](double omega) -> Vector {
    return densities(omega, structure.frequency_response<Deferred<ComplexMatrix, E>>(omega), spectrum(omega));
  };
  return FrequencyIntegral::run(function, at, watched, landmarks);
}

}  // namespace detail

/// The spectral matrix of the quantities at omega: two-sided, per rad/s.
template <Excitation E>
ComplexMatrix response_spectrum(const LinearStructure& structure, const E& excitation, double omega) {
  return detail::congruence(
      structure.frequency_response<detail::Deferred<ComplexMatrix, E>>(omega),
      detail::cross_spectrum_of("response_spectrum", excitation, structure.components())(omega));
}

/// The covariance matrix of the quantities. Refuses one whose variance is infinite, such as the acceleration
/// under a force of white noise.
template <Excitation E>
Matrix stationary_covariance(const LinearStructure& structure, const E& excitation) {
  constexpr std::string_view name = "stationary_covariance";
  const Index n = structure.quantities();
  const Vector sums = detail::integrate_response(
      name, structure, excitation, n,
      [n](double /*omega*/, const ComplexMatrix& h, const ComplexMatrix& load) {
        const ComplexMatrix spectrum = detail::congruence(h, load);
        Vector densities(n * (n + 1) / 2);  // Diagonal by diagonal, the main one first.
        for (Index offset = 0, k = 0; offset < n; ++offset) {
          for (Index i = offset; i < n; ++i) densities[k++] = 2 * spectrum(i, i - offset).real();
        }
        return densities;
      });
  Matrix covariance(n, n);
  for (Index offset = 0, k = 0; offset < n; ++offset) {
    for (Index i = offset; i < n; ++i) covariance(i, i - offset) = covariance(i - offset, i) = sums[k++];
  }
  for (Index i = 0; i < n; ++i) {
    detail::check_finite(name, "the variance of quantity " + std::to_string(i), covariance(i, i));
  }
  return covariance;
}

/// Of one quantity. A moment whose integral diverges is infinite.
template <Excitation E>
SpectralMoments spectral_moments(const LinearStructure& structure, const E& excitation, Index quantity = 0) {
  constexpr std::string_view name = "spectral_moments";
  detail::check_index(name, "quantity", quantity, structure.quantities());
  const Vector sums = detail::integrate_response(
      name, structure, excitation, 4,
      [quantity](double omega, const ComplexMatrix& h, const ComplexMatrix& load) {
        Vector densities = Vector::Constant(4, 2 * detail::response_density(h, quantity, load));
        densities[1] *= omega;
        densities[2] *= omega * omega;
        densities[3] *= omega * omega * omega * omega;
        return densities;
      });
  return {detail::check_finite(name, "the variance", sums[0]), sums[1], sums[2], sums[3]};
}

}  // namespace telm
