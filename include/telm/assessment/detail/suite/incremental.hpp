// Incremental dynamic analysis. Records are all run. Simulated motions come in batches until every figure is
// precise enough, and a batch after the first is drawn where the least precise figure needs it: ln capacity
// is regressed on the normals that choose a motion's shape, its duration and the structure, and their mean is
// shifted along that slope. Each motion is weighted against the mixture of all the batches.
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/capacities.hpp"
#include "telm/assessment/detail/suite/capacity_search.hpp"
#include "telm/assessment/detail/suite/suite_runs.hpp"

namespace telm::detail {

/// Refuses a suite of records that is too small for a fragility.
inline void check_enough_records(std::string_view function, Index records) {
  check(records == 0 || records >= fewest_records, function,
        "a suite of " + std::to_string(records) + (records == 1 ? " record" : " records") +
            " is too small for a dispersion, which needs at least " + std::to_string(fewest_records));
}

/// Puts the fragilities of damage_states into a result.
inline void set_fragilities(SuiteAnalysis& result, std::vector<SuiteFragility> all, std::size_t parts) {
  const std::size_t thresholds = all.size() / (1 + parts);
  if (parts > 0) result.by_part.resize(thresholds);
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i].cost = result.cost;
    if (std::optional<AnnualRisk>& risk = all[i].risk) risk->fragility = all[i];
    (i < thresholds ? result.fragilities : result.by_part[(i - thresholds) / parts])
        .push_back(std::move(all[i]));
  }
}

/// Notes the share of the motions whose first failure is a history that could not be solved.
inline void note_unsolved(SuiteAnalysis& result, double share) {
  constexpr double tolerated = 0.02;
  if (share == 0) return;
  result.notes.push_back(
      "Under " + to_text(100 * share, 2) +
      "% of the motions a history could not be solved before it failed. It counts as a failure.");
  if (share > tolerated) result.status = SamplingStatus::unreliable;
}

class IncrementalStudy {
 public:
  static constexpr std::string_view name = "incremental_dynamic_analysis";

  IncrementalStudy(const ResponseFamily& family, const Suite& suite, const Vector& thresholds,
                   const SuiteOptions& options)
      : options_(options),
        thresholds_(check_count(name, "the number of thresholds", thresholds.size())),
        states_(damage_states(name, thresholds, family.origin().row(0), options)),
        runs_(name, family, suite, options) {
    check_enough_records(name, runs_.source().records());
    check(suite.is_recorded() || family.variables() > 0, name,
          "simulated motions need a random load or structure");
  }

  SuiteAnalysis run() {
    run_first_batch();
    SamplingStatus status = SamplingStatus::converged;
    while (!is_recorded() && status == SamplingStatus::converged) {
      const Need need = greatest_need();
      if (need.shortfall <= 1) break;
      if (!report_progress(options_.sampling.progress, options_.sampling.executor, {.cost = runs_.cost()})) {
        status = SamplingStatus::cancelled;
      } else if (!run_batch_for(need)) {
        status = SamplingStatus::budget_spent;
      }
    }
    return result(status);
  }

 private:
  /// A figure of one threshold: its error over the error that is allowed, and the ln capacity that it needs.
  struct Need {
    double shortfall = 0;
    Index threshold = 0;
    double aim = 0;
  };

  struct Batch {
    Index count;
    Vector shift;
  };

  [[nodiscard]] bool is_recorded() const { return runs_.source().records() > 0; }

  /// Returns the next intensities for a motion, where no gap just below a capacity may be wider than
  /// `stride`.
  [[nodiscard]] std::vector<double> next_intensities(const MotionResponses& motion, std::size_t states,
                                                     double stride, Index width) const {
    // The search goes these factors below and above a motion's own intensity, and well beyond the hazard
    // table.
    constexpr double below = 1e8;
    constexpr double above = 1e4;
    const double highest =
        std::max(motion.intensity * above, options_.hazard ? options_.hazard->highest() * 10 : 0);
    // Records are few, so they can afford a curve that is worth plotting.
    const SearchLadder ladder{start_.value_or(std::log(motion.intensity)), std::log(motion.intensity / below),
                              std::log(highest), std::log(stride), std::log(is_recorded() ? 5 : 2)};
    std::vector<double> wanted;
    for (std::size_t k = 0; k < states && wanted.empty(); ++k)
      wanted = CapacitySearch(motion.runs, states_[k]).next(ladder, width);
    for (double& x : wanted) x = std::exp(x);
    return wanted;
  }

