// Probabilities sampled on the nonlinear system: at one instant, at any time, and roughly as a check of TELM.

#include <atomic>
#include <future>
#include <telm/sampling/probability.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

/// TELM's check stops at this c.o.v. or this cost. It disagrees when TELM is that factor outside its
/// interval.
constexpr double check_cov = 0.15;
constexpr Index check_budget = 10'000;
constexpr double check_disagreement = 2;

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

void write_verdict(const Section& section, std::optional<double> first_order, const telm::Estimate& found) {
  if (!first_order) return;
  const telm::FirstOrderComparison comparison = telm::compare_first_order(*first_order, found);
  section.set("telm_ratio", comparison.ratio);
  section.set_text("telm_is", verdict(comparison));
}

std::vector<telm::SampledProbability> tail_of(const Job& job, const telm::SamplingOptions& options) {
  return on_structure(job.problem, [&](const auto& any) {
    return telm::first_passage_tail(any, thresholds_of(job.problem), options);
  });
}

/// All the threads, but for one while that is `taken`.
struct OtherThreads {
  int count;
  const std::atomic<bool>* taken;

  [[nodiscard]] std::vector<Vector> map(Index tasks, const telm::Task& task) const {
    return telm::Threads(*taken ? count - 1 : count).map(tasks, task);
  }
};

void write_answer(const Job& job, std::size_t k, const std::string& key,
                  const telm::SampledProbability& found) {
  const Section section = job.result.threshold(k)[key];
  write_estimate(section, found);
  write_verdict(section, job.result.threshold(k)["telm"].number(key), found);
  const std::string where = at_threshold(job.problem.thresholds[k]) + key + ": ";
  for (const std::string& note : found.diagnostics.notes) {
    section.append_text("notes", note);
    if (!found.converged()) job.result.note(where + note);
  }
  if (found.numerics) job.state(key, *found.numerics);
  if (found.diverged > 0)
    job.result.note(where + grouped(found.diverged) +
                    " samples diverged, and count as failures. Collapse alone is " +
                    general(100 * found.collapsed_share, 3) + "% of the probability.");
  if (!found.converged())
    job.result.fall_short(where + std::string(name(found.status)) + " (" + grouped(found.cost) +
                          " histories)");
}

void write_half_step(const Job& job, std::size_t k, const telm::SampledProbability& found) {
  if (!found.half_step_ratio) return;
  const Section section = job.result.threshold(k)["first_passage"];
  section.set("half_step_ratio", *found.half_step_ratio);
  section.set("half_step_cov", found.diagnostics.half_step_cov);
  note_coarse_step(job, at_threshold(job.problem.thresholds[k]), found);
}

/// With error bars at every tenth point.
Series write_against_time(const Job& job, std::size_t k, const telm::SampledProbability& found) {
  Series curve{.label = threshold_label(job.problem.thresholds[k]), .style = styles::numbered(k)};
  Numbers low;
  Numbers high;
  for (const telm::PassageByTime& by : found.against_time) {
    const bool has_bar = curve.x.size() % 10 == 0 && by.probability > 0;
    curve.x.push_back(by.time);
    curve.y.push_back(by.probability);
    low.push_back(by.interval[0]);
    high.push_back(by.interval[1]);
    curve.low.push_back(has_bar ? by.interval[0] : no_value);
    curve.high.push_back(has_bar ? by.interval[1] : no_value);
  }
  if (curve.x.empty()) return curve;
  const Section section = job.result.threshold(k)["first_passage/against_time"];
  section.set_list("time", curve.x);
  section.set_list("probability", curve.y);
  section.set_list("low", low);
  section.set_list("high", high);
  return curve;
}

}  // namespace

void run_exceedance(const Job& job) {
  telm::SamplingOptions options = options_of(job);
  options.barrier = telm::Barrier::one_sided;
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
    const double x = job.problem.thresholds[k];
    job.progress.begin("exceedance at " + general(x));
    write_answer(job, k, "exceedance", on_structure(job.problem, [&](const auto& any) {
                   return telm::exceedance(any, x, options, job.problem.instant());
                 }));
  }
}

void beside_first_passage(const Job& job, const std::function<void(int threads)>& search) {
  const int threads = telm::Threads(job.options.threads).size();
  if (threads == 1 || job.problem.thresholds.size() > 1 || !job.problem.asks_for("first_passage"))
    return search(threads);
  std::atomic<bool> searching = true;
  std::atomic<bool> failed = false;
  std::future<void> searched = std::async(std::launch::async, [&] {
    try {
      search(1);
    } catch (...) {
      failed = true;
      throw;
    }
    searching = false;
  });
  job.progress.begin("telm and first_passage");
  telm::SamplingOptions options = options_of(job);
  options.executor = OtherThreads{threads, &searching};
  options.progress = [&, show = options.progress](const telm::SamplingProgress& now) {
    return !failed && show(now);
  };
  std::promise<std::vector<telm::SampledProbability>> tail;
  try {
    tail.set_value(tail_of(job, options));
  } catch (const std::exception&) {
    tail.set_exception(std::current_exception());
  }
  searched.get();
  job.tail = tail.get_future();
}

void run_first_passage(const Job& job) {
  const std::vector<telm::SampledProbability> tail =
      job.tail.valid() ? job.tail.get() : tail_of(job, options_of(job));
  Plot plot{"first-passage-by-time",
            "First passage against time",
            "The sampled probability of having reached each threshold by a time, with 95% intervals.",
            time_axis(),
            {"Probability of first passage", true}};
  double least = 1;
  for (std::size_t k = 0; k < tail.size(); ++k) {
    write_answer(job, k, "first_passage", tail[k]);
    write_half_step(job, k, tail[k]);
    const Series curve = write_against_time(job, k, tail[k]);
    if (plot.series.size() == most_plotted || curve.y.empty() || curve.y.back() == 0) continue;
    plot.series.push_back(curve);
    least = std::min(least, curve.y.back());
  }
  plot.y.least = std::pow(10.0, std::floor(std::log10(least)) - 2);
  if (job.options.plots && !plot.series.empty()) job.result.plots.push_back(plot);
}

void check_telm(const Job& job) {
  bool has_figures = false;
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k)
    has_figures = has_figures || job.result.threshold(k)["telm"].exists();
  if (!has_figures) return;
  job.progress.begin("a sampled check of TELM");
  telm::SamplingOptions options = options_of(job);
  options.cov = check_cov;
  options.max_samples = check_budget;
  options.method = telm::SamplingMethod::automatic;
  options.check_step = false;
  std::vector<telm::SampledProbability> tail;
  try {
    tail = tail_of(job, options);
  } catch (const telm::Error& error) {
    return job.result.note("TELM could not be checked by sampling: " + std::string(error.what()));
  }
  for (std::size_t k = 0; k < tail.size(); ++k) {
    const telm::SampledProbability& found = tail[k];
    const Section answers = job.result.threshold(k)["telm"];
    if (!answers.exists()) continue;
    const std::optional<double> first_order = answers.number("first_passage");
    write_estimate(answers["check"], found);
    write_verdict(answers["check"], first_order, found);
    if (!first_order || (*first_order * check_disagreement >= found.interval[0] &&
                         *first_order <= check_disagreement * found.interval[1]))
      continue;
    job.result.note(at_threshold(job.problem.thresholds[k]) +
                    "TELM and its sampled check disagree: TELM's first passage is " +
                    answers["check"].text("telm_is") +
                    R"(. The analysis "first_passage" gives the true figure.)");
  }
}

}  // namespace analyze
