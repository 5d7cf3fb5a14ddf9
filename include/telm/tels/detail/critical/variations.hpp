// The moves of basin hopping. Each makes a new start for a failure mode, by varying its best loads so far or
// by drawing a fresh one, and enters it in the race.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <set>
#include <utility>
#include <vector>

#include "telm/core/random.hpp"
#include "telm/tels/detail/critical/starts.hpp"

namespace telm::detail {

/// Makes the moves. An argument `m` is the index of a failure mode's record in the Starts.
class Variations {
 public:
  Variations(Starts& starts, std::uint64_t seed)
      : starts_(&starts), family_(&starts.family()), random_(seed, 3) {}

  /// Makes the next move for a failure mode. Under a known load it alternates between draws of the parameters
  /// and wide samples, and descends at once. Otherwise it cycles through the moves.
  void vary(std::size_t m) {
    FailureModeRecord& record = starts_->records()[m];
    const auto number = static_cast<std::size_t>(record.variations++);
    if (!family_->has_random_load() && number % 2 == 0) return from_nearer_parameters(m);
    if (!family_->has_random_load() || record.candidates.empty()) return starts_->from_sample(m);
    const bool is_early = starts_->race().has_lanes() && number < first_fresh_moves;
    make(is_early ? fresh_moves[number % fresh_moves.size()] : moves[number % moves.size()], m);
  }

  /// Tries three cheap improvements of a new best load:
  ///   1. If a slightly weaker copy passes another level, or this one at another time, it descends there.
  ///   2. If the peak is at an end of the time points watched, it climbs again with those moved.
  ///   3. If the excitation is more effective at another instant, it moves the load there.
  void polish(std::size_t m) {
    std::vector<FailureModeRecord>& records = starts_->records();
    const Candidate best = records[m].candidates.front();
    const Vector weaker = (1 - 2 * same_beta) * best.u;
    const Matrix x = starts_->probe(*family_, weaker.transpose());
    for (std::size_t other = 0; other < records.size(); ++other) {
      const Excursion seen = starts_->excursion(x, 0, other);
      const bool elsewhere = other != m || seen.instant < best.watch.first || seen.instant > best.watch.last;
      if (seen.reach >= 1 && elsewhere)
        starts_->descend(other, weaker, starts_->around(seen.instant), StartKind::variation);
    }
    if (!family_->has_random_load()) return;
    const Index last = family_->time().steps();
    const Index slack = peak_slack(family_->time());
    if ((best.instant == best.watch.last && best.instant < last) ||
        (best.instant == best.watch.first && best.instant > 1))
      starts_->race().enter({m, StartKind::variation, {best.u, best.instant}});
    Candidate& now = records[m].candidates.front();
    Index instant = std::max(starts_->latest(), now.instant);
    if (!starts_->is_steady(m)) {
      instant = likeliest_instant(family_->at(now.u).excitation(), load_of(now).influence, now.instant,
                                  records[m].margins, instant);
    }
    if (std::abs(instant - now.instant) > slack / least_move_parts) move_in_time(m, now, instant);
  }

  /// Moves the best load to the other instants at which it may do as well, such as that of a transient.
  void try_other_instants(std::size_t m) {
    constexpr std::size_t most = 3;
    if (!family_->has_random_load()) return;
    FailureModeRecord& record = starts_->records()[m];
    Candidate& best = record.candidates.front();
    const std::vector<Index> instants =
        rival_instants(family_->at(best.u).excitation(), load_of(best).influence, best.instant,
                       record.margins, family_->earliest(), starts_->latest());
    for (std::size_t k = 0; k < std::min(instants.size(), most); ++k) move_in_time(m, best, instants[k]);
  }

 private:
  enum class Move {
    sample,          ///< A wide sample's gradient.
    unmoved_sample,  ///< The same, left at the instant of its own peak.
    burst,           ///< The gradient under a burst of noise.
    self_splice,     ///< A good load joined to itself.
    cross_splice,    ///< A good load joined to another.
    stretch          ///< A good load made a little slower or quicker.
  };

  /// The cycle of moves. Different kinds of local point need different moves to leave them, so the kinds
  /// alternate. Side by side the first moves are all made before any has ended, so they are fresh starts.
  static constexpr std::array moves{Move::sample,      Move::self_splice,  Move::cross_splice,
                                    Move::burst,       Move::self_splice,  Move::cross_splice,
                                    Move::stretch,     Move::cross_splice, Move::unmoved_sample,
                                    Move::self_splice, Move::burst,        Move::cross_splice};
  static constexpr std::array fresh_moves{Move::sample, Move::unmoved_sample, Move::burst};
  static constexpr std::size_t first_fresh_moves = 18;

  /// A load is not moved by less than an eighth of peak_slack(), since a climb can do that by itself.
  static constexpr Index least_move_parts = 8;

  void make(Move move, std::size_t m) {
    switch (move) {
      case Move::sample:
      case Move::unmoved_sample:
        return starts_->climb_from_sample(m, move == Move::sample);
      case Move::self_splice:
      case Move::cross_splice:
        return from_splice(m, move == Move::self_splice);
      case Move::burst:
        return from_burst(m);
      case Move::stretch:
        return from_stretched(m);
    }
  }

  double uniform() { return random_.uniform(draws_++); }
  /// Returns a random index below `count`.
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

  /// Returns a candidate's load in time, which is computed on first use.
  const DesignLoad& load_of(Candidate& candidate) const {
    if (!candidate.load) {
      const Matrix h = influence_of(family_->at(candidate.u).excitation(), family_->load_part(candidate.u),
                                    candidate.instant);
      candidate.load = design_load(h, candidate.history, candidate.instant);
    }
    return *candidate.load;
  }

