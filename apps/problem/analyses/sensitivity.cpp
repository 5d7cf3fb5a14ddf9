// The sensitivity of beta to the numbers that define the structure, with no new search.
#include <map>
#include <telm/tels/random_design_point.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/analyses/telm.hpp"

namespace analyze {
namespace {

struct SensitivityOptions : Part {
  OneOrList<Placed<std::string>> parameters;

  [[nodiscard]] About about() const override {
    return {"", "SensitivityOptions", "The options of `sensitivity`."};
  }
  void describe(Keys& keys) override {
    keys.optional("parameters", parameters, "",
                  "Paths such as `structure.storeys[0].stiffness` and `random.strength.mean`.")
        .at_most(limits::design_parameters)
        .by_default(
            "all, up to 500, except zeros other than a system's parameters, the weights of a deformation and "
            "the entries of a full matrix");
  }
};

struct SensitivityFindings : Findings {
  struct Slope {
    Parameter parameter;
    double of_critical_beta;
    std::optional<double> of_beta;

    [[nodiscard]] double per_percent() const { return of_critical_beta * parameter.value / 100; }
  };
  std::map<std::size_t, std::vector<Slope>> by_threshold;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (const auto& [k, slopes] : by_threshold) {
      for (std::size_t i = 0; i < slopes.size(); ++i) {
        const Json entry = threshold_entry(result, k)["sensitivity"].at(i);
        entry.set_text("parameter", slopes[i].parameter.path);
        entry.set("value", slopes[i].parameter.value);
        entry.set("critical_beta", slopes[i].of_critical_beta);
        entry.set("critical_beta_per_percent", slopes[i].per_percent());
        entry.set("beta", slopes[i].of_beta);
      }
    }
  }

