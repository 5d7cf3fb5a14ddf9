// Multiple stripe analysis: every motion is run at the same few intensities. The fragility is the lognormal
// curve under which the counts of failures are likeliest, and its intervals come from resampling the motions.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/incremental.hpp"

namespace telm::detail {

/// Returns the lognormal curve of greatest likelihood for the shares that fail among equally many motions at
/// each intensity, by Fisher's scoring. Returns nothing unless two shares lie strictly between 0 and 1.
inline std::optional<LognormalFragility> likeliest_lognormal(const Vector& intensities,
                                                             const Vector& shares) {
  constexpr int iterations = 30;
  constexpr double widest = 3;    // A wider curve comes from shares that hardly rise.
  constexpr double farthest = 7;  // In deviations. Beyond it the tails would round to 0.
  const std::optional<LognormalFit> start = fit_lognormal(intensities, shares);
  if (!start || start->dispersion > widest) return std::nullopt;
  const Vector x = (intensities / start->median).array().log();
  double level = 0;
  double slope = 1 / start->dispersion;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Vector information(x.size());
    Vector score(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      const double z = std::clamp(level + slope * x[i], -farthest, farthest);
      const double factor = normal_pdf(z) / (normal_cdf(z) * normal_cdf(-z));
      information[i] = factor * normal_pdf(z);
      score[i] = factor * (shares[i] - normal_cdf(z));
    }
    const double centre = information.dot(x) / information.sum();
    const Vector offsets = x.array() - centre;
    const double change =
        std::clamp(score.dot(offsets) / information.dot(offsets.cwiseAbs2()), -slope / 2, slope);
    slope += change;
    level += std::clamp(score.sum() / information.sum(), -1.0, 1.0) - change * centre;
  }
  const LognormalFragility curve{start->median * std::exp(-level / slope), 1 / slope};
  return std::isnormal(curve.median) && curve.dispersion <= widest ? std::optional(curve) : std::nullopt;
}

class StripeFit {
 public:
  StripeFit(const SuiteAnalysis& stripes, Vector intensities, const SuiteMeans& means,
            const SuiteOptions& options)
      : stripes_(&stripes), intensities_(std::move(intensities)), means_(&means), options_(&options) {}

  [[nodiscard]] SuiteFragility of(const DamageState& state) const {
    const Index count = std::ssize(stripes_->motions);
    SuiteFragility found{{.threshold = state.threshold},
                         Vector::Constant(count, std::numeric_limits<double>::infinity())};
    Matrix failed(count, intensities_.size());
    for (Index j = 0; j < failed.cols(); ++j) {
      for (Index i = 0; i < count; ++i) {
        failed(i, j) = state.excess(stripes_->motions[i].runs[j]) >= 0 ? 1 : 0;
        if (failed(i, j) > 0) found.capacities[i] = std::min(found.capacities[i], intensities_[j]);
      }
      found.points.push_back(
          {intensities_[j], intensities_[j] / stripes_->intensity.value, means_->share(failed.col(j))});
    }
    const Vector shares = failed.colwise().mean();
    const std::optional<LognormalFragility> curve = widened(likeliest_lognormal(intensities_, shares));
    if (!curve) return found;
    found.lognormal = with_misfit(*curve, intensities_, shares);
    if (options_->hazard) found.risk = annual_risk(*curve, *options_->hazard, options_->sampling.cov);
    add_intervals(failed, found);
    return found;
  }

 private:
  [[nodiscard]] std::optional<LognormalFragility> widened(std::optional<LognormalFragility> curve) const {
    if (curve) curve->dispersion = std::hypot(curve->dispersion, options_->modelling_dispersion);
    return curve;
  }

  /// Returns the errors of the logarithms of the median, the dispersion and the rate, had every capacity been
  /// found. Stripes know less, though the few ways to resample a small suite may not show it.
  [[nodiscard]] std::array<double, 3> least_errors(const LognormalFragility& fit, bool has_rate) const {
    const auto count = static_cast<double>(means_->units());
    const double added = options_->modelling_dispersion;
    const double own = std::sqrt(std::max(fit.dispersion * fit.dispersion - added * added, 0.0));
    const LognormalFragility weaker{fit.median * std::exp(-own / std::sqrt(count)), fit.dispersion};
    const LognormalFragility wider{fit.median,
                                   std::hypot(own * std::exp(1 / std::sqrt(2 * (count - 1))), added)};
    const auto change = [&](const LognormalFragility& other) {
      return has_rate ? std::log(annual_rate(other, options_->hazard.value()) /
                                 annual_rate(fit, options_->hazard.value()))
                      : 0;
    };
    return {std::log(fit.median / weaker.median), std::log(wider.dispersion / fit.dispersion),
            std::hypot(change(weaker), change(wider))};
  }

