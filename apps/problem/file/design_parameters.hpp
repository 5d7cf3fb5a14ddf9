// The numbers of a problem file by their paths, and the problem with some of them changed.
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

/// Under those of the top-level keys that the file has, but for the weights of a deformation and full
/// matrices.
std::vector<DesignParameter> numbers_under(const Problem& problem, const Names& keys);
/// The one whose path is the text.
DesignParameter parameter_named(const Value& path, const std::vector<DesignParameter>& numbers);

/// Those that "sensitivity" lists; or else every number of the structure and of its random variables that is
/// not 0, the weight of a deformation, or in a full matrix.
std::vector<DesignParameter> design_parameters(const Problem& problem);

/// Throws telm::InvalidArgument if the file would be refused with these values.
Problem with_numbers(const Problem& problem, const std::vector<DesignParameter>& numbers);
Problem with_parameter(const Problem& problem, const DesignParameter& parameter, double value);

}  // namespace analyze
