// A problem file that has no structure, and asks only for the fatigue of a measured history.
#pragma once

#include "problem/file/problem_text.hpp"
#include "problem/report/page.hpp"

namespace analyze {

/// Whether the text is such a file: its "fatigue" has the key "measured".
bool is_measurement(const SourceText& text);

/// Reads the history and counts it. It adds the history's file to `inputs`.
Page measurement_page(ProblemText given, Paths& inputs);

}  // namespace analyze
