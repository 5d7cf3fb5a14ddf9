// The starts of the critical search. Each from_ function makes a start for one failure mode, descends roughly
// from it, and records the candidate that it led to. A climb_from_ function enters its start in the race. The
// starts come from theory, from the user, and from the wide samples of wide_samples.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "telm/tels/detail/critical/race.hpp"
#include "telm/tels/detail/critical/resonant_start.hpp"
#include "telm/tels/detail/critical/wide_samples.hpp"
#include "telm/tels/start_points.hpp"

namespace telm::detail {

/// Makes starts and keeps the record of each failure mode. An argument `m` is an index into those records.
class Starts {
 public:
  /// Draws the wide samples. No failure mode may be reached at u = 0. If the response is `odd` in the load,
  /// each failure mode stands for its opposite too.
  Starts(const ResponseFamily& family, PeakDescents& descents, const std::vector<FailureMode>& failure_modes,
         bool odd, const ResponseSearchOptions& options)
      : family_(&family),
        descents_(&descents),
        wide_(family, failure_modes, odd, options.seed),
        race_(family, descents, records_, options.threads),
        last_(family.time().steps()),
        slack_(peak_slack(family.time())) {
    for (const FailureMode& failure_mode : failure_modes)
      records_.push_back({.failure_mode = failure_mode,
                          .margins = family.margins(failure_mode),
                          .scale = wide_.scale(records_.size()),
                          .has_random_load = family.has_random_load()});
  }

  [[nodiscard]] const ResponseFamily& family() const { return *family_; }
  [[nodiscard]] std::vector<FailureModeRecord>& records() { return records_; }
  [[nodiscard]] Race& race() { return race_; }
  [[nodiscard]] Index evaluations() const { return descents_->evaluations(); }

  /// Returns the number of time histories that were run without a gradient.
  [[nodiscard]] Index probes() const { return wide_.histories() + probes_; }

  /// Returns the histories of the rows of u without gradients, and counts them.
  template <class Structures>
  Matrix probe(const Structures& structures, const Matrix& u) {
    probes_ += u.rows();
    return sample_histories(structures, u);
  }

  /// Returns the failure mode with the lowest beta so far.
  [[nodiscard]] std::size_t leader() const { return leader_of(records_); }

  /// Returns the lowest beta so far, or out_of_reach if there is no candidate.
  [[nodiscard]] double beta() const { return records_[leader()].beta(); }

  /// Returns the lowest beta of a failure mode, or a guess from the wide samples if it has no candidate yet.
  [[nodiscard]] double expected_beta(std::size_t m) const {
    return records_[m].candidates.empty()
               ? peak_factor * std::min(records_[m].scale, furthest_scale * wide_.scale())
               : records_[m].beta();
  }

  /// Returns the latest time point at which a start aims its peak. It leaves the peak room to move later.
  [[nodiscard]] Index latest() const { return std::max<Index>(last_ - slack_ / 2, 1); }

  /// Tells whether the load is stationary and no transient brings the level nearer, so that the latest
  /// instant is the best.
  [[nodiscard]] bool is_steady(std::size_t m) const {
    const Vector& margins = records_[m].margins;
    return family_->median().excitation().is_stationary() &&
           margins.minCoeff() >= steady_margin * margins[latest()];
  }

  /// Tells whether the structure is elastic under a steady load, so that it fails by resonance. Few starts
  /// lead to that design point, and the failure of the others is no sign of a further local point.
  [[nodiscard]] bool is_resonant(std::size_t m) const { return family_->is_elastic() && is_steady(m); }

  /// Returns how far one row of the histories x goes towards the level of a failure mode.
  [[nodiscard]] Excursion excursion(const Matrix& x, Index row, std::size_t m) const {
    return excursion_of(*family_, x, row, records_[m].failure_mode, records_[m].margins.minCoeff());
  }

  /// Returns the time points within which a peak at `instant` may move.
  [[nodiscard]] Watch around(Index instant) const { return watch_around(*family_, instant); }

