// The search for the nearest design point over all instants and failure modes. A failure mode is one quantity
// passing one level. The end of a rough descent is a candidate, and the failure mode whose candidate has the
// lowest beta is the leader.
//
// First, samples of a much stronger load (wide_samples.hpp) rank the failure modes, and each that may matter
// gets independent starts. Then comes basin hopping: new starts and variations of the best loads
// (variations.hpp) climb side by side (race.hpp), until many in a row have not lowered beta. That is soon if
// they agree, and late if there are many local design points.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/variations.hpp"

namespace telm::detail {

/// Decides which start is tried next, and when to stop.
class CriticalSearch {
 public:
  /// Basin hopping stops once the search has cost as much as `budget` evaluations one at a time.
  CriticalSearch(Starts& starts, std::uint64_t seed, Index budget)
      : starts_(&starts),
        records_(&starts.records()),
        variations_(starts, seed),
        budget_(budget * (starts.race().has_lanes() ? evaluations_per_history : 1)) {}

  /// Tries the user's starts, surveys the failure modes, and hops. The candidates are left in the records of
  /// the Starts.
  void run(const std::vector<Vector>& given) {
    for (const Vector& start : given) starts_->from_given(start);
    survey();
    if (starts_->beta() < out_of_reach) hop();
  }

 private:
  /// A failure mode whose beta is so many times the leader's has a negligible probability, and gets no second
  /// start.
  static constexpr double outranked = 1.2;
  /// The bounds on the number of tries in a row that may fail to lower beta. The least nearly covers one
  /// cycle of the moves in Variations, and the most covers six.
  static constexpr int least_patience = 10, most_patience = 70;
  /// The same bounds where the tries run side by side, and so many evaluations then cost as much as one
  /// alone.
  static constexpr int least_lane_patience = 24, most_lane_patience = 150;
  static constexpr Index evaluations_per_history = 4;
  /// A failure mode is not searched if it needs this many times the load of the leading one. That is further
  /// than `outranked`, since the scale of the samples is only a rough measure of beta.
  static constexpr double far_scale = 1.5;
  /// If no start reaches the levels of the likeliest three failure modes, the others are not tried.
  static constexpr int most_hopeless = 3;
  /// A failure mode may yet become the leader if the samples cannot tell it from the leader, or if its beta
  /// is higher by less than this share divided by the starts that it has had.
  static constexpr double contending_scale = 1.03, contending_excess = 0.3;
  /// A failure mode that may yet lead gets up to four variations before the search ends, and one for every
  /// three of the leader's.
  static constexpr int contender_tries = 4, leader_tries_per_contender = 3;
  /// Under a known load the tries alternate between two kinds, and this gives eight of each.
  static constexpr int known_load_patience = 16;
  /// In resonance theory gives the right start and most others fail, so few tries are made, and fewer still
  /// once two starts agree.
  static constexpr int agreed_resonant_patience = 2, resonant_patience = 6;
  /// Each sign of a further local point adds so many tries, and each agreement takes away as many.
  static constexpr int tries_per_doubt = 4;

  [[nodiscard]] const FailureModeRecord& record_of(std::size_t m) const { return (*records_)[m]; }

  /// Gives each failure mode that may matter its first starts, in the order in which the samples rank them.
  void survey() {
    std::vector<std::size_t> order(records_->size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return record_of(a).scale < record_of(b).scale; });
    double leading_scale = out_of_reach;
    int hopeless = 0;
    for (const std::size_t m : order) {
      const bool leads = !(starts_->beta() < out_of_reach);
      if (record_of(m).scale > far_scale * leading_scale || (hopeless >= most_hopeless && leads)) break;
      if (!leads && starts_->race().has_lanes() && starts_->family().has_random_load()) {
        for (int k = 0; k < 2; ++k) starts_->climb_from_sample(m);
        climbed_.push_back(m);
        continue;
      }
      if (leads && starts_->is_resonant(m)) starts_->from_theory(m);
      starts_->from_sample(m);
      if (record_of(m).beta() > outranked * starts_->beta() && !record_of(m).candidates.empty()) continue;
      if (record_of(m).candidates.empty() || m != starts_->leader()) starts_->from_sample(m);
      if (record_of(m).candidates.empty() && leads) persist(m);
      if (record_of(m).candidates.empty()) {
        ++hopeless;
      } else {
        leading_scale = std::min(leading_scale, record_of(m).scale);
      }
    }
  }

