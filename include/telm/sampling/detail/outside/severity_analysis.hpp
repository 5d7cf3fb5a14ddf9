// The second way of outside_first_passage, for a cheap model that vibrates as the outside one does, but whose
// demand does not foretell its failures. The loads are ranked by their severity (severity.hpp) instead:
//   1. Learn the severity from the runs so far, and from more runs at all levels of it.
//   2. Draw a pool of weighted loads by subset simulation on the severity.
//   3. Run the outside model on some, to find the weight of those that fail in it (pool_correction.hpp).
// That weight is the probability. No cheap probability cancels the pool's own error here, so it is counted
// in full.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/outside/final_estimate.hpp"
#include "telm/sampling/detail/outside/pool_correction.hpp"
#include "telm/sampling/detail/outside/run_log.hpp"
#include "telm/sampling/detail/outside/severity.hpp"
#include "telm/sampling/detail/outside/severity_features.hpp"

namespace telm::detail {

/// Returns the variance of the forecast weight of failures that is due to the finite size of a pool with so
/// many blocks. The probability of each level is uncertain, and so are the failures' shares of its samples.
/// The samples of one Markov chain are taken as fully correlated.
inline double whole_pool_variance(const TailPool& pool, const Forecast& forecast, Index blocks) {
  constexpr double ratio = PoolSampler::chain_length;
  const auto chains = static_cast<double>(blocks * block_rows);
  double variance = 0;
  double beyond = foretold(pool, forecast);
  double next_level = 1 / ratio;
  for (std::size_t i = 0; i < pool.size(); ++i) {
    if (pool[i].tail <= next_level) {
      variance += beyond * beyond * (ratio - 1) / chains;
      next_level /= ratio;
    }
    beyond -= pool[i].weight * forecast.chance(i);
  }
  for (std::size_t i = 0; i < pool.size(); ++i)
    variance += ratio * pool[i].weight * pool[i].weight * forecast.chance(i);
  return variance;
}

class SeverityAnalysis {
 public:
  /// What this analysis takes over from the one that found the cheap demand wanting.
  struct Setting {
    const AnyResponse& response;
    const Demand& demand;
    const OutsideOptions& options;
    const RunLog& log;
    /// Runs the outside model on samples, and returns the position of each one's run in the log.
    std::function<std::vector<std::size_t>(const std::vector<const PoolSample*>&)> run;
    std::function<RandomStream()> new_stream;
    std::function<void()> watch;  ///< It is called now and then while the cheap model is sampled.
  };

  /// The runs that it needs at least: a round to learn from, and one for the estimate.
  static constexpr Index least_runs = 64;

  SeverityAnalysis(Setting setting, SeverityFeatures features)
      : in_(std::move(setting)), features_(std::move(features)), ordinary_(ordinary_features()) {}

  /// Sets the estimate, the status and the overlap of the result, and adds its notes.
  void run(OutsideProbability& result) {
    scout();
    if (failures() == 0) {
      result.notes.push_back("No run of the outside model failed, down to loads with a probability of " +
                             to_text(pool_.back().tail, 1) +
                             ": the threshold is out of reach, or it fails in another way.");
      return;
    }
    sample_pool(last_blocks(), least_share * foretold(pool_, forecast_));
    PoolCorrection correction(pool_, in_.new_stream());
    PoolCorrection::Sum sum;
    for (Index draws = round_runs; draws > 0;) {
      run_round(correction, draws);
      sum = sum_of(correction, true);
      result.agreement.overlap = foretold(pool_, forecast_, 2) / foretold(pool_, forecast_);
      if (sum.draws >= least_runs) {
        // It gives up only while most runs are left. Later, a rough figure is worth the rest.
        if (runs_left() > in_.log.spent() && is_hopeless(sum)) {
          result.samples = sum.draws;
          result.agreement.too_poor = true;
          result.notes.emplace_back(
              "The cheap model is too poor to trust: at so small a probability, neither its peaks nor the "
              "load's spectrum foretell the outside model's failures well enough for `max_runs`.");
          return;
        }
        if (std::sqrt(sum.run_variance + sum.pool_variance) <= in_.options.cov * sum.weight) break;
      }
      draws =
          std::min({std::max(round_runs, sum.draws / 4), runs_left(), 2 * in_.options.max_runs - sum.draws});
    }
    conclude(correction, sum, result);
  }

