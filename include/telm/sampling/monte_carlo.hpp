// Plain Monte Carlo on a response, with statistics that are summed as the samples stream by: memory does not
// grow with their number.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/sampling/detail/histories.hpp"
#include "telm/sampling/detail/streaming_sums.hpp"
#include "telm/sampling/options.hpp"

namespace telm {

struct MonteCarloOptions {
  Index samples = 10'000;
  std::uint64_t seed = 0;  ///< Sample s is RandomStream(seed).normals(s, response.variables()).
  std::vector<double> thresholds = {};
  Barrier barrier = Barrier::one_sided;
  /// From this time on the response is taken as stationary. Peaks, mean crossing rates and the spectrum start
  /// there, and the distribution pools every point from there on.
  std::optional<double> settling_time = {};
  Index bins = 100;            ///< Of each histogram.
  Index spectrum_segment = 0;  ///< Points in each of Welch's segments: a power of two from 16, or 0 for none.
  AnyExecutor executor = {};
  ProgressCallback progress = {};
};

namespace detail {

inline StreamingSums checked_sums(const TimeGrid& time, Index quantities, const MonteCarloOptions& options) {
  constexpr std::string_view function = "monte_carlo";
  check_count(function, "samples", options.samples);
  check_between(function, "bins", static_cast<double>(options.bins), 1, 1e6);
  for (const double threshold : options.thresholds) check_finite(function, "a threshold", threshold);
  const double settling = options.settling_time.value_or(0);
  check(settling >= 0 && settling < time.duration(), function, "settling_time", settling,
        "at least 0 and below the duration");
  const Index settled = std::min<Index>(std::llround(settling / time.step()), time.steps() - 1);
  StreamingSums sums{.time = time,
                     .quantities = quantities,
                     .thresholds = options.thresholds,
                     .barrier = options.barrier,
                     .settled = settled,
                     .pooled = options.settling_time ? settled : time.steps(),
                     .bins = options.bins,
                     .segment = options.spectrum_segment};
  if (sums.segment == 0) return sums;
  const Index available = time.points() - settled;
  check(sums.segment >= 16 && sums.segment <= available &&
            std::has_single_bit(static_cast<std::size_t>(sums.segment)),
        function, "spectrum_segment", static_cast<double>(sums.segment),
        "a power of two from 16 to the " + std::to_string(available) + " points after the settling time");
  sums.welch.emplace(time, settled, sums.segment);
  return sums;
}

inline MonteCarloResult stream_samples(const std::function<Histories()>& histories, Index variables,
                                       StreamingSums sums, const MonteCarloOptions& options) {
  constexpr Index rows_of_task = 8 * block_rows;
  const RandomStream stream(options.seed);
  const Index columns = sums.quantities * sums.points();

  // The first samples are run twice: once to place the histograms.
  const Index pilot = std::min(options.samples, 4 * block_rows);
  const std::vector<Vector> first_histories = options.executor.map(1, [&](Index) {
    Matrix u(pilot, variables);
    Vector x(pilot * columns);
    stream.fill_normals(0, u);
    histories()(u, Eigen::Map<Matrix>(x.data(), pilot, columns));
    return x;
  });
  sums.calibrate(Eigen::Map<const Matrix>(first_histories[0].data(), pilot, columns), pilot);

  Vector total = Vector::Zero(sums.size());
  Index done = 0;
  const Task task = [&](Index number) {
    const Histories run = histories();
    Matrix u;
    Matrix x = Matrix::Zero(block_rows, columns);
    Vector part = Vector::Zero(sums.size());
    const Index end = std::min(options.samples, done + (number + 1) * rows_of_task);
    for (Index first = done + number * rows_of_task; first < end; first += block_rows) {
      u.resize(std::min(block_rows, end - first), variables);
      stream.fill_normals(static_cast<std::uint64_t>(first), u);
      run(u, x.topRows(u.rows()));
      sums.add(x, u.rows(), part);
    }
    return part;
  };
  const Index most_tasks = std::clamp<Index>((Index{1} << 22) / sums.size(), 8, 256);
  bool go_on = true;
  while (go_on && done < options.samples) {
    const Index round = rows_of_task * std::clamp<Index>(done / rows_of_task, 8, most_tasks);
    const Index count = std::min(round, options.samples - done);
    for (const Vector& part : options.executor.map(parts_of(count, rows_of_task), task)) total += part;
    done += count;
    go_on =
        report_progress(options.progress, options.executor, {.cost = done, .estimate = {.samples = done}});
  }
  MonteCarloResult result = sums.finish(total, done);
  result.cancelled = done < options.samples;
  return result;
}

}  // namespace detail

template <ResponseModel R>
MonteCarloResult monte_carlo(const R& response, const MonteCarloOptions& options = {}) {
  return detail::stream_samples(
      detail::histories_of(response), response.variables(),
      detail::checked_sums(response.time(), std::ssize(response.quantities()), options), options);
}

}  // namespace telm
