// The event that a random structure passes a threshold x at one instant, as a limit state
// g = sgn(x) (x - X) in the normals of its parameters and of its excitation together.
#pragma once

#include <utility>

#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/parameter_sensitivity.hpp"
#include "telm/uncertain/random_response.hpp"

namespace telm {
namespace detail {

/// dX/du of the parameters' normals, in which no step can leave a distribution's range.
template <ResponseModel R>
Vector parameter_slopes(const RandomResponse<R>& random, ConstVectorRef u, const Probe& probe) {
  const Vector normals = u.head(random.parameters().size());
  const Vector load = u.tail(random.median().variables());
  const auto response_at = [&](const Vector& moved) {
    return random.at(random.parameters().from_normal(moved));
  };
  Vector slopes(normals.size());
  if constexpr (StructuredResponse<R>) {
    const Vector scales = Vector::Constant(normals.size(), 10);  // For steps of 1e-5.
    slopes = parameter_sensitivity(response_at, normals, load, probe.quantity, scales).row(probe.point);
  } else {
    central_differences(
        [&](const Vector& moved) { return Evaluator<R>(response_at(moved)).value(load, probe); }, normals,
        slopes);
  }
  return slopes;
}

}  // namespace detail

/// The gradient is by the adjoint for the excitation, and by DDM for the parameters. An AnyResponse hides the
/// laws that DDM needs, so there each parameter takes a central difference of two histories.
template <ResponseModel R>
class RandomLimitState {
 public:
  RandomLimitState(RandomResponse<R> random, double threshold, const Probe& probe = {})
      : probe_(detail::resolve_probe(random.median(), probe)),
        threshold_(detail::check_finite("RandomLimitState", "threshold", threshold)),
        random_(std::move(random)) {}

  [[nodiscard]] double threshold() const { return threshold_; }
  [[nodiscard]] const Probe& probe() const { return probe_; }
  [[nodiscard]] Index dimension() const { return random_.variables(); }

  [[nodiscard]] double value(ConstVectorRef u) const {
    Evaluator<R> given(random_.at(random_.parameters_at(u)));
    return detail::side_of(threshold_) *
           (threshold_ - given.value(u.tail(random_.median().variables()), probe_));
  }

  double value_and_gradient(ConstVectorRef u, VectorRef gradient) const {
    detail::check_size("RandomLimitState", "gradient", gradient.size(), dimension());
    Evaluator<R> given(random_.at(random_.parameters_at(u)));
    const Index count = random_.median().variables();
    gradient.head(u.size() - count) = detail::parameter_slopes(random_, u, probe_);
    const double x = count > 0 ? given.value_and_gradient(u.tail(count), gradient.tail(count), probe_)
                               : given.value(Vector(), probe_);
    gradient *= -detail::side_of(threshold_);
    return detail::side_of(threshold_) * (threshold_ - x);
  }

 private:
  Probe probe_;
  double threshold_;
  RandomResponse<R> random_;
};

}  // namespace telm