  /// Fits the curve again to suites that are drawn from this one. Each interval is Student's for the scatter
  /// of a logarithm among those.
  void add_intervals(const Matrix& failed, SuiteFragility& found) const {
    constexpr Index replicates = 200;
    constexpr double enough_fits = 0.5;  // With fewer, the fit itself hangs on one or two motions.
    LognormalFit& fit = found.lognormal.value();
    const bool has_rate = found.risk && std::isfinite(found.risk->cov);
    std::array<double, 3> squares{};
    double fitted = 0;
    for (Index replicate = 0; replicate < replicates; ++replicate) {
      Vector shares = Vector::Zero(failed.cols());
      for (const Index i : means_->resampled(replicate)) shares += failed.row(i);
      const std::optional<LognormalFragility> curve =
          widened(likeliest_lognormal(intensities_, shares / static_cast<double>(failed.rows())));
      if (!curve) continue;
      const double rate =
          has_rate ? annual_rate(*curve, options_->hazard.value()) / found.risk->annual_rate : 1;
      const std::array ratios{curve->median / fit.median, curve->dispersion / fit.dispersion, rate};
      for (std::size_t k = 0; k < ratios.size(); ++k) squares[k] += std::pow(std::log(ratios[k]), 2);
      ++fitted;
    }
    const std::array<double, 3> least = least_errors(fit, has_rate);
    const auto error = [&](std::size_t k) {
      return std::max(std::sqrt(squares[k] / std::max(fitted, 1.0)), least.at(k));
    };
    const auto factor = [&](std::size_t k) { return std::exp(means_->quantile() * error(k)); };
    fit.median_interval = {fit.median / factor(0), fit.median * factor(0)};
    fit.dispersion_interval = {fit.dispersion / factor(1), fit.dispersion * factor(1)};
    found.median = {fit.median, *fit.median_interval};
    if (!has_rate) return;
    if (fitted < enough_fits * replicates) found.risk->status = SamplingStatus::unreliable;
    found.risk->cov = error(2);
    found.risk->interval = {found.risk->interval[0] / factor(2), found.risk->interval[1] * factor(2)};
  }

  const SuiteAnalysis* stripes_;
  Vector intensities_;
  const SuiteMeans* means_;
  const SuiteOptions* options_;
};

TELM_COMPILED SuiteAnalysis stripe_analysis_of(const ResponseFamily& family, const Suite& suite,
                                               const Vector& thresholds, const SuiteOptions& options) {
  constexpr std::string_view name = "multiple_stripe_analysis";
  check(options.scales.empty(), name, "stripes are given as intensities, and not as scales");
  std::vector<double> levels = options.intensities;
  std::ranges::sort(levels);
  check(std::ranges::adjacent_find(levels) == levels.end(), name, "two stripes have the same intensity");
  SuiteOptions own = options;
  if (levels.empty()) {
    own.measure.reset();
    own.hazard.reset();
    levels = {1};
  }
  const std::vector<DamageState> states = damage_states(name, thresholds, family.origin().row(0), own);
  SuiteRuns runs(name, family, suite, own);
  if (!states.empty() && levels.size() > 1) check_enough_records(name, runs.source().records());
  const Index simulated = family.variables() > 0 ? options.motions : 1;
  const Index count = suite.is_recorded() ? runs.recorded_motions() : simulated;
  SuiteAnalysis found = runs.result(runs.run_first(
      runs.draws(0, count),
      [&](Index /*number*/, const MotionResponses& motion, Index /*width*/) {
        return motion.runs.empty() ? levels : std::vector<double>();
      },
      [](const std::vector<MotionResponses>& few) {
        std::vector<MotionRun> middle;  // Of the histories that did not collapse.
        middle.reserve(few.size());
        for (const MotionResponses& motion : few)
          middle.push_back(
              motion.runs[std::ranges::count(motion.runs, MotionRun::End::finished, &MotionRun::end) / 2]);
        return middle;
      }));
  Vector intensities(count);
  double unsolved = 0;
  for (Index i = 0; i < count; ++i) {
    MotionResponses& motion = found.motions[i];
    motion.weight = 1 / static_cast<double>(count);
    intensities[i] = motion.intensity;
    if (std::ranges::count(motion.runs, MotionRun::End::unsolved, &MotionRun::end) > 0)
      unsolved += motion.weight;
  }
  found.intensity = median_of_suite(intensities);
  note_unsolved(found, unsolved);
  const SuiteMeans means(Vector::Constant(count, 1 / static_cast<double>(count)),
                         suite.is_recorded() ? runs.source().records() : count);
  const StripeFit fit(found, as_vector(levels), means, own);
  std::vector<SuiteFragility> all;
  all.reserve(states.size());
  for (const DamageState& state : states) all.push_back(fit.of(state));
  set_fragilities(found, std::move(all), options.parts.size());
  return found;
}

}  // namespace telm::detail
