// An analysis that a problem can ask for. Each is a class in analyses/, which registers itself there and
// holds all that is its own: its options, its needs, its run, and how its findings are written and shown.
#pragma once

#include <string_view>

#include "problem/keys/keys.hpp"

namespace analyze {

struct Job;
struct Outline;
struct Problem;
struct ProblemFile;

/// The grids on which one problem is run.
enum class Grid {
  first,          ///< As it was built. The analysis chooses its numerics itself, or has none.
  resolved,       ///< With the step, the harmonics and the lead-in that the response and its thresholds need.
  from_rest,      ///< As `resolved`, without the lead-in.
  small_motions,  ///< As `resolved`, for the linear system at rest.
  known_load      ///< For the one history without the random load.
};

/// What must be random in a problem.
enum class Needs { nothing, randomness, random_load, random_structure_only };

class Analysis : public Part {
 public:
  static constexpr About family{"analyses", "Analysis", "The name of an analysis."};

  struct Traits {
    /// Analyses run in rising order of this, and are reported in falling order. Those that are quick or may
    /// refuse the problem run first, and one that uses another's findings runs after it.
    int turn;
    Grid grid = Grid::first;
    Needs needs = Needs::nothing;
    bool needs_thresholds = false;
    std::string_view needs_key = {};  ///< A top-level key.
    std::string_view includes = {};   ///< Another analysis, which then runs too.
    bool fixes_parameters = false;    ///< It takes random parameters at their means.
    bool ignores_instant = false;     ///< It gives its exceedance at the end of the duration alone.
    bool needs_structure = false;     ///< It cannot take a first-order system.
    bool draws_tail = false;          ///< It adds to the plots of probability against the threshold.
    bool takes_suite = false;         ///< It can run under "records" alone.
  };

  [[nodiscard]] std::string_view name() const { return about().tag; }
  [[nodiscard]] virtual Traits traits() const = 0;

  /// Adds the top-level key of its options, if it has any.
  void describe(Keys& /*keys*/) override {}
  /// Whether it runs where the file lists no analyses.
  [[nodiscard]] virtual bool is_called_for(const ProblemFile& /*file*/) const { return false; }
  /// Another analysis, which runs whenever this one does; or nothing.
  [[nodiscard]] virtual std::string_view included(const ProblemFile& /*file*/) const {
    return traits().includes;
  }
  /// Refuses options that do not suit the problem, whether or not the analysis is asked for.
  virtual void check_options(const Outline& /*problem*/) const {}
  /// Refuses a problem that lacks something beyond what the traits say.
  virtual void check_needs(const Outline& /*problem*/) const {}
  /// Refuses a load, once it is built, that is too large.
  virtual void check_load(const Problem& /*problem*/) const {}

  /// Adds its findings to the job's results.
  virtual void run(const Job& job) const = 0;
  /// Is called for every analysis, asked for or not, when all have run. The job is on the first grid.
  virtual void follow_up(const Job& /*job*/) const {}
};

}  // namespace analyze
