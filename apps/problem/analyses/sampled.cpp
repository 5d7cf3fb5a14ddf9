#include "problem/analyses/sampled.hpp"

#include "problem/file/sizes.hpp"

namespace analyze {
namespace {

std::string as_percent(double probability) {
  return probability > 0.995  ? "over 99%"
         : probability < 1e-5 ? scientific(probability, 1)
                              : general(100 * probability, 2) + '%';
}

/// With no failure, the figure is an upper bound.
Cell probability_or_bound(double probability, telm::SamplingStatus status) {
  Cell figure = cell::probability(probability);
  if (status == telm::SamplingStatus::no_failure) figure.text.insert(0, "< ");
  return figure;
}

Answer as_bound(Answer answer, const std::string& figure) {
  answer.figure = "below " + figure;
  answer.method = "no failure was reached";
  answer.after = ": " + answer.method;
  return answer;
}

}  // namespace

telm::Threads sampling_threads(const Job& job) {
  return job.threads_for(sampled_values(job.problem, job.problem.time().points()));
}

telm::Threads grouped_sampling_threads(const Job& job) {
  constexpr Index values_of_a_group = 1'500'000;
  const Index points = job.problem.time().points();
  const Index with_one_response = points * (1 + std::ssize(job.problem.actions));
  return job.threads_for(
      std::min(sampled_values(job.problem, points), std::max(with_one_response, values_of_a_group)));
}

telm::SamplingOptions sampling_options(const Job& job) {
  telm::SamplingOptions options = job.problem.settings.sampling;
  options.compare_with_telm = false;
  options.keep_failing = false;
  options.executor = sampling_threads(job);
  options.progress = [&progress = job.progress](const telm::SamplingProgress& now) {
    progress.update(grouped(now.cost) + " histories" +
                    (std::isfinite(now.estimate.cov) ? ", c.o.v. " + general(now.estimate.cov, 2) : ""));
    return true;
  };
  return options;
}

void check_settling_time(const Part& options, std::optional<double> time, const Outline& problem) {
  if (time > problem.duration() - problem.first_grid.step())
    options.at("settling_time").refuse("must be less than the duration");
}

void note_coarse_step(const Job& job, const std::string& where, const telm::SampledProbability& found) {
  if (job.problem.settings.stepping.refine || !found.step_is_too_coarse()) return;
  job.results.note(
      where + (where.empty() ? "The" : "the") + " time step is too coarse: at half of it first passage is " +
      general(found.half_step_ratio.value_or(1), 2) +
      R"( times as likely, which the interval does not cover. Shorten the step, or leave out "refine".)");
}

std::string SampledFigure::verdict() const {
  using Side = telm::FirstOrderComparison::Side;
  if (!by_telm) return {};
  const telm::FirstOrderComparison comparison = telm::compare_first_order(*by_telm, found);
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

void SampledFigure::write(const Json& entry) const {
  entry.set("probability", found.probability);
  entry.set_interval("interval", found.interval);
  entry.set("cov", found.cov);
  entry.set_count("samples", found.samples);
  write_status(entry, found.status);
  if (found.cost > 0) entry.set_text("method", telm::key_of(found.method));
  entry.set_count("cost", found.cost);
  entry.set_count("diverged", found.diverged);
  entry.set("collapsed_share", found.collapsed_share);
  entry.set_count("unsolved", found.unsolved);
  entry.set("unsolved_share", found.unsolved_share);
  entry.set("step_correction", found.step_correction);
  if (!by_telm) return;
  entry.set("telm_ratio", telm::compare_first_order(*by_telm, found).ratio);
  entry.set_text("telm_is", verdict());
}

void SampledFigure::extend_row(std::vector<Column>& row, bool with_half_step) const {
  row.insert(row.end(),
             {{"probability", probability_or_bound(found.probability, found.status)},
              {"95% from", cell::probability(found.interval[0])},
              {"to", cell::probability(found.interval[1])},
              {"c.o.v.", cell::rough(found.cov)},
              {"histories", cell::count(found.cost)},
              {"method", {std::string(found.cost > 0 ? telm::key_of(found.method) : "")}},
              {"at half the step", cell::factor(with_half_step ? found.half_step_ratio : std::nullopt)},
              {"TELM is", {verdict()}},
              status_column(found.status)});
}

std::array<double, 3> SampledFigure::mark() const {
  return {found.status == telm::SamplingStatus::no_failure ? no_value : found.probability, found.interval[0],
          found.interval[1]};
}

Answer SampledFigure::answering(Answer question, const std::string& how) const {
  constexpr double least_said_collapse = 0.005;
  if (!std::isfinite(found.cov)) return as_bound(std::move(question), chance(found.probability));
  const IntervalText interval = interval_text(found.interval, chance, found.status);
  const std::string collapse = found.collapsed_share >= least_said_collapse
                                   ? general(100 * found.collapsed_share, 3) + "% is by collapse alone"
                                   : "";
  question.figure = chance(found.probability);
  question.interval = interval.in_table();
  question.method = (how.empty() ? "by sampling" : how) + (collapse.empty() ? "" : "; " + collapse);
  question.after = interval.in_sentence() + (collapse.empty() ? "" : ", of which " + collapse) +
                   (how.empty() ? "" : ", " + how) +
                   (by_telm ? "; TELM's " + chance(*by_telm) + " is " + verdict() : "");
  return question;
}

void write_status(const Json& entry, telm::SamplingStatus status) {
  entry.set_flag("converged", status == telm::SamplingStatus::converged);
  entry.set_text("status", telm::key_of(status));
}

Column status_column(telm::SamplingStatus status) {
  return {"status",
          {.text = std::string(telm::key_of(status)), .is_usual = status == telm::SamplingStatus::converged}};
}

std::string rounded(double value) {
  if (!(value >= 1000 && value < 1e9)) return general(value, 3);
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return grouped(std::llround(std::round(value / unit) * unit));
}

void write_rate(const Problem& problem, const Json& entry, const telm::AnnualRate& rate) {
  entry.set("annual_rate", rate.annual_rate);
  entry.set_interval("interval", rate.interval);
  entry.set("cov", rate.cov);
  write_status(entry, rate.status);
  entry.set("return_period", rate.return_period());
  entry.set("years", problem.site->years);
  entry.set("probability", rate.probability_in(problem.site->years));
}

std::string years_heading(const Problem& problem) {
  return "in " + general(problem.site->years, 6) + " years";
}

std::vector<Column> rate_row(const Report& report, std::size_t k, const telm::AnnualRate& rate,
                             std::string_view years_heading) {
  return {
      report.threshold_column(k),
      {"rate a year", probability_or_bound(rate.annual_rate, rate.status)},
      {"95% from", cell::probability(rate.interval[0])},
      {"to", cell::probability(rate.interval[1])},
      {years_heading, probability_or_bound(rate.probability_in(report.problem.site->years), rate.status)}};
}

Answer rate_answer(const Report& report, std::size_t k, const telm::AnnualRate& rate, bool is_lower_bound) {
  Answer answer{.label = "reaches " + report.level(report.problem.thresholds[k]),
                .before = "The rate at which " + report.event(k) + " is "};
  const std::string figure = chance(rate.annual_rate) + " a year";
  if (!std::isfinite(rate.cov)) return as_bound(answer, figure);
  const IntervalText interval = interval_text(rate.interval, chance, rate.status);
  const double years = rate.return_period();
  answer.figure = (is_lower_bound ? "at least " : "") + figure;
  answer.interval = interval.in_table();
  answer.method =
      (years < 1 ? rounded(1 / years) + " times a year" : "once in " + rounded(years) + " years") + ", or " +
      as_percent(rate.probability_in(report.problem.site->years)) + ' ' + years_heading(report.problem);
  answer.after = interval.in_sentence() + ": " + answer.method;
  return answer;
}

}  // namespace analyze
