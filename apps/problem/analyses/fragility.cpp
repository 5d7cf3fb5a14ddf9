#include "problem/analyses/fragility.hpp"

#include <telm/assessment/sampled_fragility.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/telm.hpp"

namespace analyze {
namespace {

const Registered<Analysis, FragilityAnalysis> fragility_analysis;

}  // namespace

About FragilitySpec::about() const {
  return {"", "FragilityOptions",
          "The options of `fragility`. Where there is a `hazard`, the intensity is measured as it says."};
}

void FragilitySpec::describe(Keys& keys) {
  describe_intensity(keys, false);
  keys.optional("levels", levels, "that of the intensity", "The intensities to sample.")
      .positive()
      .at_most(limits::thresholds)
      .by_default("chosen");
  keys.optional("scales", scales, "", "In place of `levels`: factors on the load.")
      .positive()
      .at_most(limits::thresholds);
}

void FragilitySpec::check() const {
  if (has("intensity")) check_intensity();
  if (has("scales") || has("levels")) require_one_of({"scales", "levels"});
}

About FragilityAnalysis::about() const {
  return {"fragility", "",
          "[Sampled first passage against the intensity](risk.md#fragility) of a Gaussian load, with each "
          "threshold a damage state, and the lognormal fit. It includes `telm`, whose first-order and "
          "matched curves stand beside it."};
}

Analysis::Traits FragilityAnalysis::traits() const {
  return {.turn = 32, .needs = Needs::random_load, .needs_thresholds = true, .includes = "telm"};
}

void FragilityAnalysis::describe(Keys& keys) {
  keys.optional("fragility", options_, "", "The options of the analysis `fragility`.");
}

bool FragilityAnalysis::is_called_for(const ProblemFile& file) const {
  return file.hazard && file.has("fragility");
}

const IntensitySpec& FragilityAnalysis::intensity_of(const Outline& problem) const {
  return problem.file->hazard ? static_cast<const IntensitySpec&>(*problem.file->hazard) : options_;
}

Numbers FragilityAnalysis::levels_of(const Outline& problem) const {
  return intensity_of(problem).values_of(options_.levels, problem.file->units, options_.place["levels"]);
}

void FragilityAnalysis::check_options(const Outline& problem) const {
  static_cast<void>(levels_of(problem));
  const Names intensity_keys{"intensity", "period", "damping", "component"};
  if (problem.file->hazard) return options_.forbid(intensity_keys, R"(is that of "hazard")");
  if (!options_.has("intensity"))
    return options_.forbid(joined(intensity_keys, {"levels"}), R"(needs an "intensity")");
  static_cast<void>(options_.measured_component(problem.actions));
}

void FragilityAnalysis::require_gaussian_load(const Outline& problem, const Analysis& analysis) {
  for (const ComponentSpec& entry : problem.file->excitation) {
    if (entry.marginal)
      problem.refuse_for(analysis, R"(a load without a "marginal", whose shape a scale would change)");
  }
}

telm::FragilityOptions FragilityAnalysis::begin(const Job& job) const {
  const Problem& problem = job.problem;
  MeasuredIntensity intensity = measure_intensity(problem, intensity_of(problem), job.options.threads);
  intensity.unit = problem.file->units.shown(options_.levels).value_or(intensity.unit);
  job.results.add<FragilityFindings>().intensity = intensity;
  telm::FragilityOptions options{.load = intensity.of_load, .sampling = sampling_options(job)};
  if (!problem.asks_for(name())) return options;
  options.intensities = levels_of(problem);
  for (const double scale : options_.scales) options.intensities.push_back(scale * intensity.of_load.value);
  return options;
}

void FragilityAnalysis::add_curve(const Job& job, std::string_view analysis,
                                  telm::SampledFragility curve) const {
  const bool is_asked = job.problem.asks_for(name());
  const bool has_scales = is_asked && !options_.scales.empty();
  const std::string where = at_threshold(curve.threshold);
  for (std::size_t i = 0; i < curve.points.size(); ++i) {
    telm::SampledFragility::Point& point = curve.points[i];
    if (has_scales) point.scale = options_.scales[i];  // As the file gives it, without rounding.
    if (point.first_passage.numerics) job.results.state(analysis, *point.first_passage.numerics);
    if (point.first_passage.diverged > 0)
      job.results.note(where + "under the stronger loads some samples diverged, and count as failures.");
  }
  if (curve.step_check) note_coarse_step(job, where, curve.step_check->first_passage);
  if (is_asked && !curve.converged()) {
    const std::string text = where + "not every point of the sampled fragility converged: see their status.";
    // For a fixed structure a list of scales asks for TELM's curve, which is complete without the samples.
    has_scales && !job.problem.has_random_structure() ? job.results.note(text) : job.results.fall_short(text);
  }
  job.results.find<FragilityFindings>()->curves.push_back(std::move(curve));
}

void FragilityAnalysis::run(const Job& first) const {
  if (first.problem.asks_for("risk")) return;  // That has sampled the curves.
  const Job& job = first.on(Grid::resolved);
  job.state_numerics(name());
  const telm::FragilityOptions options = begin(job);
  for (telm::SampledFragility& curve : on_structure(job.problem, [&](const auto& any) {
         return telm::sampled_fragility(any, to_vector(job.problem.thresholds), options);
       }))
    add_curve(job, name(), std::move(curve));
}

/// Adds TELM's first passage at the scales of the sampled curves. Only a random structure needs new searches.
void FragilityAnalysis::follow_up(const Job& job) const {
  FragilityFindings* const findings = job.results.find<FragilityFindings>();
  const TelmFindings* const first_order = job.results.find<TelmFindings>();
  if (!job.problem.asks_for(name()) || findings == nullptr || first_order == nullptr) return;
  job.progress.begin("fragility by TELM");
  findings->by_telm.resize(std::min(findings->curves.size(), first_order->thresholds.size()));
  for (std::size_t k = 0; k < findings->by_telm.size(); ++k) {
    const telm::ThresholdAnalysis& found = first_order->thresholds[k];
    if (!found.critical || !found.critical->systems) continue;
    findings->by_telm[k] =
        job.problem.has_random_structure()
            ? random_fragility(job.on(Grid::resolved), found.threshold, findings->scales_of(k))
            : telm::fragility_curve(*found.critical->systems, findings->scales_of(k),
                                    half_space_options(job.problem), telm::Threads(job.options.threads));
    for (const telm::FragilityCurve::Point& point : findings->by_telm[k].points) {
      if (!point.message.empty())
        job.results.note(at_threshold(found.threshold) + "TELM has no figure at the scale " +
                         general(point.intensity) + ": " + point.message + '.');
      else if (!point.first_passage.reached_cov)
        job.results.fall_short(at_threshold(found.threshold) +
                               "the fragility curve did not reach its c.o.v.");
    }
  }
}

}  // namespace analyze
