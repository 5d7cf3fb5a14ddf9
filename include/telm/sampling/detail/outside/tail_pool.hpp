// The pool from which the loads for an outside model are chosen: weighted samples of the normals u that stand
// for the whole distribution, yet are as dense among the cheap model's failures as among its ordinary loads.
//
// They are the levels of one subset simulation (markov_chains.hpp) whose margin is minus the demand. The
// samples that do not reach the next level join the pool, each with the probability that it stands for, and
// the others are the seeds of that level.
//
// A folder of stored runs finds a run by the bits of its load. Any change to the samples that are drawn here
// therefore makes users' stored runs useless.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "telm/core/executor.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/sampling/counted_histories.hpp"
#include "telm/sampling/detail/outside/demand.hpp"
#include "telm/sampling/detail/subset/markov_chains.hpp"

namespace telm::detail {

/// One sample of a pool.
struct PoolSample {
  Eigen::VectorXf u;  ///< The normals, in single precision, since a pool holds thousands of samples.
  double demand = 0;  ///< The cheap model's demand, or what ranks it instead; infinite for a lost history.
  double weight = 0;  ///< The probability that the sample stands for.
  double tail = 0;    ///< The weight of this sample and all with a higher demand.
};

/// The samples of a pool, in order of rising demand.
using TailPool = std::vector<PoolSample>;

/// Returns the first sample whose demand is at least `demand`, or the last sample if there is none.
inline const PoolSample& sample_at_demand(const TailPool& pool, double demand) {
  return *std::partition_point(pool.begin(), pool.end() - 1,
                               [&](const PoolSample& sample) { return sample.demand < demand; });
}

/// Returns the first sample whose tail is at most `tail`, or the last sample if there is none.
inline const PoolSample& sample_at_tail(const TailPool& pool, double tail) {
  return *std::partition_point(pool.begin(), pool.end() - 1,
                               [&](const PoolSample& sample) { return sample.tail > tail; });
}

/// Returns `count` samples whose tail probabilities are evenly spaced on a logarithmic scale.
inline std::vector<const PoolSample*> samples_between(const TailPool& pool, double likeliest,
                                                      double least_likely, Index count) {
  std::vector<const PoolSample*> samples;
  for (Index k = 0; k < count; ++k) {
    const double along = static_cast<double>(k) / static_cast<double>(count - 1);
    samples.push_back(&sample_at_tail(pool, likeliest * std::pow(least_likely / likeliest, along)));
  }
  return samples;
}

/// Returns the samples at these positions.
inline std::vector<const PoolSample*> samples_at(const TailPool& pool,
                                                 const std::vector<std::size_t>& positions) {
  std::vector<const PoolSample*> samples;
  samples.reserve(positions.size());
  for (const std::size_t i : positions) samples.push_back(&pool[i]);
  return samples;
}

/// Calls task(first, rows) for each block of up to block_rows among `count` samples, on several threads. It
/// calls `watch` now and then, so that the caller can report or cancel.
inline void for_each_block(Index count, int threads, const std::function<void()>& watch,
                           const std::function<void(Index, Index)>& task) {
  constexpr Index between_reports = 32 * block_rows;
  for (Index start = 0; start < count; start += between_reports) {
    watch();
    const Index end = std::min(start + between_reports, count);
    parallel_for(threads, (end - start + block_rows - 1) / block_rows, [&](Index k) {
      const Index first = start + k * block_rows;
      task(first, std::min(block_rows, end - first));
    });
  }
}

/// Returns the demand of the history in each of the block_rows rows of x. It is infinite for one that was not
/// finished.
inline Vector demands_of_block(const Matrix& x, const Demand& demand) {
  using Column = Eigen::Array<double, block_rows, 1>;
  Column highest = x.col(0);
  Column lowest = highest;
  for (Index j = 1; j < x.cols(); ++j) {
    highest = highest.max(Eigen::Map<const Column>(x.col(j).data()));
    lowest = lowest.min(Eigen::Map<const Column>(x.col(j).data()));
  }
  Vector demands(block_rows);
  for (Index c = 0; c < block_rows; ++c) {
    const bool is_lost = std::isnan(x(c, x.cols() - 1));
    demands[c] = is_lost ? std::numeric_limits<double>::infinity()
                         : std::max(demand.at(highest[c]), demand.at(lowest[c]));
  }
  return demands;
}

/// Draws a pool from the histories of a response.
class PoolSampler {
 public:
  /// The samples that a chain gives. Each level keeps a quarter of the samples of the one before.
  static constexpr Index chain_length = 4;

  /// The size of a pool, and how far it reaches.
  struct Plan {
    Index blocks = 1;   ///< The chains of a level, in blocks of block_rows.
    double top = 1;     ///< No level follows one that starts at or beyond this demand.
    double rarest = 0;  ///< No level follows one whose probability is at most this.
    int threads = 0;
    Index dense_blocks = 0;  ///< The blocks of the levels beyond `dense_from`, if that is more than `blocks`.
    double dense_from = 0;   ///< A demand.
    /// If set, it turns a block of normals and their cheap demands into values that take the demands' place.
    std::function<Vector(const Matrix& u, const Vector& demands)> rank = {};
  };

  PoolSampler(const AnyResponse& response, const Demand& demand, Plan plan, const RandomStream& stream)
      : source_(counted_source_of(response)), demand_(demand), plan_(std::move(plan)), stream_(stream) {}

