// The version of the library. CMake reads it from here.
#pragma once

#include <string_view>

#define TELM_VERSION_MAJOR 0
#define TELM_VERSION_MINOR 1
#define TELM_VERSION_PATCH 0

namespace telm {

/// As "major.minor.patch".
inline constexpr std::string_view version = "0.1.0";

}  // namespace telm
