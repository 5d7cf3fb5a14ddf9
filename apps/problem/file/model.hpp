// A structure whose laws are chosen at run time. It has a list of elements for each law of the library, most
// of them empty, so a time step runs the same inlined code as in a structure composed at compile time.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <telm/dynamics/loading.hpp>
#include <telm/structure/any_structure.hpp>
#include <vector>

namespace telm {
class Reduction;
struct NaturalModes;
}  // namespace telm

namespace analyze {

using telm::AnyLaw;
using telm::Index;
using telm::Matrix;
using telm::Vector;

/// A law at given values of the factors, which are the random numbers that the file names.
using LawMaker = std::function<AnyLaw(const Vector&)>;

struct ElementModel {
  LawMaker law;
  telm::Weights deformation;
  Index place = 0;  ///< Its number in an AnyStructure, which sorts its elements by law.
};

/// A function from the factors to a structure.
struct StructureModel {
  telm::LinearParts linear = {};
  std::vector<ElementModel> elements = {};  ///< In the order of the file.
  double tangent_damping = 0;
  telm::RayleighDamping rayleigh = {};
  Vector modal_damping = {};
  /// Null for none. All else here is in the full structure's degrees of freedom.
  std::shared_ptr<const telm::Reduction> reduction = {};
  std::optional<int> stiffness_digits = {};  ///< Of the stiffness file, unless it is exact.
  bool varies = false;  ///< More than the laws' numbers is random, so each draw must read it anew.

  [[nodiscard]] Index dofs() const { return linear.mass.size(); }
  [[nodiscard]] std::vector<telm::AnyElement> elements_at(const Vector& factors) const;
  [[nodiscard]] telm::SparseMatrix initial_stiffness(const Vector& factors) const;
  [[nodiscard]] telm::NaturalModes modes(const Vector& factors, const std::vector<telm::Action>& actions,
                                         Index count) const;
  telm::AnyStructure operator()(const Vector& factors) const;
};

}  // namespace analyze
