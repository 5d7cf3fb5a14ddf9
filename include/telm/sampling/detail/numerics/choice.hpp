// The work of choose_numerics. The numerics of a response are chosen one after the other: whether it starts
// at rest or stationary, the cut-off frequency of the load's harmonics, the time step, the length of the
// lead-in before a stationary start, and the spacing of the harmonics. Most choices compare a few trial
// histories (trials.hpp).
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "telm/excitation/banding.hpp"
#include "telm/excitation/step_warnings.hpp"
#include "telm/excitation/white_components.hpp"
#include "telm/sampling/detail/numerics/choose_harmonics.hpp"
#include "telm/sampling/detail/numerics/choose_lead_in.hpp"
#include "telm/sampling/detail/numerics/choose_step.hpp"
#include "telm/sampling/numerics_options.hpp"

namespace telm::detail {

class NumericsChoice {
 public:
  NumericsChoice(const AnyResponse& response, NumericsOptions options)
      : response_(response),
        options_(std::move(options)),
        outline_(response.excitation().outline()),
        chosen_{.step = response.time().step(),
                .duration = response.time().duration(),
                .refined = response.stepping().refine} {}

  [[nodiscard]] Numerics run() && {
    choose_start();
    if (chosen_.refined || chosen_.start == Start::stationary) {
      const std::vector<TrialModel> models = trial_models();
      if (chosen_.refined && has_limit()) refine(models);
      if (chosen_.start == Start::stationary) find_lead_in(models);
      finish();
    }
    double highest = 0;
    for (const HarmonicsOutline& part : outline_.harmonics) {
      const Banding bands = Banding{{part.count, part.cutoff}, part.given}.regridded(
          regrid_of(chosen_), part.spectrum->end(), part.spectrum->is_white());
      chosen_.harmonics = std::max(chosen_.harmonics, bands.bands.count);
      highest = std::max(highest, bands.bands.cutoff);
    }
    chosen_.cutoff = highest;
    return std::move(chosen_);
  }

 private:
  /// The most quantities in one trial, which bounds its memory.
  static constexpr Index most_tried_together = 16;
  /// The relative error of a peak under a known load that is tolerated where no finer step can be tried.
  static constexpr double last_resort_error = 0.01;
  /// A rate is counted over at least this many mean periods, so that the two ends of the duration hardly
  /// matter.
  static constexpr double least_periods = 50;

  /// Trials leave room in memory for this many times the given steps: two halvings, and two more to check
  /// them.
  static constexpr Index room_to_refine = 16;

  [[nodiscard]] const AnyExcitation& load() const { return response_.excitation(); }
  /// Returns whether nothing random acts.
  [[nodiscard]] bool is_known() const { return options_.known_load_only || load().variables() == 0; }

  [[nodiscard]] Index steps_in(double time) const { return std::llround(time / chosen_.step); }

  /// Returns whether the load is steady and would also be so before and after the duration. A constant force
  /// that starts at t = 0 is not.
  [[nodiscard]] bool is_always_alike() const {
    return is_steady(load()) &&
           (load().mean().row(0).transpose() - outline_.steady).norm() <= 1e-12 * outline_.steady.norm();
  }

  /// Returns trial models that cover all quantities, each with so few that their histories fit in memory.
  [[nodiscard]] std::vector<TrialModel> trial_models() const {
    const std::vector<Quantity>& all = response_.quantities();
    const Index together = std::clamp<Index>(most_trial_values / (room_to_refine * response_.time().steps()),
                                             1, most_tried_together);
    std::vector<TrialModel> models;
    for (Index first = 0; first < std::ssize(all); first += together) {
      const std::vector<Quantity> some(all.begin() + first,
                                       all.begin() + std::min(first + together, std::ssize(all)));
      models.emplace_back(response_.with_quantities(some), has_lead_in_ && is_always_alike(), chosen_.settles,
                          is_known());
    }
    return models;
  }

  void add_proviso(const std::string& text) {
    chosen_.proviso += (chosen_.proviso.empty() ? "" : ", ") + text;
  }

  /// Records why the answer may still depend on the numerics. Only the first reason is kept.
  void doubt(const std::string& reason) {
    if (chosen_.doubt.empty()) chosen_.doubt = reason;
  }

