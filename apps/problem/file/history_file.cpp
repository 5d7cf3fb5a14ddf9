#include "problem/file/history_file.hpp"

#include <telm/io/read_history.hpp>

namespace analyze {

telm::MeasuredHistory read_history_file(const std::string& path, const telm::HistoryOptions& options) {
  return telm::read_history(path, options);
}

}  // namespace analyze
