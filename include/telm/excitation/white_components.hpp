// Tells white noise from a load that has a value at each instant.
#pragma once

#include <optional>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/excitation/half_step.hpp"

namespace telm {

/// Returns the components of a load that hold white noise, whose variance grows without bound as the step
/// falls.
inline std::vector<Index> white_components(const AnyExcitation& load) {
  // Halving the step doubles the sum of squares of a smooth load, and quadruples that of white noise.
  constexpr double white_growth = 3.3;
  std::vector<Index> white;
  if (load.variables() == 0) return white;
  if (const std::optional<MarkovModel> model = load.markov_model()) {
    for (Index c = 0; c < load.components(); ++c) {
      if (!model->d.row(c).isZero(0)) white.push_back(c);
    }
    return white;
  }
  const AnyExcitation finer = at_half_step(load);
  const Vector u = RandomStream(0).normals(0, finer.variables());
  Matrix whole(load.time().points(), load.components());
  Matrix half(finer.time().points(), load.components());
  load.apply(u.head(load.variables()), whole);
  finer.apply(u, half);
  for (Index c = 0; c < whole.cols(); ++c) {
    if (half.col(c).squaredNorm() > white_growth * whole.col(c).squaredNorm()) white.push_back(c);
  }
  return white;
}

}  // namespace telm
