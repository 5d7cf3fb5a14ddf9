// Plain Monte Carlo: moments over time, distributions, peaks, crossing rates and the spectrum.
#include <bit>
#include <telm/sampling/monte_carlo.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

telm::MonteCarloOptions monte_carlo_options(const Job& job) {
  const Problem& problem = job.problem;
  const Settings& settings = problem.settings;
  telm::MonteCarloOptions options{.samples = settings.monte_carlo_samples,
                                  .seed = settings.sampling.seed,
                                  .thresholds = problem.thresholds,
                                  .barrier = settings.barrier,
                                  .settling_time = settings.settling_time,
                                  .bins = 60,
                                  .executor = telm::Threads(job.options.threads)};
  options.progress = [&job](const telm::SamplingProgress& now) {
    job.progress.update(grouped(now.cost) + " histories");
    return true;
  };
  if (settings.settling_time || problem.numerics()->settles) {
    const double settled_steps =
        (problem.duration() - settings.settling_time.value_or(0)) / problem.time().step();
    if (settled_steps >= 32)
      options.spectrum_segment =
          static_cast<Index>(std::bit_floor(static_cast<std::size_t>(settled_steps - 1)));
  }
  return options;
}

/// They take the place of the moments at the end.
void write_pooled(const Job& job, const Section& section, const telm::StationaryMoments& found) {
  section.set_flag("pooled", found.settled);
  if (!found.settled && job.problem.numerics()->settles)
    return job.result.fall_short(
        "statistics: the response is not stationary: the two halves of the duration differ");
  if (!found.settled)
    return job.result.note(
        "statistics: the response has not settled by the settling time, so the moments are those at the "
        "end.");
  for (const auto& [key, moment] :
       {std::pair{"mean", found.mean}, std::pair{"deviation", found.deviation},
        std::pair{"skewness", found.skewness}, std::pair{"kurtosis", found.kurtosis}}) {
    section.set(key, moment.value);
    section["intervals"].set_list(key, {moment.interval[0], moment.interval[1]});
  }
}

void plot_statistics(const Job& job, Index q, const telm::QuantityStatistics& found) {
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
            problem.settings.settling_time ? "After the settling time."
            : found.stationary             ? "Over the whole duration."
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

}  // namespace

void run_statistics(const Job& job) {
  const Problem& problem = job.problem;
  const telm::MonteCarloOptions options = monte_carlo_options(job);
  const telm::MonteCarloResult found =
      on_structure(problem, [&](const auto& any) { return telm::monte_carlo(any, options); });
  const Index last = found.times.size() - 1;
  job.result.figures["statistics"].set_count("samples", found.samples);
  job.result.figures["statistics"].set_count("diverged", found.diverged);
  job.result.figures["statistics"].set_count("unsolved", found.unsolved);
  if (100 * found.unsolved > found.samples)
    job.result.fall_short("statistics: " + grouped(found.unsolved) +
                          " samples could not be solved, and the moments describe only the others");
  if (found.diverged > 0)
    job.result.note("statistics: " + grouped(found.diverged) +
                    " samples diverged. They count as failures, and the moments describe the others.");
  job.for_each_response("statistics", [&](Index q, const Section& section) {
    const telm::QuantityStatistics& one = found.quantities[q];
    section.set("mean", one.mean[last]);
    section.set("deviation", one.deviation[last]);
    section.set("skewness", one.skewness[last]);
    section.set("kurtosis", one.kurtosis[last]);
    section.set("mean_peak", one.mean_peak);
    section.set("peak_deviation", one.peak_deviation);
    if (one.stationary) write_pooled(job, section, *one.stationary);
  });
  for (Index q = 0; q < job.plotted_responses(); ++q) plot_statistics(job, q, found.quantities[q]);

  Plot passage{"sampled-first-passage",
               "First passage over time",
               "The share of the samples that have reached each threshold.",
               time_axis(),
               {.label = "Probability of first passage", .logarithmic = true, .most = 1}};
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
    const Vector shares = found.first_passage.col(static_cast<Index>(k));
    const telm::Estimate estimate = found.estimate(shares[last]);
    const Section entry = job.result.threshold(k)["statistics"];
    double rate = 0;
    for (const telm::QuantityStatistics& one : found.quantities)
      rate = std::max(rate, one.thresholds[k].mean_crossing_rate);
    entry.set("crossing_rate", rate);
    entry.set("first_passage", shares[last]);
    entry.set_list("interval", {estimate.interval[0], estimate.interval[1]});
    if (k < most_plotted && shares[last] > 0)
      passage.series.push_back(
          over_time(problem, threshold_label(problem.thresholds[k]), shares, styles::numbered(k)));
  }
  job.result.plots.push_back(at_given_step(problem, passage));
}

}  // namespace analyze
