// Wheeler's stretching, against an integral over the wetted part of a pile.
#include "support/all_laws.hpp"
#include "support/catch.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/morison.hpp"

namespace stretching_test {

using namespace telm;
using support::contains;
using support::within_rel;

const Water water{25, 1025, 9.81};

/// A pile of 2 m whose first degree of freedom is its shift, and whose second is its turn about the bed.
AnyResponse pile_in(const Harmonics& sea, int count, const LinearParts& parts,
                    const std::vector<Quantity>& quantities) {
  std::vector<PileSegment> segments;
  for (int k = 0; k < count; ++k) {
    const double above_bed = (k + 0.5) * water.depth / count;
    segments.push_back({{{0, 1}, {1, above_bed}}, above_bed - water.depth, water.depth / count, 2, 7, 0.5});
  }
  const Morison pile(water, {1.1, 0.8}, segments, Stretching::wheeler);
  CHECK_THROWS_WITH(pile.drag(), contains("stretched_forces"));
  std::vector<AnyElement> elements;
  for (const Element<StretchedMorison>& one : pile.stretched_forces())
    elements.push_back({one.law, one.deformation});
  return support::any_response(parts, elements, pile.loading(pile.kinematics(sea), 2), quantities);
}

TEST_CASE("Wheeler's stretching gives the shear and the moment of the pile up to the surface", "[dynamics]") {
  const double omega = 0.6;
  const double amplitude = 5;
  const double heavy = 1e15;
  const Harmonics wave(Spectrum::white(two_sided_per_radian(1 / (4 * omega))), TimeGrid({0.5, 5}),
                       {1, 2 * omega});
  const Matrix x = heavy * pile_in(wave, 40, {.mass = {heavy, heavy}},
                                   {absolute_acceleration(0), absolute_acceleration(1)})
                               .history(Vector{{0, amplitude}});
  const double k = water.wave_number(omega);
  for (const Index i : {1, 4, 10}) {
    const double phase = omega * wave.time().at(i) - 7 * k;
    const double wet = water.depth + amplitude * std::cos(phase);
    double shear = 0;
    double moment = 0;
    for (int n = 0; n < 2000; ++n) {
      const double above_bed = (n + 0.5) * wet / 2000;
      const double size =
          amplitude * omega * std::cosh(k * above_bed * water.depth / wet) / std::sinh(k * water.depth);
      const double velocity = 0.5 + size * std::cos(phase);
      const double force =
          1025 * (1.1 * velocity * std::abs(velocity) - 1.8 * detail::pi * omega * size * std::sin(phase));
      shear += force * wet / 2000;
      moment += force * above_bed * wet / 2000;
    }
    CHECK_THAT(x(i, 0), within_rel(shear, 1e-3));
    CHECK_THAT(x(i, 1), within_rel(moment, 1e-3));
  }
}

TEST_CASE("A pile under stretched waves has the same gradient by every method", "[dynamics]") {
  const Harmonics sea(Spectrum::jonswap({8, 11}), TimeGrid({0.2, 20}), {10, 2});
  const AnyResponse response = pile_in(
      sea, 3, {.mass = {2e5, 5e7}, .damping = {2e4, 5e6}, .stiffness = {8e5, 1e8}}, {displacement({1, 25})});
  const Vector u = RandomStream(2).normals(0, response.variables());
  Vector adjoint(u.size());
  Vector other(u.size());
  Evaluator(response).value_and_gradient(u, adjoint);
  Evaluator(response, FiniteDifferences()).value_and_gradient(u, other);
  CHECK(adjoint.isApprox(other, 1e-6));
  BatchGradient lanes(response);
  lanes.follow(u, {0}, response.time().steps());
  lanes.weigh(0, response.time().steps(), std::array{1.0});
  lanes.sweep();
  response.excitation().apply_transpose(lanes.load_gradient(0), other);
  CHECK(adjoint.isApprox(other, 1e-4));
}

}  // namespace stretching_test
