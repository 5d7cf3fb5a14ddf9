// Splits the lines of a table into cells, and finds from the numbers themselves what separates them.
#pragma once

#include <string_view>
#include <vector>

#include "telm/io/detail/text/numbers.hpp"

namespace telm::detail::text {

using Cells = std::vector<std::string_view>;

/// A space stands for any run of blanks. Runs of tabs count as one too, since people align with them.
inline Cells cells(std::string_view text, char separator) {
  if (separator == ' ') return words(text, " \t\"");
  Cells found;
  bool quoted = false;
  for (std::size_t start = 0, i = 0; i <= text.size(); ++i) {
    if (i < text.size() && text[i] == '"') quoted = !quoted;
    if (i < text.size() && (quoted || text[i] != separator)) continue;
    const std::string_view cell = trim(text.substr(start, i - start), " \t\"");
    if (!cell.empty() || separator != '\t') found.push_back(cell);
    start = i + 1;
  }
  while (!found.empty() && found.back().empty()) found.pop_back();
  return found;
}

/// Which cells of a line are numbers, and how many hold other text.
struct Shape {
  std::vector<std::size_t> numbers;
  std::size_t texts = 0;

  explicit Shape(const Cells& row = {}) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (to_number(row[i])) {
        numbers.push_back(i);
      } else if (!row[i].empty()) {
        ++texts;
      }
    }
  }
};

/// "1,5" may be one number or two. A column with decimal commas shows by "0,0063", by "-0,5", or by a first
/// part that repeats, as times and frequencies do not. Under two headings only the first of these counts.
inline bool is_one_column_with_commas(Lines lines) {
  bool shown = false;
  bool headed = false;
  std::optional<double> previous;
  for (const Line& line : lines) {
    const std::string_view text = trim(line.text);
    const Cells parts = cells(text, ',');
    if (!to_number(text)) {
      if (parts.size() > 1 && to_number(parts[0])) return false;
      if (!previous) headed = parts.size() == 2 && !to_number(parts[1]) && text.find(", ") == none;
      continue;
    }
    if (text.find('.') != none) return false;
    const bool padded = parts.size() == 2 && parts[1].size() > 1 && parts[1][0] == '0';
    const std::optional<double> first = to_number(parts[0]);
    shown = shown || padded || (!headed && (parts[0] == "-0" || (previous && first == previous)));
    previous = first;
  }
  return shown;
}

/// The separator that makes the most numbers of the sample.
inline char find_separator(Lines sample) {
  char best = ';';
  std::size_t most = 0;
  for (const char separator : {';', '\t', ' ', ','}) {
    std::size_t score = 0;
    for (const Line& line : sample) {
      const Shape shape(cells(line.text, separator));
      if (shape.texts == 0 || separator != ' ') score += shape.numbers.size() * (shape.texts == 0 ? 4 : 1);
    }
    if (score <= most) continue;
    best = separator;
    most = score;
  }
  return best == ',' && is_one_column_with_commas(sample) ? ';' : best;
}

/// The shape of a row of data: the commonest, where wider rows and rows without text count for more.
inline Shape typical_shape(Lines sample, char separator) {
  std::vector<Shape> shapes;
  for (const Line& line : sample) shapes.emplace_back(cells(line.text, separator));
  Shape best;
  std::size_t most = 0;
  for (const Shape& shape : shapes) {
    std::size_t score = 0;
    for (const Shape& other : shapes) score += other.numbers == shape.numbers ? shape.numbers.size() : 0;
    if (shape.texts == 0) score *= 4;
    if (score < most || (shape.texts > 0 && separator == ' ')) continue;
    best = shape;
    most = score;
  }
  return best;
}

/// Headings above columns that blanks separate: "time (s) acc (g)" is two.
inline Cells spaced_headings(std::string_view text, std::size_t columns) {
  Cells found = cells(text, '\t');
  for (const std::string_view gap : {"  ", " "}) {
    if (found.size() == columns) break;
    found.clear();
    int depth = 0;
    for (std::size_t start = 0, i = 0; i <= text.size(); ++i) {
      if (i < text.size()) depth += (text[i] == '(' || text[i] == '[') - (text[i] == ')' || text[i] == ']');
      if (i < text.size() && (depth > 0 || (text[i] != '\t' && !text.substr(i).starts_with(gap)))) continue;
      const std::string_view word = trim(text.substr(start, i - start));
      start = i;
      if (word.empty()) continue;
      const bool unit = gap.size() == 1 && !found.empty() && (word[0] == '(' || word[0] == '[');
      if (unit) found.back() = {found.back().data(), word.data() + word.size()};
      if (!unit) found.push_back(word);
    }
  }
  return found.size() == columns ? found : Cells();
}

}  // namespace telm::detail::text
