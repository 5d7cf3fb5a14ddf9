// Runs the motions of a suite at the intensities that a plan asks for, in groups that an executor can share
// out, and chooses the time step by running some of the histories again at half of it.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "telm/assessment/detail/suite/lane_runs.hpp"
#include "telm/assessment/detail/suite/motion_source.hpp"

namespace telm::detail {

/// Returns the next intensities for a motion, given its histories so far, or none if it is done. `width` is
/// the number that would keep the lanes busy.
using IntensityPlan =
    std::function<std::vector<double>(Index number, const MotionResponses& so_far, Index width)>;

class SuiteRuns {
 public:
  SuiteRuns(std::string_view function, const ResponseFamily& family, const Suite& suite,
            const SuiteOptions& options)
      : options_(checked(function, options, family.quantities())),
        source_(function, family, suite, options),
        gain_(source_.gain_of_peak({}, options.sampling.executor)) {
    for (Index q = 0; q < family.quantities() && !options.floor_periods.empty(); ++q) {
      if (!family.median().quantities()[q].absolute_acceleration.empty()) floors_.push_back(q);
    }
    check(options.floor_periods.empty() || !floors_.empty(), function,
          "a floor spectrum needs a quantity that is an absolute acceleration");
  }

  [[nodiscard]] const MotionSource& source() const { return source_; }
  [[nodiscard]] Index cost() const { return cost_; }
  /// Returns the relative error that the time step is estimated to cause in a peak.
  [[nodiscard]] double step_error() const { return step_error_; }

  /// Returns the draws of `count` motions from number `first` on.
  [[nodiscard]] std::vector<MotionDraw> draws(Index first, Index count) const {
    std::vector<MotionDraw> all;
    for (Index number = first; number < first + count; ++number)
      all.push_back({number, RandomStream(options_.sampling.seed)
                                 .normals(static_cast<std::uint64_t>(number), source_.factors())});
    return all;
  }

  /// Returns the number of motions of a recorded suite. A random structure meets each record several times.
  [[nodiscard]] Index recorded_motions() const {
    constexpr Index structures = 300;  // They add little to the error of any number of records.
    const Index records = source_.records();
    return source_.family().parameters() > 0 ? records * ((structures + records - 1) / records) : records;
  }

  std::vector<MotionResponses> run(std::span<const MotionDraw> draws, const IntensityPlan& plan) {
    return run_on(fineness_, draws, plan);
  }

  /// Runs the first motions, and chooses the time step on a few of them. `checked_runs` sees those few, and
  /// picks the history of each that is to be run again at half the step.
  std::vector<MotionResponses> run_first(
      std::span<const MotionDraw> draws, const IntensityPlan& plan,
      const std::function<std::vector<MotionRun>(const std::vector<MotionResponses>&)>& checked_runs) {
    constexpr std::size_t most_checked = 64;  // They give a mean change to about 0.15%.
    const std::span<const MotionDraw> few = draws.first(std::min(draws.size(), most_checked));
    std::vector<MotionResponses> found = run(few, plan);
    std::vector<MotionRun> coarse = checked_runs(found);
    std::vector<double> scales;
    for (std::size_t i = 0; i < found.size(); ++i) scales.push_back(coarse[i].intensity / found[i].intensity);
    if (source_.refines()) choose_step(few, scales, std::move(coarse));
    if (fineness_.halvings > 0) found.clear();
    for (MotionResponses& motion : run(draws.subspan(found.size()), plan)) found.push_back(std::move(motion));
    return found;
  }

  /// Returns a result with the motions, and with all that does not depend on a threshold.
  [[nodiscard]] SuiteAnalysis result(std::vector<MotionResponses> motions) const {
    constexpr Index fewest_usual_records = 11;  // ASCE 7 asks for as many even for a mean response.
    SuiteAnalysis found{.motions = std::move(motions), .floors = floors_, .cost = cost_};
    found.numerics = {.step = fineness_.of(source_.time().step()),
                      .duration = source_.time().duration(),
                      .refined = source_.refines(),
                      .error = step_error_,
                      .doubt = doubt_};
    if (!doubt_.empty()) found.status = SamplingStatus::unreliable;
    note_outliers(found);
    if (source_.keeps_duration())
      found.notes.emplace_back(
          "The load has no form on another time grid, so all its motions have one duration.");
    if (source_.records() >= fewest_records && source_.records() < fewest_usual_records)
      found.notes.push_back(
          "A suite of " + std::to_string(source_.records()) +
          " records says little of the dispersion, and may miss the motions that matter most.");
    return found;
  }

 private:
  static const SuiteOptions& checked(std::string_view function, const SuiteOptions& options,
                                     Index quantities) {
    check_options(function, options.sampling);
    for (const double intensity : options.intensities) check_positive(function, "an intensity", intensity);
    for (const double scale : options.scales) check_positive(function, "a scale", scale);
    check_between(function, "modelling_dispersion", options.modelling_dispersion, 0, 1.5);
    check_count(function, "motions", options.motions);
    check_oscillators(function, as_vector(options.floor_periods), options.floor_damping);
    Index in_parts = 0;
    for (const Index part : options.parts) in_parts += check_count(function, "the size of a part", part);
    check(in_parts == 0 || in_parts == quantities, function,
          "the parts must add up to the number of quantities");
    return options;
  }

