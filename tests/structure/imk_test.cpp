// The rules of the Ibarra-Medina-Krawinkler law, under prescribed deformations, against figures worked by
// hand.
#include "telm/structure/laws/imk.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "support/catch.hpp"
#include "telm/core/random.hpp"

namespace imk_test {

using namespace telm;
using support::contains;
using support::within_abs;
using enum Imk::Hysteresis;

/// It yields at (1, 10), hardens with the slope 1 to (3, 12), falls with the slope -2 to the residual force 4
/// at 7, and breaks at 20.
Imk::Parameters hinge(Imk::Hysteresis hysteresis, std::optional<double> energy_capacity = {}) {
  return {.hysteresis = hysteresis,
          .stiffness = 10,
          .backbone = {.yield_force = 10,
                       .cap_ratio = 1.2,
                       .plastic_deformation = 2,
                       .post_cap_deformation = 6,
                       .residual_ratio = 0.4,
                       .ultimate_deformation = 20},
          .energy_capacity = energy_capacity,
          .pinch_force = 0.5,
          .pinch_deformation = 0.25};
}

/// A law that is moved from rest in short strokes.
class Specimen {
 public:
  explicit Specimen(const Imk::Parameters& parameters, double stroke = 1e-3)
      : law_(parameters), stroke_(stroke) {}

  /// Moves to a deformation, and returns the force there.
  double to(double deformation) {
    const double from = at_;
    const double strokes = std::ceil(std::abs(deformation - from) / stroke_);
    for (int i = 1; i <= strokes; ++i) {
      at_ = from + (deformation - from) * i / strokes;
      force_ = law_.follow(Stroke<double>{at_, at_}, z_.data()).force;
      index_ = std::max(index_, z_[Imk::collapse_variable]);
    }
    return force_;
  }

  [[nodiscard]] double index() const { return index_; }

