// The constants of one time step of Newmark's average-acceleration method. The suffixes 0 and 1 mark the
// start and the end of the step, h = dt / 2, and the unknown is the velocity v1:
//   y1 = y0 + h (v0 + v1),   a1 = (v1 - v0) / h - a0,
//   A v1 + sum_e s_e R_e = p1 + M (v0 / h + a0) - K (y0 + h v0),   A = M / h + C + h K.
// p1 is the whole load. Element e has the force R_e, the deformation weights b_e and the force pattern s_e
// (see equation.hpp). Nothing here depends on the types of the laws, so it is compiled once for each algebra.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "telm/dynamics/detail/algebra.hpp"
#include "telm/dynamics/detail/equation.hpp"
#include "telm/dynamics/detail/memory_step.hpp"
#include "telm/dynamics/detail/vector_step.hpp"
#include "telm/dynamics/erased_law.hpp"
#include "telm/dynamics/stepping.hpp"
#include "telm/structure/law_program.hpp"

namespace telm::detail {

/// Describes an element without the type of its law. Most members record the optional members of Law.
struct ElementOutline {
  Weights deformation;
  std::size_t internal_variables;
  RestTangent rest;
  double longest_leg;
  double internal_limit;
  ErasedLaw law;
  std::optional<SpringStiffness> spring = {};  ///< Set if the force is linear in d and z.
  std::optional<Index> load_component = {};    ///< The load component that its law reads, if any.
  std::vector<Index> further_components = {};  ///< Those that set its further internal variables.
  std::string_view refuses_linearization = {};
  bool relaxes = false;
  bool self_centring = false;
  bool follows_rules = false;
  std::optional<std::size_t> collapse_variable = {};
  std::size_t direction = 0;   ///< Which direction of a VectorLaw it is.
  std::size_t directions = 1;  ///< How many directions its law has.
  std::function<std::string(const double* internal)> worn_out = {};
  std::optional<LawProgram> formulas = {};  ///< Set for a law of formulas or of a table.
  double rest_force = 0;                    ///< The force of such a law when it is unloaded.

  /// Returns whether its law depends on the time, which is then the last of the law's states.
  [[nodiscard]] bool reads_time() const { return formulas && formulas->reads_time(); }

