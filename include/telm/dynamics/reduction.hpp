// Reduces a large structure with local nonlinearities to a few coordinates q, with y = basis q (the
// Rayleigh-Ritz method with static correction vectors).
//
// The basis holds the lowest vibration modes, the static deflection under each load and under the force of
// each element, the ground's influence vectors and the initial state. The modes that are left out thus still
// respond statically. The elements keep their nonlinear laws.
#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/core/interruption.hpp"
#include "telm/dynamics/response.hpp"
#include "telm/structure/modes.hpp"

namespace telm {

namespace detail {

/// Appends the weights that a quantity has on degrees of freedom.
inline void add_watched(const Quantity& quantity, std::vector<Weights>& watched) {
  watched.insert(watched.end(), {quantity.displacement, quantity.velocity, quantity.absolute_acceleration});
  for (const Measure& measure : quantity.measures) {
    for (const std::shared_ptr<const Quantity>& axis : {measure.x, measure.y}) {
      if (axis) add_watched(*axis, watched);
    }
  }
}

}  // namespace detail

/// Returns what a problem does with its degrees of freedom, for find_supports. `local` holds each element's
/// deformation weights.
inline SupportClues support_clues(const LinearParts& parts, const std::vector<Weights>& local,
                                  const std::vector<Action>& actions,
                                  const std::vector<Quantity>& quantities = {}) {
  SupportClues clues{.links = local,
                     .loads = {detail::sparse_weights(parts.initial_displacement.values),
                               detail::sparse_weights(parts.initial_velocity.values)}};
  for (const Action& action : actions) {
    if (action.kind == Action::Kind::load) clues.loads.push_back(detail::sparse_weights(action.pattern));
  }
  for (const Quantity& quantity : quantities) detail::add_watched(quantity, clues.watched);
  return clues;
}

/// A reduced basis, and the projection onto it. Calling it on a part of the full problem (the linear parts,
/// an element's weights, an action or a quantity) returns that part of the reduced problem. reduced() does
/// all of that for a Response. Use this class directly if the full model has degrees of freedom without mass,
/// such as rotations, which a Structure does not accept.
class Reduction {
 public:
  /// Builds the basis with the lowest `modes` modes. `stiffness` is the total initial stiffness, including
  /// that of the elements, and `local` holds each element's deformation weights. A matrix that is one
  /// triangle is completed, and the supports take none of the modes. Throws InvalidArgument if an
  /// action moves a support or a size is wrong, and as natural_modes does.
  template <std::same_as<SparseMatrix> Sparse>
  Reduction(const LinearParts& parts, Sparse stiffness, const std::vector<Weights>& local,
            const std::vector<Action>& actions, Index modes) {
    const Index dofs = stiffness.rows();
    detail::WholeMatrices whole(parts, dofs, name);
    const Sparse& mass = whole.mass;
    if (!parts.stiffness.is_whole()) stiffness = detail::whole_matrix(name, "stiffness", stiffness);
    detail::check_symmetric(name, "stiffness", stiffness);
    if (parts.finds_supports)
      found_ = find_supports(mass, whole.damping, whole.stiffness, support_clues(parts, local, actions)).all;
    fixed_ = detail::united(parts.fixed, found_);
    const NaturalModes lowest = natural_modes(mass, stiffness, modes, fixed_);
    detail::fix_in_place(fixed_, whole.mass, whole.damping, whole.stiffness);
    for (const Index dof : fixed_) stiffness.coeffRef(dof, dof) = whole.stiffness.coeff(dof, dof);
    const detail::Flexibility structure(dofs, detail::entries_of(stiffness));
    std::vector<Vector> further;
    further.reserve(local.size());
    for (const Weights& deformation : local)
      further.push_back(structure.displacement(in_full(deformation, dofs)));
    for (const Action& action : actions) {
      detail::check(action.kind != Action::Kind::support, name,
                    "a structure on moving supports cannot be reduced; give the ground's motion instead");
      if (action.kind == Action::Kind::none) continue;
      const Vector pattern = pattern_of(action, dofs);
      further.push_back(
          structure.displacement(action.kind == Action::Kind::ground ? Vector(mass * pattern) : pattern));
      if (action.kind != Action::Kind::ground) continue;
      // The stiff supports would hide the rest of the ground's motion, so the two are separate vectors.
      Vector of_free = pattern;
      for (const Index dof : fixed_) of_free[dof] = 0;
      further.push_back(of_free);
      if (of_free != pattern) further.emplace_back(pattern - of_free);
    }
    for (const VectorInput* given :
         {&parts.static_load, &parts.initial_displacement, &parts.initial_velocity}) {
      if (given->values.size() == 0) continue;
      detail::check_size(name, "a static load or an initial state", given->values.size(), dofs);
      further.push_back(given == &parts.static_load ? structure.displacement(given->values) : given->values);
    }
    Eigen::Matrix<typename Sparse::Scalar, dynamic, dynamic> vectors = lowest.shapes;
    vectors.conservativeResize(dofs, vectors.cols() + std::ssize(further));
    for (Index j = 0; j < std::ssize(further); ++j) vectors.col(lowest.shapes.cols() + j) = further[j];
    const NaturalModes found = detail::rayleigh_ritz(mass, structure, vectors, novelty, widest);
    basis_ = found.shapes;
    dual_.resize(dofs, basis_.cols());
    for (Index j = 0; j < basis_.cols(); ++j)
      dual_.col(j) = structure.force(basis_.col(j)) / (found.frequencies[j] * found.frequencies[j]);
    lent_mass_ = (1 - basis_.cwiseProduct(mass * basis_).colwise().sum().array()).cwiseMax(0);
  }

