// A non-Gaussian load as a translation process: a rising function f = g(y) of a standardised Gaussian load y
// = (load - mean) / deviation. The excitation and its spectrum describe the Gaussian load, and
// Action::translated applies the function to it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <memory>
#include <vector>

#include "telm/core/scalar.hpp"
#include "telm/excitation/excitation.hpp"

namespace telm {

/// Winterstein's Hermite model: the cubic K (y + c3 (y^2 - 1) + c4 (y^3 - 3 y)) of a standard normal y. Its
/// mean is 0, and K makes its variance 1.
struct HermiteModel {
  double c3 = 0;  ///< The coefficient that mainly sets the skewness.
  double c4 = 0;  ///< The coefficient that mainly sets the kurtosis.

  /// Returns the model that has exactly this skewness and kurtosis. A normal distribution has a kurtosis of
  /// 3. It uses Newton's method from Winterstein's approximation of 1988, and throws InvalidArgument if it
  /// finds no rising cubic.
  [[nodiscard]] static HermiteModel from_moments(double skewness, double kurtosis) {
    using D = detail::Dual<double, 2>;
    detail::check_finite("HermiteModel", "skewness", skewness);
    detail::check_finite("HermiteModel", "kurtosis", kurtosis);
    HermiteModel model{0, (std::sqrt(1 + 1.5 * std::max(kurtosis - 3, 0.0)) - 1) / 18};
    model.c3 = skewness / (6 + 36 * model.c4);
    constexpr int most_iterations = 100;  // Newton's method needs far fewer if there is a solution.
    constexpr double tolerance = 1e-11;   // A little above the rounding error of the moments.
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const D a = D::variable(model.c3, 0);
      const D b = D::variable(model.c4, 1);
      const D variance = 1.0 + 2.0 * a * a + 6.0 * b * b;
      const D third = a * (6.0 + 8.0 * a * a + b * (36.0 + 108.0 * b)) / telm::pow(variance, 1.5) - skewness;
      const D fourth = (3.0 + b * (24.0 + b * (252.0 + b * (1296.0 + 3348.0 * b))) +
                        a * a * (60.0 + 60.0 * a * a + b * (576.0 + 2232.0 * b))) /
                           (variance * variance) -
                       kurtosis;
      if (std::abs(third.value) + std::abs(fourth.value) < tolerance && model.rises()) return model;
      const double determinant = third.slope[0] * fourth.slope[1] - third.slope[1] * fourth.slope[0];
      model.c3 -= (third.value * fourth.slope[1] - fourth.value * third.slope[1]) / determinant;
      model.c4 -= (fourth.value * third.slope[0] - third.value * fourth.slope[0]) / determinant;
    }
    detail::refuse("HermiteModel",
                   "no rising cubic has the skewness " + detail::to_text(skewness) + " and the kurtosis " +
                       detail::to_text(kurtosis) +
                       ", which must be about 3 + 1.6 skewness^2 or more; give a distribution");
  }

  [[nodiscard]] double operator()(double y) const {
    return (y + c3 * (y * y - 1) + c4 * y * (y * y - 3)) / std::sqrt(1 + 2 * c3 * c3 + 6 * c4 * c4);
  }

  /// Returns the correlation of two values of the model whose normal variables have the correlation r.
  [[nodiscard]] double correlation(double r) const {
    return r * (1 + r * (2 * c3 * c3 + 6 * c4 * c4 * r)) / (1 + 2 * c3 * c3 + 6 * c4 * c4);
  }

  /// Returns whether the cubic rises for all |y| <= 8, which is the range that a Translation reads.
  [[nodiscard]] bool rises() const {
    const auto slope = [&](double y) { return 1 + 2 * c3 * y + 3 * c4 * (y * y - 1); };
    return slope(-8) > 0 && slope(8) > 0 && slope(c4 > 0 ? std::clamp(-c3 / (3 * c4), -8.0, 8.0) : 0) > 0;
  }
};

/// The rising function that turns a Gaussian load into a non-Gaussian one. It is held as a cubic spline
/// within 8 standard deviations of the mean, and continued linearly beyond.
class Translation {
 public:
  /// The mean and the standard deviation of the stationary Gaussian load that is translated.
  struct Gaussian {
    double mean = 0;
    double deviation = 1;

    /// Returns the mean and standard deviation of one component of an excitation at its last time point.
    template <Excitation E>
    [[nodiscard]] static Gaussian of(const E& excitation, Index component = 0) {
      Matrix pulse = Matrix::Zero(excitation.time().points(), excitation.components());
      pulse(pulse.rows() - 1, detail::check_index(name, "component", component, pulse.cols())) = 1;
      Vector weights(excitation.variables());
      excitation.apply_transpose(pulse, weights);
      return {mean_load(excitation)(pulse.rows() - 1, component), weights.norm()};
    }
  };

