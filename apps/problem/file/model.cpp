#include "problem/file/model.hpp"

#include <telm/dynamics/reduction.hpp>

namespace analyze {

std::vector<telm::AnyElement> StructureModel::elements_at(const Vector& factors) const {
  std::vector<telm::AnyElement> all;
  all.reserve(elements.size());
  for (const ElementModel& element : elements) all.push_back({element.law(factors), element.deformation});
  return all;
}

telm::SparseMatrix StructureModel::initial_stiffness(const Vector& factors) const {
  // The true mass may be singular, and plays no part.
  return telm::initial_stiffness(telm::any_structure(
      {.mass = Vector::Ones(dofs()), .stiffness = linear.stiffness}, elements_at(factors)));
}

telm::AnyStructure StructureModel::operator()(const Vector& factors) const {
  std::vector<telm::AnyElement> all = elements_at(factors);
  for (telm::AnyElement& element : all) {
    if (reduction) element.deformation = (*reduction)(element.deformation);
  }
  telm::AnyStructure structure =
      telm::any_structure(reduction ? (*reduction)(linear) : linear, all, tangent_damping);
  if (modal_damping.size() > 0) structure = telm::with_modal_damping(structure, modal_damping);
  if (rayleigh.mass_factor == 0 && rayleigh.stiffness_factor == 0) return structure;
  return telm::with_damping(structure, rayleigh);
}

telm::NaturalModes StructureModel::modes(const Vector& factors, const std::vector<telm::Action>& actions,
                                         Index count) const {
  std::vector<Index> supports;
  for (const telm::Action& action : actions) {
    if (action.kind == telm::Action::Kind::support) supports.push_back(action.dof);
  }
  return telm::natural_modes(linear.mass.to_sparse(dofs(), "structure", "mass"), initial_stiffness(factors),
                             count, supports);
}

}  // namespace analyze
