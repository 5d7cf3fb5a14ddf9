// Defines the extension module, and the functions that its parts share.
#include "engine.hpp"

#include <memory>
#include <telm/version.hpp>

namespace engine {
namespace {

/// How many fitted loads the process keeps. This is enough for the spectra of a study in a notebook, and
/// bounds the memory of a loop over many.
constexpr std::size_t most_kept_fits = 32;

/// Raises ValueError for all that makes telm-analyze exit with status 2.
void raise_value_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const telm::Error& error) {
    PyErr_SetString(PyExc_ValueError, analyze::printable(error.what()).c_str());
  }
}

}  // namespace

analyze::ProblemText text_of_source(const Source& source) {
  const auto& [text, path] = source;
  // The user never saw a text that is given. It has no name, so that messages give no line of it.
  return text ? analyze::ProblemText{{.name = "", .text = *text}, path} : analyze::problem_text(path);
}

analyze::Problem problem_of(analyze::ProblemText given, int threads, bool keeps_grid) {
  static const auto fits = std::make_shared<analyze::Kept>(most_kept_fits);
  return analyze::build_problem(analyze::read_problem_file(std::move(given.source)), given.folder,
                                {.threads = threads, .keeps_grid = keeps_grid, .fits = fits});
}

analyze::Problem problem_of(const Source& source, int threads, bool keeps_grid) {
  return problem_of(text_of_source(source), threads, keeps_grid);
}

analyze::Problem fixed_problem_of(const Source& source, const std::string& function) {
  analyze::Problem problem = problem_of(source, 1, true);
  const analyze::ProblemFile& file = *problem.file;
  if (!problem.settings.given_step)
    (file.time.has("step") ? file.time.at("step") : file.place["time"]["step"])
        .refuse(function + " needs a number");
  if (problem.has_random_structure()) file.at("random").refuse(function + " takes no random parameters");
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

}  // namespace engine

NB_MODULE(_engine, extension) {
  Eigen::setNbThreads(1);  // Eigen's large products would take every core, whatever `threads` says.
  nanobind::register_exception_translator(engine::raise_value_error);
  extension.attr("version") = std::string(telm::version);
  engine::bind_analysis(extension);
  engine::bind_command(extension);
  engine::bind_histories(extension);
  engine::bind_limit_states(extension);
  engine::bind_outside(extension);
  engine::bind_stopper(extension);
  engine::bind_readers(extension);
  engine::bind_tables(extension);
}
