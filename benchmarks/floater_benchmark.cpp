// What a floating body's history costs beside an oscillator's, and what the kinematics of waves on a pile
// cost.
#include <filesystem>
#include <string>
#include <vector>

#include "support/ratios.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/floating_body.hpp"
#include "telm/dynamics/morison.hpp"
#include "telm/io/read_wamit.hpp"
#include "telm/structure/laws/bilinear.hpp"
#include "telm/structure/laws/springs.hpp"

namespace floater_benchmark {
using namespace telm;

template <ResponseModel R>
ratios::Work histories_of(const std::string& name, const R& response) {
  Matrix u(batch_width, response.variables());
  RandomStream(1).fill_normals(0, u);
  return {name + ", batch",
          [u, batch = Batch(response), x = Matrix(u.rows(), response.time().points())]() mutable {
            batch.run(u, x);
            return x(0, x.cols() - 1);
          }};
}

template <ResponseModel R>
ratios::Work history_of(const std::string& name, const R& response) {
  return {name + ", one", [response, u = RandomStream(1).normals(0, response.variables())] {
            return response.history(u).sum();
          }};
}

/// The forces of a round body in waves that come from the side by this angle, in radians.
WaveForces turned(const WaveForces& ahead, double angle) {
  ComplexMatrix values = ahead.table.values();
  values.col(1) = std::sin(angle) * values.col(0);
  values.col(3) = -std::sin(angle) * values.col(4);
  for (const Index column : {0, 4}) values.col(column) *= std::cos(angle);
  return {{ahead.table.omega(), values}, ahead.dofs};
}

const ratios::Suite floater("floater", [](ratios::Table& table) {
  const std::filesystem::path stem =
      std::filesystem::path(__FILE__).parent_path() / "../examples/problems/floater/cylinder";
  const FloatingBody body(read_wamit(stem.string(), {.density = 1025, .gravity = 9.81}), {1, 2, 3, 4, 5, 6});
  const Harmonics sea(Spectrum::jonswap({8, 11}), TimeGrid({.step = 0.2, .duration = 10'800}), {4200, 2.4});
  Matrix mass = Vector{{4.6e6, 4.6e6, 4.6e6, 5.67e8, 5.67e8, 3.73e8}}.asDiagonal();
  mass(0, 4) = mass(4, 0) = -(mass(1, 3) = mass(3, 1) = 2.99e7);
  std::vector<Element<CubicSpring>> lines;  // Three, which couple surge, sway, heave, roll and pitch.
  for (const double angle : {0.0, 2.094, 4.189}) {
    const double x = std::cos(angle);
    const double y = std::sin(angle);
    lines.push_back(element(CubicSpring({4e4, 200}), {x, y, 0.5, 14 * y, -14 * x, 0}));
  }
  const auto hull = structure(
      body.added_to(
          {.mass = mass, .damping = {1e5, 1e5, 5e5, 3e7, 3e7, 2e6}, .stiffness = {0, 0, 0, 0, 0, 1e7}}),
      lines);
  const SlowDrift drift({{0, 0.87}, {1, 0.5}}, {0.5, 0.7, 2.4}, {0, 7e4, 8e4});
  const Response moored(hull, WaveLoads(turned(body.forces(0), 0.52), {drift}).loading(sea, 6),
                        element_force(0));
  const Response bilinear(oscillator({.mass = 1, .damping = 0.05},
                                     Bilinear({.stiffness = 0.5, .alpha = 0.1, .yield_deformation = 5})),
                          applied_load(sea), displacement(0));
  const std::string label = "three hours of a six-mode floater / of a bilinear oscillator, ";
  table.time_ratio(label + "in lanes", histories_of("floater", moored), histories_of("bilinear", bilinear),
                   ratios::at_most(40));
  table.time_ratio(label + "alone", history_of("floater", moored), history_of("bilinear", bilinear),
                   ratios::at_most(40));
});

const ratios::Suite piles("waves on a pile", [](ratios::Table& table) {
  const Harmonics sea(Spectrum::jonswap({9, 12}), TimeGrid({.step = 0.15, .duration = 600}), {300, 2.6});
  std::vector<PileSegment> segments;
  for (const double height : {-3.75, -11.25, -18.75, -26.25})
    segments.push_back({{{0, 1 + height / 30}}, height, 7.5, 3.5});
  const FilteredHarmonics water = Morison({30, 1025, 9.81}, {1.05, 0.8}, segments).kinematics(sea);
  const Index points = sea.time().points();
  Matrix u(batch_width, sea.variables());
  RandomStream(1).fill_normals(0, u);
  Matrix f(batch_width, points * water.components());
  const auto one_by_one = [&] {
    for (Index c = 0; c < water.components(); ++c) sea.apply_batch(u, f.middleCols(c * points, points));
  };
  table.time_ratio("a transform for each component / the kinematics", {"transforms", one_by_one},
                   {"kinematics", [&] { water.apply_batch(u, f); }});
});

}  // namespace floater_benchmark