  [[nodiscard]] IntensityPlan plan() const {
    return [this](Index /*number*/, const MotionResponses& motion, Index width) {
      return next_intensities(motion, states_.size(), is_recorded() ? 1.1 : 1.25, width);
    };
  }

  /// A structure may collapse within a narrow range of intensities and survive above it. That matters most
  /// for the weakest motions, which give most of a rate. So those from number `first` on get a finer ladder,
  /// if their capacity is a collapse.
  void look_closer(std::size_t first) {
    constexpr double weakest_share = 1.0 / 3;
    const double stride = is_recorded() ? 1.03 : 1.07;
    for (Index k = std::ssize(weak_capacities_); k < thresholds_; ++k)
      weak_capacities_.push_back(
          fractile_of(bounded(capacities(states_[k], means()).logarithms()), weakest_share));
    std::vector<MotionDraw> weak;
    for (std::size_t i = first; i < motions_.size(); ++i) {
      bool is_weak = false;
      for (Index k = 0; k < thresholds_; ++k) {
        const CapacitySearch search(motions_[i].runs, states_[k]);
        is_weak = is_weak || (search.capacity() <= weak_capacities_[k] && search.is_near_collapse());
      }
      if (is_weak) weak.push_back(draws_[i]);
    }
    const auto joined = [&](Index number, const MotionResponses& more) {
      MotionResponses all = motions_[number];
      all.runs.insert(all.runs.end(), more.runs.begin(), more.runs.end());
      std::ranges::sort(all.runs, {}, &MotionRun::intensity);
      return all;
    };
    const std::vector<MotionResponses> found =
        runs_.run(weak, [&](Index number, const MotionResponses& more, Index width) {
          return next_intensities(joined(number, more), thresholds_, stride, width);
        });
    for (std::size_t i = 0; i < weak.size(); ++i) motions_[weak[i].number] = joined(weak[i].number, found[i]);
    has_collapses_ = has_collapses_ || !weak.empty();
  }

  /// Returns the strongest history of a motion that is clearly short of its highest capacity.
  [[nodiscard]] const MotionRun& checked_run(const MotionResponses& motion) const {
    constexpr double margin = 0.2;  // Nearer to a collapse, any change of a history has a large effect.
    double top = -std::numeric_limits<double>::infinity();
    for (Index k = 0; k < thresholds_; ++k)
      top = std::max(top, CapacitySearch(motion.runs, states_[k]).capacity());
    if (std::isinf(top)) return motion.runs.front();
    const auto beyond =
        std::ranges::upper_bound(motion.runs, std::exp(top - margin), {}, &MotionRun::intensity);
    return beyond == motion.runs.begin() ? *beyond : *(beyond - 1);
  }

  void run_first_batch() {
    // At the usual c.o.v. of 0.05 there are 1,024 motions, which give a dispersion to about 2%.
    const double cov = options_.sampling.cov;
    constexpr Index histories_a_motion = 16;
    const Index affordable = std::max<Index>(options_.sampling.max_samples / histories_a_motion, 32);
    const Index simulated =
        std::min<Index>(std::llround(std::clamp(2.56 / (cov * cov), 128.0, 4096.0)), affordable);
    const Index count = is_recorded() ? runs_.recorded_motions() : simulated;
    draws_ = runs_.draws(0, count);
    motions_ = runs_.run_first(draws_, plan(), [&](const std::vector<MotionResponses>& few) {
      std::vector<MotionRun> checked;
      Vector capacities(std::ssize(few));
      for (const MotionResponses& motion : few) {
        capacities[std::ssize(checked)] = CapacitySearch(motion.runs, states_.front()).capacity();
        checked.push_back(checked_run(motion));
      }
      // The motions that are still to come start at half the capacity of these.
      if (std::isfinite(capacities.minCoeff()))
        start_ = fractile_of(bounded(capacities), 0.5) - std::log(2.0);
      return checked;
    });
    batches_.push_back({count, Vector::Zero(runs_.source().factors())});
    look_closer(0);
    Vector intensities(count);
    for (Index i = 0; i < count; ++i) intensities[i] = motions_[i].intensity;
    intensity_ = median_of_suite(intensities);
    if (!is_recorded()) {
      const Regression own = regression_of(intensities.array().log());
      intensity_ = {std::exp(own.at_zero), own.error};
    }
    for (const double scale : options_.scales) options_.intensities.push_back(scale * intensity_.value);
  }

