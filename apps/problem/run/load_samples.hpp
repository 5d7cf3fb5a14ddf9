// Samples of a problem's load: for its plots, its response spectra, and files that other programs read.
#pragma once

#include <memory>
#include <string>
#include <telm/linear/sampled_motions.hpp>

#include "problem/run/run.hpp"

namespace analyze {

/// What a component was fitted to; null if it was not fitted.
const std::shared_ptr<const FittedLoad>& fit_of(const Problem& problem, Index component);
/// The response spectra of samples of one component. `options` needs no seed and no executor.
telm::SampledMotions sampled_motions(const Job& job, const Vector& periods, telm::MotionOptions options);

/// For each of the first few components, a sample and its spectrum.
void add_load_plots(const Job& job);
/// Adds each component of the load that acts under `u` as a file that OpenSees reads. `what` is its comment
/// in the list of them.
void add_load_files(Results& results, const std::string& name, const std::string& what,
                    const telm::AnyResponse& response, const Vector& u);
/// The same for a load as it acts, whose first `lead` steps are a lead-in.
void add_load_files(Results& results, const std::string& name, const std::string& what, const Matrix& load,
                    const telm::TimeGrid& time, Index lead);

}  // namespace analyze
