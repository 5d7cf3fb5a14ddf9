// A structure whose size and laws are chosen at run time, as when it is read from a file. It keeps one list
// of elements for each law of the library, and most lists are empty. A time step therefore runs the same
// inlined code as for a structure composed at compile time, with no virtual call.
#pragma once

#include <algorithm>
#include <concepts>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "telm/structure/builders.hpp"
#include "telm/structure/laws/baber_noori.hpp"
#include "telm/structure/laws/bearings.hpp"
#include "telm/structure/laws/bilinear.hpp"
#include "telm/structure/laws/bouc_wen.hpp"
#include "telm/structure/laws/dampers.hpp"
#include "telm/structure/laws/flag_shaped.hpp"
#include "telm/structure/laws/formula_law.hpp"
#include "telm/structure/laws/generalized_bouc_wen.hpp"
#include "telm/structure/laws/imk.hpp"
#include "telm/structure/laws/springs.hpp"
#include "telm/structure/laws/state_dependent_loads.hpp"
#include "telm/structure/laws/stretched_morison.hpp"
#include "telm/structure/laws/tangent_damped.hpp"

namespace telm {

/// Holds any one of the library's laws.
using AnyLaw =
    std::variant<BoucWen, GeneralizedBoucWen, Bilinear, CubicSpring, LinearSpring, PolynomialDamper,
                 PowerLawDamper, BaberNoori, FlagShaped, GapSpring, MaxwellDamper, Drag, ParametricSpring,
                 Direction<BiaxialBoucWen>, Direction<FrictionPendulum>, FormulaLaw<0>, FormulaLaw<1>,
                 FormulaLaw<most_formula_states>, Imk, StretchedMorison>;

/// Returns whether a law can collapse, so that its element has a collapse_index.
inline bool can_collapse(const AnyLaw& law) {
  return std::visit([]<Law L>(const L& /*held*/) { return CollapsingLaw<L>; }, law);
}

/// Returns a law of formulas or of a table, with as little room for states as AnyLaw offers.
inline AnyLaw formula_law(const LawProgram& program) {
  if (program.states() == 0) return FormulaLaw<0>(program);
  if (program.states() == 1) return FormulaLaw<1>(program);
  return FormulaLaw<most_formula_states>(program);
}

/// The type that any_structure returns. It has one group of elements for each law, in the order of AnyLaw.
using AnyStructure =
    Structure<dynamic, TangentDamped<BoucWen>, TangentDamped<GeneralizedBoucWen>, TangentDamped<Bilinear>,
              TangentDamped<CubicSpring>, LinearSpring, PolynomialDamper, PowerLawDamper,
              TangentDamped<BaberNoori>, TangentDamped<FlagShaped>, GapSpring, MaxwellDamper, Drag,
              ParametricSpring, Direction<BiaxialBoucWen>, Direction<FrictionPendulum>, FormulaLaw<0>,
              FormulaLaw<1>, FormulaLaw<most_formula_states>, Imk, StretchedMorison>;

/// An element whose law is chosen at run time.
struct AnyElement {
  AnyLaw law;
  Weights deformation;  ///< The weights b of its deformation d = b . y.
};

/// Builds a structure from elements whose laws are chosen at run time. The elements are sorted by law;
/// element_numbers gives their new numbers.
///
/// `tangent_damping` is a time. Every spring, except gap and parametric springs, bearings, formulas and
/// tables, gets damping of that time multiplied by its tangent stiffness. Throws InvalidArgument if it is
/// negative or there is an Imk element beside it, and as Structure does.
///
///     const auto frame = any_structure({.mass = {1e5}}, {{LinearSpring({.stiffness = 4e7}), {{0, 1.0}}}});
inline AnyStructure any_structure(const LinearParts& parts, const std::vector<AnyElement>& elements,
                                  double tangent_damping = 0) {
  detail::check_non_negative("any_structure", "tangent_damping", tangent_damping);
  AnyStructure::Elements groups;
  for (const AnyElement& element : elements) {
    const auto add = [&]<Law L>(const L& law) {
      std::get<std::vector<Element<L>>>(groups).push_back({law, element.deformation});
    };
    std::visit(
        [&]<Law L>(const L& law) {
          if constexpr (std::same_as<L, LinearSpring>) {
            const auto [stiffness, damping] = law.parameters();
            add(L({stiffness, damping + tangent_damping * stiffness}));
          } else if constexpr (std::derived_from<L, HystereticSpring> || std::same_as<L, CubicSpring> ||
                               std::same_as<L, BaberNoori>) {
            add(TangentDamped(law, tangent_damping));
          } else {
            detail::check(tangent_damping == 0 || !std::same_as<L, Imk>, "any_structure", "tangent_damping",
                          tangent_damping,
                          "0 with an IMK law, whose falling branch would make the damping negative. Use "
                          "Rayleigh or modal damping");
            add(law);
          }
        },
        element.law);
  }
  return AnyStructure(parts, std::move(groups));
}

/// Returns the number that each element gets in the result of any_structure, which sorts them by law. Use
/// these numbers with element_force, and for the columns of a Motion.
inline std::vector<Index> element_numbers(const std::vector<AnyElement>& elements) {
  std::vector<Index> numbers(elements.size());
  Index next = 0;
  for (std::size_t law = 0; law < std::variant_size_v<AnyLaw>; ++law) {
    for (std::size_t k = 0; k < elements.size(); ++k) {
      if (elements[k].law.index() == law) numbers[k] = next++;
    }
  }
  return numbers;
}

}  // namespace telm
