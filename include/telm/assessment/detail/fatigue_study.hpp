// The mean of Miner's sum over sampled histories, stratified by state.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/detail/settled_histories.hpp"
#include "telm/assessment/fatigue_damage.hpp"
#include "telm/assessment/fatigue_result.hpp"
#include "telm/core/detail/transfer.hpp"
#include "telm/sampling/monte_carlo.hpp"

namespace telm::detail {

class FatigueStudy {
 public:
  struct State {
    double share;
    HistorySource source;
    Index first_point = 0;
    Index blocks = 0;
    Matrix sums = {};  ///< A row for each quantity, and a column for each Sum.
  };

  FatigueStudy(std::vector<State> states, const SnCurve& curve, FatigueOptions options, bool steady)
      : states_(std::move(states)), curve_(curve), options_(std::move(options)), steady_(steady) {
    check_options(name, options_.sampling);
    check_positive(name, "stress", options_.stress);
    for (State& state : states_) {
      state.first_point = settled_point(name, state.source.time,
                                        steady ? options_.settling_time : options_.settling_time.value_or(0));
      state.sums.setZero(state.source.quantities, columns);
    }
  }

  [[nodiscard]] SampledFatigue run() {
    const SamplingOptions& sampling = options_.sampling;
    SampledFatigue found{.steady = steady_};
    // The damage of a history is skewed, so its variance takes some hundred of them to judge.
    std::vector<Index> wanted(states_.size(), std::max<Index>(2, 8 / std::ssize(states_)));
    for (;;) {
      draw(wanted, found);
      found.quantities.clear();
      for (Index q = 0; q < states_.front().sums.rows(); ++q) found.quantities.push_back(damage_of(q));
      const auto worst = std::ranges::max_element(found.quantities, {}, &FatigueDamage::cov);
      if (found.diverged > 0 || worst->cov <= sampling.cov) break;
      if (!report_progress(sampling.progress, sampling.executor,
                           {.cost = found.cost, .estimate = {.cov = worst->cov}})) {
        found.status = SamplingStatus::cancelled;
        break;
      }
      wanted = allocation(worst - found.quantities.begin(), worst->cov, found.cost);
      if (found.cost + block_rows * std::accumulate(wanted.begin(), wanted.end(), Index{0}) <=
          sampling.max_samples)
        continue;
      found.status = SamplingStatus::budget_spent;
      break;
    }
    if (found.diverged > 0) {
      found.status = SamplingStatus::unreliable;
      found.notes.push_back(std::to_string(found.diverged) + " of " + std::to_string(found.cost) +
                            " histories diverged, and the damage is that of the others.");
    }
    if (steady_ && found.status != SamplingStatus::cancelled) add_formulas(found);
    note_step(found);
    return found;
  }

 private:
  static constexpr std::string_view name = "sampled_fatigue";

  /// Over the completed histories: their number, the damage rate and its square, and what the rate would gain
  /// from the peaks between the time points.
  enum Sum { histories, rates, squares, gains, columns };

  /// Each turning point moved to the vertex of the parabola through its neighbours.
  static Vector with_true_peaks(const Vector& x) {
    Vector refined = x;
    for (Index i = 1; i + 1 < x.size(); ++i) {
      const double before = x[i] - x[i - 1];
      const double after = x[i] - x[i + 1];
      if (before * after > 0) refined[i] += std::pow(before - after, 2) / (8 * (before + after));
    }
    return refined;
  }

