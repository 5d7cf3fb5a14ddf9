// The description of a ground-motion file: its intensity measures and its response spectrum.
#pragma once

#include <string>
#include <telm/io/record.hpp>
#include <telm/linear/intensity_measures.hpp>

#include "problem/analyses/result.hpp"
#include "problem/report/page.hpp"

namespace analyze {

void write_measures(const Section& section, const telm::IntensityMeasures& measures,
                    const telm::Vector& spectrum);
/// With no series yet.
Plot response_spectrum_plot(std::string name, double damping, const std::string& unit);

/// Only an acceleration has measures and a spectrum.
Page record_page(const std::string& name, const telm::Record& record, const Numbers& periods, double damping,
                 bool plots);

}  // namespace analyze
