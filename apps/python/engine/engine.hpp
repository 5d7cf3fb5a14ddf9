// What the parts of telm's Python engine share. Each bound function takes plain values, releases Python's
// global interpreter lock (the GIL) while it works, and returns plain values. telm/_engine_types.py declares
// their types.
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
#include <telm/core/estimate.hpp>
#include <utility>

#include "problem/file/problem.hpp"
#include "problem/file/problem_text.hpp"

namespace engine {

namespace nb = nanobind;
using telm::Index;
using telm::Matrix;
using telm::Vector;

/// Carries a Python exception through the library. It does not derive from std::exception, because a search
/// would catch that as a failed trial and go on.
struct Raised {
  std::exception_ptr error;
};

/// Returns call(), which runs with the GIL held. Any thread may use it. An exception is thrown on as Raised.
template <std::invocable Call>
std::invoke_result_t<Call> in_python(const Call& call) {
  const nb::gil_scoped_acquire gil;
  try {
    return call();
  } catch (const std::exception&) {
    throw Raised{std::current_exception()};
  }
}

/// Returns work(), which runs with the GIL released. A Raised becomes the Python exception that it carries.
template <std::invocable Work>
std::invoke_result_t<Work> without_gil(const Work& work) {
  try {
    const nb::gil_scoped_release released;
    return work();
  } catch (const Raised& raised) {
    std::rethrow_exception(raised.error);
  }
}

/// Passes a line of progress to a Python function, which may raise an exception to stop the work.
inline void tell(nb::handle report, const std::string& line) {
  in_python([&] { report(line); });
}

/// Where a problem comes from: its JSON text and the folder of the files that it names, or else no text and
/// the path of its file.
using Source = std::pair<std::optional<std::string>, std::string>;

analyze::ProblemText text_of_source(const Source& source);
/// Reads and builds a problem. A load that an earlier call has fitted to the same target is used again.
analyze::Problem problem_of(const Source& source, int threads = 1, bool keeps_grid = false);
analyze::Problem problem_of(analyze::ProblemText given, int threads, bool keeps_grid = false);
/// Reads and builds a problem on the time grid that it states, for single histories. It refuses a problem
/// that has no step or has random parameters, and names `function` in the message.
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

void bind_analysis(nb::module_& extension);
void bind_command(nb::module_& extension);
void bind_histories(nb::module_& extension);
void bind_limit_states(nb::module_& extension);
void bind_outside(nb::module_& extension);
void bind_stopper(nb::module_& extension);
void bind_readers(nb::module_& extension);
void bind_tables(nb::module_& extension);

}  // namespace engine
