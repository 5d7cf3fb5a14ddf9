// How the integrators evaluate a response quantity. Its linear part is a Signal. Each term that is nonlinear
// or depends on the past is a Gauge: a function of the histories of two signals, called a and b. A gauge is
// evaluated step by step on any scalar type, and gives its own derivatives for the adjoint method.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "telm/dynamics/quantity.hpp"

namespace telm::detail {

/// A quantity that is linear in the state and the load.
struct Signal {
  Quantity quantity;      ///< Only its weights count, and not its measures.
  Vector feedthrough;     ///< The factor with which each load component enters directly.
  Weights internal = {};  ///< The weights of the internal variables, numbered over all elements.

  /// Returns false if the signal is always 0, as is the linear part of a quantity that has only gauges.
  [[nodiscard]] bool has_weights() const {
    return !(quantity.displacement.empty() && quantity.velocity.empty() &&
             quantity.absolute_acceleration.empty() && quantity.element_force.empty() && internal.empty());
  }
};

/// One term of a quantity that is a length, a dissipated energy, or the peak of a deformation or of a
/// law's collapse variable.
struct Gauge {
  /// What a gauge keeps between steps: the peak or the work so far, and the previous a and b.
  template <Scalar T>
  using Memory = std::array<T, 3>;

  Measure::Kind kind;
  double weight;
  std::array<Signal, 2> inputs;  ///< The two components of a length, or else a deformation and its force.
  double compliance = 0;         ///< Unloading would give back the energy compliance b^2 / 2.

  /// Returns the term at the next time point and updates `memory`. `starts` is true at the first point.
  template <Scalar T>
  [[nodiscard]] T read(Memory<T>& memory, const T& a, const T& b, bool starts) const {
    if (kind == Measure::Kind::length) return weight * telm::sqrt(a * a + b * b);
    auto& [total, last_a, last_b] = memory;
    if (kind == Measure::Kind::peak_deformation) {
      total = starts ? telm::abs(a) : telm::max(total, telm::abs(a));
      return weight * total;
    }
    const T stored = (0.5 * compliance) * (b * b);
    total = starts ? stored : total + 0.5 * (b + last_b) * (a - last_a);
    last_a = a;
    last_b = b;
    return weight * (total - stored);
  }

  /// Returns the term at every point of `history`, which has a row for each point and the columns a and b.
  [[nodiscard]] Vector along(const Matrix& history) const {
    Vector x(history.rows());
    Memory<double> memory{};
    for (Index i = 0; i < x.size(); ++i) x[i] = read(memory, history(i, 0), history(i, 1), i == 0);
    return x;
  }

  /// Returns the derivatives of sum_k shares[k] X(point - k), where X is this term. Row k holds those with
  /// respect to a and b at the time point `point` - k.
  [[nodiscard]] Matrix slopes(const Matrix& history, Index point, std::span<const double> shares) const {
    Matrix by = Matrix::Zero(point + 1, 2);
    double later = 0;  // The sum of the shares of this point and of all later ones.
    for (Index k = 0, i = point; i >= 0; ++k, --i) {
      const double share = k < std::ssize(shares) ? weight * shares[k] : 0;
      later += share;
      if (kind == Measure::Kind::length) {
        by.row(k) = share / (history.row(i).norm() + tiny) * history.row(i);
      } else if (kind == Measure::Kind::peak_deformation && share != 0) {
        Index peak = 0;
        history.col(0).head(i + 1).cwiseAbs().maxCoeff(&peak);
        by(point - peak, 0) += times_sign(share, history(peak, 0));
      } else if (kind == Measure::Kind::dissipated_energy && i > 0) {
        const double force = later * (history(i, 1) + history(i - 1, 1)) / 2;
        const double travel = later * (history(i, 0) - history(i - 1, 0)) / 2;
        by(k, 0) += force;
        by(k + 1, 0) -= force;
        by(k, 1) += travel - share * compliance * history(i, 1);
        by(k + 1, 1) += travel;
      }
    }
    return by;
  }
};

/// A quantity in the form that the integrators evaluate: its linear part plus its gauges.
struct Output {
  Signal linear;
  std::vector<Gauge> gauges = {};
};

/// Returns the total number of gauges, which is how many memories these outputs need.
inline std::size_t count_gauges(std::span<const Output> outputs) {
  std::size_t count = 0;
  for (const Output& output : outputs) count += output.gauges.size();
  return count;
}

/// Returns an output's value in the present state. `memory` points at the memory of its first gauge, and is
/// advanced past that of its last. `starts` is true at the first time point.
template <class State, Scalar T>
TELM_INLINE T observe(const State& state, const Output& output, Gauge::Memory<T>*& memory, bool starts) {
  T x = state.observe(output.linear);
  for (const Gauge& gauge : output.gauges) {
    std::array<T, 2> inputs;
    for (std::size_t k = 0; k < 2; ++k) inputs[k] = state.observe(gauge.inputs[k]);
    x += gauge.read(*memory++, inputs[0], inputs[1], starts);
  }
  return x;
}

}  // namespace telm::detail
