// The "structure" of a problem file: matrices and elements, or storeys.
#include <algorithm>

#include <telm/dynamics/reduction.hpp>
#include <telm/structure/stiffness_digits.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// The length of the first of these vectors in the first object; 0 if that is not a list.
Index first_length(const Value& parent, std::string_view key, const Names& vectors) {
  const std::optional<Value> objects = parent.find(key);
  if (!objects || (objects->is_list() && objects->size() == 0)) return 0;
  const Value object = objects->one_or_list(limits::elements).front();
  for (const std::string_view name : vectors) {
    if (object.has(name) && object[name].is_list()) return object[name].size();
  }
  return 0;
}

/// Where every matrix is a number there is one degree of freedom, unless the vectors agree on more.
Index count_dofs(const Value& root, Sources& sources) {
  const Value structure = root["structure"];
  for (const std::string_view key : {"mass", "damping", "stiffness"}) {
    if (structure.has(key) && structure[key].is_object())
      return matrix_in_file(structure[key], sources).rows();
    if (structure.has(key) && structure[key].is_list()) return std::ssize(structure[key].list(limits::dofs));
  }
  const Index loaded = first_length(root, "excitation", {"ground", "load"});
  const Index watched = first_length(root, "response", {"displacement", "velocity", "absolute_acceleration"});
  const Index confirmed = watched > 0 ? watched : first_length(structure, "elements", {"deformation"});
  return loaded == confirmed && loaded <= limits::dofs ? std::max<Index>(loaded, 1) : 1;
}

void read_storeys(const Value& list, const RandomModel& random, StructureModel& model) {
  const std::vector<Value> storeys = list.list(limits::dofs);
  Vector masses(std::ssize(storeys));
  telm::SparseMatrix dashpots = diagonal_matrix(Vector::Zero(masses.size()));
  for (Index i = 0; i < masses.size(); ++i) {
    const Value& storey = storeys[i];
    const telm::Weights drift = telm::storey_drift(i).displacement;
    const std::vector<LawMaker> laws = read_law(storey, {"mass", "dashpot", "height", "weight"}, random);
    if (laws.size() > 1) storey["law"].refuse(R"(acts in a plane, so it belongs under "elements")");
    model.elements.push_back({laws.front(), drift});
    masses[i] = storey["mass"].positive();
    const double dashpot = storey.has("dashpot") ? storey["dashpot"].non_negative() : 0;
    for (const telm::Weight& row : drift) {
      for (const telm::Weight& column : drift)
        dashpots.coeffRef(row.index, column.index) += dashpot * row.value * column.value;
    }
  }
  model.linear.mass = diagonal_matrix(masses);
  model.linear.damping = dashpots;
}

/// If one storey has a weight, each needs a height.
std::optional<telm::SparseMatrix> read_p_delta(const Value& list) {
  const std::vector<Value> storeys = list.list(limits::dofs);
  if (std::ranges::none_of(storeys,
                           [](const Value& storey) { return storey.has("weight") || storey.has("height"); }))
    return {};
  Vector heights(std::ssize(storeys));
  Vector weights(heights.size());
  for (Index i = 0; i < heights.size(); ++i) {
    heights[i] = storeys[i]["height"].positive();
    weights[i] = storeys[i]["weight"].non_negative();
  }
  return telm::p_delta_stiffness(heights, weights);
}

void read_element(const Value& element, const RandomModel& random, StructureModel& model) {
  const std::vector<LawMaker> laws = read_law(element, {"deformation"}, random);
  const Value deformation = element["deformation"];
  if (laws.size() > 1 &&
      (!deformation.is_list() || deformation.size() != 2 || deformation.list(2).front().is_number()))
    deformation.refuse("must be a list of two vectors, one for each direction in the plane");
  for (std::size_t k = 0; k < laws.size(); ++k) {
    model.elements.push_back(
        {laws[k], read_deformation(laws.size() > 1 ? deformation.list(2)[k] : deformation, model.dofs())});
  }
}

Vector read_modal_damping(const Value& ratios) {
  for (const Value& ratio : ratios.one_or_list(limits::dofs)) read_damping_ratio(ratio);
  return ratios.is_list() ? read_numbers(ratios) : Vector::Constant(1, ratios.number());
}

telm::RayleighDamping read_rayleigh(const Value& rayleigh) {
  rayleigh.allow({"mass_factor", "stiffness_factor", "ratio", "omega"});
  if (!rayleigh.has("ratio") && !rayleigh.has("omega"))
    return {rayleigh["mass_factor"].non_negative(), rayleigh["stiffness_factor"].non_negative()};
  rayleigh.forbid({"mass_factor", "stiffness_factor"},
                  R"(cannot be given together with "ratio" and "omega")");
  const std::vector<Value> omega = rayleigh["omega"].list(2);
  return telm::RayleighDamping::from_ratio(rayleigh["ratio"].non_negative(), omega.front().positive(),
                                           omega.back().positive());
}

