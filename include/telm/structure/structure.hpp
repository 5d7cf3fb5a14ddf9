// Structure, the library's own model of the Oscillator concept, and the functions structure() and
// oscillator() that build one.
#pragma once

#include <algorithm>
#include <iterator>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/structure/linear_parts.hpp"
#include "telm/structure/oscillator.hpp"
#include "telm/structure/supports.hpp"

namespace telm {

namespace detail {

/// The LinearParts of a Structure, checked and converted to sparse matrices.
class CheckedParts {
 public:
  [[nodiscard]] Index dofs() const { return mass().rows(); }
  [[nodiscard]] const SparseMatrix& mass() const { return matrices_.mass; }
  [[nodiscard]] const SparseMatrix& damping() const { return matrices_.damping; }
  [[nodiscard]] const SparseMatrix& stiffness() const { return matrices_.stiffness; }
  [[nodiscard]] const Vector& static_load() const { return static_load_; }
  [[nodiscard]] const Vector& initial_displacement() const { return initial_displacement_; }
  [[nodiscard]] const Vector& initial_velocity() const { return initial_velocity_; }
  /// The degrees of freedom that were listed as fixed, or had to be fixed as supports.
  [[nodiscard]] const std::vector<Index>& fixed() const { return fixed_; }
  /// Those, and the supports that are harmless as they stand.
  [[nodiscard]] const std::vector<Index>& supports() const { return supports_; }
  [[nodiscard]] bool finds_supports() const { return finds_supports_; }
  [[nodiscard]] const std::vector<MemoryTerm>& memory() const { return memory_; }

 protected:
  CheckedParts(const LinearParts& parts, Index size)
      : matrices_(parts, size, name),
        static_load_(checked(parts.static_load, "static_load")),
        initial_displacement_(checked(parts.initial_displacement, "initial_displacement")),
        initial_velocity_(checked(parts.initial_velocity, "initial_velocity")),
        fixed_(united(parts.fixed, {})),
        supports_(fixed_),
        finds_supports_(parts.finds_supports && size > 1),
        memory_(parts.memory) {
    for (const Index dof : fixed_) check_index(name, "a fixed degree of freedom", dof, size);
    for (const MemoryTerm& term : memory_) {
      check_deformation(term.on, dynamic);
      check_positive(name, "a memory term's omega", term.omega);
      check(term.zeta > 0 && term.zeta < 1, name, "a memory term's zeta", term.zeta, "above 0 and below 1");
    }
  }

  /// Fixes the supports, which can be found only once the elements are known, and then checks the matrices.
  void finish(SupportClues clues) {
    if (finds_supports_) {
      for (const Vector* start : {&initial_displacement_, &initial_velocity_})
        clues.loads.push_back(sparse_weights(*start));
      for (const MemoryTerm& term : memory_) clues.links.push_back(term.on);
      // A harmless mark is left as it stands, so that a response on it is right if it is real after all.
      const Supports found = find_supports(mass(), damping(), stiffness(), clues);
      std::ranges::set_difference(found.all, found.harmless, std::back_inserter(fixed_));
      fixed_ = united(fixed_, {});
      supports_ = united(fixed_, found.all);
    }
    fix_in_place(fixed_, matrices_.mass, matrices_.damping, matrices_.stiffness);
    for (const Vector* start : {&initial_displacement_, &initial_velocity_}) {
      for (const Index dof : fixed_) {
        if (start->size() > 0 && (*start)[dof] != 0)
          refuse(name,
                 "degree of freedom " + std::to_string(dof) + " is fixed, so it must start at rest at 0");
      }
    }
    for (Index i = 0; i < dofs(); ++i) {
      check_positive(name, "mass", mass().coeff(i, i));
      check_non_negative(name, "damping", damping().coeff(i, i));
    }
    check_symmetric(name, "mass", mass());
    check(SparseFactors(dofs(), entries_of(mass())).has_positive_pivots(), name,
          "mass must be positive definite");
  }

  void check_deformation(const Weights& deformation, Index length) const {
    if (length != dynamic) check_size(name, "an element's deformation", length, dofs());
    check(!deformation.empty(), name, "an element's deformation must not be all 0");
    for (const Weight& weight : deformation) {
      check_index(name, "an element's degree of freedom", weight.index, dofs());
      check_finite(name, "an entry of an element's deformation", weight.value);
    }
  }

 private:
  static constexpr std::string_view name = "Structure";

  [[nodiscard]] Vector checked(const VectorInput& input, std::string_view what) const {
    if (input.values.size() > 0) check_size(name, what, input.values.size(), dofs());
    check_all_finite(name, what, input.values);
    return input.values;
  }

  WholeMatrices matrices_;
  Vector static_load_;
  Vector initial_displacement_;
  Vector initial_velocity_;
  std::vector<Index> fixed_;
  std::vector<Index> supports_;
  bool finds_supports_;
  std::vector<MemoryTerm> memory_;
};

}  // namespace detail

/// A structure made of linear matrices and of elements with the laws `Laws`. structure(), oscillator() and
/// shear_building() build one and deduce its type.
///
/// `Size` is the number of degrees of freedom, or `dynamic`. A fixed size of up to 3 is stepped with unrolled
/// dense matrices, and any other with sparse ones.
template <int Size, Law... Laws>
class Structure : public detail::CheckedParts {
  static_assert(Size == dynamic || Size >= 1, "telm: a structure's size is at least 1, or telm::dynamic");

