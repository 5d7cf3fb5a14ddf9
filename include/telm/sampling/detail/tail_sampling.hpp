// The entry points of the samplers. For several nested levels of one response, a run aims at the rarest level
// that has no answer yet, and also answers every lower level that it estimates well enough on the way.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/excitation/step_warnings.hpp"
#include "telm/sampling/detail/continuous_model.hpp"
#include "telm/sampling/detail/failing/path_source.hpp"
#include "telm/sampling/detail/first_order.hpp"
#include "telm/sampling/detail/splitting/splitting.hpp"
#include "telm/sampling/detail/strategy.hpp"
#include "telm/sampling/unsolved_cause.hpp"

namespace telm::detail {

/// Returns the response in the form that splitting needs, or nothing if it is a simulator or its load has no
/// step form.
inline std::optional<SteppedFamily> stepped(const ResponseFamily& family, const Passage& passage) {
  const std::optional<StepForm> form = family.median().excitation().step_form();
  const bool has_state = has_structure(family.median()) || system_of(family.median()) != nullptr;
  if (!form || form->noises == 0 || passage.last == 0 || !has_state) return std::nullopt;
  return SteppedFamily(family, *form);
}

/// Returns the usual attempt at splitting, with a pilot of its own. The attempt throws InvalidArgument if the
/// options demand splitting and it does not apply.
inline SplittingAttempt splitting_of(std::string_view function, SamplingRun& run,
                                     const ResponseFamily& family, const Passage& passage) {
  return [function, &run, &family, &passage](
             Index patience, const std::function<double(double)>& other_cost) -> std::optional<Answers> {
    const bool chosen = run.options().method == SamplingMethod::splitting;
    // Slow drift acts a minute or more after the noise that makes it, and by its square. The committor does
    // not learn to see that coming, and importance sampling does well.
    const bool drifts = std::ranges::any_of(family.median().actions(), [](const Action& action) {
      return action.translation && action.translation->is_square();
    });
    if (drifts && !chosen && family.variables() <= Strategy::most_kept_variables) return std::nullopt;
    const std::optional<SteppedFamily> in_steps = stepped(family, passage);
    if (!in_steps) {
      check(!chosen, function,
            "splitting needs a structure or a first-order system, a random load that has a step-by-step "
            "form, and time to split in");
      return std::nullopt;
    }
    Pilot pilot(run, *in_steps, passage);
    Splitting splitting(run, *in_steps, passage, pilot);
    const bool finished = pilot.learn() ? splitting.run(patience, other_cost) : run.remaining() == 0;
    if (chosen || (finished && splitting.saw_failure())) return splitting.results();
    const std::string doubt = splitting.doubt();
    run.note("Splitting was given up: " + (doubt.empty() ? "it converged too slowly" : doubt) + ".");
    return std::nullopt;
  };
}

/// Makes one run at the response's own time step, aimed at the passage's last level. TELM's answer for that
/// level is paid from the same budget. `splitting`, if given, replaces splitting_of, and `setup_cost` is
/// passed to Strategy.
inline Answers sample_last_level(std::string_view function, const SampledResponse& response,
                                 const Passage& passage, const SamplingOptions& options,
                                 const std::function<SplittingAttempt(SamplingRun&)>& splitting = {},
                                 double setup_cost = Strategy::usual_setup_cost) {
  const ResponseFamily& family = response.family;
  const bool in_time = passage.first < passage.last;
  ResponseEvent event(response.source, passage, response.gradients,
                      in_time ? response.map_in_time : LoadMap(family.variables()));
  const bool checks_step = options.check_step && (in_time || passage.extrapolation > 0) && passage.last > 0;
  FailureEvent failure = event.event(checks_step ? response.at_half_step : nullptr);
  if (passage.keeps_failing) {
    failure.parameters = family.parameters();
    failure.failing_paths = [&passage, shared = std::make_shared<const ResponseFamily>(family)](
                                Index level, KeptFailures kept, std::shared_ptr<const PathReplay> replay) {
      return paths_of({shared, std::move(replay), std::move(kept)}, passage, level);
    };
  }
  SamplingRun run(std::move(failure), options);
  std::optional<double> first_order;
  if (options.compare_with_telm && !family.random() && response.slope_cost == 1)
    first_order = telm_probability(run, family, event.failure_modes(), passage.first, passage.last);
  Sensitivities sensitivities = event.sensitivities();
  sensitivities.slope_cost = response.slope_cost;
  const SplittingAttempt attempt = splitting ? splitting(run) : splitting_of(function, run, family, passage);
  Answers answers = Strategy(run, sensitivities, attempt, setup_cost).answer();
  answers.back().first_order = first_order;
  return answers;
}

/// Returns a result for each level of the passage. `function` is the caller's name, for error messages.
TELM_COMPILED Answers sample_levels(std::string_view function, const SampledResponse& response,
                                    const Passage& passage, const SamplingOptions& options) {
  check_options(function, options);
  for (const SafeInterval& safe : passage.levels) check_interval(function, safe);
  Answers results(passage.levels.size());
  std::vector<Index> open(results.size());
  std::iota(open.begin(), open.end(), 0);
  ContinuousModel model;
  while (!open.empty()) {
    Passage rest{{}, passage.first, passage.last};
    rest.keeps_failing = passage.keeps_failing;
    for (const Index k : open) rest.levels.push_back(passage.levels[k]);
    const Answers found =
        model.sample(response, rest, options, 1,
                     [&](const SampledResponse& at_step, const Passage& own, const SamplingOptions& how) {
                       return sample_last_level(function, at_step, own, how);
                     });
    const SamplingStatus last = found.back().status;
    const Index skipped = std::ssize(open) - std::ssize(found);
    for (Index j = std::ssize(found) - 1; j >= 0; --j) {
      const bool as_good_as_last =
          found[j].status == last && found[j].diagnostics.failures > 0 && last != SamplingStatus::unreliable;
      if (j + 1 < std::ssize(found) && !found[j].converged() && !as_good_as_last) continue;
      results[open[skipped + j]] = found[j];
      open.erase(open.begin() + skipped + j);
    }
    for (; last == SamplingStatus::cancelled && !open.empty(); open.pop_back())
      results[open.back()] = {{.probability = 1}, found.back().method, last};
  }
  const bool is_given = !response.family.median().stepping().refine;
  std::vector<std::string> warnings;
  if (options.check_step && is_given) warnings = step_warnings(response.family.median().excitation());
  if (std::ranges::any_of(results, [](const SampledProbability& one) { return one.unsolved_share > 0; })) {
    if (const std::optional<std::string> cause = unsolved_cause(response.family)) warnings.push_back(*cause);
  }
  for (SampledProbability& result : results)
    result.diagnostics.notes.insert(result.diagnostics.notes.end(), warnings.begin(), warnings.end());
  return results;
}

/// Returns the first-passage probability at each threshold, in the given order. The thresholds of one side
/// are nested levels, and share their runs.
TELM_COMPILED Answers sample_tail(std::string_view function, const SampledResponse& response,
                                  const Vector& thresholds, const SamplingOptions& options) {
  check_options(function, options);
  check_all_finite(function, "thresholds", thresholds);
  Answers results(thresholds.size());
  for (const bool lower : {false, true}) {
    std::vector<Index> order;
    for (Index k = 0; k < thresholds.size(); ++k) {
      if (lower == (thresholds[k] < 0 && options.barrier == Barrier::one_sided)) order.push_back(k);
    }
    if (order.empty()) continue;
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return std::abs(thresholds[a]) < std::abs(thresholds[b]); });
    Passage passage{{}, first_counted(response.family.median()), response.family.time().steps()};
    passage.keeps_failing = options.keep_failing;
    for (const Index k : order) passage.levels.push_back(safe_interval(thresholds[k], options.barrier));
    const Answers found = sample_levels(function, response, passage, options);
    for (std::size_t j = 0; j < order.size(); ++j) results[order[j]] = found[j];
  }
  return results;
}

/// Returns the probability of an event that has no time, such as that of a limit state.
TELM_COMPILED SampledProbability sample_event(const FailureEvent& event, const Sensitivities& sensitivities,
                                              const SamplingOptions& options) {
  SamplingRun run(event, options);
  return Strategy(run, sensitivities).answer().back();
}

}  // namespace telm::detail
