// A linear structure M a + C v + K y = P f with the quantities that are watched, in continuous time. Divided
// through by M it reads
//
//   a = stiffness y + damping v + load f,   X = by_displacement y + by_velocity v + direct f.
//
// The matrices are dense. Members that factor them are templates, so that only their callers compile that.
#pragma once

#include <Eigen/LU>
#include <array>
#include <complex>
#include <concepts>
#include <utility>
#include <vector>

#include "telm/dynamics/response.hpp"
#include "telm/linear/gaussian_response.hpp"

namespace telm {

class LinearStructure;

/// What a linear structure does with an element that has neither stiffness nor damping at rest, such as
/// quadratic drag or an open gap. Leaving it out is right only while the motion is small.
enum class IdleElements { refuse, leave_out };

namespace detail {

template <class M>
std::vector<double> resonances(std::string_view function, const LinearStructure& structure);

/// Refuses an element that the linear system would take as rigid or leave out. The secants are so short that
/// no choice of units brings a smooth law's curvature into them.
inline RestTangent usable_tangent(const ElementOutline& element, Index number, IdleElements idle) {
  const auto secant = [&](Index variable, double length) {
    Matrix states = Matrix::Zero(2, 2 + static_cast<Index>(element.internal_variables));
    states.col(variable) << length, -length;
    std::array<double, 2> force{};
    element.law.evaluate(states, 0, force.data());
    return (force[0] - force[1]) / (2 * length);
  };
  const auto refuse_element = [&](const std::string& reason) {
    refuse("LinearStructure::at_rest",
           "element " + std::to_string(number) + reason +
               ", so no linear system at rest stands for it; use equivalent linearization");
  };
  if (element.load_component)
    refuse("LinearStructure::at_rest", "element " + std::to_string(number) +
                                           " is a load that depends on the motion; use TELM or sampling");
  if (element.relaxes) refuse_element(" relaxes");
  RestTangent tangent = element.rest;
  for (const Index variable : {0, 1}) {
    const double shorter = secant(variable, 1e-40);
    const double longer = secant(variable, 1e-20);
    if (std::abs(shorter) > 1.01 * std::abs(longer)) refuse_element(" is infinitely steep at rest");
    // A law written in the speed |v| shows its slope only beside v = 0.
    if (variable == 1 && tangent.damping == 0 && std::abs(longer) <= 1.01 * std::abs(shorter))
      tangent.damping = shorter;
  }
  if (idle == IdleElements::refuse && tangent.stiffness == 0 && tangent.damping == 0 &&
      (secant(0, 1e20) != 0 || secant(1, 1e20) != 0))
    refuse_element(" has neither stiffness nor damping at rest");
  return tangent;
}

struct LinearEquation {
  LinearEquation(const Equation& equation, std::vector<ElementOutline> elements,
                 const std::vector<Quantity>& quantities, IdleElements idle = IdleElements::refuse)
      : load(equation.load),
        by_displacement(Matrix::Zero(std::ssize(quantities), equation.dofs)),
        by_velocity(by_displacement),
        direct(Matrix::Zero(std::ssize(quantities), load.cols())) {
    check_classical("LinearStructure::at_rest", equation, quantities);
    for (Index e = 0; e < std::ssize(elements); ++e) elements[e].rest = usable_tangent(elements[e], e, idle);
    Entries springs;
    Entries dashpots;
    add_scaled(equation.stiffness, -1, springs);
    add_scaled(equation.damping, -1, dashpots);
    for (const ElementOutline& element : elements) {
      const Weights force = equation.force_pattern(element.deformation);
      add_outer(force, -element.rest.stiffness, element.deformation, springs);
      add_outer(force, -element.rest.damping, element.deformation, dashpots);
    }
    stiffness = to_dense(springs, equation.dofs);
    damping = to_dense(dashpots, equation.dofs);
    const SparseFactors mass(equation.dofs, equation.mass);
    for (Matrix* matrix : {&stiffness, &damping, &load}) {
      check_all_finite("LinearStructure", "the tangents at rest", *matrix);
      for (Index j = 0; j < matrix->cols(); ++j) matrix->col(j) = mass.solve(matrix->col(j));
    }
    for (Index i = 0; i < equation.dofs; ++i) {
      if (!equation.is_support(i)) free.push_back(i);
    }
    for (Index q = 0; q < direct.rows(); ++q) add_quantity(q, quantities[q], equation, elements);
  }

