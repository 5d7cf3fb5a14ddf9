// Importance sampling from a fixed mixture density q. With phi the standard normal density and F the failure
// domain, P = E_q[1_F phi / q]. Only failed samples need their weight phi / q.
#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "telm/sampling/detail/importance/mixture.hpp"
#include "telm/sampling/detail/run.hpp"
#include "telm/sampling/detail/weights.hpp"

namespace telm::detail {

class ImportanceSampling {
 public:
  ImportanceSampling(SamplingRun& run, Mixture mixture)
      : run_(&run),
        mixture_(std::move(mixture)),
        stream_(run.new_stream()),
        curve_(run.event().entries()),
        sure_(curve_),
        kept_(run.new_failure_sample()) {}

  [[nodiscard]] const Mixture& mixture() const { return mixture_; }
  [[nodiscard]] Index samples() const { return samples_; }
  [[nodiscard]] Index failures() const { return failures_; }
  [[nodiscard]] const WeightSums& weights() const { return curve_.back(); }
  [[nodiscard]] double pareto_shape() const { return largest_.shape(); }
  [[nodiscard]] double log_probability() const {
    return weights().log_sum() - std::log(static_cast<double>(std::max<Index>(samples_, 1)));
  }
  [[nodiscard]] Estimate estimate() const { return weights().mean(samples_); }

  [[nodiscard]] std::vector<Estimate> curve() const {
    std::vector<Estimate> estimates;
    estimates.reserve(curve_.size());
    for (const WeightSums& so_far : curve_) estimates.push_back(so_far.mean(samples_));
    return estimates;
  }

  /// Returns the part of lost samples in the estimate. All other members count an unsolved sample as a
  /// failure.
  [[nodiscard]] LossShares losses() const {
    LossShares shares{collapsed_.share_in(sure_.back()), unsolved_.share_in(weights()), unsolved_samples_};
    for (const WeightSums& so_far : sure_) shares.sure.push_back(so_far.mean(samples_));
    return shares;
  }

  /// Gives the result of the last level its failing paths, if they are wanted.
  void attach_paths(std::vector<SampledProbability>& results) const {
    if (!kept_.in_use()) return;
    const auto normals = [mixture = mixture_, stream = stream_,
                          dimension = run_->event().dimension](const Failure& failure) {
      Matrix u(1, dimension);
      mixture.draw(stream, failure.run, u);
      return vector_of(u.data(), u.size());
    };
    run_->attach_paths(kept_, replay_by(normals), results);
  }

  /// Draws `count` more samples, or what the budget allows.
  void draw(Index count) {
    const Index end = samples_ + std::min(count, run_->remaining());
    if (end == samples_) return;
    const Index rows = std::max(task_rows(end - samples_), 8 * block_rows);
    for (const auto& [diverged, found, kept] : run_->map(parts_of(end - samples_, rows), [&](Index task) {
           const Index first = samples_ + task * rows;
           return weigh_failures(first, std::min(first + rows, end));
         })) {
      run_->spend(0, diverged);
      kept_.add(kept);
      for (const Counted& failure : found) {
        for (Index j = failure.entry; j < std::ssize(curve_); ++j) {
          curve_[j].add_log(failure.log_weight);
          if (!failure.unsolved) sure_[j].add_log(failure.log_weight);
        }
        if (failure.collapsed) collapsed_.add_log(failure.log_weight);
        if (failure.unsolved) {
          unsolved_.add_log(failure.log_weight);
          ++unsolved_samples_;
          run_->spend(0, 0, 1);
        }
        largest_.add_log(failure.log_weight);
        if (++failures_ <= most_listed) failed_.push_back(failure);
      }
    }
    run_->spend(static_cast<double>(end - samples_), 0);
    samples_ = end;
    run_->report(SamplingMethod::importance, estimate());
  }

