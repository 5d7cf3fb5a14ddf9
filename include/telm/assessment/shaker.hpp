// A random vibration test, in the figures that its report gives: the RMS of the input and of each response,
// their spectra one-sided and per Hz, and the usual 3-sigma level beside the peak that the test really
// brings.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <ostream>
#include <vector>

#include "telm/assessment/storm_maximum.hpp"
#include "telm/excitation/white_components.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace telm {

/// The options of shaker_test.
struct ShakerOptions {
  std::vector<double> fractiles = {0.9};  ///< Those of the peak, as in MaximumOptions.
  double tolerance = 0.02;                ///< That of the peaks, as in MaximumOptions.
  SamplingOptions sampling = {};          ///< The seed, budget, executor, progress and check_step are used.
};

/// One component of a shaker test's load.
struct ShakerInput {
  std::optional<double> rms = {};  ///< Its standard deviation. White noise has none.
  Vector density = {};             ///< Its spectrum at the test's `frequencies`, one-sided and per Hz.
};

/// One quantity of a shaker test's response.
struct ShakerResponse {
  double mean = 0;         ///< The static part.
  SampledMoment rms = {};  ///< The standard deviation, which leaves out the static part.
  double kurtosis = 0;     ///< It is 3 for a linear system, and more where there are impacts.
  Vector density = {};     ///< Its spectrum at the test's `frequencies`, one-sided and per Hz.

  /// Returns the usual design level, |mean| + 3 rms.
  [[nodiscard]] double three_sigma() const { return std::abs(mean) + 3 * rms.value; }
};

/// The result of shaker_test.
struct ShakerTest {
  Vector frequencies = {};                     ///< In Hz, rising about evenly on a logarithmic axis.
  std::vector<ShakerInput> inputs = {};        ///< One for each component of the load.
  std::vector<ShakerResponse> responses = {};  ///< One for each quantity.
  StormMaximum peaks = {};  ///< The greatest absolute values in the whole test, and the status.

  friend std::ostream& operator<<(std::ostream& out, const ShakerTest& test) {
    using detail::to_text;
    for (const ShakerInput& input : test.inputs) {
      if (input.rms) out << "Input RMS " << to_text(*input.rms, 4) << '\n';
    }
    for (const ShakerResponse& one : test.responses)
      out << "Response RMS " << to_text(one.rms.value, 4) << ", 3 sigma " << to_text(one.three_sigma(), 4)
          << '\n';
    return out << test.peaks;
  }
};

namespace detail {

/// The frequencies, in rad/s, between which the tables of a load lie. Both are 0 if it has none.
inline std::array<double, 2> tabulated_band(const AnyExcitation& load) {
  std::array<double, 2> band{};
  for (const HarmonicsOutline& part : load.outline().harmonics) {
    const std::vector<double>& knots = part.spectrum->knots();
    if (!knots.empty())
      band = {band[1] > 0 ? std::min(band[0], knots.front()) : knots.front(),
              std::max(band[1], knots.back())};
  }
  return band;
}

/// Returns the model with all the frequencies of its tables, even those that add nothing to the response's
/// variance, and with a step that shows them.
inline AnyResponse over_whole_band(const StormPieces& pieces, double top) {
  constexpr double steps_a_period = 16;  // Newmark's scheme then shifts the top frequency by about 1%.
  constexpr double most_steps = 1 << 19;
  Numerics numerics = *pieces.model.response.stepping().numerics;
  if (!numerics.refined || top == 0 || pieces.unresolved.stepping().numerics) return pieces.model.response;
  const double whole = numerics.lead_in + numerics.duration;
  while (top * numerics.step > pi ||
         (steps_a_period * top * numerics.step > 2 * pi && 2 * whole / numerics.step <= most_steps))
    numerics.step /= 2;
  numerics.cutoff = std::max(numerics.cutoff, top);
  return with_numerics(pieces.unresolved, numerics);
}

/// Returns the statistics of a model with its numerics, pooled over time.
inline MonteCarloResult pooled_statistics(const AnyResponse& model, const SamplingOptions& sampling,
                                          bool with_spectra) {
  constexpr Index steps_in_all = Index{1} << 24;  // They give an RMS to about 0.5%.
  constexpr Index fewest_steps = 64;
  const Index steps = model.time().steps() - first_counted(model);
  check(steps >= fewest_steps, "shaker_test", "the duration has too few steps for a spectrum");
  return monte_carlo(
      model, {.samples = std::clamp<Index>(steps_in_all / steps, 2 * block_rows, 128 * block_rows),
              .seed = sampling.seed,
              .settling_time = 0.0,
              .spectrum_segment =
                  with_spectra ? static_cast<Index>(std::bit_floor(static_cast<std::size_t>(steps))) : 0,
              .executor = sampling.executor});
}

/// Returns the first and the last line of each band in which a spectrum is averaged. The lines are `spacing`
/// apart from 0, and the bands lie between `from` and `to`.
inline std::vector<std::pair<Index, Index>> logarithmic_bands(double spacing, double from, double to) {
  constexpr double width = 1.01;  // Narrow enough for a resonance with 1% of damping.
  constexpr Index leak = 2;       // Hann's window spreads an end of the spectrum over so many lines.
  std::vector<std::pair<Index, Index>> bands;
  const Index end = static_cast<Index>(to / spacing) - leak;
  for (Index first = static_cast<Index>(from / spacing) + leak; first <= end; first = bands.back().second + 1)
    bands.emplace_back(first, std::min(static_cast<Index>(width * static_cast<double>(first)), end));
  return bands;
}

/// Returns the inputs, with their spectra at these frequencies in Hz.
inline std::vector<ShakerInput> shaker_inputs(const AnyExcitation& load, const Vector& frequencies) {
  std::vector<ShakerInput> inputs(load.components(), {.density = frequencies});
  for (Index k = 0; k < frequencies.size(); ++k) {
    const ComplexMatrix spectrum = load.cross_spectrum(2 * pi * frequencies[k]);
    for (Index c = 0; c < load.components(); ++c) inputs[c].density[k] = 4 * pi * spectrum(c, c).real();
  }
  const std::vector<Index> white = white_components(load);
  for (Index c = 0; c < load.components(); ++c) {
    if (std::ranges::find(white, c) == white.end())
      inputs[c].rms = Translation::Gaussian::of(load, c).deviation;
  }
  return inputs;
}

}  // namespace detail

