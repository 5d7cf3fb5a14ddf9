// The "structure" of a problem file: matrices and elements, or storeys.
#include <algorithm>

#include <telm/io/read_matrix.hpp>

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

telm::SparseMatrix matrix_in_file(const Value& matrix, const std::filesystem::path& folder) {
  matrix.allow({"file"});
  telm::SparseMatrix read =
      matrix["file"].blame([&] { return telm::read_matrix(read_path(matrix["file"], folder)); });
  if (read.rows() > limits::dofs)
    matrix["file"].refuse("has " + grouped(read.rows()) + " rows, beyond the limit of " +
                          grouped(limits::dofs));
  return read;
}

/// Where every matrix is a number there is one degree of freedom, unless the vectors agree on more.
Index count_dofs(const Value& root, const std::filesystem::path& folder) {
  const Value structure = root["structure"];
  for (const std::string_view key : {"mass", "damping", "stiffness"}) {
    if (structure.has(key) && structure[key].is_object())
      return matrix_in_file(structure[key], folder).rows();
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

telm::MatrixInput read_matrix(const Value& matrix, Index dofs, const std::filesystem::path& folder) {
  if (matrix.is_object()) {
    const telm::SparseMatrix read = matrix_in_file(matrix, folder);
    if (read.rows() != dofs)
      matrix["file"].refuse("has " + grouped(read.rows()) + " rows, but the structure has " + grouped(dofs) +
                            " degrees of freedom");
    return read;
  }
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
    model.elements.push_back({read_law(storey, {"mass", "dashpot", "height", "weight"}, random), drift});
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

/// Drag and parametric excitation are elements that read a component of the load.
void read_load_elements(const Value& root, const std::filesystem::path& folder, StructureModel& model) {
  const auto add = [&](const AnyLaw& law, const telm::Weights& deformation) {
    model.elements.push_back({[law](const Vector& /*variables*/) { return law; }, deformation});
  };
  Index component = 0;
  for (const Value& entry : root["excitation"].one_or_list(limits::components)) {
    for (const Value& drag :
         entry.has("drag") ? entry["drag"].one_or_list(limits::elements) : std::vector<Value>()) {
      drag.allow({"on", "coefficient"});
      add(telm::Drag({drag["coefficient"].positive(), component}), read_weights(drag["on"], model.dofs()));
      if (model.elements.back().deformation.empty()) drag["on"].refuse("must not be all 0");
    }
    if (const std::optional<Value> matrix = entry.find("stiffness")) {
      const auto springs = matrix->blame(
          [&] { return telm::parametric_stiffness(read_matrix(*matrix, model.dofs(), folder), component); });
      if (springs.empty()) matrix->refuse("must not be all 0");
      if (std::ssize(springs) > limits::elements)
        matrix->refuse("has more entries than the limit of " + grouped(limits::elements));
      for (const auto& spring : springs) add(spring.law, spring.deformation);
    }
    ++component;
  }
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

StructureModel read_structure(const Value& root, const RandomModel& random,
                              const std::filesystem::path& folder) {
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
    linear.mass = read_matrix(structure["mass"], count_dofs(root, folder), folder);
  }
  const Index dofs = model.dofs();
  if (structure.has("damping")) linear.damping = read_matrix(structure["damping"], dofs, folder);
  if (structure.has("stiffness")) linear.stiffness = read_matrix(structure["stiffness"], dofs, folder);
  if (structure.has("stiffness") && structure["stiffness"].is_object())
    structure["stiffness"].blame([&] { linear.stiffness.check_symmetric("stiffness"); });
  if (const auto geometric = structure.has("storeys") ? read_p_delta(structure["storeys"]) : std::nullopt)
    linear.stiffness =
        telm::SparseMatrix(linear.stiffness.to_sparse(dofs, "structure", "stiffness") + *geometric);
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
  read_load_elements(root, folder, model);
  const std::vector<Index> places = telm::element_numbers(model.elements_at(random.mean));
  for (std::size_t e = 0; e < places.size(); ++e) model.elements[e].place = places[e];
  structure.blame([&] { return model(random.mean); });
  return model;
}

}  // namespace analyze