 private:
  Imk law_;
  double stroke_;
  std::array<double, Imk::internal_variables> z_{};
  double at_ = 0;
  double force_ = 0;
  double index_ = 0;
};

TEST_CASE("Every form of IMK follows its backbone to either side, whatever its energy capacity") {
  const double side = GENERATE(1.0, -1.0);
  Specimen spring(hinge(GENERATE(bilinear, peak_oriented, pinched), GENERATE(1e9, 5.0)));
  for (const auto& [at, force] :
       {std::pair{0.5, 5.0}, {1, 10}, {2, 11}, {3, 12}, {5, 8}, {7, 4}, {19.9, 4}, {20.1, 0}})
    CHECK_THAT(spring.to(side * at), within_abs(side * force, 1e-9));
}

TEST_CASE("The negative side of IMK may have a backbone of its own") {
  Imk::Parameters parameters = hinge(GENERATE(bilinear, peak_oriented, pinched));
  parameters.negative = {
      .yield_force = 5, .cap_ratio = 1.4, .plastic_deformation = 1, .post_cap_deformation = 3.5};
  Specimen spring(parameters);
  CHECK_THAT(spring.to(0.9), within_abs(9, 1e-9));
  CHECK_THAT(spring.to(-1), within_abs(-6, 1e-9));
  CHECK_THAT(spring.to(-4), within_abs(-2, 1e-9));
  spring.to(-5);
  CHECK_THAT(spring.index(), within_abs(1, 1e-9));
}

TEST_CASE("The forms of IMK reload elastically, towards the last peak, or through the pinch") {
  // After 3 and -3 the force is 0 at -1.8, and the target is (3, 12).
  const auto reloaded = [](Imk::Hysteresis hysteresis, double to) {
    Specimen spring(hinge(hysteresis));
    spring.to(3);
    spring.to(-3);
    return spring.to(to);
  };
  CHECK_THAT(reloaded(bilinear, -1.3), within_abs(5, 1e-9));
  CHECK_THAT(reloaded(bilinear, 0), within_abs(9, 1e-9));
  CHECK_THAT(reloaded(peak_oriented, 0.6), within_abs(6, 1e-9));
  const double pinch = 0.75 * 1.8;
  const double pinch_force = 0.5 * 12 * (pinch + 1.8) / 4.8;
  CHECK_THAT(reloaded(pinched, pinch), within_abs(pinch_force, 1e-9));
  CHECK_THAT(reloaded(pinched, (pinch + 3) / 2), within_abs((pinch_force + 12) / 2, 1e-9));
}

TEST_CASE("An excursion of IMK softens and weakens it by its share of the energy that is left") {
  // The work up to the cap is 5 + 22, and the capacity is 200.
  const double dissipated = 27 - 12.0 * 12 / (2 * 10);
  const double stiffness = 10 * (1 - dissipated / (200 - dissipated));
  const double work = 27 - 12.0 * 12 / (2 * stiffness);
  const double beta = work / (200 - work);
  const double yield = 10 * (1 - beta);
  const auto hardened = [&](double at) { return yield + (1 - beta) * (at - yield / 10); };
  const Imk::Hysteresis hysteresis = GENERATE(bilinear, peak_oriented);
  Specimen spring(hinge(hysteresis, 20));
  spring.to(3);
  CHECK_THAT(spring.to(2), within_abs(12 - stiffness, 1e-5));
  if (hysteresis == peak_oriented) {
    const double zero = 3 - 12 / stiffness;
    CHECK_THAT(spring.to(0), within_abs(-hardened(1 + beta) * zero / (zero + 1 + beta), 1e-5));
  }
  CHECK_THAT(spring.to(-2), within_abs(-hardened(2), 1e-5));
  // The falling line starts from 18, and in the bilinear form it flattens.
  const double falling = hysteresis == bilinear ? 2 * (yield - 4) / 6 : 2;
  CHECK_THAT(spring.to(-5), within_abs(-(18 * (1 - beta) - 5 * falling), 1e-5));
}

TEST_CASE("IMK's collapse index reaches 1 at the ultimate deformation, at zero force, or without energy") {
  Imk::Parameters parameters = hinge(GENERATE(bilinear, peak_oriented, pinched));
  SECTION("the ultimate deformation") {
    Specimen spring(parameters);
    spring.to(-15);
    CHECK_THAT(spring.index(), within_abs(0.75, 1e-12));
  }
  SECTION("the end of the backbone") {
    parameters.backbone.residual_ratio = 0;
    Specimen spring(parameters);
    CHECK_THAT(spring.to(9), within_abs(0, 1e-9));
    CHECK_THAT(spring.index(), within_abs(1, 1e-9));
  }
  SECTION("the energy") {
    // At 5 it has dissipated 47 - 3.2, which is as much as is left of twice that.
    parameters.energy_capacity = 2 * 43.8 / 10;
    Specimen spring(parameters);
    spring.to(5);
    CHECK_THAT(spring.index(), within_abs(1, 1e-6));
    spring.to(5.1);
    for (const double at : {3.0, -3.0, 6.0}) CHECK(spring.to(at) == 0);
  }
}

TEST_CASE("Cycles wear the backbone of a peak-oriented IMK down to its target, and the index says so") {
  Imk::Parameters parameters = hinge(peak_oriented, 100);
  parameters.backbone.residual_ratio = 0;
  Specimen spring(parameters, 0.01);
  int cycles = 0;
  for (; cycles < 1000 && spring.index() < 1; ++cycles) {
    CHECK(spring.to(5) > 0);
    spring.to(-5);
  }
  CHECK(cycles > 2);
  spring.to(5);
  CHECK_THAT(spring.to(-5), within_abs(0, 0.1));
}

TEST_CASE("A slight reversal or crossing changes the later forces of IMK only slightly") {
  const Imk::Parameters parameters = hinge(GENERATE(bilinear, peak_oriented, pinched), 100);
  const auto later_forces = [&](const std::vector<double>& before, double back) {
    Specimen spring(parameters, 0.01);
    for (const double corner : before) spring.to(corner);
    spring.to(before.back() - back);
    Vector forces(8);
    for (Index i = 0; const double at : {2.2, 2.8, 4.0, 3.0, 1.0, -1.0, -4.0, 0.0})
      forces[i++] = spring.to(at);
    return forces;
  };
  for (const std::vector<double>& before :
       {std::vector{2.0}, {3.0, -3.0, 0.5}, {3.0, -3.0, 2.0, -2.0, 1.0}}) {
    CHECK((later_forces(before, 1e-7) - later_forces(before, 0)).norm() < 1e-4);
    CHECK((later_forces(before, 0.1) - later_forces(before, 0)).norm() > 1e-2);
    // The unloading line gives the way back to zero force.
    Specimen spring(parameters, 0.01);
    double force = 0;
    for (const double corner : before) force = spring.to(corner);
    const double to_zero = 0.01 * force / (force - spring.to(before.back() - 0.01));
    CHECK((later_forces(before, to_zero + 1e-7) - later_forces(before, to_zero - 1e-7)).norm() < 1e-3);
  }
}

TEST_CASE(
    "Under random cycles IMK stays below its cap, mirrors its motion, and keeps nothing after collapse") {
  for (std::uint64_t trial = 0; trial < 60; ++trial) {
    const Vector normals = RandomStream(7).normals(trial, 42);
    Imk::Parameters parameters = hinge(static_cast<Imk::Hysteresis>(trial % 3), 30 * std::exp(normals[0]));
    parameters.backbone.residual_ratio = trial % 2 == 0 ? 0 : 0.3;
    Specimen spring(parameters, 0.05);
    Specimen mirror(parameters, 0.05);
    for (Index i = 1; i < normals.size(); ++i) {
      const double at = 0.15 * static_cast<double>(i) * normals[i];
      const double force = spring.to(at);
      REQUIRE(std::abs(force) <= 12);
      REQUIRE_THAT(mirror.to(-at), within_abs(-force, 1e-6));
    }
    spring.to(21);
    spring.to(-21);
    CHECK(spring.to(2) == 0);
  }
}

TEST_CASE("IMK refuses parameters that make no backbone") {
  const auto with = [](double Imk::Backbone::*member, double value) {
    Imk::Parameters parameters = hinge(bilinear);
    parameters.negative = parameters.backbone;
    (*parameters.negative).*member = value;
    return Imk(parameters);
  };
  CHECK_THROWS_WITH(with(&Imk::Backbone::yield_force, -10), contains("negative.yield_force is -10"));
  CHECK_THROWS_WITH(with(&Imk::Backbone::cap_ratio, 0.9), contains("at least 1"));
  CHECK_THROWS_WITH(with(&Imk::Backbone::cap_ratio, 12), contains("stiffer after yield"));
  CHECK_THROWS_WITH(with(&Imk::Backbone::residual_ratio, 4), contains("below 1"));
  CHECK_THROWS_WITH(with(&Imk::Backbone::yield_force, 300), contains("cap_ratio"));
  CHECK_THROWS_WITH(Imk(hinge(bilinear, 0)), contains("Leave it out"));
}

}  // namespace imk_test
