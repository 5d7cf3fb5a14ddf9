// Plain Monte Carlo: moments over time, distributions, peaks, crossing rates and the spectrum.
#include <bit>
#include <telm/sampling/monte_carlo.hpp>
#include <telm/sampling/unsolved_cause.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/run/drawing.hpp"
#include "problem/run/report.hpp"
#include "problem/run/run.hpp"

namespace analyze {
namespace {

struct StatisticsOptions : Part {
  Index samples = telm::MonteCarloOptions().samples;
  std::optional<double> settling_time;

  [[nodiscard]] About about() const override {
    return {"", "MonteCarloOptions", "The options of `statistics`. The seed is that of `sampling`."};
  }
  void describe(Keys& keys) override {
    keys.optional("samples", samples, "histories", "The number of samples.").whole(2, limits::samples);
    keys.optional("settling_time", settling_time, "s",
                  "After this time the response counts as stationary and has a spectrum, as it does after a "
                  "stationary start.")
        .non_negative();
  }
};

struct StatisticsFindings : Findings {
  static constexpr std::array<std::string_view, 4> moment_keys{"mean", "deviation", "skewness", "kurtosis"};

  struct OfResponse {
    std::array<double, 4> moments;  ///< At the end of the duration, unless they are pooled over time.
    double mean_peak;
    double peak_deviation;
    std::optional<bool> is_pooled = {};  ///< Empty where the response was not expected to settle.
    std::array<std::array<double, 2>, 4> intervals = {};
  };
  struct OfThreshold {
    double crossing_rate;
    double first_passage;
    std::array<double, 2> interval;
  };

  Index samples = 0;
  Index diverged = 0;
  Index unsolved = 0;
  std::vector<OfResponse> responses;
  std::vector<OfThreshold> thresholds;

  void write(const Problem& /*problem*/, const Json& result) const override {
    const Json section = result["statistics"];
    section.set_count("samples", samples);
    section.set_count("diverged", diverged);
    section.set_count("unsolved", unsolved);
    for (const auto& [q, entry] : response_entries(section, responses.size())) {
      const OfResponse& one = responses[q];
      for (std::size_t i = 0; i < moment_keys.size(); ++i) entry.set(moment_keys[i], one.moments[i]);
      entry.set("mean_peak", one.mean_peak);
      entry.set("peak_deviation", one.peak_deviation);
      if (one.is_pooled) entry.set_flag("pooled", *one.is_pooled);
      for (std::size_t i = 0; one.is_pooled == true && i < moment_keys.size(); ++i)
        entry["intervals"].set_interval(moment_keys[i], one.intervals[i]);
    }
    for (std::size_t k = 0; k < thresholds.size(); ++k) {
      const Json entry = threshold_entry(result, k)["statistics"];
      entry.set("crossing_rate", thresholds[k].crossing_rate);
      entry.set("first_passage", thresholds[k].first_passage);
      entry.set_interval("interval", thresholds[k].interval);
    }
  }

