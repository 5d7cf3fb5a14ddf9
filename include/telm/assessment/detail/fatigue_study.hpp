// Estimates the mean of Miner's sum over sampled histories, stratified by load state. Where the time step may
// be refined, each sample is run at the step and at half of it, and its damage is extrapolated from the two
// to a step of 0 (Richardson). Samples are drawn in blocks, round by round, until the target c.o.v. is met.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/detail/resolved_states.hpp"
#include "telm/assessment/fatigue_result.hpp"
#include "telm/assessment/history_fatigue.hpp"
#include "telm/core/detail/transfer.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace telm::detail {

class FatigueStudy {
 public:
  FatigueStudy(const std::vector<LoadState>& states, const SnCurve& curve, FatigueOptions options,
               bool steady)
      : curve_(curve), options_(std::move(options)), steady_(steady) {
    check_options(name, options_.sampling);
    check_positive(name, "stress", options_.stress);
    models_ = resolved_states(states, {.steady_state = steady, .ranges_only = true});
    numerics_ = numerics_of(models_);
    extrapolates_ = numerics_.refined && options_.sampling.check_step && numerics_.doubt.empty();
    begin_states();
  }

  [[nodiscard]] SampledFatigue run() {
    SampledFatigue found{.steady = steady_};
    draw(first_round(), found);
    for (int halving = 0; step_is_too_long(); ++halving) {
      if (halving == most_halvings || !can_halve()) {
        numerics_.doubt = "the damage still changes with the time step, and a shorter one could not be tried";
        break;
      }
      for (LoadState& model : models_) model = halved(model);
      numerics_.step /= 2;
      numerics_.overshoot /= std::numbers::sqrt2;
      begin_states();
      found.diverged = 0;
      draw(first_round(), found);
    }
    sample_to_target(found);
    const auto distrust = [&](const std::string& reason) {
      found.status = SamplingStatus::unreliable;
      found.notes.push_back(reason);
    };
    if (found.diverged > 0)
      distrust(std::to_string(found.diverged) +
               " histories collapsed or could not be solved, and the damage is that of the others.");
    if (!numerics_.doubt.empty()) distrust(dependence_on_numerics(numerics_.doubt));
    if (steady_ && !has_settled())
      distrust(
          "The damage is not steady: the two halves of what is counted differ. Start stationary, or settle "
          "for longer; a structure that degrades has no steady damage.");
    if (steady_ && found.status != SamplingStatus::cancelled &&
        options_.mean_stress.correction == MeanStress::Correction::none)
      add_formulas(found);
    found.numerics = numerics_;
    return found;
  }

 private:
  static constexpr std::string_view name = "sampled_fatigue";
  /// Richardson's factor 1 / (1 - sqrt(1/2)) for a rough history, one with no derivative, whose sampled
  /// ranges fall short in proportion to the square root of the step.
  static constexpr double rough_extrapolation = 3.414;
  /// This share of the damage that is extrapolated beyond the half step counts as a standard error, since the
  /// order of convergence is known only roughly.
  static constexpr double extrapolation_error = 0.25;
  /// Each halving of the step doubles the cost, so the search for a step ends at 64 times the first cost.
  static constexpr int most_halvings = 6;
  /// The step is halved only while a history has at most this many values, to bound the memory of a block.
  static constexpr Index most_values = Index{1} << 21;

  /// The sums that are kept over the completed histories. After their number come the sum and the sum of
  /// squares of three terms: the damage rate, the part of it that is extrapolated beyond the half step, and
  /// its growth from the first half of the counted time to the second. Last come the sum of the ranges'
  /// moments a second, and the greatest range, which is no sum.
  enum Sum {
    histories,
    rates,
    rate_squares,
    changes,
    change_squares,
    growths,
    growth_squares,
    powers,
    greatest,
    columns
  };

  struct State {
    double share;
    HistorySource source;
    std::vector<HistorySource> groups;  ///< Its quantities, as many at a time as fit in memory.
    std::vector<HistorySource> finer;   ///< The same groups at half the step, if the damage is extrapolated.
    Index first_point = 0;
    Index blocks = 0;
    Matrix sums = {};  ///< A row for each quantity, and a column for each Sum.
  };

  /// A mean over the states, and its standard error.
  struct Mean {
    double value = 0;
    double error = 0;
  };

  [[nodiscard]] bool can_halve() const {
    return states_.front().source.time.steps() * states_.front().source.quantities <= most_values;
  }

