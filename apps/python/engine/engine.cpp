// The module, and what its parts share.
#include "engine.hpp"

#include <algorithm>
#include <telm/version.hpp>

namespace engine {
namespace {

constexpr std::string_view in_memory = "<problem>";

/// Without the line and the column of a text that the user never saw.
void set_value_error(const std::exception& error) {
  std::string message = analyze::printable(error.what());
  if (message.starts_with(in_memory)) message.erase(0, message.find(": ") + 2);
  PyErr_SetString(PyExc_ValueError, message.c_str());
}

/// All that telm-analyze answers with exit status 2.
void raise_value_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const analyze::BadInput& error) {
    set_value_error(error);
  } catch (const telm::Error& error) {
    set_value_error(error);
  }
}

}  // namespace

analyze::Problem problem_of(const Source& source, int threads, bool keeps_grid) {
  const auto& [text, path] = source;
  if (!text) return analyze::read_problem(path, threads, keeps_grid);
  return analyze::read_problem(std::make_shared<const analyze::Document>(std::string(in_memory), *text), path,
                               threads, keeps_grid);
}

analyze::Problem fixed_problem_of(const Source& source, const std::string& function) {
  analyze::Problem problem = problem_of(source, 1, true);
  const analyze::Value root(*problem.document);
  if (!problem.settings.given_step) root["time"]["step"].refuse(function + " needs a number");
  if (problem.has_random_structure()) root["random"].refuse(function + " takes no random parameters");
  return problem;
}

nb::object array_of(const std::vector<double>& numbers) {
  return nb::cast(Vector(Eigen::Map<const Vector>(numbers.data(), std::ssize(numbers))));
}

nb::dict estimate_of(const telm::Estimate& estimate) {
  nb::dict fields;
  fields["probability"] = estimate.probability;
  fields["cov"] = estimate.cov;
  fields["interval"] = nb::make_tuple(estimate.interval[0], estimate.interval[1]);
  fields["samples"] = estimate.samples;
  return fields;
}

std::size_t choice(const std::string& argument, const std::string& given, const analyze::Names& names) {
  const auto found = std::find(names.begin(), names.end(), given);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  throw analyze::BadInput(argument + " is " + analyze::in_quotes(given) + ", but must be one of " +
                          analyze::listed(names));
}

std::string status_name(telm::SamplingStatus status) {
  return std::array{"converged", "budget_spent", "no_failure", "unreliable", "cancelled"}.at(
      static_cast<std::size_t>(status));
}

}  // namespace engine

NB_MODULE(_engine, extension) {
  Eigen::setNbThreads(1);  // Its large products would take every core, whatever `threads` says.
  nanobind::register_exception_translator(engine::raise_value_error);
  extension.attr("version") = std::string(telm::version);
  engine::bind_analysis(extension);
  engine::bind_command(extension);
  engine::bind_histories(extension);
  engine::bind_limit_states(extension);
  engine::bind_outside(extension);
}
