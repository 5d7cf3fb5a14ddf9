// A limit state that is read from a printout, or kept in single precision, is a staircase. Short differences
// see no slope in it, or only a part of the slope. This finds the height of its stairs, and the step and the
// tolerance that suit them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <new>
#include <utility>

#include "telm/core/detail/differences.hpp"
#include "telm/core/random.hpp"

namespace telm::detail {

/// `length` is the standard deviation of the error in g, over its slope: how far that error moves the limit.
struct Noise {
  /// Beyond this a jump is part of the limit state's shape.
  static constexpr double greatest = 0.1;
  /// A point that is known less well than this is not a design point.
  static constexpr double coarsest_tolerance = 0.15;

  double length = 0;

  explicit operator bool() const { return length > 0; }

  /// It balances the noise of a central difference against a third derivative as large as the slope.
  [[nodiscard]] double step() const { return std::cbrt(3 * length); }
  /// The same for a second derivative.
  [[nodiscard]] double curvature_step() const { return std::sqrt(std::sqrt(6 * length)); }

  /// A few times the angle by which the noise turns a gradient.
  [[nodiscard]] double tolerance(Index dimension) const {
    constexpr double margin = 2;
    return margin * std::sqrt(static_cast<double>(dimension)) * length / step();
  }
};

class NoiseGauge {
 public:
  NoiseGauge(std::function<double(const Vector&)> value, std::uint64_t seed)
      : value_(std::move(value)), random_(seed, 2) {}

  /// Within a distance of about 1 from u. None if g is continuous there, or cannot be evaluated.
  [[nodiscard]] Noise near(const Vector& u) const {
    const double first = jump_on_line(u, 0);
    if (!(first > 0)) return {};
    // Rounding is everywhere, so another line must meet it too.
    const double other = std::max(jump_on_line(u, 1), jump_on_line(u, 2));
    if (!(other > 0)) return {};
    Vector gradient(u.size());
    wide_differences([&](const Vector& at) { return value_at(at); }, Vector(u + aside * direction(u, 0)),
                     slope_step, gradient);
    const double length = std::max(first, other) / std::sqrt(12.0) / gradient.norm();
    return {length <= Noise::greatest ? length : 0};
  }

 private:
  static constexpr double aside = 0.3;  ///< From u to the middle of a line, whose length is 1.
  static constexpr double slope_step = 0.25;
  /// Smaller jumps do ordinary differences no harm: as shares of the change along a line, and of g.
  static constexpr double harmless = 1e-9;
  static constexpr double double_rounding = 1e-13;
  /// Of a line: to about the ordinary step at least, and at most to where a kink has faded.
  static constexpr int least_halvings = 16;
  static constexpr int most_halvings = 34;
  static constexpr int fading_halvings = 10;

  [[nodiscard]] Vector direction(const Vector& u, std::uint64_t number) const {
    return Vector(random_.normals(number, u.size())).normalized();
  }

  [[nodiscard]] double value_at(const Vector& u) const {
    try {
      return value_(u);
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception&) {
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  /// The height of a jump, or 0. It halves the line again and again, and keeps the half with the largest
  /// second difference. That falls by 4 each time where g is smooth and by 2 on a kink, but stays at a jump.
  [[nodiscard]] double jump_on_line(const Vector& u, std::uint64_t line) const {
    const Vector along = direction(u, 2 * line + 1);
    Vector middle = u + aside * direction(u, 2 * line);
    double reach = 0.5;
    std::array<double, 3> g{value_at(middle - reach * along), value_at(middle),
                            value_at(middle + reach * along)};
    const auto [low, high] = std::ranges::minmax(g);
    const double least = std::max(harmless * (high - low), double_rounding * std::max(high, -low));
    double bend = 0;
    double earlier = 0;
    for (int halving = 1; halving <= most_halvings; ++halving) {
      reach /= 2;
      const std::array<double, 5> five{g[0], value_at(middle - reach * along), g[1],
                                       value_at(middle + reach * along), g[2]};
      if (!std::ranges::all_of(five, [](double value) { return std::isfinite(value); })) return 0;
      const auto bend_at = [&](int i) { return std::abs(five[i - 1] - 2 * five[i] + five[i + 1]); };
      const int kept = std::ranges::max(std::array{2, 1, 3}, {}, bend_at);
      bend = bend_at(kept);
      g = {five[kept - 1], five[kept], five[kept + 1]};
      middle += (kept - 2) * reach * along;
      if (halving >= least_halvings && bend <= least) return 0;
      if (halving == most_halvings - fading_halvings) earlier = bend;
    }
    return bend > least && bend > earlier / 4 ? bend : 0;
  }

  std::function<double(const Vector&)> value_;
  RandomStream random_;
};

}  // namespace telm::detail