 private:
  /// The runs of a round, after which the severity is learnt again. Later rounds are longer.
  static constexpr Index round_runs = 32;
  /// The search for the edge of failure ends with a round in which so many runs fail, or after so many
  /// rounds.
  static constexpr Index enough_failures = 4;
  static constexpr int most_scouting_rounds = 3;
  /// Its pools are small, since they only place runs. With P the probability of failure, their tail
  /// probabilities go from P / scouted_share, or that of an ordinary load, down to P times scouted_share.
  static constexpr Index scouting_blocks = 2;
  static constexpr double ordinary_tail = 0.5;
  static constexpr double scouted_share = 0.03;
  /// While no run has failed, each round reaches this much further, down to the rarest load of any pool.
  static constexpr double further = 1e-5;
  static constexpr double rarest = 1e-15;
  /// The last level of the last pool has this share of the probability of failure. Few failures lie beyond.
  static constexpr double least_share = 0.2;
  /// The share of the variance that the finite size of the pool may take, within these bounds on its blocks.
  static constexpr double pool_share = 0.2;
  static constexpr double least_blocks = 8;
  static constexpr double most_blocks = 64;
  /// A load is harmless if it is milder than an ordinary one, and this many times as likely as a failure.
  static constexpr double harmless_ratio = 30;

  [[nodiscard]] Index runs_left() const { return in_.options.max_runs - in_.log.spent(); }
  [[nodiscard]] Index failures() const { return (in_.log.outside_demands().array() >= 1).count(); }

  /// Returns the features of plain samples, enough to give the deviation of a severity to 6%.
  [[nodiscard]] Matrix ordinary_features() const {
    const RandomStream stream = in_.new_stream();
    TailPool samples(4 * block_rows);
    for (std::size_t s = 0; s < samples.size(); ++s)
      samples[s].u = stream.normals(s, in_.response.variables()).cast<float>();
    return features_.of(samples, in_.options.workers, in_.watch);
  }

  /// Learns the severity from all runs, and forecasts the pool with it.
  void learn() {
    const std::span<const PoolSample> samples(in_.log.samples());
    const Matrix added = features_.of(samples.subspan(of_runs_.rows()), in_.options.workers, in_.watch);
    of_runs_.conservativeResize(std::ssize(samples), added.cols());
    of_runs_.bottomRows(added.rows()) = added;
    severity_ = learn_severity(of_runs_, in_.log.outside_demands(), ordinary_);
    if (!pool_.empty()) forecast();
  }

  void forecast() {
    const Vector excess = severity_.of(of_pool_);
    forecast_ = {.excess = {excess.begin(), excess.end()}, .scatter = 1, .runs = of_runs_.rows()};
  }

  /// Draws a pool that is ranked by the present severity, as far as a tail of `reach` or sure failure.
  void sample_pool(Index blocks, double reach) {
    constexpr double sure_failure = 1.3;  // A chance of 90%.
    blocks_ = blocks;
    const auto rank = [&](const Matrix& u, const Vector& demands) {
      return severity_.of(features_.of_block(u, demands));
    };
    pool_ = PoolSampler(in_.response, in_.demand,
                        {.blocks = blocks,
                         .top = failures() > 0 ? sure_failure : std::numeric_limits<double>::max(),
                         .rarest = std::max(reach, rarest),
                         .threads = in_.options.workers,
                         .rank = rank},
                        in_.new_stream())
                .run(in_.watch);
    of_pool_ = features_.of(pool_, in_.options.workers, in_.watch);
    forecast();
  }

  /// Stage 1: runs loads whose tail probabilities are evenly spaced on a logarithmic scale, across the edge
  /// of failure.
  void scout() {
    learn();
    for (int round = 1; round <= most_scouting_rounds; ++round) {
      const Index before = failures();
      sample_pool(scouting_blocks, before > 0 ? rarest : std::pow(further, round));
      // A round that met too few failures has shown the forecast to be too high, so the next goes further.
      const double last = before > 0 ? std::pow(scouted_share, round) * foretold(pool_, forecast_) : 0;
      const double first =
          before > 0 ? std::min(foretold(pool_, forecast_) / scouted_share, ordinary_tail) : ordinary_tail;
      in_.run(samples_between(pool_, first, std::max(last, pool_.back().tail), round_runs));
      learn();
      if (failures() - before >= enough_failures || runs_left() < 2 * least_runs) break;
    }
  }