  /// Records what the formulas imply, which another law declares by its type.
  void take_formulas(const LawProgram& program) {
    formulas = program;
    law.evaluate(Matrix::Zero(1, 2 + static_cast<Index>(internal_variables)), 0, &rest_force);
    self_centring = program.states() == (reads_time() ? 1 : 0);
    if (internal_variables > std::min<std::size_t>(program.states(), 1))
      refuses_linearization = "a formula with several states";
    if (reads_time()) refuses_linearization = "a formula of the time t";
  }
};

template <Law L>
ElementOutline outline_of(const Element<L>& element) {
  double limit = std::numeric_limits<double>::infinity();
  if constexpr (requires { element.law.internal_limit(); }) limit = element.law.internal_limit();
  ElementOutline outline{element.deformation,
                         internal_variables_of<L>,
                         rest_tangent(element.law),
                         longest_leg_of(element.law),
                         limit,
                         ErasedLaw(element.law)};
  if constexpr (SmoothSpring<L>) outline.spring = element.law.spring_stiffness();
  if constexpr (requires { element.law.load_component(); })
    outline.load_component = element.law.load_component();
  if constexpr (requires { element.law.further_components(); })
    outline.further_components = element.law.further_components();
  if constexpr (requires { L::refuses_linearization; })
    outline.refuses_linearization = L::refuses_linearization;
  outline.relaxes = Relaxes<L>;
  outline.follows_rules = FollowsRules<L>;
  if constexpr (CollapsingLaw<L>) outline.collapse_variable = L::collapse_variable;
  if constexpr (requires { L::self_centring; }) outline.self_centring = L::self_centring;
  if constexpr (requires { &L::worn_out; }) {
    outline.worn_out = [law = element.law](const double* internal) {
      Internal<double, L> z;
      std::copy_n(internal, z.size(), z.begin());
      return law.worn_out(z);
    };
  }
  if constexpr (requires { outline.take_formulas(element.law.program()); })
    outline.take_formulas(element.law.program());
  if constexpr (IsDirection<L>) {
    outline.direction = element.law.number();
    outline.directions = L::Whole::deformations;
  }
  return outline;
}

/// Throws InvalidArgument if the law of any element declares refuses_linearization.
inline void check_linearizable(std::string_view function, const std::vector<ElementOutline>& outlines) {
  for (std::size_t e = 0; e < outlines.size(); ++e) {
    if (outlines[e].refuses_linearization.empty()) continue;
    refuse(function, "element " + std::to_string(e) + " is " +
                         std::string(outlines[e].refuses_linearization) +
                         ", which this method cannot take; use TELM or sampling");
  }
}

/// An internal variable that is set to a component of the load before each step.
struct LoadReading {
  std::size_t internal;
  Index component;
};

/// The constants that a time step needs for one element, in any algebra.
struct ElementConstants {
  std::size_t first_internal;  ///< Where its internal variables start among all of them.
  std::size_t internal_variables;
  /// How many of them Newton's method moves along their slopes: all, or none for a law that has follow().
  std::size_t sloped_variables;
  std::size_t first_tangent;  ///< Where its block of derivatives starts within one step of the Tape.
  std::size_t first_cross;    ///< Where the slopes of its law's crossings start in StepState::cross.
  StepRule rule;
  double whole_step_pace;  ///< The largest squared_pace at which a step is not subdivided.
  double internal_limit;
  double impedance;     ///< The force that changes its end velocity by 1, against the diagonal of M / h.
  double rest_tangent;  ///< dR1/dv1 of the unloaded law.
  double carry;         ///< Predicts R1 - R0 as dR1/dv1 (v1 + carry v0): 1 for a spring, and -1 for a damper.
};

/// The entries of the tridiagonal A that belong to floor i of a shear building.
struct Floor {
  double diagonal = 0;  ///< A(i, i)
  double lower = 0;     ///< A(i, i - 1)
  double upper = 0;     ///< A(i - 1, i)
};

/// Returns the floors if the structure is a chain, and otherwise nothing. In a chain, element i joins floor i
/// to the floor below or to the ground, and A, whose entries are `inertial`, is tridiagonal.
inline std::vector<Floor> chain_of(const Equation& equation, const std::vector<ElementOutline>& outlines,
                                   const Entries& inertial) {
  if (std::ssize(outlines) != equation.dofs || !equation.supports.empty()) return {};
  for (Index i = 0; i < equation.dofs; ++i) {
    double own = 0;
    double below = i == 0 ? -1 : 0;
    for (const Weight& weight : outlines[i].deformation) {
      if (weight.index != i && weight.index != i - 1) return {};
      (weight.index == i ? own : below) += weight.value;
    }
    if (own != 1 || below != -1) return {};
  }
  std::vector<Floor> floors(outlines.size());
  for (const auto& [row, column, value] : inertial) {
    if (std::abs(row - column) > 1) return {};
    Floor& floor = floors[std::max(row, column)];
    (row == column ? floor.diagonal : row > column ? floor.lower : floor.upper) += value;
  }
  return floors;
}

/// All the constants of a time step, in the storage of one algebra.
template <class Algebra>
struct Discretisation {
  /// An element's constants, with the vectors that connect it to the degrees of freedom.
  struct Link : ElementConstants {
    typename Algebra::Pattern deformation;  ///< b
    typename Algebra::Pattern force;        ///< s
    typename Algebra::Coupling coupling;    ///< s b'
  };

  /// The effect of the direction `from` of a VectorLaw on its direction `to`; both are element numbers. Like
  /// an element, a crossing has a block of derivatives on the Tape.
  struct Crossing {
    std::size_t to;
    std::size_t from;
    std::size_t first_slope;  ///< Where its dR1/dv1, and then each dz1/dv1, are in StepState::cross.
    std::size_t first_tangent;
    typename Algebra::Coupling coupling;  ///< s_to b_from'
  };

  /// The step of one term of the memory, with its weights.
  struct Memory : MemoryStep {
    typename Algebra::Pattern on;
  };

