// A structure whose laws are chosen at run time. It has a list of elements for each law of the library, most
// of them empty, so a time step runs the same inlined code as in a structure composed at compile time.
#pragma once

#include <functional>
#include <telm/structure/any_structure.hpp>
#include <vector>

namespace analyze {

using telm::AnyLaw;
using telm::Index;
using telm::Matrix;
using telm::Vector;

/// A law at given values of the random variables.
using LawMaker = std::function<AnyLaw(const Vector&)>;

struct ElementModel {
  LawMaker law;
  telm::Weights deformation;
  Index place = 0;  ///< Its number in an AnyStructure, which sorts its elements by law.
};

/// A function from the random variables to a structure.
struct StructureModel {
  telm::LinearParts linear = {};
  std::vector<ElementModel> elements = {};  ///< In the order of the file.
  double tangent_damping = 0;
  telm::RayleighDamping rayleigh = {};

  [[nodiscard]] Index dofs() const { return linear.mass.size(); }

  [[nodiscard]] std::vector<telm::AnyElement> elements_at(const Vector& variables) const {
    std::vector<telm::AnyElement> all;
    all.reserve(elements.size());
    for (const ElementModel& element : elements) all.push_back({element.law(variables), element.deformation});
    return all;
  }

  telm::AnyStructure operator()(const Vector& variables) const {
    telm::AnyStructure structure = telm::any_structure(linear, elements_at(variables), tangent_damping);
    if (rayleigh.mass_factor == 0 && rayleigh.stiffness_factor == 0) return structure;
    return telm::with_damping(structure, rayleigh);
  }
};

}  // namespace analyze
