// A Model is a structure with the actions on it, prepared for time steps of one size. It holds the equation
// of motion, the constants of a step and the initial state. It never changes, so threads share it.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/initial_state.hpp"
#include "telm/dynamics/detail/rule_step.hpp"
#include "telm/dynamics/detail/toppling.hpp"

namespace telm::detail {

/// The parts of a model that do not depend on the types of its laws. Analyses such as linearization work from
/// these.
struct ModelOutline {
  Equation equation;
  std::vector<ElementOutline> elements;
  InitialState initial = {};
  std::optional<Toppling> toppling = {};  ///< Set if the structure can topple.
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
    outline_.toppling = Toppling::of(equation(), outline_.elements);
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

  /// Returns the initial state for a displacement and a velocity. An empty displacement stands for static
  /// equilibrium, and an empty velocity for rest.
  [[nodiscard]] InitialState start_at(const Vector& displacement, const Vector& velocity) const {
    const SlowLoading slow = loaded_slowly(displacement);
    InitialState state{.displacement = slow.displacement(),
                       .velocity = velocity.size() > 0 ? velocity : Vector::Zero(equation().dofs),
                       .acceleration = {},
                       .force = Vector(std::ssize(outline_.elements)),
                       .internal = slow.internal(),
                       .is_given = displacement.squaredNorm() + velocity.squaredNorm() > 0};
    for_each_law([&]<Law L>(const L& law, std::size_t e) {
      const auto instant = [&](const Weights& b) {
        return Leg<double>{dot(b, state.displacement), 0, dot(b, state.velocity), 0};
      };
      if constexpr (IsDirection<L>) {
        using Whole = typename L::Whole;
        const std::size_t first = e - law.number();
        state.force.data()[e] = end_forces(law.whole(), legs_of<Whole>(first, instant),
                                           internal_of<Whole>(state.internal, first))[law.number()];
      } else {
        const Leg<double> now = instant(outline_.elements[e].deformation);
        state.force.data()[e] =
            law.force(law_state(now.deformation, now.end_velocity, internal_of<L>(state.internal, e)));
      }
    });
    const Vector load = equation().static_load - product(equation().damping, state.velocity);
    state.acceleration = SparseFactors(equation().dofs, equation().mass)
                             .solve(slow.imbalance(load, state.displacement, state.force));
    check_all_finite("Response", "the initial acceleration", state.acceleration);
    return state;
  }

  /// Moves the law of element `e` through one step, from the internal variables `start`. `leg(b)` gives the
  /// motion of the deformation with the weights b. A VectorLaw moves as a whole when this is called for its
  /// first direction.
  ///
  /// It writes the new forces and internal variables to `end`; the forces are NaN if the step fails. With
  /// `held`, the forces are those after the motion has stopped, and the stiffnesses are written too.
  template <Law L, std::invocable<const Weights&> LegOf>
  void move(const L& law, std::size_t e, const LegOf& leg, const Vector& start, bool held,
            Pushed& end) const {
    const Link& link = discrete_.links[e];
    const auto keep = [&](bool solved, const auto& forces, const auto& internal) {
      const std::size_t width = by_internal + link.internal_variables;
      for (std::size_t to = 0; to < forces.size(); ++to) {
        end.force.data()[e + to] = solved ? forces[to].value : std::numeric_limits<double>::quiet_NaN();
        for (std::size_t from = 0; from < forces.size() && held; ++from) {
          const double* const slope = &forces[to].slope[from * width];
          end.stiffness.push_back({static_cast<Index>(e + to), static_cast<Index>(e + from),
                                   (slope[by_start_velocity] + slope[by_end_velocity]) / discrete_.step});
        }
      }
      for (std::size_t i = 0; i != internal.size(); ++i)
        end.internal.data()[link.first_internal + i] = internal[i].value;
    };
    if constexpr (FollowsRules<L>) {
      Internal<double, L> z = internal_of<L>(start, e);
      const Reaction<double> reaction =
          law.follow(stroke_of(link.rule.theta, leg(outline_.elements[e].deformation)).stroke, z.data());
      const auto own = static_cast<Index>(e);
      end.force[own] = reaction.force;
      if (held) end.stiffness.push_back({own, own, reaction.by_turn + reaction.by_end});
      std::ranges::copy(z, end.internal.data() + link.first_internal);
    } else if constexpr (!IsDirection<L>) {
      LawTangent<L> tangent(law, link.rule, leg(outline_.elements[e].deformation), internal_of<L>(start, e));
      const bool solved = tangent.solve();
      keep(solved, std::array{held ? tangent.held_force() : tangent.force()}, tangent.internal());
    } else if (law.number() == 0) {
      using Whole = typename L::Whole;
      VectorTangent<Whole> tangent(law.whole(), link.rule, legs_of<Whole>(e, leg),
                                   internal_of<Whole>(start, e));
      const bool solved = tangent.solve();
      keep(solved, tangent.forces(held), tangent.internal());
    }
  }