  void report(Report& report) const override {
    const std::string how = "by plain Monte Carlo";
    Table of_responses{"statistics", "Monte Carlo statistics"};
    for (std::size_t q = 0; q < responses.size(); ++q) {
      const OfResponse& one = responses[q];
      const auto end = [&](std::size_t which) {
        return one.is_pooled == true ? cell::number(one.intervals[1][which]) : Cell();
      };
      of_responses.add({report.response_column(q),
                        {"mean", cell::number(one.moments[0])},
                        {"deviation", cell::number(one.moments[1])},
                        {"95% from", end(0)},
                        {"to", end(1)},
                        {"skewness", cell::number(one.moments[2])},
                        {"kurtosis", cell::number(one.moments[3])},
                        {"mean peak", cell::number(one.mean_peak)},
                        {"its deviation", cell::number(one.peak_deviation)}});
    }
    report.add(of_responses);
    const OfResponse& first = responses.front();
    report.answer_deviation(
        "statistics", first.moments[1], how,
        first.is_pooled == true ? interval_text(first.intervals[1], four_digits) : IntervalText());

    Table of_thresholds{"statistics-thresholds", "Monte Carlo statistics, by threshold"};
    for (std::size_t k = 0; k < thresholds.size(); ++k) {
      const OfThreshold& one = thresholds[k];
      of_thresholds.add({report.threshold_column(k),
                         {"crossing rate", cell::probability(one.crossing_rate)},
                         {"first passage", cell::probability(one.first_passage)},
                         {"95% from", cell::probability(one.interval[0])},
                         {"to", cell::probability(one.interval[1])}});
      Answer answer = report.asking(Question::first_passage, k);
      const bool has_failed = one.first_passage > 0;
      const IntervalText interval = has_failed ? interval_text(one.interval, chance) : IntervalText();
      answer.figure = has_failed ? chance(one.first_passage) : "below " + chance(one.interval[1]);
      answer.interval = interval.in_table();
      answer.method = has_failed ? how : "no plain sample failed";
      answer.after = interval.in_sentence() + (has_failed ? ", " : ": ") + answer.method;
      report.offer(Question::first_passage, k, Trust::approximate, "statistics", answer);
    }
    report.add(of_thresholds);
  }
};

telm::MonteCarloOptions monte_carlo_options(const Job& job, const StatisticsOptions& given) {
  constexpr Index histogram_bins = 60;
  constexpr double fewest_steps_of_spectrum = 32;
  const Problem& problem = job.problem;
  telm::MonteCarloOptions options{.samples = given.samples,
                                  .seed = problem.settings.sampling.seed,
                                  .thresholds = problem.thresholds,
                                  .barrier = problem.settings.barrier,
                                  .settling_time = given.settling_time,
                                  .bins = histogram_bins,
                                  .executor = grouped_sampling_threads(job),
                                  .quantities_over_time = job.plotted_responses()};
  options.progress = [&job](const telm::SamplingProgress& now) {
    job.progress.update(grouped(now.cost) + " histories");
    return true;
  };
  const double settled_steps = (problem.duration() - given.settling_time.value_or(0)) / problem.time().step();
  if ((given.settling_time || problem.numerics()->settles) && settled_steps >= fewest_steps_of_spectrum)
    options.spectrum_segment =
        static_cast<Index>(std::bit_floor(static_cast<std::size_t>(settled_steps - 1)));
  return options;
}

/// Moments that are pooled over time take the place of those at the end.
StatisticsFindings::OfResponse statistics_of(const Job& job, const telm::QuantityStatistics& found) {
  const Index last = found.mean.size() - 1;
  StatisticsFindings::OfResponse figures{
      {found.mean[last], found.deviation[last], found.skewness[last], found.kurtosis[last]},
      found.mean_peak,
      found.peak_deviation};
  if (!found.stationary) return figures;
  const telm::StationaryMoments& pooled = *found.stationary;
  figures.is_pooled = pooled.settled;
  if (pooled.settled) {
    figures.moments = {pooled.mean.value, pooled.deviation.value, pooled.skewness.value,
                       pooled.kurtosis.value};
    figures.intervals = {pooled.mean.interval, pooled.deviation.interval, pooled.skewness.interval,
                         pooled.kurtosis.interval};
  } else if (job.problem.numerics()->settles) {
    job.results.fall_short(
        "statistics: the response is not stationary: the two halves of the duration differ");
  } else {
    job.results.note(
        "statistics: the response has not settled by the settling time, so the moments are those at the "
        "end.");
  }
  return figures;
}

void plot_statistics(const Job& job, Index q, const telm::QuantityStatistics& found, bool has_settling_time) {
  const Problem& problem = job.problem;
  const auto histogram = [](const telm::Histogram& counts) {
    return Series{"Sampled",
                  to_numbers(counts.centres()),
                  to_numbers(counts.density()),
                  {.colour = styles::sampled.colour, .marker = Marker::square, .width = 0.8}};
  };
  job.plot(
      moments_plot(problem, q, "sampled-moments", "Sampled mean and deviation", found.mean, found.deviation),
      q);
  job.plot({"sampled-density",
            "Sampled density",
            has_settling_time  ? "After the settling time."
            : found.stationary ? "Over the whole duration."
                               : "At the end of the duration.",
            response_axis(problem, q),
            {"Probability density"},
            {histogram(found.distribution)}},
           q);
  job.plot({"sampled-peak",
            "Sampled peak",
            "The density of the largest absolute value of a history.",
            peak_axis(problem, q),
            {"Probability density"},
            {histogram(found.peak)}},
           q);
  if (found.spectrum.size() == 0) return;
  job.plot(spectrum_plot("sampled-spectrum", "By Welch's method, in the stationary state.",
                         {"Sampled",
                          to_numbers(found.frequencies),
                          to_numbers(found.spectrum),
                          {.colour = styles::sampled.colour}}),
           q);
}

void add_passages(const Job& job, const telm::MonteCarloResult& found, StatisticsFindings& findings) {
  const Problem& problem = job.problem;
  Plot plot{"sampled-first-passage",
            "First passage over time",
            "The share of the samples that have reached each threshold.",
            time_axis(),
            {.label = "Probability of first passage", .logarithmic = true, .most = 1}};
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
    const Vector shares = found.first_passage.col(static_cast<Index>(k));
    const double whole = shares[shares.size() - 1];
    double rate = 0;
    for (const telm::QuantityStatistics& one : found.quantities)
      rate = std::max(rate, one.thresholds[k].mean_crossing_rate);
    findings.thresholds.push_back({rate, whole, found.estimate(whole).interval});
    if (k < most_plotted && whole > 0)
      plot.series.push_back(
          over_time(problem, threshold_label(problem, problem.thresholds[k]), shares, styles::numbered(k)));
  }
  job.results.plots.push_back(at_given_step(problem, plot));
}

class StatisticsAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"statistics", "",
            "Plain Monte Carlo: moments, distribution, peaks, crossing rates and spectrum."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 60,
            .grid = Grid::resolved,
            .needs = Needs::randomness,
            .ignores_instant = true,
            .draws_tail = true};
  }
  void describe(Keys& keys) override {
    keys.optional("statistics", options_, "", "The options of the analysis `statistics`.");
  }

  void check_options(const Outline& problem) const override {
    if (options_.settling_time >= problem.duration())
      options_.at("settling_time").refuse("must be less than the duration");
  }

  void run(const Job& job) const override {
    const telm::MonteCarloOptions options = monte_carlo_options(job, options_);
    const telm::MonteCarloResult found =
        on_structure(job.problem, [&](const auto& any) { return telm::monte_carlo(any, options); });
    StatisticsFindings& findings = job.results.add<StatisticsFindings>();
    findings.samples = found.samples;
    findings.diverged = found.diverged;
    findings.unsolved = found.unsolved;
    if (100 * found.unsolved > found.samples)
      job.results.fall_short("statistics: " + grouped(found.unsolved) +
                             " samples could not be solved, and the moments describe only the others");
    if (found.unsolved > 0) {
      const std::optional<std::string> cause =
          on_structure(job.on(Grid::resolved).problem,
                       [](const auto& any) { return telm::unsolved_cause(telm::ResponseFamily(any)); });
      if (cause) job.results.note(*cause);
    }
    if (found.diverged > 0)
      job.results.note("statistics: " + grouped(found.diverged) +
                       " samples diverged. They count as failures, and the moments describe the others.");
    for (const telm::QuantityStatistics& one : found.quantities)
      findings.responses.push_back(statistics_of(job, one));
    for (Index q = 0; q < job.plotted_responses(); ++q)
      plot_statistics(job, q, found.quantities[q], options_.settling_time.has_value());
    add_passages(job, found, findings);
  }

 private:
  StatisticsOptions options_;
};

const Registered<Analysis, StatisticsAnalysis> statistics_analysis;

}  // namespace
}  // namespace analyze