  /// Returns Richardson's factor on the change in a quantity's damage when the step is halved: 2 for a scheme
  /// of the first order, and 4/3 for one of the second.
  [[nodiscard]] double extrapolation(Index state, Index q) const {
    const Stepping stepping = models_[state].response.stepping();
    if (stepping.numerics->overshoot.size() > 0 && stepping.numerics->overshoot[q] > 0)
      return rough_extrapolation;
    return stepping.scheme == Scheme::backward_euler ? 2 : 4.0 / 3;
  }

  void begin_states() {
    states_.clear();
    for (const LoadState& model : models_) {
      const Index first = settled_point(
          name, model.response, steady_ ? options_.settling_time : options_.settling_time.value_or(0));
      State& state = states_.emplace_back(State{model.share, source_of(model), {}, {}, first});
      // A block is held at the step and at half of it.
      state.groups = quantity_groups(state.source, 3 * block_rows);
      if (extrapolates_) {
        const HistorySource finer = source_of(halved(model));
        Index done = 0;
        for (const HistorySource& group : state.groups) {
          state.finer.push_back(state.groups.size() == 1 ? finer : finer.part(done, group.quantities));
          done += group.quantities;
        }
      }
      state.sums.setZero(state.source.quantities, columns);
    }
  }

  /// Returns the number of blocks that each state gets in the first round.
  [[nodiscard]] std::vector<Index> first_round() const {
    // The damage of a history is skewed, so that it takes a hundred histories or more to judge its variance.
    constexpr Index blocks_in_all = 8;
    constexpr Index fewest_blocks = 2;
    std::vector<Index> wanted(states_.size(), std::max(fewest_blocks, blocks_in_all / std::ssize(states_)));
    return wanted;
  }

  [[nodiscard]] Index block_cost() const { return extrapolates_ ? 3 * block_rows : block_rows; }

  void sample_to_target(SampledFatigue& found) {
    const SamplingOptions& sampling = options_.sampling;
    for (;;) {
      found.quantities.clear();
      for (Index q = 0; q < states_.front().sums.rows(); ++q) found.quantities.push_back(damage_of(q));
      const auto worst = std::ranges::max_element(found.quantities, {}, &FatigueDamage::cov);
      if (found.diverged > 0 || worst->cov <= sampling.cov || !numerics_.doubt.empty()) return;
      if (!report_progress(sampling.progress, sampling.executor,
                           {.cost = found.cost, .estimate = {.cov = worst->cov}})) {
        found.status = SamplingStatus::cancelled;
        return;
      }
      const std::vector<Index> wanted = allocation(worst - found.quantities.begin(), worst->cov);
      const Index cost = found.cost + block_cost() * std::accumulate(wanted.begin(), wanted.end(), Index{0});
      // More samples would not help where the extrapolation alone is as uncertain as is allowed.
      if (cost > sampling.max_samples || step_error(worst - found.quantities.begin(), 2) >= sampling.cov) {
        found.status = SamplingStatus::budget_spent;
        return;
      }
      draw(wanted, found);
    }
  }

  [[nodiscard]] Mean mean_of(Index q, Sum sum) const {
    Mean mean;
    for (const State& state : states_) {
      const double n = std::max(state.sums(q, histories), 1.0);
      mean = {mean.value + state.share * state.sums(q, sum) / n,
              std::hypot(mean.error, deviation(state, q, sum) / std::sqrt(n))};
    }
    return mean;
  }

  /// Returns the error that remains after extrapolation, as a share of the damage. The extrapolated part is
  /// first reduced by `by_chance` of its standard errors, so that noise is not taken for an effect of the
  /// step.
  [[nodiscard]] double step_error(Index q, double by_chance) const {
    const double rate = mean_of(q, rates).value;
    const Mean change = mean_of(q, changes);
    if (!(rate > 0)) return 0;
    return extrapolation_error * std::max(std::abs(change.value) - by_chance * change.error, 0.0) / rate;
  }

  [[nodiscard]] bool step_is_too_long() const {
    for (Index q = 0; q < states_.front().sums.rows(); ++q) {
      if (step_error(q, 1) > options_.sampling.cov / 2) return true;
    }
    return false;
  }

  /// Returns whether the damage rate is the same in both halves of the counted time.
  [[nodiscard]] bool has_settled() const {
    constexpr double significant =
        4;  // In standard errors. Chance seldom reaches it, even in many quantities.
    for (Index q = 0; q < states_.front().sums.rows(); ++q) {
      const Mean growth = mean_of(q, growths);
      if (std::abs(growth.value) >
          std::max(significant * growth.error, options_.sampling.cov * mean_of(q, rates).value))
        return false;
    }
    return true;
  }

