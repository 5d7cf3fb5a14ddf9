// The matched system: the tail-equivalent linear systems of a critical point, calibrated by one sampled first
// passage so that their tail is the true one. First passage under other loads then follows from linear
// theory.
//
// The first-order error comes from the curvature of the limit surface, which does not change with the
// intensity of the load. It acts as a shift d of the reliability index beta that is about the same at all
// intensities. So the impulse responses are multiplied by the gain exp(-d / beta), which makes the index
// about beta + d.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ostream>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/tels/critical_systems.hpp"

namespace telm {

/// Another load than the one for which the critical point was found.
struct LoadChange {
  double intensity = 1;  ///< The factor on the random part of the load.
  /// The time for which the load acts, without any lead-in. An envelope is not stretched. By default it is
  /// the load's own.
  std::optional<double> duration = {};
  /// A load to take instead, with the same time step, components, lead-in and mean.
  std::optional<AnyExcitation> excitation = {};
  /// The systems of a new critical analysis under the other load, which the members above then change
  /// further. A random structure needs them in place of an `intensity`, since its likeliest parameters change
  /// with that.
  std::optional<CriticalSystems> systems = {};
};

/// One linear system that stands in for the structure, for use in other programs. Its response to the random
/// part of the load, plus `mean`, leaves `safe` with the structure's probability.
struct StandIn {
  LinearSystem system;   ///< The critical point's system, multiplied by `gain`.
  Vector mean;           ///< The history of the structure's response without the random load.
  SafeInterval safe;     ///< The threshold, and its opposite if the structure fails there as easily.
  double gain;           ///< The factor on the impulse response.
  double first_passage;  ///< The probability that it gives.
};

namespace detail {

/// Returns the systems with the random part of each response multiplied by `gain`.
inline CriticalSystems with_gain(const CriticalSystems& systems, double gain) {
  std::vector<SystemSpan> spans = systems.spans();
  for (SystemSpan& span : spans) span.parameters *= gain;
  return CriticalSystems(std::move(spans), Intensified(systems.excitation(), gain));
}

/// Returns the gain at which the systems have the first passage `wanted`, with the probability that it gives.
/// The logarithm of the hazard -ln(1 - P) is nearly linear in 1 / gain^2, so a few secant steps find it.
inline std::pair<double, double> gain_for(const CriticalSystems& systems, double wanted,
                                          const AuBeckOptions& options) {
  constexpr int most_steps = 20;
  // The hazard is matched to a third of the sampler's own error.
  const double tolerance = options.cov / 3;
  // Nearer to 0 or 1 than this the sampler cannot tell the hazard.
  constexpr double least = 1e-300, most = 0.999;
  const auto log_hazard = [&](double p) { return std::log(-std::log1p(-std::clamp(p, least, most))); };
  // No step changes 1 / gain^2 by more than this factor, or uses a secant further than it from the Gaussian
  // slope.
  constexpr double most_change = 4;
  const double gaussian_slope = -std::pow(std::max(systems.beta(), 1.0), 2) / 2;
  double slope = gaussian_slope;
  double weakness = 1;
  double probability = systems.first_passage(options).probability;
  for (int step = 0; step < most_steps; ++step) {
    const double miss = log_hazard(wanted) - log_hazard(probability);
    if (std::abs(miss) <= tolerance) break;
    const double next = std::clamp(weakness + miss / slope, weakness / most_change, weakness * most_change);
    const double reached = with_gain(systems, 1 / std::sqrt(next)).first_passage(options).probability;
    slope = std::clamp((log_hazard(reached) - log_hazard(probability)) / (next - weakness),
                       most_change * gaussian_slope, gaussian_slope / most_change);
    weakness = next;
    probability = reached;
  }
  return {1 / std::sqrt(weakness), probability};
}

}  // namespace detail

/// The systems of a critical analysis, matched to the structure's true first passage.
///
///   const telm::MatchedSystem matched(*telm::critical_analysis(drift, 0.12).systems,
///                                     telm::first_passage(drift, 0.12).probability);
///   std::cout << matched.first_passage({.intensity = 1.3});
class MatchedSystem {
 public:
  /// The highest probability that can be matched. Nearer to 1 it says too little of the tail.
  static constexpr double highest_probability = 0.95;

  /// `probability` is the true first passage of the same event under the load `sampled`. `options` say how
  /// the linear systems are sampled. It throws InvalidArgument unless the probability is above 0 and at most
  /// highest_probability, and the structure is safe without the random load.
  MatchedSystem(CriticalSystems systems, double probability, const LoadChange& sampled = {},
                const AuBeckOptions& options = {})
      : systems_(std::move(systems)), options_(options) {
    detail::check_positive(name, "probability", probability);
    detail::check_between(name, "probability", probability, 0, highest_probability);
    detail::check(systems_.beta() > 0, name,
                  "the structure fails without the random load, so it has no tail");
    const CriticalSystems shaken = under(sampled);
    shift_ = -index_of(shaken) * std::log(detail::gain_for(shaken, probability, options_).first);
  }

