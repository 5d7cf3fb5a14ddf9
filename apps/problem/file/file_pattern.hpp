// Names of files in which * stands for any characters.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace analyze {

inline bool is_pattern(std::string_view name) { return name.find('*') != std::string_view::npos; }

/// The files that match, in the order of their names. A relative pattern starts from `folder`, and so do the
/// names. A * may stand in the name of a folder too. Case does not count where it does, and as in a shell it
/// does not match the dot that begins the name of a hidden file.
std::vector<std::string> files_matching(const std::string& folder, const std::string& pattern);

}  // namespace analyze