  /// Tries harder while no start at all has reached a level. A response that levels off needs a start on its
  /// steep part, so starts are tried at several distances.
  void persist(std::size_t m) {
    starts_->from_theory(m);
    for (const double stretch : {0.5, 2.0, 0.25, 1.0}) {
      if (record_of(m).candidates.empty()) starts_->from_sample(m, stretch);
    }
  }

  /// Returns the failure mode that has been varied least, among those that could yet become the leader.
  [[nodiscard]] std::size_t neglected_contender() const {
    std::size_t found = starts_->leader();
    for (std::size_t m = 0; m < records_->size(); ++m) {
      const bool by_samples = record_of(m).starts > 0 &&
                              record_of(m).scale <= contending_scale * record_of(starts_->leader()).scale;
      const bool contends =
          by_samples ||
          record_of(m).beta() <= starts_->beta() * (1 + contending_excess / std::max(record_of(m).starts, 1));
      if (contends && record_of(m).variations < record_of(found).variations) found = m;
    }
    return found;
  }

  /// Returns the number of variations in a row that may fail to lower beta. It grows with each sign of a
  /// further local point, and shrinks as independent starts find the best one again.
  [[nodiscard]] int patience(std::size_t m) const {
    const FailureModeRecord& record = record_of(m);
    const bool agreed = record.agreements > 0;
    if (!starts_->family().has_random_load()) return known_load_patience;
    if (starts_->family().is_elastic() && agreed && record.doubts == 0) return 1;
    if (starts_->is_resonant(m)) return agreed ? agreed_resonant_patience : resonant_patience;
    const int doubt = tries_per_doubt * (record.doubts - record.agreements);
    return starts_->race().has_lanes()
               ? std::clamp(least_lane_patience + doubt, least_lane_patience, most_lane_patience)
               : std::clamp(least_patience + doubt, least_patience, most_patience);
  }

  /// Varies the best loads until the leader's patience runs out and every contender has had its tries, or the
  /// budget is spent. Each new lowest beta is polished first.
  void hop() {
    Race& race = starts_->race();
    variations_.try_other_instants(starts_->leader());
    while (true) {
      const bool has_entered =
          (starts_->evaluations() < budget_ || !(polished_ < out_of_reach)) && enter_starts();
      if (!has_entered && race.is_empty() && !descend_where_climbs_failed()) return;
      if (!race.is_empty()) race.run_round();
    }
  }

  /// Polishes a new lowest beta, and fills the free lanes. It returns whether it made any move.
  bool enter_starts() {
    starts_->from_theory(starts_->leader());
    while (starts_->beta() < (1 - same_beta / 3) * polished_) {
      if (starts_->beta() < (1 - same_beta) * last_gain_) {
        last_gain_ = starts_->beta();
        fruitless_ = 0;
      }
      polished_ = starts_->beta();
      variations_.polish(starts_->leader());
    }
    bool has_moved = false;
    for (Index room = starts_->race().room(); room > 0; --room) {
      const std::optional<std::size_t> m = next_to_vary();
      if (!m) break;
      fruitless_ += *m == starts_->leader() ? 1 : 0;
      variations_.vary(*m);
      has_moved = true;
    }
    return has_moved;
  }

  /// Gives a descent to each failure mode whose first climbs found nothing, as where it has no slope until a
  /// gap has closed. It returns whether there was any.
  bool descend_where_climbs_failed() {
    std::erase_if(climbed_, [&](std::size_t m) { return !record_of(m).candidates.empty(); });
    for (const std::size_t m : climbed_) starts_->from_sample(m);
    return !std::exchange(climbed_, {}).empty();
  }

  /// Returns the failure mode to vary next, or nothing if all have had their tries.
  [[nodiscard]] std::optional<std::size_t> next_to_vary() const {
    const std::size_t leader = starts_->leader();
    const std::size_t other = neglected_contender();
    if (fruitless_ >= patience(leader)) {
      if (record_of(other).variations >= std::min(fruitless_, contender_tries)) return std::nullopt;
      return other;
    }
    return leader_tries_per_contender * record_of(other).variations < record_of(leader).variations ? other
                                                                                                   : leader;
  }

  Starts* starts_;
  const std::vector<FailureModeRecord>* records_;
  Variations variations_;
  Index budget_;
  std::vector<std::size_t> climbed_;  ///< The failure modes whose first starts were climbs.
  double polished_ = out_of_reach;    ///< The lowest beta that has been polished.
  double last_gain_ = out_of_reach;   ///< The lowest beta when it last fell clearly.
  int fruitless_ = 0;                 ///< The leader's variations since then.
};

}  // namespace telm::detail
