// TELM's first passage against the intensity of the load, with no new search.
#include <algorithm>
#include <telm/tels/fragility.hpp>

#include "problem/analyses/tail.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {

void add_fragility(const Job& job, const telm::TailAnalysis& analysis) {
  job.progress.begin("fragility");
  Plot plot{
      "fragility",
      "Fragility",
      "TELM's probability of first passage when the random part of the load is multiplied by the scale.",
      {"Scale of the load"},
      {.label = "Probability of first passage", .most = 1}};
  for (std::size_t k = 0; k < analysis.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = analysis.thresholds[k];
    if (!found.critical || !found.critical->systems) continue;
    telm::FragilityCurve curve =
        telm::fragility_curve(*found.critical->systems, job.problem.settings.intensities,
                              half_space_options(job.problem), telm::Threads(job.options.threads));
    for (std::size_t i = 0; i < curve.points.size(); ++i) {
      const telm::FragilityCurve::Point& point = curve.points[i];
      const Section entry = job.result.threshold(k)["fragility"].at(i);
      entry.set("scale", point.intensity);
      entry.set("beta", point.beta);
      entry.set("first_passage", point.first_passage.probability);
      entry.set("first_passage_cov", point.first_passage.cov);
      if (!point.first_passage.reached_cov)
        job.result.fall_short(at_threshold(found.threshold) + "the fragility curve did not reach its c.o.v.");
    }
    if (plot.series.size() == most_plotted) continue;
    std::sort(curve.points.begin(), curve.points.end(),
              [](const auto& a, const auto& b) { return a.intensity < b.intensity; });
    Series series{.label = threshold_label(found.threshold), .style = styles::numbered(plot.series.size())};
    series.style.marker = Marker::circle;
    series.style.smooth = true;
    for (const telm::FragilityCurve::Point& point : curve.points) {
      series.x.push_back(point.intensity);
      series.y.push_back(point.first_passage.probability);
    }
    plot.series.push_back(series);
  }
  job.result.plots.push_back(plot);
}

}  // namespace analyze
