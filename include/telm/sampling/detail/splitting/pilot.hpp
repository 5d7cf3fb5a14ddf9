// The pilot runs of splitting, which fit the committor (committor.hpp) and are no part of the estimate. They
// begin with a wide probe: a run under noise so strong that plain paths often fail. The noise is then
// annealed, which means lowered in stages to its true strength, and each run is steered by the fit to the one
// before. Annealing can go on from there to the same load at other intensities.
//
// A structure with one barrier also fails if it collapses on the side that has none. Nothing warns the fit of
// that, and paths that lean that way distort the scale of the features. So the pilot adds a guard, a second
// barrier that mirrors the first, and learns to reach either. The estimate counts only true failures.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/interruption.hpp"
#include "telm/sampling/detail/run.hpp"
#include "telm/sampling/detail/splitting/decorrelation.hpp"
#include "telm/sampling/detail/splitting/pilot_run.hpp"
#include "telm/tels/response_family.hpp"

namespace telm::detail {

class Pilot {
 public:
  Pilot(SamplingRun& run, const SteppedFamily& family, const Passage& passage)
      : run_(&run),
        family_(&family),
        passage_{{passage.levels.back()}, passage.first, passage.last},
        barriers_(passage.levels.back()),
        steering_{ParameterProposal(family.parameters(), passage.size() > 1)},
        most_size_(run.remaining() / budget_a_path) {}

  [[nodiscard]] Steering& steering() { return steering_; }

  /// Returns the probability that the last pilot run estimated.
  [[nodiscard]] double rough_probability() const { return rough_probability_; }

  /// Runs the probe and the annealing. Returns false if no path failed under the true noise.
  [[nodiscard]] bool learn() {
    steering_.interval = renewal_interval();
    const ModelOutline* const outline = ResponseAccess::dynamics(family_->family().median()).outline();
    bool guarded = outline != nullptr && outline->toppling && set_guard(1);
    std::optional<StateSample> states = find_wide_noise();
    if (!guarded && saw_collapse_ && set_guard(1)) {
      guarded = true;
      states = find_wide_noise();
    }
    bool failed = learn_from(states);
    for (int move = 1; guarded && failed && move <= most_guard_moves && guard_is_too_near(); ++move) {
      set_guard(std::pow(guard_growth, move));
      steering_.committor.reset();
      horizon_ = 0;
      forget_runs();
      failed = learn_from(find_wide_noise());
    }
    return failed;
  }

  /// Anneals the fit to `noise` times the random load, at the expense of `run`. It starts from the nearest
  /// strength that it has been fitted to. Returns false if no path failed there.
  [[nodiscard]] bool move_to(SamplingRun& run, double noise) {
    run_ = &run;
    most_size_ = run.remaining() / budget_a_path;
    visited_.push_back(steering_);
    steering_ = *std::ranges::min_element(
        visited_, {}, [&](const Steering& one) { return std::abs(std::log(one.noise / noise)); });
    return anneal(noise, false) || refine();
  }

  /// Makes one more run at the present noise and refits, also to the earlier runs at this noise as far as
  /// memory allows. Returns whether any path failed.
  bool refine() {
    if (nodes_ > most_stages_kept * nodes_a_stage) forget_runs();
    return run_stage();
  }

  /// Returns the share of the wide probe's failures that the present committor does not see coming: it is
  /// near its floor at each of the last renewals before them.
  [[nodiscard]] double unforeseen_share() const {
    if (!probe_) return 0;
    double failed = 0;
    double unforeseen = 0;
    for (const auto& [all, missed] :
         run_->map(parts(), [&](Index part) { return failures_in(probe_->tree(part)); })) {
      failed += all;
      unforeseen += missed;
    }
    return unforeseen / std::max(failed, 1.0);
  }

 private:
  /// A history has about this many renewals, within the limits for each period that follow. One of many
  /// periods builds up slowly, and can be renewed less often.
  static constexpr double usual_renewals = 600;
  static constexpr double most_renewals_a_period = 8;
  static constexpr double fewest_renewals_a_period = 2.5;
  /// The largest factor by which the noise changes from one run to the next, so that the last fit still
  /// steers well.
  static constexpr double cooling = 1.3;
  /// The nodes that one run aims to record, which sets the time and the memory of a fit.
  static constexpr Index nodes_a_stage = 60'000;
  /// The first and the last horizon of the fit, in renewals. It doubles with each run, since values spread
  /// back through time only slowly.
  static constexpr double first_horizon = 16;
  static constexpr double last_horizon = 200;
  /// The renewals that a target of the fit looks ahead, which is a period or more.
  static constexpr double usual_lookahead = 10;
  /// If true failures are less than this share of those with the guard, the guard is moved out by a factor of
  /// guard_growth, at most most_guard_moves times.
  static constexpr double least_true_share = 0.05;
  static constexpr double guard_growth = 1.4;
  static constexpr int most_guard_moves = 4;

