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
      entry.set_text("side", failing_side(found));
      entry.set("first_passage", found.stand_in.first_passage);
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
                   {"side", {failing_side(found)}}});
      const auto add = [&, number = k](double scale, Cell duration, double probability) {
        loads.add({report.threshold_column(number),
                   {"scale", cell::given(scale)},
                   {"duration (s)", std::move(duration)},
                   {"first passage", std::isnan(probability) ? Cell() : cell::probability(probability)}});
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

  /// Returns where the stand-in fails.
  static std::string failing_side(const Matched& found) {
    if (!std::isfinite(found.stand_in.safe.lower)) return "upper";
    return std::isfinite(found.stand_in.safe.upper) ? "both" : "lower";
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
      fragility != nullptr && fragility->basis.empty() && k < fragility->curves.size()) {
    for (const telm::SampledFragility::Point& point : fragility->curves[k].points)
      consider(point.scale, point.first_passage);
  }
  return best;
}

/// The matched system of one threshold, with what a random structure needs to change its intensity.
class Matching {
 public:
  Matching(const Job& job, std::size_t k, const telm::CriticalSystems& systems,
           const Calibration& calibration)
      : job_(&job),
        k_(k),
        matched_(
            systems, calibration.probability,
            changes({calibration.scale}).front().value_or(telm::LoadChange{.intensity = calibration.scale}),
            half_space_options(job.problem)) {}

  [[nodiscard]] const telm::MatchedSystem& matched() const { return matched_; }

  /// Returns first passage at each factor on the load. It is NaN where a search at that factor has failed.
  [[nodiscard]] Numbers by_scale(const Numbers& scales) const {
    const std::vector<std::optional<telm::LoadChange>> loads = changes(scales);
    Numbers found;
    for (const Vector& one :
         telm::Threads(job_->options.threads).map(std::ssize(loads), [&](Index i) -> Vector {
           const std::optional<telm::LoadChange>& load = loads[i];
           return Vector::Constant(1, load ? matched_.first_passage(*load) : no_value);
         }))
      found.push_back(one[0]);
    return found;
  }

  /// Returns first passage within each duration. One that the system cannot follow is NaN, and a shortfall.
  [[nodiscard]] Numbers by_duration(const Numbers& durations) const {
    Numbers found;
    for (const double duration : durations) {
      const std::string where =
          at_threshold(job_->problem.thresholds[k_]) + "no matched figure for " + general(duration) + " s: ";
      found.push_back(no_value);
      if (duration / job_->problem.time().step() > static_cast<double>(limits::steps)) {
        job_->results.fall_short(where + "it needs over " + grouped(limits::steps) + " steps");
        continue;
      }
      try {
        found.back() = matched_.first_passage({.duration = duration});
      } catch (const telm::InvalidArgument& error) {
        job_->results.fall_short(where + error.what());
      }
    }
    return found;
  }

 private:
  /// Returns the change of the load for each factor on it. A random structure takes the systems that its
  /// fragility has found there, or else those of a new search.
  [[nodiscard]] std::vector<std::optional<telm::LoadChange>> changes(const Numbers& scales) const {
    std::vector<std::optional<telm::LoadChange>> loads;
    for (const double scale : scales) {
      if (scale == 1 || !job_->problem.has_random_structure()) {
        loads.emplace_back(telm::LoadChange{.intensity = scale});
      } else if (std::optional<telm::CriticalSystems> systems = searched_at(scale)) {
        loads.emplace_back(telm::LoadChange{.systems = std::move(systems)});
      } else {
        loads.emplace_back();
      }
    }
    return loads;
  }

  [[nodiscard]] std::optional<telm::CriticalSystems> searched_at(double scale) const {
    if (const auto* const fragility = job_->results.find<FragilityFindings>();
        fragility != nullptr && k_ < fragility->by_telm.size()) {
      for (const telm::FragilityCurve::Point& point : fragility->by_telm[k_].points) {
        if (point.intensity == scale) return point.systems;
      }
    }
    return random_fragility(*job_, job_->problem.thresholds[k_], {scale}).points.front().systems;
  }

  const Job* job_;
  std::size_t k_;
  telm::MatchedSystem matched_;
};

bool has_marginal(const Outline& problem) {
  return std::ranges::any_of(problem.file->excitation,
                             [](const ComponentSpec& entry) { return entry.marginal.has_value(); });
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
  if (has_marginal(problem)) forbid({"scales"}, R"(would change the shape of a load with a "marginal")");
  for (const double duration : durations) {
    if (duration / problem.first_grid.step() > static_cast<double>(limits::steps))
      place["durations"].refuse(general(duration) + " s is beyond the limit of " + grouped(limits::steps) +
                                " steps");
  }
}

void match_systems(const Job& job, const MatchedSpec& options, const TelmFindings& first_order) {
  const Problem& problem = job.problem;
  FragilityFindings* const fragility = problem.asks_for("fragility") && !uses_suite(*problem.file)
                                           ? job.results.find<FragilityFindings>()
                                           : nullptr;
  MatchedFindings* findings = nullptr;
  std::map<std::size_t, telm::LinearSystem> systems;
  for (std::size_t k = 0; k < first_order.thresholds.size(); ++k) {
    const std::optional<telm::CriticalAnalysis>& critical = first_order.thresholds[k].critical;
    const std::optional<Calibration> calibration = calibration_of(job.results, k);
    if (!calibration || !critical || !critical->systems || !(critical->point.beta() > 0)) continue;
    if (findings == nullptr) {
      job.progress.begin("the matched system");
      findings = &job.results.add<MatchedFindings>();
      if (!has_marginal(problem))
        findings->scales = options.has("scales") ? Numbers(options.scales) : Numbers{0.85, 1.15, 1.3};
      findings->durations = options.durations;
    }
    try {
      const Matching matching(job, k, *critical->systems, *calibration);
      const telm::MatchedSystem& matched = matching.matched();
      const MatchedFindings::Matched found{*calibration,
                                           matched.shift(),
                                           matched.first_passage(),
                                           matched.stand_in(),
                                           matching.by_scale(findings->scales),
                                           matching.by_duration(findings->durations)};
      systems.emplace(k, found.stand_in.system);
      findings->by_threshold.emplace(k, found);
      if (fragility != nullptr && k < fragility->curves.size())
        fragility->matched[k] = matching.by_scale(fragility->scales_of(k));
    } catch (const telm::Error& error) {
      job.results.note(at_threshold(problem.thresholds[k]) + "no matched system: " + error.what() + '.');
    }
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