/// Simulates a random vibration test that lasts for the response's duration. The structure starts in its
/// stationary state, as it is once the shaker has reached full level. Throws InvalidArgument for bad options,
/// if the load is not steady, or if it is translated to a marginal that is not Gaussian.
///
///     const ShakerTest test = shaker_test(box);
///     std::cout << test.responses[0].three_sigma() << ' ' << test.peaks.quantities[0].most_probable.value;
template <ResponseModel R>
ShakerTest shaker_test(const R& response, const ShakerOptions& options = {}) {
  constexpr std::string_view name = "shaker_test";
  MaximumOptions of_peaks{options.fractiles, options.tolerance, false, options.sampling};
  of_peaks.sampling.barrier = Barrier::two_sided;
  detail::check_options(name, of_peaks);
  AnyResponse whole = response;
  detail::check(whole.variables() > 0 && is_steady(whole.excitation()), name,
                "the load must be random and steady: give it a spectrum and no envelope");
  for (const Action& action : whole.actions())
    detail::check(!action.translation, name,
                  "the load must be Gaussian, since a marginal changes its spectrum");
  if (Stepping stepping = whole.stepping(); stepping.start == Start::automatic && !stepping.numerics) {
    stepping.start = Start::stationary;
    whole = whole.with_stepping(stepping);
  }
  const detail::StormPieces pieces = detail::pieces_of({1, whole});
  ShakerTest test{.peaks = detail::MaximumAnalysis(pieces, of_peaks).run()};

  const auto [bottom, top] = detail::tabulated_band(whole.excitation());
  const AnyResponse model = detail::over_whole_band(pieces, top);
  const MonteCarloResult sampled = detail::pooled_statistics(model, options.sampling, true);
  const double spacing = sampled.quantities.front().frequencies[1];
  const double highest = top > 0                       ? top
                         : sampled.numerics.cutoff > 0 ? sampled.numerics.cutoff
                                                       : model.time().nyquist() / 4;
  const auto bands = detail::logarithmic_bands(spacing, bottom, std::min(highest, model.time().nyquist()));
  test.frequencies.resize(std::ssize(bands));
  for (Index k = 0; k < std::ssize(bands); ++k)
    test.frequencies[k] = spacing * static_cast<double>(bands[k].first + bands[k].second) / (4 * detail::pi);
  test.inputs = detail::shaker_inputs(model.excitation(), test.frequencies);
  // The moments need no step as short as the spectra do, and so can have more samples.
  const MonteCarloResult pooled = detail::pooled_statistics(pieces.model.response, options.sampling, false);
  for (const QuantityStatistics& one : pooled.quantities) {
    const Vector& spectrum = sampled.quantities[test.responses.size()].spectrum;
    detail::check(one.stationary.has_value(), name, "too few histories were completed to give an RMS");
    const StationaryMoments& moments = *one.stationary;
    ShakerResponse& found = test.responses.emplace_back(
        ShakerResponse{0, moments.deviation, moments.kurtosis.value, test.frequencies});
    const double reach =
        std::hypot(found.rms.interval[1] - found.rms.value, test.peaks.numerics.error * found.rms.value);
    found.rms.interval = {found.rms.value - reach, found.rms.value + reach};
    // A mean that may be chance would only blur the 3-sigma level.
    if (moments.mean.interval[0] * moments.mean.interval[1] > 0) found.mean = moments.mean.value;
    for (Index k = 0; k < std::ssize(bands); ++k)
      found.density[k] =
          4 * detail::pi * spectrum.segment(bands[k].first, bands[k].second - bands[k].first + 1).mean();
    if (moments.settled || test.peaks.status == SamplingStatus::unreliable) continue;
    test.peaks.status = SamplingStatus::unreliable;
    test.peaks.notes.emplace_back(
        "The response is not stationary: its RMS differs between the two halves of the test.");
  }
  return test;
}

}  // namespace telm
