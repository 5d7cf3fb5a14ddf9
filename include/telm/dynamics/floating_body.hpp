// A rigid body in waves, by Cummins' equation:
//
//   (M + A_inf) a + memory + C v + (K + hydrostatic stiffness) y + elements = wave forces + slow drift.
//
// M, C, K and the elements are the structure's own: its mass, its viscous damping and its moorings.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/dynamics/radiation.hpp"
#include "telm/dynamics/wave_loads.hpp"
#include "telm/structure/linear_parts.hpp"

namespace telm {

/// Gives the two things that the water adds to a model: linear parts, and the forces of waves. Copies are
/// cheap.
///
///     const FloatingBody hull(read_wamit("barge", {.density = 1025, .gravity = 9.81}), {1, 3, 5});
///     const auto barge = structure(hull.added_to({.mass = mass, .damping = viscous}), mooring);
///     const Response surge(barge, WaveLoads(hull.forces(0)).loading(sea, 3), displacement(0));
class FloatingBody {
 public:
  /// `modes` has WAMIT's number, from 1 for surge to 6 for yaw, for each degree of freedom of the structure.
  /// It is 0 for one that is no mode of the body, such as the bending of a tower. Modes that are not listed
  /// are held. Throws InvalidArgument if no mode is listed, if the forces lack a mode or have the phases of
  /// another convention, and as fit_radiation does.
  FloatingBody(Hydrodynamics coefficients, const std::vector<Index>& modes)
      : coefficients_(std::make_shared<const Hydrodynamics>(std::move(coefficients))),
        size_(std::ssize(modes)) {
    for (Index dof = 0; dof < size_; ++dof) {
      if (modes[dof] == 0) continue;
      dofs_.push_back(dof);
      modes_.push_back(modes[dof]);
    }
    detail::check(!modes_.empty(), name, "modes must have a number from 1 to 6");
    radiation_ = std::make_shared<const Radiation>(fit_radiation(*coefficients_, modes_));
    for (const HeadingForces& one : coefficients_->forces) check_phase(one);
    for (const Index mode : modes_) check_has_forces(mode);
  }

  [[nodiscard]] const Hydrodynamics& coefficients() const { return *coefficients_; }
  [[nodiscard]] const Radiation& radiation() const { return *radiation_; }
  /// Returns the modes that move, by their numbers from 1 to 6.
  [[nodiscard]] const std::vector<Index>& modes() const { return modes_; }
  /// Returns the degree of freedom of each of those modes.
  [[nodiscard]] const std::vector<Index>& dofs() const { return dofs_; }

  /// Returns the structure's own parts with the added mass, the hydrostatic stiffness and the memory. Throws
  /// InvalidArgument unless they have a degree of freedom for each entry of the constructor's `modes`.
  [[nodiscard]] LinearParts added_to(LinearParts parts) const {
    const detail::WholeMatrices own(parts, size_, name);
    parts.mass = MatrixInput(SparseMatrix(own.mass + placed(radiation_->added_mass))).as_whole();
    parts.damping = MatrixInput(own.damping).as_whole();
    parts.stiffness = MatrixInput(SparseMatrix(own.stiffness + placed(hydrostatic()))).as_whole();
    for (MemoryTerm term : radiation_->memory) {
      for (Weight& weight : term.on)
        weight.index = dofs_[std::ranges::find(modes_, weight.index + 1) - modes_.begin()];
      parts.memory.push_back(std::move(term));
    }
    return parts;
  }

  /// Returns the forces of waves that travel in the direction `heading`, in degrees. They are straight across
  /// the irregular frequencies. Throws as Hydrodynamics::forces_at does.
  [[nodiscard]] WaveForces forces(double heading) const {
    constexpr double same_frequency = 1e-3;
    const TransferTable& all = coefficients_->forces_at(heading);
    std::vector<Index> rows;
    for (Index n = 0; n < all.omega().size(); ++n) {
      const auto is_here = [&](Index row) {
        return std::abs(coefficients_->omega[row] / all.omega()[n] - 1) < same_frequency;
      };
      if (n == 0 || n + 1 == all.omega().size() || std::ranges::none_of(radiation_->irregular, is_here))
        rows.push_back(n);
    }
    Vector omega(std::ssize(rows));
    ComplexMatrix values(omega.size(), std::ssize(modes_));
    for (Index n = 0; n < omega.size(); ++n) {
      omega[n] = all.omega()[rows[n]];
      for (Index k = 0; k < values.cols(); ++k) values(n, k) = all.values()(rows[n], modes_[k] - 1);
    }
    // A force that is only rounding, as that of sway in head seas, becomes 0 and then costs nothing.
    for (Index k = 0; k < values.cols(); ++k) {
      const double largest = all.values().middleCols((modes_[k] - 1) / 3 * 3, 3).cwiseAbs().maxCoeff();
      if (values.col(k).cwiseAbs().maxCoeff() < rounding * largest) values.col(k).setZero();
    }
    return {{omega, values}, dofs_};
  }

