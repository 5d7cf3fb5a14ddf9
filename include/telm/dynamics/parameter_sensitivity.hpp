// The derivatives of a response history with respect to parameters of the structure or the excitation, by the
// direct differentiation method (DDM).
//
// DDM solves the linearised equations of each time step, which are exact here. Their right-hand side is the
// derivative of the step's equations with respect to the parameter at a fixed motion. We take that as a
// central difference between the models built at two nearby parameter values. Any parameter of any law can
// therefore be used with no derivative written by hand, to a relative accuracy of about 1e-9.
#pragma once

#include <cmath>
#include <type_traits>

#include "telm/dynamics/response.hpp"

namespace telm {

/// A function that takes a Vector of parameters and returns a Response. An AnyResponse will not do, since it
/// hides the laws.
template <class F>
concept ParametrisedResponse = StructuredResponse<std::invoke_result_t<const F&, const Vector&>>;

namespace detail {

/// Evaluates the step equations of a model with a changed parameter along the motion of the nominal model.
/// That motion does not quite satisfy them, and what is left over is called the defect.
template <Oscillator S>
class StepDefects {
 public:
  StepDefects(const Model<S>& model, const Output& output, Matrix load, const Motion& motion,
              const Matrix& relative)
      : model_(model),
        output_(output),
        load_(model.equation().translated(std::move(load))),
        motion_(motion),
        relative_(relative) {
    for (const ElementOutline& outline : model.outline().elements) {
      patterns_.push_back(model.equation().force_pattern(outline.deformation));
    }
  }

  /// Returns the out-of-balance load of the step that ends at `point`, and the forces and internal variables
  /// that this model's laws give at its end.
  const StepSource& at(Index point) {
    const Equation& equation = model_.equation();
    Vector start = motion_.internal.row(point - 1).transpose();
    for (const LoadReading& reading : model_.discrete().readings)
      start.data()[reading.internal] = load_(point, reading.component);
    const auto leg = [&](const Weights& b) {
      return Leg<double>{weigh(b, motion_.displacement, point - 1), weigh(b, motion_.velocity, point - 1),
                         weigh(b, motion_.velocity, point), model_.discrete().step};
    };
    Pushed end{Vector(motion_.force.cols()), {}, start};
    model_.for_each_law(
        [&]<Law L>(const L& law, std::size_t e) { model_.move(law, e, leg, start, false, end); });
    if (!end.force.allFinite())
      throw StepFailure("parameter_sensitivity: an element's step did not converge");
    source_ = {equation.static_load, std::move(end.force), std::move(end.internal)};
    for (Index e = 0; e < source_.force.size(); ++e)
      add_scaled(patterns_[e], -source_.force[e], source_.load);
    for (const auto& [i, j, value] : equation.mass) source_.load[i] -= value * relative_(point, j);
    for (const auto& [i, j, value] : equation.damping) source_.load[i] -= value * motion_.velocity(point, j);
    for (const auto& [i, j, value] : equation.stiffness)
      source_.load[i] -= value * motion_.displacement(point, j);
    for (Index c = 0; c < load_.cols(); ++c) source_.load += load_(point, c) * equation.load.col(c);
    return source_;
  }

  [[nodiscard]] const Output& output() const { return output_; }

  /// Returns the value of one of this model's signals at a point of the nominal motion.
  [[nodiscard]] double observe(const Signal& signal, Index point) const {
    const Quantity& q = signal.quantity;
    double sum =
        weigh(q.displacement, motion_.displacement, point) + weigh(q.velocity, motion_.velocity, point) +
        weigh(q.absolute_acceleration, relative_, point) + weigh(q.element_force, motion_.force, point) +
        weigh(signal.internal, motion_.internal, point);
    for (Index c = 0; c < load_.cols(); ++c) sum += signal.feedthrough[c] * load_(point, c);
    return sum;
  }