  /// Descends roughly from a start, and records the candidate or the failure.
  void descend(std::size_t m, const Vector& start, const Watch& watch, StartKind kind) {
    FailureModeRecord& record = records_[m];
    ++record.starts;
    Candidate found =
        descents_->rough(record.failure_mode, start, watch, std::min(record.beta(), rival_beta(beta())));
    // The response has no slope while a gap in the structure stays open, so the load is strengthened until
    // the gap closes.
    for (double factor = strengthening; factor < most_strengthening && found.end == DescentEnd::no_slope;
         factor *= strengthening)
      found = descents_->rough(record.failure_mode, factor * start, watch,
                               std::min(record.beta(), rival_beta(beta())));
    if (found.found()) return record.add(std::move(found), kind, 2 * slack_);
    if (!record.candidates.empty() && kind != StartKind::mirror && !is_resonant(m)) ++record.doubts;
    record.failure = found.failure;
  }

  /// Descends from `distance` along the gradient at u and `instant`, after moving that to its likeliest
  /// instant.
  void from_gradient(std::size_t m, const Vector& u, Index instant, double distance) {
    instant = std::max<Index>(instant, 1);
    const std::optional<Vector> gradient = descents_->linearise(records_[m].failure_mode, u, instant);
    if (!gradient) return;
    const StartPoint start = moved(m, u, {*gradient, instant}, descents_->influence());
    if (start.u.norm() > 0)
      descend(m, distance * start.u.normalized(), around(start.instant), StartKind::independent);
  }

  /// Enters a climb that starts along the gradient at u and `instant`. With `move`, that is first moved to
  /// its likeliest instant.
  void climb_from_gradient(std::size_t m, Vector u, Index instant, bool move, StartKind kind) {
    instant = std::max<Index>(instant, 1);
    race_.enter({m, kind, {std::move(u), instant}, [this, m, instant, move](const PeakTrial& trial) {
                   const StartPoint start{-trial.at->gradient, instant};
                   return move ? moved(m, trial.at->u, start, trial.influence) : start;
                 }});
  }

  /// Returns the next wide sample of a failure mode, with the instant of its peak.
  StartPoint next_sample(std::size_t m) {
    const std::vector<WideSamples::Sample>& samples = wide_.samples(m);
    const WideSamples::Sample& sample = samples[records_[m].samples_used++ % samples.size()];
    return {wide_.normals(sample), sample.excursion.instant};
  }

  /// Enters a climb from the gradient at the peak of the next wide sample. A start that is left at its own
  /// instant is no fair test of the best load.
  void climb_from_sample(std::size_t m, bool move = true) {
    StartPoint sample = next_sample(m);
    climb_from_gradient(m, std::move(sample.u), sample.instant, move,
                        move ? StartKind::independent : StartKind::variation);
  }

  /// Descends from the gradient at the peak of the next wide sample, or under a known load from the sample
  /// itself. `stretch` is the start's distance divided by the expected beta.
  void from_sample(std::size_t m, double stretch = 1) {
    const StartPoint sample = next_sample(m);
    if (!family_->has_random_load()) return descend(m, sample.u, {1, last_}, StartKind::independent);
    from_gradient(m, sample.u, sample.instant, stretch * expected_beta(m));
  }