  /// Returns up to `count` of the first failed samples. They are picked in proportion to the root of their
  /// weight, so that a minor region of failure is not lost, and their masses make up for that.
  [[nodiscard]] std::vector<FailedSample> failed_samples(Index count) const {
    const auto root = [&](Index i) { return std::exp((failed_[i].log_weight - weights().log_sum()) / 2); };
    double spacing = 0;
    for (Index i = 0; i < std::ssize(failed_); ++i) spacing += root(i) / static_cast<double>(count);
    std::vector<FailedSample> picked;
    Matrix u(1, run_->event().dimension);
    double position = spacing / 2;
    for (Index i = 0; i < std::ssize(failed_); ++i) {
      position += root(i);
      if (position < spacing) continue;
      position = std::fmod(position, spacing);
      mixture_.draw(stream_, failed_[i].sample, u);
      picked.push_back({vector_of(u.data(), u.size()), root(i) * std::max(root(i), spacing)});
    }
    return picked;
  }

 private:
  /// The failures that are remembered for failed_samples(), several times as many as it is asked for.
  static constexpr Index most_listed = 4096;

  /// A sample that failed or is unsolved.
  struct Counted {
    Index sample = 0;
    Index entry = 0;  ///< The first entry of the curve against time that counts it.
    bool unsolved = false;
    bool collapsed = false;  ///< Whether it collapsed before it had passed the barrier.
    double log_weight = 0;
    WayOfFailing way = {};  ///< It is needed only within a task.

    auto fields() { return std::tie(sample, entry, unsolved, collapsed, log_weight); }
  };

  /// Runs the samples from `first` up to `end`, and returns the number that collapsed, the failures with
  /// their weights, and those that may be kept as failing paths. Failures are collected into whole blocks
  /// before they are weighed.
  [[nodiscard]] std::tuple<double, std::vector<Counted>, std::vector<Failure>> weigh_failures(
      Index first, Index end) const {
    const Outcomes outcomes = run_->event().outcomes();
    std::vector<Counted> found;
    double diverged = 0;
    Index weighed = 0;
    Matrix u;
    Matrix waiting = Matrix::Zero(block_rows, run_->event().dimension);
    const Index levels = run_->event().levels;
    FailureSample kept = kept_.for_task();
    const auto weigh = [&] {
      const Vector log_weights = mixture_.log_weights(waiting);
      for (Index row = 0; weighed < std::ssize(found); ++row) {
        Counted& one = found[weighed++];
        one.log_weight = log_weights[row];
        if (kept.in_use() && !one.unsolved && std::isfinite(one.log_weight))
          kept.offer({levels - 1, one.sample, 0, one.log_weight, one.way}, waiting, row,
                     run_->event().parameters);
      }
    };
    const auto add = [&](Index row, Index entry, bool unsolved, const WayOfFailing& way) {
      copy_row(u, row, waiting, std::ssize(found) - weighed);
      found.push_back({.sample = first + row, .entry = entry, .unsolved = unsolved, .way = way});
      if (std::ssize(found) - weighed == block_rows) weigh();
    };
    const Pass pass = [&](Index row, Index level, Index entry, const WayOfFailing& way) {
      if (level + 1 == levels) add(row, entry, false, way);
    };
    for (; first < end; first += block_rows) {
      u.resize(std::min(block_rows, end - first), waiting.cols());
      mixture_.draw(stream_, first, u);
      const Index earlier = std::ssize(found);
      for (const Loss& loss : outcomes(u, pass)) {
        if (loss.unsolved) {
          add(loss.row, loss.entry, true, {});
          continue;
        }
        diverged += 1;
        for (Index k = earlier; k < std::ssize(found); ++k) {
          if (found[k].sample == first + loss.row) found[k].collapsed = loss.level < levels;
        }
      }
    }
    if (weighed < std::ssize(found)) weigh();
    return {diverged, found, kept.take()};
  }

  SamplingRun* run_;
  Mixture mixture_;
  RandomStream stream_;
  Index samples_ = 0;
  Index failures_ = 0;
  std::vector<Counted> failed_;
  std::vector<WeightSums> curve_;  ///< The weights of the samples that have failed by each time.
  std::vector<WeightSums> sure_;   ///< As curve_, without the unsolved samples.
  WeightSums collapsed_;
  WeightSums unsolved_;
  Index unsolved_samples_ = 0;
  LargestWeights largest_;
  FailureSample kept_;
};

}  // namespace telm::detail
