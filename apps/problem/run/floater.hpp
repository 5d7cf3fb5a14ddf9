// What is shown of a floating body and of the loads of waves, whichever analyses are asked for.
#pragma once

#include "problem/run/run.hpp"

namespace analyze {

/// Adds the fit of the radiation and the response amplitude operators. A fit that changes the response to the
/// problem's sea falls short, and a sea that lies outside the tables of its loads gets a note.
void add_floater(const Job& job);

}  // namespace analyze