  /// A run has at most one path for this many histories of the budget, so that a dozen runs leave most of it.
  static constexpr Index budget_a_path = 100;

  /// The fit forgets its runs once they hold the nodes of this many, to bound the memory.
  static constexpr Index most_stages_kept = 4;

  /// The paths of a run: enough for two ensembles of a long history, and no more than a short one needs.
  static constexpr Index fewest_paths = 64;
  static constexpr Index most_paths = 512;

  /// The least paths of a pilot ensemble, which fill whole SIMD lanes. Small ones serve where many ensembles
  /// or long histories are needed.
  static constexpr Index usual_ensemble = 32;
  static constexpr Index small_ensemble = 16;

  /// The most steps between renewals, which bounds the workspace, and the least renewals in a history, since
  /// a rare failure needs many stages.
  static constexpr Index longest_interval = 64;
  static constexpr Index fewest_renewals = 24;

  /// The most stages of one annealing, which at the usual cooling span a factor of over 20 in the noise.
  static constexpr int most_stages = 12;

  /// The sweeps of a fit. The first starts from nothing, and later ones from the fit before.
  static constexpr int first_sweeps = 8;
  static constexpr int later_sweeps = 5;

  /// A state is hopeless if its V is this many times below that of a typical state.
  static constexpr double typical_over_floor = 100;

  /// For an event at one instant a target looks this fraction of the duration ahead, so that the sweeps of
  /// one fit carry its value back to the start.
  static constexpr double lookaheads_to_instant = 6;

  struct Tally {
    double probability = 0;
    double failures = 0;
    double histories = 0;
    Index ensembles = 0;
    StateSample states = {};
  };

  [[nodiscard]] Index renewals() const { return passage_.last / steering_.interval + 1; }

  /// Returns the number of paths in a run.
  [[nodiscard]] Index full_size() const {
    return std::clamp<Index>(nodes_a_stage / renewals(), fewest_paths, most_paths);
  }
  /// Returns the number of tasks that share the paths of a run.
  [[nodiscard]] Index parts() const { return full_size() >= most_paths / 2 ? 4 : 2; }

  /// Makes a committor from the states of a wide probe, and anneals it to the true noise. Returns whether any
  /// path failed there.
  bool learn_from(const std::optional<StateSample>& states) {
    if (!states || run_->remaining() < small_ensemble) return false;
    steering_.committor.emplace(
        Features(*states, family_->parameters(), is_symmetric(), has_random_start(), outlook()),
        family_->form().noises, run_->new_stream());
    run_stage();
    if (!runs_.empty()) probe_ = runs_.back();
    anneal(1, true);
    const bool failed = refine();
    return refine() || failed;
  }

  /// Places the guard `factor` times as far from the response to the known load as the barrier is. Returns
  /// false if both sides have a barrier, or if that response has itself failed.
  bool set_guard(double factor) {
    const Matrix& origin = family_->family().origin();
    if (std::isfinite(barriers_.lower) == std::isfinite(barriers_.upper) || !origin.allFinite()) return false;
    const double way = std::min(barriers_.upper - origin.maxCoeff(), origin.minCoeff() - barriers_.lower);
    if (way <= 0) return false;
    SafeInterval guarded = barriers_;
    if (std::isinf(guarded.lower)) guarded.lower = origin.minCoeff() - factor * way;
    if (std::isinf(guarded.upper)) guarded.upper = origin.maxCoeff() + factor * way;
    steering_.guarded = passage_.levels[0] = guarded;
    return true;
  }

  /// Returns whether nearly all paths go to the guard, as they do on a structure that drifts towards it.
  [[nodiscard]] bool guard_is_too_near() {
    passage_.levels[0] = barriers_;
    const Tally tally =
        sample({.parts = parts(), .ensembles = parts(), .size = std::min<Index>(fewest_paths, most_size_)});
    passage_.levels[0] = *steering_.guarded;
    return tally.histories > 0 && tally.probability < least_true_share * rough_probability_;
  }

