// Fragility sampled on the nonlinear system, and the annual risk that follows from it.
#include <telm/assessment/risk.hpp>
#include <telm/assessment/sampled_fragility.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/file/assessment.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

telm::IntensityMeasure measure_of(const Problem& problem) {
  using Kind = telm::IntensityMeasure::Kind;
  const IntensitySpec& spec = problem.assessment->intensity;
  if (spec.kind != IntensitySpec::Kind::sa)
    return {.kind = spec.kind == IntensitySpec::Kind::pga ? Kind::peak_acceleration : Kind::peak_velocity,
            .component = spec.component};
  const double period =
      spec.period
          ? *spec.period
          : problem.structure.modes(problem.random.factors(problem.random.mean), problem.loading.actions, 1)
                .periods()[0];
  return {Kind::spectral_acceleration, period, spec.damping, spec.component};
}

void write_intensity(const Job& job, const telm::LoadIntensity& load) {
  const IntensitySpec& spec = job.problem.assessment->intensity;
  const Section section = job.result.figures["intensity"];
  section.set_text("measure", IntensitySpec::names.at(static_cast<std::size_t>(spec.kind)));
  if (spec.kind == IntensitySpec::Kind::sa) {
    section.set("period", measure_of(job.problem).period);
    section.set("damping", spec.damping);
  }
  section.set("of_load", load.value);
  section.set("of_load_cov", load.cov);
}

void write_curve(const Job& job, std::size_t k, const telm::SampledFragility& curve) {
  const Assessment& assessment = *job.problem.assessment;
  const Section entry = job.result.threshold(k);
  const std::string where = at_threshold(curve.threshold);
  for (std::size_t i = 0; i < curve.points.size(); ++i) {
    const telm::SampledFragility::Point& point = curve.points[i];
    const bool is_given = assessment.levels_are_scales && job.problem.asks_for("fragility");
    entry["fragility"].at(i).set("scale", is_given ? assessment.levels[i] : point.scale);
    entry["fragility"].at(i).set("intensity", point.intensity);
    write_estimate(entry["fragility"].at(i)["sampled"], point.first_passage);
    if (point.first_passage.numerics)
      job.state(job.problem.asks_for("risk") ? "risk" : "fragility", *point.first_passage.numerics);
  }
  if (curve.median) {
    entry.set("median_intensity/value", curve.median->intensity);
    entry.set_list("median_intensity/interval", {curve.median->interval[0], curve.median->interval[1]});
  }
  if (const std::optional<telm::LognormalFit>& fit = curve.lognormal) {
    entry.set("lognormal/median", fit->median);
    entry.set("lognormal/dispersion", fit->dispersion);
    entry.set("lognormal/misfit", fit->misfit);
    entry.set("lognormal/worst_ratio", fit->worst_ratio);
    entry.set("lognormal/worst_intensity", fit->worst_intensity);
  }
  if (curve.step_check) note_coarse_step(job, where, curve.step_check->first_passage);
  if (std::ranges::any_of(curve.points, [](const telm::SampledFragility::Point& one) {
        return one.first_passage.diverged > 0;
      }))
    job.result.note(where + "under the stronger loads some samples diverged, and count as failures.");
  if (curve.converged() || !job.problem.asks_for("fragility")) return;
  const std::string text = where + "not every point of the sampled fragility converged: see their status.";
  // A list of scales alone asks for TELM's curve, which is complete without the samples.
  assessment.levels_are_scales && !job.problem.has_random_structure() ? job.result.note(text)
                                                                      : job.result.fall_short(text);
}

void write_risk(const Job& job, std::size_t k, const telm::AnnualRisk& risk) {
  const Section section = job.result.threshold(k)["risk"];
  const std::string where = at_threshold(risk.fragility.threshold);
  write_rate(job, section, risk);
  section.set_count("cost", risk.fragility.cost);
  if (risk.fragility.step_check)
    section.set("half_step_ratio",
                risk.fragility.step_check->first_passage.half_step_ratio.value_or(no_value));
  if (risk.intensities.size() > 0) {
    section.set_list("contributing", {risk.contributing.begin(), risk.contributing.end()});
    section.set_list("by_intensity/intensity", to_numbers(risk.intensities));
    section.set_list("by_intensity/share", to_numbers(risk.cumulative));
    section.set("missing_below", risk.missing_below);
    section.set("missing_above", risk.missing_above);
  }
  section.set_flag("table_is_too_short", risk.table_is_too_short);
  std::string failure = where + "risk: " + std::string(name(risk.status));
  if (risk.table_is_too_short) failure += '.';
  for (const std::string& note : risk.notes) {
    if (risk.table_is_too_short) {
      failure.append(" ").append(note);
    } else {
      job.result.note(where + note);
    }
  }
  if (!risk.converged()) job.result.fall_short(failure);
}

}  // namespace

telm::LoadIntensity intensity_of(const Problem& problem, const RunOptions& options) {
  if (problem.assessment->intensity.kind == IntensitySpec::Kind::scale) return {};
  telm::IntensityMeasure measure = measure_of(problem);
  measure.refine = problem.settings.stepping.refine;
  return telm::median_intensity(problem.first_load, measure, telm::Threads(options.threads));
}

void run_fragility_and_risk(const Job& job) {
  const Problem& problem = job.problem;
  const Assessment& assessment = *problem.assessment;
  telm::FragilityOptions options{.load = intensity_of(problem, job.options), .sampling = options_of(job)};
  write_intensity(job, options.load);
  for (const double level : problem.asks_for("fragility") ? assessment.levels : Numbers())
    options.intensities.push_back(assessment.levels_are_scales ? level * options.load.value : level);
  if (!problem.asks_for("risk")) {
    const std::vector<telm::SampledFragility> curves = on_structure(problem, [&](const auto& any) {
      return telm::sampled_fragility(any, thresholds_of(problem), options);
    });
    for (std::size_t k = 0; k < curves.size(); ++k) write_curve(job, k, curves[k]);
    return;
  }
  const std::vector<telm::AnnualRisk> risks = on_structure(problem, [&](const auto& any) {
    return telm::annual_risk(any, thresholds_of(problem), assessment.hazard.value(), options);
  });
  for (std::size_t k = 0; k < risks.size(); ++k) {
    write_risk(job, k, risks[k]);
    write_curve(job, k, risks[k].fragility);
  }
}

}  // namespace analyze
