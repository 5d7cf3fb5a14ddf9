#include "problem/file/table_files.hpp"

namespace analyze {

telm::HazardTable read_hazard_file(const std::string& path, const telm::HazardOptions& options) {
  return telm::read_hazard_table(path, options);
}

telm::DesignSpectrumTable read_target_file(const std::string& path,
                                           const telm::DesignSpectrumOptions& options) {
  return telm::read_design_spectrum_table(path, options);
}

telm::SpectrumTable read_spectrum_file(const std::string& path, const telm::SpectrumOptions& options) {
  return telm::read_spectrum_table(path, options);
}

telm::ForceColumns read_force_file(const std::string& path, const telm::ForceTableOptions& options) {
  return telm::read_force_table(path, options);
}

telm::StateTable read_states_file(const std::string& path, const telm::StateOptions& options) {
  return telm::read_states(path, options);
}

}  // namespace analyze
