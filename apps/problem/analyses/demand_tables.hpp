// The peak demands of every history of some stripes, as files for other programs.
#pragma once

#include <telm/assessment/suite_result.hpp>

#include "problem/analyses/intensity.hpp"

namespace analyze {

/// The peak of a quantity in the response's own unit, even if it has a threshold of its own.
double own_peak(const Watched& response, double peak);
/// Refuses a "demand" that names two quantities, or a drift ratio that has no height.
void check_demand_labels(const Outline& problem);
/// demands.csv, with a row for each motion and stripe; and for each stripe a table that pelicun reads.
std::vector<File> demand_files(const Problem& problem, const MeasuredIntensity& intensity,
                               const telm::SuiteAnalysis& stripes);

}  // namespace analyze
