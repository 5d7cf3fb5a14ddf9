// Finds the state in which a structure starts: its given initial displacement, or else the equilibrium under
// its static and mean loads. Either is reached quasi-statically from zero, in increments, because the
// internal variables of a hysteretic element depend on the path.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "telm/dynamics/detail/discretisation.hpp"

namespace telm::detail {

/// The state at time 0.
struct InitialState {
  Vector displacement;
  Vector velocity;
  Vector acceleration;  ///< Without the effect of the excitation.
  Vector force;         ///< For each element.
  Vector internal;
  bool is_given = false;  ///< Whether the user gave a displacement or a velocity other than 0.
};

/// The elements' forces, stiffnesses and internal variables after a quasi-static move.
struct Pushed {
  Vector force;
  Entries stiffness;  ///< Entry (i, j) is the slope of element i's force in element j's deformation.
  Vector internal;
};

/// A function push(from, to, internal) that moves all elements between two displacements, starting from the
/// given internal variables. The force of a law that cannot be solved is NaN.
using Push = std::function<Pushed(const Vector&, const Vector&, const Vector&)>;

/// Loads a structure quasi-statically from zero.
class SlowLoading {
 public:
  SlowLoading(const Equation& equation, const std::vector<ElementOutline>& outlines, Index internal_variables,
              Push push)
      : equation_(equation),
        outlines_(outlines),
        push_(std::move(push)),
        displacement_(Vector::Zero(equation.dofs)),
        internal_(Vector::Zero(internal_variables)) {}

  /// Moves the structure along a straight line to the displacement `target`.
  void move_to(const Vector& target) {
    for (int i = 1; i <= increments; ++i) {
      const Vector next = target * (static_cast<double>(i) / increments);
      accept(next, push_(displacement_, next, internal_));
    }
  }

  /// Applies the static load and a constant excitation `f`. Returns false if there is no stable equilibrium.
  /// `quick` is a circular frequency above the structure's own; quick^2 M is the first guess at a stiffness
  /// that stabilises it on the way.
  [[nodiscard]] bool apply_loads(const Vector& f, const std::vector<LoadReading>& readings, double quick) {
    const Vector load = equation_.static_load + equation_.load.lazyProduct(f);
    for (int i = 1; i <= increments; ++i) {
      const double share = static_cast<double>(i) / increments;
      for (const auto& [internal, component] : readings) internal_.data()[internal] = share * f[component];
      if (!balance(share * load, quick * quick)) return false;
    }
    return true;
  }

  [[nodiscard]] const Vector& displacement() const { return displacement_; }
  [[nodiscard]] const Vector& internal() const { return internal_; }

  /// Returns the out-of-balance force, load - K y - sum_e s_e R_e.
  [[nodiscard]] Vector imbalance(const Vector& load, const Vector& y, const Vector& force) const {
    Vector left = load - product(equation_.stiffness, y);
    for (Index e = 0; e < force.size(); ++e) {
      add_scaled(equation_.force_pattern(outlines_[e].deformation), -force[e], left);
    }
    return left;
  }

 private:
  /// Steps of 1% follow the path of a hysteretic law closely, and are taken only once for a model.
  static constexpr int increments = 100;
  /// Halved corrections and moves through a gap count as iterations too, so the limit is generous.
  static constexpr int most_iterations = 200;
  /// Each unstable iteration first tries an added stiffness this many times weaker, so that the moves
  /// lengthen quickly.
  static constexpr double hold_relief = 16;
  /// The added stiffness may then be doubled this often, which spans all the digits of a double.
  static constexpr int most_doublings = 60;
  /// The work of the imbalance is quadratic in the error, so this leaves about 1e-11 in the displacement.
  static constexpr double work_tolerance = 1e-22;

  void accept(const Vector& displacement, const Pushed& pushed) {
    check(std::isfinite(pushed.force.sum()), "Response", "an element cannot be brought to its initial state");
    displacement_ = displacement;
    internal_ = pushed.internal;
  }

  /// Finds the equilibrium under `load` by Newton's method, and returns whether it succeeded. `hold` times
  /// the mass is added to a tangent that is not positive definite. Progress is measured by the work of the
  /// imbalance, since forces and moments have different units.
  bool balance(const Vector& load, double hold) {
    Vector y = displacement_;
    Vector correction = Vector::Zero(y.size());
    double last_work = std::numeric_limits<double>::infinity();
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const Pushed pushed = push_(displacement_, y, internal_);
      const Vector left = imbalance(load, y, pushed.force);
      if (!(-left.dot(correction) < last_work / 2)) {  // The step overshot.
        correction /= 2;
        last_work /= 2;
        y -= correction;
        continue;
      }
      Entries stiffness = tangent(pushed.stiffness);
      SparseFactors factors(equation_.dofs, stiffness);
      const bool stable = factors.has_positive_pivots();
      // In a gap, or on a hump of the potential, the tangent is not positive definite. Adding a multiple of
      // the mass makes it so, and the correction then leads downhill.
      if (!stable) hold /= hold_relief;
      for (int trial = 0; trial < most_doublings && !factors.has_positive_pivots(); ++trial) {
        add_scaled(equation_.mass, hold *= 2, stiffness);
        factors = SparseFactors(equation_.dofs, stiffness);
      }
      correction = factors.solve(left);
      last_work = std::abs(left.dot(correction));
      // The scale for convergence includes the work of elements such as drag or a taut line, which may be the
      // only load. A load that just balances taut lines ends at y = 0, so the last equilibrium counts too.
      double work = std::abs(load.dot(y)) + std::abs(load.dot(displacement_));
      for (Index e = 0; e < pushed.force.size(); ++e) {
        if (outlines_[e].load_component) work += std::abs(pushed.force[e] * dot(outlines_[e].deformation, y));
        work += std::abs(outlines_[e].rest_force * dot(outlines_[e].deformation, y));
      }
      if (stable && last_work <= work_tolerance * work) {
        accept(y, pushed);
        return true;
      }
      y += correction;
    }
    return false;
  }

  [[nodiscard]] Entries tangent(const Entries& stiffness) const {
    Entries entries = equation_.stiffness;
    for (const Index support : equation_.supports) entries.push_back({support, support, 1.0});
    for (const auto& [to, from, value] : stiffness)
      add_outer(equation_.force_pattern(outlines_[to].deformation), value, outlines_[from].deformation,
                entries);
    return entries;
  }

  const Equation& equation_;
  const std::vector<ElementOutline>& outlines_;
  Push push_;
  Vector displacement_;
  Vector internal_;
};

}  // namespace telm::detail
