// Reduces a response of one degree of freedom to x'' + f(x, x') = W. Here x is the response quantity, f is
// the force per unit mass less any static load, and W is white noise of two-sided level S.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "telm/linearization/assumptions.hpp"

namespace telm::detail {

class UnitOscillator {
 public:
  /// Whether a method needs stationary noise, or follows it over time and so takes an envelope.
  enum class Noise { stationary, modulated };

  /// Throws if the response is not of that form. `function` names the caller in messages.
  template <ResponseModel R>
  UnitOscillator(std::string_view function, const R& response, Noise taken = Noise::stationary)
      : function_(function),
        advice_(taken == Noise::stationary ? "; use equivalent_linearization" : "; use sampling") {
    const ModelOutline& structure = structure_of(function, response);
    const Equation& equation = structure.equation;
    check_classical_model(function, structure, response.quantities());
    check(equation.dofs == 1 && equation.supports.empty(), function,
          "the structure must have one free degree of freedom" + advice_);
    const std::optional<MarkovModel> noise = markov_model(response.excitation());
    const bool is_white = noise && noise->a.rows() == 0;
    if (taken == Noise::stationary) {
      check(is_white && !noise->envelope, function,
            "the excitation must be stationary white noise" + advice_);
    } else {
      check(is_white, function, "the excitation must be white noise, with no filter or cut-off" + advice_);
      check(is_constant(mean_load(response.excitation())), function,
            "the mean load must not vary in time" + advice_);
    }
    read_structure(equation, structure.elements, response.quantities());
    read_load(equation, *noise, constant_mean_load(function, response.excitation()), response.time().step());
    initial_displacement_ = gain_ * structure.initial.displacement[0];
    initial_velocity_ = gain_ * structure.initial.velocity[0];
  }

  [[nodiscard]] std::string_view function() const { return function_; }
  [[nodiscard]] double mass() const { return mass_; }
  /// Returns pi S, the mean power that the noise puts in.
  [[nodiscard]] double power() const { return power_; }
  [[nodiscard]] bool has_envelope() const { return static_cast<bool>(envelope_); }
  /// Returns the power at a time, under the envelope.
  [[nodiscard]] double power_at(double time) const {
    return envelope_ ? power_under(envelope_(time)) : power_;
  }
  [[nodiscard]] double initial_displacement() const { return initial_displacement_; }
  [[nodiscard]] double initial_velocity() const { return initial_velocity_; }
  [[nodiscard]] double static_load() const { return static_load_; }
  /// Returns a speed far below any that matters: a small share of what the noise causes in one time step.
  [[nodiscard]] double small_speed() const { return small_speed_; }
  /// Returns the distance that small_speed() covers in one time step.
  [[nodiscard]] double small_distance() const { return small_distance_; }

  /// Returns f for each row (x, v) of `states`.
  [[nodiscard]] std::vector<double> forces(const Matrix& states) const {
    std::vector<double> total(states.rows());
    for (Index i = 0; i < states.rows(); ++i)
      total[i] = stiffness_ * states(i, 0) + damping_ * states(i, 1) - static_load_;
    std::vector<double> own(total.size());
    Matrix deformed(states.rows(), 2);
    for (const Part& part : parts_) {
      for (Index i = 0; i < states.size(); ++i) deformed(i) = part.deformation * states(i);
      part.law.evaluate(deformed, 0, own.data());
      for (Index i = 0; i < states.rows(); ++i) total[i] += part.share * own[i];
    }
    return total;
  }

  [[nodiscard]] double force(double x, double v = 0) const {
    Matrix state(1, 2);
    state(0, 0) = x;
    state(0, 1) = v;
    return forces(state)[0];
  }

 private:
  struct Part {
    ErasedLaw law;
    double deformation;  ///< The element's deformation for a unit of x.
    double share;        ///< The part of f for a unit of the element's force.
  };

  static double sum_of(const Weights& weights) { return dot(weights, Vector::Ones(1)); }

  void read_structure(const Equation& equation, const std::vector<ElementOutline>& outlines,
                      const std::vector<Quantity>& quantities) {
    const Quantity& quantity = quantities.front();
    gain_ = sum_of(quantity.displacement);
    check(quantities.size() == 1 && gain_ != 0 && quantity.velocity.empty() &&
              quantity.absolute_acceleration.empty() && quantity.element_force.empty(),
          function_, "the response must have one quantity, a displacement");
    mass_ = to_dense(equation.mass, 1)(0, 0);
    stiffness_ = to_dense(equation.stiffness, 1)(0, 0) / mass_;
    damping_ = to_dense(equation.damping, 1)(0, 0) / mass_;
    for (const ElementOutline& outline : outlines) {
      check(outline.internal_variables == 0, function_,
            "the force must depend on displacement and velocity alone, but a law has internal variables, as "
            "hysteretic ones do" +
                advice_);
      const double b = sum_of(outline.deformation);
      parts_.push_back({outline.law, b / gain_, b * gain_ / mass_});
    }
  }

  [[nodiscard]] double power_under(const Vector& factors) const {
    double power = 0;
    for (Index k = 0; k < noise_gains_.cols(); ++k) {
      double root = 0;
      for (Index c = 0; c < noise_gains_.rows(); ++c) root += factors[c] * noise_gains_(c, k);
      power += pi * root * root;
    }
    return power;
  }

  void read_load(const Equation& equation, const MarkovModel& noise, const Vector& mean, double step) {
    const double factor = gain_ / mass_;
    static_load_ = factor * equation.static_load[0];
    noise_gains_ = noise.d;
    for (Index c = 0; c < mean.size(); ++c) {
      static_load_ += factor * equation.load(0, c) * mean[c];
      noise_gains_.row(c) *= factor * equation.load(0, c);
    }
    envelope_ = noise.envelope;
    power_ = power_under(Vector::Ones(mean.size()));
    check_positive(function_, "the level of the noise", power_ / pi);
    // The noise needs many steps to build up a response, so about 1% of one step's effect is far below it.
    constexpr double small_share = 0.0113;
    small_speed_ = small_share * std::sqrt(power_ * step);
    small_distance_ = small_speed_ * step;
  }

  std::string_view function_;
  std::string advice_;  ///< What to use instead, as the end of a message.
  double gain_ = 0;     ///< The quantity x for a unit of the degree of freedom.
  double mass_ = 0;
  double stiffness_ = 0;
  double damping_ = 0;
  double static_load_ = 0;
  double power_ = 0;
  double small_speed_ = 0;
  double small_distance_ = 0;
  double initial_displacement_ = 0;
  double initial_velocity_ = 0;
  Matrix
      noise_gains_;  ///< The acceleration that each noise (a column) causes through each component (a row).
  std::function<Vector(double)> envelope_;
  std::vector<Part> parts_;
};

}  // namespace telm::detail