  void choose_start() {
    const Start asked = response_.stepping().start;
    if (is_known() || (asked == Start::rest && !chosen_.refined)) return;
    has_lead_in_ =
        load().regridded({TimeGrid::from_steps(chosen_.step, 2), 1, 0, 4 * chosen_.step, false}).has_value();
    if (has_structure(response_) &&
        std::ranges::any_of(structure_of({}, response_).elements, &ElementOutline::reads_time)) {
      return check(asked != Start::stationary, "choose_numerics",
                   "a law is a formula of the time t, so the structure cannot start stationary");
    }
    check(has_lead_in_ || asked != Start::stationary, "choose_numerics",
          "this load has no form with a lead-in, so it cannot start stationary");
    const bool lasts =
        (outline_.sea_or_wind && !outline_.transient) || (options_.steady_state && is_always_alike());
    if (asked == Start::rest ||
        (asked == Start::automatic && (!has_lead_in_ || is_released(response_) || !lasts)))
      return;
    chosen_.start = Start::stationary;
    chosen_.settles = is_stationary(load()) &&
                      (options_.steady_state || options_.small_motions || !drifts_or_degrades(response_));
    if (options_.steady_state && !options_.ranges_only && drifts_or_degrades(response_))
      doubt("the structure drifts or degrades, so it has no steady rate: ask for first passage in one storm");
  }

  /// Returns whether the response converges as the step falls. It does not if a quantity follows white noise
  /// directly, and then a doubt is recorded.
  [[nodiscard]] bool has_limit() {
    const auto may_follow = [](const Quantity& quantity) {
      return quantity.absolute_acceleration.size() + quantity.element_force.size() +
                 quantity.measures.size() >
             0;
    };
    if (is_known() || !has_structure(response_) || std::ranges::none_of(response_.quantities(), may_follow))
      return true;
    const DirectFeed feed(structure_of({}, response_));
    for (const Index c : white_components(load())) {
      for (const Quantity& quantity : response_.quantities()) {
        if (!feed.follows(quantity, c)) continue;
        doubt(
            "the response follows white noise directly, so it grows without bound as the step falls: give "
            "the noise a cut-off or a filter");
        return false;
      }
    }
    return true;
  }

  /// Returns the quantities with those that follow a rough load directly replaced by the displacements under
  /// them, or nothing if there is no such quantity. A quantity that follows a wind directly is as rough as
  /// the wind, and its peaks converge at no practical cut-off. The cut-off is then part of the model, and is
  /// only raised to cover the structure's vibration modes.
  [[nodiscard]] std::optional<std::vector<Quantity>> without_direct_feed(
      std::vector<Quantity> quantities) const {
    if (!has_structure(response_) || std::ranges::none_of(outline_.harmonics, is_rough)) return std::nullopt;
    const DirectFeed feed(structure_of({}, response_));
    bool any = false;
    for (Quantity& quantity : quantities) {
      for (Index c = 0; c < load().components(); ++c) {
        if (!feed.follows(quantity, c)) continue;
        quantity = feed.motion_under(quantity);
        any = true;
      }
    }
    return any ? std::optional(quantities) : std::nullopt;
  }

  void find_cutoff(const std::vector<TrialModel>& models) {
    if (!has_lead_in_) {
      if (std::ranges::any_of(outline_.harmonics, is_open))
        doubt(
            "a part of the load has no form on another grid, so its harmonics cannot be checked: take them "
            "as given");
      return;
    }
    bool follows_load = false;
    for (const TrialModel& model : models) {
      const std::optional<std::vector<Quantity>> smooth = without_direct_feed(model.response().quantities());
      const std::optional<double> cutoff =
          choose_cutoff(smooth ? model.with_quantities(*smooth) : model, outline_.harmonics, chosen_.step);
      if (!cutoff) doubt("no cut-off of the harmonics was found above which the response feels nothing");
      chosen_.cutoff = std::max(chosen_.cutoff, cutoff.value_or(0));
      follows_load = follows_load || smooth.has_value();
    }
    chosen_.step = resolving(chosen_.step, chosen_.cutoff);
    chosen_.open_ended = !follows_load && chosen_.cutoff > 0;
    if (!follows_load) return;
    double highest = chosen_.cutoff;
    for (const HarmonicsOutline& part : outline_.harmonics) {
      if (part.given) highest = std::max(highest, part.cutoff);
      if (!part.given && is_rough(part))
        doubt(
            "the response follows the load directly, so its peaks depend on the highest frequency that acts: "
            "give the harmonics a cut-off");
    }
    add_proviso("for the load up to " + to_text(highest, 3) + " rad/s");
  }

  /// Halves the step until it shows the detail of the known load. Comparing steps would miss what none of
  /// them sees, such as a spike between their points.
  void resolve_known_load(double shortest) {
    // A known load is looked at on up to about this many steps, which for one history cost little.
    constexpr double most_steps_to_look = 6400;
    // The comparison of steps looks at a quarter of the step, and so still sees every second sample of a
    // record.
    constexpr double samples_a_step = 8;
    const double visible =
        std::max(samples_a_step * outline_.sample_step, chosen_.duration / most_steps_to_look);
    while (chosen_.step > visible && chosen_.step / 2 >= shortest) chosen_.step /= 2;
    if (std::isinf(outline_.sample_step) && is_constant(load().mean())) return;
    const auto at_step = [&] {
      return on_grid(load(),
                     {TimeGrid::from_steps(chosen_.step, steps_in(chosen_.duration)), 0, 0, 0, false});
    };
    while (steps_in(chosen_.duration) < std::llround(most_steps_to_look) && chosen_.step / 2 >= shortest &&
           known_load_warning(at_step()))
      chosen_.step /= 2;
  }