  /// Returns the basis, with a column for each reduced degree of freedom, from the lowest frequency up. Each
  /// column that moves mass has a modal mass of 1.
  [[nodiscard]] const Matrix& basis() const { return basis_; }

  /// Returns the reduced matrices, static load and initial state.
  [[nodiscard]] LinearParts operator()(const LinearParts& parts) const {
    detail::WholeMatrices whole(parts, basis_.rows(), name);
    detail::fix_in_place(fixed_, whole.mass, whole.damping, whole.stiffness);
    Matrix mass = projected(whole.mass);
    mass.diagonal() += lent_mass_;
    Matrix damping = projected(whole.damping);
    damping.diagonal() = damping.diagonal().cwiseMax(0);
    std::vector<MemoryTerm> memory = parts.memory;
    for (MemoryTerm& term : memory) term.on = (*this)(term.on);
    std::erase_if(memory, [](const MemoryTerm& term) { return term.on.empty(); });
    return {.mass = detail::without_rounding(mass),
            .damping = MatrixInput(detail::without_rounding(damping)).as_whole(),
            .stiffness = MatrixInput(detail::without_rounding(projected(whole.stiffness))).as_whole(),
            .static_load = weighed(basis_, parts.static_load.values),
            .initial_displacement = weighed(dual_, parts.initial_displacement.values),
            .initial_velocity = weighed(dual_, parts.initial_velocity.values),
            .finds_supports = false,
            .memory = memory};
  }

  /// Returns the weights on q that give the same sum as `weights` on y, as for an element's deformation.
  [[nodiscard]] Weights operator()(const Weights& weights) const {
    Vector sum = Vector::Zero(basis_.cols());
    for (const auto& [dof, weight] : weights)
      sum += weight *
             basis_.row(detail::check_index(name, "a degree of freedom", dof, basis_.rows())).transpose();
    return detail::sparse_weights(sum);
  }

  /// Returns the action with its influence vector or load pattern in the reduced coordinates.
  [[nodiscard]] Action operator()(Action action) const {
    if (action.kind == Action::Kind::ground || action.kind == Action::Kind::load)
      action.pattern =
          weighed(action.kind == Action::Kind::ground ? dual_ : basis_, pattern_of(action, basis_.rows()));
    return action;
  }

  /// Returns the same quantity in the reduced coordinates. Throws InvalidArgument for the displacement of
  /// what was found to be a support, since whoever asks for that takes it for a real mass.
  [[nodiscard]] Quantity operator()(Quantity quantity) const {
    const auto is_on_support = [&](const Weight& weight) {
      return std::ranges::binary_search(found_, weight.index);
    };
    detail::check(quantity.displacement.empty() || !std::ranges::all_of(quantity.displacement, is_on_support),
                  name,
                  "the matrices mark the watched degree of freedom as a support; if it is none, set "
                  "finds_supports to false");
    if (quantity.dofs != dynamic)
      detail::check_size(name, "a quantity's weights", quantity.dofs, basis_.rows());
    quantity.dofs = dynamic;
    for (Weights* weights : {&quantity.displacement, &quantity.velocity, &quantity.absolute_acceleration})
      *weights = (*this)(*weights);
    for (detail::Measure& measure : quantity.measures) {
      for (std::shared_ptr<const Quantity>* axis : {&measure.x, &measure.y}) {
        if (*axis) *axis = std::make_shared<const Quantity>((*this)(**axis));
      }
    }
    return quantity;
  }

