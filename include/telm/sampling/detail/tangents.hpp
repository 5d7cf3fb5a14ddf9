// What failed samples and design points tell about the ways to fail.
//
// The best centre for a unit normal is near the mean of the failed samples, but in n variables the mean of N
// of them is off by sqrt(n / N). By Stein's identity that mean is parallel to the mean gradient on the limit
// surface, which has no noise from the many directions that do not matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "telm/reliability/quasi_newton.hpp"
#include "telm/reliability/search.hpp"
#include "telm/sampling/detail/blocks.hpp"
#include "telm/sampling/detail/sensitivities.hpp"

namespace telm::detail {

struct Tangent {
  Crossing crossing;
  Vector u;
  Vector kernel;  ///< Towards failure, of unit length in u, and moved to the last point.
  double mass = 1;
};

/// A tangent as numbers, for a task to return: the cost, the crossing, u and the kernel. Only the cost, if
/// the gradient has no direction.
inline Vector packed_tangent(const LoadMap& map, double cost, const Crossing& crossing, const Vector& u,
                             const Vector& gradient) {
  const double length = map.transposed(gradient).norm();
  if (!std::isfinite(length) || length == 0) return vector_of(&cost, 1);
  const Vector kernel = map.moved(gradient, crossing.point, map.last());
  Vector packed(3 + u.size() + kernel.size());
  packed[0] = cost;
  packed[1] = static_cast<double>(crossing.mode);
  packed[2] = static_cast<double>(crossing.point);
  std::copy_n(u.data(), u.size(), packed.data() + 3);
  for (Index j = 0; j < kernel.size(); ++j) packed[3 + u.size() + j] = -kernel[j] / length;
  return packed;
}

inline void unpack_tangent(SamplingRun& run, const LoadMap& map, const Vector& packed, double mass,
                           std::vector<Tangent>& tangents) {
  run.spend_on_searches(packed[0]);
  if (packed.size() == 1) return;
  tangents.push_back({{std::llround(packed[1]), std::llround(packed[2])},
                      vector_of(packed.data() + 3, map.variables()),
                      vector_of(packed.data() + 3 + map.variables(), map.size()),
                      mass});
}

inline std::vector<Crossing> crossings_of(SamplingRun& run, const Sensitivities& sensitivities,
                                          const std::vector<FailedSample>& failed_samples) {
  const Index count = std::ssize(failed_samples);
  std::vector<Crossing> crossings(failed_samples.size(), {0, sensitivities.map.last()});
  if (!sensitivities.locate) return crossings;
  Index next = 0;
  for (const Vector& found : run.map(parts_of(count, block_rows), [&](Index block) {
         Vector packed(2 * block_rows);
         Index entry = 0;
         for (const Crossing& crossing : sensitivities.locate(block_of(failed_samples, block))) {
           packed[entry++] = static_cast<double>(crossing.mode);
           packed[entry++] = static_cast<double>(crossing.point);
         }
         return packed;
       })) {
    for (Index row = 0; row < block_rows && next < count; ++row) {
      crossings[next++] = {std::llround(found[2 * row]), std::llround(found[2 * row + 1])};
    }
  }
  run.spend(static_cast<double>(count), 0);
  return crossings;
}

/// The tangents of as many failed samples as a quarter of the budget pays for. Their masses sum to 1.
inline std::vector<Tangent> tangents_of(SamplingRun& run, const Sensitivities& sensitivities,
                                        const std::vector<FailedSample>& all) {
  const Index count = std::min(std::ssize(all), run.remaining() / (4 * (sensitivities.slope_cost + 1)));
  std::vector<FailedSample> failed_samples(count);
  for (Index k = 0; k < count; ++k) failed_samples[k] = all[k * std::ssize(all) / count];
  const std::vector<Crossing> crossings = crossings_of(run, sensitivities, failed_samples);
  const std::vector<Vector> packed = run.map(count, [&](Index k) {
    const Vector& u = failed_samples[k].u;
    Vector gradient = Vector::Zero(sensitivities.map.size());
    if (sensitivities.few_variables()) {
      add_scaled(gradient, -1, u);
      return packed_tangent(sensitivities.map, 0, crossings[k], u, gradient);
    }
    try {
      sensitivities.slopes()(crossings[k], u, gradient);
    } catch (const StepFailure&) {
      gradient.setZero();
    }
    return packed_tangent(sensitivities.map, static_cast<double>(sensitivities.slope_cost), crossings[k], u,
                          gradient);
  });
  std::vector<Tangent> tangents;
  for (Index k = 0; k < count; ++k)
    unpack_tangent(run, sensitivities.map, packed[k], failed_samples[k].mass, tangents);
  double total = 0;
  for (const Tangent& tangent : tangents) total += tangent.mass;
  for (Tangent& tangent : tangents) tangent.mass /= total;
  return tangents;
}

/// A few steps towards the design point of a crossing, and then onto the tangent plane: a centre need not be
/// converged. It takes the first of up to two starts that has a slope.
inline Vector rough_design_point(const Sensitivities& sensitivities, const Crossing& crossing,
                                 const std::vector<Vector>& starts, Index allowance) {
  const Slopes slopes = sensitivities.slopes();
  Vector slope(sensitivities.map.size());
  Index cost = 0;
  Search search(
      [&](const Vector& u, Vector& gradient) {
        if (cost + 2 * sensitivities.slope_cost > allowance) return std::numeric_limits<double>::quiet_NaN();
        cost += sensitivities.slope_cost;
        const double margin = slopes(crossing, u, slope);
        gradient = sensitivities.map.transposed(slope);
        return margin;
      },
      std::numeric_limits<double>::quiet_NaN());
  Descent<QuasiNewton> descent = search.start(QuasiNewton(), starts.front());
  if (!descent.at && starts.size() > 1) descent = search.start(QuasiNewton(), starts.back());
  search.follow(descent, 0.03, 25);
  if (!descent.at) return vector_of({static_cast<double>(cost)});
  slopes(crossing, descent.at->u, slope);
  Vector u = tangent_plane_step(*descent.at);
  add_scaled(u, 1, descent.at->u);
  return packed_tangent(sensitivities.map, static_cast<double>(cost + sensitivities.slope_cost), crossing, u,
                        slope);
}

/// Design points stand in for the modes that the samples have not come upon.
inline std::vector<Tangent> design_tangents(SamplingRun& run, const Sensitivities& sensitivities) {
  const std::vector<Crossing> crossings = sensitivities.likely_crossings
                                              ? sensitivities.likely_crossings(run)
                                              : std::vector<Crossing>{{0, sensitivities.map.last()}};
  std::vector<Tangent> tangents;
  if (crossings.empty()) return tangents;
  const Index allowance =
      std::min(60 * sensitivities.slope_cost, run.remaining() / (4 * std::ssize(crossings)));
  const Vector other_start = run.new_stream().normals(0, sensitivities.map.variables());
  for (const Vector& packed : run.map(std::ssize(crossings), [&](Index k) {
         return rough_design_point(sensitivities, crossings[k],
                                   {Vector::Zero(other_start.size()), other_start}, allowance);
       })) {
    unpack_tangent(run, sensitivities.map, packed, 1, tangents);
  }
  return tangents;
}

}  // namespace telm::detail
