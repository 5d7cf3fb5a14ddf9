// Gives the numbers of WAMIT's files their units, after checking the three files against each other. They do
// not state their length scale L, but two laws of physics show it:
// - By Haskind's relation, a body that radiates alike in all directions in deep water has b = (omega^2 L / g)
//   |x|^2 / 2 in heave. Other bodies and depths change that by a factor of order 1.
// - In long waves the heave force x is the hydrostatic stiffness c.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "telm/dynamics/hydrodynamics.hpp"
#include "telm/io/file_error.hpp"

namespace telm::detail::wamit {

inline constexpr Index heave = 2;

/// Throws if the .1 and the .3 file end at different frequencies, or the second lacks some, as happens if one
/// was cut short between two periods or is of another run.
inline void check_same_frequencies(const Hydrodynamics& body) {
  constexpr double same = 1e-3;
  const auto range = [](const Vector& omega) {
    return to_text(2 * pi / omega.maxCoeff(), 4) + " to " + to_text(2 * pi / omega.minCoeff(), 4) + " s";
  };
  for (const auto& [heading, table] : body.forces) {
    if (std::abs(table.omega().minCoeff() / body.omega.minCoeff() - 1) > same ||
        std::abs(table.omega().maxCoeff() / body.omega.maxCoeff() - 1) > same)
      throw FileError("the .1 file has periods from " + range(body.omega) +
                      ", but the .3 file at the heading " + to_text(heading) + " from " +
                      range(table.omega()) + ": one may be cut short");
    for (const double omega : body.omega) {
      if ((table.omega().array() / omega - 1).abs().minCoeff() > same)
        throw FileError("the .3 file lacks the period " + to_text(2 * pi / omega, 4) +
                        " s of the .1 file at the heading " + to_text(heading));
    }
  }
}

/// Compares the length scale with Haskind's relation, at the frequencies up to the peak of the damping in
/// heave, or else in surge or sway. Only what all of them contradict counts.
inline void check_length(Hydrodynamics& body, double gravity, double length, bool is_given) {
  constexpr double doubtful = 1.6;  // Beyond what depth and direction do at every one of those frequencies.
  constexpr double impossible = 8;
  constexpr double least_damping = 1e-3;  // Of its peak. A smaller one may be the error of the mesh.
  for (const Index mode : {heave, Index{0}, Index{1}}) {
    Vector damping(body.omega.size());
    for (Index n = 0; n < damping.size(); ++n) damping[n] = body.damping[n](mode, mode);
    const double most = damping.head(damping.size() / 2).maxCoeff();
    // In shallow water b is largest at the lowest frequency, where the relation does not hold, but B is not.
    Index peak = 0;
    damping.cwiseProduct(body.omega).head(damping.size() / 2).maxCoeff(&peak);
    double lowest = std::numeric_limits<double>::infinity();
    double highest = 0;
    for (Index n = 0; n <= peak && most > 0; ++n) {
      const double omega = body.omega[n];
      double force = 0;
      for (const HeadingForces& one : body.forces) force = std::max(force, std::norm(one.table(mode, omega)));
      if (damping[n] < least_damping * most || force == 0) continue;
      const double suggested = (mode == heave ? 2 : 4) * damping[n] * gravity / (omega * omega * force);
      lowest = std::min(lowest, suggested);
      highest = std::max(highest, suggested);
    }
    if (highest == 0) continue;
    // Waves from the side hardly move surge or sway, which would suggest any length.
    const bool is_driven =
        mode == heave || std::ranges::any_of(body.forces, [&](const HeadingForces& one) {
          return std::pow(std::cos(one.heading * pi / 180 - static_cast<double>(mode) * pi / 2), 2) > 0.9;
        });
    const double ratio = std::max(is_driven ? lowest / length : 0, length / highest);
    if (ratio <= doubtful) return;
    const std::string finding = "the damping and the wave forces suggest a length scale (ULEN) of about " +
                                to_text(lowest > length ? lowest : highest, 2) + ", and not " +
                                to_text(length);
    if (ratio > impossible || !is_given)
      throw FileError(
          finding + ". Give the length with which all three files were written, in the same unit as gravity" +
          (is_given ? "" : ", even if it is 1, as it may be in shallow water"));
    return body.notes.push_back("In WAMIT's files " + finding +
                                ". Check the length, unless the water is shallow.");
  }
  if (!is_given)
    body.notes.emplace_back(
        "The length scale (ULEN) of WAMIT's files is taken as 1. Without wave forces it cannot be checked.");
}

/// Compares the heave stiffness with the force of the longest waves. Capytaine 3.0 divides the stiffness by
/// one power of the length too many, which is undone here.
inline void check_hydrostatic(Hydrodynamics& body, double length) {
  constexpr double long_enough =
      0.3;  // The most by which the force may change from there to a frequency of 0.
  constexpr double agreement = 1.25;
  const double stiffness = body.hydrostatic(heave, heave);
  double force = 0;
  if (!body.forces.empty()) {
    const TransferTable& table = body.forces.front().table;
    const double first = table.values()(0, heave).real();
    const double second = table.values()(1, heave).real();
    force = first + (first - second) / (std::pow(table.omega()[1] / table.omega()[0], 2) - 1);
    if (!(std::abs(force - first) < long_enough * force)) force = 0;
  }
  if (force == 0 || stiffness <= 0) {
    if (force > 0)
      body.notes.emplace_back("The .hst file has no stiffness in heave, though long waves lift the body.");
    if (stiffness > 0 && length != 1)
      body.notes.emplace_back(
          "The scale of the .hst file could not be checked, for want of the heave force of long waves. If "
          "Capytaine "
          "3.0 wrote it, write it again with a length scale of 1.");
    return;
  }
  const double as_given = std::abs(std::log(stiffness / force));
  const double as_capytaine = std::abs(std::log(stiffness * length / force));
  if (as_capytaine < std::log(agreement) && as_capytaine + std::log(agreement) / 2 < as_given) {
    body.hydrostatic *= length;
    body.notes.emplace_back(
        "The .hst file is too small by the length scale, as Capytaine 3.0 writes it. It was corrected, and "
        "now agrees "
        "with the heave force of long waves.");
  } else if (as_given > 2 * std::log(agreement)) {
    throw FileError(
        "the heave stiffness of the .hst file is " + to_text(stiffness / force, 3) +
        " times the heave force of long waves in the .3 file, but the two must be equal: write all "
        "three files of the same body with one length scale, best with 1");
  }
}

inline Hydrodynamics in_units(Hydrodynamics body, double density, double gravity, double length) {
  Vector arms = Vector::Ones(body_modes);
  arms.tail(body_modes / 2).setConstant(length);
  const Matrix areas = density * length * length * arms.lazyProduct(arms.transpose());
  for (Index n = 0; n < body.omega.size(); ++n) {
    body.added_mass[n].array() *= length * areas.array();
    body.damping[n].array() *= body.omega[n] * length * areas.array();
  }
  if (body.infinite_added_mass.size() > 0) body.infinite_added_mass.array() *= length * areas.array();
  body.hydrostatic.array() *= gravity * areas.array();
  for (HeadingForces& one : body.forces) {
    ComplexMatrix values = one.table.values();
    for (Index i = 0; i < body_modes; ++i) values.col(i) *= gravity * areas(0, i);
    one.table = {one.table.omega(), values};
  }
  return body;
}

}  // namespace telm::detail::wamit
