// The result as people read it: tables for the terminal, and report.html with its CSV and SVG files.
#pragma once

#include <string>
#include <vector>

#include "problem/analyses/result.hpp"
#include "problem/file/problem.hpp"
#include "problem/report/output.hpp"
#include "problem/report/table.hpp"

namespace analyze {

std::vector<Table> result_tables(const Problem& problem, const Result& result);
/// The plots against the threshold that set the methods side by side.
std::vector<Plot> comparison_plots(const Problem& problem, const Result& result);

std::string report_text(const Problem& problem, const Result& result);
std::vector<File> report_files(const Problem& problem, const Result& result);

}  // namespace analyze
