// The SVG elements that plots and sketches are made of.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "problem/report/path.hpp"
#include "problem/report/plot.hpp"

namespace analyze {

inline constexpr double page_width = 520;
inline constexpr double character_width = 6.9;  // Of DejaVu Sans, the widest usual stand-in for Helvetica.

using Attributes = std::initializer_list<std::pair<std::string_view, std::string_view>>;

/// Attributes with an empty value are left out. Values and content are markup already.
std::string element(std::string_view name, Attributes attributes, std::string_view content = {});
std::string text_at(Point at, std::string_view anchor, std::string_view markup);
std::string stroke(std::string_view path, std::string_view colour, double width, Line line = Line::solid);
/// On a white ground. `subject` goes into its description.
std::string svg_document(double page_height, std::string_view title, std::string_view subject,
                         std::string_view content);

}  // namespace analyze