  /// The step's error is judged on the first block of each state.
  [[nodiscard]] Matrix block_sums(Index j, Index block) const {
    const State& state = states_[j];
    const SettledHistories samples(state.source,
                                   RandomStream(options_.sampling.seed, static_cast<std::uint64_t>(j)), block,
                                   state.first_point);
    const double exposure = state.source.time.duration() - state.source.time.at(state.first_point);
    Matrix sums = Matrix::Zero(state.sums.rows(), columns);
    const std::vector<Index> rows = samples.finite_rows();
    for (Index q = 0; q < sums.rows(); ++q) {
      for (const Index row : rows) {
        const Vector stress = options_.stress * samples.history(row, q);
        const double rate = miner_damage(rainflow(stress), curve_) / exposure;
        const double gain =
            block > 0 ? 0 : miner_damage(rainflow(with_true_peaks(stress)), curve_) / exposure - rate;
        sums.row(q) += Eigen::RowVector4d(1, rate, rate * rate, gain / block_rows);
      }
    }
    return sums;
  }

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
      states_[tasks[k].first].sums += sums[k];
      found.cost += block_rows;
      found.diverged += block_rows - std::llround(sums[k](0, histories));
    }
  }

  /// Of one history's part of the damage rate.
  static double deviation(const State& state, Index q) {
    const double n = state.sums(q, histories);
    if (n < 2) return 0;
    return state.share *
           std::sqrt(std::max(state.sums(q, squares) - std::pow(state.sums(q, rates), 2) / n, 0.0) / (n - 1));
  }

  [[nodiscard]] FatigueDamage damage_of(Index q) const {
    FatigueDamage damage{.shares = Vector::Zero(std::ssize(states_))};
    double variance = 0;
    for (Index j = 0; j < std::ssize(states_); ++j) {
      const double n = std::max(states_[j].sums(q, histories), 1.0);
      damage.shares[j] = states_[j].share * states_[j].sums(q, rates) / n;
      variance += std::pow(deviation(states_[j], q), 2) / n;
    }
    damage.rate = damage.shares.sum();
    if (damage.rate == 0) return damage;
    damage.shares /= damage.rate;
    damage.cov = std::sqrt(variance) / damage.rate;
    damage.interval = sampled_rate(damage.rate, damage.cov, {}).interval;
    return damage;
  }

  /// Neyman's, for a round that at most doubles the cost.
  [[nodiscard]] std::vector<Index> allocation(Index q, double cov, Index cost) const {
    const double growth = std::clamp(std::pow(cov / options_.sampling.cov, 2) - 1, 0.25, 1.0);
    const double blocks = std::min(growth * static_cast<double>(cost) / block_rows, 1024.0);
    double total = 0;
    for (const State& state : states_) total += deviation(state, q);
    std::vector<Index> wanted;
    wanted.reserve(states_.size());
    for (const State& state : states_) wanted.push_back(std::llround(blocks * deviation(state, q) / total));
    ++wanted[std::ranges::max_element(states_, {}, [&](const State& one) { return deviation(one, q); }) -
             states_.begin()];
    return wanted;
  }

  /// From Welch's spectrum, scaled to the sampled variance: a segment is too short for the slowest waves.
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

  void add_formulas(SampledFatigue& found) const {
    constexpr Index fewest_points = 64;
    for (const State& state : states_) {
      if (state.source.time.steps() - state.first_point <= fewest_points || found.diverged > 0) return;
    }
    for (const State& state : states_) {
      if (state.share == 0) continue;
      const auto points = static_cast<std::size_t>(state.source.time.steps() - state.first_point - 1);
      const MonteCarloResult sampled =
          stream_samples(state.source, {.samples = std::min<Index>(state.blocks * block_rows, 1024),
                                        .seed = options_.sampling.seed,
                                        .settling_time = state.source.time.at(state.first_point),
                                        .spectrum_segment = static_cast<Index>(std::bit_floor(points)),
                                        .executor = options_.sampling.executor});
      found.cost += sampled.samples;
      for (std::size_t q = 0; q < found.quantities.size(); ++q) {
        const SpectralMoments moments = moments_of(sampled.quantities[q], state.first_point, options_.stress);
        FatigueDamage& damage = found.quantities[q];
        damage.narrow_band =
            damage.narrow_band.value_or(0) + state.share * narrow_band_damage(moments, curve_);
        damage.dirlik = damage.dirlik.value_or(0) + state.share * dirlik_damage(moments, curve_);
      }
    }
  }

  void note_step(SampledFatigue& found) const {
    double most = 0;
    for (Index q = 0; q < std::ssize(found.quantities); ++q) {
      double gain = 0;
      for (const State& state : states_) gain += state.share * state.sums(q, gains);
      if (gain > 0) most = std::max(most, gain / found.quantities[q].rate);
    }
    if (most > options_.sampling.cov)
      found.notes.push_back(
          "The time step is too coarse: the peaks between the time points would add about " +
          to_text(100 * most, 2) + "% to the damage.");
  }

  std::vector<State> states_;
  SnCurve curve_;
  FatigueOptions options_;
  bool steady_;
};

}  // namespace telm::detail
