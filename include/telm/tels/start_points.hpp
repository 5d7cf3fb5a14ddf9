// Where the search for a response's design point may start. random_start is in reliability/form.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/dynamics/evaluator.hpp"

namespace telm {
namespace detail {

/// The response linearised at u = 0.
struct LinearResponse {
  double value;
  Vector gradient;

  [[nodiscard]] Vector design_point(double threshold) const {
    const double slope = gradient.squaredNorm();
    return (slope > 0 ? (threshold - value) / slope : 0) * gradient;
  }
};

template <ResponseModel R>
LinearResponse linearise_at_origin(Evaluator<R>& evaluator, const Probe& probe) {
  LinearResponse linear{0, Vector(evaluator.response().variables())};
  linear.value = evaluator.value_and_gradient(Vector::Zero(linear.gradient.size()), linear.gradient, probe);
  return linear;
}

/// The displacements at the probe's instant as a linear function of the threshold.
struct ReleaseShape {
  Vector rest;
  Vector per_threshold;
  double origin_value;
};

/// The shape in which the linear system's design point ends. It takes two time histories.
template <ResponseModel R>
ReleaseShape release_shape(const R& response, const LinearResponse& linear, Index point) {
  const double nudge = 1e-3 * linear.gradient.norm();
  const Vector rest = response.motion(Vector::Zero(response.variables())).displacement.row(point);
  const Vector moved = response.motion(linear.design_point(linear.value + nudge)).displacement.row(point);
  return {rest, (moved - rest) / std::max(nudge, tiny), linear.value};
}

/// The power that the elements take at each point by the viscous part of their force, R(v) - R(0).
inline Vector viscous_power(const std::vector<ElementOutline>& outlines, const Motion& motion) {
  const Index points = motion.velocity.rows();
  Vector power = Vector::Zero(points);
  Vector moving(points);
  Vector held(points);
  for (Index e = 0, first_internal = 0; e < std::ssize(outlines); ++e) {
    const ElementOutline& outline = outlines[e];
    const Index count = static_cast<Index>(outline.internal_variables);
    Matrix states = Matrix::Zero(points, 2 + count);
    std::copy_n(&motion.deformation(0, e), points, states.data());
    std::copy_n(motion.internal.data() + first_internal * points, count * points, states.data() + 2 * points);
    first_internal += count;
    outline.law.evaluate(states, 0, held.data());
    for (const Weight& weight : outline.deformation) {
      for (Index i = 0; i < points; ++i) states(i, 1) += weight.value * motion.velocity(i, weight.index);
    }
    outline.law.evaluate(states, 0, moving.data());
    for (Index i = 0; i < points; ++i) power[i] += (moving[i] - held[i]) * states(i, 1);
  }
  return power;
}

/// Run backwards, a free vibration needs a load that does twice the work that its damping took. Of those
/// loads, the most likely is along S' P' v. For one elastic degree of freedom under white noise it is 2 c v.
template <ResponseModel R>
Vector mirror_image(const R& response, const ReleaseShape& shape, double threshold, Index point) {
  const ModelOutline& structure = structure_of("mirror_image_start", response);
  const Equation& equation = structure.equation;
  const double step = response.time().step();
  const Vector release = shape.rest + (threshold - shape.origin_value) * shape.per_threshold;
  const Matrix still = Matrix::Zero(point + 1, equation.load.cols());
  const Motion motion = ResponseAccess::dynamics(response).single()->motion(still, release, false);
  const Matrix& velocity = motion.velocity;
  const Vector viscous = viscous_power(structure.elements, motion);
  Matrix work = Matrix::Zero(response.time().points(), still.cols());
  double damped = 0;
  double energy = 0;
  for (Index i = 0; i <= point; ++i) {
    double kinetic = 0;
    for (const auto& [j, k, mass] : equation.mass) kinetic += velocity(i, j) * mass * velocity(i, k) / 2;
    for (const auto& [j, k, c] : equation.damping) damped += velocity(i, j) * c * velocity(i, k) * step;
    damped += viscous[i] * step;
    energy = std::max(energy, kinetic + damped);
    for (Index j = 0; j < equation.dofs; ++j) {
      for (Index c = 0; c < work.cols(); ++c)
        work(point - i, c) -= step * equation.load(j, c) * velocity(i, j);
    }
  }
  LinearResponse work_done{0, Vector(response.variables())};
  response.excitation().apply_transpose(work, work_done.gradient);
  return work_done.design_point(2 * energy);
}

}  // namespace detail

/// The design point of the structure linearised about its motion at u = 0.
template <ResponseModel R>
Vector linear_start(const R& response, double threshold, const Probe& probe = {}) {
  Evaluator<R> evaluator(response);
  return detail::linearise_at_origin(evaluator, probe)
      .design_point(detail::check_finite("linear_start", "threshold", threshold));
}

/// Koo, Der Kiureghian and Fujimura's start: the free vibration from the threshold, reversed in time.
template <ResponseModel R>
Vector mirror_image_start(const R& response, double threshold, const Probe& probe = {}) {
  detail::check_finite("mirror_image_start", "threshold", threshold);
  Evaluator<R> evaluator(response);
  const Index point = detail::resolve_probe(response, probe).point;
  const detail::LinearResponse linear = detail::linearise_at_origin(evaluator, probe);
  return detail::mirror_image(response, detail::release_shape(response, linear, point), threshold, point);
}

/// The u at this distance whose load is most like sin(omega (t_n - t)), up to the probe's instant t_n. A
/// negative distance reverses the load.
template <ResponseModel R>
Vector sinusoid_start(const R& response, double omega, double distance, const Probe& probe = {}) {
  detail::check_positive("sinusoid_start", "omega", omega);
  detail::check_finite("sinusoid_start", "distance", distance);
  const Index point = detail::resolve_probe(response, probe).point;
  Matrix load = Matrix::Zero(response.time().points(), response.excitation().components());
  for (Index i = 0; i <= point; ++i) load.row(i).setConstant(std::sin(omega * response.time().at(point - i)));
  Vector u(response.variables());
  response.excitation().apply_transpose(load, u);
  return distance / std::max(u.norm(), detail::tiny) * u;
}

}  // namespace telm
