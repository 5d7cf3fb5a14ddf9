// Elastic laws.
#pragma once

#include <limits>

#include "telm/structure/law.hpp"

namespace telm {

/// R = stiffness d + damping v.
class LinearSpring {
 public:
  struct Parameters {
    double stiffness = 0;
    double damping = 0;
  };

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

/// R = stiffness d + cubic d^3: the Duffing spring, hardening if cubic > 0 and softening if cubic < 0.
class CubicSpring {
 public:
  struct Parameters {
    double stiffness = 0;
    double cubic = 0;
  };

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

/// No force between two deformations, and a linear spring beyond: pounding, a fender or a slack mooring.
class GapSpring {
 public:
  /// A side with no stop is left infinite.
  struct Parameters {
    double stiffness = 0;
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
  };

  explicit GapSpring(const Parameters& parameters) : parameters_(parameters) {
    detail::check_positive("GapSpring", "stiffness", parameters.stiffness);
    detail::check(parameters.lower <= parameters.upper, "GapSpring", "lower", parameters.lower,
                  "at most upper");
    detail::check(std::isfinite(parameters.lower) || std::isfinite(parameters.upper), "GapSpring",
                  "give a finite lower or upper, where contact begins");
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T>& state) const {
    return parameters_.stiffness *
           (state.deformation - telm::clamp(state.deformation, parameters_.lower, parameters_.upper));
  }

 private:
  Parameters parameters_;
};

}  // namespace telm
