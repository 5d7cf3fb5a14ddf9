// What the parts of telm's Python engine share. Each function takes plain values, works without the GIL, and
// returns plain values; telm/_engine_types.py declares them.
#pragma once

#include <nanobind/eigen/dense.h>
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <exception>
#include <optional>
#include <sstream>
#include <string>
#include <telm/sampling/result.hpp>
#include <utility>

#include "problem/file/problem.hpp"

namespace engine {

namespace nb = nanobind;
using telm::Index;
using telm::Matrix;
using telm::Vector;

/// A Python exception on its way through the library. It is no std::exception, which a search would take for
/// a failed trial.
struct Raised {
  std::exception_ptr error;
};

/// Returns call(), from any thread.
template <std::invocable Call>
std::invoke_result_t<Call> in_python(const Call& call) {
  const nb::gil_scoped_acquire gil;
  try {
    return call();
  } catch (const std::exception&) {
    throw Raised{std::current_exception()};
  }
}

template <std::invocable Work>
std::invoke_result_t<Work> without_gil(const Work& work) {
  try {
    const nb::gil_scoped_release released;
    return work();
  } catch (const Raised& raised) {
    std::rethrow_exception(raised.error);
  }
}

/// Passes a line of progress to a Python function, which raises to stop the work.
inline void tell(nb::handle report, const std::string& line) {
  in_python([&] { report(line); });
}

/// A problem's JSON text and the folder of the files that it names; or no text and the path of its file.
using Source = std::pair<std::optional<std::string>, std::string>;

analyze::Problem problem_of(const Source& source, int threads = 1, bool keeps_grid = false);
/// On the grid that it gives. Refuses a problem without a step, or with random parameters.
analyze::Problem fixed_problem_of(const Source& source, const std::string& function);

nb::object array_of(const std::vector<double>& numbers);
nb::dict estimate_of(const telm::Estimate& estimate);

template <class Printable>
requires requires(std::ostream& out, const Printable& value) { out << value; }
std::string text_of(const Printable& value) {
  std::ostringstream out;
  out << value;
  return out.str();
}

/// One of the names of an enumeration, in its order.
std::size_t choice(const std::string& argument, const std::string& given, const analyze::Names& names);
std::string status_name(telm::SamplingStatus status);

void bind_analysis(nb::module_& extension);
void bind_command(nb::module_& extension);
void bind_histories(nb::module_& extension);
void bind_limit_states(nb::module_& extension);
void bind_outside(nb::module_& extension);

}  // namespace engine