  void forget_runs() {
    runs_.clear();
    nodes_ = 0;
    weight_by_rank_.setZero();
  }

  [[nodiscard]] bool at_one_instant() const { return passage_.first == passage_.last; }

  [[nodiscard]] bool is_symmetric() const {
    if (passage_.levels[0].lower != -passage_.levels[0].upper) return false;
    run_->spend(16, 0);  // The histories that is_odd runs.
    return is_odd(family_->family());
  }

  [[nodiscard]] bool has_random_start() const {
    const StepForm& form = family_->form();
    Matrix state = Matrix::Ones(1, form.states);
    Matrix load(1, family_->family().median().excitation().components());
    form.advance(0, Matrix::Zero(1, form.noises), state, load);
    return state.squaredNorm() > 0;
  }

  /// Returns features that say how near the response to the known load alone will come to the upper and the
  /// lower barrier, soon and later. It has a row for each renewal, and no columns if that response hardly
  /// moves.
  [[nodiscard]] Matrix outlook() const {
    const Matrix& origin = family_->family().origin();
    // These renewals ahead are about half a period and two periods.
    constexpr Index soon = 4;
    constexpr Index later = 16;
    // A known load that covers less of the way to failure is not worth four features.
    constexpr double negligible = 0.02;
    Matrix near = Matrix::Zero(renewals() + 1, 4);
    for (Index point = 1; point <= passage_.last; ++point) {
      interruption_point(point);
      const Index renewal = (point - 1) / steering_.interval;
      for (Index q = 0; q < origin.cols(); ++q) {
        const double nearness = std::isfinite(origin(point, q))
                                    ? std::min(passage_.nearness(origin(point, q), origin(0, q)), 1.0)
                                    : 1;
        const Index side = origin(point, q) > origin(0, q) ? 0 : 1;
        for (Index ahead = 0; ahead < later && ahead <= renewal; ++ahead) {
          for (Index column = side + (ahead < soon ? 0 : 2); column < 4; column += 2)
            near(renewal - ahead, column) = std::max(near(renewal - ahead, column), nearness);
        }
      }
    }
    return near.maxCoeff() > negligible ? Matrix(2 / near.maxCoeff() * near) : Matrix(near.rows(), 0);
  }

  /// Returns the time steps between renewals. It runs a few paths to find the shortest period of the
  /// quantities, which is 2 pi times the ratio of the root mean squares of their first and second
  /// differences. A rough quantity of a first-order system has no such period; see Decorrelation.
  [[nodiscard]] Index renewal_interval() {
    const StepForm& form = family_->form();
    const Index count = std::clamp<Index>(passage_.last, 1, longest_interval);
    Paths paths(family_->family().median(), form, Lanes::width, count);
    const RandomStream stream = run_->new_stream();
    Matrix normals(Lanes::width, form.states + form.noises);
    stream.fill_normals(0, normals);
    paths.start(normals);
    Matrix squares = Matrix::Zero(paths.quantities(), 2);
    Decorrelation decorrelation(paths.quantities(), count);
    normals.resize(Lanes::width, count * form.noises);
    for (Index first = 1; first + count <= passage_.last + 1; first += count) {
      stream.fill_normals(static_cast<std::uint64_t>(first * Lanes::width), normals);
      paths.advance(first, count, normals);
      const Matrix& x = paths.histories();
      decorrelation.add(x.topRows(Lanes::width));
      for (Index j = 0; j < x.cols(); ++j) {
        for (Index row = 0; row < Lanes::width && j % count >= 2; ++row) {
          if (!std::isfinite(x(row, x.cols() - 1))) continue;
          squares(j / count, 0) += std::pow(x(row, j) - x(row, j - 1), 2);
          squares(j / count, 1) += std::pow(x(row, j) - 2 * x(row, j - 1) + x(row, j - 2), 2);
        }
      }
    }
    run_->spend(Lanes::width, 0);
    auto period = static_cast<double>(passage_.last);
    Index longest = std::clamp<Index>(passage_.last / fewest_renewals, 1, longest_interval);
    for (Index q = 0; q < squares.rows(); ++q) {
      // A Brownian motion's second differences are larger than its first.
      if (squares(q, 1) > squares(q, 0) && system_of(family_->family().median()) != nullptr) {
        longest = std::min(longest, decorrelation.steps(q));
      } else if (squares(q, 1) > 0) {
        period = std::min(period, 2 * pi * std::sqrt(squares(q, 0) / squares(q, 1)));
      }
    }
    const auto steps = static_cast<double>(passage_.last);
    const double interval = std::clamp(steps / usual_renewals, period / most_renewals_a_period,
                                       period / fewest_renewals_a_period);
    return std::clamp<Index>(std::llround(interval), 1, longest);
  }

