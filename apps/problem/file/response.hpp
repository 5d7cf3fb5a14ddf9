// A problem as the library's analyses take it.
#pragma once

#include <telm/dynamics/any_response.hpp>
#include <telm/sampling/numerics_options.hpp>

#include "problem/file/problem.hpp"

namespace analyze {

/// The problem's response at given values of its random parameters.
telm::AnyResponse response_at(const Problem& problem, const Vector& parameters);

/// The numerics for a problem that has none yet, at the means of its random parameters.
telm::Numerics numerics_for(const Problem& problem, telm::NumericsOptions options);
/// The problem with its load on the grid of these numerics.
Problem with_numerics(Problem problem, const telm::Numerics& numerics);

}  // namespace analyze
