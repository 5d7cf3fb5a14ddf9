// What is said and shown of a suite of records, whatever is asked of it.
#pragma once

#include <telm/linear/sampled_motions.hpp>

#include "problem/run/run.hpp"

namespace analyze {

/// The response spectra and the measures of the records that stand for one component of the load.
telm::SampledMotions measured_records(const Problem& problem, Index component, const Vector& periods,
                                      double damping);
/// Adds the readers' warnings, and a plot of the records' spectra.
void describe_suite(const Job& job);

}  // namespace analyze
