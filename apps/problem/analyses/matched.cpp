#include "problem/analyses/matched.hpp"

#include <map>
#include <telm/tels/matched_system.hpp>

#include "problem/analyses/fragility.hpp"
#include "problem/analyses/probability.hpp"
#include "problem/analyses/system_files.hpp"
#include "problem/limits.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// A sampled first passage, and the factor on the load under which it was sampled.
struct Calibration {
  double scale;
  double probability;
};

struct MatchedFindings : Findings {
  struct Matched {
    Calibration calibration;
    double shift;
    double first_passage;
    telm::StandIn stand_in;
    Numbers by_scale;
    Numbers by_duration;
  };

  Numbers scales;
  Numbers durations;
  std::map<std::size_t, Matched> by_threshold;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (const auto& [k, found] : by_threshold) {
      const Json answers = threshold_entry(result, k)["telm"];
      answers.set("matched_first_passage", found.first_passage);
      const Json entry = answers["matched"];
      entry.set("sampled_scale", found.calibration.scale);
      entry.set("shift", found.shift);
      entry.set("gain", found.stand_in.gain);
      entry.set_text("barrier", barrier_of(found));
      entry["against_scale"].set_list("scale", scales);
      entry["against_scale"].set_list("probability", found.by_scale);
      if (durations.empty()) continue;
      entry["against_duration"].set_list("duration", durations);
      entry["against_duration"].set_list("probability", found.by_duration);
    }
  }

  void report(Report& report) const override {
    Table systems{"matched", "The linear system matched to the sampled first passage"};
    Table loads{"matched-loads", "First passage of the matched system under other loads, by linear theory"};
    for (const auto& [k, found] : by_threshold) {
      systems.add({report.threshold_column(k),
                   {"sampled at scale",
                    found.calibration.scale == 1 ? Cell() : cell::number(found.calibration.scale)},
                   {"first passage", cell::probability(found.first_passage)},
                   {"shift of beta", cell::rough(found.shift)},
                   {"gain", cell::number(found.stand_in.gain)},
                   {"barrier", {barrier_of(found)}}});
      const auto add = [&, number = k](double scale, Cell duration, double probability) {
        loads.add({report.threshold_column(number),
                   {"scale", cell::given(scale)},
                   {"duration (s)", std::move(duration)},
                   {"first passage", cell::probability(probability)}});
      };
      for (std::size_t i = 0; i < scales.size(); ++i)
        add(scales[i], durations.empty() ? Cell() : cell::given(report.problem.duration()),
            found.by_scale[i]);
      for (std::size_t i = 0; i < durations.size(); ++i)
        add(1, cell::given(durations[i]), found.by_duration[i]);
    }
    report.add(systems);
    report.add(loads);
  }

  static std::string barrier_of(const Matched& found) {
    return std::isfinite(found.stand_in.safe.upper - found.stand_in.safe.lower) ? "double" : "single";
  }
};

/// Returns the sampled first passage of threshold k that was found nearest to the load as given, or nothing
/// if none can be matched.
std::optional<Calibration> calibration_of(const Results& results, std::size_t k) {
  std::optional<Calibration> best;
  const auto consider = [&](double scale, const telm::SampledProbability& found) {
    if (!found.converged() || !(found.probability > 0) ||
        found.probability > telm::MatchedSystem::highest_probability)
      return;
    if (!best || std::abs(std::log(scale)) < std::abs(std::log(best->scale)))
      best = {scale, found.probability};
  };
  if (const auto* const passage = results.find<FirstPassageFindings>();
      passage != nullptr && k < passage->thresholds.size())
    consider(1, passage->thresholds[k].found);
  if (const auto* const fragility = results.find<FragilityFindings>();
      fragility != nullptr && k < fragility->curves.size()) {
    for (const telm::SampledFragility::Point& point : fragility->curves[k].points)
      consider(point.scale, point.first_passage);
  }
  return best;
}

/// Returns the first passage under each of the changed loads, on the job's threads.
Numbers first_passages(const Job& job, const telm::MatchedSystem& matched,
                       const std::vector<telm::LoadChange>& changes) {
  Numbers found;
  for (const Vector& one :
       telm::Threads(job.options.threads).map(std::ssize(changes), [&](Index i) -> Vector {
         return Vector::Constant(1, matched.first_passage(changes[i]));
       }))
    found.push_back(one[0]);
  return found;
}

