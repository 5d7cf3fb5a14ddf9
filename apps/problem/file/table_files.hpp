// The library's readers of tables, which are compiled only here.
#pragma once

#include <string>
#include <telm/io/read_design_spectrum.hpp>
#include <telm/io/read_force_table.hpp>
#include <telm/io/read_hazard_curve.hpp>
#include <telm/io/read_spectrum.hpp>
#include <telm/io/read_states.hpp>

namespace analyze {

telm::HazardTable read_hazard_file(const std::string& path, const telm::HazardOptions& options);
telm::DesignSpectrumTable read_target_file(const std::string& path,
                                           const telm::DesignSpectrumOptions& options);
telm::SpectrumTable read_spectrum_file(const std::string& path, const telm::SpectrumOptions& options);
telm::ForceColumns read_force_file(const std::string& path, const telm::ForceTableOptions& options);
telm::StateTable read_states_file(const std::string& path, const telm::StateOptions& options);

}  // namespace analyze
