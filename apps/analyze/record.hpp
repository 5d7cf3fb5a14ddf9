// The description of a ground-motion file.
#pragma once

#include <string>

#include "command_line.hpp"

namespace analyze {

/// What --record prints. Throws telm::Error.
std::string describe_record(const CommandLine& line);

}  // namespace analyze