  /// Returns the shift d of the reliability index. It is positive where TELM's first passage is too high.
  [[nodiscard]] double shift() const { return shift_; }

  /// Returns the probability of first passage. It throws InvalidArgument for a change that the systems cannot
  /// follow: another known load, a duration that cuts into the likeliest load, or a random structure's
  /// intensity.
  [[nodiscard]] double first_passage(const LoadChange& change = {}) const {
    const CriticalSystems shaken = under(change);
    return detail::with_gain(shaken, std::exp(-shift_ / index_of(shaken)))
        .first_passage(options_)
        .probability;
  }

  /// Returns a single system that has that probability. It stands for all quantities and instants, and for
  /// the random parameters. It throws as first_passage() does.
  [[nodiscard]] StandIn stand_in(const LoadChange& change = {}) const {
    const double wanted = std::min(first_passage(change), highest_probability);
    const CriticalSystems shaken = under(change);
    const std::vector<SystemSpan>& spans = shaken.spans();
    SystemSpan lead = spans.front();
    lead.first_point = std::ranges::min(spans, {}, &SystemSpan::first_point).first_point;
    lead.last_point = shaken.excitation().time().steps();
    lead.parameters = Vector();
    lead.overshoot = 0;
    std::vector<SystemSpan> sides{lead};
    SafeInterval safe = safe_interval(lead.threshold);
    // SpanBuilder puts an odd response's mirrored span straight after its own.
    if (spans.size() > 1 && spans[1].threshold == -lead.threshold && spans[1].mean.isZero(0) &&
        spans[1].probe.quantity == lead.probe.quantity) {
      sides.emplace_back(lead).threshold *= -1;
      safe = safe_interval(lead.threshold, Barrier::two_sided);
    }
    const auto [gain, probability] =
        detail::gain_for(CriticalSystems(std::move(sides), shaken.excitation()), wanted, options_);
    const LinearSystem& own = lead.system;
    return {LinearSystem({own.lags().step(), gain * own.impulse_response(), Vector(gain * own.direct())}),
            lead.mean, safe, gain, probability};
  }

  friend std::ostream& operator<<(std::ostream& out, const MatchedSystem& matched) {
    return out << "matched system: beta " << detail::to_text(matched.systems_.beta(), 4) << " shifted by "
               << detail::to_text(matched.shift_, 3) << ", first passage "
               << detail::to_text(matched.first_passage(), 3) << '\n';
  }

 private:
  static constexpr std::string_view name = "MatchedSystem";

  /// Returns the beta that the shift is divided by. Under so strong a load that failure is common, the gain
  /// stops changing.
  static double index_of(const CriticalSystems& systems) {
    constexpr double least_beta = 2;
    return std::max(systems.beta(), least_beta);
  }

  /// Returns the first-order systems under another load.
  [[nodiscard]] CriticalSystems under(const LoadChange& change) const {
    detail::check_positive(name, "intensity", change.intensity);
    CriticalSystems changed = change.systems.value_or(systems_);
    if (change.excitation) changed = changed.with_excitation(*change.excitation);
    if (change.duration)
      changed = lasting(changed, detail::check_positive(name, "duration", *change.duration));
    return change.intensity == 1 ? changed : changed.with_intensity(change.intensity);
  }

  static CriticalSystems lasting(const CriticalSystems& systems, double duration) {
    // If the shorter load raises beta by more than this factor, the structure would fail in another way.
    constexpr double most_rise = 1.02;
    const double step = systems.excitation().time().step();
    const TimeGrid watched({.step = step, .duration = step * std::max(std::round(duration / step), 1.0)});
    const Index lead = std::ranges::min(systems.spans(), {}, &SystemSpan::first_point).first_point;
    const std::optional<AnyExcitation> load =
        systems.excitation().regridded({.time = TimeGrid::from_steps(step, lead + watched.steps())});
    detail::check(load.has_value(), name, "this kind of load cannot be given another duration");
    CriticalSystems changed = systems.with_excitation(*load);
    detail::check(changed.beta() <= most_rise * systems.beta(), name,
                  "the duration is too short for the likeliest load, and needs a new search");
    return changed;
  }

  CriticalSystems systems_;
  AuBeckOptions options_;
  double shift_ = 0;
};

}  // namespace telm
