// A linear structure in continuous time, M a + C v + K y = P f, with the displacements y, velocities v and
// accelerations a under the loads f. Its outputs are the response quantities
//
//   X = by_displacement y + by_velocity v + by_acceleration (a + ground f),
//
// where ground f is the acceleration of the ground. The equation is never multiplied by M^-1, since M^-1 K
// loses the slow vibration modes to rounding if the structure has a very stiff link. Members that factor a
// matrix are templates, so that only their callers compile that.
#pragma once

#include <Eigen/LU>
#include <array>
#include <complex>
#include <concepts>
#include <utility>
#include <vector>

#include "telm/core/detail/accurate.hpp"
#include "telm/core/interruption.hpp"
#include "telm/dynamics/response.hpp"
#include "telm/linear/gaussian_response.hpp"

namespace telm {

class LinearStructure;

/// Says what linearising at rest does with an idle element: one that has neither stiffness nor damping at
/// rest, such as quadratic drag or an open gap. It either throws InvalidArgument or leaves the element out,
/// which is right only while the motion is small.
enum class IdleElements { refuse, leave_out };

namespace detail {

template <class M>
std::vector<double> resonances(std::string_view function, const LinearStructure& structure);

/// Returns an element's stiffness and damping at rest. Throws if no linear element can stand for it: if it is
/// a load, relaxes, is infinitely steep at rest, or is idle and `idle` says to refuse. The slopes are probed
/// by secants.
inline RestTangent usable_tangent(const ElementOutline& element, Index number, IdleElements idle) {
  // The two short secants are so short that a smooth law is straight over them, in any units. The long one is
  // so long that it closes any gap.
  constexpr double shortest = 1e-40;
  constexpr double short_length = 1e-20;
  constexpr double long_length = 1e20;
  constexpr double same_slope = 1.01;  // Slopes that differ by rounding alone are well within this ratio.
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
  if (element.reads_time())
    refuse("LinearStructure::at_rest",
           "element " + std::to_string(number) + " is a formula of the time t; use TELM or sampling");
  if (element.relaxes) refuse_element(" relaxes");
  RestTangent tangent = element.rest;
  for (const Index variable : {0, 1}) {
    const double shorter = secant(variable, shortest);
    const double longer = secant(variable, short_length);
    if (std::abs(shorter) > same_slope * std::abs(longer)) refuse_element(" is infinitely steep at rest");
    // A law written in the speed |v| shows its slope only beside v = 0.
    if (variable == 1 && tangent.damping == 0 && std::abs(longer) <= same_slope * std::abs(shorter))
      tangent.damping = shorter;
  }
  if (idle == IdleElements::refuse && tangent.stiffness == 0 && tangent.damping == 0 &&
      (secant(0, long_length) != 0 || secant(1, long_length) != 0))
    refuse_element(" has neither stiffness nor damping at rest");
  return tangent;
}

struct LinearEquation {
  LinearEquation(const Equation& equation, std::vector<ElementOutline> elements,
                 const std::vector<Quantity>& quantities, IdleElements idle = IdleElements::refuse)
      : mass(equation.mass),
        damping(equation.damping),
        stiffness(equation.stiffness),
        own_dofs(equation.dofs),
        load(Matrix::Zero(own_dofs + 2 * std::ssize(equation.memory), equation.load.cols())),
        ground(load),
        by_displacement(Matrix::Zero(std::ssize(quantities), dofs())),
        by_velocity(by_displacement),
        by_acceleration(by_displacement) {
    check_classical("LinearStructure::at_rest", equation, quantities);
    load.topRows(own_dofs) = equation.load;
    ground.topRows(own_dofs) = equation.ground;
    for (Index k = 0; k < std::ssize(equation.memory); ++k) add_memory(equation.memory[k], own_dofs + 2 * k);
    for (Index e = 0; e < std::ssize(elements); ++e) elements[e].rest = usable_tangent(elements[e], e, idle);
    for (const ElementOutline& element : elements) {
      const Weights force = equation.force_pattern(element.deformation);
      if (element.rest.stiffness != 0)
        add_outer(force, element.rest.stiffness, element.deformation, stiffness);
      if (element.rest.damping != 0) add_outer(force, element.rest.damping, element.deformation, damping);
    }
    for (const Entries* matrix : {&stiffness, &damping}) {
      for (const MatrixEntry& entry : *matrix)
        check_finite("LinearStructure", "a tangent at rest", entry.value);
    }
    for (Index i = 0; i < dofs(); ++i) {
      if (!equation.is_support(i)) free.push_back(i);
    }
    for (Index q = 0; q < std::ssize(quantities); ++q) add_quantity(q, quantities[q], elements);
  }

