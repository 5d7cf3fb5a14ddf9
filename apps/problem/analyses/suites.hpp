// What the analyses of a suite of motions share: the suite, its options, and how a run is judged.
#pragma once

#include <string>
#include <telm/assessment/suite_analysis.hpp>

#include "problem/analyses/intensity.hpp"

namespace analyze {

/// The samples of the problem's random load, which vary as its "variability" says.
telm::Suite simulated_suite(const ProblemFile& file);
/// The records if there are any, and else the simulated motions.
telm::Suite main_suite(const Problem& problem);
/// With the measure, the hazard, the dispersion for modelling and the sampling.
telm::SuiteOptions suite_options(const Job& job, const Problem& problem);
/// The number of quantities of each entry of "response", if the entries have thresholds of their own and are
/// several. Otherwise it is empty.
std::vector<Index> response_parts(const Problem& problem);

telm::SuiteAnalysis incremental_analysis(const Problem& problem, const telm::Suite& suite,
                                         const Numbers& thresholds, const telm::SuiteOptions& options);
telm::SuiteAnalysis stripe_analysis(const Problem& problem, const telm::Suite& suite,
                                    const Numbers& thresholds, const telm::SuiteOptions& options);

/// "under 44 records", or "under 1,024 simulated motions".
std::string basis_of(const telm::Suite& suite, const telm::SuiteAnalysis& found);
/// Keeps the numerics, the notes and the shortfall of a run.
void judge_suite(const Job& job, std::string_view analysis, const telm::SuiteAnalysis& found);

}  // namespace analyze