  /// Returns the size of the last pool. Its variance is inversely proportional to its size, and should be
  /// small beside the target or beside what a usual budget of runs can reach. It does not depend on the
  /// budget itself, so that a larger one finds the stored runs again.
  [[nodiscard]] Index last_blocks() const {
    constexpr double over_ideal = 2;  // The draws have about this many times the least possible variance.
    constexpr double usual_runs = 400;
    double spread = 0;
    for (std::size_t i = 0; i < pool_.size(); ++i)
      spread += pool_[i].weight * std::sqrt(forecast_.chance(i) * (1 - forecast_.chance(i)));
    const double goal = std::max(std::pow(in_.options.cov * foretold(pool_, forecast_), 2),
                                 over_ideal * spread * spread / usual_runs);
    const double blocks =
        scouting_blocks * whole_pool_variance(pool_, forecast_, blocks_) / (pool_share * goal);
    return std::lround(blocks < most_blocks ? std::max(blocks, least_blocks) : most_blocks);
  }

  void run_round(PoolCorrection& correction, Index draws) {
    const std::vector<std::size_t> drawn = correction.draw(forecast_, draws);
    const std::vector<std::size_t> places = in_.run(samples_at(pool_, drawn));
    for (std::size_t k = 0; k < drawn.size(); ++k) place_of_[drawn[k]] = places[k];
    learn();
  }

  [[nodiscard]] PoolCorrection::Sum sum_of(const PoolCorrection& correction, bool lost_runs_fail) const {
    const Vector demands = in_.log.outside_demands();
    const auto outcome = [&](std::size_t sample) -> double {
      const std::size_t place = place_of_.at(sample);
      return demands[static_cast<Index>(place)] >= 1 && (lost_runs_fail || !in_.log.runs()[place].lost()) ? 1
                                                                                                          : 0;
    };
    PoolCorrection::Sum sum = correction.sum(outcome, forecast_);
    sum.pool_variance = whole_pool_variance(pool_, forecast_, blocks_);
    return sum;
  }

  /// Returns whether the standard error would exceed the probability even after all the runs that are left.
  [[nodiscard]] bool is_hopeless(const PoolCorrection::Sum& sum) const {
    const double share = static_cast<double>(sum.draws) / static_cast<double>(sum.draws + runs_left());
    return std::sqrt(share * sum.run_variance) > std::max(foretold(pool_, forecast_), sum.weight);
  }

  /// Returns whether a load of this severity is harmless, beside a probability of failure.
  [[nodiscard]] bool is_harmless(double mildest, double probability) const {
    double tail = 0;
    for (std::size_t i = 0; i < pool_.size(); ++i)
      tail += forecast_.excess[i] >= mildest ? pool_[i].weight : 0;
    return tail > std::max(ordinary_tail, harmless_ratio * probability);
  }

  void conclude(const PoolCorrection& correction, const PoolCorrection::Sum& sum,
                OutsideProbability& result) const {
    result.samples = sum.draws;
    if (sum.weight <= 0) {
      result.notes.emplace_back("Too few runs of the outside model failed to give an estimate.");
      return;
    }
    const bool has_lost_harmless_run = is_harmless(in_.log.least_of_lost(severity_.held_out), sum.weight);
    const bool are_collapses =
        in_.log.lost_runs_resemble_failures(severity_.held_out) && !has_lost_harmless_run;
    PoolCorrection::Sum hopeful = are_collapses ? sum : sum_of(correction, false);
    // Where only lost runs fail, the standard error stands in as a bound on the rest.
    hopeful.weight = hopeful.weight > 0 ? hopeful.weight : std::sqrt(hopeful.run_variance);
    set_estimate({.sum = sum,
                  .hopeful = hopeful,
                  .lost_runs_resemble_failures = are_collapses,
                  .has_lost_far_run = has_lost_harmless_run,
                  .seen_failures = in_.log.seen_failures()},
                 in_.options.cov, result);
    if (sum.draws < least_runs) {
      result.status = SamplingStatus::unreliable;
      result.notes.emplace_back("`max_runs` leaves too few runs for an interval.");
    }
    if (is_harmless(in_.log.least_of_failed(severity_.held_out), sum.weight)) {
      result.status = SamplingStatus::unreliable;
      result.interval[1] = 1;
      result.notes.emplace_back(
          "A run failed under a load that seems harmless, so the outside model may fail in a way that is not "
          "foretold.");
    }
    result.notes.emplace_back(
        "The cheap model's peaks alone do not foretell the failures, so the loads were ranked by their "
        "spectra too. A cheap model with the outside model's own law needs fewer runs.");
  }

  Setting in_;
  SeverityFeatures features_;
  Matrix ordinary_;
  Matrix of_runs_;
  Severity severity_;
  TailPool pool_;
  Index blocks_ = 0;
  Matrix of_pool_;
  Forecast forecast_;
  /// For each drawn sample of the last pool, the position of its run.
  std::map<std::size_t, std::size_t> place_of_;
};

}  // namespace telm::detail
