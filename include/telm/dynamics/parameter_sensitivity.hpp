// DDM with respect to the parameters of a structure or its excitation. The linearised step is exact. What
// drives it, the change of each step's equations at a fixed state, is a central difference between the
// responses built at two nearby parameter values; so any parameter of any law serves, with no derivative
// written, to about 1e-9.
#pragma once

#include <cmath>
#include <type_traits>

#include "telm/dynamics/response.hpp"

namespace telm {

/// A function from a vector of parameters to a Response.
template <class F>
concept ResponseFamily = StructuredResponse<std::invoke_result_t<const F&, const Vector&>>;

namespace detail {

/// The equations of one model, evaluated along the motion of another.
template <Oscillator S>
class StepDefects {
 public:
  StepDefects(const Model<S>& model, const Output& output, Matrix load, const Motion& motion,
              const Matrix& relative)
      : model_(model), output_(output), load_(std::move(load)), motion_(motion), relative_(relative) {
    for (const ElementOutline& outline : model.outline().elements) {
      patterns_.push_back(model.equation().force_pattern(outline.deformation));
    }
  }

  /// The out-of-balance load, R1 and z1 of the step to this point.
  const StepSource& at(Index point) {
    const Equation& equation = model_.equation();
    source_.force.resize(motion_.force.cols());
    source_.internal.resize(motion_.internal.cols());
    source_.load = equation.static_load;
    start_ = motion_.internal.row(point - 1).transpose();
    for (const LoadReading& reading : model_.discrete().readings)
      start_.data()[reading.internal] = load_(point, reading.component);
    model_.for_each_law([&]<Law L>(const L& law, std::size_t e) {
      const Weights& b = model_.outline().elements[e].deformation;
      const typename Model<S>::Link& link = model_.discrete().links[e];
      LawTangent<L> tangent(law, link.rule,
                            {weigh(b, motion_.displacement, point - 1), weigh(b, motion_.velocity, point - 1),
                             weigh(b, motion_.velocity, point), model_.discrete().step},
                            model_.template internal_of<L>(start_, e));
      if (!tangent.solve()) throw StepFailure("parameter_sensitivity: an element's step did not converge");
      source_.force.data()[e] = tangent.force().value;
      for (std::size_t i = 0; i < link.internal_variables; ++i) {
        source_.internal.data()[link.first_internal + i] = tangent.internal()[i].value;
      }
      add_scaled(patterns_[e], -source_.force.data()[e], source_.load);
    });
    for (const auto& [i, j, value] : equation.mass) source_.load[i] -= value * relative_(point, j);
    for (const auto& [i, j, value] : equation.damping) source_.load[i] -= value * motion_.velocity(point, j);
    for (const auto& [i, j, value] : equation.stiffness)
      source_.load[i] -= value * motion_.displacement(point, j);
    for (Index c = 0; c < load_.cols(); ++c) source_.load += load_(point, c) * equation.load.col(c);
    return source_;
  }

  [[nodiscard]] double observe(Index point) const {
    const Quantity& q = output_.quantity;
    double sum =
        weigh(q.displacement, motion_.displacement, point) + weigh(q.velocity, motion_.velocity, point) +
        weigh(q.absolute_acceleration, relative_, point) + weigh(q.element_force, motion_.force, point);
    for (Index c = 0; c < load_.cols(); ++c) sum += output_.feedthrough[c] * load_(point, c);
    return sum;
  }

  /// With the acceleration that the first instant's load causes.
  [[nodiscard]] InitialState initial() const {
    StepState<typename Model<S>::Algebra, double> state(model_.discrete());
    for (Index c = 0; c < load_.cols(); ++c) state.load[c] = load_(0, c);
    state.start(model_.initial());
    InitialState result = model_.initial();
    std::copy(state.acceleration.begin(), state.acceleration.end(), result.acceleration.data());
    return result;
  }

 private:
  static double weigh(const Weights& weights, const Matrix& history, Index point) {
    double sum = 0;
    for (const Weight& weight : weights) sum += weight.value * history(point, weight.index);
    return sum;
  }

