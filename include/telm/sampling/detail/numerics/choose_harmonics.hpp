// The cut-off and the spacing of harmonics. The cut-off is found from the response: harmonics are silenced
// from the top down, for as long as the histories do not miss them.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "telm/excitation/spectrum.hpp"
#include "telm/sampling/detail/numerics/trials.hpp"

namespace telm::detail {

/// The step, halved until it resolves a frequency.
inline double resolving(double step, double frequency) {
  while (frequency * step > pi * (1 + 1e-5)) step /= 2;
  return step;
}

/// Whether more harmonics would add to the load.
inline bool is_open(const HarmonicsOutline& part) {
  return !part.spectrum->is_white() && (!part.given || part.cutoff < part.spectrum->end());
}

/// Whether the spectrum falls more slowly than omega^-3, so that the load has no finite rate, as a wind's
/// does.
inline bool is_rough(const HarmonicsOutline& part) {
  const Spectrum& spectrum = *part.spectrum;
  if (!is_open(part) || std::isfinite(spectrum.end())) return false;
  const double far = 16 * spectrum.usual_cutoff();
  return 8 * spectrum(2 * far) > spectrum(far);
}

/// The lowest cut-off at which the response lacks nothing that matters; nothing if none was found.
inline std::optional<double> choose_cutoff(const TrialModel& model,
                                           const std::vector<HarmonicsOutline>& parts, double step) {
  constexpr int most_widenings = 6;
  constexpr double widening = 4;
  double least = std::numeric_limits<double>::infinity();
  double widest = 0;
  double end = 0;
  for (const HarmonicsOutline& part : parts) {
    if (!is_open(part)) continue;
    const double given = part.given ? part.cutoff : 0;
    least = std::min(least, given);
    widest = std::max(widest, widening * std::max(given, part.spectrum->usual_cutoff()));
    end = std::max(end, part.spectrum->end());
  }
  if (widest == 0) return 0.0;

  for (int trial = 0; trial < most_widenings; ++trial, widest *= widening) {
    widest = std::min(widest, end);
    const double fine = resolving(step, widest);
    if (!model.fits(model.steps(fine))) break;
    const AnyResponse whole = model.at(fine, widest);
    Matrix u = trial_normals(whole.variables());
    TrialHistories reference(whole, u, model.lead());
    // Chaos or collapse would make any change look large, so such a structure is tried under a weaker load.
    for (int weakening = 0; weakening < 3; ++weakening) {
      const Shortfall nudged = Shortfall::of(TrialHistories(whole, 1.0001 * u, model.lead()), reference);
      if (nudged.excess < 0.02 && nudged.fewest_rows >= block_rows / 2) break;
      reference = TrialHistories(whole, u /= 4, model.lead());
    }
    const auto excess_at = [&](double cutoff) {
      return Shortfall::of(TrialHistories(model.at(fine, widest, cutoff), u, model.lead()), reference).excess;
    };
    // What lies beyond the widest is not seen, so the top octave must be well within the tolerance.
    if (widest < end && excess_at(widest / 2) > 0.5) continue;
    if (least > 0 && excess_at(least) <= 1) return least;
    double enough = widest;
    for (double lower = widest / std::numbers::sqrt2;
         lower > std::max(least, widest / 4096) && excess_at(lower) <= 1; lower /= std::numbers::sqrt2)
      enough = lower;
    return enough;
  }
  return std::nullopt;
}

/// The period of harmonics whose bands are narrow enough to follow the spectrum, and whose end does not
/// remember the start of the duration.
inline double choose_period(const HarmonicsOutline& part, double cutoff, double duration) {
  /// The two halves of the bands differ by this share of the variance where the covariance is right to 1e-3.
  constexpr double most_unevenness = 0.03;
  /// In durations: a longer period changes no covariance within the duration.
  constexpr double longest = 32;
  constexpr double longest_for_knots = 8;
  const Spectrum& spectrum = *part.spectrum;
  cutoff = spectrum.is_white() ? part.cutoff
                               : std::max(std::min(cutoff, spectrum.end()), part.given ? part.cutoff : 0);
  Index count = 8;
  for (; 2 * pi * static_cast<double>(count) / cutoff < longest * duration; count += count / 2) {
    const double half = cutoff / static_cast<double>(2 * count);
    double uneven = 0;
    double whole = 0;
    for (Index k = 0; k < count; ++k) {
      const double middle = static_cast<double>(2 * k + 1) * half;
      const double below = spectrum.integral(middle - half, middle);
      const double above = spectrum.integral(middle, middle + half);
      uneven += std::abs(above - below);
      whole += above + below;
    }
    if (uneven <= most_unevenness * whole) break;
  }
  double smooth = 2 * pi * static_cast<double>(count) / cutoff;
  // A narrow peak of a table may hold little of the load's variance, and yet meet a resonance.
  const std::vector<double>& knots = spectrum.knots();
  for (std::size_t k = 1; k < knots.size(); ++k)
    smooth = std::max(smooth, std::min(2 * pi / (knots[k] - knots[k - 1]), longest_for_knots * duration));
  // A white spectrum is even, but its sharp end makes it ring.
  if (spectrum.is_white()) smooth = std::max(smooth, 2 * duration);
  return std::max({smooth, duration + smooth / 2, part.given ? part.period() : 0});
}

}  // namespace telm::detail
