// telm.outside_first_passage: a problem is the cheap model, and a Python function or a command the outside
// one.
#include <telm/sampling/outside_command.hpp>
#include <telm/sampling/outside_first_passage.hpp>

#include "engine.hpp"
#include "problem/file/design_parameters.hpp"
#include "problem/file/response.hpp"

namespace engine {
namespace {

using analyze::DesignParameter;

/// More than this cannot be told from two dozen runs, and would take long to try.
constexpr std::size_t most_fitted = 100;

/// A factor on the responses: what an oscillator lacks to stand for a frame's roof or drift.
constexpr std::string_view response_factor = "response";

/// By default all but what is known as well as in the outside model.
std::vector<DesignParameter> fitted_parameters(const analyze::Problem& problem,
                                               const std::optional<std::vector<std::string>>& named) {
  std::vector<DesignParameter> all = numbers_under(problem, {"structure"});
  std::erase_if(all, [](const DesignParameter& parameter) { return parameter.value == 0; });
  all.push_back({std::string(response_factor), 1, 0});
  if (named) {
    analyze::Names paths;
    for (const DesignParameter& parameter : all) paths.push_back(parameter.path);
    std::vector<DesignParameter> chosen;
    for (const std::string& path : *named) {
      if (std::count(named->begin(), named->end(), path) > 1)
        throw analyze::BadInput("fit names " + analyze::in_quotes(path) + " twice");
      chosen.push_back(all[choice("an entry of fit", path, paths)]);
    }
    return chosen;
  }
  std::erase_if(all, [](const DesignParameter& parameter) {
    for (const char* const known : {".mass", ".height", ".weight", ".static_load", ".initial_", ".omega"}) {
      if (parameter.path.find(known) != std::string::npos && !parameter.path.ends_with(".mass_factor"))
        return true;
    }
    return false;
  });
  if (all.size() > most_fitted)
    throw analyze::BadInput("the structure has " + std::to_string(all.size()) +
                            " parameters: name those to fit");
  return all;
}

telm::CheapModel cheap_model(const analyze::Problem& problem,
                             const std::vector<DesignParameter>& parameters) {
  Vector start(std::ssize(parameters));
  for (Index k = 0; k < start.size(); ++k) start[k] = parameters[k].value;
  const auto make = [problem, parameters](const Vector& values) {
    std::vector<DesignParameter> numbers;
    double factor = 1;
    for (Index k = 0; k < values.size(); ++k) {
      if (parameters[k].path == response_factor) {
        factor = values[k];
      } else {
        numbers.push_back({parameters[k].path, values[k], parameters[k].offset});
      }
    }
    analyze::Problem changed = with_numbers(problem, numbers);
    for (analyze::ResponseSpec& response : changed.responses) response.quantity = factor * response.quantity;
    return response_at(changed, {});
  };
  return {make, start};
}

/// A list of words, or else run(step, load, give_up), which returns a history or the reason why there is
/// none.
telm::OutsideModel outside_model(nb::handle model) {
  if (nb::isinstance<nb::list>(model)) {
#ifdef _WIN32
    throw analyze::BadInput("on Windows the outside model must be a Python function");
#else
    return telm::outside_command(nb::cast<std::vector<std::string>>(model));
#endif
  }
  return telm::OutsideModel(
      [model](double step, const Matrix& load, const telm::OutsideModel::GiveUp& give_up) {
        Matrix history;
        const std::optional<std::string> fault = in_python([&]() -> std::optional<std::string> {
          const nb::object answer = model(step, Matrix(load), nb::cpp_function([&] { return give_up(); }));
          if (nb::isinstance<nb::str>(answer)) return nb::cast<std::string>(answer);
          history = nb::cast<Matrix>(answer);
          return {};
        });
        if (fault) throw telm::Error(*fault);
        return history;
      });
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
                         const std::string& folder, nb::handle report) {
  const analyze::Problem problem =
      without_gil([&] { return fixed_problem_of(source, "outside_first_passage"); });
  if (!threshold && problem.thresholds.size() != 1)
    throw analyze::BadInput("outside_first_passage: give a threshold, or a problem with exactly one");
  const std::vector<DesignParameter> parameters = fitted_parameters(problem, fit);
  const telm::OutsideModel outside = outside_model(model);
  const auto progress = [&](const telm::OutsideProgress& now) {
    tell(report, std::string(now.stage) + ": " + analyze::grouped(now.runs) + " runs");
    return true;
  };
  const telm::OutsideProbability result = without_gil([&] {
    return telm::outside_first_passage(
        outside, cheap_model(problem, parameters), threshold ? *threshold : problem.thresholds.front(),
        {cov, max_runs, seed, problem.settings.barrier, workers, timeout, folder, progress});
  });
  nb::dict fitted;
  for (std::size_t k = 0; k < parameters.size(); ++k)
    fitted[parameters[k].path.c_str()] = result.parameters[static_cast<Index>(k)];
  nb::dict fields = estimate_of(result);
  fields["status"] = status_name(result.status);
  fields["runs"] = result.runs;
  fields["reused"] = result.reused;
  fields["crashed"] = result.crashed;
  fields["timed_out"] = result.timed_out;
  fields["parameters"] = fitted;
  fields["agreement"] = agreement_of(result.agreement);
  fields["notes"] = result.notes;
  fields["text"] = text_of(result);
  return fields;
}

}  // namespace

void bind_outside(nb::module_& extension) {
  const nb::arg any;
  const auto optional = nb::arg().none();
  extension.def("outside_first_passage", correct_by_runs, any, any, optional, optional, any, any, any, any,
                optional, any, any);
}

}  // namespace engine