  void report(Report& report) const override {
    const std::string at_instant = report.instant_text() + ", per unit";
    Table table{"sensitivity", "Sensitivity of beta"};
    for (const auto& [k, slopes] : by_threshold) {
      for (const Slope& slope : slopes)
        table.add({report.threshold_column(k),
                   {"parameter", {slope.parameter.path}},
                   {"value", cell::number(slope.parameter.value)},
                   {"critical, per unit", cell::number(slope.of_critical_beta)},
                   {"for 1% more", cell::number(slope.per_percent())},
                   {at_instant, cell::number(slope.of_beta)}});
    }
    report.add(table);
  }
};

telm::ResponseLimitState<telm::AnyResponse> limit_at(const telm::AnyResponse& response,
                                                     const telm::ResponseDesignPoint& point) {
  return {response, point.threshold, point.probe};
}

telm::RandomLimitState<telm::AnyResponse> limit_at(const telm::RandomResponse<telm::AnyResponse>& response,
                                                   const telm::ResponseDesignPoint& point) {
  return {response, point.threshold, point.probe};
}

/// What the derivatives of beta at one design point share.
struct Differenced {
  const telm::ResponseDesignPoint* point;
  std::vector<telm::BundlePoint> sides = {};  ///< The point itself, or on a kink points on each side of it.
  double margin = 0;                          ///< With the numbers of the file.
};

template <telm::FixedOrRandomResponse R>
double margin_of(const R& response, const Differenced& at) {
  auto limit = limit_at(response, *at.point);
  double sum = 0;
  for (const auto& [u, weight] : at.sides) sum += weight * limit.value(u);
  return sum;
}

template <telm::FixedOrRandomResponse R>
Differenced differenced(const R& response, const telm::ResponseDesignPoint& point) {
  auto limit = limit_at(response, point);
  Differenced at{&point, telm::differencing_points(limit, point)};
  at.margin = margin_of(response, at);
  return at;
}

/// A parameter of 0 does not show its size. So smaller and smaller sizes are tried, until two slopes agree.
double slope_at_zero(const std::function<double(double)>& margin, const telm::DesignPoint& point) {
  constexpr int most_sizes = 12;
  constexpr double shrinking = 1e-2;
  constexpr double agreement = 1e-2;
  double before = std::numeric_limits<double>::quiet_NaN();
  for (int k = 0; k < most_sizes; ++k) {
    try {
      const double slope = telm::beta_slope(margin, 0, point, std::pow(shrinking, k));
      if (std::abs(slope - before) <= agreement * std::abs(slope)) return before;
      before = slope;
    } catch (const telm::StepFailure&) {  // At this size the system blows up.
    }
  }
  throw BadInput("the slopes at 0 do not agree");
}

/// A parameter takes two changed problems, and two histories for each design point.
template <telm::FixedOrRandomResponse R>
void add_slopes(const Job& job, const TelmFindings& first_order, const std::vector<Parameter>& parameters,
                R (*build)(const Problem&)) {
  SensitivityFindings& findings = job.results.add<SensitivityFindings>();
  const R given = build(job.problem);
  std::map<std::size_t, Differenced> critical;  // By threshold.
  std::map<std::size_t, Differenced> instants;
  for (std::size_t k = 0; k < first_order.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = first_order.thresholds[k];
    if (!found.critical || !found.critical->converged()) continue;
    critical.emplace(k, differenced(given, found.critical->point));
    if (found.statistics) instants.emplace(k, differenced(given, found.points.front()));
  }
  for (const Parameter& parameter : parameters) {
    std::map<double, R> moved;
    // Nothing if the number cannot be varied by a little, as an exponent that must be whole cannot.
    const auto slope_at = [&](const Differenced& at) {
      const auto margin = [&](double value) {
        if (value == parameter.value) return at.margin;
        if (!moved.contains(value))
          moved.emplace(value, build(with_changes(job.problem, {{parameter.slot, value}})));
        return margin_of(moved.at(value), at);
      };
      return where_it_applies([&] {
        return parameter.value == 0 ? slope_at_zero(margin, *at.point)
                                    : telm::beta_slope(margin, parameter.value, *at.point, 0);
      });
    };
    for (const auto& [k, at] : critical) {
      if (const std::optional<double> slope = slope_at(at)) {
        findings.by_threshold[k].push_back(
            {parameter, *slope, instants.contains(k) ? slope_at(instants.at(k)) : std::nullopt});
      } else {
        job.results.note("There is no sensitivity to " + parameter.path +
                         ", which cannot be varied by a little.");
      }
    }
  }
}

telm::AnyResponse fixed_response(const Problem& problem) { return response_at(problem, {}); }

class SensitivityAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"sensitivity", "",
            "The derivatives of beta by the numbers of `structure`, `system` and `random`, with no new "
            "search. It "
            "includes `telm`."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 43, .needs = Needs::randomness, .needs_thresholds = true, .includes = "telm"};
  }
  void describe(Keys& keys) override {
    keys.optional("sensitivity", options_, "", "The options of the analysis `sensitivity`.");
  }

  void check_options(const Outline& problem) const override {
    if (!options_.parameters.empty()) static_cast<void>(parameters_of(problem));
  }

  void check_needs(const Outline& problem) const override {
    const Index count = std::ssize(parameters_of(problem));
    if (count <= limits::design_parameters) return;
    problem.place_of(*this).refuse("the structure has " + grouped(count) +
                                   " parameters, beyond the limit of " + grouped(limits::design_parameters) +
                                   R"(: name some in "sensitivity": {"parameters": [...]})");
  }

  void run(const Job& first) const override {
    const TelmFindings* const first_order = first.results.find<TelmFindings>();
    if (first_order == nullptr) return;
    const Job& job = first.on(Grid::resolved);
    const std::vector<Parameter> parameters = parameters_of(job.problem);
    job.problem.has_random_structure() ? add_slopes(job, *first_order, parameters, random_response)
                                       : add_slopes(job, *first_order, parameters, fixed_response);
  }

 private:
  [[nodiscard]] std::vector<Parameter> parameters_of(const Outline& problem) const {
    std::vector<Parameter> all = problem.file->parameters_under({"structure", "system", "random"});
    std::erase_if(all, [](const Parameter& number) {
      return number.value == 0 && !number.path.starts_with("system.parameters");
    });
    if (options_.parameters.empty()) return all;
    std::vector<Parameter> listed;
    for (const Placed<std::string>& path : options_.parameters) listed.push_back(parameter_named(path, all));
    return listed;
  }

  SensitivityOptions options_;
};

const Registered<Analysis, SensitivityAnalysis> sensitivity_analysis;

}  // namespace
}  // namespace analyze
