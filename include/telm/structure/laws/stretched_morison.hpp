// Morison's force with Wheeler's stretching, which carries the kinematics of linear waves up to the surface.
// Under the elevation eta, in water of depth h, the water that linear theory puts at the height z is at
// z + eta (1 + z / h). A segment of a pile follows that water: it is 1 + eta / h times as long, and its force
// acts higher up by eta (1 + z / h).
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "telm/structure/law.hpp"

namespace telm {

/// One part of the stretched force on a segment. Morison::stretched_forces makes the elements.
class StretchedMorison {
 public:
  /// They hold the water's velocity, its acceleration and the elevation.
  static constexpr std::size_t internal_variables = 3;
  static constexpr std::string_view refuses_linearization = "a load that depends on the motion";

  /// The constants of one segment.
  struct Parameters {
    double drag = 0;     ///< rho Cd A / 2 of the segment in still water.
    double inertia = 0;  ///< rho Cm times its volume.
    double depth = 0;    ///< h
    /// With 0 the element is the drag, and the inertia force beyond that in still water. Otherwise this is 1
    /// + z / h, and the element is the whole force times its rise, on a pile that is taken as still.
    double rise = 0;
    std::array<Index, 3> components = {};  ///< Of the excitation: the velocity, acceleration and elevation.
  };

  /// Throws InvalidArgument if a number is negative or not finite, or the depth is 0.
  explicit StretchedMorison(const Parameters& parameters)
      : parameters_(parameters), per_depth_(1 / detail::check_positive(name, "depth", parameters.depth)) {
    detail::check_non_negative(name, "drag", parameters.drag);
    detail::check_non_negative(name, "inertia", parameters.inertia);
    detail::check_non_negative(name, "rise", parameters.rise);
  }

  /// Returns the component that sets the first internal variable before each step.
  [[nodiscard]] Index load_component() const { return parameters_.components[0]; }
  /// Returns those that set the others.
  [[nodiscard]] std::vector<Index> further_components() const {
    return {parameters_.components[1], parameters_.components[2]};
  }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T, 3>& state) const {
    const auto& [velocity, acceleration, elevation] = state.internal;
    const T growth = telm::max(per_depth_ * elevation, T(-1.0));  // No trough reaches below the bed.
    const T inertia = parameters_.inertia * acceleration;
    if (parameters_.rise > 0)
      return -parameters_.rise * elevation * (1.0 + growth) *
             (parameters_.drag * (velocity * telm::abs(velocity)) + inertia);
    const T relative = state.velocity - velocity;
    return parameters_.drag * (1.0 + growth) * (relative * telm::abs(relative)) - growth * inertia;
  }

  /// Returns 0, since only the load changes the internal variables.
  template <Scalar T>
  [[nodiscard]] static std::array<T, 3> rate(const LawState<T, 3>& /*state*/) {
    return {T(0.0), T(0.0), T(0.0)};
  }
  /// Returns the internal variables unchanged, which spares the time step from solving for them.
  template <Scalar T>
  [[nodiscard]] static std::array<T, 3> advance(const std::array<T, 3>& internal, const T& /*change*/) {
    return internal;
  }

 private:
  static constexpr std::string_view name = "StretchedMorison";

  Parameters parameters_;
  double per_depth_;
};

}  // namespace telm