  [[nodiscard]] Index dofs() const { return load.rows(); }

  /// Returns P + M ground for one component, which is the load in a fixed frame of reference. For a ground
  /// motion the two terms cancel. Their rounding error is removed, since under white noise it would give an
  /// acceleration an infinite variance.
  [[nodiscard]] Vector applied_load(Index component) const {
    constexpr double rounding = 1e-10;
    const Vector sum = load.col(component) + product(mass, ground.col(component));
    return sum.norm() > rounding * load.col(component).norm() ? sum : Vector::Zero(dofs());
  }

  Entries mass;
  Entries damping;
  Entries stiffness;
  Index own_dofs;  ///< Those of the structure. Two more follow for each term of its memory.
  Matrix load;
  Matrix ground;
  Matrix by_displacement;
  Matrix by_velocity;
  Matrix by_acceleration;
  std::vector<Index> free;  ///< The degrees of freedom that are not supports.

 private:
  /// Makes the term's two resonators the degrees of freedom from `first` on. They have the mass 1, and the
  /// structure drives the first through a damping that is not symmetric.
  void add_memory(const MemoryTerm& term, Index first) {
    const double band = 2 * term.zeta * term.omega;
    for (const Index own : {first, first + 1}) {
      mass.push_back({own, own, 1});
      damping.push_back({own, own, band});
      stiffness.push_back({own, own, term.omega * term.omega});
      add_outer(term.on, 0.5, {{own, 1}}, damping);
    }
    add_outer({{first, 1}}, -band, term.on, damping);
    damping.push_back({first + 1, first, -band});
  }

  void add_quantity(Index q, const Quantity& quantity, const std::vector<ElementOutline>& elements) {
    check_quantity(quantity, own_dofs, std::ssize(elements));
    for (const auto& [dof, weight] : quantity.displacement) by_displacement(q, dof) += weight;
    for (const auto& [dof, weight] : quantity.velocity) by_velocity(q, dof) += weight;
    for (const auto& [dof, weight] : quantity.absolute_acceleration) by_acceleration(q, dof) += weight;
    for (const auto& [number, weight] : quantity.element_force) {
      for (const auto& [dof, share] : elements[number].deformation) {
        by_displacement(q, dof) += weight * share * elements[number].rest.stiffness;
        by_velocity(q, dof) += weight * share * elements[number].rest.damping;
      }
    }
  }
};

/// The dynamic stiffness K + s C + s^2 M at s = i omega, factored.
template <std::same_as<ComplexMatrix> M>
class DynamicStiffness {
 public:
  DynamicStiffness(const LinearEquation& equation, double omega)
      : equation_(&equation),
        terms_{{{&equation.stiffness, 1}, {&equation.damping, {0, omega}}, {&equation.mass, -omega * omega}}},
        scales_(Vector::Zero(equation.dofs())) {
    M matrix = M::Zero(equation.dofs(), equation.dofs());
    for (const auto& [entries, factor] : terms_) {
      for (const auto& [row, column, value] : *entries) {
        matrix(row, column) += factor * value;
        if (row == column) scales_[row] += std::abs(factor * value);
      }
    }
    // Scaled to a diagonal of about 1, the large rows of a stiff link are not chosen as other columns'
    // pivots.
    for (double& scale : scales_) scale = scale > 0 ? std::ldexp(1.0, -std::ilogb(scale) / 2) : 1;
    factors_.compute(scales_.asDiagonal() * matrix * scales_.asDiagonal());
  }

  /// Returns the displacements under a unit harmonic load on each component.
  [[nodiscard]] M displacements() const { return solve(equation_->load.cast<std::complex<double>>()); }