  /// Sets the noise to a strength at which a plain path fails about once within the last horizon, and returns
  /// a sample of the states under it. Returns nothing if no such strength was found.
  [[nodiscard]] std::optional<StateSample> find_wide_noise() {
    // The noise can grow about a thousandfold in this many trials.
    constexpr int trials = 12;
    // At one instant no noise makes more than half the paths fail, so an eighth must do.
    constexpr double share_at_instant = 0.125;
    const double horizons =
        at_one_instant() ? share_at_instant : std::max(static_cast<double>(renewals()) / last_horizon, 1.0);
    // A history this long fails several times over, so fewer paths show the rate.
    constexpr double many_horizons = 4;
    // Twice the noise makes a failure at 5 deviations one at 2.5.
    constexpr double first_noise = 2;
    // The noise grows cautiously once some paths fail, and boldly before.
    constexpr double small_growth = 1.25;
    constexpr double large_growth = 1.7;
    // A few dozen paths cannot tell strengths apart that are nearer than this.
    constexpr double narrow_bracket = 1.1;
    double weak = 0;
    double strong = 0;
    steering_.noise = first_noise;
    for (int trial = 1; trial <= trials; ++trial) {
      steering_.parameters.set_noise(steering_.noise);
      const Tally tally = sample(
          {.parts = 2, .ensembles = 2, .size = horizons > many_horizons ? small_ensemble : usual_ensemble});
      const double rate = tally.failures / std::max(tally.histories, 1.0) / horizons;
      (rate < 1 ? weak : strong) = steering_.noise;
      const bool is_last = trial == trials || (rate >= 1 && steering_.noise == 1) ||
                           (strong > 0 && strong < narrow_bracket * weak);
      if ((rate > 0.5 && rate < 2) || (is_last && rate > 0))
        return tally.states.values().cols() > 1 ? std::optional(tally.states) : std::nullopt;
      if (strong == 0) {
        steering_.noise *= rate > 0 ? small_growth : large_growth;
      } else {
        steering_.noise = weak == 0 ? std::max(strong / cooling, 1.0) : std::sqrt(weak * strong);
      }
    }
    return std::nullopt;
  }

  /// Changes the noise to `target` in stages, with a run and a fit at each. Returns whether any path failed
  /// in the last run. With `from_probe` the spread of the parameters follows the noise.
  bool anneal(double target, bool from_probe) {
    const double ratio = steering_.noise / target;
    const int stages = std::clamp(static_cast<int>(std::ceil(std::abs(std::log(ratio)) / std::log(cooling))),
                                  1, most_stages);
    bool failed = false;
    for (int k = 1; k <= stages; ++k) {
      const double noise = target * std::pow(ratio, 1 - static_cast<double>(k) / stages);
      steering_.committor->scale_noise(noise / std::exchange(steering_.noise, noise));
      steering_.parameters.set_noise(from_probe ? noise : 1);
      forget_runs();
      failed = run_stage();
    }
    return failed;
  }

