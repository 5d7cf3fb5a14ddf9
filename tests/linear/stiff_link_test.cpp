// A mast with a very stiff link at its top, against the same mast with that link made rigid by a constraint.
#include <Eigen/Eigenvalues>
#include <array>
#include <complex>
#include <vector>

#include "support/catch.hpp"
#include "telm/dynamics/reduction.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/linear/structure_spectra.hpp"

namespace stiff_link_test {

using namespace telm;
using support::within_rel;

// These and the lengths are powers of 2, so the matrices hold no rounding.
constexpr double bending = 0x1p33;
constexpr double stiffness_factor = 0x1p-8;

Matrix beam_stiffness(double l) {
  return bending / (l * l * l) *
         Matrix{{12, 6 * l, -12, 6 * l},
                {6 * l, 4 * l * l, -6 * l, 2 * l * l},
                {-12, -6 * l, 12, -6 * l},
                {6 * l, 2 * l * l, -6 * l, 4 * l * l}};
}

Matrix beam_mass(double l, bool lumped) {
  if (lumped) return Vector{{840 * l, 0, 840 * l, 0}}.asDiagonal();
  return 4 * l *
         Matrix{{156, 22 * l, 54, -13 * l},
                {22 * l, 4 * l * l, 13 * l, -3 * l * l},
                {54, 13 * l, 156, -22 * l},
                {-13 * l, -3 * l * l, -22 * l, 4 * l * l}};
}

struct Mast {
  Mast(Index beams, double link_length, double link_factor, bool lumped = false) : top(2 * beams) {
    Matrix m = Matrix::Zero(top + 4, top + 4);
    Matrix k = m;
    for (Index i = 0; i <= beams; ++i) {
      m.block(2 * i, 2 * i, 4, 4) += beam_mass(i < beams ? 2 : link_length, lumped);
      if (i < beams) k.block(2 * i, 2 * i, 4, 4) += beam_stiffness(2);
    }
    mass = m.bottomRightCorner(top + 2, top + 2);
    stiffness = k.bottomRightCorner(top + 2, top + 2);
    ground = Vector{{1, 0}}.replicate(beams + 1, 1);

    Matrix rigid = Matrix::Identity(top + 2, top);
    rigid.bottomRightCorner(2, 2) = Matrix{{1, link_length}, {0, 1}};
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> solver(
        Matrix(rigid.transpose() * Matrix(mass * rigid)), Matrix(stiffness.topLeftCorner(top, top)));
    const Index count = lumped ? beams + 1 : top;
    frequencies = solver.eigenvalues().reverse().head(count).cwiseSqrt().cwiseInverse();
    shapes =
        rigid * Matrix(solver.eigenvectors().rowwise().reverse().leftCols(count) * frequencies.asDiagonal());
    shares = shapes.row(top).transpose().cwiseProduct(shapes.transpose() * Vector(mass * ground));
    stiffness.bottomRightCorner(4, 4) += link_factor * beam_stiffness(link_length);
  }

  [[nodiscard]] LinearParts parts() const { return {mass, Matrix(stiffness_factor * stiffness), stiffness}; }

  /// The top's displacement and absolute acceleration under ground motion, summed over the modes.
  [[nodiscard]] std::array<std::complex<double>, 2> response(double omega) const {
    std::complex<double> sum = 0;
    for (Index j = 0; j < frequencies.size(); ++j) {
      const double k = frequencies[j] * frequencies[j];
      sum -= shares[j] / std::complex<double>(k - omega * omega, omega * stiffness_factor * k);
    }
    return {sum, 1.0 - omega * omega * sum};
  }

  /// The same two from the step after a pulse, by the average-acceleration scheme on each mode.
  [[nodiscard]] Matrix pulse_response(const TimeGrid& time) const {
    const double h = time.step() / 2;
    Matrix x = Matrix::Zero(time.points(), 2);
    for (Index j = 0; j < frequencies.size(); ++j) {
      const double k = frequencies[j] * frequencies[j];
      const double c = stiffness_factor * k;
      double y = 0;
      double v = 0;
      double a = 0;
      for (Index i = 0; i < time.points(); ++i) {
        y += 2 * h * v + h * h * a;
        v += h * a;
        a = ((i == 0 ? -shares[j] : 0) - c * v - k * y) / (1 + h * c + h * h * k);
        y += h * h * a;
        v += h * a;
        x(i, 0) += y;
        x(i, 1) += a;
      }
    }
    return x;
  }