  /// Returns the absolute accelerations s^2 y + ground. They are solved from an equation of their own, since
  /// the two terms nearly cancel at a high frequency.
  [[nodiscard]] M absolute_accelerations() const {
    const LinearEquation& e = *equation_;
    M right(e.dofs(), e.load.cols());
    for (Index c = 0; c < right.cols(); ++c) {
      interruption_point();
      right.col(c).real() =
          accurate_product(e.stiffness, e.ground.col(c)) + terms_[2].second.real() * e.applied_load(c);
      right.col(c).imag() = terms_[1].second.imag() * accurate_product(e.damping, e.ground.col(c));
    }
    return solve(right);
  }

 private:
  [[nodiscard]] M solve(const M& right) const {
    const auto roughly = [&](const M& load) -> M {
      return scales_.asDiagonal() * M(factors_.solve(M(scales_.asDiagonal() * load)));
    };
    return refined_solution(roughly(right), [&](const M& x) { return roughly(right - forces(x)); });
  }

  [[nodiscard]] M forces(const M& x) const {
    M sum = M::Zero(x.rows(), x.cols());
    for (Index c = 0; c < x.cols(); ++c) {
      const Vector real = x.col(c).real();
      const Vector imaginary = x.col(c).imag();
      for (const auto& [entries, factor] : terms_) {
        sum.col(c) += factor * accurate_product(*entries, real);
        sum.col(c) += factor * std::complex<double>(0, 1) * accurate_product(*entries, imaginary);
      }
    }
    return sum;
  }

  const LinearEquation* equation_;
  std::array<std::pair<const Entries*, std::complex<double>>, 3> terms_;
  Vector scales_;
  Eigen::PartialPivLU<M> factors_;
};

}  // namespace detail

/// A linear structure with the actions that load it and the quantities that are its outputs. It gives their
/// frequency responses and their impulse responses.
class LinearStructure {
 public:
  /// Takes the structure's matrices, one action for each load component, and the quantities. Static loads and
  /// initial conditions are ignored. Throws InvalidArgument if there is no action or no quantity.
  LinearStructure(const LinearParts& parts, const std::vector<Action>& actions,
                  const std::vector<Quantity>& quantities)
      : LinearStructure(
            detail::LinearEquation(detail::Equation(Structure<dynamic>(parts), actions), {}, quantities)) {}

  /// Takes a force on each degree of freedom as the actions, and each displacement as the quantities. The
  /// frequency response is then the receptance matrix.
  explicit LinearStructure(const LinearParts& parts)
      : LinearStructure(parts, unit_forces(parts.mass.size()), displacements(parts.mass.size())) {}

  /// Returns a response's structure, actions and quantities, with every force law replaced by its tangent in
  /// the unloaded state. Throws InvalidArgument for an element that has no such linear form, as when its
  /// tangent is infinite, it relaxes, or it is a load that depends on the motion.
  template <ResponseModel R>
  [[nodiscard]] static LinearStructure at_rest(const R& response, IdleElements idle = IdleElements::refuse) {
    const detail::ModelOutline& structure = detail::structure_of("LinearStructure::at_rest", response);
    return LinearStructure(
        detail::LinearEquation(structure.equation, structure.elements, response.quantities(), idle));
  }

  [[nodiscard]] Index dofs() const { return equation_.own_dofs; }
  [[nodiscard]] Index components() const { return equation_.load.cols(); }
  [[nodiscard]] Index quantities() const { return equation_.by_displacement.rows(); }

  /// Returns H at `omega` rad/s, with a row for each quantity and a column for each load component. Throws
  /// InvalidArgument at the frequency of an undamped or rigid motion.
  template <std::same_as<ComplexMatrix> M = ComplexMatrix>
  [[nodiscard]] M frequency_response(double omega) const {
    const detail::LinearEquation& e = equation_;
    const std::complex<double> s(0, detail::check_finite(name, "omega", omega));
    const detail::DynamicStiffness<M> dynamic_stiffness(e, omega);
    const M output = e.by_displacement + s * e.by_velocity;
    M h = output * dynamic_stiffness.displacements();
    if (!e.by_acceleration.isZero(0))
      h += M(e.by_acceleration.cast<std::complex<double>>()) * dynamic_stiffness.absolute_accelerations();
    detail::check(h.allFinite(), name, "omega", omega, "other than a frequency of undamped or rigid motion");
    return h;
  }

