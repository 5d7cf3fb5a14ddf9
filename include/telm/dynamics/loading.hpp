// How each component f(t) of an excitation acts on a structure.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "telm/excitation/excitation.hpp"
#include "telm/excitation/regrid.hpp"
#include "telm/excitation/translation.hpp"

namespace telm {

/// What one component of an excitation does to a structure.
struct Action {
  enum class Kind { ground, load, support, none };

  Kind kind = Kind::ground;
  Vector pattern = {};  ///< Empty stands for all ones.
  Index dof = 0;
  std::optional<Translation> translation = {};
  /// The value of f under which the structure starts in equilibrium. A response sets it to the load's mean.
  double steady = 0;

  /// f is the ground's acceleration: the load is -M influence f, and displacements are relative to the
  /// ground.
  [[nodiscard]] static Action ground(const VectorInput& influence = {}) {
    return {Kind::ground, influence.values};
  }

  /// The load is pattern f.
  [[nodiscard]] static Action load(const VectorInput& pattern = {}) { return {Kind::load, pattern.values}; }

  /// f is the acceleration of one degree of freedom, which stands for a support. Its mass plays no part, and
  /// displacements are absolute.
  [[nodiscard]] static Action support(Index dof) { return {Kind::support, {}, dof}; }

  /// f acts only through the elements that read it, such as Drag.
  [[nodiscard]] static Action none() { return {Kind::none}; }

  /// The same action by a function of f, which makes the load non-Gaussian. Elements read that too.
  [[nodiscard]] Action translated(const Translation& by) const { return {kind, pattern, dof, by}; }
};

/// An excitation with one action for each of its components.
template <Excitation E>
struct Loading {
  E excitation;
  std::vector<Action> actions;
};

namespace detail {

/// The actions, each with the steady mean of its component.
template <Excitation E>
std::vector<Action> under_steady_mean(std::vector<Action> actions, const E& excitation) {
  const Vector steady = load_outline(excitation).steady;
  for (Index c = 0; c < std::min(steady.size(), std::ssize(actions)); ++c) actions[c].steady = steady[c];
  return actions;
}

/// What acts at the start, by component. A support that keeps accelerating has no equilibrium.
inline Vector steady_load_of(const std::vector<Action>& actions) {
  Vector steady(std::ssize(actions));
  for (Index c = 0; c < steady.size(); ++c) {
    const Action& action = actions[c];
    steady[c] = action.translation ? (*action.translation)(action.steady) : action.steady;
    if (action.kind == Action::Kind::support) steady[c] = 0;
  }
  return steady;
}

}  // namespace detail

/// Pairs each component of an excitation with its action.
template <Excitation E>
Loading<E> loading(E excitation, std::vector<Action> actions) {
  detail::check_size("loading", "actions (one for each component)", std::ssize(actions),
                     excitation.components());
  return {std::move(excitation), std::move(actions)};
}

/// One component of ground acceleration; by default it moves every degree of freedom alike.
template <Excitation E>
Loading<E> ground_motion(E excitation, const VectorInput& influence = {}) {
  return loading(std::move(excitation), {Action::ground(influence)});
}

/// One component of force; by default it acts on every degree of freedom alike.
template <Excitation E>
Loading<E> applied_load(E excitation, const VectorInput& pattern = {}) {
  return loading(std::move(excitation), {Action::load(pattern)});
}

}  // namespace telm
