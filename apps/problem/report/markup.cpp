#include "problem/report/markup.hpp"

#include <array>

#include "problem/text.hpp"

namespace analyze {

std::string element(std::string_view name, Attributes attributes, std::string_view content) {
  std::string markup = '<' + std::string(name);
  for (const auto& [key, value] : attributes) {
    if (!value.empty()) markup.append(" ").append(key).append("=\"").append(value).append("\"");
  }
  if (content.empty()) return markup + "/>\n";
  return markup.append(">").append(content).append("</").append(name).append(">\n");
}

std::string text_at(Point at, std::string_view anchor, std::string_view markup) {
  return element("text", {{"x", pixels(at.x)}, {"y", pixels(at.y)}, {"text-anchor", anchor}}, markup);
}

std::string stroke(std::string_view path, std::string_view colour, double width, Line line) {
  constexpr std::array<std::string_view, 5> dashes{"", "", "6 3.5", "1.5 2.8", "8 3 1.5 3"};
  if (path.empty() || line == Line::none) return {};
  return element("path", {{"d", path},
                          {"fill", "none"},
                          {"stroke", colour},
                          {"stroke-width", pixels(width)},
                          {"stroke-dasharray", dashes.at(static_cast<std::size_t>(line))}});
}

std::string svg_document(double page_height, std::string_view title, std::string_view subject,
                         std::string_view content) {
  const std::string width = pixels(page_width);
  const std::string height = pixels(page_height);
  const std::string body =
      '\n' + element("title", {}, escaped(title)) + element("desc", {}, escaped(subject)) +
      element("rect", {{"width", width}, {"height", height}, {"fill", "#ffffff"}}).append(content);
  return element("svg",
                 {{"xmlns", "http://www.w3.org/2000/svg"},
                  {"role", "img"},
                  {"width", width},
                  {"height", height},
                  {"viewBox", "0 0 " + width + ' ' + height},
                  {"font-family", "Helvetica, Arial, 'Liberation Sans', sans-serif"},
                  {"font-size", "12"},
                  {"fill", "#000000"}},
                 body);
}

}  // namespace analyze
