// telm.sample_loads and telm.history: single time histories of a problem's load and of its responses. Also
// telm.rainflow, which counts the cycles of one.
#include <telm/assessment/rainflow.hpp>
#include <telm/core/random.hpp>
#include <telm/sampling/outside_loads.hpp>

#include "engine.hpp"

namespace engine {
namespace {

/// More samples than this would not fit in memory, and the number of their rows could overflow.
constexpr Index most_samples = 1'000'000'000;

telm::AnyResponse response_of(const Source& source, const std::string& function) {
  return response_at(fixed_problem_of(source, function), {});
}

/// Returns samples of the load that acts, stacked one under the other in a matrix, and the number of rows
/// that each takes with its lead-in.
std::pair<Matrix, Index> sample_loads(const Source& source, Index count, std::uint64_t seed) {
  analyze::Range{analyze::Range::Kind::whole, 1, most_samples}.checked(static_cast<double>(count),
                                                                       {.path = "count"});
  return without_gil([&] {
    const telm::AnyResponse response = telm::with_lead_in(response_of(source, "sample_loads"));
    const Index points = response.time().points();
    Matrix loads(count * points, response.excitation().components());
    for (Index k = 0; k < count; ++k) {
      loads.middleRows(k * points, points) =
          telm::acting_load(response, telm::RandomStream(seed).normals(k, response.variables()));
    }
    return std::pair(std::move(loads), points);
  });
}

Matrix history_under(const Source& source, const Matrix& load) {
  return without_gil([&] { return telm::history_under_acting_load(response_of(source, "history"), load); });
}

/// Returns a row for each cycle: its range, its mean and its count.
Matrix rainflow_cycles(const Vector& history) {
  const std::vector<telm::Cycle> cycles = telm::rainflow(history);
  Matrix rows(std::ssize(cycles), 3);
  for (Index k = 0; k < rows.rows(); ++k) rows.row(k) << cycles[k].range, cycles[k].mean, cycles[k].count;
  return rows;
}

}  // namespace

void bind_histories(nb::module_& extension) {
  extension.def("sample_loads", sample_loads);
  extension.def("history", history_under);
  extension.def("rainflow", rainflow_cycles);
}

}  // namespace engine
