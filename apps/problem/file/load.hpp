// The load of a problem as the library's excitation, at given values of its numbers.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <telm/dynamics/loading.hpp>
#include <vector>

#include "problem/file/spectrum.hpp"

namespace analyze {

struct ProblemFile;

/// An entry of "excitation" before its envelope, scale and mean. This is the costly part to build.
struct Source {
  Numbers values = {};  ///< Of the random and changed numbers that it was built from.
  std::optional<telm::AnyExcitation> excitation = {};
  std::shared_ptr<const FittedLoad> fit = {};
  std::vector<std::string> warnings = {};
  std::shared_ptr<const TabulatedLoad> table = {};
  std::optional<ShownUnit> unit = {};
  std::optional<telm::Spectrum> elevation = {};  ///< Of the sea, under "transfer" or "waves".
};

struct Load {
  telm::Loading<telm::AnyExcitation> loading;
  std::vector<Source> sources;  ///< For each entry of "excitation".
};

/// Refuses all that is wrong with the spectra, records and envelopes of a load that will have to be fitted,
/// so that no message waits for the fit.
void check_before_fitting(const ProblemFile& file, const ProcessSetting& setting);

/// Builds the load. A source among the `earlier` ones, which are of the same file and grid, is used again if
/// its numbers have not changed. With `gaussian_drift`, each slow drift is one Gaussian component.
Load build_load(const ProblemFile& file, Index dofs, const ProcessSetting& setting,
                const std::vector<Source>& earlier = {}, bool gaussian_drift = false);

}  // namespace analyze
