// A table, for the terminal, for HTML and as CSV.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "problem/report/plot.hpp"

namespace analyze {

struct Cell {
  std::string text = {};
  std::optional<double> number = {};  ///< CSV takes it at full precision in place of the text.
};

struct Table {
  std::string name = {};  ///< Of its file.
  std::string title = {};
  std::vector<std::string> headings = {};
  std::vector<std::vector<Cell>> rows = {};
  Part part = Part::methods;
};

/// Without the columns that are empty in every row.
Table without_empty_columns(const Table& table);

std::string to_text(const Table& table);
std::string to_html(const Table& table);
std::string to_csv(const Table& table);
/// The points of a plot, one a row, after the label of their series.
std::string to_csv(const Plot& plot);

}  // namespace analyze
