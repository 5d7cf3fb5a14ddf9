// The value of each operation, for one number and for SIMD lanes. The two agree to rounding. Every operation
// passes a NaN on, so that it is reported and not hidden, and only the branch of `if` that is not taken may
// be NaN unnoticed.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <memory>
#include <span>

#include "telm/core/scalar.hpp"
#include "telm/formula/detail/functions.hpp"

namespace telm::detail::operations {

using Tables = std::span<const std::shared_ptr<const FormulaTable>>;

inline constexpr double infinite = std::numeric_limits<double>::infinity();
/// Stands for 0 where a derivative would be infinite. The square of its inverse is still finite.
inline constexpr double near_zero = 1e-150;

template <Scalar T>
TELM_INLINE T sign(const T& x) {
  return telm::select(telm::abs(x) > 0.0, detail::times_sign(T(1.0), x), x);
}

/// Returns `holds` or `fails` by two opposite conditions on x and y, and NaN if neither is true.
template <Scalar T>
TELM_INLINE T either(const Mask<T>& yes, const Mask<T>& no, const T& holds, const T& fails) {
  return telm::select(yes, holds, telm::select(no, fails, std::numeric_limits<double>::quiet_NaN()));
}

inline double exp(double x) { return std::exp(x); }
inline Lanes exp(const Lanes& x) {
  // Eigen's result stops at the slow subnormal numbers, where it should reach 0.
  constexpr double underflow = -708;
  return either<Lanes>(x > underflow, x <= underflow, telm::exp(telm::max(x, underflow)), 0.0);
}

inline double sqrt(double x) { return std::sqrt(x); }
inline Lanes sqrt(const Lanes& x) { return telm::select(x < infinite, telm::sqrt(x), x); }

inline double tanh(double x) { return std::tanh(x); }
inline Lanes tanh(const Lanes& x) {
  // The lanes of telm::tanh share a division, which one NaN would spoil.
  const LaneMask is_number = x <= infinite;
  return telm::select(is_number, telm::tanh(telm::select(is_number, x, 0.0)), x);
}

/// Returns the nearest whole number, for |x| below 2^51: the sum has no digits after the point.
TELM_INLINE Lanes rounded(const Lanes& x) { return (x + 0x1.8p52) - 0x1.8p52; }

/// Returns sin(x + shift pi), for a shift of 0 or 1/2.
inline Lanes shifted_sine(const Lanes& x, double shift) {
  // The first two parts of pi have 30 bits, so their products with up to a million half turns are exact.
  constexpr std::array<double, 3> pi_parts{0x1.921fb54p+1, 0x1.10b46118p-29, 0x1.313198a2e037p-60};
  if (!primitive::all(telm::abs(x) < 1e6)) return shift == 0 ? telm::sin(x) : telm::cos(x);
  const Lanes half_turns = rounded(x * (1 / pi) + shift);
  Lanes angle = x;
  for (const double part : pi_parts) angle -= (half_turns - shift) * part;
  // Taylor's series, whose first omitted term is 1e-18 at pi / 2.
  constexpr std::array<double, 11> series = [] {
    std::array<double, 11> terms{1};
    for (std::size_t k = 1; k < terms.size(); ++k)
      terms[k] = -terms[k - 1] / static_cast<double>(2 * k * (2 * k + 1));
    return terms;
  }();
  const Lanes square = angle * angle;
  Lanes sum = series.back();
  for (std::size_t k = series.size() - 1; k-- > 0;) sum = sum * square + series[k];
  const Lanes is_odd = telm::abs(half_turns - 2.0 * rounded(0.5 * half_turns));
  return (1.0 - 2.0 * is_odd) * angle * sum;
}

inline double sin(double x) { return std::sin(x); }
inline Lanes sin(const Lanes& x) { return shifted_sine(x, 0); }
inline double cos(double x) { return std::cos(x); }
inline Lanes cos(const Lanes& x) { return shifted_sine(x, 0.5); }

inline double power(double x, double y) { return std::isnan(x) || std::isnan(y) ? x + y : std::pow(x, y); }
inline Lanes power(const Lanes& x, const Lanes& y) {
  const LaneMask usual = (x > 0.0 || (x >= 0.0 && y > 0.0)) && x < infinite && telm::abs(y) < infinite;
  if (primitive::all(usual)) return exp(y * telm::log(x));
  Lanes result = x;
  for (int lane = 0; lane < Lanes::width; ++lane) result.set(lane, power(x.get(lane), y.get(lane)));
  return result;
}

/// Returns x to a power that is the same in all lanes.
template <Scalar T>
T fixed_power(const T& x, double exponent) {
  constexpr double most_by_squaring = 32;
  if (exponent == 0.5) return sqrt(x);
  if (exponent == 0) return either<T>(x <= infinite, x <= infinite, 1.0, 1.0);
  const bool is_whole = std::abs(exponent) <= most_by_squaring && exponent == std::trunc(exponent);
  return is_whole ? telm::pow(x, exponent) : power(x, T(exponent));
}

/// Moves x from 0 to near_zero where the exponent is negative.
template <Scalar T>
TELM_INLINE T finite_base(const T& x, const T& exponent) {
  return telm::select(exponent < 0.0 && telm::abs(x) < near_zero, T(near_zero), x);
}

/// Returns the value of a table at x, or its slope.
inline double interpolate(const FormulaTable& table, double x, bool slope) {
  const auto inner = table.points.begin() + 1;
  const auto k = static_cast<std::size_t>(std::upper_bound(inner, table.points.end() - 1, x) - inner);
  return slope ? table.slopes[k] : table.values[k] + table.slopes[k] * (x - table.points[k]);
}

inline Lanes interpolate(const FormulaTable& table, const Lanes& x, bool slope) {
  // Up to this many segments, trying each in all lanes is quicker than a search in each lane.
  constexpr std::size_t few = 12 * packet_width;
  if (table.slopes.size() > few) {
    std::array<double, Lanes::width> values = x.values();
    for (double& value : values) value = interpolate(table, value, slope);
    return Lanes::load(values.data());
  }
  const auto on = [&](std::size_t k) TELM_INLINE_LAMBDA {
    return slope ? Lanes(table.slopes[k]) : table.values[k] + table.slopes[k] * (x - table.points[k]);
  };
  Lanes result = on(0);
  for (std::size_t k = 1; k < table.slopes.size(); ++k)
    result = telm::select(x < table.points[k], result, on(k));
  return result;
}

/// Returns the value of an operation on x, y and z. `which` is the position of its function or table.
template <Scalar T>
T value(Operation operation, std::uint32_t which, Tables tables, const T& x, const T& y, const T& z) {
  switch (operation) {
    case Operation::abs:
      return telm::abs(x);
    case Operation::sign:
      return operations::sign(x);
    case Operation::sqrt:
      return sqrt(x);
    case Operation::exp:
      return exp(x);
    case Operation::log:
      return telm::log(x);
    case Operation::sin:
      return sin(x);
    case Operation::cos:
      return cos(x);
    case Operation::tanh:
      return tanh(x);
    case Operation::function:
      return primitive::each(standard_functions[which].value, x);
    case Operation::table:
      return interpolate(*tables[which], x, false);
    case Operation::table_slope:
      return interpolate(*tables[which], x, true);
    case Operation::add:
      return x + y;
    case Operation::multiply:
      return x * y;
    case Operation::divide:
      return x / y;
    case Operation::power:
      return power(x, y);
    case Operation::finite_power:
      return power(finite_base(x, y), y);
    case Operation::min:
      return either<T>(x <= y, x > y, x, y);
    case Operation::max:
      return either<T>(x <= y, x > y, y, x);
    case Operation::less:
      return either<T>(x < y, x >= y, 1.0, 0.0);
    case Operation::at_most:
      return either<T>(x <= y, x > y, 1.0, 0.0);
    case Operation::choose:
      return either<T>(telm::abs(x) > 0.0, telm::abs(x) <= 0.0, y, z);
    default:
      return x;
  }
}

/// Returns the value of a node that is no input, given the values of all earlier ones.
inline double value(const TermNode& node, Tables tables, std::span<const double> parameters,
                    const std::vector<double>& earlier) {
  if (node.operation == Operation::number) return node.value;
  if (node.operation == Operation::parameter) return parameters[node.which];
  const auto [x, y, z] = node.operands;
  return value(node.operation, node.which, tables, earlier[x.index], earlier[y.index], earlier[z.index]);
}

}  // namespace telm::detail::operations
