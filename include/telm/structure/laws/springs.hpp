// Springs without memory, whose force R depends only on the present deformation d and its rate v.
#pragma once

#include <limits>

#include "telm/structure/law.hpp"

namespace telm {

/// A linear spring in parallel with a dashpot: R = stiffness d + damping v.
class LinearSpring {
 public:
  struct Parameters {
    double stiffness = 0;  ///< Force per unit of deformation. It may be negative.
    double damping = 0;    ///< Force per unit of velocity.
  };

  /// Throws InvalidArgument if a parameter is not finite or the damping is negative.
  explicit LinearSpring(const Parameters& parameters) : parameters_(parameters) {
    detail::check_finite("LinearSpring", "stiffness", parameters.stiffness);
    detail::check_non_negative("LinearSpring", "damping", parameters.damping);
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T>& state) const {
    return parameters_.stiffness * state.deformation + parameters_.damping * state.velocity;
  }

 private:
  Parameters parameters_;
};

/// The Duffing spring, R = stiffness d + cubic d^3.
class CubicSpring {
 public:
  struct Parameters {
    double stiffness = 0;  ///< The stiffness at d = 0.
    double cubic = 0;      ///< Positive for a hardening spring, and negative for a softening one.
  };

  /// Throws InvalidArgument if a parameter is not finite.
  explicit CubicSpring(const Parameters& parameters) : parameters_(parameters) {
    detail::check_finite("CubicSpring", "stiffness", parameters.stiffness);
    detail::check_finite("CubicSpring", "cubic", parameters.cubic);
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T>& state) const {
    const T& d = state.deformation;
    return d * (parameters_.stiffness + parameters_.cubic * (d * d));
  }

 private:
  Parameters parameters_;
};

/// A spring that has no force while its deformation is between `lower` and `upper`, and is linear beyond
/// them. It models pounding, a fender, a snubber or a slack mooring.
///
/// A dashpot may act during contact. Its force, damping v, is limited to the size of the spring's force. The
/// contact therefore never pulls, and its force does not jump when it begins.
class GapSpring {
 public:
  /// Leave `lower` or `upper` infinite for a side with no contact.
  struct Parameters {
    double stiffness = 0;                                     ///< The stiffness in contact.
    double lower = -std::numeric_limits<double>::infinity();  ///< Contact begins below this deformation.
    double upper = std::numeric_limits<double>::infinity();   ///< Contact begins above this deformation.
    double damping = 0;                                       ///< Force per unit of velocity, in contact.
  };

  /// Throws InvalidArgument unless the stiffness is positive, the damping is not negative, `lower` is at most
  /// `upper`, and one of them is finite.
  explicit GapSpring(const Parameters& parameters) : parameters_(parameters) {
    detail::check_positive("GapSpring", "stiffness", parameters.stiffness);
    detail::check_non_negative("GapSpring", "damping", parameters.damping);
    detail::check(parameters.lower <= parameters.upper, "GapSpring", "lower", parameters.lower,
                  "at most upper");
    detail::check(std::isfinite(parameters.lower) || std::isfinite(parameters.upper), "GapSpring",
                  "give a finite lower or upper, where contact begins");
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T>& state) const {
    const T elastic =
        parameters_.stiffness *
        (state.deformation - telm::clamp(state.deformation, parameters_.lower, parameters_.upper));
    if (parameters_.damping == 0) return elastic;
    // Of equal arguments `min` takes the first, so an open gap has no damping even at rest.
    const T viscous = telm::min(telm::abs(elastic), parameters_.damping * telm::abs(state.velocity));
    return elastic + detail::times_sign(viscous, state.velocity);
  }

 private:
  Parameters parameters_;
};

}  // namespace telm
