// The response amplitude operators of a floating body: its motions in regular waves of unit amplitude. They
// are found both with the fitted radiation and straight from the table, which shows what the fit's error
// does.
#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>

#include "telm/dynamics/floating_body.hpp"
#include "telm/structure/structure.hpp"

namespace telm {

/// Complex motions for each unit of wave amplitude, with a row for each frequency and a column for each of
/// the body's modes that move.
struct ResponseAmplitudes {
  Vector omega;             ///< In rad/s, in equal ratios over the range of the wave forces.
  ComplexMatrix fitted;     ///< With the fitted radiation, as in every analysis.
  ComplexMatrix tabulated;  ///< With the added mass and the damping of the table.
};

/// The options of response_amplitudes.
struct AmplitudeOptions {
  Index frequencies = 400;
  double damping_ratio = 0;  ///< Is added to every vibration mode, through an imaginary stiffness.
};

/// Returns the response amplitude operators of a structure, with its laws replaced by their tangents at rest.
/// Its linear parts must be from `body.added_to`. Throws InvalidArgument if there are fewer than two
/// frequencies, or if the body has no forces at the `heading`, in degrees.
template <Oscillator S>
ResponseAmplitudes response_amplitudes(const S& system, const FloatingBody& body, double heading,
                                       const AmplitudeOptions& options = {}) {
  constexpr std::string_view name = "response_amplitudes";
  constexpr double widest_range = 1e3;  // A table of forces may start at a frequency of 0.
  const detail::StructureOf<S> whole = detail::as_structure(system);
  const Index dofs = whole.dofs();
  detail::check_index(name, "a degree of freedom of the body", body.dofs().back(), dofs);
  detail::Entries springs = detail::entries_of(whole.stiffness());
  detail::Entries dampers = detail::entries_of(whole.damping());
  for_each_element(whole, [&]<Law L>(const Element<L>& one) {
    const auto [stiffness, damping] = detail::rest_tangent(one.law);
    if (std::isfinite(stiffness)) detail::add_outer(one.deformation, stiffness, one.deformation, springs);
    if (std::isfinite(damping)) detail::add_outer(one.deformation, damping, one.deformation, dampers);
  });
  const detail::Entries masses = detail::entries_of(whole.mass());
  const TransferTable forces = body.forces(heading).table;
  const double highest = forces.omega().maxCoeff();
  const double lowest = std::max(forces.omega().minCoeff(), highest / widest_range);
  const Index count = detail::check_count(name, "frequencies", options.frequencies, 2);
  const Index modes = std::ssize(body.modes());
  ResponseAmplitudes found{Vector(count), ComplexMatrix(count, modes), ComplexMatrix(count, modes)};
  for (Index n = 0; n < count; ++n) {
    interruption_point();
    const double omega = found.omega[n] =
        std::min(lowest * std::pow(highest / lowest, static_cast<double>(n) / static_cast<double>(count - 1)),
                 highest);
    const std::complex<double> s(0, omega);
    ComplexMatrix matrix = s * memory_impedance(whole.memory(), dofs, omega);
    for (const auto& [i, j, value] : springs)
      matrix(i, j) += value * std::complex(1.0, 2 * options.damping_ratio);
    for (const auto& [i, j, value] : dampers) matrix(i, j) += value * s;
    for (const auto& [i, j, value] : masses) matrix(i, j) -= value * omega * omega;
    ComplexMatrix load = ComplexMatrix::Zero(dofs, 1);
    for (Index k = 0; k < modes; ++k) load(body.dofs()[k], 0) = forces(k, omega);
    const auto solve_into = [&](ComplexMatrix& motions) {
      const ComplexMatrix y = Eigen::PartialPivLU<ComplexMatrix>(matrix).solve(load);
      for (Index k = 0; k < modes; ++k) motions(n, k) = y(body.dofs()[k], 0);
    };
    solve_into(found.fitted);
    const ComplexMatrix missed = body.tabulated_impedance(omega) - body.radiation().impedance(omega);
    for (Index i = 0; i < modes; ++i) {
      for (Index j = 0; j < modes; ++j)
        matrix(body.dofs()[i], body.dofs()[j]) += s * missed(body.modes()[i] - 1, body.modes()[j] - 1);
    }
    solve_into(found.tabulated);
  }
  return found;
}

/// Returns the standard deviation of each column of `motions`, which are at the rising frequencies `omega`,
/// in a sea whose elevation has this spectrum. Throws InvalidArgument unless there is a row for each
/// frequency.
inline Vector deviations_in_sea(const Vector& omega, const ComplexMatrix& motions, const Spectrum& sea) {
  detail::check_size("deviations_in_sea", "a column of motions", motions.rows(), omega.size());
  Vector variances = Vector::Zero(motions.cols());
  for (Index n = 1; n < omega.size(); ++n)
    variances += sea.integral(omega[n - 1], omega[n]) *
                 (motions.row(n - 1).cwiseAbs2() + motions.row(n).cwiseAbs2()).transpose();
  return variances.cwiseSqrt();
}

/// Returns the largest relative error that the fit of the radiation makes in the deviation of a mode in this
/// sea. A mode that hardly moves beside the other translations, or the other rotations, does not count.
inline double error_in_sea(const ResponseAmplitudes& amplitudes, const FloatingBody& body,
                           const Spectrum& sea) {
  constexpr double least_share = 0.05;
  const Vector fitted = deviations_in_sea(amplitudes.omega, amplitudes.fitted, sea);
  const Vector tabulated = deviations_in_sea(amplitudes.omega, amplitudes.tabulated, sea);
  detail::check_size("error_in_sea", "a row of motions", fitted.size(), std::ssize(body.modes()));
  const auto kind = [&](Index k) { return static_cast<std::size_t>((body.modes()[k] - 1) / 3); };
  std::array<double, 2> largest{};
  for (Index k = 0; k < fitted.size(); ++k) largest.at(kind(k)) = std::max(largest.at(kind(k)), tabulated[k]);
  double error = 0;
  for (Index k = 0; k < fitted.size(); ++k) {
    if (tabulated[k] > least_share * largest.at(kind(k)))
      error = std::max(error, std::abs(fitted[k] / tabulated[k] - 1));
  }
  return error;
}

}  // namespace telm
