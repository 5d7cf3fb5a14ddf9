// The probability that a random structure fails, sampled with a 95% interval by the same methods as that of a
// known one. The parameters' normals are shifted towards failure together with the excitation's.
#pragma once

#include <functional>
#include <vector>

#include "telm/sampling/probability.hpp"
#include "telm/sampling/random_monte_carlo.hpp"
#include "telm/tels/random_limit_state.hpp"

namespace telm {

/// Every structure under its load at half the time step.
template <ResponseModel R>
RandomResponse<AnyResponse> at_half_step(const RandomResponse<R>& random) {
  return {random.parameters(), [random](const Vector& theta) { return at_half_step(random.at(theta)); }};
}

namespace detail {

/// An excitation after a constant component for each parameter's normal. First passage moves a way to fail
/// through time by moving its load, and the parameters then stay as they are.
struct LoadAndParameters {
  Index parameters;
  AnyExcitation load;

  [[nodiscard]] const TimeGrid& time() const { return load.time(); }
  [[nodiscard]] Index variables() const { return parameters + load.variables(); }
  [[nodiscard]] Index components() const { return parameters + load.components(); }

  void apply(ConstVectorRef u, MatrixRef f) const {
    for (Index j = 0; j < parameters; ++j) f.col(j).setConstant(u[j]);
    load.apply(u.tail(load.variables()), f.rightCols(load.components()));
  }

  void apply_transpose(ConstMatrixRef f, VectorRef u) const {
    for (Index j = 0; j < parameters; ++j) u[j] = f.col(j).sum();
    load.apply_transpose(f.rightCols(load.components()), u.tail(load.variables()));
  }
};

template <ResponseModel R>
double random_gradient(const RandomResponse<R>& random, const Probe& probe, const Vector& u, bool in_load,
                       Vector& gradient) {
  const Index count = random.parameters().size();
  Vector by_normals(u.size() - count);
  Evaluator<R> evaluator(sampled_structure(random, u));
  const double x = evaluator.value_and_gradient(u.tail(by_normals.size()), by_normals, probe);
  const Vector slopes = parameter_slopes(random, u, probe);
  if (!in_load) {
    gradient.resize(u.size());
    gradient << slopes, by_normals;
    return x;
  }
  // The mixture's loads are the median excitation's, which a parameter may have scaled.
  const Matrix& by_load = evaluator.load_gradient();
  const double length = by_normals.norm();
  random.median().excitation().apply_transpose(by_load, by_normals);
  const double factor = by_normals.norm() > 0 ? length / by_normals.norm() : 0;
  gradient = Vector::Zero(count * by_load.rows() + by_load.size());
  for (Index j = 0; j < count; ++j) gradient[j * by_load.rows() + probe.point] = slopes[j];
  gradient.tail(by_load.size()) = factor * Eigen::Map<const Vector>(by_load.data(), by_load.size());
  return x;
}

template <ResponseModel R>
SampledResponse sampled(const RandomResponse<R>& random) {
  const Index count = random.parameters().size();
  const LoadMap of_variables(random.variables());
  return {ResponseFamily(random),
          histories_of(random),
          [random] { return source_of(at_half_step(random)); },
          [random]() -> Gradients { return std::bind_front(random_gradient<R>, random); },
          1 + 2 * count,
          Sensitivities{.map = of_variables}.few_variables()
              ? of_variables
              : LoadMap(AnyExcitation(LoadAndParameters{count, random.median().excitation()}))};
}

}  // namespace detail

/// The probability of being outside the safe interval at one time point, by default the last.
template <ResponseModel R>
SampledProbability exceedance(const RandomResponse<R>& random, const SafeInterval& safe,
                              const SamplingOptions& options = {}, Index point = last_point) {
  const Index at = detail::resolve_probe(random.median(), {.point = point}).point;
  return detail::sample_levels("exceedance", detail::sampled(random), {{safe}, at, at}, options).front();
}

template <ResponseModel R>
SampledProbability exceedance(const RandomResponse<R>& random, double threshold,
                              const SamplingOptions& options = {}, Index point = last_point) {
  return exceedance(random, safe_interval(threshold, options.barrier), options, point);
}

/// The probability of being outside the safe interval at any time point.
template <ResponseModel R>
SampledProbability first_passage(const RandomResponse<R>& random, const SafeInterval& safe,
                                 const SamplingOptions& options = {}) {
  return detail::sample_levels("first_passage", detail::sampled(random), {{safe}, 0, random.time().steps()},
                               options)
      .front();
}

template <ResponseModel R>
SampledProbability first_passage(const RandomResponse<R>& random, double threshold,
                                 const SamplingOptions& options = {}) {
  return first_passage(random, safe_interval(threshold, options.barrier), options);
}

template <ResponseModel R>
std::vector<SampledProbability> first_passage_tail(const RandomResponse<R>& random,
                                                   const VectorInput& thresholds,
                                                   const SamplingOptions& options = {}) {
  return detail::sample_tail("first_passage_tail", detail::sampled(random), thresholds.values, options);
}

}  // namespace telm
