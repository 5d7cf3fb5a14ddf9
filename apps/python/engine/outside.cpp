// telm.outside_first_passage. The outside model is a Python function or a command, and the cheap model that
// is fitted to it is a problem.
#include <nanobind/stl/map.h>

#include <algorithm>
#include <telm/sampling/outside_command.hpp>
#include <telm/sampling/outside_first_passage.hpp>
#include <telm/sampling/outside_response.hpp>

#include "engine.hpp"

namespace engine {
namespace {

using analyze::Parameter;

/// The most parameters that are fitted by default. The few runs of a fit cannot determine more, and trying
/// would take long.
constexpr std::size_t most_fitted = 100;

/// The name of one further parameter, a factor on the responses. It lets an oscillator stand for the roof or
/// a storey of a frame.
constexpr std::string_view response_factor = "response";

/// Returns whether a parameter is a mass, a part of the geometry or of the initial state, or a frequency that
/// defines damping. These are taken as known, and are not fitted by default.
bool is_known(const Parameter& parameter) {
  const analyze::Names known{".mass",     ".height",   ".weight", ".static_load",
                             ".initial_", ".initial.", ".omega"};
  return parameter.key != "mass_factor" && std::ranges::any_of(known, [&](std::string_view key) {
           return parameter.path.find(key) != std::string::npos;
         });
}

/// Returns the parameters that are `named`, or else all that are not known. The fit multiplies each by a
/// factor, so those that are 0 are left out.
std::vector<Parameter> fitted_parameters(const analyze::Problem& problem,
                                         const std::optional<std::vector<std::string>>& named) {
  std::vector<Parameter> all = problem.file->parameters_under({"structure", "system"});
  std::erase_if(all, [](const Parameter& parameter) { return parameter.value == 0; });
  all.push_back({.path = std::string(response_factor), .key = "", .value = 1, .slot = -1});
  if (named) {
    std::vector<Parameter> chosen;
    for (const std::string& path : *named) {
      const analyze::Placed<std::string> name{{.place = {.path = "fit"}}, path};
      if (std::count(named->begin(), named->end(), path) > 1)
        name.place.refuse("names " + analyze::in_quotes(path) + " twice");
      chosen.push_back(parameter_named(name, all));
    }
    return chosen;
  }
  std::erase_if(all, is_known);
  if (all.size() > most_fitted)
    throw analyze::BadInput("the structure has " + std::to_string(all.size()) +
                            " parameters: name those to fit");
  return all;
}

/// Returns the problem as a function of these parameters. Only its structure is built anew for each trial.
telm::CheapModel cheap_model(const analyze::Problem& problem, const std::vector<Parameter>& parameters) {
  Vector start(std::ssize(parameters));
  for (Index k = 0; k < start.size(); ++k) start[k] = parameters[k].value;
  const auto make = [problem, parameters](const Vector& values) {
    analyze::Changes changes;
    double factor = 1;
    for (Index k = 0; k < values.size(); ++k) {
      if (parameters[k].path == response_factor) {
        factor = values[k];
      } else {
        changes[parameters[k].slot] = values[k];
      }
    }
    analyze::Problem changed = with_changes(problem, changes);
    for (analyze::Watched& response : changed.responses) response.quantity = factor * response.quantity;
    return response_at(changed, {});
  };
  return {make, start};
}

/// The texts and the paths of a telm::ModelDefinition.
using Definition = std::pair<std::map<std::string, std::string>, std::vector<std::string>>;

/// Wraps the outside model. It is either a list of a command's words, or a Python function of (step, load,
/// give_up) that returns a history, or a text that says why there is none. The definition is the function's.
telm::OutsideModel outside_model(nb::handle model, const Definition& definition) {
  if (nb::isinstance<nb::list>(model)) {
#ifdef _WIN32
    throw analyze::BadInput("on Windows the outside model must be a Python function");
#else
    return telm::outside_command(nb::cast<std::vector<std::string>>(model));
#endif
  }
  const auto run = [model](double step, const Matrix& load, const telm::OutsideModel::GiveUp& give_up) {
    Matrix history;
    const std::optional<std::string> fault = in_python([&]() -> std::optional<std::string> {
      const nb::object answer = model(step, Matrix(load), nb::cpp_function([&] { return give_up(); }));
      if (nb::isinstance<nb::str>(answer)) return nb::cast<std::string>(answer);
      history = nb::cast<Matrix>(answer);
      return {};
    });
    if (fault) throw telm::Error(*fault);
    return history;
  };
  return telm::OutsideModel(run).defined_by({definition.first, definition.second});
}

/// Returns a text that holds what a solver has printed, which need not be UTF-8.
nb::object as_str(const std::string& text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

nb::dict agreement_of(const telm::ModelAgreement& agreement) {
  nb::dict fields;
  fields["history_correlation"] = agreement.history_correlation;
  fields["bias"] = agreement.bias;
  fields["scatter"] = agreement.scatter;
  fields["overlap"] = agreement.overlap;
  fields["too_poor"] = agreement.too_poor;
  fields["cheap_demands"] = array_of(agreement.cheap_demands);
  fields["outside_demands"] = array_of(agreement.outside_demands);
  return fields;
}

nb::dict correct_by_runs(nb::handle model, const Source& source, std::optional<double> threshold,
                         const std::optional<std::vector<std::string>>& fit, double cov, Index max_runs,
                         std::uint64_t seed, int workers, std::optional<double> timeout,
                         const std::string& folder, const Definition& definition, bool same_model,
                         nb::handle report) {
  const analyze::Problem problem =
      without_gil([&] { return fixed_problem_of(source, "outside_first_passage"); });
  if (!threshold && problem.thresholds.size() != 1)
    throw analyze::BadInput("outside_first_passage: give a threshold, or a problem with exactly one");
  const std::vector<Parameter> parameters = fitted_parameters(problem, fit);
  const telm::OutsideModel outside = outside_model(model, definition);
  const auto progress = [&](const telm::OutsideProgress& now) {
    tell(report, std::string(now.stage) + ": " + analyze::grouped(now.runs) + " runs");
    return true;
  };
  telm::OutsideProbability result;
  try {
    result = without_gil([&] {
      return telm::outside_first_passage(
          outside, cheap_model(problem, parameters), threshold ? *threshold : problem.thresholds.front(),
          {cov, max_runs, seed, problem.settings.barrier, workers, timeout, folder, progress, same_model});
    });
  } catch (const telm::Error& error) {
    throw nb::value_error(nb::cast<std::string>(as_str(error.what())).c_str());
  }
  nb::dict fitted;
  for (std::size_t k = 0; k < parameters.size(); ++k)
    fitted[parameters[k].path.c_str()] = result.parameters[static_cast<Index>(k)];
  nb::dict fields = estimate_of(result);
  fields["status"] = std::string(telm::key_of(result.status));
  fields["runs"] = result.runs;
  fields["reused"] = result.reused;
  fields["crashed"] = result.crashed;
  fields["timed_out"] = result.timed_out;
  fields["parameters"] = fitted;
  fields["agreement"] = agreement_of(result.agreement);
  fields["notes"] = nb::list();
  for (const std::string& note : result.notes) fields["notes"].attr("append")(as_str(note));
  fields["text"] = as_str(text_of(result));
  return fields;
}

}  // namespace

void bind_outside(nb::module_& extension) {
  const nb::arg any;
  const auto optional = nb::arg().none();
  extension.def("outside_first_passage", correct_by_runs, any, any, optional, optional, any, any, any, any,
                optional, any, any, any, any);
  extension.def("parse_response", [](const std::string& text) { return telm::parse_outside_response(text); });
#ifndef _WIN32
  nb::class_<telm::ProcessGuard>(extension, "ProcessGuard")
      .def(nb::init<>())
      .def("watch", &telm::ProcessGuard::watch)
      .def("end", &telm::ProcessGuard::end, nb::call_guard<nb::gil_scoped_release>());
#endif
}

}  // namespace engine