 private:
  static constexpr std::string_view name = "Reduction";
  /// A vector is left out if less than this share of its length is new to the basis. It would add a
  /// coordinate and almost no accuracy.
  static constexpr double novelty = 1e-6;
  /// A coordinate that moves no mass gets this many times the first frequency, so that it responds
  /// statically.
  static constexpr double widest = 1e7;

  static Vector in_full(const Weights& weights, Index dofs) {
    interruption_point();
    Vector full = Vector::Zero(dofs);
    for (const auto& [dof, weight] : weights)
      full[detail::check_index(name, "a degree of freedom", dof, dofs)] += weight;
    return full;
  }

  static Vector pattern_of(const Action& action, Index dofs) {
    if (action.pattern.size() == 0) return Vector::Ones(dofs);
    detail::check_size(name, "an action's pattern", action.pattern.size(), dofs);
    return action.pattern;
  }

  /// Returns by' x, or an empty vector if x is empty.
  static Vector weighed(const Matrix& by, const Vector& x) {
    if (x.size() == 0) return x;
    detail::check_size(name, "a vector", x.size(), by.rows());
    return by.transpose().lazyProduct(x);
  }

  /// Returns basis' matrix basis. The first product is accumulated in extra precision, because its terms
  /// nearly cancel for a fine model's stiffness.
  [[nodiscard]] Matrix projected(const SparseMatrix& matrix) const {
    const detail::Entries entries = detail::entries_of(matrix);
    Matrix result(basis_.cols(), basis_.cols());
    for (Index j = 0; j < basis_.cols(); ++j)
      result.col(j) = weighed(basis_, detail::accurate_product(entries, basis_.col(j)));
    return result;
  }

  std::vector<Index> found_;  ///< The supports that the matrices mark.
  std::vector<Index> fixed_;  ///< Those, and the ones that were listed.
  Matrix basis_;
  Matrix dual_;       ///< q = dual' y, for any y that the basis spans.
  Vector lent_mass_;  ///< What each coordinate lacks of a modal mass of 1; 0 unless it moves almost no mass.
};

/// Returns a Response whose structure is reduced to the lowest `modes` modes and the static correction
/// vectors. Its quantities keep their meaning, and its elements their numbers. Throws as Reduction's
/// constructor does.
///
///     const auto quick = reduced(response, 10);
template <Oscillator S, Excitation E>
auto reduced(const Response<S, E>& response, Index modes) {
  auto groups = response.structure().elements();
  std::vector<Weights> local;
  for_each_element(response.structure(),
                   [&]<Law L>(const Element<L>& one) { local.push_back(one.deformation); });
  LinearParts parts = detail::linear_parts_of(response.structure());
  if (std::exchange(parts.finds_supports, false)) {
    const detail::CheckedParts& full = response.structure();
    const SupportClues clues = support_clues(parts, local, response.actions(), response.quantities());
    parts.fixed =
        detail::united(parts.fixed, find_supports(full.mass(), full.damping(), full.stiffness(), clues).all);
  }
  const Reduction reduce(parts, initial_stiffness(response.structure()), local, response.actions(), modes);
  [[maybe_unused]] const auto reduce_group = [&]<Law L>(std::vector<Element<L>>& group) {
    for (Element<L>& one : group) one = {one.law, reduce(one.deformation)};
  };
  std::apply(
      [&]<Law... Laws>(std::vector<Element<Laws>> & ... all) { (reduce_group(all), ...); }, groups);
  Loading<E> load{response.excitation(), response.actions()};
  for (Action& action : load.actions) action = reduce(action);
  std::vector<Quantity> quantities = response.quantities();
  for (Quantity& quantity : quantities) quantity = reduce(quantity);
  return Response(detail::with_elements<dynamic>(reduce(parts), groups), load, quantities,
                  response.stepping());
}

}  // namespace telm