  /// Chooses the cut-off and the time step.
  void refine(const std::vector<TrialModel>& models) {
    const double shortest = chosen_.duration / static_cast<double>(options_.most_steps);
    resolve_known_load(shortest);
    if (!is_known() && !outline_.harmonics.empty()) find_cutoff(models);
    Vector roughness = Vector::Zero(std::ssize(response_.quantities()));  // The overshoot at a step of 1.
    Index tried = 0;
    for (const TrialModel& model : models) {
      const ChosenStep found =
          choose_step(model, chosen_.step, chosen_.cutoff,
                      {is_known(), options_.thresholds, options_.small_motions, shortest});
      if (std::isinf(found.error)) return doubt("a history has too many steps for the step to be checked");
      if (!found.is_settled && !(is_known() && found.error <= last_resort_error))
        doubt("the response still changes with the time step at " + to_text(found.step, 3) +
              ", the shortest that could be tried");
      chosen_.error = std::max(chosen_.error * found.step / chosen_.step, found.error);
      chosen_.step = found.step;
      chosen_.response_period = std::max(chosen_.response_period, found.response_period);
      roughness.segment(tried, found.overshoot.size()) = found.overshoot / std::sqrt(found.step);
      tried += found.overshoot.size();
    }
    if (!roughness.isZero(0)) chosen_.overshoot = roughness * std::sqrt(chosen_.step);
  }

  void find_lead_in(const std::vector<TrialModel>& models) {
    using Outcome = ChosenLeadIn::Outcome;
    Index steps = 0;
    for (std::size_t k = 0; k < models.size() && chosen_.settles; ++k) {
      const ChosenLeadIn found =
          choose_lead_in(models[k], regrid_of(chosen_), options_.small_motions ? weakest_load : 1);
      chosen_.settles = found.outcome != Outcome::never_settles;
      steps = chosen_.settles ? std::max(steps, found.steps) : 0;
      if (found.outcome == Outcome::too_slow)
        doubt("the structure has too little damping to become stationary within " +
              to_text(chosen_.step * static_cast<double>(steps), 3) + " s");
      if (!chosen_.settles && options_.steady_state)
        doubt("the response has no steady state: it collapses, or grows without end");
    }
    if (!chosen_.settles && is_stationary(load()))
      add_proviso("with the structure at rest at the start, since it has no stationary state");
    const double for_filters = filter_lead(outline_.filters, chosen_.step);
    const bool is_too_slow = for_filters > static_cast<double>(options_.most_steps);
    if (is_too_slow) doubt("a filter of the load is too slow to become stationary at this step");
    chosen_.lead_in = chosen_.step * (static_cast<double>(steps) + (is_too_slow ? 0 : for_filters));
  }

  /// Lengthens the duration for a steady rate, and chooses the period of the harmonics, which sets their
  /// spacing.
  void finish() {
    if (!chosen_.refined) return;
    if (options_.steady_state && chosen_.settles && is_always_alike()) {
      const double wanted = std::max(least_periods * chosen_.response_period, chosen_.lead_in);
      const Index steps = std::min({steps_in(wanted), options_.most_steps / 2,
                                    most_trial_values / std::ssize(response_.quantities())});
      chosen_.duration = std::max(chosen_.duration, chosen_.step * static_cast<double>(steps));
    }
    const double whole = chosen_.lead_in + chosen_.duration;
    check(steps_in(whole) <= 2 * options_.most_steps, "choose_numerics",
          "the load needs steps of " + to_text(chosen_.step, 3) + " over " + to_text(whole, 3) +
              " s, which are too many: shorten the duration");
    for (const HarmonicsOutline& part : outline_.harmonics) {
      if (!is_known())
        chosen_.period = std::max(
            chosen_.period, choose_period(part, chosen_.cutoff > 0 ? chosen_.cutoff : part.cutoff, whole));
    }
  }

  AnyResponse response_;
  NumericsOptions options_;
  LoadOutline outline_;
  Numerics chosen_;
  bool has_lead_in_ = false;  ///< Whether the load can be put on any grid, and so be given a lead-in.
};

TELM_COMPILED Numerics numerics_of(const AnyResponse& response, const NumericsOptions& options) {
  check_count("choose_numerics", "most_steps", options.most_steps);
  for (const double threshold : options.thresholds) check_finite("choose_numerics", "a threshold", threshold);
  return NumericsChoice(response, options).run();
}

}  // namespace telm::detail
