// What the critical search knows of one failure mode: the candidates that its starts have led to, and the
// evidence for and against there being further local design points.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/peak_descents.hpp"

namespace telm::detail {

/// Two betas that differ by less than this share are taken for the same point. It is the tolerance of a rough
/// descent.
inline constexpr double same_beta = 0.003;

/// Where a start came from, which decides what its outcome is evidence of.
enum class StartKind {
  independent,  ///< A start that was made without the candidates so far.
  mirror,       ///< The mirror image of a free vibration: independent, but often poor after yielding.
  variation,    ///< A variation of a candidate, or another start that is no fair test of the best.
  splice        ///< A variation with more or fewer cycles, which is near a local point already.
};

/// The state of the search for one failure mode.
struct FailureModeRecord {
  FailureMode failure_mode;
  Vector margins;  ///< The distance from the history at u = 0 to the level, at each instant.
  std::vector<Candidate> candidates = {};  ///< The ends of descents and climbs, lowest beta first.
  double scale = out_of_reach;             ///< The factor on the load at which this failure is common.
  std::size_t samples_used = 0;            ///< The wide samples that have served as starts.
  int starts = 0;                          ///< The starts tried.
  int variations = 0;                      ///< The moves of basin hopping made.
  int doubts = 0;                          ///< The signs of further local points.
  int agreements = 0;                      ///< The independent starts that found the best candidate again.
  bool has_random_load = true;  ///< If not, the local points of the parameters may lie close together.
  bool tried_theory = false;    ///< Whether Starts::from_theory has run.
  std::string failure = {};     ///< The message of the last start that led nowhere.

  /// Returns the lowest beta so far, or out_of_reach if there is no candidate.
  [[nodiscard]] double beta() const { return candidates.empty() ? out_of_reach : candidates.front().beta; }

  /// Adds a candidate and weighs it as evidence. Two candidates whose instants are within `near` steps belong
  /// to the same peak of the response. Of two that are the same load only the better is kept, and only the
  /// best of all keeps its solver.
  void add(Candidate found, StartKind start, Index near) {
    if (!candidates.empty()) compare(found, start, near);
    const auto same = std::find_if(candidates.begin(), candidates.end(),
                                   [&](const Candidate& one) { return is_same(one, found); });
    if (same != candidates.end() && same->beta <= found.beta) return;
    if (same != candidates.end()) candidates.erase(same);
    found.number = starts;
    const auto lower = [](const Candidate& a, const Candidate& b) { return a.beta < b.beta; };
    const auto place = std::upper_bound(candidates.begin(), candidates.end(), found, lower);
    candidates.insert(place, std::move(found));
    if (candidates.size() > most_candidates) candidates.pop_back();
    for (auto other = candidates.begin() + 1; other != candidates.end(); ++other) other->solver.reset();
  }

 private:
  /// This is enough for the partners of splices, and for the local points that a user can ask to have listed.
  static constexpr std::size_t most_candidates = 32;

  [[nodiscard]] bool is_same(const Candidate& a, const Candidate& b) const {
    // Loads that differ by a cycle lie further apart than this cosine.
    constexpr double load_cosine = 0.97, beta_share = 0.02;
    return std::abs(a.beta / b.beta - 1) < beta_share && has_random_load &&
           a.u.dot(b.u) > load_cosine * a.u.norm() * b.u.norm();
  }

  /// Counts a clearly lower beta as two doubts, a clearly higher one at the same peak as one, and the same
  /// beta from an independent start as an agreement.
  void compare(const Candidate& found, StartKind start, Index near) {
    // Betas that differ by more than twice the error of a rough descent belong to different points.
    constexpr double distinct_beta = 0.007;
    const Candidate& best = candidates.front();
    const double excess = found.beta / best.beta - 1;
    if (excess < -distinct_beta) {
      doubts += 2;
      agreements = 0;
    }
    const bool is_evidence = start == StartKind::independent || (found.settled && start != StartKind::mirror);
    if (excess > distinct_beta && std::abs(found.instant - best.instant) <= near && is_evidence) ++doubts;
    if (std::abs(excess) < same_beta && (start == StartKind::independent || start == StartKind::mirror))
      ++agreements;
  }
};

/// Returns the index of the failure mode with the lowest beta so far.
inline std::size_t leader_of(const std::vector<FailureModeRecord>& records) {
  const auto lower = [](const FailureModeRecord& a, const FailureModeRecord& b) {
    return a.beta() < b.beta();
  };
  return std::min_element(records.begin(), records.end(), lower) - records.begin();
}

/// Returns the beta beyond which a failure mode neither governs nor adds to the probability, if the leader's
/// is `lowest`.
inline double rival_beta(double lowest) {
  // At sqrt(beta^2 + 9) it has about 1% of the leader's probability. The ratio allows for the error of a
  // large beta.
  constexpr double ratio = 1.2, offset = 3;
  return std::max(ratio * lowest, std::hypot(lowest, offset));
}

}  // namespace telm::detail