  /// A plane through a value for each motion, against the factors of the draws.
  struct Regression {
    double at_zero;
    double error;  ///< Of that value.
    Vector slopes;
  };

  [[nodiscard]] Regression regression_of(const Vector& values) const {
    const Index size = runs_.source().factors() + 1;
    Eigen::MatrixXd rows = Eigen::MatrixXd::Ones(values.size(), size);
    for (Index i = 0; i < values.size(); ++i) rows.row(i).tail(size - 1) = draws_[i].factors;
    // The ridge serves a structure with more random parameters than there are motions.
    Eigen::MatrixXd normal = rows.transpose() * rows;
    normal.diagonal().tail(size - 1).array() += 1;
    const Vector plane = normal.llt().solve(rows.transpose() * values);
    // The residuals' deviation is their norm over the root of this, and the error is that over the root
    // again.
    const auto spare = static_cast<double>(std::max<Index>(values.size() - size, 1));
    return {plane[0], (values - rows * plane).norm() / spare, plane.tail(size - 1)};
  }

  /// Returns the means under the weights of the mixture of all batches.
  [[nodiscard]] SuiteMeans means() const {
    Vector weights(std::ssize(draws_));
    for (Index i = 0; i < weights.size(); ++i) {
      double mixture = 0;
      for (const Batch& batch : batches_)
        mixture += static_cast<double>(batch.count) *
                   std::exp(batch.shift.dot(draws_[i].factors) - batch.shift.squaredNorm() / 2);
      weights[i] = 1 / mixture;
    }
    return {weights / weights.sum(), is_recorded() ? runs_.source().records() : weights.size()};
  }

  [[nodiscard]] Capacities capacities(const DamageState& state, const SuiteMeans& weighted) const {
    Vector logarithms(std::ssize(motions_));
    for (Index i = 0; i < logarithms.size(); ++i)
      logarithms[i] = CapacitySearch(motions_[i].runs, state).capacity();
    return {logarithms, weighted, options_.modelling_dispersion};
  }

  /// Returns the logarithms of the capacities, with the highest finite one in place of any that is infinite.
  static Vector bounded(const Vector& x) {
    const double highest = x.array().isFinite().select(x, x.minCoeff()).maxCoeff();
    return x.cwiseMin(highest);
  }

  /// Returns the least precise figure: a rate, a median, or a point that the options list.
  [[nodiscard]] Need greatest_need() const {
    constexpr double least_aimed_probability = 1e-3;  // Real motions are not known farther into their tails.
    const double cov = options_.sampling.cov;
    const SuiteMeans weighted = means();
    Need greatest;
    for (Index k = 0; k < thresholds_; ++k) {
      const Capacities own = capacities(states_[k], weighted);
      if (std::isinf(own.logarithms().minCoeff())) continue;
      const Vector x = bounded(own.logarithms());
      const auto consider = [&](double shortfall, double aim) {
        if (shortfall > greatest.shortfall) greatest = {shortfall, k, aim};
      };
      const auto consider_mean = [&](const Vector& terms, double least) {
        const SuiteMeans::Mean mean = weighted.of(terms);
        if (mean.value > least)
          consider(mean.error / (cov * mean.value), weighted.of(terms.cwiseProduct(x)).value / mean.value);
      };
      if (own.logarithms().allFinite()) consider(weighted.of(x).error / (cov / 2), weighted.of(x).value);
      if (options_.hazard) consider_mean(own.rates(*options_.hazard), 0);
      for (const double intensity : options_.intensities)
        consider_mean(own.failing(std::log(intensity)), least_aimed_probability);
    }
    return greatest;
  }

