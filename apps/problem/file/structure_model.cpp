#include "problem/file/structure_model.hpp"

#include <algorithm>
#include <numbers>
#include <telm/dynamics/floating_body.hpp>
#include <telm/dynamics/morison.hpp>
#include <telm/dynamics/reduction.hpp>
#include <telm/structure/modes.hpp>
#include <telm/structure/stiffness_digits.hpp>

#include "problem/file/problem_file.hpp"
#include "problem/file/structure_matrices.hpp"
#include "problem/file/structure_supports.hpp"

namespace analyze {
namespace {

std::vector<Index> held_dofs(const StructureModel& model, const std::vector<telm::Action>& actions) {
  std::vector<Index> supports = model.linear.fixed;
  for (const telm::Action& action : actions) {
    if (action.kind == telm::Action::Kind::support) supports.push_back(action.dof);
  }
  return supports;
}

/// Where every matrix is a number there is one degree of freedom, unless two vectors agree on more.
Index count_dofs(const ProblemFile& file, const StructureMatrices& matrices) {
  const StructureSpec& structure = file.structure;
  for (const std::optional<MatrixSpec>* matrix :
       {&structure.mass, &structure.damping, &structure.stiffness}) {
    if (const Index size = *matrix ? matrices.size(**matrix) : 0; size > 0) return size;
  }
  if (structure.hydrodynamics) return std::ssize(structure.hydrodynamics->modes);
  const Index loaded = file.excitation.front().listed_length();
  Index confirmed = file.responses.front().listed_length();
  if (confirmed == 0 && !structure.elements.empty()) {
    const ElementSpec& first = structure.elements.front();
    confirmed = first.deformation_in(0).listed_length();
    if (confirmed == 0 && first.law->directions() > 1) confirmed = first.law->directions();
  }
  return loaded == confirmed && loaded <= limits::dofs ? std::max<Index>(loaded, 1) : 1;
}

telm::AnyLaw law_of(const LawSpec& spec, int direction, const Evaluation& at) {
  return spec.blame([&] { return spec.law(at, direction); });
}

void add_element(StructureModel& model, const LawSpec& spec, int direction, telm::Weights deformation,
                 const Evaluation& at) {
  model.elements.push_back({law_of(spec, direction, at), std::move(deformation)});
  model.origins.push_back({&spec, direction});
}

void add_storeys(const std::vector<StoreySpec>& storeys, const Evaluation& at, StructureModel& model) {
  Vector masses(std::ssize(storeys));
  telm::SparseMatrix dashpots = diagonal_matrix(Vector::Zero(masses.size()));
  for (Index i = 0; i < masses.size(); ++i) {
    const telm::Weights drift = telm::storey_drift(i).displacement;
    add_element(model, *storeys[i].law.get(), 0, drift, at);
    masses[i] = at(storeys[i].mass);
    for (const telm::Weight& row : drift) {
      for (const telm::Weight& column : drift)
        dashpots.coeffRef(row.index, column.index) += at(storeys[i].dashpot) * row.value * column.value;
    }
  }
  model.linear.mass = diagonal_matrix(masses);
  model.linear.damping = dashpots;
}

void add_p_delta(const std::vector<StoreySpec>& storeys, const Draw& at, telm::LinearParts& linear) {
  Vector heights(std::ssize(storeys));
  Vector weights(heights.size());
  for (Index i = 0; i < heights.size(); ++i) {
    heights[i] = at(storeys[i].height.value());
    weights[i] = at(storeys[i].weight.value());
  }
  linear.stiffness = telm::MatrixInput(telm::SparseMatrix(linear.stiffness.to_sparse(
                                                              heights.size(), "structure", "stiffness") +
                                                          telm::p_delta_stiffness(heights, weights)))
                         .as_whole();
}

/// Puts in the matrices that the file gives, and completes those that are one triangle.
void add_matrices(const ProblemFile& file, const StructureMatrices& matrices, const Draw& at,
                  StructureModel& model) {
  const StructureSpec& spec = file.structure;
  telm::LinearParts& linear = model.linear;
  if (spec.mass) linear.mass = matrices.matrix(*spec.mass, at, count_dofs(file, matrices));
  if (spec.damping) linear.damping = matrices.matrix(*spec.damping, at, model.dofs());
  if (spec.stiffness) linear.stiffness = matrices.matrix(*spec.stiffness, at, model.dofs());
  if (spec.is_unsymmetric("damping")) linear.damping = telm::unsymmetric(linear.damping);
  if (spec.is_unsymmetric("stiffness")) linear.stiffness = telm::unsymmetric(linear.stiffness);
  telm::CompletedParts whole = spec.blame([&] { return telm::completed(linear); });
  linear = std::move(whole.parts);
  model.notes = matrices.notes();
  model.notes.insert(model.notes.end(), whole.notes.begin(), whole.notes.end());
}

void add_hydrodynamics(const StructureSpec& structure, const Evaluation& at, StructureModel& model) {
  const HydrodynamicsSpec& spec = structure.hydrodynamics.value();
  if (std::ssize(spec.modes) != model.dofs())
    spec.at("modes").refuse("must have " + grouped(model.dofs()) +
                            " numbers, one for each degree of freedom, but has " +
                            grouped(std::ssize(spec.modes)));
  const std::shared_ptr<const telm::FloatingBody> body = spec.body(at);
  const auto [first, last] = std::ranges::minmax(body->modes());
  if (first <= 3 && last > 3 && std::holds_alternative<Number>(structure.mass.value().form))
    structure.mass->place.refuse(
        "is one number, but a rotation needs a moment of inertia: give a list or a matrix");
  model.linear = body->added_to(model.linear);
  model.notes.insert(model.notes.end(), body->coefficients().notes.begin(), body->coefficients().notes.end());
}

/// The matrix of a load's "stiffness". It must be symmetric, so a half can mean nothing else.
telm::SparseMatrix varying_stiffness(const MatrixSpec& spec, const StructureMatrices& matrices,
                                     const Draw& at, StructureModel& model) {
  const telm::SparseMatrix given =
      matrices.matrix(spec, at, model.dofs()).to_sparse(model.dofs(), "structure", "stiffness");
  const telm::MatrixHalf half = telm::half_of(given);
  if (half == telm::MatrixHalf::none) return given;
  model.notes.push_back(spec.place.path + ' ' + telm::completion_note(half));
  return telm::mirrored(given);
}

/// Adds the elements that read a load, and the mass of the water that moves with the structure.
void add_load_elements(const std::vector<ComponentSpec>& entries, const StructureMatrices& matrices,
                       const Evaluation& at, StructureModel& model) {
  const Index dofs = model.dofs();
  const auto add = [&]<telm::Law L>(const std::vector<telm::Element<L>>& elements) {
    for (const telm::Element<L>& one : elements) model.elements.push_back({one.law, one.deformation});
  };
  Index component = 0;
  for (const ComponentSpec& entry : entries) {
    if (entry.morison) {
      const telm::Morison morison = entry.morison->morison(at, dofs);
      model.linear.mass = telm::SparseMatrix(model.mass() + morison.added_mass(dofs));
      entry.morison->is_stretched() ? add(morison.stretched_forces(component)) : add(morison.drag(component));
    }
    for (const DragSpec& drag : entry.drag)
      model.elements.push_back(
          {telm::Drag({at(drag.coefficient), component}), drag.on.deformation(at, dofs)});
    if (entry.stiffness) {
      const Place& place = entry.stiffness->place;
      const auto springs = place.blame([&] {
        return telm::parametric_stiffness(varying_stiffness(*entry.stiffness, matrices, at, model),
                                          component);
      });
      if (springs.empty()) place.refuse("must not be all 0");
      if (std::ssize(springs) > limits::elements)
        place.refuse("has more entries than the limit of " + grouped(limits::elements));
      add(springs);
    }
    component += entry.components();
  }
  model.origins.resize(model.elements.size());
}

/// Refuses a stiffness file that is not symmetric, unless it is said to be so. Any other gets a note.
void check_stiffness_symmetry(const StructureSpec& spec, StructureModel& model) {
  try {
    model.linear.stiffness.check_symmetric("stiffness");
  } catch (const telm::InvalidArgument& error) {
    const std::string advice = R"(If that is meant, list "stiffness" as "unsymmetric")";
    if (spec.stiffness->is_file()) spec.stiffness->place.refuse(std::string(error.reason()) + ". " + advice);
    model.notes.push_back("The stiffness is not symmetric, and was taken as it stands. " + advice + '.');
  }
}

/// Refuses a stiffness that has too few digits for the structure's lowest modes.
void check_digits(const StructureSpec& spec, std::optional<int> digits,
                  const std::vector<telm::Action>& actions, const StructureModel& model) {
  if (!digits) return;
  const telm::SparseMatrix mass = spec.blame([&] { return model.mass(); });
  const telm::RoundedStiffness stiffness = spec.blame([&] {
    return telm::RoundedStiffness{model.initial_stiffness(),
                                  model.linear.stiffness.to_sparse(model.dofs(), "structure", "stiffness"),
                                  *digits};
  });
  spec.stiffness->place.blame(
      [&] { telm::check_stiffness_digits(mass, stiffness, held_dofs(model, actions)); });
}

std::shared_ptr<const telm::Reduction> reduction_of(const ReductionSpec& spec,
                                                    const std::vector<telm::Action>& actions,
                                                    const StructureModel& model) {
  std::vector<telm::Weights> local;
  for (const telm::AnyElement& element : model.elements) {
    // A linear spring is in the modes already, and a parametric stiffness is spread over the structure.
    if (std::holds_alternative<telm::ParametricSpring>(element.law)) continue;
    const auto* const spring = std::get_if<telm::LinearSpring>(&element.law);
    if (spring == nullptr || spring->parameters().damping > 0) local.push_back(element.deformation);
  }
  if (spec.modes + std::ssize(local) > limits::reduced_dofs)
    spec.place.refuse("the modes and the nonlinear elements come to " +
                      grouped(spec.modes + std::ssize(local)) + ", beyond the limit of " +
                      grouped(limits::reduced_dofs));
  return spec.blame([&] {
    return std::make_shared<const telm::Reduction>(model.linear, model.initial_stiffness(), local, actions,
                                                   spec.modes);
  });
}

/// All of the structure but its supports, which are the same in every draw.
StructureModel assembled(const ProblemFile& file, const Evaluation& at) {
  const StructureSpec& spec = file.structure;
  StructureModel model;
  telm::LinearParts& linear = model.linear;
  const std::shared_ptr<const StructureMatrices> matrices = StructureMatrices::of(file, *at.inputs);
  if (!spec.mass) add_storeys(spec.storeys, at, model);
  add_matrices(file, *matrices, at, model);
  if (spec.hydrodynamics) {
    // The hydrostatic stiffness may truly be unsymmetric, so the structure's own is checked first.
    if (spec.stiffness && !spec.is_unsymmetric("stiffness")) check_stiffness_symmetry(spec, model);
    add_hydrodynamics(spec, at, model);
  }
  const Index dofs = model.dofs();
  if (spec.has_p_delta()) add_p_delta(spec.storeys, at, linear);
  if (spec.static_load) linear.static_load = spec.static_load->vector(at, dofs);
  if (spec.initial_displacement) linear.initial_displacement = spec.initial_displacement->vector(at, dofs);
  if (spec.initial_velocity) linear.initial_velocity = spec.initial_velocity->vector(at, dofs);
  model.tangent_damping = at(spec.tangent_damping);
  if (spec.rayleigh) model.rayleigh = spec.rayleigh->damping(at);
  model.modal_damping = at(spec.modal_damping);
  for (const ElementSpec& element : spec.elements) {
    for (int direction = 0; direction < element.law->directions(); ++direction)
      add_element(model, *element.law.get(), direction,
                  element.deformation_in(direction).deformation(at, dofs), at);
  }
  add_load_elements(file.excitation, *matrices, at, model);
  const std::vector<Index> numbers = telm::element_numbers(model.elements);
  for (std::size_t e = 0; e < numbers.size(); ++e) model.origins[e].number = numbers[e];
  return model;
}

}  // namespace

telm::SparseMatrix StructureModel::initial_stiffness() const {
  // The true mass may be singular, and plays no part.
  return telm::initial_stiffness(telm::any_structure({.mass = Vector(Vector::Ones(dofs())),
                                                      .stiffness = linear.stiffness.as_whole(),
                                                      .finds_supports = false},
                                                     elements));
}

std::vector<VibrationMode> StructureModel::modes(const std::vector<telm::Action>& actions,
                                                 Index count) const {
  linear.stiffness.check_symmetric("modes");  // A triangle that is meant as it stands has no such modes.
  const telm::NaturalModes found =
      telm::natural_modes(mass(), initial_stiffness(), count, held_dofs(*this, actions));
  std::vector<VibrationMode> all;
  for (Index k = 0; k < found.frequencies.size(); ++k) {
    Numbers shape = to_numbers(found.shapes.col(k));
    const double largest = *std::max_element(shape.begin(), shape.end());
    for (double& entry : shape) entry /= largest;
    const double omega =
        telm::frequency_with_memory(linear.memory, found.shapes.col(k), found.frequencies[k]);
    all.push_back({linear.memory.empty() ? found.periods()[k] : 2 * std::numbers::pi / omega, omega, shape});
  }
  return all;
}

telm::AnyStructure StructureModel::built() const {
  std::vector<telm::AnyElement> all = elements;
  for (telm::AnyElement& element : all) {
    if (reduction) element.deformation = (*reduction)(element.deformation);
  }
  telm::AnyStructure structure =
      telm::any_structure(reduction ? (*reduction)(linear) : linear, all, tangent_damping);
  if (modal_damping.size() > 0) structure = telm::with_modal_damping(structure, modal_damping);
  if (rayleigh.mass_factor == 0 && rayleigh.stiffness_factor == 0) return structure;
  return telm::with_damping(structure, rayleigh);
}

StructureModel assemble_structure(const ProblemFile& file, const Evaluation& at) {
  StructureModel model = assembled(file, at);
  fix_supports(file, at, model);
  bool has_own_law = false;
  for (const ElementModel& origin : model.origins) {
    if (origin.spec == nullptr) continue;
    has_own_law = has_own_law || origin.spec->is_users_own();
    for (std::string& note : origin.spec->notes(at)) model.notes.push_back(std::move(note));
  }
  if (has_own_law && model.tangent_damping > 0)
    model.notes.emplace_back(
        R"("tangent_damping" does not damp formulas and tables, which get only what they state.)");
  return model;
}

void finish_structure(const ProblemFile& file, const Inputs& inputs, const std::vector<telm::Action>& actions,
                      StructureModel& model) {
  const StructureSpec& spec = file.structure;
  if (spec.stiffness && !spec.is_unsymmetric("stiffness")) {
    if (!spec.hydrodynamics) check_stiffness_symmetry(spec, model);
    check_digits(spec, StructureMatrices::of(file, inputs)->digits(*spec.stiffness), actions, model);
  }
  if (spec.reduction) {
    model.reduction = reduction_of(*spec.reduction, actions, model);
  } else if (model.modal_damping.size() > 0 && model.dofs() > limits::dense_dofs) {
    spec.at("modal_damping")
        .refuse("couples all degrees of freedom, so beyond " + grouped(limits::dense_dofs) +
                R"( of them it needs a "reduction")");
  } else if (spec.mass && spec.mass->is_file()) {
    const telm::SparseMatrix mass = model.mass();
    for (Index dof = 0; dof < model.dofs(); ++dof) {
      if (mass.coeff(dof, dof) == 0 && std::ranges::count(model.linear.fixed, dof) == 0)
        spec.mass->place.refuse("is singular: degree of freedom " + grouped(dof) +
                                R"( has no mass. Give it one, or ask for a "reduction")");
    }
  }
  spec.blame([&] { return model.built(); });
}

StructureModel structure_at(const ProblemFile& file, const StructureModel& model, const Evaluation& at) {
  if (file.randomness.beyond_laws) {
    StructureModel drawn = assembled(file, at);
    drawn.linear.fixed = model.linear.fixed;
    drawn.reduction = model.reduction;
    return drawn;
  }
  StructureModel drawn = model;
  for (std::size_t e = 0; e < drawn.elements.size(); ++e) {
    const ElementModel& origin = drawn.origins[e];
    if (origin.spec != nullptr) drawn.elements[e].law = law_of(*origin.spec, origin.direction, at);
  }
  return drawn;
}

}  // namespace analyze
