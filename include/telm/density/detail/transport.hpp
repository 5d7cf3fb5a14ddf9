// The density of one representative point: dp/dt + v(t) dp/dx = 0 on cells of equal width, by the
// Lax-Wendroff scheme with the superbee limiter. With m_j the probability in cell j and c = v dt / dx in
// [0, 1], the flux from cell j to cell j + 1 is
//   c m_j + c (1 - c) / 2 superbee(m_j - m_{j-1}, m_{j+1} - m_j).
// It lies between 0 and m_j, so no cell becomes negative.
//
// At c = 1 the scheme is an exact shift. A step that breaks the CFL condition is therefore split into whole
// shifts, which cost nothing, and one remainder. So is a step backwards: a shift by -1 and a step of 1 + c
// are the same as the mirrored scheme. The limiter keeps the density a narrow bump, and only a window that
// travels with it is stored; there is no edge of the grid to leave.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "telm/core/error.hpp"

namespace telm::detail {

/// The limited slope psi(behind / ahead) ahead, without the division.
inline double superbee(double behind, double ahead) {
  const double a = std::abs(behind);
  const double b = std::abs(ahead);
  const double small = 2 * (a < b ? a : b);
  const double large = a < b ? b : a;
  return (std::copysign(0.5, behind) + std::copysign(0.5, ahead)) * (small < large ? small : large);
}

/// A probability of 1 that travels over the cells. Lengths are in cells, and cell j is centred on j.
class DensityBump {
 public:
  /// The window's cells. Nothing flows out of it; after thousands of steps its ends hold about 1e-10.
  static constexpr std::size_t width = 32;

  /// Shared between the two nearest cells so that its mean is `position`.
  explicit DensityBump(double position) {
    const double below = std::floor(within_reach(position));
    const double share = within_reach(position) - below;
    first_ = static_cast<Index>(below) - middle;
    offset_ = middle + share;
    cells_[middle + 1] = 1 - share;
    cells_[middle + 2] = share;
  }

  /// The number of the window's first cell.
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] std::span<const double> masses() const { return {cells_.data() + 1, width}; }
  /// What has not been absorbed.
  [[nodiscard]] double mass() const { return mass_; }

  /// One time step, of any Courant number. The limiter moves the mean by slightly more or less than c; the
  /// next step makes up the difference, so that it does not accumulate.
  void move_to(double position) {
    const double courant = (within_reach(position) - static_cast<double>(first_)) - offset_;
    const double whole = std::floor(courant);
    first_ += static_cast<Index>(whole);
    flux_step(courant - whole);
  }

  /// One step of the scheme.
  void flux_step(double c) {
    if (!(c >= 0 && c <= 1)) refuse("density_evolution", "the Courant number", c, "from 0 to 1");
    if (mass_ == 0) return;
    const double correction = c * (1 - c) / 2;
    Cells outflow{};
    for (std::size_t j = 1; j <= width; ++j) {
      const double held = cells_[j];
      const double flux = c * held + correction * superbee(held - cells_[j - 1], cells_[j + 1] - held);
      const double kept = flux > 1e-30 ? flux : 0;  // Subnormal numbers are slow.
      outflow[j] = kept < held ? kept : held;       // Only rounding can exceed it.
    }
    outflow[width] = 0;
    offset_ += total(outflow) / mass_;
    Cells next{};
    for (std::size_t j = 1; j <= width; ++j) next[j] = (cells_[j] - outflow[j]) + outflow[j - 1];
    const std::size_t shift = offset_ >= middle + 1 ? 1 : 0;  // The window follows.
    for (std::size_t j = 1; j <= width; ++j) cells_[j] = next[j + shift];
    cells_[1] += next[shift];
    first_ += static_cast<Index>(shift);
    offset_ -= static_cast<double>(shift);
  }

  /// Empties the cells whose centres are not strictly between the bounds.
  void absorb(double lower, double upper) {
    const double before = static_cast<double>(first_ - 1);
    if (before + 1 > lower && before + width < upper) return;
    double absorbed = 0;
    for (std::size_t j = 1; j <= width; ++j) {
      const double centre = before + static_cast<double>(j);
      if (centre > lower && centre < upper) continue;
      absorbed += cells_[j];
      cells_[j] = 0;
    }
    if (absorbed > 0) mass_ = std::min(mass_, total(cells_));
  }

 private:
  using Cells = std::array<double, width + 2>;  ///< With an empty cell at each end.
  static constexpr int middle = width / 2 - 1;

  /// A response that runs away stops far beyond every grid and barrier, where cells can still be counted.
  static double within_reach(double position) { return std::clamp(position, -1e12, 1e12); }

  /// In four interleaved sums, which vectorise.
  static double total(const Cells& cells) {
    std::array<double, 4> sums{};
    for (std::size_t j = 1; j <= width; j += 4) {
      for (std::size_t k = 0; k < 4; ++k) sums[k] += cells[j + k];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }

  Cells cells_{};
  Index first_ = 0;
  double offset_ = 0;  ///< Where in the window the fluxes have taken the start.
  double mass_ = 1;
};

}  // namespace telm::detail
