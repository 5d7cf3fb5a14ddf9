// Single time histories of a problem.
#include <telm/core/random.hpp>

#include "engine.hpp"
#include "problem/file/response.hpp"

namespace engine {
namespace {

telm::AnyResponse response_of(const Source& source, const std::string& function) {
  return response_at(fixed_problem_of(source, function), {});
}

/// One under the other.
std::pair<Matrix, Index> sample_loads(const Source& source, Index count, std::uint64_t seed) {
  return without_gil([&] {
    const telm::AnyResponse response = response_of(source, "sample_loads");
    const Index points = response.time().points();
    telm::detail::check_between("sample_loads", "count", static_cast<double>(count), 1, 1e9);
    Matrix loads(count * points, response.excitation().components());
    for (Index k = 0; k < count; ++k) {
      loads.middleRows(k * points, points) = telm::load_history(
          response.excitation(), telm::RandomStream(seed).normals(k, response.variables()));
    }
    return std::pair(std::move(loads), points);
  });
}

Matrix history_under(const Source& source, const Matrix& load) {
  return without_gil([&] { return response_of(source, "history").history_under(load); });
}

}  // namespace

void bind_histories(nb::module_& extension) {
  extension.def("sample_loads", sample_loads);
  extension.def("history", history_under);
}

}  // namespace engine
