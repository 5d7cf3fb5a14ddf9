// The library's reader of measured histories, which is compiled only here, beside the other readers.
#pragma once

#include <string>
#include <telm/io/measured_history.hpp>

namespace analyze {

telm::MeasuredHistory read_history_file(const std::string& path, const telm::HistoryOptions& options);

}  // namespace analyze
