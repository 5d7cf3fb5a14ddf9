// Matrices, as a number, a diagonal, rows or a file; and vectors in files.
#include <memory>
#include <telm/io/read_matrix.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

std::shared_ptr<const telm::MatrixFile> matrix_file(const Value& file, Sources& sources) {
  return sources.kept(file, 0, [&] {
    return std::make_shared<const telm::MatrixFile>(
        file.blame([&] { return telm::read_matrix_file(read_path(file, sources.folder)); }));
  });
}

}  // namespace

telm::SparseMatrix diagonal_matrix(const Vector& diagonal) {
  telm::SparseMatrix matrix(diagonal.size(), diagonal.size());
  matrix.reserve(Eigen::VectorXi::Constant(diagonal.size(), 3));
  for (Index i = 0; i < diagonal.size(); ++i) matrix.insert(i, i) = diagonal[i];
  return matrix;
}

telm::SparseMatrix matrix_in_file(const Value& matrix, Sources& sources) {
  matrix.allow({"file", "scale"});
  const Value file = matrix["file"];
  const std::shared_ptr<const telm::MatrixFile> read = matrix_file(file, sources);
  if (read->matrix.rows() > limits::dofs)
    file.refuse("has " + grouped(read->matrix.rows()) + " rows, beyond the limit of " +
                grouped(limits::dofs));
  return (matrix.has("scale") ? matrix["scale"].positive() : 1) * read->matrix;
}

std::optional<int> digits_in_file(const Value& matrix, Sources& sources) {
  return matrix_file(matrix["file"], sources)->digits;
}

Vector read_vector(const Value& vector, Index dofs, Sources& sources) {
  if (!vector.is_object() || !vector.has("file")) return read_vector(vector, dofs);
  vector.allow({"file"});
  const Value file = vector["file"];
  const Matrix column = sources.kept(file, 0, [&] {
    return file.blame([&] { return telm::read_table(read_path(file, sources.folder)).values; });
  });
  if (column.cols() != 1 || column.rows() != dofs)
    file.refuse("has " + grouped(column.rows()) + " rows of " + grouped(column.cols()) +
                " numbers, but must have one number in each of " + grouped(dofs) + " rows");
  return column;
}

telm::MatrixInput read_matrix(const Value& matrix, Index dofs, Sources& sources) {
  if (matrix.is_object()) {
    const telm::SparseMatrix read = matrix_in_file(matrix, sources);
    if (read.rows() != dofs)
      matrix["file"].refuse("has " + grouped(read.rows()) + " rows, but the structure has " + grouped(dofs) +
                            " degrees of freedom");
    return read;
  }
  if (!matrix.is_list()) return diagonal_matrix(Vector::Constant(dofs, matrix.number()));
  if (matrix.list(limits::dofs).front().is_list()) return read_rows(matrix, dofs);
  return diagonal_matrix(read_vector(matrix, dofs));
}

}  // namespace analyze
