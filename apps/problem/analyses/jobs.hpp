// One problem on the several grids that its analyses need. Each is chosen when the first analysis asks for
// it.
#pragma once

#include <map>

#include "problem/analyses/analysis.hpp"

namespace analyze {

enum class Grid {
  first,          ///< As it was read. The analysis chooses its numerics itself, or has none.
  resolved,       ///< With the step, the harmonics and the lead-in that the response and its thresholds need.
  from_rest,      ///< The same without the lead-in.
  small_motions,  ///< As `resolved`, for the linear system at rest.
  known_load      ///< For the one history without the random load.
};

class Jobs {
 public:
  Jobs(const Problem& problem, const RunOptions& options, Progress& progress, Result& result);

  /// It lasts as long as this object.
  const Job& on(Grid grid);

 private:
  struct Held {
    Held(Problem own, const RunOptions& options, Progress& progress, Result& result);

    Problem problem;
    telm::AnyResponse response;
    Job job;
  };

  [[nodiscard]] telm::Numerics numerics_on(Grid grid);

  std::map<Grid, Held> held_;
};

/// A note for a step that is taken as given, and is too coarse for the load.
void warn_of_step(const Job& job);

}  // namespace analyze
