#include "problem/file/structure.hpp"

#include <algorithm>

namespace analyze {

About StoreySpec::about() const {
  return {"", "Storey",
          "A storey of a shear building. The keys of its law stand beside its own. With a `height` and a "
          "`weight` on each storey, the building has P-delta.",
          5};
}

void StoreySpec::describe(Keys& keys) {
  keys.required("mass", mass, "mass", "The mass of the floor above the storey.").positive();
  keys.kind(law);
  keys.optional("dashpot", dashpot, "force s/length", "A linear damper across the storey.").non_negative();
  keys.optional("height", height, "length", "The height of the storey.").positive();
  keys.optional("weight", weight, "force", "The weight of the floor above the storey.").non_negative();
}

void StoreySpec::check() const {
  if (law->directions() > 1) at("law").refuse(R"(acts in a plane, so it belongs under "elements")");
}

About ElementSpec::about() const {
  return {"", "Element",
          "A law that acts between degrees of freedom. The keys of the law stand beside its own.", 2};
}

void ElementSpec::describe(Keys& keys) {
  keys.kind(law);
  keys.required("deformation", deformation, "",
                "The vector b of d = b . y. A law in a plane takes a list of two vectors.")
      .fixed();
}

void ElementSpec::check() const {
  const auto* const several = std::get_if<std::vector<VectorSpec>>(&deformation);
  if (law->directions() == 1 && several != nullptr)
    at("deformation").refuse("must be one vector, since this law does not act in a plane");
  if (law->directions() == 2 && (several == nullptr || several->size() != 2))
    at("deformation").refuse("must be a list of two vectors, one for each direction in the plane");
}

const VectorSpec& ElementSpec::deformation_in(int direction) const {
  const auto* const single = std::get_if<VectorSpec>(&deformation);
  return single != nullptr ? *single : std::get<std::vector<VectorSpec>>(deformation)[direction];
}

About RayleighSpec::about() const {
  return {"", "RayleighDamping",
          "Damping in proportion to the mass and to the initial stiffness, elements included. Give both "
          "factors, or `ratio` and `omega`."};
}

void RayleighSpec::describe(Keys& keys) {
  keys.optional("mass_factor", mass_factor, "1/s", "The factor on the mass.").non_negative();
  keys.optional("stiffness_factor", stiffness_factor, "s", "The factor on the stiffness.").non_negative();
  keys.optional("ratio", ratio, "", "The damping ratio at the frequencies in `omega`.").non_negative();
  keys.optional("omega", omega, "rad/s", "The two frequencies that have that ratio.").positive().at_most(2);
}

void RayleighSpec::check() const {
  if (!has("ratio") && !has("omega")) return require({"mass_factor", "stiffness_factor"});
  forbid({"mass_factor", "stiffness_factor"}, R"(cannot be given together with "ratio" and "omega")");
  require({"ratio", "omega"});
}

telm::RayleighDamping RayleighSpec::damping(const Draw& at) const {
  if (ratio) return telm::RayleighDamping::from_ratio(at(*ratio), at(omega.front()), at(omega.back()));
  return {at(mass_factor.value()), at(stiffness_factor.value())};
}

About ReductionSpec::about() const {
  return {"", "Reduction",
          "[Runs the structure on its lowest modes](large-models.md#reduction), with a static correction. "
          "Everything else in the file keeps its meaning, and the mass may be 0 in places.",
          1};
}

void ReductionSpec::describe(Keys& keys) {
  keys.required("modes", modes, "", "The number of vibration modes.").whole(1, limits::reduced_dofs);
}

About StructureSpec::about() const {
  return {"", "Structure",
          "The equation is M a + C v + K y + the sum of b R = static load + P f(t). An element deforms by "
          "d = b . y and has the force R. Give `mass` or `storeys`. If all matrices are numbers, the vectors "
          "of the excitation and the response, or else of the first element, give the size."};
}

void StructureSpec::describe(Keys& keys) {
  keys.optional("mass", mass, "mass", "The matrix M.");
  keys.optional("damping", damping, "force s/length", "The matrix C.").by_default("0");
  keys.optional("stiffness", stiffness, "force/length", "The matrix K, without the elements.")
      .by_default("0");
  keys.optional("unsymmetric", unsymmetric, "",
                "The matrices that are meant as they stand, though they [look like one "
                "triangle](large-models.md#triangles).")
      .one_of({"damping", "stiffness"})
      .at_most(2);
  keys.optional("fixed", fixed, "",
                "The degrees of freedom that are fixed to the ground. They keep their numbers.")
      .whole(0, limits::dofs - 1)
      .at_most(limits::dofs)
      .or_empty()
      .by_default("the [supports that the matrices mark](large-models.md#supports)");
  keys.optional(
          "storeys", storeys, "",
          "In place of `mass` and `damping`: a shear building from the ground up. Storey i is element i.")
      .at_most(limits::dofs);
  keys.optional("elements", elements, "",
                "Springs, dampers and other parts with a force law. They are numbered after the storeys.")
      .at_most(limits::elements)
      .or_empty();
  keys.optional("hydrodynamics", hydrodynamics, "", "Makes the structure a floating body.").fixed();
  keys.optional("tangent_damping", tangent_damping, "s",
                "Adds this factor times the elements' tangent stiffness to the damping.")
      .non_negative();
  keys.optional("rayleigh", rayleigh, "", "Adds Rayleigh damping.");
  keys.optional("modal_damping", modal_damping, "",
                "Adds a damping ratio to all vibration modes. A list starts at the lowest mode, and its last "
                "ratio also serves for the higher ones.")
      .damping_ratio()
      .at_most(limits::dofs);
  keys.optional("reduction", reduction, "", "Reduces a large model to its lowest vibration modes.").fixed();
  keys.optional("static_load", static_load, "force",
                "A constant load. The structure starts at rest under it.");
  keys.optional("initial_displacement", initial_displacement, "length", "The displacements at the start.");
  keys.optional("initial_velocity", initial_velocity, "length/s", "The velocities at the start.");
}

void StructureSpec::check() const {
  require_one_of({"mass", "storeys"});
  for (const std::string& matrix : unsymmetric) require({matrix});
  if (storeys.empty()) return;
  forbid({"hydrodynamics"}, R"(does not go with "storeys")");
  forbid({"damping"}, R"(does not go with "storeys": give a storey a "dashpot", or use "rayleigh")");
  if (!has_p_delta()) return;
  for (const StoreySpec& storey : storeys) storey.require({"height", "weight"});
}

bool StructureSpec::is_unsymmetric(std::string_view matrix) const {
  return std::ranges::find(unsymmetric, matrix) != unsymmetric.end();
}

bool StructureSpec::has_p_delta() const {
  return std::ranges::any_of(storeys,
                             [](const StoreySpec& storey) { return storey.height || storey.weight; });
}

}  // namespace analyze
