// A time step that is fine enough: halving it moves first passage by less than the c.o.v. that is asked for.
#pragma once

#include <algorithm>
#include <cmath>

#include "telm/excitation/step_warnings.hpp"
#include "telm/sampling/probability.hpp"

namespace telm {
namespace detail {

inline constexpr int most_halvings = 12;

/// The root mean square change of each quantity's peak at half the step, over that of the peak. It is the
/// most over the quantities, for a block of samples; infinite if many of them diverge at the whole step
/// alone.
inline double peak_change(const HistorySource& whole, const HistorySource& half) {
  const Index quantities = whole.quantities;
  Matrix u(half.variables == 0 ? 1 : block_rows, half.variables);
  RandomStream(0).fill_normals(0, u);
  Matrix x(u.rows(), quantities * whole.time.points());
  Matrix y(u.rows(), quantities * half.time.points());
  whole.histories()(u.leftCols(whole.variables), x);
  half.histories()(u, y);
  const auto peak = [&](const Matrix& all, Index row, Index q) {
    const Index points = all.cols() / quantities;
    return all.row(row).segment(q * points, points).cwiseAbs().maxCoeff();
  };
  double most = 0;
  for (Index q = 0; q < quantities; ++q) {
    double change = 0;
    double size = 0;
    Index lost = 0;
    for (Index row = 0; row < u.rows(); ++row) {
      if (!std::isfinite(y(row, y.cols() - 1))) continue;
      if (!std::isfinite(x(row, x.cols() - 1))) {
        if (4 * ++lost > u.rows()) return std::numeric_limits<double>::infinity();
        continue;
      }
      change += std::pow(peak(y, row, q) - peak(x, row, q), 2);
      size += std::pow(peak(y, row, q), 2);
    }
    if (size > 0) most = std::max(most, std::sqrt(change / size));
  }
  return most;
}

/// Plain histories rule out a step that is far too coarse, and decide alone where sampling gives no ratio.
template <class Halved>
bool is_fine_enough(const Halved& response, const Halved& finer, const Vector& thresholds,
                    const SamplingOptions& options) {
  constexpr double hopeless_change = 0.1;
  const SampledResponse whole = sampled(response);
  if (!step_warnings(whole.family.median().excitation()).empty()) return false;
  const double change = peak_change(whole.source, source_of(finer));
  const bool peaks_settle = change <= options.cov / 5;
  if (thresholds.size() == 0 || response.variables() == 0) return peaks_settle;
  return change <= hopeless_change &&
         std::ranges::all_of(sample_tail("with_automatic_step", whole, thresholds, options),
                             [&](const SampledProbability& result) {
                               if (!result.half_step_ratio) return peaks_settle;
                               return std::abs(std::log(*result.half_step_ratio)) <=
                                      std::max(options.cov, result.diagnostics.half_step_cov);
                             });
}

/// `Halved` is an AnyResponse or a RandomResponse of one.
template <class Halved>
Halved halved_enough(Halved response, const Vector& thresholds, SamplingOptions options, Index most_steps) {
  check_options("with_automatic_step", options);
  options.compare_with_telm = false;
  options.check_step = true;
  options.method = SamplingMethod::automatic;
  for (int halving = 0; halving < most_halvings && 2 * response.time().steps() <= most_steps; ++halving) {
    const Halved finer = at_half_step(response);
    if (is_fine_enough(response, finer, thresholds, options)) break;
    response = finer;
  }
  return response;
}

}  // namespace detail

/// The response at its own step, or at that halved as often as needed, up to twelve times and `most_steps`.
/// With no thresholds, or nothing random, it is the peaks that must settle, to a fifth of the c.o.v.
/// It is an AnyResponse, or a RandomResponse of one.
template <FixedOrRandomResponse R>
auto with_automatic_step(const R& response, const VectorInput& thresholds,
                         const SamplingOptions& options = {}, Index most_steps = 200'000) {
  if constexpr (ResponseModel<R>) {
    return detail::halved_enough(AnyResponse(response), thresholds.values, options, most_steps);
  } else {
    const auto any = [response](const Vector& theta) { return AnyResponse(response.at(theta)); };
    return detail::halved_enough(RandomResponse(response.parameters(), any), thresholds.values, options,
                                 most_steps);
  }
}

}  // namespace telm
