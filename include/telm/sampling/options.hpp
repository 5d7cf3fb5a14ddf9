// The options of sampling: the precision to reach, the budget, the method, and the reports of progress.
#pragma once

#include <array>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/estimate.hpp"
#include "telm/core/executor.hpp"

namespace telm {

/// The method that samples a probability; `automatic` chooses among the others.
enum class SamplingMethod { automatic, monte_carlo, importance, subset, splitting };

/// Returns the name of a method as it is printed, such as "Monte Carlo".
constexpr std::string_view name(SamplingMethod method) {
  return std::array{"automatic", "Monte Carlo", "importance sampling", "subset simulation", "splitting"}.at(
      static_cast<std::size_t>(method));
}

/// Returns the word that stands for a method in a result file, such as "monte_carlo".
constexpr std::string_view key_of(SamplingMethod method) {
  return std::array{"automatic", "monte_carlo", "importance", "subset", "splitting"}.at(
      static_cast<std::size_t>(method));
}

/// The state of a run, as a progress callback receives it.
struct SamplingProgress {
  SamplingMethod method = SamplingMethod::monte_carlo;  ///< The method that is running.
  Index cost = 0;                                       ///< The time histories that have been run so far.
  Estimate estimate = {};  ///< The latest estimate. monte_carlo() sets only its `samples`.
};

/// A function that is called between rounds of work, on the calling thread. It returns true to go on, and
/// false to cancel the run.
using ProgressCallback = std::function<bool(const SamplingProgress&)>;

namespace detail {
/// The default budget, which lets plain Monte Carlo reach the default c.o.v. at a probability of 1e-4.
inline constexpr Index default_max_samples = 5'000'000;
}  // namespace detail

/// The precision, the budget and the method of a sampled probability.
struct SamplingOptions {
  /// The target coefficient of variation: sampling stops when standard error <= cov * probability.
  double cov = 0.05;
  /// The seed of the random numbers. A result does not depend on the number of threads.
  std::uint64_t seed = 0;
  /// The budget in time histories, including pilot runs, searches and checks. At its default, a run whose
  /// checks keep failing ends after 300,000.
  Index max_samples = detail::default_max_samples;
  /// The method; by default the cheapest whose checks pass.
  SamplingMethod method = SamplingMethod::automatic;
  /// Whether a threshold x also fails at -x. It is not used with a SafeInterval.
  Barrier barrier = Barrier::one_sided;
  /// Whether to search for the design point too, and report TELM's answer as `first_order`.
  bool compare_with_telm = true;
  AnyExecutor executor = {};       ///< The threads or MPI ranks that share the work.
  ProgressCallback progress = {};  ///< An optional callback that watches the run and can cancel it.
  /// Whether to run some samples again at half the time step, and correct the probability by the
  /// `half_step_ratio` that they give. If not, the interval is widened by the error that choose_numerics
  /// expects of the step.
  bool check_step = true;
  /// Whether a first passage keeps a weighted sample of its failing paths, as SampledProbability::failing.
  bool keep_failing = true;
};

/// The number of samples that monte_carlo draws, and the statistics that it keeps.
struct MonteCarloOptions {
  Index samples = 10'000;  ///< The number of time histories.
  std::uint64_t seed = 0;  ///< Sample s is RandomStream(seed).normals(s, resolved(response).variables()).
  /// Each gets its exceedance, first passage and crossing rate over time.
  std::vector<double> thresholds = {};
  Barrier barrier = Barrier::one_sided;  ///< Whether a threshold x also fails at -x.
  /// The time from which the response is taken as stationary. Peaks, mean crossing rates and the spectrum
  /// start there, and the distribution pools every later point. After a stationary start the default is 0.
  std::optional<double> settling_time = {};
  Index bins = 100;  ///< The number of bins in each histogram.
  /// The time points in each segment of Welch's estimate of the spectrum: a power of two from 16 up, or 0 for
  /// no spectrum.
  Index spectrum_segment = 0;
  AnyExecutor executor = {};       ///< The threads or MPI ranks that share the work.
  ProgressCallback progress = {};  ///< An optional callback that watches the run and can cancel it.
  /// To save memory, only the first so many quantities keep their spectra and their vectors over time. Those
  /// of the others hold the last time point alone. By default all are kept.
  std::optional<Index> quantities_over_time = {};
};

namespace detail {

inline void check_options(std::string_view function, const SamplingOptions& options) {
  check_positive(function, "cov", options.cov);
  check_count(function, "max_samples", options.max_samples);
}

/// Calls the callback, and returns whether to go on. All processes take the same decision, even if only one
/// of them has a callback or if it throws.
inline bool report_progress(const ProgressCallback& callback, const AnyExecutor& executor,
                            const SamplingProgress& progress) {
  bool stop = false;
  std::exception_ptr error;
  try {
    stop = callback && !callback(progress);
  } catch (...) {
    error = std::current_exception();
    stop = true;
  }
  if (!executor.any(stop)) return true;
  if (executor.any(error != nullptr)) {
    if (error) std::rethrow_exception(error);
    throw Error("the progress callback threw an exception in another process");
  }
  return false;
}

}  // namespace detail
}  // namespace telm
