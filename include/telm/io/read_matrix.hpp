// A square matrix from a finite-element program: a Matrix Market file, or a table of its rows.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "telm/io/detail/formats/digits.hpp"
#include "telm/io/detail/formats/matrix_market.hpp"
#include "telm/io/read_table.hpp"

namespace telm {

/// From the bytes of a file.
inline SparseMatrix parse_matrix(std::string_view bytes) {
  const detail::text::Document document(bytes);
  const detail::text::Lines lines = document.lines();
  if (detail::text::mentions(lines[0].text, {"matrixmarket"})) return detail::text::read_matrix_market(lines);
  if (lines[0].text.starts_with('%'))
    throw FileError("a Matrix Market file must begin with \"%%MatrixMarket matrix\"");
  const Matrix rows = parse_table(bytes).values;
  if (rows.rows() != rows.cols()) {
    throw FileError("the table has " + std::to_string(rows.rows()) + " rows of " +
                    std::to_string(rows.cols()) +
                    " numbers, but a matrix is square. A list of entries needs the header of Matrix Market");
  }
  return rows.sparseView();
}

/// The matrix in a file.
inline SparseMatrix read_matrix(const std::string& path) {
  return detail::parse_file<SparseMatrix>(path, max_file_bytes, parse_matrix);
}

/// A matrix, and how well its file has kept it.
struct MatrixFile {
  SparseMatrix matrix;
  /// The most significant digits of any entry. Nothing for a file of round numbers, which is exact.
  std::optional<int> digits;
};

/// As parse_matrix, with the digits.
inline MatrixFile parse_matrix_file(std::string_view bytes) {
  MatrixFile file{parse_matrix(bytes), {}};
  const detail::text::Document document(bytes);
  file.digits = detail::text::digits_kept(file.matrix, document.lines());
  return file;
}

/// As read_matrix, with the digits, which check_stiffness_digits takes.
inline MatrixFile read_matrix_file(const std::string& path) {
  return detail::parse_file<MatrixFile>(path, max_file_bytes, parse_matrix_file);
}

}  // namespace telm
