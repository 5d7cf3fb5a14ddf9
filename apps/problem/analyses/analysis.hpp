// The analyses. Each has a file of its own, and adds its figures and plots to the result.
#pragma once

#include <functional>
#include <future>
#include <string>
#include <telm/assessment/load_state.hpp>
#include <telm/sampling/result.hpp>
#include <vector>

#include "problem/analyses/result.hpp"
#include "problem/file/response.hpp"
#include "problem/progress.hpp"

namespace analyze {

struct RunOptions {
  int threads = 0;
  bool plots = false;  ///< Whether to compute what only the report shows.
};

/// Throws BadInput where the problem is outside the assumptions of an analysis that it asks for.
Result run(const Problem& problem, const RunOptions& options, Progress& progress);

class Jobs;

/// What an analysis works with.
struct Job {
  const Problem& problem;
  const telm::AnyResponse& response;  ///< With the random parameters at their means.
  const RunOptions& options;
  Progress& progress;
  Result& result;
  mutable std::future<std::vector<telm::SampledProbability>> tail = {};  ///< See beside_first_passage.
  mutable std::vector<telm::LoadState> states = {};  ///< Built by the first analysis that runs over them.

  /// Calls write(q, section) to put the first response's figures under `key`. Where there are several
  /// responses it also lists those of each under "responses".
  void for_each_response(std::string_view key, const std::function<void(Index, const Section&)>& write) const;
  /// The number of responses that get plots of their own.
  [[nodiscard]] Index plotted_responses() const;
  void plot(Plot plot, Index quantity) const;
  /// States the step, the harmonics and the start of an analysis. The result as a whole states the finest.
  void state(std::string_view analysis, const telm::Numerics& numerics) const;
};

void run_averaging(const Job& job);
void run_density_evolution(const Job& job);
void run_design(const Job& job);
void run_exceedance(const Job& job);
void run_fatigue(const Job& job);
void run_first_passage(const Job& job);
void run_fragility_and_risk(const Job& job);  ///< They share their samples.
void run_history(const Job& job);
void run_linear(const Job& job);
void run_linearization(const Job& job);
void run_long_term(const Job& job);
void run_motions(const Job& job);
void run_spectra(const Job& job);
void run_statistics(const Job& job);
void run_telm(const Job& job);  ///< With the analyses that use its design points.

/// What the load was fitted to, and for the report a sample and its spectrum.
void describe_load(const Job& job);
/// Each component as a file that OpenSees reads. `what` is its comment in the list of them.
void add_load_files(const Job& job, const std::string& name, const std::string& what, const Matrix& load);

/// The search for one threshold's design points has work for one thread. Where first passage is to be sampled
/// too, the other threads start on that meanwhile, and leave it in the job's `tail`.
void beside_first_passage(const Job& job, const std::function<void(int threads)>& search);

/// A rough sampled first passage beside TELM's. It is never a shortfall.
void check_telm(const Job& job);

/// The linear system in the plots of exceedance and first passage, where there is one.
void add_linear_curves(Jobs& jobs);

/// "at the end of the duration", or "at t = 8".
std::string instant_text(const Problem& problem, const Result& result);

/// "At 0.15: ", the start of a remark on one threshold.
std::string at_threshold(double threshold);

}  // namespace analyze