  /// Takes the translated load as a function g(y) of the standardised Gaussian load y. Throws InvalidArgument
  /// if g falls or is not finite.
  template <RealFunction F>
  Translation(const F& g, const Gaussian& gaussian)
      : mean_(detail::check_finite(name, "the load's mean", gaussian.mean)),
        per_load_(knots_a_deviation /
                  detail::check_positive(name, "the load's deviation", gaussian.deviation)) {
    constexpr double h = 1e-5;  // The step of the slopes' central differences, in standard deviations.
    std::vector<Knot> knots;
    for (int k = -last_knot; k <= last_knot; ++k) {
      const double y = static_cast<double>(k) / knots_a_deviation;
      const double value = detail::check_finite(name, "a value of the function", g(y));
      detail::check(knots.empty() || value >= knots.back().value, name, "the function must not fall");
      knots.push_back({value, (g(y + h) - g(y - h)) / (2 * h * knots_a_deviation)});
    }
    knots_ = std::make_shared<const std::vector<Knot>>(std::move(knots));
  }

  /// To the distribution of a RandomVariable, with that one's mean and deviation.
  template <class Variable>
  requires requires(const Variable& variable) { variable.from_normal(0.0); }
  /// Returns the translation that gives the load the distribution of a RandomVariable, including that
  /// variable's mean and standard deviation.
  [[nodiscard]] static Translation to_marginal(const Variable& variable, const Gaussian& gaussian) {
    return {[&](double y) { return variable.from_normal(y); }, gaussian};
  }

  /// Returns the translation that gives the load this skewness and kurtosis by a HermiteModel. The load keeps
  /// its mean and standard deviation.
  [[nodiscard]] static Translation to_moments(double skewness, double kurtosis, const Gaussian& gaussian) {
    const HermiteModel model = HermiteModel::from_moments(skewness, kurtosis);
    Translation translation([&](double y) { return gaussian.mean + gaussian.deviation * model(y); },
                            gaussian);
    translation.keeps_deviation_ = true;
    return translation;
  }

  /// Returns the square of the load, of which slow drift is made. It is the one translation that does not
  /// rise, and it holds for a Gaussian load of any size.
  [[nodiscard]] static Translation square() { return {}; }
  [[nodiscard]] bool is_square() const { return knots_ == nullptr; }

  /// Returns the translation for a Gaussian load whose standard deviation is `factor` times as large. A
  /// translation from to_moments then gives a load that is as much wider. Any other keeps its distribution.
  [[nodiscard]] Translation for_deviation_times(double factor) const {
    Translation other = *this;
    if (is_square()) return other;
    other.per_load_ /= detail::check_positive(name, "the factor on the deviation", factor);
    if (!keeps_deviation_) return other;
    std::vector<Knot> knots = *knots_;
    for (Knot& knot : knots) knot = {mean_ + factor * (knot.value - mean_), factor * knot.slope};
    other.knots_ = std::make_shared<const std::vector<Knot>>(std::move(knots));
    return other;
  }

  /// Returns whether one translation is a copy of the other. Two that were built apart are never equal.
  friend bool operator==(const Translation&, const Translation&) = default;

  /// Returns the translated load for a value of the Gaussian load.
  [[nodiscard]] double operator()(double load) const { return at(load); }
  /// Returns the derivative of the translated load by the Gaussian load.
  [[nodiscard]] double slope(double load) const {
    return at(detail::Dual<double, 1>::variable(load, 0)).slope[0];
  }

 private:
  static constexpr std::string_view name = "Translation";
  /// The spline's error goes with the fourth power of the knots' spacing, so it is small for a smooth g.
  static constexpr int knots_a_deviation = 16;
  /// The spline reaches 8 standard deviations, beyond which the probability is 6e-16.
  static constexpr int last_knot = 8 * knots_a_deviation;

  struct Knot {
    double value;
    double slope;
  };

  Translation() = default;

  template <Scalar T>
  [[nodiscard]] T at(const T& load) const {
    if (is_square()) return load * load;
    const T x = (load - mean_) * per_load_ + double{last_knot};
    if (!(value_of(x) > 0)) return knots_->front().value + knots_->front().slope * x;
    if (value_of(x) >= 2 * last_knot)
      return knots_->back().value + knots_->back().slope * (x - 2.0 * last_knot);
    const auto cell = static_cast<std::size_t>(value_of(x));
    const Knot& left = (*knots_)[cell];
    const Knot& right = (*knots_)[cell + 1];
    const T t = x - static_cast<double>(cell);
    const double cubic = left.slope + right.slope - 2 * (right.value - left.value);
    return left.value + t * (left.slope + t * (right.value - left.value - left.slope - cubic + t * cubic));
  }

  double mean_ = 0;
  double per_load_ = 1;
  std::shared_ptr<const std::vector<Knot>> knots_;
  bool keeps_deviation_ = false;
};

}  // namespace telm
