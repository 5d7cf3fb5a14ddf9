// Linear systems as files for other programs, and as a plot.
#pragma once

#include <map>
#include <string>
#include <telm/linear/linear_system.hpp>

#include "problem/run/run.hpp"

namespace analyze {

struct SystemKind {
  std::string name;  ///< It begins the names of the files and of the plot.
  std::string title;
  std::string caption;
};

/// Adds the impulse and the frequency response of each system, under the number of its threshold. It does
/// nothing if the job writes no plots.
void export_systems(const Job& job, const SystemKind& kind,
                    const std::map<std::size_t, telm::LinearSystem>& systems);

}  // namespace analyze
