// Over a table of sea or wind states: the long-term extremes, and fatigue.
#include <telm/assessment/fatigue.hpp>
#include <telm/assessment/long_term.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/file/assessment.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

/// A gust's spectrum and the mean that it is added to are two numbers of the file.
void warn_of_fixed_mean(const Job& job) {
  const std::vector<DesignParameter> numbers = numbers_under(job.problem, {"excitation"});
  for (const StateSpec& state : job.problem.assessment->states) {
    const auto sets = [&](std::string_view key) {
      return std::ranges::any_of(state.numbers,
                                 [&](const DesignParameter& one) { return one.path.ends_with(key); });
    };
    if (sets(".mean_speed") && !sets(".mean") && std::ranges::any_of(numbers, [](const DesignParameter& one) {
          return one.path.ends_with(".mean") && one.value != 0;
        }))
      job.result.note(
          R"(The states change "mean_speed", which shapes the gusts, but not the "mean" of the load.)");
  }
}

std::vector<telm::LoadState> built_states(const Job& job) {
  const Problem& problem = job.problem;
  std::vector<telm::LoadState> states;
  for (const StateSpec& state : problem.assessment->states) {
    const Section entry = job.result.figures["states"].at(states.size());
    entry.set("share", state.share);
    for (const auto& [name, value] : state.values) entry.set(name, value);
    try {
      const Problem changed = with_numbers(problem, state.numbers);
      states.push_back(
          on_structure(changed, [&](const auto& any) { return telm::load_state(state.share, any); }));
    } catch (const telm::InvalidArgument& error) {
      Value(*problem.document)["states"].refuse("state " + grouped(std::ssize(states)) +
                                                " is refused: " + error.what());
    }
  }
  warn_of_fixed_mean(job);

  return states;
}

const std::vector<telm::LoadState>& load_states(const Job& job) {
  if (job.states.empty()) job.states = built_states(job);
  return job.states;
}

}  // namespace

void run_long_term(const Job& job) {
  const Problem& problem = job.problem;
  const Numbers& thresholds = problem.thresholds;
  const telm::LongTermExtremes found = telm::long_term_extremes(
      load_states(job), {.return_periods = problem.assessment->return_periods,
                         .thresholds = thresholds,
                         .lower_side = !thresholds.empty() && std::ranges::max(thresholds) < 0,
                         .settling_time = problem.assessment->settling_time,
                         .sampling = options_of(job)});
  job.result.figures.set_count("long_term/cost", found.cost);
  job.state("long_term", found.numerics);
  for (std::size_t r = 0; r < found.return_values.size(); ++r) {
    const telm::ReturnValue& one = found.return_values[r];
    const Section section = job.result.figures["long_term/return_values"].at(r);
    section.set("return_period", one.return_period);
    section.set("value", one.value);
    section.set_list("interval", {one.interval[0], one.interval[1]});
    write_status(section, one.status);
    section.set_list("by_state", to_numbers(one.shares));
    if (!one.converged())
      job.result.fall_short("The " + general(one.return_period, 6) +
                            "-year response: " + std::string(name(one.status)));
  }
  for (std::size_t k = 0; k < found.rates.size(); ++k) {
    const Section section = job.result.threshold(k)["long_term"];
    write_rate(job, section, found.rates[k]);
    section.set_list("by_state", to_numbers(found.rates[k].shares));
    if (!found.rates[k].converged())
      job.result.fall_short(at_threshold(thresholds[k]) +
                            "long_term: " + std::string(name(found.rates[k].status)));
  }
  for (const std::string& note : found.notes) job.result.note(note);
}

void run_fatigue(const Job& job) {
  const Problem& problem = job.problem;
  const FatigueSpec& spec = problem.assessment->fatigue.value();
  const telm::FatigueOptions options{spec.stress, spec.settling_time, options_of(job)};
  const bool has_states = !problem.assessment->states.empty();
  const telm::SampledFatigue found = has_states ? telm::sampled_fatigue(load_states(job), spec.curve, options)
                                                : on_structure(problem, [&](const auto& any) {
                                                    return telm::sampled_fatigue(any, spec.curve, options);
                                                  });
  job.state("fatigue", found.numerics);
  // A steady load is reckoned by the year, and any other by the event.
  const double span =
      found.steady ? telm::seconds_a_year : problem.time().duration() - spec.settling_time.value_or(0);
  job.for_each_response("fatigue", [&](Index q, const Section& section) {
    const telm::FatigueDamage& one = found.quantities[q];
    section.set("damage", span * one.rate);
    section.set("cov", one.cov);
    section.set_list("interval", {span * one.interval[0], span * one.interval[1]});
    section.set("life", 1 / (span * one.rate));
    if (one.narrow_band) section.set("narrow_band", span * *one.narrow_band);
    if (one.dirlik) section.set("dirlik", span * *one.dirlik);
    if (has_states) section.set_list("by_state", to_numbers(one.shares));
  });
  const Section section = job.result.figures["fatigue"];
  section.set_text("per", found.steady ? "year" : "event");
  write_status(section, found.status);
  section.set_count("cost", found.cost);
  for (const std::string& note : found.notes) job.result.note("Fatigue: " + note);
  if (!found.converged()) job.result.fall_short("fatigue: " + std::string(name(found.status)));
}

}  // namespace analyze
