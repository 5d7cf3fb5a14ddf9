// Probability density evolution: a random structure under a known load.
#include <algorithm>
#include <array>
#include <telm/density/evolution.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

constexpr Index plotted_instants = 600;

/// Filled contours a factor of about 3 apart, from the density that the widest instant still reaches.
Plot contour_plot(const Problem& problem, Index q, const telm::EvolvingDensity& found) {
  constexpr std::array shades{"#d3e4f3", "#94c4df", "#4a98c9", "#1764ab", "#08306b"};
  Plot plot{"density", "Evolving density",
            "The probability density of the response over time, without barriers.", time_axis(),
            response_axis(problem, q)};
  std::vector<Numbers> rows;
  double lowest_peak = std::numeric_limits<double>::infinity();
  for (Index i = 0; i < found.density.rows(); ++i) {
    rows.push_back(to_numbers(found.density.row(i)));
    if (found.outside[i] < 0.5) lowest_peak = std::min(lowest_peak, found.density.row(i).maxCoeff());
  }
  if (!std::isfinite(lowest_peak)) return plot;
  int half_decades = static_cast<int>(std::floor(2 * std::log10(lowest_peak))) - 2;
  for (const char* shade : shades) {
    const double level = (half_decades % 2 == 0 ? 1 : 3) * std::pow(10.0, std::floor(half_decades / 2.0));
    Series& area =
        plot.series.emplace_back(area_above(level, to_numbers(found.times), to_numbers(found.centres), rows));
    area.label = symbol("p") + " ≥ " + general(level);
    area.style.colour = shade;
    ++half_decades;
  }
  return plot;
}

Plot instants_plot(const Problem& problem, Index q, const telm::EvolvingDensity& found) {
  Plot plot{"density-instants",
            "Density at four instants",
            "Sections through the evolving density.",
            response_axis(problem, q),
            {axis_label("Probability density", "p")}};
  for (Index k = 1; k <= 4; ++k) {
    const Index row = (found.times.size() - 1) * k / 4;
    plot.series.push_back({symbol("t") + " = " + general(found.times[row]) + " s", to_numbers(found.centres),
                           to_numbers(found.density.row(row)), styles::numbered(plot.series.size())});
  }
  return plot;
}

}  // namespace

void run_density_evolution(const Job& job) {
  const Problem& problem = job.problem;
  const Index last = problem.time().steps();
  const telm::DensityEvolution found = telm::density_evolution(
      random_response(problem), {.thresholds = problem.thresholds,
                                 .barrier = problem.settings.barrier,
                                 .points = problem.settings.density_points.value_or(0),
                                 .stride = std::max<Index>(last / plotted_instants, 1),
                                 .executor = telm::Threads(job.options.threads)});
  job.result.figures["density_evolution"].set_count("points", found.points);
  job.result.figures["density_evolution"].set("diverged", found.diverged);
  if (found.diverged > 0)
    job.result.note("density_evolution: a probability of " + general(found.diverged, 3) +
                    " diverged. It counts as failed, and the moments describe the rest.");
  job.for_each_response("density_evolution", [&](Index q, const Section& section) {
    section.set("mean", found.quantities[q].mean[last]);
    section.set("deviation", found.quantities[q].deviation[last]);
    section.set("largest_deviation", found.quantities[q].deviation.maxCoeff());
  });
  Plot reliability{"reliability",
                   "Reliability over time",
                   "The probability of having stayed within each threshold.",
                   time_axis(),
                   {.label = "Reliability", .least = 0, .most = 1.02}};
  for (std::size_t k = 0; k < found.thresholds.size(); ++k) {
    job.result.threshold(k).set("reliability", found.thresholds[k].last());
    job.result.threshold(k).set("reliability_error", found.thresholds[k].error);
    if (k < most_plotted)
      reliability.series.push_back(over_time(problem, threshold_label(problem.thresholds[k]),
                                             found.thresholds[k].reliability, styles::numbered(k)));
  }
  job.result.plots.push_back(at_given_step(problem, reliability));
  for (Index q = 0; q < job.plotted_responses(); ++q) {
    const telm::EvolvingDensity& one = found.quantities[q];
    job.plot(contour_plot(problem, q, one), q);
    job.plot(instants_plot(problem, q, one), q);
    job.plot(moments_plot(problem, q, "density-moments", "Mean and deviation by density evolution", one.mean,
                          one.deviation),
             q);
  }
}

}  // namespace analyze
