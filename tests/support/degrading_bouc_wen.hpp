// A law that is not the library's, with two internal variables and no optional member.
#pragma once

#include <array>
#include <cstddef>
#include <telm/structure/law.hpp>

struct DegradingBoucWen {
  static constexpr std::size_t internal_variables = 2;  // z, and the energy in units of k yield^2.

  double stiffness;
  double alpha;
  double yield;
  double strength_loss;  // For each unit of energy.
  double stiffness_loss;

  template <telm::Scalar T>
  T force(const telm::LawState<T, 2>& state) const {
    return stiffness * (alpha * state.deformation + (1 - alpha) * state.internal[0]);
  }

  template <telm::Scalar T>
  std::array<T, 2> rate(const telm::LawState<T, 2>& state) const {
    const auto& [z, energy] = state.internal;
    const T yielding = 0.5 * (state.speed * z + state.velocity * state.abs_internal(0)) / yield;
    return {(state.velocity - (1 + strength_loss * energy) * yielding) / (1 + stiffness_loss * energy),
            (1 - alpha) * z * state.velocity / (yield * yield)};
  }
};
