// A hazard curve from a table of intensities and their annual rates of exceedance. By its heading the second
// column may also hold return periods in years, or annual probabilities.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "telm/assessment/hazard_curve.hpp"
#include "telm/io/detail/curve_table.hpp"

namespace telm {

/// From the bytes of a file. `unit` multiplies the intensities, and is needed if the file names one such as
/// g.
inline HazardCurve parse_hazard_curve(std::string_view bytes, std::optional<double> unit = {}) {
  namespace text = detail::text;
  text::CurveTable table =
      text::CurveTable::parse(bytes,
                              {"sa$", "psa$", "pga$", "pgv$", "im$", "iml$", "level", "intensit", "accel",
                               "scale", "ground motion", "s"},
                              {"rate", "annual", "freq", "lambda", "afe$", "maf", "exceed", "prob", "poe$",
                               "return", "rp$", "tr$", "years$", "hazard"},
                              "intensity and annual rate");
  const std::string& heading = table.y_heading;

  if (text::has_factor(heading))
    throw FileError("the column " + text::quote(heading) + " has a factor: write its numbers out");
  const Index last = table.x.size() - 1;
  const bool rises = (table.y[last] > table.y[0]) == (table.x[last] > table.x[0]);
  const bool is_annual = text::mentions(heading, {"annual", "per year", "a year", "1/y", "/y", "1 y"});
  if (text::mentions(heading, {"prob", "poe$"}) || heading.find('%') != std::string::npos) {
    if (!is_annual || heading.find('%') != std::string::npos || table.y.maxCoeff() >= 1) {
      throw FileError("the column " + text::quote(heading) +
                      " holds probabilities: give annual rates, which are -ln(1 - p) / years");
    }
    table.y = -(-table.y).array().log1p();
  } else if (text::mentions(heading, {"return", "rp$", "tr$"}) ||
             (rises && text::mentions(table.above, {"return period"})) ||
             (!is_annual && text::mentions(heading, {"years$"}))) {
    table.y = table.y.cwiseInverse();
  }
  table.x *= table.unit_of(table.x_heading, unit);
  table.make_ascending();
  return text::from_table([&] { return HazardCurve(table.x, table.y); });
}

/// The hazard curve in a file.
inline HazardCurve read_hazard_curve(const std::string& path, std::optional<double> unit = {}) {
  return detail::parse_file<HazardCurve>(
      path, max_file_bytes, [unit](std::string_view bytes) { return parse_hazard_curve(bytes, unit); });
}

}  // namespace telm
