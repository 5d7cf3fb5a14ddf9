// The race runs the climbs of basin hopping side by side. Starts are entered at any time, and advance by one
// trial in each round. The end of each climb goes into its failure mode's record.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/climb.hpp"
#include "telm/tels/detail/critical/failure_mode_record.hpp"

namespace telm::detail {

/// The direction in which a climb starts, and the time point at which its peak is expected.
struct StartPoint {
  Vector u;
  Index instant;
};

/// One entry of the race.
struct Entrant {
  std::size_t record;  ///< The index of its failure mode's record.
  StartKind kind;
  StartPoint start;
  /// If this is set, `start` is only evaluated, and this makes the true start from the result. It is called
  /// on any thread.
  std::function<StartPoint(const PeakTrial&)> from_trial = {};
};

class Race {
 public:
  /// The family, the descents and the records must outlive it.
  Race(const ResponseFamily& family, PeakDescents& descents, std::vector<FailureModeRecord>& records,
       int threads)
      : family_(&family), descents_(&descents), records_(&records), trials_(family, threads) {}

  [[nodiscard]] bool has_lanes() const { return trials_.has_lanes(); }
  [[nodiscard]] bool is_empty() const { return running_.empty(); }
  /// Returns how many more climbs can run at a time.
  [[nodiscard]] Index room() const { return (has_lanes() ? PeakTrials::widest : 1) - std::ssize(running_); }

  /// Adds a start. Some failure mode must have a candidate.
  void enter(Entrant entrant) {
    const Index instant = entrant.start.instant;
    const PeakGoal goal(*family_, (*records_)[entrant.record].failure_mode, {instant, instant});
    Runner& runner = running_.emplace_back(Runner{std::move(entrant), goal});
    if (!runner.entrant.from_trial) begin_climb(runner);
  }

  /// Advances every climb by one trial, and records those that end.
  void run_round() {
    std::vector<PeakRequest> requests;
    const Index count = std::ssize(running_) + std::min<Index>(room(), 0);  // The others wait for a lane.
    requests.reserve(count);
    for (const Runner& runner : std::span(running_).first(count))
      requests.push_back(runner.climb ? runner.climb->request()
                                      : PeakRequest{&runner.first_goal, &runner.entrant.start.u});
    const std::vector<double> to_beat = betas_to_beat();
    descents_->charge(std::ssize(requests));
    trials_.evaluate(requests, [&](std::size_t k, PeakTrial trial) {
      Runner& runner = running_[k];
      if (runner.climb) return runner.climb->take(std::move(trial), to_beat[runner.entrant.record]);
      if (trial.at) runner.entrant.start = runner.entrant.from_trial(trial);
      runner.entrant.from_trial = {};
      if (trial.at) begin_climb(runner);
    });
    for (Runner& runner : running_) {
      if (runner.has_ended()) record(runner);
    }
    std::erase_if(running_, [](const Runner& runner) { return runner.has_ended(); });
  }

 private:
  struct Runner {
    Entrant entrant;
    PeakGoal first_goal;  ///< That of the trial from which the start is made.
    std::optional<Climb> climb = {};

    [[nodiscard]] bool has_ended() const { return climb ? climb->has_ended() : !entrant.from_trial; }
  };

  /// Begins on the sphere of the failure mode's best candidate, or of the leader's if it has none.
  void begin_climb(Runner& runner) const {
    const Entrant& entrant = runner.entrant;
    const FailureModeRecord& record = (*records_)[entrant.record];
    if (!(entrant.start.u.norm() > 0)) return;
    const Candidate& best =
        (record.candidates.empty() ? (*records_)[leader_of(*records_)] : record).candidates.front();
    Watch watch = watch_around(*family_, entrant.start.instant);
    watch.interpolates = best.watch.interpolates;
    runner.climb.emplace(
        PeakGoal(*family_, record.failure_mode, watch), entrant.start.u,
        ClimbOptions{.radius = best.beta,
                     .power = record.candidates.empty() ? std::nullopt : std::optional(best.power),
                     .is_near = entrant.kind == StartKind::splice});
  }

  /// Returns the beta that a climb of each failure mode must beat. Running climbs count as far as they are
  /// proven.
  [[nodiscard]] std::vector<double> betas_to_beat() const {
    std::vector<double> betas;
    for (const FailureModeRecord& record : *records_) betas.push_back(record.beta());
    for (const Runner& runner : running_) {
      if (runner.climb)
        betas[runner.entrant.record] = std::min(betas[runner.entrant.record], runner.climb->proven_beta());
    }
    const double rival = rival_beta(*std::min_element(betas.begin(), betas.end()));
    for (double& beta : betas) beta = std::min(beta, rival);
    return betas;
  }

  void record(Runner& runner) {
    FailureModeRecord& record = (*records_)[runner.entrant.record];
    ++record.starts;
    if (!runner.climb) return;
    Candidate found = runner.climb->end();
    if (found.beta < std::min(record.beta(), rival_beta((*records_)[leader_of(*records_)].beta())))
      found = descents_->confirmed(std::move(found));
    if (found.found()) record.add(std::move(found), runner.entrant.kind, 2 * peak_slack(family_->time()));
  }

  const ResponseFamily* family_;
  PeakDescents* descents_;
  std::vector<FailureModeRecord>* records_;
  PeakTrials trials_;
  std::vector<Runner> running_;
};

}  // namespace telm::detail
