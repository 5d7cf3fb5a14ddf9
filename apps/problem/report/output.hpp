// The output folder, written so that a run that fails leaves what an earlier one wrote.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace analyze {

struct File {
  std::string name;
  std::string content;
};

/// Refuses, before any work is spent, a folder that cannot be made or written to. It leaves no trace.
void check_output_folder(const std::filesystem::path& folder);

/// Writes every file aside first, and only then moves them into place. Files that the previous run wrote and
/// this one does not are removed, since they would pass for its results; no other file is touched.
void write_files(const std::filesystem::path& folder, std::vector<File> files);

}  // namespace analyze
