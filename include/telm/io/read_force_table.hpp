// Reads a curve of force against deformation or velocity from a text table, with the units that it states.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/io/detail/tables/curve_table.hpp"
#include "telm/io/detail/tables/unit_search.hpp"
#include "telm/io/text_file.hpp"

namespace telm {

/// What the force of a table depends on.
enum class ForceArgument { deformation, velocity };

/// How to read a table of forces.
struct ForceTableOptions {
  /// By default it is as the headings or the units say, and else the deformation.
  std::optional<ForceArgument> against = {};
  TableChoice choice = {};  ///< Which of several columns of forces to read.
};

/// The numbers of a table of forces, as they stand in the file. A ForceTable takes them.
struct ForceColumns {
  ForceArgument against = ForceArgument::deformation;
  std::vector<double> points = {};  ///< The deformations or the velocities.
  std::vector<double> forces = {};
  StatedUnit point_unit = {};
  StatedUnit force_unit = {};           ///< That of a force, or of a moment.
  std::vector<std::string> notes = {};  ///< What the user should know of how the file was read.
};

namespace detail::text {

/// Returns the unit that the text spells, if it has one of two dimensions.
template <Dimension First, Dimension Second>
std::optional<Unit> unit_of_either(std::string_view text) {
  std::optional<Unit> unit = unit_of_dimension<First>(text);
  return unit ? unit : unit_of_dimension<Second>(text);
}

inline constexpr UnitKind deformation_units{"deformation",
                                            unit_of_either<dimensions::length, Dimension{.angle = 1}>,
                                            " deformation deformations displacement displacements offset "
                                            "offsets extension length lengths rotation angle "};
inline constexpr UnitKind deformation_rate_units{"velocity",
                                                 unit_of_either<dimensions::velocity, dimensions::frequency>,
                                                 " velocity velocities speed speeds "};
inline constexpr UnitKind force_units{"force", unit_of_either<dimensions::force, Dimension{2, -2, 1}>,
                                      " force forces tension load loads moment moments torque "};

/// Whether the brackets of a heading hold a unit of this kind.
inline bool has_unit(std::string_view heading, const UnitKind& kind) {
  return std::ranges::any_of(Heading(heading).enclosed,
                             [&](std::string_view clause) { return kind.parse(clause).has_value(); });
}

inline bool names_velocity(std::string_view heading) {
  return is_headed(heading, {"veloc", "vel$", "speed", "rate$", "v"}) ||
         has_unit(heading, deformation_rate_units);
}

inline bool names_deformation(std::string_view heading) {
  return is_headed(heading, {"deform", "disp", "defl", "offset", "excursion", "extension", "elongation",
                             "stroke", "drift", "surge", "rotation", "angle", "heel", "d", "x", "u"}) ||
         has_unit(heading, deformation_units);
}

inline bool names_force(std::string_view heading) {
  return is_headed(heading, {"force", "tension", "load", "reaction", "resist", "restoring", "shear", "moment",
                             "torque", "f", "r", "p"}) ||
         has_unit(heading, force_units);
}

/// Throws if a line around the rows has only negative numbers as accountants write them, "(12)" or "12-". A
/// curve of forces begins with such rows, which would pass for titles.
inline void check_no_hidden_rows(const Sheet& sheet) {
  const auto is_negative = [](std::string_view cell) {
    return (cell.ends_with('-') || (cell.starts_with('(') && cell.ends_with(')'))) &&
           is_figure(trim(cell, "()-"));
  };
  for (const std::vector<SheetLine>* part : {&sheet.above, &sheet.below}) {
    for (const SheetLine& line : *part) {
      if (line.cells.size() > 1 && !line.labels.empty() &&
          std::ranges::all_of(line.labels, [&](std::size_t j) { return is_negative(line[j]); }))
        fail(*line.line, quote(line[line.labels.front()]) +
                             " is not a number; write a negative one with a leading minus");
    }
  }
}

/// Returns what is stated of a column's unit. If none is, an unknown word in the heading's brackets, such as
/// "K N", leaves it in doubt.
inline StatedUnit sure_unit(const UnitKind& kind, std::string_view heading,
                            const std::vector<std::string>& remarks) {
  std::vector<std::string> unknown;
  StatedUnit stated = stated_unit(kind, heading, remarks, unknown);
  if (stated.source.empty() && !unknown.empty()) stated.source = quote(heading);
  return stated;
}

}  // namespace detail::text

/// Returns the table of forces in `bytes`, the content of a file. Throws FileError if it is damaged or
/// ambiguous, or if its headings name other quantities.
inline ForceColumns parse_force_table(std::string_view bytes, const ForceTableOptions& options = {}) {
  namespace text = detail::text;
  const text::Document document(bytes);
  const text::Sheet sheet(document.lines());
  text::check_no_hidden_rows(sheet);
  const text::CurveKind kind{.what = "deformation or velocity, and force",
                             .names_x =
                                 [](std::string_view heading) {
                                   return text::names_deformation(heading) || text::names_velocity(heading);
                                 },
                             .names_y = text::names_force};
  text::CurveTable curve(sheet, kind, options.choice);
  text::check_no_factor(curve.remarks);
  if (!options.against) curve.check_unheaded({"veloc", "speed"});
  if (text::mentions(curve.y_heading, {"stiffness", "stress"}) ||
      text::mentions(curve.x_heading, {"time$", "strain"}))
    throw FileError(text::quote(curve.x_heading + ", " + curve.y_heading) +
                    " is no force against deformation or velocity");
  text::NumberColumn points = text::read_numbers(curve.x);
  text::NumberColumn forces = text::read_numbers(curve.y);
  std::string heading = text::with_cell_unit(curve.x_heading, points.unit);
  constexpr std::string_view degree_sign = "\xC2\xB0";
  if (const std::size_t at = heading.find(degree_sign); at != std::string::npos)
    heading.replace(at, degree_sign.size(), "deg");
  std::optional<ForceArgument> named;
  if (text::names_deformation(heading)) named = ForceArgument::deformation;
  if (text::names_velocity(heading)) named = ForceArgument::velocity;
  if (named && options.against && named != options.against)
    throw FileError("the heading " + text::quote(heading) + R"( contradicts "against")");
  ForceColumns table{options.against.value_or(named.value_or(ForceArgument::deformation)),
                     std::move(points.values), std::move(forces.values)};
  if (!named && !options.against)
    curve.notes.emplace_back(
        R"(The first column is taken as deformations. If not, give "against": "velocity".)");
  table.point_unit = text::sure_unit(
      table.against == ForceArgument::velocity ? text::deformation_rate_units : text::deformation_units,
      heading, curve.remarks);
  table.force_unit =
      text::sure_unit(text::force_units, text::with_cell_unit(curve.y_heading, forces.unit), curve.remarks);
  table.notes = std::move(curve.notes);
  return table;
}

/// Reads the table of forces in the file at `path`. Throws FileError if the file cannot be read, or if
/// parse_force_table refuses its content.
///
///     const telm::ForceColumns curve = telm::read_force_table("mooring.csv");
inline ForceColumns read_force_table(const std::string& path, const ForceTableOptions& options = {}) {
  return detail::parse_file<ForceColumns>(
      path, max_file_bytes, [&](std::string_view bytes) { return parse_force_table(bytes, options); });
}

}  // namespace telm