  /// Notes a record that is far weaker or stronger than the others, as one in another unit would be.
  void note_outliers(SuiteAnalysis& found) const {
    constexpr double far_off = 30;
    Vector intensities(source_.records());
    for (Index i = 0; i < intensities.size(); ++i) intensities[i] = found.motions[i].intensity;
    if (intensities.size() == 0) return;
    Index worst = 0;
    const double median = fractile_of(intensities, 0.5);
    if ((intensities / median).array().log().abs().maxCoeff(&worst) < std::log(far_off)) return;
    found.notes.push_back(
        "The record " + found.motions[worst].name + " has " + to_text(intensities[worst] / median, 2) +
        " times the suite's median intensity. A motion that is scaled so far is unlike a real one.");
  }

  /// How the peaks change when the step is halved, as logarithms, for the quantity that changes most.
  struct StepChange {
    double bias = 0;     ///< The size of the mean of the middle half of the changes.
    double scatter = 0;  ///< The median size of a change.
  };

  static StepChange change_between(const std::vector<MotionRun>& coarse, const std::vector<MotionRun>& fine) {
    const auto figures = [](const MotionRun& run) {
      Vector all(run.highest.size() + run.floor_spectra.size());
      all << run.peaks(), run.floor_spectra.reshaped();
      return all;
    };
    std::vector<std::vector<double>> changes(figures(coarse.front()).size());
    for (std::size_t i = 0; i < coarse.size(); ++i) {
      if (coarse[i].end != MotionRun::End::finished || fine[i].end != MotionRun::End::finished) continue;
      const Vector ratios = figures(fine[i]).cwiseQuotient(figures(coarse[i]));
      for (Index j = 0; j < ratios.size(); ++j) {
        if (ratios[j] > 0 && std::isfinite(ratios[j])) changes[j].push_back(std::log(ratios[j]));
      }
    }
    StepChange worst;
    for (std::vector<double>& own : changes) {
      if (own.empty()) continue;
      std::ranges::sort(own);
      const Vector sorted = as_vector(own);
      const Index tail = sorted.size() / 4;
      worst.bias = std::max(worst.bias, std::abs(sorted.segment(tail, sorted.size() - 2 * tail).mean()));
      worst.scatter = std::max(worst.scatter, fractile_of(sorted.cwiseAbs(), 0.5));
    }
    return worst;
  }

  /// Halves the step until the histories at these scales hardly change. `coarse` are those at the first step.
  void choose_step(std::span<const MotionDraw> draws, const std::vector<double>& scales,
                   std::vector<MotionRun> coarse) {
    constexpr StepChange tolerated{0.005, 0.015};  // At a hazard slope of 3, the rate is then good to 2%.
    constexpr double doubtful_bias = 0.02;
    constexpr int most_halvings = 6;
    constexpr Index most_steps = 1 << 19;
    const auto run_at = [&](const GridLevel& grid_level) {
      const auto once = [&](Index number, const MotionResponses& motion, Index /*width*/) {
        return motion.runs.empty() ? std::vector{scales[number] * motion.intensity} : std::vector<double>();
      };
      std::vector<MotionRun> runs;
      for (const MotionResponses& motion : run_on(grid_level, draws, once))
        runs.push_back(motion.runs.front());
      return runs;
    };
    for (;; ++fineness_.halvings) {
      std::vector<MotionRun> fine = run_at({fineness_.halvings, true});
      const StepChange change = change_between(coarse, fine);
      step_error_ = change.bias * 4 / 3;  // The error falls with the square of the step.
      if (change.bias <= tolerated.bias && change.scatter <= tolerated.scatter) break;
      if (fineness_.halvings == most_halvings ||
          source_.time().steps() << (fineness_.halvings + 2) > most_steps) {
        if (change.bias > doubtful_bias)
          doubt_ = "the peaks still change by " + percent(change.bias) + " when the step is halved";
        break;
      }
      // A finer grid draws other simulated motions, whereas a record stays the same.
      coarse = source_.records() > 0 ? std::move(fine) : run_at({fineness_.halvings + 1});
    }
    if (fineness_.halvings > 0) gain_ = source_.gain_of_peak(fineness_, options_.sampling.executor);
  }

