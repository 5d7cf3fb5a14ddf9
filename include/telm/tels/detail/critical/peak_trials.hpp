// Evaluates the limit states of several peaks (see peak.hpp) together. Where there are enough, their
// histories and adjoints run side by side in SIMD lanes. The work on each result is shared among threads.
#pragma once

#include <algorithm>
#include <cmath>
#include <exception>
#include <functional>
#include <new>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/executor.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/reliability/solver.hpp"
#include "telm/tels/detail/critical/peak_limit_state.hpp"

namespace telm::detail {

/// A point at which the limit state of a peak is wanted.
struct PeakRequest {
  const PeakGoal* goal;
  const Vector* u;
};

/// The limit state of a peak at one point.
struct PeakTrial {
  std::optional<Iterate> at = {};  ///< Empty if g could not be evaluated, or has no slope.
  std::string failure = {};        ///< The reason in that case.
  bool is_flat = false;            ///< Whether the reason is that g has no slope.
  Index instant = 0;               ///< The time point of the peak.
  Vector history = {};             ///< The quantity's history, at least up to there.
  Matrix influence = {};           ///< dX/df times the side.

  /// Takes the value and the gradient, if they can be used.
  void set(Iterate found) {
    const double slope = found.gradient.squaredNorm();
    is_flat = slope == 0;
    if (std::isfinite(found.value + slope) && !is_flat) {
      at = std::move(found);
    } else {
      failure = is_flat ? "the limit state has no slope" : "the limit state or its gradient is not finite";
    }
  }
};

/// Evaluates one request alone.
inline PeakTrial peak_trial(PeakLimitState& limit, const PeakRequest& request) {
  Iterate at{*request.u, 0, Vector(request.u->size())};
  try {
    at.value = limit.evaluate(*request.goal, at.u, at.gradient);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return {.failure = error.what()};
  }
  PeakTrial trial{.instant = limit.instant(), .history = limit.history(), .influence = limit.influence()};
  trial.set(std::move(at));
  return trial;
}

/// Runs search(0), ..., search(count - 1) on threads. A single search keeps the threads for its own trials.
inline void for_each_search(int threads, Index count, const std::function<void(Index)>& search) {
  count == 1 ? search(0) : parallel_for(threads, count, search);
}

/// The workspaces of one family. The results do not depend on the number of threads.
class PeakTrials {
 public:
  /// Receives the result of the request with that number. It is called from several threads at once.
  using Take = std::function<void(std::size_t, PeakTrial)>;

  PeakTrials(const ResponseFamily& family, int threads) : family_(&family), threads_(threads) {
    const std::optional<Index> bytes =
        family.parameters() == 0 ? BatchGradient::bytes_of(family.median()) : std::nullopt;
    has_lanes_ = bytes && *bytes * (widest / batch_width) <= most_bytes;
  }

  /// The most requests at a time, which fill the widest SIMD lanes. It is the same on every machine, so that
  /// the search is.
  static constexpr Index widest = 32;

  /// Tells whether requests can run side by side. They cannot for a simulator, a random structure, or a model
  /// whose tapes would be too large.
  [[nodiscard]] bool has_lanes() const { return has_lanes_; }

  void evaluate(const std::vector<PeakRequest>& requests, const Take& take) {
    if (has_lanes_ && std::ssize(requests) >= least_in_lanes) return in_lanes(requests, take);
    if (requests.empty()) return;
    while (singles_.size() < requests.size()) singles_.emplace_back(*family_);
    parallel_for(threads_, std::ssize(requests),
                 [&](Index k) { take(k, peak_trial(singles_[k], requests[k])); });
  }

 private:
  /// The lanes cost about as much as this many histories alone, however few of them are in use.
  static constexpr Index least_in_lanes = 4;
  static constexpr Index most_bytes = Index{1} << 28;

  void in_lanes(const std::vector<PeakRequest>& requests, const Take& take) {
    const Index count = std::ssize(requests);
    const Index groups = (count + batch_width - 1) / batch_width;
    while (std::ssize(batches_) < groups) batches_.emplace_back(family_->median());
    std::vector<PeakTrial> trials(requests.size());
    std::vector<std::optional<Peak>> peaks(requests.size());
    parallel_for(threads_, groups, [&](Index group) {
      const Index first = group * batch_width;
      BatchGradient& batch = batches_[group];
      follow(batch, std::span(requests).subspan(first, std::min(batch_width, count - first)));
      for (Index k = first; k < std::min(first + batch_width, count); ++k) {
        const PeakGoal& goal = *requests[k].goal;
        const Vector& x = trials[k].history = batch.history(k - first);
        Index reached = goal.watch().last;
        while (reached > 0 && std::isnan(x[reached])) --reached;
        peaks[k] = goal.peak_of(x, reached);
        if (peaks[k]) batch.weigh(k - first, peaks[k]->point, peaks[k]->shares);
        if (!peaks[k]) trials[k].failure = goal.runaway_text(reached);
      }
      batch.sweep();
    });
    parallel_for(threads_, count, [&](Index k) {
      PeakTrial& trial = trials[k];
      if (const std::optional<Peak>& peak = peaks[k]) {
        trial.instant = peak->instant;
        trial.influence = batches_[k / batch_width].load_gradient(k % batch_width);
        trial.influence *= requests[k].goal->side();
        Iterate at{*requests[k].u, 0, normals_of(family_->median().excitation(), trial.influence)};
        at.value = requests[k].goal->value(trial.history, *peak, at.gradient);
        trial.set(std::move(at));
      }
      take(k, std::move(trial));
    });
  }

  void follow(BatchGradient& batch, std::span<const PeakRequest> requests) const {
    Matrix u(family_->variables(), std::ssize(requests));
    std::vector<Index> quantities;
    Index last = 0;
    for (const auto& [goal, point] : requests) {
      u.col(std::ssize(quantities)) = *point;
      quantities.push_back(goal->failure_mode().quantity);
      last = std::max(last, goal->watch().last);
    }
    batch.follow(u, quantities, last);
  }

  const ResponseFamily* family_;
  int threads_;
  bool has_lanes_;
  std::vector<PeakLimitState> singles_;
  std::vector<BatchGradient> batches_;
};

}  // namespace telm::detail
