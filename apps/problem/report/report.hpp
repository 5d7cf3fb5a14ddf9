// The result as people read it: tables for the terminal, and report.html with its CSV and SVG files.
#pragma once

#include <string>
#include <vector>

#include "problem/analyses/result.hpp"
#include "problem/file/problem.hpp"
#include "problem/report/page.hpp"

namespace analyze {

std::vector<Answer> answers_of(const Problem& problem, const Result& result);
std::vector<Table> result_tables(const Problem& problem, const Result& result);
/// The plots that are drawn from the figures: of the assessment, and those that set the methods side by side.
std::vector<Plot> comparison_plots(const Problem& problem, const Result& result);

/// Those of the modes, fragility, risk and states.
std::vector<Plot> assessment_plots(const Problem& problem, const Result& result);
/// As SVG.
std::string structure_sketch(const Problem& problem);

/// Each list of the states' parts in an answer, with a label.
std::vector<std::pair<std::string, Section>> shares_by_state(const Problem& problem, const Result& result);
/// "Sa(0.8 s)", "PGA", "PGV" or "scale".
std::string intensity_name(const Result& result);
std::string intensity_unit(const Problem& problem, const Result& result);

/// What the text and the files share.
Page page_of(const Problem& problem, const Result& result);
std::string report_text(const Page& page);
std::vector<File> report_files(Page page, const Problem& problem, const Result& result);

}  // namespace analyze