  Index top;
  Matrix mass;
  Matrix stiffness;
  Vector ground;
  // Of the mast with a rigid link.
  Vector frequencies;
  Matrix shapes;
  Vector shares;
};

Mast any_mast(bool lumped) {
  const Index beams = GENERATE(5, 10, 20);
  const auto [length, factor] =
      GENERATE(table<double, double>({{0.125, 0x1p13}, {0.25, 0x1p20}, {2, 0x1p27}}));
  return {beams, length, factor, lumped};
}

TEST_CASE("A stiff link leaves the modes as a rigid one does", "[stiff]") {
  const Mast mast = any_mast(GENERATE(false, true));
  const Index count = GENERATE(3, 10, 100);
  const NaturalModes modes =
      natural_modes(SparseMatrix(mast.mass.sparseView()), SparseMatrix(mast.stiffness.sparseView()), count);
  // In the highest modes the link bends, however stiff it is.
  for (Index j = 0; j < std::min(count, mast.top / 2); ++j) {
    CHECK_THAT(modes.frequencies[j], within_rel(mast.frequencies[j], 1e-6));
    CHECK_THAT(std::abs(modes.shapes.col(j).dot(mast.mass * mast.shapes.col(j))), within_rel(1, 1e-6));
  }
}

TEST_CASE("A stiff link's own mode is right too", "[stiff]") {
  // Two unit masses, held by a spring of 1 and joined by one of k: omega^2 is 1/2 and 2 k, to first order.
  const double k = 0x1p43;
  const NaturalModes modes = natural_modes(SparseMatrix(Matrix::Identity(2, 2).sparseView()),
                                           SparseMatrix(Matrix{{1 + k, -k}, {-k, k}}.sparseView()), 2);
  CHECK_THAT(modes.frequencies[0], within_rel(std::sqrt(0.5), 1e-10));
  CHECK_THAT(modes.frequencies[1], within_rel(std::sqrt(2 * k), 1e-10));
}

TEST_CASE("A mast with a stiff link can be reduced", "[stiff]") {
  const Mast mast = any_mast(GENERATE(false, true));
  const Action shaking = Action::ground(mast.ground);
  const Reduction reduce(mast.parts(), SparseMatrix(mast.stiffness.sparseView()), {}, {shaking}, 4);
  const LinearStructure small(reduce(mast.parts()), {reduce(shaking)}, {reduce(displacement(mast.top))});
  for (const double omega : {0.0, mast.frequencies[0]})
    CHECK(std::abs(small.frequency_response(omega)(0, 0) / mast.response(omega)[0] - 1.0) < 1e-6);
}

TEST_CASE("A stiff link spoils neither a frequency response nor a pulse response", "[stiff]") {
  const Mast mast = any_mast(false);
  const LinearStructure structure(mast.parts(), {Action::ground(mast.ground)},
                                  {displacement(mast.top), absolute_acceleration(mast.top)});
  for (const double omega : {0.0, mast.frequencies[0], mast.frequencies[1]}) {
    const ComplexMatrix h = structure.frequency_response(omega);
    for (Index q = 0; q < 2; ++q) CHECK(std::abs(h(q, 0) / mast.response(omega)[q] - 1.0) < 1e-5);
  }
  for (const double step : {1e-2, 1e-3, 2e-5}) {
    const TimeGrid time({step, 0.2});
    const Matrix expected = mast.pulse_response(time);
    const std::vector<LinearSystem> systems = structure.systems(time);
    for (Index q = 0; q < 2; ++q) {
      const Vector found = step * systems[q].impulse_response().col(0).tail(time.steps());
      CHECK((found - expected.col(q).tail(time.steps())).norm() < 1e-4 * found.norm());
    }
  }
}

TEST_CASE("A mast with a stiff link has the stationary variance of its modes", "[stiff]") {
  const Mast mast(5, 0.125, 0x1p20);
  // The covariance of two oscillators under the same white noise has a closed form.
  double variance = 0;
  const Vector k = mast.frequencies.cwiseAbs2();
  const Vector c = stiffness_factor * k;
  for (Index i = 0; i < k.size(); ++i) {
    for (Index j = 0; j < k.size(); ++j) {
      variance += mast.shares[i] * mast.shares[j] * 2 * detail::pi * (c[i] + c[j]) /
                  (std::pow(k[i] - k[j], 2) + (c[i] + c[j]) * (c[i] * k[j] + c[j] * k[i]));
    }
  }
  const LinearStructure structure(mast.parts(), {Action::ground(mast.ground)}, {displacement(mast.top)});
  const WhiteNoise noise(two_sided_per_radian(1), TimeGrid({0.01, 10}));
  CHECK_THAT(stationary_covariance(structure, noise)(0, 0), within_rel(variance, 1e-6));
}

}  // namespace stiff_link_test
