// Cuts a long steady load, such as a storm or a vibration test, into pieces. If each piece is far longer than
// the memory of the load and of the structure, the pieces are independent and alike. Histories of one piece
// then stand for the whole, and neither the choice of the numerics nor the memory grows with the duration.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "telm/assessment/detail/resolved_states.hpp"
#include "telm/excitation/spectrum.hpp"

namespace telm::detail {

/// A model with its numerics, and how many of its histories make one storm.
struct StormPieces {
  LoadState model;
  AnyResponse unresolved;  ///< The model before it got its numerics.
  double count = 1;        ///< It need not be whole.
  /// If the storm was cut, a shorter piece for the samplers of rare events, whose cost grows with its length.
  std::optional<LoadState> brief = {};
};

/// Returns whether a response may be cut: its load is steady, and its structure keeps no trace of the past.
/// A law that yields does, since its offset may wander for far longer than a piece.
inline bool can_be_cut(const AnyResponse& response) {
  const Stepping& stepping = response.stepping();
  const auto forgets = [](const ElementOutline& element) {
    return element.internal_variables == 0 || element.load_component || element.relaxes ||
           element.self_centring;
  };
  return !stepping.numerics && stepping.refine && stepping.start != Start::rest && has_structure(response) &&
         std::ranges::all_of(structure_of({}, response).elements, forgets) &&
         is_steady(response.excitation());
}

/// Returns the response's step, halved until it carries the frequencies that hold most of the load.
inline double step_for_load(const AnyResponse& response) {
  double step = response.time().step();
  for (const HarmonicsOutline& part : response.excitation().outline().harmonics) {
    const double cutoff =
        part.given || part.spectrum->is_white() ? part.cutoff : part.spectrum->usual_cutoff();
    while (cutoff * step > pi * (1 + 1e-5)) step /= 2;
  }
  return step;
}

/// Returns the response over another duration, or nothing if its load has no such form.
inline std::optional<AnyResponse> with_duration(const AnyResponse& response, double step, double duration) {
  const TimeGrid time = TimeGrid::from_steps(step, std::llround(duration / step));
  const std::optional<AnyExcitation> load =
      response.excitation().regridded({.time = time, .period = 2 * duration});
  if (!load) return std::nullopt;
  for (const Action& action : response.actions()) {
    // A marginal is tied to the variance on its own grid.
    if (action.translation && !action.translation->is_square()) return std::nullopt;
  }
  return response.with_excitation(*load);
}

/// Returns a level that a storm of many pieces may reach, from the peaks of some pieces. Of several
/// quantities it is the lowest, since the choice of the step tries the load that first reaches a level.
inline double level_of_storm(const AnyResponse& piece) {
  constexpr double growth = 1.3;  // From 4 to 5.2 deviations: from thousands of cycles to a million.
  const HistorySource source = source_of(piece);
  double lowest = std::numeric_limits<double>::infinity();
  for (const HistorySource& group : quantity_groups(source, block_rows)) {
    const SettledHistories samples(group, RandomStream(0), 0, first_counted(piece));
    for (Index q = 0; q < group.quantities; ++q) {
      double peak = 0;
      for (const Index row : samples.finite_rows())
        peak = std::max(peak, samples.history(row, q).cwiseAbs().maxCoeff());
      if (peak > 0) lowest = std::min(lowest, peak);
    }
  }
  return std::isinf(lowest) ? 0 : growth * lowest;
}

/// Returns the numerics for at least this duration.
inline Numerics lengthened(Numerics numerics, double duration) {
  const double longer =
      numerics.step * std::max(std::ceil((duration - numerics.duration) / numerics.step), 0.0);
  numerics.duration += longer;
  if (numerics.period == 0) return numerics;
  numerics.period += longer;
  numerics.harmonics = std::llround(std::ceil(numerics.cutoff * numerics.period / (2 * pi)));
  return numerics;
}

/// Returns the pieces of a response, or nothing if it cannot be cut into two or more.
inline std::optional<StormPieces> cut_into_pieces(const AnyResponse& response) {
  constexpr double first_steps = 2048;  // Some hundreds of periods of the load.
  // A clump of peaks at the end of a piece counts in the next too. These keep that to a percent of the rate.
  constexpr double least_periods = 200;
  constexpr double least_lead_ins = 10;
  constexpr double most_lengthening =
      4;  // Beyond this the load's memory may be longer than a trial can show.
  if (!can_be_cut(response)) return std::nullopt;
  const double whole = response.time().duration();
  const double step = step_for_load(response);
  const bool is_linear = structure_of({}, response).elements.empty();
  NumericsOptions options{.steady_state = true};
  for (double tried = first_steps * step; 2 * tried <= whole;) {
    const std::optional<AnyResponse> trial = with_duration(response, step, tried);
    if (!trial) return std::nullopt;
    const Numerics numerics = choose_numerics(*trial, options);
    if (!numerics.settles || !numerics.doubt.empty()) return std::nullopt;
    // The harmonics' period exceeds the trial by as much as the load's own memory needs.
    const double load_memory = std::max(numerics.period - 2 * tried, 0.0);
    const double piece = std::max({numerics.duration, least_periods * numerics.response_period,
                                   least_lead_ins * numerics.lead_in, load_memory});
    if (2 * piece > whole) return std::nullopt;
    if (!is_linear && options.thresholds.empty()) {
      options.thresholds = {level_of_storm(with_numerics(*trial, numerics))};
      continue;
    }
    if (load_memory > most_lengthening * tried) {
      tried = load_memory;
      continue;
    }
    const Numerics of_piece = lengthened(numerics, piece);
    const Numerics of_brief =
        lengthened(numerics, std::max(least_lead_ins / 2 * numerics.lead_in, load_memory));
    return StormPieces{{1, with_numerics(*trial, of_piece)},
                       *trial,
                       whole / of_piece.duration,
                       LoadState{1, with_numerics(*trial, of_brief)}};
  }
  return std::nullopt;
}

/// Returns the pieces of a fixed or a random structure's response, of which there may be only one.
inline StormPieces pieces_of(const LoadState& whole) {
  if (whole.random) return {load_state(1, resolved(*whole.random)), whole.response};
  if (std::optional<StormPieces> pieces = cut_into_pieces(whole.response)) return *pieces;
  return {{1, resolved(whole.response)}, whole.response};
}

}  // namespace telm::detail
