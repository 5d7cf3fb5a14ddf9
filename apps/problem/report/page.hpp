// What a reader is shown, answer first: as text for the terminal, and as one HTML file with no script.
#pragma once

#include <string>
#include <vector>

#include "problem/analyses/result.hpp"
#include "problem/report/output.hpp"
#include "problem/report/table.hpp"

namespace analyze {

struct Page {
  std::string title = {};
  Section figures = {};
  std::vector<Answer> answers = {};
  std::vector<std::string> failures = {};
  std::vector<std::string> warnings = {};
  std::vector<std::string> problem = {};  ///< Lines that say how it was understood.
  std::string sketch = {};                ///< SVG.
  std::vector<Table> tables = {};
  std::vector<Plot> plots = {};
  std::string method_heading = "Methods and diagnostics";
  std::string listing = {};  ///< Of the problem file.
};

/// Without the title.
std::string to_text(const Page& page);
/// result.json, report.html, and each table and plot.
std::vector<File> to_files(const Page& page);

}  // namespace analyze