  std::vector<MotionResponses> run_on(const GridLevel& grid_level, std::span<const MotionDraw> draws,
                                      const IntensityPlan& plan) {
    constexpr Index most_together = 128;      // So many keep the lanes busy until nearly the end.
    constexpr Index most_structures = 16;     // A random structure's motions run one after the other.
    constexpr Index most_values = 2'000'000;  // Bounds the memory of a group's motions.
    const bool is_random = source_.family().parameters() > 0;
    const Index values = (source_.time().points() << grid_level.halvings) * std::ssize(source_.shakes());
    const Index most =
        is_random ? most_structures : std::clamp<Index>(most_values / values, 8, most_together);
    const Index count = std::ssize(draws);
    const Index groups = (count + most - 1) / most;
    const std::vector<Vector> packed = options_.sampling.executor.map(groups, [&](Index group) {
      const Index first = group * count / groups;
      const Index end = (group + 1) * count / groups;
      const Index together = is_random ? 1 : end - first;
      std::vector<double> numbers;
      for (Index i = first; i < end; i += together) {
        for (const MotionResponses& motion : run_together(grid_level, draws.subspan(i, together), plan))
          pack(motion, numbers);
      }
      return as_vector(numbers);
    });
    std::vector<MotionResponses> all;
    for (const Vector& numbers : packed) {
      for (const double* next = numbers.data(); next != numbers.data() + numbers.size();) {
        all.push_back(unpack(next));
        all.back().name = source_.name_of(draws[all.size() - 1].number);
        cost_ += std::ssize(all.back().runs);
      }
    }
    return all;
  }

  /// Runs motions that act on the same structure, until the plan wants no more of any.
  [[nodiscard]] std::vector<MotionResponses> run_together(const GridLevel& grid_level,
                                                          std::span<const MotionDraw> draws,
                                                          const IntensityPlan& plan) const {
    const AnyResponse response = source_.family().at(draws.front().factors);
    std::vector<GroundMotion> motions = source_.motions(response, draws, grid_level);
    const double step = grid_level.of(source_.time().step());
    LaneRuns lanes(response, step, source_.shakes(), !floors_.empty());
    std::vector<MotionResponses> found;
    Vector durations(std::ssize(motions));  // That of a motion that is done is 0.
    for (GroundMotion& motion : motions) {
      durations[std::ssize(found)] = motion.duration();
      found.push_back(source_.measured(motion));
      found.back().intensity *= gain_;
      found.back().peak_accelerations *= gain_;
      if (motion.step < 0.999 * step) motion = averaged_over(motion, step);
    }
    std::vector<std::size_t> unfinished(motions.size());
    const auto ask = [&](Index i) {
      // A long motion takes more lanes at a time, so that all are done at about the same time.
      const Index width = std::llround(std::ceil(LaneRuns::lanes * durations[i] / durations.sum() - 0.1));
      std::ranges::sort(found[i].runs, {}, &MotionRun::intensity);
      const std::vector<double> wanted = plan(draws[i].number, found[i], std::max<Index>(width, 1));
      for (const double intensity : wanted)
        lanes.add(i, motions[i], intensity / found[i].intensity, intensity);
      unfinished[i] = wanted.size();
      if (wanted.empty()) durations[i] = 0;
    };
    for (Index i = 0; i < durations.size(); ++i) ask(i);
    while (!lanes.is_idle()) {
      for (LaneRuns::Run& run : lanes.advance()) {
        run.result.floor_spectra.resize(std::ssize(options_.floor_periods), std::ssize(floors_));
        for (Index k = 0; k < std::ssize(floors_); ++k)
          run.result.floor_spectra.col(k) = spectral_accelerations(
              run.history.col(floors_[k]), step, as_vector(options_.floor_periods), options_.floor_damping);
        found[run.owner].runs.push_back(std::move(run.result));
        if (--unfinished[run.owner] == 0) ask(run.owner);
      }
    }
    return found;
  }

  /// An executor's task returns only numbers, so a motion's histories travel as such.
  static void pack(const MotionResponses& motion, std::vector<double>& numbers) {
    const auto append = [&](const double* first, Index count) {
      numbers.insert(numbers.end(), first, first + count);
    };
    numbers.insert(numbers.end(), {motion.intensity, static_cast<double>(motion.runs.size())});
    append(motion.peak_accelerations.data(), motion.peak_accelerations.size());
    for (const MotionRun& run : motion.runs) {
      numbers.insert(numbers.end(), {run.intensity, static_cast<double>(run.end)});
      append(run.highest.data(), run.highest.size());
      append(run.lowest.data(), run.lowest.size());
      append(run.floor_spectra.data(), run.floor_spectra.size());
    }
  }

  [[nodiscard]] MotionResponses unpack(const double*& next) const {
    const auto take = [&](Index rows, Index columns) {
      return Matrix(Eigen::Map<const Matrix>(std::exchange(next, next + rows * columns), rows, columns));
    };
    MotionResponses motion{.intensity = *next++};
    motion.runs.resize(static_cast<std::size_t>(*next++));
    motion.peak_accelerations = take(std::ssize(source_.shakes()), 1);
    for (MotionRun& run : motion.runs) {
      run.intensity = *next++;
      run.end = static_cast<MotionRun::End>(*next++);
      run.highest = take(source_.family().quantities(), 1);
      run.lowest = take(source_.family().quantities(), 1);
      run.floor_spectra = take(std::ssize(options_.floor_periods), std::ssize(floors_));
    }
    return motion;
  }

  SuiteOptions options_;
  MotionSource source_;
  double gain_;
  std::vector<Index> floors_;
  GridLevel fineness_;
  double step_error_ = 0;
  std::string doubt_;
  Index cost_ = 0;
};

}  // namespace telm::detail