 public:
  static constexpr int size = Size;
  using Elements = std::tuple<std::vector<Element<Laws>>...>;

  /// Completes a matrix that is one triangle, and fixes the supports. Throws InvalidArgument if sizes
  /// disagree, a number is not finite, a triangle cannot be completed, the mass is not symmetric and positive
  /// definite, a diagonal entry of the damping is negative, or an element has no weights or refers to a
  /// degree of freedom that does not exist.
  explicit Structure(const LinearParts& parts, Elements elements = {})
      : CheckedParts(parts, Size == dynamic ? parts.mass.size() : Size), elements_(std::move(elements)) {
    SupportClues clues;
    for_each_element(*this, [&]<Law L>(const Element<L>& one) {
      check_deformation(one.deformation, one.dofs);
      if (finds_supports()) clues.links.push_back(one.deformation);
    });
    finish(std::move(clues));
  }

  [[nodiscard]] const Elements& elements() const { return elements_; }

 private:
  Elements elements_;
};

namespace detail {

template <Law L>
std::vector<Element<L>> as_group(Element<L> one) {
  return {std::move(one)};
}

template <Law L>
std::vector<Element<L>> as_group(std::vector<Element<L>> group) {
  return group;
}

template <class G>
using LawOfGroup = typename decltype(as_group(std::declval<G>()))::value_type::LawType;

template <Oscillator S>
LinearParts linear_parts_of(const S& system) {
  LinearParts parts{.mass = system.mass(), .damping = system.damping(), .stiffness = system.stiffness()};
  if constexpr (requires { system.static_load(); }) parts.static_load = system.static_load();
  if constexpr (requires { system.initial_displacement(); })
    parts.initial_displacement = system.initial_displacement();
  if constexpr (requires { system.initial_velocity(); }) parts.initial_velocity = system.initial_velocity();
  if constexpr (std::derived_from<S, CheckedParts>) {
    for (MatrixInput* matrix : {&parts.damping, &parts.stiffness}) *matrix = matrix->as_whole();
    parts.fixed = system.fixed();
    parts.finds_supports = system.finds_supports();
    parts.memory = system.memory();
  }
  return parts;
}

template <int Size, Law... Laws>
Structure<Size, Laws...> with_elements(const LinearParts& parts,
                                       const std::tuple<std::vector<Element<Laws>>...>& groups) {
  return Structure<Size, Laws...>(parts, groups);
}

template <class S>
inline constexpr int size_of = dynamic;

template <class S>
requires std::integral<decltype(S::size)>
inline constexpr int size_of<S> = S::size;

/// The Structure type that has the size and the laws of the oscillator S.
template <Oscillator S>
using StructureOf = decltype(with_elements<size_of<S>>({}, std::declval<const S&>().elements()));

/// Converts any oscillator to a Structure, whose constructor checks it.
template <Oscillator S>
StructureOf<S> as_structure(const S& system) {
  if constexpr (std::same_as<S, StructureOf<S>>) {
    return system;
  } else {
    return with_elements<size_of<S>>(linear_parts_of(system), system.elements());
  }
}

}  // namespace detail

/// One Element, or a `std::vector` of elements of one law.
template <class G>
concept ElementGroup = requires {
  typename detail::LawOfGroup<G>;
};

/// Builds a structure from its linear parts and its elements. Each further argument is one element or a
/// vector of elements, and they are numbered in the order given. Write `structure<2>(...)` to fix the size at
/// compile time. Throws as Structure's constructor does.
///
///     const auto frame = structure({.mass = {2e5, 1e5}, .damping = 1e5},
///                                  element_to_ground(law, 0), element_between(law, 0, 1));
template <int Size = dynamic, ElementGroup... Groups>
Structure<Size, detail::LawOfGroup<Groups>...> structure(const LinearParts& parts, Groups... groups) {
  return Structure<Size, detail::LawOfGroup<Groups>...>(parts, {detail::as_group(std::move(groups))...});
}

/// The linear parts of a structure of one degree of freedom: m a + c v + k y + R = static load + load.
struct OscillatorParts {
  double mass = 0;                                  ///< m, which must be positive.
  double damping = 0;                               ///< c
  double stiffness = 0;                             ///< k, the linear stiffness beside that of the laws.
  double static_load = 0;                           ///< A constant force.
  std::optional<double> initial_displacement = {};  ///< If not given, it starts in static equilibrium.
  double initial_velocity = 0;
};

/// Builds a structure of one degree of freedom, with any number of laws in parallel between the mass and the
/// ground. Throws as Structure's constructor does.
///
///     const auto duffing = oscillator({.mass = 1, .damping = 0.1}, CubicSpring({.stiffness = 1, .cubic =
///     1}));
template <Law... Laws>
Structure<1, Laws...> oscillator(const OscillatorParts& parts, Laws... laws) {
  return structure<1>(
      {.mass = parts.mass,
       .damping = parts.damping,
       .stiffness = parts.stiffness,
       .static_load = {parts.static_load},
       .initial_displacement =
           parts.initial_displacement ? VectorInput{*parts.initial_displacement} : VectorInput(),
       .initial_velocity = {parts.initial_velocity}},
      element_to_ground(std::move(laws), 0)...);
}

}  // namespace telm
