// The S-N curves for steel of DNV-RP-C203, in its edition of April 2016, by the names of their detail
// classes. They take stress ranges in MPa, and are design curves: two standard deviations below the mean of
// log N.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "telm/assessment/fatigue_damage.hpp"

namespace telm {

/// Where a detail is: in air, in seawater with cathodic protection, or corroding freely in seawater.
enum class DnvEnvironment { air, cathodic_protection, free_corrosion };

namespace detail {

struct DnvClass {
  std::string_view name;
  double exponent;                   ///< Before the knee. It is 3 for every class under free corrosion.
  std::array<double, 3> intercepts;  ///< log10 of the constant, in each environment.
  double thickness_exponent;         ///< It is at least 0.15 under free corrosion, unless it is 0.
};

inline constexpr std::array<DnvClass, 14> dnv_table{{{"B1", 4, {15.117, 14.917, 12.436}, 0},
                                                     {"B2", 4, {14.885, 14.685, 12.262}, 0},
                                                     {"C", 3, {12.592, 12.192, 12.115}, 0.05},
                                                     {"C1", 3, {12.449, 12.049, 11.972}, 0.10},
                                                     {"C2", 3, {12.301, 11.901, 11.824}, 0.15},
                                                     {"D", 3, {12.164, 11.764, 11.687}, 0.20},
                                                     {"E", 3, {12.010, 11.610, 11.533}, 0.20},
                                                     {"F", 3, {11.855, 11.455, 11.378}, 0.25},
                                                     {"F1", 3, {11.699, 11.299, 11.222}, 0.25},
                                                     {"F3", 3, {11.546, 11.146, 11.068}, 0.25},
                                                     {"G", 3, {11.398, 10.998, 10.921}, 0.25},
                                                     {"W1", 3, {11.261, 10.861, 10.784}, 0.25},
                                                     {"W2", 3, {11.107, 10.707, 10.630}, 0.25},
                                                     {"W3", 3, {10.970, 10.570, 10.493}, 0.25}}};

}  // namespace detail

/// Returns the names that dnv_curve knows, from "B1" to "W3".
inline std::vector<std::string_view> dnv_classes() {
  std::vector<std::string_view> names(detail::dnv_table.size());
  std::ranges::transform(detail::dnv_table, names.begin(), &detail::DnvClass::name);
  return names;
}

/// Returns the curve of a detail class for stress ranges in MPa. A plate that is thicker than 25 mm is
/// weaker, and `thickness` is in mm. Throws InvalidArgument for an unknown class, or a thickness that is not
/// from 1 to 1000.
///
///     const SnCurve weld = dnv_curve("D", DnvEnvironment::cathodic_protection, 40);
inline SnCurve dnv_curve(std::string_view detail_class, DnvEnvironment environment, double thickness = 25) {
  constexpr double reference_thickness = 25;
  const auto* const row = std::ranges::find(detail::dnv_table, detail_class, &detail::DnvClass::name);
  detail::check(row != detail::dnv_table.end(), "dnv_curve",
                "the class must be B1, B2, C, C1, C2, D, E, F, F1, F3, G, W1, W2 or W3");
  detail::check(thickness >= 1 && thickness <= 1000, "dnv_curve", "thickness", thickness,
                "from 1 to 1000, in mm");
  const bool corrodes = environment == DnvEnvironment::free_corrosion;
  const double exponent = corrodes ? 3 : row->exponent;
  const double k = corrodes && row->thickness_exponent > 0 ? std::max(row->thickness_exponent, 0.15)
                                                           : row->thickness_exponent;
  const double constant = std::pow(10.0, row->intercepts.at(static_cast<std::size_t>(environment))) /
                          std::pow(std::max(thickness / reference_thickness, 1.0), k * exponent);
  if (corrodes) return SnCurve({exponent, constant});
  return SnCurve({exponent, constant, environment == DnvEnvironment::air ? 1e7 : 1e6, 5});
}

}  // namespace telm