  /// Draws one of the best dozen candidates, the better ones more often.
  Candidate& good_candidate(std::size_t m) {
    constexpr std::size_t most = 12;
    std::vector<Candidate>& known = starts_->records()[m].candidates;
    return known[below(below(std::min(known.size(), most)) + 1)];
  }

  void move_in_time(std::size_t m, Candidate& candidate, Index instant) {
    starts_->race().enter(
        {m,
         StartKind::variation,
         {family_->delayed(candidate.u, load_of(candidate).influence, instant - candidate.instant),
          instant}});
  }

  /// Starts from the gradient under a burst of noise that ends at the best load's instant.
  void from_burst(std::size_t m) {
    // The length of the best load is the time that holds this share of its energy.
    constexpr double held_energy = 0.9;
    // A burst has a Gaussian envelope, from 1.3 times that length wide down to a tenth of that. Beyond six
    // widths it is 0 to rounding.
    constexpr double longest_span = 1.3, span_range = 0.1, last_lag = 6;
    // A burst is less effective than a design load, so it is made stronger to bring the structure as far.
    constexpr double strength = 1.5;
    const Candidate& best = starts_->records()[m].candidates.front();
    const AnyExcitation excitation = family_->at(best.u).excitation();
    const Matrix f = random_load(excitation, family_->load_part(best.u));
    const double span = static_cast<double>(lags_holding(f, best.instant, held_energy)) * longest_span *
                        std::pow(span_range, uniform());
    Matrix h = random_.normals(draws_++, f.size()).reshaped(f.rows(), f.cols());
    for (Index i = 0; i < h.rows(); ++i) {
      const double lag = static_cast<double>(best.instant - i) / span;
      h.row(i) *= lag >= 0 && lag < last_lag ? std::exp(-lag * lag) : 0;
    }
    starts_->climb_from_gradient(
        m, family_->with_load(best.u, strength * best.beta * normals_of(excitation, h).normalized()),
        best.instant, true, StartKind::independent);
  }

  /// Draws parameters nearer the origin than the best point, and starts from the draw whose response goes
  /// furthest. Under a known load the response oscillates with the parameters, so a descent alone finds only
  /// the local point next to its start.
  void from_nearer_parameters(std::size_t m) {
    // The draws need no gradient, so many can be afforded.
    constexpr Index draws = 128;
    // They lie between 60% and 100% of the lowest beta, where a nearer point is most likely to be.
    constexpr double shell = 0.4;
    Matrix u(draws, family_->variables());
    for (Index k = 0; k < u.rows(); ++k)
      u.row(k) = (1 - shell * uniform()) * starts_->beta() * random_.normals(draws_++, u.cols()).normalized();
    const Matrix x = starts_->probe(*family_, u);
    std::pair<double, Index> top{-out_of_reach, 0};
    for (Index k = 0; k < u.rows(); ++k) {
      for (std::size_t other = 0; other < starts_->records().size(); ++other) {
        const double reach = starts_->excursion(x, k, other).reach;
        if (other == m || reach >= 1) top = std::max(top, {reach, k});
      }
    }
    starts_->from_given(u.row(top.second));
  }

  /// Starts from a good load whose time is stretched by up to a tenth either way.
  void from_stretched(std::size_t m) {
    constexpr double most_change = 0.1;
    Candidate& good = good_candidate(m);
    const Matrix h = stretched(load_of(good).influence, good.instant, 1 + most_change * (2 * uniform() - 1));
    starts_->race().enter(
        {m,
         StartKind::splice,
         {family_->with_load(good.u, normals_of(family_->at(good.u).excitation(), h)), good.instant}});
  }

  /// Starts from a splice (see splice.hpp) that has not been tried, or else from a wide sample.
  void from_splice(std::size_t m, bool with_itself) {
    constexpr int most_draws = 8;
    // A splice adds or drops up to so many cycles. A ratchet repeats a pattern of a few.
    constexpr double most_cycles = 4;
    // A splice within this share of beta of one of its two loads would lead back to it.
    constexpr double least_distance = 0.2;
    // A splice shorter than this share of the best load has lost too much of it to reach the level.
    constexpr double least_length = 0.7;
    Candidate& best = starts_->records()[m].candidates.front();
    const AnyExcitation excitation = family_->at(best.u).excitation();
    for (int draw = 0; draw < most_draws; ++draw) {
      Candidate* first = uniform() < 0.5 ? &best : &good_candidate(m);
      Candidate* second = with_itself ? first : &good_candidate(m);
      if (uniform() < 0.5) std::swap(first, second);
      const DesignLoad& early = load_of(*first);
      const DesignLoad& late = load_of(*second);
      const auto to = static_cast<Index>(below(late.crests.size()));
      const Index from = std::ssize(early.crests) - std::ssize(late.crests) + to +
                         std::lround((2 * uniform() - 1) * (most_cycles + 0.5));
      if (from < 0 || from >= std::ssize(early.crests)) continue;
      if (!tried_.insert({static_cast<Index>(m), first->number, second->number, from, to}).second) continue;
      const Vector load = normals_of(excitation, spliced(early, from, late, to));
      const auto is_near = [&](const Candidate* one) {
        return (load - one->u.tail(load.size())).norm() < least_distance * one->beta;
      };
      if (load.norm() < least_length * best.u.tail(load.size()).norm() || is_near(first) || is_near(second))
        continue;
      return starts_->race().enter(
          {m, StartKind::splice, {family_->with_load(best.u, load), late.crests.back()}});
    }
    starts_->climb_from_sample(m);
  }

  Starts* starts_;
  const ResponseFamily* family_;
  RandomStream random_;
  std::uint64_t draws_ = 0;
  std::set<std::array<Index, 5>>
      tried_;  ///< Of each splice: the failure mode, the two candidates and their crests.
};

}  // namespace telm::detail
