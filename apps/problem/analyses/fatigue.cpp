// Fatigue damage by rainflow counting, under one known or random load, or over a table of states.
#include <telm/assessment/fatigue.hpp>

#include "problem/analyses/fatigue_spec.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/analyses/state_findings.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct FatigueFindings : Findings {
  FatigueFigures figures;

  void write(const Problem& /*problem*/, const Json& result) const override {
    figures.write(result["fatigue"]);
  }

  void report(Report& report) const override {
    report.add(figures.table());
    for (const Answer& answer : figures.answers()) report.answer(Question::fatigue, "fatigue", answer);
  }
};

class FatigueAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"fatigue", "",
            "[Damage, life and the damage-equivalent load](fatigue.md) by rainflow counting, over `states` "
            "if there are any, beside Dirlik's and the "
            "narrow band's formulas."};
  }
  [[nodiscard]] Traits traits() const override { return {.turn = 30, .needs_key = "fatigue"}; }
  void describe(Keys& keys) override {
    keys.optional("fatigue", options_, "", "The options of the analysis `fatigue`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override { return file.has("fatigue"); }
  void check_options(const Outline& problem) const override {
    check_settling_time(options_, options_.settling_time, problem);
    options_.forbid({"measured"}, "is counted as it is, so the problem can have no structure");
  }
  void check_needs(const Outline& problem) const override {
    if (problem.levels != Outline::Levels::amounts)
      problem.refuse_for(
          *this, R"(responses with no "threshold" of their own, since "stress" multiplies them as they are)");
    if (!problem.site->states.empty() && !problem.has_random_load() && !problem.has_random_structure())
      problem.refuse_for(*this, R"(an excitation with a "spectrum" for its "states")");
  }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    const telm::SnCurve curve = options_.curve();
    telm::FatigueOptions options{.stress = options_.stress,
                                 .settling_time = options_.settling_time,
                                 .sampling = sampling_options(job),
                                 .mean_stress = options_.correction()};
    options.sampling.executor = grouped_sampling_threads(job);
    StateFindings* const states = problem.site->states.empty() ? nullptr : &state_findings(job);
    const telm::SampledFatigue found = states != nullptr
                                           ? telm::sampled_fatigue(states->states, curve, options)
                                           : on_structure(problem, [&](const auto& any) {
                                               return telm::sampled_fatigue(any, curve, options);
                                             });
    options_.check_ranges(found);
    FatigueFigures& figures = job.results.add<FatigueFindings>().figures;
    figures = {.spec = &options_,
               .found = found,
               .duration = states != nullptr
                               ? telm::seconds_a_year
                               : problem.duration() - (found.steady ? 0 : options_.settling_time.value_or(0)),
               .stress = options_.stress,
               .is_known = !problem.has_random_load() && !problem.has_random_structure(),
               .has_states = states != nullptr};
    for (std::size_t q = 0; q < problem.responses.size(); ++q)
      figures.locations.push_back(
          {problem.responses.size() > 1 ? response_name(problem, q) : problem.responses[q].name,
           problem.responses[q].unit});
    if (states != nullptr) states->parts.emplace_back("fatigue", to_numbers(found.quantities.front().shares));
    job.results.state(name(), found.numerics);
    for (const std::string& note : found.notes) job.results.note("Fatigue: " + note);
    if (!found.converged()) job.results.fall_short("fatigue: " + std::string(telm::name(found.status)));
  }

 private:
  FatigueSpec options_;
};

const Registered<Analysis, FatigueAnalysis> fatigue_analysis;

}  // namespace
}  // namespace analyze