  /// Makes one run at the present noise, and fits the committor and the parameters' proposal. Returns whether
  /// any path failed.
  bool run_stage() {
    const Index size = std::min(full_size(), most_size_);
    const Index ensembles = std::clamp<Index>(size / usual_ensemble, 1, parts());
    const Tally tally = sample({.parts = parts(),
                                .ensembles = ensembles,
                                .size = size / ensembles,
                                .recorded_one_in = 1 + size * renewals() / (2 * nodes_a_stage)});
    if (tally.histories == 0) return false;
    rough_probability_ = tally.probability;
    const bool first = horizon_ == 0;
    horizon_ = first ? first_horizon : std::min(2 * horizon_, last_horizon);
    // A failure at one instant, such as a residual drift, may be decided long before it. So it is not
    // discounted, and the targets look far ahead.
    const auto count = static_cast<double>(renewals());
    if (at_one_instant()) horizon_ = std::numeric_limits<double>::infinity();
    const double typical = tally.probability * std::min(horizon_ / count, 1.0);
    Committor& committor = *steering_.committor;
    const auto trees = [this](Index part) {
      std::vector<const Genealogy*> all;
      for (const std::shared_ptr<PilotRun>& one : runs_) all.push_back(&one->tree(part));
      return all;
    };
    committor.fit(
        run_->options().executor, trees,
        {.horizon = horizon_,
         .floor = typical > 0 ? typical / typical_over_floor : committor.floor(),
         .sweeps = first ? first_sweeps : later_sweeps,
         .lookahead = std::max(usual_lookahead, at_one_instant() ? count / lookaheads_to_instant : 0),
         .rarities = rarity_of_failure(weight_by_rank_),
         .nodes = nodes_,
         .parts = std::min(parts(), tally.ensembles)});
    steering_.parameters.fit(run_->new_stream());
    return tally.failures > 0;
  }

  /// Returns how many nodes of a tree failed, and how many of those failures were unforeseen.
  [[nodiscard]] std::pair<double, double> failures_in(const Genealogy& tree) const {
    const std::vector<double> values = steering_.committor->values_of(tree);
    // A failure is unforeseen if V stayed below both limits for the last renewals, about half a period. The
    // first limit is ten times the V of a typical state.
    constexpr double near_floor = 1000;
    constexpr double unlikely = 1e-3;
    constexpr Index last_renewals = 4;
    const double low = std::min(near_floor * steering_.committor->floor(), unlikely);
    std::pair<double, double> counts{0, 0};
    for (const Genealogy::Node& node : tree.nodes) {
      if (node.fate != Genealogy::Fate::failed) continue;
      double most = 0;
      for (Index k = node.parent, back = 0; k >= 0 && back < last_renewals; k = tree.nodes[k].parent, ++back)
        most = std::max(most, values[k]);
      counts.first += 1;
      counts.second += most < low ? 1 : 0;
    }
    return counts;
  }

  /// Makes one run, and keeps it for the fit if it records trees. A random structure gets more and smaller
  /// ensembles than the plan says.
  Tally sample(PilotRun::Plan plan) {
    // Each ensemble gives the parameters' response surface one point, so it needs many.
    constexpr Index paths_a_structure = 8;
    constexpr Index fewest_structures = 8;
    if (family_->parameters() > 0) {
      plan.ensembles = std::max<Index>(plan.ensembles * plan.size / paths_a_structure, fewest_structures);
      plan.size = small_ensemble;
    }
    plan.ensembles =
        std::min(plan.ensembles, run_->remaining() / EnsemblePlan{.size = plan.size}.most_histories());
    const auto pilot_run =
        std::make_shared<PilotRun>(*family_, steering_, passage_, plan, run_->new_stream());
    Tally tally{.ensembles = plan.ensembles};
    for (const PilotRun::Summary& part :
         run_->map(plan.parts, [&](Index k) { return pilot_run->summary(k); })) {
      for (const EnsembleSums& sums : part.sums) {
        tally.probability += sums.aimed() / static_cast<double>(plan.ensembles);
        steering_.observe(sums);
        tally.failures += sums.failures[0] + sums.unsolved_paths[0];
        tally.histories += sums.histories;
        saw_collapse_ = saw_collapse_ || sums.diverged > 0;
        run_->spend(sums.histories, 0);
      }
      tally.states.add(part.states);
      nodes_ += part.nodes;
      weight_by_rank_ += part.weight_by_rank;
    }
    if (plan.recorded_one_in > 0) runs_.push_back(pilot_run);
    run_->report(SamplingMethod::splitting, {});
    return tally;
  }

  SamplingRun* run_;
  const SteppedFamily* family_;
  Passage passage_;  ///< With the guard, if there is one.
  SafeInterval barriers_;
  Steering steering_;
  Index most_size_;  ///< The most paths in a run that the budget allows.
  bool saw_collapse_ = false;
  double horizon_ = 0;
  double rough_probability_ = 0;
  std::vector<Steering> visited_;
  // The runs that the fit learns from, and sums over their trees.
  std::vector<std::shared_ptr<PilotRun>> runs_;
  Index nodes_ = 0;
  Vector weight_by_rank_ = Genealogy().weight_by_rank;
  std::shared_ptr<PilotRun> probe_;
};

}  // namespace telm::detail
