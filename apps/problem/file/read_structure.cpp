// The "structure" of a problem file: matrices and elements, or storeys.
#include <algorithm>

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
Index count_dofs(const Value& root) {
  const Value structure = root["structure"];
  for (const std::string_view key : {"mass", "damping", "stiffness"}) {
    if (structure.has(key) && structure[key].is_list()) return std::ssize(structure[key].list(limits::dofs));
  }
  const Index loaded = first_length(root, "excitation", {"ground", "load"});
  const Index watched = first_length(root, "response", {"displacement", "velocity", "absolute_acceleration"});
  return loaded == watched && loaded <= limits::dofs ? std::max<Index>(loaded, 1) : 1;
}

telm::SparseMatrix diagonal_matrix(const Vector& diagonal) {
  telm::SparseMatrix matrix(diagonal.size(), diagonal.size());
  matrix.reserve(Eigen::VectorXi::Constant(diagonal.size(), 3));
  for (Index i = 0; i < diagonal.size(); ++i) matrix.insert(i, i) = diagonal[i];
  return matrix;
}

telm::MatrixInput read_matrix(const Value& matrix, Index dofs) {
  if (!matrix.is_list()) return diagonal_matrix(Vector::Constant(dofs, matrix.number()));
  if (matrix.list(limits::dofs).front().is_list()) return read_rows(matrix, dofs);
  return diagonal_matrix(read_vector(matrix, dofs));
}

void read_storeys(const Value& list, const RandomModel& random, StructureModel& model) {
  const std::vector<Value> storeys = list.list(limits::dofs);
  Vector masses(std::ssize(storeys));
  telm::SparseMatrix dashpots = diagonal_matrix(Vector::Zero(masses.size()));
  for (Index i = 0; i < masses.size(); ++i) {
    const Value& storey = storeys[i];
    const telm::Weights drift = telm::storey_drift(i).displacement;
    model.elements.push_back({read_law(storey, {"mass", "dashpot"}, random), drift});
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

}  // namespace

StructureModel read_structure(const Value& root, const RandomModel& random) {
  const Value structure = root["structure"];
  structure.allow({"mass", "damping", "stiffness", "tangent_damping", "elements", "storeys", "rayleigh",
                   "static_load", "initial_displacement", "initial_velocity"});
  StructureModel model;
  telm::LinearParts& linear = model.linear;
  if (structure.one_of({"mass", "storeys"}) == "storeys") {
    structure.forbid({"damping"},
                     R"(does not go with "storeys": give a storey a "dashpot", or use "rayleigh")");
    read_storeys(structure["storeys"], random, model);
  } else {
    linear.mass = read_matrix(structure["mass"], count_dofs(root));
  }
  const Index dofs = model.dofs();
  if (structure.has("damping")) linear.damping = read_matrix(structure["damping"], dofs);
  if (structure.has("stiffness")) linear.stiffness = read_matrix(structure["stiffness"], dofs);
  if (structure.has("static_load")) linear.static_load = read_vector(structure["static_load"], dofs);
  if (structure.has("initial_displacement"))
    linear.initial_displacement = read_vector(structure["initial_displacement"], dofs);
  if (structure.has("initial_velocity"))
    linear.initial_velocity = read_vector(structure["initial_velocity"], dofs);
  if (structure.has("tangent_damping")) model.tangent_damping = structure["tangent_damping"].non_negative();
  if (structure.has("rayleigh")) model.rayleigh = read_rayleigh(structure["rayleigh"]);

  for (const Value& element : structure.list_at("elements", limits::elements)) {
    model.elements.push_back({read_law(element, {"deformation"}, random), {}});
    model.elements.back().deformation = read_weights(element["deformation"], dofs);
    if (model.elements.back().deformation.empty()) element["deformation"].refuse("must not be all 0");
  }
  const std::vector<Index> places = telm::element_numbers(model.elements_at(random.mean));
  for (std::size_t e = 0; e < places.size(); ++e) model.elements[e].place = places[e];
  structure.blame([&] { return model(random.mean); });
  return model;
}

}  // namespace analyze
