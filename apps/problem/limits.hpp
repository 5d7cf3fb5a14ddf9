// The largest problem that is accepted. Each limit is far above real use, and is checked before any work.
#pragma once

#include <cstddef>

namespace analyze::limits {

inline constexpr std::size_t file_bytes = std::size_t{64} << 20;
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t values = 5'000'000;
inline constexpr std::size_t text_bytes = 10'000;

inline constexpr std::ptrdiff_t steps = 4'000'000;
/// A step is refined to no more steps than this, or to twice those that were given.
inline constexpr std::ptrdiff_t refined_steps = 1'000'000;
inline constexpr std::ptrdiff_t dofs = 10'000;
inline constexpr std::ptrdiff_t elements = 50'000;
/// Time points times (degrees of freedom + elements + components + responses): what a gradient stores.
inline constexpr std::ptrdiff_t history_values = 100'000'000;
/// Time points times (responses + components), where probabilities are sampled. A thread holds 32 such
/// histories.
inline constexpr std::ptrdiff_t sampled_values = 8'000'000;
/// Time points times the responses, or times the thresholds, where an analysis keeps a curve for each.
inline constexpr std::ptrdiff_t kept_values = 12'000'000;
/// Time points times responses times representative points, which density evolution holds.
inline constexpr std::ptrdiff_t density_values = 250'000'000;
/// States times (harmonics + time points) of each entry of the excitation.
inline constexpr std::ptrdiff_t state_values = 16'000'000;
/// Harmonics times components squared, under a coherence.
inline constexpr std::ptrdiff_t coherence_values = 50'000'000;
inline constexpr std::ptrdiff_t components = 100;
inline constexpr std::ptrdiff_t harmonics = 500'000;
inline constexpr std::ptrdiff_t responses = 1'000;
inline constexpr std::ptrdiff_t channels = 10'000;
inline constexpr std::ptrdiff_t coefficients = 100;  ///< Of a polynomial, and the order of a filter.
inline constexpr std::ptrdiff_t thresholds = 1'000;
inline constexpr std::ptrdiff_t random_variables = 100;
inline constexpr std::ptrdiff_t field_points = 2'000;  ///< Their covariance is dense.
inline constexpr std::ptrdiff_t reduced_dofs = 500;
inline constexpr std::ptrdiff_t design_parameters = 500;  ///< Of the sensitivity analysis.
inline constexpr std::ptrdiff_t samples = 1'000'000'000'000;
inline constexpr std::ptrdiff_t sorm_variables = 500'000;  ///< It holds a hundred vectors of them.
inline constexpr std::ptrdiff_t dense_dofs = 500;  ///< Of linear theory, linearization and modal damping.
inline constexpr std::ptrdiff_t iterations = 1'000'000;
inline constexpr std::ptrdiff_t density_points = 1'000'000;
inline constexpr std::ptrdiff_t states = 2'000;
inline constexpr std::ptrdiff_t motions = 1'000;
inline constexpr std::ptrdiff_t records = 2'000;               ///< In a suite.
inline constexpr std::ptrdiff_t recorded_values = 40'000'000;  ///< In one component of a suite.
inline constexpr std::ptrdiff_t stripes = 50;
inline constexpr std::ptrdiff_t stripe_motions = 20'000;
inline constexpr std::ptrdiff_t written_values = 20'000'000;  ///< In the files of the motions together.
inline constexpr int threads = 1'024;

}  // namespace analyze::limits
