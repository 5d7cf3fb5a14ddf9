// The mathematical functions that a force law may use. A law is a template on its scalar type, which the
// library sets to double, to a number that carries derivatives, or to a batch of samples in SIMD registers.
// These functions work on all of them.
#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>

#include "telm/core/detail/dual.hpp"
#include "telm/core/detail/lanes.hpp"

namespace telm {

/// The types with which a law is called: a double, a batch of samples, or either of these with derivatives.
template <class T>
concept Scalar = std::same_as<T, double> || std::same_as<T, detail::Lanes> || detail::is_dual<T>;

/// The result of comparing two scalars. It combines with &&, || and !, and goes to select(), not to an `if`.
template <Scalar T>
using Mask = decltype(std::declval<T>() < std::declval<T>());

/// The type of a scalar's value, without its derivatives. It is T itself if T carries none.
template <Scalar T>
using ValueOf = typename detail::DualTraits<T>::Value;

/// Returns the value of x, without its derivatives.
template <Scalar T>
TELM_INLINE const ValueOf<T>& value_of(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return x.value;
  } else {
    return x;
  }
}

/// One partial derivative for with_derivatives.
template <Scalar T>
struct Partial {
  ValueOf<T> derivative;  ///< The value of the partial derivative.
  const T& argument;      ///< The argument with respect to which it is taken.
};

/// Returns a function's `value` as a T, with derivatives by the chain rule from the given partial ones. A law
/// uses it to supply derivatives by hand, where that is faster than automatic differentiation. For x y:
///
///     with_derivatives(value_of(x) * value_of(y), Partial<T>{value_of(y), x}, Partial<T>{value_of(x), y})
template <Scalar T, std::same_as<Partial<T>>... Others>
TELM_INLINE T with_derivatives(const ValueOf<T>& value, [[maybe_unused]] const Partial<T>& first,
                               [[maybe_unused]] const Others&... others) {
  if constexpr (detail::is_dual<T>) {
    T result = first.argument.chain(value, first.derivative);
    (result.add_slopes(others.derivative, others.argument), ...);
    return result;
  } else {
    return value;
  }
}

namespace detail {
/// Keeps a quotient finite at 0 / 0. It is far below any physical quantity, in any units.
inline constexpr double tiny = 1e-290;
}  // namespace detail

/// Returns a where the condition holds, and b where it does not. It takes the place of `if` in a law, since
/// the samples of a batch may differ in the condition. Both a and b are evaluated.
template <Scalar T>
TELM_INLINE T select(const Mask<T>& holds, const T& a, const std::type_identity_t<T>& b) {
  if constexpr (detail::is_dual<T>) {
    T result;
    result.value = telm::select(holds, a.value, b.value);
    TELM_UNROLL for (std::size_t i = 0; i < a.slope.size(); ++i) {
      result.slope[i] = telm::select(holds, a.slope[i], b.slope[i]);
    }
    return result;
  } else {
    return detail::primitive::select(holds, a, b);
  }
}

namespace detail {
/// Returns x, negated where `sign` is negative.
template <Scalar T>
TELM_INLINE T times_sign(const T& x, const T& sign) {
  if constexpr (is_dual<T>) {
    T result;
    result.value = times_sign(x.value, sign.value);
    TELM_UNROLL for (std::size_t i = 0; i < x.slope.size(); ++i) result.slope[i] =
        times_sign(x.slope[i], sign.value);
    return result;
  } else {
    return primitive::times_sign(x, sign);
  }
}
}  // namespace detail

/// Returns -1, 0 or 1 for a negative, zero or positive x. Its derivative is 0.
template <Scalar T>
TELM_INLINE T sign(const T& x) {
  return telm::select(x > 0.0, T(1.0), telm::select(x < 0.0, T(-1.0), 0.0));
}

/// Returns the absolute value. For the rate of deformation and for an internal variable, a law should use
/// LawState::speed and LawState::abs_internal in its place.
template <Scalar T>
TELM_INLINE T abs(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return detail::times_sign(x, x);
  } else {
    return detail::primitive::abs(x);
  }
}

/// Returns the lesser of a and b.
template <Scalar T>
TELM_INLINE T min(const T& a, const std::type_identity_t<T>& b) {
  if constexpr (detail::is_dual<T>) {
    return telm::select(b < a, b, a);
  } else {
    return detail::primitive::min(a, b);
  }
}

/// Returns the greater of a and b.
template <Scalar T>
TELM_INLINE T max(const T& a, const std::type_identity_t<T>& b) {
  if constexpr (detail::is_dual<T>) {
    return telm::select(a < b, b, a);
  } else {
    return detail::primitive::max(a, b);
  }
}

/// Returns x limited to the range from `least` to `most`.
template <Scalar T>
TELM_INLINE T clamp(const T& x, const std::type_identity_t<T>& least, const std::type_identity_t<T>& most) {
  return telm::min(telm::max(x, least), most);
}

/// Returns the square root. Its derivative at 0 is huge but finite.
template <Scalar T>
T sqrt(const T& x) {
  if constexpr (detail::is_dual<T>) {
    const ValueOf<T> root = telm::sqrt(x.value);
    return x.chain(root, 0.5 / (root + detail::tiny));
  } else {
    return detail::primitive::sqrt(x);
  }
}

