// Reads the hydrodynamic coefficients of a floating body from WAMIT's numeric files, which Capytaine writes
// too and OpenFAST reads. The files have no units. With the length scale L, and r rotations among a row's
// modes:
//
//   .1    period, i, j, a, b                            A = rho L^(3+r) a,  B = rho omega L^(3+r) b
//   .3    period, heading, i, modulus, phase, re, im    X = rho g L^(2+r) (re + i im)
//   .hst  i, j, c                                       C = rho g L^(2+r) c
//
// A period of -1 stands for a frequency of 0, and one of 0 for an infinite frequency. Those rows have no b.
#pragma once

#include <optional>
#include <string>

#include "telm/io/detail/formats/wamit.hpp"
#include "telm/io/detail/formats/wamit_scale.hpp"
#include "telm/io/text_file.hpp"

namespace telm {

/// The numbers that give WAMIT's files their units. They are in the units of the structure.
struct WamitScales {
  double density = 0;  ///< Of the water.
  double gravity = 0;
  /// The length scale with which the files were written, WAMIT's ULEN. Without it, it is 1, and files that
  /// suggest another are refused.
  std::optional<double> length = {};
};

/// Returns the stem of a body's files, given the stem itself or the name of one of the three.
inline std::string wamit_stem(const std::string& path) {
  for (const std::string_view ending : {".1", ".3", ".hst"}) {
    if (!path.ends_with(ending) || std::filesystem::exists(path_from_utf8(path + ".1"))) continue;
    return path.substr(0, path.size() - ending.size());
  }
  return path;
}

/// Reads the files `stem`.1, `stem`.3 and `stem`.hst of one body. An entry that they do not list is 0.
/// Without a .3 file the body has no wave forces.
///
/// The files are checked against each other, since they do not state their length scale. Throws FileError if
/// one cannot be read, is cut short or has rows of another kind, or if they contradict the length scale.
inline Hydrodynamics read_wamit(const std::string& stem, const WamitScales& scales) {
  namespace wamit = detail::wamit;
  const double density = detail::check_positive("read_wamit", "density", scales.density);
  const double gravity = detail::check_positive("read_wamit", "gravity", scales.gravity);
  const double length = detail::check_positive("read_wamit", "length", scales.length.value_or(1));
  const std::string path = wamit_stem(stem);
  Hydrodynamics body = detail::parse_file<Hydrodynamics>(path + ".1", max_file_bytes, wamit::radiation);
  body.hydrostatic = detail::parse_file<Matrix>(path + ".hst", max_file_bytes, wamit::hydrostatic);
  if (std::filesystem::exists(path_from_utf8(path + ".3")))
    body.forces = detail::parse_file<std::vector<HeadingForces>>(path + ".3", max_file_bytes, wamit::forces);
  try {
    wamit::check_same_frequencies(body);
    wamit::check_length(body, gravity, length, scales.length.has_value());
    wamit::check_hydrostatic(body, length);
  } catch (const FileError& error) {
    throw detail::file_error(path, error.what());
  }
  return wamit::in_units(std::move(body), density, gravity, length);
}

}  // namespace telm