  /// Returns B + i omega A of the six modes from the table, with no fit. A and B are straight between the
  /// rows that are not irregular. Beyond them A is constant, and B falls to 0 at a frequency of 0.
  [[nodiscard]] ComplexMatrix tabulated_impedance(double omega) const {
    const Vector& at = coefficients_->omega;
    Index below = -1;
    Index above = -1;
    for (Index n = 0; n < at.size() && above < 0; ++n) {
      if (!std::ranges::binary_search(radiation_->irregular, n)) (at[n] <= omega ? below : above) = n;
    }
    const auto row = [&](Index n) {
      ComplexMatrix z = coefficients_->impedance(n);
      z.imag() *= omega / at[n];
      return z;
    };
    if (below < 0) return coefficients_->impedance(above) * (omega / at[above]);
    if (above < 0) return row(below);
    const double share = (omega - at[below]) / (at[above] - at[below]);
    return (1 - share) * row(below) + share * row(above);
  }

 private:
  static constexpr std::string_view name = "FloatingBody";
  /// An entry below this share of the largest of its kind is the rounding of the panel method.
  static constexpr double rounding = 1e-6;

  /// Long waves push a body along their direction a quarter of a period before the crest passes.
  static void check_phase(const HeadingForces& forces) {
    constexpr double most_real = 0.3;  // Of the imaginary part. With more, the waves are not long.
    const double angle = forces.heading * detail::pi / 180;
    const auto push = [&](Index row) {
      return std::cos(angle) * forces.table.values()(row, 0) +
             std::sin(angle) * forces.table.values()(row, 1);
    };
    const bool are_long = std::abs(push(0).real()) < most_real * std::abs(push(0).imag()) &&
                          std::abs(push(1)) > std::abs(push(0));
    detail::check(
        !are_long || push(0).imag() > 0, name,
        "the force of long waves at the heading " + detail::to_text(forces.heading) +
            " has a phase of -90 degrees, where it must have +90. Conjugate forces that are for exp(-iwt), "
            "and give the heading to which the waves travel");
  }

  /// A mode that makes waves is loaded by them, unless they all come from the side.
  void check_has_forces(Index mode) const {
    const std::vector<HeadingForces>& all = coefficients_->forces;
    const auto has_force = [&](const HeadingForces& one) {
      return !one.table.values().col(mode - 1).isZero(0);
    };
    const auto should_have = [&](const HeadingForces& one) {
      const double along_x = std::pow(std::cos(one.heading * detail::pi / 180), 2);
      return std::array{along_x, 1 - along_x, 1.0, 1 - along_x, along_x, 0.0}.at(
                 static_cast<std::size_t>(mode - 1)) > 0.1;
    };
    const auto radiates = [&](const Matrix& damping) { return damping(mode - 1, mode - 1) > 0; };
    detail::check(std::ranges::any_of(all, has_force) || std::ranges::none_of(all, should_have) ||
                      radiation_->added_mass(mode - 1, mode - 1) == 0 ||
                      std::ranges::none_of(coefficients_->damping, radiates),
                  name,
                  "mode " + std::to_string(mode) + " radiates waves, but has no wave force at any heading");
  }

  /// Returns the hydrostatic stiffness without its rounding, which would make it unsymmetric.
  [[nodiscard]] Matrix hydrostatic() const {
    constexpr double mesh_error = 1e-3;
    const Matrix& given = coefficients_->hydrostatic;
    const auto size = [&](Index i) {
      return std::sqrt(given.diagonal().segment(i / 3 * 3, 3).cwiseAbs().maxCoeff());
    };
    Matrix clean = given;
    for (Index i = 0; i < body_modes; ++i) {
      for (Index j = 0; j < body_modes; ++j) {
        if (std::abs(given(i, j) - given(j, i)) < mesh_error * size(i) * size(j))
          clean(i, j) = (given(i, j) + given(j, i)) / 2;
        if (std::abs(clean(i, j)) < rounding * size(i) * size(j)) clean(i, j) = 0;
      }
    }
    return clean;
  }

  /// Returns a matrix of the six modes in the structure's degrees of freedom.
  [[nodiscard]] SparseMatrix placed(const Matrix& matrix) const {
    detail::Entries entries;
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      for (std::size_t j = 0; j < modes_.size(); ++j)
        entries.push_back({dofs_[i], dofs_[j], matrix(modes_[i] - 1, modes_[j] - 1)});
    }
    return detail::to_sparse(entries, size_);
  }

  std::shared_ptr<const Hydrodynamics> coefficients_;
  std::shared_ptr<const Radiation> radiation_;
  Index size_;
  std::vector<Index> dofs_;
  std::vector<Index> modes_;
};

}  // namespace telm
