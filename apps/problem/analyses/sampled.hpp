// What the analyses that sample share.
#pragma once

#include <string>
#include <telm/assessment/annual_rate.hpp>
#include <telm/assessment/load_intensity.hpp>

#include "problem/analyses/analysis.hpp"

namespace analyze {

telm::SamplingOptions options_of(const Problem& problem, const RunOptions& run, Progress& progress);
inline telm::SamplingOptions options_of(const Job& job) {
  return options_of(job.problem, job.options, job.progress);
}
Vector thresholds_of(const Problem& problem);

void write_status(const Section& section, telm::SamplingStatus status);
void write_estimate(const Section& section, const telm::SampledProbability& found);
/// With its chance within the problem's years.
void write_rate(const Job& job, const Section& section, const telm::AnnualRate& found);
/// `where` begins the note.
void note_coarse_step(const Job& job, const std::string& where, const telm::SampledProbability& found);

/// That of the problem's load, by the measure that its hazard or its fragility names.
telm::LoadIntensity intensity_of(const Problem& problem, const RunOptions& options);

}  // namespace analyze
