// Loads that depend on the structure's motion. Each is an element whose law reads one component f(t) of the
// excitation, from the first step on. That component may also act in the usual way, or by Action::none.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "telm/structure/element.hpp"
#include "telm/structure/matrix_input.hpp"

namespace telm {

/// The base of a law whose force depends on the load. In `force`, the load is state.internal[0].
class ReadsLoad {
 public:
  static constexpr std::size_t internal_variables = 1;
  static constexpr std::string_view refuses_linearization = "a load that depends on the motion";

  /// The number of the excitation's component.
  explicit ReadsLoad(Index component)
      : component_(detail::check_count("ReadsLoad", "component", component, 0)) {}

  [[nodiscard]] Index load_component() const { return component_; }

  /// The integrator sets the load before each step, and the step leaves it as it is.
  template <Scalar T>
  [[nodiscard]] static std::array<T, 1> rate(const LawState<T, 1>& /*state*/) {
    return {T(0.0)};
  }
  template <Scalar T>
  [[nodiscard]] static std::array<T, 1> advance(const std::array<T, 1>& internal, const T& /*change*/) {
    return internal;
  }

 private:
  Index component_;
};

/// A fluid of velocity f pushes with coefficient (f - v) |f - v|. The coefficient is rho Cd A / 2.
class Drag : public ReadsLoad {
 public:
  struct Parameters {
    double coefficient = 0;
    Index component = 0;
  };

  explicit Drag(const Parameters& parameters)
      : ReadsLoad(parameters.component),
        coefficient_(detail::check_positive("Drag", "coefficient", parameters.coefficient)) {}

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T, 1>& state) const {
    const T relative = state.velocity - state.internal[0];
    return coefficient_ * (relative * telm::abs(relative));
  }

 private:
  double coefficient_;
};

/// R = stiffness f d: parametric excitation.
class ParametricSpring : public ReadsLoad {
 public:
  struct Parameters {
    double stiffness = 0;  ///< For each unit of f.
    Index component = 0;
  };

  explicit ParametricSpring(const Parameters& parameters)
      : ReadsLoad(parameters.component),
        stiffness_(detail::check_finite("ParametricSpring", "stiffness", parameters.stiffness)) {}

  template <Scalar T>
  [[nodiscard]] TELM_INLINE T force(const LawState<T, 1>& state) const {
    return stiffness_ * (state.internal[0] * state.deformation);
  }

 private:
  double stiffness_;
};

/// The elements that add f(t) times a symmetric matrix to the stiffness: one between each pair of coupled
/// degrees of freedom, and one to the ground for what is left of each row.
inline std::vector<Element<ParametricSpring>> parametric_stiffness(const MatrixInput& matrix,
                                                                   Index component = 0) {
  constexpr std::string_view name = "parametric_stiffness";
  const SparseMatrix k = matrix.to_sparse(matrix.size(), name, "the matrix");
  matrix.check_symmetric(name);
  std::vector<Element<ParametricSpring>> elements;
  Vector sums = Vector::Zero(k.rows());
  for (const auto& [row, column, value] : detail::entries_of(k)) {
    sums[row] += value;
    if (row < column) elements.push_back(element_between(ParametricSpring({-value, component}), row, column));
  }
  for (Index i = 0; i < sums.size(); ++i) {
    if (sums[i] != 0) elements.push_back(element_to_ground(ParametricSpring({sums[i], component}), i));
  }
  return elements;
}

}  // namespace telm