void check_digits(const Value& structure, const std::vector<telm::Action>& actions, const Vector& factors,
                  const StructureModel& model) {
  if (!model.stiffness_digits) return;
  std::vector<Index> supports;
  for (const telm::Action& action : actions) {
    if (action.kind == telm::Action::Kind::support) supports.push_back(action.dof);
  }
  const auto sparse = [&](const telm::MatrixInput& matrix, std::string_view what) {
    return structure.blame([&] { return matrix.to_sparse(model.dofs(), "structure", what); });
  };
  const telm::SparseMatrix mass = sparse(model.linear.mass, "mass");
  const telm::RoundedStiffness stiffness{structure.blame([&] { return model.initial_stiffness(factors); }),
                                         sparse(model.linear.stiffness, "stiffness"),
                                         *model.stiffness_digits};
  structure["stiffness"].blame([&] { telm::check_stiffness_digits(mass, stiffness, supports); });
}

}  // namespace

StructureModel read_structure(const Value& root, const RandomModel& random, Sources& sources) {
  const Value structure = root["structure"];
  structure.allow({"mass", "damping", "stiffness", "tangent_damping", "elements", "storeys", "rayleigh",
                   "modal_damping", "reduction", "static_load", "initial_displacement", "initial_velocity"});
  const std::size_t uses = root.draw_uses();
  StructureModel model;
  telm::LinearParts& linear = model.linear;
  if (structure.one_of({"mass", "storeys"}) == "storeys") {
    structure.forbid({"damping"},
                     R"(does not go with "storeys": give a storey a "dashpot", or use "rayleigh")");
    read_storeys(structure["storeys"], random, model);
  } else {
    linear.mass = read_matrix(structure["mass"], count_dofs(root, sources), sources);
  }
  const Index dofs = model.dofs();
  if (structure.has("damping")) linear.damping = read_matrix(structure["damping"], dofs, sources);
  if (structure.has("stiffness")) linear.stiffness = read_matrix(structure["stiffness"], dofs, sources);
  if (structure.has("stiffness") && structure["stiffness"].is_object()) {
    structure["stiffness"].blame([&] { linear.stiffness.check_symmetric("stiffness"); });
    model.stiffness_digits = digits_in_file(structure["stiffness"], sources);
  }
  if (const auto geometric = structure.has("storeys") ? read_p_delta(structure["storeys"]) : std::nullopt)
    linear.stiffness =
        telm::SparseMatrix(linear.stiffness.to_sparse(dofs, "structure", "stiffness") + *geometric);
  if (structure.has("static_load")) linear.static_load = read_vector(structure["static_load"], dofs, sources);
  if (structure.has("initial_displacement"))
    linear.initial_displacement = read_vector(structure["initial_displacement"], dofs);
  if (structure.has("initial_velocity"))
    linear.initial_velocity = read_vector(structure["initial_velocity"], dofs);
  if (structure.has("tangent_damping")) model.tangent_damping = structure["tangent_damping"].non_negative();
  if (structure.has("rayleigh")) model.rayleigh = read_rayleigh(structure["rayleigh"]);

  if (structure.has("modal_damping")) model.modal_damping = read_modal_damping(structure["modal_damping"]);
  for (const Value& element : structure.list_at("elements", limits::elements))
    read_element(element, random, model);
  read_load_elements(root["excitation"], sources, model);
  model.varies = root.draw_uses() > uses;
  return model;
}

void finish_structure(const Value& root, const std::vector<telm::Action>& actions, const Vector& factors,
                      StructureModel& model) {
  const Value structure = root["structure"];
  const std::vector<Index> places = telm::element_numbers(model.elements_at(factors));
  for (std::size_t e = 0; e < places.size(); ++e) model.elements[e].place = places[e];
  check_digits(structure, actions, factors, model);
  if (const std::optional<Value> reduction = structure.find("reduction")) {
    reduction->allow({"modes"});
    const Index modes = (*reduction)["modes"].whole(1, limits::reduced_dofs);
    std::vector<telm::Weights> local;
    for (const telm::AnyElement& element : model.elements_at(factors)) {
      // A linear spring is in the modes already, and a parametric stiffness is spread over the structure.
      if (std::holds_alternative<telm::ParametricSpring>(element.law)) continue;
      const auto* const spring = std::get_if<telm::LinearSpring>(&element.law);
      if (spring == nullptr || spring->parameters().damping > 0) local.push_back(element.deformation);
    }
    if (modes + std::ssize(local) > limits::reduced_dofs)
      reduction->refuse("the modes and the nonlinear elements come to " + grouped(modes + std::ssize(local)) +
                        ", beyond the limit of " + grouped(limits::reduced_dofs));
    model.reduction = reduction->blame([&] {
      return std::make_shared<const telm::Reduction>(model.linear, model.initial_stiffness(factors), local,
                                                     actions, modes);
    });
  } else if (model.modal_damping.size() > 0 && model.dofs() > limits::dense_dofs) {
    structure["modal_damping"].refuse("couples all degrees of freedom, so beyond " +
                                      grouped(limits::dense_dofs) + R"( of them it needs a "reduction")");
  } else if (structure.has("mass") && structure["mass"].is_object()) {
    Index dof = 0;
    if (Vector(model.linear.mass.to_sparse(model.dofs(), "structure", "mass").diagonal()).minCoeff(&dof) == 0)
      structure["mass"].refuse("is singular: degree of freedom " + grouped(dof) +
                               R"( has no mass. Give it one, or ask for a "reduction")");
  }
  structure.blame([&] { return model(factors); });
}

}  // namespace analyze