  /// Returns this model's initial state, including the acceleration that the load at time 0 causes.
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
  StepSource source_;
};

/// Lists an output's signals: its linear part, and then the two inputs of each gauge.
inline std::vector<Signal> signals_of(const Output& output) {
  std::vector<Signal> signals{output.linear};
  for (const Gauge& gauge : output.gauges)
    signals.insert(signals.end(), gauge.inputs.begin(), gauge.inputs.end());
  return signals;
}

/// Returns the first-order change of the output's history from the model `below` to the model `above`. `tape`
/// holds the linearised steps of the nominal model.
template <Oscillator S>
Vector history_change(Tape<typename Model<S>::Algebra>& tape, const Output& output, StepDefects<S>& below,
                      StepDefects<S>& above, Index points) {
  const InitialState low = below.initial();
  const InitialState high = above.initial();
  tape.change().start({high.displacement - low.displacement, high.velocity - low.velocity,
                       high.acceleration - low.acceleration, high.force - low.force,
                       high.internal - low.internal});
  const std::vector<Signal> signals = signals_of(output);
  const std::vector<Signal> of_below = signals_of(below.output());
  const std::vector<Signal> of_above = signals_of(above.output());
  Matrix in_below(points, std::ssize(signals));
  Matrix in_above(points, std::ssize(signals));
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
    for (Index k = 0; k < std::ssize(signals); ++k) {
      const double half = tape.change().observe(signals[k]) / 2;
      in_below(i, k) = below.observe(of_below[k], i) - half;
      in_above(i, k) = above.observe(of_above[k], i) + half;
    }
  }
  Vector change = in_above.col(0) - in_below.col(0);
  for (Index g = 0; g < std::ssize(output.gauges); ++g) {
    change += above.output().gauges[g].along(in_above.middleCols(1 + 2 * g, 2)) -
              below.output().gauges[g].along(in_below.middleCols(1 + 2 * g, 2));
  }
  return change;
}

template <StructuredResponse R>
void check_same_shape(const R& a, const R& b) {
  const auto shape = [](const R& response) {
    return std::array<Index, 6>{static_cast<Index>(count_gauges(ResponseAccess::outputs(response))),
                                structure_of({}, response).equation.dofs,
                                std::ssize(structure_of({}, response).elements),
                                ResponseAccess::dynamics(response).model->initial().internal.size(),
                                std::ssize(response.quantities()),
                                response.variables()};
  };
  check(shape(a) == shape(b) && a.time() == b.time(), "parameter_sensitivity",
        "the parameters must not change the response's sizes or its time grid");
  check(std::ranges::equal(structure_of({}, a).equation.memory, structure_of({}, b).equation.memory,
                           [](const MemoryTerm& one, const MemoryTerm& other) {
                             return one.omega == other.omega && one.zeta == other.zeta &&
                                    std::ranges::equal(one.on, other.on, {}, &Weight::value, &Weight::value);
                           }),
        "parameter_sensitivity", "the parameters must not change the structure's memory");
}

}  // namespace detail

/// Returns the derivatives of one quantity's history with respect to `parameters`, under the standard normals
/// `u`. The result has a row for each time point and a column for each parameter.
///
/// `make_response` builds the response from the parameters. `scales` gives each parameter's typical size,
/// which sets the step of the differences. The default is its absolute value, or 1 if that is 0.
///
/// Throws InvalidArgument if a parameter changes the response's sizes or time grid, or can be varied in
/// neither direction. Throws StepFailure if the history runs away.
///
///     const auto make = [&](const Vector& p) {
///       return Response(oscillator({.mass = 1, .stiffness = p[0]}), shaking, displacement(0));
///     };
///     const Matrix slopes = parameter_sensitivity(make, Vector::Constant(1, 40.0), u);
template <ParametrisedResponse F>
Matrix parameter_sensitivity(const F& make_response, const Vector& parameters, ConstVectorRef u,
                             Index quantity = 0, const Vector& scales = {}) {
  using R = std::invoke_result_t<const F&, const Vector&>;
  using Access = detail::ResponseAccess;
  constexpr std::string_view name = "parameter_sensitivity";
  // A central difference with this step loses about 1e-10 to rounding, and less to truncation.
  constexpr double relative_step = 1e-6;
  detail::check_all_finite(name, "parameters", parameters);
  detail::check_all_finite(name, "u", u);
  if (scales.size() > 0) detail::check_size(name, "scales", scales.size(), parameters.size());
  const R nominal = make_response(parameters);
  detail::check_index(name, "quantity", quantity, std::ssize(nominal.quantities()));
  const auto& model = Access::dynamics(nominal).model;
  detail::Integrator integrator(model, detail::discretisation_of(model));
  const Matrix load = load_history(nominal.excitation(), u);
  const Motion motion = integrator.motion(load, {}, true);
  const detail::Equation& equation = detail::structure_of(name, nominal).equation;
  const Matrix relative =
      motion.absolute_acceleration - equation.translated(load).lazyProduct(equation.ground.transpose());
  const auto defects = [&](const R& response) {
    detail::check_same_shape(nominal, response);
    return detail::StepDefects(*Access::dynamics(response).model, Access::outputs(response)[quantity],
                               load_history(response.excitation(), u), motion, relative);
  };
  Matrix sensitivity(load.rows(), parameters.size());
  for (Index j = 0; j < parameters.size(); ++j) {
    const double own = parameters[j] != 0 ? std::abs(parameters[j]) : 1;
    const double step =
        relative_step * (scales.size() > 0 ? detail::check_positive(name, "a scale", scales[j]) : own);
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
    sensitivity.col(j) = detail::history_change(integrator.tape(), Access::outputs(nominal)[quantity], below,
                                                above, load.rows()) /
                         span;
  }
  return sensitivity;
}

}  // namespace telm
