// The options and the result of read_history.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "telm/core/types.hpp"
#include "telm/io/unit.hpp"

namespace telm {

/// What the caller knows about a measured history.
struct HistoryOptions {
  /// The heading of the channel, a part of it, or its number from 0. Times and row numbers are no channels.
  std::string column = {};
  std::optional<double> step = {};  ///< The seconds between samples, if the file has no times.
};

/// One channel of a measurement.
struct MeasuredHistory {
  Vector values = {};                   ///< As they stand in the file.
  double duration = 0;                  ///< The seconds from the first sample to the last.
  std::string heading = {};             ///< That of the channel; empty if the file has none.
  std::optional<Unit> unit = {};        ///< The unit that the heading names, if it is a known one.
  std::vector<std::string> notes = {};  ///< What the user should know of how the file was read.
};

}  // namespace telm
