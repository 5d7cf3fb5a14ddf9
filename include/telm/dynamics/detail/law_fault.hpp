// Finds out why a time step of a structure with laws of formulas could not be solved.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "telm/dynamics/detail/step_state.hpp"

namespace telm::detail {

/// Returns the formula that has no value on the way from the start of the step towards the trial velocities,
/// with its state. It is empty if all have one.
inline std::string law_fault(const std::vector<ElementOutline>& outlines, double step,
                             const std::vector<ElementState<double>>& elements,
                             const std::vector<InternalState<double>>& internal) {
  std::vector<double> z;
  z.reserve(internal.size());
  for (const InternalState<double>& one : internal) z.push_back(one.value);
  // The trial is only a guess, so the search goes on beyond it.
  for (const double share : {0.25, 0.5, 1.0, 2.0, 4.0}) {
    for (std::size_t e = 0, first = 0; e < outlines.size(); first += outlines[e++].internal_variables) {
      if (!outlines[e].formulas) continue;
      const ElementState<double>& element = elements[e];
      const double velocity = element.velocity + share * (element.trial_velocity - element.velocity);
      const double deformation = element.deformation + share * step * (element.velocity + velocity) / 2;
      std::string fault = outlines[e].formulas->fault(deformation, velocity, z.data() + first, share * step);
      if (!fault.empty()) return fault;
    }
  }
  return "";
}

}  // namespace telm::detail
