// The numbers of a problem file that beta's sensitivity is taken to, and the problem with one of them
// changed.
#pragma once

#include <string>
#include <vector>

#include "problem/file/problem.hpp"

namespace analyze {

struct DesignParameter {
  std::string path;  ///< As in messages: structure.storeys[0].stiffness.
  double value;
  std::size_t offset;  ///< Its place in the file.
};

/// Those that "sensitivity" lists; or else every number of the structure and of its random variables that is
/// not 0, the weight of a deformation, or in a full matrix.
std::vector<DesignParameter> design_parameters(const Problem& problem);

/// Throws telm::InvalidArgument if the file would be refused with this value.
Problem with_parameter(const Problem& problem, const DesignParameter& parameter, double value);

}  // namespace analyze
