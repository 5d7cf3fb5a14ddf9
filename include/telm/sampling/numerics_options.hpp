// What the numerics of a response are chosen for.
#pragma once

#include <vector>

#include "telm/core/types.hpp"

namespace telm {

/// The options of choose_numerics.
struct NumericsOptions {
  std::vector<double> thresholds = {};  ///< The step must also serve for motions that reach these.
  bool small_motions = false;           ///< And for the linear system at rest, whose lead-in it is then.
  bool known_load_only = false;         ///< It need only serve for the history at u = 0, from rest.
  /// The question is one of a rate in the steady state, as for fatigue. Any steady load then starts
  /// stationary by default, and a duration of few periods is lengthened.
  bool steady_state = false;
  bool ranges_only = false;      ///< That rate is one of cycles, which a drift does not change.
  Index most_steps = 2'000'000;  ///< In a history, its lead-in included.
};

}  // namespace telm
