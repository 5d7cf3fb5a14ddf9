// Where a structure starts: at its initial displacement, or else in equilibrium under its static and mean
// loads. Either is reached slowly from zero, so that hysteretic elements have a history.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "telm/dynamics/detail/discretisation.hpp"

namespace telm::detail {

struct InitialState {
  Vector displacement;
  Vector velocity;
  Vector acceleration;  ///< Under no dynamic load.
  Vector force;
  Vector internal;
  bool is_given = false;  ///< By a displacement or a velocity, and not by equilibrium.
};

/// The elements' forces, stiffnesses and internal variables after a slow move.
struct Pushed {
  Vector force;
  Entries stiffness;  ///< Of one element's force to one's deformation.
  Vector internal;
};

/// push(from, to, internal): moves every element between two displacements. A failure gives NaN forces.
using Push = std::function<Pushed(const Vector&, const Vector&, const Vector&)>;

class SlowLoading {
 public:
  SlowLoading(const Equation& equation, const std::vector<ElementOutline>& outlines, Index internal_variables,
              Push push)
      : equation_(equation),
        outlines_(outlines),
        push_(std::move(push)),
        displacement_(Vector::Zero(equation.dofs)),
        internal_(Vector::Zero(internal_variables)) {}

  void move_to(const Vector& target) {
    for (int i = 1; i <= increments; ++i) {
      const Vector next = target * (static_cast<double>(i) / increments);
      accept(next, push_(displacement_, next, internal_));
    }
  }

  /// Applies the static load and a constant f. `quick` is a circular frequency above the structure's own.
  /// Returns false if there is no stable equilibrium.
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

  /// load - K y - sum_e s_e R_e.
  [[nodiscard]] Vector imbalance(const Vector& load, const Vector& y, const Vector& force) const {
    Vector left = load - product(equation_.stiffness, y);
    for (Index e = 0; e < force.size(); ++e) {
      add_scaled(equation_.force_pattern(outlines_[e].deformation), -force[e], left);
    }
    return left;
  }

 private:
  static constexpr int increments = 100;

  void accept(const Vector& displacement, const Pushed& pushed) {
    check(std::isfinite(pushed.force.sum()), "Response", "an element cannot be brought to its initial state");
    displacement_ = displacement;
    internal_ = pushed.internal;
  }

  /// Newton's method. Progress is measured by the work of the imbalance, which has one unit in every row.
  bool balance(const Vector& load, double hold) {
    Vector y = displacement_;
    Vector correction = Vector::Zero(y.size());
    double last_work = std::numeric_limits<double>::infinity();
    for (int iteration = 0; iteration < 200; ++iteration) {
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
      // In a gap, or on a hump of the potential, a multiple of the mass holds the structure as it moves on.
      if (!stable) hold /= 16;
      for (int trial = 0; trial < 60 && !factors.has_positive_pivots(); ++trial) {
        add_scaled(equation_.mass, hold *= 2, stiffness);
        factors = SparseFactors(equation_.dofs, stiffness);
      }
      correction = factors.solve(left);
      last_work = std::abs(left.dot(correction));
      // Drag is an element's force, so the load alone may do no work.
      double work = std::abs(load.dot(y));
      for (Index e = 0; e < pushed.force.size(); ++e) {
        if (outlines_[e].load_component) work += std::abs(pushed.force[e] * dot(outlines_[e].deformation, y));
      }
      if (stable && last_work <= 1e-22 * work) {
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
