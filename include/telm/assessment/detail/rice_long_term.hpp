// The long term of a linear structure by Rice's formula, summed over its states and its quantities. That
// counts every crossing, and so bounds the rate of passages from above. The rate of clumps in each state's
// worst quantity is an estimate from below.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "telm/assessment/annual_rate.hpp"
#include "telm/assessment/detail/rice_tail.hpp"
#include "telm/core/detail/bisection.hpp"

namespace telm::detail {

class RiceLongTerm {
 public:
  /// Which crossings count.
  enum class Count { all, clumps };

  /// Returns nothing unless Rice's formula holds in every state. The states must come from resolved_states().
  static std::optional<RiceLongTerm> of(const std::vector<LoadState>& models, Barrier barrier) {
    RiceLongTerm study;
    study.barrier_ = barrier;
    for (const LoadState& model : models) {
      const std::optional<RiceTail> tail = RiceTail::of(model);
      if (!tail) return std::nullopt;
      study.states_.emplace_back(model.share, *tail);
    }
    return study;
  }

  /// Returns each state's part of the annual rate of a threshold.
  [[nodiscard]] Vector parts(double threshold, Count count) const {
    const SafeInterval safe = safe_interval(threshold, barrier_);
    Vector found = Vector::Zero(std::ssize(states_));
    for (Index j = 0; j < found.size(); ++j) {
      const auto& [share, tail] = states_[j];
      for (Index q = 0; q < tail.quantities(); ++q)
        found[j] = count == Count::all ? found[j] + tail.rate(q, safe)
                                       : std::max(found[j], tail.rate_of_clumps(q, safe));
      found[j] *= share * seconds_a_year;
    }
    return found;
  }

  /// Returns each state's share of the annual rate. The shares are equal if every part is 0.
  [[nodiscard]] Vector shares(double threshold) const {
    const Vector found = parts(threshold, Count::all).array() + 1e-300;
    return found / found.sum();
  }

  /// Returns the share of a threshold's crossings that begin a clump.
  [[nodiscard]] double share_of_clumps(double threshold) const {
    const double all = parts(threshold, Count::all).sum();
    return all > 0 ? parts(threshold, Count::clumps).sum() / all : 1;
  }

  /// Returns the threshold that is crossed so often a year. `side` is 1 for an upper one and -1 for a lower.
  [[nodiscard]] double threshold(double annual_rate, double side) const {
    double reach = 0;
    for (const auto& [share, tail] : states_) reach = std::max(reach, tail.reach());
    return side *
           bisect(0, reach, [&](double size) { return parts(side * size, Count::all).sum() > annual_rate; });
  }

 private:
  std::vector<std::pair<double, RiceTail>> states_;
  Barrier barrier_ = Barrier::one_sided;
};

}  // namespace telm::detail
