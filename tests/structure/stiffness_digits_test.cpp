// A stiffness file that has too few digits for its lowest mode.
#include "telm/structure/stiffness_digits.hpp"

#include <cstdio>
#include <string>

#include "support/catch.hpp"
#include "telm/io/read_matrix.hpp"

namespace stiffness_digits_test {

using namespace telm;
using support::contains;
using support::within_rel;

std::string printed(const Matrix& matrix, const char* format) {
  std::string text;
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      char number[64];
      std::snprintf(number, sizeof number, format, matrix(i, j));
      text.append(number).append(j + 1 < matrix.cols() ? " " : "\n");
    }
  }
  return text;
}

Matrix cantilever(Index beams, double bending, double l) {
  Matrix k = Matrix::Zero(2 * beams + 2, 2 * beams + 2);
  for (Index i = 0; i < beams; ++i) {
    k.block(2 * i, 2 * i, 4, 4) += bending / (l * l * l) *
                                   Matrix{{12, 6 * l, -12, 6 * l},
                                          {6 * l, 4 * l * l, -6 * l, 2 * l * l},
                                          {-12, -6 * l, 12, -6 * l},
                                          {6 * l, 2 * l * l, -6 * l, 4 * l * l}};
  }
  return k.bottomRightCorner(2 * beams, 2 * beams);
}

void check_file(const std::string& text) {
  const MatrixFile file = parse_matrix_file(text);
  const SparseMatrix mass = Matrix(Matrix::Identity(file.matrix.rows(), file.matrix.rows())).sparseView();
  if (file.digits) check_stiffness_digits(mass, {file.matrix, file.matrix, *file.digits});
}

TEST_CASE("A matrix file tells its digits, unless its numbers are round", "[io][digits]") {
  const Matrix k = cantilever(3, 2.1e11 * 8.356e-5, 0.7);
  CHECK(parse_matrix_file(printed(k, "%g")).digits == 6);
  CHECK(parse_matrix_file(printed(k, "%.3e")).digits == 4);
  CHECK(parse_matrix_file(printed(k, "%.10g")).digits == 10);
  CHECK(parse_matrix_file(printed(k, "%.16e")).digits == 17);
  // A spreadsheet that writes six digits out in full adds none.
  CHECK(parse_matrix_file(printed(parse_matrix(printed(k, "%g")), "%.1f")).digits == 6);
  for (const char* const format : {"%g", "%.5e", "%.15g"})
    CHECK_FALSE(parse_matrix_file(printed(cantilever(3, 1.5e10, 2.5), format)).digits);
  // Round numbers add up to a long one beside a stiff link.
  CHECK(parse_matrix_file("100000001000000 -1e14\n-1e14 1e14\n").digits == 15);
  CHECK(parse_matrix_file("%%MatrixMarket matrix coordinate real symmetric\n% 1.23456789e5\n2 2 3\n"
                          "1 1 2.46914e+06\n2 1 -1.23457e+06\n2 2 1.23457e+06\n")
            .digits == 6);
}

TEST_CASE("The error of the lowest mode is its terms' rounding over their sum", "[digits]") {
  // Two unit masses, each on a spring of 1 and joined by one of 1000, move as one: 4002 / 2.
  const SparseMatrix k = Matrix{{1001, -1000}, {-1000, 1001}}.sparseView();
  const SparseMatrix mass = Matrix{{1, 0}, {0, 1}}.sparseView();
  CHECK_THAT(lowest_mode_error(mass, {k, k, 6}), within_rel(2001e-6, 1e-9));
  CHECK_NOTHROW(check_stiffness_digits(mass, {k, k, 5}));
  CHECK_THROWS_WITH(check_stiffness_digits(mass, {k, k, 4}), contains("by 20%") && contains("%.16e"));
  CHECK_NOTHROW(check_stiffness_digits(mass, {k, k, 4}, {0}));
  // A structure that is clearly unstable is not the rounding's fault.
  const SparseMatrix buckled = Matrix{{900, -1000}, {-1000, 900}}.sparseView();
  CHECK_NOTHROW(check_stiffness_digits(mass, {buckled, buckled, 6}));
}

TEST_CASE("Six digits do for a coarse mesh, but not for a fine one", "[digits]") {
  for (const double length : {0.7, 0.9, 1.1, 1.3, 1.7}) {
    CHECK_NOTHROW(check_file(printed(cantilever(5, 1.75476e7, length), "%g")));
    const Matrix fine = cantilever(60, 1.75476e7, length);
    CHECK_THROWS_WITH(check_file(printed(fine, "%g")), contains("6 significant digits"));
    CHECK_NOTHROW(check_file(printed(fine, "%.16e")));
  }
  CHECK_NOTHROW(check_file(printed(cantilever(60, 1.5e10, 2.5), "%g")));
}

}  // namespace stiffness_digits_test
