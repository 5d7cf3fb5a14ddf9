// The parts of the TELM analysis.
#pragma once

#include <telm/tels/analysis_result.hpp>

#include "problem/analyses/analysis.hpp"

namespace analyze {

telm::AuBeckOptions half_space_options(const Problem& problem);

/// `point` is that of threshold k, with the random parameters if there are any.
void add_sorm(const Job& job, std::size_t k, const telm::ResponseDesignPoint& point);
void add_fragility(const Job& job, const telm::TailAnalysis& analysis);
void add_sensitivity(const Job& job, const telm::TailAnalysis& analysis);
void add_design_plots(const Job& job, const telm::TailAnalysis& analysis);

}  // namespace analyze