  /// The constants of spring_step.hpp, for a structure whose only element has the force k_d d + k_z z.
  struct LoneSpring {
    SpringStiffness stiffness;
    typename Algebra::template Factors<double> factors;  ///< The factors of A + h k_d s b'.
    typename Algebra::Pattern relief;                    ///< -w, the change of v1 per unit change of z.
    double mobility;                                     ///< b . w
    double per_force;                                    ///< The z that stands for a unit of force.
  };

  Discretisation(const Equation& equation, const std::vector<ElementOutline>& outlines, double dt,
                 Scheme chosen)
      : step(dt),
        half(dt / 2),
        rate(2 / dt),
        scheme(chosen),
        algebra(equation.dofs, pattern_of(equation, outlines)) {
    Entries inertial;
    add_scaled(equation.mass, 1 / half, inertial);
    add_scaled(equation.damping, 1, inertial);
    add_scaled(equation.stiffness, half, inertial);
    for (const MemoryTerm& term : equation.memory) {
      memory.push_back({{term.omega, term.zeta, half}, algebra.pattern(term.on)});
      add_outer(term.on, memory.back().gain(), term.on, inertial);
    }
    Entries negated;
    add_scaled(equation.stiffness, -1, negated);
    base = algebra.gather(inertial);
    mass = algebra.matrix(equation.mass);
    minus_stiffness = algebra.matrix(negated);
    static_load = algebra.template zeros<double>();
    std::copy_n(equation.static_load.data(), equation.dofs, static_load.begin());
    const SparseFactors mass_factors(equation.dofs, equation.mass);
    for (Index c = 0; c < equation.load.cols(); ++c) {
      const Vector column = equation.load.col(c);
      load.push_back(algebra.pattern(sparse_weights(column)));
      acceleration_by_load.push_back(algebra.pattern(sparse_weights(mass_factors.solve(column))));
    }
    std::vector<double> diagonal(algebra.size(), 0.0);
    for (const auto& [row, column, value] : equation.mass) diagonal[row] += row == column ? value / half : 0;
    for (const ElementOutline& outline : outlines) {
      add_link(equation, outline, diagonal);
      if (outline.direction + 1 == outline.directions) add_crossings(equation, outlines);
    }
    if (outlines.size() == 1 && outlines[0].spring) condense(*outlines[0].spring);
    if (outlines.size() > 1 && crossings.empty()) chain = chain_of(equation, outlines, inertial);
  }

  double step;
  double half;  ///< h
  double rate;  ///< 1 / h
  Scheme scheme;
  Algebra algebra;
  typename Algebra::template Factors<double> base;  ///< A
  typename Algebra::Operator mass;
  typename Algebra::Operator minus_stiffness;
  typename Algebra::template Dofs<double> static_load;
  std::vector<typename Algebra::Pattern> load;                  ///< The columns of P.
  std::vector<typename Algebra::Pattern> acceleration_by_load;  ///< The columns of M^-1 P, for time 0.
  std::vector<Link> links;
  std::vector<Crossing> crossings;
  std::vector<Memory> memory;
  std::vector<LoadReading> readings;
  std::optional<LoneSpring> lone_spring;  ///< Set if spring_step.hpp applies.
  std::vector<Floor> chain;               ///< Not empty if chain_step.hpp applies.
  std::size_t internal_variables = 0;
  std::size_t cross_slopes = 0;
  std::size_t tangent_size = 0;  ///< The number of derivatives that the Tape stores for one step.

 private:
  /// Returns entries at the positions where the step's matrix can be nonzero. It also checks that the
  /// directions of each VectorLaw are consecutive elements.
  static Entries pattern_of(const Equation& equation, const std::vector<ElementOutline>& outlines) {
    Entries pattern = equation.mass;
    add_scaled(equation.damping, 1, pattern);
    add_scaled(equation.stiffness, 1, pattern);
    for (const MemoryTerm& term : equation.memory) add_outer(term.on, 1, term.on, pattern);
    std::size_t expected = 0;
    for (std::size_t e = 0; e < outlines.size(); ++e) {
      const ElementOutline& outline = outlines[e];
      check(outline.direction == expected && e - expected + outline.directions <= outlines.size() &&
                outline.directions == outlines[e - expected].directions,
            "Response",
            "the directions of a law of several deformations must follow each other, all and in order");
      for (std::size_t other = e - expected; other <= e; ++other)
        add_outer(outline.deformation, 1, outlines[other].deformation, pattern);
      expected = (expected + 1) % outline.directions;
    }
    return pattern;
  }