  /// Runs more motions where a figure needs them. Returns false if the budget allows none.
  bool run_batch_for(const Need& need) {
    constexpr Index usual_budget = 300'000;  // A run that needs more has a hazard too steep for any suite.
    constexpr Index fewest = 128;
    constexpr double farthest_shift = 3.5;
    const Index so_far = std::ssize(motions_);
    const Index budget =
        options_.sampling.max_samples == default_max_samples ? usual_budget : options_.sampling.max_samples;
    const Index affordable = (budget - runs_.cost()) * so_far / runs_.cost();
    const double wanted =
        static_cast<double>(so_far) * std::min((need.shortfall * need.shortfall - 1) / 2, 1.0);
    const Index count = std::min(std::max<Index>(std::llround(wanted), fewest), affordable);
    if (count < fewest / 4) return false;

    const SuiteMeans weighted = means();
    const Vector x = bounded(capacities(states_[need.threshold], weighted).logarithms());
    const double mean = weighted.of(x).value;
    const double variance = weighted.of((x.array() - mean).square()).value;
    Vector shift = (need.aim - mean) / std::max(variance, 1e-12) * regression_of(x).slopes;
    shift /= std::max(shift.norm() / farthest_shift, 1.0);
    std::vector<MotionDraw> more = runs_.draws(so_far, count);
    for (MotionDraw& draw : more) draw.factors += shift;
    for (MotionResponses& motion : runs_.run(more, plan())) motions_.push_back(std::move(motion));
    draws_.insert(draws_.end(), more.begin(), more.end());
    batches_.push_back({count, shift});
    look_closer(static_cast<std::size_t>(so_far));
    return true;
  }

  [[nodiscard]] SuiteAnalysis result(SamplingStatus status) {
    // What the search for a capacity may be off by, on average.
    const double search_error = has_collapses_ ? 0.006 : 0.002;
    const double error = std::hypot(runs_.step_error(), search_error);
    const SuiteMeans weighted = means();
    std::vector<SuiteFragility> all;
    for (const DamageState& state : states_) {
      const Capacities own = capacities(state, weighted);
      all.push_back(own.fragility(state.threshold, options_.intensities, intensity_.value, error));
      for (SampledFragility::Point& point : all.back().points) {
        const bool is_asked = !is_recorded() && !options_.intensities.empty();
        if (is_asked && point.first_passage.converged() && point.first_passage.cov > options_.sampling.cov)
          point.first_passage.status = SamplingStatus::budget_spent;
      }
      if (options_.hazard)
        all.back().risk = own.risk(*options_.hazard, is_recorded(), error, options_.sampling.cov);
    }
    double unsolved = 0;
    double always_failing = 0;
    for (std::size_t i = 0; i < motions_.size(); ++i) {
      motions_[i].weight = weighted.weights()[static_cast<Index>(i)];
      const auto always_fails = [&](const DamageState& state) {
        return CapacitySearch(motions_[i].runs, state).always_fails();
      };
      if (std::any_of(states_.begin(), states_.begin() + thresholds_, always_fails))
        always_failing += motions_[i].weight;
      const auto is_unsolved = [&](const DamageState& state) {
        return CapacitySearch(motions_[i].runs, state).is_unsolved();
      };
      if (std::any_of(states_.begin(), states_.begin() + thresholds_, is_unsolved))
        unsolved += motions_[i].weight;
    }
    SuiteAnalysis found = runs_.result(std::move(motions_));
    found.intensity = intensity_;
    note_unsolved(found, unsolved);
    if (always_failing > 0) {
      found.notes.push_back(
          "Under " + to_text(100 * always_failing, 2) +
          "% of the motions the structure fails however weak they are. Its other loads are enough for that.");
      found.status = SamplingStatus::unreliable;
    }
    for (SuiteFragility& fragility : all) {
      if (fragility.risk && !found.converged() && std::isfinite(fragility.risk->cov))
        fragility.risk->status = found.status;
    }
    if (found.converged()) found.status = status;
    set_fragilities(found, std::move(all), options_.parts.size());
    return found;
  }

  SuiteOptions options_;
  Index thresholds_;
  std::vector<DamageState> states_;
  SuiteRuns runs_;
  std::vector<MotionDraw> draws_;
  std::vector<MotionResponses> motions_;
  std::vector<Batch> batches_;
  std::vector<double>
      weak_capacities_;  ///< For each threshold, the logarithm below which a capacity is weak.
  bool has_collapses_ = false;
  std::optional<double> start_;
  LoadIntensity intensity_;
};

TELM_COMPILED SuiteAnalysis incremental_analysis_of(const ResponseFamily& family, const Suite& suite,
                                                    const Vector& thresholds, const SuiteOptions& options) {
  check(options.floor_periods.empty(), IncrementalStudy::name, "floor spectra need multiple_stripe_analysis");
  return IncrementalStudy(family, suite, thresholds, options).run();
}

}  // namespace telm::detail