std::vector<telm::LoadChange> by_scales(const Numbers& scales) {
  std::vector<telm::LoadChange> changes;
  for (const double scale : scales) changes.push_back({.intensity = scale});
  return changes;
}

/// Leaves out, as a shortfall, the durations that take too many of the steps that were chosen.
Numbers feasible_durations(const Job& job, const MatchedSpec& options) {
  Numbers kept;
  for (const double duration : options.durations) {
    if (duration / job.problem.time().step() <= static_cast<double>(limits::steps)) {
      kept.push_back(duration);
    } else {
      job.results.fall_short("matched: a duration of " + general(duration) + " s needs over " +
                             grouped(limits::steps) + " steps");
    }
  }
  return kept;
}

}  // namespace

About MatchedSpec::about() const {
  return {"", "MatchedOptions",
          "The other loads under which [the matched system](matched-system.md) gives first passage. There is "
          "one where "
          "`telm` is asked for, and `first_passage` or `fragility`."};
}

void MatchedSpec::describe(Keys& keys) {
  keys.optional("scales", scales, "", "Factors on the random part of the load.")
      .positive()
      .at_most(limits::thresholds)
      .by_default("0.85, 1.15 and 1.3");
  keys.optional("durations", durations, "s",
                "Other durations of the same load. An envelope is not stretched.")
      .positive()
      .at_most(limits::thresholds);
}

void MatchedSpec::check_against(const Outline& problem) const {
  for (const double duration : durations) {
    if (duration / problem.first_grid.step() > static_cast<double>(limits::steps))
      place["durations"].refuse(general(duration) + " s is beyond the limit of " + grouped(limits::steps) +
                                " steps");
  }
}

void match_systems(const Job& job, const MatchedSpec& options, const TelmFindings& first_order) {
  const Problem& problem = job.problem;
  FragilityFindings* const fragility =
      problem.asks_for("fragility") ? job.results.find<FragilityFindings>() : nullptr;
  const bool is_gaussian = std::ranges::none_of(
      problem.file->excitation, [](const ComponentSpec& entry) { return entry.marginal.has_value(); });
  MatchedFindings* findings = nullptr;
  std::map<std::size_t, telm::LinearSystem> systems;
  for (std::size_t k = 0; k < first_order.thresholds.size(); ++k) {
    const std::optional<telm::CriticalAnalysis>& critical = first_order.thresholds[k].critical;
    const std::optional<Calibration> calibration = calibration_of(job.results, k);
    if (!calibration || !critical || !critical->systems || !(critical->point.beta() > 0)) continue;
    if (findings == nullptr) {
      job.progress.begin("the matched system");
      findings = &job.results.add<MatchedFindings>();
      // A factor on a translated load would change its shape.
      if (is_gaussian)
        findings->scales = options.has("scales") ? Numbers(options.scales) : Numbers{0.85, 1.15, 1.3};
      findings->durations = feasible_durations(job, options);
    }
    const telm::MatchedSystem matched(*critical->systems, calibration->probability,
                                      {.intensity = calibration->scale}, half_space_options(problem));
    std::vector<telm::LoadChange> longer;
    for (const double duration : findings->durations) longer.push_back({.duration = duration});
    const telm::StandIn stand_in = matched.stand_in();
    systems.emplace(k, stand_in.system);
    findings->by_threshold.emplace(
        k, MatchedFindings::Matched{*calibration, matched.shift(), matched.first_passage(), stand_in,
                                    first_passages(job, matched, by_scales(findings->scales)),
                                    first_passages(job, matched, longer)});
    if (fragility != nullptr && k < fragility->curves.size())
      fragility->matched[k] = first_passages(job, matched, by_scales(fragility->scales_of(k)));
  }
  if (findings == nullptr && (options.has("scales") || options.has("durations")))
    job.results.note(
        R"(There is no matched system: it needs a critical point under a random load, and a converged "first_passage" or "fragility" below 0.95.)");
  export_systems(job,
                 {"matched", "Matched impulse response functions",
                  "Of the linear system that has the sampled first passage at each threshold."},
                 systems);
}

}  // namespace analyze