 private:
  /// Brings the structure slowly to `displacement`, or to equilibrium if that is empty. If there is no
  /// equilibrium under the mean loads and the forces of unloaded laws, as for a free body, it starts under
  /// the static load alone and meets them at time 0.
  [[nodiscard]] SlowLoading loaded_slowly(const Vector& displacement) const {
    const auto unloaded = [this] {
      return SlowLoading(
          equation(), outline_.elements, static_cast<Index>(discrete_.internal_variables),
          [this](const Vector& from, const Vector& to, const Vector& z) { return push(from, to, z); });
    };
    const bool is_preloaded = std::ranges::any_of(
        outline_.elements, [](const ElementOutline& element) { return element.rest_force != 0; });
    if (displacement.size() == 0 && (is_preloaded || !equation().steady.isZero(0))) {
      SlowLoading slow = unloaded();
      if (slow.apply_loads(equation().steady, discrete_.readings, discrete_.rate)) return slow;
    }
    SlowLoading slow = unloaded();
    if (displacement.size() > 0) {
      slow.move_to(displacement);
    } else if (equation().static_load.squaredNorm() > 0) {
      check(slow.apply_loads(Vector::Zero(equation().steady.size()), {}, discrete_.rate), "Response",
            "the structure has no stable equilibrium under its static load");
    }
    return slow;
  }

  /// Returns the entries of `all` that are the internal variables of the law that starts at element `e`.
  template <class L>
  [[nodiscard]] std::array<double, internal_variables_of<L>> internal_of(const Vector& all,
                                                                         std::size_t e) const {
    std::array<double, internal_variables_of<L>> own{};
    std::copy_n(all.data() + discrete_.links[e].first_internal, own.size(), own.begin());
    return own;
  }

  template <VectorLaw L, std::invocable<const Weights&> LegOf>
  [[nodiscard]] Legs<double, L> legs_of(std::size_t first, const LegOf& leg) const {
    Legs<double, L> legs;
    for (Leg<double>& one : legs) one = leg(outline_.elements[first++].deformation);
    return legs;
  }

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

  /// Moves all elements quasi-statically between two displacements. Laws that relax carry no force.
  [[nodiscard]] Pushed push(const Vector& from, const Vector& to, const Vector& internal) const {
    Pushed pushed{Vector::Zero(std::ssize(outline_.elements)), {}, internal};
    // Each move takes one time step, and must end at time 0.
    Vector start = internal;
    for (std::size_t e = 0; e < outline_.elements.size(); ++e) {
      const std::optional<LawProgram>& formulas = outline_.elements[e].formulas;
      if (formulas && formulas->reads_time())
        start.data()[discrete_.links[e].first_internal + formulas->states() - 1] = -discrete_.step;
    }
    const auto leg = [&](const Weights& b) {
      const double speed = (dot(b, to) - dot(b, from)) / discrete_.step;
      return Leg<double>{dot(b, from), speed, speed, discrete_.step};
    };
    for_each_law([&]<Law L>([[maybe_unused]] const L& law, [[maybe_unused]] std::size_t e) {
      if constexpr (!Relaxes<L>) this->move(law, e, leg, start, true, pushed);
    });
    return pushed;
  }

  S structure_;
  ModelOutline outline_;
  Discretisation<Algebra> discrete_;
};

}  // namespace telm::detail
