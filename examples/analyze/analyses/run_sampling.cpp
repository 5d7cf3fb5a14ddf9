// Probabilities sampled on the nonlinear system: at one instant, and at any time.
#include <telm/sampling/probability.hpp>
#include <telm/sampling/random_probability.hpp>

#include "analyses/random_response.hpp"

namespace analyze {
namespace {

void write_estimate(const Section& section, const telm::SampledProbability& found) {
  const Names methods{"automatic", "monte_carlo", "importance", "subset"};
  const Names statuses{"converged", "budget_spent", "no_failure", "unreliable", "cancelled"};
  section.set("probability", found.probability);
  section.set("cov", found.cov);
  section.set_count("samples", found.samples);
  section.set_list("interval", {found.interval[0], found.interval[1]});
  section.set_flag("converged", found.converged());
  section.set_text("status", statuses.at(static_cast<std::size_t>(found.status)));
  section.set_text("method", methods.at(static_cast<std::size_t>(found.method)));
  section.set_count("cost", found.cost);
  section.set_count("diverged", found.diverged);
}

/// "2.3 times too high (safe)".
std::string verdict(const telm::FirstOrderComparison& comparison) {
  using Side = telm::FirstOrderComparison::Side;
  if (comparison.side == Side::consistent)
    return comparison.against_bound ? "below the bound" : "inside the interval";
  const bool low = comparison.side == Side::too_low;
  const double factor = low ? 1 / comparison.ratio : comparison.ratio;
  std::string size = factor < 1.99 ? general(100 * std::abs(comparison.ratio - 1), 2) + "% "
                                   : general(factor, factor < 99 ? 2 : 3) + " times ";
  if (!std::isfinite(factor)) size = "far ";
  return (comparison.against_bound ? "at least " : "") + size +
         (low ? "too low (unsafe)" : "too high (safe)");
}

using Sampler = std::function<telm::SampledProbability(double, const telm::SamplingOptions&)>;

void sample_thresholds(const Job& job, const std::string& key, telm::Barrier barrier, const Sampler& sample) {
  telm::SamplingOptions options = job.problem.settings.sampling;
  options.barrier = barrier;
  options.compare_with_telm = false;
  options.executor = telm::Threads(job.options.threads);
  options.progress = [&](const telm::SamplingProgress& now) {
    job.progress.update(grouped(now.cost) + " histories" +
                        (std::isfinite(now.estimate.cov) ? ", c.o.v. " + general(now.estimate.cov, 2) : ""));
    return true;
  };
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
    const double threshold = job.problem.thresholds[k];
    job.progress.begin(key + " at " + general(threshold));
    const telm::SampledProbability found = sample(threshold, options);
    const Section section = job.result.threshold(k)[key];
    write_estimate(section, found);
    if (const std::optional<double> first_order = job.result.threshold(k)["telm"].number(key)) {
      const telm::FirstOrderComparison comparison = telm::compare_first_order(*first_order, found);
      section.set("telm_ratio", comparison.ratio);
      section.set_text("telm_is", verdict(comparison));
    }
    const std::string where = at_threshold(threshold) + key + ": ";
    for (const std::string& note : found.diagnostics.notes) {
      section.append_text("notes", note);
      if (!found.converged()) job.result.note(where + note);
    }
    if (found.diverged > 0)
      job.result.note(where + grouped(found.diverged) + " samples diverged, and count as failures.");
    if (!found.converged())
      job.result.fall_short(where + std::string(name(found.status)) + " (" + grouped(found.cost) +
                            " histories)");
  }
}

}  // namespace

void run_exceedance(const Job& job) {
  sample_thresholds(
      job, "exceedance", telm::Barrier::one_sided, [&](double x, const telm::SamplingOptions& options) {
        return job.problem.has_random_structure()
                   ? telm::exceedance(random_response(job.problem), x, options, job.problem.instant())
                   : telm::exceedance(job.response, x, options, job.problem.instant());
      });
}

void run_first_passage(const Job& job) {
  sample_thresholds(job, "first_passage", job.problem.settings.barrier,
                    [&](double x, const telm::SamplingOptions& options) {
                      return job.problem.has_random_structure()
                                 ? telm::first_passage(random_response(job.problem), x, options)
                                 : telm::first_passage(job.response, x, options);
                    });
}

}  // namespace analyze
