// Vectors, matrices and the names of files.
#include <charconv>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {

Vector read_numbers(const Value& list) {
  const std::vector<double> numbers = list.numbers();
  if (numbers.empty()) list.refuse("the list must not be empty");
  return Eigen::Map<const Vector>(numbers.data(), std::ssize(numbers));
}

telm::Weights read_weights(const Value& vector, Index dofs) {
  telm::Weights weights;
  if (vector.is_object()) {
    const Names keys = vector.keys();
    if (std::ssize(keys) > dofs) vector.refuse("has more entries than there are degrees of freedom");
    for (const std::string_view key : keys) {
      Index dof = -1;
      std::from_chars(key.data(), key.data() + key.size(), dof);
      if (dof < 0 || dof >= dofs || std::to_string(dof) != key)
        vector[key].refuse("the key must be a degree of freedom, from 0 to " + std::to_string(dofs - 1));
      if (vector[key].number() != 0) weights.push_back({dof, vector[key].number()});
    }
    return weights;
  }
  const std::vector<double> numbers = vector.numbers();
  if (std::ssize(numbers) != dofs) {
    vector.refuse("has length " + grouped(std::ssize(numbers)) + ", but must have length " + grouped(dofs) +
                  ": one number for each degree of freedom");
  }
  for (Index i = 0; i < dofs; ++i) {
    if (numbers[i] != 0) weights.push_back({i, numbers[i]});
  }
  return weights;
}

telm::Weights read_deformation(const Value& vector, Index dofs) {
  telm::Weights weights = read_weights(vector, dofs);
  if (weights.empty()) vector.refuse("must not be all 0");
  return weights;
}

Vector read_vector(const Value& vector, Index dofs) {
  Vector full = Vector::Zero(dofs);
  for (const telm::Weight& weight : read_weights(vector, dofs)) full[weight.index] = weight.value;
  return full;
}

Matrix read_rows(const Value& rows, Index size) {
  const std::vector<Value> list = rows.list(limits::dofs);
  if (std::ssize(list) != size)
    rows.refuse("the number of rows is " + grouped(rows.size()) + ", but must be " + grouped(size));
  for (const Value& row : list) {
    if (std::ssize(row.numbers()) != size)
      row.refuse("has length " + grouped(row.size()) + ", but must have length " + grouped(size));
  }
  Matrix matrix(size, size);
  for (Index i = 0; i < size; ++i) matrix.row(i) = read_numbers(list[i]);
  return matrix;
}

std::string read_path(const Value& name, const std::filesystem::path& folder) {
  if (name.text().empty() || printable(name.text()) != name.text())
    name.refuse("is not the name of a file; write / or \\\\ between folders");
  return (folder / name.text()).string();
}

}  // namespace analyze
