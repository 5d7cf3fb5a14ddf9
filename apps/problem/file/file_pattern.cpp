#include "problem/file/file_pattern.hpp"

#include <algorithm>
#include <filesystem>
#include <telm/core/utf8_path.hpp>

#include "problem/text.hpp"

namespace analyze {
namespace {

bool matches_pattern(std::string name, std::string pattern) {
  if (name.starts_with('.') && !pattern.starts_with('.')) return false;
  for (std::string* const text : {&name, &pattern}) std::ranges::transform(*text, text->begin(), lower_case);
  std::size_t star = pattern.find('*');
  if (!name.starts_with(pattern.substr(0, star))) return false;
  std::size_t done = star;
  for (std::size_t next = 0; (next = pattern.find('*', star + 1)) != std::string::npos; star = next) {
    const std::string piece = pattern.substr(star + 1, next - star - 1);
    done = name.find(piece, done);
    if (done == std::string::npos) return false;
    done += piece.size();
  }
  return std::string_view(name).substr(done).ends_with(pattern.substr(star + 1));
}

}  // namespace

std::vector<std::string> files_matching(const std::string& folder, const std::string& pattern) {
  namespace fs = std::filesystem;
  const fs::path base = telm::path_from_utf8(folder.empty() ? "." : folder);
  std::vector<fs::path> found{fs::path()};
  std::error_code error;  // A folder that is not there has no files.
  for (const fs::path& part : telm::path_from_utf8(pattern)) {
    std::vector<fs::path> longer;
    for (const fs::path& start : found) {
      if (!is_pattern(telm::to_utf8(part))) {
        longer.push_back(start / part);
        continue;
      }
      for (const fs::directory_entry& entry : fs::directory_iterator(base / start, error)) {
        if (matches_pattern(telm::to_utf8(entry.path().filename()), telm::to_utf8(part)))
          longer.push_back(start / entry.path().filename());
      }
    }
    found = std::move(longer);
  }
  std::vector<std::string> names;
  for (const fs::path& path : found) {
    // A link that leads nowhere stays, so that it is reported as a record that cannot be read.
    if (fs::exists(fs::symlink_status(base / path, error)) && !fs::is_directory(base / path, error))
      names.push_back(telm::to_utf8(path));
  }
  std::ranges::sort(names);
  return names;
}

}  // namespace analyze
