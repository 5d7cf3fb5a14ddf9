// The flags of telm-analyze.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace analyze {

/// The program's exit status.
enum Status : int { done = 0, incomplete = 1, bad_input = 2 };

struct CommandLine {
  std::string problem;
  std::optional<std::string> record;
  std::optional<double> step;
  std::optional<std::string> units;
  std::optional<std::ptrdiff_t> channel;
  std::vector<double> periods;
  double damping = 0.05;
  std::optional<std::string> out;
  bool json = false;
  int threads = 0;
};

/// Empty where --help or --version has been answered. Throws BadInput.
std::optional<CommandLine> parse_command_line(int argc, const char* const* argv);

}  // namespace analyze
