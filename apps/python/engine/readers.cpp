// Reads records, tables, matrices and vectors from files, and computes the measures of a motion.
#include <nanobind/stl/tuple.h>

#include <telm/io/read_matrix.hpp>
#include <telm/io/read_table.hpp>
#include <telm/linear/intensity_measures.hpp>

#include "engine.hpp"
#include "problem/file/record.hpp"
#include "problem/file/structure_matrices.hpp"
#include "problem/run/record_report.hpp"

namespace engine {
namespace {

nb::dict record_fields(const std::string& path, const std::string& units, std::optional<double> step,
                       std::optional<Index> channel) {
  const telm::Record record = without_gil(
      [&] { return analyze::read_record_file(path, {.step = step, .units = units, .channel = channel}); });
  nb::dict fields;
  fields["quantity"] = std::string(telm::name(record.quantity()));
  fields["step"] = record.step();
  fields["values"] = Vector(record.values());
  fields["warnings"] = record.warnings();
  return fields;
}

std::tuple<std::vector<std::string>, Matrix, std::vector<std::string>> table_columns(
    const std::string& path) {
  telm::NumberTable table = without_gil([&] { return telm::read_table(path); });
  return {std::move(table.headings), std::move(table.values), std::move(table.notes)};
}

nb::dict matrix_fields(const telm::MatrixFile& file) {
  Matrix entries(file.matrix.nonZeros(), 3);
  for (Index column = 0, k = 0; column < file.matrix.outerSize(); ++column) {
    for (telm::SparseMatrix::InnerIterator entry(file.matrix, column); entry; ++entry)
      entries.row(k++) << static_cast<double>(entry.row()), static_cast<double>(column), entry.value();
  }
  nb::list labels;
  for (const telm::NodeDof& label : file.labels) labels.append(nb::make_tuple(label.node, label.dof));
  nb::dict fields;
  fields["size"] = file.matrix.rows();
  fields["entries"] = std::move(entries);
  fields["digits"] = file.digits;
  fields["labels"] = labels;
  fields["notes"] = file.notes;
  return fields;
}

nb::list matrices_fields(const std::vector<std::string>& paths, std::optional<Index> first_index,
                         bool unsymmetric, const std::string& units, bool keeps_units) {
  const std::vector<telm::MatrixFile> files = without_gil([&] {
    std::vector<telm::MatrixFile> read;
    read.reserve(paths.size());
    for (const std::string& path : paths)
      read.push_back(analyze::read_matrix_at(path, {first_index, unsymmetric, units, keeps_units}));
    return telm::numbered_alike(std::move(read));
  });
  nb::list all;
  for (const telm::MatrixFile& file : files) all.append(matrix_fields(file));
  return all;
}

std::pair<Vector, std::vector<std::string>> vector_values(const std::string& path, const std::string& units,
                                                          bool keeps_units) {
  telm::VectorFile file =
      without_gil([&] { return telm::read_vector_file(path, {.units = units, .keeps_units = keeps_units}); });
  return {std::move(file.values), std::move(file.notes)};
}

Vector pseudo_accelerations(const Vector& acceleration, double step, const Vector& periods, double damping) {
  return without_gil([&] { return telm::spectral_accelerations(acceleration, step, periods, damping); });
}

Vector rotd50(const Vector& x, const Vector& y, double step, const Vector& periods, double damping) {
  return without_gil([&] { return telm::rotd50_spectrum(x, y, step, periods, damping); });
}

std::tuple<double, double, double, double, double> measures_of(const Vector& acceleration, double step,
                                                               double gravity) {
  const telm::IntensityMeasures found = telm::intensity_measures(acceleration, step, gravity);
  return {found.peak_acceleration, found.peak_velocity, found.arias_intensity, found.significant_duration,
          found.cumulative_absolute_velocity};
}

}  // namespace

void bind_readers(nb::module_& extension) {
  extension.def("read_record", record_fields, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  extension.def("read_table", table_columns);
  extension.def("read_matrices", matrices_fields, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
                nb::arg());
  extension.def("read_vector", vector_values);
  extension.def("usual_periods", [] { return array_of(analyze::usual_periods()); });
  extension.def("spectral_accelerations", pseudo_accelerations);
  extension.def("rotd50_spectrum", rotd50);
  extension.def("intensity_measures", measures_of);
}

}  // namespace engine
