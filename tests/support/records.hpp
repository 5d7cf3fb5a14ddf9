// Real ground motions belong to their providers, so tests find them through TELM_RECORDS_DIR. Tag such a test
// [records] and return if there is no path: CTest reports it as skipped when it sees the message.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <optional>
#include <string>

namespace support {

inline std::optional<std::string> record_path(const std::string& file) {
  const char* const folder = std::getenv("TELM_RECORDS_DIR");
  if (folder != nullptr && *folder != '\0') return std::string(folder) + "/" + file;
  std::cout << "Skipped: TELM_RECORDS_DIR is not set.\n";
  return {};
}

/// A file of a folder that stands beside that one, if it is there.
inline std::optional<std::string> path_beside_records(const std::string& file) {
  std::optional<std::string> path = record_path("../" + file);
  if (!path || std::filesystem::exists(*path)) return path;
  std::cout << "Skipped: there is no " << *path << ".\n";
  return {};
}

}  // namespace support
