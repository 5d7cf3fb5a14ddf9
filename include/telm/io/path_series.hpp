// A load history as OpenSees reads it: timeSeries Path $tag -dt $step -filePath $file.
#pragma once

#include <cmath>
#include <string>

#include "telm/io/csv.hpp"

namespace telm {

/// One value a line, the first at t = 0. The file holds neither the step nor the units.
inline std::string to_path_series(const VectorInput& history) {
  detail::check_all_finite("to_path_series", "the history", history.values);
  std::string text;
  // A subnormal number ends the reading of some streams.
  for (const double value : history.values)
    text.append(csv_field(std::isnormal(value) ? value : 0.0)).push_back('\n');
  return text;
}

/// Writes to_path_series to a file, by write_text_file.
inline void write_path_series(const std::string& path, const VectorInput& history) {
  write_text_file(path, to_path_series(history));
}

}  // namespace telm