  /// Tries the starts that theory suggests: the resonant load, the mirror image of a free vibration, and the
  /// design point of the linearised structure. Under a known load it starts from the origin. It does nothing
  /// on a second call.
  void from_theory(std::size_t m) {
    FailureModeRecord& record = records_[m];
    if (std::exchange(record.tried_theory, true)) return;
    const Vector origin = Vector::Zero(family_->variables());
    Index instant = latest();
    if (!family_->has_random_load()) {
      record.margins.tail(last_).minCoeff(&instant);
      return descend(m, origin, around(instant + 1), StartKind::independent);
    }
    if (!is_steady(m)) {
      instant = record.candidates.empty() ? std::max<Index>(wide_.samples(m).front().excursion.instant, 1)
                                          : record.candidates.front().instant;
    }
    const std::optional<Vector> gradient = descents_->linearise(record.failure_mode, origin, instant);
    if (!gradient) return;
    const double linear_beta = record.margins[instant] / gradient->norm();
    try {
      if (family_->is_elastic()) from_resonance(m, instant);
      if (family_->is_elastic() && record.candidates.empty())
        from_gradient(m, origin, instant, std::min(linear_beta, expected_beta(m)) / 2);
      descents_->charge(1);
      from_load(m,
                mirror_image_start(family_->median(), record.failure_mode.level,
                                   {record.failure_mode.quantity, instant}),
                instant, StartKind::mirror);
    } catch (const Error&) {  // The free vibration or the resonant load runs away, and gives no start.
    }
    if (record.candidates.empty()) from_gradient(m, origin, instant, std::min(linear_beta, furthest_start));
  }

  /// Descends from `start`, on the failure mode whose level its response comes nearest to.
  void from_given(const Vector& start) {
    const Matrix x = probe(*family_, start.transpose());
    std::pair<double, std::size_t> best{-out_of_reach, 0};
    for (std::size_t m = 0; m < records_.size(); ++m) best = std::max(best, {excursion(x, 0, m).reach, m});
    descend(best.second, start, around(excursion(x, 0, best.second).instant), StartKind::variation);
  }

 private:
  /// The peak of a history of some tens of cycles is about so many standard deviations.
  static constexpr double peak_factor = 2.7;
  /// This bounds the guess for a failure mode that the samples hardly moved, whose scale may be infinite.
  static constexpr double furthest_scale = 10;
  /// A transient that brings the level nearer by less than 1% does not count.
  static constexpr double steady_margin = 0.99;
  /// A load without a slope is doubled in energy up to four times.
  static constexpr double strengthening = 1.4, most_strengthening = 5;
  /// Search gives up at this distance.
  static constexpr double furthest_start = 1e4;
  /// A load from theory is cut to so many times the expected beta, since it may be far too strong.
  static constexpr double longest_start = 1.2;
  /// The excitation may be unable to make the resonant load. It is used only if its normals are shorter than
  /// twice the expected beta, and bring the response most of the way to the level.
  static constexpr double longest_resonance = 2, least_resonant_reach = 0.9;

  /// Returns a gradient at u shifted in time to its likeliest instant. `h` is its influence function.
  [[nodiscard]] StartPoint moved(std::size_t m, const Vector& u, const StartPoint& gradient,
                                 const Matrix& h) const {
    const AnyExcitation excitation = family_->at(u).excitation();
    const Index best =
        is_steady(m) ? latest()
                     : likeliest_instant(excitation, h, gradient.instant, records_[m].margins, latest());
    return {
        family_->with_load(gradient.u, normals_of(excitation, delayed(h, best - gradient.instant, h.rows()))),
        best};
  }

  /// Starts from the normals of a load, with the parameters at their medians.
  void from_load(std::size_t m, const Vector& load, Index instant, StartKind kind) {
    const double share = std::min(1.0, longest_start * expected_beta(m) / load.norm());
    descend(m, family_->with_load(Vector::Zero(family_->variables()), share * load), around(instant), kind);
  }

  /// Starts from the resonant load. The last evaluation must have been that of the linearised structure at
  /// `instant`, whose influence function it uses.
  void from_resonance(std::size_t m, Index instant) {
    const AnyResponse& response = family_->median();
    const std::optional<Vector> load =
        Resonance(response, records_[m].failure_mode, descents_->influence(), instant, expected_beta(m))
            .start();
    if (!load || load->norm() >= longest_resonance * expected_beta(m)) return;
    if (excursion(probe(response, load->transpose()), 0, m).reach > least_resonant_reach)
      from_load(m, *load, instant, StartKind::independent);
  }

  const ResponseFamily* family_;
  PeakDescents* descents_;
  WideSamples wide_;
  std::vector<FailureModeRecord> records_;
  Race race_;
  Index last_;
  Index slack_;
  Index probes_ = 0;
};

}  // namespace telm::detail
