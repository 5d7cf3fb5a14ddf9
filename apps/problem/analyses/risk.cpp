// The annual rate of reaching each threshold under a site's hazard.
#include "problem/analyses/risk.hpp"

#include <telm/assessment/risk.hpp>

#include "problem/analyses/fragility.hpp"
#include "problem/analyses/incremental.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

class RiskAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"risk", "",
            "The annual rate of reaching each threshold, and the intensities that it comes from: under "
            "[a suite of motions](earthquakes.md), or against [the factor on a Gaussian load](risk.md). With "
            "`fragility` it shares the samples."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 31,
            .needs = Needs::random_load,
            .needs_thresholds = true,
            .needs_key = "hazard",
            .takes_suite = true};
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override {
    return file.hazard && file.has_thresholds();
  }
  void check_needs(const Outline& problem) const override {
    FragilityAnalysis::require_scalable_load(problem, *this);
  }

  void run(const Job& first) const override {
    if (uses_suite(*first.problem.file)) return run_incremental_analysis(first, name());
    const Job& job = first.on(Grid::resolved);
    const Problem& problem = job.problem;
    check_sizes(problem, *this, problem.time().points());
    job.state_numerics(name());
    job.progress.begin("risk");
    const FragilityAnalysis& fragility = problem.file->analysis<FragilityAnalysis>();
    const telm::FragilityOptions options = fragility.begin(job);
    std::vector<telm::AnnualRisk> risks = on_structure(problem, [&](const auto& any) {
      return telm::annual_risk(any, to_vector(problem.thresholds), problem.site->hazard.value(), options);
    });
    for (const telm::AnnualRisk& risk : risks) {
      judge_risk(job.results, at_threshold(risk.fragility.threshold), risk);
      fragility.add_curve(job, name(), risk.fragility);
    }
    RiskFindings& findings = job.results.add<RiskFindings>();
    findings.intensity = job.results.find<FragilityFindings>()->intensity;
    findings.risks = std::move(risks);
  }
};

const Registered<Analysis, RiskAnalysis> risk_analysis;

struct GivenFragility : RiskFindings {
  void write(const Problem& problem, const Json& result) const override {
    intensity.write(result["intensity"]);
    for (std::size_t k = 0; k < risks.size(); ++k)
      write_summary(threshold_entry(result, k), risks[k].fragility);
    RiskFindings::write(problem, result);
  }

  void report(Report& report) const override {
    const telm::HazardCurve& hazard = report.problem.site->hazard.value();
    Plot plot{"fragility",
              "Fragility",
              "As it is given.",
              intensity.axis(),
              {.label = "Probability", .least = 0, .most = 1.02},
              {},
              Chapter::problem};
    for (std::size_t k = 0; k < std::min(risks.size(), most_plotted); ++k) {
      const telm::LognormalFit& curve = risks[k].fragility.lognormal.value();
      const std::string state = level_name(report.problem, report.problem.thresholds[k], 4);
      report.problem_lines.push_back("The fragility of " + state + " has a median " + intensity.name() +
                                     " of " + in_unit(curve.median, intensity.unit, 4) +
                                     ", and a dispersion of " + general(curve.dispersion, 3));
      plot.series.push_back(
          lognormal_series(state, curve, hazard.lowest(), hazard.highest(), styles::numbered(k)));
    }
    report.plots.push_back(plot);
    RiskFindings::report(report);
  }
};

}  // namespace

void add_given_risk(const Problem& problem, Results& results) {
  const FragilitySpec& given = problem.file->analysis<FragilityKeys>().options();
  for (const std::string& note : problem.site->notes) results.note(note);
  GivenFragility& findings = results.add<GivenFragility>();
  findings.intensity = intensity_in(problem, given.median);
  const Numbers medians = stated_intensities(problem, given.median, given.at("median"));
  for (std::size_t k = 0; k < medians.size(); ++k) {
    const double dispersion =
        std::hypot(given.dispersion[k % given.dispersion.size()], given.modelling_dispersion);
    findings.risks.push_back(telm::annual_risk(telm::LognormalFragility{medians[k], dispersion},
                                               problem.site->hazard.value(), problem.file->sampling.cov));
    judge_risk(results, "In damage state " + std::to_string(k + 1) + ": ", findings.risks.back());
  }
}

}  // namespace analyze