  /// Runs one block of samples of state j, and returns its sums.
  [[nodiscard]] Matrix block_sums(Index j, Index block) const {
    const State& state = states_[j];
    Matrix sums = Matrix::Zero(state.sums.rows(), columns);
    Index first = 0;
    for (std::size_t group = 0; group < state.groups.size(); ++group) {
      add_group(j, block, group, first, sums);
      first += state.groups[group].quantities;
    }
    return sums;
  }

  /// Adds to the sums of one block those of one group, whose quantities begin with number `first`.
  void add_group(Index j, Index block, std::size_t group, Index first, Matrix& sums) const {
    const State& state = states_[j];
    const RandomStream stream(options_.sampling.seed, static_cast<std::uint64_t>(j));
    const SettledHistories samples(state.groups[group], stream, block, state.first_point);
    std::vector<Index> rows = samples.finite_rows();
    std::optional<SettledHistories> finer;
    if (!state.finer.empty()) {
      const std::vector<Index> also =
          finer.emplace(state.finer[group], stream, block, 2 * state.first_point).finite_rows();
      std::erase_if(rows, [&](Index row) { return !std::ranges::binary_search(also, row); });
    }
    const double exposure = state.source.time.duration() - state.source.time.at(state.first_point);
    const auto count = [&](const Vector& x) {
      return history_fatigue(options_.stress * x, curve_, options_.mean_stress);
    };
    const auto rate_of = [&](const Vector& x) { return count(x).damage / exposure; };
    for (Index q = first; q < first + state.groups[group].quantities; ++q) {
      const auto add = [&](Sum sum, double term) {
        sums(q, sum) += term;
        sums(q, sum + 1) += term * term;
      };
      const double factor = extrapolation(j, q);
      for (const Index row : rows) {
        const Vector x = samples.history(row, q - first);
        const HistoryFatigue coarse = count(x);
        const HistoryFatigue fine = finer ? count(finer->history(row, q - first)) : coarse;
        const double rate = coarse.damage / exposure;
        const double change = fine.damage / exposure - rate;
        sums(q, histories) += 1;
        sums(q, powers) +=
            (coarse.range_moment + factor * (fine.range_moment - coarse.range_moment)) / exposure;
        sums(q, greatest) = std::max(sums(q, greatest), fine.greatest_range);
        add(rates, rate + factor * change);
        add(changes, (factor - 1) * change);
        if (steady_) add(growths, 2 * (rate_of(x.tail(x.size() / 2)) - rate_of(x.head(x.size() / 2))));
      }
    }
  }

  /// Runs wanted[j] further blocks of each state j.
  void draw(const std::vector<Index>& wanted, SampledFatigue& found) {
    std::vector<std::pair<Index, Index>> tasks;
    for (Index j = 0; j < std::ssize(states_); ++j) {
      for (Index k = 0; k < wanted[j] && states_[j].share > 0; ++k)
        tasks.emplace_back(j, states_[j].blocks++);
    }
    const std::vector<Matrix> sums = map_results(options_.sampling.executor, std::ssize(tasks), [&](Index k) {
      return block_sums(tasks[k].first, tasks[k].second);
    });
    for (std::size_t k = 0; k < tasks.size(); ++k) {
      Matrix& total = states_[tasks[k].first].sums;
      total.leftCols(greatest) += sums[k].leftCols(greatest);
      total.col(greatest) = total.col(greatest).cwiseMax(sums[k].col(greatest));
      found.cost += block_cost();
      found.diverged += block_rows - std::llround(sums[k](0, histories));
    }
  }

  /// Returns the standard deviation of one history's term, times the state's share of the time.
  static double deviation(const State& state, Index q, Sum sum = rates) {
    const double n = state.sums(q, histories);
    if (n < 2) return 0;
    return state.share *
           std::sqrt(std::max(state.sums(q, sum + 1) - std::pow(state.sums(q, sum), 2) / n, 0.0) / (n - 1));
  }

