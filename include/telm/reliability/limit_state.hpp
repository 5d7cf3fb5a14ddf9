// A limit state g(u) of independent standard normals u. Failure is g <= 0.
#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include "telm/core/detail/differences.hpp"
#include "telm/core/error.hpp"

namespace telm {

/// An optional member value_and_gradient(u, gradient) returns g and writes its gradient; without it the
/// gradient is by central differences. Members need not be const: each thread works on its own copy.
template <class G>
concept LimitState = std::copy_constructible<G> && requires(G& limit, const Vector& u) {
  { limit.dimension() } -> std::convertible_to<Index>;
  { limit.value(u) } -> std::convertible_to<double>;
};

/// A callable from a vector to Result.
template <class F, class Result>
concept FunctionOfVector = std::copy_constructible<F> && std::is_invocable_r_v<Result, F&, const Vector&>;

namespace detail {

template <class G>
concept HasGradient = requires(G& limit, const Vector& u, VectorRef gradient) {
  { limit.value_and_gradient(u, gradient) } -> std::convertible_to<double>;
};

struct NoGradient {};

template <FunctionOfVector<double> Value, class Gradient>
class CallableLimitState {
 public:
  CallableLimitState(Index dimension, Value value, Gradient gradient)
      : dimension_(check_count("limit_state", "dimension", dimension)),
        value_(std::move(value)),
        gradient_(std::move(gradient)) {}

  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] double value(const Vector& u) const { return value_(u); }

  double value_and_gradient(const Vector& u, VectorRef gradient) const
      requires(!std::same_as<Gradient, NoGradient>) {
    const double g = value_(u);
    const Vector given = gradient_(u);
    check_size("limit_state", "the gradient", given.size(), dimension_);
    gradient = given;
    return g;
  }

 private:
  Index dimension_;
  mutable Value value_;
  mutable Gradient gradient_;
};

}  // namespace detail

/// A limit state from any callable that takes a Vector.
template <FunctionOfVector<double> Value>
detail::CallableLimitState<Value, detail::NoGradient> limit_state(Index dimension, Value value) {
  return {dimension, std::move(value), {}};
}

template <FunctionOfVector<double> Value, FunctionOfVector<Vector> Gradient>
detail::CallableLimitState<Value, Gradient> limit_state(Index dimension, Value value, Gradient gradient) {
  return {dimension, std::move(value), std::move(gradient)};
}

/// g at u, with its gradient: the limit state's own, or else by central differences.
template <class G>
requires LimitState<std::remove_cvref_t<G>>
double value_and_gradient(G&& limit, const Vector& u, VectorRef gradient) {
  detail::check_size("value_and_gradient", "u", u.size(), limit.dimension());
  detail::check_size("value_and_gradient", "gradient", gradient.size(), limit.dimension());
  if constexpr (detail::HasGradient<std::remove_cvref_t<G>>) {
    return limit.value_and_gradient(u, gradient);
  } else {
    const double g = limit.value(u);
    detail::differences_beside_kinks([&](const Vector& moved) { return limit.value(moved); }, u, g, gradient);
    return g;
  }
}

}  // namespace telm
