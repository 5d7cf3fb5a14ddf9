// The first-order statistics of a threshold at one instant, from the design points there: beta, exceedance,
// density, and the stationary formulas.
#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "telm/tels/analysis_result.hpp"
#include "telm/tels/detail/instant/instant_points.hpp"
#include "telm/tels/first_passage.hpp"

namespace telm::detail {

/// Returns the message of a search that failed, with its quantity and level if there are several failure
/// modes.
inline std::string failure_of(const ResponseDesignPoint& point, bool among_several) {
  if (!among_several) return point.message;
  return point.message + " (quantity " + std::to_string(point.probe.quantity) + " at " +
         to_text(point.threshold) + ")";
}

/// Copies the points to the entry, with the one of the lowest beta first. It returns false, and sets the
/// entry's message, if they give no answer. Without a critical point all of them must have converged. With
/// one, only the leader must, and any other that has not is left out.
inline bool add_points(InstantPoints& found, ThresholdAnalysis& entry) {
  const bool several = found.failure_modes.size() > 1;
  entry.evaluations = std::reduce(found.wasted.begin(), found.wasted.end());
  for (std::size_t m = 0; m < found.failure_modes.size(); ++m) {
    const std::optional<ResponseDesignPoint>& point = found.points[m];
    if (!point) continue;
    entry.evaluations += point->evaluations;
    entry.points.push_back(*point);
    if (!point->converged() && entry.message.empty() && (!found.has_critical_point() || m == found.leader()))
      entry.message = failure_of(*point, several);
  }
  if (!entry.message.empty()) {
    if (found.has_critical_point())
      entry.message +=
          ". No start converged at this instant, where the load may have died down: ask at one of strong "
          "shaking, or sample";
    return false;
  }
  std::erase_if(entry.points, [&](const ResponseDesignPoint& point) {
    const std::size_t m =
        std::find(found.failure_modes.begin(), found.failure_modes.end(), failure_mode_of(point)) -
        found.failure_modes.begin();
    if (!point.converged() && !found.is_mirror_image(m) && is_rival(found.bound(m), found.beta()))
      entry.notes.push_back("beta leaves out a way to fail that has no design point: " +
                            failure_of(point, several));
    return !point.converged();
  });
  const auto lowest =
      std::find_if(entry.points.begin(), entry.points.end(), [&](const ResponseDesignPoint& point) {
        return point.threshold == entry.threshold && point.beta() == found.beta();
      });
  std::rotate(entry.points.begin(), lowest, lowest + 1);
  return true;
}

/// Returns the number of points at the threshold itself and not at its opposite. They come first.
inline Index own_side_count(const ThresholdAnalysis& entry) {
  return std::count_if(entry.points.begin(), entry.points.end(),
                       [&](const ResponseDesignPoint& point) { return point.threshold == entry.threshold; });
}

/// Returns the probability that any system of the threshold's own side is beyond it at the probe.
inline double joint_exceedance(const ThresholdAnalysis& entry, AuBeckOptions options) {
  const Index count = own_side_count(entry);
  if (count == 1) return entry.points.front().probability();
  options.first_point = entry.systems.front().probe().point;
  options.last_point = options.first_point;
  const std::vector<TailEquivalentSystem> own_side(entry.systems.begin(), entry.systems.begin() + count);
  return std::max(au_beck_first_passage(own_side, options).probability, entry.points.front().probability());
}

/// Adds a note if the impulse response is too short for the stationary figures.
inline void note_decay(ThresholdAnalysis& entry) {
  const TailEquivalentSystem& tels = entry.systems.front();
  if (tels.has_decayed() || !tels.is_stationary()) return;
  const bool cut_short = tels.probe().point < tels.response().time().steps();
  entry.notes.push_back("the impulse response has not decayed (" +
                        to_text(100 * tels.system().tail_share(), 2) +
                        "% of its energy is in the last fifth), so stationary figures need a " +
                        (cut_short ? "later probe" : "longer duration"));
}

/// Sets the systems and the statistics of a fixed structure, or else the entry's message. `never_safe` says
/// that the barrier is two-sided at 0, so that first passage is certain.
inline void add_fixed_statistics(const AnyResponse& response, ThresholdAnalysis& entry, bool never_safe,
                                 const AuBeckOptions& sampling) {
  try {
    for (const ResponseDesignPoint& point : entry.points)
      entry.systems.push_back(telm::tail_equivalent_system(response, point));
  } catch (const Error& error) {
    entry.systems.clear();
    entry.message = error.what();
    return;
  }
  const TailEquivalentSystem& tels = entry.systems.front();
  const double beta = entry.points.front().beta();
  TailStatistics tail{.beta = beta,
                      .exceedance = joint_exceedance(entry, sampling),
                      .cdf = normal_cdf(side_of(entry.threshold) * beta),
                      .pdf = tels.pdf()};
  if (tels.is_stationary()) {
    const double duration = response.time().at(response.time().steps() - first_counted(response));
    try {
      tail.stationary = {
          tels.spectral_moments(), tels.crossing_rate(),
          never_safe ? StationaryFirstPassage{1, 1, 1} : stationary_first_passage(entry.systems, duration)};
    } catch (const InvalidArgument& error) {
      entry.notes.push_back(std::string("there are no stationary figures: ") + error.what());
    }
  }
  note_decay(entry);
  entry.statistics = std::move(tail);
}

/// Returns the crossing rate of a random structure, or nothing unless the load is stationary. The parameters
/// are constant in time, so they add to the variance of the response but not to that of its rate.
inline std::optional<double> random_crossing_rate(const ResponseFamily& family,
                                                  const ResponseDesignPoint& point) {
  const AnyExcitation excitation = family.at(point.u).excitation();
  if (!family.has_random_load() || !telm::is_steady(excitation)) return {};
  const SystemSpan span = span_of(family, excitation, point, influence_at(family, point));
  try {
    SpectralMoments moments = spectral_moments(span.system, excitation);
    moments.zeroth += span.parameters.squaredNorm();
    return crossing_rate(moments, point.threshold - point.origin_value);
  } catch (const InvalidArgument&) {  // The response has no finite rate.
    return {};
  }
}

/// Sets the statistics of a random structure.
inline void add_random_statistics(const ResponseFamily& family, ThresholdAnalysis& entry) {
  const RandomDesignPoint point = with_parameters(family, entry.points.front());
  entry.statistics = {
      .beta = point.beta(),
      .exceedance =
          series_system({entry.points.begin(), entry.points.begin() + own_side_count(entry)}).probability(),
      .cdf = normal_cdf(side_of(entry.threshold) * point.beta()),
      .pdf = normal_pdf(point.beta()) / point.gradient.norm(),
      .random = RandomTail{point, random_crossing_rate(family, point)}};
}

}  // namespace telm::detail