  /// Returns the pool. It calls `watch` once for each level, so that the caller can report or cancel.
  TailPool run(const std::function<void()>& watch) {
    std::vector<TailPool> strata;
    TailPool population = fill_level({}, infinity);
    double probability = 1;
    for (double bound = infinity; - bound < plan_.top && probability > plan_.rarest;) {
      watch();
      std::vector<double> margins;
      for (PoolSample& sample : population) {
        sample.weight = probability / static_cast<double>(size());
        margins.push_back(-sample.demand);
      }
      bound = bound_keeping(margins, size() / chain_length);
      const NextLevel next(margins, bound);
      probability *= next.share;
      TailPool seeds;
      for (const Index i : next.seeds) seeds.push_back(std::move(population[i]));
      std::erase_if(population, [&](const PoolSample& sample) { return -sample.demand < bound; });
      strata.push_back(std::move(population));
      if (strata.size() > dense_levels) thin(strata[strata.size() - 1 - dense_levels]);
      if (-bound >= plan_.dense_from) plan_.blocks = std::max(plan_.blocks, plan_.dense_blocks);
      population = seeds.empty() ? TailPool() : fill_level(seeds, bound);
    }
    for (PoolSample& sample : population) sample.weight = probability / static_cast<double>(size());
    for (TailPool& stratum : strata)
      std::move(stratum.begin(), stratum.end(), std::back_inserter(population));
    return ranked(std::move(population));
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  /// The steps of a chain from one sample to the next, so that few samples are equal.
  static constexpr Index moves = 4;
  /// The levels below the top that keep all their samples. The outside model is hardly ever run further down,
  /// so there one sample in `thinning` will do.
  static constexpr std::size_t dense_levels = 7;
  static constexpr std::size_t thinning = 8;
  /// Chains mix about equally well at any rate of acceptance from 0.3 to 0.5.
  static constexpr double aimed_acceptance = 0.4;
  /// The spread is tuned only once a level, from many proposals, so it can change boldly.
  static constexpr double damping = 0.5;
  /// The first level holds a quarter of the probability, and so takes wide steps.
  static constexpr double first_spread = 0.7;

  [[nodiscard]] Index size() const { return plan_.blocks * block_rows * chain_length; }

  static void thin(TailPool& stratum) {
    TailPool kept;
    for (std::size_t i = 0; i < stratum.size(); i += thinning) kept.push_back(std::move(stratum[i]));
    for (PoolSample& sample : kept)
      sample.weight *= static_cast<double>(stratum.size()) / static_cast<double>(kept.size());
    stratum = std::move(kept);
  }

  /// Sorts the samples by demand and sets their tails.
  static TailPool ranked(TailPool pool) {
    std::stable_sort(pool.begin(), pool.end(),
                     [](const PoolSample& a, const PoolSample& b) { return a.demand < b.demand; });
    double tail = 0;
    for (auto sample = pool.rbegin(); sample != pool.rend(); ++sample) sample->tail = tail += sample->weight;
    return pool;
  }

  /// Returns the samples of the level -demand < `bound`, from chains that start at the seeds. With no seeds
  /// they are independent samples.
  TailPool fill_level(const TailPool& seeds, double bound) {
    TailPool level(static_cast<std::size_t>(size()));
    std::vector<Index> accepted(static_cast<std::size_t>(plan_.blocks));
    parallel_for(plan_.threads, plan_.blocks, [&](Index block) {
      accepted[static_cast<std::size_t>(block)] = fill_block(block, seeds, bound, level);
    });
    drawn_ += size() * moves;
    if (seeds.empty()) return level;
    const auto total = static_cast<double>(std::accumulate(accepted.begin(), accepted.end(), Index{0}));
    spread_ =
        adapted_spread(spread_, total / static_cast<double>(size() * moves) - aimed_acceptance, damping);
    return level;
  }

  /// Writes the samples of one block of chains into `level`. Returns the number of accepted proposals.
  Index fill_block(Index block, const TailPool& seeds, double bound, TailPool& level) const {
    const Histories histories = source_.histories();
    Matrix x(block_rows, source_.quantities * source_.time.points());
    const Margins margins = [&](const Matrix& u, Vector& g) {
      histories(u, x);
      const Vector demands = demands_of_block(x, demand_);
      g = -(plan_.rank ? plan_.rank(u, demands) : demands);
    };
    ChainStates current(source_.variables);
    ChainStates next(source_.variables);
    for (Index c = 0; c < block_rows && !seeds.empty(); ++c) {
      const PoolSample& seed = seeds[static_cast<std::size_t>(block * block_rows + c) % seeds.size()];
      current.u.row(c) = seed.u.cast<double>().transpose();
      current.g[c] = -seed.demand;
    }
    Index accepted = 0;
    Index sample = drawn_ + block * chain_length * moves * block_rows;
    for (Index k = 0; k < chain_length; ++k) {
      if (seeds.empty()) {
        current.draw(stream_, sample + k * block_rows, margins);
      } else {
        for (Index move = 0; move < moves; ++move, sample += block_rows) {
          accepted += next.step_from(current, bound, spread_, stream_, sample, margins);
          std::swap(current, next);
        }
      }
      for (Index c = 0; c < block_rows; ++c) {
        level[(block * chain_length + k) * block_rows + c] = {current.u.row(c).transpose().cast<float>(),
                                                              -current.g[c]};
      }
    }
    return accepted;
  }

  HistorySource source_;
  Demand demand_;
  Plan plan_;
  RandomStream stream_;
  Index drawn_ = 0;  ///< The samples of the stream that earlier levels have taken.
  double spread_ = first_spread;
};

}  // namespace telm::detail
