// A target response spectrum from a table of periods in seconds, or by its heading frequencies in Hz, and
// spectral accelerations.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "telm/io/detail/curve_table.hpp"
#include "telm/linear/design_spectrum.hpp"

namespace telm {

/// What the table of a response spectrum does not say.
struct DesignSpectrumOptions {
  double damping = 0.05;
  /// It multiplies the accelerations, and is needed if the file names a unit such as g.
  std::optional<double> unit = {};
};

/// From the bytes of a file.
inline DesignSpectrum parse_design_spectrum(std::string_view bytes,
                                            const DesignSpectrumOptions& options = {}) {
  namespace text = detail::text;
  text::CurveTable table =
      text::CurveTable::parse(bytes, {"period", "t", "tn$", "freq", "hz$", "f"},
                              {"sa$", "psa$", "se$", "accel"}, "period and spectral acceleration");
  if (!text::mentions(table.y_heading, {"accel"}) &&
      text::mentions(table.y_heading, {"sd$", "sv$", "psv$", "displ", "veloc", "psd$", "densit"}))
    throw FileError("the column " + text::quote(table.y_heading) + " does not hold spectral accelerations");
  if (text::mentions(table.x_heading, {"rad$", "omega", "ms$"}))
    throw FileError("the column " + text::quote(table.x_heading) +
                    " must hold periods in seconds, or frequencies in Hz");
  if (text::mentions(table.x_heading, {"freq", "hz$"}) || text::is_one_of(table.x_heading, {"f"}))
    table.x = table.x.cwiseInverse();
  table.y *= table.unit_of(table.y_heading, options.unit);
  table.make_ascending();
  return text::from_table([&] { return DesignSpectrum::tabulated(table.x, table.y, options.damping); });
}

/// The response spectrum in a file.
inline DesignSpectrum read_design_spectrum(const std::string& path,
                                           const DesignSpectrumOptions& options = {}) {
  return detail::parse_file<DesignSpectrum>(
      path, max_file_bytes, [&](std::string_view bytes) { return parse_design_spectrum(bytes, options); });
}

}  // namespace telm
