#include "problem/analyses/fragility.hpp"

#include <telm/assessment/sampled_fragility.hpp>
#include <telm/assessment/suite_result.hpp>

#include "problem/analyses/incremental.hpp"
#include "problem/analyses/random_response.hpp"
#include "problem/analyses/telm.hpp"

namespace analyze {
namespace {

const Registered<Analysis, FragilityAnalysis> fragility_analysis;

}  // namespace

About FragilityAnalysis::about() const {
  return {
      "fragility", "",
      "The probability of reaching each threshold against the intensity, and the lognormal fit. Against a "
      "measure, or under `records`, it is an [incremental dynamic analysis](earthquakes.md). Against `scale` "
      "it "
      "is [sampled first passage](risk.md#fragility) of a Gaussian load, and includes `telm`, whose "
      "first-order and matched curves stand beside it."};
}

Analysis::Traits FragilityAnalysis::traits() const {
  return {.turn = 32, .needs = Needs::random_load, .needs_thresholds = true, .takes_suite = true};
}

std::string_view FragilityAnalysis::included(const ProblemFile& file) const {
  return uses_suite(file) ? "" : "telm";
}

bool FragilityAnalysis::is_called_for(const ProblemFile& file) const {
  if (!file.has_records()) return file.hazard && file.has("fragility");
  return file.has_thresholds() &&
         (file.has("fragility") || (!file.hazard && !file.has("stripes") && !file.has("floor_spectra")));
}

Numbers FragilityAnalysis::levels_of(const Outline& problem) const {
  const Place where = options().place["levels"];
  // Without "units" a level cannot name its unit, and is in the problem's own.
  return problem.file->units.converts
             ? stated_intensities(problem, options().levels, where)
             : intensity_spec(*problem.file).values_of(options().levels, problem.file->units, where);
}

void FragilityAnalysis::check_options(const Outline& problem) const {
  static_cast<void>(levels_of(problem));
  static_cast<void>(stated_intensities(problem, options().median, options().place["median"]));
  if (!uses_suite(*problem.file) && !is_given())
    options().forbid({"modelling_dispersion"},
                     R"(goes with a suite: an "intensity" that is a measure, or "records")");
  const Names intensity_keys{"intensity", "period", "periods", "damping", "component"};
  if (problem.file->hazard) return options().forbid(intensity_keys, R"(is that of "hazard")");
  if (!options().has("intensity"))
    return options().forbid(joined(intensity_keys, {"levels"}), R"(needs an "intensity")");
  static_cast<void>(options().measured_components(problem.actions));
}

void FragilityAnalysis::require_scalable_load(const Outline& problem, const Analysis& analysis) {
  for (const ComponentSpec& entry : problem.file->excitation) {
    if (entry.marginal && (entry.shakes() || !uses_suite(*problem.file)))
      problem.refuse_for(analysis, R"(a load without a "marginal", whose shape a scale would change)");
    const Index records = entry.records ? std::ssize(problem.suite.value().records()) : telm::fewest_records;
    if (records < telm::fewest_records && !problem.thresholds.empty())
      entry.at("records").refuse("a suite of " + grouped(records) + (records == 1 ? " record" : " records") +
                                 " is too small for a dispersion, which needs at least " +
                                 grouped(telm::fewest_records) + " and should have dozens");
  }
}

telm::FragilityOptions FragilityAnalysis::begin(const Job& job) const {
  job.results.add<FragilityFindings>().intensity = intensity_in(job.problem);
  telm::FragilityOptions sampled{.sampling = sampling_options(job)};
  if (job.problem.asks_for(name()))
    sampled.intensities = options().scales.empty() ? levels_of(job.problem) : Numbers(options().scales);
  return sampled;
}

void FragilityAnalysis::add_curve(const Job& job, std::string_view analysis,
                                  telm::SampledFragility curve) const {
  const bool is_asked = job.problem.asks_for(name());
  const bool has_scales = is_asked && !options().scales.empty();
  const std::string where = at_threshold(curve.threshold);
  for (const telm::SampledFragility::Point& point : curve.points) {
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
  if (uses_suite(*first.problem.file)) return run_incremental_analysis(first, name());
  const Job& job = first.on(Grid::resolved);
  job.state_numerics(name());
  const telm::FragilityOptions sampled = begin(job);
  for (telm::SampledFragility& curve : on_structure(job.problem, [&](const auto& any) {
         return telm::sampled_fragility(any, to_vector(job.problem.thresholds), sampled);
       }))
    add_curve(job, name(), std::move(curve));
}

/// Adds TELM's first passage at the scales of the sampled curves. Only a random structure needs new searches.
void FragilityAnalysis::follow_up(const Job& job) const {
  FragilityFindings* const findings = job.results.find<FragilityFindings>();
  const TelmFindings* const first_order = job.results.find<TelmFindings>();
  if (!job.problem.asks_for(name()) || findings == nullptr || first_order == nullptr ||
      !findings->basis.empty())
    return;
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