  /// Returns the impulse response of one quantity at the times `lags`. It is found by Newmark's
  /// average-acceleration scheme, as a Response is.
  template <std::same_as<Matrix> M = Matrix>
  [[nodiscard]] LinearSystem system(const TimeGrid& lags, Index quantity = 0) const {
    detail::check_index(name, "quantity", quantity, quantities());
    return stepped<M>(lags, quantity, 1).front();
  }

  /// Returns the impulse response of every quantity at the times `lags`, for little more than the cost of
  /// one.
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

  /// Returns the systems of `count` quantities from `first` on, from the response to one pulse on each
  /// component. A step solves for the change of the velocity, so the rounding of its matrix acts only as a
  /// small error in the mass, whatever the step.
  template <class M>
  [[nodiscard]] std::vector<LinearSystem> stepped(const TimeGrid& lags, Index first, Index count) const {
    const detail::LinearEquation& e = equation_;
    const double h = lags.step() / 2;
    detail::Entries left = e.mass;
    detail::add_scaled(e.damping, h, left);
    detail::add_scaled(e.stiffness, h * h, left);
    const detail::SparseFactors factors(e.dofs(), left);
    const SparseMatrix by_displacement = e.by_displacement.middleRows(first, count).sparseView();
    const SparseMatrix by_velocity = e.by_velocity.middleRows(first, count).sparseView();
    const SparseMatrix by_acceleration = e.by_acceleration.middleRows(first, count).sparseView();
    std::vector<M> responses(count, M(lags.points(), components()));
    for (Index c = 0; c < components(); ++c) {
      Vector y = Vector::Zero(e.dofs());
      Vector v = y;
      Vector a = y;
      for (Index k = 0; k < lags.points(); ++k) {
        interruption_point(k);
        const Vector midway = y + h * v;
        Vector right =
            -2 * (detail::accurate_product(e.stiffness, midway) + detail::accurate_product(e.damping, v));
        if (k < 2) right += e.load.col(c);  // The pulse rises in one step and falls in the next.
        const Vector sum = factors.solve(std::move(right));  // a0 + a1
        v += h * sum;
        y = midway + h * v;
        a = sum - a;
        Vector x = by_displacement * y;
        x.noalias() += by_velocity * v;
        x.noalias() += by_acceleration * a;
        if (k == 0) x.noalias() += by_acceleration * Vector(e.ground.col(c));
        for (Index q = 0; q < count; ++q) responses[q](k, c) = x[q];
      }
    }
    std::vector<LinearSystem> all;
    all.reserve(responses.size());
    for (M& response : responses)
      all.push_back(LinearSystem::from_pulse_response(lags.step(), std::exchange(response, {})));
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

/// Returns a linear approximation of each quantity of a response: the output of `structure` under the random
/// part of the response's excitation, added to the response's own history at u = 0. The structure is usually
/// LinearStructure::at_rest(response). Throws InvalidArgument unless it has as many quantities and load
/// components as the response.
template <ResponseModel R>
std::vector<GaussianResponse> responses_of(const LinearStructure& structure, const R& response) {
  const Matrix mean = response.history(Vector::Zero(response.variables()));
  detail::check_size("responses_of", "the structure (its quantities)", structure.quantities(), mean.cols());
  std::vector<LinearSystem> systems = structure.systems(response.time());
  std::vector<GaussianResponse> responses;
  for (Index q = 0; q < mean.cols(); ++q)
    responses.emplace_back(std::move(systems[q]), response.excitation(), mean.col(q));
  return responses;
}

/// Returns a linear approximation of each quantity of a response, with every force law replaced by its
/// tangent at rest. It is responses_of for LinearStructure::at_rest(response, idle), and throws as that does.
template <ResponseModel R>
std::vector<GaussianResponse> responses_at_rest(const R& response, IdleElements idle = IdleElements::refuse) {
  return responses_of(LinearStructure::at_rest(response, idle), response);
}

}  // namespace telm
