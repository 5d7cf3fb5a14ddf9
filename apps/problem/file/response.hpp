// A problem as the library's analyses take it.
#pragma once

#include <telm/dynamics/any_response.hpp>

#include "problem/file/problem.hpp"

namespace analyze {

/// The problem's response at given values of its random parameters.
telm::AnyResponse response_at(const Problem& problem, const Vector& parameters);

}  // namespace analyze