  const Model<S>& model_;
  const Output& output_;
  Matrix load_;
  const Motion& motion_;
  const Matrix& relative_;  ///< The acceleration relative to the ground.
  std::vector<Weights> patterns_;
  Vector start_;
  StepSource source_;
};

/// The change of the output's history between two nearby models, to first order.
template <Oscillator S>
Vector history_change(Tape<typename Model<S>::Algebra>& tape, const Output& output, StepDefects<S>& below,
                      StepDefects<S>& above, Index points) {
  const InitialState low = below.initial();
  const InitialState high = above.initial();
  tape.change().start({high.displacement - low.displacement, high.velocity - low.velocity,
                       high.acceleration - low.acceleration, high.force - low.force,
                       high.internal - low.internal});
  Vector change(points);
  StepSource source;
  for (Index i = 0; i < points; ++i) {
    if (i > 0) {
      const StepSource& lower = below.at(i);
      const StepSource& upper = above.at(i);
      source.load = upper.load - lower.load;
      source.force = upper.force - lower.force;
      source.internal = upper.internal - lower.internal;
      tape.advance(i, &source);
    }
    change[i] =
        tape.change().observe(output.quantity, output.feedthrough) + above.observe(i) - below.observe(i);
  }
  return change;
}

template <StructuredResponse R>
void check_same_shape(const R& a, const R& b) {
  const auto shape = [](const R& response) {
    return std::array<Index, 5>{structure_of({}, response).equation.dofs,
                                std::ssize(structure_of({}, response).elements),
                                ResponseAccess::dynamics(response).model->initial().internal.size(),
                                std::ssize(response.quantities()), response.variables()};
  };
  check(shape(a) == shape(b) && a.time() == b.time(), "parameter_sensitivity",
        "the parameters must not change the response's sizes or its time grid");
}

}  // namespace detail

/// dX(t, u)/d(parameters), with a row for each time point and a column for each parameter. `scales` gives
/// each parameter's typical size; by default that is its value, or 1 for a value of 0.
template <ResponseFamily F>
Matrix parameter_sensitivity(const F& make_response, const Vector& parameters, ConstVectorRef u,
                             Index quantity = 0, const Vector& scales = {}) {
  using R = std::invoke_result_t<const F&, const Vector&>;
  using Access = detail::ResponseAccess;
  constexpr std::string_view name = "parameter_sensitivity";
  detail::check_all_finite(name, "parameters", parameters);
  detail::check_all_finite(name, "u", u);
  if (scales.size() > 0) detail::check_size(name, "scales", scales.size(), parameters.size());
  const R nominal = make_response(parameters);
  detail::check_index(name, "quantity", quantity, std::ssize(nominal.quantities()));
  typename R::DynamicsType::Single integrator = Access::dynamics(nominal).single();
  const Matrix load = load_history(nominal.excitation(), u);
  const Motion motion = integrator->motion(load, {}, true);
  const Matrix relative =
      motion.absolute_acceleration -
      load.lazyProduct(detail::structure_of("parameter_sensitivity", nominal).equation.ground.transpose());
  const auto defects = [&](const R& response) {
    detail::check_same_shape(nominal, response);
    return detail::StepDefects(*Access::dynamics(response).model, Access::outputs(response)[quantity],
                               load_history(response.excitation(), u), motion, relative);
  };
  Matrix sensitivity(load.rows(), parameters.size());
  for (Index j = 0; j < parameters.size(); ++j) {
    const double own = parameters[j] != 0 ? std::abs(parameters[j]) : 1;
    const double step = 1e-6 * (scales.size() > 0 ? detail::check_positive(name, "a scale", scales[j]) : own);
    double span = 0;
    const auto moved = [&](double by) {
      try {
        R response = make_response(Vector(parameters + by * Vector::Unit(parameters.size(), j)));
        span += step;
        return response;
      } catch (const InvalidArgument&) {  // At the edge of its range a parameter moves one way only.
        return R(nominal);
      }
    };
    const R lower = moved(-step);
    const R upper = moved(step);
    detail::check(span > 0, name, "a parameter cannot be varied in either direction");
    auto below = defects(lower);
    auto above = defects(upper);
    sensitivity.col(j) = detail::history_change(integrator->tape(), Access::outputs(nominal)[quantity], below,
                                                above, load.rows()) /
                         span;
  }
  return sensitivity;
}

}  // namespace telm