/// Returns e to the power x.
template <Scalar T>
T exp(const T& x) {
  if constexpr (detail::is_dual<T>) {
    const ValueOf<T> value = telm::exp(x.value);
    return x.chain(value, value);
  } else {
    return detail::primitive::exp(x);
  }
}

/// Returns the natural logarithm.
template <Scalar T>
T log(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return x.chain(telm::log(x.value), 1.0 / x.value);
  } else {
    return detail::primitive::log(x);
  }
}

/// Returns the hyperbolic tangent, to about 1e-14.
template <Scalar T>
TELM_INLINE T tanh(const T& x) {
  if constexpr (detail::is_dual<T>) {
    const ValueOf<T> value = telm::tanh(x.value);
    return x.chain(value, 1.0 - value * value);
  } else {
    // Lambert's continued fraction for tanh(x / 4) = p / q, doubled twice: good to 1e-14, with one division.
    const T y = 0.25 * telm::clamp(x, -20.0, 20.0);
    const T square = y * y;
    const T p = y * (2027025.0 + square * (270270.0 + square * (6930.0 + square * 36.0)));
    const T q = 2027025.0 + square * (945945.0 + square * (51975.0 + square * (630.0 + square)));
    const T half_p2 = p * q;
    const T half_q2 = 0.5 * (p * p + q * q);
    // Lanes share the division, so a NaN is kept out of it. It still comes through the numerator.
    const T sum = half_p2 * half_p2 + half_q2 * half_q2;
    const T divisor = telm::select(sum > 0.0, sum, 1.0);
    return (2.0 * half_p2) * half_q2 * detail::primitive::reciprocal(divisor);
  }
}

/// Returns the cosine of an angle in radians.
template <Scalar T>
T cos(const T& x);

/// Returns the sine of an angle in radians.
template <Scalar T>
T sin(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return x.chain(telm::sin(x.value), telm::cos(x.value));
  } else {
    return detail::primitive::each([](double at) { return std::sin(at); }, x);
  }
}

template <Scalar T>
T cos(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return x.chain(telm::cos(x.value), -telm::sin(x.value));
  } else {
    return detail::primitive::each([](double at) { return std::cos(at); }, x);
  }
}

/// Returns the arc tangent, in radians.
template <Scalar T>
T atan(const T& x) {
  if constexpr (detail::is_dual<T>) {
    return x.chain(telm::atan(x.value), 1.0 / (1.0 + x.value * x.value));
  } else {
    return detail::primitive::each([](double at) { return std::atan(at); }, x);
  }
}

namespace detail {
template <Scalar T>
T general_power(const T& x, double exponent) {
  constexpr bool single = std::same_as<T, double>;
  // Whole exponents up to this use repeated squaring. A batch has no std::pow, so it goes on for longer.
  constexpr double most_by_squaring = single ? 32 : 1024;
  if (!(std::abs(exponent) <= most_by_squaring) || exponent != static_cast<int>(exponent)) {
    if constexpr (single) {
      return std::pow(x, exponent);
    } else {
      return telm::exp(exponent * telm::log(x));
    }
  }
  T result = 1.0;
  T square = x;
  for (int bits = static_cast<int>(std::abs(exponent)); bits > 0; bits /= 2, square *= square) {
    if (bits % 2 == 1) result *= square;
  }
  return exponent < 0 ? 1.0 / result : result;
}
}  // namespace detail

/// Returns x to a constant power. x may be negative only if the exponent is a whole number.
template <Scalar T>
TELM_INLINE T pow(const T& x, double exponent) {
  if (exponent == 2) return x * x;
  if (exponent == 1) return x;
  if (exponent == 0) return T(1.0);
  if constexpr (detail::is_dual<T>) {
    const ValueOf<T> lower = telm::pow(exponent < 1 ? x.value + detail::tiny : x.value, exponent - 1);
    return x.chain(lower * x.value, exponent * lower);
  } else {
    // The call takes a copy, so that x itself can stay in registers.
    return exponent == 3 ? x * x * x : detail::general_power(T(x), exponent);
  }
}

namespace detail {
template <Scalar T>
TELM_INLINE T reciprocal(const T& x) {
  if constexpr (is_dual<T>) {
    return 1.0 / x;
  } else {
    return primitive::reciprocal(x);
  }
}

template <Scalar T>
TELM_INLINE T rough_reciprocal(const T& x) {
  if constexpr (is_dual<T>) {
    return 1.0 / x;
  } else {
    return primitive::rough_reciprocal(x);
  }
}

/// Returns the mean of |x| as x runs from middle - half to middle + half. Unlike |middle| it has no kink:
/// where that range holds 0, it is (middle^2 + half^2) / (2 |half|).
template <Scalar T>
TELM_INLINE T mean_abs(const T& middle, const T& half) {
  using Value = ValueOf<T>;
  const Value width = telm::abs(value_of(half));
  const Value mean_sign = telm::clamp(value_of(middle) * rough_reciprocal<Value>(width + 1e-70), -1.0, 1.0);
  const Value overlap = 0.5 - 0.5 * mean_sign * mean_sign;
  return with_derivatives(value_of(middle) * mean_sign + width * overlap, Partial<T>{mean_sign, middle},
                          Partial<T>{times_sign(overlap, value_of(half)), half});
}
}  // namespace detail

}  // namespace telm