  /// Adds the crossings of the law whose last direction is the newest link.
  void add_crossings(const Equation& equation, const std::vector<ElementOutline>& outlines) {
    const std::size_t first = links.size() - outlines[links.size() - 1].directions;
    for (std::size_t to = first; to < links.size(); ++to) {
      for (std::size_t from = first; from < links.size(); ++from) {
        if (to == from) continue;
        Entries outer;
        add_outer(equation.force_pattern(outlines[to].deformation), 1, outlines[from].deformation, outer);
        crossings.push_back({to, from, cross_slopes, tangent_size, algebra.coupling(outer)});
        cross_slopes += 1 + links[to].internal_variables;
        tangent_size += tangent_block_size(links[to].internal_variables);
      }
    }
  }

  /// Sets lone_spring, unless the matrix with the spring's elastic part has a pivot that is not positive.
  void condense(const SpringStiffness& stiffness) {
    typename Algebra::template Factors<double> factors = base;
    Algebra::add(links[0].coupling, half * stiffness.elastic, factors);
    algebra.factor(factors);
    if (!algebra.has_positive_pivots(factors)) return;
    typename Algebra::template Dofs<double> relief = algebra.template zeros<double>();
    Algebra::add(links[0].force, -stiffness.hysteretic, relief);
    algebra.solve(factors, relief);
    Weights weights;
    for (const double entry : relief) weights.push_back({std::ssize(weights), entry});
    lone_spring = {stiffness, factors, algebra.pattern(weights), -Algebra::dot(links[0].deformation, relief),
                   1 / (stiffness.elastic / stiffness.internal_scale + stiffness.hysteretic)};
  }

  void add_link(const Equation& equation, const ElementOutline& outline,
                const std::vector<double>& diagonal) {
    const Weights force = equation.force_pattern(outline.deformation);
    Entries outer;
    add_outer(force, 1, outline.deformation, outer);
    double mobility = 0;
    for (const Weight& weight : force.empty() ? outline.deformation : force) {
      mobility += weight.value * weight.value / diagonal[weight.index];
    }
    const bool smooth = scheme == Scheme::smooth;
    const double leg = smooth ? outline.longest_leg : std::numeric_limits<double>::infinity();
    double elastic = std::max(outline.rest.stiffness, 0.0) * half;
    // A formula may be infinitely stiff at rest, as a root is.
    if (outline.formulas) elastic = std::min(elastic, steepest_damper / mobility);
    const double viscous = std::clamp(outline.rest.damping, 0.0, steepest_damper / mobility);
    const double pace = whole_step_share * leg / step;
    const ElementConstants constants{
        .first_internal = internal_variables,
        .internal_variables = outline.internal_variables,
        .sloped_variables = outline.follows_rules ? 0 : outline.internal_variables,
        .first_tangent = tangent_size,
        .first_cross = cross_slopes,
        .rule = {smooth ? 0.5 : 1.0, leg},
        .whole_step_pace = pace * pace,
        .internal_limit = outline.internal_limit,
        .impedance = 1 / mobility,
        .rest_tangent = elastic + viscous,
        .carry = elastic > 0 ? (elastic - viscous) / (elastic + viscous) : -1};
    links.push_back(
        {constants, algebra.pattern(outline.deformation), algebra.pattern(force), algebra.coupling(outer)});
    std::size_t next = internal_variables;
    const auto read = [&](Index component) {
      readings.push_back({next++, check_index("Response", "the component that an element reads", component,
                                              equation.load.cols())});
    };
    if (outline.load_component) read(*outline.load_component);
    for (const Index component : outline.further_components) read(component);
    internal_variables += outline.internal_variables;
    tangent_size += tangent_block_size(outline.internal_variables);
  }
};

}  // namespace telm::detail
