// The text of a problem file, before anything is made of it.
#pragma once

#include <string>

#include "problem/keys/place.hpp"

namespace analyze {

struct ProblemText {
  SourceText source;
  std::string folder;  ///< That to which the files that it names are relative.
};

/// Reads the file at the path. Throws BadInput if it cannot.
ProblemText problem_text(const std::string& path);

}  // namespace analyze
