// TELM's first passage at the scales of the sampled fragility curve, with no new search.
#include <telm/tels/fragility.hpp>

#include "problem/analyses/tail.hpp"

namespace analyze {

void add_fragility(const Job& job, const telm::TailAnalysis& analysis) {
  if (job.problem.has_random_structure()) {
    return job.result.note(
        "The fragility has no curve by TELM, whose likeliest parameters would change with the intensity.");
  }
  job.progress.begin("fragility by TELM");
  for (std::size_t k = 0; k < analysis.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = analysis.thresholds[k];
    if (!found.critical || !found.critical->systems) continue;
    const Section list = job.result.threshold(k)["fragility"];
    Numbers scales(list.size());
    for (std::size_t i = 0; i < scales.size(); ++i) scales[i] = list.at(i).number("scale").value();
    const telm::FragilityCurve curve =
        telm::fragility_curve(*found.critical->systems, scales, half_space_options(job.problem),
                              telm::Threads(job.options.threads));
    for (std::size_t i = 0; i < curve.points.size(); ++i) {
      const telm::FragilityCurve::Point& point = curve.points[i];
      list.at(i).set("beta", point.beta);
      list.at(i).set("first_passage", point.first_passage.probability);
      list.at(i).set("first_passage_cov", point.first_passage.cov);
      if (!point.first_passage.reached_cov)
        job.result.fall_short(at_threshold(found.threshold) + "the fragility curve did not reach its c.o.v.");
    }
  }
}

}  // namespace analyze