  Matrix stiffness;
  Matrix damping;
  Matrix load;
  Matrix by_displacement;
  Matrix by_velocity;
  Matrix direct;
  std::vector<Index> free;  ///< The degrees of freedom that are not supports.

 private:
  void add_quantity(Index q, const Quantity& quantity, const Equation& equation,
                    const std::vector<ElementOutline>& elements) {
    check_quantity(quantity, equation.dofs, std::ssize(elements));
    for (const auto& [dof, weight] : quantity.displacement) by_displacement(q, dof) += weight;
    for (const auto& [dof, weight] : quantity.velocity) by_velocity(q, dof) += weight;
    for (const auto& [number, weight] : quantity.element_force) {
      for (const auto& [dof, share] : elements[number].deformation) {
        by_displacement(q, dof) += weight * share * elements[number].rest.stiffness;
        by_velocity(q, dof) += weight * share * elements[number].rest.damping;
      }
    }
    for (const auto& [dof, weight] : quantity.absolute_acceleration) {
      for (Index j = 0; j < equation.dofs; ++j) {
        by_displacement(q, j) += weight * stiffness(dof, j);
        by_velocity(q, j) += weight * damping(dof, j);
      }
      for (Index c = 0; c < load.cols(); ++c) {
        // Ground motion cancels here. Its rounding error would give white noise an infinite variance.
        const double sum = load(dof, c) + equation.ground(dof, c);
        if (std::abs(sum) > 1e-10 * equation.ground.col(c).norm()) direct(q, c) += weight * sum;
      }
    }
  }
};

}  // namespace detail

/// A linear structure with its actions and quantities.
class LinearStructure {
 public:
  /// One action for each load component. Static loads and initial conditions play no part.
  LinearStructure(const LinearParts& parts, const std::vector<Action>& actions,
                  const std::vector<Quantity>& quantities)
      : LinearStructure(
            detail::LinearEquation(detail::Equation(Structure<dynamic>(parts), actions), {}, quantities)) {}

  /// A force on each degree of freedom, and each displacement: the frequency response is the receptance
  /// matrix.
  explicit LinearStructure(const LinearParts& parts)
      : LinearStructure(parts, unit_forces(parts.mass.size()), displacements(parts.mass.size())) {}

  /// A response's structure, actions and quantities, with every law replaced by its tangent when unloaded.
  /// It refuses a law whose tangent there is infinite.
  template <ResponseModel R>
  [[nodiscard]] static LinearStructure at_rest(const R& response, IdleElements idle = IdleElements::refuse) {
    const detail::ModelOutline& structure = detail::structure_of("LinearStructure::at_rest", response);
    return LinearStructure(
        detail::LinearEquation(structure.equation, structure.elements, response.quantities(), idle));
  }

  [[nodiscard]] Index dofs() const { return equation_.load.rows(); }
  [[nodiscard]] Index components() const { return equation_.direct.cols(); }
  [[nodiscard]] Index quantities() const { return equation_.direct.rows(); }

  /// H(omega), with a row for each quantity and a column for each component.
  template <std::same_as<ComplexMatrix> M = ComplexMatrix>
  [[nodiscard]] M frequency_response(double omega) const {
    const detail::LinearEquation& e = equation_;
    const std::complex<double> s(0, detail::check_finite(name, "omega", omega));
    M dynamic_stiffness(dofs(), dofs());
    M output(quantities(), dofs());
    for (Index j = 0; j < dofs(); ++j) {
      for (Index i = 0; i < dofs(); ++i) dynamic_stiffness(i, j) = -e.stiffness(i, j) - s * e.damping(i, j);
      for (Index q = 0; q < quantities(); ++q)
        output(q, j) = e.by_displacement(q, j) + s * e.by_velocity(q, j);
      dynamic_stiffness(j, j) += s * s;
    }
    M h = output * Eigen::PartialPivLU<M>(dynamic_stiffness).solve(M(e.load.cast<std::complex<double>>()));
    for (Index i = 0; i < h.size(); ++i) h(i) += e.direct(i);
    detail::check(h.allFinite(), name, "omega", omega, "other than a frequency of undamped or rigid motion");
    return h;
  }

