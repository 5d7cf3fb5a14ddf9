// A structure under given actions, made ready for time steps of one size.
#pragma once

#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/initial_state.hpp"

namespace telm::detail {

/// What the classical methods read of a model, whatever the types of its laws.
struct ModelOutline {
  Equation equation;
  std::vector<ElementOutline> elements;
  InitialState initial = {};
};

template <Oscillator S>
class Model {
 public:
  using Algebra = AlgebraFor<S::size>;
  using Link = typename Discretisation<Algebra>::Link;

  Model(S structure, const std::vector<Action>& actions, double step, const Stepping& stepping)
      : structure_(std::move(structure)),
        outline_{Equation(structure_, actions), outline_elements()},
        discrete_(equation(), outline_.elements, step, stepping.scheme) {
    outline_.initial = start_at(structure_.initial_displacement(), structure_.initial_velocity());
  }

  [[nodiscard]] const S& structure() const { return structure_; }
  [[nodiscard]] const Equation& equation() const { return outline_.equation; }
  [[nodiscard]] const ModelOutline& outline() const { return outline_; }
  [[nodiscard]] const Discretisation<Algebra>& discrete() const { return discrete_; }
  [[nodiscard]] const InitialState& initial() const { return outline_.initial; }

  /// Calls visit(law, number) for every element, in order.
  template <class Visitor>
  TELM_INLINE void for_each_law(Visitor&& visit) const {
    visit_groups<0>(visit, 0);
  }

  /// An empty displacement stands for static equilibrium, and an empty velocity for rest.
  [[nodiscard]] InitialState start_at(const Vector& displacement, const Vector& velocity) const {
    SlowLoading slow(
        equation(), outline_.elements, static_cast<Index>(discrete_.internal_variables),
        [this](const Vector& from, const Vector& to, const Vector& z) { return push(from, to, z); });
    if (displacement.size() > 0) {
      slow.move_to(displacement);
    } else if (equation().static_load.squaredNorm() > 0) {
      slow.apply_static_load(discrete_.rate);
    }
    InitialState state{.displacement = slow.displacement(),
                       .velocity = velocity.size() > 0 ? velocity : Vector::Zero(equation().dofs),
                       .acceleration = {},
                       .force = Vector(std::ssize(outline_.elements)),
                       .internal = slow.internal()};
    for_each_law([&]<Law L>(const L& law, std::size_t e) {
      const Weights& b = outline_.elements[e].deformation;
      state.force[static_cast<Index>(e)] = law.force(
          law_state(dot(b, state.displacement), dot(b, state.velocity), internal_of<L>(state.internal, e)));
    });
    const Vector load = equation().static_load - product(equation().damping, state.velocity);
    state.acceleration = SparseFactors(equation().dofs, equation().mass)
                             .solve(slow.imbalance(load, state.displacement, state.force));
    check_all_finite("Response", "the initial acceleration", state.acceleration);
    return state;
  }

  /// Element e's share of all the internal variables.
  template <Law L>
  [[nodiscard]] Internal<double, L> internal_of(const Vector& all, std::size_t e) const {
    Internal<double, L> own{};
    std::copy_n(all.data() + discrete_.links[e].first_internal, own.size(), own.begin());
    return own;
  }

 private:
  template <std::size_t Group, class Visitor>
  TELM_INLINE void visit_groups([[maybe_unused]] Visitor& visit, [[maybe_unused]] std::size_t number) const {
    using Groups = typename S::Elements;
    if constexpr (Group < std::tuple_size_v<Groups>) {
      using One = typename std::tuple_element_t<Group, Groups>::value_type;
      for (const One& element : std::get<Group>(structure_.elements())) visit(element.law, number++);
      visit_groups<Group + 1>(visit, number);
    }
  }

  [[nodiscard]] std::vector<ElementOutline> outline_elements() const {
    std::vector<ElementOutline> outlines;
    for_each_element(structure_,
                     [&]<Law L>(const Element<L>& element) { outlines.push_back(outline_of(element)); });
    return outlines;
  }

  [[nodiscard]] Pushed push(const Vector& from, const Vector& to, const Vector& internal) const {
    Pushed pushed{Vector(std::ssize(outline_.elements)), Vector(std::ssize(outline_.elements)), internal};
    for_each_law([&]<Law L>(const L& law, std::size_t e) {
      if constexpr (Relaxes<L>) {
        pushed.force.data()[e] = pushed.stiffness.data()[e] = 0;
        return;
      }
      const double start = dot(outline_.elements[e].deformation, from);
      const double speed = (dot(outline_.elements[e].deformation, to) - start) / discrete_.step;
      const Link& link = discrete_.links[e];
      LawTangent<L> tangent(law, link.rule, {start, speed, speed, discrete_.step},
                            internal_of<L>(internal, e));
      const bool solved = tangent.solve();
      const auto force = tangent.held_force();
      const Index row = static_cast<Index>(e);
      pushed.force[row] = solved ? force.value : std::numeric_limits<double>::quiet_NaN();
      pushed.stiffness[row] =
          (force.slope[by_start_velocity] + force.slope[by_end_velocity]) / discrete_.step;
      for (std::size_t i = 0; i < link.internal_variables; ++i) {
        pushed.internal.data()[link.first_internal + i] = tangent.internal()[i].value;
      }
    });
    return pushed;
  }

  S structure_;
  ModelOutline outline_;
  Discretisation<Algebra> discrete_;
};

}  // namespace telm::detail
