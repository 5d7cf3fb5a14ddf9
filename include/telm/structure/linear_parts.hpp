// The matrices, the static load and the initial state of a structure, as the user gives them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "telm/structure/memory.hpp"
#include "telm/structure/triangles.hpp"

namespace telm {

/// Everything that describes a structure except its elements: its matrices, static load and initial state.
/// A matrix may be given as one triangle; see completed().
struct LinearParts {
  MatrixInput mass = 0;       ///< M, symmetric and positive definite. It sets the structure's size.
  MatrixInput damping = 0;    ///< C
  MatrixInput stiffness = 0;  ///< K, the linear stiffness beside that of the elements.
  /// A constant force on each degree of freedom, or empty for none. The structure starts in the equilibrium
  /// that it reaches when this load is applied slowly.
  VectorInput static_load = {};
  /// If not empty, the structure starts here and not in equilibrium. Its elements are deformed slowly from
  /// zero to this displacement, which sets their internal variables.
  VectorInput initial_displacement = {};
  VectorInput initial_velocity = {};  ///< Empty means that the structure starts at rest.
  /// The degrees of freedom that are fixed to the ground. They keep their numbers, and need no mass.
  std::vector<Index> fixed = {};
  bool finds_supports = true;  ///< Whether those that the matrices mark are fixed too; see find_supports().
  /// Linear forces that depend on the past velocities. They are 0 at the start.
  std::vector<MemoryTerm> memory = {};
};

namespace detail {

/// The three matrices of LinearParts in sparse form, with any half completed.
struct WholeMatrices {
  WholeMatrices(const LinearParts& parts, Index size, std::string_view function)
      : mass(parts.mass.to_sparse(check_count(function, "the size of mass", size), function, "mass")),
        damping(parts.damping.to_sparse(size, function, "damping")),
        stiffness(parts.stiffness.to_sparse(size, function, "stiffness")) {
    bool was_renumbered = false;
    const auto complete = [&](const MatrixInput& given, SparseMatrix& matrix, std::string_view name) {
      const MatrixHalf half = given.is_whole() ? MatrixHalf::none : half_of(matrix);
      // A damping with single entries on both sides is truly unsymmetric, unless the others are like it.
      if (half == MatrixHalf::none || (half == MatrixHalf::mixed && &matrix == &damping && !was_renumbered))
        return;
      was_renumbered = was_renumbered || half == MatrixHalf::mixed;
      matrix = whole_matrix(function, name, matrix);
      notes.push_back("The " + std::string(name) + ' ' + completion_note(half));
    };
    complete(parts.mass, mass, "mass");
    complete(parts.stiffness, stiffness, "stiffness");
    complete(parts.damping, damping, "damping");
  }

  SparseMatrix mass;
  SparseMatrix damping;
  SparseMatrix stiffness;
  std::vector<std::string> notes;
};

}  // namespace detail

/// Linear parts whose matrices are whole.
struct CompletedParts {
  LinearParts parts;               ///< Its matrices will be taken as they stand.
  std::vector<std::string> notes;  ///< A sentence for each matrix that was completed.
};

/// Completes each matrix that holds only one triangle, unless it was marked by unsymmetric(). Every function
/// that takes linear parts does so; call this one to add to the matrices first, or to learn what was done.
/// Throws InvalidArgument if sizes disagree, or if completed_half refuses a triangle.
inline CompletedParts completed(LinearParts parts) {
  const detail::WholeMatrices whole(parts, parts.mass.size(), "completed");
  parts.mass = MatrixInput(whole.mass).as_whole();
  parts.damping = MatrixInput(whole.damping).as_whole();
  parts.stiffness = MatrixInput(whole.stiffness).as_whole();
  return {parts, whole.notes};
}

}  // namespace telm
