// What the true probability costs on the ordinary problems at a c.o.v. of 5%, in histories and in the time of
// plain samples, and how that grows with the thresholds, the samples and the duration.
#include <cmath>
#include <set>
#include <string>
#include <telm/sampling/probability.hpp>
#include <vector>

#include "../tests/analyze/ordinary.hpp"

#include "problem/analyses/random_response.hpp"
#include "support/cases.hpp"
#include "support/plain_samples.hpp"
#include "support/ratios.hpp"

namespace analyze_sampling_benchmark {

/// Thresholds that share a run share its cost.
double cost_of(const analyze::Problem& problem, const telm::Vector& thresholds, int threads = 0) {
  const telm::SamplingOptions options{
      .barrier = problem.settings.barrier, .compare_with_telm = false, .executor = telm::Threads(threads)};
  std::set<telm::Index> costs;
  for (const telm::SampledProbability& result :
       problem.has_random_structure()
           ? telm::first_passage_tail(analyze::random_response(problem), thresholds, options)
           : telm::first_passage_tail(analyze::response_at(problem, {}), thresholds, options)) {
    costs.insert(result.converged() ? result.cost : 1'000'000'000);
  }
  double sum = 0;
  for (const telm::Index cost : costs) sum += static_cast<double>(cost);
  return sum;
}

/// The budget, not the c.o.v., ends it.
ratios::Work splitting(double duration, telm::Index budget) {
  const telm::AnyResponse spring = support::linear_response({.mass = 1, .damping = 1, .stiffness = 40},
                                                            support::white_ground(1, 0.05, duration));
  return {"splitting", [=] {
            return telm::first_passage(spring, 1.6,
                                       {.cov = 1e-6,
                                        .max_samples = budget,
                                        .method = telm::SamplingMethod::splitting,
                                        .compare_with_telm = false,
                                        .executor = telm::Threads(1)})
                .probability;
          }};
}

const ratios::Suite suite("splitting", [](ratios::Table& table) {
  const std::set<std::string> with_tails{"bilinear_pier", "hardening_spring", "isolated_roof", "ship_roll",
                                         "uncertain_pier"};
  const std::vector<std::string> names = ordinary::names();
  double logs = 0;
  double logs_of_samples = 0;
  for (const std::string& name : names) {
    const analyze::Problem problem = ordinary::problem(name);
    const double threshold = problem.thresholds.front();
    double cost = 0;
    const double time = ratios::seconds_once(
        {"answer", [&] { cost = cost_of(problem, telm::Vector::Constant(1, threshold), 1); }});
    const double samples = time / ratios::seconds_of_plain_sample(problem);
    table.count(name + ": histories", cost, ratios::at_most(200'000));
    table.figure(name + ": seconds", time);
    table.figure(name + ": time over that of as many plain samples", samples / cost, ratios::at_most(1.5));
    logs += std::log(cost);
    logs_of_samples += std::log(samples);
    if (!with_tails.contains(name)) continue;
    table.figure(name + ": ten thresholds over the rarest",
                 cost_of(problem, threshold * telm::Vector::LinSpaced(10, 0.1, 1)) / cost,
                 ratios::at_most(2));
  }
  table.count("geometric mean of the histories", std::exp(logs / static_cast<double>(names.size())),
              ratios::at_most(40'000));
  table.figure("geometric mean of the time, in plain samples",
               std::exp(logs_of_samples / static_cast<double>(names.size())), ratios::at_most(60'000));
  // Both are past the pilot's last run: until then its trees come and go, within their bound.
  table.memory_ratio("memory, four times the samples", splitting(10, 1'200'000), splitting(10, 300'000),
                     ratios::at_most(1.1));
  table.memory_ratio("memory, ten times the duration", splitting(600, 10'000), splitting(60, 10'000),
                     ratios::at_most(10));
  table.time_ratio("time, ten times the duration", splitting(600, 10'000), splitting(60, 10'000),
                   ratios::at_most(10));
});

}  // namespace analyze_sampling_benchmark