  [[nodiscard]] FatigueDamage damage_of(Index q) const {
    const Mean mean = mean_of(q, rates);
    FatigueDamage damage{.rate = std::max(mean.value, 0.0),
                         .shares = Vector::Zero(std::ssize(states_)),
                         .exponent = curve_.exponent()};
    if (damage.rate == 0) return damage;
    for (const State& state : states_) {
      damage.range_moment +=
          state.share * std::max(state.sums(q, powers), 0.0) / std::max(state.sums(q, histories), 1.0);
      damage.greatest_range = std::max(damage.greatest_range, state.sums(q, greatest));
    }
    for (Index j = 0; j < std::ssize(states_); ++j)
      damage.shares[j] = states_[j].share * states_[j].sums(q, rates) /
                         std::max(states_[j].sums(q, histories), 1.0) / damage.rate;
    damage.cov = std::hypot(mean.error / damage.rate, step_error(q, 0));
    damage.interval = lognormal_interval(damage.rate, damage.cov);
    return damage;
  }

  /// Returns the blocks for each state in the next round, by Neyman's allocation for quantity q, whose c.o.v.
  /// is now `cov`.
  [[nodiscard]] std::vector<Index> allocation(Index q, double cov) const {
    // A round adds enough to be worthwhile, but at most doubles the samples, since `cov` is only an estimate.
    constexpr double least_growth = 0.25;
    constexpr double most_blocks = 1024;  // Progress is reported, and can cancel, only between rounds.
    const double growth = std::clamp(std::pow(cov / options_.sampling.cov, 2) - 1, least_growth, 1.0);
    double drawn = 0;
    double total = 0;
    for (const State& state : states_) {
      drawn += static_cast<double>(state.blocks);
      total += deviation(state, q);
    }
    const double blocks = std::min(growth * drawn, most_blocks);
    std::vector<Index> wanted;
    wanted.reserve(states_.size());
    for (const State& state : states_) wanted.push_back(std::llround(blocks * deviation(state, q) / total));
    ++wanted[std::ranges::max_element(states_, {}, [&](const State& one) { return deviation(one, q); }) -
             states_.begin()];
    return wanted;
  }

  /// Returns the spectral moments of the stress from Welch's estimate of its spectrum. They are scaled to the
  /// sampled variance, because Welch's segments are too short to hold the slowest waves.
  static SpectralMoments moments_of(const QuantityStatistics& found, Index first_point, double stress) {
    const auto omega = found.frequencies.array();
    const auto density = found.spectrum.array();
    if (!(density.sum() > 0)) return {.fourth = 0};
    const double variance =
        stress * stress * found.deviation.tail(found.deviation.size() - first_point).array().square().mean();
    const double unit = variance / density.sum();
    return {variance, unit * (density * omega).sum(), unit * (density * omega.square()).sum(),
            unit * (density * omega.square().square()).sum()};
  }

  /// Adds the damage by the narrow-band and Dirlik formulas, from the sampled spectrum of each state.
  void add_formulas(SampledFatigue& found) const {
    constexpr Index fewest_points = 64;   // A shorter history gives no useful spectrum.
    constexpr Index most_samples = 1024;  // Enough for moments that are only for comparison.
    for (const State& state : states_) {
      if (state.source.time.steps() - state.first_point <= fewest_points || found.diverged > 0) return;
    }
    for (const State& state : states_) {
      if (state.share == 0) continue;
      const auto points = static_cast<std::size_t>(state.source.time.steps() - state.first_point - 1);
      const MonteCarloOptions options{.samples = std::min<Index>(state.blocks * block_rows, most_samples),
                                      .seed = options_.sampling.seed,
                                      .settling_time = state.source.time.at(state.first_point),
                                      .spectrum_segment = static_cast<Index>(std::bit_floor(points)),
                                      .executor = options_.sampling.executor};
      found.cost += options.samples;
      auto damage = found.quantities.begin();
      for (const HistorySource& group : state.groups) {
        for (const QuantityStatistics& sampled : stream_samples(group, options, nullptr).quantities) {
          const SpectralMoments moments = moments_of(sampled, state.first_point, options_.stress);
          damage->narrow_band =
              damage->narrow_band.value_or(0) + state.share * narrow_band_damage(moments, curve_);
          damage->dirlik = damage->dirlik.value_or(0) + state.share * dirlik_damage(moments, curve_);
          ++damage;
        }
      }
    }
  }

  std::vector<LoadState> models_;
  std::vector<State> states_;
  Numerics numerics_;
  bool extrapolates_ = false;  ///< Each sample is also run at half the step.
  SnCurve curve_;
  FatigueOptions options_;
  bool steady_;
};

}  // namespace telm::detail
