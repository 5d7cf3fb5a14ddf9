// Fragility and risk under a suite of motions, by incremental dynamic analysis.
#pragma once

#include <string_view>

#include "problem/run/run.hpp"

namespace analyze {

/// Adds the findings of "fragility", and those of "risk" if `analysis` is that.
void run_incremental_analysis(const Job& job, std::string_view analysis);

}  // namespace analyze
