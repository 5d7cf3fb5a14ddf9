// What the caller knows about a record file that the file itself may not say.
#pragma once

#include <optional>
#include <string>

#include "telm/io/record.hpp"

namespace telm {

/// A step, units or a quantity that contradict the file are an error.
struct RecordOptions {
  std::optional<double> step = {};  ///< In seconds.
  std::string units = {};           ///< "g", "gal", "m/s^2", "cm/s", "in", ... They also tell the quantity.
  /// What the record must be. From a file that holds several, acceleration is taken otherwise.
  std::optional<Kinematic> quantity = {};
  /// From 0: a channel of an agency's file, or a column of a table, time not counted. A file of several asks
  /// for it, except CSMIP V2, which gives its first.
  std::optional<Index> channel = {};
  /// Whether a table has a column of times. By default its headings or its numbers tell.
  std::optional<bool> time_column = {};
};

}  // namespace telm