  /// One quantity as a system on these lags, by the average-acceleration scheme that steps a Response.
  template <std::same_as<Matrix> M = Matrix>
  [[nodiscard]] LinearSystem system(const TimeGrid& lags, Index quantity = 0) const {
    detail::check_index(name, "quantity", quantity, quantities());
    return stepped<M>(lags, quantity, 1).front();
  }

  /// The same for every quantity, at little more than the cost of one.
  template <std::same_as<Matrix> M = Matrix>
  [[nodiscard]] std::vector<LinearSystem> systems(const TimeGrid& lags) const {
    return stepped<M>(lags, 0, quantities());
  }

 private:
  template <class M>
  friend std::vector<double> detail::resonances(std::string_view function, const LinearStructure& structure);

  static constexpr std::string_view name = "LinearStructure";

  explicit LinearStructure(detail::LinearEquation equation) : equation_(std::move(equation)) {
    detail::check_count(name, "the number of actions", components());
    detail::check_count(name, "the number of quantities", quantities());
  }

  /// The systems of `count` quantities from `first` on, from one response to a pulse.
  template <class M>
  [[nodiscard]] std::vector<LinearSystem> stepped(const TimeGrid& lags, Index first, Index count) const {
    const detail::LinearEquation& e = equation_;
    const double h = lags.step() / 2;
    const M left = M::Identity(dofs(), dofs()) - h * e.damping - h * h * e.stiffness;
    const M inverse = Eigen::PartialPivLU<M>(left).inverse();
    const M by_displacement = e.by_displacement.middleRows(first, count);
    const M by_velocity = e.by_velocity.middleRows(first, count);
    M y = M::Zero(dofs(), components());
    M v = y;
    std::vector<M> responses(count, M(lags.points(), components()));
    for (Index k = 0; k < lags.points(); ++k) {
      M right = 2 * (v + h * e.stiffness * y);
      if (k < 2) right += h * e.load;  // The pulse rises in one step and falls in the next.
      const M sum = inverse * right;   // v0 + v1
      y += h * sum;
      v = sum - v;
      M x = by_displacement * y;
      x += M(by_velocity * v);
      for (Index q = 0; q < count; ++q) responses[q].row(k) = x.row(q);
    }
    std::vector<LinearSystem> all;
    for (Index q = 0; q < count; ++q) {
      responses[q].row(0) += e.direct.row(first + q);
      all.push_back(LinearSystem::from_pulse_response(lags.step(), std::exchange(responses[q], {})));
    }
    return all;
  }

  static std::vector<Action> unit_forces(Index dofs) {
    std::vector<Action> actions(dofs, Action::load(Vector::Zero(dofs)));
    for (Index i = 0; i < dofs; ++i) actions[i].pattern[i] = 1;
    return actions;
  }

  static std::vector<Quantity> displacements(Index dofs) {
    std::vector<Quantity> quantities(dofs);
    for (Index i = 0; i < dofs; ++i) quantities[i] = displacement(i);
    return quantities;
  }

  detail::LinearEquation equation_;
};

namespace detail {
template <ResponseModel R>
std::vector<GaussianResponse> responses_of(const LinearStructure& structure, const R& response) {
  const Matrix mean = response.history(Vector::Zero(response.variables()));
  std::vector<LinearSystem> systems = structure.systems(response.time());
  std::vector<GaussianResponse> responses;
  for (Index q = 0; q < mean.cols(); ++q)
    responses.emplace_back(std::move(systems[q]), response.excitation(), mean.col(q));
  return responses;
}
}  // namespace detail

/// Each quantity of LinearStructure::at_rest under the response's excitation, about the nonlinear structure's
/// own history at u = 0.
template <ResponseModel R>
std::vector<GaussianResponse> responses_at_rest(const R& response, IdleElements idle = IdleElements::refuse) {
  return detail::responses_of(LinearStructure::at_rest(response, idle), response);
}

}  // namespace telm
