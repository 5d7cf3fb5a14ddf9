// The coefficients of a floating body in linear potential flow, as WAMIT, Capytaine and their like compute
// them. The six modes are surge, sway, heave, roll, pitch and yaw. They have WAMIT's numbers 1 to 6, and mode
// m is row m - 1 of a matrix. The z axis points up, and angles are in radians.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "telm/excitation/transfer_table.hpp"

namespace telm {

/// The number of modes of a rigid body. The first half are translations, and the second half rotations.
inline constexpr Index body_modes = 6;

/// The forces of waves of unit amplitude that travel in one direction.
struct HeadingForces {
  double heading;       ///< In degrees. At 0 the waves travel towards +x, and at 90 towards +y.
  TransferTable table;  ///< From the elevation at the origin to the force, with a column for each mode.
};

/// The hydrodynamic coefficients of one body, in the units of the structure. Each matrix is 6 by 6, and has
/// zeros for a mode that was not computed.
struct Hydrodynamics {
  Vector omega = {};                    ///< The frequencies in rad/s, positive and rising.
  std::vector<Matrix> added_mass = {};  ///< A at each frequency.
  std::vector<Matrix> damping = {};     ///< The radiation damping B at each frequency.
  Matrix infinite_added_mass = {};      ///< A at an infinite frequency, or empty if that is not known.
  Matrix hydrostatic = Matrix::Zero(body_modes, body_modes);  ///< The restoring stiffness.
  std::vector<HeadingForces> forces = {};
  std::vector<std::string> notes = {};  ///< What a reader corrected or doubts.

  /// Throws InvalidArgument unless there are enough frequencies for a fit, all sizes agree and all numbers
  /// are finite.
  void check() const {
    constexpr std::string_view name = "Hydrodynamics";
    constexpr Index fewest_frequencies = 8;
    detail::check_count(name, "the number of frequencies", omega.size(), fewest_frequencies);
    detail::check_size(name, "added_mass (a matrix for each frequency)", std::ssize(added_mass),
                       omega.size());
    detail::check_size(name, "damping (a matrix for each frequency)", std::ssize(damping), omega.size());
    const auto check_matrix = [&](std::string_view what, const Matrix& matrix) {
      for (const Index size : {matrix.rows(), matrix.cols()})
        detail::check_size(name, what, size, body_modes);
      detail::check_all_finite(name, what, matrix);
    };
    for (Index n = 0; n < omega.size(); ++n) {
      detail::check_positive(name, "omega", omega[n]);
      detail::check(n == 0 || omega[n] > omega[n - 1], name, "omega", omega[n], "above the one before it");
      check_matrix("added_mass", added_mass[n]);
      check_matrix("damping", damping[n]);
    }
    if (infinite_added_mass.size() > 0) check_matrix("infinite_added_mass", infinite_added_mass);
    check_matrix("hydrostatic", hydrostatic);
    for (const HeadingForces& one : forces)
      detail::check_size(name, "a row of forces", one.table.columns(), body_modes);
  }

  /// Returns B + i omega A at one of the frequencies, made symmetric.
  [[nodiscard]] ComplexMatrix impedance(Index row) const {
    ComplexMatrix z(body_modes, body_modes);
    z.real() = (damping.at(row) + damping.at(row).transpose()) / 2;
    z.imag() = (added_mass.at(row) + added_mass.at(row).transpose()) * (omega[row] / 2);
    return z;
  }

  /// Returns the forces at a heading in degrees, to which whole turns may be added. Throws InvalidArgument,
  /// with the headings that there are, if it is not among them: phases change too quickly to be interpolated.
  [[nodiscard]] const TransferTable& forces_at(double heading) const {
    constexpr double same_heading = 0.051;  // Degrees. A heading may have been typed with one decimal.
    constexpr std::size_t most_listed = 40;
    std::string listed;
    for (std::size_t k = 0; k < forces.size(); ++k) {
      if (std::abs(std::remainder(forces[k].heading - heading, 360.0)) <= same_heading)
        return forces[k].table;
      if (k <= most_listed)
        listed += (k == 0 ? "" : ", ") + (k < most_listed ? detail::to_text(forces[k].heading) : "...");
    }
    detail::check(!forces.empty(), "Hydrodynamics", "the body has no wave forces");
    detail::refuse("Hydrodynamics", "heading", heading,
                   "one of those that were computed, in degrees: " + listed);
  }
};

}  // namespace telm
