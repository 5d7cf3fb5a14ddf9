// Equivalent linearization: stationary where the load is, and otherwise evolving from the start.
#include <telm/linearization/evolving.hpp>
#include <telm/linearization/stationary.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct LinearizationOptions : Part {
  enum class Form { automatic, evolving };
  Form form = Form::automatic;

  [[nodiscard]] About about() const override {
    return {"", "LinearizationOptions", "The options of `linearization`."};
  }
  void describe(Keys& keys) override {
    keys.optional(
            "form", form, "",
            "`evolving` follows the start under a stationary load too. It also serves where there is no "
            "stationary response.")
        .one_of({"automatic", "evolving"});
  }
};

struct LinearizationFindings : ApproximateFindings {
  bool converged = false;
  bool stationary = false;

  void write(const Problem& problem, const Json& result) const override {
    result["linearization"].set_flag("converged", converged);
    result["linearization"].set_flag("stationary", stationary);
    ApproximateFindings::write(problem, result);
  }
};

LinearizationFindings& add_status(const Job& job, bool stationary, bool converged,
                                  const std::string& message) {
  LinearizationFindings& findings = job.results.add<LinearizationFindings>();
  findings.names = {"linearization", "Equivalent linearization", "by equivalent linearization"};
  findings.converged = converged;
  findings.stationary = stationary;
  if (!converged) job.results.fall_short("linearization: " + message);
  return findings;
}

void add_figures(const Job& job, LinearizationFindings& findings, const Approximation::Formula& exceedance,
                 const Approximation::Formula& crossing_rate, const Approximation::Formula& first_passage) {
  const Approximation method{"linearization", "Linearized",  styles::linearized,
                             exceedance,      crossing_rate, first_passage};
  findings.thresholds = method.figures(job);
  method.add_curves(job);
}

void linearize_stationary(const Job& job) {
  const Problem& problem = job.problem;
  const telm::Linearization found = telm::equivalent_linearization(job.response);
  LinearizationFindings& findings = add_status(job, true, found.converged(), found.message);
  if (!found.converged()) return;
  for (Index q = 0; q < std::ssize(problem.responses); ++q) {
    const bool is_rounding = std::abs(found.mean(q)) < 1e-12 * found.deviation(q);
    findings.moments.push_back({is_rounding ? 0 : found.mean(q), found.deviation(q)});
  }
  add_figures(
      job, findings, [&](Index q, double x) { return found.exceedance(x, q); },
      [&](Index q, double x) { return found.crossing_rate(x, q); },
      [&](Index q, double x) {
        return found
            .first_passage(telm::safe_interval(x, problem.settings.barrier), problem.time().duration(), q)
            .vanmarcke;
      });
}

void linearize_evolving(const Job& job) {
  const Problem& problem = job.problem;
  const telm::EvolvingLinearization found = telm::evolving_linearization(job.response);
  LinearizationFindings& findings = add_status(job, false, found.converged(), found.message);
  if (!found.converged()) return;
  const Index last = problem.time().steps();
  for (Index q = 0; q < std::ssize(problem.responses); ++q)
    findings.moments.push_back(
        {found.mean(q)[last], found.deviation(q)[last], found.deviation(q).maxCoeff()});
  for (Index q = 0; q < job.plotted_responses(); ++q)
    job.plot(moments_plot(problem, q, "linearized-moments", "Mean and deviation by equivalent linearization",
                          found.mean(q), found.deviation(q)),
             q);
  // The library's first passage is already that of any response, so it is counted once.
  add_figures(
      job, findings, [&](Index q, double x) { return found.exceedance(x, q)[last]; }, {},
      [&](Index q, double x) {
        return q == 0 ? found.first_passage(telm::safe_interval(x, problem.settings.barrier)) : 0;
      });
}

class LinearizationAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"linearization", "",
            "Equivalent linearization: stationary if the load is, and otherwise evolving."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 12,
            .grid = Grid::from_rest,
            .needs = Needs::random_load,
            .fixes_parameters = true,
            .ignores_instant = true,
            .needs_structure = true,
            .draws_tail = true};
  }
  void describe(Keys& keys) override {
    keys.optional("linearization", options_, "", "The options of the analysis `linearization`.");
  }

  void check_needs(const Outline& problem) const override {
    if (!problem.file->structure.reduction && problem.structure.dofs() > limits::dense_dofs)
      problem.place_of(*this).refuse("the structure is beyond the limit of " + grouped(limits::dense_dofs) +
                                     R"( degrees of freedom for this analysis: give it a "reduction")");
  }

  void check_load(const Problem& problem) const override {
    const telm::AnyResponse response =
        problem.file->structure.blame([&] { return response_at(problem, problem.random.mean); });
    check_product(problem, *this, "twice the degrees of freedom and the laws' internal variables",
                  telm::linearized_states(response), telm::most_linearized_states);
    if (!is_stationary(problem))
      check_product(problem, *this, "the time points times the responses",
                    problem.time().points() * std::ssize(problem.responses), limits::kept_values);
  }

  void run(const Job& job) const override {
    is_stationary(job.problem) ? linearize_stationary(job) : linearize_evolving(job);
  }

 private:
  [[nodiscard]] bool is_stationary(const Problem& problem) const {
    return telm::is_steady(problem.loading.excitation) &&
           options_.form == LinearizationOptions::Form::automatic;
  }

  LinearizationOptions options_;
};

const Registered<Analysis, LinearizationAnalysis> linearization_analysis;

}  // namespace
}  // namespace analyze
